/*
 * lexer.c
 *	  Reading one token, in any dialect.
 */
#include "postgres.h"

#include "common/int.h"
#include "lib/stringinfo.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "parser/scansup.h"

#include "dql/syntax/lexer.h"

#define EVERY_COMMENT \
	(DQL_LEX_SLASH_COMMENT | DQL_LEX_DASH_COMMENT | DQL_LEX_HASH_COMMENT | DQL_LEX_BLOCK_COMMENT | \
	 DQL_LEX_NESTED_COMMENT | DQL_LEX_PAREN_COMMENT)

static bool
starts_with(const char *text, const char *prefix)
{
	return strncmp(text, prefix, strlen(prefix)) == 0;
}

static bool
is_digit(char c)
{
	return c >= '0' && c <= '9';
}

static void
set_invalid(DqlToken *token, int end, const char *message)
{
	token->kind = DQL_TOKEN_INVALID;
	token->end = end;
	token->value = message;
}

/* Of a character outside ASCII; 0 if the database's encoding does not say. */
static pg_wchar
code_point(const char *text)
{
	switch (GetDatabaseEncoding())
	{
		case PG_UTF8:
			return utf8_to_unicode((const unsigned char *) text);
		case PG_SQL_ASCII:
		case PG_MULE_INTERNAL:
			return 0;
		default:
			return utf8_to_unicode(
				(const unsigned char *) pg_server_to_any(text, pg_mblen(text), PG_UTF8));
	}
}

/*
 * The locale must not decide how a text parses, so outside ASCII everything is
 * a letter but Unicode's blocks of spaces, punctuation and symbols.
 */
static bool
is_letter(const char *text)
{
	pg_wchar c;

	if (!IS_HIGHBIT_SET(*text))
		return (*text >= 'a' && *text <= 'z') || (*text >= 'A' && *text <= 'Z') || *text == '_';

	c = code_point(text);
	if (c >= 0x80 && c <= 0xBF)
		return c == 0xAA || c == 0xB5 || c == 0xBA;
	return !(c == 0xD7 || c == 0xF7 || (c >= 0x2000 && c <= 0x2BFF) ||
			 (c >= 0x3000 && c <= 0x3004) || (c >= 0x3008 && c <= 0x3020) ||
			 (c >= 0xFE00 && c <= 0xFE6F) || (c >= 0xFEFF && c <= 0xFF0F) ||
			 (c >= 0x1F000 && c <= 0x1FAFF));
}

static int
scan_word(const char *text, int offset)
{
	while (is_digit(text[offset]) || is_letter(text + offset))
		offset += IS_HIGHBIT_SET(text[offset]) ? pg_mblen(text + offset) : 1;
	return offset;
}

int
dql_scan_name(const DqlSource *source, int offset)
{
	return is_letter(source->text + offset) ? scan_word(source->text, offset) : offset;
}

/* Where the block comment that opens at text ends, or NULL if it does not. */
static const char *
block_comment_end(const char *text, bool nests)
{
	int open = 1;

	for (text += 2; *text; text++)
	{
		if (text[0] == '*' && text[1] == '/')
		{
			text++;
			if (--open == 0)
				return text + 1;
		}
		else if (nests && text[0] == '/' && text[1] == '*')
		{
			text++;
			open++;
		}
	}
	return NULL;
}

/* Where the comment at text ends: text itself if none starts there, NULL if it never ends. */
static const char *
comment_end(const char *text, int features)
{
	if (((features & DQL_LEX_SLASH_COMMENT) && text[0] == '/' && text[1] == '/') ||
		((features & DQL_LEX_DASH_COMMENT) && text[0] == '-' && text[1] == '-' && text[2] != '-') ||
		((features & DQL_LEX_HASH_COMMENT) && text[0] == '#' && text[1] != '['))
		return text + strcspn(text, "\r\n");

	if ((features & (DQL_LEX_BLOCK_COMMENT | DQL_LEX_NESTED_COMMENT)) && text[0] == '/' &&
		text[1] == '*')
	{
		const char *end = block_comment_end(text, features & DQL_LEX_NESTED_COMMENT);

		/* Between statements the comment may be of either kind. */
		return end == NULL && features == EVERY_COMMENT ? block_comment_end(text, false) : end;
	}

	if ((features & DQL_LEX_PAREN_COMMENT) && text[0] == '(' && text[1] == '/' && text[2] == '*')
	{
		const char *close = strstr(text + 3, "*/)");

		return close ? close + 3 : NULL;
	}
	return text;
}

/* Stops at a comment that never ends. */
static int
skip_trivia(const DqlSource *source, int offset, int features)
{
	const char *text = source->text + offset;

	for (;;)
	{
		const char *end;

		while (scanner_isspace(*text))
			text++;

		/* Files that were joined into one text bring a byte-order mark each. */
		end = starts_with(text, "\xEF\xBB\xBF") ? text + 3 : comment_end(text, features);
		if (end == NULL || end == text)
			return (int) (text - source->text);
		text = end;
		CHECK_FOR_INTERRUPTS();
	}
}

