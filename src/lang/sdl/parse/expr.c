/*
 * expr.c
 *	  The operators and operands of sdl.
 */
#include "postgres.h"

#include "dql/lang/sdl/parse/syntax.h"
#include "dql/syntax/grammar.h"
#include "dql/syntax/lists.h"

#define IF_PRECEDENCE 3
#define CAST_PRECEDENCE 16

static DqlAst *parse_postfix(DqlLexer *lexer);
static DqlAst *finish_if(DqlLexer *lexer, const DqlGrammar *unused, DqlAst *node);
static DqlAst *finish_is(DqlLexer *lexer, const DqlGrammar *unused, DqlAst *node);
static bool applies(DqlLexer *lexer, const DqlOperator *op);

/* Even "and" is an operator of two operands, since it is not SQL's. */
static const DqlOperator operators[] = {
	{"union", NULL, 1, DQL_LEFT, SDL_AST_SET_OPERATION},
	{"except", NULL, 1, DQL_LEFT, SDL_AST_SET_OPERATION},
	{"intersect", NULL, 2, DQL_LEFT, SDL_AST_SET_OPERATION},
	{"if", NULL, IF_PRECEDENCE, DQL_SUFFIX, DQL_AST_IF, .finish = finish_if},
	{"or", NULL, 4, DQL_LEFT, DQL_AST_OPERATOR},
	{"and", NULL, 5, DQL_LEFT, DQL_AST_OPERATOR},
	{"not", NULL, 6, DQL_PREFIX, DQL_AST_OPERATOR},
	{"like", NULL, 7, DQL_LEFT, DQL_AST_OPERATOR, "~~"},
	{"ilike", NULL, 7, DQL_LEFT, DQL_AST_OPERATOR, "~~*"},
	{"not", "like", 7, DQL_LEFT, DQL_AST_OPERATOR, "!~~"},
	{"not", "ilike", 7, DQL_LEFT, DQL_AST_OPERATOR, "!~~*"},
	{"in", NULL, 8, DQL_LEFT, DQL_AST_IN},
	{"not", "in", 8, DQL_LEFT, DQL_AST_IN},
	{"=", NULL, 9, DQL_NONASSOC, DQL_AST_OPERATOR},
	{"!=", NULL, 9, DQL_NONASSOC, DQL_AST_OPERATOR, "<>"},
	{"?=", NULL, 9, DQL_NONASSOC, DQL_AST_OPERATOR, "same"},
	{"?!=", NULL, 9, DQL_NONASSOC, DQL_AST_OPERATOR, "not same"},
	{"<", NULL, 9, DQL_NONASSOC, DQL_AST_OPERATOR},
	{"<=", NULL, 9, DQL_NONASSOC, DQL_AST_OPERATOR},
	{">", NULL, 9, DQL_NONASSOC, DQL_AST_OPERATOR},
	{">=", NULL, 9, DQL_NONASSOC, DQL_AST_OPERATOR},
	{"is", "not", 10, DQL_SUFFIX, SDL_AST_IS, .finish = finish_is},
	{"is", NULL, 10, DQL_SUFFIX, SDL_AST_IS, .finish = finish_is},
	{"+", NULL, 11, DQL_LEFT, DQL_AST_OPERATOR},
	{"-", NULL, 11, DQL_LEFT, DQL_AST_OPERATOR},
	{"++", NULL, 11, DQL_LEFT, DQL_AST_OPERATOR},
	{"*", NULL, 12, DQL_LEFT, DQL_AST_OPERATOR},
	{"/", NULL, 12, DQL_LEFT, DQL_AST_OPERATOR},
	{"//", NULL, 12, DQL_LEFT, DQL_AST_OPERATOR},
	{"%", NULL, 12, DQL_LEFT, DQL_AST_OPERATOR},
	{"??", NULL, 13, DQL_RIGHT, DQL_AST_OPERATOR},
	{"-", NULL, 14, DQL_PREFIX, DQL_AST_OPERATOR},
	{"+", NULL, 14, DQL_PREFIX, DQL_AST_OPERATOR},
	{"exists", NULL, 14, DQL_PREFIX, SDL_AST_EXISTS},
	{"distinct", NULL, 14, DQL_PREFIX, SDL_AST_DISTINCT},
	{"^", NULL, 15, DQL_RIGHT, DQL_AST_OPERATOR},
	{NULL},
};

static const DqlGrammar grammar = {operators, parse_postfix, .applies = applies};

DqlAst *
dql_sdl_node(const SdlParser *p, int kind, DqlPos pos, const char *text, List *args)
{
	return dql_ast_finish(dql_ast(kind, pos, text, args), &p->lexer);
}

