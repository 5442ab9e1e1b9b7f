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

/*
 * Should a WITH query that is read more than once be planned anew at each read, as a view
 * is?  by_key says that some reader wants only its rows with a given value.
 */
extern bool dql_cte_inlines(const DqlCte *cte, int reads, bool by_key);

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

#endif
