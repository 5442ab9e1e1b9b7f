/*
 * keys.c
 *	  Numbering nodes by their keys.
 *
 * Integers go in a hash table of their own or, once all the edges are being
 * read, small ones index an array.  Any other key is hashed by its types'
 * functions or, where one of them has none, sorted into a tree.
 *
 * In a large table nearly every look-up waits for memory.  So a batch of keys
 * first asks for all that it will read, and the waits overlap.
 */
#include "postgres.h"

#include "catalog/pg_type_d.h"
#include "common/hashfn.h"
#include "lib/rbtree.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "dql/compat.h"
#include "dql/graph/keys.h"
#include "dql/settings.h"

typedef struct KeyColumn
{
	Oid collation;
	TypeCacheEntry *type; /* these are never freed */
	FmgrInfo hash;
	FmgrInfo compare; /* for equality if keys are hashed, else for order */
} KeyColumn;

typedef struct IntegerEntry
{
	int64 key;
	DqlNode node;
	char status;
} IntegerEntry;

typedef struct HashedEntry
{
	DqlNode node;
	uint32 hash;
	char status;
} HashedEntry;

typedef struct SortedEntry
{
	RBTNode tree;
	DqlNode node;
} SortedEntry;

struct DqlKeys
{
	DqlArena *arena;
	int width;
	KeyColumn *columns;
	int count;
	DQL_VECTOR(Datum) values; /* width for each node */

	int integer_bytes; /* if the key is one integer */
	uint64 dense_limit;
	DqlNodes dense; /* by key: its node plus 1, or 0 */
	struct integers_hash *integers;
	struct hashed_hash *hashed;
	RBTree *sorted;
};

/* Multiplying by the golden ratio spreads every lower bit over the upper half. */
static inline uint32
hash_integer(uint64 key)
{
	return (uint32) (((key ^ (key >> 32)) * UINT64CONST(0x9E3779B97F4A7C15)) >> 32);
}

static uint32
hash_key(DqlKeys *keys, const Datum *key)
{
	uint32 hash = 0;

	for (int i = 0; i < keys->width; i++)
	{
		KeyColumn *column = &keys->columns[i];

		hash = hash_combine(
			hash, DatumGetUInt32(FunctionCall1Coll(&column->hash, column->collation, key[i])));
	}
	return hash;
}

static Datum
compare_column(DqlKeys *keys, int i, DqlNode a, DqlNode b)
{
	return FunctionCall2Coll(&keys->columns[i].compare, keys->columns[i].collation,
							 dql_keys_get(keys, a)[i], dql_keys_get(keys, b)[i]);
}

static bool
keys_are_equal(DqlKeys *keys, DqlNode a, DqlNode b)
{
	for (int i = 0; i < keys->width; i++)
		if (!DatumGetBool(compare_column(keys, i, a, b)))
			return false;
	return true;
}

static void *
allocate_table(const DqlKeys *keys, Size bytes)
{
	dql_arena_charge(keys->arena, bytes);
	return MemoryContextAllocExtended(keys->arena->context, bytes,
									  MCXT_ALLOC_HUGE | MCXT_ALLOC_ZERO);
}

#define SH_PREFIX integers
#define SH_ELEMENT_TYPE IntegerEntry
#define SH_KEY_TYPE int64
#define SH_KEY key
#define SH_HASH_KEY(table, key) hash_integer(key)
#define SH_EQUAL(table, a, b) ((a) == (b))
#define SH_USE_NONDEFAULT_ALLOCATOR
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

#define SH_PREFIX hashed
#define SH_ELEMENT_TYPE HashedEntry
#define SH_KEY_TYPE DqlNode
#define SH_KEY node
#define SH_HASH_KEY(table, key) \
	hash_key((table)->private_data, dql_keys_get((table)->private_data, key))
#define SH_EQUAL(table, a, b) keys_are_equal((table)->private_data, a, b)
#define SH_STORE_HASH
#define SH_GET_HASH(table, entry) ((entry)->hash)
#define SH_USE_NONDEFAULT_ALLOCATOR
#define SH_SCOPE static inline
#define SH_DECLARE
#define SH_DEFINE
#include "lib/simplehash.h"

static inline void *
integers_allocate(integers_hash *type, Size size)
{
	return allocate_table(type->private_data, size);
}

static inline void
integers_free(integers_hash *type, void *pointer)
{
	pfree(pointer);
}