int
dql_skip_trivia(const DqlSource *source, int offset)
{
	return skip_trivia(source, offset, EVERY_COMMENT);
}

static int
digit_value(char c)
{
	if (is_digit(c))
		return c - '0';
	c = (char) pg_ascii_tolower((unsigned char) c);
	return c >= 'a' && c <= 'f' ? c - 'a' + 10 : PG_INT32_MAX;
}

static void
scan_radix(const char *text, DqlToken *token, int base)
{
	int end = token->start + 2;
	uint64 value = 0;
	bool overflow = false;

	for (; digit_value(text[end]) < base; end++)
		overflow |= pg_mul_u64_overflow(value, base, &value) ||
					pg_add_u64_overflow(value, digit_value(text[end]), &value);

	token->kind = DQL_TOKEN_INTEGER;
	token->end = end;
	token->value = psprintf(UINT64_FORMAT, value);
	if (overflow)
		set_invalid(token, end, "number does not fit in 64 bits");
}

static int
scan_digits(const char *text, int offset, int features)
{
	while (is_digit(text[offset]) || ((features & DQL_LEX_DIGIT_SEPARATOR) && text[offset] == '_' &&
									  is_digit(text[offset + 1])))
		offset++;
	return offset;
}

static void
scan_number(const char *text, DqlToken *token, int features)
{
	const char *first = text + token->start;
	int end = scan_digits(text, token->start, features);
	char *digits;

	if ((features & DQL_LEX_RADIX) && first[0] == '0')
	{
		char marker = (char) pg_ascii_tolower((unsigned char) first[1]);
		int base = marker == 'x' ? 16 : 8;

		if ((marker == 'x' || marker == 'o') && digit_value(first[2]) < base)
		{
			scan_radix(text, token, base);
			return;
		}
	}

	token->kind = DQL_TOKEN_INTEGER;
	if (text[end] == '.' && is_digit(text[end + 1]))
	{
		token->kind = DQL_TOKEN_DECIMAL;
		end = scan_digits(text, end + 1, features);
	}
	if ((features & DQL_LEX_EXPONENT) && (text[end] == 'e' || text[end] == 'E'))
	{
		int exponent = end + (text[end + 1] == '+' || text[end + 1] == '-' ? 2 : 1);

		if (is_digit(text[exponent]))
		{
			token->kind = DQL_TOKEN_DECIMAL;
			end = scan_digits(text, exponent, features);
		}
	}

	token->end = end;
	token->value = digits = palloc(end - token->start + 1);
	for (int i = token->start; i < end; i++)
	{
		if (text[i] != '_')
			*digits++ = text[i];
	}
	*digits = '\0';
}

/* Appends the character that the escape at text stands for; returns its length, 0 if invalid. */
static int
read_escape(const char *text, const char *allowed, StringInfo out)
{
	static const char letters[] = "bfnrt";
	static const char controls[] = "\b\f\n\r\t";
	char letter = text[1];
	int digits = letter == 'x' ? 2 : letter == 'u' ? 4 : letter == 'U' ? 8 : 0;
	unsigned char encoded[MAX_UNICODE_EQUIVALENT_STRING + 1];
	pg_wchar c = 0;

	if (letter == '\0' || strchr(allowed, letter) == NULL)
		return 0;
	if (digits == 0)
	{
		const char *control = strchr(letters, letter);

		appendStringInfoChar(out, control ? controls[control - letters] : letter);
		return 2;
	}

	for (int i = 0; i < digits; i++)
	{
		if (digit_value(text[2 + i]) >= 16)
			return 0;
		c = c * 16 + digit_value(text[2 + i]);
	}
	if (!is_valid_unicode_codepoint(c) || is_utf16_surrogate_first(c) ||
		is_utf16_surrogate_second(c))
		return 0;
	pg_unicode_to_server(c, encoded);
	appendStringInfoString(out, (char *) encoded);
	return 2 + digits;
}

/* Text between delimiters, with nothing special inside. */
static void
scan_verbatim(const DqlSource *source, DqlToken *token, const char *delimiter, const char *what)
{
	int width = (int) strlen(delimiter);
	const char *first = source->text + token->start + width;
	const char *close = strstr(first, delimiter);

	if (close == NULL)
	{
		set_invalid(token, source->length, psprintf("unterminated %s", what));
		return;
	}

	/* Of four quotes that end a triple-quoted string, the first is its text. */
	while (width > 1 && close[width] == delimiter[0])
		close++;
	token->end = (int) (close - source->text) + width;
	token->value = pnstrdup(first, close - first);
}

static void
scan_string(const DqlLexer *lexer, DqlToken *token)
{
	const char *text = lexer->source->text;
	const char *escapes = lexer->dialect->escapes;
	char quote = text[token->start];
	int at = token->start + 1;
	StringInfoData value;

	/* A text may hold many short strings, so start smaller than initStringInfo would. */
	value = (StringInfoData){.data = palloc0(16), .maxlen = 16};
	for (;;)
	{
		int length = 1;

		if (text[at] == '\0')
		{
			set_invalid(token, at, "unterminated string");
			return;
		}
		if (text[at] == quote && (escapes != NULL || quote == '"' || text[++at] != quote))
			break;

		if (text[at] == '\\' && escapes != NULL)
			length = read_escape(text + at, escapes, &value);
		else
			appendStringInfoChar(&value, text[at]);
		if (length == 0)
		{
			set_invalid(token, at + 1, "invalid escape in a string");
			return;
		}
		at += length;
	}
	token->end = escapes != NULL || quote == '"' ? at + 1 : at;
	token->value = value.data;
}

