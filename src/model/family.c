/*
 * family.c
 *	  Types that extend each other.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/table.h"
#include "access/xact.h"
#include "catalog/dependency.h"
#include "catalog/pg_class.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_trigger.h"
#include "catalog/pg_type.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

#include "dql/model/family.h"
#include "dql/model/search.h"
#include "dql/model/table.h"

/* InvalidOid for any type but a domain. */
static Oid
base_of(Oid type)
{
	int32 typmod;

	return OidIsValid(type) ? dql_domain_base(type, &typmod) : InvalidOid;
}

static List *
row_types(const List *relids)
{
	List *types = NIL;
	const ListCell *lc;

	foreach(lc, relids)
	{
		if (get_rel_relkind(lfirst_oid(lc)) == RELKIND_RELATION &&
			!get_rel_relispartition(lfirst_oid(lc)))
			types = lappend_oid(types, get_rel_type_id(lfirst_oid(lc)));
	}
	return types;
}

List *
dql_direct_supertypes(Oid type)
{
	Oid relid = get_typ_typrelid(type);
	Oid base = base_of(type);

	if (OidIsValid(relid))
		return row_types(dql_parent_oids(relid));
	return OidIsValid(base_of(base)) ? list_make1_oid(base) : NIL;
}

List *
dql_direct_subtypes(Oid type)
{
	Oid relid = get_typ_typrelid(type);
	List *types;
	ListCell *lc;

	if (OidIsValid(relid))
		return row_types(find_inheritance_children(relid, AccessShareLock));
	types = dql_dependents(TypeRelationId, type, TypeRelationId);
	foreach(lc, types)
	{
		if (base_of(lfirst_oid(lc)) != type)
			types = foreach_delete_current(types, lc);
	}
	return types;
}

static bool
any_has_column(const List *relids, const char *column)
{
	const ListCell *lc;

	foreach(lc, relids)
	{
		if (get_attnum(lfirst_oid(lc), column) != InvalidAttrNumber)
			return true;
	}
	return false;
}

List *
dql_column_origins(Oid relid, const char *column)
{
	List *lineage = dql_lineage(relid);
	ListCell *lc;

	foreach(lc, lineage)
	{
		if (get_attnum(lfirst_oid(lc), column) == InvalidAttrNumber ||
			any_has_column(dql_parent_oids(lfirst_oid(lc)), column))
			lineage = foreach_delete_current(lineage, lc);
	}
	return lineage;
}

bool
dql_has_trigger_from(Oid relid, Oid other)
{
	Relation triggers = table_open(TriggerRelationId, AccessShareLock);
	bool found = false;
	ScanKeyData key;
	SysScanDesc scan;
	HeapTuple row;

	ScanKeyInit(&key, Anum_pg_trigger_tgrelid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(relid));
	scan = systable_beginscan(triggers, TriggerRelidNameIndexId, true, NULL, 1, &key);
	while (!found && (row = systable_getnext(scan)) != NULL)
	{
		Form_pg_trigger form = (Form_pg_trigger) GETSTRUCT(row);

		found = form->tgconstrrelid == other && !form->tgisinternal;
	}
	systable_endscan(scan);
	table_close(triggers, AccessShareLock);
	return found;
}

void
dql_table_attach(Oid class, Oid object, Oid owner)
{
	ObjectAddress self;
	ObjectAddress other;

	if (list_member_oid(dql_dependents(RelationRelationId, owner, class), object))
		return;
	ObjectAddressSet(self, class, object);
	ObjectAddressSet(other, RelationRelationId, owner);
	recordDependencyOn(&self, &other, DEPENDENCY_AUTO);
	CommandCounterIncrement();
}
