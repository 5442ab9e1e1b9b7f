/*
 * syntax.h
 *	  The syntax trees of the match notation, and its parser.
 */
#ifndef DQL_MATCH_SYNTAX_H
#define DQL_MATCH_SYNTAX_H

#include "dql/runtime/script.h"
#include "dql/syntax/lexer.h"

typedef enum MatchScalar
{
	MATCH_STRING,
	MATCH_BOOL,
	MATCH_BLOB,
	MATCH_I32,
	MATCH_I64,
	MATCH_U32,
	MATCH_U64,
	MATCH_F32,
	MATCH_F64,
	MATCH_DATE,
	MATCH_DATETIME,
	MATCH_VECTOR,
	MATCH_ENUM
} MatchScalar;

/* What nearest measures between two Vectors. */
typedef enum MatchDistance
{
	MATCH_COSINE,
	MATCH_L2,
	MATCH_DOT
} MatchDistance;

typedef struct MatchType
{
	MatchScalar scalar;
	bool list;
	bool optional;
	int width; /* of a Vector */
	MatchDistance distance;
	List *labels; /* of an enum, as strings */
	DqlPos pos;
} MatchType;

typedef enum MatchExprKind
{
	MATCH_EXPR_STRING,
	MATCH_EXPR_NUMBER,
	MATCH_EXPR_BOOL,
	MATCH_EXPR_DATE,
	MATCH_EXPR_DATETIME,
	MATCH_EXPR_LIST, /* the last kind of literal */
	MATCH_EXPR_NOW,
	MATCH_EXPR_VARIABLE,
	MATCH_EXPR_PROPERTY,
	MATCH_EXPR_ALIAS,
	MATCH_EXPR_CALL
} MatchExprKind;

typedef enum MatchFunction
{
	MATCH_COUNT,
	MATCH_SUM,
	MATCH_AVG,
	MATCH_MIN,
	MATCH_MAX, /* the last aggregate */
	MATCH_SEARCH,
	MATCH_MATCH_TEXT,
	MATCH_FUZZY,
	MATCH_BM25,
	MATCH_NEAREST,
	MATCH_RRF
} MatchFunction;

typedef struct MatchExpr
{
	MatchExprKind kind;
	DqlPos pos;
	const char *text; /* a literal's, or the name of a variable, an alias or a function */
	DqlName property;
	MatchFunction function;
	List *args; /* or a list's items */
} MatchExpr;

#define MatchIsLiteral(expr) ((expr)->kind <= MATCH_EXPR_LIST)
#define MatchIsCall(expr, f) ((expr)->kind == MATCH_EXPR_CALL && (expr)->function == (f))
#define MatchIsAggregate(expr) ((expr)->kind == MATCH_EXPR_CALL && (expr)->function <= MATCH_MAX)

typedef struct MatchField
{
	DqlName name;
	MatchExpr *value;
} MatchField;

/* $variable: type { fields } */
typedef struct MatchBinding
{
	DqlName variable;
	DqlName type;
	List *fields;
} MatchBinding;

#define MATCH_UNBOUNDED (-1)

/* $from $variable:edge{min_hops,max_hops} $to */
typedef struct MatchTraversal
{
	DqlName from;
	DqlName variable; /* its text is NULL if there is none */
	DqlName edge;
	DqlName to;
	bool undirected;
	int min_hops;
	int max_hops;
	DqlPos bounds;

	/* "$a contains $b" is this filter instead if $a turns out to be a parameter. */
	struct MatchFilter *or_filter;
} MatchTraversal;

typedef struct MatchFilter
{
	MatchExpr *left;
	DqlName op; /* its text is NULL for a search that stands alone */
	MatchExpr *right;
} MatchFilter;

/* The order of clauses means nothing, so a block keeps them by kind. */
typedef struct MatchBlock
{
	List *bindings;
	List *traversals;
	List *filters;
	List *negations; /* MatchBlock */
	DqlPos pos;
} MatchBlock;

typedef struct MatchItem
{
	MatchExpr *expr;
	DqlName alias; /* its text is NULL if there is none */
} MatchItem;

typedef struct MatchKey
{
	MatchExpr *expr;
	bool directed; /* asc or desc was written */
	bool descending;
} MatchKey;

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
	MatchField where;
	DqlName op;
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
	List *items;
	List *order;
	MatchExpr *limit;
	List *writes;
} MatchQuery;

/* @name(value, ...).  Named arguments have no effect, and stay only in the source. */
typedef struct MatchNote
{
	DqlName name;
	MatchExpr *value; /* a literal, an alias for a bare name, or NULL */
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

	MatchExpr *pattern;
	MatchExpr *least; /* either bound may be NULL */
	MatchExpr *most;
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

/* expr.c */
extern DqlLexer dql_match_lexer(const DqlSource *source, int offset);
extern bool dql_match_at_call(const DqlLexer *lexer, const char *word);
extern MatchExpr *dql_match_parse_number(DqlLexer *lexer);
extern MatchExpr *dql_match_parse_string(DqlLexer *lexer);
extern MatchExpr *dql_match_parse_literal(DqlLexer *lexer);
extern MatchExpr *dql_match_parse_value(DqlLexer *lexer);
extern MatchExpr *dql_match_parse_expr(DqlLexer *lexer);
extern DqlName dql_match_parse_variable(DqlLexer *lexer);
extern MatchType dql_match_parse_type(DqlLexer *lexer);

/* query.c */
extern bool dql_match_at_query(const DqlLexer *lexer);
extern MatchQuery *dql_match_parse_query(DqlLexer *lexer);

/* schema.c */
extern const char *const dql_match_constraint_words[]; /* by MatchConstraintKind */
extern bool dql_match_at_declaration(const DqlLexer *lexer);
extern MatchDeclaration *dql_match_parse_declaration(DqlLexer *lexer);

#endif
