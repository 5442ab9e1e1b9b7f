/*
 * key.h
 *	  Foreign keys.
 */
#ifndef DQL_KEY_H
#define DQL_KEY_H

#include "dql/model/table.h"

typedef struct DqlForeignKey
{
	const char *name; /* the constraint's */
	DqlTable *table;
	List *properties;
	DqlTable *target;	/* never a key table, but the type that it stands for */
	List *referenced;	/* target's properties, in step with properties */
	bool via_key_table; /* it really refers to target's key table */
	char on_delete;		/* FKCONSTR_ACTION_CASCADE and so on */
	bool deferred;		/* INITIALLY DEFERRED */
	bool strict;		/* validated, and never deferred */
} DqlForeignKey;

/*
 * A table's own foreign keys, by the position of their first column.  Of two on
 * the same columns, to a type and to its subtype, only the narrower is listed.
 */
extern List *dql_foreign_keys(const DqlTable *table);

/* The same, with those too. */
extern List *dql_all_foreign_keys(const DqlTable *table);

/* The one on just this column, or NULL. */
extern DqlForeignKey *dql_foreign_key_on(const DqlTable *table, const DqlProperty *property);

/* Those that refer to a table or to one of its ancestors, from any schema. */
extern List *dql_referencing_keys(const DqlTable *table);

/* Does a value with no null in it always name just one row that the role can see? */
extern bool dql_key_guarantees_row(const DqlForeignKey *key);

/* The names in a foreign key, which can be read without locking its tables. */
typedef struct DqlKeySketch
{
	Oid table;
	const char *table_name;
	List *columns;
	const char *target_name;
} DqlKeySketch;

/* As dql_referencing_keys or, given NULL, all the foreign keys in the database. */
extern List *dql_key_sketches(const DqlTable *target);

#endif
