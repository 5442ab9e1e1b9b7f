/*
 * expr.c
 *	  Parsing decl's expressions and atoms.
 */
#include "postgres.h"

#include "dql/lang/decl/parse/parser.h"
#include "dql/syntax/operators.h"

#define SUM_PRECEDENCE 6

static const DqlOperator operators[] = {
	{"||", NULL, 1, DQL_LEFT, DECL_OR},
	{"&&", NULL, 2, DQL_LEFT, DECL_AND},
	{"not", NULL, 3, DQL_PREFIX, DECL_NOT},
	{"is", NULL, 4, DQL_SUFFIX, DECL_IS},
	{"==", NULL, 5, DQL_NONASSOC, DECL_COMPARE},
	{"!=", NULL, 5, DQL_NONASSOC, DECL_COMPARE},
	{"<", NULL, 5, DQL_NONASSOC, DECL_COMPARE},
	{"<=", NULL, 5, DQL_NONASSOC, DECL_COMPARE},
	{">", NULL, 5, DQL_NONASSOC, DECL_COMPARE},
	{">=", NULL, 5, DQL_NONASSOC, DECL_COMPARE},
	{"in", NULL, 5, DQL_NONASSOC, DECL_IN},
	{"not", "in", 5, DQL_NONASSOC, DECL_IN},
	{"+", NULL, SUM_PRECEDENCE, DQL_LEFT, DECL_ARITHMETIC},
	{"-", NULL, SUM_PRECEDENCE, DQL_LEFT, DECL_ARITHMETIC},
	{"*", NULL, 7, DQL_LEFT, DECL_ARITHMETIC},
	{"/", NULL, 7, DQL_LEFT, DECL_ARITHMETIC},
	{"%", NULL, 7, DQL_LEFT, DECL_ARITHMETIC},
	{"-", NULL, 8, DQL_PREFIX, DECL_ARITHMETIC},
	{"!", NULL, 8, DQL_PREFIX, DECL_NOT},
	{NULL},
};

DeclExpr *
dql_decl_parse_literal(DeclParser *p)
{
	DqlLexer *lexer = &p->lexer;
	DeclExprKind kind;
	DeclExpr *node;

	if (dql_at_number(lexer))
		kind = DECL_NUMBER;
	else if (lexer->token.kind == DQL_TOKEN_STRING)
		kind = DECL_STRING;
	else if (dql_at(lexer, "true") || dql_at(lexer, "false"))
		kind = DECL_BOOLEAN;
	else
		return NULL;

	node = dql_decl_node(kind, dql_here(lexer), NULL, NULL);
	node->variant = dql_at(lexer, "true");
	node->text = dql_advance(lexer).value;
	return node;
}

/* An atom or an argument. */
static DeclExpr *
parse_typed_or_expr(DeclParser *p)
{
	DeclExpr *variable;
	DeclExpr *node;

	if (!dql_decl_is_name(p, 0) || !dql_peek_is(&p->lexer, 1, ":"))
		return dql_decl_parse_expr(p);

	if (dql_at(&p->lexer, "_"))
		dql_syntax_error(&p->lexer, "a variable",
						 "_ stands only as an argument, and takes no type.");
	variable = dql_decl_variable_node(dql_expect_name(&p->lexer, "a variable"));
	dql_advance(&p->lexer);
	node = dql_decl_node(DECL_TYPED, variable->pos, variable, NULL);
	node->name = dql_decl_parse_name(p, "a type");
	return node;
}

List *
dql_decl_parse_atoms(DeclParser *p)
{
	List *atoms = NIL;

	do
		atoms = lappend(atoms, parse_typed_or_expr(p));
	while (dql_decl_more(p));
	return atoms;
}

static DeclExpr *
parse_wildcard(DeclParser *p)
{
	DqlPos pos = dql_here(&p->lexer);

	return dql_accept(&p->lexer, "_") ? dql_decl_node(DECL_WILDCARD, pos, NULL, NULL) : NULL;
}

/* One or more, and the closing parenthesis. */
List *
dql_decl_parse_arguments(DeclParser *p)
{
	List *args = NIL;

	do
	{
		DeclExpr *arg = parse_wildcard(p);

		if (arg == NULL)
			arg = parse_typed_or_expr(p);
		args = dql_append_bounded(args, arg, "arguments", arg->pos);
	} while (dql_decl_more(p));
	dql_expect(&p->lexer, ")");
	return args;
}

static DeclExpr *
parse_name_or_call(DeclParser *p)
{
	DeclExpr *node = dql_decl_node(DECL_NAME, dql_here(&p->lexer), NULL, NULL);
	ListCell *cell;

	node->name = dql_decl_parse_name(p, "an expression");
	if (!dql_accept(&p->lexer, "("))
		return node;

	node->kind = DECL_CALL;
	if (!dql_accept(&p->lexer, ")"))
	{
		List *args = dql_decl_parse_arguments(p);

		foreach(cell, args)
			dql_decl_add_argument(node, lfirst(cell));
	}
	return node;
}

static DeclExpr *
parse_list(DeclParser *p, DqlPos pos)
{
	DeclExpr *node = dql_decl_node(DECL_LIST, pos, NULL, NULL);

	do
		dql_decl_add_argument(node, dql_decl_parse_expr(p));
	while (dql_decl_more(p));
	dql_expect(&p->lexer, "]");
	return node;
}

