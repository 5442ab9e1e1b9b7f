/*
 * pack.c
 *	  Converting a value to a type as SQL values, and reading it back.
 *
 * Packing gives one SQL value, and spreading one for each column of an entity or
 * a struct.  Unpacking and gathering undo them.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "parser/parse_coerce.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "dql/lang/decl/bind/rows.h"
#include "dql/syntax/names.h"

static void
pg_attribute_noreturn() report_misfit(const DeclValue *value, const DeclType *type, DqlPos pos)
{
	const char *wanted = psprintf("type %s", format_type_be(type->oid));

	if (type->sort == DECL_SORT_LIST)
		wanted = "a collection";
	else if (type->sort == DECL_SORT_STRUCT && type->oid == JSONBOID)
		wanted = "a struct";
	dql_error(pos, "validation/type",
			  errmsg("%s stands where %s is declared", dql_decl_describe(value), wanted));
}

/* As on assignment where that is possible, since an explicit cast cuts a long string short. */
DqlExpr *
dql_decl_convert(DqlExpr *expr, Oid type, DqlPos pos)
{
	DqlExpr *assigned = dql_assign(expr, type, -1);

	return assigned ? assigned : dql_cast(expr, type, -1, pos);
}

/* Unknown is false as a Bool and can as a Truth4; as an Option of either it stays None. */
static DqlExpr *
pack_truth(DeclValue *value, const DeclType *type, DqlPos pos)
{
	DqlExpr *expr = dql_adapt(value->expr, type->oid);

	if (type->oid == BOOLOID && !type->optional)
		return dql_truth_test(value->truth ? *value->truth : dql_truth_of(expr, DQL_K3_OPEN),
							  DQL_TRUTH_IS);
	if (getBaseType(expr->type) != BOOLOID && !type->optional && !value->truth)
		expr = dql_choice(DQL_COALESCE, dql_list(expr, dql_truth_const(DQL_TRUTH_CAN)), pos);
	return dql_cast(expr, type->oid, -1, pos);
}

static DqlExpr *
pack_scalar(DeclScope *scope, DeclValue *value, const DeclType *type, DqlPos pos)
{
	DqlExpr *expr = value->expr;

	if (value->sort != DECL_SORT_SCALAR)
		expr = dql_decl_pack(scope, value, dql_decl_type_of(value, pos), pos);
	expr = dql_adapt(expr, type->oid);
	if (expr->type == type->oid && type->optional)
		return expr;
	if (get_typtype(type->oid) != TYPTYPE_DOMAIN && dql_is_truth_type(type->oid) &&
		dql_is_truth_type(expr->type))
		return pack_truth(value, type, pos);

	expr = TypeCategory(expr->type) == TypeCategory(type->oid) ? dql_assign(expr, type->oid, -1)
															   : NULL;
	if (expr == NULL)
		report_misfit(value, type, pos);
	return expr;
}

static DqlExpr *
unless_none(DeclValue *value, DqlExpr *packed, DqlPos pos)
{
	DqlExpr *present = dql_decl_present(value);

	return present ? dql_case(list_make1(present), list_make1(packed), NULL, pos) : packed;
}

/* An entity or a struct, which a scalar of a composite type may be. */
static DeclValue *
as_record(DeclScope *scope, DeclValue *value, const DeclType *type, DqlPos pos)
{
	DeclValue *record = value;

	if (value->sort == DECL_SORT_SCALAR)
		record = dql_decl_unpack(scope, value->expr, dql_decl_sql_type(value->expr->type));
	if (record->sort == DECL_SORT_ENTITY && type->table && record->table->oid != type->table->oid &&
		dql_table_is_a(record->table, type->table))
		return record;
	if (record->sort != type->sort || (type->table && record->table->oid != type->table->oid))
		report_misfit(value, type, pos);
	return record;
}

