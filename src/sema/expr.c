/*
 * expr.c
 *	  Binding the kinds of expression that the notations share.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "dql/sema/builtin.h"
#include "dql/sema/coerce.h"

DqlExpr *
dql_bind_expr(const DqlBinder *binder, const DqlAst *node)
{
	DqlExpr *expr;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	expr = binder->bind(binder, node);
	return expr != NULL ? expr : dql_bind_shared(binder, node);
}

List *
dql_bind_exprs(const DqlBinder *binder, const List *nodes)
{
	List *exprs = NIL;
	ListCell *lc;

	foreach(lc, nodes)
		exprs = lappend(exprs, dql_bind_expr(binder, lfirst(lc)));
	return exprs;
}

DqlExpr *
dql_bind_condition(const DqlBinder *binder, const DqlAst *node)
{
	return dql_adapt(dql_coerce(binder, dql_bind_expr(binder, node), BOOLOID), BOOLOID);
}

static List *
bind_conditions(const DqlBinder *binder, const List *nodes)
{
	List *terms = NIL;
	ListCell *lc;

	foreach(lc, nodes)
		terms = lappend(terms, dql_bind_condition(binder, lfirst(lc)));
	return terms;
}

DqlSortKey *
dql_bind_sort_key(const DqlBinder *binder, const DqlAstSortKey *key, DqlExpr *expr)
{
	return dql_sort_key(expr != NULL ? expr : dql_bind_expr(binder, key->expr), key->descending,
						key->has_nulls ? key->nulls : binder->nulls);
}

List *
dql_bind_sort_keys(const DqlBinder *binder, const List *keys)
{
	List *bound = NIL;
	ListCell *lc;

	foreach(lc, keys)
		bound = lappend(bound, dql_bind_sort_key(binder, lfirst(lc), NULL));
	return bound;
}

void
dql_check_plain_call(const DqlAst *node)
{
	const DqlAstCall *call = node->call;

	if (call->star || call->distinct || call->filter != NULL || call->over != NULL)
		dql_report_not_aggregate(node->text, node->pos);
}

DqlExpr *
dql_bind_call(const DqlBinder *binder, const DqlAst *node, List *args)
{
	const DqlAstCall *written = node->call;
	DqlCall call = {.args = args, .distinct = written->distinct};
	DqlExpr *result;

	call.filter = written->filter != NULL ? dql_bind_condition(binder, written->filter) : NULL;
	call.over = written->over != NULL ? dql_bind_window(binder, written->over) : NULL;
	if (node->qualifier.text == NULL)
		result = dql_apply_function(binder, dql_ast_name(node), call);
	else
	{
		DqlBinder within = {.meanings = binder->meanings,
							.schemas = list_make1_oid(dql_qualifier_schema(node->qualifier))};

		result = dql_apply_routine(&within, dql_ast_name(node), call);
	}

	if (written->star && !(result->holds & (DQL_HAS_AGGREGATE | DQL_HAS_WINDOW)))
		dql_report_not_aggregate(node->text, node->pos);
	return result;
}

List *
dql_bind_arguments(const DqlBinder *binder, const DqlAst *node)
{
	const DqlBuiltin *builtin = dql_find_builtin(binder, node->text);
	const DqlAst *last = node->args != NIL ? llast(node->args) : NULL;
	List *others;

	if (builtin == NULL || !(builtin->flags & DQL_BUILTIN_TYPE_NAME) || last == NULL ||
		last->kind != DQL_AST_STRING)
		return dql_bind_exprs(binder, node->args);

	/* A notation may bind its strings as parameters, and a type's name must not be one. */
	others = list_delete_last(list_copy(node->args));
	return lappend(dql_bind_exprs(binder, others), dql_string(last->text, last->pos));
}

