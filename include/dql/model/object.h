/*
 * object.h
 *	  What any database object has: a name, a comment, grants and dependents.
 */
#ifndef DQL_OBJECT_H
#define DQL_OBJECT_H

#include "catalog/objectaddress.h"

#include "dql/model/holder.h"
#include "dql/model/table.h"

typedef struct DqlObject
{
	ObjectAddress address; /* the objectId is InvalidOid if there is no such object */
	ObjectType type;
	const char *schema; /* NULL for a schema */
	const char *name;	/* for a member, that of its table or domain */
	const char *member; /* a column or a constraint; or NULL */
	List *argument_types;
	Oid owner;
} DqlObject;

extern DqlObject dql_schema_object(Oid schema);
extern DqlObject dql_relation_object(Oid relid);
extern DqlObject dql_type_object(Oid type);
extern DqlObject dql_function_object(Oid function);

/* type is OBJECT_COLUMN, OBJECT_TABCONSTRAINT or OBJECT_DOMCONSTRAINT. */
extern DqlObject dql_member_object(DqlObject parent, ObjectType type, const char *name);

extern DqlObject dql_index_object(const DqlTable *table, const char *name);

extern DqlObject *dql_object_copy(DqlObject object);
#define dql_object_exists(object) OidIsValid((object).address.objectId)

/* NULL if it has none. */
extern char *dql_object_comment(DqlObject object);

/* That of the table, view, type or schema that it declares, else the routine's own. */
extern char *dql_definition_comment(const DqlHolder *definition);

typedef struct DqlGrant
{
	const char *grantee; /* NULL for PUBLIC */
	AclMode rights;
	AclMode grantable;
	const char *column; /* NULL for the whole object */
} DqlGrant;

/* Those in force on a relation, with its columns, or on a function. */
extern List *dql_object_grants(DqlObject object);
extern bool dql_same_grants(const List *a, const List *b);
extern bool dql_is_public(DqlObject object);

/*
 * Something that depends on one of the objects and would not go if they were
 * dropped along with the others: its description, or NULL.  Both list DqlObjects.
 */
extern char *dql_outside_dependent(const List *objects, const List *others);

/* Does a view read itself, by way of other views? */
extern bool dql_view_is_cyclic(Oid view);

extern List *dql_foreign_tables(Oid schema); /* oids */

/* The relation or type that has this name in a schema, described; NULL if the name is free. */
extern char *dql_name_user(Oid schema, const char *name);

#endif
