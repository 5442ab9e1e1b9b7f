/*
 * expr.c
 *	  Parsing the expressions of conditions, definitions and writes.
 */
#include "postgres.h"

#include "dql/lang/objects/parse/parser.h"
#include "dql/syntax/lists.h"

enum
{
	PREC_OR = 1,
	PREC_AND,
	PREC_NOT,
	PREC_TEST,
	PREC_DEFAULT,
	PREC_SQL,
	PREC_SUM,
	PREC_PRODUCT,
	PREC_SIGN
};

static const DqlOperator operators[] = {
	{"or", NULL, PREC_OR, DQL_LEFT, DQL_AST_OR},
	{"and", NULL, PREC_AND, DQL_LEFT, DQL_AST_AND},
	{"not", NULL, PREC_NOT, DQL_PREFIX, DQL_AST_NOT},
	{"!", NULL, PREC_NOT, DQL_PREFIX, DQL_AST_NOT},
	{"==", NULL, PREC_TEST, DQL_NONASSOC, DQL_AST_OPERATOR, "="},
	{"!=", NULL, PREC_TEST, DQL_NONASSOC, DQL_AST_OPERATOR, "<>"},
	{"<", NULL, PREC_TEST, DQL_NONASSOC, DQL_AST_OPERATOR},
	{"<=", NULL, PREC_TEST, DQL_NONASSOC, DQL_AST_OPERATOR},
	{">", NULL, PREC_TEST, DQL_NONASSOC, DQL_AST_OPERATOR},
	{">=", NULL, PREC_TEST, DQL_NONASSOC, DQL_AST_OPERATOR},
	{"like", NULL, PREC_TEST, DQL_NONASSOC, DQL_AST_OPERATOR, "~~"},
	{"not", "like", PREC_TEST, DQL_NONASSOC, DQL_AST_OPERATOR, "!~~"},
	{"ilike", NULL, PREC_TEST, DQL_NONASSOC, DQL_AST_OPERATOR, "~~*"},
	{"not", "ilike", PREC_TEST, DQL_NONASSOC, DQL_AST_OPERATOR, "!~~*"},
	{"in", NULL, PREC_TEST, DQL_NONASSOC, DQL_AST_IN},
	{"not", "in", PREC_TEST, DQL_NONASSOC, DQL_AST_IN},
	{"is", "not", PREC_TEST, DQL_SUFFIX, DQL_AST_IS_NULL, .finish = dql_finish_null_test},
	{"is", NULL, PREC_TEST, DQL_SUFFIX, DQL_AST_IS_NULL, .finish = dql_finish_null_test},
	{"between", NULL, PREC_TEST, DQL_SUFFIX, DQL_AST_BETWEEN, .finish = dql_finish_between},
	{"not", "between", PREC_TEST, DQL_SUFFIX, DQL_AST_BETWEEN, .finish = dql_finish_between},
	{"??", NULL, PREC_DEFAULT, DQL_LEFT, DQL_AST_OPERATOR},
	{"+", NULL, PREC_SUM, DQL_LEFT, DQL_AST_OPERATOR},
	{"-", NULL, PREC_SUM, DQL_LEFT, DQL_AST_OPERATOR},
	{"*", NULL, PREC_PRODUCT, DQL_LEFT, DQL_AST_OPERATOR},
	{"/", NULL, PREC_PRODUCT, DQL_LEFT, DQL_AST_OPERATOR},
	{"%", NULL, PREC_PRODUCT, DQL_LEFT, DQL_AST_OPERATOR},
	{"-", NULL, PREC_SIGN, DQL_PREFIX, DQL_AST_OPERATOR},
	{NULL},
};

static const char *const free_symbols[] = {"->", "?", NULL};

static DqlAst *parse_operand(DqlLexer *lexer);

static DqlAst *
parse_argument(DqlLexer *lexer)
{
	return dql_obj_parse_expr((ObjParser *) lexer);
}

/* "+ by", the bars of "|| a > 1" and the arrow of "?->* " all end an expression. */
static bool
applies(DqlLexer *lexer, const DqlOperator *op)
{
	if (op->kind == DQL_AST_SQL_OPERATOR)
		return lexer->source->text[lexer->token.start] != '|' && !dql_obj_at_arrow(lexer);
	return op->word[0] != '+' || !dql_peek_is(lexer, 1, "by");
}

static const DqlGrammar grammar = {operators, parse_operand, parse_argument,  applies,
								   PREC_SQL,  free_symbols,	 .has_null = true};

static DqlAst *
parse_braces(ObjParser *p)
{
	DqlPos pos = dql_here(&p->lexer);

	return dql_ast_finish(dql_ast(OBJ_AST_BRACES, pos, NULL, list_make1(dql_obj_parse_braces(p))),
						  &p->lexer);
}

