/*
 * migrate.c
 *	  dql.plan and dql.migrate.
 */
#include "postgres.h"

#include "funcapi.h"
#include "utils/builtins.h"

#include "dql/api/check.h"
#include "dql/lang/dispatch.h"
#include "dql/runtime/migration.h"
#include "dql/syntax/diagnostic.h"

PG_FUNCTION_INFO_V1(dql_api_plan);
PG_FUNCTION_INFO_V1(dql_api_migrate);

static DqlScript *
parse_source(FunctionCallInfo fcinfo)
{
	const text *source;

	if (PG_ARGISNULL(0))
		dql_error(DQL_NOWHERE, "validation/parameter", errmsg("source must not be null"));
	source = PG_GETARG_TEXT_PP(0);
	return dql_parse_script(dql_source(VARDATA_ANY(source), (int) VARSIZE_ANY_EXHDR(source)));
}

static Datum
return_steps(FunctionCallInfo fcinfo, const List *rows)
{
	static const char *const risks[] = {[DQL_RISK_SAFE] = "safe",
										[DQL_RISK_SCAN] = "scan",
										[DQL_RISK_REWRITE] = "rewrite",
										[DQL_RISK_LOSS] = "loss"};
	const ReturnSetInfo *set = (ReturnSetInfo *) fcinfo->resultinfo;
	const ListCell *lc;

	foreach(lc, rows)
	{
		const DqlPlanRow *row = lfirst(lc);
		Datum values[] = {Int32GetDatum(foreach_current_index(lc) + 1),
						  CStringGetTextDatum(row->object), CStringGetTextDatum(row->change),
						  CStringGetTextDatum(risks[row->risk]),
						  CStringGetTextDatum(row->sql ? row->sql : "")};
		bool nulls[lengthof(values)] = {[4] = row->sql == NULL};

		tuplestore_putvalues(set->setResult, set->setDesc, values, nulls);
	}
	return (Datum) 0;
}

Datum
dql_api_plan(PG_FUNCTION_ARGS)
{
	InitMaterializedSRF(fcinfo, 0);
	return return_steps(fcinfo, dql_plan_script(parse_source(fcinfo), dql_parse_script));
}

static bool
was_broken(const List *before, const DqlBrokenFunction *function)
{
	const ListCell *lc;

	/* One that has been made again has another oid, and one whose types were renamed another name.
	 */
	foreach(lc, before)
	{
		const DqlBrokenFunction *old = lfirst(lc);

		if (old->oid == function->oid || strcmp(old->name, function->name) == 0)
			return true;
	}
	return false;
}

/* A function that did not compile before does not stop a migration. */
static void
check_functions(void *arg, bool done)
{
	List **before = arg;
	List *broken = dql_broken_functions();
	const char *problem = NULL;
	List *names = NIL;
	ListCell *lc;

	if (!done)
	{
		*before = broken;
		return;
	}
	foreach(lc, broken)
	{
		const DqlBrokenFunction *function = lfirst(lc);

		if (was_broken(*before, function))
			continue;
		names = lappend(names, unconstify(char *, function->name));
		if (problem == NULL)
			problem = psprintf("In %s: %s.", function->name, function->problem);
	}
	if (names != NIL)
		dql_error_detail(DQL_NOWHERE, "validation/in_use", NULL, problem,
						 errmsg_plural("migration would break function %s",
									   "migration would break functions %s", list_length(names),
									   dql_name_list(names)),
						 errhint("Drop it first, or define it anew in the same text."));
}

Datum
dql_api_migrate(PG_FUNCTION_ARGS)
{
	List *broken = NIL;

	InitMaterializedSRF(fcinfo, 0);
	return return_steps(fcinfo, dql_migrate_script(parse_source(fcinfo), dql_parse_script,
												   !PG_ARGISNULL(1) && PG_GETARG_BOOL(1),
												   check_functions, &broken));
}
