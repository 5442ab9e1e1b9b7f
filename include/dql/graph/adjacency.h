/*
 * adjacency.h
 *	  The kept copy of a graph's edges: each node's arcs, from both sides.
 */
#ifndef DQL_GRAPH_ADJACENCY_H
#define DQL_GRAPH_ADJACENCY_H

#include "dql/graph/graph.h"
#include "dql/kept/dictionary.h"
#include "dql/kept/kept.h"

/* Its nodes have numbers of their own, which are their entries in the dictionary. */
typedef struct DqlAdjacency
{
	DqlDictionary keys; /* each the images of its columns, aligned */
	int key_bytes;		/* if all keys have as many, else 0 */
	int edge_count;
	int extra_count; /* the source's extras, times the rows */
	int extra_bytes; /* of extra_values */

	int32 *firsts[DQL_SIDES]; /* by node, and one past the last: its part of the next two */
	int32 *ends[DQL_SIDES];
	int32 *rows[DQL_SIDES];
	Datum *extras; /* by row; for a value passed by reference, its place in extra_values */
	bool *extra_nulls;
	char *extra_values;
} DqlAdjacency;

/* Its arg is the DqlEdgeSource. */
extern const DqlKeptShape dql_adjacency_shape;

/* Are keys of the source's types equal only if their bytes are? */
extern bool dql_can_keep_keys(const DqlEdgeSource *source);

extern DqlAdjacency dql_adjacency(const DqlKept *kept);

/* The copy's number for a key, or -1.  This leaks into the current memory context. */
extern int dql_adjacency_find(const DqlAdjacency *copy, const DqlEdgeSource *source,
							  const Datum *key);

static pg_attribute_always_inline void
dql_adjacency_prefetch_key(const DqlAdjacency *copy, int node)
{
	if (copy->key_bytes > 0)
		dql_prefetch(copy->keys.bytes.items + (Size) node * copy->key_bytes);
	else
		dql_prefetch(copy->keys.ends.items + node);
}

/* The values point into the copy. */
extern void dql_adjacency_key(const DqlAdjacency *copy, const DqlEdgeSource *source, int node,
							  Datum *key);
extern NullableDatum dql_adjacency_extra(const DqlAdjacency *copy, const DqlEdgeSource *source,
										 int row, int extra);

#endif
