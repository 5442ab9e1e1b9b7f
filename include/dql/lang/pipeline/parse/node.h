/*
 * node.h
 *	  What the pipeline notation adds to the shared tree of an expression.
 */
#ifndef DQL_PIPELINE_NODE_H
#define DQL_PIPELINE_NODE_H

#include "dql/syntax/ast.h"

typedef struct PlDefinition PlDefinition;
typedef struct PlParam PlParam;

/* The name of a table, a function or a definition, where it is used. */
typedef struct PlRef
{
	const char *space; /* "a::b", or NULL */
	DqlName name;

	/* At most one of these, once bind/resolve.c has tied the name to its declaration: */
	const PlDefinition *binding;
	const PlParam *param;
} PlRef;

/* A DQL_AST_NAME is a column.  The "own" of a DQL_AST_CALL is a PlCall. */
enum
{
	PL_PARAMETER = DQL_AST_OWN, /* a name that has been tied to its own, a PlParam */
	PL_ORDINAL,					/* q|2|; variant is the position */
	PL_STAR,					/* q.* */
	PL_RANGE,					/* q|2:4| or q|*|; text is between the bars */
	PL_REGEX,					/* /text/ */
	PL_WILDCARD,				/* _ */
	PL_PLACEHOLDER,				/* @ */
	PL_POSITION,				/* # in a name template */
	PL_CALLER_ROW,				/* .. */
	PL_PATH,					/* .a.b; own lists the segments */
	PL_TEMPLATE,				/* args are its strings and, parenthesized, its expressions */
	PL_IN_SOURCE,				/* arg in own, a PlSource; may be negated */
	PL_SAME_ROWS,				/* a.* = b.* or a|*| = b|*|; args are the two sides */
	PL_EXISTS,					/* +t(...); own is a PlPipeline */
	PL_SCALAR,					/* t:(...) or _:(, ...); likewise */
	PL_CASE,	/* own lists the PlArms; a simple case has what it compares as its arg */
	PL_LAMBDA,	/* :(arg) */
	PL_APPLY,	/* a value, then the mappers after each /-> */
	PL_RECORD,	/* own lists PlItems, named by their keys unless they are picks */
	PL_TUPLE,	/* [args] */
	PL_LEVEL,	/* a member's ~> arg */
	PL_KEYED,	/* a column :~> a level */
	PL_EXTRACT, /* a value :{ a path } */
	PL_PIVOT	/* a value "of" a column or a template */
};

typedef struct PlCall
{
	PlRef ref;
	PlRef *table;		  /* in +name(args), the same name as a table's; else NULL */
	List *functions;	  /* the mappers in the first of two groups */
	bool has_placeholder; /* an "@" of its own is among the arguments */
} PlCall;

typedef struct PlArm
{
	List *tests; /* NIL for the default */
	DqlAst *result;
} PlArm;

/* An expression in a list, and what was written after it. */
typedef struct PlItem
{
	DqlAst *expr;
	DqlName alias;	  /* text is NULL for none */
	DqlAst *template; /* in place of an alias */
	int target;		  /* of a move */
} PlItem;

extern bool dql_pl_is_column(const DqlAst *node); /* by name or by position */
extern bool dql_pl_is_many(const DqlAst *node);
extern bool dql_pl_is_mapper(const DqlAst *node);
extern bool dql_pl_is_bare_name(const DqlAst *node);

extern DqlAst *dql_pl_node(int kind, DqlPos pos, void *own);
extern DqlAst *dql_pl_new_column(DqlName name);
extern PlItem *dql_pl_new_item(DqlAst *expr);

#endif
