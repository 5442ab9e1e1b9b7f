/*
 * nulls.h
 *	  Null-safe comparisons, in the forms that PostgreSQL plans best.
 */
#ifndef DQL_NULLS_H
#define DQL_NULLS_H

#include "dql/ir/rel.h"

/*
 * A filter on a table that compares an indexed column with one value, where both may
 * be null, as a union of two look-ups; else rel.  around lists the relations outside it.
 * The result has rel's own columns.
 */
extern const DqlRel *dql_split_null_safe_filter(const DqlRel *rel, const List *around);

/* An EXISTS over such a filter, as two tests that each use the index or a hash; else NULL. */
extern DqlExpr *dql_split_null_safe_exists(const DqlExpr *exists, const List *visible);

#endif
