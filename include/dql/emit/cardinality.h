/*
 * cardinality.h
 *	  The SQL that counts the edges of a role from each source.
 *
 * It may run as a table's owner under any search_path, so every name in it is qualified.
 */
#ifndef DQL_EMIT_CARDINALITY_H
#define DQL_EMIT_CARDINALITY_H

#include "dql/model/role.h"

/* In these two, $1 and on are an edge's values of role->from.link.  They give a row for each. */
extern char *dql_sql_lock_source(const DqlRole *role);
extern char *dql_sql_list_edges(const DqlRole *role, int64 limit);

/* One row, if some source that has edges has too few or too many.  most is -1 for any number. */
extern char *dql_sql_find_miscounted(const DqlRole *role, int least, int most);

#endif
