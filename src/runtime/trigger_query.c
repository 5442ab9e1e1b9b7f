/*
 * trigger_query.c
 *	  Running the statements that keep declared types consistent.
 *
 * Plans are kept by their text, which names everything in full, so PostgreSQL's
 * own invalidation is all they need.
 *
 * A statement runs code chosen by the owners of the tables and types in it:
 * triggers, index expressions, casts.  Any writer can set off a trigger, so its
 * statements run only as a role whose rights all those owners have already.
 */
#include "postgres.h"

#include "access/xact.h"
#include "catalog/pg_inherits.h"
#include "commands/trigger.h"
#include "executor/executor.h"
#include "executor/spi.h"
#include "lib/ilist.h"
#include "miscadmin.h"
#include "storage/lmgr.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/rls.h"
#include "utils/snapmgr.h"

#include "dql/model/object.h"
#include "dql/runtime/trigger_query.h"
#include "dql/syntax/diagnostic.h"

#define KEPT_PLANS 256
#define ONE_OWNER_HINT "Give the tables of related types one owner."

typedef struct KeptPlan
{
	dlist_node node;
	SPIPlanPtr plan;
	int users; /* a BEFORE trigger that it fires may come back here */
	char sql[FLEXIBLE_ARRAY_MEMBER];
} KeptPlan;

static dlist_head kept_plans = DLIST_STATIC_INIT(kept_plans); /* the latest used first */
static int kept_count;

static SPIPlanPtr
prepare(const DqlTriggerQuery *query)
{
	SPIPlanPtr plan = SPI_prepare(query->sql, query->nargs, query->types);

	if (plan == NULL)
		elog(ERROR, "SPI_prepare failed: %s", SPI_result_code_string(SPI_result));
	return plan;
}

static bool
is_plan_of(const KeptPlan *kept, const DqlTriggerQuery *query)
{
	if (strcmp(kept->sql, query->sql) != 0)
		return false;
	for (int i = 0; i < query->nargs; i++)
	{
		if (SPI_getargtypeid(kept->plan, i) != query->types[i])
			return false;
	}
	return true;
}

static void
evict(void)
{
	while (kept_count >= KEPT_PLANS)
	{
		KeptPlan *oldest = dlist_tail_element(KeptPlan, node, &kept_plans);

		if (oldest->users > 0)
			return;
		dlist_delete(&oldest->node);
		kept_count--;
		SPI_freeplan(oldest->plan);
		pfree(oldest);
	}
}

static KeptPlan *
find_plan(const DqlTriggerQuery *query)
{
	size_t size = strlen(query->sql) + 1;
	SPIPlanPtr plan;
	KeptPlan *kept;
	dlist_iter iter;

	dlist_foreach(iter, &kept_plans)
	{
		kept = dlist_container(KeptPlan, node, iter.cur);
		if (is_plan_of(kept, query))
		{
			dlist_move_head(&kept_plans, &kept->node);
			return kept;
		}
	}

	evict();
	plan = prepare(query);
	kept = MemoryContextAllocZero(TopMemoryContext, offsetof(KeptPlan, sql) + size);
	memcpy(kept->sql, query->sql, size);
	SPI_keepplan(plan);
	kept->plan = plan;
	dlist_push_head(&kept_plans, &kept->node);
	kept_count++;
	return kept;
}

static void
refuse_hidden_rows(Oid relid)
{
	ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
			errmsg("row security on table \"%s\" would hide rows that a constraint needs",
				   get_rel_name(relid)),
			errhint(ONE_OWNER_HINT));
}

static void
check_all_visible(const List *tables)
{
	const ListCell *lc;

	foreach(lc, tables)
	{
		if (check_enable_rls(lfirst_oid(lc), InvalidOid, true) == RLS_ENABLED)
			refuse_hidden_rows(lfirst_oid(lc));
	}
}

void
dql_check_owner_right(const DqlTable *table, const DqlTable *other, AclMode right)
{
	if (pg_class_aclcheck(other->oid, table->owner, right) != ACLCHECK_OK)
		aclcheck_error(ACLCHECK_NO_PRIV, OBJECT_TABLE, other->name);
	if (other->row_security && !has_privs_of_role(table->owner, other->owner) &&
		!has_bypassrls_privilege(table->owner))
		refuse_hidden_rows(other->oid);
}

/* The table and its subtypes.  Partitions are trusted, as they are by a foreign key. */
static void
check_owners(const DqlTable *table, const DqlTable *acting)
{
	List *relids = table->inherited ? find_all_inheritors(table->oid, AccessShareLock, NULL)
									: list_make1_oid(table->oid);
	ListCell *lc;

	foreach(lc, relids)
	{
		DqlObject member = dql_relation_object(lfirst_oid(lc));

		if (!has_privs_of_role(member.owner, acting->owner))
			ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
					errmsg("a constraint cannot read table \"%s\" as the owner of \"%s\"",
						   member.name, acting->name),
					errhint(ONE_OWNER_HINT));
	}
}

