/*
 * stored.h
 *	  Finding the checks, defaults and indexes that a table has already.
 *
 * Expressions arrive as SQL, and are compared as PostgreSQL would store them, so
 * it does not matter who wrote the stored one, or how.
 */
#ifndef DQL_STORED_H
#define DQL_STORED_H

#include "dql/model/spec.h"

/* The name of a valid check with this condition, or NULL. */
extern const char *dql_stored_check(Oid relid, const char *condition, bool no_inherit);
extern const char *dql_stored_domain_check(Oid domain, const char *condition);

/*
 * NULL if this is the column's own default or generation expression.  Otherwise
 * the one it has, as SQL, which is empty if there is none.
 */
extern const char *dql_other_default(const DqlTable *table, const DqlProperty *property,
									 const char *value);

/* The name of an index that serves, or NULL.  keys and predicate stand for the spec's, as SQL. */
extern const char *dql_stored_index(const DqlTable *table, const DqlIndexSpec *spec,
									const List *keys, const char *predicate);

#endif
