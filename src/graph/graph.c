/*
 * graph.c
 *	  Reading a graph's edges, by probes or in one scan.
 */
#include "postgres.h"

#include "utils/array.h"
#include "utils/memutils.h"

#include "dql/graph/kept_edges.h"
#include "dql/settings.h"
#include "dql/syntax/diagnostic.h"

/* A wider level takes several probes, to keep their arrays small. */
#define NODES_PER_PROBE 8192

typedef enum Progress
{
	UNREAD,
	WANTED,
	PROBED
} Progress;

typedef struct Probe
{
	DqlGraph *graph;
	DqlSide side;
	bool skip_loops;
} Probe;

DqlGraph *
dql_graph_create(DqlArena *arena, const DqlEdgeSource *source)
{
	DqlGraph *graph = MemoryContextAllocZero(arena->context, sizeof(DqlGraph));
	const DqlFeed *scan = dql_feed_prepare(source->scan);

	graph->arena = arena;
	graph->source = *source;
	graph->keys = dql_keys_create(arena, scan->row, source->width);
	graph->mirror = (DqlArcs){.arena = arena, .numbered = source->numbered};
	graph->arcs[DQL_AHEAD] = graph->mirror;
	graph->arcs[DQL_BEHIND] = graph->mirror;
	return graph;
}

void
dql_graph_add_edge(DqlGraph *graph, DqlNode from, DqlNode to, const NullableDatum *extras)
{
	const DqlEdgeSource *source = &graph->source;

	*dql_push(graph->arena, &graph->pairs) = (DqlPair){from, to};
	for (int i = 0; i < source->extras; i++)
	{
		Form_pg_attribute type = TupleDescAttr(source->scan->row, 2 * source->width + i);
		NullableDatum copy = extras[i];

		if (!copy.isnull)
			copy.value = dql_arena_copy(graph->arena, copy.value, type->attbyval, type->attlen);
		*dql_push(graph->arena, &graph->extras) = copy;
	}
}

static inline Progress
progress_of(const DqlGraph *graph, DqlSide side, DqlNode node)
{
	return node < graph->progress[side].count ? graph->progress[side].items[node] : UNREAD;
}

static void
receive_scanned(const DqlBatch *batch, void *arg)
{
	DqlGraph *graph = arg;
	DqlNode ends[DQL_BATCH_ROWS][2];

	dql_keys_number(graph->keys, batch->keys, 2 * batch->count, (DqlNode *) ends);
	for (int i = 0; i < batch->count; i++)
		if (progress_of(graph, DQL_AHEAD, ends[i][0]) != PROBED)
			dql_graph_add_edge(graph, ends[i][0], ends[i][1], batch->extras[i]);
}

static void
receive_probed(const DqlBatch *batch, void *arg)
{
	const Probe *probe = arg;
	DqlGraph *graph = probe->graph;
	DqlNode ends[DQL_BATCH_ROWS][2];

	dql_keys_number(graph->keys, batch->keys, 2 * batch->count, (DqlNode *) ends);
	for (int i = 0; i < batch->count; i++)
	{
		DqlNode from = ends[i][0];

		/* The query is not trusted to give only what was asked for. */
		if (progress_of(graph, probe->side, from) == WANTED &&
			!(probe->skip_loops && from == ends[i][1]))
			dql_graph_add_edge(graph, from, ends[i][1], batch->extras[i]);
	}
}

DqlEdge
dql_graph_number_edges(DqlGraph *graph, int count)
{
	if (count > PG_INT32_MAX - graph->edge_count)
		dql_error(DQL_NOWHERE, "limitation/size",
				  errmsg("graph traversal cannot read more than %d edges", PG_INT32_MAX));
	graph->edge_count += count;
	return graph->edge_count - count;
}

static void
store_pairs(DqlGraph *graph, DqlSide side, bool both_ways)
{
	DqlArcs *arcs = &graph->arcs[side];
	DqlEdge first = dql_graph_number_edges(graph, graph->pairs.count);

	dql_arcs_cover(arcs, dql_keys_count(graph->keys));
	dql_arcs_add(arcs, graph->pairs.items, graph->pairs.count, first, both_ways);
	graph->pairs.count = 0;
}

/*
 * Probed edges keep their labels, since a search under way may have passed them.
 * In a directed graph the arcs ahead stay too, so no edge gets a second number.
 */
void
dql_graph_scan(DqlGraph *graph)
{
	if (graph->complete)
		return;
	dql_keys_index(graph->keys, 2 * graph->source.scan->rows);
	if (graph->source.undirected)
	{
		dql_arcs_clear(&graph->arcs[DQL_AHEAD]);
		graph->progress[DQL_AHEAD].count = 0;
	}
	graph->source.reads->scans++;
	dql_arcs_clear(&graph->arcs[DQL_BEHIND]);
	dql_feed_run(graph->source.scan, 2 * graph->source.width, receive_scanned, graph);
	store_pairs(graph, DQL_AHEAD, graph->source.undirected);
	if (graph->pairs.items != NULL)
		pfree(graph->pairs.items);
	memset(&graph->pairs, 0, sizeof(graph->pairs));
	graph->complete = true;
}

