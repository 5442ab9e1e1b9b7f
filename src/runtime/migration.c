/*
 * migration.c
 *	  The migration in force, and what becomes of its steps.
 *
 * dql.plan and dql.lint work in a subtransaction that is rolled back.  A step that
 * locks nothing that was there before, such as creating a type, is run in it, so that
 * expressions can be bound.  Any other is left undone, and model/pending.h hides that.
 */
#include "postgres.h"

#include "utils/builtins.h"

#include "dql/emit/ddl.h"
#include "dql/emit/writer.h"
#include "dql/runtime/ddl_lock.h"
#include "dql/runtime/migration.h"
#include "dql/schema/diff.h"

/* Like the transaction's own state, these hold for whatever is called meanwhile. */
static DqlMigration *in_force;
static DqlHolderKind running_kind;

bool
dql_is_planning(void)
{
	return in_force != NULL && in_force->planning;
}

DqlHolderKind
dql_running_kind(void)
{
	return running_kind;
}

static const char *
object_name(DqlObject object)
{
	const char *name = quote_qualified_identifier(object.schema, object.name);

	return object.member ? psprintf("%s.%s", name, quote_identifier(object.member)) : pstrdup(name);
}

/* No step on a table that has just been made, and has no rows, can fail on one. */
static void
list_step(DqlMigration *m, const DqlDdlStep *step, const char *sql)
{
	MemoryContext caller = MemoryContextSwitchTo(m->context);
	bool empty = step->on != NULL && step->on->created && !step->on->filled &&
				 step->kind < DQL_STEP_COPY_VALUES;
	DqlPlanRow *row = palloc(sizeof(DqlPlanRow));

	*row = (DqlPlanRow){dql_less_retired_names(m, object_name(step->object)), pstrdup(step->change),
						empty ? DQL_RISK_SAFE : step->risk, sql ? pstrdup(sql) : NULL,
						step->hint ? pstrdup(step->hint) : NULL};
	m->rows = lappend(m->rows, row);
	MemoryContextSwitchTo(caller);
}

static bool
is_plans_own(const DqlPresent *present)
{
	return present == NULL || (present->created && !present->diverged);
}

/* What a plan runs for a step; NULL to leave it undone. */
static const char *
rehearsal(const DqlDdlStep *step, const char *sql)
{
	if (step->kind == DQL_STEP_CREATE_TABLE && (step->stand_in != NULL || step->text != NULL))
	{
		DqlDdlStep plain = {step->kind, step->object, .spec = step->spec, .items = step->items};

		if (step->stand_in != NULL)
			plain.spec = step->stand_in;
		if (step->text != NULL)
			plain.object.name = step->text;
		return dql_ddl_step(&plain);
	}
	if (step->rehearsal != NULL)
		return step->rehearsal;
	if (step->blocks || !is_plans_own(step->on) || !is_plans_own(step->other) ||
		(step->kind == DQL_STEP_COMMENT && step->on == NULL) ||
		(step->kind == DQL_STEP_CREATE_POLICY && dql_reads_pending(sql)))
		return NULL;
	return sql;
}

/*
 * A declaration that only adds has read the table without our lock, so that repeating
 * one waits for nobody.  If it has changed since, the statement starts over.
 */
static void
lock_for_step(DqlMigration *m, const DqlDdlStep *step)
{
	DqlPresent *present = step->on;
	ListCell *lc;

	if (step->other != NULL)
		step->other->fingerprint = 0;
	if (present == NULL || present->created || m->exact)
		return;
	if (!present->locked)
	{
		dql_lock_object(present->object);
		if (present->fingerprint != 0 && dql_present_is_stale(present))
			dql_start_over();
	}
	present->locked = true;
	foreach(lc, dql_present_family(m, present))
		((DqlPresent *) lfirst(lc))->fingerprint = 0;
}

/* A user's function that the step calls may run a text of its own. */
static void
run_outside(DqlMigration *m, const DqlDdlStep *step, const char *sql)
{
	DqlMigration *outer = in_force;
	DqlHolderKind outer_kind = running_kind;

	PG_TRY();
	{
		in_force = m->planning ? m : NULL;
		running_kind = m->kind;
		dql_run_step(m, step, sql);
	}
	PG_FINALLY();
	{
		in_force = outer;
		running_kind = outer_kind;
	}
	PG_END_TRY();
}

static bool
take_step(DqlMigration *m, const DqlDdlStep *step)
{
	const char *sql = dql_ddl_step(step);

	if (m->claiming)
	{
		if (step->kind == DQL_STEP_CREATE_TABLE || step->kind == DQL_STEP_CREATE_TYPE)
			dql_conflict(DQL_NOWHERE, errmsg("\"%s\" is no longer as declared", step->object.name));
		return false;
	}
	if (m->planning && m->exact && step->change != NULL)
		list_step(m, step, sql);
	if (sql == NULL)
		return true;

	if (m->planning)
		sql = rehearsal(step, sql);
	else if (step->risk == DQL_RISK_LOSS && m->exact && !m->allow_loss)
		dql_error(DQL_NOWHERE, "validation/data_loss",
				  errmsg("migration would lose data in %s", object_name(step->object)));
	else
		lock_for_step(m, step);

	/* Its own tables have no rows. */
	if (sql != NULL && !(m->planning && step->kind >= DQL_STEP_COPY_VALUES))
		run_outside(m, step, sql);
	return sql != NULL;
}

static void
prepare_migration(DqlMigration *m)
{
	m->context = CurrentMemoryContext;
	m->take_step = take_step;
	m->write_expr = dql_write_expr;
	m->lock_name = dql_lock_name;
	m->lock_object = dql_lock_object;
	m->epoch = 1;
}

DqlMigration *
dql_migration(void)
{
	DqlMigration *m = in_force;

	if (m == NULL)
	{
		m = palloc0(sizeof(DqlMigration));
		prepare_migration(m);
	}
	return m;
}

bool
dql_apply(const DqlDdlStep *step)
{
	return dql_step(dql_migration(), step);
}

void
dql_with_migration(DqlMigration *m, void (*body)(void *arg), void *arg)
{
	DqlMigration *outer = in_force;
	const DqlPending *outer_pending = dql_set_pending(m->planning ? &m->pending : NULL);

	prepare_migration(m);
	in_force = m;
	PG_TRY();
	{
		body(arg);
	}
	PG_FINALLY();
	{
		in_force = outer;
		dql_set_pending(outer_pending);
	}
	PG_END_TRY();
}

ErrorData *
dql_attempt_planned(void (*body)(void *arg), void *arg)
{
	DqlMigration *m = in_force;
	int tables = list_length(m->pending.tables);
	List *holders = list_copy(m->pending.holders);
	ErrorData *error = dql_attempt(body, arg, true);

	while (error != NULL && list_length(m->pending.tables) > tables)
	{
		DqlPendingTable *pending = llast(m->pending.tables);

		((DqlPresent *) ((char *) pending - offsetof(DqlPresent, pending)))->diverged = false;
		m->pending.tables = list_delete_last(m->pending.tables);
	}
	if (error != NULL)
		m->pending.holders = holders;
	return error;
}
