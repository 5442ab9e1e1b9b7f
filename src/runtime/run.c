/*
 * run.c
 *	  Running a script: each statement is compiled, then run, in turn.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/memutils.h"

#include "dql/runtime/migration.h"
#include "dql/runtime/program.h"
#include "dql/runtime/ddl_lock.h"
#include "dql/syntax/diagnostic.h"

/* A longer script is one that loads or declares, and its plans are not worth their memory. */
#define MAX_KEPT_STATEMENTS 64

/* Statements that follow one another in a script. */
typedef struct Stretch
{
	DqlRun *run;
	const DqlStatement *result;
	MemoryContext scratch; /* NULL if the script has only one statement */
	int first;
	int end;
	int variables; /* how many the run had before them */
} Stretch;

typedef struct Check
{
	DqlRun *run;
	DqlStatement *statement;
} Check;

static void
run_action(DqlRun *run, const DqlAction *action)
{
	const DqlRequest *request = run->request;

	switch (action->kind)
	{
		case DQL_ACTION_CALL:
			action->call(run, action->arg);
			break;
		case DQL_ACTION_REQUIRE:
			dql_check_required(run, action);
			break;
		case DQL_ACTION_WRITE:
			dql_run_set(
				run, action,
				dql_sql_value(Int64GetDatum(dql_execute(run, action->query)), false, INT8OID));
			break;
		case DQL_ACTION_ASSERT:
			dql_run_assertion(run, action);
			break;
		case DQL_ACTION_EMIT:
			if (!request->testing && !run->expects_error && request->purpose != DQL_FOR_LINT)
				dql_open_cursor(run, action->query, action->name);
			break;
		case DQL_ACTION_RESULT:
			if (request->inspect != NULL && run->gives_result)
				request->inspect(run, action->query, request->inspect_arg);
			else
				dql_deliver_result(run, action);
			break;
	}
}

static void
run_program(DqlRun *run, const DqlProgram *program)
{
	MemoryContext context = CurrentMemoryContext;
	ListCell *lc;

	foreach(lc, program->actions)
	{
		CHECK_FOR_INTERRUPTS();
		run_action(run, lfirst(lc));
		MemoryContextSwitchTo(context);
	}
}

void
dql_run_actions(DqlCompiler *scratch)
{
	DqlProgram pending = *scratch->program;

	scratch->program->actions = NIL;
	run_program(scratch->run, &pending);
}

/* A statement that writes is shown by its writes; any other by its result. */
static void
inspect_program(DqlRun *run, const DqlProgram *program)
{
	const DqlRequest *request = run->request;
	bool shown = false;
	ListCell *lc;

	foreach(lc, program->queries)
	{
		DqlQuery *query = lfirst(lc);

		if (request->purpose != DQL_FOR_LINT && (!query->writes || request->result_only))
			continue;
		request->inspect(run, query, request->inspect_arg);
		shown = true;
	}
	if (shown)
		return;
	foreach(lc, program->actions)
	{
		const DqlAction *action = lfirst(lc);

		if (action->kind == DQL_ACTION_RESULT)
			request->inspect(run, action->query, request->inspect_arg);
	}
}

static void
provoke_error(void *arg)
{
	DqlRun *run = arg;
	const char *uri = run->statement->expectation->uri;
	DqlProgram *program = dql_compile(run, run->statement);

	if (uri == NULL || dql_id_is_under(uri, "runtime"))
		run_program(run, program);
}

static void
run_expecting_error(DqlRun *run)
{
	ErrorData *error = run->statement->expectation->parse_error;

	if (run->request->dry || !dql_verdicts_wanted(run))
		return;
	if (error == NULL)
	{
		run->expects_error = true;
		error = dql_attempt(provoke_error, run, false);
		run->expects_error = false;
	}
	dql_judge_expectation(run, error);
}

static void
run_statement(DqlRun *run, DqlStatement *statement)
{
	const DqlRequest *request = run->request;
	DqlProgram *program;

	run->statement = statement;
	if (statement->expectation != NULL)
	{
		if (request->inlining != NULL)
			request->inlining->refused = true;
		run_expecting_error(run);
		return;
	}

	/* What is compiled for a plan is about tables that are not as the catalogs have them. */
	program = list_length(run->script->statements) <= MAX_KEPT_STATEMENTS && !dql_is_planning()
				  ? dql_kept_program(run, statement)
				  : dql_compile(run, statement);
	if (request->read_only && statement->kind == DQL_STATEMENT_DECLARATION)
		dql_error(statement->pos, "limitation/not_supported",
				  errmsg("a declaration is not allowed in a function that is not volatile"));

	if (!request->dry)
		run_program(run, program);
	else if (request->inlining != NULL)
		dql_note_inlining(run, program);
	else if (request->inspect != NULL && (run->gives_result || request->purpose == DQL_FOR_LINT))
		inspect_program(run, program);
}

