/*
 * datalog.h
 *	  A recursive WITH query as clauses, and rewriting it as Datalog engines do.
 */
#ifndef DQL_DATALOG_H
#define DQL_DATALOG_H

#include "dql/ir/clause.h"

typedef struct DqlFixpoint
{
	const DqlCte *model; /* gives it a name, its columns and its kind of union */
	List *bases;		 /* DqlClause */
	List *steps;		 /* likewise; each reads the model's working table */
} DqlFixpoint;

/* A condition that all the rows which a reader needs put on one column. */
typedef struct DqlRestriction
{
	int position;
	DqlColumn *column; /* as the term names it */
	DqlExpr *term;

	/* If the term joins: the values that its other side can have, and that side. */
	DqlCte *partner;
	DqlExpr *other;

	bool selective; /* it probably leaves few values */
} DqlRestriction;

/* fixpoint.c.  The joins that keys make needless are dropped on the way in. */
extern DqlFixpoint dql_fixpoint(const DqlCte *cte, const List *steps);
extern DqlCte *dql_fixpoint_cte(const DqlFixpoint *fixpoint);
extern bool dql_fixpoint_never_null(const DqlFixpoint *fixpoint, int position);

/* The same recursion with other clauses, whose steps still read the old one's working table. */
extern DqlCte *dql_recursion_like(const DqlCte *model, DqlRel *base, const List *steps);

/* The scans of a recursion's working table that a step has among its joins. */
extern List *dql_working_scans(const DqlCte *cte, const List *rels);

/* The step with one of those scans reading another WITH query, through the same columns. */
extern DqlRel *dql_redirect_scan(DqlRel *rel, const DqlRel *scan, DqlCte *cte);

/* Does the step pass this column of the working table on as it is? */
extern bool dql_step_keeps(const DqlClause *step, const DqlRel *working, int position);

/* compose.c: R(a, x), R(x, b) as steps that each read R once; NIL if the step is no such thing. */
extern List *dql_linearize(const DqlCte *cte, DqlRel *step);

/* restrict.c: a recursion with all the rows that meet the restriction, and few others; or NULL. */
extern DqlCte *dql_restrict_recursion(const DqlFixpoint *fixpoint,
									  const DqlRestriction *restriction);
extern bool dql_keeps_column(const DqlFixpoint *fixpoint, int position);

#endif
