/*
 * tokens.c
 *	  The tokens that only the pipeline notation has.
 */
#include "postgres.h"

#include "mb/pg_wchar.h"
#include "utils/formatting.h"

#include "dql/lang/pipeline/parse/tokens.h"
#include "dql/syntax/gates.h"

static const char *const symbols[] = {
	"(",   ")",	 "[",  "]",	 "{",  "}",	 ",",	";",   ".",	 "..", ":",	 "::",	":-", ":=",
	":~>", "?",	 "?-", "@",	 "#",  "^",	 "^^",	"&",   "&&", "|",  "||", "|;|", "|>", "<|",
	"|*>", "~>", "~?", "~=", "<~", "->", "/->", "$",   "$$", "!",  "!!", "\\+", "+",  "++",
	"-",   "*",	 "/",  "%",	 "=",  "==", "!=",	"!==", "<",	 "<=", ">",	 ">=",	NULL,
};

static bool
starts_with(const char *text, const char *prefix)
{
	return pg_strncasecmp(text, prefix, strlen(prefix)) == 0;
}

/* Does the token before this one end in one of these characters? */
static bool
comes_after(const DqlLexer *lexer, const char *characters)
{
	return lexer->previous_end > 0 &&
		   strchr(characters, lexer->source->text[lexer->previous_end - 1]) != NULL;
}

static int
scan_signed(const char *text, int offset)
{
	int sign = text[offset] == '-';
	int digits = (int) strspn(text + offset + sign, "0123456789");

	return digits > 0 ? offset + sign + digits : offset;
}

/* Where the ordinal or range that opens at start ends; start if there is none. */
static int
scan_positions(const char *text, int start)
{
	int end = scan_signed(text, start + 1);
	int punctuation = 1;

	if (text[end] == ':')
	{
		end = scan_signed(text, end + 1);
		punctuation++;
	}
	return text[end] == '|' && end > start + punctuation ? end + 1 : start;
}

static bool
scan_bars(const DqlSource *source, DqlToken *token)
{
	int end = scan_positions(source->text, token->start);
	const char *inside;

	if (starts_with(source->text + token->start, "|*|"))
		return dql_set_token(token, PL_TOKEN_RANGE, token->start + 3, "*");
	if (end == token->start)
		return false;
	inside = dql_source_slice(source, token->start + 1, end - 1);
	return dql_set_token(token, strchr(inside, ':') ? PL_TOKEN_RANGE : PL_TOKEN_ORDINAL, end,
						 inside);
}

/* Between braces stands an expression, whose own quotes do not end the template. */
static bool
scan_template(const DqlSource *source, DqlToken *token)
{
	const char *text = source->text + token->start + 1;
	const char *delimiter = starts_with(text, "\"\"\"") ? "\"\"\"" : "\"";
	int braces = 0;

	for (text += strlen(delimiter); text != NULL && *text != '\0'; text += text != NULL)
	{
		if (braces > 0 && strchr("\"'`", *text) != NULL)
			text = strchr(text + 1, *text);
		else if (*text == '{')
			braces++;
		else if (*text == '}' && braces > 0)
			braces--;
		else if (braces == 0 && starts_with(text, delimiter) &&
				 (delimiter[1] == '\0' || text[3] != '"'))
			return dql_set_token(token, PL_TOKEN_TEMPLATE,
								 (int) (text - source->text + strlen(delimiter)), delimiter);
	}
	return dql_set_token(token, DQL_TOKEN_INVALID, source->length, "unterminated template");
}

static bool
scan_base64(const DqlLexer *lexer, DqlToken *token)
{
	DqlToken string = {.start = token->start + (int) strlen("b64:")};

	dql_scan_standard(lexer, &string);
	return dql_set_token(token, string.kind == DQL_TOKEN_STRING ? PL_TOKEN_BASE64 : string.kind,
						 string.end, string.value);
}

