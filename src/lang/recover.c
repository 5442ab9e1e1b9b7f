/*
 * recover.c
 *	  Going on after a syntax error, at the next statement.
 *
 * A parser that raises leaves its trees half built.  So rather than resume it, the
 * faulty statement is blanked out and the text is parsed again.  That asks nothing
 * of a notation, and what is then bound is a text that parses.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "dql/lang/dispatch.h"
#include "dql/lang/recover.h"
#include "dql/syntax/diagnostic.h"
#include "dql/syntax/skim.h"

/* Each error costs a parse of what stands before it. */
#define MAX_SYNTAX_ERRORS 100
#define MAX_BYTES_PARSED_AGAIN ((int64) 2 * DQL_MAX_TEXT_BYTES)

typedef struct Attempt
{
	const DqlSource *source;
	DqlOpening opening; /* of the statement that is being parsed */
} Attempt;

/* A place in a skim of the text. */
typedef struct Cursor
{
	const DqlSource *source;
	DqlSkimmed token;
	DqlSkimmed previous;
	int depth; /* of the brackets that are open before token */
} Cursor;

static void
parse(void *arg)
{
	Attempt *attempt = arg;

	dql_parse_statements(attempt->source, &attempt->opening);
}

static bool
is_among(char c, const char *characters)
{
	return c != '\0' && strchr(characters, c) != NULL;
}

static void
advance(Cursor *cursor)
{
	cursor->depth += is_among(cursor->token.first, "([{") - is_among(cursor->token.first, ")]}");
	cursor->previous = cursor->token;
	cursor->token = dql_skim(cursor->source, cursor->token.end);
}

static int
indentation(const DqlSource *source, int offset)
{
	while (offset > 0 && source->text[offset - 1] != '\n')
		offset--;
	return (int) strspn(source->text + offset, " \t");
}

/* As "query f(" or "type T" does.  A lone bracket is more likely part of something else. */
static bool
at_keyword(const Cursor *cursor)
{
	return !is_among(cursor->token.first, "{[") &&
		   dql_notation_at(cursor->source, cursor->token.start) != &dql_pipeline_notation;
}

/* Could one statement end here and another begin, were the brackets balanced? */
static bool
between_statements(const Cursor *cursor)
{
	char next = cursor->source->text[cursor->token.end];

	if (cursor->previous.first == ';')
		return true;
	if (!cursor->token.starts_line)
		return cursor->previous.first == '}' && at_keyword(cursor);
	return (cursor->previous.is_word || is_among(cursor->previous.first, ")}\"'`?")) &&
		   (at_keyword(cursor) || (cursor->token.is_word && is_among(next, "(!:?&")));
}

/* One call of a parser may read several statements, as it does adjacent declarations. */
static Cursor
start_of_faulty(const DqlOpening *opening, int stop)
{
	const DqlSource *source = opening->script->source;
	Cursor cursor = {source, dql_skim(source, opening->start)};
	Cursor start = cursor;

	for (advance(&cursor); cursor.token.start < stop; advance(&cursor))
	{
		if (cursor.depth == 0 && between_statements(&cursor))
			start = cursor;
	}
	return start;
}

/* By the brackets if they close, and otherwise by the indentation. */
static int
start_of_next(Cursor cursor, int stop)
{
	const DqlSource *source = cursor.source;
	int margin = indentation(source, cursor.token.start);
	int by_indentation = source->length;

	for (advance(&cursor); cursor.token.first != '\0'; advance(&cursor))
	{
		int start = cursor.token.start;
		bool at_margin = cursor.token.starts_line && indentation(source, start) <= margin;

		/* After "t(*) |>", the error may be a few words into the next statement. */
		if (start < stop && !(at_margin && at_keyword(&cursor) &&
							  memchr(source->text + start, '\n', stop - start) == NULL))
			continue;
		if (!between_statements(&cursor) && !(at_margin && at_keyword(&cursor)))
			continue;
		if (cursor.depth <= 0)
			return start;
		if (at_margin)
			by_indentation = Min(by_indentation, start);
	}
	return cursor.depth == 0 ? source->length : by_indentation;
}

static void
blank_out(char *text, int start, int end)
{
	for (int i = start; i < end; i++)
		text[i] = text[i] == '\n' ? '\n' : ' ';
}

/* Returns where the faulty statement ended. */
static int
remove_faulty(char *text, const DqlOpening *opening, int stop)
{
	Cursor start = start_of_faulty(opening, stop);
	int end = start_of_next(start, stop);

	blank_out(text, start.token.start > opening->start ? start.token.start : opening->gated, end);
	return end;
}

void
dql_parse_with_recovery(DqlLintReport *report)
{
	MemoryContext trees =
		AllocSetContextCreate(CurrentMemoryContext, "dql lint", ALLOCSET_DEFAULT_SIZES);
	DqlSource *source = palloc(sizeof(DqlSource));
	char *text = pstrdup(report->source->text);
	Attempt attempt = {source};
	int64 parsed_again = 0;

	*source = (DqlSource){text, report->source->length};
	for (int errors = 1;; errors++)
	{
		MemoryContext caller = MemoryContextSwitchTo(trees);
		ErrorData *error = dql_attempt(parse, &attempt, false);
		const DqlDiagnostic *diagnostic;
		int end;

		MemoryContextSwitchTo(caller);
		if (error == NULL)
			break;
		report->incomplete = true;
		diagnostic = dql_add_error(report, error, (DqlPos){source, attempt.opening.start});
		end = remove_faulty(text, &attempt.opening, diagnostic->pos.offset);
		parsed_again += end;
		if ((errors >= MAX_SYNTAX_ERRORS || parsed_again > MAX_BYTES_PARSED_AGAIN) &&
			dql_skim(source, end).first != '\0')
		{
			dql_add_diagnostic(report,
							   (DqlDiagnostic){.severity = DQL_SEVERITY_INFO,
											   .id = "limitation/size",
											   .message = "the rest of the text was not checked",
											   .pos = {source, end}});
			blank_out(text, end, source->length);
		}
		MemoryContextReset(trees);
	}
	report->script = attempt.opening.script;
}
