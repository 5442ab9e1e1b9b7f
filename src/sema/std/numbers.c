/*
 * numbers.c
 *	  The standard library's functions of numbers.
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "dql/sema/std_rows.h"

/* An integer is round already, and PostgreSQL would make it a float. */
static DqlExpr *
rounded(const DqlUse *use)
{
	List *args = dql_std_signed_args(use);
	DqlExpr *value = linitial(args);
	const char *name = use->builtin->sql_name;

	if (list_length(args) == 2)
		return dql_std_convert(
			pg_call(use, name, dql_std_convert(value, NUMERICOID), lsecond(args)), value->type);
	return dql_is_integer(value->type) ? value : pg_call(use, name, value);
}

static DqlExpr *
logarithm(const DqlUse *use)
{
	return pg_call(use, "log", dql_std_named(use, "base", NUMERICOID, "10"),
				   dql_std_arg(use, 0, NUMERICOID));
}

static DqlExpr *
euler(const DqlUse *use)
{
	return pg_call(use, "exp", dql_const("1", FLOAT8OID, use->pos));
}

static DqlExpr *
count_bits(const DqlUse *use)
{
	DqlExpr *value = dql_use_arg(use, 0);

	if (dql_is_integer(value->type))
		value = pg_call(use, psprintf("int%dsend", get_typlen(value->type)), value);
	return pg_call(use, "bit_count", value);
}

#define SIGNED dql_std_by_signature

const DqlBuiltin dql_std_numbers[] = {
	{"round", STD, 1, 2, rounded, "round", .signature = "ni"},
	{"math::abs", STD, 1, 1, SIGNED, "abs", .signature = "n"},
	{"math::ceil", STD, 1, 1, rounded, "ceil", .signature = "n"},
	{"math::floor", STD, 1, 1, rounded, "floor", .signature = "n"},
	{"random", STD, 0, 0, SIGNED, "random", .flags = DQL_BUILTIN_MUTABLE},
	{"math::sqrt", STD, 1, 1, SIGNED, "sqrt", 0, YIELDS, "n"},
	{"math::exp", STD, 1, 1, SIGNED, "exp", 0, YIELDS, "n"},
	{"math::ln", STD, 1, 1, SIGNED, "ln", 0, YIELDS, "n"},
	{"math::lg", STD, 1, 1, SIGNED, "log10", 0, YIELDS, "n"},
	{"math::log", STD, 1, 1, logarithm, .flags = YIELDS, .named = "base"},
	{"math::e", STD, 0, 0, euler, .flags = YIELDS},
	{"math::pi", STD, 0, 0, SIGNED, "pi", .flags = YIELDS},
	{"math::sin", STD, 1, 1, SIGNED, "sin", 0, YIELDS, "f"},
	{"math::cos", STD, 1, 1, SIGNED, "cos", 0, YIELDS, "f"},
	{"math::tan", STD, 1, 1, SIGNED, "tan", 0, YIELDS, "f"},
	{"math::cot", STD, 1, 1, SIGNED, "cot", 0, YIELDS, "f"},
	{"math::asin", STD, 1, 1, SIGNED, "asin", 0, YIELDS, "f"},
	{"math::acos", STD, 1, 1, SIGNED, "acos", 0, YIELDS, "f"},
	{"math::atan", STD, 1, 1, SIGNED, "atan", 0, YIELDS, "f"},
	{"math::atan2", STD, 2, 2, SIGNED, "atan2", 0, YIELDS, "ff"},
	{"bit_and", STD, 2, 2, SIGNED, "&", 0, YIELDS, "nn"},
	{"bit_or", STD, 2, 2, SIGNED, "|", 0, YIELDS, "nn"},
	{"bit_xor", STD, 2, 2, SIGNED, "#", 0, YIELDS, "nn"},
	{"bit_not", STD, 1, 1, SIGNED, "~", 0, YIELDS, "n"},
	{"bit_lshift", STD, 2, 2, SIGNED, "<<", 0, YIELDS, "ni"},
	{"bit_rshift", STD, 2, 2, SIGNED, ">>", 0, YIELDS, "ni"},
	{"bit_count", STD, 1, 1, count_bits, .flags = YIELDS},
	{NULL},
};
