/*
 * passes.h
 *	  What is worked out on the IR, once for all notations.
 */
#ifndef DQL_PASSES_H
#define DQL_PASSES_H

#include "dql/ir/rel.h"

/* Raises validation/danger/cartesian.  The runtime runs this on every query. */
extern void dql_check_cartesian(const DqlRel *rel, const DqlGates *gates);

/*
 * Into how many unconnected parts a join falls.  Sources of at most one row count
 * for nothing, and so do literal tables if they are exempt, as they are to the gate.
 */
extern int dql_count_join_parts(const DqlRel *rel, bool exempt_literals);

/* Proofs; false means only that none was found. */
extern bool dql_at_most_one_row(const DqlRel *rel);
extern bool dql_is_literal_table(const DqlRel *rel); /* its rows all come from the text */
extern bool dql_never_null(const DqlExpr *expr, const List *visible); /* the rels it may read */

/*
 * Rewrite the null-safe comparisons in a condition, where null counts as false,
 * into forms that PostgreSQL can index or hash.  visible starts with the
 * relations that the condition stands on, of which there are own.  hashed says
 * that a comparison with an outer row will become a join, as under EXISTS.
 */
extern DqlExpr *dql_plan_null_safety(DqlExpr *condition, const List *visible, int own, bool hashed);

/*
 * The right side of a join without its filters on the left's columns, which are
 * added to *conditions, for the join itself.  It gains the columns that they read.
 * NULL if it would still be lateral.
 */
extern DqlRel *dql_hoist_conditions(DqlRel *right, const List *left, List **conditions);

typedef enum DqlRecursionPolicy
{
	/* UNION.  The caller answers for termination. */
	DQL_RECURSE_AS_SET,

	/* A closure, a counter or a watched walk; else behind the unbounded gate. */
	DQL_RECURSE_GUARDED
} DqlRecursionPolicy;

/*
 * Returns the steps, each of which scans self once and has the base's columns
 * by position.  It is called again whenever the steps widen a column's type.
 */
typedef List *(*DqlStepBuilder)(DqlCte *self, void *arg);

/*
 * A recursive WITH query.  What a step cannot do is validation/recursion.  If
 * there turn out to be no steps, it is a plain one.
 */
extern DqlCte *dql_recursion(const char *name, DqlRel *base, DqlStepBuilder builder, void *arg,
							 DqlRecursionPolicy policy, const DqlGates *gates, DqlPos pos);

#endif
