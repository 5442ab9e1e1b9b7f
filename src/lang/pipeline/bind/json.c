/*
 * json.c
 *	  Paths into jsonb, and converting a jsonb value to the type of what it meets.
 */
#include "postgres.h"

#include "parser/parse_coerce.h"
#include "utils/lsyscache.h"

#include "dql/lang/pipeline/bind/nested.h"

static Oid
base_type(Oid type)
{
	return type < FirstNormalObjectId ? type : getBaseType(type);
}

static bool
is_json_type(Oid type)
{
	return dql_is_json(base_type(type));
}

bool
dql_pl_is_jsonb(const DqlExpr *value)
{
	return base_type(value->type) == JSONBOID;
}

DqlExpr *
dql_pl_to_jsonb(DqlExpr *value)
{
	return dql_pl_is_jsonb(value) ? value : dql_cast(value, JSONBOID, -1, value->pos);
}

DqlExpr *
dql_pl_from_json(DqlExpr *value, Oid type)
{
	DqlExpr *text;

	if (!dql_pl_is_jsonb(value) || is_json_type(type))
		return value;
	text = dql_op("#>>", value, dql_string("{}", value->pos), value->pos);
	return dql_cast(text, base_type(type), -1, value->pos);
}

DqlExpr *
dql_pl_as_text(DqlExpr *value)
{
	value = dql_pl_from_json(value, TEXTOID);
	return value->type == TEXTOID ? value : dql_cast(value, TEXTOID, -1, value->pos);
}

/* What jsonb becomes beside these values; InvalidOid if none of them decides. */
static Oid
type_beside(const List *values)
{
	Oid type = InvalidOid;
	ListCell *lc;

	foreach(lc, values)
	{
		const DqlExpr *value = lfirst(lc);

		if (value->type != UNKNOWNOID && !is_json_type(value->type))
			return TypeCategory(value->type) == TYPCATEGORY_NUMERIC ? NUMERICOID : value->type;
		if (value->type == UNKNOWNOID && (value->kind != DQL_EXPR_CONST || value->text != NULL))
			type = TEXTOID;
	}
	return type;
}

/* Values that are compared or chosen among.  The list is changed in place. */
List *
dql_pl_reconcile(List *values)
{
	bool any_jsonb = false;
	ListCell *lc;
	Oid type;

	foreach(lc, values)
		any_jsonb |= dql_pl_is_jsonb(lfirst(lc));
	if (!any_jsonb)
		return values;

	type = type_beside(values);
	foreach(lc, values)
	{
		DqlExpr *value = lfirst(lc);

		if (is_json_type(value->type))
			value = dql_pl_to_jsonb(value);
		lfirst(lc) = OidIsValid(type) ? dql_pl_from_json(value, type) : value;
	}
	return values;
}

/* JSON's null comes out as SQL's. */
DqlExpr *
dql_pl_extract(DqlExpr *value, const List *path, DqlPos pos)
{
	List *keys = NIL;
	ListCell *lc;

	value = dql_pl_to_jsonb(value);
	foreach(lc, path)
		keys = lappend(keys, dql_string(lfirst(lc), pos));
	if (keys != NIL)
		value = dql_op("#>", value, dql_array(keys, TEXTOID, pos), pos);
	return dql_choice(DQL_NULLIF, dql_list(value, dql_string("null", pos)), pos);
}
