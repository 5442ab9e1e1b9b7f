/*
 * parsing.c
 *	  What every recursive-descent parser here does with tokens.
 */
#include "postgres.h"

#include "mb/pg_wchar.h"
#include "miscadmin.h"

#include "dql/syntax/lexer.h"

/* How much of a token an error quotes. */
#define QUOTED_BYTES 40

DqlToken
dql_advance(DqlLexer *lexer)
{
	DqlToken token = lexer->token;

	dql_seek(lexer, token.end);
	return token;
}

DqlToken
dql_peek(const DqlLexer *lexer, int ahead)
{
	DqlLexer scout = *lexer;

	while (ahead-- > 0)
		dql_advance(&scout);
	return scout.token;
}

bool
dql_token_is(const DqlLexer *lexer, const DqlToken *token, const char *word)
{
	if (token->kind != DQL_TOKEN_SYMBOL && (token->kind != DQL_TOKEN_NAME || token->quoted))
		return false;
	if (token->kind == DQL_TOKEN_NAME && (lexer->dialect->features & DQL_LEX_KEYWORDS_IGNORE_CASE))
		return pg_strcasecmp(token->value, word) == 0;
	return token->value[0] == word[0] && strcmp(token->value, word) == 0;
}

bool
dql_at(const DqlLexer *lexer, const char *word)
{
	return dql_token_is(lexer, &lexer->token, word);
}

bool
dql_peek_is(const DqlLexer *lexer, int ahead, const char *word)
{
	DqlToken token = dql_peek(lexer, ahead);

	return dql_token_is(lexer, &token, word);
}

int
dql_which(const DqlLexer *lexer, const char *const *words)
{
	for (int i = 0; words[i] != NULL; i++)
	{
		if (dql_at(lexer, words[i]))
			return i;
	}
	return -1;
}

bool
dql_at_any(const DqlLexer *lexer, const char *const *words)
{
	return dql_which(lexer, words) >= 0;
}

bool
dql_is_identifier(const DqlLexer *lexer, const DqlToken *token)
{
	if (token->kind != DQL_TOKEN_NAME)
		return false;
	for (const char *const *word = lexer->dialect->reserved; word && *word; word++)
	{
		if (dql_token_is(lexer, token, *word))
			return false;
	}
	return true;
}

bool
dql_at_identifier(const DqlLexer *lexer)
{
	return dql_is_identifier(lexer, &lexer->token);
}

bool
dql_at_number(const DqlLexer *lexer)
{
	return lexer->token.kind == DQL_TOKEN_INTEGER || lexer->token.kind == DQL_TOKEN_DECIMAL;
}

bool
dql_at_touching(const DqlLexer *lexer, const char *word)
{
	return dql_touches(lexer) && dql_at(lexer, word);
}

bool
dql_touches(const DqlLexer *lexer)
{
	return lexer->token.start == lexer->previous_end;
}

bool
dql_starts_line(const DqlLexer *lexer)
{
	return memchr(lexer->source->text + lexer->previous_end, '\n',
				  lexer->token.start - lexer->previous_end) != NULL;
}

DqlPos
dql_here(const DqlLexer *lexer)
{
	return (DqlPos){lexer->source, lexer->token.start};
}

bool
dql_accept(DqlLexer *lexer, const char *word)
{
	if (!dql_at(lexer, word))
		return false;
	dql_advance(lexer);
	return true;
}

bool
dql_accept_touching(DqlLexer *lexer, const char *word)
{
	return dql_touches(lexer) && dql_accept(lexer, word);
}

void
dql_expect(DqlLexer *lexer, const char *word)
{
	if (!dql_accept(lexer, word))
		dql_syntax_error(lexer, psprintf("\"%s\"", word), NULL);
}

DqlToken
dql_expect_kind(DqlLexer *lexer, int kind, const char *what)
{
	if (lexer->token.kind != kind)
		dql_syntax_error(lexer, what, NULL);
	return dql_advance(lexer);
}

DqlName
dql_expect_name(DqlLexer *lexer, const char *what)
{
	DqlPos pos = dql_here(lexer);

	return (DqlName){dql_expect_kind(lexer, DQL_TOKEN_NAME, what).value, pos};
}

