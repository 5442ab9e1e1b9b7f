/*
 * aggregate.c
 *	  The match notation's count, sum, avg, min and max.
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "dql/lang/match/bind/lower.h"
#include "dql/settings.h"

static void
require(bool holds, const MatchExpr *call, MatchClass class)
{
	if (!holds)
		dql_error_coded(
			call->pos, "validation/type", "T8",
			errmsg("cannot take the %s of %s", call->text, dql_match_class_name(class)));
}

/* PostgreSQL would add reals in single precision, and average integers as numeric. */
static DqlExpr *
lower_arithmetic(const MatchExpr *call, const MatchValue *arg)
{
	MatchClass class = dql_match_value_class(arg);
	DqlExpr *number = arg->expr;
	DqlExpr *result;

	require(class == MATCH_CLASS_NUMBER || class == MATCH_CLASS_ANY, call, class);
	if (class == MATCH_CLASS_ANY || getBaseType(number->type) == FLOAT4OID)
		number = dql_cast(number, FLOAT8OID, -1, call->pos);
	result = dql_builtin(call->pos, call->text, number);
	if (call->function == MATCH_AVG && result->type != FLOAT8OID)
		return dql_cast(result, FLOAT8OID, -1, call->pos);
	return result;
}

static DqlExpr *
lower_extreme(const MatchExpr *call, const MatchValue *arg)
{
	MatchClass class = dql_match_value_class(arg);
	DqlCall own = {.schema = "pg_catalog", .name = call->text};

	require(class <= MATCH_CLASS_DATETIME && class != MATCH_CLASS_BOOL, call, class);
	if (dql_portable && (class == MATCH_CLASS_DATE || class == MATCH_CLASS_DATETIME))
		dql_error_coded(
			call->pos, "validation/portable", "T8",
			errmsg("the %s of %s is not portable", call->text, dql_match_class_name(class)));

	/* A String such as a uuid has no min or max of its own. */
	own.args = list_make1(dql_settle(arg->expr));
	if (!dql_call_fits(&own))
		own.args = list_make1(dql_match_as_text(arg->expr));
	return dql_call(&own, call->pos);
}

MatchValue
dql_match_aggregate(MatchContext *cx, const MatchExpr *call)
{
	MatchValue result = {.syntax = call, .pos = call->pos};
	MatchValue arg;

	if (cx->in_pattern)
		dql_error_coded(call->pos, "validation/type", "T7",
						errmsg("cannot use aggregate %s in a filter", call->text));
	arg = dql_match_settle(cx, dql_match_expr(cx, linitial(call->args)));
	if (MatchIsAggregate(arg.syntax))
		dql_error_coded(arg.pos, "validation/type", "T8", errmsg("cannot nest aggregates"));

	if (call->function == MATCH_COUNT)
		result.expr = arg.expr == NULL ? dql_count_rows()
									   : dql_builtin(call->pos, "count", dql_settle(arg.expr));
	else if (call->function == MATCH_SUM || call->function == MATCH_AVG)
		result.expr = lower_arithmetic(call, &arg);
	else
		result.expr = lower_extreme(call, &arg);
	return result;
}
