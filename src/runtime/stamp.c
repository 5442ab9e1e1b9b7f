/*
 * stamp.c
 *	  Noticing when a compiled statement is out of date.
 *
 * PostgreSQL analyzes a kept plan's SQL again after DDL, but knows nothing of
 * the decisions behind that SQL.  Those rest on what exists and on what does not
 * (a new table can win a name, a new foreign key can make a role ambiguous), so
 * any change to the catalogs below counts.  Compiling is cheap enough for that.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/inval.h"
#include "utils/syscache.h"

#include "dql/runtime/stamp.h"
#include "dql/settings.h"

/* Inlined plans depend on an imaginary function, of this hash value. */
#define INLINED_HASH 0x64716c21

static uint64 generation;
static bool any_inlined;

PlanInvalItem *
dql_stamp_dependency(void)
{
	PlanInvalItem *item = makeNode(PlanInvalItem);

	item->cacheId = PROCOID;
	item->hashValue = INLINED_HASH;
	any_inlined = true;
	return item;
}

/* This comes back to note_catalog_change, which must not take it for a change. */
void
dql_invalidate_inlined_plans(void)
{
	uint64 before = generation;

	if (!any_inlined)
		return;
	any_inlined = false;
	CallSyscacheCallbacks(PROCOID, INLINED_HASH);
	any_inlined = true;
	generation = before;
}

static void
note_catalog_change(Datum arg, int cache, uint32 hash)
{
	generation++;
	dql_invalidate_inlined_plans();
}

static void
note_relation_change(Datum arg, Oid relation)
{
	note_catalog_change(arg, RELOID, 0);
}

void
dql_watch_catalogs(void)
{
	static const int caches[] = {AUTHMEMROLEMEM, AUTHOID, CASTSOURCETARGET, CONSTROID,	ENUMOID,
								 NAMESPACEOID,	 OPEROID, PROCOID,			RELNAMENSP, TYPEOID};

	for (size_t i = 0; i < lengthof(caches); i++)
		CacheRegisterSyscacheCallback(caches[i], note_catalog_change, (Datum) 0);
	CacheRegisterRelcacheCallback(note_relation_change, (Datum) 0);
}

uint64
dql_catalog_generation(void)
{
	return generation;
}

DqlStamp
dql_stamp(void)
{
	DqlStamp stamp = {.generation = generation,
					  .role = GetUserId(),
					  .path = GetSearchPathMatcher(CurrentMemoryContext),
					  .portable = dql_portable,
					  .embed_function = pstrdup(dql_embed_function),
					  .parted_namespaces = pstrdup(dql_parted_namespaces),
					  .timezone = session_timezone,
					  .date_order = DateOrder};

	memcpy(stamp.baselines, dql_gate_baseline, sizeof(stamp.baselines));
	return stamp;
}

bool
dql_stamp_is_current(const DqlStamp *stamp)
{
	return stamp->generation == generation && stamp->role == GetUserId() &&
		   stamp->portable == dql_portable && stamp->timezone == session_timezone &&
		   stamp->date_order == DateOrder &&
		   memcmp(stamp->baselines, dql_gate_baseline, sizeof(stamp->baselines)) == 0 &&
		   strcmp(stamp->embed_function, dql_embed_function) == 0 &&
		   strcmp(stamp->parted_namespaces, dql_parted_namespaces) == 0 &&
		   SearchPathMatchesCurrentEnvironment(stamp->path);
}
