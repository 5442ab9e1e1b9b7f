/*
 * change.h
 *	  What must change for an existing table or type to meet its spec.
 *
 * These raise validation/conflict where adding things would not be enough.
 */
#ifndef DQL_CHANGE_H
#define DQL_CHANGE_H

#include "dql/model/spec.h"

typedef enum DqlChangeKind
{
	DQL_CHANGE_ADD_COLUMN,	  /* column */
	DQL_CHANGE_RENAME_COLUMN, /* name, to column's */
	DQL_CHANGE_SET_NOT_NULL,  /* name */
	DQL_CHANGE_SET_DEFAULT,	  /* value, for the column name or for a domain */
	DQL_CHANGE_ADD_IDENTITY,  /* name */
	DQL_CHANGE_ADD_KEY,		  /* names */
	DQL_CHANGE_ADD_FIELD,	  /* column */
	DQL_CHANGE_ADD_LABEL	  /* name, before or after neighbor */
} DqlChangeKind;

typedef struct DqlChange
{
	DqlChangeKind kind;
	const char *name;
	const DqlColumnSpec *column;
	struct DqlExpr *value;
	List *names;
	const char *neighbor;
	bool before;
	bool only; /* it leaves the table's children alone */
} DqlChange;

/* The name under which a declared table or type is created. */
extern const char *dql_stored_name(DqlName name, bool verbatim);

/* Refuses a name that PostgreSQL cannot store as it is. */
extern void dql_check_new_name(DqlName name);
extern void dql_check_column_name(DqlName name); /* also refuses a system column's */

/* Raises validation/conflict if a relation or type has the name already. */
extern void dql_check_name_free(Oid schema, const char *name, DqlName declared);

/* Is the table of a kind, and with the parents, that the spec can adopt? */
extern void dql_check_adoptable(const DqlTable *table, const DqlTableSpec *spec);

/*
 * The existing column that a spec stands for, or NULL.  Among siblings, the
 * other specs, one that has a column's very name has first claim to it.
 */
extern DqlProperty *dql_adopted_column(const List *properties, const DqlColumnSpec *spec,
									   const List *siblings);

/* Each gives a list of DqlChange, to be made in order.  table_spec may be NULL. */
extern List *dql_column_changes(const DqlTable *table, const DqlColumnSpec *spec,
								const DqlTableSpec *table_spec);
extern List *dql_key_changes(const DqlTable *table, const DqlTableSpec *spec);
extern List *dql_type_changes(Oid type, const DqlTypeSpec *spec);

/* The properties that these names find. */
extern List *dql_named_properties(const DqlTable *table, const List *names, DqlPos pos);

/* The target's properties that the foreign key is to refer to. */
extern List *dql_referenced_properties(const DqlForeignKeySpec *spec);

/* The foreign key that serves, or NULL. */
extern DqlForeignKey *dql_adopted_foreign_key(const DqlTable *table, const DqlForeignKeySpec *spec);

#endif
