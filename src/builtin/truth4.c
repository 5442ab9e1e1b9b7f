/*
 * truth4.c
 *	  The connectives and casts of dql.truth4.
 *
 * A value is two bits, told true and told false.  The type is an enum, so what is
 * stored is a label's oid, which differs from one database to the next.
 */
#include "postgres.h"

#include "catalog/pg_enum.h"
#include "catalog/pg_type.h"
#include "fmgr.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#define TOLD_TRUE 1
#define TOLD_FALSE 2
#define TRUTH_VALUES 4

static const char *const labels[TRUTH_VALUES] = {
	[0] = "can", [TOLD_TRUE] = "is", [TOLD_FALSE] = "not", [TOLD_TRUE | TOLD_FALSE] = "both"};

/* The oid of each label, by its bits. */
static const Oid *
label_oids(FunctionCallInfo fcinfo)
{
	FmgrInfo *function = fcinfo->flinfo;

	if (function->fn_extra == NULL)
	{
		Oid *oids = MemoryContextAlloc(function->fn_mcxt, sizeof(Oid) * TRUTH_VALUES);
		Oid type = GetSysCacheOid2(TYPENAMENSP, Anum_pg_type_oid, CStringGetDatum("truth4"),
								   ObjectIdGetDatum(get_func_namespace(function->fn_oid)));

		for (int bits = 0; bits < TRUTH_VALUES; bits++)
		{
			oids[bits] = GetSysCacheOid2(ENUMTYPOIDNAME, Anum_pg_enum_oid, ObjectIdGetDatum(type),
										 CStringGetDatum(labels[bits]));
			if (!OidIsValid(oids[bits]))
				ereport(ERROR, errcode(ERRCODE_UNDEFINED_OBJECT),
						errmsg("type dql.truth4 has lost its label \"%s\"", labels[bits]));
		}
		function->fn_extra = oids;
	}
	return function->fn_extra;
}

static int
argument(FunctionCallInfo fcinfo, int number)
{
	const Oid *oids = label_oids(fcinfo);

	for (int bits = 0; bits < TRUTH_VALUES; bits++)
		if (oids[bits] == PG_GETARG_OID(number))
			return bits;
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("a label that was added to type dql.truth4 is not a truth value"));
}

static Datum
result(FunctionCallInfo fcinfo, int bits)
{
	return ObjectIdGetDatum(label_oids(fcinfo)[bits]);
}

PG_FUNCTION_INFO_V1(dql_truth4_and);
Datum
dql_truth4_and(PG_FUNCTION_ARGS)
{
	int a = argument(fcinfo, 0);
	int b = argument(fcinfo, 1);

	return result(fcinfo, (a & b & TOLD_TRUE) | ((a | b) & TOLD_FALSE));
}

PG_FUNCTION_INFO_V1(dql_truth4_or);
Datum
dql_truth4_or(PG_FUNCTION_ARGS)
{
	int a = argument(fcinfo, 0);
	int b = argument(fcinfo, 1);

	return result(fcinfo, ((a | b) & TOLD_TRUE) | (a & b & TOLD_FALSE));
}

PG_FUNCTION_INFO_V1(dql_truth4_not);
Datum
dql_truth4_not(PG_FUNCTION_ARGS)
{
	int a = argument(fcinfo, 0);

	return result(fcinfo, (a & TOLD_TRUE ? TOLD_FALSE : 0) | (a & TOLD_FALSE ? TOLD_TRUE : 0));
}

PG_FUNCTION_INFO_V1(dql_truth4_join);
Datum
dql_truth4_join(PG_FUNCTION_ARGS)
{
	return result(fcinfo, argument(fcinfo, 0) | argument(fcinfo, 1));
}

PG_FUNCTION_INFO_V1(dql_truth4_meet);
Datum
dql_truth4_meet(PG_FUNCTION_ARGS)
{
	return result(fcinfo, argument(fcinfo, 0) & argument(fcinfo, 1));
}

PG_FUNCTION_INFO_V1(dql_truth4_of);
Datum
dql_truth4_of(PG_FUNCTION_ARGS)
{
	bool told_true = !PG_ARGISNULL(0) && PG_GETARG_BOOL(0);
	bool told_false = !PG_ARGISNULL(1) && PG_GETARG_BOOL(1);

	return result(fcinfo, (told_true ? TOLD_TRUE : 0) | (told_false ? TOLD_FALSE : 0));
}

PG_FUNCTION_INFO_V1(dql_truth4_from_boolean);
Datum
dql_truth4_from_boolean(PG_FUNCTION_ARGS)
{
	if (PG_ARGISNULL(0))
		return result(fcinfo, 0);
	return result(fcinfo, PG_GETARG_BOOL(0) ? TOLD_TRUE : TOLD_FALSE);
}

PG_FUNCTION_INFO_V1(dql_truth4_to_boolean);
Datum
dql_truth4_to_boolean(PG_FUNCTION_ARGS)
{
	int bits = argument(fcinfo, 0);

	if (bits != TOLD_TRUE && bits != TOLD_FALSE)
		PG_RETURN_NULL();
	PG_RETURN_BOOL(bits == TOLD_TRUE);
}
