/*
 * kept_edges.c
 *	  Reading a graph's wanted nodes from a kept copy, in place of a probe.
 *
 * The arcs are copied into the graph's own arrays, less those of rows that are
 * gone and plus those of rows that were added.  So a search may turn to the copy
 * at any level, and never knows of it.
 *
 * Nearly every step of this waits for memory.  So each is taken for many nodes at
 * once, and asks for what it will read some turns before it does.
 */
#include "postgres.h"

#include <float.h>

#include "miscadmin.h"
#include "optimizer/optimizer.h"
#include "utils/memutils.h"

#include "dql/compat.h"
#include "dql/graph/adjacency.h"
#include "dql/graph/kept_edges.h"

/* Opening a copy takes about this share of a scan's time, mostly to clear arrays. */
#define OPENING_SHARE (1.0 / 256)

/* Indexing an array by key pays if keys are not much sparser than nodes. */
#define DENSE_KEYS_PER_NODE 4

/* How many nodes ahead of their reading the copy's arcs are asked for. */
#define PREFETCH_DISTANCE 8
#define CACHE_LINE_ARCS 16

#define NOT_IN_COPY (-1)

typedef struct DqlKeptEdges
{
	DqlKept *kept;
	DqlAdjacency copy;
	DqlArena *arena; /* for what grows with the copy, not with the search */
	DqlNodes own;	 /* by the copy's node: the graph's plus 1, or 0 if it is yet to be met */
	DQL_VECTOR(int32) theirs; /* the other way round, or NOT_IN_COPY */
	DqlArcs added[DQL_SIDES]; /* with the graph's numbers for nodes and edges */
	MemoryContext scratch;	  /* for what numbering and finding keys leaks */
} DqlKeptEdges;

static void
receive_added(const Datum *values, const bool *nulls, void *arg)
{
	DqlGraph *graph = arg;
	int keys = 2 * graph->source.width;
	NullableDatum extras[DQL_MAX_EXTRAS];
	DqlNode ends[2];

	for (int i = 0; i < keys; i++)
		if (nulls[i])
			return;
	for (int i = 0; i < graph->source.extras; i++)
		extras[i] = (NullableDatum){values[keys + i], nulls[keys + i]};
	dql_keys_number(graph->keys, values, 2, ends);
	dql_graph_add_edge(graph, ends[0], ends[1], extras);
}

static void
read_added(DqlGraph *graph, DqlKeptEdges *edges)
{
	DqlPair *pairs;
	DqlEdge first;

	dql_read_added(edges->kept, receive_added, graph);
	pairs = graph->pairs.items;
	first = dql_graph_number_edges(graph, graph->pairs.count);
	for (DqlSide side = 0; side < DQL_SIDES; side++)
	{
		edges->added[side] = (DqlArcs){.arena = graph->arena, .numbered = true};
		dql_arcs_cover(&edges->added[side], dql_keys_count(graph->keys));
		dql_arcs_add(&edges->added[side], pairs, graph->pairs.count, first, false);
		for (int i = 0; i < graph->pairs.count; i++)
			pairs[i] = (DqlPair){pairs[i].to, pairs[i].from};
	}
	graph->pairs.count = 0;
}

static void
adopt(DqlGraph *graph, DqlKept *kept)
{
	DqlKeptEdges *edges = palloc0(sizeof(DqlKeptEdges));
	int nodes;

	edges->kept = kept;
	edges->copy = dql_adjacency(kept);
	edges->scratch =
		AllocSetContextCreate(CurrentMemoryContext, "dql keys", ALLOCSET_DEFAULT_SIZES);
	nodes = edges->copy.keys.ends.count;
	edges->arena = dql_arena_create_unlimited(CurrentMemoryContext);
	dql_cover(edges->arena, &edges->own, nodes);
	dql_keys_index(graph->keys, (double) nodes * DENSE_KEYS_PER_NODE);
	read_added(graph, edges);

	graph->kept = edges;
	graph->source.reads->kept++;
	graph->source.reads->built += kept->built;
	graph->source.reads->changed += kept->changes.gone.count + kept->changes.added.count;
}

