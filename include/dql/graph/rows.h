/*
 * rows.h
 *	  The rows that a graph step returns.
 *
 * A row is the key that was reached.  With paths there follow the length, an
 * array of the nodes for each column of the key, and perhaps an array of the
 * edges' labels.
 */
#ifndef DQL_GRAPH_ROWS_H
#define DQL_GRAPH_ROWS_H

#include "utils/tuplestore.h"

#include "dql/graph/path.h"

typedef struct DqlPathRows
{
	int width; /* of a key */
	bool paths;
	bool labelled;
	bool backward;
	Oid *edge_types; /* the columns that the edge queries must have */
	Datum *values;
	bool *nulls;
	MemoryContext scratch;

	/* Set for each call: */
	const DqlGraph *graph;
	TupleDesc desc;
	Tuplestorestate *store;
} DqlPathRows;

/* Raises an error if the columns are not as above. */
extern DqlPathRows *dql_path_rows_create(TupleDesc desc, bool paths, bool backward);

/* A DqlAnswerFn; arg is the DqlPathRows. */
extern void dql_path_rows_put(DqlNode end, DqlPath path, void *arg);

#endif
