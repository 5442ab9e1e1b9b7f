/*
 * manifest.h
 *	  What a declaration has made: the list of parts at the end of its holder.
 *
 * The catalogs do not say who made a column or a check.  A migration removes only
 * what is listed here, so whatever SQL or another notation made stays.
 */
#ifndef DQL_MANIFEST_H
#define DQL_MANIFEST_H

#include "lib/stringinfo.h"

#include "dql/model/holder.h"
#include "dql/model/table.h"

/* In an order in which they can be dropped. */
typedef enum DqlPartKind
{
	DQL_PART_TRIGGER,
	DQL_PART_POLICY,
	DQL_PART_ROW_SECURITY,
	DQL_PART_FOREIGN_KEY,
	DQL_PART_UNIQUE,
	DQL_PART_INDEX,
	DQL_PART_CHECK,
	DQL_PART_KEY,
	DQL_PART_NOT_NULL, /* these four are named after a column, or else are the type's */
	DQL_PART_DEFAULT,
	DQL_PART_COMMENT,
	DQL_PART_SETTING,  /* no object: a fact about a column, with another column as its message */
	DQL_PART_FUNCTION, /* its key is its argument types */
	DQL_PART_TABLE,	   /* a table or view or, with no table named, the holder's subject */
	DQL_PART_COLUMN,
	DQL_PART_MANIFEST /* says that the list is whole, which those of version 0.1.0 are not */
} DqlPartKind;

/* A string that does not apply is empty. */
typedef struct DqlPart
{
	DqlPartKind kind;
	const char *table; /* a side table; empty for the subject itself */
	const char *name;
	const char *key; /* what it stands for, in the notation's words */
	const char *message;
	const char *detail;
	bool adopted; /* it was there already, and is never dropped */

	/* Not stored: */
	Oid holder;	 /* that lists it */
	bool wanted; /* the declaration being made asks for it */
} DqlPart;

/* Cuts the DqlParts off the end of a holder's body. */
extern List *dql_manifest_read(char *body);
extern void dql_manifest_write(StringInfo out, const List *parts);

/* Those of a holder's parts that SQL has not dropped. */
extern List *dql_live_parts(const DqlHolder *holder);

/* The first that fits, or NULL.  A NULL name or key fits any. */
extern DqlPart *dql_find_part(const List *parts, DqlPartKind kind, const char *table,
							  const char *name, const char *key);

/* The holders that declare a type.  Anyone can write one, so a stranger's does not count. */
extern List *dql_declarations_of(Oid subject);
extern bool dql_is_trusted_declaration(const DqlHolder *holder);

/* The parts that are on this table, whether it is a type's own or one that serves it. */
extern List *dql_parts_on(Oid relid);

#endif
