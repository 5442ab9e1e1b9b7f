/*
 * statement.c
 *	  The statements of sdl.
 */
#include "postgres.h"

#include "dql/lang/sdl/parse/syntax.h"
#include "dql/syntax/names.h"

/* The declarations of Gel that are recognized only to be refused. */
static const struct
{
	const char *word;
	const char *second; /* or NULL */
	const char *limitation;
	const char *what;
} refusals[] = {
	{"permission", NULL, "permission", "a permission"},
	{"extension", NULL, "extension", "an extension package"},
	{"abstract", "index", "index_kind", "an abstract index"},
	{"create", NULL, "ddl", "\"create\""},
};

static List *parse_decl(SdlParser *p, List *decls);

/* The row of refusals that the next words fit, or -1. */
static int
find_refusal(DqlLexer lexer)
{
	for (int i = 0; i < (int) lengthof(refusals); i++)
	{
		if (dql_at(&lexer, refusals[i].word) &&
			(refusals[i].second == NULL || dql_peek_is(&lexer, 1, refusals[i].second)))
			return i;
	}
	return -1;
}

static bool
at_change(const DqlLexer *lexer)
{
	return dql_at(lexer, "alter") || dql_at(lexer, "drop");
}

bool
dql_sdl_claims(const DqlSource *source, int offset)
{
	static const char *const openings[] = {"module", "abstract",   "scalar",	"type",
										   "using",	 "constraint", "delegated", NULL};
	DqlLexer lexer = dql_sdl_parser(source, offset, (SdlHome){0}).lexer;

	return lexer.token.start == offset &&
		   (dql_at_any(&lexer, openings) || at_change(&lexer) || dql_sdl_at_definition(&lexer) ||
			find_refusal(lexer) >= 0) &&
		   dql_peek(&lexer, 1).kind == DQL_TOKEN_NAME;
}

static List *
parse_module(SdlParser *p, List *decls)
{
	SdlDecl *module = dql_sdl_new_decl(p, SDL_DECL_MODULE);
	SdlHome outer = p->home;
	SdlName name;

	dql_descend(&p->lexer);
	dql_advance(&p->lexer);
	name = dql_sdl_parse_name(p, "a module's name");
	name.module = dql_sdl_join_module(name.module ? name.module : outer.module, name.text);
	dql_check_name_length(name.module, name.pos);
	module->name = name;
	decls = lappend(decls, module);

	p->home.module = name.module;
	dql_expect(&p->lexer, "{");
	while (!dql_accept(&p->lexer, "}"))
		decls = parse_decl(p, decls);
	p->home = outer;
	dql_ascend(&p->lexer);
	return decls;
}

static void
parse_enum(SdlParser *p, SdlDecl *scalar)
{
	DqlLexer *lexer = &p->lexer;

	dql_advance(lexer);
	dql_advance(lexer);
	while (scalar->labels == NIL || dql_sdl_next_element(p, ">", false))
	{
		DqlName *label = palloc(sizeof(DqlName));

		if (lexer->token.kind != DQL_TOKEN_NAME && lexer->token.kind != DQL_TOKEN_STRING)
			dql_syntax_error(lexer, "a label", NULL);
		label->pos = dql_here(lexer);
		label->text = dql_advance(lexer).value;
		dql_check_name_length(label->text, label->pos);
		scalar->labels = lappend(scalar->labels, label);
	}
}

static void
parse_scalar(SdlParser *p, SdlDecl *scalar)
{
	DqlLexer *lexer = &p->lexer;

	scalar->kind = SDL_DECL_SCALAR;
	dql_expect(lexer, "type");
	scalar->name = dql_sdl_parse_name(p, "a type's name");
	dql_expect(lexer, "extending");
	if (dql_at(lexer, "enum") && dql_peek_is(lexer, 1, "<"))
		parse_enum(p, scalar);
	else
		scalar->type = dql_sdl_parse_type(p);
}

