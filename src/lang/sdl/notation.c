/*
 * notation.c
 *	  How sdl plugs into the runtime.
 *
 * A statement's meaning depends on its own DDL, so lowering adds one action that
 * does all the work, each time it is run.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "dql/lang/dispatch.h"
#include "dql/lang/sdl/bind/declare.h"
#include "dql/runtime/compile.h"
#include "dql/runtime/migration.h"
#include "dql/runtime/program.h"

static int
parse(const DqlOpening *opening)
{
	SdlParser parser = dql_sdl_parser(opening->script->source, opening->start, (SdlHome){0});
	SdlStatement *statement = dql_sdl_parse_statement(&parser);
	int end = parser.lexer.previous_end;

	(void) dql_add_statement(opening, DQL_STATEMENT_DECLARATION, statement, opening->start, end);
	return end;
}

static List *
all_decls(const DqlScript *script)
{
	List *decls = NIL;
	ListCell *lc;

	foreach(lc, script->statements)
	{
		const DqlStatement *statement = lfirst(lc);

		if (statement->notation == &dql_sdl_notation)
			decls = list_concat(decls, ((SdlStatement *) statement->syntax)->decls);
	}
	return decls;
}

static void
apply(DqlRun *run, const void *arg)
{
	const SdlStatement *statement = arg;
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "dql sdl", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(scratch);

	if (statement->kind == SDL_STATEMENT_UNIT)
		dql_sdl_declare(statement->decls, dql_migration()->exact ? all_decls(run->script) : NIL);
	else if (statement->kind == SDL_STATEMENT_DROP_ABSTRACT)
		dql_sdl_drop_abstract(statement->name);
	else
		dql_sdl_alter(statement);

	MemoryContextSwitchTo(caller);
	MemoryContextDelete(scratch);
}

static void
lower(DqlCompiler *c, const DqlStatement *statement)
{
	dql_act_call(c, apply, statement->syntax);
}

const DqlNotation dql_sdl_notation = {.name = "sdl",
									  .claims = dql_sdl_claims,
									  .parse = parse,
									  .lower = lower,
									  .follow = dql_sdl_follow};
