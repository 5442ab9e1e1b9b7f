/*
 * std.h
 *	  The standard library that DQL_STD_LIBRARY turns on: its types, and how they meet.
 *
 * There, operands have one type or are both numbers, a string literal is a str and
 * nothing else, and null is an empty set, which most operations pass on.  Values
 * are computed in plain types, with no domains.  Only {} and [] are of unknown type.
 */
#ifndef DQL_SEMA_STD_H
#define DQL_SEMA_STD_H

#include "dql/ir/expr.h"

/* types.c; names are such as "str" and "cal::local_date" */
extern Oid dql_std_type(const char *name);		/* InvalidOid if there is none */
extern const char *dql_std_type_name(Oid type); /* of a range too; NULL if it has none */
extern List *dql_std_type_names(void);
extern const char *dql_std_type_label(Oid type); /* of any type, for a message */
extern Oid dql_std_range_type(Oid element, bool multirange);
extern bool dql_std_is_tuple(Oid type); /* a record, or a composite type that is no table's */

/* coerce.c; "what" is such as "operands of +" */
extern bool dql_std_is_number(Oid type);
extern bool dql_std_same_type(Oid a, Oid b);
extern bool dql_std_widens(Oid from, Oid to);
extern Oid dql_std_plain_type(Oid type);
extern DqlExpr *dql_std_literal(const char *text, Oid type, DqlPos pos);
extern DqlExpr *dql_std_plain(DqlExpr *expr);
extern bool dql_std_fits(const DqlExpr *expr, Oid type);
extern DqlExpr *dql_std_convert(DqlExpr *expr, Oid type);
extern DqlExpr *dql_std_expect(DqlExpr *expr, Oid type, const char *what, DqlPos pos);
extern DqlExpr *dql_std_assign(DqlExpr *expr, Oid type, const char *what, DqlPos pos);
extern Oid dql_std_common_type(const List *exprs, const char *what, DqlPos pos);
extern List *dql_std_unify(const List *exprs, const char *what, DqlPos pos);
extern DqlExpr *dql_std_known(DqlExpr *expr, DqlPos pos);
extern bool dql_std_never_empty(const DqlExpr *expr);
extern DqlExpr *dql_std_strictly(DqlExpr *result, const List *operands, DqlPos pos);
extern DqlExpr *dql_std_array(const List *elements, DqlPos pos);
extern List *dql_std_fields(DqlExpr *tuple, DqlPos pos);

/* cast.c */
extern DqlExpr *dql_std_cast(DqlExpr *expr, Oid type, DqlPos pos);
extern DqlExpr *dql_std_in_utc(DqlExpr *expr, DqlPos pos);

/* operators.c */
extern DqlExpr *dql_std_in(DqlExpr *value, List *elements, DqlPos pos);
extern DqlExpr *dql_std_sortable(DqlExpr *expr, DqlPos pos);

/* For a filter: true just when the condition is, in a form that indexes serve. */
extern DqlExpr *dql_std_truth(DqlExpr *condition);

/* sets.c: an aggregate of at most one value, with no query; NULL if it has no such form. */
extern DqlExpr *dql_std_aggregate_one(const char *name, DqlExpr *value, DqlPos pos);

/* True, empty or an error of this identifier.  message is a str, which may be empty. */
extern DqlExpr *dql_std_assert(DqlExpr *condition, const char *id, DqlExpr *message,
							   const char *otherwise, DqlPos pos);

#endif
