/*
 * migrate.c
 *	  Making the database match a whole text, or listing the steps that would.
 *
 * The declarations come first, then the removal of those that the text lacks, and last
 * its rules and queries, which so see the tables as they are to stay.
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/builtins.h"
#include "utils/guc.h"
#include "utils/lsyscache.h"

#include "dql/runtime/apply.h"
#include "dql/runtime/migration.h"
#include "dql/runtime/run.h"
#include "dql/schema/diff.h"

/* One pass over a text. */
typedef struct Pass
{
	DqlScript *script;
	DqlParseFn parse;
	DqlMigration m;
	List *claimed;	/* for the migration */
	bool new_enums; /* likewise */

	/* Of dql.migrate: */
	bool allow_loss;
	void (*check)(void *arg, bool done);
	void *check_arg;
	List *rows;
} Pass;

/* A stored definition or declaration, to be run again. */
typedef struct Stored
{
	const Pass *pass;
	const DqlHolder *holder;
} Stored;

static void
set_option(const char *name, const char *value)
{
	(void) set_config_option(name, value, PGC_USERSET, PGC_S_SESSION, GUC_ACTION_SAVE, true, 0,
							 false);
}

/* Either the declarations, with the definitions that they may need (an @schema), or the rest. */
static void
run_statements(DqlScript *script, bool declarations)
{
	MemoryContext context = CurrentMemoryContext;
	List *declaring = NIL; /* the notations that have a declaration further on */
	List *chosen = NIL;

	for (int i = list_length(script->statements) - 1; i >= 0; i--)
	{
		DqlStatement *statement = list_nth(script->statements, i);
		DqlNotation *notation = unconstify(DqlNotation *, statement->notation);

		if (statement->kind == DQL_STATEMENT_DECLARATION)
			declaring = list_append_unique_ptr(declaring, notation);
		if ((statement->declares || (statement->kind != DQL_STATEMENT_NAMED &&
									 list_member_ptr(declaring, notation))) == declarations)
			chosen = lcons(statement, chosen);
	}
	dql_run_statements(script, chosen, &(DqlRequest){.purpose = DQL_FOR_DEFINE});
	MemoryContextSwitchTo(context);
}

/* With its own schema first on search_path. */
static void
run_stored(void *arg)
{
	const Stored *stored = arg;
	const DqlHolder *holder = stored->holder;
	Oid schema =
		OidIsValid(holder->subject) && holder->parts == NIL && dql_holder_declares(holder->kind)
			? dql_type_home(holder->subject).schema
			: holder->schema;
	DqlScript *script =
		stored->pass->parse(dql_source(holder->source, (int) strlen(holder->source)));
	int level = NewGUCNestLevel();

	set_option("search_path",
			   psprintf("%s%s%s", quote_identifier(get_namespace_name(schema)),
						namespace_search_path[0] ? ", " : "", namespace_search_path));
	run_statements(script, true);
	if (!dql_holder_declares(holder->kind))
		run_statements(script, false);
	AtEOXact_GUC(true, level);
}

static void
claim_parts(void *arg)
{
	Stored *stored = arg;
	DqlMigration m = {.planning = true, .claiming = true};

	dql_with_migration(&m, run_stored, stored);
	unconstify(Pass *, stored->pass)->claimed = list_concat(stored->pass->claimed, m.claimed);
}

static bool
speaks(const DqlScript *script, DqlHolderKind kind)
{
	ListCell *lc;

	foreach(lc, script->statements)
	{
		if (strcmp(((DqlStatement *) lfirst(lc))->notation->name, kind->notation) == 0)
			return true;
	}
	return false;
}

/* A declaration of version 0.1.0 is read again, to see what it has made. */
static void
claim_old_parts(Pass *pass)
{
	ListCell *lc;

	foreach(lc, dql_definitions(InvalidOid))
	{
		const DqlHolder *holder = lfirst(lc);

		if (OidIsValid(holder->subject) && dql_is_trusted_declaration(holder) &&
			dql_find_part(holder->parts, DQL_PART_MANIFEST, "", NULL, NULL) == NULL &&
			has_privs_of_role(GetUserId(), dql_type_home(holder->subject).owner) &&
			speaks(pass->script, holder->kind))
			(void) dql_attempt(claim_parts, &(Stored){pass, holder}, false);
	}
}

static void
redefine(const DqlHolder *holder, void *pass)
{
	run_stored(&(Stored){pass, holder});
}

