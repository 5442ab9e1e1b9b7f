/*
 * query.c
 *	  The queries and shapes that may stand in an expression.
 */
#include "postgres.h"

#include "dql/lang/sdl/parse/syntax.h"
#include "dql/syntax/lists.h"

DqlAst *
dql_sdl_parse_sort_key(SdlParser *p, DqlAst *value)
{
	DqlLexer *lexer = &p->lexer;
	DqlAst *key = dql_ast(SDL_AST_SORT_KEY, value->pos, NULL, list_make1(value));

	key->negated = !dql_accept(lexer, "asc") && dql_accept(lexer, "desc");
	key->variant = DQL_NULLS_SMALLEST;
	if (!p->in_index && dql_accept(lexer, "empty"))
	{
		key->variant = dql_at(lexer, "first") ? DQL_NULLS_FIRST : DQL_NULLS_LAST;
		if (!dql_accept(lexer, "first"))
			dql_expect(lexer, "last");
	}
	return dql_ast_finish(key, lexer);
}

static DqlAst *
accept_clause(SdlParser *p, const char *word)
{
	return dql_accept(&p->lexer, word) ? dql_sdl_parse_expr(p) : NULL;
}

/* A SELECT of the subject, with whatever clauses follow. */
static DqlAst *
parse_clauses(SdlParser *p, DqlPos pos, DqlAst *subject)
{
	DqlAst *filter = accept_clause(p, "filter");
	List *keys = NIL;
	DqlAst *offset;
	DqlAst *limit;

	if (dql_accept(&p->lexer, "order"))
	{
		dql_expect(&p->lexer, "by");
		do
			keys = dql_append_bounded(keys, dql_sdl_parse_sort_key(p, dql_sdl_parse_expr(p)),
									  "order keys", pos);
		while (dql_accept(&p->lexer, "then"));
	}
	offset = accept_clause(p, "offset");
	limit = accept_clause(p, "limit");
	return dql_sdl_node(p, SDL_AST_SELECT, pos, NULL,
						list_concat(list_make4(subject, filter, offset, limit), keys));
}

static bool
has_clauses(const DqlAst *select)
{
	return list_length(dql_ast_children(select)) > 1;
}

/* A member's name alone, or with a shape and clauses for what it leads to. */
static DqlAst *
parse_picked(SdlParser *p, DqlAst *path)
{
	DqlAst *select;

	if (dql_accept(&p->lexer, ":"))
		path = dql_sdl_parse_shape(p, path);
	select = parse_clauses(p, path->pos, path);
	return has_clauses(select) ? select : path;
}

static DqlAst *
parse_splat(SdlParser *p)
{
	DqlPos pos = dql_here(&p->lexer);
	DqlAst *splat;

	dql_advance(&p->lexer);
	splat = dql_sdl_node(p, SDL_AST_NAMED, pos, dql_accept(&p->lexer, "*") ? "**" : "*", NIL);
	splat->variant = SDL_ELEMENT_SPLAT;
	return splat;
}

/* A link property's name keeps its "@". */
static DqlAst *
parse_element(SdlParser *p)
{
	static const char *const modifiers[] = {"required", "optional", "single", "multi", NULL};
	static const char *const operations[] = {
		[SDL_ELEMENT_ASSIGN] = ":=", [SDL_ELEMENT_ADD] = "+=", [SDL_ELEMENT_REMOVE] = "-=", NULL};
	DqlLexer *lexer = &p->lexer;
	DqlAst *from = dql_ast(SDL_AST_FOCUS, dql_here(lexer), NULL, NIL);
	DqlAst *narrowed = dql_sdl_accept_narrowing(p, from);
	DqlAst *step;
	DqlAst *element;
	int operation;

	if (narrowed != NULL)
		dql_expect(lexer, ".");
	if (dql_at(lexer, "*") && narrowed == NULL)
		return parse_splat(p);
	if (dql_at(lexer, "*") || (dql_peek_is(lexer, 1, ".") && dql_peek_is(lexer, 2, "*")))
		dql_sdl_refuse(from->pos, "subquery", "a splat of another type");
	while (dql_at_any(lexer, modifiers) && dql_peek(lexer, 1).kind == DQL_TOKEN_NAME)
		dql_advance(lexer);
	step = dql_sdl_parse_step(p, dql_accept(lexer, "@") ? SDL_AST_LINK_PROPERTY : DQL_AST_MEMBER,
							  narrowed != NULL ? narrowed : from);

	operation = dql_which(lexer, operations);
	if (operation >= 0)
		dql_advance(lexer);
	element = dql_ast(SDL_AST_NAMED, step->pos,
					  step->kind == DQL_AST_MEMBER ? step->text : psprintf("@%s", step->text),
					  list_make1(operation >= 0 ? dql_sdl_parse_expr(p) : parse_picked(p, step)));
	element->variant = operation >= 0 ? operation : SDL_ELEMENT_PICK;
	return element;
}

/* subject is NULL in an update. */
DqlAst *
dql_sdl_parse_shape(SdlParser *p, DqlAst *subject)
{
	DqlPos pos = dql_here(&p->lexer);
	List *args = list_make1(subject);
	List *names = NIL;

	dql_descend(&p->lexer);
	dql_expect(&p->lexer, "{");
	while (dql_sdl_next_element(p, "}", names == NIL))
	{
		DqlAst *element = parse_element(p);

		args = dql_append_bounded(args, element, "elements of a shape", element->pos);
		names = lappend(names, dql_copy_name(dql_ast_name(element)));
	}
	dql_check_distinct(names, "element");
	dql_ascend(&p->lexer);
	return dql_sdl_node(p, SDL_AST_SHAPE, pos, NULL, args);
}