static inline void *
hashed_allocate(hashed_hash *type, Size size)
{
	return allocate_table(type->private_data, size);
}

static inline void
hashed_free(hashed_hash *type, void *pointer)
{
	pfree(pointer);
}

static int
compare_entries(const RBTNode *a, const RBTNode *b, void *arg)
{
	DqlKeys *keys = arg;
	int order = 0;

	for (int i = 0; i < keys->width && order == 0; i++)
		order = DatumGetInt32(compare_column(keys, i, ((const SortedEntry *) a)->node,
											 ((const SortedEntry *) b)->node));
	return order;
}

static void
keep_entry(RBTNode *existing, const RBTNode *proposed, void *arg)
{
}

static RBTNode *
allocate_entry(void *arg)
{
	return dql_arena_alloc(((DqlKeys *) arg)->arena, sizeof(SortedEntry));
}

static void
set_up_sorting(DqlKeys *keys)
{
	for (int i = 0; i < keys->width; i++)
	{
		KeyColumn *column = &keys->columns[i];

		if (!OidIsValid(column->type->cmp_proc))
			ereport(ERROR, errcode(ERRCODE_UNDEFINED_FUNCTION),
					errmsg("cannot use type %s as the key of a graph's nodes",
						   format_type_be(column->type->type_id)),
					errhint("A key must be of types that can all be hashed, or all be sorted."));
		fmgr_info(column->type->cmp_proc, &column->compare);
	}
	keys->sorted =
		rbt_create(sizeof(SortedEntry), compare_entries, keep_entry, allocate_entry, NULL, keys);
}

static void
set_up_hashing(DqlKeys *keys)
{
	for (int i = 0; i < keys->width; i++)
	{
		KeyColumn *column = &keys->columns[i];

		fmgr_info(column->type->hash_proc, &column->hash);
		fmgr_info(get_opcode(column->type->eq_opr), &column->compare);
	}
	keys->hashed = hashed_create(keys->arena->context, 64, keys);
}

DqlKeys *
dql_keys_create(DqlArena *arena, TupleDesc row, int width)
{
	MemoryContext caller = MemoryContextSwitchTo(arena->context);
	DqlKeys *keys = palloc0(sizeof(DqlKeys));
	Oid first = TupleDescAttr(row, 0)->atttypid;
	bool hashable = true;

	keys->arena = arena;
	keys->width = width;
	keys->columns = palloc0(width * sizeof(KeyColumn));
	for (int i = 0; i < width; i++)
	{
		KeyColumn *column = &keys->columns[i];

		column->collation = TupleDescAttr(row, i)->attcollation;
		column->type =
			lookup_type_cache(TupleDescAttr(row, i)->atttypid,
							  TYPECACHE_EQ_OPR | TYPECACHE_HASH_PROC | TYPECACHE_CMP_PROC);
		hashable &= OidIsValid(column->type->hash_proc) && OidIsValid(column->type->eq_opr);
	}

	if (width == 1 && (first == INT2OID || first == INT4OID || first == INT8OID))
	{
		keys->integer_bytes = keys->columns[0].type->typlen;
		keys->integers = integers_create(arena->context, 64, keys);
	}
	else if (hashable)
		set_up_hashing(keys);
	else
		set_up_sorting(keys);
	MemoryContextSwitchTo(caller);
	return keys;
}

/* Put a key where the next node's goes, so that it can be compared like the others. */
static Datum *
propose(DqlKeys *keys, const Datum *key)
{
	int64 offset = (int64) keys->count * keys->width;

	dql_reserve(keys->arena, &keys->values, offset + keys->width);
	for (int i = 0; i < keys->width; i++)
		keys->values.items[offset + i] = key[i];
	return keys->values.items + offset;
}

static DqlNode
admit(DqlKeys *keys, Datum *proposed)
{
	for (int i = 0; i < keys->width; i++)
		proposed[i] = dql_arena_copy(keys->arena, proposed[i], keys->columns[i].type->typbyval,
									 keys->columns[i].type->typlen);
	return keys->count++;
}

static inline int64
integer_value(const DqlKeys *keys, Datum key)
{
	if (keys->integer_bytes == sizeof(int32))
		return DatumGetInt32(key);
	return keys->integer_bytes == sizeof(int64) ? DatumGetInt64(key) : DatumGetInt16(key);
}

