/*
 * ddl.h
 *	  Steps and definitions to SQL.  Each function writes one statement.
 *
 * Names are exact here: the name rule has been applied already.
 */
#ifndef DQL_DDL_H
#define DQL_DDL_H

#include "lib/stringinfo.h"

#include "dql/schema/step.h"

/* NULL for a step that changes only a holder. */
extern const char *dql_ddl_step(const DqlDdlStep *step);

/*
 * Queries that look for the row on which a step has failed.  The first gives a row's key
 * as text, and a test that is true, or raises an error, if the row is at fault; it is NULL
 * if there is no such test.  column is the one that has a domain.  The second skips rows.
 */
extern const char *dql_sql_test_rows(const DqlDdlStep *step, const DqlTable *table,
									 const char *column);
extern const char *dql_sql_key_at(const DqlTable *table, uint64 offset);

extern char *dql_ddl_create_schema(const char *name);
extern char *dql_ddl_import(const char *schema, const char *server, const char *remote);
extern char *dql_ddl_refresh(DqlObject view);
extern char *dql_ddl_set_schema(DqlObject object, const char *schema);
extern char *dql_ddl_create_function(const char *schema, const DqlFunctionSpec *spec);

/* A query with these DqlColumns, and no rows. */
extern char *dql_sql_no_rows(const List *columns);

/* For emit's own files: */
extern StringInfo dql_ddl_start(const char *verb, DqlObject object); /* ALTER TABLE s.t */
extern StringInfo dql_ddl_start_alter(const DqlDdlStep *step);		 /* of a member's owner */
extern void dql_ddl_write_list(StringInfo out, const List *items,
							   void (*write)(StringInfo out, const char *item));
extern const char *dql_ddl_table_step(const DqlDdlStep *step);
extern const char *dql_ddl_create_trigger(const DqlDdlStep *step);
extern const char *dql_sql_row_step(const DqlDdlStep *step);

#endif
