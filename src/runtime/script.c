/*
 * script.c
 *	  Building a script's list of statements.
 */
#include "postgres.h"

#include "common/hashfn.h"

#include "dql/runtime/script.h"

typedef struct ParserState
{
	const DqlNotation *notation;
	void *state;
} ParserState;

static void
link_definitions(DqlScript *script, DqlStatement *statement)
{
	ListCell *lc;

	foreach(lc, script->last_definitions)
	{
		DqlStatement *last = lfirst(lc);

		if (last->notation == statement->notation)
			statement->previous_definition = last;
	}
	if (statement->kind != DQL_STATEMENT_QUERY)
		script->last_definitions = lappend(
			list_delete_ptr(script->last_definitions, statement->previous_definition), statement);
}

DqlStatement *
dql_add_statement(const DqlOpening *opening, DqlStatementKind kind, void *syntax, int start,
				  int end)
{
	DqlScript *script = opening->script;
	DqlStatement *statement = palloc(sizeof(DqlStatement));

	*statement = (DqlStatement){.kind = kind,
								.syntax = syntax,
								.toggles = list_copy(opening->toggles),
								.end = end,
								.pos = {script->source, start},
								.notation = opening->notation,
								.previous = script->statements ? llast(script->statements) : NULL};
	link_definitions(script, statement);
	script->statements = lappend(script->statements, statement);
	return statement;
}

void **
dql_script_state(DqlScript *script, const DqlNotation *notation)
{
	ParserState *entry;
	ListCell *lc;

	foreach(lc, script->states)
	{
		entry = lfirst(lc);
		if (entry->notation == notation)
			return &entry->state;
	}
	entry = palloc(sizeof(ParserState));
	*entry = (ParserState){notation, NULL};
	script->states = lappend(script->states, entry);
	return &entry->state;
}

char *
dql_verdict_key(DqlPos pos, const char *body)
{
	int line;
	int column;

	dql_pos_line_column(pos, &line, &column);
	return psprintf("%d:%d#%08x", line, column,
					hash_bytes((const unsigned char *) body, (int) strlen(body)));
}
