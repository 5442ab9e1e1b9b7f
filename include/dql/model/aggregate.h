/*
 * aggregate.h
 *	  Telling an aggregate from a function by its name alone.
 */
#ifndef DQL_AGGREGATE_H
#define DQL_AGGREGATE_H

#include "dql/syntax/source.h"

/* By the name rule, in one schema or, given InvalidOid, on search_path. */
extern bool dql_names_aggregate(Oid schema, DqlName name);

#endif
