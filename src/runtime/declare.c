/*
 * declare.c
 *	  Making a wanted schema: the diff's rounds, then the holders.
 */
#include "postgres.h"

#include "catalog/pg_class_d.h"
#include "commands/extension.h"
#include "utils/lsyscache.h"

#include "dql/emit/ddl.h"
#include "dql/runtime/apply.h"
#include "dql/runtime/migration.h"
#include "dql/runtime/store.h"
#include "dql/schema/diff.h"

DqlSchema *
dql_schema_begin(void)
{
	DqlSchema *schema = palloc0(sizeof(DqlSchema));

	schema->migration = dql_migration();
	schema->migration->epoch++;
	schema->exact = schema->migration->exact;
	return schema;
}

/* What the diff learns outlasts the statement. */
static MemoryContext
enter(const DqlSchema *schema)
{
	DqlMigration *m = schema->migration;

	if (schema->declarations != NIL)
		m->kind = ((DqlDeclaration *) linitial(schema->declarations))->holder.kind;
	return MemoryContextSwitchTo(m->context);
}

void
dql_declare(DqlSchema *schema)
{
	MemoryContext caller = enter(schema);

	dql_diff_round(schema);
	MemoryContextSwitchTo(caller);
}

void
dql_declare_scope(DqlSchema *schema, DqlHolderKind kind, Oid namespace)
{
	if (schema->exact)
		dql_speak_for(schema->migration, kind, namespace);
}

void
dql_declare_extension(const char *name)
{
	if (OidIsValid(get_extension_oid(name, true)))
		return;
	dql_lock_name(InvalidOid, psprintf("extension %s", name));
	if (!OidIsValid(get_extension_oid(name, true)))
		dql_apply(&(DqlDdlStep){
			DQL_STEP_SQL,
			{.type = OBJECT_EXTENSION, .name = name},
			"Create the extension.",
			.text = dql_ddl_start("CREATE", (DqlObject){.type = OBJECT_EXTENSION, .name = name})
						->data});
}

/* The view that the declaration made under this name; NULL if there is none, or no longer. */
static DqlTable *
earlier_view(DqlDeclaration *declaration, Oid schema, const DqlViewSpec *spec)
{
	DqlMigration *m = declaration->schema->migration;
	DqlTable *old = dql_table_named(schema, spec->name.text);
	const char *place = declaration->table ? spec->name.text : "";
	bool listed;

	if (old == NULL)
		return NULL;
	if (declaration->table == NULL)
		dql_recall_parts(declaration, old->row_type);
	listed = dql_find_part(declaration->parts, DQL_PART_TABLE, place, "", "") != NULL;
	if (listed && old->kind == RELKIND_VIEW)
		return old;
	if (!listed || !dql_removes(declaration))
		dql_check_name_free(schema, spec->name.text, spec->name);

	/* A multi member is becoming a computed one. */
	dql_drop_relation(m, dql_present_table(m, old->oid));
	return NULL;
}

DqlTable *
dql_declare_view(DqlDeclaration *declaration, const DqlViewSpec *spec)
{
	DqlMigration *m = declaration->schema->migration;
	MemoryContext caller = enter(declaration->schema);
	Oid schema = dql_creation_schema(spec->schema);
	DqlTable *view = earlier_view(declaration, schema, spec);
	DqlTableSpec place = {.declaration = declaration};
	bool is_new = view == NULL;

	if (is_new || !dql_view_has_query(view, spec))
	{
		DqlViewSpec plain = *spec;

		if (!is_new && !m->exact && !m->claiming)
			dql_conflict(
				spec->name.pos,
				errmsg("\"%s\" is declared with another expression than it has", spec->name.text),
				errhint(DQL_MIGRATE_HINT));
		plain.comment = is_new ? NULL : dql_object_comment(dql_relation_object(view->oid));
		view = dql_store_view(&declaration->schema->group, &plain);
	}

	place.present = dql_present_table(m, view->oid);
	if (declaration->table != NULL)
		dql_adopt_side(declaration, place.present, is_new);
	else
	{
		if (is_new)
			dql_recall_parts(declaration, view->row_type);
		declaration->holder.subject = view->row_type;
		dql_note_part(declaration, NULL, DQL_PART_TABLE, "", NULL, true);
	}
	dql_diff_comment(declaration, declaration->table ? &place : NULL, place.present->object,
					 &place.present->comment, spec->comment);
	MemoryContextSwitchTo(caller);
	return view;
}

/* What a declaration of version 0.1.0 has been found to have made. */
static void
note_claims(DqlMigration *m, const DqlDeclaration *declaration)
{
	StringInfoData body;
	DqlHolder *holder;

	if (declaration->stored == NULL || declaration->partial || declaration->bystander)
		return;

	/* By way of their text, the parts leave the statement's memory. */
	initStringInfo(&body);
	appendStringInfoChar(&body, ';');
	dql_manifest_write(&body, declaration->parts);
	holder = dql_holder_read(declaration->stored->oid);
	holder->parts = dql_manifest_read(body.data);
	m->claimed = lappend(m->claimed, holder);
}

static void
store_declaration(DqlDeclaration *declaration)
{
	DqlMigration *m = declaration->schema->migration;
	DqlHolder *stored;

	if (declaration->holder.kind == DQL_HOLDER_NONE)
		return;
	declaration->holder.parts = declaration->parts;
	stored = dql_put_holder(&declaration->holder);
	if (!m->exact)
		return;
	if (stored != NULL)
		m->holders = lappend_oid(m->holders, stored->oid);
	if (!declaration->bystander && OidIsValid(declaration->holder.subject))
		dql_speak_for(m, declaration->holder.kind, dql_declaration_schema(declaration));
}

void
dql_schema_end(DqlSchema *schema)
{
	MemoryContext caller = enter(schema);
	ListCell *lc;

	dql_diff_round(schema);
	dql_diff_finish(schema);
	dql_group_finish(&schema->group);
	foreach(lc, schema->declarations)
	{
		if (schema->migration->claiming)
			note_claims(schema->migration, lfirst(lc));
		else
			store_declaration(lfirst(lc));
	}
	MemoryContextSwitchTo(caller);
}