static DqlAst *
with_names(DqlAst *node, SdlName name, SdlTypeName *type)
{
	SdlNames *names = palloc(sizeof(SdlNames));

	*names = (SdlNames){name, type};
	node->own = names;
	return node;
}

/* No word is reserved: a parameter may be called "update", so an operand must follow. */
bool
dql_sdl_at_prefix(const DqlLexer *lexer, const char *word)
{
	static const char *const followers[] = {"if",  "then", "else", "and",	"or",
											"not", "in",   "like", "ilike", NULL};
	DqlLexer next = *lexer;

	if (!dql_accept(&next, word))
		return false;
	if (next.token.kind != DQL_TOKEN_SYMBOL)
		return next.token.kind != DQL_TOKEN_END && !dql_at_any(&next, followers);
	if (dql_at(&next, "<"))
		return dql_peek_is(&next, 2, ">") || dql_peek_is(&next, 2, "<") ||
			   dql_peek_is(&next, 2, "::");
	return dql_at(&next, "(") || dql_at(&next, "{") || dql_at(&next, ".<") ||
		   (!dql_touches(&next) && (dql_at(&next, ".") || dql_at(&next, "[")));
}

static bool
applies(DqlLexer *lexer, const DqlOperator *op)
{
	return op->kind != SDL_AST_DISTINCT || dql_sdl_at_prefix(lexer, op->word);
}

static DqlAst *
finish_if(DqlLexer *lexer, const DqlGrammar *unused, DqlAst *node)
{
	node->args = lcons(dql_parse_expr(lexer, &grammar, 1), node->args);
	dql_expect(lexer, "else");
	node->args = lappend(node->args, dql_parse_expr(lexer, &grammar, IF_PRECEDENCE));
	return node;
}

static DqlAst *
finish_is(DqlLexer *lexer, const DqlGrammar *unused, DqlAst *node)
{
	SdlParser *p = (SdlParser *) lexer;

	if (dql_at(lexer, "(") || dql_at(lexer, "typeof"))
		dql_sdl_refuse(dql_here(lexer), "union_type", "a type expression");
	return with_names(node, (SdlName){0}, dql_sdl_parse_type(p));
}

/* An argument or a field of a tuple, which may have a name. */
DqlAst *
dql_sdl_parse_named(SdlParser *p)
{
	DqlName name;

	if (p->lexer.token.kind != DQL_TOKEN_NAME || !dql_peek_is(&p->lexer, 1, ":="))
		return dql_sdl_parse_expr(p);
	name = dql_expect_name(&p->lexer, "a name");
	dql_advance(&p->lexer);
	return dql_ast(SDL_AST_NAMED, name.pos, name.text, list_make1(dql_sdl_parse_expr(p)));
}

static List *
parse_list(SdlParser *p, List *elements, const char *close, DqlAst *(*parse)(SdlParser *p))
{
	while (dql_sdl_next_element(p, close, elements == NIL))
		elements = lappend(elements, parse(p));
	return elements;
}

static DqlAst *
parse_number(SdlParser *p)
{
	DqlPos pos = dql_here(&p->lexer);
	DqlToken token = dql_advance(&p->lexer);
	DqlAst *node = dql_sdl_node(p, DQL_AST_NUMBER, pos, token.value, NIL);
	bool exact = token.kind == SDL_TOKEN_EXACT;

	node->written = dql_source_slice(pos.source, token.start, token.end - (exact ? 1 : 0));
	if (strpbrk(token.value, ".eE") != NULL)
		node->variant = exact ? SDL_NUMBER_DECIMAL : SDL_NUMBER_FLOAT64;
	else
		node->variant = exact ? SDL_NUMBER_BIGINT : SDL_NUMBER_INT64;
	return node;
}

static DqlAst *
parse_parenthesized(SdlParser *p)
{
	DqlLexer *lexer = &p->lexer;
	DqlPos pos = dql_here(lexer);
	DqlAst *node;

	dql_advance(lexer);
	if (dql_at(lexer, ")"))
		dql_sdl_refuse(pos, "tuple", "an empty tuple");
	node = dql_sdl_parse_named(p);
	if (node->kind == SDL_AST_NAMED || dql_at(lexer, ","))
		return dql_sdl_node(p, DQL_AST_ROW, pos, NULL,
							parse_list(p, list_make1(node), ")", dql_sdl_parse_named));
	dql_expect(lexer, ")");
	node->parenthesized = true;
	node->start = pos.offset;
	node->end = lexer->previous_end;
	return node;
}

