/*
 * lateral.c
 *	  Turning a lateral join into a plain one, where only filters make it lateral.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/ir/node.h"
#include "dql/ir/passes.h"

/* Moves the conjuncts that read the left side to *hoisted, and returns the others or NULL. */
static DqlExpr *
split_condition(DqlExpr *condition, const List *left, List **hoisted)
{
	List *kept = NIL;
	ListCell *lc;

	foreach(lc, dql_conjuncts(condition))
	{
		if (dql_reads_any(dql_expr_columns(NIL, lfirst(lc)), left))
			*hoisted = lappend(*hoisted, lfirst(lc));
		else
			kept = lappend(kept, lfirst(lc));
	}
	return kept != NIL ? dql_and(kept) : NULL;
}

/* Has the node show what the conditions read of its input.  A grouping can show only its keys. */
static bool
pass_columns(DqlRel *node, const List *conditions)
{
	List *read = NIL;
	ListCell *lc;

	foreach(lc, conditions)
		read = dql_expr_columns(read, lfirst(lc));
	node->columns = list_copy(node->columns);
	foreach(lc, read)
	{
		if (!list_member_ptr(node->input->columns, lfirst(lc)))
			continue;
		if (node->kind == DQL_REL_GROUP &&
			dql_expr_position(node->exprs, dql_ref(lfirst(lc), DQL_NOWHERE)) < 0)
			return false;
		node->columns = list_append_unique_ptr(node->columns, lfirst(lc));
	}
	return true;
}

/* Would filtering after this node give the same rows as filtering before it? */
static bool
commutes(const DqlRel *rel)
{
	return rel->kind == DQL_REL_FILTER || rel->kind == DQL_REL_PROJECT ||
		   rel->kind == DQL_REL_ORDER ||
		   (rel->kind == DQL_REL_GROUP && rel->exprs != NIL && !dql_has_subtotals(rel));
}

static DqlRel *
hoist(DqlRel *rel, const List *left, List **hoisted)
{
	DqlRel node = *rel;

	check_stack_depth();
	if (!dql_reads_any(rel->outer, left))
		return rel;
	node.input = commutes(rel) ? hoist(rel->input, left, hoisted) : NULL;
	if (node.input == NULL || !pass_columns(&node, *hoisted))
		return NULL;

	if (node.kind == DQL_REL_FILTER)
	{
		node.expr = split_condition(node.expr, left, hoisted);
		if (node.expr == NULL)
			node.kind = DQL_REL_PROJECT;
	}
	rel = dql_make_rel(node);
	return dql_reads_any(rel->outer, left) ? NULL : rel;
}

DqlRel *
dql_hoist_conditions(DqlRel *right, const List *left, List **conditions)
{
	List *hoisted = NIL;

	right = hoist(right, left, &hoisted);
	if (right != NULL)
		*conditions = list_concat(*conditions, hoisted);
	return right;
}
