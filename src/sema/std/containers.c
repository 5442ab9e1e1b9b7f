/*
 * containers.c
 *	  The standard library's functions of arrays, JSON and ranges.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "parser/parse_coerce.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "dql/sema/std_rows.h"

static const char *
arguments_of(const DqlUse *use)
{
	return psprintf("arguments of \"%s\"", use->builtin->name);
}

static DqlExpr *
length(const DqlUse *use)
{
	DqlExpr *value = dql_use_arg(use, 0);

	if (type_is_array(value->type))
		return dql_std_convert(pg_call(use, "cardinality", value), INT8OID);
	if (value->type != BYTEAOID)
		value = dql_std_arg(use, 0, TEXTOID);
	return dql_std_convert(pg_call(use, "length", value), INT8OID);
}

static bool
searches_array(const DqlUse *use)
{
	return type_is_array(dql_use_arg(use, 0)->type) || dql_use_arg(use, 0)->type == UNKNOWNOID;
}

/* The first argument, and then values for its elements, brought to one type. */
static List *
array_and_elements(const DqlUse *use, List *values)
{
	DqlExpr *array = dql_use_arg(use, 0);
	List *elements = NIL;
	Oid type;
	ListCell *lc;

	if (!searches_array(use))
		dql_std_wrong_type(use, 0);
	if (array->kind == DQL_EXPR_ARRAY)
		elements = list_copy(array->args);
	else if (array->type != UNKNOWNOID)
		elements = list_make1(dql_null(get_element_type(array->type)));
	else if (values == NIL)
		(void) dql_std_known(array, use->pos);
	type = dql_std_common_type(list_concat(elements, values), arguments_of(use), use->pos);
	if (type_is_array(type))
		dql_error(use->pos, "limitation/type", errmsg("an array of arrays is not supported"));
	foreach(lc, values)
		lfirst(lc) = dql_std_convert(lfirst(lc), type);
	return lcons(dql_std_convert(array, get_array_type(type)), values);
}

static List *
array_and_sought(const DqlUse *use)
{
	return array_and_elements(use, list_make1(dql_std_known(dql_use_arg(use, 1), use->pos)));
}

/* From 1, and 0 if absent. */
static DqlExpr *
place_in_string(const DqlUse *use)
{
	if (dql_use_arg(use, 0)->type == BYTEAOID)
		return pg_call(use, "position", dql_use_arg(use, 0), dql_std_arg(use, 1, BYTEAOID));
	return pg_call(use, "strpos", dql_std_arg(use, 0, TEXTOID), dql_std_arg(use, 1, TEXTOID));
}

static bool
is_range(const DqlExpr *value)
{
	return TypeCategory(value->type) == TYPCATEGORY_RANGE;
}

static Oid
range_element(Oid type)
{
	return get_range_subtype(type_is_multirange(type) ? get_multirange_range(type) : type);
}

static DqlExpr *
contains(const DqlUse *use)
{
	DqlExpr *whole = dql_use_arg(use, 0);
	DqlExpr *part = dql_use_arg(use, 1);
	List *args;
	DqlExpr *found;

	if (is_range(whole) && !is_range(part))
		part = dql_std_expect(part, range_element(whole->type), arguments_of(use), use->pos);
	if (is_range(whole) || whole->type == JSONBOID)
		return dql_op("@>", whole, is_range(whole) ? part : dql_std_arg(use, 1, JSONBOID),
					  use->pos);
	if (!searches_array(use))
		return dql_op(">", place_in_string(use), dql_int(0), use->pos);
	args = array_and_sought(use);
	found = dql_any("=", lsecond(args), linitial(args), use->pos);

	/* ANY is false for an array of no elements, and unknown if SQL has put a null in one. */
	if (((DqlExpr *) linitial(args))->kind == DQL_EXPR_ARRAY)
		return found;
	return dql_std_strictly(dql_test(DQL_IS_TRUE, found), args, use->pos);
}

/* As a plain list from 1, whatever bounds SQL has given it. */
static DqlExpr *
part_of(const DqlUse *use, DqlExpr *array, DqlExpr *first, DqlExpr *end)
{
	return dql_own(use->pos, "slice", array, first ? first : dql_int(0),
				   end ? end : dql_int(PG_INT32_MAX));
}

static DqlExpr *
find(const DqlUse *use)
{
	DqlPos pos = use->pos;
	DqlExpr *place;

	if (searches_array(use))
	{
		List *args = array_and_sought(use);

		place =
			pg_call(use, "array_position", part_of(use, linitial(args), NULL, NULL), lsecond(args));
		place = dql_std_strictly(dql_choice(DQL_COALESCE, list_make2(place, dql_int(0)), pos), args,
								 pos);
	}
	else
		place = place_in_string(use);
	return dql_std_convert(dql_op("-", place, dql_int(1), pos), INT8OID);
}

static DqlExpr *
array_join(const DqlUse *use)
{
	return dql_own(use->pos, "array_join", dql_std_arg(use, 0, TEXTARRAYOID),
				   dql_std_arg(use, 1, TEXTOID));
}

