/*
 * expr.c
 *	  What the notation adds to the shared binder: paths, values and subqueries.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "dql/lang/dispatch.h"
#include "dql/lang/objects/bind/block.h"
#include "dql/runtime/local.h"
#include "dql/sema/apply.h"
#include "dql/sema/coerce.h"

typedef struct ScopeBinder
{
	DqlBinder binder;
	ObjScope *scope;
} ScopeBinder;

const DqlBinder dql_obj_meanings = {.meanings = DQL_LITERALS_ARE_JSON | DQL_PLUS_JOINS_ANY};

/*
 * A function's text never varies, and with constants the planner can inline it.
 * An index on meta ->> 'ext' serves a kept plan only if the key is a constant too.
 */
static bool
binds_strings(const ObjScope *scope)
{
	return scope->context->compiler->purpose != DQL_FOR_FUNCTION && !scope->in_call;
}

DqlExpr *
dql_obj_bind_value(const ObjScope *scope, const DqlAst *value)
{
	if (!binds_strings(scope) && value->kind == DQL_AST_STRING)
		return dql_string(value->text, value->pos);
	if (dql_obj_uses(value) & OBJ_USES_BATCH)
		return dql_obj_batch_value(scope->context->batch, value);
	return dql_obj_parameter(scope->context->compiler, value, InvalidOid);
}

bool
dql_obj_aggregates(const DqlAst *expr)
{
	ListCell *lc;

	check_stack_depth();
	if (dql_obj_as_value(expr) != NULL)
		return false;
	foreach(lc, expr->args)
	{
		if (dql_obj_aggregates(lfirst(lc)))
			return true;
	}
	return dql_calls_aggregate(&dql_obj_meanings, expr);
}

/* A name that no routine has may be defined by the text, in another notation. */
static DqlExpr *
apply_call(const DqlBinder *binder, DqlCompiler *c, const DqlAst *node)
{
	List *args = dql_bind_arguments(binder, node);
	DqlExpr *local = NULL;

	if (dql_local_offered(c, &dql_objects_notation) && node->qualifier.text == NULL &&
		!dql_function_exists(binder, dql_ast_name(node)))
		local = dql_local_apply(c, &dql_objects_notation, node, args);
	return local != NULL ? local : dql_bind_call(binder, node, args);
}

static DqlExpr *
bind_call(const DqlBinder *binder, ObjScope *scope, const DqlAst *node)
{
	bool aggregates = dql_calls_aggregate(binder, node);
	bool in_aggregate = scope->in_aggregate;
	bool in_call = scope->in_call;
	DqlExpr *call;

	if (aggregates && (!scope->grouped || in_aggregate))
		dql_error(node->pos, "validation/grouping",
				  scope->grouped
					  ? errmsg("aggregate \"%s\" cannot stand inside another", node->text)
					  : errmsg("aggregate \"%s\" is not allowed here", node->text),
				  node->args ? errhint("Compute it in a subquery.")
							 : errhint("A column named count is written in backquotes."));
	scope->in_aggregate |= aggregates;
	scope->in_call = true;
	call = node->kind == DQL_AST_CALL ? apply_call(binder, scope->context->compiler, node)
									  : dql_bind_shared(binder, node);
	scope->in_aggregate = in_aggregate;
	scope->in_call = in_call;
	return call;
}

static void
refuse_null_comparison(const DqlAst *node)
{
	const DqlAst *left = linitial(node->args);
	const DqlAst *right = llast(node->args);
	const DqlAst *other = left->kind == DQL_AST_NULL ? right : left;

	if ((strcmp(node->text, "=") == 0 || strcmp(node->text, "<>") == 0) &&
		(left->kind == DQL_AST_NULL || right->kind == DQL_AST_NULL))
		dql_error(node->pos, "validation/null_comparison",
				  dql_obj_path_names(other)
					  ? errmsg("comparison of \"%s\" with null is never true", other->text)
					  : errmsg("comparison with null is never true"),
				  errhint("Use \"is null\" or \"is not null\"."));
}

/*
 * "{a} ?? {b} ?? name" is one COALESCE, so that its values find one type.  Either
 * parameter may be absent, as in "{a ?? null}".
 */
static DqlExpr *
bind_default(const DqlBinder *binder, const ObjScope *scope, const DqlAst *node)
{
	const DqlAst *first = node;
	List *operands = NIL;
	ListCell *lc;

	for (; dql_obj_is_default(first); first = linitial(first->args))
		operands = lcons(lsecond(first->args), operands);
	operands = lcons(unconstify(DqlAst *, first), operands);
	foreach(lc, operands)
	{
		DqlAst *operand = lfirst(lc);

		if (operand->kind == OBJ_AST_BRACES && lnext(operands, lc) != NULL &&
			scope->context->compiler->function == NULL)
			lfirst(lc) = dql_obj_bind_value(
				scope, dql_ast(node->kind, operand->pos, node->text,
							   list_make2(operand, dql_ast(DQL_AST_NULL, node->pos, NULL, NIL))));
		else
			lfirst(lc) = dql_bind_expr(binder, operand);
	}
	return dql_choice(DQL_COALESCE, dql_reconcile(binder, operands), node->pos);
}

