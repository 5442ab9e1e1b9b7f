/*
 * coerce.h
 *	  What happens to a value that meets another type, beyond PostgreSQL's own casts.
 */
#ifndef DQL_COERCE_H
#define DQL_COERCE_H

#include "dql/sema/binder.h"

/* Values that are chosen among, or compared, made ready for it.  The list is changed in place. */
extern List *dql_reconcile(const DqlBinder *binder, List *values);
extern List *dql_reconcile_compared(const DqlBinder *binder, List *values);

/* A value where the type is wanted.  What PostgreSQL converts by itself is left to it. */
extern DqlExpr *dql_coerce(const DqlBinder *binder, DqlExpr *value, Oid type);

/* The same, but cast if need be. */
extern DqlExpr *dql_convert(const DqlBinder *binder, DqlExpr *value, Oid type);

/* Converts the call's arguments so that some routine takes them; false if none would. */
extern bool dql_fit_arguments(const DqlBinder *binder, DqlCall *call);

/* ["a", "b"] takes the type of the array that it meets, as "a" would. */
extern DqlExpr *dql_fit_array_literal(DqlExpr *value, const DqlExpr *other);

/* A type that has no order of its own, such as json, is sorted and grouped as its text. */
extern DqlExpr *dql_sortable(DqlExpr *value);

/* The type that a string such as "numeric(6,2)" names. */
extern Oid dql_named_type(DqlName name, int32 *typmod);

/* jsonb */
extern bool dql_is_jsonb(const DqlExpr *value);
extern DqlExpr *dql_to_jsonb(DqlExpr *value);			  /* by a cast */
extern DqlExpr *dql_from_jsonb(DqlExpr *value, Oid type); /* any other value is left as it is */

/* The part at a path of keys and positions, as C strings.  JSON's null comes out as SQL's. */
extern DqlExpr *dql_jsonb_path(DqlExpr *value, const List *path, DqlPos pos);

#endif
