/*
 * std_rows.h
 *	  What the standard library's parts of the table of built-ins share.
 *
 * Arguments come in plain types.  Those that a row lists as named follow the
 * others, in that order, and are NULL if they were left out.
 */
#ifndef DQL_SEMA_STD_ROWS_H
#define DQL_SEMA_STD_ROWS_H

#include "dql/sema/builtin.h"
#include "dql/sema/std.h"

#define STD DQL_STD_LIBRARY
#define YIELDS DQL_BUILTIN_YIELDS

#define pg_call(use, name, ...) dql_builtin((use)->pos, name, __VA_ARGS__)

/* An argument, which must fit the type.  An int64 may be passed where PostgreSQL wants an int4. */
extern DqlExpr *dql_std_arg(const DqlUse *use, int n, Oid type);

/* A named one, or else a constant of the type. */
extern DqlExpr *dql_std_named(const DqlUse *use, const char *name, Oid type, const char *otherwise);
extern DqlExpr *dql_std_given(const DqlUse *use, const char *name); /* as it is, or NULL */

/* How many arguments there are, without the named ones. */
extern int dql_std_arity(const DqlUse *use);

/*
 * A builder.  It calls pg_catalog's sql_name, or uses that operator, with a letter of
 * signature for each argument: s str, b bytes, j json, i int4, f float64, n any number,
 * v duration, = the type of the one before, and * any.
 */
extern DqlExpr *dql_std_by_signature(const DqlUse *use);
extern List *dql_std_signed_args(const DqlUse *use);

extern void dql_std_wrong_type(const DqlUse *use, int n) pg_attribute_noreturn();

#endif