void
dql_check_value_owner(DqlKeyed rows, Oid type)
{
	Oid base = getBaseType(type);

	if (base != getBaseType(rows.column->type) &&
		!has_privs_of_role(dql_type_home(base).owner, rows.table->owner))
		ereport(ERROR, errcode(ERRCODE_INSUFFICIENT_PRIVILEGE),
				errmsg("a constraint cannot cast type %s as the owner of \"%s\"",
					   format_type_be(base), rows.table->name),
				errhint(ONE_OWNER_HINT));
}

DqlTriggerQuery
dql_keyed_query(const char *sql, DqlKeyed rows, Oid type)
{
	Oid *types = palloc(sizeof(Oid));

	check_owners(rows.table, rows.table);
	dql_check_value_owner(rows, type);
	*types = type;
	return (DqlTriggerQuery){sql, rows.table->owner, list_make1_oid(rows.table->oid), 1, types};
}

/* A table that is rewritten after a snapshot is taken looks empty to it, so lock first. */
static Snapshot
latest_snapshot(const List *tables)
{
	const ListCell *lc;

	foreach(lc, tables)
	{
		LockRelationOid(lfirst_oid(lc), AccessShareLock);
		if (has_subclass(lfirst_oid(lc)))
			(void) find_all_inheritors(lfirst_oid(lc), AccessShareLock, NULL);
	}
	return GetLatestSnapshot();
}

static uint64
execute(const DqlTriggerQuery *query, SPIPlanPtr plan, Datum *values, const char *nulls,
		bool fire_triggers)
{
	Snapshot snapshot = query->latest && IsolationUsesXactSnapshot()
							? latest_snapshot(query->tables)
							: InvalidSnapshot;
	int result = SPI_execute_snapshot(plan, values, nulls, snapshot, InvalidSnapshot, false,
									  fire_triggers, 0);

	if (result < 0)
		elog(ERROR, "SPI_execute_snapshot failed: %s", SPI_result_code_string(result));
	return SPI_processed;
}

static uint64
execute_kept(const DqlTriggerQuery *query, Datum *values, const char *nulls)
{
	KeptPlan *kept = find_plan(query);
	uint64 count;

	kept->users++;
	PG_TRY();
	{
		count = execute(query, kept->plan, values, nulls, false);
	}
	PG_FINALLY();
	{
		kept->users--;
	}
	PG_END_TRY();
	return count;
}

/* After an error, the abort restores the role. */
static uint64
run(const DqlTriggerQuery *query, Datum *values, const char *nulls, bool in_trigger)
{
	Oid caller;
	int security;
	uint64 count;

	GetUserIdAndSecContext(&caller, &security);
	SetUserIdAndSecContext(query->role,
						   security | SECURITY_LOCAL_USERID_CHANGE | SECURITY_NOFORCE_RLS);
	check_all_visible(query->tables);
	if (SPI_connect() != SPI_OK_CONNECT)
		elog(ERROR, "SPI_connect failed");
	if (in_trigger)
		count = execute_kept(query, values, nulls);
	else
		count = execute(query, prepare(query), values, nulls, true);
	SPI_finish();
	SetUserIdAndSecContext(caller, security);
	return count;
}

uint64
dql_run_trigger_query(const DqlTriggerQuery *query, Datum *values, const char *nulls)
{
	return run(query, values, nulls, true);
}

/* TRUNCATE would not close the other tables whose triggers had joined its queue. */
uint64
dql_run_after_truncate(const char *sql, DqlKeyed rows, DqlKeyed others)
{
	DqlTriggerQuery query = {sql, rows.table->owner,
							 list_make2_oid(rows.table->oid, others.table->oid), .latest = true};
	EState *estate = CreateExecutorState();
	uint64 count;

	check_owners(rows.table, rows.table);
	check_owners(others.table, rows.table);
	AfterTriggerBeginQuery();
	count = run(&query, NULL, NULL, true);
	AfterTriggerEndQuery(estate);
	ExecCloseResultRelations(estate);
	ExecResetTupleTable(estate->es_tupleTable, false);
	FreeExecutorState(estate);
	return count;
}

uint64
dql_run_on_latest_rows(const char *sql, DqlKeyed rows, DqlKeyed others)
{
	DqlTriggerQuery query = {sql, GetUserId(), list_make2_oid(rows.table->oid, others.table->oid),
							 .latest = true};

	return run(&query, NULL, NULL, false);
}

void
dql_missing_value(const DqlTable *table, const char *member)
{
	dql_error(DQL_NOWHERE, "runtime/required", errmsg("required %s has no value", member),
			  err_generic_string(PG_DIAG_SCHEMA_NAME, table->schema),
			  err_generic_string(PG_DIAG_TABLE_NAME, table->name));
}
