/*
 * expand.h
 *	  The IR's graph step: from one node, along a relation of edges.
 */
#ifndef DQL_EXPAND_H
#define DQL_EXPAND_H

#include "dql/ir/rel.h"

static inline bool
dql_lists_paths(DqlPathChoice choice)
{
	return choice != DQL_PATHS_NONE && choice != DQL_PATHS_DISTANCE;
}

/*
 * A key is a list of expressions, one for each of its columns.  Edges with a
 * null in either key are ignored.  A null start, goal, bound or k gives no rows,
 * and a negative bound or k is an error in execution.
 */
typedef struct DqlStep
{
	DqlRel *edges;
	List *from; /* the key an edge leaves, over edges' columns */
	List *to;
	DqlExpr *edge; /* what a path lists for each edge; NULL if that is not needed */
	DqlExpr *cost; /* of an edge, for DQL_PATHS_CHEAPEST; one with a null cost is ignored */
	bool undirected;

	List *start;   /* the key to search from, usually outer columns */
	bool backward; /* start is where paths end; they are still listed in travel order */
	List *goal;	   /* the key of the only node to reach, or NIL */

	/*
	 * Or a relation of such keys, or NULL.  It narrows the search where that
	 * pays, so other nodes may be reached too.  It does not bind the nodes passed.
	 */
	DqlRel *goals;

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
	DqlExpr *edges; /* an array of edge, if that was given */
	DqlExpr *cost;	/* of a cheapest path, in the type of SQL's sum */
} DqlExpansion;

/* Listing every walk with no bound is behind the unbounded gate. */
extern DqlExpansion dql_expand(const DqlStep *step, const DqlGates *gates);

/* The + that adds up costs of a type, or InvalidOid if paths cannot be priced in it. */
extern Oid dql_cost_operator(Oid type);

/* The step reaches the function dql.expand as a list of these words.  Each array ends in NULL. */
typedef enum DqlStepFlag
{
	DQL_STEP_UNDIRECTED,
	DQL_STEP_BACKWARD,
	DQL_STEP_UNBOUNDED,
	DQL_STEP_GOAL,
	DQL_STEP_FLAG_COUNT
} DqlStepFlag;

extern const char *const dql_path_choice_words[];
extern const char *const dql_path_mode_words[];
extern const char *const dql_step_flag_words[];

#endif
