/*
 * words.h
 *	  Choices that a text makes by a word, and that the IR keeps as they are.
 */
#ifndef DQL_WORDS_H
#define DQL_WORDS_H

typedef enum DqlSetOp
{
	DQL_UNION_ALL,
	DQL_UNION,
	DQL_INTERSECT,
	DQL_EXCEPT,
	DQL_EXCEPT_ALL
} DqlSetOp;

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
	DQL_PATHS_K_SHORTEST,
	DQL_PATHS_CHEAPEST
} DqlPathChoice;

typedef enum DqlTruthValue
{
	DQL_TRUTH_NOT,
	DQL_TRUTH_CAN,
	DQL_TRUTH_BOTH,
	DQL_TRUTH_IS
} DqlTruthValue;

#endif
