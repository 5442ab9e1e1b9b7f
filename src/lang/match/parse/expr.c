/*
 * expr.c
 *	  The match notation's tokens, types and expressions.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/lang/match/parse/syntax.h"
#include "dql/syntax/lists.h"

static const char *const symbols[] = {"{",	"}", "(",  ")", "[",  "]", ",",	 ":", ";", ".", "..",
									  "->", "=", "!=", "<", "<=", ">", ">=", "@", "?", "-", NULL};

static const DqlDialect dialect = {
	.features = DQL_LEX_SLASH_COMMENT | DQL_LEX_BLOCK_COMMENT | DQL_LEX_VARIABLES,
	.symbols = symbols,
	.escapes = "\"\\nrt",
	.parse_code = "Q000",
};

static const char *const scalar_names[] = {
	[MATCH_STRING] = "String", [MATCH_BOOL] = "Bool",		  [MATCH_BLOB] = "Blob",
	[MATCH_I32] = "I32",	   [MATCH_I64] = "I64",			  [MATCH_U32] = "U32",
	[MATCH_U64] = "U64",	   [MATCH_F32] = "F32",			  [MATCH_F64] = "F64",
	[MATCH_DATE] = "Date",	   [MATCH_DATETIME] = "DateTime",
};

static const struct
{
	const char *name;
	int least_args;
	int most_args;
} functions[] = {
	[MATCH_COUNT] = {"count", 1, 1},
	[MATCH_SUM] = {"sum", 1, 1},
	[MATCH_AVG] = {"avg", 1, 1},
	[MATCH_MIN] = {"min", 1, 1},
	[MATCH_MAX] = {"max", 1, 1},
	[MATCH_SEARCH] = {"search", 2, 2},
	[MATCH_MATCH_TEXT] = {"match_text", 2, 2},
	[MATCH_FUZZY] = {"fuzzy", 2, 3},
	[MATCH_BM25] = {"bm25", 2, 2},
	[MATCH_NEAREST] = {"nearest", 2, 2},
	[MATCH_RRF] = {"rrf", 2, 3},
};

DqlLexer
dql_match_lexer(const DqlSource *source, int offset)
{
	return dql_lexer(source, &dialect, offset);
}

/* No word is reserved: only a parenthesis makes one a call. */
bool
dql_match_at_call(const DqlLexer *lexer, const char *word)
{
	return dql_at(lexer, word) && dql_peek_is(lexer, 1, "(");
}

static MatchExpr *
new_expr(MatchExprKind kind, const DqlLexer *lexer)
{
	MatchExpr *expr = palloc0(sizeof(MatchExpr));

	CHECK_FOR_INTERRUPTS();
	expr->kind = kind;
	expr->pos = dql_here(lexer);
	return expr;
}

MatchExpr *
dql_match_parse_number(DqlLexer *lexer)
{
	MatchExpr *expr = new_expr(MATCH_EXPR_NUMBER, lexer);
	bool negative = dql_accept(lexer, "-");

	if (!dql_at_number(lexer))
		dql_syntax_error(lexer, "a number", NULL);
	expr->text = psprintf("%s%s", negative ? "-" : "", dql_advance(lexer).value);

	/* Items need no commas, so 1e3 would otherwise be read as 1 and an alias. */
	if (lexer->token.kind == DQL_TOKEN_NAME && dql_touches(lexer))
		dql_syntax_error(lexer, "the end of the number", "A number has no exponent or suffix.");
	return expr;
}

MatchExpr *
dql_match_parse_string(DqlLexer *lexer)
{
	MatchExpr *expr = new_expr(MATCH_EXPR_STRING, lexer);

	expr->text = dql_expect_kind(lexer, DQL_TOKEN_STRING, "a string").value;
	return expr;
}

static MatchExpr *
parse_time(DqlLexer *lexer, MatchExprKind kind)
{
	MatchExpr *expr = new_expr(kind, lexer);

	dql_advance(lexer);
	dql_expect(lexer, "(");
	expr->text = dql_match_parse_string(lexer)->text;
	dql_expect(lexer, ")");
	return expr;
}

static MatchExpr *
parse_list(DqlLexer *lexer)
{
	MatchExpr *expr = new_expr(MATCH_EXPR_LIST, lexer);

	dql_descend(lexer);
	dql_expect(lexer, "[");
	if (!dql_at(lexer, "]"))
	{
		do
			expr->args = lappend(expr->args, dql_match_parse_literal(lexer));
		while (dql_accept(lexer, ","));
	}
	dql_expect(lexer, "]");
	dql_ascend(lexer);
	return expr;
}

