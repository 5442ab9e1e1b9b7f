/*
 * numbers.c
 *	  What comparing a float with a large integer exactly needs.
 */
#include "postgres.h"

#include "utils/fmgrprotos.h"

PG_FUNCTION_INFO_V1(dql_whole_value);

/* PostgreSQL's own cast to numeric keeps only 15 digits. */
Datum
dql_whole_value(PG_FUNCTION_ARGS)
{
	return DirectFunctionCall3(numeric_in, CStringGetDatum(psprintf("%.0f", PG_GETARG_FLOAT8(0))),
							   ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1));
}