/* What can only be abstract at the top level. */
static void
parse_abstract(SdlParser *p, SdlDecl *decl)
{
	DqlLexer *lexer = &p->lexer;

	if (dql_accept(lexer, "constraint"))
	{
		decl->kind = SDL_DECL_CONSTRAINT;
		dql_sdl_parse_use(p, decl);
		dql_sdl_parse_bases(p, decl);
	}
	else if (dql_at(lexer, "link") || dql_at(lexer, "property"))
	{
		decl->kind = dql_at(lexer, "link") ? SDL_DECL_LINK : SDL_DECL_PROPERTY;
		dql_advance(lexer);
		decl->name = dql_sdl_parse_name(p, "a name");
		dql_sdl_parse_bases(p, decl);
	}
	else
	{
		decl->kind = SDL_DECL_ANNOTATION;
		decl->inheritable = dql_accept(lexer, "inheritable");
		if (!dql_accept(lexer, "annotation"))
			dql_syntax_error(lexer, "type, scalar type, constraint, link, property or annotation",
							 NULL);
		decl->name = dql_sdl_parse_name(p, "an annotation's name");
	}
}

static SdlDecl *
parse_item(SdlParser *p)
{
	DqlLexer *lexer = &p->lexer;
	SdlDecl *decl = dql_sdl_new_decl(p, SDL_DECL_OBJECT);

	decl->abstract = dql_accept(lexer, "abstract");
	if (dql_at(lexer, "delegated") && (decl->abstract || dql_peek_is(lexer, 1, "abstract")))
		dql_error(decl->pos, "validation/constraint",
				  errmsg("\"delegated\" is allowed only on a concrete constraint"));

	if (dql_accept(lexer, "scalar"))
		parse_scalar(p, decl);
	else if (dql_accept(lexer, "type"))
	{
		decl->name = dql_sdl_parse_name(p, "a type's name");
		dql_sdl_parse_bases(p, decl);
	}
	else if (decl->abstract)
		parse_abstract(p, decl);
	else if (dql_at(lexer, "constraint") || dql_at(lexer, "delegated"))
		dql_error(decl->pos, "validation/constraint",
				  errmsg("a concrete constraint must stand on a type, a property or a link"),
				  errhint("To define a new constraint, write \"abstract constraint\"."));
	else
		dql_syntax_error(lexer, "a declaration", NULL);
	dql_sdl_parse_block(p, decl);
	return decl;
}

/* Appends one declaration, or all those of a module. */
static List *
parse_decl(SdlParser *p, List *decls)
{
	DqlLexer *lexer = &p->lexer;
	int refusal = find_refusal(*lexer);

	if (refusal >= 0)
		dql_sdl_refuse(dql_here(lexer), refusals[refusal].limitation, refusals[refusal].what);
	if (at_change(lexer))
		dql_sdl_refuse(dql_here(lexer), "ddl", psprintf("\"%s\" in a module", lexer->token.value));

	if (dql_at(lexer, "module"))
		decls = parse_module(p, decls);
	else if (dql_sdl_at_definition(lexer))
	{
		SdlDecl *definition = dql_sdl_parse_definition(p);

		definition->end = lexer->previous_end;
		decls = lappend(decls, definition);
	}
	else if (dql_accept(lexer, "using"))
	{
		SdlDecl *future = dql_sdl_new_decl(p, SDL_DECL_FUTURE);

		dql_expect(lexer, "future");
		future->name = dql_sdl_parse_name(p, "a name");
		decls = lappend(decls, future);
	}
	else
		decls = lappend(decls, parse_item(p));
	dql_sdl_end_item(p);
	return decls;
}

static void
refuse_ddl(const SdlParser *p, DqlPos pos)
{
	if (p->lexer.token.kind != DQL_TOKEN_NAME)
		dql_syntax_error(&p->lexer, "\"drop constraint\"", NULL);
	dql_error(pos, "limitation/ddl", errmsg("only constraints can be altered or dropped"),
			  errhint("Add to a type by declaring it again; drop types and members in SQL."));
}

