/*
 * key.c
 *	  Reading foreign keys from the catalogs.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/pg_class_d.h"
#include "catalog/pg_constraint.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "dql/compat.h"
#include "dql/model/key.h"
#include "dql/model/pending.h"
#include "dql/model/search.h"
#include "dql/model/watch.h"

/* A row of pg_constraint, taken apart. */
typedef struct StoredKey
{
	FormData_pg_constraint form;
	int count;
	AttrNumber columns[INDEX_MAX_KEYS];
	AttrNumber referenced[INDEX_MAX_KEYS];
	const DqlKeyNames *pending; /* instead of those two, if a plan has changed its table */
} StoredKey;

static List *
add_stored_key(List *keys, HeapTuple row)
{
	Form_pg_constraint form = (Form_pg_constraint) GETSTRUCT(row);
	StoredKey *key;

	/* A PERIOD key is met by overlapping ranges, of perhaps several rows, and not by equal ones. */
	if (form->contype != CONSTRAINT_FOREIGN || dql_has_period(form))
		return keys;
	if (dql_pending_table(form->conrelid) != NULL)
		return keys;
	key = palloc0(sizeof(StoredKey));
	key->form = *form;
	DeconstructFkConstraintRow(row, &key->count, key->columns, key->referenced, NULL, NULL, NULL,
							   NULL, NULL);
	return lappend(keys, key);
}

/* Those of the tables that a plan has changed.  Either oid may be InvalidOid, for any. */
static List *
add_pending_keys(List *keys, Oid relid, Oid target)
{
	ListCell *table;
	ListCell *lc;

	foreach(table, dql_pending_tables())
	{
		const DqlPendingTable *pending = lfirst(table);

		if (pending->dropped || (OidIsValid(relid) && pending->table->oid != relid))
			continue;
		foreach(lc, pending->keys)
		{
			const DqlKeyNames *names = lfirst(lc);
			StoredKey *key;

			if (OidIsValid(target) && names->target != target)
				continue;
			key = palloc(sizeof(StoredKey));
			*key = (StoredKey){{.oid = PG_UINT32_MAX,
								.conrelid = pending->table->oid,
								.confrelid = names->target,
								.confdeltype = names->on_delete,
								.condeferred = names->deferred},
							   list_length(names->columns),
							   .pending = names};
			namestrcpy(&key->form.conname, names->name);
			keys = lappend(keys, key);
		}
	}
	return keys;
}

static const char *
table_name(Oid relid)
{
	const DqlPendingTable *pending = dql_pending_table(relid);

	return pending ? pending->table->name : get_rel_name(relid);
}

/* Each gives NULL if the column has just been dropped. */
static const char *
column_name(const StoredKey *key, int position)
{
	if (key->pending != NULL)
		return list_nth(key->pending->columns, position);
	return get_attname(key->form.conrelid, key->columns[position], true);
}

static const char *
referenced_name(const StoredKey *key, int position)
{
	if (key->pending != NULL)
		return list_nth(key->pending->referenced, position);
	return get_attname(key->form.confrelid, key->referenced[position], true);
}

/* Of one table or, given InvalidOid, of all. */
static List *
stored_keys_of(Oid relid)
{
	Relation constraints = table_open(ConstraintRelationId, AccessShareLock);
	List *keys = NIL;
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple row;

	ScanKeyInit(&key, Anum_pg_constraint_conrelid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(relid));
	scan = systable_beginscan(constraints, ConstraintRelidTypidNameIndexId, OidIsValid(relid), NULL,
							  OidIsValid(relid) ? 1 : 0, &key);
	while ((row = systable_getnext(scan)) != NULL)
	{
		CHECK_FOR_INTERRUPTS();
		keys = add_stored_key(keys, row);
	}
	systable_endscan(scan);
	table_close(constraints, AccessShareLock);
	return add_pending_keys(keys, relid, InvalidOid);
}

