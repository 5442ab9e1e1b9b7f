/*
 * container.c
 *	  Arrays, rows, and the one builder of JSON.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "dql/ir/node.h"
#include "dql/model/vector.h"
#include "dql/syntax/diagnostic.h"

/* PostgreSQL's arrays of arrays are just arrays with one more dimension. */
Oid
dql_array_type(Oid element, DqlPos pos)
{
	Oid array = get_promoted_array_type(element);

	if (!OidIsValid(array))
		dql_error(pos, "validation/type",
				  errmsg("type %s has no array type", format_type_be(element)));
	return array;
}

DqlExpr *
dql_array(List *elements, Oid element_type, DqlPos pos)
{
	List *args = NIL;
	ListCell *lc;

	if (!OidIsValid(element_type))
		element_type = elements ? dql_common_type(elements, "ARRAY", pos) : TEXTOID;
	foreach(lc, elements)
	{
		DqlExpr *element = lfirst(lc);

		args = lappend(args, element->type == element_type
								 ? element
								 : dql_cast(element, element_type, -1, element->pos));
	}
	return dql_make_expr((DqlExpr){.kind = DQL_EXPR_ARRAY,
								   .type = dql_array_type(element_type, pos),
								   .typmod = -1,
								   .pos = pos,
								   .args = args});
}

static DqlExpr *
make_subscript(DqlExpr *array, DqlExpr *first, DqlExpr *last)
{
	List *args = list_make2(dql_settle(array), dql_adapt(first, INT4OID));
	Oid type = getBaseType(((DqlExpr *) linitial(args))->type);
	Oid element = get_element_type(type);

	if (!OidIsValid(element))
		dql_error(array->pos, "validation/type",
				  errmsg("type %s is not an array", format_type_be(type)));
	if (last != NULL)
		args = lappend(args, dql_adapt(last, INT4OID));
	return dql_make_expr((DqlExpr){.kind = DQL_EXPR_ELEMENT,
								   .type = last ? type : element,
								   .typmod = array->typmod,
								   .args = args});
}

DqlExpr *
dql_element(DqlExpr *array, DqlExpr *index)
{
	return make_subscript(array, index, NULL);
}

DqlExpr *
dql_slice(DqlExpr *array, DqlExpr *first, DqlExpr *last)
{
	return make_subscript(array, first, last);
}

/* The attributes of a composite type that have not been dropped. */
static List *
attributes_of(Oid type, DqlPos pos)
{
	List *attributes = NIL;
	TupleDesc desc;

	if (type == RECORDOID || !type_is_rowtype(type))
		dql_error(pos, "validation/type",
				  errmsg("type %s has no named fields", format_type_be(type)));
	desc = lookup_rowtype_tupdesc_copy(getBaseType(type), -1);
	for (int i = 0; i < desc->natts; i++)
	{
		if (!TupleDescAttr(desc, i)->attisdropped)
			attributes = lappend(attributes, TupleDescAttr(desc, i));
	}
	return attributes;
}

DqlExpr *
dql_row(List *fields, Oid type, DqlPos pos)
{
	List *attributes = type == RECORDOID ? NIL : attributes_of(type, pos);
	List *args = NIL;
	ListCell *lc;

	if (type != RECORDOID && list_length(attributes) != list_length(fields))
		dql_error(pos, "validation/arity",
				  errmsg("type %s has %d fields, not %d", format_type_be(type),
						 list_length(attributes), list_length(fields)));
	foreach(lc, fields)
	{
		Form_pg_attribute attribute =
			attributes ? list_nth(attributes, foreach_current_index(lc)) : NULL;

		args = lappend(args, attribute ? dql_fit(lfirst(lc), attribute->atttypid)
									   : dql_settle(lfirst(lc)));
	}
	return dql_make_expr(
		(DqlExpr){.kind = DQL_EXPR_ROW, .type = type, .typmod = -1, .pos = pos, .args = args});
}

DqlExpr *
dql_field(DqlExpr *row, const char *name, DqlPos pos)
{
	ListCell *lc;

	foreach(lc, attributes_of(row->type, pos))
	{
		Form_pg_attribute attribute = lfirst(lc);

		if (strcmp(NameStr(attribute->attname), name) == 0)
			return dql_make_expr((DqlExpr){.kind = DQL_EXPR_FIELD,
										   .type = attribute->atttypid,
										   .typmod = attribute->atttypmod,
										   .pos = pos,
										   .args = list_make1(row),
										   .text = name});
	}
	dql_error(pos, "resolution/column_not_found",
			  errmsg("type %s has no field \"%s\"", format_type_be(row->type), name));
}

/* Two objects, or two arrays, as one.  json has no operator for it, but is text. */
static DqlExpr *
splice_json(DqlExpr *first, DqlExpr *second, DqlPos pos)
{
	DqlExpr *head;
	DqlExpr *tail;

	if (first->type == JSONBOID)
		return dql_op("||", first, second, pos);

	head = dql_builtin(pos, "left", dql_cast(first, TEXTOID, -1, pos), dql_int(-1));
	tail = dql_builtin(pos, "substr", dql_cast(second, TEXTOID, -1, pos), dql_int(2));
	return dql_cast(dql_builtin(pos, "concat", head, dql_string(",", pos), tail), JSONOID, -1, pos);
}

/* A call takes at most FUNC_MAX_ARGS arguments, so a wider value is built in halves. */
static DqlExpr *
build_json(const char *schema, const char *function, const List *args, DqlPos pos)
{
	int half = list_length(args) / 4 * 2;

	if (list_length(args) <= FUNC_MAX_ARGS)
		return dql_call_in(schema, function, list_copy(args), pos);
	return splice_json(build_json(schema, function, list_truncate(list_copy(args), half), pos),
					   build_json(schema, function, list_copy_tail(args, half), pos), pos);
}

/* PostgreSQL's builders make a string of a vector, and ours does not. */
static DqlExpr *
json_member(DqlExpr *value)
{
	DqlExpr *key;

	if (!dql_may_hold_vector(value->type))
		return value;
	key = dql_string("v", value->pos);
	return dql_builtin(value->pos, "json_object_field",
					   dql_call_in("dql", "build_object", list_make2(key, value), value->pos), key);
}

DqlExpr *
dql_json_object(Oid type, const List *keys, const List *values, DqlPos pos)
{
	List *args = NIL;
	ListCell *key;
	ListCell *value;

	forboth(key, keys, value, values)
		args = lappend(lappend(args, dql_string(lfirst(key), pos)),
					   type == JSONOID ? lfirst(value) : json_member(lfirst(value)));
	if (type == JSONOID && args != NIL)
		return build_json("dql", "build_object", args, pos);
	return build_json("pg_catalog", type == JSONOID ? "json_build_object" : "jsonb_build_object",
					  args, pos);
}

DqlExpr *
dql_json_array(Oid type, const List *values, DqlPos pos)
{
	List *args = NIL;
	ListCell *lc;

	foreach(lc, values)
		args = lappend(args, json_member(lfirst(lc)));
	return build_json("pg_catalog", type == JSONOID ? "json_build_array" : "jsonb_build_array",
					  args, pos);
}

DqlExpr *
dql_json_gather(Oid type, DqlExpr *value, List *order, DqlExpr *filter)
{
	DqlCall gather = {.schema = "pg_catalog",
					  .name = type == JSONOID ? "json_agg" : "jsonb_agg",
					  .args = list_make1(json_member(value)),
					  .filter = filter,
					  .order = order};

	return dql_choice(DQL_COALESCE,
					  dql_list(dql_call(&gather, value->pos), dql_string("[]", value->pos)),
					  value->pos);
}
