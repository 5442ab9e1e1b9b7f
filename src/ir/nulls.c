/*
 * nulls.c
 *	  What cannot be null, and the cheapest way to write a null-safe comparison.
 *
 * PostgreSQL can neither index nor hash IS NOT DISTINCT FROM.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

#include "dql/ir/node.h"
#include "dql/ir/nulls.h"
#include "dql/ir/passes.h"

/* Where a condition stands; see dql_plan_null_safety. */
typedef struct Site
{
	const List *visible;
	int own;
	bool hashed;
} Site;

static bool
column_never_null(const DqlColumn *column, const List *visible)
{
	ListCell *lc;

	if (!column->not_null)
		return false;
	foreach(lc, visible)
	{
		const DqlRel *rel = lfirst(lc);

		if (list_member_ptr(rel->columns, column))
			return !list_member_ptr(rel->padded, column);
	}
	return false;
}

static int
count_never_null(const List *exprs, const List *visible)
{
	int count = 0;
	ListCell *lc;

	foreach(lc, exprs)
		count += dql_never_null(lfirst(lc), visible);
	return count;
}

static bool
is_number(Oid type)
{
	return dql_is_integer(type) || type == NUMERICOID || type == FLOAT4OID || type == FLOAT8OID;
}

bool
dql_never_null(const DqlExpr *expr, const List *visible)
{
	check_stack_depth();
	switch (expr->kind)
	{
		case DQL_EXPR_COLUMN:
			return column_never_null(expr->column, visible);
		case DQL_EXPR_CONST:
			return expr->text != NULL;
		case DQL_EXPR_PARAM:
			return expr->param->not_null;
		case DQL_EXPR_TEST:
		case DQL_EXPR_SAME:
		case DQL_EXPR_ARRAY:
			return true;
		case DQL_EXPR_SUBQUERY:
			return expr->variant == DQL_SUBQUERY_EXISTS || expr->variant == DQL_SUBQUERY_ARRAY;
		case DQL_EXPR_CALL:
			return expr->call->function == F_COUNT_ || expr->call->function == F_COUNT_ANY ||
				   expr->call->function == F_ROW_NUMBER;
		case DQL_EXPR_CHOICE:
			return expr->variant != DQL_NULLIF && count_never_null(expr->args, visible) > 0;
		case DQL_EXPR_OP:
		case DQL_EXPR_CAST:
			/* Arithmetic raises rather than give null; other types promise nothing. */
			return is_number(((DqlExpr *) linitial(expr->args))->type) && is_number(expr->type) &&
				   count_never_null(expr->args, visible) == list_length(expr->args);
		default:
			return false;
	}
}

/* Does expr read a column of the first n visible relations? */
static bool
reads_first(const DqlExpr *expr, const List *visible, int n)
{
	List *read = dql_expr_columns(NIL, expr);

	for (int i = 0; i < n; i++)
	{
		if (dql_reads_any(read, ((DqlRel *) list_nth(visible, i))->columns))
			return true;
	}
	return false;
}

/* Will the planner see the comparison as a join's, and so want to hash it? */
static bool
is_join_clause(const DqlExpr *left, const DqlExpr *right, const Site *site)
{
	if (!(left->holds & DQL_HAS_COLUMN) || !(right->holds & DQL_HAS_COLUMN))
		return false;
	return site->hashed || (reads_first(left, site->visible, site->own) &&
							reads_first(right, site->visible, site->own));
}

/* Arrays compare their nulls as equal, and hash.  NULL if the types do not allow it. */
static DqlExpr *
compare_as_arrays(DqlExpr *left, DqlExpr *right, DqlPos pos)
{
	Oid type = dql_common_type(list_make2(left, right), NULL, pos);

	if (!OidIsValid(type) || OidIsValid(get_base_element_type(type)) ||
		!OidIsValid(get_array_type(type)) || !dql_is_groupable(type))
		return NULL;
	if (left->type != right->type && !(is_number(left->type) && is_number(right->type)) &&
		type != TEXTOID && type != VARCHAROID)
		return NULL;
	return dql_op("=", dql_array(list_make1(left), type, pos),
				  dql_array(list_make1(right), type, pos), pos);
}

static DqlExpr *
plan_same(DqlExpr *same, const Site *site)
{
	DqlExpr *left = linitial(same->args);
	DqlExpr *right = lsecond(same->args);
	int known = count_never_null(same->args, site->visible);
	DqlExpr *arrays;

	if (same->variant)
		return known == 2 ? dql_op("<>", left, right, same->pos) : same;
	if (known > 0)
		return dql_op("=", left, right, same->pos);
	if (type_is_rowtype(left->type))
		return same;

	arrays = is_join_clause(left, right, site) ? compare_as_arrays(left, right, same->pos) : NULL;
	if (arrays != NULL)
		return arrays;

	/* An index can serve both arms, but each side is written twice. */
	if (same->holds & (DQL_HAS_VOLATILE | DQL_HAS_SUBQUERY))
		return same;
	return dql_or(
		dql_list(dql_op("=", left, right, same->pos),
				 dql_and(dql_list(dql_test(DQL_IS_NULL, left), dql_test(DQL_IS_NULL, right)))));
}

/* Only under AND and OR does null still count as false. */
static DqlExpr *
plan_condition(DqlExpr *expr, void *site)
{
	bool negated = expr->kind == DQL_EXPR_NOT;
	DqlExpr *split;

	if (expr->kind == DQL_EXPR_SAME)
		return plan_same(expr, site);

	/* Negated, its first test stands alone, and so becomes an anti-join. */
	split = dql_split_null_safe_exists(negated ? linitial(expr->args) : expr,
									   ((const Site *) site)->visible);
	if (split != NULL && negated)
		return dql_and(dql_list(dql_not(linitial(split->args)), dql_not(lsecond(split->args))));
	if (split != NULL)
		return split;
	return expr->kind == DQL_EXPR_AND || expr->kind == DQL_EXPR_OR ? NULL : expr;
}

DqlExpr *
dql_plan_null_safety(DqlExpr *condition, const List *visible, int own, bool hashed)
{
	Site site = {visible, own, hashed};

	return dql_expr_rewrite(condition, plan_condition, &site);
}
