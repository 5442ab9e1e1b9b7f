/*
 * table.h
 *	  Tables and views as the catalogs describe them.
 *
 * Each call reads the catalogs afresh into the current memory context, and
 * holds AccessShareLock on the table until the transaction ends.  Compare
 * tables by oid and properties by number, not by address.
 */
#ifndef DQL_TABLE_H
#define DQL_TABLE_H

#include "access/attnum.h"
#include "nodes/pg_list.h"

#include "dql/syntax/source.h"

typedef struct DqlProperty
{
	const char *name;
	AttrNumber number;
	Oid type;
	int32 typmod;
	Oid collation;
	bool not_null;
	bool has_default; /* its own, an identity's or its domain's */
	bool generated;
} DqlProperty;

typedef struct DqlTable
{
	Oid oid;
	Oid schema_oid;
	Oid row_type;
	const char *schema;
	const char *name;
	char kind;		  /* pg_class.relkind */
	bool inherited;	  /* has children by INHERITS, which its keys do not span */
	List *properties; /* DqlProperty, in order, without dropped columns */
	List *key;		  /* the primary key's properties, or NIL */
	List *uniques;	  /* a list of properties for each full, immediate unique index, key included */
} DqlTable;

extern DqlTable *dql_table_open(Oid relid);

/* By the name rule, in one schema or, given InvalidOid, on search_path.  NULL if absent. */
extern DqlTable *dql_table_find(Oid schema, DqlName name);

/* The same, but raises resolution/table_not_found, with the origin's code unless that is NULL. */
extern DqlTable *dql_table_get(Oid schema, DqlName name, const char *code);

extern DqlProperty *dql_property_find(const DqlTable *table, DqlName name);
extern DqlProperty *dql_property_get(const DqlTable *table, DqlName name, const char *code);

/* By the name rule; InvalidOid if absent. */
extern Oid dql_schema_find(DqlName name);

/* By the name rule, a user's type before pg_catalog's; InvalidOid if absent. */
extern Oid dql_type_find(Oid schema, DqlName name);

/* The spelling under which routines of this name exist, or NULL. */
extern const char *dql_routine_find(Oid schema, DqlName name);

/* The names of the routines in a schema or on search_path, for a hint. */
extern List *dql_routine_names(Oid schema);

#endif