/*
 * A statement is compiled anew when a value becomes null or ceases to be.  So the test in
 * "{state} is null or state == {state}" is decided now, and an index can serve the rest.
 */
static DqlExpr *
bind_null_test(const DqlBinder *binder, const ObjScope *scope, const DqlAst *node)
{
	DqlExpr *test = dql_bind_shared(binder, node);
	const DqlExpr *value = linitial(test->args);

	if (value->kind != DQL_EXPR_PARAM || !value->param->is_json || scope->context->batch != NULL)
		return test;
	return dql_bool(value->param->not_null == node->negated);
}

/* One bound array serves for any number of strings. */
static bool
is_bound_list(const ObjScope *scope, const DqlAst *list)
{
	ListCell *lc;

	foreach(lc, list->args)
	{
		const DqlAst *value = dql_obj_as_value(lfirst(lc));

		if (value == NULL || value->kind != DQL_AST_STRING)
			return false;
	}
	return list->args == NIL || binds_strings(scope);
}

static DqlExpr *
bind_membership(const DqlBinder *binder, ObjScope *scope, const DqlAst *node)
{
	const ObjContext *context = scope->context;
	DqlExpr *left = dql_bind_expr(binder, linitial(node->args));
	const DqlAst *set = lsecond(node->args);
	const DqlAst *value = dql_obj_as_value(set);
	Oid array_type = get_array_type(getBaseType(dql_settle(left)->type));
	List *lefts = left->kind == DQL_EXPR_ROW ? left->args : list_make1(left);
	DqlRel *rows = dql_obj_bind_set(scope, set, list_length(lefts));
	DqlExpr *right;

	if (rows != NULL)
		return dql_in_query(lefts, rows, node->pos);
	if (set->kind == DQL_AST_ROW)
		dql_error(set->pos, "parse", errmsg("\"in\" cannot take a row"),
				  errhint("A list is written in square brackets."));
	if (set->kind == DQL_AST_ARRAY && !(OidIsValid(array_type) && is_bound_list(scope, set)))
		return dql_apply_in_list(binder, left, dql_bind_exprs(binder, set->args), node->pos);

	/* Whether a JSON value is an array is not known until it is bound, so it is made one. */
	right = dql_bind_expr(binder, set);
	if (value != NULL && OidIsValid(array_type) &&
		(right->type == UNKNOWNOID || dql_is_json(right->type)))
		return dql_apply_in_array(binder, dql_settle(left),
								  dql_obj_input(context->compiler, context->batch,
												(ObjInput){value, array_type, .as_list = true}),
								  node->pos);
	if (type_is_array_domain(right->type))
		return dql_apply_in_array(binder, left, right, node->pos);
	return dql_apply_operator(binder, "=", left, right, node->pos);
}

static DqlExpr *
bind_node(const DqlBinder *binder, const DqlAst *node)
{
	ObjScope *scope = ((const ScopeBinder *) binder)->scope;
	const DqlAst *value = dql_obj_as_value(node);

	/* Numbers, booleans and null go into the SQL.  Every other literal is bound. */
	if (value != NULL && (!dql_ast_is_literal(node) || node->kind == DQL_AST_STRING))
		return dql_obj_bind_value(scope, value);

	switch (node->kind)
	{
		case DQL_AST_NAME:
		case DQL_AST_MEMBER:
			return dql_obj_bind_path(scope, node)->expr;
		case OBJ_AST_SUBQUERY:
			return dql_obj_bind_scalar(scope, node->own);
		case DQL_AST_CALL:
		case DQL_AST_SQL_OPERATOR:
			return bind_call(binder, scope, node);
		case DQL_AST_IS_NULL:
			return bind_null_test(binder, scope, node);
		case DQL_AST_IN:
			return node->negated ? dql_not(bind_membership(binder, scope, node))
								 : bind_membership(binder, scope, node);
		case DQL_AST_OPERATOR:
			if (dql_obj_is_arithmetic(node))
				return dql_obj_arithmetic(scope, node, dql_bind_exprs(binder, node->args));
			refuse_null_comparison(node);
			return dql_obj_is_default(node) ? bind_default(binder, scope, node) : NULL;
		default:
			return NULL;
	}
}

DqlExpr *
dql_obj_bind_expr(ObjScope *scope, const DqlAst *expr, Oid type)
{
	ScopeBinder scoped = {{dql_obj_meanings.meanings, .bind = bind_node}, scope};
	DqlExpr *bound = dql_bind_expr(&scoped.binder, expr);

	if (OidIsValid(type))
		bound = dql_adapt(bound, type);
	return scope->context->batch ? dql_obj_batch_resolve(scope->context->batch, bound) : bound;
}
