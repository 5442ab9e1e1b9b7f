/*
 * write.h
 *	  The one builder of inserts, upserts, updates and deletes.
 *
 * A notation opens the target, fills in a DqlWrite, and has it built.  The result
 * is one SQL statement, whose text does not depend on the values bound to it.
 */
#ifndef DQL_SEMA_WRITE_H
#define DQL_SEMA_WRITE_H

#include "dql/ir/rel.h"

/* What an insert does with a row that clashes with one in the table. */
typedef enum DqlOnClash
{
	DQL_CLASH_FAIL,
	DQL_CLASH_SKIP,	  /* the row is neither counted nor returned */
	DQL_CLASH_UPDATE, /* sets the written columns, and keeps the others */

	/*
	 * Sets all but the key: what is not written gets its default, unless that is
	 * drawn from a sequence.  If this leaves nothing to set, the row is skipped.
	 */
	DQL_CLASH_REPLACE
} DqlOnClash;

/* A value for a column. */
typedef struct DqlWritten
{
	const DqlProperty *property;

	/*
	 * Reads the write's rows.  Under DQL_CLASH_UPDATE it may read the target too,
	 * which is the existing row, or all nulls if there is none.
	 */
	DqlExpr *value;

	/* Optional: where this is not true, the column keeps its value or gets its default. */
	DqlExpr *given;
	DqlExpr *otherwise; /* optional: what a new row then gets instead of the default */
	bool only_new;		/* a row that clashes keeps its own value */
} DqlWritten;

typedef struct DqlWrite
{
	DqlRel *target; /* from dql_write_target */

	/*
	 * An insert has a row for each of these, in their order; NULL for one row.  For an
	 * update or a delete: the target under any filters, joins, projects, orders and limits.
	 */
	DqlRel *rows;
	List *written; /* DqlWritten, from dql_write_column */

	/* DqlColumn, the target's or computed from them.  The result has its own, in this order. */
	List *returning;

	/*
	 * Optional: the column of rows that numbers the elements of a batch from 1.  Errors then
	 * name the element, rows are returned in its order, and two may not update one row.
	 */
	DqlColumn *element;
	bool may_repeat; /* two may after all, since the values are the same for both */

	/* Of an insert: */
	DqlOnClash on_clash;
	List *clash_on; /* the unique index's DqlPropertys; NIL for the key, or to skip any clash */
	DqlExpr *clash_where; /* optional: lets a partial index with this predicate serve */
	List *clash_also;	  /* DqlAssignment: what else an update of a clashing row sets */
} DqlWrite;

/* A scan of the table.  If no key identifies its rows, it ends in system columns that do. */
extern DqlRel *dql_write_target(const DqlTable *table, const char *alias, DqlPos pos);

/* Raises validation/duplicate, with the origin's code unless that is NULL, or validation/type. */
extern DqlWritten *dql_write_column(DqlWrite *write, const DqlProperty *property, DqlExpr *value,
									DqlPos pos, const char *code);
extern DqlWritten *dql_find_written(const DqlWrite *write, const DqlProperty *property);

/* Adds to clash_on; raises validation/duplicate. */
extern void dql_write_clash_on(DqlWrite *write, const DqlProperty *property, DqlPos pos);

/* The properties that an insert needs, and that are not written. */
extern List *dql_unwritten_required(const DqlWrite *write);

/* Is all of the primary key written, and can that key detect a clash? */
extern bool dql_writes_key(const DqlWrite *write);

/* Each gives a write, or a query that reads one: see dql_is_write. */
extern DqlRel *dql_build_insert(const DqlWrite *write);
extern DqlRel *dql_build_update(const DqlWrite *write);
extern DqlRel *dql_build_delete(const DqlWrite *write);
extern DqlRel *dql_build_keep(const DqlWrite *write); /* deletes the rows that are not among them */

#endif