/* A URI is part of the token, so that its slashes start no comment. */
static bool
scan_annotation(const DqlSource *source, DqlToken *token)
{
	int start = token->start + (int) strlen("(~~");
	int end = dql_scan_name(source, start);
	const char *type = asc_tolower(source->text + start, end - start);

	if (end == start)
		return dql_set_token(token, DQL_TOKEN_INVALID, end,
							 "an annotation's type must directly follow \"(~~\"");
	if (strcmp(type, "docs") == 0)
	{
		const char *close = strstr(source->text + end, "~~)");
		int length = close ? (int) (close - source->text) - end : 0;

		if (close == NULL)
			return dql_set_token(token, DQL_TOKEN_INVALID, source->length, "unterminated docs");
		return dql_set_token(token, PL_TOKEN_DOCS, end + length + (int) strlen("~~)"),
							 pnstrdup(source->text + end, length));
	}
	if (starts_with(source->text + end, "://"))
		end = dql_scan_uri(source, end + (int) strlen("://"));
	return dql_set_token(token, PL_TOKEN_ANNOTATION, end, type);
}

/* The signs of the four views are read as their names. */
static bool
scan_view_sign(const DqlSource *source, DqlToken *token)
{
	static const char *const signs[][2] = {
		{"\xE2\x88\x83", "exists"},
		{"\xE2\x88\x84", "notexists"},
		{"\xE2\x88\x80", "forall"},
		{"\xE2\x89\xA1", "equals"},
	};
	const char *text = source->text + token->start;
	int encoding = GetDatabaseEncoding();
	int width = encoding == PG_SQL_ASCII ? (int) strlen(signs[0][0]) : pg_mblen(text);

	if (encoding != PG_SQL_ASCII && encoding != PG_MULE_INTERNAL)
		text = pg_server_to_any(text, width, PG_UTF8);
	for (size_t i = 0; i < lengthof(signs); i++)
	{
		if (strncmp(text, signs[i][0], strlen(signs[i][0])) == 0)
			return dql_set_token(token, DQL_TOKEN_NAME, token->start + width, signs[i][1]);
	}
	return false;
}

static bool
scan_regex(const DqlLexer *lexer, DqlToken *token)
{
	DqlLexer scout = *lexer;

	scout.token = *token;
	dql_rescan_regex(&scout);
	*token = scout.token;
	return true;
}

static bool
scan(const DqlLexer *lexer, DqlToken *token)
{
	const DqlSource *source = lexer->source;
	int start = token->start;
	const char *text = source->text + start;

	switch (*text)
	{
		case '(':
			return starts_with(text, "(~~") && scan_annotation(source, token);
		case '~':
			return starts_with(text, "~~)") &&
				   dql_set_token(token, PL_TOKEN_ANNOTATION_END, start + 3, "~~)");
		case '-':
			return starts_with(text, "---") &&
				   dql_set_token(token, PL_TOKEN_RULE, start + (int) strspn(text, "-"), "---");
		case '|':
			return scan_bars(source, token);
		case '<':
			/* |1|<|2| */
			return text[1] == '|' && scan_positions(source->text, start + 1) > start + 1 &&
				   dql_set_token(token, DQL_TOKEN_SYMBOL, start + 1, "<");
		case ':':
			/* {"a":"b"} and {"a":-1} */
			if (comes_after(lexer, "\"'"))
				return dql_set_token(token, DQL_TOKEN_SYMBOL, start + 1, ":");
			return text[1] == '"' && scan_template(source, token);
		case '/':
			/* Division follows an operand, and no operand ends in one of these. */
			return comes_after(lexer, "(,{>?") && scan_regex(lexer, token);
		case 'b':
		case 'B':
			return starts_with(text, "b64:\"") && scan_base64(lexer, token);
		default:
			return IS_HIGHBIT_SET(*text) && comes_after(lexer, ">") &&
				   scan_view_sign(source, token);
	}
}

static const char *const reserved[] = {"_", "true", "false", "null", NULL};

const DqlDialect dql_pl_dialect = {
	.features = DQL_LEX_SLASH_COMMENT | DQL_LEX_DASH_COMMENT | DQL_LEX_PAREN_COMMENT |
				DQL_LEX_BACKTICKS | DQL_LEX_VARIABLES | DQL_LEX_EXPONENT | DQL_LEX_RADIX |
				DQL_LEX_SINGLE_QUOTES | DQL_LEX_TRIPLE_QUOTES | DQL_LEX_KEYWORDS_IGNORE_CASE,
	.symbols = symbols,
	.reserved = reserved,
	.scan = scan,
};
