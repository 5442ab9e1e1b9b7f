/*
 * search.h
 *	  Answering one graph step from one start node, an answer at a time.
 *
 * A search does no more than its next answer needs, and may be left unfinished.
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

/* Valid until the next is asked for. */
typedef struct DqlAnswer
{
	DqlNode end;
	DqlPath path; /* may lack its hops unless the search is traced */
	Datum cost;	  /* of a cheapest path */
} DqlAnswer;

typedef struct DqlSearch DqlSearch;

/* Sets the search's answer, or returns false if there is no other. */
typedef bool (*DqlNextAnswer)(DqlSearch *search);

struct DqlSearch
{
	/* The question: */
	DqlPathMode mode;
	DqlPathChoice choice;
	bool traced; /* are the hops of paths wanted, besides their number? */
	int64 min_hops;
	int64 max_hops;
	int64 k; /* 1 unless the choice is the k shortest */
	DqlNode start;
	const DqlGoals *goals; /* NULL for every node */

	DqlAnswer answer;
	DqlNextAnswer next; /* that of the strategy at work */

	/* Kept from one search to the next: */
	DqlGraph *graph;
	DqlSweep sweeps[DQL_SIDES];
	DqlTrace trace;
	DqlBans bans;
	DqlNodes region;	/* the nodes whose arcs a frozen graph has */
	DqlNodes unsettled; /* goals whose shortest walks the mode does not allow */

	/* Each strategy's own state, made when it is first needed: */
	struct DqlShortest *shortest;
	struct DqlDetours *detours;
	struct DqlListing *listing;
	struct DqlCheapest *cheapest;
};

extern DqlSearch *dql_search_create(DqlGraph *graph);

/* Give up the last search, and take on the question.  Then call search->next until it fails. */
extern void dql_search_start(DqlSearch *search);

extern void dql_goals_add(DqlArena *arena, DqlGoals *goals, DqlNode node);
extern void dql_goals_clear(DqlGoals *goals);

static inline bool
dql_is_goal(const DqlGoals *goals, DqlNode node)
{
	return goals == NULL || (node < goals->member.count && goals->member.items[node]);
}

/* Up to this many goals, each gets a search from both ends. */
#define DQL_FEW_GOALS 8

static inline bool
dql_has_few_goals(const DqlSearch *search)
{
	return search->goals != NULL && search->goals->nodes.count <= DQL_FEW_GOALS;
}

/* Read every edge that a path within the bounds could take, and freeze the graph. */
extern void dql_search_freeze(DqlSearch *search);

/* The strategies.  Each sets search->next. */
extern void dql_start_shortest(DqlSearch *search);
extern void dql_start_detours(DqlSearch *search); /* to the unsettled goals */
extern void dql_start_listing(DqlSearch *search);
extern void dql_start_cheapest(DqlSearch *search);

extern bool dql_no_answer(DqlSearch *search);

/* Clear the bans that an unfinished listing has left. */
extern void dql_stop_listing(DqlSearch *search);

#endif
