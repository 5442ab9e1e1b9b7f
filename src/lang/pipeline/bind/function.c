/*
 * function.c
 *	  Applying mappers, and expanding functions, constants and predicates.
 *
 * A function has no types.  Its body is lowered anew at each call, with each
 * parameter standing for its argument's IR.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "dql/lang/dispatch.h"
#include "dql/lang/pipeline/bind/expr.h"
#include "dql/lang/pipeline/bind/join.h"
#include "dql/lang/pipeline/bind/lookup.h"
#include "dql/runtime/local.h"
#include "dql/sema/builtin.h"

/* An argument is lowered once, when it is known whether its parameter takes a value. */
typedef struct Actual
{
	const DqlAst *syntax;
	DqlExpr *value;
} Actual;

typedef struct Calling
{
	const PlEnv *env; /* the caller's */
	PlEnv *body;
	const PlDefinition *definition;
	List *actuals;	 /* all but ".." */
	bool passes_row; /* ".." was among them */
	bool joining;
	DqlPos pos;
} Calling;

static Actual *
new_actual(const DqlAst *syntax, DqlExpr *value)
{
	Actual *actual = palloc(sizeof(Actual));

	*actual = (Actual){syntax, value};
	return actual;
}

static PlSymbol
argument(const Calling *calling, const PlParam *param, Actual *actual)
{
	const DqlAst *syntax = actual->syntax;

	if (param->kind == PL_PARAM_FUNCTION)
	{
		if (syntax == NULL || !dql_pl_is_mapper(syntax))
			dql_error(syntax ? syntax->pos : calling->pos, "validation/type",
					  errmsg("parameter \"%s\" of \"%s\" takes a function", param->name.text,
							 calling->definition->name.text),
					  errhint("Pass a call such as upper:(), a lambda, a template or a case."));
		return (PlSymbol){.syntax = syntax, .env = calling->env};
	}

	if (syntax != NULL && syntax->kind == PL_PATH)
		return (PlSymbol){.syntax = syntax};
	if (syntax != NULL && syntax->kind == PL_PARAMETER)
		return *dql_pl_symbol(calling->env, syntax->own);
	if (actual->value == NULL)
		actual->value = dql_pl_expr(calling->env, syntax);
	return (PlSymbol){.value = actual->value, .depth = calling->env->depth};
}

/* The parameters that arguments fill.  The names in ..{a, b} are first, unless ".." is passed. */
static List *
bind_caller_row(const Calling *calling, const PlClause *clause, PlEnv *env)
{
	List *formals = NIL;
	bool takes_row = false;
	ListCell *lc;

	foreach(lc, clause->params)
	{
		PlParam *param = lfirst(lc);
		ListCell *name;

		if (param->kind != PL_PARAM_CALLER_ROW)
		{
			formals = lappend(formals, param);
			continue;
		}
		takes_row = true;
		if (param->any_column && !calling->passes_row)
			dql_error(calling->pos, "validation/arity",
					  errmsg("\"%s\" reads its caller's row, so it must be passed \"..\"",
							 clause->name.text));
		if (param->any_column)
			env->row = calling->env->row;
		if (!calling->passes_row)
		{
			formals = list_concat_copy(param->columns, formals);
			continue;
		}

		foreach(name, param->columns)
		{
			const PlParam *column = lfirst(name);
			const DqlAst *written = dql_pl_new_column((DqlName){column->name.text, calling->pos});

			dql_pl_declare(env, column, (PlSymbol){.value = dql_pl_expr(calling->env, written)});
		}
	}

	if (calling->passes_row && !takes_row)
		dql_error(calling->pos, "validation/arity",
				  errmsg("\"%s\" does not take \"..\"", clause->name.text));
	return formals;
}

static PlEnv *
clause_env(const Calling *calling, const PlClause *clause)
{
	PlEnv *env = pl_copy(PlEnv, calling->body);
	List *formals = bind_caller_row(calling, clause, env);
	ListCell *formal;
	ListCell *actual;

	if (list_length(formals) != list_length(calling->actuals))
		dql_error(calling->pos, "validation/arity",
				  errmsg_plural("\"%s\" takes %d argument, not %d",
								"\"%s\" takes %d arguments, not %d", list_length(formals),
								clause->name.text, list_length(formals),
								list_length(calling->actuals)));
	forboth(formal, formals, actual, calling->actuals)
		dql_pl_declare(env, lfirst(formal), argument(calling, lfirst(formal), lfirst(actual)));
	return env;
}

/* A predicate holds if any clause does, and stands in its caller's row. */
static DqlExpr *
expand_predicate(const Calling *calling)
{
	List *terms = NIL;
	ListCell *lc;

	calling->body->row = calling->env->row;
	calling->body->joined = calling->env->joined;
	foreach(lc, calling->definition->clauses)
	{
		const PlClause *clause = lfirst(lc);

		terms = lappend(
			terms, dql_pl_condition(clause_env(calling, clause), clause->expr, calling->joining));
	}
	return dql_or(terms);
}

