/*
 * batch.h
 *	  Which element of a batch a statement was writing when it failed.
 */
#ifndef DQL_BUILTIN_BATCH_H
#define DQL_BUILTIN_BATCH_H

/* Call this before the statement runs. */
extern uint64 dql_rows_begun(void);

/* After its error, given that count: the element, from 0, or -1 if it was at none. */
extern int64 dql_failed_element(uint64 before);

#endif
