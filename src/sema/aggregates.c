/*
 * aggregates.c
 *	  The aggregates that are more than PostgreSQL's of the same name.
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "dql/sema/builtin.h"
#include "dql/sema/coerce.h"

static DqlExpr *
as_in_sql(const DqlUse *use, List *args)
{
	DqlCall call = use->call;

	call.args = args;
	return dql_apply_routine(use->binder, (DqlName){use->builtin->name, use->pos}, call);
}

/* count(distinct a, b) counts rows of values. */
static DqlExpr *
count(const DqlUse *use)
{
	List *args = use->call.args;

	if (use->call.distinct && list_length(args) > 1)
		args = list_make1(dql_row(args, RECORDOID, use->pos));
	else if (list_length(args) == 1)
		args = list_make1(dql_settle(linitial(args)));
	return as_in_sql(use, args);
}

static DqlExpr *
sum_or_zero(const DqlUse *use)
{
	DqlExpr *sum = as_in_sql(use, use->call.args);

	return dql_choice(DQL_COALESCE, dql_list(sum, dql_string("0", use->pos)), use->pos);
}

/* PostgreSQL would add reals in single precision, and average integers as numeric. */
static DqlExpr *
in_double(const DqlUse *use)
{
	DqlExpr *number = dql_use_arg(use, 0);
	DqlExpr *result;

	if (number->type == UNKNOWNOID || dql_base_type(number->type) == FLOAT4OID)
		number = dql_cast(number, FLOAT8OID, -1, use->pos);
	result = as_in_sql(use, list_make1(number));
	if (use->builtin->variant && result->type == NUMERICOID)
		return dql_cast(result, FLOAT8OID, -1, use->pos);
	return result;
}

DqlExpr *
dql_first_in_order(DqlExpr *value, List *order, DqlExpr *filter, DqlPos pos)
{
	DqlCall all = {"pg_catalog", "array_agg", list_make1(value), .filter = filter, .order = order};

	return dql_element(dql_call(&all, pos), dql_int(1));
}

/* Of a type that SQL sorts but has no min or max for: a uuid, a boolean, a range. */
static DqlExpr *
extreme_by_order(const DqlUse *use, DqlExpr *value)
{
	bool greatest = use->builtin->variant == DQL_GREATEST;
	DqlCall call = use->call;
	DqlExpr *present;

	call.args = list_make1(value);
	call.schema = value->type == BOOLOID ? "pg_catalog" : "dql";
	call.name = value->type != BOOLOID ? use->builtin->name : greatest ? "bool_or" : "bool_and";
	if (dql_call_fits(&call) || call.over != NULL)
		return dql_call(&call, use->pos);

	/* The extension is still at 0.1.0, whose dql.min and dql.max take only jsonb. */
	present = dql_and(dql_list(call.filter, dql_test(DQL_IS_NOT_NULL, value)));
	return dql_first_in_order(value, list_make1(dql_sort_key(value, greatest, DQL_NULLS_LARGEST)),
							  present, use->pos);
}

static DqlExpr *
extreme(const DqlUse *use)
{
	DqlName name = {use->builtin->name, use->pos};
	bool as_text = (use->binder->meanings & DQL_TEXT_EXTREMES) != 0;
	DqlExpr *value = dql_settle(dql_use_arg(use, 0));
	DqlCall call = {.args = list_make1(value)};

	if (list_length(use->call.args) > 1)
	{
		if (dql_routine_fits(use->binder, name, use->call))
			return as_in_sql(use, use->call.args);
		name.text = use->builtin->variant == DQL_GREATEST ? "greatest" : "least";
		return dql_apply_function(use->binder, name, use->call);
	}

	if (as_text && !dql_is_sortable(value->type))
		return as_in_sql(use, list_make1(dql_sortable(value)));
	if (!dql_is_sortable(value->type) ||
		(!dql_is_jsonb(value) && dql_routine_fits(use->binder, name, call)))
		return as_in_sql(use, call.args);

	value = extreme_by_order(use, dql_cast(value, dql_base_type(value->type), -1, use->pos));
	return as_text && value->type != BOOLOID ? dql_cast(value, TEXTOID, -1, use->pos) : value;
}

#define AGGREGATE DQL_BUILTIN_AGGREGATE
#define EXTREME (DQL_BUILTIN_AGGREGATE | DQL_BUILTIN_UNARY_GROUPS)

const DqlBuiltin dql_builtin_aggregates[] = {
	{"count", 0, 0, DQL_ANY_COUNT, count, .flags = AGGREGATE},
	{"sum", DQL_EMPTY_SUM_IS_ZERO, 1, 1, sum_or_zero, .flags = AGGREGATE},
	{"sum", DQL_DOUBLE_AGGREGATES, 1, 1, in_double, .flags = AGGREGATE},
	{"avg", DQL_DOUBLE_AGGREGATES, 1, 1, in_double, .variant = true, .flags = AGGREGATE},
	{"min", 0, 1, DQL_ANY_COUNT, extreme, .variant = DQL_LEAST, .flags = EXTREME},
	{"max", 0, 1, DQL_ANY_COUNT, extreme, .variant = DQL_GREATEST, .flags = EXTREME},
	{NULL},
};
