/*
 * follow.c
 *	  Restating a stored declaration for what SQL does to its table.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/lang/sdl/bind/declare.h"
#include "dql/lang/sdl/bind/definition.h"
#include "dql/runtime/follow.h"
#include "dql/syntax/names.h"

/* All that a type's parts can be filed under, in an order that no renaming changes. */
static List *
part_keys(SdlUnit *unit, const SdlType *type)
{
	static const char *const purposes[] = {"", SDL_KEY_READONLY, SDL_KEY_DELETE_TARGET};
	List *keys = NIL;
	ListCell *lc;

	foreach(lc, type->applied_rules)
		keys = lappend(keys, pstrdup(dql_sdl_applied_key(unit, type, lfirst(lc))));
	foreach(lc, type->slots)
	{
		for (size_t i = 0; i < lengthof(purposes); i++)
			keys = lappend(keys, psprintf("%s%s", purposes[i], dql_sdl_slot_path(lfirst(lc))));
	}
	return keys;
}

/* old_keys is what part_keys gave before the type was changed. */
static void
refile_parts(SdlUnit *unit, SdlType *type, const List *old_keys)
{
	List *keys = part_keys(unit, type);
	ListCell *lc;

	foreach(lc, type->parts)
	{
		DqlPart *part = lfirst(lc);
		int i = 0;

		CHECK_FOR_INTERRUPTS();
		while (i < list_length(keys) && strcmp(part->key, list_nth(old_keys, i)) != 0)
			i++;
		if (i < list_length(keys) && strcmp(part->key, SDL_KEY_ABSTRACT) != 0)
			part->key = list_nth(keys, i);
	}
}

static void
store_again(SdlUnit *unit, const SdlType *type)
{
	dql_store_holder(&(DqlHolderSpec){.schema = type->holder->schema,
									  .kind = type->holder->kind,
									  .name = type->item.name,
									  .subject = type->oid,
									  .source = dql_sdl_print_type(unit, type),
									  .parts = type->parts});
}

static bool
is_of_trigger_row(const DqlAst *step)
{
	const DqlAst *row = step->kind == DQL_AST_MEMBER ? linitial(step->args) : NULL;

	return row != NULL && row->kind == DQL_AST_NAME &&
		   (strcmp(row->text, "__new__") == 0 || strcmp(row->text, "__old__") == 0 ||
			strcmp(row->text, "__specified__") == 0);
}

static bool
has_own_subject(const DqlAst *node)
{
	return node->kind == SDL_AST_SELECT || node->kind == SDL_AST_SHAPE ||
		   node->kind == SDL_AST_UPDATE || node->kind == SDL_AST_INSERT;
}

/* A step may spell its member otherwise, unless that is exactly the name of another. */
static void
rename_steps(const SdlType *type, DqlAst *expr, const char *old, const char *new, bool own)
{
	ListCell *lc;

	if (expr == NULL)
		return;
	check_stack_depth();
	if (((own && dql_sdl_is_own_member(expr)) || is_of_trigger_row(expr)) &&
		(strcmp(expr->text, old) == 0 || (dql_name_match(expr->text, old) != DQL_MATCH_NONE &&
										  dql_sdl_slot_named(type->slots, expr->text) == NULL)))
		expr->text = new;

	/* In the clauses of a query, or a shape, a leading dot means another object. */
	foreach(lc, expr->args)
		rename_steps(type, lfirst(lc), old, new,
					 own && (foreach_current_index(lc) == 0 || !has_own_subject(expr)));
}

static void
rename_in(SdlType *type, const char *old, const char *new)
{
	SdlSlot *slot = dql_sdl_slot_named(type->slots, old);
	List *exprs = NIL;
	ListCell *lc;

	foreach(lc, type->item.rules)
		exprs =
			lappend(lappend(exprs, ((SdlRule *) lfirst(lc))->on), ((SdlRule *) lfirst(lc))->except);
	foreach(lc, type->item.members)
	{
		const SdlTraits *traits = &((SdlItem *) lfirst(lc))->traits;

		exprs = list_concat(exprs, list_make4(traits->computed, traits->default_value,
											  traits->on_insert, traits->on_update));
	}
	foreach(lc, type->item.behaviors)
		exprs = list_concat(exprs, dql_sdl_decl_exprs(lfirst(lc)));
	foreach(lc, exprs)
		rename_steps(type, lfirst(lc), old, new, true);
	if (slot != NULL)
		slot->name.text = new;
	if (slot != NULL && slot->own != NULL)
		slot->own->name.text = new;
}

/* The declared property or link that a column holds; NULL if none. */
static const SdlSlot *
slot_in(const SdlType *type, const char *column)
{
	ListCell *lc;

	foreach(lc, type->slots)
	{
		const SdlSlot *slot = lfirst(lc);

		if ((slot->form == SDL_FORM_COLUMN || slot->form == SDL_FORM_GENERATED) &&
			strcmp(slot->column, column) == 0)
			return slot;
	}
	return NULL;
}

/* The name of the member that would have this column; NULL if sdl has none for it. */
static const char *
member_for(const char *column, bool is_link)
{
	int stem = (int) strlen(column) - (int) strlen(SDL_LINK_SUFFIX);

	if (strchr(column, '`') != NULL)
		return NULL;
	return is_link && stem > 0 && strcmp(column + stem, SDL_LINK_SUFFIX) == 0
			   ? pnstrdup(column, stem)
			   : column;
}

/* In the type and its subtypes.  A member that cannot follow its column is forgotten. */
static void
rename_member(SdlUnit *unit, SdlType *type, const char *column, const char *new_column)
{
	const SdlSlot *slot = slot_in(type, column);
	const char *old = slot ? slot->name.text : column;
	const char *new = member_for(new_column, slot != NULL && slot->target != NULL);
	List *family = dql_sdl_family(unit, type);
	List *keys = NIL;
	ListCell *lc;
	ListCell *old_keys;

	foreach(lc, family)
	{
		const SdlType *member = lfirst(lc);
		const SdlSlot *taken = new ? dql_sdl_slot_named(member->slots, new) : NULL;

		if (new == NULL || (taken != NULL && strcmp(old, new) != 0))
			return;
		keys = lappend(keys, part_keys(unit, member));
	}
	foreach(lc, family)
		rename_in(lfirst(lc), old, new);
	forboth(lc, family, old_keys, keys)
	{
		refile_parts(unit, lfirst(lc), lfirst(old_keys));
		store_again(unit, lfirst(lc));
	}
}

void
dql_sdl_follow(Oid row_type, const DqlAlteration *alteration)
{
	SdlUnit *unit = dql_sdl_unit();
	SdlType *type = dql_sdl_type_of(unit, row_type);

	dql_sdl_prepare(unit, type);
	if (alteration->column != NULL)
		rename_member(unit, type, alteration->column, alteration->new_name);
	else if (alteration->outdated)
	{
		dql_sdl_touch(unit, type);
		dql_sdl_complete(unit);
	}
	else
	{
		List *keys = part_keys(unit, type);

		type->schema = type->holder->schema = alteration->new_schema;
		refile_parts(unit, type, keys);
		store_again(unit, type);
	}
}
