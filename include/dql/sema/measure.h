/*
 * measure.h
 *	  How a recursive step moves the values that its filters bound.
 */
#ifndef DQL_MEASURE_H
#define DQL_MEASURE_H

#include "nodes/bitmapset.h"

#include "dql/ir/recursion.h"

/* A filter that stops a value of the recursive row from rising, or from falling. */
typedef struct DqlBound
{
	DqlExpr *measure; /* that value, over the WITH query's own columns */
	int direction;	  /* 1 if it cannot rise for ever, -1 if it cannot fall */
	bool after;		  /* it is tested on the row that the step makes, not the one it reads */
} DqlBound;

/* Which way an expression moves a value: 1, -1, or 0 if its form does not tell. */
typedef struct DqlTrend
{
	int direction;
	bool certain; /* by a literal; otherwise only if the operands are positive */
} DqlTrend;

/* What computes a column of the step, without the renamings and widenings on the way. */
extern DqlExpr *dql_step_output(const DqlRecursiveStep *step, int position);

/* Has it only so many values, if the recursive relation's other columns than these have? */
extern bool dql_is_finite(const DqlRecursiveStep *step, const DqlExpr *expr,
						  const Bitmapset *growing);

extern List *dql_step_bounds(const DqlCte *cte, const DqlRecursiveStep *step,
							 const Bitmapset *growing);

/* How the step gets its column at one position from the recursive relation's at another. */
extern DqlTrend dql_step_trend(const DqlRecursiveStep *step, int from, int to);

/* The position of the column that a measure is, or -1 if it is computed. */
extern int dql_measure_position(const DqlCte *cte, const DqlExpr *measure);

#endif
