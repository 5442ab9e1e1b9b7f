/*
 * routine.c
 *	  The diff of the functions that are parts of a declaration.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/xact.h"
#include "catalog/pg_proc.h"
#include "commands/proclang.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "dql/model/family.h"
#include "dql/schema/diff.h"
#include "dql/schema/replace.h"

static bool
has_arguments(const List *specs, const Oid *types, char **names, int first)
{
	const ListCell *lc;

	foreach(lc, specs)
	{
		const DqlArgumentSpec *spec = lfirst(lc);
		int i = first + foreach_current_index(lc);

		if (spec->type != types[i] ||
			strcmp(spec->name ? spec->name : "", names ? names[i] : "") != 0)
			return false;
	}
	return true;
}

/* Could CREATE OR REPLACE put the spec in the function's place, and change only its body? */
bool
dql_has_signature(Oid function, const DqlFunctionSpec *spec)
{
	HeapTuple row = SearchSysCacheCopy1(PROCOID, ObjectIdGetDatum(function));
	Form_pg_proc proc = (Form_pg_proc) GETSTRUCT(row);
	int optional = 0;
	Oid *types;
	char **names;
	char *modes;
	ListCell *lc;

	foreach(lc, spec->arguments)
		optional += ((DqlArgumentSpec *) lfirst(lc))->optional;
	return get_func_arg_info(row, &types, &names, &modes) ==
			   list_length(spec->arguments) + list_length(spec->columns) &&
		   proc->pronargs == list_length(spec->arguments) && proc->pronargdefaults == optional &&
		   proc->proretset == spec->set &&
		   (spec->columns != NIL || proc->prorettype == spec->result) &&
		   has_arguments(spec->arguments, types, names, 0) &&
		   has_arguments(spec->columns, types, names, proc->pronargs);
}

static bool
has_body(Oid function, const DqlRoutineSpec *spec)
{
	HeapTuple row = SearchSysCacheCopy1(PROCOID, ObjectIdGetDatum(function));
	Form_pg_proc proc = (Form_pg_proc) GETSTRUCT(row);
	bool isnull;

	return proc->prolang == get_language_oid(spec->language, false) &&
		   proc->provolatile == spec->volatility && proc->proisstrict == spec->strict &&
		   proc->prosecdef == spec->definer &&
		   strcmp(TextDatumGetCString(SysCacheGetAttr(PROCOID, row, Anum_pg_proc_prosrc, &isnull)),
				  spec->function.source) == 0;
}

/* Tells overloaded functions apart in the manifest, whatever their types come to be called. */
static const char *
routine_key(const List *types)
{
	List *names = NIL;
	const ListCell *lc;

	foreach(lc, types)
	{
		Oid type = getBaseType(lfirst_oid(lc));

		names = lappend(names, type < FirstNormalObjectId ? format_type_be(type) : "?");
	}
	return dql_name_list(names);
}

/* The functions that a part may stand for, as DqlObjects. */
List *
dql_part_routines(Oid schema, const DqlPart *part)
{
	List *routines = NIL;
	ListCell *lc;

	foreach(lc, dql_routines_named(schema, part->name))
	{
		DqlObject function = dql_function_object(((DqlHolder *) lfirst(lc))->oid);

		if (strcmp(routine_key(function.argument_types), part->key) == 0)
			routines = lappend(routines, dql_object_copy(function));
	}
	return routines;
}

void
dql_drop_routine(DqlMigration *m, DqlObject function)
{
	/* Whatever still calls it is in a plan's way, but will have been replaced in a migration's. */
	dql_set_aside_dependents(m, function.address);
	dql_step(m, &(DqlDdlStep){DQL_STEP_DROP, function, "Drop the function.",
							  .blocks = dql_outside_dependent(list_make1(&function), NIL) != NULL});
}

static DqlObject *
find_routine(Oid schema, const DqlFunctionSpec *spec)
{
	ListCell *lc;

	foreach(lc, dql_routines_named(schema, spec->name.text))
	{
		DqlObject function = dql_function_object(((DqlHolder *) lfirst(lc))->oid);

		if (dql_takes_arguments(function, spec))
			return dql_object_copy(function);
	}
	return NULL;
}

/* Like a side table.  A definer must not have the rights of a superuser who declares it. */
static void
tie_to_table(DqlMigration *m, DqlObject function, const DqlTable *table, bool is_new)
{
	if (is_new && function.owner != table->owner)
		dql_step(m, &(DqlDdlStep){DQL_STEP_SET_OWNER, function,
								  .text = GetUserNameFromId(table->owner, false)});
	if (!XactReadOnly)
		dql_table_attach(ProcedureRelationId, function.address.objectId, table->oid);
}

static void
diff_routine(DqlDeclaration *declaration, const DqlRoutineSpec *spec)
{
	DqlMigration *m = declaration->schema->migration;
	const DqlFunctionSpec *function = &spec->function;
	Oid schema = dql_declaration_schema(declaration);
	DqlObject *old = find_routine(schema, function);
	DqlDdlStep step = {DQL_STEP_CREATE_ROUTINE,
					   {.type = OBJECT_ROUTINE,
						.schema = get_namespace_name_or_temp(schema),
						.name = function->name.text},
					   old ? "Replace the function." : "Create the function.",
					   .spec = spec};
	const char *comment = old ? dql_object_comment(*old) : NULL;
	const char *key;
	ListCell *lc;

	dql_check_new_name(function->name);
	foreach(lc, function->arguments)
		step.object.argument_types =
			lappend_oid(step.object.argument_types, ((DqlArgumentSpec *) lfirst(lc))->type);
	key = routine_key(step.object.argument_types);
	if (old != NULL &&
		dql_find_part(declaration->parts, DQL_PART_FUNCTION, "", function->name.text, key) == NULL)
		dql_error(function->name.pos, "runtime/collision", errcode(ERRCODE_DUPLICATE_FUNCTION),
				  errmsg("cannot define \"%s\" because %s already exists", function->name.text,
						 getObjectDescription(&old->address, false)));

	if (old != NULL && !dql_has_signature(old->address.objectId, function))
	{
		List *grants = dql_object_grants(*old);

		if (!declaration->schema->exact)
			dql_conflict(function->name.pos,
						 errmsg("function \"%s\" is declared with another result, or other names",
								function->name.text),
						 errhint(DQL_MIGRATE_HINT));
		dql_drop_routine(m, *old);
		step.blocks = find_routine(schema, function) != NULL;
		if (dql_step(m, &step))
			dql_copy_rights(m, *find_routine(schema, function), old->owner, grants);
		comment = NULL;
	}
	else if (old == NULL || !has_body(old->address.objectId, spec))
		dql_step(m, &step);

	if (declaration->table != NULL && !m->planning)
		tie_to_table(m, *find_routine(schema, function), declaration->table->table, old == NULL);
	if (function->comment != NULL && strcmp(function->comment, comment ? comment : "") != 0)
		dql_step(m, &(DqlDdlStep){DQL_STEP_COMMENT, step.object, "Set its comment.",
								  .text = function->comment});
	dql_note_part(declaration, NULL, DQL_PART_FUNCTION, function->name.text, key, true);
}

void
dql_diff_routines(DqlDeclaration *declaration)
{
	ListCell *lc;

	if (declaration->routines != NIL && !declaration->recalled)
		dql_recall_parts(declaration, InvalidOid);
	foreach(lc, declaration->routines)
		diff_routine(declaration, lfirst(lc));
	declaration->routines = NIL;
}
