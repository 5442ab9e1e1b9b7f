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
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "dql/compat.h"
#include "dql/model/key.h"
#include "dql/model/search.h"
#include "dql/model/watch.h"

/* A row of pg_constraint, taken apart. */
typedef struct StoredKey
{
	FormData_pg_constraint form;
	int count;
	AttrNumber columns[INDEX_MAX_KEYS];
	AttrNumber referenced[INDEX_MAX_KEYS];
} StoredKey;

static List *
add_stored_key(List *keys, HeapTuple row)
{
	Form_pg_constraint form = (Form_pg_constraint) GETSTRUCT(row);
	StoredKey *key;

	/* A PERIOD key is met by overlapping ranges, of perhaps several rows, and not by equal ones. */
	if (form->contype != CONSTRAINT_FOREIGN || dql_has_period(form))
		return keys;
	key = palloc(sizeof(StoredKey));
	key->form = *form;
	DeconstructFkConstraintRow(row, &key->count, key->columns, key->referenced, NULL, NULL, NULL,
							   NULL, NULL);
	return lappend(keys, key);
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
	return keys;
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
	return keys;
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
		sketch->table_name = get_rel_name(sketch->table);
		sketch->target_name = get_rel_name(target_of(key));
		for (int i = 0; i < key->count; i++)
			sketch->columns =
				lappend(sketch->columns, get_attname(sketch->table, key->columns[i], true));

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
		const char *name = get_attname(stored->form.confrelid, stored->referenced[i], true);
		DqlProperty *property = dql_property_numbered(table, stored->columns[i]);
		DqlProperty *referenced = name ? dql_property_named(key->target, name) : NULL;

		if (property == NULL || referenced == NULL)
			return NULL;
		key->properties = lappend(key->properties, property);
		key->referenced = lappend(key->referenced, referenced);
	}
	return key;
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
