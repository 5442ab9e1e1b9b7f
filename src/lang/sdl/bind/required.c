/*
 * required.c
 *	  Proving that a computed always has a value, since a view can have no NOT NULL.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/lang/sdl/bind/lower.h"

typedef struct Proof
{
	SdlUnit *unit;
	SdlType *source;
} Proof;

static bool has_value(const Proof *proof, const DqlAst *node);

static bool
is_required(const SdlType *type, const SdlSlot *slot)
{
	const DqlProperty *column =
		slot->form == SDL_FORM_COLUMN || slot->form == SDL_FORM_GENERATED
			? dql_property_named(dql_table_open(type->table->oid), slot->column)
			: NULL;

	return slot->traits.required == SDL_YES || (column != NULL && column->not_null);
}

/* The member that a path ends in, if every step of it is required; else NULL. */
static const SdlSlot *
required_member(const Proof *proof, const DqlAst *step)
{
	const DqlAst *from = linitial(step->args);
	DqlName name = {step->text, step->pos};
	const SdlSlot *link = NULL;
	SdlType *type = proof->source;
	SdlSlot *slot;

	check_stack_depth();
	if (!dql_sdl_is_own_member(step))
	{
		link = from->kind == DQL_AST_MEMBER ? required_member(proof, from) : NULL;
		if (link == NULL || link->target == NULL)
			return NULL;
		type = link->target;
	}
	slot = dql_sdl_get_slot(proof->unit, type, name);
	dql_sdl_settle(proof->unit, slot);
	return is_required(type, slot) ? slot : NULL;
}

static bool
link_property_has_value(const Proof *proof, const DqlAst *step)
{
	const DqlAst *from = linitial(step->args);
	const SdlSlot *link = from->kind == DQL_AST_MEMBER ? required_member(proof, from) : NULL;

	return link != NULL &&
		   (strcmp(step->text, SDL_SOURCE) == 0 || strcmp(step->text, SDL_TARGET) == 0 ||
			dql_sdl_get_link_property(link, (DqlName){step->text, step->pos})->traits.required ==
				SDL_YES);
}

static bool
all_have_values(const Proof *proof, const List *exprs)
{
	const ListCell *lc;

	foreach(lc, exprs)
	{
		if (lfirst(lc) != NULL && !has_value(proof, lfirst(lc)))
			return false;
	}
	return true;
}

static bool
call_has_value(const Proof *proof, const DqlAst *call)
{
	const DqlBuiltin *function = dql_sdl_std_function(dql_sdl_name_of(call));

	if (function == NULL || (function->flags & (DQL_BUILTIN_PARTIAL | DQL_BUILTIN_SET)))
		return false;
	return (function->flags & DQL_BUILTIN_TOTAL) || all_have_values(proof, call->args);
}

static bool
any_has_value(const Proof *proof, const List *exprs)
{
	const ListCell *lc;

	foreach(lc, exprs)
	{
		if (has_value(proof, lfirst(lc)))
			return true;
	}
	return false;
}

static bool
has_value(const Proof *proof, const DqlAst *node)
{
	check_stack_depth();
	switch (node->kind)
	{
		case DQL_AST_MEMBER:
			return dql_sdl_enum_value(proof->unit, node) != NULL ||
				   required_member(proof, node) != NULL;
		case SDL_AST_LINK_PROPERTY:
			return link_property_has_value(proof, node);
		case SDL_AST_EXISTS:
			return true;
		case DQL_AST_OPERATOR:
			if (strcmp(node->text, "??") == 0)
				return any_has_value(proof, node->args);
			return node->written[0] == '?' || all_have_values(proof, node->args);
		case DQL_AST_IN:
			return has_value(proof, linitial(node->args)) &&
				   (dql_ast_arg(node, 1)->kind == SDL_AST_SET ||
					has_value(proof, lsecond(node->args)));
		case DQL_AST_CALL:
			return call_has_value(proof, node);
		case SDL_AST_SET:
		case SDL_AST_SET_OPERATION:
			return (node->kind == SDL_AST_SET || strcmp(node->text, "union") == 0) &&
				   any_has_value(proof, node->args);
		case SDL_AST_SHAPE:
		case SDL_AST_WITH:
			return has_value(proof, linitial(node->args));
		case DQL_AST_NAME:
		case SDL_AST_GLOBAL:
		case SDL_AST_BACKLINK:
		case SDL_AST_NARROWING:
		case SDL_AST_SELECT:
		case SDL_AST_FOR:
			return false;
		default:
			return all_have_values(proof, node->args);
	}
}

/* For a required computed whose view exists. */
void
dql_sdl_check_required(SdlUnit *unit, const SdlSlot *slot)
{
	if (!has_value(&(Proof){unit, slot->owner}, slot->traits.computed))
		dql_error(slot->name.pos, "validation/type",
				  errmsg("required computed \"%s\" can be empty", slot->name.text),
				  errhint("Make the members that it reads required, or give it a value with ??."));
}
