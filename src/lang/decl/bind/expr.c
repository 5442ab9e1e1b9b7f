/*
 * expr.c
 *	  Expressions as values.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "parser/parse_coerce.h"
#include "utils/lsyscache.h"

#include "dql/lang/decl/bind/expr.h"
#include "dql/lang/decl/bind/step.h"
#include "dql/syntax/lists.h"
#include "dql/syntax/names.h"

/* The column of the result that has this name, or NULL. */
static DeclValue *
result_column(DeclScope *scope, DqlName name)
{
	DeclValue *result = scope->result;
	DqlProperty *property;
	ListCell *label;
	ListCell *field;

	if (result == NULL)
		return scope->parent ? result_column(scope->parent, name) : NULL;

	forboth(label, result->labels, field, result->fields)
		if (strcmp(lfirst(label), name.text) == 0)
			return dql_decl_settle(scope, lfirst(field));
	property = result->table ? dql_property_find(result->table, name) : NULL;
	if (property)
		return dql_decl_property(result, property, name.pos);
	if (strcmp(scope->result_name, name.text) == 0)
		return dql_decl_settle(scope, result);
	return NULL;
}

static DeclValue *
truth_constant(DeclName name)
{
	static const char *const names[] = {[DQL_TRUTH_NOT] = "Not",
										[DQL_TRUTH_CAN] = "Can",
										[DQL_TRUTH_BOTH] = "Both",
										[DQL_TRUTH_IS] = "Is"};

	for (int value = 0; value < (int) lengthof(names); value++)
		if (strcmp(name.schema.text, "Truth4") == 0 && strcmp(name.name.text, names[value]) == 0)
			return dql_decl_scalar(dql_truth_const(value));

	dql_error(
		name.schema.pos, "validation/unbound",
		errmsg("\"%s\" is not a value", dql_decl_written(name)),
		errhint("The named values are Truth4::Is, Truth4::Not, Truth4::Can and Truth4::Both."));
}

/* NULL if the name is nothing of this body's. */
static DeclValue *
find_name(DeclScope *scope, const DeclExpr *node)
{
	const DeclVariable *variable = dql_decl_find_variable(scope, node);
	const DeclBinding *with = dql_decl_find_binding(scope->env->withs, node->name);
	DeclValue *column;
	DqlRel *scan;

	if (variable && variable->value == NULL)
		dql_decl_report_unbound(scope, node->name.name);
	if (variable)
		return variable->value;

	column = node->name.schema.text ? NULL : result_column(scope, node->name.name);
	if (column || with == NULL)
		return column;
	scan = dql_cte_scan(with->cte, NULL, node->pos);
	return dql_decl_query_list(scan, dql_decl_from_columns(NULL, with->value, scan->columns), NIL);
}

/* The members of a type, or of a rule with one column. */
static DeclValue *
extent(DeclScope *scope, const DeclExpr *node)
{
	DeclScope *inner = dql_decl_scope(scope->env, NULL);
	DeclExpr *member = dql_decl_variable_node((DqlName){"_", node->pos});
	DeclExpr *atom = dql_decl_node(DECL_TYPED, node->pos, member, NULL);
	DeclVariable *variable = dql_decl_add_variable(inner, member->name.name);
	DeclValue *set;
	DeclValue *row;

	atom->name = node->name;
	dql_decl_require(inner, dql_decl_type_atom(inner, atom, true));
	row = variable->value;
	if (list_length(row->fields) == 1 || (row->key == NIL && list_length(row->properties) == 1))
	{
		DeclPredicate *predicate =
			dql_decl_find_predicate(scope->env, node->name, list_make1(NULL));

		return dql_decl_set_of(dql_decl_predicate_tuples(scope, predicate), NULL);
	}

	set = dql_decl_query_list(dql_decl_rel(inner), row, NIL);
	set->set = set->tuples->distinct = true;
	return set;
}

/* What stands after "in", where a name may also be a type's. */
DeclValue *
dql_decl_collection(DeclScope *scope, const DeclExpr *node)
{
	DeclValue *value =
		node->kind == DECL_NAME ? find_name(scope, node) : dql_decl_value(scope, node);

	return value ? value : extent(scope, node);
}

static bool
is_string(const DqlExpr *expr)
{
	return expr->type == UNKNOWNOID || TypeCategory(expr->type) == TYPCATEGORY_STRING;
}

static DqlExpr *
arithmetic(DeclScope *scope, const DeclExpr *node)
{
	DqlExpr *left =
		node->left ? dql_decl_operand(scope, dql_decl_value(scope, node->left), node->pos) : NULL;
	DqlExpr *right = dql_decl_operand(scope, dql_decl_value(scope, node->right), node->pos);

	if (left && strcmp(node->text, "+") == 0 && is_string(left) && is_string(right))
		return dql_op("||", dql_adapt(left, TEXTOID), dql_adapt(right, TEXTOID), node->pos);
	return dql_op(node->text, left, right, node->pos);
}

