/*
 * sweep.c
 *	  Breadth-first search, from one end or from both.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/graph/sweep.h"

static void
forget_visits(DqlSweep *sweep, int end)
{
	for (int i = 1; i < end; i++)
	{
		int *latest = &sweep->latest.items[sweep->visits.items[i].node];

		if (*latest < end)
			*latest = 0;
	}
}

void
dql_sweep_start(DqlSweep *sweep, DqlSweepRules rules)
{
	forget_visits(sweep, sweep->visits.count);
	dql_reset_skim(sweep->graph, &sweep->skim);
	sweep->rules = rules;
	sweep->depth = 0;
	sweep->level = 1;
	sweep->counted = 1;
	sweep->visits.count = 0;
	sweep->ties.count = 0;
	dql_cover(sweep->graph->arena, &sweep->visits, 1);
	dql_cover(sweep->graph->arena, &sweep->ties, 1);
	dql_cover(sweep->graph->arena, &sweep->latest, dql_keys_count(sweep->graph->keys));
}

static inline void
add_visit(DqlSweep *sweep, DqlNode node, int earlier, DqlLink link)
{
	DqlVisit visit = {.depth = sweep->depth,
					  .node = node,
					  .rank = sweep->visits.items[earlier].rank + 1,
					  .earlier = earlier,
					  .link = link};

	*dql_push(sweep->graph->arena, &sweep->visits) = visit;
	sweep->latest.items[node] = sweep->visits.count - 1;
}

void
dql_sweep_seed(DqlSweep *sweep, DqlNode node)
{
	add_visit(sweep, node, 0, (DqlLink){0});
}

static bool
is_banned(const DqlSweep *sweep, DqlNode node, DqlEdge edge)
{
	const DqlBans *bans = sweep->rules.bans;
	bool first = sweep->side == DQL_AHEAD && sweep->depth == 1;

	return bans->nodes.items[node] ||
		   bans->edges.items[edge] & (first ? DQL_BANNED | DQL_BANNED_FIRST : DQL_BANNED);
}

static void
arrive(DqlSweep *sweep, DqlNode node, DqlLink link)
{
	int earlier = dql_sweep_visit(sweep, node);

	if (sweep->rules.bans != NULL && is_banned(sweep, node, link.edge))
		return;
	if (sweep->visits.items[earlier].rank < sweep->rules.quota)
		add_visit(sweep, node, earlier, link);
	else if (sweep->rules.ties && earlier >= sweep->level)
	{
		link.tie = sweep->visits.items[earlier].link.tie;
		*dql_push(sweep->graph->arena, &sweep->ties) = link;
		sweep->visits.items[earlier].link.tie = sweep->ties.count - 1;
	}
}

/* Follow the arcs of the visits from first up to the new level. */
static void
spread(DqlSweep *sweep, const DqlArcs *arcs, int first)
{
	/* Most arcs lead to a node that is done with, which its latest visit alone must tell. */
	bool revisits = sweep->rules.quota > 1 || sweep->rules.ties;
	int done = revisits ? PG_INT32_MAX : sweep->counted;
	const int *latest = sweep->latest.items;
	const DqlNode *ends = arcs->ends.items;

	for (int visit = first; visit < sweep->level; visit++)
	{
		DqlSpan span = arcs->spans.items[sweep->visits.items[visit].node];

		CHECK_FOR_INTERRUPTS();
		for (int arc = span.first; arc < span.first + span.count; arc++)
			if (latest[ends[arc]] < done)
				arrive(sweep, ends[arc], (DqlLink){visit, dql_arc_edge(arcs, arc), 0});
	}
}

/* Levels short of min_hops only serve to trace walks, and there may be very many. */
static void
drop_early_levels(DqlSweep *sweep)
{
	int count = sweep->visits.count - sweep->level;

	forget_visits(sweep, sweep->level);
	for (int i = 1; i <= count; i++)
	{
		sweep->visits.items[i] = sweep->visits.items[sweep->level + i - 1];
		sweep->latest.items[sweep->visits.items[i].node] = i;
	}
	sweep->visits.count = count + 1;
	sweep->level = 1;
	sweep->counted = 1;
}

