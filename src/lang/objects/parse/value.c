/*
 * value.c
 *	  Parsing values: what stands in braces and after "let".
 */
#include "postgres.h"

#include "dql/lang/objects/parse/parser.h"

static const DqlOperator operators[] = {
	{"??", NULL, 1, DQL_LEFT, DQL_AST_OPERATOR},
	{"+", NULL, 2, DQL_LEFT, DQL_AST_OPERATOR},
	{"-", NULL, 2, DQL_LEFT, DQL_AST_OPERATOR},
	{"++", NULL, 2, DQL_LEFT, DQL_AST_OPERATOR},
	{"*", NULL, 3, DQL_LEFT, DQL_AST_OPERATOR},
	{"/", NULL, 3, DQL_LEFT, DQL_AST_OPERATOR},
	{"%", NULL, 3, DQL_LEFT, DQL_AST_OPERATOR},
	{"-", NULL, 4, DQL_PREFIX, DQL_AST_OPERATOR},
	{NULL},
};

static DqlAst *parse_operand(DqlLexer *lexer);

/* After a "let", the next line may open with another notation's comment. */
static bool
applies(DqlLexer *lexer, const DqlOperator *op)
{
	return op->fixity == DQL_PREFIX || !dql_starts_line(lexer) ||
		   dql_skip_trivia(lexer->source, lexer->token.start) == lexer->token.start;
}

static const DqlGrammar grammar = {operators, parse_operand, .applies = applies, .has_null = true};

DqlAst *
dql_obj_accept_clock(DqlLexer *lexer)
{
	DqlPos pos = dql_here(lexer);
	int kind = dql_at(lexer, "@now") ? OBJ_AST_NOW : OBJ_AST_TODAY;

	if (!dql_accept(lexer, "@now") && !dql_accept(lexer, "@today"))
		return NULL;
	return dql_ast_finish(dql_ast(kind, pos, NULL, NIL), lexer);
}

DqlAst *
dql_obj_parse_name(ObjParser *p, const char *what)
{
	DqlName name = dql_obj_expect_name(&p->lexer, what);
	DqlAst *node = dql_ast(DQL_AST_NAME, name.pos, name.text, NIL);

	node->own = p->around;
	return dql_ast_finish(node, &p->lexer);
}

/* From the dot. */
DqlAst *
dql_obj_parse_member(DqlLexer *lexer, DqlAst *whole, const char *what)
{
	DqlName name;

	dql_advance(lexer);
	name = dql_expect_name(lexer, what);
	return dql_ast_finish(dql_ast(DQL_AST_MEMBER, name.pos, name.text, list_make1(whole)), lexer);
}

bool
dql_obj_at_dictionary(const DqlLexer *lexer)
{
	return dql_at(lexer, "{") && (dql_peek_is(lexer, 1, "}") || dql_peek_is(lexer, 2, ":"));
}

DqlAst *
dql_obj_parse_dictionary(ObjParser *p)
{
	DqlLexer *lexer = &p->lexer;
	DqlAst *node = dql_ast(OBJ_AST_DICTIONARY, dql_here(lexer), NULL, NIL);

	dql_expect(lexer, "{");
	while (!dql_at(lexer, "}"))
	{
		DqlName key = lexer->token.kind == DQL_TOKEN_STRING ? dql_obj_expect_string(lexer, "a key")
															: dql_expect_name(lexer, "a key");

		dql_expect(lexer, ":");
		node->args = lappend(node->args, dql_ast(DQL_AST_STRING, key.pos, key.text, NIL));
		node->args = lappend(node->args, dql_obj_parse_value(p));
		if (!dql_accept(lexer, ","))
			break;
	}
	dql_expect(lexer, "}");
	return dql_ast_finish(node, lexer);
}

/* Unlike a clause's, it may end in a comma. */
static DqlAst *
parse_array(ObjParser *p)
{
	DqlLexer *lexer = &p->lexer;
	DqlAst *node = dql_ast(DQL_AST_ARRAY, dql_here(lexer), NULL, NIL);

	dql_expect(lexer, "[");
	while (!dql_at(lexer, "]"))
	{
		node->args = lappend(node->args, dql_obj_parse_value(p));
		if (!dql_accept(lexer, ","))
			break;
	}
	dql_expect(lexer, "]");
	return dql_ast_finish(node, lexer);
}

static DqlAst *
parse_enclosed(ObjParser *p, const char *open, const char *close)
{
	DqlAst *value;

	dql_expect(&p->lexer, open);
	value = dql_obj_parse_value(p);
	dql_expect(&p->lexer, close);
	return value;
}

static DqlAst *
parse_atom(ObjParser *p)
{
	DqlLexer *lexer = &p->lexer;
	DqlAst *value = dql_accept_literal(lexer, &grammar);

	if (value == NULL)
		value = dql_obj_accept_clock(lexer);
	if (value != NULL)
		return value;
	if (dql_at(lexer, "{"))
		return dql_obj_parse_dictionary(p);
	if (dql_at(lexer, "["))
		return parse_array(p);
	if (dql_at(lexer, "("))
		return parse_enclosed(p, "(", ")");
	if (lexer->token.kind == DQL_TOKEN_VARIABLE)
	{
		if (!isdigit((unsigned char) lexer->token.value[0]))
			dql_syntax_error(lexer, NULL, "A parameter is named without a dollar sign.");
		return dql_parse_primary(lexer, &grammar);
	}

	value = dql_obj_parse_name(p, "a value");
	if (strcmp(value->text, "fail") == 0 && dql_at_touching(lexer, "("))
		return dql_ast_finish(
			dql_ast(DQL_AST_CALL, value->pos, value->text, list_make1(parse_enclosed(p, "(", ")"))),
			lexer);
	return value;
}

static DqlAst *
parse_operand(DqlLexer *lexer)
{
	ObjParser *p = (ObjParser *) lexer;
	DqlAst *value = parse_atom(p);

	for (;;)
	{
		DqlPos pos = dql_here(lexer);

		if (dql_obj_at_dot(lexer))
			value = dql_obj_parse_member(lexer, value, "a key");
		else if (!dql_starts_line(lexer) && dql_at(lexer, "["))
			value = dql_ast_finish(dql_ast(DQL_AST_SUBSCRIPT, pos, NULL,
										   list_make2(value, parse_enclosed(p, "[", "]"))),
								   lexer);
		else if (dql_at_touching(lexer, "("))
			dql_syntax_error(lexer, NULL,
							 "A value can call only fail.  In a clause, call a function outside "
							 "the braces: lower({name}).");
		else
			return value;
	}
}

DqlAst *
dql_obj_parse_value(ObjParser *p)
{
	return dql_parse_expr(&p->lexer, &grammar, 1);
}

DqlAst *
dql_obj_parse_braces(ObjParser *p)
{
	return parse_enclosed(p, "{", "}");
}
