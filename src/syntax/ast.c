/*
 * ast.c
 *	  Making and reading the syntax tree of an expression.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/syntax/ast.h"

static void
measure(DqlAst *node)
{
	List *children = dql_ast_children(node);
	ListCell *lc;

	foreach(lc, children)
	{
		const DqlAst *child = lfirst(lc);

		node->depth = Max(node->depth, child->depth + 1);
		if (child->pos.source == node->pos.source)
		{
			node->start = Min(node->start, child->start);
			node->end = Max(node->end, child->end);
		}
	}
	dql_check_tree_depth(node->depth, node->pos);
}

DqlAst *
dql_ast(int kind, DqlPos pos, const char *text, List *args)
{
	DqlAst *node = palloc(sizeof(DqlAst));

	CHECK_FOR_INTERRUPTS();
	*node = (DqlAst){.kind = kind,
					 .pos = pos,
					 .start = pos.offset,
					 .end = pos.offset,
					 .text = text,
					 .args = args};
	if (kind == DQL_AST_CALL)
		node->call = palloc0(sizeof(DqlAstCall));
	measure(node);
	return node;
}

DqlAst *
dql_ast_finish(DqlAst *node, const DqlLexer *lexer)
{
	measure(node);
	node->end = lexer->previous_end;
	return node;
}

static List *
append_present(List *nodes, DqlAst *node)
{
	return node != NULL ? lappend(nodes, node) : nodes;
}

List *
dql_ast_children(const DqlAst *node)
{
	const DqlAstWindow *over = node->call != NULL ? node->call->over : NULL;
	List *children = NIL;
	ListCell *lc;

	if (over == NULL && (node->call == NULL || node->call->filter == NULL) &&
		!list_member_ptr(node->args, NULL))
		return node->args;

	foreach(lc, node->args)
		children = append_present(children, lfirst(lc));
	if (node->call != NULL)
		children = append_present(children, node->call->filter);
	if (over == NULL)
		return children;

	children = list_concat(children, over->partition);
	foreach(lc, over->order)
		children = lappend(children, ((DqlAstSortKey *) lfirst(lc))->expr);
	return append_present(append_present(children, over->start.offset), over->end.offset);
}

static bool
same_text(const char *a, const char *b)
{
	return a == b || (a != NULL && b != NULL && strcmp(a, b) == 0);
}

/* Two windows are never the same: nothing may be grouped by one. */
static bool
same_call(const DqlAstCall *a, const DqlAstCall *b)
{
	if (a == NULL || b == NULL)
		return a == b;
	return a->star == b->star && a->distinct == b->distinct && a->over == b->over;
}

bool
dql_ast_equal(const DqlAst *a, const DqlAst *b, bool (*same_own)(const DqlAst *, const DqlAst *))
{
	ListCell *left;
	ListCell *right;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (a == b || a == NULL || b == NULL)
		return a == b;
	if (a->kind != b->kind || a->depth != b->depth || a->negated != b->negated ||
		a->variant != b->variant || !same_text(a->text, b->text) ||
		!same_text(a->qualifier.text, b->qualifier.text) || !same_call(a->call, b->call) ||
		list_length(a->args) != list_length(b->args))
		return false;
	if (a->own != b->own && (a->own == NULL || b->own == NULL || !same_own(a, b)))
		return false;

	forboth(left, a->args, right, b->args)
	{
		if (!dql_ast_equal(lfirst(left), lfirst(right), same_own))
			return false;
	}
	return a->call == NULL || dql_ast_equal(a->call->filter, b->call->filter, same_own);
}