DqlAst *
dql_obj_parse_amount(ObjParser *p)
{
	DqlLexer *lexer = &p->lexer;

	if (dql_at(lexer, "{"))
		return parse_braces(p);
	if (!dql_at_number(lexer))
		dql_syntax_error(
			lexer, "a number, or a value in braces",
			dql_at_identifier(lexer)
				? psprintf("For a variable or a parameter, write {%s}.", lexer->token.value)
				: NULL);
	return dql_accept_literal(lexer, &grammar);
}

DqlAst *
dql_obj_parse_path(ObjParser *p)
{
	DqlAst *path = dql_obj_parse_name(p, "a column name");

	while (dql_obj_at_dot(&p->lexer))
	{
		path = dql_obj_parse_member(&p->lexer, path, "a name");
		if (path->depth >= DQL_MAX_NESTING)
			dql_error(path->pos, "limitation/depth",
					  errmsg("path has more than %d steps", DQL_MAX_NESTING));
	}
	return path;
}

DqlAst *
dql_obj_parse_term(ObjParser *p)
{
	static const char *const spaced_calls[] = {"count", "sum", "avg", "min", "max", NULL};
	DqlLexer *lexer = &p->lexer;
	bool is_count = dql_at(lexer, "count");
	bool may_space = dql_at_any(lexer, spaced_calls);
	DqlAst *path = dql_obj_parse_path(p);
	DqlAst *call;

	if (path->depth <= 1 && dql_at(lexer, "(") && (may_space || dql_touches(lexer)))
	{
		call = dql_parse_call(lexer, &grammar, dql_ast_name(path));
		if (path->kind == DQL_AST_MEMBER)
			call->qualifier = dql_ast_name(linitial(path->args));
		call->start = path->start;
		return call;
	}
	if (!is_count || path->kind != DQL_AST_NAME)
		return path;
	call = dql_ast(DQL_AST_CALL, path->pos, path->text, NIL);
	call->call->star = true;
	return dql_ast_finish(call, lexer);
}

/* In parentheses a bar means "or", and commas make a row. */
static DqlAst *
parse_group(ObjParser *p)
{
	DqlLexer *lexer = &p->lexer;
	DqlPos pos = dql_here(lexer);
	bool is_row;
	DqlAst *group;
	List *parts;

	dql_expect(lexer, "(");
	parts = list_make1(dql_obj_parse_expr(p));
	is_row = dql_at(lexer, ",");
	while (dql_accept(lexer, is_row ? "," : "|"))
		parts = lappend(parts, dql_obj_parse_expr(p));
	if (is_row)
		dql_check_count(list_length(parts), "values in a row", pos);
	dql_expect(lexer, ")");

	group = list_length(parts) == 1 ? linitial(parts)
									: dql_ast(is_row ? DQL_AST_ROW : DQL_AST_OR, pos, NULL, parts);
	group->parenthesized = true;
	group->start = pos.offset;
	return dql_ast_finish(group, lexer);
}

static DqlAst *
parse_operand(DqlLexer *lexer)
{
	ObjParser *p = (ObjParser *) lexer;
	DqlAst *node = dql_accept_literal(lexer, &grammar);

	if (node == NULL)
		node = dql_obj_accept_clock(lexer);
	if (node == NULL)
		node = dql_accept_if(lexer, &grammar);
	if (node != NULL)
		return node;
	if (dql_at(lexer, "{"))
		return dql_obj_at_dictionary(lexer) ? dql_obj_parse_dictionary(p) : parse_braces(p);
	if (dql_at(lexer, "["))
		return dql_parse_array(lexer, &grammar);
	if (dql_at(lexer, "("))
		return dql_parse_subscripts(lexer, &grammar, parse_group(p));
	if (dql_at(lexer, "<-"))
		return dql_obj_parse_subquery(p);
	if (lexer->token.kind == DQL_TOKEN_VARIABLE)
		dql_syntax_error(lexer, NULL, "A parameter stands in braces, as {name} or {$1}.");
	if (lexer->source->text[lexer->token.start] == '\'')
		dql_syntax_error(lexer, NULL, "A string is written in double quotes.");
	if (lexer->token.kind != DQL_TOKEN_NAME)
		dql_syntax_error(lexer, "an expression", NULL);
	return dql_parse_subscripts(lexer, &grammar, dql_obj_parse_term(p));
}

DqlAst *
dql_obj_parse_expr(ObjParser *p)
{
	DqlAst *expr = dql_parse_expr(&p->lexer, &grammar, PREC_OR);

	dql_obj_refuse_sql(&p->lexer);
	return expr;
}
