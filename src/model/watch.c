/*
 * watch.c
 *	  Noticing the changes to the catalogs that could alter a compilation.
 *
 * PostgreSQL analyzes a kept plan's SQL again after DDL, but knows nothing of
 * the decisions behind that SQL.  Those rest on what exists and on what does not
 * (a new table can win a name, a new foreign key can make a role ambiguous), so
 * nearly any DDL counts, and one counter serves all that has been compiled.
 *
 * The exception is the one kind of DDL that a busy database sees all the time:
 * other connections' temporary tables, with their row types.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "access/transam.h"
#include "catalog/namespace.h"
#include "catalog/pg_class.h"
#include "utils/fmgroids.h"
#include "utils/inval.h"
#include "utils/syscache.h"

#include "dql/model/watch.h"

/* What is watched is kept as one bit for each hash value: a collision only costs a compilation. */
#define WATCH_BITS 65536

#define MAX_UNEXAMINED 64

/* Inlined plans depend on an imaginary function, of this hash value. */
#define INLINED_HASH 0x64716c21

static uint64 generation;
static bool any_inlined;
static uint8 watched_relations[WATCH_BITS / BITS_PER_BYTE];
static uint8 watched_types[WATCH_BITS / BITS_PER_BYTE];

/* Changed relations that nothing has used.  A callback may not look them up. */
static Oid unexamined[MAX_UNEXAMINED];
static int unexamined_count;

static void
set_bit(uint8 *bits, uint32 hash)
{
	bits[hash % WATCH_BITS / BITS_PER_BYTE] |= 1 << (hash % BITS_PER_BYTE);
}

static bool
has_bit(const uint8 *bits, uint32 hash)
{
	return bits[hash % WATCH_BITS / BITS_PER_BYTE] & (1 << (hash % BITS_PER_BYTE));
}

void
dql_watch_relation(Oid relation)
{
	set_bit(watched_relations, relation);
}

void
dql_watch_type(Oid type)
{
	if (type >= FirstNormalObjectId)
		set_bit(watched_types, GetSysCacheHashValue1(TYPEOID, ObjectIdGetDatum(type)));
}

PlanInvalItem *
dql_inlined_dependency(void)
{
	PlanInvalItem *item = makeNode(PlanInvalItem);

	item->cacheId = PROCOID;
	item->hashValue = INLINED_HASH;
	any_inlined = true;
	return item;
}

/* This comes back to note_change, which must not take it for one. */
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

/* A hash of 0 means that the whole cache was reset. */
static void
note_change(Datum arg, int cache, uint32 hash)
{
	if (cache == TYPEOID && hash != 0 && !has_bit(watched_types, hash))
		return;
	generation++;
	dql_invalidate_inlined_plans();
}

static void
note_relation_change(Datum arg, Oid relation)
{
	if (!OidIsValid(relation) || has_bit(watched_relations, relation))
	{
		note_change(arg, RELOID, 0);
		return;
	}

	/* Nothing of ours runs before an inlined plan is reused, so that cannot wait to be told. */
	dql_invalidate_inlined_plans();
	for (int i = 0; i < unexamined_count; i++)
	{
		if (unexamined[i] == relation)
			return;
	}
	if (unexamined_count < MAX_UNEXAMINED)
		unexamined[unexamined_count++] = relation;
	else
		generation++;
}

void
dql_watch_catalogs(void)
{
	static const int caches[] = {AUTHMEMROLEMEM, AUTHOID, CASTSOURCETARGET, ENUMOID,
								 NAMESPACEOID,	 OPEROID, PROCOID,			TYPEOID};

	for (size_t i = 0; i < lengthof(caches); i++)
		CacheRegisterSyscacheCallback(caches[i], note_change, (Datum) 0);
	CacheRegisterRelcacheCallback(note_relation_change, (Datum) 0);
}

/* Not through the syscache, which would remember each dropped table for good. */
static bool
can_be_named(Oid relation)
{
	Relation catalog = table_open(RelationRelationId, AccessShareLock);
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple tuple;
	bool found;

	ScanKeyInit(&key, Anum_pg_class_oid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(relation));
	scan = systable_beginscan(catalog, ClassOidIndexId, true, NULL, 1, &key);
	tuple = systable_getnext(scan);
	found = HeapTupleIsValid(tuple) &&
			(((Form_pg_class) GETSTRUCT(tuple))->relpersistence != RELPERSISTENCE_TEMP ||
			 isTempOrTempToastNamespace(((Form_pg_class) GETSTRUCT(tuple))->relnamespace));
	systable_endscan(scan);
	table_close(catalog, AccessShareLock);
	return found;
}

uint64
dql_catalog_generation(void)
{
	while (unexamined_count > 0)
	{
		/* Counted first, in case looking it up fails. */
		Oid relation = unexamined[--unexamined_count];
		uint64 counted = ++generation;

		if (can_be_named(relation))
			unexamined_count = 0;
		else if (generation == counted)
			generation--;
	}
	return generation;
}