static void parse_drops(SdlParser *p, SdlStatement *statement, const List *path);

static void
parse_drop(SdlParser *p, SdlStatement *statement, const List *path)
{
	DqlLexer *lexer = &p->lexer;
	DqlPos pos = dql_here(lexer);

	if (dql_at(lexer, "drop") && dql_peek_is(lexer, 1, "constraint"))
	{
		SdlDrop *drop = palloc(sizeof(SdlDrop));

		drop->path = list_copy(path);
		drop->constraint = dql_sdl_new_decl(p, SDL_DECL_CONSTRAINT);
		dql_advance(lexer);
		dql_advance(lexer);
		dql_sdl_parse_use(p, drop->constraint);
		statement->drops = lappend(statement->drops, drop);
	}
	else if (dql_at(lexer, "alter") &&
			 (dql_peek_is(lexer, 1, "property") || dql_peek_is(lexer, 1, "link")))
	{
		DqlName *member;

		dql_advance(lexer);
		dql_advance(lexer);
		member = dql_copy_name(dql_expect_name(lexer, "a member's name"));
		parse_drops(p, statement, lappend(list_copy(path), member));
	}
	else
		refuse_ddl(p, pos);
}

static void
parse_drops(SdlParser *p, SdlStatement *statement, const List *path)
{
	dql_descend(&p->lexer);
	if (!dql_accept(&p->lexer, "{"))
		parse_drop(p, statement, path);
	else
	{
		while (!dql_accept(&p->lexer, "}"))
		{
			parse_drop(p, statement, path);
			dql_sdl_end_item(p);
		}
	}
	dql_ascend(&p->lexer);
}

static void
parse_change(SdlParser *p, SdlStatement *statement)
{
	DqlLexer *lexer = &p->lexer;
	DqlPos pos = dql_here(lexer);

	if (dql_accept(lexer, "drop"))
	{
		if (!dql_accept(lexer, "abstract") || !dql_accept(lexer, "constraint"))
			refuse_ddl(p, pos);
		statement->kind = SDL_STATEMENT_DROP_ABSTRACT;
		statement->name = dql_sdl_parse_name(p, "a constraint's name");
	}
	else
	{
		dql_advance(lexer);
		statement->kind =
			dql_accept(lexer, "scalar") ? SDL_STATEMENT_ALTER_SCALAR : SDL_STATEMENT_ALTER_OBJECT;
		if (!dql_accept(lexer, "type"))
			refuse_ddl(p, pos);
		statement->name = dql_sdl_parse_name(p, "a type's name");
		parse_drops(p, statement, NIL);
	}
	dql_sdl_end_item(p);
}

/* Between declarations stand the comments of any notation; moves past them if one follows. */
static bool
unit_continues(SdlParser *p)
{
	const DqlSource *source = p->lexer.source;
	int offset = dql_skip_trivia(source, p->lexer.previous_end);
	DqlLexer next = dql_sdl_parser(source, offset, p->home).lexer;

	if (!dql_sdl_claims(source, offset) || at_change(&next))
		return false;
	p->lexer = next;
	return true;
}

SdlStatement *
dql_sdl_parse_statement(SdlParser *p)
{
	SdlStatement *statement = palloc0(sizeof(SdlStatement));

	if (at_change(&p->lexer))
	{
		parse_change(p, statement);
		return statement;
	}
	statement->kind = SDL_STATEMENT_UNIT;
	do
		statement->decls = parse_decl(p, statement->decls);
	while (unit_continues(p));
	return statement;
}

List *
dql_sdl_parse_text(const char *text, SdlHome home)
{
	SdlParser parser = dql_sdl_parser(dql_source(text, (int) strlen(text)), 0, home);
	List *decls = NIL;

	while (parser.lexer.token.kind != DQL_TOKEN_END)
		decls = parse_decl(&parser, decls);
	return decls;
}
