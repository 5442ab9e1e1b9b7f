/*
 * formula.c
 *	  Expressions as truth values.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "dql/lang/decl/bind/expr.h"
#include "dql/lang/decl/bind/step.h"
#include "dql/sema/apply.h"

static DqlTruth
of_boolean(DqlExpr *boolean)
{
	return dql_truth_of(boolean, DQL_K3_OPEN);
}

DeclValue *
dql_decl_truth_value(DqlTruth truth)
{
	DeclValue *value = dql_decl_scalar(dql_truth_value(truth));
	DqlTruth *kept = palloc(sizeof(DqlTruth));

	*kept = truth;
	value->truth = kept;
	return value;
}

static bool
is_truth(const DeclValue *value)
{
	return value->sort == DECL_SORT_SCALAR &&
		   (value->expr->type == UNKNOWNOID || dql_is_truth_type(value->expr->type));
}

static DqlTruth
read_truth(DeclValue *value, DqlLogic logic, DqlPos pos)
{
	if (value->truth)
		return *value->truth;
	if (!is_truth(value))
		dql_error(pos, "validation/type",
				  errmsg("%s is not a truth value", dql_decl_describe(value)));
	return dql_truth_of(value->expr, logic);
}

/* A value as an atom, or under a connective. */
DqlTruth
dql_decl_truth(DeclScope *scope, DeclValue *value, DqlPos pos)
{
	return read_truth(value, scope->env->across ? DQL_FDE : DQL_K3_OPEN, pos);
}

/* To a test, a stored truth4 is data: its both stays both. */
static DqlTruth
tested(DeclScope *scope, const DqlAst *node)
{
	bool bare_step = node->kind == DQL_AST_MEMBER && list_length(node->args) == 1;
	DeclValue *value = bare_step && scope->env->across ? NULL : dql_decl_value(scope, node);
	bool layered = value && list_length(scope->env->layers) > 1 &&
				   value->sort == DECL_SORT_SCALAR && getBaseType(value->expr->type) == BOOLOID;

	if (value && (!bare_step || (value->sort == DECL_SORT_SCALAR && !layered)))
		return read_truth(value, DQL_FDE, node->pos);

	/* A role, or a property that other layers tell of, is lowered a second time as an atom. */
	dql_count_expansion(scope->env->context->c, node->pos);
	return dql_decl_formula(scope, node, false);
}

static DqlExpr *
in_literal_list(DeclScope *scope, DeclValue *value, const DqlAst *list, DqlPos pos)
{
	bool one_column = value->sort == DECL_SORT_SCALAR || list_length(value->key) == 1;
	List *operands = NIL;
	List *others = NIL;
	ListCell *cell;

	foreach(cell, list->args)
	{
		DeclValue *element = dql_decl_value(scope, lfirst(cell));

		if (one_column && element->sort == DECL_SORT_SCALAR && element->expr->type != BOOLOID)
			operands = lappend(operands, element->expr);
		else
			others = lappend(others, dql_decl_compare(scope, "=", value, element, pos));
	}
	if (operands)
		others = lcons(
			dql_apply_in_list(&scope->binder, dql_decl_operand(scope, value, pos), operands, pos),
			others);
	return dql_or(others);
}

static bool
is_search_for(const DqlAst *in)
{
	const DqlAst *step = dql_decl_right(in);

	return dql_decl_left(in)->kind == DQL_AST_NAME && dql_decl_repeat(step) &&
		   !dql_decl_repeat(step)->path && list_length(step->args) == 1;
}

/* b in a.road+ is a.road+(b), which need not reach every node again for each b. */
static DqlExpr *
is_reached(DeclScope *scope, const DqlAst *in)
{
	DqlAst *step = dql_decl_with_arguments(dql_decl_right(in), list_make1(dql_decl_left(in)));

	return dql_truth_test(dql_decl_step_formula(scope, step, false), DQL_TRUTH_IS);
}

/* Under #[tagged], x in w is both where all the rows of w that are x are disputed. */
static DqlTruth
tagged_membership(DeclScope *scope, const DeclBinding *with, const DqlAst *node,
				  DeclPattern *pattern)
{
	DeclTuples *rows = dql_decl_scan_with(scope->env, with, node->pos);
	DeclValue *all = dql_decl_query_list(rows->rel, linitial(rows->values), NIL);
	DeclValue *undisputed = dql_decl_collection(scope, dql_decl_right(node));

	if (pattern->value == NULL)
		return dql_decl_match(scope, rows, list_make1(pattern), false);
	dql_decl_learn_type(scope, pattern, with->value->table);
	return dql_truth_judge(
		dql_evidence(dql_decl_contains(scope, all, pattern->value, node->pos),
					 dql_not(dql_decl_contains(scope, undisputed, pattern->value, node->pos))),
		DQL_FDE, NULL);
}

