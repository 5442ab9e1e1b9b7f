/*
 * expr.h
 *	  The match notation's tokens, and what its expressions add to the shared tree.
 */
#ifndef DQL_MATCH_PARSE_EXPR_H
#define DQL_MATCH_PARSE_EXPR_H

#include "dql/syntax/ast.h"

/* As a bound of hops or of @card. */
#define MATCH_UNBOUNDED (-1)

enum
{
	MATCH_AST_DATE = DQL_AST_OWN, /* date("text") */
	MATCH_AST_DATETIME,
	MATCH_AST_FIELD,	/* $x.@text, or in a write @text alone; variant is a MatchSystemField */
	MATCH_AST_EXISTS,	/* exists { own }, or if negated not { own } */
	MATCH_AST_AGGREGATE /* of the call that is its arg, over the block that is its own */
};

typedef enum MatchSystemField
{
	MATCH_FIELD_ID,
	MATCH_FIELD_SRC,
	MATCH_FIELD_DST,
	MATCH_FIELD_TYPE,
	MATCH_FIELD_COUNT
} MatchSystemField;

/* The variant of a call: which of OmniGraph's own functions it is. */
typedef enum MatchFunction
{
	MATCH_OTHER_FUNCTION,
	MATCH_NOW,
	MATCH_COUNT,
	MATCH_SUM,
	MATCH_AVG,
	MATCH_MIN,
	MATCH_MAX,
	MATCH_SEARCH, /* the first that searches */
	MATCH_MATCH_TEXT,
	MATCH_FUZZY,
	MATCH_BM25, /* the first that ranks */
	MATCH_NEAREST,
	MATCH_RRF
} MatchFunction;

/* Where an expression stands.  Clauses and items need no commas, so this decides where it ends. */
typedef enum MatchPlace
{
	MATCH_IN_CLAUSE,
	MATCH_IN_ITEM,
	MATCH_IN_KEY,
	MATCH_IN_VALUE /* of a field, or after where */
} MatchPlace;

#define MatchIsCall(node, f) ((node)->kind == DQL_AST_CALL && (node)->variant == (f))

/* A date, a time and a list of literals are literals too. */
extern bool dql_match_is_literal(const DqlAst *node);
extern bool dql_match_is_comparison(const DqlAst *node);
extern List *dql_match_function_names(void); /* for a hint */

extern DqlLexer dql_match_lexer(const DqlSource *source, int offset);
extern DqlAst *dql_match_parse_expr(DqlLexer *lexer, MatchPlace place);
extern DqlAst *dql_match_parse_number(DqlLexer *lexer);
extern DqlAst *dql_match_parse_string(DqlLexer *lexer);
extern DqlAst *dql_match_parse_literal(DqlLexer *lexer, bool or_name);
extern DqlName dql_match_parse_variable(DqlLexer *lexer);

/* Would a filter that had come this far go on? */
extern bool dql_match_at_operator(const DqlLexer *lexer);

#endif
