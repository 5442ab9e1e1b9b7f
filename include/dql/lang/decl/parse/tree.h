/*
 * tree.h
 *	  The syntax tree of decl's expressions and bodies.
 */
#ifndef DQL_DECL_TREE_H
#define DQL_DECL_TREE_H

#include "dql/ir/expand.h"
#include "dql/ir/truth.h"
#include "dql/syntax/lexer.h"
#include "dql/syntax/lists.h"

typedef struct DeclExpr DeclExpr;
typedef struct DeclBody DeclBody;

/* name, or schema::name.  An absent name has no text. */
typedef struct DeclName
{
	DqlName schema;
	DqlName name;
} DeclName;

typedef enum DeclExprKind
{
	DECL_NUMBER, /* text */
	DECL_STRING, /* text */
	DECL_BOOLEAN,
	DECL_NAME,
	DECL_WILDCARD,
	DECL_TYPED, /* left, a variable, has the type name */
	DECL_CALL,	/* name(args) */
	DECL_STEP,	/* left.name(args), and repeat */
	DECL_AND,
	DECL_OR,
	DECL_NOT,
	DECL_COMPARE,	 /* text is the SQL operator */
	DECL_ARITHMETIC, /* likewise; a negation has no left */
	DECL_IN,
	DECL_IS,   /* left has the DqlTruthValue in variant */
	DECL_NONE, /* left is None */
	DECL_SOME, /* left is Some(right) */
	DECL_LIST,
	DECL_STRUCT,		/* args, with labels */
	DECL_AGGREGATE,		/* variant is a DeclFold, as in the next two */
	DECL_COMPREHENSION, /* left for name in right where args */
	DECL_SUBQUERY		/* body; its select is args */
} DeclExprKind;

typedef enum DeclFold
{
	DECL_COUNT,
	DECL_COUNT_DISTINCT,
	DECL_SUM,
	DECL_AVG,
	DECL_MIN,
	DECL_MAX,
	DECL_COLLECT,
	DECL_SET_COLLECT,
	DECL_STRING_JOIN,
	DECL_PERCENTILE,

	/* Only as subqueries: */
	DECL_SET,
	DECL_ONE,
	DECL_EXISTS
} DeclFold;

typedef struct DeclSelector
{
	DqlPathChoice choice; /* DQL_PATHS_ALL if none is written */
	DeclExpr *k;
	DqlPos pos;
} DeclSelector;

/* What makes a step a search for paths. */
typedef struct DeclRepeat
{
	DeclExpr *min;
	DeclExpr *max;	/* NULL for no bound */
	DeclExpr *path; /* the variable after "as", or NULL */
	DqlPathMode mode;
	DeclSelector selector;
} DeclRepeat;

struct DeclExpr
{
	DeclExprKind kind;
	DqlPos pos;
	int depth;
	int variant;
	const char *text;
	DeclName name;
	DeclExpr *left;
	DeclExpr *right;
	List *args;
	List *labels; /* DqlName */
	DeclRepeat *repeat;
	DeclBody *body;
};

typedef struct DeclOrder
{
	DeclExpr *expr;
	bool descending;
} DeclOrder;

typedef struct DeclWith
{
	DqlName name;
	DeclBody *body;
} DeclWith;

/* A select, a set operation on left and right, or left in parentheses. */
struct DeclBody
{
	DqlPos pos;
	List *withs;

	DeclExpr *projection;
	bool projects_path; /* projection is the variable after "path" */
	DeclSelector selector;
	List *from;
	List *optionals; /* a list of atoms for each */
	List *where;
	List *group;
	DeclExpr *having;

	DqlSetOp operation;
	DeclBody *left;
	DeclBody *right;

	List *order;
	DeclExpr *limit;
	DeclExpr *offset;
};

/* tree.c */
extern DeclExpr *dql_decl_node(DeclExprKind kind, DqlPos pos, DeclExpr *left, DeclExpr *right);
extern DeclExpr *dql_decl_variable_node(DqlName name);
extern DeclExpr *dql_decl_unnamed_variable(DqlPos pos); /* one that no text can name */
extern bool dql_decl_is_unnamed(DqlName variable);
extern List *dql_decl_bounds(const DeclRepeat *repeat); /* its hop bounds, and k */
extern void dql_decl_add_argument(DeclExpr *node, DeclExpr *argument);
extern List *dql_decl_children(const DeclExpr *expr); /* in the order of the text */
extern bool dql_decl_same_node(const DeclExpr *a, const DeclExpr *b);
extern List *dql_decl_result_nodes(const DeclBody *select, const List *outputs);

#endif
