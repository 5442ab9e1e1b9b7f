/*
 * holders.h
 *	  The kinds of holder that the objects notation stores.
 */
#ifndef DQL_OBJ_HOLDERS_H
#define DQL_OBJ_HOLDERS_H

#include "dql/model/holder.h"

extern const DqlHolderKindData dql_obj_holder_kinds[];

#define DQL_HOLDER_SCHEMA (&dql_obj_holder_kinds[0])
#define DQL_HOLDER_BINDING (&dql_obj_holder_kinds[1])
#define DQL_HOLDER_CREATE_TABLE (&dql_obj_holder_kinds[2])

#endif
