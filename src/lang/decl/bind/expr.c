/*
 * expr.c
 *	  Expressions as values.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "dql/lang/decl/bind/expr.h"
#include "dql/lang/decl/bind/step.h"
#include "dql/sema/apply.h"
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
			return dql_decl_with_packed_lists(scope, lfirst(field));
	property = result->table ? dql_property_find(result->table, name) : NULL;
	if (property)
		return dql_decl_property(result, property, name.pos);
	if (strcmp(scope->result_name, name.text) == 0)
		return dql_decl_with_packed_lists(scope, result);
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
find_name(DeclScope *scope, const DqlAst *node)
{
	const DeclVariable *variable = dql_decl_find_variable(scope, node);
	const DeclBinding *with = dql_decl_find_binding(scope->env->withs, dql_decl_name(node));
	DeclValue *column;
	DeclTuples *rows;

	if (variable && variable->value == NULL)
		dql_decl_report_unbound(scope, dql_ast_name(node));
	if (variable)
		return variable->value;

	column = node->qualifier.text ? NULL : result_column(scope, dql_ast_name(node));
	if (column || with == NULL)
		return column;

	/* A collection shows no tags, so what is disputed is not in it. */
	rows = dql_decl_scan_with(scope->env, with, node->pos);
	return dql_decl_query_list(
		dql_filter(rows->rel, rows->disputed ? dql_not(rows->disputed) : NULL),
		linitial(rows->values), NIL);
}

/* The members of a type, or of a rule with one column. */
static DeclValue *
extent(DeclScope *scope, const DqlAst *node)
{
	DeclScope *inner = dql_decl_scope(scope->env, NULL);
	DqlAst *member = dql_decl_variable_node((DqlName){"_", node->pos});
	DqlAst *atom = dql_decl_typed_node(member, dql_decl_name(node));
	DeclVariable *variable = dql_decl_add_variable(inner, dql_ast_name(member));
	DeclValue *set;
	DeclValue *row;

	dql_decl_require(inner, dql_decl_type_atom(inner, atom, true));
	row = variable->value;
	if (list_length(row->fields) == 1 || (row->key == NIL && list_length(row->properties) == 1))
	{
		DeclPredicate *predicate =
			dql_decl_find_predicate(scope->env, dql_decl_name(node), list_make1(NULL));

		if (predicate == NULL)
			predicate =
				dql_decl_foreign_predicate(scope->env, dql_decl_name(node), list_make1(NULL));
		return dql_decl_set_of(dql_decl_predicate_tuples(scope, predicate), NULL);
	}

	set = dql_decl_query_list(dql_decl_rel(inner), row, NIL);
	set->set = set->tuples->distinct = true;
	return set;
}

/* What stands after "in", where a name may also be a type's. */
DeclValue *
dql_decl_collection(DeclScope *scope, const DqlAst *node)
{
	DeclValue *value =
		node->kind == DQL_AST_NAME ? find_name(scope, node) : dql_decl_value(scope, node);

	return value ? value : extent(scope, node);
}

/* A choice among the operands of these values is an entity, a struct or a collection if they are.
 */
DeclValue *
dql_decl_chosen(DeclScope *scope, DqlExpr *choice, const List *values)
{
	DeclValue *model = NULL;
	ListCell *cell;

	foreach(cell, values)
		if (model == NULL && ((DeclValue *) lfirst(cell))->sort != DECL_SORT_SCALAR)
			model = lfirst(cell);
	if (model == NULL)
		return dql_decl_scalar(choice);
	if (model->table == NULL)
	{
		DeclType *type = dql_decl_type_of(model, choice->pos);

		return dql_decl_unpack(scope, choice,
							   type->oid == choice->type ? type : dql_decl_sql_type(choice->type));
	}

	foreach(cell, values)
		dql_decl_as_entity(scope, lfirst(cell), model->table, choice->pos);
	return dql_decl_as_entity(scope, dql_decl_scalar(choice), model->table, choice->pos);
}

