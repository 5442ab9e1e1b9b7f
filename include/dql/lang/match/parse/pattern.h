/*
 * pattern.h
 *	  The syntax of a block of the match notation's clauses.
 */
#ifndef DQL_MATCH_PARSE_PATTERN_H
#define DQL_MATCH_PARSE_PATTERN_H

#include "dql/lang/match/parse/expr.h"

typedef struct MatchField
{
	DqlName name;
	DqlAst *value;
} MatchField;

/* $variable: type { fields } */
typedef struct MatchBinding
{
	DqlName variable;
	DqlName type;
	List *fields;
} MatchBinding;

/* $from $variable:(edge | edge){min_hops,max_hops} $to */
typedef struct MatchTraversal
{
	DqlName from;
	DqlName variable; /* its text is NULL if there is none */
	List *edges;	  /* DqlName; NIL for "*" */
	DqlPos pos;		  /* of the first of them */
	DqlName to;
	bool undirected;
	int min_hops;
	int max_hops;
	DqlPos bounds;

	/* "$a contains $b" is this filter instead if $a turns out to be a parameter. */
	DqlAst *or_filter;
} MatchTraversal;

/* Only the order of optional blocks means anything, so a block keeps its clauses by kind. */
typedef struct MatchBlock
{
	List *bindings;
	List *traversals;
	List *optionals; /* MatchBlock */
	List *filters;	 /* DqlAst */
	DqlPos pos;
} MatchBlock;

extern List *dql_match_parse_fields(DqlLexer *lexer);
extern MatchBlock *dql_match_parse_block(DqlLexer *lexer);

#endif
