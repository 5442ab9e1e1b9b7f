/*
 * frame.c
 *	  The bounds of a window's frame, whose signs give their directions.
 */
#include "postgres.h"

#include "utils/fmgrprotos.h"
#include "utils/timestamp.h"

#include "dql/lang/pipeline/bind/expr.h"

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

/* The opposite of a negative literal, such as -2, "-30 days" or "1 week ago"; else NULL. */
static DqlExpr *
magnitude(DqlExpr *offset, DqlFrameUnit unit)
{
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

DqlFrameBound
dql_pl_frame_bound(const PlEnv *env, PlBound bound, DqlFrameUnit unit)
{
	DqlExpr *offset = bound.offset != NULL ? dql_pl_expr(env, bound.offset) : NULL;
	DqlExpr *opposite = offset != NULL ? magnitude(offset, unit) : NULL;

	if (opposite != NULL)
		return (DqlFrameBound){-bound.direction, opposite};
	return (DqlFrameBound){bound.direction, offset};
}
