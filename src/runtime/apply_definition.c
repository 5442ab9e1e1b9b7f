/*
 * apply_definition.c
 *	  Storing and replacing holders, views and functions.
 */
#include "postgres.h"

#include "access/xact.h"
#include "catalog/dependency.h"
#include "catalog/pg_class_d.h"
#include "catalog/pg_type_d.h"
#include "miscadmin.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"

#include "dql/compat.h"
#include "dql/emit/ddl.h"
#include "dql/model/replace.h"
#include "dql/model/view_text.h"
#include "dql/runtime/apply.h"
#include "dql/syntax/diagnostic.h"

/* An object that has been renamed out of its successor's way. */
typedef struct Retired
{
	DqlObject object;
	DqlName name; /* the one it had */
} Retired;

static void
run_sql(void *sql)
{
	dql_apply_sql(sql);
}

/* Run a CREATE OR REPLACE.  False if PostgreSQL refuses, with that state, to replace in place. */
static bool
try_replace(char *sql, int refusal)
{
	ErrorData *error = dql_attempt(run_sql, sql, true);

	if (error != NULL && error->sqlerrcode != refusal)
		ReThrowError(error);
	return error == NULL;
}

static void
replace_comment(DqlObject object, const char *comment)
{
	dql_apply_comment(object, comment ? comment : "");
}

/* The caller undoes this with AtEOXact_GUC. */
static int
skip_body_checks(bool skip)
{
	int level = NewGUCNestLevel();

	if (skip)
		(void) set_config_option("check_function_bodies", "off", PGC_USERSET, PGC_S_SESSION,
								 GUC_ACTION_SAVE, true, 0, false);
	return level;
}

