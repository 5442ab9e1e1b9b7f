/*
 * behavior.c
 *	  Access policies, triggers and rewrites.
 */
#include "postgres.h"

#include "dql/lang/sdl/parse/syntax.h"

static int
parse_action(DqlLexer *lexer, SdlDeclKind kind)
{
	if (dql_accept(lexer, "insert"))
		return SDL_ON_INSERT;
	if (dql_accept(lexer, "update"))
	{
		if (kind == SDL_DECL_POLICY && dql_accept(lexer, "read"))
			return SDL_ON_UPDATE_READ;
		if (kind == SDL_DECL_POLICY && dql_accept(lexer, "write"))
			return SDL_ON_UPDATE_WRITE;
		return SDL_ON_UPDATE;
	}
	if (kind != SDL_DECL_REWRITE && dql_accept(lexer, "delete"))
		return SDL_ON_DELETE;
	if (kind == SDL_DECL_POLICY && dql_accept(lexer, "select"))
		return SDL_ON_SELECT;
	if (kind == SDL_DECL_POLICY && dql_accept(lexer, "all"))
		return SDL_ON_SELECT | SDL_ON_INSERT | SDL_ON_UPDATE | SDL_ON_DELETE;
	dql_syntax_error(lexer,
					 kind == SDL_DECL_POLICY	? "all, select, insert, update or delete"
					 : kind == SDL_DECL_TRIGGER ? "insert, update or delete"
												: "insert or update",
					 NULL);
}

static void
parse_actions(SdlParser *p, SdlDecl *decl)
{
	do
		decl->actions |= parse_action(&p->lexer, decl->kind);
	while (dql_accept(&p->lexer, ","));
}

SdlDecl *
dql_sdl_parse_policy(SdlParser *p)
{
	DqlLexer *lexer = &p->lexer;
	SdlDecl *policy = dql_sdl_new_decl(p, SDL_DECL_POLICY);

	dql_expect(lexer, "access");
	dql_expect(lexer, "policy");
	policy->name = dql_sdl_parse_name(p, "a policy's name");
	policy->on = dql_sdl_parse_clause(p, "when");
	policy->denies = dql_accept(lexer, "deny");
	if (!policy->denies && !dql_accept(lexer, "allow"))
		dql_syntax_error(lexer, "allow or deny", NULL);
	parse_actions(p, policy);
	policy->test = dql_sdl_parse_clause(p, "using");
	dql_sdl_parse_block(p, policy);
	return policy;
}

SdlDecl *
dql_sdl_parse_trigger(SdlParser *p)
{
	DqlLexer *lexer = &p->lexer;
	SdlDecl *trigger = dql_sdl_new_decl(p, SDL_DECL_TRIGGER);

	dql_expect(lexer, "trigger");
	trigger->name = dql_sdl_parse_name(p, "a trigger's name");
	dql_expect(lexer, "after");
	if (dql_at(lexer, "commit"))
		dql_sdl_refuse(dql_here(lexer), "trigger", "a trigger after commit");
	parse_actions(p, trigger);
	dql_expect(lexer, "for");
	trigger->for_all = dql_accept(lexer, "all");
	if (!trigger->for_all && !dql_accept(lexer, "each"))
		dql_syntax_error(lexer, "each or all", NULL);
	trigger->on = dql_sdl_parse_clause(p, "when");
	if (!dql_at(lexer, "do"))
		dql_syntax_error(lexer, "\"do\"", NULL);
	trigger->test = dql_sdl_parse_clause(p, "do");
	dql_sdl_parse_block(p, trigger);
	return trigger;
}

void
dql_sdl_parse_rewrite(SdlParser *p, SdlTraits *traits)
{
	SdlDecl *rewrite = dql_sdl_new_decl(p, SDL_DECL_REWRITE);
	DqlAst *value;

	dql_expect(&p->lexer, "rewrite");
	parse_actions(p, rewrite);
	if (!dql_at(&p->lexer, "using"))
		dql_syntax_error(&p->lexer, "\"using\"", NULL);
	value = dql_sdl_parse_clause(p, "using");
	dql_sdl_parse_block(p, rewrite);

	if (((rewrite->actions & SDL_ON_INSERT) && traits->on_insert != NULL) ||
		((rewrite->actions & SDL_ON_UPDATE) && traits->on_update != NULL))
		dql_error(rewrite->pos, "validation/duplicate", errmsg("\"rewrite\" is given twice"));
	if (rewrite->actions & SDL_ON_INSERT)
		traits->on_insert = value;
	if (rewrite->actions & SDL_ON_UPDATE)
		traits->on_update = value;
}
