/*
 * times.c
 *	  The standard library's functions of dates, times and durations.
 *
 * A datetime is taken apart in UTC, never in the session's time zone.
 */
#include "postgres.h"

#include "dql/sema/std_rows.h"

static DqlExpr *
local_value(const DqlUse *use)
{
	DqlExpr *value = dql_use_arg(use, 0);

	if (value->type == TIMESTAMPTZOID)
		return dql_std_in_utc(value, use->pos);
	if (value->type == DATEOID)
		return dql_std_convert(value, TIMESTAMPOID);
	if (value->type != TIMESTAMPOID && value->type != TIMEOID && value->type != INTERVALOID)
		dql_std_wrong_type(use, 0);
	return value;
}

/* PostgreSQL's word for a unit. */
static DqlExpr *
unit(const DqlUse *use)
{
	static const char *const words[][2] = {{"epochseconds", "epoch"},
										   {"midnightseconds", "epoch"},
										   {"totalseconds", "epoch"},
										   {"quarters", "quarter"}};
	DqlExpr *given = dql_std_arg(use, 1, TEXTOID);
	List *written = NIL;
	List *meant = NIL;

	for (size_t i = 0; i < lengthof(words); i++)
	{
		if (given->kind == DQL_EXPR_CONST && given->text && strcmp(given->text, words[i][0]) == 0)
			return dql_text(words[i][1]);
		written = lappend(written, dql_text(words[i][0]));
		meant = lappend(meant, dql_text(words[i][1]));
	}
	return given->kind == DQL_EXPR_CONST ? given
										 : dql_simple_case(given, written, meant, given, use->pos);
}

static DqlExpr *
get_part(const DqlUse *use)
{
	return pg_call(use, "date_part", unit(use), local_value(use));
}

static DqlExpr *
truncate_to(const DqlUse *use)
{
	DqlExpr *result = pg_call(use, "date_trunc", unit(use), local_value(use));

	return dql_use_arg(use, 0)->type == TIMESTAMPTZOID ? dql_std_in_utc(result, use->pos) : result;
}

static DqlExpr *
to_seconds(const DqlUse *use)
{
	return pg_call(use, "extract", dql_text("epoch"), dql_std_arg(use, 0, INTERVALOID));
}

/* Each function lists the units that it has. */
static DqlExpr *
make_duration(const DqlUse *use)
{
	static const char *const units[] = {"years", "months", "weeks", "days", "hours", "minutes"};
	DqlExpr *seconds = dql_const("0", FLOAT8OID, use->pos);
	List *args = NIL;

	for (size_t i = 0; i < lengthof(units); i++)
		args = lappend(args, dql_named_position(use->builtin, units[i]) >= 0
								 ? dql_std_named(use, units[i], INT4OID, "0")
								 : dql_int(0));
	if (dql_named_position(use->builtin, "seconds") >= 0)
	{
		seconds = dql_std_named(use, "seconds", FLOAT8OID, "0");
		if (dql_std_given(use, "microseconds") != NULL)
			seconds = dql_op("+", seconds,
							 dql_op("/", dql_std_named(use, "microseconds", FLOAT8OID, "0"),
									dql_const("1e6", FLOAT8OID, use->pos), use->pos),
							 use->pos);
	}
	return dql_call_in("pg_catalog", "make_interval", lappend(args, seconds), use->pos);
}

/* The first so many arguments are integers, but for seconds. */
static DqlExpr *
from_parts(const DqlUse *use, Oid type, int count)
{
	const char *maker = type == DATEOID	  ? "make_date"
						: type == TIMEOID ? "make_time"
										  : "make_timestamp";
	List *args = NIL;

	if (count != (type == TIMESTAMPOID ? 6 : 3))
		dql_error(use->pos, "validation/arity",
				  errmsg("function \"%s\" cannot take %d arguments", use->builtin->name,
						 dql_std_arity(use)));
	for (int i = 0; i < count; i++)
		args = lappend(
			args, dql_std_arg(use, i, i == count - 1 && type != DATEOID ? FLOAT8OID : INT4OID));
	return dql_call_in("pg_catalog", maker, args, use->pos);
}

