/*
 * compile.c
 *	  Turning a statement into a program, and finding one that is still good.
 */
#include "postgres.h"

#include "storage/lmgr.h"
#include "utils/inval.h"
#include "utils/memutils.h"

#include "dql/model/watch.h"
#include "dql/runtime/program.h"
#include "dql/settings.h"
#include "dql/syntax/diagnostic.h"

/* For different roles, paths, settings or types of parameters. */
#define MAX_PROGRAMS_PER_STATEMENT 8

static DqlTarget
wanted_target(const DqlRun *run)
{
	return run->gives_result ? run->request->target : (DqlTarget){.kind = DQL_TARGET_NOTHING};
}

/* Leaves the new program's memory context current. */
static DqlCompiler *
begin_program(DqlRun *run, const DqlStatement *statement)
{
	MemoryContext context =
		AllocSetContextCreate(CurrentMemoryContext, "dql program", ALLOCSET_DEFAULT_SIZES);
	DqlProgram *program;
	DqlCompiler *c;

	MemoryContextSwitchTo(context);
	program = palloc(sizeof(DqlProgram));
	*program = (DqlProgram){.context = context,
							.statement = statement,
							.environment = dql_environment(),
							.purpose = run->request->purpose,
							.target = wanted_target(run),
							.gives_result = run->gives_result};
	if (program->target.desc != NULL)
		program->target.desc = CreateTupleDescCopy(program->target.desc);

	c = palloc(sizeof(DqlCompiler));
	*c = (DqlCompiler){.purpose = program->purpose,
					   .function = run->request->function,
					   .gives_result = run->gives_result,
					   .validating =
						   run->request->function && run->request->dry && !run->request->inlining,
					   .run = run,
					   .program = program};
	for (int gate = 0; gate < DQL_GATE_COUNT; gate++)
		c->gates.open[gate] = dql_gate_baseline[gate] != DQL_BASELINE_OFF;
	if (statement != NULL)
		c->gates = dql_apply_toggles(c->gates, statement->toggles);
	return c;
}

DqlCompiler *
dql_scratch_compiler(DqlRun *run)
{
	MemoryContext caller = CurrentMemoryContext;
	DqlCompiler *c = begin_program(run, run->statement);

	MemoryContextSwitchTo(caller);
	return c;
}

static bool
has_result(const DqlProgram *program)
{
	ListCell *lc;

	foreach(lc, program->actions)
	{
		if (((DqlAction *) lfirst(lc))->kind == DQL_ACTION_RESULT)
			return true;
	}
	return false;
}

static void
give_hint(void *hint)
{
	if (ERRCODE_TO_CATEGORY(geterrcode()) == ERRCODE_SYNTAX_ERROR_OR_ACCESS_RULE_VIOLATION)
		errhint("%s", (const char *) hint);
}

static void
bind_statement(void *arg)
{
	DqlCompiler *c = arg;
	const DqlStatement *statement = c->program->statement;
	ErrorContextCallback hint = {error_context_stack, give_hint,
								 unconstify(char *, statement->hint)};

	if (statement->hint != NULL)
		error_context_stack = &hint;
	statement->notation->lower(c, statement);
	error_context_stack = hint.previous;
}

/* The program goes with the current memory context. */
DqlProgram *
dql_compile(DqlRun *run, const DqlStatement *statement)
{
	MemoryContext caller = CurrentMemoryContext;
	DqlCompiler *c = begin_program(run, statement);

	dql_with_watch(&c->program->watch, bind_statement, c);
	if (c->gives_result && !has_result(c->program))
		dql_check_no_result(run, statement->pos);
	MemoryContextSwitchTo(caller);
	return c->program;
}

