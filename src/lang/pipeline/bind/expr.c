/*
 * expr.c
 *	  Lowering expressions, other than calls, subqueries and nested data.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/lang/pipeline/bind/expr.h"
#include "dql/lang/pipeline/bind/nested.h"

/* From 1, of the argument of the enclosing LANGUAGE dql function that has this bare name. */
int
dql_pl_argument_number(const PlContext *context, const PlExpr *name)
{
	const DqlSignature *function = context->lowering->c->function;
	DqlLookup lookup = dql_lookup_start((DqlName){name->name, name->pos});
	const char **found;

	if (function == NULL || OidIsValid(context->schema) || name->kind != PL_COLUMN ||
		name->qualifier != NULL)
		return 0;

	for (int i = 0; i < function->nargs; i++)
	{
		if (function->arg_names[i] != NULL)
			dql_lookup_offer(&lookup, function->arg_names[i], &function->arg_names[i]);
	}
	found = dql_lookup_finish(&lookup, "argument");
	return found != NULL ? (int) (found - function->arg_names) + 1 : 0;
}

/* A new field for a column in scope, or for a function's argument. */
PlField *
dql_pl_column(const PlEnv *env, const PlExpr *column)
{
	PlField *field = dql_pl_find_in_scope(env->row, column);
	int argument = dql_pl_argument_number(env->context, column);

	if (field != NULL && argument > 0)
		dql_error(column->pos, "validation/ambiguous",
				  errmsg("\"%s\" is both a column and an argument", column->name),
				  errhint("Write $%s for the argument, and qualify the column.", column->name));
	if (argument > 0)
		return dql_pl_field(column->name,
							dql_param_at(env->context->lowering->c, argument, column->pos));
	if (field == NULL)
		dql_pl_no_column(env->row, column);

	/* An error about the value should point at this use of it. */
	field = dql_pl_copy_field(field);
	if (field->value->kind == DQL_EXPR_COLUMN)
		field->value = dql_ref(field->value->column, column->pos);
	return field;
}

/* Inside a subquery, SQL would compute these over the subquery's rows. */
static DqlExpr *
passed_value(const PlEnv *env, const PlSymbol *symbol, DqlPos pos)
{
	if (env->depth > symbol->depth &&
		(symbol->value->holds & (DQL_HAS_AGGREGATE | DQL_HAS_WINDOW | DQL_HAS_SET)))
		dql_error(pos, "validation/grouping",
				  errmsg("cannot pass an aggregate, a window or a set of values into a subquery"),
				  errhint("Compute it in an earlier step, and pass its column."));
	return symbol->value;
}

static DqlExpr *
parameter(const PlEnv *env, const PlExpr *expr)
{
	const PlSymbol *symbol = dql_pl_symbol(env, expr->param);

	if (symbol->value == NULL)
		dql_error(expr->pos, "validation/type",
				  errmsg("parameter \"%s\" is a path, not a value", expr->name));
	return passed_value(env, symbol, expr->pos);
}

static DqlExpr *
extract(const PlEnv *env, const PlExpr *expr)
{
	const PlExpr *path = linitial(expr->args);

	if (path->kind == PL_PARAMETER && dql_pl_symbol(env, path->param)->syntax == NULL)
		dql_error(path->pos, "validation/type",
				  errmsg("parameter \"%s\" must be a path", path->name),
				  errhint("A path starts with a dot, as in .size.w."));
	if (path->kind == PL_PARAMETER)
		path = dql_pl_symbol(env, path->param)->syntax;
	return dql_pl_extract(dql_pl_expr(env, expr->operand), path->segments, expr->pos);
}

DqlExpr *
dql_pl_compare(const char *op, DqlExpr *left, DqlExpr *right, DqlPos pos)
{
	List *sides = dql_pl_reconcile(list_make2(left, right));

	return dql_op(op, linitial(sides), lsecond(sides), pos);
}

static bool
is_null_literal(const DqlExpr *value)
{
	return value->kind == DQL_EXPR_CONST && value->text == NULL;
}

/* The notation's "=", which matches nulls unless it joins two of the sources, as "= null" cannot.
 */
DqlExpr *
dql_pl_equal(const PlEnv *env, const List *sources, DqlExpr *left, DqlExpr *right, DqlPos pos)
{
	List *sides;

	if (list_length(sources) > 1 && !env->context->gates.open[DQL_GATE_NULLJOIN] &&
		!is_null_literal(left) && !is_null_literal(right) &&
		dql_pl_count_sources(sources, dql_expr_columns(dql_expr_columns(NIL, left), right)) > 1)
		return dql_pl_compare("=", left, right, pos);

	sides = dql_pl_reconcile(list_make2(left, right));
	return dql_same(linitial(sides), lsecond(sides), pos);
}

