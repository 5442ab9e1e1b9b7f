/*
 * scalar.c
 *	  Turning correlated scalar subqueries into joins, where that pays.
 *
 * PostgreSQL runs such a subquery once for each row and each place that it is
 * written in, and never starts a plan from it.  Every one that this notation
 * builds has at most one row, which is what makes these changes safe.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/lang/objects/bind/block.h"

typedef struct Swap
{
	const DqlExpr *subquery;
	DqlExpr *value; /* NULL to only count */
	int count;
} Swap;

static bool
is_correlated_scalar(const DqlExpr *expr)
{
	return expr->kind == DQL_EXPR_SUBQUERY && expr->variant == DQL_SUBQUERY_SCALAR &&
		   expr->rel->outer != NIL;
}

static DqlExpr *
swap_subquery(DqlExpr *expr, void *arg)
{
	Swap *swap = arg;

	if (expr != swap->subquery)
		return NULL;
	swap->count++;
	return swap->value;
}

static DqlExpr *
value_of(const DqlExpr *subquery)
{
	return dql_ref(linitial(subquery->rel->columns), subquery->pos);
}

/* A comparison with a missing row's null is not true, so "the row's a = b" is "a row has a = b". */
DqlExpr *
dql_obj_as_semijoin(DqlExpr *term)
{
	int operands = term->kind == DQL_EXPR_OP ? list_length(term->args) : 1;

	if (term->kind != DQL_EXPR_OP && term->kind != DQL_EXPR_ANY && term->kind != DQL_EXPR_IN)
		return term;
	for (int i = 0; i < operands; i++)
	{
		const DqlExpr *operand = list_nth(term->args, i);
		Swap swap = {operand};

		if (!is_correlated_scalar(operand) || operand->rel->kind != DQL_REL_PROJECT ||
			operand->rel->input->kind != DQL_REL_FILTER)
			continue;
		swap.value = value_of(operand);
		return dql_exists(dql_filter(operand->rel, dql_expr_rewrite(term, swap_subquery, &swap)),
						  term->pos);
	}
	return term;
}

/* Returns how often the conditions and the order read the subquery. */
static int
swap_in_block(ObjScope *scope, const List *items, Swap *swap)
{
	ListCell *lc;
	int in_clauses;

	foreach(lc, scope->conditions)
		lfirst(lc) = dql_expr_rewrite(lfirst(lc), swap_subquery, swap);
	foreach(lc, scope->order)
	{
		DqlSortKey *key = lfirst(lc);

		key->expr = dql_expr_rewrite(key->expr, swap_subquery, swap);
	}
	in_clauses = swap->count;
	foreach(lc, items)
	{
		ObjItem *item = lfirst(lc);

		item->expr = dql_expr_rewrite(item->expr, swap_subquery, swap);
	}
	return in_clauses;
}

/* One that only the items read is left alone: it then runs for just the rows within the limit. */
void
dql_obj_share_scalars(ObjScope *scope, const List *items)
{
	ListCell *lc;

	if (scope->grouped || scope->read_within)
		return;
	foreach(lc, scope->definitions)
	{
		const DqlExpr *subquery = ((ObjItem *) lfirst(lc))->expr;
		Swap swap = {subquery};

		CHECK_FOR_INTERRUPTS();
		if (!is_correlated_scalar(subquery) || swap_in_block(scope, items, &swap) == 0 ||
			swap.count < 2)
			continue;
		scope->rel = dql_join(DQL_JOIN_LEFT, scope->rel, subquery->rel, NULL, subquery->pos);
		scope->rel->connected = true;
		swap.value = value_of(subquery);
		swap_in_block(scope, items, &swap);
	}
}
