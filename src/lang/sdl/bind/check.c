/*
 * check.c
 *	  What can be checked of an abstract item's expression, whose types are not yet known.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/lang/sdl/bind/definition.h"

static void
check_name(const SdlScope *scope, const DqlAst *name)
{
	const SdlType *type;

	if (dql_sdl_is_local(scope, name) || dql_sdl_definition_of(scope->unit, name) != NULL)
		return;
	type = dql_sdl_find_type(scope->unit, dql_sdl_name_of(name));
	if (type == NULL || type->scalar)
		dql_sdl_refuse_name(scope, name);
	dql_sdl_require_query(scope, name);
}

/* Its names, and its immutability.  A query has names of its own, and waits for a use. */
void
dql_sdl_check_names(const SdlScope *scope, const DqlAst *node)
{
	List *args = dql_ast_children(node);
	ListCell *lc;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (node->kind == SDL_AST_WITH ||
		(node->kind == DQL_AST_MEMBER && dql_sdl_enum_value(scope->unit, node) != NULL))
		return;
	if (node->kind >= SDL_AST_SELECT || node->kind == SDL_AST_SET_OPERATION ||
		(node->kind == SDL_AST_SET && list_length(args) > 1))
	{
		dql_sdl_require_query(scope, node);
		return;
	}

	if (node->kind == DQL_AST_NAME)
		check_name(scope, node);
	else if (node->kind == DQL_AST_CALL && dql_sdl_definition_of(scope->unit, node) == NULL)
		dql_sdl_check_call(scope, node);
	else if (node->kind == SDL_AST_CAST)
		(void) dql_sdl_resolve_type(scope->unit, dql_sdl_type_in(node));
	else if (node->kind == SDL_AST_GLOBAL && scope->place <= SDL_IN_ARGUMENT)
		dql_sdl_refuse_mutable(node, node->pos);
	else if (dql_sdl_is_subject(node))
	{
		SdlScope placed = {scope->unit, scope->place, dql_sdl_scalar_value(dql_null(TEXTOID))};

		(void) dql_sdl_lower(&placed, node);
	}
	else if (node->kind == DQL_AST_IN && dql_ast_arg(node, 1)->kind == SDL_AST_SET)
		args = lcons(linitial(args), list_copy(dql_ast_arg(node, 1)->args));
	foreach(lc, args)
		dql_sdl_check_names(scope, lfirst(lc));
}
