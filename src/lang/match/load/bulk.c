/*
 * bulk.c
 *	  Putting off the indexes, foreign keys and @card of empty tables while they are filled.
 *
 * Dropping and adding them again would change their oids, lose what depends on them
 * and fire event triggers.  Instead an index is marked as not ready, as during CREATE
 * INDEX CONCURRENTLY, until REINDEX's own routine fills it; and a foreign key's insert
 * trigger is disabled until ALTER TABLE's own routine has checked all the rows.  The
 * table is locked meanwhile, and no other transaction ever sees either mark.  The rows
 * still go in by INSERT, so defaults, checks, policies and triggers apply as ever.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "access/tableam.h"
#include "access/xact.h"
#include "catalog/index.h"
#include "catalog/indexing.h"
#include "catalog/pg_am_d.h"
#include "catalog/pg_trigger.h"
#include "commands/trigger.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"

#include "dql/builtin/cardinality.h"
#include "dql/compat.h"
#include "dql/lang/match/load/bulk.h"

void
dql_match_check_bulk(const DqlTable *table)
{
	if (!dql_owns_relation(table->oid, GetUserId()))
		ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
				errmsg("must be owner of table \"%s\" to load it in bulk", table->name),
				errhint("An ordinary load needs only the rights of an insert."));
}

static bool
is_empty(Relation table)
{
	Snapshot snapshot = RegisterSnapshot(GetLatestSnapshot());
	TableScanDesc scan = table_beginscan(table, snapshot, 0, NULL);
	TupleTableSlot *slot = table_slot_create(table, NULL);
	bool empty = !table_scan_getnextslot(scan, ForwardScanDirection, slot);

	ExecDropSingleTupleTableSlot(slot);
	table_endscan(scan);
	UnregisterSnapshot(snapshot);
	return empty;
}

/* A table that has rows is not locked: its indexes would cost more to build again. */
static bool
lock_if_empty(Relation table)
{
	if (table->rd_rel->relkind != RELKIND_RELATION || table->rd_rel->relispartition ||
		!is_empty(table))
		return false;
	LockRelation(table, AccessExclusiveLock);
	return is_empty(table);
}

static List *
insert_triggers(Relation table, bool at_commit)
{
	TriggerDesc *all = CopyTriggerDesc(table->trigdesc);
	List *triggers = NIL;

	for (int i = 0; all != NULL && i < all->numtriggers; i++)
	{
		Trigger *trigger = &all->triggers[i];

		if (TRIGGER_FOR_INSERT(trigger->tgtype) && trigger->tgenabled != TRIGGER_DISABLED &&
			trigger->tginitdeferred == at_commit)
			triggers = lappend(triggers, trigger);
	}
	return triggers;
}

/* A key over periods refers to a GiST index, and cannot be checked in one query. */
static bool
checks_plain_foreign_key(const Trigger *trigger)
{
	Relation index;
	bool plain;

	if (trigger->tgfoid != F_RI_FKEY_CHECK_INS || trigger->tgenabled != TRIGGER_FIRES_ON_ORIGIN)
		return false;
	index = index_open(trigger->tgconstrindid, AccessShareLock);
	plain = index->rd_rel->relam == BTREE_AM_OID;
	index_close(index, AccessShareLock);
	return plain;
}

static void
set_trigger(Oid table, const Trigger *trigger, char enabled)
{
	Relation catalog = table_open(TriggerRelationId, RowExclusiveLock);
	HeapTuple tuple = get_catalog_object_by_oid(catalog, Anum_pg_trigger_oid, trigger->tgoid);

	if (tuple == NULL)
		elog(ERROR, "could not find trigger %u", trigger->tgoid);
	((Form_pg_trigger) GETSTRUCT(tuple))->tgenabled = enabled;
	CatalogTupleUpdate(catalog, &tuple->t_self, tuple);
	table_close(catalog, RowExclusiveLock);
	CacheInvalidateRelcacheByRelid(table);
}

static void
defer_trigger(MatchDeferral *deferral, Relation table, Trigger *trigger)
{
	set_trigger(RelationGetRelid(table), trigger, TRIGGER_DISABLED);
	deferral->checks = lappend(deferral->checks, trigger);
	deferral->checked = lappend_oid(deferral->checked, RelationGetRelid(table));
}