/* pg_constraint has no index on the referenced table, but pg_depend does. */
static List *
add_stored_keys_to(List *keys, Oid relid)
{
	List *constraints = dql_dependents(RelationRelationId, relid, ConstraintRelationId);
	ListCell *lc;

	foreach(lc, constraints)
	{
		HeapTuple row = SearchSysCache1(CONSTROID, ObjectIdGetDatum(lfirst_oid(lc)));

		if (!HeapTupleIsValid(row))
			continue;
		if (((Form_pg_constraint) GETSTRUCT(row))->confrelid == relid)
			keys = add_stored_key(keys, row);
		ReleaseSysCache(row);
	}
	return add_pending_keys(keys, InvalidOid, relid);
}

static List *
stored_keys_to(const DqlTable *table)
{
	List *lineage = dql_lineage(table->oid);
	List *keys = NIL;
	ListCell *lc;

	foreach(lc, lineage)
	{
		Oid key_table = dql_key_table_oid(lfirst_oid(lc));

		keys = add_stored_keys_to(keys, lfirst_oid(lc));
		if (OidIsValid(key_table))
			keys = add_stored_keys_to(keys, key_table);
	}
	return keys;
}

/* The table that a key is taken to refer to. */
static Oid
target_of(const StoredKey *key)
{
	Oid type = dql_key_table_type(key->form.confrelid);

	return OidIsValid(type) ? type : key->form.confrelid;
}

List *
dql_key_sketches(const DqlTable *target)
{
	List *keys = target ? stored_keys_to(target) : stored_keys_of(InvalidOid);
	List *sketches = NIL;
	ListCell *lc;

	if (target == NULL)
		dql_watch_all_relations();
	foreach(lc, keys)
	{
		StoredKey *key = lfirst(lc);
		DqlKeySketch *sketch;

		/* A partition's copy of a key says nothing new. */
		if (OidIsValid(key->form.conparentid))
			continue;
		sketch = palloc0(sizeof(DqlKeySketch));
		sketch->table = key->form.conrelid;
		if (target != NULL)
			dql_watch_relation(sketch->table);
		sketch->table_name = table_name(sketch->table);
		sketch->target_name = table_name(target_of(key));
		for (int i = 0; i < key->count; i++)
			sketch->columns = lappend(sketch->columns, unconstify(char *, column_name(key, i)));

		/* Nothing is locked, so any of these may just have been dropped. */
		if (sketch->table_name && sketch->target_name && !list_member_ptr(sketch->columns, NULL))
			sketches = lappend(sketches, sketch);
	}
	return sketches;
}

/* A key to a partitioned table has a child for each partition, on the same table. */
static bool
refers_to_partition(const StoredKey *key, const List *siblings)
{
	const ListCell *lc;

	foreach(lc, siblings)
	{
		if (((StoredKey *) lfirst(lc))->form.oid == key->form.conparentid)
			return true;
	}
	return false;
}

static DqlForeignKey *
open_key(const DqlTable *table, const StoredKey *stored)
{
	DqlForeignKey *key = palloc0(sizeof(DqlForeignKey));
	Oid target = target_of(stored);

	key->name = NameStr(stored->form.conname);
	key->table = unconstify(DqlTable *, table);
	key->target = target == table->oid ? key->table : dql_table_try_open(target);
	key->via_key_table = target != stored->form.confrelid;
	key->on_delete = stored->form.confdeltype;
	key->deferred = stored->form.condeferred;
	key->strict = stored->form.convalidated && !stored->form.condeferrable;
	if (key->target == NULL)
		return NULL;

	for (int i = 0; i < stored->count; i++)
	{
		const char *name = referenced_name(stored, i);
		DqlProperty *property = stored->pending ? dql_property_named(table, column_name(stored, i))
												: dql_property_numbered(table, stored->columns[i]);
		DqlProperty *referenced = name ? dql_property_named(key->target, name) : NULL;

		/* A plan may have renamed the target's key. */
		if (referenced == NULL && dql_pending_table(target) != NULL &&
			i < list_length(key->target->key))
			referenced = list_nth(key->target->key, i);
		if (property == NULL || referenced == NULL)
			return NULL;
		key->properties = lappend(key->properties, property);
		key->referenced = lappend(key->referenced, referenced);
	}
	return key;
}