/* Bind $1 to $width to the columns of some nodes' keys. */
static void
bind_keys(const DqlGraph *graph, const DqlNode *nodes, int count)
{
	const DqlFeed *scan = graph->source.scan;
	Datum *elements = palloc(count * sizeof(Datum));

	for (int column = 0; column < graph->source.width; column++)
	{
		Form_pg_attribute type = TupleDescAttr(scan->row, column);

		for (int i = 0; i < count; i++)
			elements[i] = dql_keys_get(graph->keys, nodes[i])[column];
		scan->params->params[column].isnull = false;
		scan->params->params[column].value = PointerGetDatum(construct_array(
			elements, count, type->atttypid, type->attlen, type->attbyval, type->attalign));
	}
}

static void
mark_probed(DqlGraph *graph, DqlSide side, const DqlNode *nodes, int count)
{
	for (int i = 0; i < count; i++)
		graph->progress[side].items[nodes[i]] = PROBED;
}

static void
probe_nodes(DqlGraph *graph, DqlSide side, const DqlNode *nodes, int count)
{
	const DqlEdgeSource *source = &graph->source;
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "dql probe", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(scratch);
	Probe probe = {.graph = graph, .side = side};

	source->reads->probes++;
	bind_keys(graph, nodes, count);
	dql_feed_run(source->probes[side], 2 * source->width, receive_probed, &probe);
	if (source->undirected)
	{
		probe.skip_loops = true;
		dql_feed_run(source->probes[DQL_BEHIND], 2 * source->width, receive_probed, &probe);
	}
	for (int column = 0; column < source->width; column++)
		source->scan->params->params[column].isnull = true;
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(scratch);

	store_pairs(graph, side, false);
	mark_probed(graph, side, nodes, count);
}

/* An undirected graph is the same from both sides. */
static DqlSide
stored_side(const DqlGraph *graph, DqlSide side)
{
	return graph->source.undirected ? DQL_AHEAD : side;
}

bool
dql_graph_want(DqlGraph *graph, DqlSide side, DqlNode node)
{
	side = stored_side(graph, side);
	if (graph->complete || graph->frozen || progress_of(graph, side, node) != UNREAD)
		return false;
	dql_cover(graph->arena, &graph->progress[side], dql_keys_count(graph->keys));
	graph->progress[side].items[node] = WANTED;
	*dql_push(graph->arena, &graph->wanted) = node;
	return graph->kept == NULL;
}

void
dql_graph_consider_kept(DqlGraph *graph, DqlSide side, int nodes, int64 depth, int64 hops_left)
{
	if (graph->kept != NULL || dql_traversal_mode == DQL_TRAVERSAL_INDEXED)
		return;
	dql_try_kept_edges(graph, graph->spent + (dql_should_probe(graph, side, nodes, depth, hops_left)
												  ? dql_probe_cost(graph, side, nodes)
												  : dql_scan_cost(graph)));
}

static void
read_wanted(DqlGraph *graph, DqlSide side, int64 depth, int64 hops_left)
{
	const DqlNodes *wanted = &graph->wanted;

	dql_graph_consider_kept(graph, side, wanted->count, depth, hops_left);
	if (graph->kept != NULL)
	{
		dql_read_kept_edges(graph, side);
		mark_probed(graph, side, wanted->items, wanted->count);
	}
	else if (dql_should_probe(graph, side, wanted->count, depth, hops_left))
	{
		for (int64 i = 0; i < wanted->count; i += NODES_PER_PROBE)
			probe_nodes(graph, side, wanted->items + i,
						(int) Min(wanted->count - i, NODES_PER_PROBE));
		graph->spent += dql_probe_cost(graph, side, wanted->count);
	}
	else
		dql_graph_scan(graph);
	graph->wanted.count = 0;
}

static void
reverse_into(DqlGraph *graph, DqlArcs *arcs, const DqlNodes *nodes)
{
	dql_arcs_cover(&graph->arcs[DQL_AHEAD], dql_keys_count(graph->keys));
	dql_arcs_cover(arcs, dql_keys_count(graph->keys));
	dql_arcs_reverse(arcs, &graph->arcs[DQL_AHEAD], nodes);
}

const DqlArcs *
dql_graph_arcs(DqlGraph *graph, DqlSide side, int64 depth, int64 hops_left)
{
	DqlArcs *arcs;

	if (graph->frozen && side == DQL_BEHIND)
		return &graph->mirror;

	side = stored_side(graph, side);
	arcs = &graph->arcs[side];
	if (graph->wanted.count > 0)
		read_wanted(graph, side, depth, hops_left);
	if (graph->complete && side == DQL_BEHIND && arcs->owners.count == 0)
		reverse_into(graph, arcs, &graph->arcs[DQL_AHEAD].owners);
	dql_arcs_cover(arcs, dql_keys_count(graph->keys));
	return arcs;
}

void
dql_graph_freeze(DqlGraph *graph, const DqlNodes *nodes)
{
	reverse_into(graph, &graph->mirror, nodes);
	graph->frozen = true;
}

void
dql_graph_thaw(DqlGraph *graph)
{
	graph->frozen = false;
}