static void
scan_symbol(const DqlLexer *lexer, DqlToken *token)
{
	const char *text = lexer->source->text + token->start;
	int longest = 0;
	int width;
	pg_wchar c;

	for (const char *const *symbol = lexer->dialect->symbols; *symbol; symbol++)
	{
		if (**symbol == *text && (int) strlen(*symbol) > longest && starts_with(text, *symbol))
		{
			longest = (int) strlen(*symbol);
			token->value = *symbol;
		}
	}
	token->kind = DQL_TOKEN_SYMBOL;
	token->end = token->start + longest;
	if (longest > 0)
		return;

	width = pg_mblen(text);
	c = IS_HIGHBIT_SET(*text) ? code_point(text) : (pg_wchar) *text;
	if (c >= 0x2018 && c <= 0x201F)
		set_invalid(token, token->start + width,
					psprintf("curly quote %.*s where a straight quote is needed", width, text));
	else if (c < ' ' || c == 0xA0 || c == 0xFEFF || (c >= 0x2000 && c <= 0x200F))
		set_invalid(token, token->start + width, psprintf("invisible character U+%04X", c));
	else
		set_invalid(token, token->start + width,
					psprintf("syntax error at or near \"%.*s\"", width, text));
}

void
dql_scan_standard(const DqlLexer *lexer, DqlToken *token)
{
	const DqlSource *source = lexer->source;
	const char *text = source->text + token->start;
	int features = lexer->dialect->features;

	if (is_letter(text))
	{
		token->kind = DQL_TOKEN_NAME;
		token->end = scan_word(source->text, token->start);
		token->value = dql_source_slice(source, token->start, token->end);
	}
	else if (is_digit(*text))
		scan_number(source->text, token, features);
	else if (*text == '"' || (*text == '\'' && (features & DQL_LEX_SINGLE_QUOTES)))
	{
		token->kind = DQL_TOKEN_STRING;
		if ((features & DQL_LEX_TRIPLE_QUOTES) && starts_with(text, "\"\"\""))
			scan_verbatim(source, token, "\"\"\"", "string");
		else
			scan_string(lexer, token);
	}
	else if (*text == '`' && (features & DQL_LEX_BACKTICKS))
	{
		token->kind = DQL_TOKEN_NAME;
		token->quoted = true;
		scan_verbatim(source, token, "`", "name in backticks");
		if (token->value[0] == '\0')
			set_invalid(token, token->end, "empty name in backticks");
	}
	else if (*text == '$' && (features & DQL_LEX_VARIABLES) &&
			 (is_digit(text[1]) || is_letter(text + 1)))
	{
		token->kind = DQL_TOKEN_VARIABLE;
		token->end = is_digit(text[1]) ? scan_digits(source->text, token->start + 1, 0)
									   : scan_word(source->text, token->start + 1);
		token->value = dql_source_slice(source, token->start + 1, token->end);
	}
	else
		scan_symbol(lexer, token);
}

void
dql_seek(DqlLexer *lexer, int offset)
{
	const DqlDialect *dialect = lexer->dialect;
	int start = skip_trivia(lexer->source, offset, dialect->features);
	DqlToken token = {.kind = DQL_TOKEN_END, .start = start, .end = start, .value = ""};

	CHECK_FOR_INTERRUPTS();
	lexer->previous_end = offset;
	if (comment_end(lexer->source->text + start, dialect->features) == NULL)
		set_invalid(&token, lexer->source->length, "unterminated comment");
	else if (start < lexer->source->length &&
			 (dialect->scan == NULL || !dialect->scan(lexer, &token)))
		dql_scan_standard(lexer, &token);
	lexer->token = token;
}

DqlLexer
dql_lexer(const DqlSource *source, const DqlDialect *dialect, int offset)
{
	DqlLexer lexer = {.source = source, .dialect = dialect};

	dql_seek(&lexer, offset);
	return lexer;
}

/* A backslash keeps the next character from ending the pattern, and stays in it. */
void
dql_rescan_regex(DqlLexer *lexer)
{
	const char *text = lexer->source->text;
	DqlToken *token = &lexer->token;
	int end = token->start + 1;

	while (text[end] != '/' && text[end] != '\n' && text[end] != '\0')
		end += text[end] == '\\' && text[end + 1] != '\0' ? 2 : 1;

	if (text[end] != '/')
	{
		set_invalid(token, end, "unterminated regular expression");
		return;
	}
	token->kind = DQL_TOKEN_REGEX;
	token->end = end + 1;
	token->value = dql_source_slice(lexer->source, token->start + 1, end);
}