static void
remove_undeclared(DqlRun *run, const void *arg)
{
	DqlMigration *m = dql_migration();
	MemoryContext caller = MemoryContextSwitchTo(m->context);
	ListCell *lc;

	m->epoch++;
	foreach(lc, dql_remove_undeclared(m))
	{
		const DqlHolder *holder = dql_holder_read(((DqlHolder *) lfirst(lc))->oid);

		if (holder != NULL && !(m->planning && OidIsValid(holder->subject)))
			dql_drop_holder(holder);
	}
	dql_restore_dependents(m, NULL, NULL);
	MemoryContextSwitchTo(caller);
}

static void
restore_the_rest(DqlRun *run, const void *pass)
{
	DqlMigration *m = dql_migration();
	MemoryContext caller = MemoryContextSwitchTo(m->context);

	m->epoch++;
	dql_restore_dependents(m, redefine, unconstify(void *, pass));
	MemoryContextSwitchTo(caller);
}

static void
run_text(void *arg)
{
	Pass *pass = arg;

	run_statements(pass->script, true);
	dql_run_alone(remove_undeclared, NULL);
	run_statements(pass->script, false);
	dql_run_alone(restore_the_rest, pass);
}

static void
run_pass(Pass *pass, bool planning)
{
	pass->m = (DqlMigration){.exact = true,
							 .planning = planning,
							 .allow_loss = pass->allow_loss,
							 .new_enums = pass->new_enums,
							 .claimed = pass->claimed};
	dql_with_migration(&pass->m, run_text, pass);
}

static void
rehearse(void *arg)
{
	/* An assertion would read rows. */
	set_option("dql.on_assert", "off");
	run_pass(arg, true);
}

static void
check_statements(const DqlScript *script)
{
	ListCell *lc;

	foreach(lc, script->statements)
	{
		const DqlStatement *statement = lfirst(lc);

		if (statement->kind == DQL_STATEMENT_QUERY || statement->expectation != NULL)
			dql_error(statement->pos, "limitation/not_supported",
					  errmsg("a migration cannot run a read, a write or a test"),
					  errhint("It takes declarations, rules and named queries.  Run the rest with "
							  "dql.define."));
	}
}

static List *
plan(Pass *pass)
{
	ErrorData *error;

	check_statements(pass->script);
	pass->claimed = NIL;
	claim_old_parts(pass);
	error = dql_attempt(rehearse, pass, false);

	/* PostgreSQL lets nothing use a label before the transaction that added it has committed. */
	if (error != NULL && error->sqlerrcode == ERRCODE_UNSAFE_NEW_ENUM_VALUE_USAGE)
	{
		pass->new_enums = true;
		error = dql_attempt(rehearse, pass, false);
	}
	if (error != NULL)
		ReThrowError(error);
	return pass->m.rows;
}

List *
dql_plan_script(DqlScript *script, DqlParseFn parse)
{
	return plan(&(Pass){script, parse});
}

static void
refuse_losses(const List *rows)
{
	List *losses = NIL;
	const char *hint = "Pass allow_loss => true to go ahead.";
	const ListCell *lc;

	foreach(lc, rows)
	{
		const DqlPlanRow *row = lfirst(lc);

		if (row->risk != DQL_RISK_LOSS)
			continue;
		losses =
			lappend(losses, psprintf("%s (%c%.*s)", row->object, pg_ascii_tolower(row->change[0]),
									 (int) strlen(row->change) - 2, row->change + 1));
		if (row->hint != NULL)
			hint = psprintf("%s  %s", row->hint, hint);
	}
	if (losses != NIL)
		dql_error(DQL_NOWHERE, "validation/data_loss",
				  errmsg("migration would lose data in %s", dql_name_list(losses)),
				  errhint("%s", hint));
}

static void
migrate(void *arg)
{
	Pass *pass = arg;

	dql_lock_name(InvalidOid, "dql migrate");
	pass->rows = plan(pass);
	if (!pass->allow_loss)
		refuse_losses(pass->rows);
	if (pass->rows != NIL)
		pass->check(pass->check_arg, false);

	/* Even with no steps, the text may adopt or forget what exists. */
	run_pass(pass, false);
	if (pass->rows != NIL)
		pass->check(pass->check_arg, true);
}

/* check is called before any step is run and after the last, and may refuse the outcome. */
List *
dql_migrate_script(DqlScript *script, DqlParseFn parse, bool allow_loss,
				   void (*check)(void *arg, bool done), void *arg)
{
	Pass pass = {script, parse, .allow_loss = allow_loss, .check = check, .check_arg = arg};

	dql_retry_on_conflict(migrate, &pass);
	return pass.rows;
}
