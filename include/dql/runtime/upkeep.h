/*
 * upkeep.h
 *	  Running the statements of emit/upkeep.h.
 *
 * Like a foreign key's own queries, these must see every row.  They raise 42501
 * rather than let row security hide one.  Each returns its count of rows.
 */
#ifndef DQL_RUNTIME_UPKEEP_H
#define DQL_RUNTIME_UPKEEP_H

#include "dql/emit/upkeep.h"

typedef struct DqlUpkeep
{
	const char *sql;
	Oid role;	  /* it runs as */
	List *tables; /* the oids of those it reads */
	int nargs;
	Oid *types;
} DqlUpkeep;

/*
 * From an AFTER trigger, with a kept plan.  The triggers that it sets off join the
 * queue of the statement that fired that one, and so run as the writer.
 */
extern uint64 dql_upkeep(const DqlUpkeep *upkeep, Datum *values, const char *nulls);

/* From a declaration, as the caller, on all rows committed so far whatever the isolation level. */
extern uint64 dql_upkeep_now(const char *sql, DqlKeyed rows, DqlKeyed others);

/* Raises runtime/required.  member is as in a message: property "Poll.choices". */
extern void dql_missing_value(const DqlTable *table, const char *member) pg_attribute_noreturn();

#endif
