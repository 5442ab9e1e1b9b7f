/*
 * expr.c
 *	  Parsing decl's expressions and atoms.
 */
#include "postgres.h"

#include "dql/lang/decl/parse/parser.h"

#define SQL_PRECEDENCE 6

/* An atom or an argument. */
static DqlAst *
parse_typed_or_expr(DeclParser *p)
{
	DqlAst *variable;

	if (!dql_decl_is_name(p, 0) || !dql_peek_is(&p->lexer, 1, ":"))
		return dql_decl_parse_expr(p);

	if (dql_at(&p->lexer, "_"))
		dql_syntax_error(&p->lexer, "a variable",
						 "_ stands only as an argument, and takes no type.");
	variable = dql_decl_variable_node(dql_expect_name(&p->lexer, "a variable"));
	dql_advance(&p->lexer);
	return dql_ast_finish(dql_decl_typed_node(variable, dql_decl_parse_name(p, "a type")),
						  &p->lexer);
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

static DqlAst *
parse_argument(DqlLexer *lexer)
{
	DqlPos pos = dql_here(lexer);

	if (dql_accept(lexer, "_"))
		return dql_ast_finish(dql_ast(DECL_WILDCARD, pos, NULL, NIL), lexer);
	return parse_typed_or_expr((DeclParser *) lexer);
}

/* A step's: one or more, and the closing parenthesis. */
List *
dql_decl_parse_arguments(DeclParser *p)
{
	List *args = NIL;

	do
	{
		DqlAst *arg = parse_argument(&p->lexer);

		args = dql_append_bounded(args, arg, "arguments", arg->pos);
	} while (dql_decl_more(p));
	dql_expect(&p->lexer, ")");
	return args;
}

static DqlAst *
parse_name_or_call(DeclParser *p)
{
	DqlLexer *lexer = &p->lexer;
	int start = lexer->token.start;
	DeclName name = dql_decl_parse_name(p, "an expression");
	DqlAst *node = dql_at(lexer, "(") ? dql_parse_call(lexer, &dql_decl_grammar, name.name)
									  : dql_decl_variable_node(name.name);

	node->qualifier = name.schema;
	node->start = start;
	if (node->call && (node->call->star || node->call->distinct))
	{
		dql_decl_note_addition(
			p, psprintf("%s in %s", node->call->star ? "*" : "distinct", node->text), node->pos);
		node->variant = DECL_FUNCTION_CALL;
	}
	return dql_ast_finish(node, lexer);
}

static DqlAst *
parse_struct(DeclParser *p)
{
	DqlAst *node = dql_ast(DECL_STRUCT, dql_here(&p->lexer), NULL, NIL);

	dql_advance(&p->lexer);
	do
	{
		DqlName *label = palloc0(sizeof(DqlName));

		if (p->lexer.token.kind == DQL_TOKEN_NAME && dql_peek_is(&p->lexer, 1, ":"))
		{
			*label = dql_expect_name(&p->lexer, "a label");
			dql_advance(&p->lexer);
		}
		node->own = lappend(node->own, label);
		node->args = lappend(node->args, dql_decl_parse_expr(p));
		dql_check_count(list_length(node->args), "fields", dql_here(&p->lexer));
	} while (dql_decl_more(p));
	dql_expect(&p->lexer, "}");
	return dql_ast_finish(node, &p->lexer);
}

static DqlAst *
parse_primary(DeclParser *p)
{
	DqlLexer *lexer = &p->lexer;
	DqlAst *node = dql_decl_accept_aggregate(p);

	if (node == NULL)
		node = dql_accept_if(lexer, &dql_decl_grammar);
	if (node)
		return node;

	if (dql_at(lexer, "{"))
		return parse_struct(p);
	if (dql_at(lexer, "None"))
		dql_syntax_error(lexer, "an expression", "Test for it with \"is None\".");
	if (dql_at(lexer, "_"))
		dql_syntax_error(lexer, "an expression", "_ stands only as an argument.");
	if (dql_at(lexer, "[") && dql_peek_is(lexer, 1, "]"))
	{
		dql_advance(lexer);
		dql_syntax_error(lexer, "an expression", NULL);
	}
	return dql_decl_is_name(p, 0) ? parse_name_or_call(p)
								  : dql_parse_primary(lexer, &dql_decl_grammar);
}

/* With a window, count(x) and its kin are the functions of those names. */
static DqlAst *
parse_window(DeclParser *p, DqlAst *node)
{
	DqlPos pos = dql_here(&p->lexer);
	DqlAstWindow *over = dql_accept_window(&p->lexer, &dql_decl_grammar);

	if (over == NULL)
		return node;
	if (node->kind == DECL_AGGREGATE && node->variant > DECL_MAX)
		dql_error(
			pos, "limitation/not_supported",
			errmsg("aggregate %s cannot have a window", dql_decl_aggregate_name(node->variant)),
			errhint("SQL's array_agg and string_agg can."));
	if (node->kind == DECL_AGGREGATE)
		node = dql_decl_aggregate_as_call(node);

	dql_decl_note_addition(p, "a window", pos);
	node->variant = DECL_FUNCTION_CALL;
	node->call->over = over;
	return dql_ast_finish(node, &p->lexer);
}

static DqlAst *
parse_operand(DqlLexer *lexer)
{
	DeclParser *p = (DeclParser *) lexer;
	DqlAst *node = parse_primary(p);

	if (node->kind == DQL_AST_IF || node->kind == DQL_AST_ROW)
		dql_decl_note_addition(p, node->kind == DQL_AST_IF ? "if" : "a row", node->pos);
	if ((node->kind == DQL_AST_CALL || node->kind == DECL_AGGREGATE) && !node->parenthesized)
		node = parse_window(p, node);

	while (dql_at(lexer, ".") || dql_at_touching(lexer, "["))
	{
		if (dql_at(lexer, "["))
			dql_decl_note_addition(p, "a subscript", dql_here(lexer));
		node = dql_accept(lexer, ".") ? dql_decl_parse_step(p, node)
									  : dql_parse_subscripts(lexer, &dql_decl_grammar, node);
	}
	if (dql_at(lexer, "=") && !dql_at_operator(lexer, &dql_decl_grammar))
		dql_syntax_error(lexer, "an operator", "Equality is written ==.");
	return node;
}

static DqlAst *
negation(DqlAst *node)
{
	return dql_ast(DQL_AST_NOT, node->pos, "not", list_make1(node));
}

static DqlAst *
finish_not_in(DqlLexer *lexer, const DqlGrammar *grammar, DqlAst *node)
{
	node->negated = false;
	return negation(node);
}

static DqlAst *
finish_some(DqlLexer *lexer, DqlAst *node)
{
	dql_expect(lexer, "(");
	node->kind = dql_accept(lexer, "_") ? DQL_AST_IS_NULL : DECL_SOME;
	if (node->kind == DECL_SOME)
		node->args =
			lappend(node->args, dql_decl_variable_node(dql_expect_identifier(lexer, "a variable")));
	dql_expect(lexer, ")");
	return node->kind == DECL_SOME ? node : negation(node);
}

static DqlAst *
finish_is(DqlLexer *lexer, const DqlGrammar *grammar, DqlAst *node)
{
	static const char *const words[] = {[DQL_TRUTH_NOT] = "false",
										[DQL_TRUTH_CAN] = "unknown",
										[DQL_TRUTH_BOTH] = "both",
										[DQL_TRUTH_IS] = "true",
										NULL};
	bool negated;

	if (dql_accept(lexer, "Some"))
		return finish_some(lexer, node);

	negated = dql_accept(lexer, "not");
	if (dql_at(lexer, "None"))
		node->kind = DQL_AST_IS_NULL;
	else if (dql_at_any(lexer, words))
		node->variant = dql_which(lexer, words);
	else
		dql_syntax_error(lexer, "true, false, unknown, both or None", NULL);
	dql_advance(lexer);
	return negated ? negation(node) : node;
}

static bool
note_sql_operator(DqlLexer *lexer, const DqlOperator *op)
{
	if (op->kind == DQL_AST_SQL_OPERATOR)
		dql_decl_note_addition((DeclParser *) lexer, psprintf("operator %s", op->word),
							   dql_here(lexer));
	return true;
}

static const DqlOperator operators[] = {
	{"||", NULL, 1, DQL_LEFT, DQL_AST_OR},
	{"&&", NULL, 2, DQL_LEFT, DQL_AST_AND},
	{"not", NULL, 3, DQL_PREFIX, DQL_AST_NOT},
	{"is", NULL, 4, DQL_SUFFIX, DECL_IS, .finish = finish_is},
	{"==", NULL, 5, DQL_NONASSOC, DQL_AST_OPERATOR, "="},
	{"!=", NULL, 5, DQL_NONASSOC, DQL_AST_OPERATOR, "<>"},
	{"<", NULL, 5, DQL_NONASSOC, DQL_AST_OPERATOR},
	{"<=", NULL, 5, DQL_NONASSOC, DQL_AST_OPERATOR},
	{">", NULL, 5, DQL_NONASSOC, DQL_AST_OPERATOR},
	{">=", NULL, 5, DQL_NONASSOC, DQL_AST_OPERATOR},
	{"in", NULL, 5, DQL_NONASSOC, DQL_AST_IN},
	{"not", "in", 5, DQL_NONASSOC, DQL_AST_IN, "in", finish_not_in},
	{"+", NULL, 7, DQL_LEFT, DQL_AST_OPERATOR},
	{"-", NULL, 7, DQL_LEFT, DQL_AST_OPERATOR},
	{"*", NULL, 8, DQL_LEFT, DQL_AST_OPERATOR},
	{"/", NULL, 8, DQL_LEFT, DQL_AST_OPERATOR},
	{"%", NULL, 8, DQL_LEFT, DQL_AST_OPERATOR},
	{"-", NULL, 9, DQL_PREFIX, DQL_AST_OPERATOR},
	{"!", NULL, 9, DQL_PREFIX, DQL_AST_NOT, "not"},
	{NULL},
};

static const char *const free_symbols[] = {"?", "->", NULL};

const DqlGrammar dql_decl_grammar = {.operators = operators,
									 .operand = parse_operand,
									 .argument = parse_argument,
									 .applies = note_sql_operator,
									 .sql_precedence = SQL_PRECEDENCE,
									 .free_symbols = free_symbols,
									 .trailing_commas = true};

DqlAst *
dql_decl_parse_expr(DeclParser *p)
{
	return dql_parse_expr(&p->lexer, &dql_decl_grammar, 1);
}

/* An expression with no comparison or logic in it. */
DqlAst *
dql_decl_parse_sum(DeclParser *p)
{
	return dql_parse_expr(&p->lexer, &dql_decl_grammar, SQL_PRECEDENCE);
}
