/*
 * enumerate.c
 *	  Listing every path, depth first.
 *
 * The arcs of a node are gone through twice: for the paths that end one hop on,
 * and then to go deeper.  So the first answers need few of the edges.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/graph/search.h"
#include "dql/syntax/diagnostic.h"

/* The most siblings whose arcs are read along with a node's. */
#define MAX_READ_AHEAD 256

/* How far the listing has come at one node of the current path. */
typedef struct Frame
{
	DqlSpan span; /* the node's arcs */
	int answered; /* those tried as a last hop */
	int followed; /* those tried as a way on */
} Frame;

typedef struct DqlListing
{
	DQL_VECTOR(DqlHop) hops;  /* the current path, with room for one hop more */
	DQL_VECTOR(Frame) frames; /* one for each of hops */
	const DqlArcs *arcs;
	int read_ahead; /* grows with each read, as a limit becomes less likely */
} DqlListing;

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

/* A walk with no bound keeps track of its nodes too, to notice a cycle. */
static uint8 *
ban_of(const DqlSearch *search, DqlHop hop)
{
	bool watched = search->mode == DQL_PATH_WALK && search->max_hops == DQL_UNBOUNDED;

	return dql_ban_of(&search->bans, watched ? DQL_PATH_ACYCLIC : search->mode, hop);
}

static DqlHop
hop_along(const DqlListing *listing, int arc)
{
	return (DqlHop){dql_arc_edge(listing->arcs, arc), listing->arcs->ends.items[arc]};
}

/* Read the arcs of a node that is being entered, and of some that will be entered after it. */
static DqlSpan
read_arcs(DqlSearch *search, DqlNode node)
{
	DqlListing *listing = search->listing;
	int length = listing->frames.count;

	if (dql_graph_want(search->graph, DQL_AHEAD, node) && length > 0)
	{
		const Frame *parent = &listing->frames.items[length - 1];
		int end = (int) Min(parent->span.count, (int64) parent->followed + listing->read_ahead);

		for (int i = parent->followed; i < end; i++)
			dql_graph_want(search->graph, DQL_AHEAD,
						   hop_along(listing, parent->span.first + i).node);
		listing->read_ahead = Min(2 * listing->read_ahead + 1, MAX_READ_AHEAD);
	}
	listing->arcs = dql_graph_arcs(search->graph, DQL_AHEAD, length, 1);
	dql_bans_cover(&search->bans, search->graph);
	return listing->arcs->spans.items[node];
}

static void
enter(DqlSearch *search, DqlHop hop)
{
	DqlListing *listing = search->listing;
	DqlSpan span = search->max_hops > 0 ? read_arcs(search, hop.node) : (DqlSpan){0};
	int length = listing->hops.count + 1; /* of the paths that end one hop on */
	uint8 *ban = length == 1 && search->mode == DQL_PATH_TRAIL ? NULL : ban_of(search, hop);

	*dql_push(search->graph->arena, &listing->frames) =
		(Frame){.span = span,
				.answered = length < search->min_hops ? span.count : 0,
				.followed = length < search->max_hops ? 0 : span.count};
	dql_reserve(search->graph->arena, &listing->hops, (int64) length + 1);
	listing->hops.items[listing->hops.count++] = hop;
	if (ban != NULL)
		*ban = DQL_BANNED;
}

static void
leave(DqlSearch *search)
{
	DqlListing *listing = search->listing;
	DqlHop hop = listing->hops.items[--listing->hops.count];
	uint8 *ban =
		listing->hops.count == 0 && search->mode == DQL_PATH_TRAIL ? NULL : ban_of(search, hop);

	listing->frames.count--;
	if (ban != NULL)
		*ban = 0;
}

static bool
is_free(const DqlSearch *search, DqlHop hop)
{
	const uint8 *ban = ban_of(search, hop);

	if (ban != NULL && *ban != 0 && search->mode == DQL_PATH_WALK)
		dql_error(DQL_NOWHERE, "runtime/danger/unbounded",
				  errmsg("cannot list every walk, because the edges form a cycle"),
				  errhint("Give the step an upper bound, a selector or another mode."));
	return ban == NULL || *ban == 0;
}

static bool
may_end_with(const DqlSearch *search, DqlHop hop)
{
	return dql_is_goal(search->goals, hop.node) &&
		   (is_free(search, hop) || (search->mode == DQL_PATH_SIMPLE && hop.node == search->start));
}

/* A path that repeats no node could not come back to its only goal. */
static bool
may_go_on_with(const DqlSearch *search, DqlHop hop)
{
	if (!leads_to_goal(search, hop.node, search->listing->hops.count) || !is_free(search, hop))
		return false;
	return search->mode == DQL_PATH_WALK || search->mode == DQL_PATH_TRAIL ||
		   search->goals == NULL || search->goals->nodes.count > 1 ||
		   !dql_is_goal(search->goals, hop.node);
}

static bool
next_path(DqlSearch *search)
{
	DqlListing *listing = search->listing;

	while (listing->frames.count > 0)
	{
		Frame *frame = &listing->frames.items[listing->frames.count - 1];
		DqlHop hop;

		CHECK_FOR_INTERRUPTS();
		if (frame->answered < frame->span.count)
		{
			hop = hop_along(listing, frame->span.first + frame->answered++);
			if (!may_end_with(search, hop))
				continue;
			listing->hops.items[listing->hops.count] = hop;
			search->answer = (DqlAnswer){hop.node, {listing->hops.items, listing->hops.count}};
			return true;
		}
		if (frame->followed == frame->span.count)
		{
			leave(search);
			continue;
		}
		hop = hop_along(listing, frame->span.first + frame->followed++);
		if (may_go_on_with(search, hop))
			enter(search, hop);
	}
	return false;
}

static bool
first_path(DqlSearch *search)
{
	search->next = next_path;
	if (search->min_hops > 0 || !dql_is_goal(search->goals, search->start))
		return next_path(search);
	search->answer = (DqlAnswer){search->start, {search->listing->hops.items, 0}};
	return true;
}

void
dql_start_listing(DqlSearch *search)
{
	if (search->listing == NULL)
		search->listing = MemoryContextAllocZero(search->graph->arena->context, sizeof(DqlListing));

	/* A scan would move the arcs of an undirected graph from under the frames. */
	if (search->goals != NULL || search->graph->source.undirected)
		dql_search_freeze(search);
	if (search->goals != NULL)
		measure_to_goals(search);
	dql_bans_cover(&search->bans, search->graph);
	enter(search, (DqlHop){.node = search->start});
	search->next = first_path;
}

void
dql_stop_listing(DqlSearch *search)
{
	DqlListing *listing = search->listing;

	/* The bounds may have changed since, and with them what ban_of finds. */
	for (int i = 0; listing != NULL && i < listing->hops.count; i++)
	{
		search->bans.nodes.items[listing->hops.items[i].node] = 0;
		if (i > 0)
			search->bans.edges.items[listing->hops.items[i].edge] = 0;
	}
	if (listing != NULL)
		listing->hops.count = listing->frames.count = 0;
}
