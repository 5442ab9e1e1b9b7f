/*
 * sweep.h
 *	  Breadth-first search, from one end or from both.
 *
 * A sweep finds the shortest walks that have at least min_hops edges.  Up to
 * that depth each level starts afresh, since a node may be passed early and
 * again later.  From there on no node gets more than its quota of visits, so
 * the work never depends on the number of walks.
 */
#ifndef DQL_SWEEP_H
#define DQL_SWEEP_H

#include "dql/graph/kept_edges.h"
#include "dql/graph/path.h"

typedef struct DqlSweepRules
{
	int64 min_hops;
	int64 max_hops;
	int64 quota;		 /* visits to a node, each by another walk; at least 1 */
	bool ties;			 /* with a quota of 1: remember every shortest way into a visit */
	bool traced;		 /* will walks be read back? */
	bool skims;			 /* with a quota of 1, no ties and no labels: may arcs stay unread? */
	const DqlBans *bans; /* only on a frozen graph; or NULL */
} DqlSweepRules;

/* A way into a visit.  Visits and ties are numbered from 1, and 0 is none. */
typedef struct DqlLink
{
	int visit;
	DqlEdge edge;
	int tie; /* the next way in */
} DqlLink;

typedef struct DqlVisit
{
	int64 depth;
	DqlNode node;
	int rank;	 /* among the visits that count against the node's quota, from 1 */
	int earlier; /* the one ranked before it */
	DqlLink link;
} DqlVisit;

typedef struct DqlSweep
{
	DqlGraph *graph;
	DqlSide side;
	DqlSweepRules rules;
	int64 depth;
	int level;	 /* the first visit at that depth */
	int counted; /* the first visit that counts against quotas */
	DQL_VECTOR(DqlVisit) visits;
	DQL_VECTOR(DqlLink) ties;
	DQL_VECTOR(int) latest;		/* by node: its last visit */
	DQL_VECTOR(DqlLink) traced; /* the walk being read back, from the seed */
	DqlSkim skim;				/* of a kept copy */
} DqlSweep;

/* Forget the last search, in time proportional to its size.  Then seed the new one. */
extern void dql_sweep_start(DqlSweep *sweep, DqlSweepRules rules);
extern void dql_sweep_seed(DqlSweep *sweep, DqlNode node);

/* Go one level deeper, or to min_hops.  False if there is no such level within max_hops. */
extern bool dql_sweep_advance(DqlSweep *sweep);
extern bool dql_sweep_climb(DqlSweep *sweep);

/* The last visit to a node that counts, or 0. */
static inline int
dql_sweep_visit(const DqlSweep *sweep, DqlNode node)
{
	int visit = node < sweep->latest.count ? sweep->latest.items[node] : 0;

	return visit >= sweep->counted ? visit : 0;
}

/*
 * Sweep from start and from goal until they touch.  If they do, the shortest
 * walks pass through the nodes that both sweeps have visited, and the result is
 * a sweep whose last level has all of those.  Otherwise it is NULL.
 */
extern const DqlSweep *dql_sweep_meet(DqlSweep *sweeps, DqlSweepRules rules, DqlNode start,
									  DqlNode goal);

/* Iterates over the walks to one visit, or from start to goal through one node. */
typedef struct DqlTrace
{
	DqlSweep *sweeps;
	int visits[DQL_SIDES]; /* none behind, for a search from one end */
	DQL_VECTOR(DqlHop) hops;
	DqlPath path;
} DqlTrace;

/* Each puts the first walk in path.  There is none through a node unless both sweeps visited it. */
extern void dql_trace_to(DqlTrace *trace, int visit);
extern bool dql_trace_through(DqlTrace *trace, DqlNode node);
extern bool dql_trace_next(DqlTrace *trace);

#endif
