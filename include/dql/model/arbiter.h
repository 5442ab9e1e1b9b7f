/*
 * arbiter.h
 *	  The unique index by which an insert finds that a row clashes.
 */
#ifndef DQL_ARBITER_H
#define DQL_ARBITER_H

#include "dql/model/table.h"

/* An index that its columns' names would not identify to ON CONFLICT.  All is SQL text. */
typedef struct DqlArbiter
{
	List *keys;			   /* each a column or an expression */
	const char *predicate; /* or NULL */
} DqlArbiter;

/*
 * The unique index whose keys are made of just these properties.  NULL if their names
 * will do, or if there is none.  With has_predicate, they do for a partial index too.
 */
extern DqlArbiter *dql_find_arbiter(const DqlTable *table, const List *properties,
									bool has_predicate);

/* The name of the one column that an index's keys read; NULL if they read several. */
extern char *dql_index_column(Oid oid);

#endif
