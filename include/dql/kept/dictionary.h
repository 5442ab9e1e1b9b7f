/*
 * dictionary.h
 *	  Numbering byte strings, in a form that can be copied into shared memory.
 */
#ifndef DQL_KEPT_DICTIONARY_H
#define DQL_KEPT_DICTIONARY_H

#include "dql/graph/arena.h"

typedef struct DqlBucket
{
	uint32 hash;
	int32 entry; /* plus 1; 0 if the bucket is empty */
} DqlBucket;

/* Empty when zeroed.  Entries are numbered from 0, and lie end to end. */
typedef struct DqlDictionary
{
	DQL_VECTOR(char) bytes;
	DQL_VECTOR(int32) ends;		   /* by entry: where the next one starts */
	DQL_VECTOR(DqlBucket) buckets; /* a power of two, at most half full */
} DqlDictionary;

/* The string's entry, which is made if there is none. */
extern int dql_dictionary_add(DqlArena *arena, DqlDictionary *words, const char *bytes, int length);

/* Or -1. */
extern int dql_dictionary_find(const DqlDictionary *words, const char *bytes, int length);

static inline const char *
dql_dictionary_get(const DqlDictionary *words, int entry, int *length)
{
	int start = entry > 0 ? words->ends.items[entry - 1] : 0;

	*length = words->ends.items[entry] - start;
	return words->bytes.items + start;
}

/* Point a dictionary that has only its counts at the next parts of some memory, as dql_carve. */
extern void dql_dictionary_locate(DqlDictionary *words, char *memory, Size *used);

/* Into one that has been located. */
extern void dql_dictionary_copy(DqlDictionary *to, const DqlDictionary *from);

#endif
