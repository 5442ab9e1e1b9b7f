/*
 * kept.h
 *	  Copies of a feed's rows, in some useful shape, that connections share.
 *
 * A copy never changes.  Whoever opens one is told how the statement's snapshot
 * differs from it, and must leave out the rows that are gone and read the added.
 * Work is counted in units of cpu_tuple_cost.
 */
#ifndef DQL_KEPT_H
#define DQL_KEPT_H

#include "dql/kept/pages.h"
#include "dql/kept/query.h"

/* What a builder's callbacks share. */
typedef struct DqlKeptBuild
{
	DqlArena *arena; /* for all that it gathers */
	void *arg;		 /* the request's */
	void *state;	 /* the shape's own */
	int row;		 /* being added; in the end, the number of rows */
} DqlKeptBuild;

typedef struct DqlKeptShape
{
	const char *name; /* in the view dql.kept */
	double row_cost;  /* of adding a row */
	void (*begin)(DqlKeptBuild *build);
	DqlRowReceiver add;						   /* its arg is the build */
	Size (*finish)(const DqlKeptBuild *build); /* gives the bytes that write needs */
	void (*write)(const DqlKeptBuild *build, char *memory);
} DqlKeptShape;

typedef struct DqlKeptRequest
{
	DqlKeptQuery *query;
	const DqlKeptShape *shape;
	const char *variant; /* anything else that the copy's contents depend on */
	void *arg;			 /* for the shape */
	double price;		 /* of building a copy, by the planner's estimates */
	double wasted;		 /* work done, or about to be, for want of a copy, and not yet reported */
	double budget;		 /* more work than this is not worth it for finding the changes */
} DqlKeptRequest;

typedef struct DqlKept
{
	char *memory; /* as the shape wrote it */
	bool built;	  /* by this call */
	DqlKeptQuery *query;
	DqlPages pages;
	DqlChanges changes;
} DqlKept;

/* NULL if there is no copy worth using.  It lasts as long as the current memory context. */
extern DqlKept *dql_open_kept(const DqlKeptRequest *request);

static inline bool
dql_is_gone(const DqlKept *kept, int row)
{
	return kept->changes.gone_bits != NULL && dql_test_bit(kept->changes.gone_bits, row);
}

/* Pass on the query's rows for the tuples that the copy lacks, in the order of their TIDs. */
extern void dql_read_added(const DqlKept *kept, DqlRowReceiver receive, void *arg);

/* The tuple of a row.  *page starts at 0, and speeds up calls for rising rows. */
extern ItemPointerData dql_row_tid(const DqlKept *kept, int row, BlockNumber *page);

/* Takes the next part of some memory.  With NULL for that, it only adds up their sizes. */
static inline void *
dql_carve(char *memory, Size *used, Size bytes)
{
	char *part = memory ? memory + *used : NULL;

	*used += MAXALIGN(bytes);
	return part;
}

#endif
