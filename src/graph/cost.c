/*
 * cost.c
 *	  Choosing between index probes and one scan of the edges.
 *
 * Costs start from the planner's for the edge queries, so they follow the
 * indexes, the statistics and the cost settings.  The choice is made again at
 * each level, and counts what probing has cost so far: a search that grows
 * unexpectedly, or many small ones, lose about one scan's time at worst.
 */
#include "postgres.h"

#include <math.h>

#include "optimizer/optimizer.h"

#include "dql/graph/graph.h"
#include "dql/settings.h"

/* The planner takes an array that it cannot see to have this many elements. */
#define PLANNED_NODES 10.0

/* Numbering an edge's ends and storing it, in units of cpu_tuple_cost. */
#define STORE_COST 2.0

/* What a scan needs for an edge at its peak, besides a label. */
#define BYTES_PER_EDGE 32

static double
feed_cost(DqlFeed *feed)
{
	dql_feed_prepare(feed);
	return feed->cost + feed->rows * STORE_COST * cpu_tuple_cost;
}

static bool
may_probe(const DqlGraph *graph)
{
	return !graph->complete && graph->source.probes[DQL_AHEAD] != NULL &&
		   dql_traversal_mode != DQL_TRAVERSAL_CSR;
}

static bool
scan_fits_memory(const DqlGraph *graph)
{
	const DqlFeed *scan = graph->source.scan;
	int label = graph->source.labelled ? scan->width + (int) sizeof(NullableDatum) : 0;

	return scan->rows * (BYTES_PER_EDGE + label) <= dql_traversal_mem * 1024.0;
}

/* Fewer nodes are no cheaper, as the plan may not be an index scan at all. */
double
dql_probe_cost(DqlGraph *graph, DqlSide side, int nodes)
{
	double cost = feed_cost(graph->source.probes[side]);

	if (graph->source.undirected)
		cost += feed_cost(graph->source.probes[DQL_BEHIND]);
	return cost * Max(1, nodes / PLANNED_NODES);
}

bool
dql_should_probe(DqlGraph *graph, DqlSide side, int64 depth, int64 hops_left)
{
	double hops;

	if (!may_probe(graph))
		return false;
	if (dql_traversal_mode == DQL_TRAVERSAL_INDEXED || !scan_fits_memory(graph))
		return true;
	if (graph->searches > dql_expand_indexed_max_frontier || depth >= dql_expand_indexed_max_hops)
		return false;

	hops = (double) Min(hops_left, dql_expand_indexed_max_hops - depth);
	return graph->spent + hops * dql_probe_cost(graph, side, graph->wanted.count) <
		   feed_cost(graph->source.scan);
}

bool
dql_behind_is_cheaper(DqlGraph *graph, int nodes_ahead, int nodes_behind)
{
	if (graph->frozen || graph->source.undirected || !may_probe(graph))
		return nodes_behind < nodes_ahead;
	return dql_probe_cost(graph, DQL_BEHIND, nodes_behind) <
		   dql_probe_cost(graph, DQL_AHEAD, nodes_ahead);
}

bool
dql_worth_reading(DqlGraph *graph, DqlFeed *goals, int64 hops)
{
	double cost = feed_cost(graph->source.scan);

	if (may_probe(graph))
	{
		double fan_out = dql_feed_prepare(graph->source.probes[DQL_AHEAD])->rows / PLANNED_NODES;
		double frontier = pow(Max(fan_out, 1), (double) hops - 1);

		cost = Min(cost, dql_probe_cost(graph, DQL_AHEAD, (int) Min(frontier, PG_INT32_MAX)));
	}
	return feed_cost(goals) <= cost * (double) graph->searches;
}
