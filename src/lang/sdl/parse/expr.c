/*
 * expr.c
 *	  The expressions of sdl.
 */
#include "postgres.h"

#include "dql/lang/sdl/parse/syntax.h"
#include "dql/syntax/operators.h"

#define LOOSEST 1
#define CAST_PRECEDENCE 13

static void *parse_postfix(void *parser);
static void *build_operator(void *parser, const DqlOperator *op, void *left, void *right,
							DqlPos pos);

static const DqlOperator operators[] = {
	{"if", NULL, LOOSEST, DQL_SUFFIX, SDL_OP_IF},
	{"or", NULL, 2, DQL_LEFT, SDL_OP_OR},
	{"and", NULL, 3, DQL_LEFT, SDL_OP_AND},
	{"not", NULL, 4, DQL_PREFIX, SDL_OP_NOT},
	{"like", NULL, 5, DQL_LEFT, SDL_OP_LIKE},
	{"ilike", NULL, 5, DQL_LEFT, SDL_OP_ILIKE},
	{"not", "like", 5, DQL_LEFT, SDL_OP_NOT_LIKE},
	{"not", "ilike", 5, DQL_LEFT, SDL_OP_NOT_ILIKE},
	{"in", NULL, 6, DQL_LEFT, SDL_OP_IN},
	{"not", "in", 6, DQL_LEFT, SDL_OP_NOT_IN},
	{"=", NULL, 7, DQL_NONASSOC, SDL_OP_EQUAL},
	{"!=", NULL, 7, DQL_NONASSOC, SDL_OP_NOT_EQUAL},
	{"?=", NULL, 7, DQL_NONASSOC, SDL_OP_SAME},
	{"?!=", NULL, 7, DQL_NONASSOC, SDL_OP_NOT_SAME},
	{"<", NULL, 7, DQL_NONASSOC, SDL_OP_ORDER},
	{"<=", NULL, 7, DQL_NONASSOC, SDL_OP_ORDER},
	{">", NULL, 7, DQL_NONASSOC, SDL_OP_ORDER},
	{">=", NULL, 7, DQL_NONASSOC, SDL_OP_ORDER},
	{"+", NULL, 8, DQL_LEFT, SDL_OP_ADD},
	{"-", NULL, 8, DQL_LEFT, SDL_OP_SUBTRACT},
	{"++", NULL, 8, DQL_LEFT, SDL_OP_CONCAT},
	{"*", NULL, 9, DQL_LEFT, SDL_OP_MULTIPLY},
	{"/", NULL, 9, DQL_LEFT, SDL_OP_DIVIDE},
	{"//", NULL, 9, DQL_LEFT, SDL_OP_FLOOR_DIVIDE},
	{"%", NULL, 9, DQL_LEFT, SDL_OP_MODULO},
	{"??", NULL, 10, DQL_RIGHT, SDL_OP_COALESCE},
	{"-", NULL, 11, DQL_PREFIX, SDL_OP_SIGN},
	{"+", NULL, 11, DQL_PREFIX, SDL_OP_SIGN},
	{"exists", NULL, 11, DQL_PREFIX, SDL_OP_EXISTS},
	{"^", NULL, 12, DQL_RIGHT, SDL_OP_POWER},
	{NULL},
};

static const DqlGrammar grammar = {operators, parse_postfix, build_operator, NULL};

/* A node whose text runs from start to the last token consumed. */
static SdlExpr *
new_expr(const SdlParser *p, SdlExprKind kind, DqlPos pos, int start, List *args)
{
	SdlExpr *expr = palloc0(sizeof(SdlExpr));
	ListCell *lc;

	expr->kind = kind;
	expr->pos = pos;
	expr->start = start;
	expr->end = p->lexer.previous_end;
	expr->args = args;
	foreach(lc, args)
	{
		if (lfirst(lc) != NULL)
			expr->depth = Max(expr->depth, ((SdlExpr *) lfirst(lc))->depth + 1);
	}
	dql_check_tree_depth(expr->depth, pos);
	return expr;
}

