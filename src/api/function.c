/*
 * function.c
 *	  The language's call handler and validator.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_proc.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "parser/parse_type.h"
#include "storage/lmgr.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "dql/api/function.h"
#include "dql/api/inline.h"
#include "dql/lang/dispatch.h"
#include "dql/model/holder.h"
#include "dql/model/watch.h"
#include "dql/syntax/diagnostic.h"

static HeapTuple
open_function(Oid oid)
{
	HeapTuple tuple = SearchSysCache1(PROCOID, ObjectIdGetDatum(oid));

	if (!HeapTupleIsValid(tuple))
		elog(ERROR, "cache lookup failed for function %u", oid);
	return tuple;
}

static void
check_types(Form_pg_proc proc)
{
	if (proc->prokind == PROKIND_WINDOW)
		dql_error(DQL_NOWHERE, "limitation/not_supported",
				  errmsg("dql functions cannot be window functions"));
	if (get_typtype(proc->prorettype) == TYPTYPE_PSEUDO && proc->prorettype != RECORDOID &&
		((proc->prorettype != VOIDOID && proc->prorettype != TRIGGEROID) || proc->proretset))
		dql_error(DQL_NOWHERE, "limitation/not_supported",
				  errmsg("dql functions cannot return type %s", format_type_be(proc->prorettype)));
	if (proc->prorettype == TRIGGEROID && proc->pronargs > 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_FUNCTION_DEFINITION),
				errmsg("trigger functions cannot have declared arguments"),
				errhint("Their parameters are new, old and tg_op."));
	for (int i = 0; i < proc->pronargs; i++)
	{
		if (get_typtype(proc->proargtypes.values[i]) == TYPTYPE_PSEUDO)
			dql_error(DQL_NOWHERE, "limitation/not_supported",
					  errmsg("dql functions cannot take type %s",
							 format_type_be(proc->proargtypes.values[i])));
	}
}

static DqlSignature
read_signature(HeapTuple tuple)
{
	Form_pg_proc proc = (Form_pg_proc) GETSTRUCT(tuple);
	DqlSignature signature = {
		.oid = proc->oid, .schema = proc->pronamespace, .name = pstrdup(NameStr(proc->proname))};
	char **names;
	char *modes;
	int count = get_func_arg_info(tuple, &signature.arg_types, &names, &modes);

	signature.arg_names = palloc0(count * sizeof(char *));
	for (int i = 0; i < count; i++)
	{
		if (modes != NULL && (modes[i] == PROARGMODE_OUT || modes[i] == PROARGMODE_TABLE))
			continue;
		if (names != NULL && names[i][0] != '\0')
			signature.arg_names[signature.nargs] = names[i];
		signature.arg_types[signature.nargs++] = signature.arg_types[i];
	}
	return signature;
}

static DqlTarget
read_target(Form_pg_proc proc)
{
	DqlTarget target = {.type = proc->prorettype,
						.domain = get_typtype(proc->prorettype) == TYPTYPE_DOMAIN};

	if (target.type == VOIDOID || target.type == TRIGGEROID)
		return (DqlTarget){.kind = DQL_TARGET_NOTHING};
	if (dql_is_json(target.type) && !proc->proretset)
		return (DqlTarget){.kind = DQL_TARGET_JSON};

	target.composite = get_func_result_type(proc->oid, NULL, &target.desc) != TYPEFUNC_SCALAR;
	if (!target.composite)
	{
		target.column = get_func_result_name(proc->oid);
		target.desc = CreateTemplateTupleDesc(1);
		TupleDescInitEntry(target.desc, 1, NameStr(proc->proname), target.type, -1, 0);
	}
	target.kind = proc->proretset	 ? DQL_TARGET_ROWS
				  : target.composite ? DQL_TARGET_ROW
									 : DQL_TARGET_SCALAR;
	return target;
}

static char *
read_body(HeapTuple tuple)
{
	bool isnull;

	return TextDatumGetCString(SysCacheGetAttr(PROCOID, tuple, Anum_pg_proc_prosrc, &isnull));
}

/* Rows must not be built to one shape of their type and then be read by another. */
static void
lock_row_type(Oid relation)
{
	if (OidIsValid(relation))
		LockRelationOid(relation, AccessShareLock);
}

static void
read_header(void *arg)
{
	DqlFunction *function = arg;
	HeapTuple tuple = open_function(function->signature.oid);
	Form_pg_proc proc = (Form_pg_proc) GETSTRUCT(tuple);

	if (dql_is_holder(tuple))
		dql_error(DQL_NOWHERE, "limitation/not_supported",
				  errmsg("\"%s\" holds a definition and cannot be called", NameStr(proc->proname)));
	check_types(proc);
	function->is_trigger = proc->prorettype == TRIGGEROID;
	function->row_relation = typeOrDomainTypeRelid(proc->prorettype);
	lock_row_type(function->row_relation);
	dql_watch_relation(function->row_relation);
	dql_watch_type(proc->prorettype);

	function->signature = read_signature(tuple);
	function->target = read_target(proc);
	function->read_only = proc->provolatile != PROVOLATILE_VOLATILE;
	function->returns_jsonb = proc->prorettype == JSONBOID && !proc->proretset;
	function->body = read_body(tuple);
	ReleaseSysCache(tuple);
}

static DqlCached *
read_function(Oid oid, Oid table)
{
	DqlCached *cached = dql_cached_create();
	MemoryContext caller = MemoryContextSwitchTo(cached->context);
	DqlFunction *function = palloc0(sizeof(DqlFunction));

	function->signature.oid = oid;
	dql_with_watch(&function->watch, read_header, function);
	if (OidIsValid(table))
		dql_add_trigger_parameters(&function->signature, get_rel_type_id(table));
	cached->owner_data = function;
	cached->script = dql_parse_script(dql_source(function->body, (int) strlen(function->body)));
	MemoryContextSwitchTo(caller);
	return cached;
}

