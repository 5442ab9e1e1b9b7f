/*
 * tree.h
 *	  The syntax tree of decl's expressions and bodies.
 */
#ifndef DQL_DECL_TREE_H
#define DQL_DECL_TREE_H

#include "dql/syntax/words.h"
#include "dql/syntax/ast.h"
#include "dql/syntax/lists.h"

typedef struct DeclBody DeclBody;

/* name, or schema::name.  An absent name has no text. */
typedef struct DeclName
{
	DqlName schema;
	DqlName name;
} DeclName;

/*
 * Besides these, a step is a DQL_AST_MEMBER whose args go on with the step's own, and
 * whose "own" is a DeclRepeat or NULL.  "is None" is DQL_AST_IS_NULL.  No node is
 * negated: each has a DQL_AST_NOT above it instead.
 */
typedef enum DeclAstKind
{
	DECL_WILDCARD = DQL_AST_OWN,
	DECL_TYPED,			/* a variable has the type that text and qualifier name */
	DECL_IS,			/* a formula has the DqlTruthValue in variant */
	DECL_SOME,			/* a value is Some(variable) */
	DECL_STRUCT,		/* own lists a DqlName for each arg: its label, which may have no text */
	DECL_AGGREGATE,		/* variant is a DeclAggregate, as in the next two */
	DECL_COMPREHENSION, /* an element, a collection and perhaps a condition; text is the variable */
	DECL_SUBQUERY		/* own is a DeclBody, and args are its select */
} DeclAstKind;

/* The variant of a call that can only be a function's: min(a, b), or one with a window. */
#define DECL_FUNCTION_CALL 1

typedef enum DeclAggregate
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
} DeclAggregate;

typedef struct DeclSelector
{
	DqlPathChoice choice; /* DQL_PATHS_ALL if none is written */
	DqlAst *k;
	DqlAst *cost; /* of cheapest; its names are the edge's, so it is no child of the step */
	DqlPos pos;
} DeclSelector;

/* What makes a step a search for paths. */
typedef struct DeclRepeat
{
	DqlAst *min;
	DqlAst *max;  /* NULL for no bound */
	DqlAst *path; /* the variable after "as", or NULL */
	DqlPathMode mode;
	DeclSelector selector;
} DeclRepeat;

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

	DqlAst *projection;
	bool projects_path; /* projection is the variable after "path" */
	DeclSelector selector;
	List *from;
	List *optionals; /* a list of atoms for each */
	List *where;
	List *group;
	DqlAst *having;

	DqlSetOp operation;
	DeclBody *left;
	DeclBody *right;

	List *order; /* DqlAstSortKey */
	DqlAst *limit;
	DqlAst *offset;
};

static inline DeclName
dql_decl_name(const DqlAst *node)
{
	return (DeclName){node->qualifier, dql_ast_name(node)};
}

/* The first operand, which is a step's subject; and the second. */
static inline DqlAst *
dql_decl_left(const DqlAst *node)
{
	return linitial(node->args);
}

static inline DqlAst *
dql_decl_right(const DqlAst *node)
{
	return lsecond(node->args);
}

/* NULL unless the node is a step that searches. */
static inline DeclRepeat *
dql_decl_repeat(const DqlAst *node)
{
	return node->kind == DQL_AST_MEMBER ? node->own : NULL;
}

static inline DeclBody *
dql_decl_subquery_body(const DqlAst *node)
{
	return node->own;
}

extern DqlAst *dql_decl_variable_node(DqlName name);
extern DqlAst *dql_decl_typed_node(DqlAst *variable, DeclName type);
extern DqlAst *dql_decl_unnamed_variable(DqlPos pos); /* one that no text can name */
extern bool dql_decl_is_unnamed(DqlName variable);
extern DqlAst *dql_decl_with_arguments(const DqlAst *node, const List *arguments); /* a copy */

extern bool dql_decl_is_comparison(const DqlAst *node);
extern List *dql_decl_arguments(const DqlAst *node);	/* a new list; NIL but for a call or step */
extern List *dql_decl_bounds(const DeclRepeat *repeat); /* its hop bounds, and k */
extern List *dql_decl_children(const DqlAst *node);		/* in the order of the text */
extern bool dql_decl_same_node(const DqlAst *a, const DqlAst *b);
extern List *dql_decl_result_nodes(const DeclBody *select, const List *outputs);

#endif