List *
dql_stored_key_names(Oid relid)
{
	List *stored = stored_keys_of(relid);
	List *keys = NIL;
	ListCell *lc;

	foreach(lc, stored)
	{
		const StoredKey *key = lfirst(lc);
		DqlKeyNames *names;

		if (refers_to_partition(key, stored))
			continue;
		names = palloc(sizeof(DqlKeyNames));
		*names = (DqlKeyNames){.name = NameStr(key->form.conname),
							   .target = target_of(key),
							   .on_delete = key->form.confdeltype,
							   .deferred = key->form.condeferred};
		names->via_key_table = names->target != key->form.confrelid;
		for (int i = 0; i < key->count; i++)
		{
			names->columns = lappend(names->columns, unconstify(char *, column_name(key, i)));
			names->referenced =
				lappend(names->referenced, unconstify(char *, referenced_name(key, i)));
		}
		keys = lappend(keys, names);
	}
	return keys;
}

static int
compare_positions(const ListCell *a, const ListCell *b)
{
	const DqlForeignKey *left = lfirst(a);
	const DqlForeignKey *right = lfirst(b);
	const ListCell *lc1;
	const ListCell *lc2;

	forboth(lc1, left->properties, lc2, right->properties)
	{
		int difference =
			((DqlProperty *) lfirst(lc1))->number - ((DqlProperty *) lfirst(lc2))->number;

		if (difference != 0)
			return difference;
	}
	return strcmp(left->name, right->name);
}

List *
dql_all_foreign_keys(const DqlTable *table)
{
	List *stored = stored_keys_of(table->oid);
	List *keys = NIL;
	ListCell *lc;

	foreach(lc, stored)
	{
		DqlForeignKey *key =
			refers_to_partition(lfirst(lc), stored) ? NULL : open_key(table, lfirst(lc));

		if (key != NULL)
			keys = lappend(keys, key);
	}
	list_sort(keys, compare_positions);
	return keys;
}

/* Does another key on the same columns refer to a subtype, or say the same and come first? */
static bool
is_redundant(const DqlForeignKey *key, const List *keys)
{
	bool earlier = true;
	const ListCell *lc;

	foreach(lc, keys)
	{
		const DqlForeignKey *other = lfirst(lc);

		if (other == key)
			earlier = false;
		else if (dql_properties_same(other->properties, key->properties) &&
				 dql_properties_same(other->referenced, key->referenced) &&
				 (other->target->oid == key->target->oid
					  ? earlier
					  : dql_table_is_a(other->target, key->target)))
			return true;
	}
	return false;
}

List *
dql_foreign_keys(const DqlTable *table)
{
	List *all = dql_all_foreign_keys(table);
	List *keys = NIL;
	ListCell *lc;

	foreach(lc, all)
	{
		if (!is_redundant(lfirst(lc), all))
			keys = lappend(keys, lfirst(lc));
	}
	return keys;
}

DqlForeignKey *
dql_foreign_key_on(const DqlTable *table, const DqlProperty *property)
{
	List *keys = dql_foreign_keys(table);
	ListCell *lc;

	foreach(lc, keys)
	{
		DqlForeignKey *key = lfirst(lc);

		if (list_length(key->properties) == 1 && dql_properties_include(key->properties, property))
			return key;
	}
	return NULL;
}

List *
dql_referencing_keys(const DqlTable *table)
{
	List *sketches = dql_key_sketches(table);
	List *relids = NIL;
	List *found = NIL;
	ListCell *lc;

	foreach(lc, sketches)
		relids = lappend_oid(relids, ((DqlKeySketch *) lfirst(lc))->table);
	list_sort(relids, list_oid_cmp);
	list_deduplicate_oid(relids);

	foreach(lc, relids)
	{
		DqlTable *other = dql_table_try_open(lfirst_oid(lc));
		List *keys = other ? dql_foreign_keys(other) : NIL;
		ListCell *cell;

		foreach(cell, keys)
		{
			if (dql_table_is_a(table, ((DqlForeignKey *) lfirst(cell))->target))
				found = lappend(found, lfirst(cell));
		}
	}
	return found;
}

bool
dql_key_guarantees_row(const DqlForeignKey *key)
{
	return key->strict && !key->via_key_table && !key->table->inherited &&
		   !key->target->inherited && !key->target->row_security;
}