static const DqlStatement *
result_statement(const DqlScript *script, DqlPurpose purpose)
{
	const DqlStatement *last = script->statements ? llast(script->statements) : NULL;

	if (purpose == DQL_FOR_DEFINE || purpose == DQL_FOR_LINT)
		return NULL;
	for (const DqlStatement *statement = last; statement != NULL; statement = statement->previous)
	{
		if (statement->expectation == NULL &&
			(statement->kind == DQL_STATEMENT_QUERY || statement->gives_null ||
			 (statement->kind == DQL_STATEMENT_NAMED && statement == last)))
			return statement;
	}
	return purpose == DQL_FOR_FUNCTION && last != NULL && last->expectation == NULL ? last : NULL;
}

static DqlRun
begin_run(DqlScript *script, DqlRequest *request)
{
	DqlRun run = {.request = request, .script = script, .caller = CurrentMemoryContext};

	check_stack_depth();
	if (SPI_connect() != SPI_OK_CONNECT)
		elog(ERROR, "could not connect to SPI");
	run.context = CurrentMemoryContext;
	request->value = (NullableDatum){.isnull = true};
	return run;
}

static void
check_statement(void *arg)
{
	const Check *check = arg;

	run_statement(check->run, check->statement);
}

static bool
may_await_declaration(const char *id)
{
	return dql_id_is_under(id, "resolution") &&
		   !dql_id_is_under(id, "resolution/parameter_not_found");
}

/* Checking a body runs nothing, so a name may be missing only because it is yet to be declared. */
static void
check_after_declaration(DqlRun *run, DqlStatement *statement)
{
	ErrorData *error = dql_attempt(check_statement, &(Check){run, statement}, true);

	if (error != NULL && !may_await_declaration(dql_error_id(error)))
		ReThrowError(error);
}

static bool
changes_schema(const DqlRequest *request, const DqlStatement *statement)
{
	if (request->dry || request->read_only || statement->expectation != NULL)
		return false;
	return statement->kind == DQL_STATEMENT_DECLARATION ||
		   (request->purpose == DQL_FOR_DEFINE && statement->kind != DQL_STATEMENT_QUERY);
}

static void
run_stretch(void *arg)
{
	const Stretch *stretch = arg;
	DqlRun *run = stretch->run;

	run->variables = list_truncate(run->variables, stretch->variables);
	for (int i = stretch->first; i < stretch->end; i++)
	{
		DqlStatement *statement = list_nth(run->script->statements, i);

		MemoryContextSwitchTo(stretch->scratch ? stretch->scratch : run->context);
		run->gives_result = statement == stretch->result;
		if (run->has_declared && run->request->dry && run->request->function != NULL)
			check_after_declaration(run, statement);
		else
			run_statement(run, statement);
		run->has_declared |= statement->kind == DQL_STATEMENT_DECLARATION;
		MemoryContextSwitchTo(run->context);
		if (stretch->scratch != NULL)
			MemoryContextReset(stretch->scratch);
	}
}

void
dql_run_script(DqlScript *script, DqlRequest *request)
{
	DqlRun run = begin_run(script, request);
	Stretch stretch = {&run, result_statement(script, request->purpose)};
	int count = list_length(script->statements);

	if (stretch.result == NULL)
		dql_check_no_result(&run, DQL_NOWHERE);
	if (count > 1)
		stretch.scratch =
			AllocSetContextCreate(run.context, "dql statement", ALLOCSET_DEFAULT_SIZES);

	/* Neighbors that change the schema start over together, to give up each other's locks. */
	for (; stretch.first < count; stretch.first = stretch.end)
	{
		stretch.variables = list_length(run.variables);
		while (stretch.end < count &&
			   changes_schema(request, list_nth(script->statements, stretch.end)))
			stretch.end++;
		if (stretch.end > stretch.first)
			dql_retry_on_conflict(run_stretch, &stretch);
		else
		{
			stretch.end++;
			run_stretch(&stretch);
		}
	}
	SPI_finish();
}

void
dql_run_alone(DqlActionFn action, const void *arg)
{
	DqlRequest request = {.purpose = DQL_FOR_RUN};
	DqlRun run = begin_run(NULL, &request);

	action(&run, arg);
	SPI_finish();
}

void
dql_run_statements(DqlScript *script, const List *statements, DqlRequest *request)
{
	DqlRun run = begin_run(script, request);
	MemoryContext scratch =
		AllocSetContextCreate(run.context, "dql statement", ALLOCSET_DEFAULT_SIZES);
	const ListCell *lc;

	foreach(lc, statements)
	{
		CHECK_FOR_INTERRUPTS();
		MemoryContextSwitchTo(scratch);
		run_statement(&run, lfirst(lc));
		MemoryContextSwitchTo(run.context);
		MemoryContextReset(scratch);
	}
	SPI_finish();
}