static DqlExpr *
expand(const Calling *calling)
{
	List *conditions = NIL;
	List *results = NIL;
	DqlExpr *otherwise = NULL;
	ListCell *lc;

	if (calling->definition->kind == PL_PREDICATE_RULE)
		return expand_predicate(calling);

	foreach(lc, calling->definition->clauses)
	{
		const PlClause *clause = lfirst(lc);
		const PlEnv *env = clause_env(calling, clause);
		List *guards = NIL;
		ListCell *guard;

		foreach(guard, clause->guards)
			guards = lappend(guards, dql_pl_condition(env, lfirst(guard), false));
		if (guards == NIL)
			otherwise = dql_pl_expr(env, clause->expr);
		else
		{
			conditions = lappend(conditions, dql_and(guards));
			results = lappend(results, dql_pl_expr(env, clause->expr));
		}
	}
	return conditions != NIL ? dql_apply_case(&calling->env->binder, NULL, conditions, results,
											  otherwise, calling->pos)
							 : otherwise;
}

/* A call whose arguments are lowered already. */
DqlExpr *
dql_pl_expand(const PlEnv *env, PlFound found, const List *values, DqlPos pos)
{
	Calling calling = {env, dql_pl_enter(env, found, pos), found.definition, .pos = pos};
	ListCell *lc;

	foreach(lc, values)
		calling.actuals = lappend(calling.actuals, new_actual(NULL, lfirst(lc)));
	return expand(&calling);
}

/*
 * The piped value goes to the first parameter that takes a value.  An "@" in a
 * mapper that is passed along is that mapper's, so there the count decides.
 */
static void
add_piped(Calling *calling, const PlCall *call, DqlExpr *piped)
{
	const List *params = ((PlClause *) linitial(calling->definition->clauses))->params;
	bool takes_functions = false;
	int leading = 0;
	ListCell *lc;

	foreach(lc, params)
	{
		if (((PlParam *) lfirst(lc))->kind != PL_PARAM_FUNCTION)
			continue;
		takes_functions = true;
		leading += leading == foreach_current_index(lc);
	}

	if (!call->has_placeholder ||
		(takes_functions &&
		 list_length(calling->actuals) + calling->passes_row < list_length(params)))
		calling->actuals = list_insert_nth(
			calling->actuals, Min(leading, list_length(calling->actuals)), new_actual(NULL, piped));
}

static DqlExpr *
call_parameter(const PlEnv *env, const DqlAst *expr, DqlExpr *piped)
{
	const PlCall *call = expr->own;
	const PlSymbol *symbol = dql_pl_symbol(env, call->ref.param);
	List *args = dql_pl_exprs(env, expr->args);

	dql_check_plain_call(expr);
	if (piped != NULL && !call->has_placeholder)
		args = lcons(piped, args);
	if (list_length(args) != 1 || call->functions != NIL)
		dql_error(expr->pos, "validation/arity",
				  errmsg("function parameter \"%s\" takes one argument", call->ref.name.text));

	dql_count_expansion(env->context->lowering->c, expr->pos);
	return dql_pl_apply(symbol->env, symbol->syntax, linitial(args));
}

/* A function binding sees what its statement does, but no row. */
static PlEnv *
enter_binding(const PlEnv *env, const PlDefinition *binding, DqlPos pos)
{
	PlEnv *body = pl_copy(PlEnv, dql_pl_symbol(env, binding)->env);

	dql_count_expansion(env->context->lowering->c, pos);
	body->depth = env->depth;
	return body;
}

/* Is +name(args) about a table?  A boolean routine that takes those arguments comes first. */
static bool
tests_table(const PlEnv *env, const PlEnv *finder, const DqlAst *node)
{
	const PlRef *table = ((PlCall *) node->own)->table;
	const DqlBuiltin *builtin = dql_find_builtin(&env->binder, node->text);
	DqlCall call = {0};
	ListCell *lc;

	if (finder == NULL)
		return dql_pl_names_table(env, table) || dql_pl_foreign_rule(env->context, table) != NULL;
	if ((builtin != NULL && list_length(node->args) >= builtin->least &&
		 list_length(node->args) <= builtin->most) ||
		!dql_pl_names_table(env, table))
		return false;

	foreach(lc, node->args)
	{
		if (((DqlAst *) lfirst(lc))->kind == PL_WILDCARD)
			return true;
		call.args = lappend(call.args, dql_pl_expr(env, lfirst(lc)));
	}
	return !dql_routine_fits(&finder->binder, table->name, call) ||
		   dql_base_type(dql_apply_routine(&finder->binder, table->name, call)->type) != BOOLOID;
}

