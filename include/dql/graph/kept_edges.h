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

#endif
