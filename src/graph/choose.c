/*
 * choose.c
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

/*
 * The planner prices every descent of an index as random reads, which for pages
 * in memory is some twenty times too much beside a scan.  So a probe by index is
 * priced in units of cpu_tuple_cost, from measurements: for starting the query,
 * for each node, and for each edge.
 */
#define PROBE_COST 400.0
#define PROBED_NODE_COST 20.0
#define PROBED_EDGE_COST 8.0

/* What a scan needs for an edge at its peak, besides a label and a cost. */
#define BYTES_PER_EDGE 32

static double
feed_cost(DqlFeed *feed)
{
	dql_feed_prepare(feed);
	return feed->cost + feed->rows * STORE_COST * cpu_tuple_cost;
}

double
dql_scan_cost(DqlGraph *graph)
{
	return feed_cost(graph->source.scan);
}

static bool
may_probe(const DqlGraph *graph)
{
	return !graph->complete && graph->kept == NULL && graph->source.probes[DQL_AHEAD] != NULL &&
		   dql_traversal_mode != DQL_TRAVERSAL_CSR;
}

static bool
scan_fits_memory(const DqlGraph *graph)
{
	const DqlFeed *scan = graph->source.scan;
	int extras = graph->source.extras * (scan->width + (int) sizeof(NullableDatum));

	return scan->rows * (BYTES_PER_EDGE + extras) <= dql_traversal_mem * 1024.0;
}

static double
one_probe_cost(DqlFeed *probe, int nodes)
{
	/* Without an index, fewer nodes are no cheaper. */
	if (!dql_feed_prepare(probe)->indexed)
		return feed_cost(probe) * Max(1, nodes / PLANNED_NODES);
	return cpu_tuple_cost * (PROBE_COST + nodes * (PROBED_NODE_COST +
												   PROBED_EDGE_COST * probe->rows / PLANNED_NODES));
}

double
dql_probe_cost(DqlGraph *graph, DqlSide side, int nodes)
{
	double cost = one_probe_cost(graph->source.probes[side], nodes);

	if (graph->source.undirected)
		cost += one_probe_cost(graph->source.probes[DQL_BEHIND], nodes);
	return cost;
}

static bool
exceeds(int64 count, int ceiling)
{
	return ceiling >= 0 && count > ceiling;
}

bool
dql_should_probe(DqlGraph *graph, DqlSide side, int nodes, int64 depth, int64 hops_left)
{
	if (!may_probe(graph))
		return false;
	if (dql_traversal_mode == DQL_TRAVERSAL_INDEXED || !scan_fits_memory(graph))
		return true;
	if (exceeds(graph->searches, dql_expand_indexed_max_frontier) ||
		exceeds(depth + 1, dql_expand_indexed_max_hops))
		return false;

	/* A level that is not the last is seldom wider than the next. */
	return graph->spent + (hops_left > 1 ? 3 : 1) * dql_probe_cost(graph, side, nodes) <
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
