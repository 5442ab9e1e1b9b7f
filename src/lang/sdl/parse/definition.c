/*
 * definition.c
 *	  Globals, aliases, functions and extensions.
 */
#include "postgres.h"

#include "dql/lang/sdl/parse/syntax.h"
#include "dql/syntax/lists.h"

static SdlDecl *
parse_global(SdlParser *p)
{
	DqlLexer *lexer = &p->lexer;
	SdlDecl *global = dql_sdl_new_decl(p, SDL_DECL_GLOBAL);

	global->traits.required = dql_sdl_parse_flag(lexer, "required", "optional");
	global->traits.multi = dql_sdl_parse_flag(lexer, "multi", "single");
	dql_expect(lexer, "global");
	global->name = dql_sdl_parse_name(p, "a global's name");
	if (dql_accept(lexer, ":="))
		global->test = dql_sdl_parse_expr(p);
	else if (dql_accept(lexer, ":") || dql_accept(lexer, "->"))
		global->type = dql_sdl_parse_type(p);
	dql_sdl_parse_block(p, global);
	if (global->type == NULL && global->test == NULL)
		dql_syntax_error(lexer, "a type or \":=\"", NULL);
	return global;
}

static SdlDecl *
parse_alias(SdlParser *p)
{
	SdlDecl *alias = dql_sdl_new_decl(p, SDL_DECL_ALIAS);

	dql_advance(&p->lexer);
	alias->name = dql_sdl_parse_name(p, "an alias's name");
	if (dql_accept(&p->lexer, ":="))
		alias->test = dql_sdl_parse_expr(p);
	dql_sdl_parse_block(p, alias);
	if (alias->test == NULL)
		dql_syntax_error(&p->lexer, "\":=\" or \"using\"", NULL);
	return alias;
}

static bool
accept_words(DqlLexer *lexer, const char *first, const char *second)
{
	if (!dql_at(lexer, first) || !dql_peek_is(lexer, 1, second))
		return false;
	dql_advance(lexer);
	dql_advance(lexer);
	return true;
}

static SdlArgument *
parse_parameter(SdlParser *p)
{
	DqlLexer *lexer = &p->lexer;
	SdlArgument *parameter = palloc0(sizeof(SdlArgument));

	parameter->named_only = accept_words(lexer, "named", "only");
	parameter->variadic = dql_sdl_accept_modifier(lexer, "variadic");
	parameter->name = dql_expect_name(lexer, "a parameter's name");
	dql_expect(lexer, ":");
	if (accept_words(lexer, "set", "of"))
		dql_sdl_refuse(parameter->name.pos, "function", "a parameter that is a set");
	parameter->optional = dql_sdl_accept_modifier(lexer, "optional");
	parameter->type = dql_sdl_parse_type(p);
	if (dql_accept(lexer, "="))
		parameter->value = dql_sdl_parse_expr(p);
	return parameter;
}

static SdlDecl *
parse_function(SdlParser *p)
{
	DqlLexer *lexer = &p->lexer;
	SdlDecl *function = dql_sdl_new_decl(p, SDL_DECL_FUNCTION);
	List *names = NIL;

	dql_advance(lexer);
	function->name = dql_sdl_parse_name(p, "a function's name");
	dql_expect(lexer, "(");
	while (dql_sdl_next_element(p, ")", names == NIL))
	{
		SdlArgument *parameter = parse_parameter(p);

		function->arguments =
			dql_append_bounded(function->arguments, parameter, "parameters", parameter->name.pos);
		names = lappend(names, &parameter->name);
	}
	dql_check_distinct(names, "parameter");
	dql_expect(lexer, "->");
	if (accept_words(lexer, "set", "of"))
		function->traits.multi = SDL_YES;
	else
		(void) dql_sdl_accept_modifier(lexer, "optional");
	function->type = dql_sdl_parse_type(p);
	if (dql_at(lexer, "using"))
		dql_sdl_parse_using(p, &function->test);
	dql_sdl_parse_block(p, function);
	if (function->test == NULL)
		dql_syntax_error(lexer, "\"using\"", NULL);
	return function;
}

static SdlDecl *
parse_extension(SdlParser *p)
{
	SdlDecl *extension = dql_sdl_new_decl(p, SDL_DECL_EXTENSION);

	dql_advance(&p->lexer);
	dql_advance(&p->lexer);
	extension->name = dql_sdl_parse_name(p, "an extension's name");
	if (dql_accept(&p->lexer, "version"))
		(void) dql_expect_kind(&p->lexer, DQL_TOKEN_STRING, "a version");
	return extension;
}

bool
dql_sdl_at_definition(const DqlLexer *lexer)
{
	static const char *const modifiers[] = {"required", "optional", "single", "multi", NULL};
	DqlLexer next = *lexer;

	for (int i = 0; i < 2 && dql_at_any(&next, modifiers); i++)
		dql_advance(&next);
	return dql_at(&next, "global") || dql_at(lexer, "alias") || dql_at(lexer, "function") ||
		   (dql_at(lexer, "using") && dql_peek_is(lexer, 1, "extension"));
}

SdlDecl *
dql_sdl_parse_definition(SdlParser *p)
{
	if (dql_at(&p->lexer, "using"))
		return parse_extension(p);
	if (dql_at(&p->lexer, "function"))
		return parse_function(p);
	return dql_at(&p->lexer, "alias") ? parse_alias(p) : parse_global(p);
}

/* The items of a block that only a definition has; false if the next is not one. */
bool
dql_sdl_parse_definition_item(SdlParser *p, SdlDecl *decl)
{
	static const char *const volatilities[] = {"immutable", "stable", "volatile", "modifying"};
	DqlLexer *lexer = &p->lexer;
	DqlPos pos = dql_here(lexer);

	if (dql_at(lexer, "using"))
		dql_sdl_parse_using(p, &decl->test);
	else if (decl->kind == SDL_DECL_GLOBAL && accept_words(lexer, "default", ":="))
		decl->traits.default_value = dql_sdl_parse_expr(p);
	else if (decl->kind == SDL_DECL_FUNCTION && accept_words(lexer, "volatility", ":="))
	{
		const char *word = dql_sdl_parse_expr(p)->text;

		decl->volatility = SDL_VOLATILITY_UNSAID;
		for (size_t i = 0; i < lengthof(volatilities); i++)
		{
			if (word != NULL && pg_strcasecmp(word, volatilities[i]) == 0)
				decl->volatility = (SdlVolatility) (i + 1);
		}
		if (decl->volatility == SDL_VOLATILITY_UNSAID)
			dql_error(pos, "validation/option",
					  errmsg("volatility must be Immutable, Stable, Volatile or Modifying"));
	}
	else if (dql_peek_is(lexer, 1, ":="))
		dql_sdl_refuse(pos, "field", psprintf("setting \"%s\" here", lexer->token.value));
	else
		return false;
	return true;
}
