/*
 * calls.c
 *	  The SQL functions that take a text: dql.run and its kin, and DO.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "funcapi.h"
#include "utils/builtins.h"
#include "utils/timestamp.h"

#include "dql/api/function.h"
#include "dql/ir/print.h"
#include "dql/lang/dispatch.h"
#include "dql/runtime/verdict.h"
#include "dql/syntax/diagnostic.h"

typedef struct Call
{
	FunctionCallInfo fcinfo;
	DqlRequest request;
} Call;

static void
check_not_null(FunctionCallInfo fcinfo, int position, const char *name)
{
	if (PG_ARGISNULL(position))
		dql_error(DQL_NOWHERE, "validation/parameter", errmsg("%s must not be null", name));
}

static DqlCached *
parse_text(const char *text, int length)
{
	DqlCached *cached = dql_cached_create();
	MemoryContext caller = MemoryContextSwitchTo(cached->context);

	cached->script = dql_parse_script(dql_source(text, length));
	cached->owner_data = cstring_to_text_with_len(text, length);
	MemoryContextSwitchTo(caller);
	return cached;
}

static DqlCached *
load_text(const text *source)
{
	const char *bytes = VARDATA_ANY(source);
	int length = (int) VARSIZE_ANY_EXHDR(source);
	DqlCacheKey key = {.hash = hash_bytes((const unsigned char *) bytes, length)};
	DqlCached *cached = dql_cache_find(key);

	if (cached == NULL || (int) VARSIZE_ANY_EXHDR(cached->owner_data) != length ||
		memcmp(VARDATA_ANY(cached->owner_data), bytes, length) != 0)
	{
		cached = parse_text(bytes, length);
		dql_cache_add(cached, key);
	}
	return cached;
}

/* The first argument is the text, and the second, if there is one, its parameters. */
static void
run_text(FunctionCallInfo fcinfo, DqlRequest *request)
{
	check_not_null(fcinfo, 0, "source");
	if (PG_NARGS() > 1 && !PG_ARGISNULL(1))
		request->params = PG_GETARG_JSONB_P(1);
	if (request->params != NULL && JB_ROOT_IS_SCALAR(request->params))
		dql_error(DQL_NOWHERE, "validation/option",
				  errmsg("params must be a JSON object or array"));
	dql_run_cached(load_text(PG_GETARG_TEXT_PP(0)), request);
}

static void
put_row(FunctionCallInfo fcinfo, Datum *values, bool *nulls)
{
	ReturnSetInfo *set = (ReturnSetInfo *) fcinfo->resultinfo;

	tuplestore_putvalues(set->setResult, set->setDesc, values, nulls);
}

PG_FUNCTION_INFO_V1(dql_api_run);

Datum
dql_api_run(PG_FUNCTION_ARGS)
{
	DqlRequest request = {.target.kind = DQL_TARGET_JSON};

	run_text(fcinfo, &request);
	fcinfo->isnull = request.value.isnull;
	return request.value.value;
}

PG_FUNCTION_INFO_V1(dql_api_query);

Datum
dql_api_query(PG_FUNCTION_ARGS)
{
	DqlRequest request = {
		.target = {.kind = DQL_TARGET_ROWS, .type = RECORDOID, .composite = true}};

	dql_return_rows(fcinfo, &request);
	run_text(fcinfo, &request);
	return (Datum) 0;
}

PG_FUNCTION_INFO_V1(dql_api_open);

Datum
dql_api_open(PG_FUNCTION_ARGS)
{
	DqlRequest request = {.target.kind = DQL_TARGET_CURSOR};

	check_not_null(fcinfo, 2, "name");
	request.cursor = text_to_cstring(PG_GETARG_TEXT_PP(2));
	run_text(fcinfo, &request);
	PG_RETURN_TEXT_P(cstring_to_text(request.cursor));
}

PG_FUNCTION_INFO_V1(dql_api_stream);

Datum
dql_api_stream(PG_FUNCTION_ARGS)
{
	DqlRequest request = {.target = {.kind = DQL_TARGET_CURSOR,
									 .optional = true,
									 .as_json = !PG_ARGISNULL(3) && PG_GETARG_BOOL(3)}};

	check_not_null(fcinfo, 2, "name");
	request.cursor = text_to_cstring(PG_GETARG_TEXT_PP(2));
	run_text(fcinfo, &request);
	if (request.opened == NULL)
		PG_RETURN_NULL();
	PG_RETURN_TEXT_P(cstring_to_text(request.opened));
}

/* A script of definitions runs once, so it is not kept. */
static void
define(const char *text, int length)
{
	DqlCached *cached = parse_text(text, length);

	dql_run_script(cached->script, &(DqlRequest){.purpose = DQL_FOR_DEFINE});
	MemoryContextDelete(cached->context);
}

PG_FUNCTION_INFO_V1(dql_api_define);

Datum
dql_api_define(PG_FUNCTION_ARGS)
{
	text *source;

	check_not_null(fcinfo, 0, "source");
	source = PG_GETARG_TEXT_PP(0);
	define(VARDATA_ANY(source), (int) VARSIZE_ANY_EXHDR(source));
	PG_RETURN_VOID();
}

