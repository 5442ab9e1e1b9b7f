/*
 * trigger_query.h
 *	  Running the statements of emit/keyed_rows.h.
 *
 * Like a foreign key's own queries, these must see every row.  They raise 42501
 * rather than let row security hide one.  Each returns its count of rows.
 */
#ifndef DQL_TRIGGER_QUERY_H
#define DQL_TRIGGER_QUERY_H

#include "nodes/parsenodes.h"

#include "dql/emit/keyed_rows.h"

typedef struct DqlTriggerQuery
{
	const char *sql;
	Oid role;	  /* it runs as */
	List *tables; /* the oids of those it reads */
	int nargs;
	Oid *types;
	bool latest; /* it sees all committed rows, whatever the isolation level */
} DqlTriggerQuery;

/*
 * A trigger's statement on the rows with one value in a column, $1.  It runs as
 * their table's owner.
 */
extern DqlTriggerQuery dql_keyed_query(const char *sql, DqlKeyed rows, Oid type);

/* Raises 42501 if the owner of a value's type could run code as the owner of the table it meets. */
extern void dql_check_value_owner(DqlKeyed rows, Oid type);

/* Raises 42501 unless a table's owner has this right on every row of another. */
extern void dql_check_owner_right(const DqlTable *table, const DqlTable *other, AclMode right);

/*
 * From an AFTER trigger, with a kept plan.  The triggers that it sets off join the
 * queue of the statement that fired that one, and so run as the writer.
 */
extern uint64 dql_run_trigger_query(const DqlTriggerQuery *query, Datum *values, const char *nulls);

/* From a TRUNCATE trigger, as the rows' owner.  It fires those triggers itself. */
extern uint64 dql_run_after_truncate(const char *sql, DqlKeyed rows, DqlKeyed others);

/* From a declaration, as the caller, on the latest rows. */
extern uint64 dql_run_on_latest_rows(const char *sql, DqlKeyed rows, DqlKeyed others);

/* Raises runtime/required.  member is as in a message: property "Poll.choices". */
extern void dql_missing_value(const DqlTable *table, const char *member) pg_attribute_noreturn();

#endif
