/*
 * dictionary.c
 *	  Numbering byte strings, in a form that can be copied into shared memory.
 *
 * simplehash would do but for its pointers, which differ between connections.
 */
#include "postgres.h"

#include "common/hashfn.h"

#include "dql/kept/dictionary.h"
#include "dql/kept/kept.h"

#define FIRST_BUCKETS 64

/* The bucket that has the string, or else the empty one where it would go. */
static inline DqlBucket *
find_bucket(const DqlDictionary *words, uint32 hash, const char *bytes, int length)
{
	for (uint32 i = hash;; i++)
	{
		DqlBucket *bucket = &words->buckets.items[i & (words->buckets.count - 1)];
		const char *found;
		int found_length;

		if (bucket->entry == 0)
			return bucket;
		if (bucket->hash != hash)
			continue;
		found = dql_dictionary_get(words, bucket->entry - 1, &found_length);
		if (found_length == length && memcmp(found, bytes, length) == 0)
			return bucket;
	}
}

static void
grow_buckets(DqlArena *arena, DqlDictionary *words)
{
	DqlDictionary old = *words;

	memset(&words->buckets, 0, sizeof(words->buckets));
	dql_cover(arena, &words->buckets, Max(2 * (int64) old.buckets.count, FIRST_BUCKETS));
	for (int i = 0; i < old.buckets.count; i++)
	{
		uint32 mask = words->buckets.count - 1;
		uint32 place = old.buckets.items[i].hash & mask;

		if (old.buckets.items[i].entry == 0)
			continue;
		while (words->buckets.items[place].entry != 0)
			place = (place + 1) & mask;
		words->buckets.items[place] = old.buckets.items[i];
	}
	if (old.buckets.items != NULL)
		pfree(old.buckets.items);
}

int
dql_dictionary_add(DqlArena *arena, DqlDictionary *words, const char *bytes, int length)
{
	uint32 hash = hash_bytes((const unsigned char *) bytes, length);
	DqlBucket *bucket;

	if (words->ends.count >= words->buckets.count / 2)
		grow_buckets(arena, words);
	bucket = find_bucket(words, hash, bytes, length);
	if (bucket->entry == 0)
	{
		dql_reserve(arena, &words->bytes, (int64) words->bytes.count + length + 1);
		memcpy(words->bytes.items + words->bytes.count, bytes, length);
		words->bytes.count += length;
		*dql_push(arena, &words->ends) = words->bytes.count;
		*bucket = (DqlBucket){hash, words->ends.count};
	}
	return bucket->entry - 1;
}

int
dql_dictionary_find(const DqlDictionary *words, const char *bytes, int length)
{
	uint32 hash = hash_bytes((const unsigned char *) bytes, length);

	return words->ends.count == 0 ? -1 : find_bucket(words, hash, bytes, length)->entry - 1;
}

void
dql_dictionary_locate(DqlDictionary *words, char *memory, Size *used)
{
	words->bytes.items = dql_carve(memory, used, words->bytes.count);
	words->ends.items = dql_carve(memory, used, words->ends.count * sizeof(int32));
	words->buckets.items = dql_carve(memory, used, words->buckets.count * sizeof(DqlBucket));
}

void
dql_dictionary_copy(DqlDictionary *to, const DqlDictionary *from)
{
	if (from->ends.count == 0)
		return;
	memcpy(to->bytes.items, from->bytes.items, from->bytes.count);
	memcpy(to->ends.items, from->ends.items, from->ends.count * sizeof(int32));
	memcpy(to->buckets.items, from->buckets.items, from->buckets.count * sizeof(DqlBucket));
}
