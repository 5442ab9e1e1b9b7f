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
#define DQL_BUILTIN_SET 0x0100		  /* it gives any number of values */
#define DQL_BUILTIN_PARTIAL 0x0200	  /* it can give null though no argument is */
#define DQL_BUILTIN_TOTAL 0x0400	  /* it never gives null */
#define DQL_BUILTIN_MUTABLE 0x0800	  /* whatever its arguments */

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
	const char *signature; /* for build too */
	const char *named;	   /* its named parameters, with spaces between; or NULL */
};

extern const DqlBuiltin dql_builtin_functions[];
extern const DqlBuiltin dql_builtin_aggregates[];
extern const DqlBuiltin dql_builtin_operators[];

/* In the folder std. */
extern const DqlBuiltin dql_std_operators[];
extern const DqlBuiltin dql_std_strings[];
extern const DqlBuiltin dql_std_numbers[];
extern const DqlBuiltin dql_std_times[];
extern const DqlBuiltin dql_std_containers[];
extern const DqlBuiltin dql_std_sets[];
extern const DqlBuiltin dql_std_extensions[];

/* NULL if there is none.  A function's name ignores case. */
extern const DqlBuiltin *dql_find_builtin(const DqlBinder *binder, const char *name);
extern const DqlBuiltin *dql_find_operator(const DqlBinder *binder, const char *name);

/* The call's args end in one for each named parameter, which is NULL if it is left out. */
extern DqlExpr *dql_apply_builtin(const DqlBinder *binder, const DqlBuiltin *builtin, DqlCall call,
								  DqlPos pos);
extern int dql_named_count(const DqlBuiltin *builtin);
extern int dql_named_position(const DqlBuiltin *builtin, const char *name); /* or -1 */

static inline DqlExpr *
dql_use_arg(const DqlUse *use, int n)
{
	return list_nth(use->call.args, n);
}

#endif