static DqlExpr *
comparison(const PlEnv *env, const PlExpr *expr, bool joining)
{
	const char *op = expr->name;
	DqlExpr *result = dql_pl_expr(env, linitial(expr->args));
	ListCell *lc;

	for_each_from(lc, expr->args, 1)
	{
		DqlExpr *right = dql_pl_expr(env, lfirst(lc));

		if (strcmp(op, "=") == 0)
			result = dql_pl_equal(env, joining ? env->joined : NIL, result, right, expr->pos);
		else if (strcmp(op, "!=") == 0)
			result = dql_not(dql_pl_equal(env, NIL, result, right, expr->pos));
		else if (strcmp(op, "==") == 0 || strcmp(op, "!==") == 0)
			result = dql_pl_compare(op[0] == '!' ? "<>" : "=", result, right, expr->pos);
		else
			result = dql_pl_compare(op, result, right, expr->pos);
	}
	return result;
}

static DqlExpr *
same_rows(const PlEnv *env, const PlExpr *expr)
{
	List *terms = NIL;
	List *right;
	ListCell *lc;

	if (!env->across_union)
		dql_error(expr->pos, "parse", errmsg("whole rows can be compared only across a union"),
				  errhint("Write it directly after the union, with one qualifier from each side."));

	right = dql_pl_pick(env->row->fields, lsecond(expr->args), false);
	foreach(lc, dql_pl_pick(env->row->fields, linitial(expr->args), false))
	{
		const PlField *field = lfirst(lc);
		const PlField *other = dql_pl_named_field(right, field->name, expr->pos);

		if (other != NULL)
			terms =
				lappend(terms, dql_pl_equal(env, NIL, dql_pl_value_as(field, other->value->type),
											dql_pl_value_as(other, field->value->type), expr->pos));
	}
	if (terms == NIL)
		dql_error(expr->pos, "resolution/column_not_found",
				  errmsg("the sides of the union share no column"));
	return dql_and(terms);
}

static List *
conditions(const PlEnv *env, const List *exprs, bool joining)
{
	List *terms = NIL;
	ListCell *lc;

	foreach(lc, exprs)
		terms = lappend(terms, dql_pl_condition(env, lfirst(lc), joining));
	return terms;
}

/* joining says that it is a filter, or lies under one with only and, or and ! between. */
DqlExpr *
dql_pl_condition(const PlEnv *env, const PlExpr *expr, bool joining)
{
	check_stack_depth();
	switch (expr->kind)
	{
		case PL_AND:
			return dql_and(conditions(env, expr->args, joining));
		case PL_OR:
			return dql_or(conditions(env, expr->args, joining));
		case PL_NOT:
			return dql_not(dql_pl_condition(env, expr->operand, joining));
		case PL_COMPARE:
			return comparison(env, expr, joining);
		case PL_PREDICATE:
			return dql_pl_from_json(dql_pl_call(env, expr, joining), BOOLOID);
		default:
			return dql_adapt(dql_pl_from_json(dql_pl_expr(env, expr), BOOLOID), BOOLOID);
	}
}

/* A string literal needs no cast, unless it is all there is. */
static DqlExpr *
concatenate(const PlEnv *env, const PlExpr *expr)
{
	DqlExpr *result = NULL;
	ListCell *lc;

	foreach(lc, expr->args)
	{
		DqlExpr *part = dql_pl_expr(env, lfirst(lc));

		if (part->type != UNKNOWNOID || part->kind != DQL_EXPR_CONST ||
			list_length(expr->args) == 1)
			part = dql_pl_as_text(part);
		result = result != NULL ? dql_op("||", result, part, expr->pos) : part;
	}
	return result != NULL ? result : dql_text("");
}

static DqlExpr *
number(const PlEnv *env, const PlExpr *expr)
{
	return dql_pl_from_json(dql_pl_expr(env, expr), NUMERICOID);
}

static DqlExpr *
arithmetic(const PlEnv *env, const PlExpr *expr)
{
	DqlExpr *result;
	ListCell *lc;

	if (strcmp(expr->name, "++") == 0)
		return concatenate(env, expr);
	result = number(env, linitial(expr->args));
	for_each_from(lc, expr->args, 1)
		result = dql_op(expr->name, result, number(env, lfirst(lc)), expr->pos);
	return result;
}

/* The default, which may be NULL, is one of the results. */
static DqlExpr *
reconcile_results(List **results, DqlExpr *otherwise)
{
	*results = dql_pl_reconcile(otherwise != NULL ? lappend(*results, otherwise) : *results);
	if (otherwise == NULL)
		return NULL;
	otherwise = llast(*results);
	*results = list_delete_last(*results);
	return otherwise;
}

DqlExpr *
dql_pl_case(List *tests, List *results, DqlExpr *otherwise, DqlPos pos)
{
	otherwise = reconcile_results(&results, otherwise);
	return dql_case(tests, results, otherwise, pos);
}

