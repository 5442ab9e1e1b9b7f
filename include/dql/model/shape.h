/*
 * shape.h
 *	  What a table's checks and indexes say about one of its columns.
 */
#ifndef DQL_SHAPE_H
#define DQL_SHAPE_H

#include "dql/model/table.h"

/*
 * The strings that a check "column IN (...)" allows, or NIL if there is none.
 * constraint, unless NULL, receives the check's name.
 */
extern List *dql_checked_labels(const DqlTable *table, const DqlProperty *property,
								const char **constraint);

/* The n of a check "cardinality(column) = n", or 0. */
extern int dql_checked_length(const DqlTable *table, const DqlProperty *property);

/* Does a full index start with the column: a B-tree or hash, or else one of this operator class? */
extern bool dql_is_indexed(const DqlTable *table, const DqlProperty *property, const char *opclass);

/* One of pg_catalog's text search configurations. */
extern Oid dql_text_config(const char *name);

/* Does an index have the key to_tsvector('english', column)? */
extern bool dql_has_tsvector_index(Oid table, AttrNumber column);

#endif
