/*
 * expr.c
 *	  Binding the match notation's expressions: its literals here, and who binds the rest.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/lang/match/bind/expr.h"
#include "dql/lang/match/bind/param.h"
#include "dql/lang/match/bind/pattern.h"
#include "dql/lang/match/bind/search.h"
#include "dql/lang/match/bind/variable.h"

/* An operand of something that sema binds.  There a string takes the type that it meets. */
static DqlExpr *
bind_operand(const DqlBinder *binder, const DqlAst *node)
{
	MatchValue value;

	if (node->kind == DQL_AST_STRING)
		return NULL;
	value = dql_match_expr((MatchContext *) binder, node);
	return value.expr != NULL ? value.expr : dql_match_node(value.variable, value.pos);
}

MatchContext *
dql_match_context(DqlCompiler *c, const MatchQuery *query)
{
	MatchContext *cx = palloc0(sizeof(MatchContext));

	cx->binder = (DqlBinder){.meanings = DQL_DOUBLE_AGGREGATES | DQL_TEXT_EXTREMES |
										 DQL_BIGINTS_NARROW | DQL_EXACT_COMPARISONS,
							 .nulls = DQL_NULLS_SMALLEST,
							 .bind = bind_operand};
	cx->c = c;
	cx->query = query;
	cx->in_pattern = true;
	return cx;
}

MatchClass
dql_match_value_class(const MatchValue *value)
{
	return value->expr == NULL ? MATCH_CLASS_NODE : dql_match_class(value->expr->type);
}

int
dql_match_value_width(const MatchValue *value)
{
	if (value->is_column)
		return dql_match_property_target(value->variable->table, value->property)->width;
	if (value->param != NULL)
		return value->param->declared != NULL ? value->param->declared->width : 0;
	return value->syntax->kind == DQL_AST_ARRAY ? list_length(value->syntax->args) : 0;
}

DqlExpr *
dql_match_as_text(DqlExpr *expr)
{
	return dql_match_is_text(expr->type) ? expr : dql_cast(expr, TEXTOID, -1, expr->pos);
}

static DqlExpr *
bind_time(const DqlAst *literal, const char *what, Oid type)
{
	JsonbValue *json = dql_match_literal_json(literal);

	return dql_const(dql_match_read_text(json, dql_match_target(what, type, -1), literal->pos),
					 type, literal->pos);
}

static DqlExpr *
bind_list(MatchContext *cx, const DqlAst *list)
{
	List *elements = NIL;
	ListCell *cell;

	foreach(cell, list->args)
	{
		const DqlAst *item = lfirst(cell);

		if (item->kind == DQL_AST_ARRAY)
			dql_error_coded(item->pos, "validation/type", "T7", errmsg("a list cannot hold lists"));
		if (item->kind != dql_ast_arg(list, 0)->kind)
			dql_error_coded(item->pos, "validation/type", "T7",
							errmsg("the items of a list must be of one class"));
		elements = lappend(elements, dql_match_expr(cx, item).expr);
	}
	return dql_array(elements, elements == NIL ? TEXTOID : InvalidOid, list->pos);
}

/* A node is null only as an optional block's variable. */
static DqlExpr *
bind_null_test(MatchContext *cx, const DqlAst *node)
{
	MatchValue value = dql_match_expr(cx, dql_ast_arg(node, 0));
	DqlExpr *tested =
		value.expr != NULL ? value.expr : dql_match_presence(value.variable, value.pos);

	if (tested == NULL)
		return dql_bool(node->negated);
	return dql_test(node->negated ? DQL_IS_NOT_NULL : DQL_IS_NULL, tested);
}

static DqlExpr *
bind_computed(MatchContext *cx, const DqlAst *node)
{
	DqlExpr *expr = NULL;

	switch (node->kind)
	{
		case DQL_AST_STRING:
			return dql_const(node->text, TEXTOID, node->pos);
		case MATCH_AST_DATE:
			return bind_time(node, "date()", DATEOID);
		case MATCH_AST_DATETIME:
			return bind_time(node, "datetime()", TIMESTAMPTZOID);
		case MATCH_AST_EXISTS:
		case MATCH_AST_AGGREGATE:
			return dql_match_inner_block(cx, node);
		case DQL_AST_CALL:
			return dql_match_call(cx, node, false);
		case DQL_AST_IS_NULL:
			return bind_null_test(cx, node);
		case DQL_AST_ARRAY:
			expr = dql_match_is_literal(node) ? bind_list(cx, node) : NULL;
			break;
		default:
			expr = dql_match_test(cx, node);
			break;
	}
	return expr != NULL ? expr : dql_bind_shared(&cx->binder, node);
}

MatchValue
dql_match_expr(MatchContext *cx, const DqlAst *node)
{
	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (node->kind == DQL_AST_VARIABLE || node->kind == DQL_AST_MEMBER ||
		node->kind == DQL_AST_NAME || node->kind == MATCH_AST_FIELD)
		return dql_match_name(cx, node);
	if (node->kind == DQL_AST_CALL && node->variant >= MATCH_SEARCH)
	{
		dql_check_plain_call(node);
		return dql_match_search(cx, node);
	}
	return (MatchValue){.syntax = node, .pos = node->pos, .expr = bind_computed(cx, node)};
}

/* Anything else that stands alone is more likely half of a comparison. */
DqlExpr *
dql_match_condition(MatchContext *cx, const DqlAst *node)
{
	MatchValue value = dql_match_expr(cx, node);
	MatchClass class = dql_match_value_class(&value);

	if (MatchIsUntyped(&value))
		return dql_match_read_constant(cx, &value, dql_match_target("a filter", BOOLOID, -1));
	if (class != MATCH_CLASS_BOOL && class != MATCH_CLASS_ANY)
		dql_error_coded(value.pos, "parse", "Q000",
						errmsg("%s cannot stand alone as a filter", dql_match_class_name(class)),
						errhint("Compare it with something."));
	return dql_adapt(value.expr, BOOLOID);
}

MatchValue
dql_match_field_value(MatchContext *cx, const DqlAst *node)
{
	MatchParam *param =
		node->kind == DQL_AST_VARIABLE ? dql_match_find_param(cx, dql_ast_name(node)) : NULL;

	if (param == NULL)
		return dql_match_expr(cx, node);
	return (MatchValue){.syntax = node, .pos = node->pos, .expr = param->expr, .param = param};
}
