/*
 * local.h
 *	  The rules, queries and functions that last only for a text, as its other notations see them.
 *
 * A notation offers its own through DqlNotation.offer.  It asks for the others' only
 * once a name has found nothing else, so that a table or a function always wins.
 * Under dql.define nothing is local, and nothing is found.
 */
#ifndef DQL_LOCAL_H
#define DQL_LOCAL_H

#include "dql/runtime/compile.h"
#include "dql/syntax/ast.h"

/*
 * A rule, or a query that needs no arguments, as a view that has no oid, no key and no
 * roles.  dql_scan reads it, any number of times; nothing can write it.  NULL if none
 * but the asker's notation defines the name before the statement that is being bound.
 */
extern DqlTable *dql_local_table(DqlCompiler *c, const DqlNotation *asker, DqlName name);

/* Has any other notation defined anything so far?  If not, arguments need not be bound. */
extern bool dql_local_offered(const DqlCompiler *c, const DqlNotation *asker);

/* The rows of a query, for these arguments (DqlExpr, which may read outer columns); or NULL. */
extern DqlRel *dql_local_call(DqlCompiler *c, const DqlNotation *asker, DqlName name, List *args);

/* The value of a function, likewise. */
extern DqlExpr *dql_local_value(DqlCompiler *c, const DqlNotation *asker, DqlName name, List *args);

/* Either, called in an expression.  A query gives what its function would: a value, or a set. */
extern DqlExpr *dql_local_apply(DqlCompiler *c, const DqlNotation *asker, const DqlAst *call,
								List *args);

#endif
