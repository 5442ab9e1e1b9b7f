/*
 * arena.h
 *	  Memory for a graph step, held to dql.traversal_mem.
 */
#ifndef DQL_ARENA_H
#define DQL_ARENA_H

typedef struct DqlArena
{
	MemoryContext context;
	MemoryContext account;	 /* the limit is on this context and those below it; NULL for none */
	MemoryContext unlimited; /* lasts as long, but is not counted; only at the root */
	char *free;				 /* the rest of the block that small values come from */
	Size available;
} DqlArena;

/* An arena lives in its own context, below parent's. */
extern DqlArena *dql_arena_create(MemoryContext parent);
extern DqlArena *dql_arena_create_unlimited(MemoryContext parent);
extern DqlArena *dql_arena_branch(const DqlArena *parent); /* shares parent's limit */
extern void dql_arena_destroy(DqlArena *arena);

/* Raise an error unless so many more bytes are within the limit. */
extern void dql_arena_charge(const DqlArena *arena, Size bytes);

/* Neither can be freed alone. */
extern void *dql_arena_alloc(DqlArena *arena, Size bytes);
extern Datum dql_arena_copy(DqlArena *arena, Datum value, bool by_value, int length);

#ifdef __GNUC__
#define dql_prefetch(address) __builtin_prefetch(address)
#else
#define dql_prefetch(address) ((void) (address))
#endif

/* A growing array, empty when zeroed.  These macros may move its items. */
#define DQL_VECTOR(type) \
	struct \
	{ \
		type *items; \
		int count; \
		int capacity; \
	}

extern void *dql_arena_grow(const DqlArena *arena, void *items, int *capacity, int64 needed,
							Size width);

#define dql_reserve(arena, vector, needed) \
	((void) (unlikely((needed) > (vector)->capacity) && \
			 ((vector)->items = dql_arena_grow(arena, (vector)->items, &(vector)->capacity, \
											   needed, sizeof(*(vector)->items)))))

/* The address of a new last item. */
#define dql_push(arena, vector) \
	(dql_reserve(arena, vector, (int64) (vector)->count + 1), &(vector)->items[(vector)->count++])

/* Append zeroed items until there are at least so many. */
#define dql_cover(arena, vector, needed) \
	do \
	{ \
		if ((needed) > (vector)->count) \
		{ \
			dql_reserve(arena, vector, needed); \
			memset((vector)->items + (vector)->count, 0, \
				   (Size) ((needed) - (vector)->count) * sizeof(*(vector)->items)); \
			(vector)->count = (int) (needed); \
		} \
	} while (0)

#endif