/* With no clauses it is its subject, so that it has the same identity. */
static DqlAst *
parse_select(SdlParser *p, DqlPos pos)
{
	DqlAst *subject = dql_sdl_parse_named(p);
	const char *alias = subject->kind == SDL_AST_NAMED ? subject->text : NULL;
	DqlAst *select;

	if (alias != NULL)
		subject = linitial(subject->args);
	select = parse_clauses(p, pos, subject);
	select->text = alias;
	if (has_clauses(select))
		return select;
	subject->start = pos.offset;
	return subject;
}

static DqlAst *
parse_with(SdlParser *p, DqlPos pos)
{
	DqlLexer *lexer = &p->lexer;
	SdlHome outer = p->home;
	List *bindings = NIL;
	DqlAst *body;

	do
	{
		if (dql_peek_is(lexer, 1, "as"))
			dql_sdl_refuse(dql_here(lexer), "subquery", "an alias for a module");
		if (dql_peek_is(lexer, 1, ":="))
			bindings = dql_append_bounded(bindings, dql_sdl_parse_named(p), "bindings", pos);
		else if (dql_accept(lexer, "module"))
		{
			SdlName module = dql_sdl_parse_name(p, "a module's name");

			p->home = (SdlHome){dql_sdl_join_module(module.module, module.text)};
		}
		else
			break;
	} while (dql_accept(lexer, ","));

	dql_descend(lexer);
	body = dql_sdl_accept_query(p);
	dql_ascend(lexer);
	if (body == NULL)
		dql_syntax_error(lexer, "a binding or a query", NULL);
	p->home = outer;
	return dql_sdl_node(p, SDL_AST_WITH, pos, NULL, lcons(body, bindings));
}

static DqlAst *
parse_for(SdlParser *p, DqlPos pos)
{
	DqlLexer *lexer = &p->lexer;
	DqlName variable;
	DqlAst *set;

	if (dql_at(lexer, "optional") && !dql_peek_is(lexer, 1, "in"))
		dql_sdl_refuse(pos, "subquery", "\"for optional\"");
	variable = dql_expect_name(lexer, "a name");
	dql_expect(lexer, "in");
	set = dql_sdl_parse_operand(p);
	(void) dql_accept(lexer, "union");
	return dql_sdl_node(p, SDL_AST_FOR, pos, variable.text, list_make2(set, dql_sdl_parse_expr(p)));
}

static DqlAst *
parse_insert(SdlParser *p, DqlPos pos)
{
	DqlLexer *lexer = &p->lexer;
	DqlAst *type = dql_sdl_parse_reference(p, DQL_AST_NAME);
	DqlAst *shape = dql_at(lexer, "{") ? dql_sdl_parse_shape(p, type)
									   : dql_ast(SDL_AST_SHAPE, pos, NULL, list_make1(type));
	DqlAst *insert = dql_ast(SDL_AST_INSERT, pos, NULL, list_make3(shape, NULL, NULL));

	insert->variant = dql_accept(lexer, "unless");
	if (insert->variant)
	{
		dql_expect(lexer, "conflict");
		lsecond(insert->args) = accept_clause(p, "on");
		if (lsecond(insert->args) != NULL)
			lthird(insert->args) = accept_clause(p, "else");
	}
	return dql_ast_finish(insert, lexer);
}

static DqlAst *
parse_update(SdlParser *p, DqlPos pos)
{
	DqlAst *select = parse_clauses(p, pos, dql_sdl_parse_expr(p));

	dql_expect(&p->lexer, "set");
	return dql_sdl_node(p, SDL_AST_UPDATE, pos, NULL,
						list_make2(select, dql_sdl_parse_shape(p, NULL)));
}

static DqlAst *
parse_delete(SdlParser *p, DqlPos pos)
{
	return dql_sdl_node(p, SDL_AST_DELETE, pos, NULL,
						list_make1(parse_clauses(p, pos, dql_sdl_parse_expr(p))));
}

/* Anything but the end of an operand may follow "select", as in "select -1" and "select not". */
static bool
at_select(const DqlLexer *lexer)
{
	static const char *const openings[] = {"not", "if", "-", "+", "<", "[", "@", ".", NULL};
	DqlLexer next = *lexer;

	return dql_sdl_at_prefix(lexer, "select") ||
		   (dql_accept(&next, "select") && dql_at_any(&next, openings));
}

/* NULL if no query is next. */
DqlAst *
dql_sdl_accept_query(SdlParser *p)
{
	static const struct
	{
		const char *word;
		DqlAst *(*parse)(SdlParser *p, DqlPos pos); /* NULL if it is refused */
	} queries[] = {{"select", parse_select},
				   {"with", parse_with},
				   {"for", parse_for},
				   {"insert", parse_insert},
				   {"update", parse_update},
				   {"delete", parse_delete},
				   {"group"},
				   {"introspect"}};
	DqlLexer *lexer = &p->lexer;
	DqlPos pos = dql_here(lexer);

	for (size_t i = 0; i < lengthof(queries); i++)
	{
		if (!(i == 0 ? at_select(lexer) : dql_sdl_at_prefix(lexer, queries[i].word)))
			continue;
		if (queries[i].parse == NULL)
			dql_sdl_refuse(pos, "subquery", psprintf("\"%s\"", queries[i].word));
		dql_advance(lexer);
		return queries[i].parse(p, pos);
	}
	return NULL;
}
