/*
 * search.h
 *	  Answering one graph step from one start node.
 */
#ifndef DQL_GRAPH_SEARCH_H
#define DQL_GRAPH_SEARCH_H

#include "dql/graph/sweep.h"

#define DQL_UNBOUNDED PG_INT64_MAX

typedef struct DqlGoals
{
	DqlNodes nodes;
	DQL_VECTOR(bool) member; /* by node */
} DqlGoals;

/* Receives each answer.  Where only nodes are asked for, the path may have no hops. */
typedef void (*DqlAnswerFn)(DqlNode end, DqlPath path, void *arg);

typedef struct DqlSearch
{
	DqlPathMode mode;
	DqlPathChoice choice;
	int64 min_hops;
	int64 max_hops;
	int64 k; /* 1 unless the choice is the k shortest */
	DqlNode start;
	const DqlGoals *goals; /* NULL for every node */
	DqlAnswerFn answer;
	void *arg;

	/* Kept from one search to the next: */
	DqlGraph *graph;
	DqlSweep sweeps[DQL_SIDES];
	DqlTrace trace;
	DqlBans bans;
	DqlNodes region;
	DqlNodes unsettled; /* goals whose shortest walks the mode does not allow */
	DQL_VECTOR(DqlHop) hops;
	DQL_VECTOR(int) cursors;
} DqlSearch;

extern DqlSearch *dql_search_create(DqlGraph *graph);
extern void dql_search_run(DqlSearch *search);

extern void dql_goals_add(DqlArena *arena, DqlGoals *goals, DqlNode node);
extern void dql_goals_clear(DqlGoals *goals);

static inline bool
dql_is_goal(const DqlGoals *goals, DqlNode node)
{
	return goals == NULL || (node < goals->member.count && goals->member.items[node]);
}

/* The strategies that dql_search_run picks from.  The last two need a frozen graph. */
extern void dql_search_distances(DqlSearch *search);
extern void dql_search_walks(DqlSearch *search);
extern void dql_search_detours(DqlSearch *search, DqlNode goal);
extern void dql_search_all(DqlSearch *search);

/* Up to this many goals, each gets a search from both ends. */
#define DQL_FEW_GOALS 8

static inline bool
dql_has_few_goals(const DqlSearch *search)
{
	return search->goals != NULL && search->goals->nodes.count <= DQL_FEW_GOALS;
}

#endif