/* Nothing but the load writes the table, so one count of all its rows will do. */
static void
defer_card(MatchDeferral *deferral, Relation table)
{
	ListCell *cell;

	foreach(cell, insert_triggers(table, true))
	{
		Trigger *trigger = lfirst(cell);

		if (trigger->tgenabled != TRIGGER_FIRES_ON_ORIGIN || !dql_is_card_trigger(trigger))
			continue;
		defer_trigger(deferral, table, trigger);
		deferral->counted = lappend_oid(deferral->counted, RelationGetRelid(table));
	}
}

/* An index that was invalid already stays as it is. */
static void
defer_indexes(MatchDeferral *deferral, Relation table)
{
	Relation catalog = table_open(IndexRelationId, RowExclusiveLock);
	ListCell *cell;

	foreach(cell, RelationGetIndexList(table))
	{
		HeapTuple tuple = SearchSysCacheCopy1(INDEXRELID, ObjectIdGetDatum(lfirst_oid(cell)));
		Form_pg_index index;

		if (tuple == NULL)
			elog(ERROR, "cache lookup failed for index %u", lfirst_oid(cell));
		index = (Form_pg_index) GETSTRUCT(tuple);
		if (!index->indisvalid)
			continue;
		index->indisvalid = index->indisready = false;
		CatalogTupleUpdate(catalog, &tuple->t_self, tuple);
		deferral->indexes = lappend_oid(deferral->indexes, lfirst_oid(cell));
	}
	table_close(catalog, RowExclusiveLock);
	CacheInvalidateRelcache(table);
	deferral->unindexed = lappend_oid(deferral->unindexed, RelationGetRelid(table));
}

/* Returns whether a trigger is left that will fire as the rows go in. */
static bool
defer_foreign_keys(MatchDeferral *deferral, Relation table, bool empty)
{
	bool left = false;
	ListCell *cell;

	foreach(cell, insert_triggers(table, false))
	{
		Trigger *trigger = lfirst(cell);

		if (empty && checks_plain_foreign_key(trigger))
			defer_trigger(deferral, table, trigger);
		else
			left = true;
	}
	return left;
}

MatchDeferral
dql_match_defer_checks(const List *tables)
{
	MatchDeferral deferral = {0};
	List *empty = NIL;
	bool needs_indexes = false;
	ListCell *cell;

	foreach(cell, tables)
	{
		Relation table = table_open(lfirst_oid(cell), AccessShareLock);
		bool locked = lock_if_empty(table);

		/* A trigger or a rule may look rows up in any of the tables, or upsert them. */
		needs_indexes |= defer_foreign_keys(&deferral, table, locked) || table->rd_rules != NULL;
		if (locked)
			empty = lappend_oid(empty, lfirst_oid(cell));
		table_close(table, NoLock);
	}
	if (needs_indexes)
		empty = NIL;
	foreach(cell, empty)
	{
		Relation table = table_open(lfirst_oid(cell), NoLock);

		defer_indexes(&deferral, table);
		defer_card(&deferral, table);
		table_close(table, NoLock);
	}
	CommandCounterIncrement();
	return deferral;
}

/* The lock on the rows referred to is the one that adding a foreign key takes. */
static void
check_foreign_key(Oid relid, Trigger *trigger)
{
	Relation table = table_open(relid, NoLock);
	Relation target = table_open(trigger->tgconstrrelid, ShareRowExclusiveLock);

	/* It declines if privileges or row security would hide rows from its query. */
	if (!RI_Initial_Check(trigger, table, target))
		ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
				errmsg("could not check a foreign key of \"%s\" in one query",
					   RelationGetRelationName(table)));
	table_close(target, NoLock);
	table_close(table, NoLock);
}

void
dql_match_finish_checks(const MatchDeferral *deferral)
{
	ListCell *cell;
	ListCell *table;

	foreach(cell, deferral->indexes)
	{
		ReindexParams params = {0};

		dql_reindex_index(lfirst_oid(cell), get_rel_persistence(lfirst_oid(cell)), &params);
		CommandCounterIncrement();
	}
	forboth(cell, deferral->checks, table, deferral->checked)
	{
		Trigger *trigger = lfirst(cell);

		if (trigger->tgfoid == F_RI_FKEY_CHECK_INS)
			check_foreign_key(lfirst_oid(table), trigger);
		else
			dql_validate_card(dql_table_open(lfirst_oid(table)), pg_strtoint32(trigger->tgargs[0]),
							  pg_strtoint32(trigger->tgargs[1]));
		set_trigger(lfirst_oid(table), trigger, TRIGGER_FIRES_ON_ORIGIN);
		CommandCounterIncrement();
	}
}
