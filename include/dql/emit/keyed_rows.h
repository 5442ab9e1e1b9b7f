/*
 * keyed_rows.h
 *	  The SQL that finds, copies and deletes rows by their keys, for triggers and migrations.
 *
 * That SQL runs as a table's owner under any search_path, so every name in it is
 * qualified, operators included.
 */
#ifndef DQL_KEYED_ROWS_H
#define DQL_KEYED_ROWS_H

#include "dql/model/table.h"

/* The arguments of dql.delete_linked, and the second of dql.require_value. */
#define DQL_TRIGGER_IF_ORPHAN "if orphan"
#define DQL_TRIGGER_ON_VALUES "values"

/* A table, and a column of it that holds keys. */
typedef struct DqlKeyed
{
	const DqlTable *table;
	const DqlProperty *column;
} DqlKeyed;

/* On the rows whose column equals $1, a value of the given type.  lock may be NULL. */
extern char *dql_sql_find_row(DqlKeyed rows, Oid type, const char *lock);
extern char *dql_sql_delete_rows(DqlKeyed rows, Oid type);

/* Set these properties to $1 and on; the update is of the row whose key is the next parameter. */
extern char *dql_sql_insert_row(const DqlTable *table, const List *properties);
extern char *dql_sql_update_row(DqlKeyed rows, const List *properties);

/* On the rows that have no counterpart among the others. */
extern char *dql_sql_find_unmatched(DqlKeyed rows, DqlKeyed others);
extern char *dql_sql_delete_unmatched(DqlKeyed rows, DqlKeyed others);

/* The same, among the rows that have $1 in another column. */
extern char *dql_sql_delete_unmatched_with(DqlKeyed rows, DqlKeyed others,
										   const DqlProperty *column, Oid type);

/* Reads each of a column's values from its text, which tests every domain within it. */
extern char *dql_sql_test_values(DqlKeyed rows);

#endif
