/*
 * step.c
 *	  Running one step, and saying why it failed.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/table.h"
#include "access/xact.h"
#include "catalog/indexing.h"
#include "catalog/pg_constraint.h"
#include "catalog/pg_depend.h"
#include "catalog/pg_inherits.h"
#include "executor/spi.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "dql/emit/ddl.h"
#include "dql/model/exclusive.h"
#include "dql/model/search.h"
#include "dql/runtime/migration.h"
#include "dql/runtime/upkeep.h"
#include "dql/syntax/diagnostic.h"

/* The search for the row on which a step has failed. */
typedef struct Search
{
	DestReceiver dest;
	const char *sql;
	MemoryContext context;
	uint64 passed; /* rows that were not at fault */
	char *key;
} Search;

typedef struct Running
{
	const DqlMigration *m;
	const DqlDdlStep *step;
	const char *sql;
} Running;

static void
set_option(const char *name, const char *value)
{
	(void) set_config_option(name, value, PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE, true, 0,
							 false);
}

static void
mark_valid(Oid constraint)
{
	Relation constraints = table_open(ConstraintRelationId, RowExclusiveLock);
	HeapTuple row = SearchSysCacheCopy1(CONSTROID, ObjectIdGetDatum(constraint));

	((Form_pg_constraint) GETSTRUCT(row))->convalidated = true;
	CatalogTupleUpdate(constraints, &row->t_self, row);
	table_close(constraints, RowExclusiveLock);
}

/*
 * Valid checks imply these, which were added NOT VALID under a lock that shuts out
 * writers.  PostgreSQL has no command that validates a check without reading the rows.
 */
static void
mark_checks_valid(const DqlDdlStep *step)
{
	Oid subject = step->object.address.objectId;
	ListCell *table;
	ListCell *lc;

	foreach(lc, step->items)
	{
		const DqlNewCheck *check = lfirst(lc);

		if (step->object.type == OBJECT_DOMAIN)
		{
			mark_valid(get_domain_constraint_oid(subject, check->name, false));
			continue;
		}
		foreach(table, find_all_inheritors(subject, NoLock, NULL))
		{
			if (lfirst_oid(table) != subject && check->no_inherit)
				continue;
			mark_valid(get_relation_constraint_oid(lfirst_oid(table), check->name, false));
			CacheInvalidateRelcacheByRelid(lfirst_oid(table));
		}
	}
	CommandCounterIncrement();
}

/* For a type that the method cannot index, or a form of index that PostgreSQL lacks. */
static void
label_index_error(void *arg)
{
	int sqlstate = geterrcode();

	if (sqlstate != ERRCODE_UNDEFINED_OBJECT && sqlstate != ERRCODE_FEATURE_NOT_SUPPORTED)
		return;
	dql_errid(sqlstate == ERRCODE_UNDEFINED_OBJECT ? "validation/type" : "limitation/index_kind",
			  NULL, NULL);
	errcode(sqlstate);
	dql_errpos(((const DqlIndexSpec *) arg)->pos);
}

static void
execute(void *arg)
{
	const Running *running = arg;
	const DqlDdlStep *step = running->step;
	ErrorContextCallback labels = {error_context_stack, label_index_error,
								   unconstify(void *, step->spec)};
	int level = NewGUCNestLevel();
	int status;

	if (client_min_messages < WARNING)
		set_option("client_min_messages", "warning");

	/* A body may read tables that are still to be changed. */
	if (step->kind == DQL_STEP_CREATE_ROUTINE || step->unchecked)
		set_option("check_function_bodies", "off");
	if (step->kind == DQL_STEP_CREATE_INDEX)
		error_context_stack = &labels;
	status = SPI_execute(running->sql, false, 0);
	error_context_stack = labels.previous;
	if (status < 0)
		elog(ERROR, "could not execute \"%s\": %s", running->sql, SPI_result_code_string(status));
	SPI_freetuptable(SPI_tuptable);
	if (step->kind == DQL_STEP_ADD_CHECKS && step->flag)
		mark_checks_valid(step);
	AtEOXact_GUC(true, level);
}

static bool
inspect_row(TupleTableSlot *slot, DestReceiver *dest)
{
	Search *search = (Search *) dest;
	bool isnull;
	Datum at_fault = slot_getattr(slot, 2, &isnull);

	if (isnull || !DatumGetBool(at_fault))
	{
		search->passed++;
		return true;
	}
	search->key =
		MemoryContextStrdup(search->context, TextDatumGetCString(slot_getattr(slot, 1, &isnull)));
	return false;
}

static void
begin_rows(DestReceiver *dest, int operation, TupleDesc desc)
{
}

static void
end_rows(DestReceiver *dest)
{
}

