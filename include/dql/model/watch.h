/*
 * watch.h
 *	  Noticing the changes to the catalogs that could alter a compilation.
 */
#ifndef DQL_WATCH_H
#define DQL_WATCH_H

#include "nodes/pg_list.h"

/* What one compilation has looked at.  The fields are watch.c's own. */
typedef struct DqlWatch
{
	MemoryContext context; /* of the lists */
	uint64 generation;	   /* of the catalogs other than relations', when it began */
	uint64 seen;		   /* the changes to relations that it is known to have survived */
	bool stale;			   /* one of them concerned it */
	bool all_relations;	   /* any of them would */
	List *relations;	   /* the OIDs of those that it read */
	List *names;		   /* that it looked for */
} DqlWatch;

extern void dql_watch_catalogs(void);

/* Runs body, and records in the current memory context what that looks at. */
extern void dql_with_watch(DqlWatch *watch, void (*body)(void *arg), void *arg);

/* Has none of it changed?  Call it only in a transaction. */
extern bool dql_watch_holds(DqlWatch *watch);

/*
 * For code that reads the catalogs.  Outside dql_with_watch these do nothing.  A
 * name stands for every spelling of it; its schema may be InvalidOid, for search_path.
 */
extern void dql_watch_relation(Oid relation);
extern void dql_watch_all_relations(void);
extern void dql_watch_name(Oid schema, const char *name);
extern void dql_watch_type(Oid type);

/*
 * A plan of PostgreSQL's is to have the compiled SQL inlined in it.  Returns the
 * relations for its relationOids, and sees to the other changes.
 */
extern List *dql_watch_for_plan(const DqlWatch *watch);

/* For a setting's hook: something has changed that such plans depend on. */
extern void dql_invalidate_inlined_plans(void);

#endif