void
dql_try_kept_edges(DqlGraph *graph, double cost)
{
	DqlEdgeSource *source = &graph->source;
	DqlKeptRequest request = {.shape = &dql_adjacency_shape, .arg = source};
	double unit = Max(cpu_tuple_cost, DBL_EPSILON);
	MemoryContext caller;
	DqlKept *kept = NULL;

	/* After a refusal, it is asked again only once twice as much is at stake. */
	if (cost < Max(2 * graph->kept_refused_at, dql_scan_cost(graph) * OPENING_SHARE) &&
		(cost < dql_scan_cost(graph) || graph->kept_refused_at >= dql_scan_cost(graph)))
		return;

	/* A copy is shared, or else limited by dql.keep_mem, so it is not the arena's to count. */
	caller = MemoryContextSwitchTo(graph->arena->unlimited);
	if (dql_can_keep_keys(source))
		request.query = dql_kept_query(source->scan);
	if (request.query != NULL)
	{
		request.variant = psprintf("%d", source->width);
		request.price = 0.99 * dql_scan_cost(graph) / unit; /* so that no scan comes first */
		request.wasted = (cost - graph->kept_refused_at) / unit;
		request.budget = 2 * cost / unit;
		kept = dql_open_kept(&request);
	}
	if (kept != NULL)
		adopt(graph, kept);
	MemoryContextSwitchTo(caller);
	graph->kept_refused_at = request.query != NULL ? cost : DBL_MAX / 2;
}

/* The copy's number for one of the graph's nodes, or NOT_IN_COPY. */
static inline int
their_node(DqlGraph *graph, DqlNode node)
{
	DqlKeptEdges *edges = graph->kept;
	int32 *theirs = &edges->theirs.items[node];

	if (*theirs == 0)
	{
		int found =
			dql_adjacency_find(&edges->copy, &graph->source, dql_keys_get(graph->keys, node));

		*theirs = found < 0 ? NOT_IN_COPY : found + 1;
		MemoryContextReset(edges->scratch);
	}
	return *theirs == NOT_IN_COPY ? NOT_IN_COPY : *theirs - 1;
}

/* Number some nodes of the copy, which stand at the given places, and put the numbers there. */
static void
meet_nodes(DqlGraph *graph, DqlNode **places, int count)
{
	DqlKeptEdges *edges = graph->kept;
	int width = graph->source.width;
	Datum *keys = palloc(sizeof(Datum) * width * count);
	DqlNode nodes[DQL_BATCH_ROWS];

	for (int i = 0; i < count; i++)
		dql_adjacency_key(&edges->copy, &graph->source, *places[i], keys + (Size) i * width);
	dql_keys_number(graph->keys, keys, count, nodes);
	dql_cover(graph->arena, &edges->theirs, dql_keys_count(graph->keys));
	for (int i = 0; i < count; i++)
	{
		edges->theirs.items[nodes[i]] = *places[i] + 1;
		edges->own.items[*places[i]] = nodes[i] + 1;
		*places[i] = nodes[i];
	}
	MemoryContextReset(edges->scratch);
}

/* Arcs are first appended with the copy's numbers for their ends, or the graph's complemented. */
static void
renumber_ends(DqlGraph *graph, DqlArcs *arcs, int first)
{
	const DqlKeptEdges *edges = graph->kept;
	const DqlNode *own = edges->own.items;
	DqlNode *last = arcs->ends.items + arcs->ends.count;
	DqlNode *unmet[DQL_BATCH_ROWS];
	int count = 0;

	for (DqlNode *end = arcs->ends.items + first; end < last; end++)
	{
		if (last - end > 2 * PREFETCH_DISTANCE)
			dql_prefetch(&own[Max(end[2 * PREFETCH_DISTANCE], 0)]);
		if (*end < 0)
			*end = ~*end;
		else if (own[*end] != 0)
			*end = own[*end] - 1;
		else
		{
			dql_adjacency_prefetch_key(&edges->copy, *end);
			unmet[count++] = end;
		}
		if (count == DQL_BATCH_ROWS)
		{
			CHECK_FOR_INTERRUPTS();
			meet_nodes(graph, unmet, count);
			count = 0;
		}
	}
	if (count > 0)
		meet_nodes(graph, unmet, count);
}

static DqlEdge
copy_edge(DqlGraph *graph, int row)
{
	for (int i = 0; i < graph->source.extras; i++)
		*dql_push(graph->arena, &graph->extras) =
			dql_adjacency_extra(&graph->kept->copy, &graph->source, row, i);
	return dql_graph_number_edges(graph, 1);
}

/* Append the copy's arcs of one side of a node.  A loop is the same arc from both sides. */
static inline void
copy_arcs(DqlGraph *graph, DqlArcs *arcs, DqlSide side, int node, bool with_loops, uint8 *seen)
{
	const DqlKeptEdges *edges = graph->kept;
	const int32 *ends = edges->copy.ends[side];
	const int32 *rows = edges->copy.rows[side];
	const uint8 *gone = edges->kept->changes.gone_bits;
	int first = edges->copy.firsts[side][node];
	int end = edges->copy.firsts[side][node + 1];
	int count = arcs->ends.count;

	dql_arcs_reserve(arcs, end - first);
	for (int arc = first; arc < end; arc++)
	{
		if ((seen != NULL && dql_test_bit(seen, ends[arc])) ||
			(gone != NULL && dql_test_bit(gone, rows[arc])) || (!with_loops && ends[arc] == node))
			continue;
		if (seen != NULL)
			dql_set_bit(seen, ends[arc]);
		if (arcs->numbered)
			arcs->edges.items[count] = copy_edge(graph, rows[arc]);
		arcs->ends.items[count++] = ends[arc];
	}
	arcs->ends.count = count;
}

