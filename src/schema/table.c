/*
 * table.c
 *	  The diff of a table as a whole: its name, its making and its dropping.
 */
#include "postgres.h"

#include "catalog/pg_class_d.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/lsyscache.h"

#include "dql/model/family.h"
#include "dql/schema/diff.h"
#include "dql/syntax/lists.h"
#include "dql/syntax/names.h"

static bool
is_view(const DqlTable *table)
{
	return table->kind == RELKIND_VIEW || table->kind == RELKIND_MATVIEW;
}

static void
rename_relation(DqlMigration *m, DqlPresent *present, const char *name, DqlName declared)
{
	dql_check_new_name((DqlName){name, declared.pos});
	dql_check_name_free(present->schema, name, declared);
	dql_step(m,
			 &(DqlDdlStep){DQL_STEP_RENAME, present->object, psprintf("Rename it to \"%s\".", name),
						   .on = present, .only = true, .text = name});
	present->object.name = present->pending.table->name = pstrdup(name);
}

static void
rename_side(DqlDeclaration *declaration, const char *old, const char *name, DqlName declared)
{
	DqlMigration *m = declaration->schema->migration;
	const DqlTable *side = dql_table_named(declaration->table->present->schema, old);
	ListCell *lc;

	if (side != NULL)
		rename_relation(m, dql_present_table(m, side->oid), name, declared);
	foreach(lc, declaration->parts)
	{
		DqlPart *part = lfirst(lc);

		if (strcmp(part->table, old) == 0)
			part->table = name;
	}
}

/* The tables that serve a type are found by its name, so they follow it. */
static void
rename_subject(DqlTableSpec *table)
{
	const char *prefix = psprintf("%s__", table->present->object.name);
	const char *name = dql_stored_name(table->name, table->verbatim);
	ListCell *lc;

	rename_relation(dql_migration_of(table), table->present, name, table->name);
	foreach(lc, table->declaration->parts)
	{
		const DqlPart *part = lfirst(lc);

		if (part->kind == DQL_PART_TABLE && strncmp(part->table, prefix, strlen(prefix)) == 0)
			rename_side(table->declaration, part->table,
						psprintf("%s__%s", name, part->table + strlen(prefix)), table->name);
	}
}

static DqlTable *
find_table(const DqlTableSpec *spec, const char *name)
{
	DqlTable *table = dql_table_named(spec->schema, name);

	return table ? table : dql_table_find(spec->schema, (DqlName){name, spec->name.pos});
}

/* A table that has a side table's name must be the type's owner's, and made for the purpose. */
static void
check_side(const DqlTableSpec *spec, const DqlTable *side)
{
	const DqlTable *subject =
		spec->declaration->table->present ? spec->declaration->table->present->pending.table : NULL;
	Oid owner = subject ? subject->owner : GetUserId();
	const char *problem = NULL;
	ListCell *lc;

	if (strcmp(side->name, spec->name.text) != 0)
		dql_conflict(spec->name.pos,
					 errmsg("table \"%s\" differs only in spelling from the table \"%s\"",
							spec->name.text, side->name));
	if (dql_find_part(spec->declaration->parts, DQL_PART_TABLE, side->name, "", "") != NULL)
		return;
	foreach(lc, spec->columns)
	{
		const DqlColumnSpec *column = lfirst(lc);

		if (column->implicit && dql_property_named(side, column->name.text) == NULL)
			problem = "was made for something else";
	}
	if (spec->is_key_table &&
		!dql_is_key_table_comment(dql_object_comment(dql_relation_object(side->oid))))
		problem = "was made for something else";
	if (spec->is_key_table ? side->owner != owner : !has_privs_of_role(side->owner, owner))
		problem = "belongs to another role";
	if (problem != NULL)
		dql_conflict(spec->name.pos,
					 errmsg("\"%s\" needs a table \"%s\", but the one of that name %s",
							spec->declaration->holder.name.text, side->name, problem));
}

/* Version 0.1.0 made a table with the declared columns first, in order and just as declared. */
static bool
looks_made(const DqlTableSpec *spec, const DqlTable *table)
{
	ListCell *wanted;
	ListCell *lc;

	forboth(wanted, spec->columns, lc, table->properties)
	{
		const DqlColumnSpec *column = lfirst(wanted);
		const DqlProperty *property = lfirst(lc);

		if (strcmp(column->name.text, property->name) != 0 || column->type != property->type ||
			dql_spec_typmod(column) != property->typmod || column->not_null != property->not_null)
			return false;
	}
	return list_length(spec->columns) <= list_length(table->properties);
}

