/*
 * upkeep.h
 *	  Running the statements of emit/upkeep.h.
 *
 * Like a foreign key's own queries, these must see every row.  They raise 42501
 * rather than let row security hide one.  Each returns its count of rows.
 */
#ifndef DQL_RUNTIME_UPKEEP_H
#define DQL_RUNTIME_UPKEEP_H

#include "nodes/parsenodes.h"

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
 * A trigger's statement on the rows with one value in a column, $1.  It runs as
 * their table's owner.
 */
extern DqlUpkeep dql_upkeep_keyed(const char *sql, DqlKeyed rows, Oid type);

/* Raises 42501 if the owner of a value's type could run code as the owner of the table it meets. */
extern void dql_upkeep_check_value(DqlKeyed rows, Oid type);

/* Raises 42501 unless a table's owner has this right on every row of another. */
extern void dql_upkeep_check_right(const DqlTable *table, const DqlTable *other, AclMode right);

/*
 * From an AFTER trigger, with a kept plan.  The triggers that it sets off join the
 * queue of the statement that fired that one, and so run as the writer.
 */
extern uint64 dql_upkeep(const DqlUpkeep *upkeep, Datum *values, const char *nulls);

/* From a TRUNCATE trigger, as the rows' owner.  It fires those triggers itself. */
extern uint64 dql_upkeep_truncated(const char *sql, DqlKeyed rows, DqlKeyed others);

/* From a declaration, as the caller, on the latest rows. */
extern uint64 dql_upkeep_now(const char *sql, DqlKeyed rows, DqlKeyed others);

/* The value of an expression that reads nothing, as a constant. */
extern DqlExpr *dql_evaluate(DqlExpr *expr);

/* Raises runtime/required.  member is as in a message: property "Poll.choices". */
extern void dql_missing_value(const DqlTable *table, const char *member) pg_attribute_noreturn();

#endif
