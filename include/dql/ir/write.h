/*
 * write.h
 *	  The expressions that only a write's values hold.  For sema; see sema/write.h.
 */
#ifndef DQL_IR_WRITE_H
#define DQL_IR_WRITE_H

#include "dql/ir/rel.h"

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
