/*
 * stamp.h
 *	  Everything outside a text that compiling it may depend on.
 */
#ifndef DQL_STAMP_H
#define DQL_STAMP_H

#include "nodes/plannodes.h"
#include "pgtime.h"

#include "dql/compat.h"
#include "dql/syntax/gates.h"

typedef struct DqlStamp
{
	uint64 generation;
	Oid role;
	SearchPathMatcher *path;
	int baselines[DQL_GATE_COUNT];
	bool portable;
	const char *embed_function;
	const char *parted_namespaces;
	const pg_tz *timezone; /* these two decide how a literal is read */
	int date_order;
} DqlStamp;

extern void dql_watch_catalogs(void);

/* Grows with every change to the catalogs that could alter a compilation. */
extern uint64 dql_catalog_generation(void);

extern DqlStamp dql_stamp(void);
extern bool dql_stamp_is_current(const DqlStamp *stamp);

/*
 * For a plan of PostgreSQL's that has compiled SQL inlined in it: an item that
 * invalidates the plan when the catalogs or the settings change.
 */
extern PlanInvalItem *dql_stamp_dependency(void);

/* For the settings' assign hooks. */
extern void dql_invalidate_inlined_plans(void);

#endif
