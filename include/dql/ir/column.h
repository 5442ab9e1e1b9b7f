/*
 * column.h
 *	  The IR's columns.  A column's identity is its address; its name only labels output.
 *
 * Expressions that read a column have copied its type, and proofs rest on its
 * not_null, so only the functions here make or change one.
 */
#ifndef DQL_COLUMN_H
#define DQL_COLUMN_H

#include "dql/model/table.h"

typedef struct DqlExpr DqlExpr;

typedef enum DqlColumnKind
{
	DQL_COLUMN_STORED,	 /* a scan reads it from property */
	DQL_COLUMN_COMPUTED, /* a project, group or write computes it from expr */
	DQL_COLUMN_SUPPLIED, /* VALUES, a function, a set operation or a WITH query gives it */

	/* No value: it stands among the outer columns of whatever reads a recursion's last rows. */
	DQL_COLUMN_WORKING_TABLE
} DqlColumnKind;

typedef struct DqlColumn
{
	const DqlColumnKind kind;
	const char *const name;
	const Oid type;
	const int32 typmod;
	DqlExpr *const expr;			   /* NULL unless it is computed */
	const DqlProperty *const property; /* NULL unless it is stored */
	const bool not_null;			   /* unless an outer join has padded it since */
} DqlColumn;

/* A new column, for one project, group or write to compute. */
extern DqlColumn *dql_column(const char *name, DqlExpr *expr);
extern List *dql_add_columns(List *columns, const char *name, const List *exprs); /* one for each */

/* Another way to compute the same value, for a column that no relation has yet. */
extern void dql_redefine_column(DqlColumn *column, DqlExpr *expr);

/* A new column that is supplied, and may be null: of a function's record, for one. */
extern DqlColumn *dql_typed_column(const char *name, Oid type, int32 typmod);

/* The column that it is a mere renaming of, or else itself. */
extern DqlColumn *dql_column_origin(DqlColumn *column);

/* Is it a string or null, bare or bound, which is text only because it met no other type? */
extern bool dql_is_untyped(const DqlColumn *column);

/* For the constructors of relations. */
extern DqlColumn *dql_stored_column(const DqlProperty *property, bool not_null);
extern DqlColumn *dql_supplied_column(const char *name, Oid type, int32 typmod, bool not_null);
extern DqlColumn *dql_working_table_column(const char *name);
extern void dql_set_column_not_null(DqlColumn *column, bool not_null); /* of a computed one */

#endif