static DqlExpr *
or_default(const DqlUse *use, DqlExpr *value, const List *required)
{
	DqlExpr *otherwise = dql_std_given(use, "default");

	if (otherwise == NULL)
		return value;
	value = dql_choice(DQL_COALESCE,
					   dql_std_unify(list_make2(value, otherwise), arguments_of(use), use->pos),
					   use->pos);
	return dql_std_strictly(value, required, use->pos);
}

/* A negative index counts from the end; the result counts from 0. */
static DqlExpr *
position_in(const DqlUse *use, DqlExpr *array)
{
	DqlExpr *index = dql_std_arg(use, 1, INT4OID);
	DqlExpr *from_end = dql_op("+", pg_call(use, "cardinality", array), index, use->pos);

	return dql_case(list_make1(dql_op("<", index, dql_int(0), use->pos)), list_make1(from_end),
					index, use->pos);
}

static DqlExpr *
array_get(const DqlUse *use)
{
	DqlExpr *array = linitial(array_and_elements(use, NIL));
	DqlExpr *index = dql_op("+", position_in(use, array), dql_int(1), use->pos);

	return or_default(use, dql_element(part_of(use, array, NULL, NULL), index),
					  list_make2(array, dql_use_arg(use, 1)));
}

/* variant is how many elements the new one takes the place of. */
static DqlExpr *
array_splice(const DqlUse *use)
{
	DqlPos pos = use->pos;
	List *args = array_and_elements(use, list_make1(dql_use_arg(use, 2)));
	DqlExpr *array = linitial(args);
	DqlExpr *first = position_in(use, array);
	DqlExpr *end = dql_op("+", first, dql_int(use->builtin->variant), pos);
	DqlExpr *within = dql_own(pos, "strict_and", dql_op(">=", first, dql_int(0), pos),
							  dql_op("<=", end, pg_call(use, "cardinality", array), pos));
	DqlExpr *head = pg_call(use, "array_append", part_of(use, array, NULL, first), lsecond(args));
	DqlExpr *result = pg_call(use, "array_cat", head, part_of(use, array, end, NULL));

	within = dql_std_assert(within, "runtime/assertion", NULL, "array index is out of range", pos);
	return dql_std_strictly(dql_case(list_make1(within), list_make1(result), NULL, pos), args, pos);
}

static DqlExpr *
replace_elements(const DqlUse *use)
{
	List *args = array_and_elements(use, list_copy_tail(use->call.args, 1));

	return dql_std_strictly(dql_call_in("pg_catalog", "array_replace", args, use->pos), args,
							use->pos);
}

static DqlExpr *
fill(const DqlUse *use)
{
	DqlExpr *size = dql_use_arg(use, 1);
	List *given = list_make2(dql_std_known(dql_use_arg(use, 0), use->pos), size);

	size = type_is_array(size->type)
			   ? dql_std_convert(size, INT4ARRAYOID)
			   : dql_array(list_make1(dql_std_arg(use, 1, INT4OID)), INT4OID, use->pos);
	return dql_std_strictly(pg_call(use, "array_fill", linitial(given), size), given, use->pos);
}

static DqlExpr *
array_unpack(const DqlUse *use)
{
	return pg_call(use, "unnest", linitial(array_and_elements(use, NIL)));
}

static DqlExpr *
parse_json(const DqlUse *use)
{
	DqlExpr *text = dql_std_arg(use, 0, TEXTOID);

	if (text->kind == DQL_EXPR_CONST && text->text != NULL)
		return dql_std_literal(text->text, JSONBOID, use->pos);
	return dql_cast(text, JSONBOID, -1, use->pos);
}

static DqlExpr *
json_path(const DqlUse *use)
{
	List *keys = NIL;

	for (int i = 1; i < dql_std_arity(use); i++)
		keys = lappend(keys, dql_std_arg(use, i, TEXTOID));
	return dql_array(keys, TEXTOID, use->pos);
}

static DqlExpr *
json_get(const DqlUse *use)
{
	DqlExpr *json = dql_std_arg(use, 0, JSONBOID);

	return or_default(use, dql_op("#>", json, json_path(use), use->pos), list_make1(json));
}

static DqlExpr *
json_set(const DqlUse *use)
{
	return pg_call(use, "jsonb_set", dql_std_arg(use, 0, JSONBOID), json_path(use),
				   dql_std_named(use, "value", JSONBOID, NULL),
				   dql_std_named(use, "create_if_missing", BOOLOID, "true"));
}

static DqlExpr *
bracket(const DqlUse *use, const char *name, const char *otherwise, const char *closed,
		const char *open)
{
	DqlExpr *inclusive = dql_std_named(use, name, BOOLOID, otherwise);

	return dql_case(list_make1(inclusive), list_make1(dql_text(closed)), dql_text(open), use->pos);
}