/* Two searches must meet the rows in the same order. */
static void
search_rows(void *arg)
{
	Search *search = arg;

	set_option("synchronize_seqscans", "off");
	(void) SPI_execute_extended(search->sql, &(SPIExecuteOptions){.dest = &search->dest});
}

/* A sentence that names the row of a table that is at fault; or NULL. */
static const char *
name_row(const DqlDdlStep *step, const DqlTable *table, const char *column)
{
	Search search = {{inspect_row, begin_rows, end_rows, end_rows, DestTuplestore},
					 dql_sql_test_rows(step, table, column),
					 CurrentMemoryContext};
	ErrorData *error = search.sql ? dql_attempt(search_rows, &search, false) : NULL;

	if (error != NULL && error->sqlerrcode != ERRCODE_INSUFFICIENT_PRIVILEGE)
	{
		search.sql = dql_sql_key_at(table, search.passed);
		(void) dql_attempt(search_rows, &search, false);
	}
	if (search.key == NULL)
		return NULL;
	return psprintf("The row of \"%s\" has the key (%s)=%s.", table->name,
					table->key ? dql_name_list(dql_property_names(table->key)) : "ctid",
					search.key);
}

static const char *
name_failing_row(const DqlDdlStep *step)
{
	const char *found = NULL;
	ListCell *lc;

	if (step->on->pending.table != NULL)
		return name_row(step, dql_table_open(step->on->pending.table->oid), NULL);
	foreach(lc, dql_dependencies_on(TypeRelationId, step->object.address.objectId))
	{
		Form_pg_depend user = lfirst(lc);

		if (found == NULL && user->classid == RelationRelationId && user->objsubid > 0 &&
			get_rel_relkind(user->objid) == RELKIND_RELATION)
			found = name_row(step, dql_table_open(user->objid),
							 get_attname(user->objid, (AttrNumber) user->objsubid, false));
	}
	return found;
}

static bool
is_about_a_row(const ErrorData *error)
{
	return ERRCODE_TO_CATEGORY(error->sqlerrcode) == ERRCODE_DATA_EXCEPTION ||
		   error->sqlerrcode == ERRCODE_CHECK_VIOLATION ||
		   error->sqlerrcode == ERRCODE_NOT_NULL_VIOLATION;
}

static const char *
with_sentence(const char *detail, const char *sentence)
{
	if (detail == NULL || sentence == NULL)
		return detail ? detail : sentence;
	return psprintf("%s\n%s", detail, sentence);
}

/* Rows that clash get the message that a write would.  No caret points into our own SQL. */
static void
pg_attribute_noreturn() report_failure(const Running *running, ErrorData *error)
{
	const DqlDdlStep *step = running->step;
	const DqlIndexSpec *index = step->kind == DQL_STEP_CREATE_INDEX ? step->spec : NULL;

	if (index != NULL && index->message != NULL && error->sqlerrcode == ERRCODE_UNIQUE_VIOLATION)
		dql_raise_exclusive(&(DqlExclusive){
			step->object.schema, step->text, step->subject, index->message,
			with_sentence(index->detail, running->m->exact ? error->detail : NULL)});
	if (error->internalquery != NULL && strcmp(error->internalquery, running->sql) == 0)
	{
		error->internalquery = NULL;
		error->internalpos = 0;
	}
	ReThrowError(error);
}

static void
run_on_rows(const DqlDdlStep *step, const char *sql)
{
	DqlKeyed rows = {step->on->pending.table};
	DqlKeyed others = {step->other->pending.table};

	(void) dql_upkeep_now(sql, rows, others);
}

void
dql_run_step(const DqlMigration *m, const DqlDdlStep *step, const char *sql)
{
	MemoryContext context = CurrentMemoryContext;
	Running running = {m, step, sql};
	ErrorData *error;

	if (step->kind >= DQL_STEP_COPY_VALUES)
		run_on_rows(step, sql);
	else if (m->exact && step->risk != DQL_RISK_SAFE && step->on != NULL &&
			 (!step->on->created || step->on->filled))
	{
		/* The rows can be searched only once the step has been rolled back. */
		error = dql_attempt(execute, &running, true);
		if (error != NULL && is_about_a_row(error))
			error->detail =
				unconstify(char *, with_sentence(error->detail, name_failing_row(step)));
		if (error != NULL)
			report_failure(&running, error);
	}
	else
	{
		PG_TRY();
		{
			execute(&running);
		}
		PG_CATCH();
		{
			MemoryContextSwitchTo(context);
			error = CopyErrorData();
			FlushErrorState();
			report_failure(&running, error);
		}
		PG_END_TRY();
	}

	/* SPI returns in its own context. */
	MemoryContextSwitchTo(context);
}
