/*
 * search.h
 *	  Searching a catalog by the name rule; for the model's own use.
 */
#ifndef DQL_SEARCH_H
#define DQL_SEARCH_H

#include "access/htup.h"
#include "nodes/pg_list.h"

#include "dql/syntax/source.h"

/* A catalog whose first column is an oid, with an index that starts with the name. */
typedef struct DqlCatalog
{
	const char *what;
	Oid relation;
	Oid name_index;
	int name_column;
	int schema_column;				/* 0 if its objects are in no schema */
	bool (*accepts)(HeapTuple row); /* NULL for every row */
} DqlCatalog;

typedef struct DqlEntry
{
	Oid oid;
	Oid schema;
	const char *name;
} DqlEntry;

/* The one schema or, given InvalidOid, those on search_path. */
extern List *dql_search_schemas(Oid schema);
extern List *dql_routine_schemas(Oid schema);

/*
 * "SET search_path = app, pg_temp" is how a SECURITY DEFINER function keeps its
 * caller's temporary objects out.  Coming last does not do that here, where a
 * better spelling wins from any schema.  So the name rule then passes over those
 * of another role.
 */
extern bool dql_is_demoted_temp(Oid schema);
extern bool dql_is_passed_over(Oid schema, Oid owner);

/*
 * The entries whose names start with prefix, in name order.  Of several with one
 * name, only the one in the earliest of the schemas is listed.
 */
extern List *dql_search_prefix(const DqlCatalog *catalog, const List *schemas, const char *prefix);
extern List *dql_search_names(const DqlCatalog *catalog, const List *schemas);

/* The entry that the name rule picks, or NULL.  Callers try the exact name in a cache first. */
extern DqlEntry *dql_search(const DqlCatalog *catalog, const List *schemas, DqlName name);

/* The rows of pg_depend that refer to an object. */
extern List *dql_dependencies_on(Oid class, Oid object);

/* The oids of the objects in one catalog that depend on an object, each once. */
extern List *dql_dependents(Oid class, Oid object, Oid dependent_class);

#endif
