/*
 * inline.h
 *	  Letting the planner see inside a set-returning dql function.
 */
#ifndef DQL_INLINE_H
#define DQL_INLINE_H

#include "nodes/params.h"
#include "nodes/parsenodes.h"

/* The plan that calls are inlined for. */
typedef struct DqlPlanning
{
	ParamListInfo params; /* those that it is made for, or NULL */
	List *relations;	  /* to be added to its relationOids */
	List *functions;	  /* and to its invalItems; if there are any, it depends on the role */
} DqlPlanning;

/* Replace each call in the query's FROM that can be inlined by the function's own query. */
extern void dql_inline_calls(Query *query, DqlPlanning *planning);

extern void dql_install_planner_hook(void);

/* Give a function the planner support through which its first call is inlined. */
extern void dql_attach_support(Oid function);

#endif
