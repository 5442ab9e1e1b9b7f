/*
 * load.c
 *	  dql.load
 */
#include "postgres.h"

#include "fmgr.h"
#include "utils/builtins.h"

#include "dql/compat.h"
#include "dql/lang/match/load/load.h"
#include "dql/runtime/run.h"

PG_FUNCTION_INFO_V1(dql_load);

typedef struct Load
{
	const text *data;
	StringInfo report;
} Load;

static void
load(DqlRun *run, const void *arg)
{
	const Load *call = arg;

	dql_match_load(run, VARDATA_ANY(call->data), (int) VARSIZE_ANY_EXHDR(call->data), call->report);
}

Datum
dql_load(PG_FUNCTION_ARGS)
{
	Load call = {PG_GETARG_TEXT_PP(0), makeStringInfo()};

	dql_run_alone(load, &call);
	PG_RETURN_TEXT_P(cstring_to_text_with_len(call.report->data, call.report->len));
}
