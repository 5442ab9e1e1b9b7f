/*
 * exact.c
 *	  Comparing floats with integers that a double cannot hold.
 *
 * PostgreSQL rounds the integer to a double first.  Rounding can make two numbers
 * equal but never swap them, so its answer stands, with its indexes and joins,
 * and only a tie is looked at again.
 */
#include "postgres.h"

#include <float.h>

#include "dql/lang/match/bind/lower.h"

/* A list goes by its items. */
static const MatchTarget *
number_target(const MatchValue *value)
{
	const MatchTarget *target = dql_match_target(NULL, value->expr->type, value->expr->typmod);

	return target->element != NULL ? target->element : target;
}

static bool
is_float(const MatchValue *value)
{
	Oid base = number_target(value)->base;

	return base == FLOAT4OID || base == FLOAT8OID;
}

/* A numeric that may have a fraction is read as a double, or 0.1 would equal nothing. */
static bool
is_long_integer(const MatchValue *value)
{
	const MatchTarget *target = number_target(value);
	const MatchType *declared = value->param != NULL ? value->param->declared : NULL;

	if (value->syntax->kind == MATCH_EXPR_NUMBER && strlen(value->syntax->text) <= DBL_DIG)
		return false;
	return target->base == INT8OID ||
		   (target->base == NUMERICOID &&
			(target->whole || (declared != NULL && declared->scalar == MATCH_U64)));
}

static DqlExpr *
whole_value(DqlExpr *number)
{
	return dql_own(number->pos, "whole_value", dql_cast(number, FLOAT8OID, -1, number->pos));
}

/* A comparison of any two values of one class. */
DqlExpr *
dql_match_compare_exactly(const MatchValue *left, DqlName op, const MatchValue *right)
{
	DqlExpr *a = left->expr;
	DqlExpr *b = right->expr;
	DqlExpr *at_tie;
	DqlName or_equal = {op.text[0] == '<' ? "<=" : ">=", op.pos};

	if (is_float(left) && is_long_integer(right))
		at_tie = dql_match_operator(op, whole_value(a), b);
	else if (is_long_integer(left) && is_float(right))
		at_tie = dql_match_operator(op, a, whole_value(b));
	else
		return dql_match_operator(op, a, b);

	if (strcmp(op.text, "=") == 0)
		return dql_and(dql_list(dql_match_operator(op, a, b), at_tie));
	at_tie = dql_or(dql_list(dql_op("<>", a, b, op.pos), at_tie));
	if (strcmp(op.text, "!=") == 0)
		return at_tie;
	return dql_and(dql_list(dql_match_operator(or_equal, a, b), at_tie));
}

/* found is PostgreSQL's answer to whether the list holds the item. */
DqlExpr *
dql_match_contains_exactly(DqlExpr *found, const MatchValue *list, const MatchValue *item)
{
	DqlExpr *also = NULL;

	if (is_long_integer(list) && is_float(item))
		also = dql_any("=", whole_value(item->expr), list->expr, found->pos);
	else if (is_float(list) && is_long_integer(item))
		also = dql_op("=", whole_value(item->expr), item->expr, found->pos);
	return also != NULL ? dql_and(dql_list(found, also)) : found;
}
