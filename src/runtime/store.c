/*
 * store.c
 *	  Storing and replacing holders, views and functions.
 */
#include "postgres.h"

#include "access/xact.h"
#include "catalog/dependency.h"
#include "catalog/pg_class_d.h"
#include "catalog/pg_type_d.h"
#include "miscadmin.h"
#include "parser/analyze.h"
#include "parser/parser.h"
#include "utils/lsyscache.h"
#include "utils/ruleutils.h"

#include "dql/compat.h"
#include "dql/emit/ddl.h"
#include "dql/emit/writer.h"
#include "dql/model/search.h"
#include "dql/model/view_text.h"
#include "dql/runtime/apply.h"
#include "dql/runtime/migration.h"
#include "dql/runtime/store.h"
#include "dql/schema/diff.h"
#include "dql/schema/replace.h"
#include "dql/syntax/diagnostic.h"
#include "dql/syntax/text_form.h"

/* An object that has been renamed out of its successor's way. */
typedef struct Retired
{
	DqlObject object;
	DqlName name;  /* the one it had */
	List *indexes; /* the definitions of a snapshot's, for its successor */
} Retired;

static void
apply_step(void *step)
{
	dql_apply(step);
}

/* Take a step that is a CREATE OR REPLACE.  False if PostgreSQL refuses it with that state. */
static bool
try_replace(DqlDdlStep *step, int refusal)
{
	ErrorData *error = dql_attempt(apply_step, step, true);

	if (error != NULL && error->sqlerrcode != refusal)
		ReThrowError(error);
	return error == NULL;
}

static void
replace_comment(DqlObject object, const char *comment)
{
	dql_apply_comment(object, comment ? comment : "");
}

/* Whoever owns the subject could drop the holder by dropping that, so they may drop it alone. */
void
dql_drop_holder(const DqlHolder *holder)
{
	DqlObject function = dql_function_object(holder->oid);
	const char *change = OidIsValid(holder->subject) ? NULL : "Forget the definition.";

	if (dql_owns_function(holder->oid, GetUserId()))
		dql_apply(&(DqlDdlStep){DQL_STEP_DROP, function, change});
	else if (OidIsValid(holder->subject) &&
			 has_privs_of_role(GetUserId(), dql_type_home(holder->subject).owner))
	{
		PreventCommandIfReadOnly("DROP FUNCTION");
		performDeletion(&function.address, DROP_RESTRICT, 0);
		CommandCounterIncrement();
	}
	else
		ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
				errmsg("must be owner of %s \"%s\"", dql_holder_word(holder->kind), holder->name));
}

static DqlDdlStep
function_step(Oid schema, const DqlFunctionSpec *spec, const char *change)
{
	const char *schema_name = get_namespace_name_or_temp(schema);

	return (DqlDdlStep){DQL_STEP_SQL,
						{.type = OBJECT_ROUTINE, .schema = schema_name, .name = spec->name.text},
						change,
						.text = dql_ddl_create_function(schema_name, spec),
						.unchecked = spec->unchecked};
}

/* The holder of a table is no step of a plan: its table's changes are. */
static bool
create_holder(const DqlHolder *holder, bool undone)
{
	DqlArgumentSpec subject = {.type = holder->subject};
	DqlFunctionSpec function = {
		.name = {dql_holder_function_name(holder->kind, holder->name)},
		.arguments = OidIsValid(holder->subject) ? list_make1(&subject) : NIL,
		.result = VOIDOID,
		.source = dql_holder_function_body(holder),
	};
	DqlDdlStep step = function_step(holder->schema, &function,
									OidIsValid(holder->subject) ? NULL : "Store the definition.");

	step.blocks = undone;
	return dql_apply(&step);
}

/* One that can be replaced in place keeps its owner and grants. */
static bool
stays_in_place(const DqlHolder *old, const DqlHolder *wanted)
{
	return old->schema == wanted->schema && dql_is_same_holder(old, wanted) &&
		   (dql_owns_function(old->oid, GetUserId()) || dql_is_planning());
}

