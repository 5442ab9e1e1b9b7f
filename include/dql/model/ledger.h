/*
 * ledger.h
 *	  Which of PostgreSQL's objects stand for what in a type's declaration.
 *
 * The names of checks and indexes are cut and numbered, so they cannot be worked
 * out again.  A type's holder therefore ends in a comment line for each.
 */
#ifndef DQL_LEDGER_H
#define DQL_LEDGER_H

#include "lib/stringinfo.h"

#include "dql/model/table.h"

typedef enum DqlPartKind
{
	DQL_PART_TABLE, /* the declaration made the table, rather than adopting it */
	DQL_PART_CHECK,
	DQL_PART_UNIQUE,
	DQL_PART_INDEX,
	DQL_PART_FOREIGN_KEY,
	DQL_PART_TRIGGER
} DqlPartKind;

/* A string that does not apply is empty. */
typedef struct DqlPart
{
	DqlPartKind kind;
	bool adopted;	   /* it was there already, and is never dropped */
	const char *table; /* a key table or a multi pointer's; empty for the type itself */
	const char *name;
	const char *key; /* what it stands for */
	const char *message;
	const char *detail;
} DqlPart;

/* The DqlParts at the end of a holder's source. */
extern List *dql_ledger_read(const char *source);
extern void dql_ledger_write(StringInfo out, const List *parts);

/* Those of the parts of a row type or a domain that SQL has not dropped. */
extern List *dql_ledger_live(Oid type, const List *parts);

/* The parts that are on this table, whether it is a type's own or one that serves it. */
extern List *dql_parts_on(Oid relid);

#endif
