/*
 * type.c
 *	  Parsing the match notation's types.
 */
#include "postgres.h"

#include "dql/lang/match/parse/type.h"
#include "dql/syntax/lists.h"

static const char *const scalar_names[] = {
	[MATCH_STRING] = "String", [MATCH_BOOL] = "Bool",		  [MATCH_BLOB] = "Blob",
	[MATCH_I32] = "I32",	   [MATCH_I64] = "I64",			  [MATCH_U32] = "U32",
	[MATCH_U64] = "U64",	   [MATCH_F32] = "F32",			  [MATCH_F64] = "F64",
	[MATCH_DATE] = "Date",	   [MATCH_DATETIME] = "DateTime",
};

static MatchScalar
parse_scalar(DqlLexer *lexer)
{
	for (int i = 0; i < lengthof(scalar_names); i++)
	{
		if (dql_accept(lexer, scalar_names[i]))
			return i;
	}
	dql_syntax_error(
		lexer, "a type",
		"The scalar types are String, Bool, Blob, I32, I64, U32, U64, F32, F64, Date and DateTime.");
}

/* A label such as 2nd-hand is several tokens, so it is read from the text. */
static char *
parse_label(DqlLexer *lexer)
{
	int start = lexer->token.start;
	int length = strspn(lexer->source->text + start,
						"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-");

	if (length == 0)
		dql_syntax_error(lexer, "a label", NULL);
	dql_seek(lexer, start + length);
	return dql_source_slice(lexer->source, start, start + length);
}

static MatchDistance
parse_distance(DqlLexer *lexer)
{
	static const char *const names[] = {
		[MATCH_COSINE] = "cosine", [MATCH_L2] = "l2", [MATCH_DOT] = "dot"};

	dql_expect(lexer, "distance");
	dql_expect(lexer, "=");
	for (int i = 0; lexer->token.kind == DQL_TOKEN_STRING && i < lengthof(names); i++)
	{
		if (strcmp(lexer->token.value, names[i]) == 0)
		{
			dql_advance(lexer);
			return i;
		}
	}
	dql_syntax_error(lexer, "a distance", "The distances are \"cosine\", \"l2\" and \"dot\".");
}

MatchType
dql_match_parse_type(DqlLexer *lexer)
{
	MatchType type = {.pos = dql_here(lexer)};

	if (dql_accept(lexer, "["))
	{
		type.list = true;
		type.scalar = parse_scalar(lexer);
		dql_expect(lexer, "]");
	}
	else if (dql_accept(lexer, "Vector"))
	{
		type.scalar = MATCH_VECTOR;
		dql_expect(lexer, "(");
		type.width = dql_expect_int(lexer, "a whole number");
		if (dql_accept(lexer, ","))
			type.distance = parse_distance(lexer);
		dql_expect(lexer, ")");
	}
	else if (dql_accept(lexer, "enum"))
	{
		type.scalar = MATCH_ENUM;
		dql_expect(lexer, "(");
		do
			type.labels =
				dql_append_bounded(type.labels, parse_label(lexer), "labels", dql_here(lexer));
		while (dql_accept(lexer, ","));
		dql_expect(lexer, ")");
	}
	else
		type.scalar = parse_scalar(lexer);

	type.optional = dql_accept(lexer, "?");
	return type;
}
