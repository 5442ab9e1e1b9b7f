/*
 * expr.c
 *	  The match notation's tokens and expressions.
 *
 * No word is reserved, and nothing need stand between two clauses, items or fields.
 * So much of this file decides where an expression ends.
 */
#include "postgres.h"

#include "dql/lang/match/parse/pattern.h"
#include "dql/syntax/grammar.h"

enum
{
	PRECEDENCE_OR = 1,
	PRECEDENCE_AND,
	PRECEDENCE_NOT,
	PRECEDENCE_COMPARISON,
	PRECEDENCE_SQL,
	PRECEDENCE_SUM,
	PRECEDENCE_PRODUCT,
	PRECEDENCE_SIGN
};

typedef struct Parser
{
	DqlLexer lexer; /* first, since the grammar's hooks are given only this */
	MatchPlace place;
	int nesting;   /* of the brackets around the next token */
	bool has_test; /* the clause so far is a whole filter */
} Parser;

static const char *const symbols[] = {"{", "}",	 "(",  ")", "[",  "]", ",",	 ":", ";",
									  ".", "..", "->", "=", "!=", "<", "<=", ">", ">=",
									  "@", "?",	 "+",  "-", "*",  "/", "%",	 "|", NULL};
static const char *const free_symbols[] = {"->", "?", "|", NULL};
static const char *const comparisons[] = {"=", "!=", "<", "<=", ">", ">=", NULL};

static const DqlDialect dialect = {
	.features = DQL_LEX_SLASH_COMMENT | DQL_LEX_BLOCK_COMMENT | DQL_LEX_VARIABLES,
	.symbols = symbols,
	.escapes = "\"\\nrt",
	.parse_code = "Q000",
};

static const DqlOperator operators[] = {
	{"or", NULL, PRECEDENCE_OR, DQL_LEFT, DQL_AST_OR},
	{"and", NULL, PRECEDENCE_AND, DQL_LEFT, DQL_AST_AND},
	{"not", NULL, PRECEDENCE_NOT, DQL_PREFIX, DQL_AST_NOT},
	{"=", NULL, PRECEDENCE_COMPARISON, DQL_NONASSOC, DQL_AST_OPERATOR},
	{"!=", NULL, PRECEDENCE_COMPARISON, DQL_NONASSOC, DQL_AST_OPERATOR, "<>"},
	{"<", NULL, PRECEDENCE_COMPARISON, DQL_NONASSOC, DQL_AST_OPERATOR},
	{"<=", NULL, PRECEDENCE_COMPARISON, DQL_NONASSOC, DQL_AST_OPERATOR},
	{">", NULL, PRECEDENCE_COMPARISON, DQL_NONASSOC, DQL_AST_OPERATOR},
	{">=", NULL, PRECEDENCE_COMPARISON, DQL_NONASSOC, DQL_AST_OPERATOR},
	{"contains", NULL, PRECEDENCE_COMPARISON, DQL_NONASSOC, DQL_AST_OPERATOR},
	{"starts_with", NULL, PRECEDENCE_COMPARISON, DQL_NONASSOC, DQL_AST_OPERATOR},
	{"in", NULL, PRECEDENCE_COMPARISON, DQL_NONASSOC, DQL_AST_IN},
	{"not", "in", PRECEDENCE_COMPARISON, DQL_NONASSOC, DQL_AST_IN},
	{"is", "not", PRECEDENCE_COMPARISON, DQL_SUFFIX, DQL_AST_IS_NULL, NULL, dql_finish_null_test},
	{"is", NULL, PRECEDENCE_COMPARISON, DQL_SUFFIX, DQL_AST_IS_NULL, NULL, dql_finish_null_test},
	{"+", NULL, PRECEDENCE_SUM, DQL_LEFT, DQL_AST_OPERATOR},
	{"-", NULL, PRECEDENCE_SUM, DQL_LEFT, DQL_AST_OPERATOR},
	{"*", NULL, PRECEDENCE_PRODUCT, DQL_LEFT, DQL_AST_OPERATOR},
	{"/", NULL, PRECEDENCE_PRODUCT, DQL_LEFT, DQL_AST_OPERATOR},
	{"%", NULL, PRECEDENCE_PRODUCT, DQL_LEFT, DQL_AST_OPERATOR},
	{"-", NULL, PRECEDENCE_SIGN, DQL_PREFIX, DQL_AST_OPERATOR},
	{NULL},
};

