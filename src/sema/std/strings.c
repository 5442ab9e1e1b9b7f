/*
 * strings.c
 *	  The standard library's functions of strings and bytes, and its conversions.
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "dql/sema/std_rows.h"

static DqlExpr *
own_function(const DqlUse *use)
{
	return dql_call_in("dql", use->builtin->sql_name, dql_std_signed_args(use), use->pos);
}

/* PostgreSQL's would cut a string that is too long already. */
static DqlExpr *
pad(const DqlUse *use)
{
	List *args = dql_std_signed_args(use);

	lsecond(args) = dql_choice(
		DQL_GREATEST, list_make2(lsecond(args), pg_call(use, "length", linitial(args))), use->pos);
	return dql_std_strictly(dql_call_in("pg_catalog", use->builtin->sql_name, args, use->pos),
							list_make1(dql_use_arg(use, 1)), use->pos);
}

/* An empty delimiter parts the characters, as a null one does in SQL. */
static DqlExpr *
split(const DqlUse *use)
{
	List *args = dql_std_signed_args(use);
	DqlExpr *delimiter = dql_choice(DQL_NULLIF, list_make2(lsecond(args), dql_text("")), use->pos);

	return dql_std_strictly(pg_call(use, "string_to_array", linitial(args), delimiter),
							list_make1(lsecond(args)), use->pos);
}

/* A group that took no part is an empty string. */
static DqlExpr *
matches(const DqlUse *use)
{
	List *args = dql_std_signed_args(use);
	DqlExpr *groups =
		use->builtin->flags & DQL_BUILTIN_SET
			? pg_call(use, "regexp_matches", lsecond(args), linitial(args), dql_text("g"))
			: pg_call(use, "regexp_match", lsecond(args), linitial(args));

	return pg_call(use, "array_replace", groups, dql_null(TEXTOID), dql_text(""));
}

static DqlExpr *
replace_matches(const DqlUse *use)
{
	List *args = dql_std_signed_args(use);

	return pg_call(use, "regexp_replace", lthird(args), linitial(args), lsecond(args),
				   dql_std_named(use, "flags", TEXTOID, ""));
}

/* With an empty format it is the plain form. */
static DqlExpr *
or_plain(const DqlUse *use, DqlExpr *formatted, DqlExpr *plain)
{
	if (dql_std_never_empty(dql_use_arg(use, 1)))
		return formatted;
	return dql_case(list_make1(dql_test(DQL_IS_NULL, dql_use_arg(use, 1))), list_make1(plain),
					formatted, use->pos);
}

static DqlExpr *
to_str(const DqlUse *use)
{
	DqlExpr *value = dql_std_known(dql_use_arg(use, 0), use->pos);
	DqlExpr *format = dql_std_arity(use) == 2 ? dql_std_arg(use, 1, TEXTOID) : NULL;
	DqlExpr *plain;

	if (type_is_array(value->type) && format != NULL)
		return dql_own(use->pos, "array_join", dql_std_arg(use, 0, TEXTARRAYOID), format);
	if (value->type == BYTEAOID && format == NULL)
		return pg_call(use, "convert_from", value, dql_string("UTF8", use->pos));
	if (value->type == JSONBOID)
	{
		plain = dql_cast(value, TEXTOID, -1, use->pos);
		return format ? or_plain(use, pg_call(use, "jsonb_pretty", value), plain) : plain;
	}
	plain = dql_std_cast(value, TEXTOID, use->pos);
	if (format == NULL)
		return plain;
	if (value->type == TIMESTAMPTZOID)
		value = dql_std_in_utc(value, use->pos);
	else if (value->type == DATEOID)
		value = dql_std_convert(value, TIMESTAMPOID);
	return or_plain(use, pg_call(use, "to_char", value, format), plain);
}

static DqlExpr *
to_number(const DqlUse *use)
{
	Oid type = dql_std_type(use->builtin->name + strlen("to_"));
	DqlExpr *text = dql_std_arg(use, 0, TEXTOID);

	if (dql_std_arity(use) == 1)
		return dql_std_cast(text, type, use->pos);
	return or_plain(
		use,
		dql_std_cast(pg_call(use, "to_number", text, dql_std_arg(use, 1, TEXTOID)), type, use->pos),
		dql_cast(text, type, -1, use->pos));
}

static DqlExpr *
to_bytes(const DqlUse *use)
{
	DqlExpr *value = dql_use_arg(use, 0);

	if (value->type == UUIDOID)
		return pg_call(use, "uuid_send", value);
	value = value->type == JSONBOID ? dql_cast(value, TEXTOID, -1, use->pos)
									: dql_std_arg(use, 0, TEXTOID);
	return pg_call(use, "convert_to", value, dql_string("UTF8", use->pos));
}