void
dql_rewrite_holder(const DqlHolder *holder, Oid schema)
{
	DqlHolder wanted = *holder;

	wanted.schema = schema;
	if (!stays_in_place(holder, &wanted))
		dql_drop_holder(holder);
	create_holder(&wanted, false);
}

static bool
is_current(const DqlHolder *old, const DqlHolder *wanted, const char *comment)
{
	const char *old_comment = dql_object_comment(dql_function_object(old->oid));

	return dql_is_same_holder(old, wanted) &&
		   strcmp(dql_holder_function_body(old), dql_holder_function_body(wanted)) == 0 &&
		   strcmp(old_comment ? old_comment : "", comment ? comment : "") == 0;
}

/* A migration sees for itself to a type whose table SQL has renamed, and the text has not. */
static List *
replaced_holders(const DqlMigration *m, const DqlHolder *wanted, DqlPos pos)
{
	List *replaced = dql_replaced_holders(wanted, pos);
	ListCell *lc;

	foreach(lc, replaced)
	{
		const DqlHolder *old = lfirst(lc);

		if (m->exact && dql_holder_declares(old->kind) && OidIsValid(old->subject) &&
			old->subject != wanted->subject && !OidIsValid(dql_successor_type(m, old->subject)))
			replaced = foreach_delete_current(replaced, lc);
	}
	return replaced;
}

static void
replace_in_plan(DqlMigration *m, const DqlHolder *old, const DqlHolder *wanted)
{
	MemoryContext caller = MemoryContextSwitchTo(m->context);
	DqlPendingHolder *pending = palloc(sizeof(DqlPendingHolder));

	*pending = (DqlPendingHolder){old->oid, dql_holder_function_body(wanted)};
	m->pending.holders = lcons(pending, m->pending.holders);
	MemoryContextSwitchTo(caller);
}

DqlHolder *
dql_put_holder(const DqlHolderSpec *spec)
{
	DqlMigration *m = dql_migration();
	DqlName name = {dql_holder_function_name(spec->kind, spec->name.text), spec->name.pos};
	DqlHolder *wanted = dql_wanted_holder(spec);
	List *replaced = replaced_holders(m, wanted, name.pos);
	DqlHolder *holder = NULL;
	ListCell *lc;

	dql_check_new_name(name);
	if (list_length(replaced) == 1 && is_current(linitial(replaced), wanted, spec->comment))
		return linitial(replaced);

	dql_lock_name(wanted->schema, name.text);
	foreach(lc, replaced_holders(m, wanted, name.pos))
	{
		if (stays_in_place(lfirst(lc), wanted))
			holder = lfirst(lc);
		else
			dql_drop_holder(lfirst(lc));
	}
	if (!create_holder(wanted, m->planning && (holder != NULL || XactReadOnly)))
	{
		if (holder != NULL)
			replace_in_plan(m, holder, wanted);
		return holder;
	}

	holder = linitial(replaced_holders(m, wanted, name.pos));
	if (!m->planning)
		replace_comment(dql_function_object(holder->oid), spec->comment);
	return holder;
}

void
dql_store_holder(const DqlHolderSpec *spec)
{
	(void) dql_put_holder(spec);
}

static Retired *
set_aside(DqlGroup *group, DqlObject object, DqlPos pos)
{
	Retired *retired = palloc0(sizeof(Retired));

	retired->name = (DqlName){object.name, pos};
	retired->object = object;
	retired->object.name = dql_retired_name(object.address.objectId);
	dql_apply(&(DqlDdlStep){DQL_STEP_RENAME, object, .text = retired->object.name});
	group->retired = lappend(group->retired, retired);
	return retired;
}

/* Returns NULL in a plan, which only takes the view to be gone. */
static Retired *
retire_view(DqlGroup *group, const DqlTable *view, DqlPos pos)
{
	DqlMigration *m = dql_migration();
	Retired *retired;
	ListCell *lc;

	if (m->planning)
	{
		DqlPresent *present = dql_present_table(m, view->oid);

		dql_step(m, &(DqlDdlStep){DQL_STEP_DROP, present->object, "Drop the view.", .on = present});
		present->pending.dropped = true;
		return NULL;
	}
	retired = set_aside(group, dql_relation_object(view->oid), pos);
	foreach(lc, dql_holders_of(view->row_type, DQL_HOLDER_NONE))
	{
		/* A binding is a use of the view, which must not vanish unremarked. */
		if (((DqlHolder *) lfirst(lc))->kind->uses_subject)
			dql_error(pos, "validation/in_use",
					  errmsg("cannot replace \"%s\" because binding \"%s\" depends on it",
							 view->name, ((DqlHolder *) lfirst(lc))->name));
		dql_drop_holder(lfirst(lc));
	}
	return retired;
}

