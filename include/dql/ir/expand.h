/*
 * expand.h
 *	  The IR's graph step: from one node, along a relation of edges.
 */
#ifndef DQL_EXPAND_H
#define DQL_EXPAND_H

#include "dql/ir/rel.h"

typedef enum DqlPathMode
{
	DQL_PATH_WALK,
	DQL_PATH_TRAIL,
	DQL_PATH_ACYCLIC,
	DQL_PATH_SIMPLE
} DqlPathMode;

/* What a step gives for each node that it reaches. */
typedef enum DqlPathChoice
{
	DQL_PATHS_NONE,		/* one row, if some path is within the bounds and the mode */
	DQL_PATHS_DISTANCE, /* one row, if the shortest distance is; the start only by a self-loop */
	DQL_PATHS_ALL,
	DQL_PATHS_ANY,
	DQL_PATHS_SHORTEST,
	DQL_PATHS_ALL_SHORTEST,
	DQL_PATHS_K_SHORTEST
} DqlPathChoice;

/* A key is a list of expressions, one for each of its columns. */
typedef struct DqlStep
{
	DqlRel *edges;
	List *from; /* the key an edge leaves, over edges' columns */
	List *to;
	DqlExpr *edge; /* what a path lists for each edge; only if paths are chosen */
	bool undirected;

	List *start;   /* the key to search from, usually outer columns */
	bool backward; /* start is where paths end; they are still listed in travel order */
	List *goal;	   /* the key of the only node to reach, or NIL */
	DqlRel *goals; /* or a relation of such keys, or NULL; it does not bind the nodes passed */

	DqlExpr *min_hops;
	DqlExpr *max_hops; /* NULL for no bound */
	DqlPathMode mode;
	DqlPathChoice choice;
	DqlExpr *k;
	DqlPos pos;
} DqlStep;

typedef struct DqlExpansion
{
	DqlRel *rel;   /* join it to the relation that start reads */
	List *reached; /* the key at the far end, over rel's columns */

	/* Only if paths are chosen: */
	DqlExpr *length;
	List *nodes;	/* an array for each column of the key, of length + 1 elements */
	DqlExpr *edges; /* an array of edge */
} DqlExpansion;

/* Listing every walk with no bound is behind the unbounded gate. */
extern DqlExpansion dql_expand(const DqlStep *step, const DqlGates *gates);

#endif