static DqlTruth
membership(DeclScope *scope, const DqlAst *node, bool binding)
{
	DeclPattern *pattern =
		linitial(dql_decl_patterns(scope, dql_list(dql_decl_left(node)), binding));
	DqlTable *type = linitial(dql_decl_pattern_types(list_make1(pattern)));
	List *patterns = list_make1(pattern);
	const DqlAst *right = dql_decl_right(node);
	const DeclBinding *with = right->kind == DQL_AST_NAME
								  ? dql_decl_find_binding(scope->env->withs, dql_decl_name(right))
								  : NULL;
	DeclValue *list;
	DeclTuples members;

	if (with && scope->env->passes_tags)
		return tagged_membership(scope, with, node, pattern);
	if (pattern->value && right->kind == DQL_AST_ARRAY)
		return of_boolean(in_literal_list(scope, pattern->value, right, node->pos));
	if (pattern->value && pattern->value->never_none && is_search_for(node))
		return of_boolean(is_reached(scope, node));

	/* A JSON array takes the type of what is sought in it. */
	list = dql_decl_collection(scope, right);
	if (list->sort == DECL_SORT_SCALAR && list->expr->type == UNKNOWNOID &&
		(type || pattern->value))
	{
		Oid element = type ? dql_decl_stored_type(dql_decl_entity_type(type), node->pos)
						   : dql_decl_type_of(pattern->value, node->pos)->oid;

		list = dql_decl_scalar(
			dql_adapt(list->expr,
					  dql_decl_list_type(dql_decl_sql_type(getBaseType(element)), node->pos)->oid));
	}
	list = dql_decl_as_list(scope, list, right->pos);

	if (pattern->value && !(binding && list->tuples && dql_decl_is_recursive(list->tuples->rel)))
	{
		dql_decl_learn_type(scope, pattern, dql_decl_type_of(list, node->pos)->element->table);
		return of_boolean(dql_decl_contains(scope, list, pattern->value, node->pos));
	}

	list = dql_decl_unnest(scope, list, right->pos);
	if (list->owner)
		patterns = lcons(dql_decl_pattern(list->owner, NULL, node->pos), patterns);

	/* A collection shows no tags, so what is disputed is not in it. */
	members = *list->tuples;
	members.rel = dql_filter(members.rel, members.disputed ? dql_fails(members.disputed) : NULL);
	members.disputed = NULL;
	return dql_decl_match(scope, &members, patterns, false);
}

static DqlExpr *
comparison(DeclScope *scope, const char *op, const DqlAst *node)
{
	DeclValue *left = dql_decl_value(scope, dql_decl_left(node));
	DeclValue *right = dql_decl_value(scope, dql_decl_right(node));

	return dql_decl_compare(scope, op, left, right, node->pos);
}

/* f: Person as an argument is one more atom.  Where atoms bind, it has been taken out already. */
static DqlTruth
with_typed_arguments(DeclScope *scope, const DqlAst *node, DqlTruth truth)
{
	ListCell *cell;

	foreach(cell, node->args)
		if (((DqlAst *) lfirst(cell))->kind == DECL_TYPED)
			truth = dql_truth_and(truth, dql_decl_type_atom(scope, lfirst(cell), false));
	return truth;
}

/* By halves, so that a long run of && or || makes no deep tree. */
static DqlTruth
connective(DeclScope *scope, const DqlAst *node, int first, int count)
{
	DqlTruth left;
	DqlTruth right;

	if (count == 1)
		return dql_decl_formula(scope, dql_ast_arg(node, first), false);
	left = connective(scope, node, first, count / 2);
	right = connective(scope, node, first + count / 2, count - count / 2);
	return node->kind == DQL_AST_AND ? dql_truth_and(left, right) : dql_truth_or(left, right);
}

/* With binding, node is an atom that stands alone, and may bind the scope's variables. */
DqlTruth
dql_decl_formula(DeclScope *scope, const DqlAst *node, bool binding)
{
	DeclValue *key = dql_decl_group_key(scope, node);
	DqlTruth truth;

	check_stack_depth();
	if (key && key->sort == DECL_SORT_SCALAR)
		return dql_decl_truth(scope, key, node->pos);
	if (dql_decl_is_comparison(node))
		return of_boolean(comparison(scope, node->text, node));
	switch (node->kind)
	{
		case DQL_AST_AND:
		case DQL_AST_OR:
			return connective(scope, node, 0, list_length(node->args));
		case DQL_AST_NOT:
			return dql_truth_not(dql_decl_formula(scope, dql_decl_left(node), false));
		case DQL_AST_IN:
			return membership(scope, node, binding);
		case DECL_IS:
			return of_boolean(dql_truth_test(tested(scope, dql_decl_left(node)), node->variant));
		case DQL_AST_IS_NULL:
			return of_boolean(dql_not(
				dql_and(list_make1(dql_decl_present(dql_decl_value(scope, dql_decl_left(node)))))));
		case DECL_SOME:
			return of_boolean(dql_test(DQL_IS_TRUE, comparison(scope, "=", node)));
		case DECL_TYPED:
			return dql_decl_type_atom(scope, node, binding);
		case DQL_AST_CALL:
			truth = dql_decl_truth(scope, dql_decl_call(scope, node, binding), node->pos);
			return binding ? truth : with_typed_arguments(scope, node, truth);
		case DQL_AST_MEMBER:
			truth = dql_decl_step_formula(scope, node, binding);
			return binding ? truth : with_typed_arguments(scope, node, truth);
		default:
			return dql_decl_truth(scope, dql_decl_value(scope, node), node->pos);
	}
}