void
dql_retire(DqlGroup *group, const DqlHolder *definition, DqlPos pos)
{
	DqlGroup alone = {0};
	DqlObject object = dql_definition_object(definition);

	if (object.type != OBJECT_ROUTINE)
		retire_view(group ? group : &alone, dql_table_open(object.address.objectId), pos);
	else if (definition->kind == DQL_HOLDER_NONE)
		set_aside(group ? group : &alone, object, pos);
	else
		dql_drop_holder(definition);
	dql_group_finish(&alone);
}

/* The new query may lack a column that one of them has. */
static void
restore_indexes(const Retired *retired)
{
	ListCell *lc;

	foreach(lc, retired->indexes)
	{
		ErrorData *error =
			dql_attempt(apply_step, &(DqlDdlStep){DQL_STEP_SQL, .text = lfirst(lc)}, true);

		if (error != NULL)
			ereport(WARNING,
					errmsg("\"%s\" has lost an index: %s", retired->name.text, error->message),
					errdetail_internal("%s", (char *) lfirst(lc)));
	}
}

/* A migration makes again what else depends on them, as it does for a table. */
void
dql_group_finish(DqlGroup *group)
{
	DqlMigration *m = dql_migration();
	List *objects = NIL;
	ListCell *lc;

	foreach(lc, group->retired)
		objects = lappend(objects, &((Retired *) lfirst(lc))->object);

	foreach(lc, group->retired)
	{
		Retired *retired = lfirst(lc);
		const char *dependent = dql_outside_dependent(list_make1(&retired->object), objects);

		if (dependent != NULL && m->exact)
			dql_set_aside_for_successor(m, retired->object.address, retired->name.text);
		else if (dependent != NULL && !m->planning)
			dql_error(retired->name.pos, "validation/in_use",
					  errmsg("cannot replace \"%s\" because %s depends on it", retired->name.text,
							 dependent),
					  errhint("Keep its columns and types, or define both in one text."));
	}
	dql_drop_objects(objects);
	foreach(lc, group->retired)
		restore_indexes(lfirst(lc));
	group->retired = NIL;
}

/* PostgreSQL writes equal queries alike. */
static char *
rewritten(const char *sql)
{
	RawStmt *statement = linitial(raw_parser(sql, RAW_PARSE_DEFAULT));
	int level = dql_begin_exact_text();
	char *text = pg_get_querydef(parse_analyze_fixedparams(statement, sql, NULL, 0, NULL), false);

	dql_end_exact_text(level);
	return text;
}

bool
dql_view_has_query(const DqlTable *view, const DqlViewSpec *spec)
{
	const char *sql = dql_write_view_query(spec->query);

	return spec->materialized == (view->kind == RELKIND_MATVIEW) && !dql_reads_pending(sql) &&
		   strcmp(rewritten(rewritten(dql_view_text(view->oid))), rewritten(rewritten(sql))) == 0;
}

/* old, the view that it replaces, may be NULL.  Its options stay. */
static DqlDdlStep
view_step(Oid schema, const DqlViewSpec *spec, const DqlTable *old)
{
	DqlDdlStep step = {DQL_STEP_CREATE_VIEW,
					   {.type = spec->materialized ? OBJECT_MATVIEW : OBJECT_VIEW,
						.schema = get_namespace_name_or_temp(schema),
						.name = spec->name.text},
					   old ? "Replace the view." : "Create the view.",
					   spec->materialized ? DQL_RISK_REWRITE : DQL_RISK_SAFE,
					   .text = dql_write_view_query(spec->query)};
	ListCell *lc;

	if (!spec->materialized)
		step.items = list_make1("security_invoker = true");
	if (old == NULL || spec->materialized != (old->kind == RELKIND_MATVIEW))
		return step;
	foreach(lc, dql_relation_options(old->oid))
	{
		if (strstr(lfirst(lc), "security_invoker") == NULL)
			step.items = lappend(step.items, lfirst(lc));
	}
	return step;
}

