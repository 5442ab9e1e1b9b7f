/*
 * kept_edges.h
 *	  Reading a graph's wanted nodes from a kept copy, in place of a probe.
 */
#ifndef DQL_GRAPH_KEPT_EDGES_H
#define DQL_GRAPH_KEPT_EDGES_H

#include "dql/graph/graph.h"

/*
 * Set graph->kept if a copy is there, or worth building, for a graph whose reading
 * would otherwise have cost so much by its next probe or scan.
 */
extern void dql_try_kept_edges(DqlGraph *graph, double cost);

extern void dql_read_kept_edges(DqlGraph *graph, DqlSide side);

/*
 * A search that needs each node once can skim the copy instead.  It then gets, for
 * the nodes of a level, few arcs but those to nodes that are new since the reset.
 * They are not numbered, and do not stay in the graph.
 */
typedef struct DqlSkim
{
	DqlNodes level;			/* set by the caller */
	DqlArcs arcs;			/* its spans hold for that level only */
	DQL_VECTOR(uint8) seen; /* a bit for each of the copy's nodes */
} DqlSkim;

extern const DqlArcs *dql_skim_kept_edges(DqlGraph *graph, DqlSide side, DqlSkim *skim);
extern void dql_reset_skim(const DqlGraph *graph, DqlSkim *skim);

#endif
