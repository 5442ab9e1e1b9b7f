/*
 * tree.c
 *	  Making, walking and comparing the nodes of decl's syntax tree.
 */
#include "postgres.h"

#include "dql/lang/decl/parse/tree.h"

DqlAst *
dql_decl_variable_node(DqlName name)
{
	return dql_ast(DQL_AST_NAME, name.pos, name.text, NIL);
}

DqlAst *
dql_decl_typed_node(DqlAst *variable, DeclName type)
{
	DqlAst *node = dql_ast(DECL_TYPED, type.name.pos, type.name.text, list_make1(variable));

	node->qualifier = type.schema;
	return node;
}

DqlAst *
dql_decl_unnamed_variable(DqlPos pos)
{
	return dql_decl_variable_node((DqlName){psprintf("`%d", pos.offset), pos});
}

bool
dql_decl_is_unnamed(DqlName variable)
{
	return variable.text[0] == '`';
}

DqlAst *
dql_decl_with_arguments(const DqlAst *node, const List *arguments)
{
	DqlAst *copy = palloc(sizeof(DqlAst));

	*copy = *node;
	copy->args = list_copy(arguments);
	if (node->kind == DQL_AST_MEMBER)
		copy->args = lcons(dql_decl_left(node), copy->args);
	return copy;
}

bool
dql_decl_is_comparison(const DqlAst *node)
{
	return node->kind == DQL_AST_OPERATOR && strchr("<=>", node->text[0]) != NULL;
}

List *
dql_decl_arguments(const DqlAst *node)
{
	if (node->kind == DQL_AST_MEMBER)
		return list_copy_tail(node->args, 1);
	return node->kind == DQL_AST_CALL ? list_copy(node->args) : NIL;
}

static List *
append_present(List *list, DqlAst *expr)
{
	return expr ? lappend(list, expr) : list;
}

List *
dql_decl_bounds(const DeclRepeat *repeat)
{
	List *bounds = list_make1(repeat->min);

	if (repeat->max != repeat->min)
		bounds = append_present(bounds, repeat->max);
	return append_present(bounds, repeat->selector.k);
}

static List *
append_sorted_by(List *nodes, const DeclBody *body)
{
	ListCell *cell;

	foreach(cell, body->order)
		nodes = lappend(nodes, ((DqlAstSortKey *) lfirst(cell))->expr);
	return nodes;
}

/* Limits are left out: they read parameters alone. */
List *
dql_decl_children(const DqlAst *node)
{
	const DeclRepeat *repeat = dql_decl_repeat(node);

	if (node->kind == DECL_SUBQUERY)
		return append_sorted_by(list_concat_copy(dql_decl_subquery_body(node)->from, node->args),
								dql_decl_subquery_body(node));
	if (repeat)
		return append_present(list_concat_copy(node->args, dql_decl_bounds(repeat)), repeat->path);
	return dql_ast_children(node);
}

/* What a select or a subquery computes from its bindings, given what it projects. */
List *
dql_decl_result_nodes(const DeclBody *select, const List *outputs)
{
	return append_sorted_by(
		append_present(list_concat_copy(outputs, select->group), select->having), select);
}

static bool
same_nodes(const List *a, const List *b)
{
	ListCell *first;
	ListCell *second;

	forboth(first, a, second, b)
		if (!dql_decl_same_node(lfirst(first), lfirst(second)))
			return false;
	return list_length(a) == list_length(b);
}

static bool
same_repeat(const DeclRepeat *a, const DeclRepeat *b)
{
	return a->mode == b->mode && a->selector.choice == b->selector.choice &&
		   same_nodes(list_make5(a->min, a->max, a->selector.k, a->selector.cost, a->path),
					  list_make5(b->min, b->max, b->selector.k, b->selector.cost, b->path));
}

static bool
same_body(const DeclBody *a, const DeclBody *b)
{
	ListCell *first;
	ListCell *second;

	forboth(first, a->order, second, b->order)
	{
		const DqlAstSortKey *ours = lfirst(first);
		const DqlAstSortKey *theirs = lfirst(second);

		if (ours->descending != theirs->descending || ours->nulls != theirs->nulls)
			return false;
	}
	return same_nodes(a->from, b->from) &&
		   same_nodes(append_sorted_by(list_make2(a->limit, a->offset), a),
					  append_sorted_by(list_make2(b->limit, b->offset), b));
}

static bool
same_own(const DqlAst *a, const DqlAst *b)
{
	ListCell *first;
	ListCell *second;

	if (a->kind == DQL_AST_MEMBER)
		return same_repeat(a->own, b->own);
	if (a->kind == DECL_SUBQUERY)
		return same_body(a->own, b->own);

	forboth(first, (List *) a->own, second, (List *) b->own)
	{
		const char *ours = ((DqlName *) lfirst(first))->text;
		const char *theirs = ((DqlName *) lfirst(second))->text;

		if (ours && theirs ? strcmp(ours, theirs) != 0 : ours != theirs)
			return false;
	}
	return true;
}

/* Are they written alike, but for spaces, comments and parentheses? */
bool
dql_decl_same_node(const DqlAst *a, const DqlAst *b)
{
	return dql_ast_equal(a, b, same_own);
}