/* NULL if no literal is next. */
static MatchExpr *
accept_literal(DqlLexer *lexer)
{
	if (lexer->token.kind == DQL_TOKEN_STRING)
		return dql_match_parse_string(lexer);
	if (dql_at_number(lexer) || dql_at(lexer, "-"))
		return dql_match_parse_number(lexer);
	if (dql_at(lexer, "["))
		return parse_list(lexer);
	if (dql_match_at_call(lexer, "date"))
		return parse_time(lexer, MATCH_EXPR_DATE);
	if (dql_match_at_call(lexer, "datetime"))
		return parse_time(lexer, MATCH_EXPR_DATETIME);
	if (dql_at(lexer, "true") || dql_at(lexer, "false"))
	{
		MatchExpr *expr = new_expr(MATCH_EXPR_BOOL, lexer);

		expr->text = dql_advance(lexer).value;
		return expr;
	}
	return NULL;
}

MatchExpr *
dql_match_parse_literal(DqlLexer *lexer)
{
	MatchExpr *expr = accept_literal(lexer);

	if (expr == NULL)
		dql_syntax_error(lexer, "a literal", NULL);
	return expr;
}

DqlName
dql_match_parse_variable(DqlLexer *lexer)
{
	DqlPos pos = dql_here(lexer);

	return (DqlName){dql_expect_kind(lexer, DQL_TOKEN_VARIABLE, "a variable").value, pos};
}

/* NULL if no value is next. */
static MatchExpr *
accept_value(DqlLexer *lexer)
{
	MatchExpr *expr;

	if (lexer->token.kind == DQL_TOKEN_VARIABLE)
	{
		expr = new_expr(MATCH_EXPR_VARIABLE, lexer);
		expr->text = dql_advance(lexer).value;
	}
	else if (dql_match_at_call(lexer, "now"))
	{
		expr = new_expr(MATCH_EXPR_NOW, lexer);
		expr->text = dql_advance(lexer).value;
		dql_expect(lexer, "(");
		dql_expect(lexer, ")");
	}
	else
		expr = accept_literal(lexer);
	return expr;
}

MatchExpr *
dql_match_parse_value(DqlLexer *lexer)
{
	MatchExpr *expr = accept_value(lexer);

	if (expr == NULL)
		dql_syntax_error(lexer, "a literal, a parameter or now()", NULL);
	return expr;
}

static MatchExpr *
parse_call(DqlLexer *lexer, MatchFunction function)
{
	MatchExpr *expr = new_expr(MATCH_EXPR_CALL, lexer);
	int least = functions[function].least_args;
	int most = functions[function].most_args;

	expr->function = function;
	expr->text = dql_advance(lexer).value;
	dql_descend(lexer);
	dql_expect(lexer, "(");
	do
		expr->args = lappend(expr->args, dql_match_parse_expr(lexer));
	while (dql_accept(lexer, ","));
	dql_expect(lexer, ")");
	dql_ascend(lexer);

	if (list_length(expr->args) < least || list_length(expr->args) > most)
		dql_error_coded(expr->pos, "parse", "Q000",
						least < most
							? errmsg("%s takes %d or %d arguments", expr->text, least, most)
							: errmsg_plural("%s takes %d argument", "%s takes %d arguments", least,
											expr->text, least));
	return expr;
}

MatchExpr *
dql_match_parse_expr(DqlLexer *lexer)
{
	MatchExpr *expr = accept_value(lexer);

	if (expr != NULL)
	{
		if (expr->kind == MATCH_EXPR_VARIABLE && dql_accept(lexer, "."))
		{
			expr->kind = MATCH_EXPR_PROPERTY;
			expr->property = dql_expect_name(lexer, "a property name");
		}
		return expr;
	}

	for (int i = 0; i < lengthof(functions); i++)
	{
		if (dql_match_at_call(lexer, functions[i].name))
			return parse_call(lexer, i);
	}
	if (lexer->token.kind == DQL_TOKEN_NAME && dql_peek_is(lexer, 1, "("))
		dql_syntax_error(
			lexer, "an expression",
			"The functions are count, sum, avg, min, max, search, match_text, fuzzy, bm25, nearest and rrf.");

	expr = new_expr(MATCH_EXPR_ALIAS, lexer);
	expr->text = dql_expect_name(lexer, "an expression").text;
	return expr;
}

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
