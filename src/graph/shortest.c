/*
 * shortest.c
 *	  Distances and shortest walks, read off breadth-first sweeps.
 *
 * Reachability and the selectors start from the shortest walks.  Only for an end
 * where the mode rules one of those out does a dearer search for detours follow.
 */
#include "postgres.h"

#include "common/int.h"
#include "miscadmin.h"

#include "dql/graph/search.h"

typedef struct DqlShortest
{
	DqlSweepRules rules;
	bool checked; /* must each walk be tried against the mode? */
	int next;	  /* the goal or the visit that gives the next end */
	int missing;  /* goals still short of their quota; negative if there are no goals */

	/* The end whose walks are being given: */
	DqlNode end;
	const DqlSweep *met; /* dql_sweep_meet's result, if the search went from both ends */
	int visit;			 /* in met or else ahead, that the current walk passes */
	bool tracing;		 /* may search->trace have more walks? */
	int64 repeats;		 /* how often the same answer is still due, for walks that are not traced */

	DQL_VECTOR(int64) ways; /* by visit ahead: the number of shortest walks to it */
} DqlShortest;

static void
count_goals(DqlSearch *search)
{
	DqlShortest *state = search->shortest;
	const DqlSweep *sweep = &search->sweeps[DQL_AHEAD];

	for (int i = sweep->level; state->missing > 0 && i < sweep->visits.count; i++)
		if (sweep->visits.items[i].rank == state->rules.quota &&
			dql_is_goal(search->goals, sweep->visits.items[i].node))
			state->missing--;
}

/* Sweep one level more, unless there is none or every goal has its quota. */
static bool
deepen(DqlSearch *search)
{
	if (search->shortest->missing == 0 || !dql_sweep_advance(&search->sweeps[DQL_AHEAD]))
	{
		search->shortest->missing = 0;
		return false;
	}
	count_goals(search);
	return true;
}

static bool
meet_next_goal(DqlSearch *search)
{
	DqlShortest *state = search->shortest;

	while (state->next < search->goals->nodes.count)
	{
		state->end = search->goals->nodes.items[state->next++];
		state->met = dql_sweep_meet(search->sweeps, state->rules, search->start, state->end);
		if (state->met != NULL)
		{
			search->answer.path.length =
				(int) (search->sweeps[DQL_AHEAD].depth + search->sweeps[DQL_BEHIND].depth);
			return true;
		}
	}
	return false;
}

/* Move on to the next end, and put its distance in the answer. */
static inline bool
next_end(DqlSearch *search)
{
	DqlShortest *state = search->shortest;
	const DqlSweep *sweep = &search->sweeps[DQL_AHEAD];

	if (dql_has_few_goals(search))
		return meet_next_goal(search);
	while (state->next < sweep->visits.count || deepen(search))
	{
		const DqlVisit *visit = &sweep->visits.items[state->next++];

		if (dql_is_goal(search->goals, visit->node) && (visit->rank == 1 || !state->checked))
		{
			state->end = visit->node;
			search->answer.path.length = (int) visit->depth;
			return true;
		}
	}
	return false;
}

static bool
next_distance(DqlSearch *search)
{
	while (next_end(search))
	{
		search->answer.end = search->shortest->end;
		if (search->answer.path.length >= search->min_hops)
			return true;
	}
	return false;
}

/* The start is at a distance of one from itself if it has a self-loop. */
static bool
first_distance(DqlSearch *search)
{
	const DqlArcs *arcs;
	DqlSpan span;

	search->next = next_distance;
	if (search->min_hops != 1 || !dql_is_goal(search->goals, search->start))
		return next_distance(search);

	dql_graph_want(search->graph, DQL_AHEAD, search->start);
	arcs = dql_graph_arcs(search->graph, DQL_AHEAD, 0, 1);
	span = arcs->spans.items[search->start];
	search->answer.end = search->start;
	for (int arc = span.first; arc < span.first + span.count; arc++)
		if (arcs->ends.items[arc] == search->start)
			return true;
	return next_distance(search);
}

/* Trace a walk through the next visit of the meeting level that both sweeps share. */
static bool
next_meeting(DqlSearch *search)
{
	DqlShortest *state = search->shortest;

	while (++state->visit < state->met->visits.count)
		if (dql_trace_through(&search->trace, state->met->visits.items[state->visit].node))
			return true;
	return false;
}

static void
first_walk(DqlSearch *search)
{
	DqlShortest *state = search->shortest;

	if (state->met != NULL)
	{
		state->visit = state->met->level - 1;
		next_meeting(search);
		return;
	}
	state->visit =
		state->checked ? dql_sweep_visit(&search->sweeps[DQL_AHEAD], state->end) : state->next - 1;
	dql_trace_to(&search->trace, state->visit);
}