static DqlExpr *
bind_operator(const DqlBinder *binder, const DqlAst *node)
{
	List *operands = dql_bind_exprs(binder, node->args);
	DqlExpr *left = list_length(operands) == 2 ? linitial(operands) : NULL;
	const char *schema = NULL;

	if (node->kind == DQL_AST_OPERATOR)
		return dql_apply_operator(binder, node->text, left, llast(operands), node->pos);
	if (node->qualifier.text != NULL)
		schema = get_namespace_name(dql_qualifier_schema(node->qualifier));
	return dql_apply_sql_operator(schema, node->text, left, llast(operands), node->pos);
}

static DqlExpr *
bind_test(const DqlBinder *binder, const DqlAst *node)
{
	DqlExpr *value = dql_bind_expr(binder, dql_ast_arg(node, 0));
	const DqlAst *last = llast(node->args);
	DqlExpr *test;

	if (node->kind == DQL_AST_IS_NULL)
		return dql_test(node->negated ? DQL_IS_NOT_NULL : DQL_IS_NULL, value);

	if (node->kind == DQL_AST_BETWEEN)
	{
		DqlExpr *low = dql_bind_expr(binder, dql_ast_arg(node, 1));

		test = dql_apply_between(binder, value, low, dql_bind_expr(binder, last), node->pos);
	}
	else if (last->kind == DQL_AST_ARRAY)
		test = dql_apply_in_list(binder, value, dql_bind_exprs(binder, last->args), node->pos);
	else
		test = dql_apply_in_array(binder, value, dql_bind_expr(binder, last), node->pos);
	return node->negated ? dql_not(test) : test;
}

/* A chain of "else if" is one CASE. */
static DqlExpr *
bind_if(const DqlBinder *binder, const DqlAst *node)
{
	DqlPos pos = node->pos;
	List *tests = NIL;
	List *results = NIL;

	for (; node->kind == DQL_AST_IF; node = dql_ast_arg(node, 2))
	{
		tests = lappend(tests, dql_bind_condition(binder, dql_ast_arg(node, 0)));
		results = lappend(results, dql_bind_expr(binder, dql_ast_arg(node, 1)));
	}
	return dql_apply_case(binder, NULL, tests, results, dql_bind_expr(binder, node), pos);
}

DqlExpr *
dql_bind_shared(const DqlBinder *binder, const DqlAst *node)
{
	List *args;

	switch ((DqlAstKind) node->kind)
	{
		case DQL_AST_NULL:
			return dql_const(NULL, UNKNOWNOID, node->pos);
		case DQL_AST_BOOLEAN:
			return dql_bool(strcmp(node->text, "true") == 0);
		case DQL_AST_NUMBER:
			return dql_number(node->text, node->pos);
		case DQL_AST_STRING:
			return dql_string(node->text, node->pos);
		case DQL_AST_AND:
			return dql_and(bind_conditions(binder, node->args));
		case DQL_AST_OR:
			return dql_or(bind_conditions(binder, node->args));
		case DQL_AST_NOT:
			return dql_not(dql_bind_condition(binder, dql_ast_arg(node, 0)));
		case DQL_AST_OPERATOR:
		case DQL_AST_SQL_OPERATOR:
			return bind_operator(binder, node);
		case DQL_AST_IS_NULL:
		case DQL_AST_IN:
		case DQL_AST_BETWEEN:
			return bind_test(binder, node);
		case DQL_AST_IF:
			return bind_if(binder, node);
		case DQL_AST_CALL:
			return dql_bind_call(binder, node, dql_bind_arguments(binder, node));
		case DQL_AST_ROW:
			return dql_row(dql_bind_exprs(binder, node->args), RECORDOID, node->pos);
		case DQL_AST_ARRAY:
			return dql_array(dql_bind_exprs(binder, node->args), InvalidOid, node->pos);
		case DQL_AST_SUBSCRIPT:
			args = dql_bind_exprs(binder, node->args);
			return dql_apply_subscript(linitial(args), lsecond(args), node->pos);
		default:
			elog(ERROR, "no binder for syntax node of kind %d", node->kind);
	}
}
