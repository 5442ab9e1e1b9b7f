/*
 * apply.h
 *	  Changing the schema: declaring what model/spec.h describes, storing
 *	  definitions, and dropping them.
 *
 * Call these from an action.  Each takes effect at once, with the caller's
 * rights.  A declaration creates what is missing and adopts what is there, so
 * repeating one runs no DDL at all; a difference that cannot be made up by adding
 * something is validation/conflict.  What is added checks the existing rows and
 * fails as it would in SQL.
 *
 * Tables that refer to each other take two passes: dql_declare_table for each,
 * then their foreign keys, checks, indexes and holders.
 */
#ifndef DQL_APPLY_H
#define DQL_APPLY_H

#include "dql/model/object.h"
#include "dql/model/spec.h"
#include "dql/runtime/ddl_lock.h"

/* By the name rule, else created in snake_case or, if verbatim, only as spelled. */
extern Oid dql_declare_schema(DqlName name, bool verbatim, const char *comment);

/* Returns the table as it then is.  created may be NULL. */
extern DqlTable *dql_declare_table(const DqlTableSpec *spec, bool *created);

/* One more column; returns the table as it then is. */
extern DqlTable *dql_declare_column(const DqlTable *table, const DqlColumnSpec *spec);

/*
 * These read the table afresh, so an older DqlTable will do.  Column names follow
 * the name rule.  Each returns what it made or adopted, a check or index by name.
 */
extern DqlForeignKey *dql_declare_foreign_key(const DqlTable *table, const DqlForeignKeySpec *spec);
extern const char *dql_declare_check(const DqlTable *table, const DqlCheckSpec *spec);
extern const char *dql_declare_index(const DqlTable *table, const DqlIndexSpec *spec);

extern Oid dql_declare_type(const DqlTypeSpec *spec);
extern const char *dql_declare_domain_check(Oid domain, const DqlCheckSpec *spec);

/* For a subtype that overrides its parent's.  Its own subtypes keep theirs. */
extern void dql_set_default(const DqlTable *table, const char *column, struct DqlExpr *value);

/*
 * Definitions that are stored together, and may use each other: store each after
 * those it uses.  A view or function that cannot be replaced in place is set
 * aside, and its successor takes its name, owner and grants.  dql_group_finish
 * then drops what was set aside, and raises validation/in_use if anything still
 * depends on it.  Start with a zeroed group; pass NULL for a definition alone.
 */
typedef struct DqlGroup
{
	List *retired;
} DqlGroup;

extern DqlTable *dql_store_view(DqlGroup *group, const DqlViewSpec *spec);
extern Oid dql_store_function(DqlGroup *group, const DqlFunctionSpec *spec);

/* Set aside a stored definition that has no successor of its own sort, with its view if any. */
extern void dql_retire(DqlGroup *group, const DqlHolder *definition, DqlPos pos);
extern void dql_group_finish(DqlGroup *group);

/*
 * Storing the same holder again changes nothing, and so needs no rights.  Else it
 * takes the owner of the holder or of its subject to replace or drop it.
 */
extern DqlHolder *dql_store_holder(const DqlHolderSpec *spec);
extern void dql_drop_holder(const DqlHolder *holder); /* never its subject */

/* By exact name.  Each does nothing if there is none. */
extern void dql_drop_constraint(const DqlTable *table, const char *name);
extern void dql_drop_domain_constraint(Oid domain, const char *name);
extern void dql_drop_index(const DqlTable *table, const char *name);

extern void dql_import_foreign_schema(Oid schema, const char *server, const char *remote);

/*
 * Drop a schema with its definitions and foreign tables.  Anything else in it, or
 * depending on those, is validation/in_use.
 */
extern void dql_drop_schema(Oid schema, DqlPos pos);

/* DqlObjects that nothing else depends on, in an order that works. */
extern void dql_drop_objects(const List *objects);

/* NULL leaves the comment alone, and an empty one removes it. */
extern void dql_apply_comment(DqlObject object, const char *comment);

/* Run one statement written in src/emit, with no notices and no caret into its text. */
extern void dql_apply_sql(const char *sql);

#endif
