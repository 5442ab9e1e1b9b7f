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

static bool has_value(const Proof *proof, const SdlExpr *expr);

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
required_member(const Proof *proof, const SdlExpr *step)
{
	const SdlExpr *from = linitial(step->args);
	DqlName name = {step->text, step->pos};
	const SdlSlot *link = NULL;
	SdlType *type = proof->source;
	SdlSlot *slot;

	check_stack_depth();
	if (!dql_sdl_is_own_member(step))
	{
		link = from->kind == SDL_EXPR_MEMBER ? required_member(proof, from) : NULL;
		if (link == NULL || link->target == NULL)
			return NULL;
		type = link->target;
	}
	slot = dql_sdl_get_slot(proof->unit, type, name);
	dql_sdl_settle(proof->unit, slot);
	return is_required(type, slot) ? slot : NULL;
}

static bool
link_property_has_value(const Proof *proof, const SdlExpr *step)
{
	const SdlExpr *from = linitial(step->args);
	const SdlSlot *link = from->kind == SDL_EXPR_MEMBER ? required_member(proof, from) : NULL;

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
operator_has_value(const Proof *proof, const SdlExpr *expr)
{
	const SdlExpr *right = llast(expr->args);

	switch (expr->variant)
	{
		case SDL_OP_EXISTS:
		case SDL_OP_SAME:
		case SDL_OP_NOT_SAME:
			return true;
		case SDL_OP_COALESCE:
			return has_value(proof, linitial(expr->args)) || has_value(proof, right);
		case SDL_OP_IN:
		case SDL_OP_NOT_IN:
			return has_value(proof, linitial(expr->args)) &&
				   (right->kind == SDL_EXPR_SET || has_value(proof, right));
		default:
			return all_have_values(proof, expr->args);
	}
}

static bool
has_value(const Proof *proof, const SdlExpr *expr)
{
	check_stack_depth();
	switch (expr->kind)
	{
		case SDL_EXPR_MEMBER:
			return dql_sdl_enum_value(proof->unit, expr) != NULL ||
				   required_member(proof, expr) != NULL;
		case SDL_EXPR_LINK_PROPERTY:
			return link_property_has_value(proof, expr);
		case SDL_EXPR_BACKLINK:
		case SDL_EXPR_SET:
			return false;
		case SDL_EXPR_OPERATOR:
			return operator_has_value(proof, expr);
		case SDL_EXPR_CALL:
			return dql_sdl_call_yield(expr) == SDL_YIELDS_ALWAYS ||
				   (dql_sdl_call_yield(expr) == SDL_YIELDS_IF_GIVEN &&
					all_have_values(proof, expr->args));
		default:
			return all_have_values(proof, expr->args);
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
