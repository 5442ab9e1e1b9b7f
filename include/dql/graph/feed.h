/*
 * feed.h
 *	  Queries, given as text, that feed a graph step or a text search its rows.
 *
 * They run through SPI, read-only, with the snapshot and the rights of the
 * statement around them.  Any role may supply their text.  A connection keeps
 * the latest plans, since making one takes longer than a small search.
 */
#ifndef DQL_FEED_H
#define DQL_FEED_H

#include "executor/spi.h"
#include "utils/datum.h"

#define DQL_BATCH_ROWS 64
#define DQL_MAX_EXTRAS 2

typedef struct DqlFeed
{
	const char *sql;
	ParamListInfo params; /* shared by a step's feeds */
	int ncolumns;
	const Oid *types; /* that its columns must have */

	/* Set by dql_feed_prepare: */
	struct DqlFeedPlan *plan;
	TupleDesc row;
	Bitmapset *reads; /* indexes into params */
	double cost;	  /* the planner's estimates */
	double rows;
	int width;
	bool indexed; /* does it reach every table through an index condition? */

	MemoryContext context;		   /* that it lives in */
	MemoryContextCallback release; /* lets go of the plan */
} DqlFeed;

/* The feed lasts as long as the current memory context. */
extern DqlFeed *dql_feed_create(const char *sql, ParamListInfo params, int ncolumns,
								const Oid *types);

/* Plans the query and locks its tables, if that is still to do, and returns the feed. */
extern DqlFeed *dql_feed_prepare(DqlFeed *feed);

/* A copy of the query, as analyzed and rewritten for the current role. */
extern Query *dql_feed_query(DqlFeed *feed);

/* Some rows of a feed: nkeys values from each, end to end, and the columns after those. */
typedef struct DqlBatch
{
	int count;
	Datum *keys;
	NullableDatum extras[DQL_BATCH_ROWS][DQL_MAX_EXTRAS];
} DqlBatch;

/* Copy a column's value into a batch's memory. */
static inline Datum
dql_copy_column(MemoryContext batch, Form_pg_attribute type, Datum value)
{
	if (!type->attbyval)
	{
		MemoryContext caller = MemoryContextSwitchTo(batch);

		value = datumCopy(value, false, type->attlen);
		MemoryContextSwitchTo(caller);
	}
	return value;
}

/* Rows with a null among the first nkeys columns are skipped.  receive may leak memory. */
typedef void (*DqlFeedReceiver)(const DqlBatch *batch, void *arg);
extern void dql_feed_run(DqlFeed *feed, int nkeys, DqlFeedReceiver receive, void *arg);

#endif
