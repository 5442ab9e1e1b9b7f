/*
 * follow.h
 *	  Following foreign keys and roles in the IR.
 *
 * A "scan" here is a dql_scan of the table in question or of a relative by
 * inheritance, so properties are found in it by name.
 */
#ifndef DQL_FOLLOW_H
#define DQL_FOLLOW_H

#include "dql/ir/rel.h"
#include "dql/model/role.h"

extern DqlExpr *dql_scan_ref(const DqlRel *scan, const DqlProperty *property, DqlPos pos);

/* An expression for each of the properties: of scan->table->key, say, or of a role's end. */
extern List *dql_property_refs(const DqlRel *scan, const List *properties, DqlPos pos);

/* Two lists of key values are equal, by the types' own equality wherever that is installed. */
extern DqlExpr *dql_keys_equal(const List *left, const List *right, DqlPos pos);

/* The row of scan refers to the row of target. */
extern DqlExpr *dql_key_condition(const DqlForeignKey *key, const DqlRel *scan,
								  const DqlRel *target, DqlPos pos);

/*
 * The role leads from one row to another, given their values of from.properties and
 * to.properties: an equality or, so that parallel edges multiply nothing, an EXISTS.
 */
extern DqlExpr *dql_role_holds(const DqlRole *role, const List *from, const List *to, DqlPos pos);

/* A role as a relation with a row for each edge; for edge variables, and DqlStep. */
typedef struct DqlEdges
{
	DqlRel *rel;  /* has no row with a null end */
	DqlRel *scan; /* within it, of the table whose rows are the edges */
	List *from;	  /* over rel's columns: the values of from_key, for the row an edge leaves */
	List *to;

	/* Properties that identify a row at each end.  They are the same if the ends' type is. */
	List *from_key;
	List *to_key;
} DqlEdges;

extern DqlEdges dql_role_edges(const DqlRole *role, const char *alias, DqlPos pos);

#endif