static const struct
{
	const char *name;
	int least_args;
	int most_args;
} functions[] = {
	[MATCH_NOW] = {"now", 0, 0},		 [MATCH_COUNT] = {"count", 1, 1},
	[MATCH_SUM] = {"sum", 1, 1},		 [MATCH_AVG] = {"avg", 1, 1},
	[MATCH_MIN] = {"min", 1, 1},		 [MATCH_MAX] = {"max", 1, 1},
	[MATCH_SEARCH] = {"search", 2, 2},	 [MATCH_MATCH_TEXT] = {"match_text", 2, 2},
	[MATCH_FUZZY] = {"fuzzy", 2, 3},	 [MATCH_BM25] = {"bm25", 2, 2},
	[MATCH_NEAREST] = {"nearest", 2, 2}, [MATCH_RRF] = {"rrf", 2, 3},
};

static DqlAst *parse_operand(DqlLexer *lexer);
static bool applies(DqlLexer *lexer, const DqlOperator *op);

static const DqlGrammar grammar = {
	.operators = operators,
	.operand = parse_operand,
	.applies = applies,
	.sql_precedence = PRECEDENCE_SQL,
	.free_symbols = free_symbols,
};

DqlLexer
dql_match_lexer(const DqlSource *source, int offset)
{
	return dql_lexer(source, &dialect, offset);
}

/* The variant of a list says whether all its items are literals. */
bool
dql_match_is_literal(const DqlAst *node)
{
	return dql_ast_is_literal(node) || node->kind == MATCH_AST_DATE ||
		   node->kind == MATCH_AST_DATETIME || (node->kind == DQL_AST_ARRAY && node->variant);
}

bool
dql_match_is_comparison(const DqlAst *node)
{
	return node->kind == DQL_AST_OPERATOR && strchr("=<>", node->text[0]) != NULL;
}

List *
dql_match_function_names(void)
{
	List *names = NIL;

	for (int i = MATCH_NOW; i < lengthof(functions); i++)
		names = lappend(names, unconstify(char *, functions[i].name));
	return names;
}

/* Is the word that is next a field, an alias, a property or a table, though it spells op? */
static bool
is_name(const Parser *parser, const DqlOperator *op)
{
	static const char *const enders[] = {":", ",", ")", "}", NULL};
	static const char *const directions[] = {"asc", "desc", "nulls", NULL};
	DqlLexer next = parser->lexer;

	dql_advance(&next);
	if (op->kind == DQL_AST_IS_NULL && !dql_at(&next, "null") && !dql_at(&next, "not"))
		return true;
	return dql_at_any(&next, enders) || dql_at_any(&next, comparisons) ||
		   (dql_at(&next, "(") && dql_peek_is(&next, 1, "*")) ||
		   (parser->place == MATCH_IN_ITEM && dql_at(&next, "as")) ||
		   (parser->place == MATCH_IN_KEY && dql_at_any(&next, directions)) ||
		   (op->kind == DQL_AST_NOT && dql_at(&next, "{"));
}

/* return { $a.x -1 } has two items, and { $a.x > 0  -1 < $a.y } two filters. */
static bool
begins_negative_number(const Parser *parser)
{
	DqlLexer next = parser->lexer;

	if (parser->nesting > 0 || dql_touches(&next))
		return false;
	dql_advance(&next);
	if (!dql_at_number(&next) || !dql_touches(&next))
		return false;
	dql_advance(&next);
	return parser->place == MATCH_IN_ITEM ||
		   (parser->place == MATCH_IN_CLAUSE && parser->has_test && dql_at_any(&next, comparisons));
}

static bool
applies(DqlLexer *lexer, const DqlOperator *op)
{
	Parser *parser = (Parser *) lexer;

	if (op->kind == DQL_AST_SQL_OPERATOR)
		return true;
	if (lexer->token.kind == DQL_TOKEN_NAME && is_name(parser, op))
		return false;

	/* After a statement, two dashes begin a comment. */
	if (op->fixity != DQL_PREFIX && op->word[0] == '-' &&
		(lexer->source->text[lexer->token.end] == '-' || begins_negative_number(parser)))
		return false;
	if (op->precedence <= PRECEDENCE_COMPARISON && parser->nesting == 0)
		parser->has_test = op->precedence == PRECEDENCE_COMPARISON;
	return true;
}

