/*
 * termination.h
 *	  Recursive WITH queries that are known to end.
 */
#ifndef DQL_TERMINATION_H
#define DQL_TERMINATION_H

#include "dql/ir/recursion.h"

typedef struct DqlRecursion
{
	DqlName name;		   /* as written, at the place to blame if it may not end */
	const char *sql_name;  /* of the WITH query; NULL for the same */
	DqlRel *base;		   /* its first rows */
	DqlStepBuilder steps;  /* makes the others, */
	void *arg;			   /* given this */
	const DqlGates *gates; /* a set's step may have its own, on its top node */
	bool as_set;		   /* it never holds a row twice, even if it computes new values */

	/*
	 * If set, its only step may join it with itself end to end, as in R(a, x), R(x, b),
	 * and any other step that reads it twice is an error with this identifier.
	 */
	const char *nonlinear_error;

	/*
	 * Columns of the steps that are drawn from a table, in a way that the IR does
	 * not show: the keys that a search has reached, for one.  The builder adds them.
	 */
	List *finite;
} DqlRecursion;

/*
 * What a step cannot do is validation/recursion, and a recursion that is not
 * known to end is behind the unbounded gate.  If there turn out to be no steps,
 * the WITH query is a plain one.
 */
extern DqlCte *dql_recursion(DqlRecursion *recursion);

#endif
