/*
 * ddl.h
 *	  Specs and changes to SQL.  Each function writes one statement.
 *
 * Names are exact here: the name rule has been applied already.
 */
#ifndef DQL_DDL_H
#define DQL_DDL_H

#include "lib/stringinfo.h"

#include "dql/model/change.h"
#include "dql/model/object.h"

/* Tables and types */
extern char *dql_ddl_create_table(const char *schema, const char *name, const DqlTableSpec *spec);
extern char *dql_ddl_create_type(const char *schema, const char *name, const DqlTypeSpec *spec,
								 const char *sequence);
extern char *dql_ddl_create_sequence(const char *schema, const char *name);
extern char *dql_ddl_change(DqlObject object, const DqlChange *change);

/* Move a new identity's sequence past the values that its column holds. */
extern char *dql_ddl_advance_identity(DqlObject table, const char *column);

/* target is spec's or, if deferrable, its key table. */
extern char *dql_ddl_add_foreign_key(DqlObject table, const List *columns, DqlObject target,
									 const List *referenced, const DqlForeignKeySpec *spec,
									 bool deferrable);
extern char *dql_ddl_add_check(DqlObject object, const DqlCheckSpec *spec);

/* An index's keys, from its expressions or else from these columns, for the next. */
extern List *dql_ddl_index_keys(const DqlIndexSpec *spec, const List *columns);
extern char *dql_ddl_create_index(DqlObject table, const DqlIndexSpec *spec, const List *keys);

/* Definitions */
extern char *dql_ddl_create_view(const char *schema, const char *name, const DqlViewSpec *spec);
extern char *dql_ddl_refresh(DqlObject view);
extern char *dql_ddl_create_function(const char *schema, const DqlFunctionSpec *spec);

/* Any object */
extern char *dql_ddl_create_schema(const char *name);
extern char *dql_ddl_import(const char *schema, const char *server, const char *remote);
extern char *dql_ddl_comment(DqlObject object, const char *comment);
extern char *dql_ddl_rename(DqlObject object, const char *name);
extern char *dql_ddl_set_schema(DqlObject object, const char *schema);
extern char *dql_ddl_set_owner(DqlObject object, const char *owner);
extern char *dql_ddl_grant(DqlObject object, const DqlGrant *grant, bool grantable);
extern char *dql_ddl_revoke_all(DqlObject object, const char *grantee);
extern char *dql_ddl_drop(DqlObject object);

/* Start a statement with a verb, the object's kind and its name: ALTER TABLE s.t */
extern StringInfo dql_ddl_start(const char *verb, DqlObject object);

#endif
