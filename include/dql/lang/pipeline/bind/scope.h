/*
 * scope.h
 *	  The columns that a text can name at some point, and finding them.
 */
#ifndef DQL_PIPELINE_SCOPE_H
#define DQL_PIPELINE_SCOPE_H

#include "dql/ir/rel.h"
#include "dql/lang/pipeline/parse/tree.h"
#include "dql/syntax/diagnostic.h"
#include "dql/syntax/names.h"

/* The qualifier of what has come out of a pipe. */
#define PL_PIPED "_"

/* A copy of a struct, in the current memory context. */
#define pl_copy(type, value) ((type *) memcpy(palloc(sizeof(type)), value, sizeof(type)))

/* A column in scope.  Fields are shared, so one is copied before it is changed. */
typedef struct PlField
{
	const char *name;		/* NULL while an item has none yet */
	List *qualifiers;		/* the names before its dot; several after a union */
	const char *table_name; /* in t(...) as x, a qualifier of last resort */
	List *origins;	/* PlOrigin: the columns of tables that it is; several once USING merges them */
	DqlExpr *value; /* over the columns of the relation's IR */
	DqlPos pos;		/* where it got its name */
	bool named;		/* by "as", in the step at hand */
	bool untyped;	/* text only because its strings and nulls met no other type */

	const struct PlChoices *choices; /* the values that a filter has listed for it, for a pivot */
	List *members;			 /* the fields of its elements, if it is a tree group of records */
	const DqlTable *view;	 /* the view it is read from, whose source may tell those members */
	const char *view_column; /* its name there */

	const DqlProperty *property; /* of the table that is marked for writing */
	bool covered;				 /* a cover has given it a new value */
	bool verdict;				 /* a view has given it */
} PlField;

/* The fields of one relation, and of those around it. */
typedef struct PlRow
{
	List *fields;			   /* PlField */
	const struct PlRow *outer; /* NULL outside any subquery */
} PlRow;

extern PlField *dql_pl_field(const char *name, DqlExpr *value);
extern PlField *dql_pl_copy_field(const PlField *field);
extern List *dql_pl_values(const List *fields);
extern List *dql_pl_qualify(const List *fields, const List *qualifiers);
extern List *dql_pl_replace_field(const List *fields, const PlField *old, PlField *new);
extern List *dql_pl_unique(List *fields);
extern List *dql_pl_with_qualifier(const List *fields, const char *qualifier);
extern PlField *dql_pl_find_field(const List *fields, const DqlAst *column);
extern PlField *dql_pl_get_field(const List *fields, const DqlAst *column);
extern PlField *dql_pl_find_in_scope(const PlRow *row, const DqlAst *column);
extern PlField *dql_pl_named_field(const List *fields, const char *name, DqlPos pos); /* or NULL */
extern List *dql_pl_pick(const List *fields, const DqlAst *pick, bool may_be_empty);
extern void dql_pl_no_column(const PlRow *row, const DqlAst *column) pg_attribute_noreturn();

#endif
