/*
 * builtin.h
 *	  The table of the functions, aggregates and operators that are not simply
 *	  PostgreSQL's.  Each part of it stands at the end of the file that builds its rows.
 *
 * The first row that has the name, and all of whose meanings the binder has, is
 * taken.  So a notation's special meaning is a row above the common one.
 */
#ifndef DQL_SEMA_BUILTIN_H
#define DQL_SEMA_BUILTIN_H

#include "dql/sema/apply.h"

#define DQL_ANY_COUNT PG_INT32_MAX

typedef struct DqlBuiltin DqlBuiltin;

/* One use of a built-in. */
typedef struct DqlUse
{
	const DqlBuiltin *builtin;
	const DqlBinder *binder;
	DqlCall call; /* an operator's args are its operands */
	DqlPos pos;
} DqlUse;

#define DQL_BUILTIN_AGGREGATE 0x01	  /* it may have distinct, a filter and a window */
#define DQL_BUILTIN_YIELDS 0x02		  /* a user's function hides it in every notation */
#define DQL_BUILTIN_TYPE_NAME 0x04	  /* its last argument is a string that names a type */
#define DQL_BUILTIN_UNARY_GROUPS 0x08 /* it is an aggregate only with one argument */

struct DqlBuiltin
{
	const char *name; /* in lower case; NULL ends a part */
	int meanings;	  /* of DqlBinder */
	int least;		  /* arguments */
	int most;
	DqlExpr *(*build)(const DqlUse *use);
	const char *sql_name; /* these two are for build */
	int variant;
	int flags;
};

extern const DqlBuiltin dql_builtin_functions[];
extern const DqlBuiltin dql_builtin_aggregates[];
extern const DqlBuiltin dql_builtin_operators[];

/* NULL if there is none.  A function's name ignores case. */
extern const DqlBuiltin *dql_find_builtin(const DqlBinder *binder, const char *name);

static inline DqlExpr *
dql_use_arg(const DqlUse *use, int n)
{
	return list_nth(use->call.args, n);
}

#endif
