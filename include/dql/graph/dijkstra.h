/*
 * dijkstra.h
 *	  Paths from one seed, taken in order of cost and then of length.
 *
 * Of two paths to one node, the dearer is dropped unless it may yet do what the
 * cheaper cannot: stay within max_hops, reach min_hops, or keep to the mode.
 */
#ifndef DQL_DIJKSTRA_H
#define DQL_DIJKSTRA_H

#include "dql/graph/costs.h"
#include "dql/graph/path.h"

typedef struct DqlDijkstraRules
{
	int64 min_hops;
	int64 max_hops;
	DqlPathMode mode;
} DqlDijkstraRules;

/* A path, as its last hop.  Routes are numbered from 1, and 0 is none. */
typedef struct DqlRoute
{
	Datum cost;
	DqlHop hop;
	int length;
	int parent; /* the route without that hop */
	int layer;	/* routes to one node compete only within a layer; see dijkstra.c */
} DqlRoute;

/* The routes to one node within one layer. */
typedef struct DqlRivals
{
	int cheapest; /* so far */
	int taken;	  /* the last to leave the queue, which has the fewest hops of those that did */
} DqlRivals;

/* A route in the queue, with a copy of what it is ordered by. */
typedef struct DqlQueued
{
	Datum cost;
	int length;
	int route;
} DqlQueued;

typedef struct DqlDijkstra
{
	DqlGraph *graph;
	DqlSide side;
	DqlCostType *costs;
	DqlDijkstraRules rules;
	bool guarded;  /* can the first min_hops hops make a cheapest walk break the mode? */
	bool negative; /* has an edge with a negative cost been met? */
	DQL_VECTOR(DqlRoute) routes;
	DQL_VECTOR(DqlQueued) queue;  /* a binary heap */
	DQL_VECTOR(DqlRivals) rivals; /* by node, in layer 0 */
	struct layers_hash *layers;	  /* those in other layers */
	DqlArena *sums;				  /* costs that are passed by reference */
	MemoryContext scratch;		  /* and those that may not be needed */
} DqlDijkstra;

/* Forget the last search, in time proportional to its size, and begin one from seed. */
extern void dql_dijkstra_start(DqlDijkstra *search, DqlDijkstraRules rules, DqlNode seed);

/* The next route that is not dropped, or 0. */
extern int dql_dijkstra_take(DqlDijkstra *search);

/* Queue the routes that are one hop longer than one that was taken. */
extern void dql_dijkstra_extend(DqlDijkstra *search, int route);

#endif