bool
dql_match_at_operator(const DqlLexer *lexer)
{
	Parser parser = {*lexer, MATCH_IN_CLAUSE, .has_test = true};

	return dql_at_operator(&parser.lexer, &grammar);
}

DqlAst *
dql_match_parse_number(DqlLexer *lexer)
{
	DqlPos pos = dql_here(lexer);
	bool negative = dql_accept(lexer, "-");
	const char *digits;

	if (!dql_at_number(lexer))
		dql_syntax_error(lexer, "a number", NULL);
	digits = dql_advance(lexer).value;

	/* Items need no commas, so 1e3 would otherwise be read as 1 and an alias. */
	if (lexer->token.kind == DQL_TOKEN_NAME && dql_touches(lexer))
		dql_syntax_error(lexer, "the end of the number", "A number has no exponent or suffix.");
	return dql_ast_finish(
		dql_ast(DQL_AST_NUMBER, pos, negative ? psprintf("-%s", digits) : digits, NIL), lexer);
}

DqlAst *
dql_match_parse_string(DqlLexer *lexer)
{
	if (lexer->token.kind != DQL_TOKEN_STRING)
		dql_syntax_error(lexer, "a string", NULL);
	return dql_accept_literal(lexer, &grammar);
}

DqlName
dql_match_parse_variable(DqlLexer *lexer)
{
	DqlPos pos = dql_here(lexer);

	return (DqlName){dql_expect_kind(lexer, DQL_TOKEN_VARIABLE, "a variable").value, pos};
}

/* From after the "@".  subject is the variable before it, or NIL. */
static DqlAst *
parse_system_field(DqlLexer *lexer, DqlPos pos, List *subject)
{
	static const char *const names[] = {[MATCH_FIELD_ID] = "id",
										[MATCH_FIELD_SRC] = "src",
										[MATCH_FIELD_DST] = "dst",
										[MATCH_FIELD_TYPE] = "type",
										NULL};
	int field = dql_which(lexer, names);
	DqlAst *node;

	if (field < 0)
		dql_syntax_error(lexer, "id, src, dst or type", NULL);
	node = dql_ast(MATCH_AST_FIELD, pos, dql_advance(lexer).value, subject);
	node->variant = field;
	return dql_ast_finish(node, lexer);
}

/* From after the dot. */
static DqlAst *
parse_member(DqlLexer *lexer, DqlAst *variable)
{
	DqlPos pos = dql_here(lexer);
	const char *name;

	if (dql_accept(lexer, "@"))
		return parse_system_field(lexer, pos, list_make1(variable));
	name = dql_expect_name(lexer, "a property name").text;
	if (dql_at(lexer, "."))
		dql_syntax_error(lexer, "an operator",
						 psprintf("An edge is followed in a clause of its own: $%s %s $other.",
								  variable->text, name));
	return dql_ast_finish(dql_ast(DQL_AST_MEMBER, pos, name, list_make1(variable)), lexer);
}

static DqlAst *
parse_inner_block(DqlLexer *lexer, DqlAst *node)
{
	node->own = dql_match_parse_block(lexer);
	return dql_ast_finish(node, lexer);
}

/* not { }, exists { } or count { } */
static DqlAst *
parse_word_block(Parser *parser, const DqlAst *word)
{
	DqlAst *node;

	if (strcmp(word->text, "count") == 0)
	{
		node = dql_ast(DQL_AST_CALL, word->pos, word->text, NIL);
		node->variant = MATCH_COUNT;
		node->call->star = true;
		node = dql_ast(MATCH_AST_AGGREGATE, word->pos, word->text, list_make1(node));
	}
	else if (strcmp(word->text, "not") == 0 || strcmp(word->text, "exists") == 0)
	{
		node = dql_ast(MATCH_AST_EXISTS, word->pos, word->text, NIL);
		node->negated = word->text[0] == 'n';
		parser->has_test = true;
	}
	else
		dql_syntax_error(&parser->lexer, "an operator",
						 "A block may follow not, exists, optional, count or an aggregate's call.");
	return parse_inner_block(&parser->lexer, node);
}

