/*
 * detour.c
 *	  The shortest paths to each of some goals that a mode allows, in order of length.
 *
 * This is Lawler's scheme.  A branch is the set of paths that follow an earlier
 * walk for some hops and then leave it.  A sweep that avoids what those hops
 * used finds the branch's shortest walk, which is an answer if the mode allows
 * it, and in any case splits the rest of the branch into new ones.  Only the
 * hops short of the lower bound can break the mode, so the work is exponential
 * in that bound at worst, and polynomial in the graph and the answers.
 */
#include "postgres.h"

#include "lib/pairingheap.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#include "dql/graph/search.h"

typedef struct Branch
{
	pairingheap_node heap;		 /* in the queue */
	const struct Branch *parent; /* that it was split from */
	int fork;					 /* the hops it shares with the parent's walk */
	int bound;					 /* none of its paths is shorter */
	DqlPath walk;				 /* no hops until it is solved */
} Branch;

typedef struct DqlDetours
{
	DqlSearch *search;
	int next; /* among the unsettled goals */

	/* For the goal at hand: */
	DqlNode goal;
	DqlArena *arena;   /* holds the branches */
	pairingheap queue; /* of branches */
	DqlHop ends[2];
	Branch root;  /* stands for the two ends; its one hop is no edge */
	int64 wanted; /* more answers */
	int longest;  /* that an answer may be */
} DqlDetours;

/* The shortest comes first, and among equals the nearest to being an answer. */
static int
compare_branches(const pairingheap_node *left, const pairingheap_node *right, void *arg)
{
	const Branch *a = pairingheap_const_container(Branch, heap, left);
	const Branch *b = pairingheap_const_container(Branch, heap, right);

	if (a->bound != b->bound)
		return b->bound - a->bound;
	if ((a->walk.hops == NULL) != (b->walk.hops == NULL))
		return a->walk.hops ? 1 : -1;
	return a->fork - b->fork;
}

static void
add_branch(DqlDetours *detours, const Branch *parent, int fork)
{
	Branch *branch = dql_arena_alloc(detours->arena, sizeof(Branch));

	*branch = (Branch){.parent = parent, .fork = fork, .bound = parent->bound};
	pairingheap_add(&detours->queue, &branch->heap);
}

/* Ban the shared hops, and the next edge of every walk that forked at the same place. */
static void
set_bans(DqlSearch *search, const Branch *branch, bool banned)
{
	dql_ban_prefix(&search->bans, search->mode, branch->parent->walk, branch->fork, banned);
	for (const Branch *b = branch; b->parent != NULL && b->fork == branch->fork; b = b->parent)
	{
		DqlPath left = b->parent->walk;

		if (b->parent->parent != NULL && b->fork < left.length)
			search->bans.edges.items[left.hops[b->fork + 1].edge] = banned ? DQL_BANNED_FIRST : 0;
	}
}

/* The shortest way on from the fork, of at least one hop.  It has no hops if there is none. */
static DqlPath
find_rest(DqlDetours *detours, const Branch *branch)
{
	DqlSearch *search = detours->search;
	DqlSweepRules rules = {.min_hops = Max(search->min_hops - branch->fork, 1),
						   .max_hops = search->max_hops - branch->fork,
						   .quota = 1,
						   .traced = true,
						   .bans = &search->bans};
	const DqlSweep *met;

	set_bans(search, branch, true);
	met = dql_sweep_meet(search->sweeps, rules, branch->parent->walk.hops[branch->fork].node,
						 detours->goal);
	set_bans(search, branch, false);

	if (met != NULL)
		for (int i = met->level; i < met->visits.count; i++)
			if (dql_trace_through(&search->trace, met->visits.items[i].node))
				return search->trace.path;
	return (DqlPath){0};
}

static void
solve(DqlDetours *detours, Branch *branch)
{
	DqlPath rest = find_rest(detours, branch);
	DqlPath *walk = &branch->walk;

	if (rest.hops == NULL)
		return;
	walk->length = branch->fork + rest.length;
	walk->hops = dql_arena_alloc(detours->arena, (walk->length + (Size) 1) * sizeof(DqlHop));
	memcpy(walk->hops, branch->parent->walk.hops, (branch->fork + 1) * sizeof(DqlHop));
	memcpy(walk->hops + branch->fork + 1, rest.hops + 1, rest.length * sizeof(DqlHop));
	branch->bound = walk->length;
	pairingheap_add(&detours->queue, &branch->heap);
}

/* Queue the rest of a solved branch.  Returns whether its walk is an answer. */
static bool
split(DqlDetours *detours, const Branch *branch)
{
	DqlSearch *search = detours->search;
	int fault = dql_path_fault(&search->bans, search->mode, branch->walk);
	bool may_pass_goal = search->mode == DQL_PATH_WALK || search->mode == DQL_PATH_TRAIL;
	int forks = fault ? fault : branch->walk.length + (may_pass_goal ? 1 : 0);

	for (int fork = branch->fork; fork < forks; fork++)
		add_branch(detours, branch, fork);
	return fault == 0;
}

static bool
next_to_goal(DqlDetours *detours)
{
	DqlSearch *search = detours->search;

	while (detours->wanted > 0 && !pairingheap_is_empty(&detours->queue))
	{
		Branch *branch =
			pairingheap_container(Branch, heap, pairingheap_remove_first(&detours->queue));

		CHECK_FOR_INTERRUPTS();
		if (branch->bound > detours->longest)
			break;
		if (branch->walk.hops == NULL)
			solve(detours, branch);
		else if (split(detours, branch))
		{
			search->answer = (DqlAnswer){detours->goal, branch->walk};
			if (search->choice == DQL_PATHS_ALL_SHORTEST)
				detours->longest = branch->bound;
			else
				detours->wanted--;
			return true;
		}
	}
	return false;
}

static void
begin_goal(DqlDetours *detours, DqlNode goal)
{
	DqlSearch *search = detours->search;

	if (detours->arena != NULL)
		dql_arena_destroy(detours->arena);
	detours->arena = dql_arena_branch(search->graph->arena);
	detours->goal = goal;
	detours->queue = (pairingheap){.ph_compare = compare_branches};
	detours->ends[0].node = search->start;
	detours->ends[1].node = goal;
	detours->root = (Branch){.walk = {detours->ends, 1}};
	detours->wanted = search->k;
	detours->longest = PG_INT32_MAX;
	if (goal != search->start || search->mode != DQL_PATH_ACYCLIC)
		add_branch(detours, &detours->root, 0);
}

static bool
next_detour(DqlSearch *search)
{
	DqlDetours *detours = search->detours;

	while (!next_to_goal(detours))
	{
		if (detours->next == search->unsettled.count)
			return false;
		begin_goal(detours, search->unsettled.items[detours->next++]);
		if (detours->goal == search->start && search->min_hops == 0)
		{
			search->answer = (DqlAnswer){detours->goal, {detours->ends, 0}};
			detours->wanted--;
			return true;
		}
	}
	return true;
}

void
dql_start_detours(DqlSearch *search)
{
	search->next = search->unsettled.count > 0 ? next_detour : dql_no_answer;
	if (search->unsettled.count == 0)
		return;
	if (search->detours == NULL)
		search->detours = MemoryContextAllocZero(search->graph->arena->context, sizeof(DqlDetours));
	search->detours->search = search;
	search->detours->next = 0;
	search->detours->wanted = 0;
	dql_search_freeze(search);
}
