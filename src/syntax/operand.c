/*
 * operand.c
 *	  Parsing the operands that the notations write alike.
 *
 * No word here is reserved: each is a keyword only where a name could not stand.
 */
#include "postgres.h"

#include "dql/syntax/grammar.h"
#include "dql/syntax/lists.h"

static DqlAst *
take_leaf(DqlLexer *lexer, DqlAstKind kind, const char *text)
{
	DqlAst *node = dql_ast(kind, dql_here(lexer), text, NIL);

	dql_advance(lexer);
	return dql_ast_finish(node, lexer);
}

DqlAst *
dql_accept_literal(DqlLexer *lexer, const DqlGrammar *grammar)
{
	if (dql_at_number(lexer))
		return take_leaf(lexer, DQL_AST_NUMBER, lexer->token.value);
	if (lexer->token.kind == DQL_TOKEN_STRING)
		return take_leaf(lexer, DQL_AST_STRING, lexer->token.value);
	if (dql_at(lexer, "true") || dql_at(lexer, "false"))
		return take_leaf(lexer, DQL_AST_BOOLEAN, dql_at(lexer, "true") ? "true" : "false");
	if (grammar->has_null && dql_at(lexer, "null"))
		return take_leaf(lexer, DQL_AST_NULL, NULL);
	return NULL;
}

/* Steps past the word, if it follows an operand before the expression can have ended. */
static bool
skip_to_keyword(DqlLexer *scout, const char *word)
{
	static const char *const ends[] = {",", ";", "|", ")", "]", "}", NULL};
	static const char *const brackets[] = {"(", "[", "{", NULL};
	bool after_operand = false;

	while (scout->token.kind != DQL_TOKEN_END && !dql_at_any(scout, ends))
	{
		if (after_operand && dql_accept(scout, word))
			return true;
		if (!dql_at_any(scout, brackets))
			after_operand = dql_advance(scout).kind != DQL_TOKEN_SYMBOL;
		else if (dql_skip_group(scout))
			after_operand = true;
		else
			return false;
	}
	return false;
}

/* In "if - 1 > 0" it is a column, so only a "then" and an "else" make it a keyword. */
static bool
at_if(const DqlLexer *lexer)
{
	static const char *const operand_starts[] = {"(", "[", "{", "-", "!", "<-", NULL};
	DqlLexer scout = *lexer;

	if (!dql_accept(&scout, "if") ||
		(scout.token.kind == DQL_TOKEN_SYMBOL && !dql_at_any(&scout, operand_starts)))
		return false;
	return skip_to_keyword(&scout, "then") && skip_to_keyword(&scout, "else");
}

DqlAst *
dql_accept_if(DqlLexer *lexer, const DqlGrammar *grammar)
{
	DqlPos pos = dql_here(lexer);
	List *args;

	if (!at_if(lexer))
		return NULL;
	dql_advance(lexer);
	args = list_make1(dql_parse_expr(lexer, grammar, 1));
	dql_expect(lexer, "then");
	args = lappend(args, dql_parse_expr(lexer, grammar, 1));
	dql_expect(lexer, "else");
	args = lappend(args, dql_parse_expr(lexer, grammar, 1));
	return dql_ast(DQL_AST_IF, pos, NULL, args);
}

/* After an element of a list: does another follow? */
static bool
accept_comma(DqlLexer *lexer, const DqlGrammar *grammar)
{
	return dql_accept(lexer, ",") &&
		   !(grammar->trailing_commas && (dql_at(lexer, ")") || dql_at(lexer, "]")));
}

static List *
parse_list(DqlLexer *lexer, const DqlGrammar *grammar)
{
	List *exprs = NIL;

	do
		exprs = lappend(exprs, dql_parse_expr(lexer, grammar, 1));
	while (accept_comma(lexer, grammar));
	return exprs;
}

DqlAst *
dql_parse_parenthesized(DqlLexer *lexer, const DqlGrammar *grammar)
{
	DqlPos pos = dql_here(lexer);
	List *exprs;
	DqlAst *node;

	dql_expect(lexer, "(");
	exprs = parse_list(lexer, grammar);
	dql_check_count(list_length(exprs), "values in a row", pos);
	dql_expect(lexer, ")");

	node = list_length(exprs) == 1 ? linitial(exprs) : dql_ast(DQL_AST_ROW, pos, NULL, exprs);
	node->parenthesized = true;
	node->start = pos.offset;
	node->end = lexer->previous_end;
	return node;
}

DqlAst *
dql_parse_array(DqlLexer *lexer, const DqlGrammar *grammar)
{
	DqlAst *node = dql_ast(DQL_AST_ARRAY, dql_here(lexer), NULL, NIL);

	dql_expect(lexer, "[");
	if (!dql_at(lexer, "]"))
		node->args = parse_list(lexer, grammar);
	dql_expect(lexer, "]");
	return dql_ast_finish(node, lexer);
}

