/*
 * print.h
 *	  The IR as text, for dql.ir and for a debugger.
 */
#ifndef DQL_IR_PRINT_H
#define DQL_IR_PRINT_H

#include "dql/ir/rel.h"

/* A node on each line, above its inputs.  A column is its name and a number: its identity. */
extern char *dql_print_rel(const DqlRel *rel);
extern char *dql_print_expr(const DqlExpr *expr);

#endif
