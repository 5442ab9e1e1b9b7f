/*
 * feed.h
 *	  The queries that feed a graph step its edges and goals.
 *
 * They run through SPI, read-only, with the snapshot and the rights of the
 * statement around them.  Any role may supply their text.
 */
#ifndef DQL_FEED_H
#define DQL_FEED_H

#include "executor/spi.h"

#define DQL_BATCH_ROWS 64

typedef struct DqlFeed
{
	const char *sql;
	ParamListInfo params; /* shared by a step's feeds */
	int ncolumns;
	const Oid *types; /* that its columns must have */

	/* Set by dql_feed_prepare: */
	SPIPlanPtr plan;
	TupleDesc row;
	Bitmapset *reads; /* indexes into params */
	double cost;	  /* the planner's estimates */
	double rows;
	int width;

	MemoryContext context;
	MemoryContextCallback release;
} DqlFeed;

/* The feed and its plan last as long as the current memory context. */
extern DqlFeed *dql_feed_create(const char *sql, ParamListInfo params, int ncolumns,
								const Oid *types);

/* Plans the query, if that is still to do, and returns the feed. */
extern DqlFeed *dql_feed_prepare(DqlFeed *feed);

/* Some rows of a feed: nkeys values from each, and the next column's if there is one. */
typedef struct DqlBatch
{
	int count;
	Datum *keys;
	NullableDatum labels[DQL_BATCH_ROWS];
} DqlBatch;

/* Rows with a null among the first nkeys columns are skipped.  receive may leak memory. */
typedef void (*DqlFeedReceiver)(const DqlBatch *batch, void *arg);
extern void dql_feed_run(DqlFeed *feed, int nkeys, DqlFeedReceiver receive, void *arg);

#endif
