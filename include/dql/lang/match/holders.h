/*
 * holders.h
 *	  The kinds of holder that the match notation stores.
 */
#ifndef DQL_MATCH_HOLDERS_H
#define DQL_MATCH_HOLDERS_H

#include "dql/model/holder.h"

extern const DqlHolderKindData dql_match_holder_kinds[];

#define DQL_HOLDER_INTERFACE (&dql_match_holder_kinds[0])
#define DQL_HOLDER_NODE (&dql_match_holder_kinds[1])
#define DQL_HOLDER_EDGE (&dql_match_holder_kinds[2])

#endif
