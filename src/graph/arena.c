/*
 * arena.c
 *	  Memory for a graph step, held to dql.traversal_mem.
 */
#include "postgres.h"

#include "fmgr.h"
#include "utils/datum.h"
#include "utils/memutils.h"

#include "dql/compat.h"
#include "dql/graph/arena.h"
#include "dql/settings.h"
#include "dql/syntax/diagnostic.h"

#define BLOCK_BYTES 4096
#define FIRST_CAPACITY 16

DqlArena *
dql_arena_create_unlimited(MemoryContext parent)
{
	MemoryContext context = AllocSetContextCreate(parent, "dql graph", ALLOCSET_DEFAULT_SIZES);
	DqlArena *arena = MemoryContextAllocZero(context, sizeof(DqlArena));

	arena->context = context;
	return arena;
}

DqlArena *
dql_arena_create(MemoryContext parent)
{
	MemoryContext root = AllocSetContextCreate(parent, "dql graph root", ALLOCSET_DEFAULT_SIZES);
	DqlArena *arena = dql_arena_create_unlimited(root);

	arena->account = arena->context;
	arena->unlimited = root;
	return arena;
}

DqlArena *
dql_arena_branch(const DqlArena *parent)
{
	DqlArena *arena = dql_arena_create_unlimited(parent->context);

	arena->account = parent->account;
	return arena;
}

void
dql_arena_destroy(DqlArena *arena)
{
	MemoryContextDelete(arena->unlimited ? arena->unlimited : arena->context);
}

void
dql_arena_charge(const DqlArena *arena, Size bytes)
{
	if (arena->account != NULL &&
		MemoryContextMemAllocated(arena->account, true) + bytes > (Size) dql_traversal_mem * 1024)
		dql_error(DQL_NOWHERE, "limitation/size",
				  errmsg("graph traversal needs more than %d kB of memory", dql_traversal_mem),
				  errhint("Lower the number of hops or paths, or raise \"dql.traversal_mem\"."));
}

void *
dql_arena_alloc(DqlArena *arena, Size bytes)
{
	void *result;

	bytes = MAXALIGN(bytes);
	if (bytes > BLOCK_BYTES / 4)
	{
		dql_arena_charge(arena, bytes);
		return MemoryContextAllocHuge(arena->context, bytes);
	}
	if (bytes > arena->available)
	{
		dql_arena_charge(arena, BLOCK_BYTES);
		arena->free = MemoryContextAlloc(arena->context, BLOCK_BYTES);
		arena->available = BLOCK_BYTES;
	}
	result = arena->free;
	arena->free += bytes;
	arena->available -= bytes;
	return result;
}

Datum
dql_arena_copy(DqlArena *arena, Datum value, bool by_value, int length)
{
	Size bytes;

	if (by_value)
		return value;
	if (length == -1)
		value = PointerGetDatum(PG_DETOAST_DATUM_PACKED(value));
	bytes = datumGetSize(value, false, length);
	return PointerGetDatum(memcpy(dql_arena_alloc(arena, bytes), DatumGetPointer(value), bytes));
}

void *
dql_arena_grow(const DqlArena *arena, void *items, int *capacity, int64 needed, Size width)
{
	int64 target = Min(Max(needed, Max(2 * (int64) *capacity, FIRST_CAPACITY)), PG_INT32_MAX);

	if (needed > target || (Size) target > MaxAllocHugeSize / width)
		dql_error(DQL_NOWHERE, "limitation/size",
				  errmsg("graph traversal cannot hold more than %d nodes, edges or hops",
						 (int) Min(PG_INT32_MAX, MaxAllocHugeSize / width)));
	dql_arena_charge(arena, (target - *capacity) * width);
	items = items ? repalloc_huge(items, target * width)
				  : MemoryContextAllocHuge(arena->context, target * width);
	*capacity = (int) target;
	return items;
}
