/*
 * expr.c
 *	  Lowering expressions.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "dql/lang/objects/bind/scope.h"
#include "dql/syntax/diagnostic.h"

static DqlExpr *lower(ObjScope *scope, const ObjExpr *expr);

static List *
lower_all(ObjScope *scope, const List *exprs)
{
	List *lowered = NIL;
	ListCell *lc;

	foreach(lc, exprs)
		lowered = lappend(lowered, lower(scope, lfirst(lc)));
	return lowered;
}

/* A function's text never varies, and with constants the planner can inline it. */
static bool
binds_strings(const ObjScope *scope)
{
	return scope->context->compiler->purpose != DQL_FOR_FUNCTION;
}

DqlExpr *
dql_obj_lower_value(const ObjScope *scope, const ObjValue *value)
{
	if (!binds_strings(scope) && dql_json_is(value->literal, jbvString))
		return dql_string(dql_json_text(value->literal), value->pos);
	if (value->uses & OBJ_USES_BATCH)
		return dql_obj_batch_value(scope->context->batch, value);
	return dql_obj_bind(scope->context->compiler, value, InvalidOid);
}

static DqlExpr *
lower_aggregate(ObjScope *scope, const ObjExpr *expr)
{
	DqlCall call = {.name = expr->text, .distinct = expr->distinct};

	if (!scope->grouped || scope->in_aggregate)
		dql_error(expr->pos, "validation/grouping",
				  scope->grouped
					  ? errmsg("aggregate \"%s\" cannot stand inside another", expr->text)
					  : errmsg("aggregate \"%s\" is not allowed here", expr->text),
				  expr->args ? errhint("Compute it in a subquery.")
							 : errhint("A column named count is written in backquotes."));
	if (expr->args == NIL)
		return dql_count_rows();

	scope->in_aggregate = true;
	call.args = list_make1(dql_settle(lower(scope, linitial(expr->args))));
	scope->in_aggregate = false;
	return dql_call(&call, expr->pos);
}

/* Beside JSON, a string or any other value is that JSON, whether or not it is bound. */
static DqlExpr *
beside(DqlExpr *operand, const DqlExpr *other)
{
	if (getBaseType(other->type) != JSONBOID)
		return operand;
	if (operand->kind == DQL_EXPR_CONST && operand->text != NULL)
		return dql_builtin(operand->pos, "to_jsonb", dql_settle(operand));
	if (operand->kind == DQL_EXPR_PARAM && operand->param->is_json && operand->type != UNKNOWNOID)
		return dql_cast(operand, JSONBOID, -1, operand->pos);
	return operand;
}

static DqlExpr *
compare(const char *op, DqlExpr *left, DqlExpr *right, DqlPos pos)
{
	return dql_op(op, beside(left, right), beside(right, left), pos);
}

static DqlExpr *
lower_comparison(ObjScope *scope, const ObjExpr *expr)
{
	const ObjExpr *left = linitial(expr->args);
	const ObjExpr *right = lsecond(expr->args);
	const List *path = left->path ? left->path : right->path;
	bool equals = strcmp(expr->text, "=") == 0;
	List *args;

	if ((equals || strcmp(expr->text, "<>") == 0) &&
		(left->kind == OBJ_EXPR_NULL || right->kind == OBJ_EXPR_NULL))
		dql_error(expr->pos, "validation/null_comparison",
				  path ? errmsg("comparison of \"%s\" with null is never true",
								((DqlName *) llast(path))->text)
					   : errmsg("comparison with null is never true"),
				  errhint("Use \"is null\" or \"is not null\"."));
	args = lower_all(scope, expr->args);
	return compare(expr->text, linitial(args), lsecond(args), expr->pos);
}

/* One bound array serves for any number of strings. */
static bool
is_bound_list(const ObjScope *scope, const ObjExpr *list)
{
	ListCell *lc;

	foreach(lc, list->args)
	{
		const ObjValue *value = ((ObjExpr *) lfirst(lc))->value;

		if (value == NULL || !dql_json_is(value->literal, jbvString))
			return false;
	}
	return list->args == NIL || binds_strings(scope);
}

/* Whether a JSON value is an array is not known until it is bound, so it is made one. */
static DqlExpr *
in_value(const ObjScope *scope, DqlExpr *left, const ObjValue *value, Oid array_type, DqlPos pos)
{
	const ObjContext *context = scope->context;

	return dql_any("=", left,
				   value->uses & OBJ_USES_BATCH
					   ? dql_obj_batch_list(context->batch, value, array_type)
					   : dql_obj_bind_list(context->compiler, value, array_type),
				   pos);
}

