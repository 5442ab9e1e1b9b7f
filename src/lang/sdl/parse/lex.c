/*
 * lex.c
 *	  The tokens of sdl, and the smallest rules of its grammar.
 */
#include "postgres.h"

#include <ctype.h>

#include "lib/stringinfo.h"
#include "miscadmin.h"
#include "parser/scansup.h"

#include "dql/lang/sdl/parse/syntax.h"
#include "dql/syntax/lists.h"
#include "dql/syntax/names.h"

static bool scan_token(const DqlLexer *lexer, DqlToken *token);

static const char *const symbols[] = {
	"{",  "}", "(",	 ")",	"[", "]",  ";",	 ",",  ":",	  "::", ":=", "+=", "-=",
	"->", ".", ".<", ".?>", "@", "=",  "!=", "?=", "?!=", "<",	"<=", ">",	">=",
	"+",  "-", "++", "*",	"/", "//", "%",	 "??", "^",	  "|",	"&",  NULL,
};

static const DqlDialect dialect = {
	.features = DQL_LEX_HASH_COMMENT | DQL_LEX_BACKTICKS | DQL_LEX_EXPONENT |
				DQL_LEX_DIGIT_SEPARATOR | DQL_LEX_SINGLE_QUOTES | DQL_LEX_KEYWORDS_IGNORE_CASE,
	.symbols = symbols,
	.escapes = "\\'\"bfnrtxuU",
	.scan = scan_token,
};

static bool
is_quote(char c)
{
	return c == '\'' || c == '"';
}

/* A raw string whose text starts at first. */
static void
scan_raw(const DqlSource *source, DqlToken *token, int first, const char *delimiter)
{
	const char *close = strstr(source->text + first, delimiter);
	int last;

	if (close == NULL)
	{
		dql_set_token(token, DQL_TOKEN_INVALID, source->length, "unterminated string");
		return;
	}
	last = (int) (close - source->text);
	dql_set_token(token, DQL_TOKEN_STRING, last + (int) strlen(delimiter),
				  dql_source_slice(source, first, last));
}

static bool
scan_dollars(const DqlSource *source, DqlToken *token)
{
	int tag_end = dql_scan_name(source, token->start + 1);

	if (source->text[tag_end] != '$')
		return false;
	scan_raw(source, token, tag_end + 1, dql_source_slice(source, token->start, tag_end + 1));
	return true;
}

/* Appends the byte that text starts with; returns its length there, or 0 if it is invalid. */
static int
read_byte(const char *text, StringInfo hex)
{
	static const char letters[] = "\\'\"bfnrt";
	static const char bytes[] = "\\'\"\b\f\n\r\t";
	const char *letter;

	if (text[0] != '\\')
	{
		appendStringInfo(hex, "%02x", (unsigned char) text[0]);
		return IS_HIGHBIT_SET(text[0]) ? 0 : 1;
	}
	if (text[1] == 'x' && isxdigit((unsigned char) text[2]) && isxdigit((unsigned char) text[3]))
	{
		appendStringInfo(hex, "%c%c", pg_ascii_tolower(text[2]), pg_ascii_tolower(text[3]));
		return 4;
	}
	letter = text[1] ? strchr(letters, text[1]) : NULL;
	if (letter == NULL)
		return 0;
	appendStringInfo(hex, "%02x", bytes[letter - letters]);
	return 2;
}

static void
scan_bytes(const DqlSource *source, DqlToken *token)
{
	char quote = source->text[token->start + 1];
	int at = token->start + 2;
	StringInfoData hex;

	initStringInfo(&hex);
	appendStringInfoString(&hex, "\\x");
	while (source->text[at] != quote)
	{
		int length = at < source->length ? read_byte(source->text + at, &hex) : 0;

		if (length == 0)
		{
			dql_set_token(token, DQL_TOKEN_INVALID, at,
						  at < source->length ? "invalid escape or character in a bytes literal"
											  : "unterminated string");
			return;
		}
		at += length;
	}
	dql_set_token(token, SDL_TOKEN_BYTES, at + 1, hex.data);
}

