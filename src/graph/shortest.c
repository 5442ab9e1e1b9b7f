/*
 * shortest.c
 *	  Distances and shortest walks, read off breadth-first sweeps.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/graph/search.h"

typedef bool (*WalkFn)(DqlSearch *search, DqlPath walk);

static void
answer_node(const DqlSearch *search, DqlNode node)
{
	CHECK_FOR_INTERRUPTS();
	search->answer(node, (DqlPath){0}, search->arg);
}

/* Sweep from the start until there is no more to find, or every goal has its quota. */
static const DqlSweep *
sweep_ahead(DqlSearch *search, DqlSweepRules rules)
{
	DqlSweep *sweep = &search->sweeps[DQL_AHEAD];
	int missing = search->goals ? search->goals->nodes.count : -1;

	dql_sweep_start(sweep, rules);
	dql_sweep_seed(sweep, search->start);
	if (!dql_sweep_climb(sweep))
		return sweep;
	do
	{
		for (int i = sweep->level; missing > 0 && i < sweep->visits.count; i++)
			if (sweep->visits.items[i].rank == rules.quota &&
				dql_is_goal(search->goals, sweep->visits.items[i].node))
				missing--;
	} while (missing != 0 && dql_sweep_advance(sweep));
	return sweep;
}

static bool
start_has_loop(const DqlSearch *search)
{
	const DqlArcs *arcs;
	DqlSpan span;

	dql_graph_want(search->graph, DQL_AHEAD, search->start);
	arcs = dql_graph_arcs(search->graph, DQL_AHEAD, 0, 1);
	span = arcs->spans.items[search->start];
	for (int arc = span.first; arc < span.first + span.count; arc++)
		if (arcs->ends.items[arc] == search->start)
			return true;
	return false;
}

void
dql_search_distances(DqlSearch *search)
{
	DqlSweepRules rules = {.max_hops = search->max_hops, .quota = 1};
	const DqlSweep *sweep;

	if (search->min_hops == 1 && dql_is_goal(search->goals, search->start) &&
		start_has_loop(search))
		answer_node(search, search->start);

	if (dql_has_few_goals(search))
	{
		for (int i = 0; i < search->goals->nodes.count; i++)
		{
			DqlNode goal = search->goals->nodes.items[i];

			if (dql_sweep_meet(search->sweeps, rules, search->start, goal) &&
				search->sweeps[DQL_AHEAD].depth + search->sweeps[DQL_BEHIND].depth >=
					search->min_hops)
				answer_node(search, goal);
		}
		return;
	}
	sweep = sweep_ahead(search, rules);
	for (int i = 1; i < sweep->visits.count; i++)
	{
		const DqlVisit *visit = &sweep->visits.items[i];

		if (visit->depth >= search->min_hops && dql_is_goal(search->goals, visit->node))
			answer_node(search, visit->node);
	}
}

/*
 * A shortest walk repeats no node, unless it is made to by a lower bound above
 * one, or is not the first of k, or is a way back to the start.
 */
static bool
may_break_mode(const DqlSearch *search)
{
	return search->mode != DQL_PATH_WALK && (search->min_hops > 1 || search->k > 1);
}

/*
 * Probes may have numbered one edge twice, so a trail is only trusted if it
 * repeats no node.
 */
static bool
is_surely_allowed(DqlSearch *search, DqlPath walk)
{
	DqlPathMode mode = search->mode;

	if (mode == DQL_PATH_TRAIL)
		mode = search->graph->source.undirected ? DQL_PATH_ACYCLIC : DQL_PATH_SIMPLE;
	dql_bans_cover(&search->bans, search->graph);
	return dql_path_fault(&search->bans, mode, walk) == 0;
}

static bool
answer_walk(DqlSearch *search, DqlPath walk)
{
	search->answer(walk.hops[walk.length].node, walk, search->arg);
	return true;
}

static bool
each_tie(DqlSearch *search, WalkFn fn)
{
	do
	{
		if (!fn(search, search->trace.path))
			return false;
	} while (dql_trace_next(&search->trace));
	return true;
}

/* Call fn on the chosen walks to end, while it returns true.  met is dql_sweep_meet's. */
static bool
each_walk(DqlSearch *search, DqlNode end, const DqlSweep *met, WalkFn fn)
{
	const DqlSweep *ahead = &search->sweeps[DQL_AHEAD];

	if (met == NULL)
	{
		for (int i = dql_sweep_visit(ahead, end); i != 0; i = ahead->visits.items[i].earlier)
		{
			dql_trace_to(&search->trace, i);
			if (!each_tie(search, fn))
				return false;
		}
		return true;
	}
	for (int i = met->level; i < met->visits.count; i++)
	{
		if (!dql_trace_through(&search->trace, met->visits.items[i].node))
			continue;
		if (!each_tie(search, fn))
			return false;
		if (!met->rules.ties)
			break;
	}
	return true;
}

static void
settle(DqlSearch *search, DqlNode end, const DqlSweep *met)
{
	bool closed = end == search->start && search->min_hops > 0;
	bool allowed = true;

	if (closed && search->mode == DQL_PATH_ACYCLIC)
		return;
	if (may_break_mode(search))
		allowed = each_walk(search, end, met, is_surely_allowed);
	else if (closed && search->mode == DQL_PATH_TRAIL)
		allowed = !search->graph->source.undirected; /* there and back by one edge */

	if (!allowed)
		*dql_push(search->graph->arena, &search->unsettled) = end;
	else if (search->choice == DQL_PATHS_NONE)
		answer_node(search, end);
	else
		each_walk(search, end, met, answer_walk);
}

void
dql_search_walks(DqlSearch *search)
{
	DqlSweepRules rules = {.min_hops = search->min_hops,
						   .max_hops = search->max_hops,
						   .quota = search->k,
						   .ties = search->choice == DQL_PATHS_ALL_SHORTEST,
						   .traced = search->choice != DQL_PATHS_NONE || may_break_mode(search)};
	const DqlSweep *sweep;

	if (dql_has_few_goals(search))
	{
		for (int i = 0; i < search->goals->nodes.count; i++)
		{
			DqlNode goal = search->goals->nodes.items[i];

			sweep = dql_sweep_meet(search->sweeps, rules, search->start, goal);
			if (sweep != NULL)
				settle(search, goal, sweep);
		}
		return;
	}
	sweep = sweep_ahead(search, rules);
	for (int i = sweep->counted; i < sweep->visits.count; i++)
	{
		const DqlVisit *visit = &sweep->visits.items[i];

		if (visit->rank == 1 && dql_is_goal(search->goals, visit->node))
			settle(search, visit->node, NULL);
	}
}
