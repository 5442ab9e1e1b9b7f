/*
 * ast.h
 *	  The syntax tree of an expression, in every notation.
 */
#ifndef DQL_AST_H
#define DQL_AST_H

#include "dql/syntax/lexer.h"

typedef struct DqlAst DqlAst;

typedef enum DqlAstKind
{
	DQL_AST_NULL,
	DQL_AST_BOOLEAN,  /* text is "true" or "false" */
	DQL_AST_NUMBER,	  /* text is its digits, perhaps signed */
	DQL_AST_STRING,	  /* text has its escapes read */
	DQL_AST_NAME,	  /* text, perhaps with a qualifier */
	DQL_AST_VARIABLE, /* $text */
	DQL_AST_MEMBER,	  /* arg.text */
	DQL_AST_AND,	  /* of two or more args */
	DQL_AST_OR,
	DQL_AST_NOT,
	DQL_AST_OPERATOR,	  /* one of the notation's, on one or two args; text names its meaning */
	DQL_AST_SQL_OPERATOR, /* PostgreSQL's operator text, perhaps with a qualifier, on two args */
	DQL_AST_IS_NULL,	  /* this and the next two may be negated */
	DQL_AST_IN,			  /* a value, and an ARRAY of values or any expression that is an array */
	DQL_AST_BETWEEN,	  /* a value and its two bounds */
	DQL_AST_IF,			  /* condition, then, else */
	DQL_AST_CALL,		  /* text(args), perhaps with a qualifier; call has the rest */
	DQL_AST_ROW,		  /* (a, b) */
	DQL_AST_ARRAY,		  /* [a, b] */
	DQL_AST_SUBSCRIPT,	  /* an array and an index */
	DQL_AST_OWN			  /* a notation numbers its own kinds from here */
} DqlAstKind;

/* Where nulls sort. */
typedef enum DqlNulls
{
	DQL_NULLS_LARGEST, /* PostgreSQL's way */
	DQL_NULLS_SMALLEST,
	DQL_NULLS_LAST,
	DQL_NULLS_FIRST
} DqlNulls;

typedef struct DqlAstSortKey
{
	DqlAst *expr;
	bool directed; /* asc or desc was written */
	bool descending;
	bool has_nulls; /* nulls was written */
	DqlNulls nulls;
} DqlAstSortKey;

typedef enum DqlFrameUnit
{
	DQL_FRAME_NONE,
	DQL_FRAME_ROWS,
	DQL_FRAME_RANGE,
	DQL_FRAME_GROUPS
} DqlFrameUnit;

typedef struct DqlAstFrameBound
{
	int direction;	/* -1 preceding, 0 the current row, 1 following */
	DqlAst *offset; /* NULL if unbounded */
} DqlAstFrameBound;

typedef struct DqlAstWindow
{
	List *partition; /* DqlAst */
	List *order;	 /* DqlAstSortKey */
	DqlFrameUnit unit;
	DqlAstFrameBound start;
	DqlAstFrameBound end;
} DqlAstWindow;

/* What a call of an aggregate or a window function may have besides arguments. */
typedef struct DqlAstCall
{
	bool star; /* f(*) */
	bool distinct;
	DqlAst *filter; /* these two may be NULL */
	DqlAstWindow *over;
} DqlAstCall;

struct DqlAst
{
	int kind;	/* a DqlAstKind, or one of the notation's own */
	DqlPos pos; /* where an error points: the operator, the name, or else the start */
	int start;	/* byte offsets of all its text, parentheses included */
	int end;
	int depth; /* 0 for a leaf */
	bool parenthesized;
	bool negated;
	const char *text;
	const char *written; /* an operator as the user spelled it */
	DqlName qualifier;	 /* its text is NULL if there is none */
	List *args;			 /* DqlAst; in a notation's own kind, some may be NULL */
	DqlAstCall *call;	 /* set in every DQL_AST_CALL */

	/* For the notation; shared code does not read them. */
	int variant;
	void *own;
};

/* A node whose span is that of its args and pos. */
extern DqlAst *dql_ast(int kind, DqlPos pos, const char *text, List *args);

/* Takes in args that were added since, and ends the span at the last token consumed. */
extern DqlAst *dql_ast_finish(DqlAst *node, const DqlLexer *lexer);

static inline DqlAst *
dql_ast_arg(const DqlAst *node, int n)
{
	return list_nth(node->args, n);
}

static inline DqlName
dql_ast_name(const DqlAst *node)
{
	return (DqlName){node->text, node->pos};
}

static inline bool
dql_ast_is_literal(const DqlAst *node)
{
	return node->kind <= DQL_AST_STRING;
}

/* Its args that are not NULL, then a call's filter and the expressions of its window. */
extern List *dql_ast_children(const DqlAst *node);

/* Are they written alike?  same_own is asked about each pair of nodes that have an "own". */
extern bool dql_ast_equal(const DqlAst *a, const DqlAst *b,
						  bool (*same_own)(const DqlAst *a, const DqlAst *b));

#endif
