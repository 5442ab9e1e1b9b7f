/*
 * enumerate.c
 *	  Listing every path, depth first.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/graph/search.h"
#include "dql/syntax/diagnostic.h"

/* Sweep back from the goals, so that no hop is taken that cannot lead to one in time. */
static void
measure_to_goals(DqlSearch *search)
{
	const DqlSweep *ahead = &search->sweeps[DQL_AHEAD];
	DqlSweep *behind = &search->sweeps[DQL_BEHIND];

	dql_sweep_start(behind, (DqlSweepRules){.max_hops = search->max_hops, .quota = 1});
	for (int i = 1; i < ahead->visits.count; i++)
		if (dql_is_goal(search->goals, ahead->visits.items[i].node))
			dql_sweep_seed(behind, ahead->visits.items[i].node);
	while (dql_sweep_advance(behind))
		continue;
}

static bool
leads_to_goal(const DqlSearch *search, DqlNode node, int length)
{
	const DqlSweep *behind = &search->sweeps[DQL_BEHIND];
	int visit;

	if (search->goals == NULL)
		return true;
	visit = dql_sweep_visit(behind, node);
	return visit != 0 && behind->visits.items[visit].depth <= search->max_hops - length;
}

static void
answer_path(const DqlSearch *search)
{
	DqlPath path = {search->hops.items, search->hops.count - 1};
	DqlNode end = path.hops[path.length].node;

	if (path.length >= search->min_hops && dql_is_goal(search->goals, end))
		search->answer(end, path, search->arg);
}

/* A walk with no bound keeps track of its nodes too, to notice a cycle. */
static uint8 *
ban_of(const DqlSearch *search, DqlHop hop)
{
	bool watched = search->mode == DQL_PATH_WALK && search->max_hops == DQL_UNBOUNDED;

	return dql_ban_of(&search->bans, watched ? DQL_PATH_ACYCLIC : search->mode, hop);
}

static void
set_ban(const DqlSearch *search, uint8 flags)
{
	int last = search->hops.count - 1;
	uint8 *ban;

	if (last == 0 && search->mode == DQL_PATH_TRAIL)
		return;
	ban = ban_of(search, search->hops.items[last]);
	if (ban != NULL)
		*ban = flags;
}

static void
enter(DqlSearch *search, DqlHop hop)
{
	*dql_push(search->graph->arena, &search->hops) = hop;
	*dql_push(search->graph->arena, &search->cursors) = 0;
	set_ban(search, DQL_BANNED);
	answer_path(search);
}

static void
leave(DqlSearch *search)
{
	set_ban(search, 0);
	search->hops.count--;
	search->cursors.count--;
}

static void
try_hop(DqlSearch *search, DqlHop hop)
{
	const uint8 *ban = ban_of(search, hop);

	if (!leads_to_goal(search, hop.node, search->hops.count))
		return;
	if (ban == NULL || *ban == 0)
		enter(search, hop);
	else if (search->mode == DQL_PATH_WALK)
		dql_error(DQL_NOWHERE, "runtime/danger/unbounded",
				  errmsg("cannot list every walk, because the edges form a cycle"),
				  errhint("Give the step an upper bound, a selector or another mode."));
	else if (search->mode == DQL_PATH_SIMPLE && hop.node == search->start)
	{
		*dql_push(search->graph->arena, &search->hops) = hop;
		answer_path(search);
		search->hops.count--;
	}
}

/* Can the path go on from its last node?  It could not come back to its only goal. */
static bool
may_extend(const DqlSearch *search, DqlNode node)
{
	int length = search->hops.count - 1;

	if (length >= search->max_hops)
		return false;
	return search->mode == DQL_PATH_WALK || search->mode == DQL_PATH_TRAIL ||
		   (search->mode == DQL_PATH_SIMPLE && length == 0) || search->goals == NULL ||
		   search->goals->nodes.count > 1 || !dql_is_goal(search->goals, node);
}

void
dql_search_all(DqlSearch *search)
{
	const DqlArcs *arcs = dql_graph_arcs(search->graph, DQL_AHEAD, 0, 0);

	if (search->goals != NULL)
		measure_to_goals(search);

	enter(search, (DqlHop){.node = search->start});
	while (search->hops.count > 0)
	{
		DqlNode node = search->hops.items[search->hops.count - 1].node;
		int *cursor = &search->cursors.items[search->cursors.count - 1];
		DqlSpan span = arcs->spans.items[node];

		CHECK_FOR_INTERRUPTS();
		if (*cursor < span.count && may_extend(search, node))
		{
			int arc = span.first + (*cursor)++;

			try_hop(search, (DqlHop){dql_arc_edge(arcs, arc), arcs->ends.items[arc]});
		}
		else
			leave(search);
	}
}