static bool
same_target(const DqlTarget *a, const DqlTarget *b)
{
	if (a->kind != b->kind || a->type != b->type || a->optional != b->optional ||
		a->as_json != b->as_json)
		return false;
	if (a->desc == NULL || b->desc == NULL)
		return a->desc == b->desc;

	for (int i = 0; i < Min(a->desc->natts, b->desc->natts); i++)
	{
		if (TupleDescAttr(a->desc, i)->atttypid != TupleDescAttr(b->desc, i)->atttypid ||
			TupleDescAttr(a->desc, i)->atttypmod != TupleDescAttr(b->desc, i)->atttypmod)
			return false;
	}
	return a->desc->natts == b->desc->natts;
}

static bool
can_run(DqlRun *run, DqlProgram *program)
{
	DqlTarget target = wanted_target(run);
	ListCell *lc;

	if (program->purpose != run->request->purpose || program->gives_result != run->gives_result ||
		!same_target(&program->target, &target) ||
		!dql_environment_is_current(&program->environment) || !dql_watch_holds(&program->watch) ||
		!dql_guards_hold(run, program))
		return false;

	/* Wait here for another connection's DDL, rather than after choosing the SQL. */
	foreach(lc, program->relations)
		LockRelationOid(lfirst_oid(lc), AccessShareLock);
	if (program->relations == NIL)
		AcceptInvalidationMessages();
	return dql_watch_holds(&program->watch);
}

static void
keep_program(DqlScript *script, DqlStatement *statement, DqlProgram *program)
{
	MemoryContext caller = MemoryContextSwitchTo(script->context);
	ListCell *lc;

	foreach(lc, statement->programs)
	{
		DqlProgram *old = lfirst(lc);

		if (!dql_watch_holds(&old->watch) ||
			list_length(statement->programs) >= MAX_PROGRAMS_PER_STATEMENT)
		{
			script->retired = lappend(script->retired, old);
			statement->programs = foreach_delete_current(statement->programs, lc);
		}
	}
	statement->programs = lappend(statement->programs, program);
	MemoryContextSetParent(program->context, script->context);
	script->grew = true;
	MemoryContextSwitchTo(caller);
}

DqlProgram *
dql_kept_program(DqlRun *run, DqlStatement *statement)
{
	DqlProgram *program;

	/* By index, since checking a guard may run this statement again and change the list. */
	for (int i = 0; i < list_length(statement->programs); i++)
	{
		program = list_nth(statement->programs, i);
		if (can_run(run, program))
			return program;
	}
	program = dql_compile(run, statement);
	keep_program(run->script, statement, program);
	return program;
}

void
dql_count_expansion(DqlCompiler *c, DqlPos pos)
{
	if (++c->expansions > DQL_MAX_EXPANSIONS)
		dql_error(pos, "limitation/size",
				  errmsg("statement expands definitions more than %d times", DQL_MAX_EXPANSIONS));
}

DqlAction *
dql_add_action(DqlCompiler *c, DqlActionKind kind, DqlQuery *query)
{
	DqlAction *action = palloc(sizeof(DqlAction));

	*action = (DqlAction){.kind = kind, .query = query};
	c->program->actions = lappend(c->program->actions, action);
	return action;
}

void
dql_act_call(DqlCompiler *c, DqlActionFn action, const void *arg)
{
	DqlAction *added = dql_add_action(c, DQL_ACTION_CALL, NULL);

	added->call = action;
	added->arg = arg;
}

/* The count is kept as a variable, under the action's address. */
DqlExpr *
dql_act_write(DqlCompiler *c, DqlRel *write)
{
	DqlAction *action = dql_add_action(c, DQL_ACTION_WRITE, dql_prepare(c, write));

	return dql_input(c, dql_run_get, action, INT8OID, write->pos);
}

void
dql_act_assert(DqlCompiler *c, DqlRel *verdict, const char *key, const char *body, DqlPos pos)
{
	DqlAction *action = dql_add_action(c, DQL_ACTION_ASSERT, dql_prepare(c, verdict));

	action->name = (DqlName){key, pos};
	action->body = body;
}

void
dql_act_emit(DqlCompiler *c, DqlRel *rel, DqlName cursor)
{
	dql_add_action(c, DQL_ACTION_EMIT, dql_prepare_query(c, rel, true))->name = cursor;
}
