/*
 * tree.c
 *	  Making, walking and comparing the nodes of decl's syntax tree.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/lang/decl/parse/tree.h"

static void
adopt(DeclExpr *node, const DeclExpr *child)
{
	if (child == NULL)
		return;
	node->depth = Max(node->depth, child->depth + 1);
	dql_check_tree_depth(node->depth, node->pos);
}

DeclExpr *
dql_decl_node(DeclExprKind kind, DqlPos pos, DeclExpr *left, DeclExpr *right)
{
	DeclExpr *node = palloc0(sizeof(DeclExpr));

	node->kind = kind;
	node->pos = pos;
	node->left = left;
	node->right = right;
	adopt(node, left);
	adopt(node, right);
	return node;
}

DeclExpr *
dql_decl_variable_node(DqlName name)
{
	DeclExpr *node = dql_decl_node(DECL_NAME, name.pos, NULL, NULL);

	node->name.name = name;
	return node;
}

DeclExpr *
dql_decl_unnamed_variable(DqlPos pos)
{
	return dql_decl_variable_node((DqlName){psprintf("`%d", pos.offset), pos});
}

bool
dql_decl_is_unnamed(DqlName variable)
{
	return variable.text[0] == '`';
}

void
dql_decl_add_argument(DeclExpr *node, DeclExpr *argument)
{
	node->args = lappend(node->args, argument);
	adopt(node, argument);
}

static List *
append_present(List *list, DeclExpr *expr)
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

/* Limits are left out: they read parameters alone. */
List *
dql_decl_children(const DeclExpr *expr)
{
	List *children = append_present(append_present(NIL, expr->left), expr->right);
	ListCell *cell;

	if (expr->body)
		children = list_concat(children, expr->body->from);
	children = list_concat(children, expr->args);
	if (expr->repeat)
		children = append_present(list_concat(children, dql_decl_bounds(expr->repeat)),
								  expr->repeat->path);
	foreach(cell, expr->body ? expr->body->order : NIL)
		children = lappend(children, ((DeclOrder *) lfirst(cell))->expr);
	return children;
}

/* What a select or a subquery computes from its bindings, given what it projects. */
List *
dql_decl_result_nodes(const DeclBody *select, const List *outputs)
{
	List *nodes = append_present(list_concat_copy(outputs, select->group), select->having);
	ListCell *cell;

	foreach(cell, select->order)
		nodes = lappend(nodes, ((DeclOrder *) lfirst(cell))->expr);
	return nodes;
}

static bool
same_text(const char *a, const char *b)
{
	return a && b ? strcmp(a, b) == 0 : a == b;
}

static bool
same_repeat(const DeclRepeat *a, const DeclRepeat *b)
{
	if (a == NULL || b == NULL)
		return a == b;
	return a->mode == b->mode && a->selector.choice == b->selector.choice &&
		   (a->max == NULL) == (b->max == NULL);
}

static bool
same_shape(const DeclBody *a, const DeclBody *b)
{
	ListCell *first;
	ListCell *second;

	forboth(first, a->order, second, b->order)
		if (((DeclOrder *) lfirst(first))->descending != ((DeclOrder *) lfirst(second))->descending)
			return false;
	return list_length(a->order) == list_length(b->order) &&
		   dql_decl_same_node(a->limit, b->limit) && dql_decl_same_node(a->offset, b->offset);
}

/* Are they written alike, but for spaces, comments and parentheses? */
bool
dql_decl_same_node(const DeclExpr *a, const DeclExpr *b)
{
	List *ours;
	List *theirs;
	ListCell *first;
	ListCell *second;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (a == NULL || b == NULL)
		return a == b;
	if (a->kind != b->kind || a->variant != b->variant || a->depth != b->depth ||
		list_length(a->args) != list_length(b->args) || !same_text(a->text, b->text) ||
		!same_text(a->name.name.text, b->name.name.text) ||
		!same_text(a->name.schema.text, b->name.schema.text) ||
		!same_repeat(a->repeat, b->repeat) || (a->body && !same_shape(a->body, b->body)))
		return false;

	forboth(first, a->labels, second, b->labels)
		if (!same_text(((DqlName *) lfirst(first))->text, ((DqlName *) lfirst(second))->text))
			return false;

	ours = dql_decl_children(a);
	theirs = dql_decl_children(b);
	forboth(first, ours, second, theirs)
		if (!dql_decl_same_node(lfirst(first), lfirst(second)))
			return false;
	return list_length(ours) == list_length(theirs);
}
