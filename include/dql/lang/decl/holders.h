/*
 * holders.h
 *	  The kinds of holder that the decl notation stores.
 */
#ifndef DQL_DECL_HOLDERS_H
#define DQL_DECL_HOLDERS_H

#include "dql/model/holder.h"

extern const DqlHolderKindData dql_decl_holder_kinds[];

#define DQL_HOLDER_TYPE (&dql_decl_holder_kinds[0])
#define DQL_HOLDER_KIND (&dql_decl_holder_kinds[1])
#define DQL_HOLDER_STRUCT (&dql_decl_holder_kinds[2])
#define DQL_HOLDER_REL (&dql_decl_holder_kinds[3])
#define DQL_HOLDER_DERIVE (&dql_decl_holder_kinds[4])
#define DQL_HOLDER_STANDPOINT (&dql_decl_holder_kinds[5])

#endif