void
dql_keys_index(DqlKeys *keys, double limit)
{
	double affordable = dql_traversal_mem * 1024.0 / 16 / sizeof(DqlNode);

	if (keys->integers == NULL || keys->dense_limit > 0)
		return;
	keys->dense_limit = (uint64) Min(Min(limit, affordable), PG_INT32_MAX);
	for (DqlNode node = 0; node < keys->count; node++)
	{
		int64 value = integer_value(keys, *dql_keys_get(keys, node));

		if ((uint64) value >= keys->dense_limit)
			continue;
		dql_cover(keys->arena, &keys->dense, value + 1);
		keys->dense.items[value] = node + 1;
	}
}

static DqlNode
number_integer(DqlKeys *keys, const Datum *key)
{
	int64 value = integer_value(keys, *key);
	IntegerEntry *entry;
	bool found;

	if ((uint64) value < keys->dense_limit)
	{
		dql_cover(keys->arena, &keys->dense, value + 1);
		if (keys->dense.items[value] == 0)
			keys->dense.items[value] = admit(keys, propose(keys, key)) + 1;
		return keys->dense.items[value] - 1;
	}
	entry = integers_insert(keys->integers, value, &found);
	if (!found)
		entry->node = admit(keys, propose(keys, key));
	return entry->node;
}

static void
number_integers(DqlKeys *keys, const Datum *values, int count, DqlNode *nodes)
{
	for (int i = 0; i < count; i++)
	{
		int64 value = integer_value(keys, values[i]);

		nodes[i] = -1;
		if ((uint64) value < (uint64) keys->dense.count)
			nodes[i] = keys->dense.items[value] - 1;
		else
			dql_prefetch(&keys->integers->data[hash_integer(value) & keys->integers->sizemask]);
	}
	for (int i = 0; i < count; i++)
		if (nodes[i] < 0)
			nodes[i] = number_integer(keys, &values[i]);
}

/* The key that a hash most likely stands for, or NULL. */
static const Datum *
likely_key(const DqlKeys *keys, uint32 hash)
{
	for (uint32 i = hash;; i++)
	{
		const HashedEntry *entry = &keys->hashed->data[i & keys->hashed->sizemask];

		if (entry->status != hashed_SH_IN_USE)
			return NULL;
		if (entry->hash == hash)
			return dql_keys_get(keys, entry->node);
	}
}

static void
number_hashed(DqlKeys *keys, const Datum *values, int count, DqlNode *nodes)
{
	uint32 *hashes = palloc(count * sizeof(uint32));
	const Datum **likely = palloc(count * sizeof(Datum *));

	for (int i = 0; i < count; i++)
	{
		hashes[i] = hash_key(keys, values + (Size) i * keys->width);
		dql_prefetch(&keys->hashed->data[hashes[i] & keys->hashed->sizemask]);
	}
	for (int i = 0; i < count; i++)
	{
		likely[i] = likely_key(keys, hashes[i]);
		dql_prefetch(likely[i]);
	}
	for (int i = 0; i < count; i++)
		if (likely[i] != NULL && !keys->columns[0].type->typbyval)
			dql_prefetch(DatumGetPointer(*likely[i]));

	for (int i = 0; i < count; i++)
	{
		Datum *proposed = propose(keys, values + (Size) i * keys->width);
		bool found;

		nodes[i] = hashed_insert_hash(keys->hashed, keys->count, hashes[i], &found)->node;
		if (!found)
			admit(keys, proposed);
	}
}

static void
number_sorted(DqlKeys *keys, const Datum *values, int count, DqlNode *nodes)
{
	for (int i = 0; i < count; i++)
	{
		Datum *proposed = propose(keys, values + (Size) i * keys->width);
		SortedEntry entry = {.node = keys->count};
		bool is_new;

		nodes[i] = ((SortedEntry *) rbt_insert(keys->sorted, &entry.tree, &is_new))->node;
		if (is_new)
			admit(keys, proposed);
	}
}

void
dql_keys_number(DqlKeys *keys, const Datum *values, int count, DqlNode *nodes)
{
	if (keys->integers != NULL)
		number_integers(keys, values, count, nodes);
	else if (keys->hashed != NULL)
		number_hashed(keys, values, count, nodes);
	else
		number_sorted(keys, values, count, nodes);
}

const Datum *
dql_keys_get(const DqlKeys *keys, DqlNode node)
{
	return keys->values.items + (Size) node * keys->width;
}

int
dql_keys_count(const DqlKeys *keys)
{
	return keys->count;
}