/* A chain of "else if" is one CASE.  Only a condition that is true chooses: both does not. */
static DeclValue *
conditional(DeclScope *scope, const DqlAst *node)
{
	DqlPos pos = node->pos;
	List *tests = NIL;
	List *values = NIL;
	List *results = NIL;
	DqlExpr *otherwise;
	ListCell *cell;

	for (; node->kind == DQL_AST_IF; node = dql_ast_arg(node, 2))
	{
		tests = lappend(tests, dql_truth_is(dql_decl_formula(scope, dql_ast_arg(node, 0), false),
											DQL_TRUTH_IS));
		values = lappend(values, dql_decl_value(scope, dql_ast_arg(node, 1)));
	}
	values = lappend(values, dql_decl_value(scope, node));

	foreach(cell, values)
		results = lappend(results, dql_decl_operand(scope, lfirst(cell), pos));
	otherwise = llast(results);
	return dql_decl_chosen(
		scope,
		dql_apply_case(&scope->binder, NULL, tests, list_delete_last(results), otherwise, pos),
		values);
}

static DeclValue *
subscript(DeclScope *scope, const DqlAst *node)
{
	DeclValue *container = dql_decl_value(scope, dql_decl_left(node));

	return dql_decl_element(scope, container, dql_bind_expr(&scope->binder, dql_decl_right(node)),
							node->pos);
}

/* Its elements have the type of the first. */
static DeclValue *
list_literal(DeclScope *scope, const DqlAst *node)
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
		DqlPos pos = ((DqlAst *) lfirst(cell))->pos;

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
dql_decl_label(const DqlAst *node)
{
	if (node->kind == DQL_AST_NAME ||
		(node->kind == DQL_AST_MEMBER && list_length(node->args) == 1))
		return node->text;
	return "value";
}

static const char *
field_label(const DqlAst *field)
{
	if (field->kind == DQL_AST_CALL || field->kind == DQL_AST_MEMBER)
		return field->text;
	if (field->kind == DECL_AGGREGATE || field->kind == DECL_COMPREHENSION ||
		field->kind == DECL_SUBQUERY)
		return dql_decl_aggregate_name(field->variant == DECL_COUNT_DISTINCT ? DECL_COUNT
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
struct_literal(DeclScope *scope, const DqlAst *node)
{
	DeclValue *value = dql_decl_struct(NIL, NIL);
	ListCell *written;
	ListCell *cell;

	forboth(written, (List *) node->own, cell, node->args)
	{
		DqlName label = *(DqlName *) lfirst(written);

		if (label.text == NULL)
			label = (DqlName){field_label(lfirst(cell)), ((DqlAst *) lfirst(cell))->pos};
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
has_typed_argument(const DqlAst *node)
{
	ListCell *cell;

	foreach(cell, node->args)
		if (((DqlAst *) lfirst(cell))->kind == DECL_TYPED)
			return true;
	return false;
}

/* The key that node repeats, or NULL.  SQL would not see that two subqueries are one key. */
DeclValue *
dql_decl_group_key(const DeclScope *scope, const DqlAst *node)
{
	ListCell *written;
	ListCell *value;

	if (scope->key_values == NIL)
		return NULL;
	forboth(written, scope->select->group, value, scope->key_values)
		if (dql_decl_same_node(lfirst(written), node))
			return lfirst(value);
	return NULL;
}

DeclValue *
dql_decl_value(DeclScope *scope, const DqlAst *node)
{
	DeclValue *value = dql_decl_group_key(scope, node);

	check_stack_depth();
	if (value)
		return value;
	if (node->kind == DQL_AST_CALL && !has_typed_argument(node))
		return dql_decl_call(scope, node, false);
	if (node->kind == DQL_AST_MEMBER && list_length(node->args) == 1)
		return dql_decl_step_value(scope, node);
	if (dql_decl_is_comparison(node))
		return dql_decl_truth_value(dql_decl_formula(scope, node, false));

	switch (node->kind)
	{
		case DQL_AST_OPERATOR:
		case DQL_AST_SQL_OPERATOR:
		case DQL_AST_NUMBER:
		case DQL_AST_STRING:
		case DQL_AST_BOOLEAN:
		case DQL_AST_ROW:
			return dql_decl_scalar(dql_bind_shared(&scope->binder, node));
		case DQL_AST_IF:
			return conditional(scope, node);
		case DQL_AST_SUBSCRIPT:
			return subscript(scope, node);
		case DQL_AST_NAME:
			value =
				node->qualifier.text ? truth_constant(dql_decl_name(node)) : find_name(scope, node);
			if (value == NULL)
				dql_decl_report_unbound(scope, dql_ast_name(node));
			return value;
		case DQL_AST_ARRAY:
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
dql_decl_nat(DeclScope *scope, const DqlAst *node)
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