static void *
build_operator(void *parser, const DqlOperator *op, void *left, void *right, DqlPos pos)
{
	SdlParser *p = parser;
	SdlExpr *first = left;
	SdlExpr *expr = right;

	if (op->code == SDL_OP_IF)
	{
		SdlExpr *condition = dql_sdl_parse_expr(p);

		dql_expect(&p->lexer, "else");
		expr = dql_sdl_parse_expr(p);
		return new_expr(p, SDL_EXPR_IF, pos, first->start, list_make3(condition, first, expr));
	}

	/* The sign is part of a number, so that the least int64 can be written. */
	if (op->code == SDL_OP_SIGN && op->word[0] == '-' && expr->kind == SDL_EXPR_NUMBER &&
		expr->text[0] != '-')
	{
		expr->text = psprintf("-%s", expr->text);
		expr->written = psprintf("-%s", expr->written);
		expr->pos = pos;
		expr->start = pos.offset;
		return expr;
	}

	if (first == NULL)
		expr = new_expr(p, SDL_EXPR_OPERATOR, pos, pos.offset, list_make1(right));
	else
		expr = new_expr(p, SDL_EXPR_OPERATOR, pos, first->start, list_make2(left, right));
	expr->variant = op->code;
	expr->text = op->second ? psprintf("%s %s", op->word, op->second) : op->word;
	return expr;
}

static List *
parse_list(SdlParser *p, List *elements, const char *close)
{
	while (dql_sdl_next_element(p, close, elements == NIL))
		elements = lappend(elements, dql_sdl_parse_expr(p));
	return elements;
}

static SdlExpr *
parse_literal(SdlParser *p, SdlExprKind kind)
{
	DqlPos pos = dql_here(&p->lexer);
	DqlToken token = dql_advance(&p->lexer);
	SdlExpr *expr = new_expr(p, kind, pos, pos.offset, NIL);
	bool exact = token.kind == SDL_TOKEN_EXACT;

	expr->text = token.value;
	if (kind == SDL_EXPR_BOOL)
		expr->text = dql_token_is(&p->lexer, &token, "true") ? "true" : "false";
	if (kind != SDL_EXPR_NUMBER)
		return expr;

	expr->written = dql_source_slice(pos.source, token.start, token.end - (exact ? 1 : 0));
	if (strpbrk(token.value, ".eE") != NULL)
		expr->variant = exact ? SDL_NUMBER_DECIMAL : SDL_NUMBER_FLOAT64;
	else
		expr->variant = exact ? SDL_NUMBER_BIGINT : SDL_NUMBER_INT64;
	return expr;
}

static SdlExpr *
parse_parenthesized(SdlParser *p)
{
	static const char *const clauses[] = {"filter", "order", "offset", "limit", "{", NULL};
	DqlLexer *lexer = &p->lexer;
	DqlPos pos = dql_here(lexer);
	DqlPos select = DQL_NOWHERE;
	SdlExpr *expr;

	dql_advance(lexer);
	if (dql_at(lexer, "select") && !dql_peek_is(lexer, 1, ")"))
	{
		select = dql_here(lexer);
		dql_advance(lexer);
	}
	expr = dql_sdl_parse_expr(p);
	if (select.source != NULL && (dql_at_any(lexer, clauses) || dql_at(lexer, ":=")))
		dql_sdl_refuse(select, "subquery", "a subquery");
	if (select.source == NULL && dql_at(lexer, ":="))
		dql_sdl_refuse(pos, "tuple", "a named tuple");
	if (select.source == NULL && dql_at(lexer, ","))
	{
		List *elements = parse_list(p, list_make1(expr), ")");

		return new_expr(p, SDL_EXPR_TUPLE, pos, pos.offset, elements);
	}

	dql_expect(lexer, ")");
	expr->start = pos.offset;
	expr->end = lexer->previous_end;
	if (select.source != NULL)
		expr->select = select;
	return expr;
}