/* min and max of several values, and count(*), are left to the shared table of functions. */
static MatchFunction
own_function(const DqlAst *call)
{
	int count = list_length(call->args);

	for (int i = MATCH_NOW; i < lengthof(functions); i++)
	{
		int least = functions[i].least_args;
		int most = functions[i].most_args;

		if (strcmp(call->text, functions[i].name) != 0)
			continue;
		if ((i == MATCH_MIN || i == MATCH_MAX) && count > 1)
			break;
		if ((count >= least && count <= most) || (i == MATCH_COUNT && call->call->star))
			return i;
		dql_error_coded(call->pos, "parse", "Q000",
						least < most
							? errmsg("%s takes %d or %d arguments", call->text, least, most)
							: errmsg_plural("%s takes %d argument", "%s takes %d arguments", least,
											call->text, least));
	}
	return MATCH_OTHER_FUNCTION;
}

static DqlAst *
finish_call(Parser *parser, DqlAst *call)
{
	bool is_date = strcmp(call->text, "date") == 0;

	if ((is_date || strcmp(call->text, "datetime") == 0) && list_length(call->args) == 1 &&
		dql_ast_arg(call, 0)->kind == DQL_AST_STRING && !call->call->distinct)
		return dql_ast_finish(dql_ast(is_date ? MATCH_AST_DATE : MATCH_AST_DATETIME, call->pos,
									  dql_ast_arg(call, 0)->text, NIL),
							  &parser->lexer);

	call->variant = own_function(call);
	parser->has_test |= call->variant >= MATCH_SEARCH && call->variant < MATCH_BM25;
	if (!dql_at(&parser->lexer, "{"))
		return call;
	return parse_inner_block(&parser->lexer,
							 dql_ast(MATCH_AST_AGGREGATE, call->pos, call->text, list_make1(call)));
}

static bool
are_literals(const List *nodes)
{
	ListCell *cell;

	foreach(cell, nodes)
	{
		if (!dql_match_is_literal(lfirst(cell)))
			return false;
	}
	return true;
}

static DqlAst *
parse_primary(DqlLexer *lexer)
{
	Parser *parser = (Parser *) lexer;
	DqlPos pos = dql_here(lexer);
	DqlAst *node;

	if (dql_at_number(lexer))
		return dql_match_parse_number(lexer);
	if (dql_accept(lexer, "@"))
		return parse_system_field(lexer, pos, NIL);

	parser->nesting++;
	node = dql_parse_primary(lexer, &grammar);
	parser->nesting--;
	if (node->parenthesized)
		return node;

	if (node->kind == DQL_AST_CALL)
		return finish_call(parser, node);
	if (node->kind == DQL_AST_VARIABLE && dql_accept(lexer, "."))
		return parse_member(lexer, node);
	if (node->kind == DQL_AST_NAME && dql_at(lexer, "{"))
		return parse_word_block(parser, node);
	if (node->kind == DQL_AST_ARRAY)
		node->variant = are_literals(node->args);

	/* where true = $x */
	if (node->kind == DQL_AST_BOOLEAN && parser->place == MATCH_IN_VALUE && !parser->has_test &&
		dql_at_any(lexer, comparisons))
		node->kind = DQL_AST_NAME;
	return node;
}

/* With a space, "$a.tags [1]" is two items. */
static DqlAst *
parse_operand(DqlLexer *lexer)
{
	DqlAst *node = parse_primary(lexer);

	if (dql_match_is_literal(node) || node->own != NULL)
		return node;
	((Parser *) lexer)->nesting++;
	node = dql_parse_subscripts(lexer, &grammar, node);
	((Parser *) lexer)->nesting--;
	return node;
}

DqlAst *
dql_match_parse_expr(DqlLexer *lexer, MatchPlace place)
{
	Parser parser = {*lexer, place};
	DqlAst *node = dql_parse_expr(&parser.lexer, &grammar, 1);

	*lexer = parser.lexer;
	return node;
}

DqlAst *
dql_match_parse_literal(DqlLexer *lexer, bool or_name)
{
	DqlLexer start = *lexer;
	DqlAst *node = dql_match_parse_expr(lexer, MATCH_IN_VALUE);

	if (!dql_match_is_literal(node) && !(or_name && node->kind == DQL_AST_NAME))
		dql_syntax_error(&start, "a literal", NULL);
	return node;
}
