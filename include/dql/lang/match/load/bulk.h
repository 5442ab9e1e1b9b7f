/*
 * bulk.h
 *	  Putting off the indexes, foreign keys and @card of empty tables while they are filled.
 */
#ifndef DQL_MATCH_BULK_H
#define DQL_MATCH_BULK_H

#include "dql/model/table.h"

/* What has been put off.  Zeroed, it is nothing. */
typedef struct MatchDeferral
{
	List *unindexed; /* the oids of the tables that have no usable index meanwhile */
	List *indexes;	 /* the oids of those indexes */
	List *counted;	 /* the oids of those of the tables whose @card is checked at the end */
	List *checks;	 /* Trigger: each checks a foreign key of new rows, or a @card */
	List *checked;	 /* the oid of each one's table */
} MatchDeferral;

/* Raises 42501 unless the role owns the table. */
extern void dql_match_check_bulk(const DqlTable *table);

/*
 * Given the oids of all the tables that are about to be filled together.  The
 * transaction must either finish the checks or be rolled back.
 */
extern MatchDeferral dql_match_defer_checks(const List *tables);

/* Build the indexes and check the rows, which fails as it would in ALTER TABLE. */
extern void dql_match_finish_checks(const MatchDeferral *deferral);

#endif