static SdlExpr *
parse_if(SdlParser *p)
{
	DqlPos pos = dql_here(&p->lexer);
	List *args;

	dql_advance(&p->lexer);
	args = list_make1(dql_sdl_parse_expr(p));
	dql_expect(&p->lexer, "then");
	args = lappend(args, dql_sdl_parse_expr(p));
	dql_expect(&p->lexer, "else");
	args = lappend(args, dql_sdl_parse_expr(p));
	return new_expr(p, SDL_EXPR_IF, pos, pos.offset, args);
}

static SdlExpr *
parse_cast(SdlParser *p)
{
	DqlPos pos = dql_here(&p->lexer);
	SdlTypeName *type;
	SdlExpr *expr;

	dql_advance(&p->lexer);
	type = dql_sdl_parse_type(p);
	dql_expect(&p->lexer, ">");
	expr = dql_parse_operators(&p->lexer, &grammar, p, CAST_PRECEDENCE);
	expr = new_expr(p, SDL_EXPR_CAST, pos, pos.offset, list_make1(expr));
	expr->type = type;
	return expr;
}

/* No word is reserved, so these open a query only where an operand follows them. */
static void
refuse_query(const DqlLexer *lexer)
{
	static const char *const queries[] = {"select", "with",	 "for",		 "insert", "update",
										  "delete", "group", "detached", NULL};
	static const char *const followers[] = {"if",  "then", "else", "and",	"or",
											"not", "in",   "like", "ilike", NULL};
	DqlLexer next = *lexer;
	bool operand;

	if (!dql_at_any(lexer, queries) && !dql_at(lexer, "distinct") && !dql_at(lexer, "global"))
		return;
	dql_advance(&next);
	if (next.token.kind == DQL_TOKEN_SYMBOL)
		operand = dql_at(&next, "(") || dql_at(&next, "{") || dql_at(&next, ".<") ||
				  (dql_at(&next, ".") && !dql_touches(&next));
	else
		operand = next.token.kind != DQL_TOKEN_END && !dql_at_any(&next, followers);

	if (operand && dql_at(lexer, "global"))
		dql_sdl_refuse(dql_here(lexer), "global", "a global");
	if (operand && dql_at(lexer, "distinct"))
		dql_sdl_refuse(dql_here(lexer), "set_expression", "\"distinct\"");
	if (operand)
		dql_sdl_refuse(dql_here(lexer), "subquery", "a subquery");
}

static SdlExpr *
parse_named(SdlParser *p)
{
	SdlName name;
	SdlExpr *expr;

	refuse_query(&p->lexer);
	name = dql_sdl_parse_name(p, "an expression");
	if (dql_accept(&p->lexer, "("))
	{
		List *args = parse_list(p, NIL, ")");

		expr = new_expr(p, SDL_EXPR_CALL, name.pos, name.pos.offset, args);
	}
	else
		expr = new_expr(p, SDL_EXPR_NAME, name.pos, name.pos.offset, NIL);
	expr->name = name;
	return expr;
}

static bool
at_step(const DqlLexer *lexer)
{
	return dql_at(lexer, ".") || dql_at(lexer, "@") || dql_at(lexer, ".<");
}

