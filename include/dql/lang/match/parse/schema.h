/*
 * schema.h
 *	  The syntax of the match notation's interface, node and edge declarations.
 */
#ifndef DQL_MATCH_PARSE_SCHEMA_H
#define DQL_MATCH_PARSE_SCHEMA_H

#include "dql/lang/match/parse/expr.h"
#include "dql/lang/match/parse/type.h"
#include "dql/runtime/script.h"

/* @name(value, ...).  Named arguments have no effect, and stay only in the source. */
typedef struct MatchNote
{
	DqlName name;
	DqlAst *value; /* a literal, a bare name, or NULL */
} MatchNote;

typedef struct MatchProperty
{
	DqlName name;
	MatchType type;
	List *notes;
} MatchProperty;

typedef enum MatchConstraintKind
{
	MATCH_KEY,
	MATCH_UNIQUE,
	MATCH_INDEX,
	MATCH_CHECK,
	MATCH_RANGE
} MatchConstraintKind;

typedef struct MatchConstraint
{
	MatchConstraintKind kind;
	List *names;				/* DqlName; an edge's @src and @dst are "src" and "dst" */
	const MatchProperty *noted; /* if it was written as a note on this property */

	/* Of @index(fulltext), unless that turns out to name a column: the property before it. */
	const MatchProperty *fulltext;
	bool has_options;
	DqlName analyzer; /* its text is NULL if none is given */

	DqlAst *pattern;
	DqlAst *least; /* either bound may be NULL */
	DqlAst *most;
	DqlPos pos;
} MatchConstraint;

/* In the order in which adjacent declarations take effect. */
typedef enum MatchDeclarationKind
{
	MATCH_INTERFACE,
	MATCH_NODE,
	MATCH_EDGE
} MatchDeclarationKind;

typedef struct MatchDeclaration
{
	MatchDeclarationKind kind;
	DqlName name;
	const char *table_name; /* in snake_case */
	List *notes;
	List *interfaces; /* DqlName */
	List *properties;
	List *constraints; /* those written as a property's bare note too */

	DqlName from;
	DqlName to;
	int min_edges; /* @card */
	int max_edges;
	DqlPos card;

	const char *source;
	int start;
	int end;
	bool repeated; /* an adjacent declaration before it has its name */
} MatchDeclaration;

extern const char *const dql_match_constraint_words[]; /* by MatchConstraintKind */
extern bool dql_match_at_declaration(const DqlLexer *lexer);
extern MatchDeclaration *dql_match_parse_declaration(DqlLexer *lexer);

#endif
