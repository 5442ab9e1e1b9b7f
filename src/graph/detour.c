/*
 * detour.c
 *	  The shortest paths to one goal that a mode allows, in order of length.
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
	pairingheap_node heap;
	const struct Branch *parent;
	int fork;	  /* the hops it shares with the parent's walk */
	int bound;	  /* none of its paths is shorter */
	DqlPath walk; /* no hops until it is solved */
} Branch;

typedef struct Detours
{
	DqlSearch *search;
	DqlNode goal;
	DqlArena *arena;
	pairingheap queue;
} Detours;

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
add_branch(Detours *detours, const Branch *parent, int fork)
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
find_rest(Detours *detours, const Branch *branch)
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
solve(Detours *detours, Branch *branch)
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
split(Detours *detours, const Branch *branch)
{
	DqlSearch *search = detours->search;
	int fault = dql_path_fault(&search->bans, search->mode, branch->walk);
	bool may_pass_goal = search->mode == DQL_PATH_WALK || search->mode == DQL_PATH_TRAIL;
	int forks = fault ? fault : branch->walk.length + (may_pass_goal ? 1 : 0);

	for (int fork = branch->fork; fork < forks; fork++)
		add_branch(detours, branch, fork);
	return fault == 0;
}

static void
answer_in_order(Detours *detours, int64 wanted)
{
	DqlSearch *search = detours->search;
	int longest = PG_INT32_MAX;

	while (wanted > 0 && !pairingheap_is_empty(&detours->queue))
	{
		Branch *branch =
			pairingheap_container(Branch, heap, pairingheap_remove_first(&detours->queue));

		CHECK_FOR_INTERRUPTS();
		if (branch->bound > longest)
			break;
		if (branch->walk.hops == NULL)
			solve(detours, branch);
		else if (split(detours, branch))
		{
			search->answer(detours->goal, branch->walk, search->arg);
			if (search->choice == DQL_PATHS_ALL_SHORTEST)
				longest = branch->bound;
			else
				wanted--;
		}
	}
}

void
dql_search_detours(DqlSearch *search, DqlNode goal)
{
	Detours detours = {.search = search, .goal = goal, .queue.ph_compare = compare_branches};
	int64 wanted = search->k;

	/* The root stands for the two ends; its one hop is no edge. */
	DqlHop ends[] = {{.node = search->start}, {.node = goal}};
	Branch root = {.walk = {ends, 1}};

	if (goal == search->start && search->min_hops == 0)
	{
		search->answer(goal, (DqlPath){ends, 0}, search->arg);
		wanted--;
	}
	if (goal == search->start && search->mode == DQL_PATH_ACYCLIC)
		return;

	detours.arena = dql_arena_branch(search->graph->arena);
	add_branch(&detours, &root, 0);
	answer_in_order(&detours, wanted);
	MemoryContextDelete(detours.arena->context);
}
