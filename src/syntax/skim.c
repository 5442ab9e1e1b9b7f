/*
 * skim.c
 *	  Reading a text roughly, in no notation's dialect.
 */
#include "postgres.h"

#include "mb/pg_wchar.h"
#include "miscadmin.h"

#include "dql/syntax/lexer.h"
#include "dql/syntax/skim.h"

/* As a comment, #(a desc) or #<3 would hide the brackets on the rest of its line. */
static int
skip_blanks(const DqlSource *source, int offset)
{
	int next = offset + (int) strspn(source->text + offset, " \t\n");
	const char *text = source->text + next;

	if (text[0] == '#' && (text[1] == '(' || text[1] == '<' || text[1] == '>'))
		return next;
	return dql_skip_trivia(source, next);
}

/* A quote with no partner on its line is more often a slip than a string of several lines. */
static int
string_end(const char *text, int start)
{
	int at = start + 1;
	const char *close;

	if (strncmp(text + start, "\"\"\"", 3) == 0 &&
		(close = strstr(text + at + 2, "\"\"\"")) != NULL)
		return (int) (close - text) + 3;
	while (text[at] != '\0' && text[at] != '\n' && text[at] != text[start])
		at += text[at] == '\\' && text[at + 1] != '\0' ? 2 : 1;
	return at + (text[at] == text[start]);
}

DqlSkimmed
dql_skim(const DqlSource *source, int offset)
{
	const char *text = source->text;
	int start = skip_blanks(source, offset);
	int sigil = text[start] == '$' || text[start] == '@';
	int digits = (int) strspn(text + start + sigil, "0123456789");
	DqlSkimmed token = {.start = start,
						.end = dql_scan_name(source, start + sigil + digits),
						.first = text[start],
						.starts_line = memchr(text + offset, '\n', start - offset) != NULL};

	CHECK_FOR_INTERRUPTS();
	token.is_word = token.end > start + sigil;
	if (token.is_word || token.first == '\0')
		return token;
	if (strchr("\"'`", token.first) != NULL)
		token.end = string_end(text, start);
	else
		token.end =
			start + Max((int) strspn(text + start, "+*<>=~!%^&|?:"), pg_mblen(text + start));
	return token;
}

bool
dql_skimmed_is(const DqlSource *source, DqlSkimmed token, const char *word)
{
	return (size_t) (token.end - token.start) == strlen(word) &&
		   pg_strncasecmp(source->text + token.start, word, strlen(word)) == 0;
}