/* Replacing the function changes the catalogs, like anything else that it depends on. */
DqlCached *
dql_function_load(Oid oid, Oid table)
{
	DqlCacheKey key = {.function = oid, .hash = table};
	DqlCached *cached = dql_cache_find(key);
	DqlFunction *function = cached ? cached->owner_data : NULL;

	if (function != NULL)
		lock_row_type(function->row_relation);
	if (function == NULL || !dql_watch_holds(&function->watch))
	{
		cached = read_function(oid, table);
		dql_cache_add(cached, key);
	}
	return cached;
}

DqlRequest
dql_function_request(const DqlFunction *function)
{
	return (DqlRequest){.purpose = DQL_FOR_FUNCTION,
						.function = &function->signature,
						.read_only = function->read_only,
						.target = function->target};
}

/* For a function that returns record, the call gives the columns. */
static TupleDesc
columns_of_call(FunctionCallInfo fcinfo)
{
	TupleDesc desc;

	if (get_call_result_type(fcinfo, NULL, &desc) != TYPEFUNC_COMPOSITE)
		dql_error(DQL_NOWHERE, "validation/result",
				  errmsg("a function that returns record needs a column list"),
				  errhint("Call it in FROM, as in f(...) AS t(a integer, b text)."));
	return BlessTupleDesc(CreateTupleDescCopy(desc));
}

void
dql_return_rows(FunctionCallInfo fcinfo, DqlRequest *request)
{
	ReturnSetInfo *set = (ReturnSetInfo *) fcinfo->resultinfo;
	MemoryContext caller;

	if (set == NULL || !IsA(set, ReturnSetInfo) || !(set->allowedModes & SFRM_Materialize))
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("set-valued function called in context that cannot accept a set"));
	if (request->target.desc == NULL)
		request->target.desc = columns_of_call(fcinfo);

	caller = MemoryContextSwitchTo(set->econtext->ecxt_per_query_memory);
	set->returnMode = SFRM_Materialize;
	set->setDesc = CreateTupleDescCopy(request->target.desc);
	set->setResult = request->rows =
		tuplestore_begin_heap(set->allowedModes & SFRM_Materialize_Random, false, work_mem);
	MemoryContextSwitchTo(caller);
}

static Datum
row_of_nulls(FunctionCallInfo fcinfo)
{
	TupleDesc desc = columns_of_call(fcinfo);
	bool *nulls = palloc(desc->natts * sizeof(bool));

	memset(nulls, true, desc->natts * sizeof(bool));
	return HeapTupleGetDatum(heap_form_tuple(desc, palloc0(desc->natts * sizeof(Datum)), nulls));
}

static Datum
call_function(FunctionCallInfo fcinfo)
{
	DqlCached *cached = dql_function_load(fcinfo->flinfo->fn_oid, InvalidOid);
	const DqlFunction *function = cached->owner_data;
	DqlRequest request = dql_function_request(function);
	bool returns_jsonb = function->returns_jsonb;

	if (function->is_trigger)
		ereport(ERROR, errcode(ERRCODE_FEATURE_NOT_SUPPORTED),
				errmsg("trigger functions can only be called as triggers"));
	request.args = fcinfo->args;
	if (request.target.kind == DQL_TARGET_ROWS)
		dql_return_rows(fcinfo, &request);
	else if (request.target.kind == DQL_TARGET_ROW && request.target.desc == NULL)
		request.target.desc = columns_of_call(fcinfo);

	dql_run_cached(cached, &request);

	if (request.target.kind == DQL_TARGET_NOTHING)
		PG_RETURN_VOID();

	/* CALL takes no null in place of its output arguments. */
	if (request.value.isnull && fcinfo->context != NULL && IsA(fcinfo->context, CallContext))
		return row_of_nulls(fcinfo);
	if (request.value.isnull)
		PG_RETURN_NULL();
	if (returns_jsonb)
		return DirectFunctionCall1(jsonb_in,
								   CStringGetDatum(TextDatumGetCString(request.value.value)));
	return request.value.value;
}

PG_FUNCTION_INFO_V1(dql_call_handler);

Datum
dql_call_handler(PG_FUNCTION_ARGS)
{
	if (CALLED_AS_TRIGGER(fcinfo))
		PG_RETURN_POINTER(dql_run_trigger(fcinfo->flinfo->fn_oid, (TriggerData *) fcinfo->context));
	return call_function(fcinfo);
}

/* A trigger function's is only parsed: there is no table yet, to give new and old their type. */
void
dql_function_check(Oid oid)
{
	DqlCached *cached = read_function(oid, InvalidOid);
	const DqlFunction *function = cached->owner_data;
	DqlRequest request = dql_function_request(function);

	request.dry = true;
	if (!function->is_trigger)
		dql_run_script(cached->script, &request);
	MemoryContextDelete(cached->context);
}

PG_FUNCTION_INFO_V1(dql_validator);

Datum
dql_validator(PG_FUNCTION_ARGS)
{
	Oid oid = PG_GETARG_OID(0);
	HeapTuple tuple;
	bool is_holder;

	if (!CheckFunctionValidatorAccess(fcinfo->flinfo->fn_oid, oid))
		PG_RETURN_VOID();

	tuple = open_function(oid);
	is_holder = dql_is_holder(tuple);
	check_types((Form_pg_proc) GETSTRUCT(tuple));
	ReleaseSysCache(tuple);

	if (is_holder)
		dql_holder_attach(oid);
	else if (check_function_bodies)
		dql_function_check(oid);
	dql_attach_support(oid);
	PG_RETURN_VOID();
}
