/*
 * family.h
 *	  Types that extend each other: tables by INHERITS, and domains over domains.
 */
#ifndef DQL_FAMILY_H
#define DQL_FAMILY_H

#include "nodes/pg_list.h"

/* Each takes and gives row types or domains.  A partition is no subtype. */
extern List *dql_direct_supertypes(Oid type);
extern List *dql_direct_subtypes(Oid type);

/* The ancestors of a table, or the table itself, from which it has a column. */
extern List *dql_column_origins(Oid relid, const char *column);

/* Has the table a constraint trigger, other than a foreign key's, FROM this other one? */
extern bool dql_has_trigger_from(Oid relid, Oid other);

/* Have a table or a function dropped with a table.  A dump does not carry this over. */
extern void dql_table_attach(Oid class, Oid object, Oid owner);

#endif
