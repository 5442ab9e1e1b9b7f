/*
 * cache.c
 *	  A bounded cache of scripts, with their programs and plans.
 */
#include "postgres.h"

#include "utils/hsearch.h"
#include "utils/memutils.h"

#include "dql/runtime/cache.h"
#include "dql/runtime/program.h"

#define MAX_SCRIPTS 512
#define MAX_BYTES ((Size) 64 * 1024 * 1024)

typedef struct Slot
{
	DqlCacheKey key;
	DqlCached *cached;
} Slot;

static HTAB *slots;
static dlist_head by_recency = DLIST_STATIC_INIT(by_recency);
static Size total_bytes;

DqlCached *
dql_cached_create(void)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "dql script", ALLOCSET_START_SMALL_SIZES);
	DqlCached *cached = MemoryContextAllocZero(context, sizeof(DqlCached));

	cached->context = context;
	return cached;
}

/* One that is running is freed by its last user. */
static void
evict(DqlCached *cached)
{
	hash_search(slots, &cached->key, HASH_REMOVE, NULL);
	dlist_delete(&cached->recency);
	total_bytes -= cached->bytes;
	cached->listed = false;
	if (cached->users == 0)
		MemoryContextDelete(cached->context);
}

static void
evict_oldest(void)
{
	evict(dlist_tail_element(DqlCached, recency, &by_recency));
}

DqlCached *
dql_cache_find(DqlCacheKey key)
{
	Slot *slot = slots ? hash_search(slots, &key, HASH_FIND, NULL) : NULL;

	if (slot == NULL)
		return NULL;
	dlist_move_head(&by_recency, &slot->cached->recency);
	return slot->cached;
}

void
dql_cache_add(DqlCached *cached, DqlCacheKey key)
{
	HASHCTL control = {.keysize = sizeof(DqlCacheKey), .entrysize = sizeof(Slot)};
	DqlCached *old = dql_cache_find(key);

	if (slots == NULL)
		slots = hash_create("dql scripts", MAX_SCRIPTS, &control, HASH_ELEM | HASH_BLOBS);
	if (old != NULL)
		evict(old);
	else if (hash_get_num_entries(slots) >= MAX_SCRIPTS)
		evict_oldest();

	((Slot *) hash_search(slots, &key, HASH_ENTER, NULL))->cached = cached;
	MemoryContextSetParent(cached->context, CacheMemoryContext);
	dlist_push_head(&by_recency, &cached->recency);
	cached->key = key;
	cached->listed = true;
	cached->script->grew = true;
}

static void
release(DqlCached *cached)
{
	DqlScript *script = cached->script;
	ListCell *lc;

	if (--cached->users > 0)
		return;
	if (!cached->listed)
	{
		MemoryContextDelete(cached->context);
		return;
	}
	if (!script->grew)
		return;

	foreach(lc, script->retired)
		MemoryContextDelete(((DqlProgram *) lfirst(lc))->context);
	list_free(script->retired);
	script->retired = NIL;
	script->grew = false;

	total_bytes -= cached->bytes;
	cached->bytes = MemoryContextMemAllocated(cached->context, true);
	total_bytes += cached->bytes;
	if (cached->bytes > MAX_BYTES / 2)
		evict(cached);
	while (total_bytes > MAX_BYTES)
		evict_oldest();
}

static void
name_function(void *name)
{
	errcontext("dql function \"%s\"", (const char *) name);
}

void
dql_run_cached(DqlCached *cached, DqlRequest *request)
{
	ErrorContextCallback context = {error_context_stack, name_function, NULL};

	cached->users++;
	PG_TRY();
	{
		/* The name is the entry's, so no message may use it after the release. */
		if (request->function != NULL)
		{
			context.arg = unconstify(char *, request->function->name);
			error_context_stack = &context;
		}
		dql_run_script(cached->script, request);
	}
	PG_FINALLY();
	{
		release(cached);
	}
	PG_END_TRY();
}
