/*
 * window.c
 *	  Binding a window.  The sign of a frame's bound gives its direction.
 */
#include "postgres.h"

#include "common/int.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/timestamp.h"

#include "dql/sema/binder.h"

static bool
is_numeral(const char *text)
{
	return text[strspn(text, "+-.0123456789eE")] == '\0';
}

static bool
is_negative_interval(const DqlExpr *constant)
{
	Interval zero = {0};
	Datum interval;
	DqlPlace place;

	dql_begin_place(&place, constant->pos);
	interval = DirectFunctionCall3(interval_in, CStringGetDatum(constant->text),
								   ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1));
	dql_end_place(&place);
	return DatumGetBool(DirectFunctionCall2(interval_lt, interval, IntervalPGetDatum(&zero)));
}

/* Works out +, - and * of whole numbers; false for anything else. */
static bool
whole_value(const DqlExpr *expr, int64 *value)
{
	int64 left = 0;
	int64 right;

	check_stack_depth();
	if (expr->kind == DQL_EXPR_CONST && expr->text != NULL && expr->type == INT4OID)
	{
		*value = pg_strtoint32(expr->text);
		return true;
	}
	if (expr->kind != DQL_EXPR_OP || !whole_value(llast(expr->args), &right) ||
		(list_length(expr->args) == 2 && !whole_value(linitial(expr->args), &left)))
		return false;
	if (strcmp(expr->text, "+") == 0)
		return !pg_add_s64_overflow(left, right, value);
	if (strcmp(expr->text, "-") == 0)
		return !pg_sub_s64_overflow(left, right, value);
	return strcmp(expr->text, "*") == 0 && !pg_mul_s64_overflow(left, right, value);
}

/* The opposite of a negative constant, such as 1 - 3, "-30 days" or "1 week ago"; else NULL. */
static DqlExpr *
magnitude(DqlExpr *offset, DqlFrameUnit unit)
{
	int64 value;

	if (offset->kind == DQL_EXPR_OP && whole_value(offset, &value))
		return value < 0 && value > PG_INT64_MIN ? dql_int(-value) : NULL;
	if (offset->kind == DQL_EXPR_OP && list_length(offset->args) == 1 &&
		strcmp(offset->text, "-") == 0)
		return linitial(offset->args);
	if (offset->kind != DQL_EXPR_CONST || offset->text == NULL)
		return NULL;

	if (offset->type != INTERVALOID && is_numeral(offset->text))
	{
		if (offset->text[0] != '-')
			return NULL;
		return offset->type == UNKNOWNOID ? dql_string(offset->text + 1, offset->pos)
										  : dql_number(offset->text + 1, offset->pos);
	}
	if (unit != DQL_FRAME_RANGE || (offset->type != UNKNOWNOID && offset->type != INTERVALOID) ||
		!is_negative_interval(offset))
		return NULL;
	return dql_op("-", NULL, dql_adapt(offset, INTERVALOID), offset->pos);
}

static DqlFrameBound
bind_bound(const DqlBinder *binder, DqlAstFrameBound bound, DqlFrameUnit unit)
{
	DqlExpr *offset = bound.offset != NULL ? dql_bind_expr(binder, bound.offset) : NULL;
	DqlExpr *opposite = offset != NULL ? magnitude(offset, unit) : NULL;

	if (opposite != NULL)
		return (DqlFrameBound){-bound.direction, opposite};
	return (DqlFrameBound){bound.direction, offset};
}

DqlWindow *
dql_bind_window(const DqlBinder *binder, const DqlAstWindow *over)
{
	DqlWindow *window = palloc(sizeof(DqlWindow));

	window->partition = dql_bind_exprs(binder, over->partition);
	window->order = dql_bind_sort_keys(binder, over->order);
	window->unit = over->unit;
	window->start = bind_bound(binder, over->start, over->unit);
	window->end = bind_bound(binder, over->end, over->unit);
	return window;
}