/* Commas mean "and" between conditions, and "or" between the values of a simple case. */
static DqlExpr *
case_expr(const PlEnv *env, const PlExpr *expr)
{
	bool simple = expr->operand != NULL;
	List *tests = simple ? list_make1(dql_pl_expr(env, expr->operand)) : NIL;
	DqlExpr *otherwise = NULL;
	List *results = NIL;
	ListCell *lc;

	foreach(lc, expr->args)
	{
		const PlArm *arm = lfirst(lc);
		List *own = simple ? dql_pl_exprs(env, arm->tests) : conditions(env, arm->tests, false);
		DqlExpr *result = dql_pl_expr(env, arm->result);

		if (own == NIL)
			otherwise = result;
		else
			tests = simple ? list_concat(tests, own) : lappend(tests, dql_and(own));
		while (list_length(results) < list_length(tests) - simple)
			results = lappend(results, result);
	}
	if (!simple)
		return dql_pl_case(tests, results, otherwise, expr->pos);

	otherwise = reconcile_results(&results, otherwise);
	tests = dql_pl_reconcile(tests);
	return dql_simple_case(linitial(tests), list_copy_tail(tests, 1), results, otherwise,
						   expr->pos);
}

static DqlExpr *
function_pipe(const PlEnv *env, const PlExpr *expr)
{
	DqlExpr *value = dql_pl_expr(env, expr->operand);
	ListCell *lc;

	foreach(lc, expr->args)
		value = dql_pl_apply(env, lfirst(lc), value);
	return value;
}

static void
pg_attribute_noreturn() refuse(const PlExpr *expr)
{
	if (expr->kind == PL_PLACEHOLDER || expr->kind == PL_POSITION)
		dql_error(expr->pos, "validation/placeholder",
				  expr->kind == PL_POSITION
					  ? errmsg("\"#\" stands only in a template that names columns")
					  : errmsg("\"@\" stands only in a lambda, a function pipe or a mapper"));
	if (expr->kind == PL_PIVOT)
		dql_error(expr->pos, "validation/pivot", errmsg("a pivot stands only after \"~>\""));
	dql_error(expr->pos, "validation/type",
			  errmsg("%s cannot stand where a value is needed", expr->kind == PL_LAMBDA ? "a lambda"
																: expr->kind == PL_PATH ? "a path"
																: expr->kind == PL_CALLER_ROW
																	? "\"..\""
																	: "\"_\""));
}

DqlExpr *
dql_pl_expr(const PlEnv *env, const PlExpr *expr)
{
	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	switch (expr->kind)
	{
		case PL_NUMBER:
			return dql_number(expr->name, expr->pos);
		case PL_STRING:
			return dql_string(expr->name, expr->pos);
		case PL_BOOLEAN:
			return dql_bool(expr->first);
		case PL_NULL:
			return dql_null(UNKNOWNOID);
		case PL_VARIABLE:
			return dql_param(env->context->lowering->c, (DqlName){expr->name, expr->pos});
		case PL_PARAMETER:
			return parameter(env, expr);
		case PL_COLUMN:
		case PL_ORDINAL:
			return dql_pl_column(env, expr)->value;
		case PL_PLACEHOLDER:
			if (env->placeholder.value == NULL)
				refuse(expr);
			return passed_value(env, &env->placeholder, expr->pos);
		case PL_TEMPLATE:
			return concatenate(env, expr);
		case PL_AND:
		case PL_OR:
		case PL_NOT:
		case PL_COMPARE:
		case PL_PREDICATE:
			return dql_pl_condition(env, expr, false);
		case PL_MINUS:
			return dql_op("-", NULL, number(env, expr->operand), expr->pos);
		case PL_ARITHMETIC:
			return arithmetic(env, expr);
		case PL_IS_NULL:
			return dql_test(expr->first ? DQL_IS_NOT_NULL : DQL_IS_NULL,
							dql_pl_expr(env, expr->operand));
		case PL_IN:
			return dql_pl_membership(env, expr);
		case PL_SAME_ROWS:
			return same_rows(env, expr);
		case PL_CALL:
			return dql_pl_call(env, expr, false);
		case PL_EXISTS:
		case PL_SCALAR:
			return dql_pl_subquery(env, expr);
		case PL_CASE:
			return case_expr(env, expr);
		case PL_APPLY:
			return function_pipe(env, expr);
		case PL_RECORD:
		case PL_ARRAY:
		case PL_KEYED:
			return dql_pl_nest(env, expr);
		case PL_EXTRACT:
			return extract(env, expr);
		default:
			refuse(expr);
	}
}

List *
dql_pl_exprs(const PlEnv *env, const List *exprs)
{
	List *values = NIL;
	ListCell *lc;

	foreach(lc, exprs)
		values = lappend(values, dql_pl_expr(env, lfirst(lc)));
	return values;
}
