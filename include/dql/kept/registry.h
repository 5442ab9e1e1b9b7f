/*
 * registry.h
 *	  The server's list of what is kept, and the shared memory that holds it.
 *
 * Nothing here knows what a segment says or whether that is still true.  What
 * cannot be had, for want of memory or slots, is refused without an error.
 */
#ifndef DQL_KEPT_REGISTRY_H
#define DQL_KEPT_REGISTRY_H

#include "datatype/timestamp.h"
#include "storage/lwlock.h"

#define DQL_KIND_BYTES 16

typedef struct DqlKeptName
{
	Oid database;
	Oid table;
	uint64 hash;			   /* of all else that decides the contents */
	char kind[DQL_KIND_BYTES]; /* for the view; padded with zeros */
} DqlKeptName;

/* A claim on one name.  It ends with its memory context at the latest. */
typedef struct DqlClaim DqlClaim;

/* NULL if the registry has no room. */
extern DqlClaim *dql_claim(const DqlKeptName *name);
extern void dql_release_claim(DqlClaim *claim);

/* What was kept under the name when it was claimed, or NULL. */
extern char *dql_claimed_memory(const DqlClaim *claim);
extern void dql_count_use(const DqlClaim *claim);

/* Guards whatever changes in kept memory. */
extern LWLock *dql_registry_lock(void);

/*
 * Add to the work that has been done for want of a new copy.  True if that has
 * reached the price of one and nobody else is building it: then the caller must.
 */
extern bool dql_should_build(DqlClaim *claim, double wasted, double price);

/*
 * For the builder: give up the old copy and get memory for the new, or NULL.
 * Others see it once it is published.
 */
extern char *dql_reserve_memory(DqlClaim *claim, Size bytes);
extern void dql_publish(DqlClaim *claim, int64 rows);

/* Or else: the copy is too large, so let many times its price be wasted before another try. */
extern void dql_postpone_building(DqlClaim *claim);

/* A row of the view dql.kept. */
typedef struct DqlKeptEntry
{
	DqlKeptName name;
	int64 rows;
	Size bytes;
	int users;	/* claims */
	int64 uses; /* of this copy and those it replaced */
	TimestampTz built;
	TimestampTz used;
} DqlKeptEntry;

extern List *dql_kept_entries(void);
extern void dql_forget_copy(const DqlKeptName *name);

#endif
