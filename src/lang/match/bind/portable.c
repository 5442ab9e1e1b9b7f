/*
 * portable.c
 *	  The forms that dql.portable refuses because OmniGraph lacks them.
 *
 * Two more depend on what a value turns out to be: see call.c and result.c.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/lang/match/bind/query.h"

static void check_block(const MatchBlock *block);

static void
refuse(DqlPos pos, const char *code, const char *what)
{
	dql_error_coded(pos, "validation/portable", code, errmsg("%s is not portable", what),
					errhint("OmniGraph does not have it."));
}

/* What OmniGraph lacks in the node itself, or NULL. */
static const char *
addition(const DqlAst *node)
{
	switch (node->kind)
	{
		case DQL_AST_OPERATOR:
			return strchr("+-*/%", node->text[0]) != NULL ? "arithmetic" : NULL;
		case DQL_AST_SQL_OPERATOR:
			return psprintf("operator %s", node->text);
		case DQL_AST_IN:
			return node->negated ? "not in" : NULL;
		case DQL_AST_IF:
			return "if";
		case DQL_AST_SUBSCRIPT:
			return "a subscript";
		case DQL_AST_ROW:
			return "a row of values";
		case DQL_AST_ARRAY:
			return dql_match_is_literal(node) ? NULL : "a list of anything but literals";
		case DQL_AST_NAME:
			return strcmp(node->text, "null") == 0 ? "null" : NULL;
		case DQL_AST_CALL:
			if (node->variant == MATCH_OTHER_FUNCTION)
				return psprintf("function \"%s\"", node->text);
			if (node->call->distinct && node->variant != MATCH_COUNT)
				return "distinct in this aggregate";
			return node->call->star ? "count(*)" : NULL;
		default:
			return NULL;
	}
}

/* written is for the value of a write's field, which there cannot read the row. */
static void
check_expr(const DqlAst *node, bool written)
{
	const char *what = addition(node);
	ListCell *cell;

	check_stack_depth();
	if (what != NULL)
		refuse(node->pos, NULL, what);
	if (written && (node->kind == DQL_AST_NAME || node->kind == MATCH_AST_FIELD))
		refuse(node->pos, NULL, "a property in a written value");
	if (node->own != NULL)
		check_block(node->own);

	/* count { } is parsed as count(*) { }. */
	if (node->kind == MATCH_AST_AGGREGATE && dql_ast_arg(node, 0)->args == NIL)
		return;
	foreach(cell, node->args)
		check_expr(lfirst(cell), written);
}

static void
check_fields(const List *fields, bool written)
{
	ListCell *cell;

	foreach(cell, fields)
		check_expr(((MatchField *) lfirst(cell))->value, written);
}

static void
check_block(const MatchBlock *block)
{
	ListCell *cell;

	if (block->optionals != NIL)
		refuse(((MatchBlock *) linitial(block->optionals))->pos, NULL, "optional");
	foreach(cell, block->bindings)
		check_fields(((MatchBinding *) lfirst(cell))->fields, false);
	foreach(cell, block->traversals)
	{
		const MatchTraversal *traversal = lfirst(cell);

		if (traversal->max_hops == MATCH_UNBOUNDED)
			refuse(traversal->bounds, "T15", "a traversal with no upper bound");
		if (traversal->min_hops == 0)
			refuse(traversal->bounds, "T15", "a traversal of no hops");
	}
	foreach(cell, block->filters)
		check_expr(lfirst(cell), false);
}

static void
check_read(const MatchQuery *query)
{
	ListCell *cell;

	check_block(query->pattern);
	foreach(cell, query->items)
		check_expr(((MatchItem *) lfirst(cell))->expr, false);
	foreach(cell, query->order)
	{
		const DqlAstSortKey *key = lfirst(cell);

		check_expr(key->expr, false);
		if (key->has_nulls)
			refuse(key->expr->pos, NULL, "a place for nulls in an order");
	}
	if (query->offset != NULL)
		refuse(query->offset->pos, NULL, "offset");
}

void
dql_match_check_portable(const MatchQuery *query)
{
	ListCell *cell;

	if (query->pattern != NULL)
		check_read(query);
	foreach(cell, query->writes)
	{
		const MatchWrite *write = lfirst(cell);

		if ((write->kind == MATCH_DELETE) !=
			(((MatchWrite *) linitial(query->writes))->kind == MATCH_DELETE))
			dql_error_coded(
				write->pos, "validation/portable", "D2",
				errmsg(
					"mutation '%s' on the same query mixes inserts/updates and deletes; split into separate mutations: (1) inserts and updates, then (2) deletes.",
					query->name.text != NULL ? query->name.text : "<inline>"));
		check_fields(write->fields, true);
		if (write->where != NULL)
			check_expr(write->where, false);
	}
}