/* Whoever owns the subject could drop the holder by dropping that, so they may drop it alone. */
void
dql_drop_holder(const DqlHolder *holder)
{
	DqlObject function = dql_function_object(holder->oid);

	if (dql_owns_function(holder->oid, GetUserId()))
		dql_apply_sql(dql_ddl_drop(function));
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

static void
create_holder(const DqlHolder *holder, const char *name)
{
	DqlArgumentSpec subject = {.type = holder->subject};
	DqlFunctionSpec function = {
		.name = {name},
		.arguments = OidIsValid(holder->subject) ? list_make1(&subject) : NIL,
		.result = VOIDOID,
		.source = dql_holder_function_body(holder),
	};

	dql_apply_sql(dql_ddl_create_function(get_namespace_name_or_temp(holder->schema), &function));
}

static bool
is_current(const DqlHolder *old, const DqlHolder *wanted, const char *comment)
{
	const char *old_comment = dql_object_comment(dql_function_object(old->oid));

	return dql_is_same_holder(old, wanted) &&
		   strcmp(dql_holder_function_body(old), dql_holder_function_body(wanted)) == 0 &&
		   strcmp(old_comment ? old_comment : "", comment ? comment : "") == 0;
}

DqlHolder *
dql_store_holder(const DqlHolderSpec *spec)
{
	DqlName name = {dql_holder_function_name(spec->kind, spec->name.text), spec->name.pos};
	DqlHolder *wanted = dql_wanted_holder(spec);
	List *replaced = dql_replaced_holders(wanted, spec->name.pos);
	DqlHolder *holder;
	ListCell *lc;

	dql_check_new_name(name);
	if (list_length(replaced) == 1 && is_current(linitial(replaced), wanted, spec->comment))
		return linitial(replaced);

	dql_lock_name(wanted->schema, name.text);
	replaced = dql_replaced_holders(wanted, spec->name.pos);
	foreach(lc, replaced)
	{
		holder = lfirst(lc);

		/* One that can be replaced in place keeps its owner and grants. */
		if (holder->schema != wanted->schema || !dql_is_same_holder(holder, wanted) ||
			!dql_owns_function(holder->oid, GetUserId()))
			dql_drop_holder(holder);
	}
	create_holder(wanted, name.text);

	holder = linitial(dql_replaced_holders(wanted, spec->name.pos));
	replace_comment(dql_function_object(holder->oid), spec->comment);
	return holder;
}

static void
set_aside(DqlGroup *group, DqlObject object, DqlPos pos)
{
	Retired *retired = palloc(sizeof(Retired));

	retired->name = (DqlName){object.name, pos};
	retired->object = object;
	retired->object.name = psprintf("dql_retired_%u", object.address.objectId);
	dql_apply_sql(dql_ddl_rename(object, retired->object.name));
	group->retired = lappend(group->retired, retired);
}

static void
retire_view(DqlGroup *group, const DqlTable *view, DqlPos pos)
{
	List *holders = dql_holders_of(view->row_type, DQL_HOLDER_NONE);
	ListCell *lc;

	set_aside(group, dql_relation_object(view->oid), pos);
	foreach(lc, holders)
	{
		/* A binding is a use of the view, which must not vanish unremarked. */
		if (((DqlHolder *) lfirst(lc))->kind == DQL_HOLDER_BINDING)
			dql_error(pos, "validation/in_use",
					  errmsg("cannot replace \"%s\" because binding \"%s\" depends on it",
							 view->name, ((DqlHolder *) lfirst(lc))->name));
		dql_drop_holder(lfirst(lc));
	}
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

void
dql_group_finish(DqlGroup *group)
{
	List *objects = NIL;
	ListCell *lc;

	foreach(lc, group->retired)
		objects = lappend(objects, &((Retired *) lfirst(lc))->object);

	foreach(lc, group->retired)
	{
		Retired *retired = lfirst(lc);
		const char *dependent = dql_outside_dependent(list_make1(&retired->object), objects);

		if (dependent != NULL)
			dql_error(retired->name.pos, "validation/in_use",
					  errmsg("cannot replace \"%s\" because %s depends on it", retired->name.text,
							 dependent),
					  errhint("Keep its columns and types, or define both in one text."));
	}
	dql_drop_objects(objects);
	group->retired = NIL;
}

/* A new object has the default grants, which its predecessor may have been without. */
static void
inherit_rights(DqlObject object, Oid owner, const List *grants)
{
	const ListCell *lc;
	List *defaults;

	if (object.owner != owner)
		dql_apply_sql(dql_ddl_set_owner(object, GetUserNameFromId(owner, false)));
	object.owner = owner;

	defaults = dql_object_grants(object);
	if (dql_same_grants(defaults, grants))
		return;
	foreach(lc, defaults)
		dql_apply_sql(dql_ddl_revoke_all(object, ((DqlGrant *) lfirst(lc))->grantee));
	foreach(lc, grants)
	{
		const DqlGrant *grant = lfirst(lc);

		if (grant->column && get_attnum(object.address.objectId, grant->column) <= 0)
			continue;
		dql_apply_sql(dql_ddl_grant(object, grant, false));
		if (grant->grantable != 0)
			dql_apply_sql(dql_ddl_grant(object, grant, true));
	}
}

typedef struct Probe
{
	const DqlTable *snapshot;
	DqlViewSpec spec;
	bool same;
} Probe;

/* PostgreSQL prints equal queries alike, so make a view to have it printed. */
static void
probe_query(void *arg)
{
	Probe *probe = arg;
	const char *name = psprintf("dql_probe_%u", probe->snapshot->oid);

	probe->spec.materialized = false;
	dql_apply_sql(dql_ddl_create_view(probe->snapshot->schema, name, &probe->spec));
	probe->same = strcmp(dql_view_text(get_relname_relid(name, probe->snapshot->schema_oid)),
						 dql_view_text(probe->snapshot->oid)) == 0;
}

/* A snapshot whose query is the same is refreshed, so that its indexes and readers stay. */
static bool
replace_view_in_place(const DqlTable *old, const DqlViewSpec *spec)
{
	Probe probe = {old, *spec};
	ErrorData *error;

	if (spec->materialized != (old->kind == RELKIND_MATVIEW))
		return false;
	if (!spec->materialized)
		return try_replace(dql_ddl_create_view(old->schema, old->name, spec),
						   ERRCODE_INVALID_TABLE_DEFINITION);

	error = dql_attempt(probe_query, &probe, false);
	if (error != NULL)
		ReThrowError(error);
	if (probe.same)
		dql_apply_sql(dql_ddl_refresh(dql_relation_object(old->oid)));
	return probe.same;
}

static DqlTable *
create_view(Oid schema, const DqlViewSpec *spec)
{
	dql_apply_sql(dql_ddl_create_view(get_namespace_name_or_temp(schema), spec->name.text, spec));
	return dql_table_open(get_relname_relid(spec->name.text, schema));
}

static DqlTable *
replace_view(DqlGroup *group, const DqlTable *old, const DqlViewSpec *spec)
{
	List *grants;
	DqlTable *view;

	if (replace_view_in_place(old, spec))
	{
		if (dql_view_is_cyclic(old->oid))
			dql_error(spec->name.pos, "validation/recursion",
					  errmsg("\"%s\" would read itself through another stored definition",
							 spec->name.text));
		return dql_table_open(old->oid);
	}

	grants = dql_object_grants(dql_relation_object(old->oid));
	retire_view(group, old, spec->name.pos);
	view = create_view(old->schema_oid, spec);
	inherit_rights(dql_relation_object(view->oid), old->owner, grants);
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
	view = view ? replace_view(group ? group : &alone, view, spec) : create_view(schema, spec);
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

/* old lists the functions that it replaces, the closest first. */
static DqlObject
replace_function(DqlGroup *group, const List *old, Oid schema, const DqlFunctionSpec *spec)
{
	char *sql = dql_ddl_create_function(get_namespace_name_or_temp(schema), spec);
	DqlObject closest;
	List *grants;
	const ListCell *lc;

	if (old == NIL)
	{
		dql_apply_sql(sql);
		return only_function(schema, spec->name.text);
	}

	for_each_from(lc, old, 1)
		set_aside(group, *(DqlObject *) lfirst(lc), spec->name.pos);
	closest = *(DqlObject *) linitial(old);
	if (dql_takes_arguments(closest, spec) && try_replace(sql, ERRCODE_INVALID_FUNCTION_DEFINITION))
		return closest;

	grants = dql_object_grants(closest);
	set_aside(group, closest, spec->name.pos);
	dql_apply_sql(sql);
	inherit_rights(only_function(schema, spec->name.text), closest.owner, grants);
	return only_function(schema, spec->name.text);
}

Oid
dql_store_function(DqlGroup *group, const DqlFunctionSpec *spec)
{
	Oid schema = dql_creation_schema(spec->schema);
	DqlGroup alone = {0};
	DqlObject function;
	int level;

	dql_check_new_name(spec->name);
	check_argument_names(spec->arguments, spec->name.pos);
	check_argument_names(spec->columns, spec->name.pos);
	dql_lock_name(schema, spec->name.text);

	level = skip_body_checks(spec->unchecked);
	function = replace_function(group ? group : &alone, dql_replaced_functions(schema, spec),
								schema, spec);
	AtEOXact_GUC(true, level);
	dql_group_finish(&alone);

	replace_comment(function, spec->comment);
	if (spec->access == DQL_ACCESS_PUBLIC && !dql_is_public(function))
		dql_apply_sql(dql_ddl_grant(function, &(DqlGrant){.rights = ACL_EXECUTE}, false));
	else if (spec->access == DQL_ACCESS_PRIVATE && dql_is_public(function))
		dql_apply_sql(dql_ddl_revoke_all(function, NULL));
	return function.address.objectId;
}
