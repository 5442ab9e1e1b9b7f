/*
 * exact_alloc.c
 *	  Memory contexts in which AddressSanitizer sees every chunk.
 *
 * The server carves chunks out of large blocks, where an overrun or a use after
 * free goes unnoticed.  The fuzzer's build is linked with --wrap, so that the
 * contexts the extension creates are these instead, with a malloc for each chunk.
 */
#include "postgres.h"

#include "fmgr.h"
#include "lib/ilist.h"
#include "utils/memutils.h"

typedef struct ExactContext
{
	MemoryContextData header;
	dlist_head chunks;
} ExactContext;

typedef struct Chunk
{
	dlist_node node;
	Size size;
	MemoryContext context; /* pfree looks for it just before the data */
} Chunk;

extern size_t __sanitizer_get_current_allocated_bytes(void);
extern MemoryContext __wrap_AllocSetContextCreateInternal(MemoryContext parent, const char *name,
														  Size min_size, Size first_block,
														  Size max_block);

PG_FUNCTION_INFO_V1(fuzz_allocated_bytes);

static void *
exact_alloc(MemoryContext context, Size size)
{
	Chunk *chunk = malloc(sizeof(Chunk) + size);

	if (chunk == NULL)
		return NULL;
	chunk->size = size;
	chunk->context = context;
	dlist_push_head(&((ExactContext *) context)->chunks, &chunk->node);
	context->mem_allocated += size;
	return chunk + 1;
}

static Size
exact_size(MemoryContext context, void *pointer)
{
	return ((Chunk *) pointer - 1)->size;
}

static void
exact_free(MemoryContext context, void *pointer)
{
	Chunk *chunk = (Chunk *) pointer - 1;

	context->mem_allocated -= chunk->size;
	dlist_delete(&chunk->node);
	free(chunk);
}

/* Always moves, so that a pointer kept across it is caught. */
static void *
exact_realloc(MemoryContext context, void *pointer, Size size)
{
	void *moved = exact_alloc(context, size);

	if (moved != NULL)
	{
		memcpy(moved, pointer, Min(size, exact_size(context, pointer)));
		exact_free(context, pointer);
	}
	return moved;
}

static bool
exact_is_empty(MemoryContext context)
{
	return dlist_is_empty(&((ExactContext *) context)->chunks);
}

static void
exact_reset(MemoryContext context)
{
	dlist_mutable_iter iter;

	dlist_foreach_modify(iter, &((ExactContext *) context)->chunks)
		exact_free(context, dlist_container(Chunk, node, iter.cur) + 1);
}

static void
exact_delete(MemoryContext context)
{
	exact_reset(context);
	free(context);
}

static void
exact_stats(MemoryContext context, MemoryStatsPrintFunc print, void *passthru,
			MemoryContextCounters *totals, bool to_stderr)
{
	if (totals != NULL)
		totals->totalspace += context->mem_allocated;
}

static const MemoryContextMethods exact_methods = {
	.alloc = exact_alloc,
	.free_p = exact_free,
	.realloc = exact_realloc,
	.reset = exact_reset,
	.delete_context = exact_delete,
	.get_chunk_space = exact_size,
	.is_empty = exact_is_empty,
	.stats = exact_stats,
};

MemoryContext
__wrap_AllocSetContextCreateInternal(MemoryContext parent, const char *name, Size min_size,
									 Size first_block, Size max_block)
{
	ExactContext *context = malloc(sizeof(ExactContext));

	if (context == NULL)
		ereport(ERROR, errcode(ERRCODE_OUT_OF_MEMORY), errmsg("out of memory"));
	dlist_init(&context->chunks);
	MemoryContextCreate(&context->header, T_AllocSetContext, &exact_methods, parent, name);
	return &context->header;
}

/* Everything that this backend has from malloc, whether for a context or not. */
Datum
fuzz_allocated_bytes(PG_FUNCTION_ARGS)
{
	PG_RETURN_INT64((int64) __sanitizer_get_current_allocated_bytes());
}
