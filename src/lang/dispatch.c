/*
 * dispatch.c
 *	  Splitting a text into statements, and handing each to its notation.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/lang/dispatch.h"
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
static DqlOpening
open_statement(DqlScript *script, int offset)
{
	const DqlSource *source = script->source;
	DqlOpening opening = {
		.script = script, .leading = offset, .start = dql_skip_trivia(source, offset)};

	while (source->text[opening.start] == ';')
	{
		opening.leading = opening.start + 1;
		opening.start = dql_skip_trivia(source, opening.leading);
	}

	opening.gated = opening.start;
	while (dql_toggle_starts(source, opening.start))
	{
		opening.toggles = lappend(opening.toggles, dql_parse_toggle(source, &opening.start));
		opening.start = dql_skip_trivia(source, opening.start);
	}
	return opening;
}

DqlScript *
dql_parse_script(const DqlSource *source)
{
	DqlScript *script = palloc(sizeof(DqlScript));
	int offset = 0;

	*script = (DqlScript){.source = source, .context = CurrentMemoryContext};
	for (;;)
	{
		DqlOpening opening = open_statement(script, offset);

		if (opening.gated == source->length)
			return script;
		CHECK_FOR_INTERRUPTS();
		opening.notation = choose_notation(script, opening.start);
		offset = opening.notation->parse(&opening);
		if (offset <= opening.start)
			elog(ERROR, "the %s parser read nothing", opening.notation->name);
	}
}