/* An empty bound is no bound. */
static DqlExpr *
make_range(const DqlUse *use)
{
	DqlPos pos = use->pos;
	DqlExpr *upper = dql_std_arity(use) == 2 ? dql_use_arg(use, 1) : dql_null(UNKNOWNOID);
	List *bounds = dql_std_unify(list_make2(dql_use_arg(use, 0), upper), arguments_of(use), pos);
	Oid type = dql_std_range_type(((DqlExpr *) linitial(bounds))->type, false);
	DqlExpr *ends = dql_op("||", bracket(use, "inc_lower", "true", "[", "("),
						   bracket(use, "inc_upper", "false", "]", ")"), pos);
	DqlExpr *range;

	if (!OidIsValid(type))
		dql_std_wrong_type(use, 0);
	range = pg_call(use, dql_type_home(type).name, linitial(bounds), lsecond(bounds), ends);
	if (dql_std_given(use, "empty") == NULL)
		return range;
	return dql_case(list_make1(dql_std_named(use, "empty", BOOLOID, NULL)),
					list_make1(dql_const("empty", type, pos)), range, pos);
}

/* lower and upper would take a string too. */
static DqlExpr *
on_ranges(const DqlUse *use)
{
	for (int i = 0; i < dql_std_arity(use); i++)
	{
		if (!is_range(dql_use_arg(use, i)))
			dql_std_wrong_type(use, i);
	}
	return dql_std_by_signature(use);
}

static DqlExpr *
range_unpack(const DqlUse *use)
{
	DqlExpr *range = dql_use_arg(use, 0);
	DqlExpr *step = dql_std_arity(use) == 2 ? dql_std_arg(use, 1, INT4OID) : dql_int(1);

	if (range->type != INT4RANGEOID && range->type != INT8RANGEOID)
		dql_std_wrong_type(use, 0);
	return pg_call(use, "generate_series", pg_call(use, "lower", range),
				   dql_op("-", pg_call(use, "upper", range), dql_int(1), use->pos), step);
}

#define SIGNED dql_std_by_signature
#define PARTIAL DQL_BUILTIN_PARTIAL
#define SET DQL_BUILTIN_SET

const DqlBuiltin dql_std_containers[] = {
	{"len", STD, 1, 1, length},
	{"contains", STD, 2, 2, contains},
	{"find", STD, 2, 2, find},
	{"array_join", STD, 2, 2, array_join},
	{"to_json", STD, 1, 1, parse_json},
	{"json_typeof", STD, 1, 1, SIGNED, "jsonb_typeof", .signature = "j"},
	{"json_get", STD, 1, FUNC_MAX_ARGS, json_get, .flags = PARTIAL, .named = "default"},
	{"json_set", STD, 2, FUNC_MAX_ARGS, json_set, .flags = YIELDS,
	 .named = "value create_if_missing"},
	{"json_array_unpack", STD, 1, 1, SIGNED, "jsonb_array_elements", 0, YIELDS | SET, "j"},
	{"array_get", STD, 2, 2, array_get, .flags = YIELDS | PARTIAL, .named = "default"},
	{"array_set", STD, 3, 3, array_splice, NULL, 1, YIELDS},
	{"array_insert", STD, 3, 3, array_splice, NULL, 0, YIELDS},
	{"array_replace", STD, 3, 3, replace_elements, .flags = YIELDS},
	{"array_fill", STD, 2, 2, fill, .flags = YIELDS},
	{"array_unpack", STD, 1, 1, array_unpack, .flags = YIELDS | SET},
	{"range", STD, 1, 2, make_range, .flags = YIELDS, .named = "inc_lower inc_upper empty"},
	{"range_get_lower", STD, 1, 1, on_ranges, "lower", 0, YIELDS | PARTIAL, "*"},
	{"range_get_upper", STD, 1, 1, on_ranges, "upper", 0, YIELDS | PARTIAL, "*"},
	{"range_is_empty", STD, 1, 1, on_ranges, "isempty", 0, YIELDS, "*"},
	{"range_is_inclusive_lower", STD, 1, 1, on_ranges, "lower_inc", 0, YIELDS, "*"},
	{"range_is_inclusive_upper", STD, 1, 1, on_ranges, "upper_inc", 0, YIELDS, "*"},
	{"overlaps", STD, 2, 2, on_ranges, "&&", 0, YIELDS, "**"},
	{"adjacent", STD, 2, 2, on_ranges, "-|-", 0, YIELDS, "**"},
	{"strictly_below", STD, 2, 2, on_ranges, "<<", 0, YIELDS, "**"},
	{"strictly_above", STD, 2, 2, on_ranges, ">>", 0, YIELDS, "**"},
	{"bounded_above", STD, 2, 2, on_ranges, "&<", 0, YIELDS, "**"},
	{"bounded_below", STD, 2, 2, on_ranges, "&>", 0, YIELDS, "**"},
	{"range_unpack", STD, 1, 2, range_unpack, .flags = YIELDS | SET},
	{"multirange_unpack", STD, 1, 1, on_ranges, "unnest", 0, YIELDS | SET, "*"},
	{NULL},
};
