/*
 * tokens.c
 *	  The objects notation's dialect of the lexer.
 */
#include "postgres.h"

#include "mb/pg_wchar.h"

#include "dql/lang/objects/parse/parser.h"

#define UTF8_BULLET "\xE2\x80\xA2"

static const char *const symbols[] = {
	"?->", "?\?->", "?!->", "?\?!->", ".->", "->", "|<", "==", "!=", "<=", ">=", "??", "++",
	"(",   ")",		"[",	"]",	  "{",	 "}",  ",",	 ";",  ":",	 ".",  "|",	 "<>", "&&",
	"?",   "!",		"=",	"<",	  ">",	 "+",  "-",	 "*",  "/",	 "%",  NULL};

static const char *const reserved[] = {"let", "and",  "or",	  "not",   "in",
									   "is",  "null", "true", "false", NULL};

static bool
set_symbol(DqlToken *token, int length, const char *value)
{
	return dql_set_token(token, DQL_TOKEN_SYMBOL, token->start + length, value);
}

/* The length of the bullet at text in the database's encoding, or 0. */
static int
bullet_length(const char *text)
{
	int encoding = GetDatabaseEncoding();
	int length;

	if (!IS_HIGHBIT_SET(*text) || encoding == PG_MULE_INTERNAL)
		return 0;
	if (encoding == PG_UTF8 || encoding == PG_SQL_ASCII)
		length = strlen(UTF8_BULLET);
	else
	{
		length = pg_mblen(text);
		text = pg_server_to_any(text, length, PG_UTF8);
	}
	return strncmp(text, UTF8_BULLET, strlen(UTF8_BULLET)) == 0 ? length : 0;
}

/* "<-" is an arrow only before a name, so that x <-1 compares. */
static bool
pulls(const DqlSource *source, int offset)
{
	if (strncmp(source->text + offset, "<-", 2) != 0)
		return false;
	offset += 2 + strspn(source->text + offset + 2, " \t\n");
	return source->text[offset] == '`' || dql_scan_name(source, offset) > offset;
}

static bool
scan(const DqlLexer *lexer, DqlToken *token)
{
	const DqlSource *source = lexer->source;
	const char *text = source->text + token->start;
	int bullet = bullet_length(text);

	if (bullet > 0)
		return strncmp(text + bullet, "->", 2) == 0 ? set_symbol(token, bullet + 2, ".->")
													: set_symbol(token, bullet, ".");
	if (*text == '@')
	{
		int end = dql_scan_name(source, token->start + 1);

		return set_symbol(token, end - token->start, dql_source_slice(source, token->start, end));
	}
	if (*text == '|' && pulls(source, token->start + 1))
		return set_symbol(token, 1, "|");
	return pulls(source, token->start) && set_symbol(token, 2, "<-");
}

const DqlDialect dql_obj_dialect = {
	.features = DQL_LEX_SLASH_COMMENT | DQL_LEX_BACKTICKS | DQL_LEX_VARIABLES,
	.symbols = symbols,
	.reserved = reserved,
	.escapes = "\"\\nrt",
	.scan = scan,
};

DqlName
dql_obj_expect_name(DqlLexer *lexer, const char *what)
{
	if (dql_at(lexer, "{"))
		dql_syntax_error(lexer, NULL,
						 psprintf("Expected %s.  Braces hold values, never names.", what));
	return dql_expect_identifier(lexer, what);
}

DqlName
dql_obj_expect_string(DqlLexer *lexer, const char *what)
{
	DqlPos pos = dql_here(lexer);

	return (DqlName){dql_expect_kind(lexer, DQL_TOKEN_STRING, what).value, pos};
}

bool
dql_obj_at_dot(const DqlLexer *lexer)
{
	DqlToken next;

	if (!dql_at(lexer, ".") || !dql_touches(lexer) ||
		lexer->source->text[lexer->token.start] != '.')
		return false;
	next = dql_peek(lexer, 1);
	return next.kind == DQL_TOKEN_NAME && next.start == lexer->token.end;
}

bool
dql_obj_at_arrow(const DqlLexer *lexer)
{
	static const char *const arrows[] = {"?->", "?\?->", "?!->", "?\?!->", NULL};

	return dql_at_any(lexer, arrows);
}

void
dql_obj_refuse_sql(const DqlLexer *lexer)
{
	static const char *const capitals[] = {"AND",	"OR",	   "NOT", "IN",	  "IS", "LIKE",
										   "ILIKE", "BETWEEN", "ASC", "DESC", NULL};

	if (dql_at(lexer, "=") || dql_at(lexer, "<>"))
		dql_syntax_error(lexer, NULL, "Equality is written \"==\", and inequality \"!=\".");
	if (dql_at(lexer, "&&"))
		dql_syntax_error(
			lexer, NULL,
			"Conditions are joined by \"and\" and \"or\".  PostgreSQL's operator is written operator(&&).");
	if (dql_at_any(lexer, capitals))
		dql_syntax_error(lexer, NULL, "Keywords are written in lower case.");
}