/* Its elements have the type of the first. */
static DeclValue *
list_literal(DeclScope *scope, const DeclExpr *node)
{
	DeclValue *first = dql_decl_value(scope, linitial(node->args));
	DeclType *type = dql_decl_list_type(dql_decl_type_of(first, node->pos), node->pos);
	bool by_key = list_length(first->key) == 1;
	List *elements = NIL;
	DeclValue *list;
	DqlExpr *array;
	ListCell *cell;

	foreach(cell, node->args)
	{
		DeclValue *value = elements ? dql_decl_value(scope, lfirst(cell)) : first;
		DqlPos pos = ((DeclExpr *) lfirst(cell))->pos;

		if (first->table)
			value = dql_decl_as_entity(scope, value, first->table, pos);
		if (type->element->sort == DECL_SORT_SCALAR || by_key)
			elements = lappend(elements, dql_decl_operand(scope, value, pos));
		else
			elements = lappend(elements, dql_decl_pack(scope, value, type->element, pos));
	}

	array = type->oid == JSONBOID ? dql_json_array(JSONBOID, elements, node->pos)
								  : dql_array(elements, InvalidOid, node->pos);
	if (type->element->sort == DECL_SORT_SCALAR)
		type = dql_decl_sql_type(array->type);
	list = dql_decl_packed_list(type, list_make1(array), by_key);
	list->never_none = true;
	return list;
}

/* The name of a column that is given none. */
const char *
dql_decl_label(const DeclExpr *node)
{
	if (node->kind == DECL_NAME || (node->kind == DECL_STEP && node->args == NIL))
		return node->name.name.text;
	return "value";
}

static const char *
field_label(const DeclExpr *field)
{
	if (field->kind == DECL_CALL || field->kind == DECL_STEP)
		return field->name.name.text;
	if (field->kind == DECL_AGGREGATE || field->kind == DECL_COMPREHENSION ||
		field->kind == DECL_SUBQUERY)
		return dql_decl_fold_name(field->variant == DECL_COUNT_DISTINCT ? DECL_COUNT
																		: field->variant);
	return dql_decl_label(field);
}

/* b == {x: a, y: a} doubles a struct without lengthening the text much. */
static int
count_fields(const DeclValue *value)
{
	int count = list_length(value->fields);
	ListCell *cell;

	check_stack_depth();
	foreach(cell, value->fields)
		count += count_fields(lfirst(cell));
	return count;
}

static DeclValue *
struct_literal(DeclScope *scope, const DeclExpr *node)
{
	DeclValue *value = dql_decl_struct(NIL, NIL);
	ListCell *written;
	ListCell *cell;

	forboth(written, node->labels, cell, node->args)
	{
		DqlName label = *(DqlName *) lfirst(written);

		if (label.text == NULL)
			label = (DqlName){field_label(lfirst(cell)), ((DeclExpr *) lfirst(cell))->pos};
		if (dql_has_string(value->labels, label.text))
			dql_error(label.pos, "validation/duplicate",
					  errmsg("label \"%s\" is given twice", label.text),
					  errhint("Give the field a label of its own, as in { other: ... }."));

		value->labels = lappend(value->labels, unconstify(char *, label.text));
		value->fields = lappend(value->fields, dql_decl_value(scope, lfirst(cell)));
	}
	dql_check_count(count_fields(value), "fields in a struct", node->pos);
	return value;
}

static bool
has_typed_argument(const DeclExpr *node)
{
	ListCell *cell;

	foreach(cell, node->args)
		if (((DeclExpr *) lfirst(cell))->kind == DECL_TYPED)
			return true;
	return false;
}

/* The key that node repeats, or NULL.  SQL would not see that two subqueries are one key. */
DeclValue *
dql_decl_group_key(const DeclScope *scope, const DeclExpr *node)
{
	ListCell *written;
	ListCell *value;

	forboth(written, scope->key_values ? scope->select->group : NIL, value, scope->key_values)
		if (dql_decl_same_node(lfirst(written), node))
			return lfirst(value);
	return NULL;
}

DeclValue *
dql_decl_value(DeclScope *scope, const DeclExpr *node)
{
	DeclValue *value = dql_decl_group_key(scope, node);

	check_stack_depth();
	if (value)
		return value;
	if (node->kind == DECL_CALL && !has_typed_argument(node))
		return dql_decl_call(scope, node, false);
	if (node->kind == DECL_STEP && node->args == NIL)
		return dql_decl_step_value(scope, node);

	switch (node->kind)
	{
		case DECL_NUMBER:
			return dql_decl_scalar(dql_number(node->text, node->pos));
		case DECL_STRING:
			return dql_decl_scalar(dql_string(node->text, node->pos));
		case DECL_BOOLEAN:
			return dql_decl_scalar(dql_bool(node->variant));
		case DECL_NAME:
			value = node->name.schema.text ? truth_constant(node->name) : find_name(scope, node);
			if (value == NULL)
				dql_decl_report_unbound(scope, node->name.name);
			return value;
		case DECL_ARITHMETIC:
			return dql_decl_scalar(arithmetic(scope, node));
		case DECL_LIST:
			return list_literal(scope, node);
		case DECL_STRUCT:
			return struct_literal(scope, node);
		case DECL_AGGREGATE:
			return dql_decl_aggregate(scope, node);
		case DECL_COMPREHENSION:
			return dql_decl_comprehension(scope, node);
		case DECL_SUBQUERY:
			return dql_decl_subquery(scope, node);
		default:
			return dql_decl_truth_value(dql_decl_formula(scope, node, false));
	}
}

/* A hop bound or a limit.  NULL for NULL. */
DqlExpr *
dql_decl_nat(DeclScope *scope, const DeclExpr *node)
{
	DeclValue *value;
	DqlExpr *expr;

	if (node == NULL)
		return NULL;
	value = dql_decl_value(scope, node);
	expr = value->sort == DECL_SORT_SCALAR ? dql_adapt(value->expr, INT8OID) : NULL;
	if (expr == NULL || !dql_is_integer(getBaseType(expr->type)))
		dql_error(node->pos, "validation/type",
				  errmsg("a bound or a limit must be a Nat, not %s", dql_decl_describe(value)));
	return expr;
}
