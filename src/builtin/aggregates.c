/*
 * aggregates.c
 *	  The aggregates that PostgreSQL lacks: any one row's value, and any type's extremes.
 */
#include "postgres.h"

#include "fmgr.h"
#include "utils/builtins.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

PG_FUNCTION_INFO_V1(dql_any_one_step);
PG_FUNCTION_INFO_V1(dql_any_one_final);
PG_FUNCTION_INFO_V1(dql_jsonb_smaller);
PG_FUNCTION_INFO_V1(dql_jsonb_larger);

/* The first row's value even if it is null, so that several columns come from one row. */
Datum
dql_any_one_step(PG_FUNCTION_ARGS)
{
	MemoryContext context;
	MemoryContext outer;
	NullableDatum *first;
	int16 length;
	bool by_value;

	if (!AggCheckCallContext(fcinfo, &context))
		elog(ERROR, "dql_any_one_step called in non-aggregate context");
	if (!PG_ARGISNULL(0))
		return PG_GETARG_DATUM(0);

	get_typlenbyval(get_fn_expr_argtype(fcinfo->flinfo, 1), &length, &by_value);
	outer = MemoryContextSwitchTo(context);
	first = palloc0(sizeof(NullableDatum));
	first->isnull = PG_ARGISNULL(1);
	if (!first->isnull)
		first->value = datumCopy(PG_GETARG_DATUM(1), by_value, length);
	MemoryContextSwitchTo(outer);
	PG_RETURN_POINTER(first);
}

Datum
dql_any_one_final(PG_FUNCTION_ARGS)
{
	const NullableDatum *first = PG_ARGISNULL(0) ? NULL : (NullableDatum *) PG_GETARG_POINTER(0);

	if (first == NULL || first->isnull)
		PG_RETURN_NULL();
	return first->value;
}

/* By the default order of the arguments' type. */
static int
compare_arguments(FunctionCallInfo fcinfo)
{
	TypeCacheEntry *type = fcinfo->flinfo->fn_extra;

	if (type == NULL)
	{
		Oid oid = get_fn_expr_argtype(fcinfo->flinfo, 0);

		type = lookup_type_cache(getBaseType(oid), TYPECACHE_CMP_PROC_FINFO);
		if (!OidIsValid(type->cmp_proc))
			ereport(ERROR, errcode(ERRCODE_UNDEFINED_FUNCTION),
					errmsg("could not identify a comparison function for type %s",
						   format_type_be(oid)));
		fcinfo->flinfo->fn_extra = type;
	}
	return DatumGetInt32(FunctionCall2Coll(&type->cmp_proc_finfo, PG_GET_COLLATION(),
										   PG_GETARG_DATUM(0), PG_GETARG_DATUM(1)));
}

/* These two serve every type, under the names that they were released with. */
Datum
dql_jsonb_smaller(PG_FUNCTION_ARGS)
{
	return PG_GETARG_DATUM(compare_arguments(fcinfo) <= 0 ? 0 : 1);
}

Datum
dql_jsonb_larger(PG_FUNCTION_ARGS)
{
	return PG_GETARG_DATUM(compare_arguments(fcinfo) >= 0 ? 0 : 1);
}
