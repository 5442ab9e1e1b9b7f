/*
 * check.c
 *	  dql.check: compiling every stored function again.
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "catalog/pg_proc.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/regproc.h"
#include "utils/syscache.h"

#include "dql/api/check.h"
#include "dql/api/function.h"
#include "dql/model/holder.h"
#include "dql/syntax/diagnostic.h"

typedef struct Check
{
	const DqlHolder *function;
	bool from_own_schema; /* put its schema first on search_path */
	bool sets_path;		  /* it was found to have a search_path of its own */
} Check;

/* One that only a superuser may set is left as it is. */
static void
set_option(const char *name, const char *value)
{
	(void) set_config_option(name, value, PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE, true, DEBUG1,
							 false);
}

/* Of its SET clauses, those that bear on compiling.  Returns whether search_path is one. */
static bool
apply_settings(Oid function)
{
	HeapTuple row = SearchSysCache1(PROCOID, ObjectIdGetDatum(function));
	bool sets_path = false;
	Datum *clauses = NULL;
	int count = 0;
	bool isnull;
	Datum config;

	if (!HeapTupleIsValid(row))
		return false;
	config = SysCacheGetAttr(PROCOID, row, Anum_pg_proc_proconfig, &isnull);
	if (!isnull)
		deconstruct_array(DatumGetArrayTypePCopy(config), TEXTOID, -1, false, TYPALIGN_INT,
						  &clauses, NULL, &count);
	ReleaseSysCache(row);

	for (int i = 0; i < count; i++)
	{
		char *name;
		char *value;
		bool is_path;

		ParseLongOption(TextDatumGetCString(clauses[i]), &name, &value);
		is_path = strcmp(name, "search_path") == 0;
		if (is_path || strncmp(name, "dql.", strlen("dql.")) == 0)
			set_option(name, value);
		sets_path |= is_path;
	}
	return sets_path;
}

/* The subtransaction around this takes back the role and the settings. */
static void
compile_function(void *arg)
{
	Check *check = arg;
	const DqlHolder *function = check->function;
	Oid role;
	int context;

	/* Compiling can run the author's immutable functions, which must not gain a DBA's rights. */
	GetUserIdAndSecContext(&role, &context);
	if (has_privs_of_role(role, function->owner))
		role = function->owner;
	SetUserIdAndSecContext(role, context | SECURITY_LOCAL_USERID_CHANGE);

	(void) NewGUCNestLevel();
	set_option("client_min_messages", "error");
	if (check->from_own_schema)
		set_option("search_path",
				   psprintf("%s%s%s", quote_identifier(get_namespace_name(function->schema)),
							namespace_search_path[0] != '\0' ? ", " : "", namespace_search_path));
	check->sets_path = apply_settings(function->oid);
	dql_function_check(function->oid);
}

/* A function with no search_path of its own may be meant for callers who have its schema there. */
static const ErrorData *
find_problem(const DqlHolder *function)
{
	Check check = {function};
	ErrorData *error = dql_attempt(compile_function, &check, false);

	if (error == NULL || check.sets_path)
		return error;
	check.from_own_schema = true;
	return dql_attempt(compile_function, &check, false);
}

static int
compare_names(const ListCell *a, const ListCell *b)
{
	return strcmp(((DqlBrokenFunction *) lfirst(a))->name, ((DqlBrokenFunction *) lfirst(b))->name);
}

List *
dql_broken_functions(void)
{
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "dql check", ALLOCSET_DEFAULT_SIZES);
	List *functions = dql_definitions(InvalidOid);
	List *broken = NIL;
	ListCell *lc;

	foreach(lc, functions)
	{
		const DqlHolder *function = lfirst(lc);
		const ErrorData *error;
		MemoryContext caller;

		if (function->kind != DQL_HOLDER_NONE)
			continue;
		caller = MemoryContextSwitchTo(scratch);
		error = find_problem(function);
		MemoryContextSwitchTo(caller);

		/* It may have been dropped meanwhile. */
		if (error != NULL && SearchSysCacheExists1(PROCOID, ObjectIdGetDatum(function->oid)))
		{
			DqlBrokenFunction *found = palloc(sizeof(DqlBrokenFunction));

			*found = (DqlBrokenFunction){function->oid, format_procedure(function->oid),
										 pstrdup(error->message)};
			broken = lappend(broken, found);
		}
		MemoryContextReset(scratch);
	}
	MemoryContextDelete(scratch);
	list_sort(broken, compare_names);
	return broken;
}

PG_FUNCTION_INFO_V1(dql_api_check);

Datum
dql_api_check(PG_FUNCTION_ARGS)
{
	ReturnSetInfo *set = (ReturnSetInfo *) fcinfo->resultinfo;
	List *broken;
	ListCell *lc;

	InitMaterializedSRF(fcinfo, 0);
	broken = dql_broken_functions();
	foreach(lc, broken)
	{
		const DqlBrokenFunction *function = lfirst(lc);
		Datum values[] = {CStringGetTextDatum(function->name),
						  CStringGetTextDatum(function->problem)};
		bool nulls[lengthof(values)] = {0};

		tuplestore_putvalues(set->setResult, set->setDesc, values, nulls);
	}
	return (Datum) 0;
}
