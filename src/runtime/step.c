/*
 * step.c
 *	  Running one step, and saying why it failed.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/table.h"
#include "access/xact.h"
#include "catalog/pg_constraint.h"
#include "catalog/pg_depend.h"
#include "catalog/pg_inherits.h"
#include "commands/trigger.h"
#include "executor/spi.h"
#include "nodes/makefuncs.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "dql/emit/ddl.h"
#include "dql/model/exclusive.h"
#include "dql/model/search.h"
#include "dql/runtime/add_checks.h"
#include "dql/runtime/migration.h"
#include "dql/runtime/trigger_query.h"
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
		dql_mark_checks_valid(step);

	/*
	 * ALTER DOMAIN ... DROP CONSTRAINT queues an invalidation after its last write, and
	 * no subtransaction can change the catalogs until a command has ended and applied it.
	 */
	(void) GetCurrentCommandId(true);
	CommandCounterIncrement();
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

/* PostgreSQL alters no table that a deferred check is waiting on, so those are made now. */
static void
fire_deferred_checks(Oid relid)
{
	ConstraintsSetStmt *set = makeNode(ConstraintsSetStmt);
	ListCell *lc;

	foreach(lc, find_all_inheritors(relid, AccessShareLock, NULL))
	{
		Relation table = table_open(lfirst_oid(lc), NoLock);

		for (int i = 0; table->trigdesc != NULL && i < table->trigdesc->numtriggers; i++)
		{
			const Trigger *trigger = &table->trigdesc->triggers[i];
			HeapTuple row;
			Form_pg_constraint form;

			if (!trigger->tginitdeferred || !AfterTriggerPendingOnRel(lfirst_oid(lc)))
				continue;
			row = SearchSysCacheCopy1(CONSTROID, ObjectIdGetDatum(trigger->tgconstraint));
			form = (Form_pg_constraint) GETSTRUCT(row);
			set->constraints =
				lappend(set->constraints, makeRangeVar(get_namespace_name(form->connamespace),
													   NameStr(form->conname), -1));
		}
		table_close(table, NoLock);
	}
	if (set->constraints == NIL)
		return;
	AfterTriggerSetState(set);
	set->deferred = true;
	AfterTriggerSetState(set);
}

static void
run_on_rows(const DqlDdlStep *step, const char *sql)
{
	DqlKeyed rows = {step->on->pending.table};
	DqlKeyed others = {step->other->pending.table};

	(void) dql_run_on_latest_rows(sql, rows, others);
}

static void
add_many_checks(void *arg)
{
	const Running *running = arg;
	DqlNewCheck *combined = dql_combined_check(running->step);
	DqlDdlStep add = *running->step;
	DqlDdlStep drop = {DQL_STEP_DROP, add.object};

	add.items = list_make1(combined);
	drop.object.type = OBJECT_TABCONSTRAINT;
	drop.object.member = combined->name;
	execute(&(Running){running->m, &add, dql_ddl_step(&add)});
	execute(&(Running){running->m, &drop, dql_ddl_step(&drop)});
	dql_store_checks(running->step, running->sql);
	CommandCounterIncrement();
}

static void
add_check_within_arrays(void *arg)
{
	const Running *running = arg;
	DqlDdlStep unread = *running->step;

	unread.flag = true;
	execute(&(Running){running->m, &unread, dql_ddl_step(&unread)});
	dql_test_stored_values(unread.object.address.objectId);
}

void
dql_run_step(const DqlMigration *m, const DqlDdlStep *step, const char *sql)
{
	MemoryContext context = CurrentMemoryContext;
	Running running = {m, step, sql};
	ErrorData *error;

	/* If that fails, the ordinary way says which check is at fault. */
	if (!m->planning && dql_combined_check(step) != NULL &&
		dql_attempt(add_many_checks, &running, true) == NULL)
		return;
	if (step->kind >= DQL_STEP_COPY_VALUES)
		run_on_rows(step, sql);
	else if (m->exact && step->risk != DQL_RISK_SAFE && step->on != NULL &&
			 (!step->on->created || step->on->filled))
	{
		/* The rows can be searched only once the step has been rolled back. */
		error = dql_attempt(execute, &running, true);
		if (error != NULL && error->sqlerrcode == ERRCODE_FEATURE_NOT_SUPPORTED &&
			step->kind == DQL_STEP_ADD_CHECKS && step->object.type == OBJECT_DOMAIN)
			error = dql_attempt(add_check_within_arrays, &running, true);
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
	if (m->exact && (step->kind >= DQL_STEP_COPY_VALUES || step->kind == DQL_STEP_UPDATE))
		fire_deferred_checks(step->on->pending.table->oid);

	/* SPI returns in its own context. */
	MemoryContextSwitchTo(context);
}
