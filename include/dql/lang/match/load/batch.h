/*
 * batch.h
 *	  Inserting many rows as if one by one, but with few statements.
 */
#ifndef DQL_MATCH_BATCH_H
#define DQL_MATCH_BATCH_H

#include "dql/lang/match/bind/write.h"
#include "dql/lang/match/load/bulk.h"

typedef struct MatchBatcher MatchBatcher;
typedef struct MatchDestination MatchDestination;

/* While a row is being written on its own, *line is its line, and otherwise 0. */
extern MatchBatcher *dql_match_batcher(DqlRun *run, int64 *line);

/* Once for each table.  One whose indexes are put off has no key for a row to replace another by.
 */
extern MatchDestination *dql_match_destination(MatchBatcher *batcher, const MatchTable *table,
											   const MatchDeferral *deferral);

/* Give the next row a column.  Returns false if it has that one already. */
extern bool dql_match_batch_value(MatchDestination *destination, const DqlProperty *property,
								  DqlValue value);

/* What the next row has for a column; false if nothing. */
extern bool dql_match_batch_given(const MatchDestination *destination, const DqlProperty *property,
								  DqlValue *value);

/* End the row, which may be written now or later. */
extern void dql_match_batch_row(MatchBatcher *batcher, MatchDestination *destination, int64 line);

extern void dql_match_batch_flush(MatchBatcher *batcher);

/* Flush, and check @card.  Returns how many rows a later one replaced. */
extern int64 dql_match_batch_finish(MatchBatcher *batcher);

/* A deadlock, say, or a lack of memory is the fault of no row. */
extern bool dql_match_may_blame_a_row(const ErrorData *error);

#endif
