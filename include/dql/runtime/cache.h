/*
 * cache.h
 *	  The scripts that a connection keeps, of functions and of texts alike.
 */
#ifndef DQL_CACHE_H
#define DQL_CACHE_H

#include "lib/ilist.h"

#include "dql/runtime/run.h"

typedef struct DqlCacheKey
{
	Oid function; /* or InvalidOid */
	uint32 hash;  /* of the text, if there is no function; a trigger function's table */
} DqlCacheKey;

typedef struct DqlCached
{
	MemoryContext context;
	DqlScript *script;
	void *owner_data; /* by which its maker tells whether it is the one wanted */

	/* The cache's own: */
	DqlCacheKey key;
	dlist_node recency;
	bool listed;
	int users;
	Size bytes;
} DqlCached;

/* An empty entry, which goes with the current memory context until it is added. */
extern DqlCached *dql_cached_create(void);

/* Replaces any entry with that key, and may evict others. */
extern void dql_cache_add(DqlCached *cached, DqlCacheKey key);
extern DqlCached *dql_cache_find(DqlCacheKey key);

/* Run an entry that has been added, keeping it alive meanwhile. */
extern void dql_run_cached(DqlCached *cached, DqlRequest *request);

#endif