static SdlExpr *
parse_primary(SdlParser *p)
{
	DqlLexer *lexer = &p->lexer;
	DqlPos pos = dql_here(lexer);
	int kind = lexer->token.kind;

	if (kind == DQL_TOKEN_STRING)
		return parse_literal(p, SDL_EXPR_STRING);
	if (kind == SDL_TOKEN_BYTES)
		return parse_literal(p, SDL_EXPR_BYTES);
	if (kind == DQL_TOKEN_INTEGER || kind == DQL_TOKEN_DECIMAL || kind == SDL_TOKEN_EXACT)
		return parse_literal(p, SDL_EXPR_NUMBER);
	if (dql_at(lexer, "true") || dql_at(lexer, "false"))
		return parse_literal(p, SDL_EXPR_BOOL);
	if (at_step(lexer) || dql_accept(lexer, "__subject__"))
		return new_expr(p, SDL_EXPR_SUBJECT, pos, pos.offset, NIL);
	if (dql_accept(lexer, "__source__"))
		return new_expr(p, SDL_EXPR_SOURCE, pos, pos.offset, NIL);
	if (dql_at(lexer, "("))
		return parse_parenthesized(p);
	if (dql_at(lexer, "[") || dql_at(lexer, "{"))
	{
		bool array = dql_advance(lexer).value[0] == '[';
		List *elements = parse_list(p, NIL, array ? "]" : "}");

		return new_expr(p, array ? SDL_EXPR_ARRAY : SDL_EXPR_SET, pos, pos.offset, elements);
	}
	if (dql_at(lexer, "if"))
		return parse_if(p);
	if (dql_at(lexer, "<"))
		return parse_cast(p);
	return parse_named(p);
}

static SdlExpr *
parse_step(SdlParser *p, SdlExpr *from)
{
	DqlLexer *lexer = &p->lexer;
	SdlExprKind kind = dql_at(lexer, ".")	? SDL_EXPR_MEMBER
					   : dql_at(lexer, "@") ? SDL_EXPR_LINK_PROPERTY
											: SDL_EXPR_BACKLINK;
	SdlTypeName *type = NULL;
	SdlExpr *step;
	DqlName name;
	int name_end;

	dql_advance(lexer);
	name = dql_expect_name(lexer, "a member's name");
	name_end = lexer->previous_end;
	if (kind == SDL_EXPR_BACKLINK)
	{
		if (!dql_accept(lexer, "["))
			dql_syntax_error(lexer, NULL, "A backlink names its type, as in .<owner[is Pet].");
		dql_expect(lexer, "is");
		type = dql_sdl_parse_type(p);
		dql_expect(lexer, "]");
	}
	step = new_expr(p, kind, name.pos, from->start, list_make1(from));
	step->text = name.text;
	step->name = (SdlName){NULL, name.text, name.pos, name_end};
	step->type = type;
	return step;
}

static SdlExpr *
parse_subscript(SdlParser *p, SdlExpr *from)
{
	DqlLexer *lexer = &p->lexer;
	DqlPos pos = dql_here(lexer);
	List *args = list_make1(from);

	dql_advance(lexer);
	if (dql_at(lexer, "is") && dql_peek(lexer, 1).kind == DQL_TOKEN_NAME)
		dql_sdl_refuse(dql_here(lexer), "set_expression", "a type filter outside a backlink");
	args = lappend(args, dql_at(lexer, ":") ? NULL : dql_sdl_parse_expr(p));
	if (dql_accept(lexer, ":"))
		args = lappend(args, dql_at(lexer, "]") ? NULL : dql_sdl_parse_expr(p));
	dql_expect(lexer, "]");
	return new_expr(p, list_length(args) == 2 ? SDL_EXPR_INDEX : SDL_EXPR_SLICE, pos, from->start,
					args);
}

static void *
parse_postfix(void *parser)
{
	SdlParser *p = parser;
	SdlExpr *expr = parse_primary(p);

	for (;;)
	{
		if (at_step(&p->lexer))
			expr = parse_step(p, expr);
		else if (dql_at(&p->lexer, "["))
			expr = parse_subscript(p, expr);
		else
			return expr;
	}
}

SdlExpr *
dql_sdl_parse_expr(SdlParser *p)
{
	static const char *const set_operators[] = {"union", "intersect", "except", NULL};
	SdlExpr *expr = dql_parse_operators(&p->lexer, &grammar, p, LOOSEST);

	if (dql_at_any(&p->lexer, set_operators))
		dql_sdl_refuse(dql_here(&p->lexer), "set_expression",
					   psprintf("\"%s\"", p->lexer.token.value));
	if (p->in_index && !dql_accept(&p->lexer, "asc"))
		expr->descending = dql_accept(&p->lexer, "desc");
	return expr;
}
