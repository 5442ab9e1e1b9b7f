/*
 * dispatch.c
 *	  Splitting a text into statements, and handing each to its notation.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/lang/dispatch.h"
#include "dql/lang/mistake.h"
#include "dql/syntax/lexer.h"

/* In the order they are asked; what none of them claims is a pipeline. */
static const DqlNotation *const claimants[] = {&dql_decl_notation, &dql_match_notation,
											   &dql_objects_notation, &dql_sdl_notation};

const DqlNotation *
dql_notation_at(const DqlSource *source, int offset)
{
	for (size_t i = 0; i < lengthof(claimants); i++)
	{
		if (claimants[i]->claims(source, offset))
			return claimants[i];
	}
	return &dql_pipeline_notation;
}

const DqlNotation *
dql_notation_named(const char *name)
{
	for (size_t i = 0; i < lengthof(claimants); i++)
	{
		if (strcmp(claimants[i]->name, name) == 0)
			return claimants[i];
	}
	return &dql_pipeline_notation;
}

static const DqlNotation *
choose_notation(DqlScript *script, int offset)
{
	const DqlNotation *notation = dql_notation_at(script->source, offset);

	for (size_t i = 0; notation == &dql_pipeline_notation && i < lengthof(claimants); i++)
	{
		if (claimants[i]->continues != NULL && claimants[i]->continues(script, offset))
			notation = claimants[i];
	}
	return notation;
}

/* Reads the spare semicolons and the gates before a statement. */
static void
open_statement(DqlOpening *opening, int offset)
{
	const DqlSource *source = opening->script->source;

	*opening = (DqlOpening){
		.script = opening->script, .leading = offset, .start = dql_skip_trivia(source, offset)};
	while (source->text[opening->start] == ';')
	{
		opening->leading = opening->start + 1;
		opening->start = dql_skip_trivia(source, opening->leading);
	}

	opening->gated = opening->start;
	while (dql_toggle_starts(source, opening->start))
	{
		opening->toggles = lappend(opening->toggles, dql_parse_toggle(source, &opening->start));
		opening->start = dql_skip_trivia(source, opening->start);
	}
}

static void
correct_hint(void *opening)
{
	bool is_refusal =
		geterrcode() == ERRCODE_SYNTAX_ERROR || geterrcode() == ERRCODE_FEATURE_NOT_SUPPORTED;
	const char *hint = is_refusal ? dql_mistake_hint(opening) : NULL;

	if (hint != NULL)
		errhint("%s", hint);
}

void
dql_parse_statements(const DqlSource *source, DqlOpening *opening)
{
	ErrorContextCallback hints = {error_context_stack, correct_hint, opening};
	DqlScript *script = palloc(sizeof(DqlScript));

	*script = (DqlScript){.source = source, .context = CurrentMemoryContext};
	*opening = (DqlOpening){.script = script};
	error_context_stack = &hints;
	for (open_statement(opening, 0); opening->gated < source->length;)
	{
		int end;

		CHECK_FOR_INTERRUPTS();
		opening->notation = choose_notation(script, opening->start);
		end = opening->notation->parse(opening);
		if (end <= opening->start)
			elog(ERROR, "the %s parser read nothing", opening->notation->name);
		if (script->statements != NIL)
			((DqlStatement *) llast(script->statements))->hint =
				dql_sql_hint(llast(script->statements));
		open_statement(opening, end);
	}
	error_context_stack = hints.previous;
}

DqlScript *
dql_parse_script(const DqlSource *source)
{
	DqlOpening opening;

	dql_parse_statements(source, &opening);
	return opening.script;
}