static void
scan_number(const DqlLexer *lexer, DqlToken *token)
{
	dql_scan_standard(lexer, token);
	if (lexer->source->text[token->end] == 'n' &&
		dql_scan_name(lexer->source, token->end) == token->end + 1)
		dql_set_token(token, SDL_TOKEN_EXACT, token->end + 1, token->value);
}

/* The shared lexer leaves "#[" to decl, but within a statement it starts a comment too. */
static void
scan_past_comments(const DqlLexer *lexer, DqlToken *token)
{
	const char *text = lexer->source->text;
	int at = token->start;

	while (text[at] == '#' || scanner_isspace(text[at]))
		at += text[at] == '#' ? (int) strcspn(text + at, "\r\n") : 1;
	*token = dql_lexer(lexer->source, &dialect, at).token;
}

static bool
scan_token(const DqlLexer *lexer, DqlToken *token)
{
	const DqlSource *source = lexer->source;
	const char *text = source->text + token->start;

	if (text[0] == '$')
		return scan_dollars(source, token);
	if (text[0] == 'r' && is_quote(text[1]))
		scan_raw(source, token, token->start + 2, text[1] == '"' ? "\"" : "'");
	else if (text[0] == 'b' && is_quote(text[1]))
		scan_bytes(source, token);
	else if (text[0] >= '0' && text[0] <= '9')
		scan_number(lexer, token);
	else if (text[0] == '#')
		scan_past_comments(lexer, token);
	else
		return false;
	return true;
}

SdlParser
dql_sdl_parser(const DqlSource *source, int offset, SdlHome home)
{
	return (SdlParser){dql_lexer(source, &dialect, offset), home};
}

void
dql_sdl_refuse(DqlPos pos, const char *limitation, const char *what)
{
	dql_error(pos, psprintf("limitation/%s", limitation), errmsg("%s is not supported", what));
}

const char *
dql_sdl_join_module(const char *outer, const char *inner)
{
	return outer ? psprintf("%s__%s", dql_snake_case(outer), dql_snake_case(inner)) : inner;
}

SdlName
dql_sdl_parse_name(SdlParser *p, const char *what)
{
	SdlName name = {.pos = dql_here(&p->lexer), .home = p->home};

	name.text = dql_expect_name(&p->lexer, what).text;
	while (dql_accept(&p->lexer, "::"))
	{
		name.module = dql_sdl_join_module(name.module, name.text);
		dql_check_name_length(name.module, name.pos);
		name.text = dql_expect_name(&p->lexer, what).text;
	}
	name.end = p->lexer.previous_end;
	return name;
}

/* pg::"any type", or pg::numeric(10, 2) */
static void
parse_sql_type(SdlParser *p, SdlTypeName *type)
{
	DqlLexer *lexer = &p->lexer;

	if (dql_peek(lexer, 2).kind == DQL_TOKEN_STRING)
	{
		type->name = (SdlName){"pg", .pos = dql_here(lexer), .home = p->home};
		dql_advance(lexer);
		dql_advance(lexer);
		type->name.text = dql_advance(lexer).value;
		type->name.end = lexer->previous_end;
		type->spelled_out = true;
		return;
	}
	type->name = dql_sdl_parse_name(p, "a type");
	if (!dql_accept(lexer, "("))
		return;
	while (dql_sdl_next_element(p, ")", type->modifiers == NIL))
		type->modifiers = lappend_int(type->modifiers, dql_expect_int(lexer, "a number"));
}

static SdlTypeName *
parse_field(SdlParser *p)
{
	const char *name = NULL;
	SdlTypeName *field;

	if (dql_peek_is(&p->lexer, 1, ":"))
	{
		name = dql_expect_name(&p->lexer, "a field's name").text;
		dql_advance(&p->lexer);
	}
	field = dql_sdl_parse_type(p);
	field->field_name = name;
	return field;
}

