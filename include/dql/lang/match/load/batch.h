/*
 * batch.h
 *	  Inserting many rows as if one by one, but with few statements.
 */
#ifndef DQL_MATCH_BATCH_H
#define DQL_MATCH_BATCH_H

#include "nodes/bitmapset.h"

#include "dql/lang/match/bind/write.h"

typedef struct MatchBatcher MatchBatcher;
typedef struct MatchDestination MatchDestination;

/* While a row is being written on its own, *line is its line, and otherwise 0. */
extern MatchBatcher *dql_match_batcher(DqlRun *run, int *line);
extern MatchDestination *dql_match_destination(MatchBatcher *batcher, const MatchTable *table);

/* Give the next row a column.  Returns false if it has that one already. */
extern bool dql_match_batch_value(MatchDestination *destination, const DqlProperty *property,
								  DqlValue value);

/* End the row, which may be written now or later. */
extern void dql_match_batch_row(MatchBatcher *batcher, MatchDestination *destination, int line);

extern void dql_match_batch_flush(MatchBatcher *batcher);

/* Flush, and check @card. */
extern void dql_match_batch_finish(MatchBatcher *batcher);

#endif