static void
adopt(DqlTableSpec *spec, const DqlTable *table)
{
	DqlDeclaration *declaration = spec->declaration;
	DqlMigration *m = dql_migration_of(spec);

	if (is_view(table))
		dql_check_name_free(table->schema_oid, table->name, spec->name);
	if (dql_is_side(spec))
		check_side(spec, table);
	else
		dql_recall_parts(declaration, table->row_type);
	spec->present = dql_present_table(m, table->oid);

	if (!dql_is_side(spec))
		dql_note_part(declaration, spec, DQL_PART_TABLE, "", NULL,
					  m->claiming && !spec->adopted && looks_made(spec, table));
}

/* Finds the table, under its name or its old one.  It is left without a present if it is new. */
void
dql_diff_table_name(DqlTableSpec *spec)
{
	DqlDeclaration *declaration = spec->declaration;
	DqlTable *table = find_table(spec, spec->name.text);

	/* A computed member is becoming a stored one. */
	if (table != NULL && is_view(table) && dql_is_side(spec) && dql_removes(declaration) &&
		dql_find_part(declaration->parts, DQL_PART_TABLE, table->name, "", "") != NULL)
	{
		dql_drop_relation(dql_migration_of(spec),
						  dql_present_table(dql_migration_of(spec), table->oid));
		return;
	}
	if (table == NULL && spec->renamed_from != NULL)
	{
		table = find_table(spec, spec->renamed_from);
		if (table == NULL || (dql_is_side(spec) &&
							  (is_view(table) || !dql_find_part(declaration->parts, DQL_PART_TABLE,
																table->name, "", ""))))
			return;
		if (dql_is_side(spec))
		{
			rename_side(declaration, table->name, spec->name.text, spec->name);
			adopt(spec, dql_table_open(table->oid));
		}
		else
		{
			adopt(spec, table);
			rename_subject(spec);
		}
	}
	else if (table != NULL)
		adopt(spec, table);
}

/* A table or view that serves a type has the type's owner, and is dropped with it. */
void
dql_adopt_side(DqlDeclaration *declaration, DqlPresent *side, bool created)
{
	DqlMigration *m = declaration->schema->migration;
	const DqlTable *subject = declaration->table->present->pending.table;
	DqlTable *table = side->pending.table;
	DqlTableSpec place = {.declaration = declaration, .present = side};

	dql_note_part(declaration, &place, DQL_PART_TABLE, "", NULL, true);
	if (m->planning || !has_privs_of_role(GetUserId(), subject->owner))
		return;
	if (created && table->owner != subject->owner)
	{
		dql_step(m, &(DqlDdlStep){DQL_STEP_SET_OWNER, side->object,
								  .text = GetUserNameFromId(subject->owner, false)});
		table->owner = side->object.owner = subject->owner;
	}
	if (table->owner == subject->owner)
		dql_table_attach(RelationRelationId, table->oid, subject->oid);
}

/* A table with the columns that it would inherit, for a plan, which may not lock the parents. */
static const DqlTableSpec *
stand_in(const DqlTableSpec *spec)
{
	DqlTableSpec *plain = palloc0(sizeof(DqlTableSpec));
	List *names = NIL;
	bool needed = false;
	ListCell *parent;
	ListCell *lc;

	foreach(parent, spec->parents)
	{
		const DqlPresent *present = ((DqlTableSpec *) lfirst(parent))->present;

		needed |= !present->created || present->diverged;
		foreach(lc, present->pending.table->properties)
		{
			const DqlProperty *property = lfirst(lc);
			DqlColumnSpec *column;

			if (dql_has_string(names, property->name))
				continue;
			column = palloc(sizeof(DqlColumnSpec));
			*column = (DqlColumnSpec){.name = {property->name},
									  .type = property->type,
									  .typmod = property->typmod,
									  .not_null = property->not_null};
			plain->columns = lappend(plain->columns, column);
			names = lappend(names, unconstify(char *, property->name));
		}
	}
	foreach(lc, spec->columns)
	{
		if (!dql_has_string(names, ((DqlColumnSpec *) lfirst(lc))->name.text))
			plain->columns = lappend(plain->columns, lfirst(lc));
	}
	return needed ? plain : NULL;
}

