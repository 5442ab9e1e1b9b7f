/*
 * expr.c
 *	  The notation's own part of binding an expression: its names, its "=", and its
 *	  kinds of node, other than calls, subqueries and nested data.
 */
#include "postgres.h"

#include "dql/lang/pipeline/bind/expr.h"
#include "dql/lang/pipeline/bind/join.h"
#include "dql/lang/pipeline/bind/nested.h"
#include "dql/sema/apply.h"

/* From 1, of the argument of the enclosing LANGUAGE dql function that has this bare name. */
int
dql_pl_argument_number(const PlContext *context, const DqlAst *name)
{
	const DqlSignature *function = context->lowering->c->function;
	DqlLookup lookup = dql_lookup_start((DqlName){name->text, name->pos});
	const char **found;

	if (function == NULL || OidIsValid(context->schema) || name->kind != DQL_AST_NAME ||
		name->qualifier.text != NULL)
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
dql_pl_column(const PlEnv *env, const DqlAst *column)
{
	PlField *field = dql_pl_find_in_scope(env->row, column);
	int argument = dql_pl_argument_number(env->context, column);

	if (field != NULL && argument > 0)
		dql_error(column->pos, "validation/ambiguous",
				  errmsg("\"%s\" is both a column and an argument", column->text),
				  errhint("Write $%s for the argument, and qualify the column.", column->text));
	if (argument > 0)
		return dql_pl_field(column->text,
							dql_param_at(env->context->lowering->c, argument, column->pos));
	if (field == NULL)
		field = dql_pl_find_member(env->row, column);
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
parameter(const PlEnv *env, const DqlAst *expr)
{
	const PlSymbol *symbol = dql_pl_symbol(env, expr->own);

	if (symbol->value == NULL)
		dql_error(expr->pos, "validation/type",
				  errmsg("parameter \"%s\" is a path, not a value", expr->text));
	return passed_value(env, symbol, expr->pos);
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
	bool joins =
		list_length(sources) > 1 && !env->context->gates.open[DQL_GATE_NULLJOIN] &&
		!is_null_literal(left) && !is_null_literal(right) &&
		dql_pl_count_sources(sources, dql_expr_columns(dql_expr_columns(NIL, left), right)) > 1;

	return dql_apply_operator(&env->binder, joins ? "=" : "same", left, right, pos);
}

static DqlExpr *
extract(const PlEnv *env, const DqlAst *node)
{
	const DqlAst *path = dql_ast_arg(node, 1);

	if (path->kind != PL_PATH && path->kind != PL_PARAMETER)
		dql_error(path->pos, "parse", errmsg("a path must start with a dot"),
				  errhint("A bare name stands here only for a function's parameter."));
	if (path->kind == PL_PARAMETER && dql_pl_symbol(env, path->own)->syntax == NULL)
		dql_error(path->pos, "validation/type",
				  errmsg("parameter \"%s\" must be a path", path->text),
				  errhint("A path starts with a dot, as in .size.w."));
	if (path->kind == PL_PARAMETER)
		path = dql_pl_symbol(env, path->own)->syntax;
	return dql_jsonb_path(dql_pl_expr(env, dql_ast_arg(node, 0)), path->own, node->pos);
}

/* a.* = b.* compares the columns that share a name, and a|*| = b|*| those in one position. */
static DqlExpr *
same_rows(const PlEnv *env, const DqlAst *node)
{
	bool by_position = dql_ast_arg(node, 0)->kind == PL_RANGE;
	List *terms = NIL;
	List *left;
	List *right;
	ListCell *lc;

	if (!env->across_union)
		dql_error(node->pos, "parse", errmsg("whole rows can be compared only across a union"),
				  errhint("Write it directly after the union, with one qualifier from each side."));

	left = dql_pl_pick(env->row->fields, dql_ast_arg(node, 0), false);
	right = dql_pl_pick(env->row->fields, dql_ast_arg(node, 1), false);
	if (by_position && list_length(left) != list_length(right))
		dql_error(node->pos, "validation/arity",
				  errmsg("the rows that are compared have %d and %d columns", list_length(left),
						 list_length(right)));
	foreach(lc, left)
	{
		const PlField *field = lfirst(lc);
		const PlField *other = by_position ? list_nth(right, foreach_current_index(lc))
										   : dql_pl_named_field(right, field->name, node->pos);

		if (other != NULL)
			terms =
				lappend(terms, dql_pl_equal(env, NIL, dql_pl_value_as(field, other->value->type),
											dql_pl_value_as(other, field->value->type), node->pos));
	}
	if (terms == NIL)
		dql_error(node->pos, "resolution/column_not_found",
				  errmsg("the sides of the union share no column"));
	return dql_and(terms);
}

static DqlExpr *template(const PlEnv *env, const DqlAst *node)
{
	List *parts = dql_pl_exprs(env, node->args);
	DqlExpr *text = parts != NIL ? linitial(parts) : dql_text("");
	ListCell *lc;

	for_each_from(lc, parts, 1)
		text = dql_apply_operator(&env->binder, "++", text, lfirst(lc), node->pos);
	return dql_convert(&env->binder, text, TEXTOID);
}

/* Commas mean "and" between conditions, and "or" between the values of a simple case. */
static DqlExpr *
case_expr(const PlEnv *env, const DqlAst *node)
{
	DqlExpr *subject = node->args != NIL ? dql_pl_expr(env, dql_ast_arg(node, 0)) : NULL;
	DqlExpr *otherwise = NULL;
	List *tests = NIL;
	List *results = NIL;
	ListCell *lc;

	foreach(lc, (List *) node->own)
	{
		const PlArm *arm = lfirst(lc);
		DqlExpr *result;

		if (subject != NULL)
			tests = list_concat(tests, dql_pl_exprs(env, arm->tests));
		else if (arm->tests != NIL)
			tests =
				lappend(tests, dql_pl_expr(env, dql_ast(DQL_AST_AND, node->pos, NULL, arm->tests)));
		result = dql_pl_expr(env, arm->result);
		if (arm->tests == NIL)
			otherwise = result;
		while (list_length(results) < list_length(tests))
			results = lappend(results, result);
	}
	return dql_apply_case(&env->binder, subject, tests, results, otherwise, node->pos);
}

static DqlExpr *
function_pipe(const PlEnv *env, const DqlAst *node)
{
	DqlExpr *value = dql_pl_expr(env, dql_ast_arg(node, 0));
	ListCell *lc;

	for_each_from(lc, node->args, 1)
		value = dql_pl_apply(env, lfirst(lc), value);
	return value;
}

static void
pg_attribute_noreturn() refuse(const DqlAst *node)
{
	const char *what = "\"_\"";

	if (node->kind == PL_PLACEHOLDER || node->kind == PL_POSITION)
		dql_error(node->pos, "validation/placeholder",
				  node->kind == PL_POSITION
					  ? errmsg("\"#\" stands only in a template that names columns")
					  : errmsg("\"@\" stands only in a lambda, a function pipe or a mapper"));
	if (node->kind == PL_PIVOT)
		dql_error(node->pos, "validation/pivot", errmsg("a pivot stands only after \"~>\""));
	if (node->kind == PL_LAMBDA)
		what = "a lambda";
	else if (node->kind == PL_PATH)
		what = "a path";
	else if (node->kind == PL_CALLER_ROW)
		what = "\"..\"";
	dql_error(node->pos, "validation/type",
			  errmsg("%s cannot stand where a value is needed", what));
}

/* Join position reaches through and, or, ! and predicates, and ends at anything else. */
static DqlExpr *
bind_joining(const PlEnv *env, const DqlAst *node)
{
	PlEnv below = *env;
	List *sides;

	if (node->kind == DQL_AST_AND || node->kind == DQL_AST_OR || node->kind == DQL_AST_NOT)
		return NULL;
	if (node->kind == DQL_AST_CALL && ((PlCall *) node->own)->table != NULL)
		return dql_pl_call(env, node);

	below.joining = false;
	if (node->kind != DQL_AST_OPERATOR || strcmp(node->text, "same") != 0)
		return dql_pl_expr(&below, node);
	sides = dql_pl_exprs(&below, node->args);
	return dql_pl_equal(env, env->joined, linitial(sides), lsecond(sides), node->pos);
}

static DqlExpr *
bind_node(const DqlBinder *binder, const DqlAst *node)
{
	const PlEnv *env = (const PlEnv *) binder;

	if (env->joining)
		return bind_joining(env, node);
	switch (node->kind)
	{
		case DQL_AST_VARIABLE:
			return dql_param(env->context->lowering->c, dql_ast_name(node));
		case DQL_AST_NAME:
		case PL_ORDINAL:
			return dql_pl_column(env, node)->value;
		case DQL_AST_CALL:
			return dql_pl_call(env, node);
		case DQL_AST_IN:
			dql_pl_check_in(env, node);
			return NULL;
		case PL_PARAMETER:
			return parameter(env, node);
		case PL_PLACEHOLDER:
			if (env->placeholder.value == NULL)
				refuse(node);
			return passed_value(env, &env->placeholder, node->pos);
		case PL_TEMPLATE:
			return template(env, node);
		case PL_IN_SOURCE:
			return dql_pl_in_source(env, node);
		case PL_SAME_ROWS:
			return same_rows(env, node);
		case PL_EXISTS:
		case PL_SCALAR:
			return dql_pl_subquery(env, node);
		case PL_CASE:
			return case_expr(env, node);
		case PL_APPLY:
			return function_pipe(env, node);
		case PL_RECORD:
		case PL_TUPLE:
		case PL_KEYED:
			return dql_pl_nest(env, node);
		case PL_EXTRACT:
			return extract(env, node);
		default:
			if (node->kind >= DQL_AST_OWN)
				refuse(node);
			return NULL;
	}
}

const DqlBinder dql_pl_binder = {.meanings = DQL_JSON_ADAPTS | DQL_BUILTINS_FIRST,
								 .bind = bind_node};

DqlExpr *
dql_pl_expr(const PlEnv *env, const DqlAst *node)
{
	return dql_bind_expr(&env->binder, node);
}

List *
dql_pl_exprs(const PlEnv *env, const List *nodes)
{
	return dql_bind_exprs(&env->binder, nodes);
}

DqlExpr *
dql_pl_condition(const PlEnv *env, const DqlAst *node, bool joining)
{
	PlEnv inner = *env;

	inner.joining = joining;
	return dql_bind_condition(&inner.binder, node);
}