static DqlTable *
create_view(Oid schema, const DqlViewSpec *spec, const DqlTable *old)
{
	DqlMigration *m = dql_migration();
	DqlDdlStep step = view_step(schema, spec, old);
	DqlDdlStep stand_in = step;
	Oid occupant = get_relname_relid(spec->name.text, schema);
	DqlPresent *present;

	if (!m->planning)
	{
		dql_step(m, &step);
		return dql_table_open(get_relname_relid(spec->name.text, schema));
	}

	/* What it reads may not exist yet, and what had its name may still. */
	stand_in.flag = spec->materialized;
	if (dql_reads_pending(step.text))
		stand_in.text = dql_sql_no_rows(spec->query->columns);
	if (OidIsValid(occupant))
		stand_in.object.name = dql_retired_name(occupant);
	step.rehearsal = dql_ddl_step(&stand_in);
	dql_step(m, &step);
	present = dql_present_table(m, get_relname_relid(stand_in.object.name, schema));
	present->created = true;
	if (OidIsValid(occupant))
	{
		present->object.name = present->pending.table->name =
			MemoryContextStrdup(m->context, spec->name.text);
		dql_present_diverges(m, present, true);
	}
	return dql_table_open(present->pending.table->oid);
}

static List *
index_definitions(const DqlTable *snapshot)
{
	List *definitions = NIL;
	ListCell *lc;

	foreach(lc, dql_dependents(RelationRelationId, snapshot->oid, RelationRelationId))
	{
		if (get_rel_relkind(lfirst_oid(lc)) == RELKIND_INDEX)
			definitions =
				lappend(definitions, unconstify(char *, dql_definition_text((ObjectAddress){
															RelationRelationId, lfirst_oid(lc)})));
	}
	return definitions;
}

/* A snapshot whose query is the same is refreshed, so that its indexes and readers stay. */
static bool
replace_view_in_place(const DqlTable *old, const DqlViewSpec *spec)
{
	DqlDdlStep step = view_step(old->schema_oid, spec, old);

	if (spec->materialized != (old->kind == RELKIND_MATVIEW))
		return false;
	if (!spec->materialized)
		return try_replace(&step, ERRCODE_INVALID_TABLE_DEFINITION);
	if (!dql_view_has_query(old, spec))
		return false;
	dql_apply(&(DqlDdlStep){DQL_STEP_SQL, .text = dql_ddl_refresh(dql_relation_object(old->oid))});
	return true;
}

static DqlTable *
replace_view(DqlGroup *group, const DqlTable *old, const DqlViewSpec *spec)
{
	DqlMigration *m = dql_migration();
	List *indexes;
	List *grants;
	DqlTable *view;

	if (m->exact && dql_view_has_query(old, spec))
		return dql_table_open(old->oid);
	if (m->planning)
	{
		DqlDdlStep step = view_step(old->schema_oid, spec, old);

		step.on = dql_present_table(m, old->oid);
		step.blocks = true;
		dql_step(m, &step);
		dql_reshape_present(m, step.on, spec->query->columns);
		return dql_table_open(old->oid);
	}
	if (replace_view_in_place(old, spec))
	{
		if (dql_view_is_cyclic(old->oid))
			dql_error(spec->name.pos, "validation/recursion",
					  errmsg("\"%s\" would read itself through another stored definition",
							 spec->name.text));
		return dql_table_open(old->oid);
	}

	grants = dql_object_grants(dql_relation_object(old->oid));
	indexes = spec->materialized ? index_definitions(old) : NIL;
	retire_view(group, old, spec->name.pos)->indexes = indexes;
	view = create_view(old->schema_oid, spec, old);
	dql_copy_rights(m, dql_relation_object(view->oid), old->owner, grants);
	return dql_table_open(view->oid);
}