static List *
spread_struct(DeclScope *scope, DeclValue *record, const DeclType *type, DqlPos pos)
{
	List *unused = list_copy(record->labels);
	List *exprs = NIL;
	ListCell *label;
	ListCell *cell;

	foreach(label, type->labels)
	{
		DqlLookup lookup = dql_lookup_start((DqlName){lfirst(label), pos});
		const DeclType *wanted = list_nth(type->fields, list_length(exprs));
		DeclValue *field;
		ListCell *found;

		foreach(cell, record->labels)
			dql_lookup_offer(&lookup, lfirst(cell), cell);
		found = dql_lookup_finish(&lookup, "field");
		if (found == NULL)
			dql_error(pos, "validation/type",
					  errmsg("the struct lacks the declared field \"%s\"", (char *) lfirst(label)),
					  dql_errhint_nearest(lfirst(label), record->labels));

		unused = list_delete_ptr(unused, lfirst(found));
		field = list_nth(record->fields, list_cell_number(record->labels, found));

		/* A composite type, like a table, holds entities as their keys. */
		if (type->oid != JSONBOID && field->key && wanted->sort == DECL_SORT_SCALAR)
			field = dql_decl_scalar(dql_decl_operand(scope, field, pos));
		exprs = lappend(exprs, dql_decl_pack(scope, field, wanted, pos));
	}

	/* A cheapest path is a Path too, without its cost. */
	if (unused &&
		!(type->path && list_length(unused) == 1 && strcmp(linitial(unused), "cost") == 0))
		dql_error(pos, "validation/type",
				  errmsg("field \"%s\" is not in the declared struct", (char *) linitial(unused)));
	return exprs;
}

List *
dql_decl_spread(DeclScope *scope, DeclValue *value, const DeclType *type, DqlPos pos)
{
	if (type->sort == DECL_SORT_ENTITY)
		return dql_decl_properties(as_record(scope, value, type, pos), type->table->properties,
								   pos);
	if (type->sort == DECL_SORT_STRUCT)
		return spread_struct(scope, as_record(scope, value, type, pos), type, pos);
	return list_make1(dql_decl_pack(scope, value, type, pos));
}

/* Would packing a value of the first type as the second change nothing? */
static bool
is_already(const DeclType *have, const DeclType *want)
{
	if (have == want)
		return true;
	if (have->oid != want->oid || (want->set && !have->set))
		return false;
	if (want->sort == DECL_SORT_LIST)
		return have->sort == DECL_SORT_LIST && is_already(have->element, want->element);
	if (want->sort == DECL_SORT_STRUCT)
		return want->oid != JSONBOID;
	return want->optional || !dql_is_truth_type(want->oid);
}

/* A list that is written out needs no subquery. */
static DqlExpr *
pack_literal(DeclScope *scope, const DqlExpr *array, const DeclType *type, DqlPos pos)
{
	List *elements = NIL;
	ListCell *cell;

	foreach(cell, array->args)
	{
		DqlExpr *element = lfirst(cell);

		if (element->kind == DQL_EXPR_CONST && element->type == TEXTOID)
			element = dql_string(element->text, element->pos);
		elements =
			lappend(elements, pack_scalar(scope, dql_decl_scalar(element), type->element, pos));
	}
	return dql_array(elements, type->element->oid, pos);
}

static DqlExpr *
pack_list(DeclScope *scope, DeclValue *value, const DeclType *type, DqlPos pos)
{
	DeclValue *list = dql_decl_as_list(scope, value, pos);
	DqlExpr *array = list->arrays && !list->by_key ? linitial(list->arrays) : NULL;
	DeclRows rows = {.scope = dql_decl_scope(scope->env, scope), .name = "value"};
	DqlExpr *element;
	DqlRel *rel;

	if (array && !list->set && is_already(list->type, type))
		return array;
	if (array && array->kind == DQL_EXPR_ARRAY && !type->set &&
		type->element->sort == DECL_SORT_SCALAR)
		return pack_literal(scope, array, type, pos);

	rows.value = dql_decl_open(rows.scope, list, &rows.order, pos);
	if (type->set && !list->set)
		dql_decl_distinct(&rows);
	element = dql_decl_pack(rows.scope, rows.value, type->element, pos);

	if (type->oid == JSONBOID)
	{
		element = dql_json_gather(JSONBOID, element, rows.order, NULL);
		rel =
			dql_group(dql_decl_rel(rows.scope), NIL, list_make1(dql_column("value", element)), pos);
		return unless_none(list, dql_scalar(rel, pos), pos);
	}
	rel = dql_project(dql_decl_ordered_rel(&rows), list_make1(dql_column("value", element)));
	return unless_none(list, dql_array_query(rel, pos), pos);
}