/* Make the present value of a stand-in say what that of the real child would. */
static void
inherit_in_plan(DqlMigration *m, const DqlTableSpec *spec)
{
	DqlPresent *child = spec->present;
	ListCell *parent;
	ListCell *lc;

	dql_present_diverges(m, child, false);
	foreach(parent, spec->parents)
	{
		const DqlPresent *present = ((DqlTableSpec *) lfirst(parent))->present;

		child->pending.parents = lappend_oid(child->pending.parents, present->pending.table->oid);
		foreach(lc, present->pending.table->properties)
		{
			const DqlPresentColumn *from = lfirst(lc);
			DqlPresentColumn *column = dql_present_column(child, from->property.name);
			AttrNumber number = column->property.number;

			column->property = from->property;
			column->property.number = number;
			column->expr = from->expr;
			column->parents++;
			column->local = false;
		}
	}
}

static void
create_table(DqlTableSpec *spec, Oid schema, const char *name)
{
	DqlDeclaration *declaration = spec->declaration;
	DqlMigration *m = dql_migration_of(spec);
	DqlDdlStep step = {
		DQL_STEP_CREATE_TABLE,
		{.type = OBJECT_TABLE, .schema = get_namespace_name_or_temp(schema), .name = name},
		"Create the table.",
		.spec = spec};
	Oid relid = get_relname_relid(name, schema);
	ListCell *lc;

	/* A plan has not really dropped or renamed what had the name. */
	if (dql_pending_table(relid) != NULL)
		step.text = dql_retired_name(relid);
	else
		dql_check_name_free(schema, name, spec->name);
	foreach(lc, spec->columns)
		dql_check_column_name(((DqlColumnSpec *) lfirst(lc))->name);
	if (dql_is_side(spec) && !m->planning &&
		!has_privs_of_role(GetUserId(), declaration->table->present->object.owner))
		aclcheck_error(ACLCHECK_NOT_OWNER, OBJECT_TABLE, declaration->table->present->object.name);

	step.items = dql_new_table_checks(spec, schema, name);
	step.stand_in = m->planning ? stand_in(spec) : NULL;
	dql_step(m, &step);

	spec->created = true;
	spec->present = dql_present_table(m, get_relname_relid(step.text ? step.text : name, schema));
	spec->present->created = spec->present->changed = true;
	if (step.text != NULL)
	{
		spec->present->object.name = spec->present->pending.table->name = pstrdup(name);
		dql_present_diverges(m, spec->present, true);
	}
	if (step.stand_in != NULL)
		inherit_in_plan(m, spec);
	foreach(lc, spec->parents)
		((DqlTableSpec *) lfirst(lc))->present->pending.table->inherited = true;
	if (!dql_is_side(spec))
	{
		dql_recall_parts(declaration, spec->present->pending.table->row_type);
		dql_note_part(declaration, spec, DQL_PART_TABLE, "", NULL, true);
	}
}

void
dql_diff_table(DqlTableSpec *spec)
{
	DqlDeclaration *declaration = spec->declaration;

	if (spec->present == NULL)
	{
		Oid schema = dql_creation_schema(spec->schema);
		const char *name = dql_stored_name(spec->name, spec->verbatim);
		const DqlTable *table;

		/* Whoever had the lock may have made it. */
		dql_migration_of(spec)->lock_name(schema, name);
		table = dql_table_named(schema, name);
		if (table != NULL)
			adopt(spec, table);
		else
			create_table(spec, schema, name);
	}
	if (dql_is_side(spec))
		dql_adopt_side(declaration, spec->present, spec->created);
	spec->present->is_key_table |= spec->is_key_table;
	dql_diff_old_key(spec);
	dql_diff_columns(spec);
	dql_diff_comment(declaration, spec, spec->present->object, &spec->present->comment,
					 spec->comment);
}

void
dql_drop_relation(DqlMigration *m, DqlPresent *present)
{
	bool view = is_view(present->pending.table);
	bool loses = !view && !present->moved && !present->is_key_table;

	dql_set_aside_dependents(m, present->object.address);
	if (!dql_is_aside(m, present->object.address))
		dql_step(m, &(DqlDdlStep){DQL_STEP_DROP, present->object,
								  view ? "Drop the view." : "Drop the table.",
								  loses ? DQL_RISK_LOSS : DQL_RISK_SAFE, present, .only = true});
	present->pending.dropped = true;
}
