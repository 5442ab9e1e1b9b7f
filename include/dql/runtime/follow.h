/*
 * follow.h
 *	  Keeping declarations true when SQL alters their tables.
 */
#ifndef DQL_RUNTIME_FOLLOW_H
#define DQL_RUNTIME_FOLLOW_H

#include "nodes/nodes.h"

#include "dql/model/holder.h"
#include "dql/runtime/script.h"

/* What a notation is told, if its holders restate their tables.  One of the fields is set. */
struct DqlAlteration
{
	const char *column; /* it is about to be renamed to new_name */
	const char *new_name;
	Oid new_schema; /* the table is about to be moved there, with its side tables */

	/* A column has changed, and key tables have lost their copies of it, or functions may name it.
	 */
	bool outdated;
};

typedef const DqlNotation *(*DqlNotationOfFn)(DqlHolderKind kind);

/* From the event triggers, with SPI connected. */
extern void dql_follow_before(const Node *statement, DqlNotationOfFn notation_of);
extern void dql_follow_after(const Node *node, DqlNotationOfFn notation_of);

#endif
