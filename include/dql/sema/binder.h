/*
 * binder.h
 *	  From an expression's syntax to the IR.  A notation supplies its scoping
 *	  rules as a hook, and the meanings that its source fixes as flags.
 */
#ifndef DQL_BINDER_H
#define DQL_BINDER_H

#include "dql/ir/expr.h"
#include "dql/syntax/ast.h"

/* How a notation differs from SQL.  docs/expressions.md lists them for users. */
#define DQL_JSON_ADAPTS 0x0001		 /* a jsonb value takes the type of what it meets */
#define DQL_LITERALS_ARE_JSON 0x0002 /* beside jsonb, "a" is a JSON string and not JSON's text */
#define DQL_PLUS_JOINS 0x0004		 /* + of two strings joins them */
#define DQL_EMPTY_SUM_IS_ZERO 0x0008
#define DQL_DOUBLE_AGGREGATES 0x0010 /* avg, and a sum of reals, are double precision */
#define DQL_TEXT_EXTREMES 0x0020	 /* a min or max that SQL lacks, as of a uuid, is text */
#define DQL_BIGINTS_NARROW 0x0040	 /* a bigint is passed to a function that takes an integer */
#define DQL_BUILTINS_FIRST 0x0080	 /* a user's function does not hide round, trim and their kin */
#define DQL_PLUS_JOINS_ANY 0x0100	 /* + joins a string to a value of any type */

/* An integer and a float compare exactly, and a type with no order by its text. */
#define DQL_EXACT_COMPARISONS 0x0200
#define DQL_STD_LIBRARY 0x8000 /* the types, operators and functions of std.h */

typedef struct DqlBinder DqlBinder;

/* A notation that needs more in its hook has this as the first field of its own scope. */
struct DqlBinder
{
	int meanings;	/* the flags above */
	DqlNulls nulls; /* where they sort unless a key says */

	/* Where functions are sought, in order.  InvalidOid is search_path, and so is NIL. */
	List *schemas;

	/*
	 * Asked first about every node; NULL leaves the node to dql_bind_shared.  It must
	 * answer for names, variables, members and the notation's own kinds.
	 */
	DqlExpr *(*bind)(const DqlBinder *binder, const DqlAst *node);
};

extern DqlExpr *dql_bind_expr(const DqlBinder *binder, const DqlAst *node);
extern List *dql_bind_exprs(const DqlBinder *binder, const List *nodes);
extern DqlExpr *dql_bind_condition(const DqlBinder *binder, const DqlAst *node);

/* Without asking the hook about this node: for a hook that only checks it or its result. */
extern DqlExpr *dql_bind_shared(const DqlBinder *binder, const DqlAst *node);

/* expr is the key's expression, if the notation has bound it; else NULL. */
extern DqlSortKey *dql_bind_sort_key(const DqlBinder *binder, const DqlAstSortKey *key,
									 DqlExpr *expr);
extern List *dql_bind_sort_keys(const DqlBinder *binder, const List *keys);
extern DqlWindow *dql_bind_window(const DqlBinder *binder, const DqlAstWindow *over);

/* A call in two steps, for a notation that checks its arguments or adds to them. */
extern List *dql_bind_arguments(const DqlBinder *binder, const DqlAst *node);
extern DqlExpr *dql_bind_call(const DqlBinder *binder, const DqlAst *node, List *args);

/* Raises validation/grouping if a call has a star, distinct, a filter or a window. */
extern void dql_check_plain_call(const DqlAst *node);

/* Is the node a call of an aggregate, with no window?  Its arguments need not be bound yet. */
extern bool dql_calls_aggregate(const DqlBinder *binder, const DqlAst *node);

#endif
