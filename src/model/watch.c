/*
 * watch.c
 *	  Noticing the changes to the catalogs that could alter a compilation.
 *
 * PostgreSQL analyzes a kept plan's SQL again after DDL, but knows nothing of the
 * decisions behind that SQL.  Those rest on the relations that were read, and on
 * those that were not there: a new table can win a name.  A new foreign key, index
 * or child counts as a change to the tables that it concerns.
 *
 * Relations change all the time, if only through ANALYZE and temporary tables, so
 * each compilation checks a log of them against what it looked at.  Functions,
 * operators, schemas and roles change seldom, and one counter serves for those.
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
#include "utils/lsyscache.h"
#include "utils/plancache.h"
#include "utils/syscache.h"

#include "dql/model/watch.h"
#include "dql/syntax/names.h"

/* A compilation that has fallen further behind than this is done again. */
#define LOG_LENGTH 1024

/* A set of hash values, as one bit for each: a collision only costs a compilation. */
#define SET_BITS 65536
typedef uint8 HashSet[SET_BITS / BITS_PER_BYTE];

typedef struct Change
{
	Oid relation;
	bool examined; /* a callback may not look it up, so the first reader does */
	uint32 name;   /* see loose_hash; 0 if it is gone, or is another connection's */
} Change;

typedef struct SoughtName
{
	Oid schema;
	const char *text;
	uint32 hash;
} SoughtName;

static uint64 generation;
static HashSet used_types;

static Change change_log[LOG_LENGTH];
static uint64 change_count;
static uint64 changes_read; /* no watch has passed more than these */

/* The model's functions take no compiler, and what they read is what has to be watched. */
static DqlWatch *current;

/* What the inlined plans depend on, besides their relationOids and invalItems. */
static struct
{
	bool any;
	bool all_relations;
	HashSet absent_names; /* as keys of RELNAMENSP */
} inlined;

static void
add_hash(HashSet set, uint32 hash)
{
	set[hash % SET_BITS / BITS_PER_BYTE] |= 1 << (hash % BITS_PER_BYTE);
}

static bool
has_hash(const HashSet set, uint32 hash)
{
	return set[hash % SET_BITS / BITS_PER_BYTE] & (1 << (hash % BITS_PER_BYTE));
}

/* Alike for all spellings that the name rule takes for one another, and never 0. */
static uint32
loose_hash(const char *name)
{
	uint32 hash = 0;

	for (; *name != '\0'; name++)
	{
		if (*name != '_' && !IS_HIGHBIT_SET(*name))
			hash = hash * 131 + pg_ascii_tolower((unsigned char) *name);
	}
	return hash != 0 ? hash : 1;
}

void
dql_with_watch(DqlWatch *watch, void (*body)(void *arg), void *arg)
{
	DqlWatch *outer = current;

	changes_read = change_count;
	*watch = (DqlWatch){CurrentMemoryContext, generation, change_count};
	current = watch;
	PG_TRY();
	{
		body(arg);
	}
	PG_FINALLY();
	{
		current = outer;
	}
	PG_END_TRY();
}

void
dql_watch_relation(Oid relation)
{
	MemoryContext caller;

	if (current == NULL || !OidIsValid(relation))
		return;
	caller = MemoryContextSwitchTo(current->context);
	current->relations = list_append_unique_oid(current->relations, relation);
	MemoryContextSwitchTo(caller);
}

void
dql_watch_all_relations(void)
{
	if (current != NULL)
		current->all_relations = true;
}

void
dql_watch_name(Oid schema, const char *name)
{
	MemoryContext caller;
	SoughtName *sought;

	if (current == NULL)
		return;
	caller = MemoryContextSwitchTo(current->context);
	sought = palloc(sizeof(SoughtName));
	*sought = (SoughtName){schema, pstrdup(name), loose_hash(name)};
	current->names = lappend(current->names, sought);
	MemoryContextSwitchTo(caller);
}

void
dql_watch_type(Oid type)
{
	if (current == NULL || type < FirstNormalObjectId)
		return;
	add_hash(used_types, GetSysCacheHashValue1(TYPEOID, ObjectIdGetDatum(type)));
	dql_watch_relation(get_typ_typrelid(getBaseType(type)));
}

