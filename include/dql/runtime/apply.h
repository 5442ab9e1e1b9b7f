/*
 * apply.h
 *	  Changing the schema: declaring what schema/wanted.h describes, storing
 *	  definitions, and dropping them.
 *
 * Call these from an action.  Each takes effect at once, with the caller's rights;
 * under dql.plan or dql.lint, only as far as the model can tell.  A declaration creates
 * what is missing and adopts what is there, so repeating one runs no DDL at all.  What
 * is added checks the existing rows and fails as it would in SQL.
 */
#ifndef DQL_APPLY_H
#define DQL_APPLY_H

#include "dql/model/object.h"
#include "dql/runtime/ddl_lock.h"
#include "dql/schema/wanted.h"

extern DqlSchema *dql_schema_begin(void);

/* Make what has been wanted so far.  Each DqlTableSpec then has its table. */
extern void dql_declare(DqlSchema *schema);

/* Make the rest, remove what a migration no longer wants, and store the holders. */
extern void dql_schema_end(DqlSchema *schema);

/*
 * Make a view now: a side view of the declaration's table or, if it has none, its
 * subject.  Outside a migration, one that it made with another query is a conflict.
 */
extern DqlTable *dql_declare_view(DqlDeclaration *declaration, const DqlViewSpec *spec);

/* By the name rule, else created in snake_case or, if verbatim, only as spelled. */
extern Oid dql_declare_schema(DqlName name, bool verbatim, const char *comment);
extern void dql_declare_extension(const char *name);

/* The text is the whole of what this kind's notation declares in the schema, though it be nothing.
 */
extern void dql_declare_scope(DqlSchema *schema, DqlHolderKind kind, Oid namespace);

extern DqlTable *dql_store_view(DqlGroup *group, const DqlViewSpec *spec);
extern Oid dql_store_function(DqlGroup *group, const DqlFunctionSpec *spec);

/* Set aside a stored definition that has no successor of its own sort, with its view if any. */
extern void dql_retire(DqlGroup *group, const DqlHolder *definition, DqlPos pos);
extern void dql_group_finish(DqlGroup *group);

/*
 * Storing the same holder again changes nothing, and so needs no rights.  Else it
 * takes the owner of the holder or of its subject to replace or drop it.
 */
extern void dql_store_holder(const DqlHolderSpec *spec);
extern void dql_rewrite_holder(const DqlHolder *holder,
							   Oid schema);			  /* with its parts as they are */
extern void dql_drop_holder(const DqlHolder *holder); /* never its subject */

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

#endif
