/*
 * side.h
 *	  Members whose values are in a side table or view, not in their type's row.
 *
 * The member m of the table t is kept in "t__m", with a row for each value:
 * "source" has the object's key and "target" the value.  Only a declaration says
 * that such a relation is a member, and what a view's target is the key of, so the
 * notation that declares them registers a reader.
 */
#ifndef DQL_SIDE_H
#define DQL_SIDE_H

#include "dql/model/table.h"

#define DQL_SIDE_SEPARATOR "__"
#define DQL_SIDE_SOURCE "source"
#define DQL_SIDE_TARGET "target"

typedef struct DqlSideMember
{
	const char *name;
	bool many;	/* an object may have several values */
	Oid target; /* the table of the objects that it leads to; InvalidOid for scalars */

	/* Set when it is found: */
	DqlTable *owner; /* the type that declares it, which has a key of one column */
	DqlTable *side;
} DqlSideMember;

/* The DqlSideMembers that a table's own declaration may have.  It must take no lock. */
typedef List *(*DqlSideReader)(const DqlTable *table);

extern void dql_register_side_reader(DqlSideReader reader);

/* By the name rule, among the table's own and those that it inherits; NULL if absent. */
extern DqlSideMember *dql_side_member_find(const DqlTable *table, DqlName name);

/* All that the name could mean or, given NULL, all of them. */
extern List *dql_side_members(const DqlTable *table, const char *name);

/* Those of this name, of every table on search_path. */
extern List *dql_side_members_named(DqlName name);

#endif