/* In "array<str>= []" the bracket is the start of another token. */
static void
close_type_arguments(DqlLexer *lexer)
{
	(void) dql_accept(lexer, ",");
	if (dql_at(lexer, ">="))
		dql_seek(lexer, lexer->token.start + 1);
	else
		dql_expect(lexer, ">");
}

static void
parse_type_arguments(SdlParser *p, SdlTypeName *type)
{
	DqlLexer *lexer = &p->lexer;

	if (pg_strcasecmp(type->name.text, "tuple") == 0)
	{
		do
			type->fields =
				dql_append_bounded(type->fields, parse_field(p), "fields", type->name.pos);
		while (dql_accept(lexer, ",") && !dql_at(lexer, ">"));
	}
	else if (lexer->token.kind == DQL_TOKEN_INTEGER)
		type->modifiers = list_make1_int(dql_expect_int(lexer, "a number"));
	else
		type->element = dql_sdl_parse_type(p);
	close_type_arguments(lexer);
}

SdlTypeName *
dql_sdl_parse_type(SdlParser *p)
{
	SdlTypeName *type = palloc0(sizeof(SdlTypeName));

	dql_descend(&p->lexer);
	if (dql_at(&p->lexer, "(") || dql_sdl_at_prefix(&p->lexer, "typeof"))
		dql_sdl_refuse(dql_here(&p->lexer), "union_type", "a type expression");
	if (dql_at(&p->lexer, "pg") && dql_peek_is(&p->lexer, 1, "::"))
		parse_sql_type(p, type);
	else
		type->name = dql_sdl_parse_name(p, "a type");
	if (dql_accept(&p->lexer, "<"))
		parse_type_arguments(p, type);
	if (dql_at(&p->lexer, "|") || dql_at(&p->lexer, "&"))
		dql_sdl_refuse(type->name.pos, "union_type", "a union or intersection of types");
	dql_ascend(&p->lexer);
	return type;
}

/* The escape \(name) is no token's: read the string again from a copy that has {name}. */
static void
rescan_template(DqlLexer *lexer)
{
	const char *text = lexer->source->text;
	char quote = text[lexer->token.start];
	int at = lexer->token.start + 1;
	StringInfoData copy;
	DqlToken token;

	initStringInfo(&copy);
	appendStringInfoChar(&copy, quote);
	while (text[at] != quote && text[at] != '\0')
	{
		int length = text[at] == '\\' && text[at + 1] != '\0' ? 2 : 1;
		int end = length == 2 && text[at + 1] == '(' ? dql_scan_name(lexer->source, at + 2) : at;

		if (end > at + 2 && text[end] == ')')
		{
			appendStringInfo(&copy, "{%.*s}", end - at - 2, text + at + 2);
			length = end + 1 - at;
		}
		else
			appendBinaryStringInfo(&copy, text + at, length);
		at += length;
	}
	if (text[at] == quote)
		appendStringInfoChar(&copy, text[at++]);

	token = dql_lexer(dql_source(copy.data, copy.len), &dialect, 0).token;
	dql_set_token(&lexer->token, token.kind, at, token.value);
}

const char *
dql_sdl_parse_message(SdlParser *p)
{
	DqlLexer *lexer = &p->lexer;
	StringInfoData message;

	initStringInfo(&message);
	do
	{
		if (lexer->token.kind == DQL_TOKEN_INVALID &&
			is_quote(lexer->source->text[lexer->token.start]))
			rescan_template(lexer);
		appendStringInfoString(&message,
							   dql_expect_kind(lexer, DQL_TOKEN_STRING, "a string").value);
	} while (dql_accept(lexer, "++"));
	return message.data;
}

/* Does another element of a list follow?  Consumes the comma, or else the closing bracket. */
bool
dql_sdl_next_element(SdlParser *p, const char *close, bool first)
{
	if (!first && !dql_at(&p->lexer, close) && !dql_accept(&p->lexer, ","))
		dql_syntax_error(&p->lexer, psprintf("\",\" or \"%s\"", close), NULL);
	return !dql_accept(&p->lexer, close);
}