/* In count(distinct) and f(distinct + 1) it is a column. */
static bool
accept_distinct(DqlLexer *lexer, const DqlGrammar *grammar)
{
	DqlLexer start = *lexer;

	if (!dql_accept(lexer, "distinct"))
		return false;
	if (lexer->token.kind == DQL_TOKEN_SYMBOL
			? !dql_touches(lexer) && (dql_at(lexer, "(") || dql_at(lexer, "{"))
			: !dql_at_operator(lexer, grammar))
		return true;
	*lexer = start;
	return false;
}

DqlAst *
dql_parse_call(DqlLexer *lexer, const DqlGrammar *grammar, DqlName name)
{
	DqlAst *node = dql_ast(DQL_AST_CALL, name.pos, name.text, NIL);

	dql_expect(lexer, "(");
	node->call->star = dql_accept(lexer, "*");
	node->call->distinct = !node->call->star && accept_distinct(lexer, grammar);
	if (!node->call->star && !dql_at(lexer, ")"))
	{
		do
		{
			DqlAst *arg =
				grammar->argument ? grammar->argument(lexer) : dql_parse_expr(lexer, grammar, 1);

			node->args = dql_append_bounded(node->args, arg, "arguments", arg->pos);
		} while (accept_comma(lexer, grammar));
	}
	dql_expect(lexer, ")");
	return dql_ast_finish(node, lexer);
}

DqlAst *
dql_parse_primary(DqlLexer *lexer, const DqlGrammar *grammar)
{
	DqlAst *node = dql_accept_literal(lexer, grammar);

	if (node == NULL)
		node = dql_accept_if(lexer, grammar);
	if (node != NULL)
		return node;

	if (dql_at(lexer, "("))
		return dql_parse_parenthesized(lexer, grammar);
	if (dql_at(lexer, "["))
		return dql_parse_array(lexer, grammar);
	if (lexer->token.kind == DQL_TOKEN_VARIABLE)
		return take_leaf(lexer, DQL_AST_VARIABLE, lexer->token.value);
	if (!dql_at_identifier(lexer))
		dql_syntax_error(lexer, "an expression", NULL);

	node = take_leaf(lexer, DQL_AST_NAME, lexer->token.value);
	return dql_at(lexer, "(") ? dql_parse_call(lexer, grammar, dql_ast_name(node)) : node;
}

DqlAst *
dql_parse_subscripts(DqlLexer *lexer, const DqlGrammar *grammar, DqlAst *array)
{
	while (dql_at_touching(lexer, "["))
	{
		DqlPos pos = dql_here(lexer);
		DqlAst *index;

		dql_advance(lexer);
		index = dql_parse_expr(lexer, grammar, 1);
		dql_expect(lexer, "]");
		array =
			dql_ast_finish(dql_ast(DQL_AST_SUBSCRIPT, pos, NULL, list_make2(array, index)), lexer);
	}
	return array;
}

static bool
accept_pair(DqlLexer *lexer, const char *first, const char *second)
{
	if (!dql_at(lexer, first) || !dql_peek_is(lexer, 1, second))
		return false;
	dql_advance(lexer);
	dql_advance(lexer);
	return true;
}

DqlAstSortKey *
dql_parse_sort_key(DqlLexer *lexer, DqlAst *expr)
{
	DqlAstSortKey *key = palloc0(sizeof(DqlAstSortKey));

	key->expr = expr;
	key->descending = dql_accept(lexer, "desc");
	key->directed = key->descending || dql_accept(lexer, "asc");
	if (accept_pair(lexer, "nulls", "first"))
		key->nulls = DQL_NULLS_FIRST;
	else if (accept_pair(lexer, "nulls", "last"))
		key->nulls = DQL_NULLS_LAST;
	key->has_nulls = key->nulls != DQL_NULLS_LARGEST;
	return key;
}

DqlAstWindow *
dql_accept_window(DqlLexer *lexer, const DqlGrammar *grammar)
{
	DqlLexer scout = *lexer;
	DqlAstWindow *window;

	/* over(*) may be the next statement. */
	if (!accept_pair(&scout, "over", "(") || !(dql_at(&scout, ")") || dql_peek_is(&scout, 1, "by")))
		return NULL;
	*lexer = scout;

	window = palloc0(sizeof(DqlAstWindow));
	if (accept_pair(lexer, "partition", "by"))
		window->partition = parse_list(lexer, grammar);
	if (accept_pair(lexer, "order", "by"))
	{
		do
			window->order = lappend(window->order,
									dql_parse_sort_key(lexer, dql_parse_expr(lexer, grammar, 1)));
		while (dql_accept(lexer, ","));
	}
	dql_expect(lexer, ")");
	return window;
}
