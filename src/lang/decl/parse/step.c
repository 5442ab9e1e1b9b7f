/*
 * step.c
 *	  Parsing what follows a dot: a name, a quantifier, a mode and a selector.
 */
#include "postgres.h"

#include "dql/lang/decl/parse/parser.h"

#define PATHS_CODE "OE1345"

DqlAst *
dql_decl_parse_nat(DeclParser *p)
{
	if (p->lexer.token.kind == DQL_TOKEN_INTEGER)
		return dql_accept_literal(&p->lexer, &dql_decl_grammar);
	return dql_decl_variable_node(dql_expect_identifier(&p->lexer, "a count or a parameter"));
}

/* Is the hyphenated word first-shortest next, with no spaces in it? */
static bool
at_hyphenated(const DqlLexer *lexer, const char *first)
{
	return dql_at(lexer, first) && dql_peek_is(lexer, 1, "-") &&
		   dql_peek_is(lexer, 2, "shortest") && dql_peek(lexer, 2).start == lexer->token.end + 1;
}

bool
dql_decl_parse_selector(DeclParser *p, DeclSelector *selector)
{
	DqlLexer *lexer = &p->lexer;
	int tokens = 3;

	*selector = (DeclSelector){.choice = DQL_PATHS_ALL, .pos = dql_here(lexer)};
	if (at_hyphenated(lexer, "all"))
		selector->choice = DQL_PATHS_ALL_SHORTEST;
	else if (at_hyphenated(lexer, "k"))
		selector->choice = DQL_PATHS_K_SHORTEST;
	else if (dql_at(lexer, "any") || dql_at(lexer, "shortest"))
	{
		selector->choice = dql_at(lexer, "any") ? DQL_PATHS_ANY : DQL_PATHS_SHORTEST;
		tokens = 1;
	}
	else if (dql_at(lexer, "cheapest") && dql_peek_is(lexer, 1, "("))
	{
		selector->choice = DQL_PATHS_CHEAPEST;
		tokens = 2;
	}
	else
		return false;

	dql_decl_note_unportable(p, "a path selector", PATHS_CODE);
	while (tokens-- > 0)
		dql_advance(lexer);
	if (selector->choice == DQL_PATHS_K_SHORTEST)
		selector->k = dql_decl_parse_nat(p);
	else if (selector->choice == DQL_PATHS_CHEAPEST)
	{
		selector->cost = dql_decl_parse_expr(p);
		dql_expect(lexer, ")");
	}
	return true;
}

static bool
parse_mode(DeclParser *p, DqlPathMode *mode)
{
	static const char *const modes[] = {[DQL_PATH_WALK] = "walk",
										[DQL_PATH_TRAIL] = "trail",
										[DQL_PATH_ACYCLIC] = "acyclic",
										[DQL_PATH_SIMPLE] = "simple"};

	if (!dql_at(&p->lexer, "mode"))
		return false;
	dql_decl_note_unportable(p, "a path mode", PATHS_CODE);
	dql_advance(&p->lexer);

	for (*mode = 0; *mode < lengthof(modes); (*mode)++)
		if (dql_accept(&p->lexer, modes[*mode]))
			return true;
	dql_syntax_error(&p->lexer, "walk, trail, acyclic or simple", NULL);
}

/* Does an operand follow the + or * that is next? */
static bool
operand_follows(const DeclParser *p)
{
	DeclParser ahead = *p;
	DqlLexer *lexer = &ahead.lexer;

	dql_advance(lexer);
	if (dql_at_touching(lexer, "("))
		return false;
	if ((dql_at(lexer, "mode") && dql_decl_is_name(&ahead, 1)) || at_hyphenated(lexer, "all") ||
		at_hyphenated(lexer, "k") || dql_at(lexer, "shortest") || dql_at(lexer, "any"))
		return false;
	return dql_decl_starts_operand(&ahead, 0);
}

static bool
parse_quantifier(DeclParser *p, DeclRepeat *repeat)
{
	DqlLexer *lexer = &p->lexer;
	DqlPos pos = dql_here(lexer);

	if (dql_accept(lexer, "{"))
	{
		repeat->min = repeat->max = dql_decl_parse_expr(p);
		if (dql_accept(lexer, ","))
			repeat->max = dql_at(lexer, "}") ? NULL : dql_decl_parse_expr(p);
		dql_expect(lexer, "}");
		return true;
	}
	if ((dql_at(lexer, "+") || dql_at(lexer, "*")) && dql_touches(lexer) && !operand_follows(p))
	{
		repeat->min = dql_ast(DQL_AST_NUMBER, pos, dql_at(lexer, "+") ? "1" : "0", NIL);
		dql_advance(lexer);
		return true;
	}
	repeat->min = repeat->max = dql_ast(DQL_AST_NUMBER, pos, "1", NIL);
	return false;
}

static DqlAst *
parse_step_on(DeclParser *p, DqlAst *subject)
{
	DqlLexer *lexer = &p->lexer;
	DqlName name = dql_expect_name(lexer, "a property or a role");
	DqlAst *step = dql_ast(DQL_AST_MEMBER, name.pos, name.text, list_make1(subject));
	DeclRepeat repeat = {0};
	bool searches = parse_quantifier(p, &repeat);

	if (dql_accept(lexer, "("))
		step->args = list_concat(step->args, dql_decl_parse_arguments(p));
	if (dql_at(lexer, "as"))
	{
		dql_decl_note_unportable(p, "a named path", PATHS_CODE);
		dql_advance(lexer);
		repeat.path =
			dql_decl_variable_node(dql_expect_identifier(&p->lexer, "a name for the path"));
		searches = true;
	}
	searches |= parse_mode(p, &repeat.mode);
	searches |= dql_decl_parse_selector(p, &repeat.selector);

	if (searches)
		step->own = memcpy(palloc(sizeof(DeclRepeat)), &repeat, sizeof(DeclRepeat));
	return dql_ast_finish(step, lexer);
}

/* a.r(b).s(c) goes on from b: it is a.r(b) && b.s(c). */
DqlAst *
dql_decl_parse_step(DeclParser *p, DqlAst *subject)
{
	DqlAst *last = subject->kind == DQL_AST_AND ? llast(subject->args) : subject;
	DqlAst *end;

	if (last->kind != DQL_AST_MEMBER || list_length(last->args) != 2)
		return parse_step_on(p, subject);

	end = llast(last->args);
	if (end->kind == DECL_TYPED)
		end = dql_decl_left(end);
	if (end->kind != DQL_AST_NAME)
		dql_syntax_error(&p->lexer, "a variable in the step before",
						 "To go on from every end of a step, leave its parentheses out.");
	return dql_ast(DQL_AST_AND, subject->pos, "&&", list_make2(subject, parse_step_on(p, end)));
}
