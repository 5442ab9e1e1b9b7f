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
#include "catalog/pg_type_d.h"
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
	bool own_default; /* an expression of its own, or an identity */
	bool generated;
	bool identity;
	bool indexed; /* it leads a B-tree index over all rows */
} DqlProperty;

typedef struct DqlTable
{
	Oid oid;
	Oid schema_oid;
	Oid row_type;
	Oid owner;
	const char *schema;
	const char *name;
	char kind;		   /* pg_class.relkind */
	bool inherited;	   /* has children by INHERITS, which its keys do not span */
	bool row_security; /* enabled, whether or not it binds this role */
	List *properties;  /* DqlProperty, in order, without dropped columns */
	List *key;		   /* the primary key's properties, or NIL */
	List *uniques; /* a list of properties for each full, immediate unique index, key included */

	/* Of a rule that lasts only for its text, which has no oid and no schema; else NULL. */
	struct DqlCte *rows;
} DqlTable;

/* Ends the name of a key table, which holds the keys of a type and all its subtypes. */
#define DQL_KEY_TABLE_SUFFIX "__keys__"
#define DQL_KEY_TRIGGER_PREFIX "Keys" /* starts the names of the triggers that keep one */

extern DqlTable *dql_table_open(Oid relid);
extern DqlTable *dql_table_try_open(Oid relid); /* NULL if it has been dropped */

/* The table or view whose rows have this type, or NULL. */
extern DqlTable *dql_table_of_type(Oid type);

/*
 * By the name rule, in one schema or, given InvalidOid, on search_path.  NULL if
 * absent.  Like every search here, it raises 42501 for a schema that the role may
 * not use.  Key tables are never found.
 */
extern DqlTable *dql_table_find(Oid schema, DqlName name);

/* The same, but raises resolution/table_not_found, with the origin's code unless that is NULL. */
extern DqlTable *dql_table_get(Oid schema, DqlName name, const char *code);

/* Under exactly this name, key tables included; NULL if absent. */
extern DqlTable *dql_table_named(Oid schema, const char *name);

/* The names of the tables in a schema or on search_path, for a hint. */
extern List *dql_table_names(Oid schema);

/* The oids of the tables in all schemas that the role may use, but the system's and ours. */
extern List *dql_user_tables(void);

/* Raises 42501 unless the role may read the table, or these columns of it (given none, any). */
extern void dql_table_check_read(const DqlTable *table, const List *properties);

/* Is the table this other one, or does it inherit from it, or is it a partition of it? */
extern bool dql_table_is_a(const DqlTable *table, const DqlTable *other);

extern List *dql_parent_oids(Oid relid);
extern List *dql_lineage(Oid relid); /* its oid, then those of all its ancestors */
extern List *dql_table_parents(const DqlTable *table); /* the direct ones, in order */

extern Oid dql_key_table_oid(Oid relid);  /* InvalidOid if it has none */
extern Oid dql_key_table_type(Oid relid); /* the table it holds the keys of, or InvalidOid */

/* Do these properties, or some of them, make up one of table->uniques? */
extern bool dql_properties_unique(const DqlTable *table, const List *properties);

/* Under exactly this name or number; NULL if absent. */
extern DqlProperty *dql_property_named(const DqlTable *table, const char *name);
extern DqlProperty *dql_property_numbered(const DqlTable *table, AttrNumber number);

extern List *dql_property_names(const List *properties);
extern char *dql_name_list(const List *names); /* with commas, for a message */

/* The same names in the same order, so it holds between a table and its subtype too. */
extern bool dql_properties_same(const List *a, const List *b);

extern int dql_property_position(const List *properties, const char *name); /* or -1 */
extern bool dql_properties_include(const List *properties, const DqlProperty *property);
extern bool dql_properties_cover(const List *properties, const List *others); /* include all */

/* By the name rule.  The second raises resolution/column_not_found. */
extern DqlProperty *dql_property_find(const DqlTable *table, DqlName name);
extern DqlProperty *dql_property_get(const DqlTable *table, DqlName name, const char *code);

/* By the name rule; InvalidOid if absent. */
extern Oid dql_schema_find(DqlName name);

/* Raises 42501 unless the role may use the schema.  InvalidOid passes. */
extern void dql_schema_check_use(Oid schema);
extern bool dql_schema_usable(Oid schema);

/* The schema itself or, given InvalidOid, the one in which new objects go. */
extern Oid dql_creation_schema(Oid schema);

/* By the name rule, a user's type before pg_catalog's; InvalidOid if absent. */
extern Oid dql_type_find(Oid schema, DqlName name);

/* The same, but never pg_catalog's. */
extern Oid dql_user_type_find(Oid schema, DqlName name);

/* The names of the users' types in a schema or on search_path, for a hint. */
extern List *dql_type_names(Oid schema);

typedef struct DqlTypeHome
{
	Oid schema;
	Oid owner;
	const char *name;
} DqlTypeHome;

extern DqlTypeHome dql_type_home(Oid type);

/* The schema of the = for two values of one type, if search_path would miss it; else NULL. */
extern const char *dql_equality_schema(Oid left, Oid right);

static inline bool
dql_is_integer(Oid type)
{
	return type == INT2OID || type == INT4OID || type == INT8OID;
}

static inline bool
dql_is_json(Oid type)
{
	return type == JSONOID || type == JSONBOID;
}

/* Has the type a default ordering, or a default equality? */
extern bool dql_is_sortable(Oid type);
extern bool dql_is_groupable(Oid type);

/* Can two equal values be written differently, as with citext or numeric? */
extern bool dql_has_equal_variants(Oid type);

/* The type that a domain is directly over. */
extern Oid dql_domain_base(Oid domain, int32 *typmod);

/* An enum's labels, in order. */
extern List *dql_enum_labels(Oid type);

/* A composite type's fields, as DqlProperty. */
extern List *dql_type_fields(Oid type);

/* A type of an installed extension, wherever that was put; InvalidOid if absent. */
extern Oid dql_extension_type(const char *extension, const char *name);
extern Oid dql_extension_schema(const char *extension); /* InvalidOid if it is not installed */

/* The spelling under which routines of this name exist, or NULL. */
extern const char *dql_routine_find(Oid schema, DqlName name);

/* The names of the routines in a schema or on search_path, for a hint. */
extern List *dql_routine_names(Oid schema);

#endif