DqlName
dql_expect_identifier(DqlLexer *lexer, const char *what)
{
	if (lexer->token.kind == DQL_TOKEN_NAME && !dql_at_identifier(lexer))
		dql_syntax_error(
			lexer, NULL,
			psprintf("Expected %s.  A reserved word is a name only in backticks.", what));
	return dql_expect_name(lexer, what);
}

int
dql_clamped_int(const char *digits)
{
	long value = strtol(digits, NULL, 10);

	return (int) Max(Min(value, PG_INT32_MAX), -PG_INT32_MAX);
}

int
dql_expect_int(DqlLexer *lexer, const char *what)
{
	return dql_clamped_int(dql_expect_kind(lexer, DQL_TOKEN_INTEGER, what).value);
}

bool
dql_set_token(DqlToken *token, int kind, int end, const char *value)
{
	token->kind = kind;
	token->end = end;
	token->value = value;
	return true;
}

void
dql_write_quoted(StringInfo out, const char *string, char quote)
{
	appendStringInfoChar(out, quote);
	for (; *string; string++)
	{
		if (*string == '\n' || *string == '\r')
			appendStringInfoString(out, *string == '\n' ? "\\n" : "\\r");
		else if (*string == '\\' || *string == quote)
			appendStringInfo(out, "\\%c", *string);
		else
			appendStringInfoChar(out, *string);
	}
	appendStringInfoChar(out, quote);
}

/* Brackets may be part of longer symbols, as in "(~~" or ":{". */
bool
dql_skip_group(DqlLexer *lexer)
{
	int open = 0;

	do
	{
		DqlToken token = dql_advance(lexer);

		/* No parser accepts that much, and each level would otherwise scan it all again. */
		if (token.kind == DQL_TOKEN_END || open > 4 * DQL_MAX_NESTING)
			return false;
		if (token.kind != DQL_TOKEN_SYMBOL)
			continue;
		for (const char *c = token.value; *c; c++)
			open += (strchr("([{", *c) != NULL) - (strchr(")]}", *c) != NULL);
	} while (open > 0);
	return true;
}

void
dql_syntax_error(const DqlLexer *lexer, const char *expected, const char *hint)
{
	const DqlToken *token = &lexer->token;
	const char *text = lexer->source->text + token->start;
	const char *message = token->value;
	DqlPos pos = dql_here(lexer);

	if (token->kind == DQL_TOKEN_END)
	{
		message = "syntax error at end of input";
		pos.offset = lexer->previous_end;
	}
	else if (token->kind != DQL_TOKEN_INVALID)
		message = psprintf("syntax error at or near \"%.*s\"",
						   pg_mbcliplen(text, token->end - token->start, QUOTED_BYTES), text);

	if (hint == NULL && expected != NULL && strncmp(message, "syntax", strlen("syntax")) == 0)
		hint = psprintf("Expected %s.", expected);
	dql_error_coded(pos, "parse", lexer->dialect->parse_code, errmsg("%s", message),
					hint ? errhint("%s", hint) : 0);
}

void
dql_descend(DqlLexer *lexer)
{
	check_stack_depth();
	if (++lexer->depth > DQL_MAX_NESTING)
		dql_error(dql_here(lexer), "limitation/depth",
				  errmsg("text is nested more than %d levels deep", DQL_MAX_NESTING));
}

void
dql_ascend(DqlLexer *lexer)
{
	Assert(lexer->depth > 0);
	lexer->depth--;
}

void
dql_check_tree_depth(int depth, DqlPos pos)
{
	if (depth > DQL_MAX_TREE_DEPTH)
		dql_error(pos, "limitation/depth",
				  errmsg("query chains more than %d operators or steps", DQL_MAX_TREE_DEPTH));
}

void
dql_check_tree_size(int64 size, DqlPos pos)
{
	if (size > DQL_MAX_TREE_SIZE)
		dql_error(pos, "limitation/size",
				  errmsg("query has more than %d parts once it is expanded", DQL_MAX_TREE_SIZE));
}
