/*
 * enforce.c
 *	  dql.enforce, which makes a CHECK fail with a message of its own.
 */
#include "postgres.h"

#include "fmgr.h"
#include "nodes/makefuncs.h"
#include "nodes/supportnodes.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "dql/syntax/diagnostic.h"

/* The arguments of the two forms. */
enum
{
	ARG_TEST,
	ARG_MESSAGE,
	ARG_DETAIL,
	ARG_CONSTRAINT,
	ARG_COLUMN,
	ARG_TABLE,
	ARG_SCHEMA = ARG_COLUMN,
	ARG_DOMAIN = ARG_TABLE
};

PG_FUNCTION_INFO_V1(dql_enforce_table);
PG_FUNCTION_INFO_V1(dql_enforce_domain);
PG_FUNCTION_INFO_V1(dql_enforce_support);

static const char *
text_argument(FunctionCallInfo fcinfo, int number)
{
	return PG_ARGISNULL(number) ? NULL : text_to_cstring(PG_GETARG_TEXT_PP(number));
}

static int
errfield(int field, const char *value)
{
	return value ? err_generic_string(field, value) : 0;
}

static bool
passes(FunctionCallInfo fcinfo)
{
	return PG_ARGISNULL(ARG_TEST) || PG_GETARG_BOOL(ARG_TEST);
}

static void
pg_attribute_noreturn() fail(FunctionCallInfo fcinfo, const char *schema, const char *table,
							 const char *column, const char *domain)
{
	const char *message = text_argument(fcinfo, ARG_MESSAGE);
	const char *detail = text_argument(fcinfo, ARG_DETAIL);
	const char *constraint = text_argument(fcinfo, ARG_CONSTRAINT);

	dql_error_detail(DQL_NOWHERE, "runtime/constraint", NULL, detail,
					 errmsg_internal("%s", message ? message : ""),
					 errfield(PG_DIAG_CONSTRAINT_NAME, constraint),
					 errfield(PG_DIAG_SCHEMA_NAME, schema), errfield(PG_DIAG_TABLE_NAME, table),
					 errfield(PG_DIAG_COLUMN_NAME, column),
					 errfield(PG_DIAG_DATATYPE_NAME, domain));
}

Datum
dql_enforce_table(PG_FUNCTION_ARGS)
{
	Oid relid = PG_ARGISNULL(ARG_TABLE) ? InvalidOid : PG_GETARG_OID(ARG_TABLE);

	if (!passes(fcinfo))
		fail(fcinfo, get_namespace_name(get_rel_namespace(relid)), get_rel_name(relid),
			 text_argument(fcinfo, ARG_COLUMN), NULL);
	PG_RETURN_BOOL(true);
}

Datum
dql_enforce_domain(PG_FUNCTION_ARGS)
{
	if (!passes(fcinfo))
		fail(fcinfo, text_argument(fcinfo, ARG_SCHEMA), NULL, NULL,
			 text_argument(fcinfo, ARG_DOMAIN));
	PG_RETURN_BOOL(true);
}

/*
 * The planner turns enforce(test, ...) into
 *
 *		test IS NOT FALSE OR enforce(false, ...)
 *
 * so that a passing row neither makes the call nor computes its arguments.
 */
Datum
dql_enforce_support(PG_FUNCTION_ARGS)
{
	Node *request = (Node *) PG_GETARG_POINTER(0);
	BooleanTest *passed;
	FuncExpr *call;

	if (!IsA(request, SupportRequestSimplify))
		PG_RETURN_POINTER(NULL);
	call = ((SupportRequestSimplify *) request)->fcall;
	if (call->args == NIL || IsA(linitial(call->args), Const))
		PG_RETURN_POINTER(NULL);

	passed = makeNode(BooleanTest);
	passed->arg = linitial(call->args);
	passed->booltesttype = IS_NOT_FALSE;
	passed->location = -1;

	call = makeFuncExpr(call->funcid, call->funcresulttype, list_copy(call->args), call->funccollid,
						call->inputcollid, COERCE_EXPLICIT_CALL);
	linitial(call->args) = makeBoolConst(false, false);
	PG_RETURN_POINTER(makeBoolExpr(OR_EXPR, list_make2(passed, call), -1));
}