PG_FUNCTION_INFO_V1(dql_inline_handler);

Datum
dql_inline_handler(PG_FUNCTION_ARGS)
{
	const InlineCodeBlock *block = castNode(InlineCodeBlock, PG_GETARG_POINTER(0));

	define(block->source_text, (int) strlen(block->source_text));
	PG_RETURN_VOID();
}

static void
append_sql(DqlRun *run, DqlQuery *query, void *arg)
{
	StringInfo out = arg;

	appendStringInfo(out, "%s%s", out->len > 0 ? ";\n" : "", dql_query_sql(query));
}

static void
append_ir(DqlRun *run, DqlQuery *query, void *arg)
{
	StringInfo out = arg;

	appendStringInfo(out, "%s%s", out->len > 0 ? "\n\n" : "", dql_print_rel(dql_query_rel(query)));
}

/* What append makes of each query of a text that is compiled and not run. */
static Datum
show_queries(FunctionCallInfo fcinfo, void (*append)(DqlRun *run, DqlQuery *query, void *arg))
{
	StringInfo out = makeStringInfo();

	run_text(fcinfo, &(DqlRequest){.dry = true,
								   .target.kind = DQL_TARGET_JSON,
								   .inspect = append,
								   .inspect_arg = out});
	if (out->len == 0)
		PG_RETURN_NULL();
	PG_RETURN_TEXT_P(cstring_to_text_with_len(out->data, out->len));
}

PG_FUNCTION_INFO_V1(dql_api_sql);

Datum
dql_api_sql(PG_FUNCTION_ARGS)
{
	return show_queries(fcinfo, append_sql);
}

PG_FUNCTION_INFO_V1(dql_api_ir);

Datum
dql_api_ir(PG_FUNCTION_ARGS)
{
	return show_queries(fcinfo, append_ir);
}

static void
put_plan(DqlRun *run, DqlQuery *query, void *arg)
{
	const Call *call = arg;

	dql_explain_query(run, query, !call->request.dry,
					  ((ReturnSetInfo *) call->fcinfo->resultinfo)->setResult);
}

PG_FUNCTION_INFO_V1(dql_api_explain);

Datum
dql_api_explain(PG_FUNCTION_ARGS)
{
	Call call = {fcinfo,
				 {.dry = PG_ARGISNULL(2) || !PG_GETARG_BOOL(2),
				  .target.kind = DQL_TARGET_JSON,
				  .inspect = put_plan,
				  .inspect_arg = &call}};

	InitMaterializedSRF(fcinfo, MAT_SRF_USE_EXPECTED_DESC);
	run_text(fcinfo, &call.request);
	return (Datum) 0;
}

static void
put_columns(DqlRun *run, DqlQuery *query, void *fcinfo)
{
	TupleDesc desc = dql_query_columns(query);

	for (int i = 0; i < desc->natts; i++)
	{
		Form_pg_attribute column = TupleDescAttr(desc, i);
		Datum values[] = {
			Int32GetDatum(i + 1), CStringGetTextDatum(NameStr(column->attname)),
			CStringGetTextDatum(format_type_with_typemod(column->atttypid, column->atttypmod))};
		bool nulls[lengthof(values)] = {0};

		put_row(fcinfo, values, nulls);
	}
}

PG_FUNCTION_INFO_V1(dql_api_describe);

Datum
dql_api_describe(PG_FUNCTION_ARGS)
{
	InitMaterializedSRF(fcinfo, 0);
	run_text(fcinfo, &(DqlRequest){.dry = true,
								   .target.kind = DQL_TARGET_JSON,
								   .inspect = put_columns,
								   .inspect_arg = fcinfo,
								   .result_only = true});
	return (Datum) 0;
}

/* Serves dql.test too, whose rows have only the first three columns. */
static void
put_verdict(const DqlVerdict *verdict, const char *query, TimestampTz at, void *fcinfo)
{
	Datum values[] = {CStringGetTextDatum(verdict->name), BoolGetDatum(verdict->passed),
					  CStringGetTextDatum(verdict->detail ? verdict->detail : ""),
					  CStringGetTextDatum(query), TimestampTzGetDatum(at)};
	bool nulls[lengthof(values)] = {[2] = verdict->detail == NULL};

	put_row(fcinfo, values, nulls);
}

static void
run_test(void *arg)
{
	Call *call = arg;

	run_text(call->fcinfo, &call->request);
}

PG_FUNCTION_INFO_V1(dql_api_test);

Datum
dql_api_test(PG_FUNCTION_ARGS)
{
	Call call = {fcinfo, {.testing = true}};
	ErrorData *error;
	ListCell *lc;

	InitMaterializedSRF(fcinfo, 0);
	error = dql_attempt(run_test, &call, false);
	if (error != NULL)
		ReThrowError(error);
	foreach(lc, call.request.verdicts)
		put_verdict(lfirst(lc), "", 0, fcinfo);
	return (Datum) 0;
}

PG_FUNCTION_INFO_V1(dql_list_verdicts);

Datum
dql_list_verdicts(PG_FUNCTION_ARGS)
{
	InitMaterializedSRF(fcinfo, 0);
	dql_each_verdict(put_verdict, fcinfo);
	return (Datum) 0;
}
