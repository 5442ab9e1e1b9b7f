/*
 * measure.c
 *	  How a recursive step moves the values that its filters bound.
 *
 * In "n < 5, m = n + 1" the measure is the first column, and in
 * "length(s || 'x') < 9, t = s || 'x'" it is that column's length.
 */
#include "postgres.h"

#include "dql/sema/measure.h"

/* What turns an expression of a step into one over the WITH query's own columns. */
typedef struct Translation
{
	const DqlCte *cte;
	const DqlRecursiveStep *step;
	bool after; /* from the row that the step makes, not the one it reads */
} Translation;

static bool
widens(const DqlExpr *cast)
{
	Oid from = ((DqlExpr *) linitial(cast->args))->type;

	if (cast->typmod >= 0)
		return false;
	return from == cast->type ||
		   (dql_is_integer(from) &&
			(dql_is_integer(cast->type) || cast->type == NUMERICOID || cast->type == FLOAT8OID));
}

static DqlExpr *
plain_value(DqlExpr *expr)
{
	for (;;)
	{
		if (expr->kind == DQL_EXPR_COLUMN && expr->column->expr != NULL)
			expr = expr->column->expr;
		else if (expr->kind == DQL_EXPR_CAST && widens(expr))
			expr = linitial(expr->args);
		else
			return expr;
	}
}

DqlExpr *
dql_step_output(const DqlRecursiveStep *step, int position)
{
	return plain_value(dql_ref(list_nth(step->rel->columns, position), DQL_NOWHERE));
}

bool
dql_is_finite(const DqlRecursiveStep *step, const DqlExpr *expr, const Bitmapset *growing)
{
	bool is_volatile = (expr->holds & DQL_HAS_VOLATILE) != 0;
	List *read = dql_add_ancestors(dql_expr_columns(NIL, expr), &is_volatile);

	for (int i = -1; (i = bms_next_member(growing, i)) >= 0;)
	{
		if (list_member_ptr(read, list_nth(step->self->columns, i)))
			return false;
	}
	return !is_volatile && !dql_reads_any(read, step->derived);
}

static DqlExpr *
to_own_column(DqlExpr *expr, void *arg)
{
	const Translation *translation = arg;
	const List *own = translation->cte->columns;
	DqlExpr *value = plain_value(expr);
	int position = translation->after ? -1 : dql_step_position(translation->step, value);

	if (!(expr->holds & DQL_HAS_COLUMN))
		return expr;
	for (int i = 0; translation->after && position < 0 && i < list_length(own); i++)
	{
		if (dql_expr_equal(value, dql_step_output(translation->step, i)))
			position = i;
	}
	return position >= 0 ? dql_ref(list_nth(own, position), expr->pos) : NULL;
}

/* NULL unless that one row decides the value. */
static DqlExpr *
as_measure(Translation *translation, DqlExpr *expr)
{
	DqlExpr *measure = dql_expr_rewrite(expr, to_own_column, translation);
	List *read = dql_expr_columns(NIL, measure);

	if (read == NIL || list_difference_ptr(read, translation->cte->columns) != NIL ||
		(measure->holds & DQL_HAS_VOLATILE))
		return NULL;
	return measure;
}

static bool
is_op(const DqlExpr *expr, const char *name)
{
	return expr->kind == DQL_EXPR_OP && list_length(expr->args) == 2 &&
		   strcmp(expr->text, name) == 0;
}

/* In "m = n * 2, m < 9" the measure is the new row's column, not twice the old one's. */
static List *
add_bounds(List *bounds, Translation *translation, DqlExpr *value, int direction)
{
	for (int after = 1; after >= 0; after--)
	{
		DqlBound *bound = palloc(sizeof(DqlBound));

		translation->after = after;
		*bound = (DqlBound){as_measure(translation, value), direction, after};
		if (bound->measure == NULL)
			continue;
		bounds = lappend(bounds, bound);
		if (bound->measure->kind == DQL_EXPR_COLUMN && plain_value(value)->kind != DQL_EXPR_COLUMN)
			break;
	}
	return bounds;
}

List *
dql_step_bounds(const DqlCte *cte, const DqlRecursiveStep *step, const Bitmapset *growing)
{
	Translation translation = {cte, step};
	List *bounds = NIL;
	ListCell *lc;

	foreach(lc, step->filters)
	{
		const DqlExpr *test = lfirst(lc);
		bool less = is_op(test, "<") || is_op(test, "<=");

		if (!less && !is_op(test, ">") && !is_op(test, ">="))
			continue;
		for (int side = 0; side < 2; side++)
		{
			DqlExpr *value = list_nth(test->args, side);

			if (!dql_is_finite(step, value, growing) &&
				dql_is_finite(step, list_nth(test->args, 1 - side), growing))
				bounds = add_bounds(bounds, &translation, value, less == (side == 0) ? 1 : -1);
		}
	}
	return bounds;
}

/* Is a number literal above, at or below the pivot?  False if it is no such literal. */
static bool
compare_literal(const DqlExpr *expr, double pivot, int *sign)
{
	if (expr->kind != DQL_EXPR_CONST || expr->variant != DQL_CONST_BARE)
		return false;
	*sign = (strtod(expr->text, NULL) > pivot) - (strtod(expr->text, NULL) < pivot);
	return true;
}

DqlTrend
dql_step_trend(const DqlRecursiveStep *step, int from, int to)
{
	const DqlExpr *next = dql_step_output(step, to);
	bool adds = is_op(next, "+") || is_op(next, "-");
	bool commutes = is_op(next, "+") || is_op(next, "*");
	int direction = commutes ? 1 : -1;

	if (!adds && !commutes && !is_op(next, "/"))
		return (DqlTrend){0};
	for (int side = 0; side < (commutes ? 2 : 1); side++)
	{
		int sign;

		if (dql_step_position(step, plain_value(list_nth(next->args, side))) != from)
			continue;
		if (compare_literal(plain_value(list_nth(next->args, 1 - side)), adds ? 0 : 1, &sign))
			return (DqlTrend){direction * sign, adds && sign != 0};
		return (DqlTrend){adds ? direction : 0};
	}
	return (DqlTrend){0};
}

int
dql_measure_position(const DqlCte *cte, const DqlExpr *measure)
{
	ListCell *lc;

	foreach(lc, cte->columns)
	{
		if (lfirst(lc) == measure->column)
			return foreach_current_index(lc);
	}
	return -1;
}
