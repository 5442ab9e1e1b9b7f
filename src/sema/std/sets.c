/*
 * sets.c
 *	  The standard library's aggregates and assertions.
 */
#include "postgres.h"

#include "catalog/pg_namespace_d.h"

#include "dql/sema/std_rows.h"

static DqlExpr *
or_else(DqlExpr *value, const char *otherwise, DqlPos pos)
{
	return dql_choice(DQL_COALESCE, list_make2(value, dql_const(otherwise, value->type, pos)), pos);
}

/* total is the sum, or the only one, of values of the type. */
static DqlExpr *
finish_sum(DqlExpr *total, Oid type, DqlPos pos)
{
	return or_else(dql_std_convert(total, dql_is_integer(type) ? INT8OID : type), "0", pos);
}

static void
check_summable(Oid type, DqlPos pos)
{
	if (!dql_std_is_number(type) && type != INTERVALOID)
		dql_error(pos, "validation/type", errmsg("cannot sum %s", dql_std_type_label(type)));
}

DqlExpr *
dql_std_aggregate_one(const char *name, DqlExpr *value, DqlPos pos)
{
	if (strcmp(name, "count") == 0)
		return dql_std_convert(dql_cast(dql_test(DQL_IS_NOT_NULL, value), INT4OID, -1, pos),
							   INT8OID);
	if (strcmp(name, "min") == 0 || strcmp(name, "max") == 0)
		return value;
	if (strcmp(name, "sum") != 0)
		return NULL;
	check_summable(value->type, pos);
	return finish_sum(value, value->type, pos);
}

static DqlExpr *
sum(const DqlUse *use)
{
	DqlExpr *value = dql_use_arg(use, 0);

	check_summable(value->type, use->pos);
	return finish_sum(pg_call(use, "sum", value), value->type, use->pos);
}

/* The common row knows the types that have an order but no such aggregate. */
static DqlExpr *
extreme(const DqlUse *use)
{
	DqlExpr *value = dql_use_arg(use, 0);
	DqlBinder plain = {.schemas = list_make1_oid(PG_CATALOG_NAMESPACE)};

	if (value->type == TEXTOID)
		value = dql_collate(value, "C");
	return dql_apply_function(&plain, (DqlName){use->builtin->name, use->pos},
							  (DqlCall){.args = list_make1(value)});
}

static DqlExpr *
quantifier(const DqlUse *use)
{
	return or_else(pg_call(use, use->builtin->sql_name, dql_std_arg(use, 0, BOOLOID)),
				   use->builtin->variant ? "true" : "false", use->pos);
}

static DqlExpr *
statistic(const DqlUse *use)
{
	Oid type = dql_use_arg(use, 0)->type == NUMERICOID ? NUMERICOID : FLOAT8OID;

	return pg_call(use, use->builtin->sql_name, dql_std_arg(use, 0, type));
}

DqlExpr *
dql_std_assert(DqlExpr *condition, const char *id, DqlExpr *message, const char *otherwise,
			   DqlPos pos)
{
	DqlExpr *text = dql_text(otherwise);

	if (message != NULL)
		text =
			dql_choice(DQL_COALESCE,
					   list_make2(dql_std_expect(message, TEXTOID, "a message", pos), text), pos);
	return dql_own(pos, "require", condition, dql_text(id), text);
}

static DqlExpr *
assertion(const DqlUse *use)
{
	return dql_std_assert(dql_std_arg(use, 0, BOOLOID), "runtime/assertion",
						  dql_std_given(use, "message"), "assertion failed", use->pos);
}

#define AGGREGATE DQL_BUILTIN_AGGREGATE
#define TOTAL (DQL_BUILTIN_AGGREGATE | DQL_BUILTIN_TOTAL)

/* Those with no builder work on a whole set, and so are the notation's to bind. */
const DqlBuiltin dql_std_sets[] = {
	{"count", STD, 1, 1, dql_std_by_signature, "count", 0, TOTAL, "*"},
	{"sum", STD, 1, 1, sum, .flags = TOTAL},
	{"min", STD, 1, 1, extreme, .flags = AGGREGATE},
	{"max", STD, 1, 1, extreme, .flags = AGGREGATE},
	{"any", STD, 1, 1, quantifier, "bool_or", false, TOTAL | YIELDS},
	{"all", STD, 1, 1, quantifier, "bool_and", true, TOTAL | YIELDS},
	{"math::mean", STD, 1, 1, statistic, "avg", 0, AGGREGATE | YIELDS},
	{"math::stddev", STD, 1, 1, statistic, "stddev_samp", 0, AGGREGATE | YIELDS},
	{"math::stddev_pop", STD, 1, 1, statistic, "stddev_pop", 0, AGGREGATE | YIELDS},
	{"math::var", STD, 1, 1, statistic, "var_samp", 0, AGGREGATE | YIELDS},
	{"math::var_pop", STD, 1, 1, statistic, "var_pop", 0, AGGREGATE | YIELDS},
	{"assert", STD, 1, 1, assertion, .flags = YIELDS | DQL_BUILTIN_MUTABLE, .named = "message"},
	{"array_agg", STD, 1, 1, .flags = TOTAL | YIELDS},
	{"enumerate", STD, 1, 1, .flags = AGGREGATE | YIELDS},
	{"assert_single", STD, 1, 1, .flags = AGGREGATE | YIELDS, .named = "message"},
	{"assert_exists", STD, 1, 1, .flags = TOTAL | YIELDS, .named = "message"},
	{"assert_distinct", STD, 1, 1, .flags = AGGREGATE | YIELDS, .named = "message"},
	{NULL},
};
