/*
 * dijkstra.c
 *	  Paths from one seed, taken in order of cost and then of length.
 *
 * With a lower bound of at most one, a cheapest walk repeats no node but the
 * seed, and all routes compete in layer 0.  With a higher bound, walks short of it
 * have a layer for each length.  Under another mode each way to take the first
 * min_hops hops bars other nodes or edges from the rest, and so starts a layer of
 * its own, numbered as that route.  The work is then exponential in the bound.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#include "dql/graph/dijkstra.h"

/* Of a route that competes with none. */
#define NO_LAYER (-1)

/* The arcs of so many nodes near the head of the queue are read along with the first's. */
#define READ_AHEAD 31

typedef struct LayerEntry
{
	uint64 key; /* the layer, then the node */
	DqlRivals rivals;
	char status;
} LayerEntry;

#define SH_PREFIX layers
#define SH_ELEMENT_TYPE LayerEntry
#define SH_KEY_TYPE uint64
#define SH_KEY key
#define SH_HASH_KEY(table, key) hash_combine(murmurhash32((key) >> 32), murmurhash32(key))
#define SH_EQUAL(table, a, b) ((a) == (b))
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

static inline DqlRivals *
rivals_of(DqlDijkstra *search, int layer, DqlNode node)
{
	LayerEntry *entry;
	bool found;

	if (layer == 0)
		return &search->rivals.items[node];
	if (search->layers == NULL)
		search->layers = layers_create(search->graph->arena->context, 64, NULL);
	entry = layers_insert(search->layers, (uint64) layer << 32 | (uint32) node, &found);
	if (!found)
		entry->rivals = (DqlRivals){0};
	return &entry->rivals;
}

static inline bool
precedes(const DqlDijkstra *search, DqlQueued a, DqlQueued b)
{
	int order = dql_compare_costs(search->costs, a.cost, b.cost);

	return order != 0 ? order < 0 : a.length < b.length;
}

static void
enqueue(DqlDijkstra *search, DqlQueued item)
{
	int place = search->queue.count;

	(void) dql_push(search->graph->arena, &search->queue);
	for (; place > 0 && precedes(search, item, search->queue.items[(place - 1) / 2]);
		 place = (place - 1) / 2)
		search->queue.items[place] = search->queue.items[(place - 1) / 2];
	search->queue.items[place] = item;
}

static int
dequeue(DqlDijkstra *search)
{
	DqlQueued *items = search->queue.items;
	int count = --search->queue.count;
	int first = items[0].route;
	int64 place = 0;

	for (int64 child = 1; child < count; place = child, child = 2 * child + 1)
	{
		if (child + 1 < count && precedes(search, items[child + 1], items[child]))
			child++;
		if (!precedes(search, items[child], items[count]))
			break;
		items[place] = items[child];
	}
	items[place] = items[count];
	return first;
}

/* The layer of the next route to be added, given its length and its parent's layer. */
static inline int
layer_of(const DqlDijkstra *search, int length, int parent_layer)
{
	int64 least = search->rules.min_hops;

	if (!search->guarded)
		return length < least ? length + 1 : 0;
	if (length < least)
		return NO_LAYER;
	return length == least ? search->routes.count : parent_layer;
}

static inline void
add_route(DqlDijkstra *search, DqlRoute route)
{
	if (route.layer != NO_LAYER)
	{
		DqlRivals *rivals = rivals_of(search, route.layer, route.hop.node);
		const DqlRoute *rival = &search->routes.items[rivals->cheapest];

		if (rivals->cheapest == 0 || precedes(search, (DqlQueued){route.cost, route.length},
											  (DqlQueued){rival->cost, rival->length}))
			rivals->cheapest = search->routes.count;
		else if (search->rules.max_hops == PG_INT64_MAX || route.length >= rival->length)
			return;
	}
	if (!search->costs->by_value)
		route.cost = dql_arena_copy(search->sums, route.cost, false, search->costs->length);
	*dql_push(search->graph->arena, &search->routes) = route;
	enqueue(search, (DqlQueued){route.cost, route.length, search->routes.count - 1});
}

