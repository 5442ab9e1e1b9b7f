/*
 * query.h
 *	  The syntax of the match notation's reads, mutations and named queries.
 */
#ifndef DQL_MATCH_PARSE_QUERY_H
#define DQL_MATCH_PARSE_QUERY_H

#include "dql/lang/match/parse/pattern.h"
#include "dql/lang/match/parse/type.h"

typedef struct MatchItem
{
	DqlAst *expr;
	DqlName alias; /* its text is NULL if there is none */
} MatchItem;

typedef enum MatchWriteKind
{
	MATCH_INSERT,
	MATCH_UPDATE,
	MATCH_DELETE
} MatchWriteKind;

typedef struct MatchWrite
{
	MatchWriteKind kind;
	DqlName type;
	List *fields;
	DqlAst *where; /* NULL in an insert */
	DqlPos pos;
} MatchWrite;

typedef struct MatchParameter
{
	DqlName name;
	MatchType type;
} MatchParameter;

/* A named query, or a bare body. */
typedef struct MatchQuery
{
	DqlName name; /* its text is NULL for a bare body */
	List *parameters;
	const char *description;
	const char *instruction;
	const char *source; /* of a named query, with the gates before it */

	MatchBlock *pattern; /* NULL in a mutation */
	bool distinct;
	List *items;
	List *order;   /* DqlAstSortKey */
	DqlAst *limit; /* either may be NULL */
	DqlAst *offset;
	List *writes;
} MatchQuery;

extern bool dql_match_at_query(const DqlLexer *lexer);
extern MatchQuery *dql_match_parse_query(DqlLexer *lexer);

#endif
