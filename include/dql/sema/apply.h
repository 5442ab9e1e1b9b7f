/*
 * apply.h
 *	  Functions, aggregates and operators, applied to operands that are bound.
 */
#ifndef DQL_SEMA_APPLY_H
#define DQL_SEMA_APPLY_H

#include "dql/sema/binder.h"

/*
 * A built-in (see builtin.h), or else one of PostgreSQL's routines in the binder's
 * schemas, by the name rule.  call has all but the schema and the name.
 */
extern DqlExpr *dql_apply_function(const DqlBinder *binder, DqlName name, DqlCall call);
extern DqlExpr *dql_apply_routine(const DqlBinder *binder, DqlName name, DqlCall call);

/* Has a built-in or a routine this name?  Would a routine take these arguments? */
extern bool dql_function_exists(const DqlBinder *binder, DqlName name);
extern bool dql_routine_fits(const DqlBinder *binder, DqlName name, DqlCall call);

/* The schema that qualifies a function or an operator; raises if it is absent or forbidden. */
extern Oid dql_qualifier_schema(DqlName qualifier);

/* The names of the built-ins and routines, for a hint. */
extern List *dql_function_names(const DqlBinder *binder);

/* name is a built-in operator's, or else SQL's.  left is NULL for a prefix. */
extern DqlExpr *dql_apply_operator(const DqlBinder *binder, const char *name, DqlExpr *left,
								   DqlExpr *right, DqlPos pos);

/* PostgreSQL's own, whatever the notation makes of that symbol.  schema may be NULL. */
extern DqlExpr *dql_apply_sql_operator(const char *schema, const char *name, DqlExpr *left,
									   DqlExpr *right, DqlPos pos);

extern DqlExpr *dql_apply_between(const DqlBinder *binder, DqlExpr *value, DqlExpr *low,
								  DqlExpr *high, DqlPos pos);

/* Among values, which are rows if left is one; among the elements of an array. */
extern DqlExpr *dql_apply_in_list(const DqlBinder *binder, DqlExpr *left, List *values, DqlPos pos);
extern DqlExpr *dql_apply_in_array(const DqlBinder *binder, DqlExpr *left, DqlExpr *array,
								   DqlPos pos);

/* tests are conditions or, if subject is not NULL, values.  otherwise may be NULL. */
extern DqlExpr *dql_apply_case(const DqlBinder *binder, DqlExpr *subject, List *tests,
							   List *results, DqlExpr *otherwise, DqlPos pos);

/* An element of an array, from 1, or of jsonb. */
extern DqlExpr *dql_apply_subscript(DqlExpr *container, DqlExpr *index, DqlPos pos);

/* The aggregate of the value in a group's first row, by order.  filter may be NULL. */
extern DqlExpr *dql_first_in_order(DqlExpr *value, List *order, DqlExpr *filter, DqlPos pos);

#endif