static DqlExpr *
in_list(DqlExpr *left, List *elements, DqlPos pos)
{
	ListCell *lc;

	foreach(lc, elements)
		lfirst(lc) = beside(lfirst(lc), left);
	return dql_in(left, elements, pos);
}

static DqlExpr *
lower_membership(ObjScope *scope, DqlExpr *left, const ObjExpr *set, DqlPos pos)
{
	Oid array_type = get_array_type(getBaseType(dql_settle(left)->type));
	DqlRel *rows = dql_obj_lower_set(scope, set);
	DqlExpr *right;

	if (rows != NULL)
		return dql_in_query(list_make1(left), rows, pos);
	if (set->kind == OBJ_EXPR_LIST && !(OidIsValid(array_type) && is_bound_list(scope, set)))
		return in_list(left, lower_all(scope, set->args), pos);

	right = lower(scope, set);
	if (set->value != NULL && OidIsValid(array_type) &&
		(right->type == UNKNOWNOID || dql_is_json(right->type)))
		return in_value(scope, dql_settle(left), set->value, array_type, pos);
	if (type_is_array_domain(right->type))
		return dql_any("=", left, right, pos);
	return compare("=", left, right, pos);
}

static DqlExpr *
lower_test(ObjScope *scope, const ObjExpr *expr)
{
	DqlExpr *left = lower(scope, linitial(expr->args));
	DqlExpr *test;

	if (expr->kind == OBJ_EXPR_IS_NULL)
		return dql_test(expr->negated ? DQL_IS_NOT_NULL : DQL_IS_NULL, left);
	if (expr->kind == OBJ_EXPR_IN)
		test = lower_membership(scope, left, lsecond(expr->args), expr->pos);
	else
	{
		DqlExpr *low = compare(">=", left, lower(scope, lsecond(expr->args)), expr->pos);
		DqlExpr *high = compare("<=", left, lower(scope, lthird(expr->args)), expr->pos);

		test = dql_and(dql_list(low, high));
	}
	return expr->negated ? dql_not(test) : test;
}

static DqlExpr *
lower(ObjScope *scope, const ObjExpr *expr)
{
	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	switch (expr->kind)
	{
		case OBJ_EXPR_NULL:
			return dql_null(UNKNOWNOID);
		case OBJ_EXPR_BOOLEAN:
			return dql_bool(expr->value->literal->val.boolean);
		case OBJ_EXPR_NUMBER:
			return dql_number(expr->text, expr->pos);
		case OBJ_EXPR_VALUE:
			return dql_obj_lower_value(scope, expr->value);
		case OBJ_EXPR_LIST:
			if (expr->value != NULL)
				return dql_obj_lower_value(scope, expr->value);
			return dql_array(lower_all(scope, expr->args), InvalidOid, expr->pos);
		case OBJ_EXPR_PATH:
			return dql_obj_lower_path(scope, expr)->expr;
		case OBJ_EXPR_AGGREGATE:
			return lower_aggregate(scope, expr);
		case OBJ_EXPR_SUBQUERY:
			return dql_obj_lower_scalar(scope, expr->block);
		case OBJ_EXPR_AND:
			return dql_and(lower_all(scope, expr->args));
		case OBJ_EXPR_OR:
			return dql_or(lower_all(scope, expr->args));
		case OBJ_EXPR_NOT:
			return dql_not(lower(scope, linitial(expr->args)));
		case OBJ_EXPR_COMPARE:
			return lower_comparison(scope, expr);
		case OBJ_EXPR_ARITHMETIC:
			return dql_obj_arithmetic(scope, expr, lower_all(scope, expr->args));
		case OBJ_EXPR_IS_NULL:
		case OBJ_EXPR_IN:
		case OBJ_EXPR_BETWEEN:
			return lower_test(scope, expr);
	}
	pg_unreachable();
}

DqlExpr *
dql_obj_lower_expr(ObjScope *scope, const ObjExpr *expr, Oid type)
{
	DqlExpr *lowered = lower(scope, expr);

	if (OidIsValid(type))
		lowered = dql_adapt(lowered, type);
	return scope->context->batch ? dql_obj_batch_resolve(scope->context->batch, lowered) : lowered;
}
