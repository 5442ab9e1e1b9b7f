/*
 * guards.c
 *	  Conditions that a query puts on itself: each is true, or raises an error.
 */
#include "postgres.h"

#include "fmgr.h"
#include "utils/builtins.h"

#include "dql/syntax/gates.h"
#include "dql/syntax/diagnostic.h"

PG_FUNCTION_INFO_V1(dql_require_nat);
Datum
dql_require_nat(PG_FUNCTION_ARGS)
{
	if (!PG_ARGISNULL(0) && PG_GETARG_BOOL(0))
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("parameter \"%s\" is a Nat, and cannot be negative",
					   PG_ARGISNULL(1) ? "" : text_to_cstring(PG_GETARG_TEXT_PP(1))));
	PG_RETURN_BOOL(true);
}

PG_FUNCTION_INFO_V1(dql_require_one);
Datum
dql_require_one(PG_FUNCTION_ARGS)
{
	if (PG_GETARG_INT64(0) > 1)
		dql_error(DQL_NOWHERE, "runtime/cardinality",
				  errmsg("%s has more than one value", text_to_cstring(PG_GETARG_TEXT_PP(1))));
	PG_RETURN_BOOL(true);
}

/* A null measure passes no bound, so its row is the last of its line. */
PG_FUNCTION_INFO_V1(dql_require_progress);
Datum
dql_require_progress(PG_FUNCTION_ARGS)
{
	if (!PG_ARGISNULL(0) && !PG_GETARG_BOOL(0))
		dql_error(DQL_NOWHERE, "runtime/danger/unbounded",
				  errmsg("a step of recursion \"%s\" does not move towards its bound",
						 PG_ARGISNULL(1) ? "" : text_to_cstring(PG_GETARG_TEXT_PP(1))),
				  dql_errhint_gate(DQL_GATE_UNBOUNDED));
	PG_RETURN_BOOL(true);
}

PG_FUNCTION_INFO_V1(dql_require);
Datum
dql_require(PG_FUNCTION_ARGS)
{
	/* A known identifier replaces the SQLSTATE with its own. */
	if (!PG_GETARG_BOOL(0))
		ereport(ERROR, errcode(ERRCODE_RAISE_EXCEPTION),
				dql_errid(text_to_cstring(PG_GETARG_TEXT_PP(1)), NULL, NULL),
				errmsg_internal("%s", text_to_cstring(PG_GETARG_TEXT_PP(2))));
	PG_RETURN_BOOL(true);
}
