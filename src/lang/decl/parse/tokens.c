/*
 * tokens.c
 *	  decl's dialect of the lexer: symbols, reserved words, names and doc comments.
 */
#include "postgres.h"

#include "lib/stringinfo.h"

#include "dql/lang/decl/parse/parser.h"

static const char *const symbols[] = {"(",	")",  "[", "]", "{",  "}",	",", ";",  ":", "::", ".",
									  "->", "#[", "?", "=", "==", "!=", "<", "<=", ">", ">=", "<:",
									  "&&", "||", "!", "+", "-",  "*",	"/", "%",  NULL};

static const char *const reserved[] = {"select", "from",  "optional", "where", "group", "having",
									   "order",	 "limit", "offset",	  "with",  "union", "intersect",
									   "except", "asc",	  "desc",	  "as",	   "for",	"in",
									   "is",	 "not",	  "true",	  "false", "None",	NULL};

static const DqlDialect dialect = {
	.features = DQL_LEX_SLASH_COMMENT | DQL_LEX_BLOCK_COMMENT | DQL_LEX_NESTED_COMMENT |
				DQL_LEX_BACKTICKS | DQL_LEX_DIGIT_SEPARATOR,
	.symbols = symbols,
	.reserved = reserved,
	.escapes = "\"\\nt",
	.parse_code = "OE0001",
};

DeclParser
dql_decl_parser(const DqlSource *source, int offset, DeclText *text)
{
	return (DeclParser){dql_lexer(source, &dialect, offset), text};
}

bool
dql_decl_is_name(const DeclParser *p, int ahead)
{
	DqlToken token = dql_peek(&p->lexer, ahead);

	return dql_is_identifier(&p->lexer, &token);
}

bool
dql_decl_starts_operand(const DeclParser *p, int ahead)
{
	static const char *const starts[] = {"(", "[", "{", "-", "!", "true", "false", NULL};
	DqlToken token = dql_peek(&p->lexer, ahead);

	for (const char *const *word = starts; *word; word++)
		if (dql_token_is(&p->lexer, &token, *word))
			return true;
	return token.kind == DQL_TOKEN_INTEGER || token.kind == DQL_TOKEN_DECIMAL ||
		   token.kind == DQL_TOKEN_STRING || dql_decl_is_name(p, ahead);
}

DeclName
dql_decl_parse_name(DeclParser *p, const char *what)
{
	DeclName name = {.name = dql_expect_identifier(&p->lexer, what)};

	if (dql_accept(&p->lexer, "::"))
	{
		name.schema = name.name;
		name.name = dql_expect_name(&p->lexer, what);
	}
	return name;
}

const char *
dql_decl_written(DeclName name)
{
	return name.schema.text ? psprintf("%s::%s", name.schema.text, name.name.text) : name.name.text;
}

/* In backticks, unless it can do without. */
const char *
dql_decl_quote(const char *name)
{
	int length = (int) strlen(name);
	DeclParser p = dql_decl_parser(dql_source(name, length), 0, NULL);

	if (dql_decl_is_name(&p, 0) && p.lexer.token.start == 0 && p.lexer.token.end == length)
		return name;
	return psprintf("`%s`", name);
}

bool
dql_decl_more(DeclParser *p)
{
	static const char *const closing[] = {")", "]", "}", ">", NULL};

	return dql_accept(&p->lexer, ",") && !dql_at_any(&p->lexer, closing);
}

static int
skip_block_comment(const char *text, int at, int end)
{
	int depth = 0;

	do
	{
		bool opens = text[at] == '/' && text[at + 1] == '*';
		bool closes = text[at] == '*' && text[at + 1] == '/';

		depth += (int) opens - (int) closes;
		at += opens || closes ? 2 : 1;
	} while (depth > 0 && at < end);
	return at;
}

/* The doc lines among the comments from start to end, after earlier ones; NULL if none. */
const char *
dql_decl_doc(const DqlSource *source, int start, int end, const char *earlier)
{
	const char *text = source->text;
	StringInfoData doc = {0};

	for (int at = start; at < end;)
	{
		int length;

		if (strncmp(text + at, "//", 2) != 0)
		{
			at = skip_block_comment(text, at, end);
			continue;
		}

		length = (int) strcspn(text + at, "\n");
		if (text[at + 2] == '/' && text[at + 3] != '/')
		{
			int marker = text[at + 3] == ' ' ? 4 : 3;

			if (doc.data)
				appendStringInfoChar(&doc, '\n');
			else
				initStringInfo(&doc);
			appendBinaryStringInfo(&doc, text + at + marker, length - marker);
		}
		at += length;
	}

	if (doc.data && earlier)
		return psprintf("%s\n%s", earlier, doc.data);
	return doc.data ? doc.data : earlier;
}

static void
note_form(DeclText *text, DqlName form, const char *code)
{
	if (text->unportable.text && text->unportable.pos.offset <= form.pos.offset)
		return;
	text->unportable_code = code;
	text->unportable = form;
}

/* The next token starts a form that Argon refuses, and so dql.portable too. */
void
dql_decl_note_unportable(DeclParser *p, const char *form, const char *code)
{
	note_form(p->text, (DqlName){form, dql_here(&p->lexer)}, code);
}

/* The same for a form that Argon lacks altogether, and has no code for. */
void
dql_decl_note_addition(DeclParser *p, const char *form, DqlPos pos)
{
	note_form(p->text, (DqlName){form, pos}, NULL);
}