static DeclExpr *
parse_struct(DeclParser *p, DqlPos pos)
{
	DeclExpr *node = dql_decl_node(DECL_STRUCT, pos, NULL, NULL);

	do
	{
		DqlName *label = palloc0(sizeof(DqlName));

		if (p->lexer.token.kind == DQL_TOKEN_NAME && dql_peek_is(&p->lexer, 1, ":"))
		{
			*label = dql_expect_name(&p->lexer, "a label");
			dql_advance(&p->lexer);
		}
		node->labels = lappend(node->labels, label);
		dql_decl_add_argument(node, dql_decl_parse_expr(p));
		dql_check_count(list_length(node->args), "fields", dql_here(&p->lexer));
	} while (dql_decl_more(p));
	dql_expect(&p->lexer, "}");
	return node;
}

static DeclExpr *
parse_primary(DeclParser *p)
{
	DqlLexer *lexer = &p->lexer;
	DqlPos pos = dql_here(lexer);
	DeclExpr *node = dql_decl_parse_literal(p);

	if (node == NULL)
		node = dql_decl_parse_fold(p);
	if (node)
		return node;

	if (dql_accept(lexer, "["))
		return parse_list(p, pos);
	if (dql_accept(lexer, "{"))
		return parse_struct(p, pos);
	if (dql_accept(lexer, "("))
	{
		node = dql_decl_parse_expr(p);
		dql_expect(lexer, ")");
		return node;
	}

	if (dql_at(lexer, "None"))
		dql_syntax_error(lexer, "an expression", "Test for it with \"is None\".");
	if (dql_at(lexer, "_"))
		dql_syntax_error(lexer, "an expression", "_ stands only as an argument.");
	if (!dql_decl_is_name(p, 0))
		dql_syntax_error(lexer, "an expression", NULL);
	return parse_name_or_call(p);
}

static void *
parse_operand(void *parser)
{
	DeclParser *p = parser;
	DeclExpr *node = parse_primary(p);

	while (dql_accept(&p->lexer, "."))
		node = dql_decl_parse_step(p, node);
	return node;
}

static DeclExpr *
parse_some(DeclParser *p, DeclExpr *subject, DqlPos pos)
{
	DeclExpr *variable;

	dql_expect(&p->lexer, "(");
	variable = parse_wildcard(p);
	if (variable == NULL)
		variable = dql_decl_variable_node(dql_expect_identifier(&p->lexer, "a variable"));
	dql_expect(&p->lexer, ")");

	if (variable->kind == DECL_WILDCARD)
		return dql_decl_node(DECL_NOT, pos, dql_decl_node(DECL_NONE, pos, subject, NULL), NULL);
	return dql_decl_node(DECL_SOME, pos, subject, variable);
}

static DeclExpr *
parse_is(DeclParser *p, DeclExpr *subject, DqlPos pos)
{
	static const char *const words[] = {[DQL_TRUTH_NOT] = "false",
										[DQL_TRUTH_CAN] = "unknown",
										[DQL_TRUTH_BOTH] = "both",
										[DQL_TRUTH_IS] = "true"};
	DeclExpr *node = NULL;
	bool negated;

	if (dql_accept(&p->lexer, "Some"))
		return parse_some(p, subject, pos);

	negated = dql_accept(&p->lexer, "not");
	if (dql_accept(&p->lexer, "None"))
		node = dql_decl_node(DECL_NONE, pos, subject, NULL);
	for (int value = 0; node == NULL && value < (int) lengthof(words); value++)
	{
		if (!dql_accept(&p->lexer, words[value]))
			continue;
		node = dql_decl_node(DECL_IS, pos, subject, NULL);
		node->variant = value;
	}
	if (node == NULL)
		dql_syntax_error(&p->lexer, "true, false, unknown, both or None", NULL);
	return negated ? dql_decl_node(DECL_NOT, pos, node, NULL) : node;
}

static void *
build(void *parser, const DqlOperator *op, void *left, void *right, DqlPos pos)
{
	DeclExpr *operand = right;
	DeclExpr *node;

	if (op->code == DECL_IS)
		return parse_is(parser, left, pos);
	if (op->code == DECL_NOT)
		return dql_decl_node(DECL_NOT, pos, operand, NULL);
	if (left == NULL && operand->kind == DECL_NUMBER && operand->text[0] != '-')
	{
		operand->text = psprintf("-%s", operand->text);
		operand->pos = pos;
		return operand;
	}

	node = dql_decl_node(op->code, pos, left, operand);
	if (strcmp(op->word, "==") == 0)
		node->text = "=";
	else
		node->text = strcmp(op->word, "!=") == 0 ? "<>" : op->word;
	return op->second ? dql_decl_node(DECL_NOT, pos, node, NULL) : node;
}

static const DqlGrammar grammar = {operators, parse_operand, build, NULL};

DeclExpr *
dql_decl_parse_expr(DeclParser *p)
{
	DeclExpr *expr = dql_parse_operators(&p->lexer, &grammar, p, 1);

	if (dql_at(&p->lexer, "="))
		dql_syntax_error(&p->lexer, "an operator", "Equality is written ==.");
	return expr;
}

DeclExpr *
dql_decl_parse_sum(DeclParser *p)
{
	return dql_parse_operators(&p->lexer, &grammar, p, SUM_PRECEDENCE);
}