/* From a string and perhaps a format, from a datetime and a zone, or from parts. */
static DqlExpr *
to_local(const DqlUse *use)
{
	Oid type = use->builtin->variant;
	DqlExpr *first = dql_use_arg(use, 0);
	DqlExpr *local;

	if (dql_std_arity(use) > 2)
		return from_parts(use, type, dql_std_arity(use));
	if (dql_std_arity(use) == 1)
		return dql_std_cast(dql_std_arg(use, 0, TEXTOID), type, use->pos);
	if (first->type == TIMESTAMPTZOID)
		local = pg_call(use, "timezone", dql_std_arg(use, 1, TEXTOID), first);
	else
		local = dql_own(use->pos, "parse_utc", dql_std_arg(use, 0, TEXTOID),
						dql_std_arg(use, 1, TEXTOID));
	return dql_cast(local, type, -1, use->pos);
}

/* Likewise, or from seconds since 1970. */
static DqlExpr *
to_datetime(const DqlUse *use)
{
	int count = dql_std_arity(use);
	DqlExpr *first = dql_use_arg(use, 0);

	if (count == 1 && dql_std_is_number(first->type))
		return pg_call(use, "to_timestamp", dql_std_convert(first, FLOAT8OID));
	if (count == 1)
		return dql_std_cast(dql_std_arg(use, 0, TEXTOID), TIMESTAMPTZOID, use->pos);
	if (count == 2 && first->type == TEXTOID)
		return dql_std_in_utc(dql_own(use->pos, "parse_utc", first, dql_std_arg(use, 1, TEXTOID)),
							  use->pos);
	return pg_call(use, "timezone", dql_std_arg(use, count - 1, TEXTOID),
				   count == 2 ? dql_std_arg(use, 0, TIMESTAMPOID)
							  : from_parts(use, TIMESTAMPOID, count - 1));
}

#define SIGNED dql_std_by_signature
#define MUTABLE DQL_BUILTIN_MUTABLE

const DqlBuiltin dql_std_times[] = {
	{"datetime_current", STD, 0, 0, SIGNED, "clock_timestamp", .flags = MUTABLE},
	{"datetime_of_statement", STD, 0, 0, SIGNED, "statement_timestamp", .flags = MUTABLE},
	{"datetime_of_transaction", STD, 0, 0, SIGNED, "now", .flags = MUTABLE},
	{"datetime_get", STD, 2, 2, get_part, .flags = YIELDS},
	{"duration_get", STD, 2, 2, get_part, .flags = YIELDS},
	{"cal::date_get", STD, 2, 2, get_part, .flags = YIELDS},
	{"cal::time_get", STD, 2, 2, get_part, .flags = YIELDS},
	{"datetime_truncate", STD, 2, 2, truncate_to, .flags = YIELDS},
	{"duration_truncate", STD, 2, 2, truncate_to, .flags = YIELDS},
	{"duration_to_seconds", STD, 1, 1, to_seconds, .flags = YIELDS},
	{"cal::duration_normalize_hours", STD, 1, 1, SIGNED, "justify_hours", 0, YIELDS, "v"},
	{"cal::duration_normalize_days", STD, 1, 1, SIGNED, "justify_days", 0, YIELDS, "v"},
	{"to_duration", STD, 0, 0, make_duration, .flags = YIELDS,
	 .named = "hours minutes seconds microseconds"},
	{"cal::to_relative_duration", STD, 0, 0, make_duration, .flags = YIELDS,
	 .named = "years months days hours minutes seconds microseconds"},
	{"cal::to_date_duration", STD, 0, 0, make_duration, .flags = YIELDS,
	 .named = "years months days"},
	{"to_datetime", STD, 1, 7, to_datetime, .flags = YIELDS},
	{"cal::to_local_datetime", STD, 1, 6, to_local, NULL, TIMESTAMPOID, YIELDS},
	{"cal::to_local_date", STD, 1, 3, to_local, NULL, DATEOID, YIELDS},
	{"cal::to_local_time", STD, 1, 3, to_local, NULL, TIMEOID, YIELDS},
	{NULL},
};
