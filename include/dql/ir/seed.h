/*
 * seed.h
 *	  Starting each recursion from the values that its reader asks for.
 */
#ifndef DQL_SEED_H
#define DQL_SEED_H

#include "dql/ir/rel.h"

typedef struct DqlSeeded
{
	DqlRel *rel;

	/* The columns whose subqueries were seeded, which it shares with the original, and what they
	 * were. */
	List *columns;
	List *exprs;
} DqlSeeded;

/*
 * A query with the same result, in which bound arguments have gone into the recursions.
 * It rests on the views and keys as they are now, so it must not be stored:
 * write it, and then call dql_unseed to have the original as it was.
 */
extern DqlSeeded dql_seed_recursions(DqlRel *rel);
extern void dql_unseed(DqlSeeded seeded);

/* demand.c */

/* What is known of the rows that matter: each joins some rows of the partners, under the terms. */
typedef struct DqlDemand
{
	List *partners; /* DqlRel */
	List *terms;	/* they may read other columns too, and are then of no use */
} DqlDemand;

/* The DqlRestrictions that it puts on a scan of a recursion, in lists from the narrowest on. */
extern List *dql_restrictions(const DqlRel *scan, DqlDemand demand, const DqlRel *locked);

/* Would it have the same rows if one statement read it twice? */
extern bool dql_is_repeatable(const DqlRel *rel);

/* view_query.c: the view's own query, or NULL if the role or the IR cannot read it so. */
extern DqlRel *dql_view_query(const DqlTable *view, DqlPos pos);

#endif
