/*
 * returned.h
 *	  The rows that a write returns, kept for the actions after it.
 */
#ifndef DQL_RETURNED_H
#define DQL_RETURNED_H

#include "dql/runtime/compile.h"

/* Adds the write as an action.  The result has its columns, and any later query may read it. */
extern DqlRel *dql_act_returning(DqlCompiler *c, DqlRel *write, const char *alias);

#endif
