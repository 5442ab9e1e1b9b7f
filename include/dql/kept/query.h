/*
 * query.h
 *	  A feed whose rows may be kept: each is a fixed function of one row of one table.
 */
#ifndef DQL_KEPT_QUERY_H
#define DQL_KEPT_QUERY_H

#include "nodes/execnodes.h"

#include "dql/graph/feed.h"

typedef struct DqlKeptQuery
{
	Oid table;
	Query *query;
	const char *signature; /* equal for queries that give equal values for a row */

	/* Between dql_begin_rows and dql_end_rows: */
	EState *executor;
	TupleTableSlot *slot;
	ExprState *condition;
	List *columns; /* ExprState */
	Datum *values; /* of the columns, for the last row */
	bool *nulls;
} DqlKeptQuery;

/*
 * NULL unless the feed is such a query, on a table whose pages show every change,
 * and the role may read all the table's rows.
 */
extern DqlKeptQuery *dql_kept_query(DqlFeed *feed);

/* Receives the query's values for a row.  It may leak memory. */
typedef void (*DqlRowReceiver)(const Datum *values, const bool *nulls, void *arg);

/* The second calls receive unless the query's condition drops the row. */
extern void dql_begin_rows(DqlKeptQuery *query, Relation table);
extern void dql_pass_row(DqlKeptQuery *query, HeapTuple row, DqlRowReceiver receive, void *arg);
extern void dql_end_rows(DqlKeptQuery *query);

#endif
