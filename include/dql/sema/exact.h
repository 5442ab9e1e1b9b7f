/*
 * exact.h
 *	  The rows of the table of operators that DQL_EXACT_COMPARISONS turns on.
 */
#ifndef DQL_SEMA_EXACT_H
#define DQL_SEMA_EXACT_H

#include "dql/sema/builtin.h"

extern DqlExpr *dql_compare_exactly(const DqlUse *use);
extern DqlExpr *dql_contains(const DqlUse *use); /* an element, or a substring */
extern DqlExpr *dql_starts_with(const DqlUse *use);

/* Can a value of this base type have no fraction? */
extern bool dql_is_whole(Oid type, int32 typmod);

#endif
