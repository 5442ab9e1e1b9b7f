/*
 * graph.h
 *	  A graph that is read as far as searches need it.
 *
 * Neighbours come from one index probe for each level of a search, until one
 * scan of all the edges, or a kept copy of them, looks cheaper.  All fill the same
 * arrays, so a search never knows which it was, and later searches reuse what
 * earlier ones read.
 */
#ifndef DQL_GRAPH_H
#define DQL_GRAPH_H

#include "dql/graph/arcs.h"
#include "dql/graph/feed.h"

/* Away from the start of a search, or towards it. */
typedef enum DqlSide
{
	DQL_AHEAD,
	DQL_BEHIND,
	DQL_SIDES
} DqlSide;

/* How often edges were read in each way, for EXPLAIN. */
typedef struct DqlReads
{
	int64 probes;
	int64 scans;
	int64 kept;	   /* copies opened */
	int64 built;   /* of those, by this step */
	int64 changed; /* rows in which they differed from the snapshot */
} DqlReads;

/*
 * Each feed gives the key of an edge's near end, that of its far end, perhaps a
 * label for paths to list, and perhaps a cost.  A probe gives the edges whose near end is
 * in the arrays $1 to $width; for the probe behind, the ends are swapped.
 */
typedef struct DqlEdgeSource
{
	int width;	   /* of a key */
	int extras;	   /* the columns after the keys */
	bool numbered; /* must edges be told apart? */
	bool undirected;
	DqlFeed *scan;
	DqlFeed *probes[DQL_SIDES]; /* both or neither may be NULL */
	DqlReads *reads;			/* counted into */
} DqlEdgeSource;

typedef struct DqlGraph
{
	DqlArena *arena;
	DqlEdgeSource source;
	DqlKeys *keys;
	int edge_count;
	DQL_VECTOR(NullableDatum) extras; /* source.extras for each edge */

	DqlArcs arcs[DQL_SIDES];
	DQL_VECTOR(uint8) progress[DQL_SIDES]; /* by node: is it wanted, or already probed? */
	DqlNodes wanted;
	DQL_VECTOR(DqlPair) pairs; /* edges being read */
	bool complete;			   /* the arcs ahead are all there are */
	bool frozen;			   /* see dql_graph_freeze */
	DqlArcs mirror;			   /* the arcs behind, while frozen */

	int64 searches; /* the caller counts these, for the cost model */
	double spent;	/* on probes, in the planner's units */

	struct DqlKeptEdges *kept; /* what takes the place of probes, or NULL */
	double kept_refused_at;	   /* the cost for which that was last asked for in vain */
} DqlGraph;

static inline NullableDatum
dql_edge_label(const DqlGraph *graph, DqlEdge edge)
{
	return graph->extras.items[(Size) edge * graph->source.extras];
}

static inline NullableDatum
dql_edge_cost(const DqlGraph *graph, DqlEdge edge)
{
	return graph->extras.items[((Size) edge + 1) * graph->source.extras - 1];
}

extern DqlGraph *dql_graph_create(DqlArena *arena, const DqlEdgeSource *source);

/*
 * Name the nodes of a level, then get arrays that have their arcs.  The level
 * is depth hops into a search that may take hops_left more.  Reading may number
 * new nodes.  The first says whether a query will be needed for the node.
 */
extern bool dql_graph_want(DqlGraph *graph, DqlSide side, DqlNode node);
extern const DqlArcs *dql_graph_arcs(DqlGraph *graph, DqlSide side, int64 depth, int64 hops_left);

/* Turn to a kept copy now, if that is better for reading such a level. */
extern void dql_graph_consider_kept(DqlGraph *graph, DqlSide side, int nodes, int64 depth,
									int64 hops_left);

extern void dql_graph_scan(DqlGraph *graph);

/* For the readers: add an edge to pairs and extras, and get the first number for so many edges. */
extern void dql_graph_add_edge(DqlGraph *graph, DqlNode from, DqlNode to,
							   const NullableDatum *extras);
extern DqlEdge dql_graph_number_edges(DqlGraph *graph, int count);

/*
 * Read nothing more until thawed, and see behind only the arcs that leave these
 * nodes.  Meanwhile an edge has the same number from both sides.
 */
extern void dql_graph_freeze(DqlGraph *graph, const DqlNodes *nodes);
extern void dql_graph_thaw(DqlGraph *graph);

/* The cost model: choose.c */

/* Of the scan, and of one probe for so many nodes, in the planner's units. */
extern double dql_scan_cost(DqlGraph *graph);
extern double dql_probe_cost(DqlGraph *graph, DqlSide side, int nodes);

/* Should so many nodes be probed for, rather than all edges read? */
extern bool dql_should_probe(DqlGraph *graph, DqlSide side, int nodes, int64 depth,
							 int64 hops_left);

/* Is it better to widen a search from its goal than from its start? */
extern bool dql_behind_is_cheaper(DqlGraph *graph, int nodes_ahead, int nodes_behind);

/* Do searches of so many hops cost enough to be worth narrowing by this feed? */
extern bool dql_worth_reading(DqlGraph *graph, DqlFeed *goals, int64 hops);

#endif
