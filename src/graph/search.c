/*
 * search.c
 *	  Choosing how to answer a graph step.
 *
 * Reachability and the selectors start from the shortest walks, which take one
 * breadth-first search.  Only for an end where the mode rules one of those out
 * does a dearer search for detours follow.
 */
#include "postgres.h"

#include "dql/graph/search.h"

DqlSearch *
dql_search_create(DqlGraph *graph)
{
	DqlSearch *search = MemoryContextAllocZero(graph->arena->context, sizeof(DqlSearch));

	search->graph = graph;
	search->sweeps[DQL_AHEAD] = (DqlSweep){.graph = graph, .side = DQL_AHEAD};
	search->sweeps[DQL_BEHIND] = (DqlSweep){.graph = graph, .side = DQL_BEHIND};
	search->trace.sweeps = search->sweeps;
	return search;
}

void
dql_goals_add(DqlArena *arena, DqlGoals *goals, DqlNode node)
{
	dql_cover(arena, &goals->member, node + 1);
	if (!goals->member.items[node])
		*dql_push(arena, &goals->nodes) = node;
	goals->member.items[node] = true;
}

void
dql_goals_clear(DqlGoals *goals)
{
	for (int i = 0; i < goals->nodes.count; i++)
		goals->member.items[goals->nodes.items[i]] = false;
	goals->nodes.count = 0;
}

/* Read every edge that a path within the bounds could take, and freeze the graph. */
static void
freeze_region(DqlSearch *search)
{
	DqlGraph *graph = search->graph;
	DqlSweep *sweep = &search->sweeps[DQL_AHEAD];

	/* Probes would number an undirected edge once from each end. */
	if (graph->source.undirected && search->mode == DQL_PATH_TRAIL)
		dql_graph_scan(graph);

	dql_sweep_start(sweep, (DqlSweepRules){.max_hops = search->max_hops, .quota = 1});
	dql_sweep_seed(sweep, search->start);
	while (dql_sweep_advance(sweep))
		continue;

	search->region.count = 0;
	for (int i = 1; i < sweep->level; i++)
		*dql_push(graph->arena, &search->region) = sweep->visits.items[i].node;
	dql_graph_freeze(graph, &search->region);
	dql_bans_cover(&search->bans, graph);
}

static void
search_best(DqlSearch *search)
{
	const DqlNodes *unsettled = &search->unsettled;

	/* Sweeping for k walks to every node is a waste when few are wanted. */
	search->unsettled.count = 0;
	if (search->k > 1 && dql_has_few_goals(search))
		unsettled = &search->goals->nodes;
	else
		dql_search_walks(search);

	if (unsettled->count > 0)
		freeze_region(search);
	for (int i = 0; i < unsettled->count; i++)
		dql_search_detours(search, unsettled->items[i]);
}

void
dql_search_run(DqlSearch *search)
{
	if (search->min_hops > search->max_hops || search->k == 0 ||
		(search->goals != NULL && search->goals->nodes.count == 0))
		return;

	if (search->choice == DQL_PATHS_DISTANCE)
		dql_search_distances(search);
	else if (search->choice == DQL_PATHS_ALL)
	{
		freeze_region(search);
		dql_search_all(search);
	}
	else
		search_best(search);
	dql_graph_thaw(search->graph);
}
