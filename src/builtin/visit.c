/*
 * visit.c
 *	  The check that a watched walk makes for each new row.
 */
#include "postgres.h"

#include "catalog/pg_type_d.h"
#include "fmgr.h"
#include "utils/array.h"
#include "utils/builtins.h"

#include "dql/compat.h"
#include "dql/syntax/diagnostic.h"
#include "dql/syntax/gates.h"

static bool
same_bytes(const text *a, const text *b)
{
	return VARSIZE_ANY_EXHDR(a) == VARSIZE_ANY_EXHDR(b) &&
		   memcmp(VARDATA_ANY(a), VARDATA_ANY(b), VARSIZE_ANY_EXHDR(a)) == 0;
}

PG_FUNCTION_INFO_V1(dql_visit);

Datum
dql_visit(PG_FUNCTION_ARGS)
{
	ArrayType *trail = PG_GETARG_ARRAYTYPE_P(0);
	text *place = PG_GETARG_TEXT_PP(1);
	Datum *places;
	int count;

	deconstruct_array(trail, TEXTOID, -1, false, TYPALIGN_INT, &places, NULL, &count);
	for (int i = 0; i < count; i++)
	{
		if (same_bytes((text *) DatumGetPointer(places[i]), place))
			dql_error(DQL_NOWHERE, "runtime/danger/unbounded",
					  errmsg("recursion \"%s\" has met a cycle in the data",
							 text_to_cstring(PG_GETARG_TEXT_PP(2))),
					  dql_errhint_gate(DQL_GATE_UNBOUNDED));
	}

	places = repalloc(places, (count + 1) * sizeof(Datum));
	places[count] = PointerGetDatum(place);
	PG_RETURN_ARRAYTYPE_P(construct_array(places, count + 1, TEXTOID, -1, false, TYPALIGN_INT));
}
