/*
 * pattern.h
 *	  From a block of the match notation's clauses to a relation.
 */
#ifndef DQL_MATCH_PATTERN_H
#define DQL_MATCH_PATTERN_H

#include "dql/lang/match/bind/context.h"

/* Of the variables in one query. */
#define MATCH_MAX_VARIABLES 1000

/* One end of a step. */
typedef struct MatchEnd
{
	MatchVariable *variable;
	List *properties;	 /* the variable's, that the step compares */
	List *link;			 /* what it compares them with, over the step's edges */
	bool stands_for_row; /* link is always a faithful copy of the key of a visible node */
	bool indexed;		 /* an index finds the edges by link */
} MatchEnd;

/* A traversal with its roles.  One of a single role runs that role's way, however it was written.
 */
typedef struct MatchStep
{
	const MatchTraversal *syntax;
	MatchEnd from;
	MatchEnd to;
	MatchVariable *edge; /* or NULL */
	List *roles;		 /* DqlRole; of several, those that are reversed run from "to" */
	bool multi_hop;

	/* NULL for one hop along a foreign key.  For one undirected hop, each of them both ways. */
	DqlRel *edges;
	bool parallel; /* two of them may link the same pair */
} MatchStep;

/* pattern.c: resolve a block, and leave it as the current scope. */
extern MatchScope *dql_match_open_block(MatchContext *cx, const MatchBlock *block, bool only_tests);

/* The value of not { }, exists { } or an aggregate's block. */
extern DqlExpr *dql_match_inner_block(MatchContext *cx, const DqlAst *node);

/* role.c: find the steps' roles, which give the variables that have none their types. */
extern void dql_match_find_roles(const List *steps);
extern void dql_match_give_type(MatchVariable *variable, DqlTable *table);

/* edges.c: fill in the rest of a step that has its roles, and its edge variable. */
extern void dql_match_read_edges(MatchStep *step);

/* join.c: note how far its conditions narrow each variable. */
extern void dql_match_weigh(MatchScope *scope);

/* NULL if the block reads no table, and is only its conditions. */
extern DqlRel *dql_match_join(MatchScope *scope, const DqlGates *gates);

/* The same, but such a block has one row or none. */
extern DqlRel *dql_match_rows(MatchScope *scope, const DqlGates *gates);

#endif