/* Is it a call of rollup, cube or grouping?  A definition or a routine of that name hides each. */
bool
dql_pl_calls_keyword(const PlEnv *env, const DqlAst *node, const char *word)
{
	const PlCall *call = node->kind == DQL_AST_CALL ? node->own : NULL;

	if (call == NULL || pg_strcasecmp(node->text, word) != 0 || call->table != NULL ||
		call->functions != NIL || call->ref.space != NULL || call->ref.binding != NULL ||
		call->ref.param != NULL ||
		dql_pl_find_function(env->context, &call->ref).definition != NULL ||
		dql_pl_find_routine(env, &call->ref) != NULL)
		return false;
	dql_check_plain_call(node);
	return true;
}

/* Another notation's query of one column is a value, as it would be once stored. */
static DqlExpr *
call_foreign(const PlEnv *env, const DqlAst *node, DqlExpr *piped)
{
	const PlCall *call = node->own;
	List *args;

	/* The arguments of a misspelled function may be no values: twice:(upper:())(x). */
	if (!dql_local_offered(env->context->lowering->c, &dql_pipeline_notation) ||
		call->functions != NIL)
		dql_pl_no_function(env->context, &call->ref);
	args = dql_pl_exprs(env, node->args);
	args = piped != NULL ? lcons(piped, args) : args;
	dql_check_plain_call(node);
	return dql_scalar(dql_unordered(dql_pl_foreign_query(env->context, &call->ref, args)),
					  node->pos);
}

/* A call of anything but a definition.  piped, if given, is its first argument. */
static DqlExpr *
call_routine(const PlEnv *env, const DqlAst *node, DqlExpr *piped)
{
	const PlCall *call = node->own;
	const PlEnv *finder = dql_pl_find_routine(env, &call->ref);
	DqlAst qualified = *node;
	List *args;

	if (call->table != NULL && tests_table(env, finder, node))
		return dql_pl_test_table(env, node);
	if (piped == NULL && dql_pl_calls_keyword(env, node, "grouping"))
		return dql_grouping(DQL_GROUPING_MASK, dql_pl_exprs(env, node->args), node->pos);
	if (finder == NULL)
		return call_foreign(env, node, piped);
	if (call->functions != NIL)
		dql_error(node->pos, "validation/arity",
				  errmsg("function \"%s\" takes only one group of arguments", node->text));

	if (call->ref.space != NULL)
		qualified.qualifier =
			(DqlName){get_namespace_name(linitial_oid(finder->binder.schemas)), node->pos};
	args = dql_pl_exprs(env, node->args);
	return dql_bind_call(&finder->binder, &qualified, piped != NULL ? lcons(piped, args) : args);
}

static DqlExpr *
bind_call(const PlEnv *env, const DqlAst *expr, DqlExpr *piped, bool joining)
{
	const PlCall *call = expr->own;
	Calling calling = {env, .definition = call->ref.binding, .joining = joining, .pos = expr->pos};
	ListCell *lc;

	if (call->ref.param != NULL)
		return call_parameter(env, expr, piped);
	if (calling.definition != NULL)
		calling.body = enter_binding(env, calling.definition, expr->pos);
	else
	{
		PlFound found = dql_pl_find_function(env->context, &call->ref);

		if (found.definition == NULL)
			return call_routine(env, expr, call->has_placeholder ? NULL : piped);
		calling.definition = found.definition;
		calling.body = dql_pl_enter(env, found, expr->pos);
	}

	dql_check_plain_call(expr);
	foreach(lc, list_concat_copy(call->functions, expr->args))
	{
		const DqlAst *arg = lfirst(lc);

		if (arg->kind == PL_CALLER_ROW && !calling.passes_row)
			calling.passes_row = true;
		else
			calling.actuals = lappend(calling.actuals, new_actual(arg, NULL));
	}
	if (piped != NULL)
		add_piped(&calling, call, piped);
	return expand(&calling);
}

DqlExpr *
dql_pl_call(const PlEnv *env, const DqlAst *node)
{
	PlEnv arguments = *env;

	arguments.joining = false;
	return bind_call(&arguments, node, NULL, env->joining);
}

DqlExpr *
dql_pl_apply(const PlEnv *env, const DqlAst *mapper, DqlExpr *value)
{
	PlEnv inner = *env;

	check_stack_depth();
	inner.placeholder = (PlSymbol){.value = value, .depth = env->depth};
	if (mapper->kind == DQL_AST_CALL)
		return bind_call(&inner, mapper, value, false);
	return dql_pl_expr(&inner, mapper->kind == PL_LAMBDA ? dql_ast_arg(mapper, 0) : mapper);
}
