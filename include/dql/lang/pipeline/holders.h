/*
 * holders.h
 *	  The kinds of holder that the pipeline notation stores.
 */
#ifndef DQL_PL_HOLDERS_H
#define DQL_PL_HOLDERS_H

#include "dql/model/holder.h"

extern const DqlHolderKindData dql_pl_holder_kinds[];

#define DQL_HOLDER_RULE (&dql_pl_holder_kinds[0])
#define DQL_HOLDER_TABLE (&dql_pl_holder_kinds[1])
#define DQL_HOLDER_FACT (&dql_pl_holder_kinds[2])
#define DQL_HOLDER_FUNCTION (&dql_pl_holder_kinds[3])
#define DQL_HOLDER_CONSTANT (&dql_pl_holder_kinds[4])
#define DQL_HOLDER_PREDICATE (&dql_pl_holder_kinds[5])
#define DQL_HOLDER_HIGHER_ORDER_RULE (&dql_pl_holder_kinds[6])
#define DQL_HOLDER_LINK (&dql_pl_holder_kinds[7])

#endif
