/*
 * upkeep.h
 *	  The triggers that keep declared types consistent, and the SQL that they run.
 *
 * That SQL runs as a table's owner under any search_path, so every name in it is
 * qualified, operators included.
 */
#ifndef DQL_EMIT_UPKEEP_H
#define DQL_EMIT_UPKEEP_H

#include "dql/model/table.h"

/* The arguments of dql.delete_linked, and the second of dql.require_value. */
#define DQL_TRIGGER_IF_ORPHAN "if orphan"
#define DQL_TRIGGER_ON_VALUES "values"

/*
 * A trigger for TRUNCATE, or else for each row; one that fires after a row is a
 * constraint trigger.  Tables and columns are given as from, changed and present rather
 * than as arguments, so that PostgreSQL follows them through RENAME and DROP.
 */
typedef struct DqlTriggerSpec
{
	const char *name;
	int events;			  /* TRIGGER_TYPE_INSERT and so on, and perhaps TRIGGER_TYPE_BEFORE */
	const char *updated;  /* the column of UPDATE OF, or NULL */
	const DqlTable *from; /* the other table that it works on, or NULL */
	bool deferred;
	const DqlProperty *changed; /* fire only if this has changed; or NULL */
	const DqlProperty *present; /* fire only if this was not null; or NULL */
	const char *function;		/* in schema dql */
	List *arguments;			/* strings */
} DqlTriggerSpec;

extern char *dql_ddl_create_trigger(const DqlTable *table, const DqlTriggerSpec *spec);
extern char *dql_ddl_drop_column(const DqlTable *table, const char *column);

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

/* On the rows that have no counterpart among the others.  The last copies them there. */
extern char *dql_sql_find_unmatched(DqlKeyed rows, DqlKeyed others);
extern char *dql_sql_delete_unmatched(DqlKeyed rows, DqlKeyed others);
extern char *dql_sql_copy_unmatched(DqlKeyed rows, DqlKeyed others, const List *properties);

/* Give the others these properties of their counterparts. */
extern char *dql_sql_copy_columns(DqlKeyed rows, DqlKeyed others, const List *properties);

#endif