DqlExpr *
dql_decl_pack(DeclScope *scope, DeclValue *value, const DeclType *type, DqlPos pos)
{
	List *fields;

	check_stack_depth();
	if (type->sort == DECL_SORT_SCALAR)
		return pack_scalar(scope, value, type, pos);
	if (value->sort == DECL_SORT_SCALAR && value->expr->type == type->oid && !type->set)
		return value->expr;
	if (type->sort == DECL_SORT_LIST)
		return pack_list(scope, value, type, pos);

	value = as_record(scope, value, type, pos);
	fields = dql_decl_spread(scope, value, type, pos);
	return unless_none(value,
					   type->oid == JSONBOID ? dql_json_object(JSONBOID, type->labels, fields, pos)
											 : dql_row(fields, type->oid, pos),
					   pos);
}

/* jsonb_to_record reads any type, rows and arrays included. */
DqlExpr *
dql_decl_from_json(DqlExpr *json, Oid type)
{
	DqlPos pos = json->pos;
	DqlExpr *object = dql_json_object(JSONBOID, list_make1("value"), list_make1(json), pos);

	return dql_scalar(dql_function_scan(dql_builtin(pos, "jsonb_to_record", object),
										list_make1(dql_typed_column("value", type, -1)), false,
										"field"),
					  pos);
}

DeclValue *
dql_decl_gather(DeclScope *scope, List *exprs, const DeclType *type)
{
	DeclValue *value;
	List *fields = NIL;
	ListCell *cell;

	if (type->sort == DECL_SORT_ENTITY)
	{
		value = dql_decl_row(type->table, exprs, scope && !scope->aggregates ? scope : NULL);
		value->never_none = value->key == NIL;
		return value;
	}
	if (type->sort != DECL_SORT_STRUCT)
		return dql_decl_unpack(scope, linitial(exprs), type);

	foreach(cell, type->fields)
		fields = lappend(
			fields, dql_decl_unpack(scope, list_nth(exprs, list_length(fields)), lfirst(cell)));
	return dql_decl_struct(type->labels, fields);
}

DeclValue *
dql_decl_unpack(DeclScope *scope, DqlExpr *expr, const DeclType *type)
{
	List *labels = type->table ? dql_property_names(type->table->properties) : type->labels;
	List *fields = NIL;
	DeclValue *value;
	ListCell *cell;

	check_stack_depth();
	if (type->sort == DECL_SORT_SCALAR)
		return dql_decl_scalar(expr);
	if (type->sort == DECL_SORT_LIST)
		return dql_decl_packed_list(type, list_make1(expr), false);

	foreach(cell, labels)
	{
		DqlExpr *field;

		if (type->oid == JSONBOID)
			field =
				dql_decl_from_json(dql_op("->", expr, dql_text(lfirst(cell)), expr->pos),
								   ((DeclType *) list_nth(type->fields, list_length(fields)))->oid);
		else
			field = dql_field(expr, lfirst(cell), expr->pos);
		fields = lappend(fields, field);
	}

	value = dql_decl_gather(scope, fields, type);
	if (value->key == NIL)
	{
		DqlExpr *present = dql_decl_present(dql_decl_scalar(expr));

		value->expr =
			present ? dql_case(list_make1(present), list_make1(dql_bool(true)), NULL, expr->pos)
					: NULL;
		value->never_none = present == NULL;
	}
	return value;
}