DqlTable *
dql_store_view(DqlGroup *group, const DqlViewSpec *spec)
{
	Oid schema = dql_creation_schema(spec->schema);
	DqlGroup alone = {0};
	DqlTable *view;

	dql_check_new_name(spec->name);
	dql_lock_name(schema, spec->name.text);
	view = dql_replaced_view(schema, spec);
	view =
		view ? replace_view(group ? group : &alone, view, spec) : create_view(schema, spec, NULL);
	dql_group_finish(&alone);

	replace_comment(dql_relation_object(view->oid), spec->comment);
	if (spec->kind != DQL_HOLDER_NONE)
		dql_store_holder(&(DqlHolderSpec){
			.schema = schema,
			.kind = spec->kind,
			.name = {spec->declared_name ? spec->declared_name : spec->name.text, spec->name.pos},
			.subject = view->row_type,
			.source = spec->source,
		});
	return view;
}

static void
check_argument_names(const List *arguments, DqlPos pos)
{
	const ListCell *lc;

	foreach(lc, arguments)
	{
		const char *name = ((DqlArgumentSpec *) lfirst(lc))->name;

		if (name != NULL)
			dql_check_new_name((DqlName){name, pos});
	}
}

static DqlObject
only_function(Oid schema, const char *name)
{
	return dql_function_object(((DqlHolder *) linitial(dql_routines_named(schema, name)))->oid);
}

static bool
is_unchanged(const List *old, const DqlFunctionSpec *spec)
{
	Oid function = ((DqlObject *) linitial(old))->address.objectId;

	return list_length(old) == 1 && dql_has_signature(function, spec) &&
		   (func_volatile(function) == PROVOLATILE_VOLATILE) == spec->writes &&
		   strcmp(dql_holder_read(function)->source, spec->source) == 0;
}

/* old lists the functions that it replaces, the closest first. */
static DqlObject
replace_function(DqlGroup *group, const List *old, Oid schema, const DqlFunctionSpec *spec)
{
	DqlMigration *m = dql_migration();
	DqlDdlStep step =
		function_step(schema, spec, old ? "Replace the function." : "Create the function.");
	DqlObject closest;
	List *grants;
	const ListCell *lc;

	if (old == NIL)
	{
		dql_step(m, &step);
		return only_function(schema, spec->name.text);
	}

	closest = *(DqlObject *) linitial(old);
	if (m->exact && is_unchanged(old, spec))
		return closest;
	for_each_from(lc, old, 1)
		set_aside(group, *(DqlObject *) lfirst(lc), spec->name.pos);
	if (dql_takes_arguments(closest, spec) &&
		(!m->planning || dql_has_signature(closest.address.objectId, spec)) &&
		try_replace(&step, ERRCODE_INVALID_FUNCTION_DEFINITION))
		return closest;

	grants = dql_object_grants(closest);
	set_aside(group, closest, spec->name.pos);
	dql_step(m, &step);
	dql_copy_rights(m, only_function(schema, spec->name.text), closest.owner, grants);
	return only_function(schema, spec->name.text);
}

Oid
dql_store_function(DqlGroup *group, const DqlFunctionSpec *spec)
{
	Oid schema = dql_creation_schema(spec->schema);
	DqlGroup alone = {0};
	DqlObject function;

	dql_check_new_name(spec->name);
	check_argument_names(spec->arguments, spec->name.pos);
	check_argument_names(spec->columns, spec->name.pos);
	dql_lock_name(schema, spec->name.text);

	function = replace_function(group ? group : &alone, dql_replaced_functions(schema, spec),
								schema, spec);
	dql_group_finish(&alone);

	replace_comment(function, spec->comment);
	if (spec->access == DQL_ACCESS_PUBLIC && !dql_is_public(function))
		dql_apply(&(DqlDdlStep){DQL_STEP_GRANT, function, "Let anyone call it.",
								.spec = &(DqlGrant){.rights = ACL_EXECUTE}});
	else if (spec->access == DQL_ACCESS_PRIVATE && dql_is_public(function))
		dql_apply(&(DqlDdlStep){DQL_STEP_REVOKE, function, "Make it private."});
	return function.address.objectId;
}
