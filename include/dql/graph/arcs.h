/*
 * arcs.h
 *	  Adjacency arrays, in compressed sparse rows.
 */
#ifndef DQL_ARCS_H
#define DQL_ARCS_H

#include "dql/graph/keys.h"

/* Edges are numbered as they are read, so one that is read twice has two numbers. */
typedef int32 DqlEdge;

typedef struct DqlPair
{
	DqlNode from;
	DqlNode to;
} DqlPair;

typedef struct DqlSpan
{
	int first;
	int count;
} DqlSpan;

/* An arc is an edge as seen from one of its ends. */
typedef struct DqlArcs
{
	DqlArena *arena;
	bool numbered;			   /* keep each arc's edge? */
	DQL_VECTOR(DqlSpan) spans; /* by node: its part of the next two */
	DqlNodes ends;
	DQL_VECTOR(DqlEdge) edges;
	DqlNodes owners; /* the nodes that have arcs */
} DqlArcs;

static inline DqlEdge
dql_arc_edge(const DqlArcs *arcs, int arc)
{
	return arcs->numbered ? arcs->edges.items[arc] : 0;
}

/* Give every node a span.  The next two expect that. */
extern void dql_arcs_cover(DqlArcs *arcs, int nodes);

/* Add edges, numbered from first, that leave nodes which had no arcs so far. */
extern void dql_arcs_add(DqlArcs *arcs, const DqlPair *pairs, int count, DqlEdge first,
						 bool both_ways);

/* Or make room for more, append one node's, and say where they started. */
static inline void
dql_arcs_reserve(DqlArcs *arcs, int more)
{
	dql_reserve(arcs->arena, &arcs->ends, (int64) arcs->ends.count + more);
	if (arcs->numbered)
		dql_reserve(arcs->arena, &arcs->edges, (int64) arcs->ends.count + more);
}

static inline void
dql_arcs_close(DqlArcs *arcs, DqlNode node, int first)
{
	arcs->spans.items[node] = (DqlSpan){first, arcs->ends.count - first};
	if (arcs->ends.count > first)
		*dql_push(arcs->arena, &arcs->owners) = node;
}

/* Replace the arcs by the reverse of those that leave some nodes of another array. */
extern void dql_arcs_reverse(DqlArcs *arcs, const DqlArcs *source, const DqlNodes *nodes);

extern void dql_arcs_clear(DqlArcs *arcs);

#endif
