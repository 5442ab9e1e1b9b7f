/*
 * cast.c
 *	  The standard library's casts: PostgreSQL's, but for time zones, ISO 8601 and JSON.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "parser/parse_coerce.h"
#include "utils/json.h"
#include "utils/lsyscache.h"

#include "dql/sema/std.h"
#include "dql/syntax/diagnostic.h"

static DqlExpr *cast_plainly(DqlExpr *expr, Oid type, DqlPos pos);

/* From datetime to local_datetime, or back. */
DqlExpr *
dql_std_in_utc(DqlExpr *expr, DqlPos pos)
{
	return dql_builtin(pos, "timezone", dql_text("UTC"), expr);
}

static DqlExpr *
json_text(DqlExpr *json, DqlPos pos)
{
	return dql_op("#>>", json, dql_const("{}", TEXTARRAYOID, pos), pos);
}

/* JSON has ISO 8601 whatever DateStyle is, and being mutable keeps these out of constraints. */
static DqlExpr *
iso_text(DqlExpr *expr, DqlPos pos)
{
	DqlCall duration = {"dql", "iso_duration", list_make1(expr)};

	if (expr->type == TIMESTAMPTZOID)
		return dql_op("||", iso_text(dql_std_in_utc(expr, pos), pos), dql_text("+00:00"), pos);
	if (expr->type != INTERVALOID)
		return json_text(dql_builtin(pos, "to_jsonb", expr), pos);

	/* Before ALTER EXTENSION UPDATE, it is written as IntervalStyle says. */
	return dql_call_fits(&duration) ? dql_call(&duration, pos) : dql_cast(expr, TEXTOID, -1, pos);
}

static bool
is_temporal(Oid type)
{
	return type == TIMESTAMPTZOID || type == TIMESTAMPOID || type == DATEOID || type == TIMEOID ||
		   type == INTERVALOID;
}

/* to_jsonb is not immutable, so a constraint could not use it. */
static DqlExpr *
json_string(DqlExpr *text, DqlPos pos)
{
	DqlExpr *pair;

	if (text->kind == DQL_EXPR_CONST && text->text != NULL)
	{
		StringInfo out = makeStringInfo();

		escape_json(out, text->text);
		return dql_const(out->data, JSONBOID, pos);
	}
	pair =
		dql_builtin(pos, "jsonb_object", dql_array(list_make2(dql_text(""), text), TEXTOID, pos));
	return dql_std_strictly(dql_op("->", pair, dql_text(""), pos), list_make1(text), pos);
}

/* One whose fields have no names is an array. */
static DqlExpr *
tuple_json(DqlExpr *tuple, DqlPos pos)
{
	List *values = dql_std_fields(tuple, pos);
	List *names = tuple->type == RECORDOID ? NIL : dql_property_names(dql_type_fields(tuple->type));
	ListCell *lc;

	foreach(lc, values)
		lfirst(lc) = dql_std_cast(lfirst(lc), JSONBOID, pos);
	return dql_std_strictly(names == NIL || strcmp(linitial(names), "0") == 0
								? dql_json_array(JSONBOID, values, pos)
								: dql_json_object(JSONBOID, names, values, pos),
							list_make1(tuple), pos);
}

static DqlExpr *
to_json(DqlExpr *expr, DqlPos pos)
{
	Oid from = expr->type;

	if (from == JSONOID)
		return dql_cast(expr, JSONBOID, -1, pos);
	if (from == BOOLOID || dql_std_is_number(from))
		return dql_cast(dql_cast(expr, TEXTOID, -1, pos), JSONBOID, -1, pos);
	if (dql_std_is_tuple(from))
		return tuple_json(expr, pos);
	if (from == TEXTOID || from == UUIDOID || is_temporal(from) || type_is_enum(from))
		return json_string(cast_plainly(expr, TEXTOID, pos), pos);
	return dql_builtin(pos, "to_jsonb", expr);
}

static DqlExpr *
from_json(DqlExpr *json, Oid type, DqlPos pos)
{
	if (type == BOOLOID || type == JSONOID || dql_std_is_number(type))
		return dql_cast(json, type, -1, pos);
	if (type_is_array(type))
		return dql_cast(dql_own(pos, "json_texts", json), type, -1, pos);
	return dql_cast(json_text(json, pos), type, -1, pos);
}

static DqlExpr *
cast_tuple(DqlExpr *tuple, Oid type, DqlPos pos)
{
	List *values = dql_std_fields(tuple, pos);
	List *fields = dql_type_fields(type);
	ListCell *value;
	ListCell *field;

	forboth(value, values, field, fields)
		lfirst(value) = dql_std_cast(lfirst(value), ((DqlProperty *) lfirst(field))->type, pos);
	return dql_std_strictly(dql_row(values, type, pos), values, pos);
}

/* In an immutable form, where PostgreSQL's own reads a setting for no good reason. */
static DqlExpr *
cast_plainly(DqlExpr *expr, Oid type, DqlPos pos)
{
	Oid from = expr->type;

	check_stack_depth();
	if (from == TEXTOID && type != JSONBOID && expr->kind == DQL_EXPR_CONST && expr->text != NULL)
		return dql_std_literal(expr->text, type, pos);
	if (dql_std_fits(expr, type))
		return dql_std_convert(expr, type);
	if (expr->kind == DQL_EXPR_ARRAY && type_is_array(type))
	{
		List *elements = NIL;
		ListCell *lc;

		foreach(lc, expr->args)
			elements = lappend(elements, cast_plainly(lfirst(lc), get_element_type(type), pos));
		return dql_array(elements, get_element_type(type), pos);
	}
	if (type == JSONBOID)
		return from == UNKNOWNOID ? dql_const("[]", JSONBOID, pos) : to_json(expr, pos);
	if (from == JSONBOID)
		return from_json(expr, type, pos);
	if (dql_std_is_tuple(from) && dql_std_is_tuple(type))
		return cast_tuple(expr, type, pos);
	if (type == TEXTOID && type_is_enum(from))
		return dql_own(pos, "enum_label", expr);
	if (type == TEXTOID && is_temporal(from))
		return iso_text(expr, pos);
	if (from == TIMESTAMPTZOID && (type == TIMESTAMPOID || type == DATEOID || type == TIMEOID))
		return dql_cast(dql_std_in_utc(expr, pos), type, -1, pos);
	if (type == TIMESTAMPTZOID && (from == TIMESTAMPOID || from == DATEOID))
		return dql_std_in_utc(dql_cast(expr, TIMESTAMPOID, -1, pos), pos);
	return dql_cast(dql_std_known(expr, pos), type, -1, pos);
}

DqlExpr *
dql_std_cast(DqlExpr *expr, Oid type, DqlPos pos)
{
	return dql_cast(cast_plainly(dql_std_plain(expr), dql_std_plain_type(type), pos), type, -1,
					pos);
}
