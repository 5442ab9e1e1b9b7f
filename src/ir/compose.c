/*
 * compose.c
 *	  Nonlinear transitive closure, as the linear recursion that SQL can run.
 *
 * "R(a, b) :- R(a, x), R(x, b)" joins two rows end to end.  That is associative, so
 * every row that it gives can be had by adding one row of the base at a time.  It
 * stays so with any condition on the ends that meet, but not with one on a or b.
 */
#include "postgres.h"

#include "dql/ir/datalog.h"

static bool
equates(const DqlExpr *term, const DqlColumn *a, const DqlColumn *b)
{
	const DqlExpr *other = dql_equated_with(term, a);

	return other != NULL && other->column == b;
}

/* Each column comes from one of the two rows, which no condition reads there; or both have it. */
static bool
is_associative(const DqlClause *step, const DqlRel *left, const DqlRel *right)
{
	List *ends = NIL;
	ListCell *lc;

	for (int i = 0; i < list_length(step->outputs); i++)
	{
		DqlColumn *output = dql_unwidened(list_nth(step->outputs, i))->column;
		DqlColumn *first = list_nth(left->columns, i);
		DqlColumn *second = list_nth(right->columns, i);
		bool shared = false;

		if (output != first && output != second)
			return false;
		foreach(lc, step->terms)
			shared |= equates(lfirst(lc), first, second);
		if (!shared)
			ends = lappend(ends, output);
	}
	return !dql_clause_reads(&(DqlClause){step->sources, step->terms}, ends);
}

List *
dql_linearize(const DqlCte *cte, DqlRel *step)
{
	List *scans = dql_working_scans(cte, list_make1(step));
	DqlFixpoint fixpoint = dql_fixpoint(cte, list_make1(step));
	const DqlClause *clause = linitial(fixpoint.steps);
	List *bases = dql_rel_clauses(cte->rel, DQL_SAME_SET);
	List *steps = NIL;
	ListCell *lc;

	if (list_length(scans) != 2 || list_difference_ptr(scans, clause->sources) != NIL ||
		((cte->rel->holds | step->holds) & DQL_HAS_VOLATILE) ||
		!is_associative(clause, linitial(scans), lsecond(scans)))
		return NIL;

	/* A union could not be probed through its tables' indexes, as each of its sides can. */
	foreach(lc, bases)
	{
		DqlCte *base =
			dql_cte(psprintf("%s_base", cte->name), dql_clause_rel(lfirst(lc), cte->columns));

		steps = lappend(steps, dql_redirect_scan(step, lsecond(scans), base));
	}
	return steps;
}
