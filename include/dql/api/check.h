/*
 * check.h
 *	  Finding the stored functions that no longer compile.
 */
#ifndef DQL_CHECK_H
#define DQL_CHECK_H

#include "nodes/pg_list.h"

typedef struct DqlBrokenFunction
{
	Oid oid;
	const char *name; /* as regprocedure writes it */
	const char *problem;
} DqlBrokenFunction;

/* Among the LANGUAGE dql functions in the schemas that the role may use, by name. */
extern List *dql_broken_functions(void);

#endif