/* Not through the syscache, which would remember each dropped table for good. */
static uint32
name_of_relation(Oid relation)
{
	Relation catalog = table_open(RelationRelationId, AccessShareLock);
	uint32 name = 0;
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple tuple;

	ScanKeyInit(&key, Anum_pg_class_oid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(relation));
	scan = systable_beginscan(catalog, ClassOidIndexId, true, NULL, 1, &key);
	tuple = systable_getnext(scan);
	if (HeapTupleIsValid(tuple))
	{
		Form_pg_class form = (Form_pg_class) GETSTRUCT(tuple);

		if (form->relpersistence != RELPERSISTENCE_TEMP ||
			isTempOrTempToastNamespace(form->relnamespace))
			name = loose_hash(NameStr(form->relname));
	}
	systable_endscan(scan);
	table_close(catalog, AccessShareLock);
	return name;
}

static bool
is_concerned(const DqlWatch *watch, uint64 position)
{
	Change change = change_log[position % LOG_LENGTH];
	const ListCell *lc;

	if (list_member_oid(watch->relations, change.relation))
		return true;
	if (!change.examined)
	{
		/* The look-up may receive more changes, enough even to take this one's place. */
		change.name = name_of_relation(change.relation);
		change.examined = true;
		if (change_count - position <= LOG_LENGTH)
			change_log[position % LOG_LENGTH] = change;
	}
	foreach(lc, watch->names)
	{
		if (((SoughtName *) lfirst(lc))->hash == change.name)
			return true;
	}
	return watch->all_relations && change.name != 0;
}

bool
dql_watch_holds(DqlWatch *watch)
{
	while (!watch->stale && watch->generation == generation && watch->seen < change_count)
	{
		changes_read = change_count;
		watch->stale = change_count - watch->seen > LOG_LENGTH || is_concerned(watch, watch->seen);
		watch->seen++;
	}
	return !watch->stale && watch->generation == generation;
}

static void
await_name(const char *name, const List *schemas)
{
	const ListCell *lc;

	foreach(lc, schemas)
	{
		if (strlen(name) < NAMEDATALEN && !OidIsValid(get_relname_relid(name, lfirst_oid(lc))))
			add_hash(inlined.absent_names, GetSysCacheHashValue2(RELNAMENSP, CStringGetDatum(name),
																 ObjectIdGetDatum(lfirst_oid(lc))));
	}
}

/* Nothing of ours runs before such a plan is reused, so it cannot be checked against the log. */
List *
dql_watch_for_plan(const DqlWatch *watch)
{
	List *path = fetch_search_path(true);
	const ListCell *lc;

	foreach(lc, watch->names)
	{
		const SoughtName *name = lfirst(lc);
		const List *schemas = OidIsValid(name->schema) ? list_make1_oid(name->schema) : path;

		await_name(name->text, schemas);
		await_name(dql_downcase(name->text), schemas);
		await_name(dql_snake_case(name->text), schemas);
	}
	inlined.any = true;
	inlined.all_relations |= watch->all_relations;
	return list_copy(watch->relations);
}

/* A plan can name only relations, functions and types as what it depends on. */
void
dql_invalidate_inlined_plans(void)
{
	if (!inlined.any)
		return;
	ResetPlanCache();
	memset(&inlined, 0, sizeof(inlined));
}

/* A hash of 0 means that the whole cache was reset. */
static void
note_change(Datum arg, int cache, uint32 hash)
{
	if (cache == TYPEOID && hash != 0 && !has_hash(used_types, hash))
		return;
	generation++;
	dql_invalidate_inlined_plans();
}

static void
note_name_change(Datum arg, int cache, uint32 hash)
{
	if (has_hash(inlined.absent_names, hash))
		dql_invalidate_inlined_plans();
}

static void
note_relation_change(Datum arg, Oid relation)
{
	if (!OidIsValid(relation))
	{
		note_change(arg, RELOID, 0);
		return;
	}
	if (inlined.all_relations)
		dql_invalidate_inlined_plans();

	/* One command reports a relation many times. */
	for (uint64 i = change_count; i > changes_read && change_count - i < 8; i--)
	{
		if (change_log[(i - 1) % LOG_LENGTH].relation == relation)
			return;
	}
	change_log[change_count++ % LOG_LENGTH] = (Change){relation};
}

void
dql_watch_catalogs(void)
{
	static const int caches[] = {AUTHMEMROLEMEM, AUTHOID, CASTSOURCETARGET, ENUMOID,
								 NAMESPACEOID,	 OPEROID, PROCOID,			TYPEOID};

	for (size_t i = 0; i < lengthof(caches); i++)
		CacheRegisterSyscacheCallback(caches[i], note_change, (Datum) 0);
	CacheRegisterSyscacheCallback(RELNAMENSP, note_name_change, (Datum) 0);
	CacheRegisterRelcacheCallback(note_relation_change, (Datum) 0);
}
