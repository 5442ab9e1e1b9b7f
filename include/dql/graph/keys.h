/*
 * keys.h
 *	  Numbering nodes by their keys.
 */
#ifndef DQL_KEYS_H
#define DQL_KEYS_H

#include "access/tupdesc.h"

#include "dql/graph/arena.h"

/* Nodes are numbered from 0, in the order they are met. */
typedef int32 DqlNode;
typedef DQL_VECTOR(DqlNode) DqlNodes;

typedef struct DqlKeys DqlKeys;

/*
 * A key is the first width columns of a row.  Keys are equal as their types and
 * collations say.
 */
extern DqlKeys *dql_keys_create(DqlArena *arena, TupleDesc row, int width);

/*
 * From now on, find integer keys from 0 to limit in an array.  That pays up to about
 * the number of keys that will be looked up.  Only the first call counts.
 */
extern void dql_keys_index(DqlKeys *keys, double limit);

/*
 * Number count keys, which are laid end to end and hold no nulls.  Many at once
 * are faster than one at a time.  This leaks into the current memory context.
 */
extern void dql_keys_number(DqlKeys *keys, const Datum *values, int count, DqlNode *nodes);

/* Valid until the next key is numbered. */
extern const Datum *dql_keys_get(const DqlKeys *keys, DqlNode node);
extern int dql_keys_count(const DqlKeys *keys);

#endif
