/*
 * view.c
 *	  The rows of the view dql.kept.
 */
#include "postgres.h"

#include "catalog/pg_authid_d.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/rls.h"
#include "utils/syscache.h"
#include "utils/timestamp.h"
#include "utils/tuplestore.h"

#include "dql/compat.h"
#include "dql/kept/registry.h"

/* A count of rows tells of those that row security hides. */
static bool
may_see(const DqlKeptName *name)
{
	return has_privs_of_role(GetUserId(), ROLE_PG_READ_ALL_STATS) ||
		   (name->database == MyDatabaseId &&
			pg_class_aclcheck(name->table, GetUserId(), ACL_SELECT) == ACLCHECK_OK &&
			check_enable_rls(name->table, InvalidOid, true) != RLS_ENABLED);
}

static bool
is_dropped(const DqlKeptName *name)
{
	if (name->database == MyDatabaseId)
		return !SearchSysCacheExists1(RELOID, ObjectIdGetDatum(name->table));
	return !SearchSysCacheExists1(DATABASEOID, ObjectIdGetDatum(name->database));
}

static void
put_entry(const ReturnSetInfo *set, const DqlKeptEntry *entry)
{
	Datum values[] = {ObjectIdGetDatum(entry->name.database),
					  ObjectIdGetDatum(entry->name.table),
					  CStringGetTextDatum(entry->name.kind),
					  Int64GetDatum(entry->rows),
					  Int64GetDatum((int64) entry->bytes),
					  Int32GetDatum(entry->users),
					  Int64GetDatum(entry->uses),
					  TimestampTzGetDatum(entry->built),
					  TimestampTzGetDatum(entry->used)};
	bool nulls[lengthof(values)] = {[1] = entry->name.database != MyDatabaseId};

	tuplestore_putvalues(set->setResult, set->setDesc, values, nulls);
}

PG_FUNCTION_INFO_V1(dql_list_kept);

Datum
dql_list_kept(PG_FUNCTION_ARGS)
{
	List *entries = dql_kept_entries();
	ListCell *cell;

	InitMaterializedSRF(fcinfo, 0);
	foreach(cell, entries)
	{
		const DqlKeptEntry *entry = lfirst(cell);

		if (is_dropped(&entry->name))
			dql_forget_copy(&entry->name);
		else if (may_see(&entry->name))
			put_entry((ReturnSetInfo *) fcinfo->resultinfo, entry);
	}
	return (Datum) 0;
}
