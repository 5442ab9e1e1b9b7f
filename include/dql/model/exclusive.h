/*
 * exclusive.h
 *	  The declared messages of unique indexes.
 */
#ifndef DQL_EXCLUSIVE_H
#define DQL_EXCLUSIVE_H

#include "nodes/pg_list.h"

typedef struct DqlExclusive
{
	const char *schema;
	const char *index;
	const char *table; /* the one written to, even if the index is on a key table */
	const char *message;
	const char *detail; /* what follows the identifier */
	const char *column; /* NULL if it is on several */
} DqlExclusive;

/* The DqlExclusives that a write to this table can breach; usually NIL. */
extern List *dql_exclusives_for(Oid relid);

/*
 * If a caught error is a breach of one of them, raise runtime/constraint with its
 * message; else return.  Reads no catalog, so it is safe after a failure.
 */
extern void dql_rethrow_exclusive(const List *exclusives, const ErrorData *error);
extern void dql_raise_exclusive(const DqlExclusive *exclusive) pg_attribute_noreturn();

#endif