static inline void
copy_added(const DqlArcs *added, DqlArcs *arcs, DqlNode node, bool with_loops)
{
	DqlSpan span = node < added->spans.count ? added->spans.items[node] : (DqlSpan){0};

	dql_arcs_reserve(arcs, span.count);
	for (int arc = span.first; arc < span.first + span.count; arc++)
	{
		if (!with_loops && added->ends.items[arc] == node)
			continue;
		if (arcs->numbered)
			arcs->edges.items[arcs->ends.count] = added->edges.items[arc];
		arcs->ends.items[arcs->ends.count++] = ~added->ends.items[arc];
	}
}

static inline void
read_side(DqlGraph *graph, DqlArcs *arcs, DqlSide side, DqlNode node, bool with_loops, uint8 *seen)
{
	int theirs = their_node(graph, node);

	if (theirs != NOT_IN_COPY)
		copy_arcs(graph, arcs, side, theirs, with_loops, seen);
	copy_added(&graph->kept->added[side], arcs, node, with_loops);
}

/* GCC drops a call of a function that only prefetches, unless it is inlined early. */
static pg_attribute_always_inline void
prefetch_arcs(const DqlKeptEdges *edges, DqlSide side, const DqlNode *nodes, int left)
{
	const int32 *theirs = edges->theirs.items;
	const int32 *firsts = edges->copy.firsts[side];

	if (left > 2 * PREFETCH_DISTANCE && theirs[nodes[2 * PREFETCH_DISTANCE]] > 0)
		dql_prefetch(&firsts[theirs[nodes[2 * PREFETCH_DISTANCE]] - 1]);
	if (left > PREFETCH_DISTANCE && theirs[nodes[PREFETCH_DISTANCE]] > 0)
	{
		int first = firsts[theirs[nodes[PREFETCH_DISTANCE]] - 1];

		dql_prefetch(&edges->copy.ends[side][first]);
		dql_prefetch(&edges->copy.ends[side][first] + CACHE_LINE_ARCS);
		if (edges->kept->changes.gone_bits != NULL)
			dql_prefetch(&edges->copy.rows[side][first]);
	}
}

/* Append the arcs of some nodes, but for those to the copy's nodes in seen, unless that is NULL. */
static pg_attribute_always_inline void
read_nodes(DqlGraph *graph, DqlSide side, const DqlNodes *nodes, DqlArcs *arcs, uint8 *seen)
{
	DqlKeptEdges *edges = graph->kept;
	MemoryContext caller = MemoryContextSwitchTo(edges->scratch);
	int first_arc = arcs->ends.count;

	dql_arcs_cover(arcs, dql_keys_count(graph->keys));
	dql_cover(graph->arena, &edges->theirs, dql_keys_count(graph->keys));
	for (int i = 0; i < nodes->count; i++)
	{
		DqlNode node = nodes->items[i];
		int first = arcs->ends.count;

		CHECK_FOR_INTERRUPTS();
		prefetch_arcs(edges, side, nodes->items + i, nodes->count - i);
		read_side(graph, arcs, side, node, true, seen);
		if (graph->source.undirected)
			read_side(graph, arcs, !side, node, false, seen);
		dql_arcs_close(arcs, node, first);
	}
	renumber_ends(graph, arcs, first_arc);
	MemoryContextSwitchTo(caller);
}

void
dql_read_kept_edges(DqlGraph *graph, DqlSide side)
{
	read_nodes(graph, side, &graph->wanted, &graph->arcs[side], NULL);
}

const DqlArcs *
dql_skim_kept_edges(DqlGraph *graph, DqlSide side, DqlSkim *skim)
{
	DqlArcs *arcs = &skim->arcs;

	arcs->arena = graph->arena;
	dql_cover(graph->kept->arena, &skim->seen,
			  graph->kept->copy.keys.ends.count / BITS_PER_BYTE + 1);
	arcs->owners.count = 0;
	read_nodes(graph, side, &skim->level, arcs, skim->seen.items);
	return arcs;
}

/* The ends of its arcs are all the nodes that it has seen. */
void
dql_reset_skim(const DqlGraph *graph, DqlSkim *skim)
{
	for (int i = 0; i < skim->arcs.ends.count; i++)
	{
		DqlNode node = skim->arcs.ends.items[i];
		int theirs = node < graph->kept->theirs.count ? graph->kept->theirs.items[node] : 0;

		if (theirs > 0)
			skim->seen.items[(theirs - 1) / BITS_PER_BYTE] = 0;
	}
	skim->arcs.ends.count = 0;
}
