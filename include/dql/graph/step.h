/*
 * step.h
 *	  One call of dql.expand in a statement, which gives rows for each start node.
 *
 * What it has read of the graph serves all its start nodes, unless a value that
 * the edge queries capture changes.  Any role may make it, with any arguments.
 */
#ifndef DQL_GRAPH_STEP_H
#define DQL_GRAPH_STEP_H

#include "dql/graph/graph.h"

typedef struct DqlStepCall
{
	/* Set by the caller, and zeroed otherwise: */
	int count;			   /* of arguments */
	const Oid *types;	   /* and their types */
	TupleDesc columns;	   /* of a row */
	Bitmapset *unread;	   /* columns, from 0, that nothing reads */
	MemoryContext context; /* for all that the call keeps */

	DqlReads reads;
	struct DqlStepState *state;
} DqlStepCall;

/* Are these the arguments that the call was last started with? */
extern bool dql_step_repeats(const DqlStepCall *call, const NullableDatum *args);

/* Start again with these arguments, which are copied. */
extern void dql_step_start(DqlStepCall *call, const NullableDatum *args);

/* The next row, valid until the one after; or false. */
extern bool dql_step_next(DqlStepCall *call, Datum *values, bool *nulls);

/* The SQL function, which finds all its rows before it returns one. */
extern PGDLLEXPORT Datum dql_expand_rows(PG_FUNCTION_ARGS);

/* Have the planner replace scans of that function by a node that streams. */
extern void dql_install_step_scan(void);

#endif