static DqlAst *
parse_if(SdlParser *p)
{
	DqlPos pos = dql_here(&p->lexer);
	List *args;

	dql_advance(&p->lexer);
	args = list_make1(dql_sdl_parse_expr(p));
	dql_expect(&p->lexer, "then");
	args = lappend(args, dql_sdl_parse_expr(p));
	dql_expect(&p->lexer, "else");
	args = lappend(args, dql_parse_expr(&p->lexer, &grammar, IF_PRECEDENCE));
	return dql_sdl_node(p, DQL_AST_IF, pos, NULL, args);
}

static DqlAst *
parse_cast(SdlParser *p)
{
	DqlLexer *lexer = &p->lexer;
	DqlPos pos = dql_here(lexer);
	SdlTypeName *type;
	DqlAst *value;

	dql_advance(lexer);
	if (dql_peek(lexer, 1).kind == DQL_TOKEN_NAME && !dql_accept(lexer, "optional"))
		(void) dql_accept(lexer, "required");
	type = dql_sdl_parse_type(p);
	dql_expect(lexer, ">");
	value = dql_parse_expr(lexer, &grammar, CAST_PRECEDENCE);
	return with_names(dql_sdl_node(p, SDL_AST_CAST, pos, NULL, list_make1(value)), (SdlName){0},
					  type);
}

/* kind is DQL_AST_NAME or SDL_AST_GLOBAL. */
DqlAst *
dql_sdl_parse_reference(SdlParser *p, int kind)
{
	DqlPos pos = dql_here(&p->lexer);
	SdlName name;

	if (kind == SDL_AST_GLOBAL)
		dql_advance(&p->lexer);
	name = dql_sdl_parse_name(p, "an expression");
	return with_names(dql_sdl_node(p, kind, pos, name.text, NIL), name, NULL);
}

static DqlAst *
parse_name_or_call(SdlParser *p)
{
	DqlAst *name = dql_sdl_parse_reference(p, DQL_AST_NAME);
	DqlAst *call;

	if (!dql_accept(&p->lexer, "("))
		return name;
	call = dql_sdl_node(p, DQL_AST_CALL, name->pos, name->text,
						parse_list(p, NIL, ")", dql_sdl_parse_named));
	dql_check_count(list_length(call->args), "arguments", call->pos);
	call->own = name->own;
	return call;
}

static DqlAst *
parse_collection(SdlParser *p)
{
	DqlLexer *lexer = &p->lexer;
	DqlPos pos = dql_here(lexer);
	bool array = dql_at(lexer, "[");

	if (!array && dql_peek_is(lexer, 2, ":="))
		dql_sdl_refuse(pos, "subquery", "a free object");
	dql_advance(lexer);
	return dql_sdl_node(p, array ? DQL_AST_ARRAY : SDL_AST_SET, pos, NULL,
						parse_list(p, NIL, array ? "]" : "}", dql_sdl_parse_expr));
}

static bool
at_step(const DqlLexer *lexer)
{
	return dql_at(lexer, ".") || dql_at(lexer, "@") || dql_at(lexer, ".<") || dql_at(lexer, ".?>");
}

static DqlAst *
parse_primary(SdlParser *p)
{
	DqlLexer *lexer = &p->lexer;
	DqlPos pos = dql_here(lexer);
	DqlAst *node;

	if (dql_at_number(lexer) || lexer->token.kind == SDL_TOKEN_EXACT)
		return parse_number(p);
	if (lexer->token.kind == SDL_TOKEN_BYTES)
		return dql_sdl_node(p, SDL_AST_BYTES, pos, dql_advance(lexer).value, NIL);
	if (at_step(lexer))
		return dql_ast(SDL_AST_FOCUS, pos, NULL, NIL);
	if (dql_accept(lexer, "__subject__"))
		return dql_sdl_node(p, SDL_AST_SUBJECT, pos, NULL, NIL);
	if (dql_accept(lexer, "__source__"))
		return dql_sdl_node(p, SDL_AST_SOURCE, pos, NULL, NIL);
	if (dql_at(lexer, "("))
		return parse_parenthesized(p);
	if (dql_at(lexer, "[") || dql_at(lexer, "{"))
		return parse_collection(p);
	if (dql_at(lexer, "if"))
		return parse_if(p);
	if (dql_at(lexer, "<"))
		return parse_cast(p);
	if (dql_sdl_at_prefix(lexer, "global"))
		return dql_sdl_parse_reference(p, SDL_AST_GLOBAL);
	if (dql_sdl_at_prefix(lexer, "detached"))
	{
		dql_advance(lexer);
		node = dql_parse_expr(lexer, &grammar, CAST_PRECEDENCE);
		return dql_sdl_node(p, SDL_AST_DETACHED, pos, NULL, list_make1(node));
	}

	node = dql_accept_literal(lexer, &grammar);
	if (node == NULL)
		node = dql_sdl_accept_query(p);
	return node != NULL ? node : parse_name_or_call(p);
}

