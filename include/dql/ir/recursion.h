/*
 * recursion.h
 *	  Building recursive WITH queries, and reading their steps.
 *
 * Notations call dql_recursion, in sema/termination.h, which also checks that
 * the query ends.
 */
#ifndef DQL_RECURSION_H
#define DQL_RECURSION_H

#include "dql/ir/rel.h"

/*
 * Returns the steps, each of which scans self once and has the base's columns
 * by position.  It is called again whenever the steps widen a column's type.
 */
typedef List *(*DqlStepBuilder)(DqlCte *self, void *arg);

/* A step, and what lies between its top and its scan of the recursive relation. */
typedef struct DqlRecursiveStep
{
	DqlRel *rel;	 /* as it was built, before its columns are cast to the common types */
	DqlRel *self;	 /* its scan of the recursive relation */
	List *derived;	 /* columns of other sources that may have new values in every round */
	List *conjuncts; /* of the filters and joins above the scan */
	List *filters;	 /* those of them that stop a row, as an outer join's do not */
} DqlRecursiveStep;

/* A WITH query by UNION that has no steps yet.  Until it is finished, a scan of it is a step's. */
extern DqlCte *dql_open_recursion(const char *name, DqlRel *base);
extern DqlCte *dql_finish_recursion(DqlCte *cte, const List *steps); /* DqlRel */

/* Builds the steps, and widens the columns for them.  One that does not read it joins the base. */
extern List *dql_build_steps(DqlCte *cte, DqlStepBuilder builder, void *arg, DqlPos pos);

/* What a step cannot do is validation/recursion. */
extern DqlRecursiveStep *dql_trace_step(const DqlCte *cte, DqlRel *rel);

/* Which column of the recursive relation an expression is; -1 if it is not one, bare. */
extern int dql_step_position(const DqlRecursiveStep *step, const DqlExpr *expr);

/* A copy of a step's relation that also passes on these columns of the recursive relation. */
extern DqlRel *dql_step_expose(const DqlCte *cte, DqlRel *rel, const List *columns);

/* Adds to the columns all that they are computed from, down to the sources. */
extern List *dql_add_ancestors(List *columns, bool *is_volatile);

#endif