static int
level_size(const DqlSweep *sweep)
{
	return sweep->visits.count - sweep->level;
}

/* The arcs that leave the last level, or as many of them as matter. */
static const DqlArcs *
read_level(DqlSweep *sweep, int64 hops_left)
{
	DqlGraph *graph = sweep->graph;
	DqlNodes *level = &sweep->skim.level;

	if (sweep->rules.skims && !graph->complete)
		dql_graph_consider_kept(graph, sweep->side, level_size(sweep), sweep->depth, hops_left);
	if (!sweep->rules.skims || graph->complete || graph->kept == NULL)
	{
		for (int i = sweep->level; i < sweep->visits.count; i++)
			dql_graph_want(graph, sweep->side, sweep->visits.items[i].node);
		return dql_graph_arcs(graph, sweep->side, sweep->depth, hops_left);
	}

	if (sweep->depth < sweep->rules.min_hops)
		dql_reset_skim(graph, &sweep->skim);
	level->count = 0;
	for (int i = sweep->level; i < sweep->visits.count; i++)
		*dql_push(graph->arena, level) = sweep->visits.items[i].node;
	return dql_skim_kept_edges(graph, sweep->side, &sweep->skim);
}

/* The cost model takes the search to need hops_left more levels. */
static bool
advance(DqlSweep *sweep, int64 hops_left)
{
	DqlGraph *graph = sweep->graph;
	int first = sweep->level;
	bool early = sweep->depth < sweep->rules.min_hops;
	const DqlArcs *arcs = read_level(sweep, hops_left);

	dql_cover(graph->arena, &sweep->latest, dql_keys_count(graph->keys));

	sweep->depth++;
	sweep->level = sweep->visits.count;
	if (early)
		sweep->counted = sweep->level;
	spread(sweep, arcs, first);
	if (early && !sweep->rules.traced)
		drop_early_levels(sweep);
	return level_size(sweep) > 0;
}

bool
dql_sweep_advance(DqlSweep *sweep)
{
	return sweep->depth < sweep->rules.max_hops &&
		   advance(sweep, sweep->rules.max_hops - sweep->depth);
}

bool
dql_sweep_climb(DqlSweep *sweep)
{
	if (sweep->rules.min_hops > sweep->rules.max_hops)
		return false;
	while (sweep->depth < sweep->rules.min_hops)
		if (!dql_sweep_advance(sweep))
			return false;
	return true;
}

static bool
touches(const DqlSweep *sweep, const DqlSweep *other)
{
	for (int i = sweep->level; i < sweep->visits.count; i++)
		if (dql_sweep_visit(other, sweep->visits.items[i].node))
			return true;
	return false;
}

/*
 * The sweeps had no node in common before the last level was added, so all that
 * they have in common now are in the last levels of both, on walks of one length.
 */
const DqlSweep *
dql_sweep_meet(DqlSweep *sweeps, DqlSweepRules rules, DqlNode start, DqlNode goal)
{
	DqlSweep *ahead = &sweeps[DQL_AHEAD];
	DqlSweep *behind = &sweeps[DQL_BEHIND];
	DqlSweep *last = behind;

	dql_sweep_start(ahead, rules);
	dql_sweep_seed(ahead, start);
	if (!dql_sweep_climb(ahead))
		return NULL;
	rules.min_hops = 0;
	dql_sweep_start(behind, rules);
	dql_sweep_seed(behind, goal);

	while (!touches(last, last == ahead ? behind : ahead))
	{
		if (ahead->depth + behind->depth >= rules.max_hops)
			return NULL;
		last = dql_behind_is_cheaper(ahead->graph, level_size(ahead), level_size(behind)) ? behind
																						  : ahead;
		if (!advance(last, 1))
			return NULL;
	}
	return last;
}