/* Walks that are checked are taken for all the visits to an end at once. */
static bool
next_walk(DqlSearch *search)
{
	DqlShortest *state = search->shortest;

	if (dql_trace_next(&search->trace))
		return true;
	if (state->met != NULL)
		return state->rules.ties && next_meeting(search);
	state->visit = search->sweeps[DQL_AHEAD].visits.items[state->visit].earlier;
	if (state->visit == 0 || !state->checked)
		return false;
	dql_trace_to(&search->trace, state->visit);
	return true;
}

/*
 * Probes may have numbered one edge twice, so a trail is only trusted if it
 * repeats no node.
 */
static bool
are_surely_allowed(DqlSearch *search)
{
	DqlPathMode mode = search->mode;
	bool undirected = search->graph->source.undirected;

	/* There and back by one edge is no trail. */
	if (!search->shortest->checked)
		return !(mode == DQL_PATH_TRAIL && undirected && search->min_hops > 0 &&
				 search->shortest->end == search->start);

	if (mode == DQL_PATH_TRAIL)
		mode = undirected ? DQL_PATH_ACYCLIC : DQL_PATH_SIMPLE;
	dql_bans_cover(&search->bans, search->graph);
	first_walk(search);
	do
	{
		if (dql_path_fault(&search->bans, mode, search->trace.path) != 0)
			return false;
	} while (next_walk(search));
	return true;
}

/* Tracing them would take time in proportion to their length. */
static int64
count_ways(DqlSearch *search, int visit)
{
	DqlShortest *state = search->shortest;
	const DqlSweep *sweep = &search->sweeps[DQL_AHEAD];

	while (state->ways.count <= visit)
	{
		DqlLink link = sweep->visits.items[state->ways.count].link;
		int64 ways = link.visit == 0 ? 1 : state->ways.items[link.visit];

		while (link.tie != 0)
		{
			link = sweep->ties.items[link.tie];
			if (pg_add_s64_overflow(ways, state->ways.items[link.visit], &ways))
				ways = PG_INT64_MAX;
		}
		*dql_push(search->graph->arena, &state->ways) = ways;
	}
	return state->ways.items[visit];
}

/* Give the first answer for the current end. */
static void
answer_end(DqlSearch *search)
{
	DqlShortest *state = search->shortest;

	search->answer.end = state->end;
	if (search->choice == DQL_PATHS_NONE)
		return;
	state->tracing = search->traced || state->checked || (state->rules.ties && state->met != NULL);
	if (state->tracing)
	{
		first_walk(search);
		search->answer.path = search->trace.path;
	}
	else if (state->rules.ties)
		state->repeats = count_ways(search, state->next - 1) - 1;
}

static bool
next_shortest(DqlSearch *search)
{
	DqlShortest *state = search->shortest;

	if (state->repeats > 0)
	{
		state->repeats--;
		return true;
	}
	if (state->tracing && next_walk(search))
	{
		search->answer.path = search->trace.path;
		return true;
	}
	state->tracing = false;

	while (next_end(search))
	{
		if (search->mode == DQL_PATH_ACYCLIC && state->end == search->start && search->min_hops > 0)
			continue;
		if (search->mode == DQL_PATH_WALK || are_surely_allowed(search))
		{
			answer_end(search);
			return true;
		}
		*dql_push(search->graph->arena, &search->unsettled) = state->end;
	}
	dql_start_detours(search);
	return search->next(search);
}

static void
start_sweep(DqlSearch *search)
{
	DqlShortest *state = search->shortest;
	DqlSweep *sweep = &search->sweeps[DQL_AHEAD];

	state->missing = search->goals ? search->goals->nodes.count : -1;
	dql_sweep_start(sweep, state->rules);
	dql_sweep_seed(sweep, search->start);
	if (dql_sweep_climb(sweep))
		count_goals(search);
	else
		state->missing = 0;
	state->next = sweep->level;

	/* One forbidden walk among the k to an end unsettles all of them. */
	while (state->checked && search->k > 1 && deepen(search))
		continue;
}

void
dql_start_shortest(DqlSearch *search)
{
	bool distance = search->choice == DQL_PATHS_DISTANCE;
	DqlShortest *state;

	if (search->shortest == NULL)
		search->shortest =
			MemoryContextAllocZero(search->graph->arena->context, sizeof(DqlShortest));
	state = search->shortest;
	*state = (DqlShortest){.ways = state->ways};
	state->ways.count = 0;

	/*
	 * A shortest walk repeats no node, unless it is made to by a lower bound above
	 * one, or is not the first of k, or is a way back to the start.
	 */
	state->checked =
		!distance && search->mode != DQL_PATH_WALK && (search->min_hops > 1 || search->k > 1);
	state->rules = (DqlSweepRules){.min_hops = distance ? 0 : search->min_hops,
								   .max_hops = search->max_hops,
								   .quota = search->k,
								   .ties = search->choice == DQL_PATHS_ALL_SHORTEST,
								   .traced = dql_lists_paths(search->choice) || state->checked};
	state->rules.skims = search->k == 1 && !state->rules.ties && search->graph->source.extras == 0;
	search->next = distance ? first_distance : next_shortest;
	if (!dql_has_few_goals(search))
		start_sweep(search);
}
