/*
 * inlining.c
 *	  Choosing between computing a WITH query once, and planning it at each read.
 *
 * Left alone, PostgreSQL stores all the rows of one that is read twice, so that no
 * reader's condition reaches an index.  Planning it at each read costs at worst its work
 * again.  That is cheap for filters and joins, and worth it for a grouping read by key.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/ir/passes.h"

/* Nodes in all the copies.  A chain of rules that each read the last twice doubles at each. */
#define MAX_INLINED_NODES 256

typedef struct Survey
{
	int nodes_left; /* for one copy */
	bool by_key;
} Survey;

static bool rel_inlines(Survey *survey, const DqlRel *rel);

static bool
expr_inlines(Survey *survey, const DqlExpr *expr)
{
	ListCell *lc;

	check_stack_depth();
	if (expr->rel != NULL)
		return survey->by_key && rel_inlines(survey, expr->rel);
	if (!(expr->holds & DQL_HAS_SUBQUERY))
		return true;
	foreach(lc, dql_expr_children(expr))
	{
		if (!expr_inlines(survey, lfirst(lc)))
			return false;
	}
	return true;
}

/* A limit or a window may break ties differently in each copy, so those are computed once. */
static bool
node_inlines(const Survey *survey, const DqlRel *rel)
{
	switch (rel->kind)
	{
		case DQL_REL_UNIT:
		case DQL_REL_SCAN:
		case DQL_REL_VALUES:
		case DQL_REL_WITH:
		case DQL_REL_FILTER:
		case DQL_REL_PROJECT:
		case DQL_REL_JOIN:
		case DQL_REL_ORDER:
			return true;
		case DQL_REL_SETOP:
			return survey->by_key || rel->variant == DQL_UNION_ALL;
		case DQL_REL_GROUP:
			return survey->by_key;
		default:
			return false;
	}
}

static bool
rel_inlines(Survey *survey, const DqlRel *rel)
{
	List *inputs = dql_rel_inputs(rel);
	ListCell *lc;

	check_stack_depth();
	if (--survey->nodes_left < 0 || !node_inlines(survey, rel))
		return false;
	if (rel->cte != NULL && rel->cte->steps == NIL && !rel->cte->materialized)
		inputs = list_make1(rel->cte->rel);
	foreach(lc, inputs)
	{
		if (!rel_inlines(survey, lfirst(lc)))
			return false;
	}
	foreach(lc, dql_rel_exprs(rel))
	{
		if (!expr_inlines(survey, lfirst(lc)))
			return false;
	}
	return true;
}

bool
dql_cte_inlines(const DqlCte *cte, int reads, bool by_key)
{
	Survey survey = {MAX_INLINED_NODES / Max(reads, 1), by_key};

	return reads > 1 && cte->steps == NIL && !cte->materialized && !cte->literal &&
		   !(cte->holds & DQL_HAS_VOLATILE) && rel_inlines(&survey, cte->rel);
}
