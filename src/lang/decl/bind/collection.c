/*
 * collection.c
 *	  Lists and sets, as arrays or as relations, and going from one to the other.
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "dql/lang/decl/bind/match.h"
#include "dql/lang/decl/bind/rows.h"
#include "dql/sema/apply.h"

DeclValue *
dql_decl_packed_list(const DeclType *type, List *arrays, bool by_key)
{
	return dql_decl_copy(
		&(DeclValue){.sort = DECL_SORT_LIST, .type = type, .arrays = arrays, .by_key = by_key});
}

DeclValue *
dql_decl_set_of(DeclTuples *tuples, DeclValue *owner)
{
	return dql_decl_copy(&(DeclValue){
		.sort = DECL_SORT_LIST, .never_none = true, .tuples = tuples, .owner = owner, .set = true});
}

DeclValue *
dql_decl_query_list(DqlRel *rel, DeclValue *element, List *order)
{
	DeclTuples *tuples = palloc0(sizeof(DeclTuples));
	DeclValue *list = dql_decl_set_of(tuples, NULL);

	tuples->rel = dql_unordered(rel);
	tuples->values = list_make1(dql_decl_in_scope(element, NULL, false));
	list->order = order;
	list->set = false;
	return list;
}

DeclValue *
dql_decl_as_list(DeclScope *scope, DeclValue *value, DqlPos pos)
{
	if (value->sort == DECL_SORT_SCALAR)
	{
		DqlExpr *array = dql_settle(value->expr);
		Oid type = getBaseType(array->type);

		if (type_is_array(type))
			return dql_decl_packed_list(dql_decl_sql_type(type), list_make1(array), false);
		if (type == JSONBOID)
		{
			DeclType *json = dql_decl_list_type(dql_decl_sql_type(JSONBOID), pos);

			json->oid = JSONBOID;
			return dql_decl_packed_list(json, list_make1(array), false);
		}
	}
	if (value->sort != DECL_SORT_LIST)
		dql_error(pos, "validation/type",
				  errmsg("%s is not a collection", dql_decl_describe(value)));
	return value;
}

/* The same collection as a relation. */
DeclValue *
dql_decl_unnest(DeclScope *scope, DeclValue *list, DqlPos pos)
{
	const DeclType *type;
	DeclValue *element;
	DeclValue *unnested;
	DqlExpr *position;
	DqlRel *rel;
	List *columns;
	ListCell *cell;

	if (list->tuples)
		return list;

	type = list->type->element;
	rel = dql_function_scan(
		dql_builtin(pos, list->type->oid == JSONBOID ? "jsonb_array_elements" : "unnest",
					linitial(list->arrays)),
		NIL, true, "element");
	rel->literal = !(((DqlExpr *) linitial(list->arrays))->holds &
					 (DQL_HAS_COLUMN | DQL_HAS_PARAM | DQL_HAS_SUBQUERY));
	columns = dql_refs(rel->columns);
	position = llast(columns);
	columns = list_delete_last(columns);

	if (list->by_key)
	{
		for_each_from(cell, list->arrays, 1)
			columns =
				lappend(columns, dql_element(lfirst(cell), dql_cast(position, INT4OID, -1, pos)));
		element = dql_decl_entity(type->table, columns, NULL);
	}
	else if (list->type->oid != JSONBOID)
		element = dql_decl_gather(NULL, columns, type);
	else if (type->sort == DECL_SORT_SCALAR && type->oid == JSONBOID)
		element = dql_decl_scalar(linitial(columns));
	else
		element = dql_decl_unpack(NULL, dql_decl_from_json(linitial(columns), type->oid), type);

	unnested = dql_decl_query_list(rel, element,
								   list_make1(dql_sort_key(position, false, DQL_NULLS_LARGEST)));
	unnested->set = list->set;
	return unnested;
}

List *
dql_decl_sort_keys(DeclScope *scope, DeclValue *value, bool descending)
{
	List *keys = NIL;
	ListCell *cell;

	foreach(cell, dql_decl_sortable_identity(scope, value))
		if (((DqlExpr *) lfirst(cell))->kind != DQL_EXPR_CONST)
			keys = lappend(keys, dql_sort_key(lfirst(cell), descending, DQL_NULLS_LARGEST));
	return keys;
}

static List *
patterns_for(const DeclValue *list, DeclPattern *element)
{
	if (list->owner == NULL)
		return list_make1(element);
	return list_make2(dql_decl_pattern(list->owner, NULL, element->pos), element);
}

/* Join a row for each element to the scope, and return the element.  order may be NULL. */
DeclValue *
dql_decl_open(DeclScope *scope, DeclValue *list, List **order, DqlPos pos)
{
	DeclVariable *element = dql_decl_add_variable(NULL, (DqlName){"element", pos});

	list = dql_decl_unnest(scope, list, pos);
	if (!list->set)
	{
		dql_decl_join(scope, list->tuples->rel, NIL, pos);
		if (order)
			*order = list_concat(*order, list->order);
		return dql_decl_in_scope(linitial(list->tuples->values), scope, false);
	}

	dql_decl_require(scope, dql_decl_match(scope, list->tuples,
										   patterns_for(list, dql_decl_pattern(NULL, element, pos)),
										   false));
	if (order)
		*order = list_concat(*order, dql_decl_sort_keys(scope, element->value, false));
	return element->value;
}