static DqlExpr *
to_uuid(const DqlUse *use)
{
	return dql_cast(pg_call(use, "encode", dql_std_arg(use, 0, BYTEAOID), dql_text("hex")), UUIDOID,
					-1, use->pos);
}

/* PostgreSQL breaks the lines. */
static DqlExpr *
encode_base64(const DqlUse *use)
{
	DqlExpr *lines = pg_call(use, "encode", dql_std_arg(use, 0, BYTEAOID), dql_text("base64"));

	return pg_call(use, "replace", lines, dql_text("\n"), dql_text(""));
}

static DqlExpr *
decode_base64(const DqlUse *use)
{
	return pg_call(use, "decode", dql_std_arg(use, 0, TEXTOID), dql_text("base64"));
}

#define SIGNED dql_std_by_signature

const DqlBuiltin dql_std_strings[] = {
	{"str_lower", STD, 1, 1, SIGNED, "lower", .signature = "s"},
	{"str_upper", STD, 1, 1, SIGNED, "upper", .signature = "s"},
	{"str_title", STD, 1, 1, SIGNED, "initcap", .signature = "s"},
	{"str_trim", STD, 1, 2, SIGNED, "btrim", .signature = "ss"},
	{"str_trim_start", STD, 1, 2, SIGNED, "ltrim", .signature = "ss"},
	{"str_trim_end", STD, 1, 2, SIGNED, "rtrim", .signature = "ss"},
	{"str_replace", STD, 3, 3, SIGNED, "replace", .signature = "sss"},
	{"re_test", STD, 2, 2, own_function, "re_test", .signature = "ss"},
	{"str_ltrim", STD, 1, 2, SIGNED, "ltrim", 0, YIELDS, "ss"},
	{"str_rtrim", STD, 1, 2, SIGNED, "rtrim", 0, YIELDS, "ss"},
	{"str_pad_start", STD, 2, 3, pad, "lpad", 0, YIELDS, "sis"},
	{"str_pad_end", STD, 2, 3, pad, "rpad", 0, YIELDS, "sis"},
	{"str_lpad", STD, 2, 3, pad, "lpad", 0, YIELDS, "sis"},
	{"str_rpad", STD, 2, 3, pad, "rpad", 0, YIELDS, "sis"},
	{"str_repeat", STD, 2, 2, SIGNED, "repeat", 0, YIELDS, "si"},
	{"str_reverse", STD, 1, 1, SIGNED, "reverse", 0, YIELDS, "s"},
	{"str_split", STD, 2, 2, split, NULL, 0, YIELDS, "ss"},
	{"re_match", STD, 2, 2, matches, NULL, 0, YIELDS | DQL_BUILTIN_PARTIAL, "ss"},
	{"re_match_all", STD, 2, 2, matches, NULL, 0, YIELDS | DQL_BUILTIN_SET, "ss"},
	{"re_replace", STD, 3, 3, replace_matches, NULL, 0, YIELDS, "sss", "flags"},
	{"bytes_get_bit", STD, 2, 2, SIGNED, "get_bit", 0, YIELDS, "bi"},
	{"enc::base64_encode", STD, 1, 1, encode_base64, .flags = YIELDS},
	{"enc::base64_decode", STD, 1, 1, decode_base64, .flags = YIELDS},
	{"to_str", STD, 1, 2, to_str, .flags = YIELDS},
	{"to_bytes", STD, 1, 1, to_bytes, .flags = YIELDS},
	{"to_uuid", STD, 1, 1, to_uuid, .flags = YIELDS},
	{"to_int16", STD, 1, 2, to_number, .flags = YIELDS},
	{"to_int32", STD, 1, 2, to_number, .flags = YIELDS},
	{"to_int64", STD, 1, 2, to_number, .flags = YIELDS},
	{"to_float32", STD, 1, 2, to_number, .flags = YIELDS},
	{"to_float64", STD, 1, 2, to_number, .flags = YIELDS},
	{"to_bigint", STD, 1, 2, to_number, .flags = YIELDS},
	{"to_decimal", STD, 1, 2, to_number, .flags = YIELDS},
	{"uuid_generate_v4", STD, 0, 0, SIGNED, "gen_random_uuid", .flags = DQL_BUILTIN_MUTABLE},
	{"uuid_generate_v1mc", STD, 0, 0, SIGNED, "gen_random_uuid", .flags = DQL_BUILTIN_MUTABLE},
	{NULL},
};
