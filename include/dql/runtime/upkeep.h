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
#include "dql/ir/expr.h"

typedef struct DqlUpkeep
{
	const char *sql;
	Oid role;	  /* it runs as */
	List *tables; /* the oids of those it reads */
	int nargs;
	Oid *types;
	bool latest; /* it sees all committed rows, whatever the isolation level */
} DqlUpkeep;

/*
 * From an AFTER trigger, with a kept plan.  The triggers that it sets off join the
 * queue of the statement that fired that one, and so run as the writer.
 */
extern uint64 dql_upkeep(const DqlUpkeep *upkeep, Datum *values, const char *nulls);

/* The same from a TRUNCATE trigger, with no parameters.  It fires those triggers itself. */
extern uint64 dql_upkeep_truncated(const DqlUpkeep *upkeep);

/* From a declaration, as the caller, on the latest rows. */
extern uint64 dql_upkeep_now(const char *sql, DqlKeyed rows, DqlKeyed others);

/* The value of an expression that reads nothing, as a constant. */
extern DqlExpr *dql_evaluate(DqlExpr *expr);

/* Raises runtime/required.  member is as in a message: property "Poll.choices". */
extern void dql_missing_value(const DqlTable *table, const char *member) pg_attribute_noreturn();

#endif