void
dql_dijkstra_start(DqlDijkstra *search, DqlDijkstraRules rules, DqlNode seed)
{
	DqlGraph *graph = search->graph;
	bool two_way_trail = rules.mode == DQL_PATH_TRAIL && graph->source.undirected;

	for (int i = 1; i < search->routes.count; i++)
		search->rivals.items[search->routes.items[i].hop.node] = (DqlRivals){0};
	if (search->layers != NULL)
		layers_destroy(search->layers);
	search->layers = NULL;
	if (search->sums != NULL)
		dql_arena_destroy(search->sums);
	search->sums = dql_arena_branch(graph->arena);
	search->scratch =
		AllocSetContextCreate(search->sums->context, "dql costs", ALLOCSET_DEFAULT_SIZES);

	/* Probes would number an undirected edge once from each end. */
	if (two_way_trail)
		dql_graph_scan(graph);

	search->rules = rules;
	search->guarded = rules.mode != DQL_PATH_WALK && rules.min_hops > (two_way_trail ? 0 : 1);
	search->negative = false;
	search->routes.count = search->queue.count = 0;
	dql_cover(graph->arena, &search->routes, 1);
	dql_cover(graph->arena, &search->rivals, dql_keys_count(graph->keys));
	add_route(search, (DqlRoute){.cost = search->costs->zero,
								 .hop.node = seed,
								 .layer = layer_of(search, 0, NO_LAYER)});
}

int
dql_dijkstra_take(DqlDijkstra *search)
{
	while (search->queue.count > 0)
	{
		int taken = dequeue(search);
		const DqlRoute *route = &search->routes.items[taken];
		DqlRivals *rivals;

		CHECK_FOR_INTERRUPTS();
		if (route->layer == NO_LAYER)
			return taken;
		rivals = rivals_of(search, route->layer, route->hop.node);
		if (rivals->taken == 0 || (search->rules.max_hops != PG_INT64_MAX &&
								   route->length < search->routes.items[rivals->taken].length))
		{
			rivals->taken = taken;
			return taken;
		}
	}
	return 0;
}

/* The route from which its layer started has all that a hop could repeat. */
static bool
is_allowed(const DqlDijkstra *search, int route, DqlHop hop)
{
	const DqlRoute *routes = search->routes.items;
	DqlPathMode mode = search->rules.mode;

	if (mode != DQL_PATH_TRAIL && hop.node == routes[1].hop.node)
		return mode != DQL_PATH_ACYCLIC;
	if (!search->guarded)
		return true;
	for (int i = routes[route].layer == NO_LAYER ? route : routes[route].layer; i > 1;
		 i = routes[i].parent)
		if (mode == DQL_PATH_TRAIL ? routes[i].hop.edge == hop.edge
								   : routes[i].hop.node == hop.node)
			return false;
	return true;
}

static const DqlArcs *
read_arcs(DqlDijkstra *search, const DqlRoute *route)
{
	DqlGraph *graph = search->graph;
	const DqlArcs *arcs;

	if (dql_graph_want(graph, search->side, route->hop.node))
		for (int i = 0; i < Min(search->queue.count, READ_AHEAD); i++)
			dql_graph_want(graph, search->side,
						   search->routes.items[search->queue.items[i].route].hop.node);
	arcs = dql_graph_arcs(graph, search->side, route->length, 1);
	dql_cover(graph->arena, &search->rivals, dql_keys_count(graph->keys));
	return arcs;
}

void
dql_dijkstra_extend(DqlDijkstra *search, int route)
{
	DqlRoute from = search->routes.items[route];
	DqlCostType *costs = search->costs;
	const DqlArcs *arcs;
	MemoryContext caller;
	DqlSpan span;

	/* A path that has come back to its start ends there, unless a lower bound needs more hops. */
	if (from.length >= search->rules.max_hops ||
		(route > 1 && from.hop.node == search->routes.items[1].hop.node &&
		 (search->guarded ? search->rules.mode == DQL_PATH_SIMPLE : search->rules.min_hops <= 1)))
		return;

	arcs = read_arcs(search, &from);
	span = arcs->spans.items[from.hop.node];
	caller = MemoryContextSwitchTo(search->scratch);
	for (int arc = span.first; arc < span.first + span.count; arc++)
	{
		DqlHop hop = {dql_arc_edge(arcs, arc), arcs->ends.items[arc]};
		NullableDatum cost = dql_edge_cost(search->graph, hop.edge);

		if (cost.isnull || !is_allowed(search, route, hop))
			continue;
		if (dql_compare_costs(costs, cost.value, costs->zero) < 0)
			search->negative = true;
		else
			add_route(search,
					  (DqlRoute){dql_add_costs(costs, from.cost, cost.value), hop, from.length + 1,
								 route, layer_of(search, from.length + 1, from.layer)});
	}
	MemoryContextSwitchTo(caller);
	MemoryContextReset(search->scratch);
}
