/*
 * watch.h
 *	  Noticing the changes to the catalogs that could alter a compilation.
 */
#ifndef DQL_WATCH_H
#define DQL_WATCH_H

#include "nodes/plannodes.h"

extern void dql_watch_catalogs(void);

/* Record that a compilation has used this, so that dropping it counts as a change. */
extern void dql_watch_relation(Oid relation);
extern void dql_watch_type(Oid type);

/* Grows with every such change.  Call it only in a transaction. */
extern uint64 dql_catalog_generation(void);

/*
 * For a plan of PostgreSQL's that has compiled SQL inlined in it: an item that
 * invalidates the plan at such a change, or when a setting's hook asks.
 */
extern PlanInvalItem *dql_inlined_dependency(void);
extern void dql_invalidate_inlined_plans(void);

#endif
