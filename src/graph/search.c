/*
 * search.c
 *	  Choosing how to answer a graph step.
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

void
dql_search_freeze(DqlSearch *search)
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

bool
dql_no_answer(DqlSearch *search)
{
	return false;
}

void
dql_search_start(DqlSearch *search)
{
	dql_stop_listing(search);
	dql_graph_thaw(search->graph);
	search->unsettled.count = 0;

	if (search->min_hops > search->max_hops || search->k == 0 ||
		(search->goals != NULL && search->goals->nodes.count == 0))
		search->next = dql_no_answer;
	else if (search->choice == DQL_PATHS_ALL)
		dql_start_listing(search);
	else if (search->choice == DQL_PATHS_CHEAPEST)
		dql_start_cheapest(search);
	else if (search->k > 1 && dql_has_few_goals(search))
	{
		/* Sweeping for k walks to every node is a waste when few are wanted. */
		for (int i = 0; i < search->goals->nodes.count; i++)
			*dql_push(search->graph->arena, &search->unsettled) = search->goals->nodes.items[i];
		dql_start_detours(search);
	}
	else
		dql_start_shortest(search);
}