static SdlTypeName *
accept_type_filter(SdlParser *p)
{
	DqlLexer *lexer = &p->lexer;
	SdlTypeName *type;

	if (!dql_at(lexer, "[") || !dql_peek_is(lexer, 1, "is") ||
		dql_peek(lexer, 2).kind != DQL_TOKEN_NAME)
		return NULL;
	dql_advance(lexer);
	dql_advance(lexer);
	type = dql_sdl_parse_type(p);
	dql_expect(lexer, "]");
	return type;
}

/* NULL unless [is T] is next. */
DqlAst *
dql_sdl_accept_narrowing(SdlParser *p, DqlAst *from)
{
	DqlPos pos = dql_here(&p->lexer);
	SdlTypeName *type = accept_type_filter(p);

	if (type == NULL)
		return NULL;
	return with_names(dql_sdl_node(p, SDL_AST_NARROWING, pos, NULL, list_make1(from)), (SdlName){0},
					  type);
}

/* From the name on.  A tuple's field may be a number, and "0.1" is then two steps. */
DqlAst *
dql_sdl_parse_step(SdlParser *p, int kind, DqlAst *from)
{
	DqlLexer *lexer = &p->lexer;
	SdlName name = {.pos = dql_here(lexer), .home = p->home};
	SdlTypeName *type = NULL;

	if (kind == DQL_AST_MEMBER && dql_at_number(lexer))
	{
		int digits = (int) strspn(lexer->source->text + name.pos.offset, "0123456789");

		name.text = dql_source_slice(lexer->source, name.pos.offset, name.pos.offset + digits);
		dql_seek(lexer, name.pos.offset + digits);
	}
	else
		name.text = dql_expect_name(lexer, "a member's name").text;
	name.end = lexer->previous_end;
	if (kind == SDL_AST_BACKLINK)
		type = accept_type_filter(p);
	return with_names(dql_sdl_node(p, kind, name.pos, name.text, list_make1(from)), name, type);
}

static DqlAst *
parse_subscript(SdlParser *p, DqlAst *from)
{
	DqlLexer *lexer = &p->lexer;
	DqlPos pos = dql_here(lexer);
	DqlAst *narrowed = dql_sdl_accept_narrowing(p, from);
	List *args = list_make1(from);

	if (narrowed != NULL)
		return narrowed;
	dql_advance(lexer);
	args = lappend(args, dql_at(lexer, ":") ? NULL : dql_sdl_parse_expr(p));
	if (dql_accept(lexer, ":"))
		args = lappend(args, dql_at(lexer, "]") ? NULL : dql_sdl_parse_expr(p));
	dql_expect(lexer, "]");
	return dql_sdl_node(p, list_length(args) == 2 ? DQL_AST_SUBSCRIPT : SDL_AST_SLICE, pos, NULL,
						args);
}

/* A hidden object is passed over by every step, so ".?>" is the same as a dot. */
static DqlAst *
parse_postfix(DqlLexer *lexer)
{
	SdlParser *p = (SdlParser *) lexer;
	DqlAst *node = parse_primary(p);

	for (;;)
	{
		if (dql_accept(lexer, ".") || dql_accept(lexer, ".?>"))
			node = dql_sdl_parse_step(p, DQL_AST_MEMBER, node);
		else if (dql_accept(lexer, "@"))
			node = dql_sdl_parse_step(p, SDL_AST_LINK_PROPERTY, node);
		else if (dql_accept(lexer, ".<"))
			node = dql_sdl_parse_step(p, SDL_AST_BACKLINK, node);
		else if (dql_at(lexer, "["))
			node = parse_subscript(p, node);
		else if (dql_at(lexer, "{"))
			node = dql_sdl_parse_shape(p, node);
		else
			return node;
	}
}

DqlAst *
dql_sdl_parse_expr(SdlParser *p)
{
	DqlAst *node = dql_parse_expr(&p->lexer, &grammar, 1);

	if (p->in_index && (dql_at(&p->lexer, "desc") || dql_at(&p->lexer, "asc")))
	{
		DqlAst *key = dql_sdl_parse_sort_key(p, node);

		return key->negated ? key : node;
	}
	return node;
}

/* What "for" ranges over, which stops short of "union". */
DqlAst *
dql_sdl_parse_operand(SdlParser *p)
{
	return dql_parse_expr(&p->lexer, &grammar, IF_PRECEDENCE);
}