/* The same collection packed, with entities as their keys where one array holds those. */
DeclValue *
dql_decl_pack_list(DeclScope *scope, DeclValue *list)
{
	DeclValue *packed;
	DeclType *type;
	DqlPos pos;

	if (list->arrays)
		return list;

	pos = list->tuples->rel->pos;
	type = dql_decl_type_of(list, pos);
	if (list_length(((DeclValue *) llast(list->tuples->values))->key) == 1)
	{
		DeclRows rows = {.scope = dql_decl_scope(scope->env, scope)};
		DeclValue *entity = dql_decl_open(rows.scope, list, &rows.order, pos);
		DqlRel *keys = dql_project(dql_decl_ordered_rel(&rows),
								   list_make1(dql_column("key", linitial(entity->key))));

		packed = dql_decl_packed_list(type, list_make1(dql_array_query(keys, pos)), true);
	}
	else
		packed =
			dql_decl_packed_list(type, list_make1(dql_decl_pack(scope, list, type, pos)), false);
	packed->never_none = true;
	return packed;
}

/* A collection of entities of this type, or of their keys, as an array of the keys. */
DqlExpr *
dql_decl_key_array(DeclScope *scope, DeclValue *list, const DqlTable *table, DqlPos pos)
{
	const DqlTable *own = dql_decl_type_of(list, pos)->element->table;

	if (own)
		dql_decl_check_comparable(own, table, pos);
	if (own && (!list->by_key || list->set))
		list = dql_decl_unnest(scope, list, pos);
	return linitial(dql_decl_pack_list(scope, list)->arrays);
}

/* Collections count from 1, even one that is kept as JSON; a jsonb value counts as in SQL. */
DeclValue *
dql_decl_element(DeclScope *scope, DeclValue *container, DqlExpr *index, DqlPos pos)
{
	DeclValue *list = container;
	const DeclType *type;
	List *parts = NIL;
	DqlExpr *element;
	ListCell *cell;

	if (container->sort != DECL_SORT_LIST)
		return dql_decl_scalar(
			dql_apply_subscript(dql_decl_operand(scope, container, pos), index, pos));

	list = dql_decl_pack_list(scope, list->set ? dql_decl_unnest(scope, list, pos) : list);
	type = list->type->element;
	if (list->type->oid == JSONBOID)
	{
		index = dql_cast(index, INT4OID, -1, pos);
		element = dql_op("->", linitial(list->arrays), dql_op("-", index, dql_int(1), pos), pos);
		element = dql_case(list_make1(dql_op(">", index, dql_int(0), pos)), list_make1(element),
						   NULL, pos);
		return dql_decl_unpack(scope, dql_decl_from_json(element, type->oid), type);
	}

	foreach(cell, list->arrays)
		parts = lappend(parts, dql_apply_subscript(lfirst(cell), index, pos));
	if (list->by_key)
		return dql_decl_entity(type->table, parts, scope->aggregates ? NULL : scope);
	return dql_decl_unpack(scope, linitial(parts), type);
}

/* SQL's IN: unknown where no element is the value, but one of them or the value is None. */
DqlExpr *
dql_decl_contains(DeclScope *scope, DeclValue *list, DeclValue *value, DqlPos pos)
{
	DeclScope *inner;
	DeclValue *element;
	DqlExpr *equal;
	DqlRel *rel;

	if (list->arrays && list->type->oid != JSONBOID)
	{
		const DeclType *type = list->type->element;

		if (type->sort == DECL_SORT_SCALAR)
			return dql_apply_in_array(&scope->binder, dql_decl_operand(scope, value, pos),
									  linitial(list->arrays), pos);
		if (list->by_key && list_length(list->arrays) == 1)
			return dql_any("=", linitial(dql_decl_as_entity(scope, value, type->table, pos)->key),
						   linitial(list->arrays), pos);
	}

	inner = dql_decl_scope(scope->env, scope);
	inner->as_set = true;
	element = dql_decl_open(inner, list, NULL, pos);
	equal = dql_decl_compare(inner, "=", value, element, pos);
	rel = dql_decl_rel(inner);

	/* NOT EXISTS can be an anti-join, and NOT IN cannot. */
	if (value->never_none && element->never_none)
		return dql_exists(dql_filter(rel, equal), pos);
	if (equal->kind == DQL_EXPR_OP && equal->schema == NULL)
		return dql_in_query(list_make1(linitial(equal->args)),
							dql_project(rel, list_make1(dql_column("value", lsecond(equal->args)))),
							pos);
	return dql_case(dql_list(dql_exists(dql_filter(rel, equal), pos),
							 dql_exists(dql_filter(rel, dql_test(DQL_IS_NULL, equal)), pos)),
					dql_list(dql_bool(true), dql_null(BOOLOID)), dql_bool(false), pos);
}
