/*
 * write.h
 *	  The nodes that change rows, and the expressions that only they hold.  For sema/write.h.
 */
#ifndef DQL_IR_WRITE_H
#define DQL_IR_WRITE_H

#include "dql/ir/rel.h"

/*
 * target is a scan of the table.  returning is as a project's columns over the
 * target's, and may be NIL.  An insert's values read its input, and its rows go in in
 * that order.  The input of an update or a delete has the target within it.
 */
extern DqlRel *dql_insert(DqlRel *target, DqlRel *input, List *assignments, DqlConflict *conflict,
						  List *returning);
extern DqlRel *dql_update(DqlRel *target, DqlRel *input, List *assignments, List *returning);
extern DqlRel *dql_delete(DqlRel *target, DqlRel *input, List *returning);

/* Is target reached through filters, plain projects, and inner joins that are not lateral? */
extern bool dql_is_writable(const DqlRel *input, const DqlRel *target);

/* The column's default, for where the keyword DEFAULT cannot stand. */
extern DqlExpr *dql_column_default(const DqlTable *table, const DqlProperty *property);

/* For a column: value if the condition is true, else otherwise, which may be NULL. */
extern DqlExpr *dql_value_or(const DqlProperty *property, DqlExpr *condition, DqlExpr *value,
							 DqlExpr *otherwise);

/*
 * True, having noted the element and the carried values of the row that is written next.
 * NULL if there is nothing to note.
 */
extern DqlExpr *dql_begin_row(const DqlTable *table, DqlColumn *element, const List *carried);

#endif
