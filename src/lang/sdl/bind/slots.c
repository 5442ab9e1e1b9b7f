/*
 * slots.c
 *	  The members that a type has: its parents', merged, and then its own.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "dql/lang/sdl/bind/lower.h"
#include "dql/model/role.h"
#include "dql/syntax/names.h"

static List *add_members(SdlUnit *unit, SdlType *type, SdlSlot *link, List *slots,
						 const List *members);

SdlSlot *
dql_sdl_slot_named(const List *slots, const char *name)
{
	const ListCell *lc;

	foreach(lc, slots)
	{
		if (strcmp(((SdlSlot *) lfirst(lc))->name.text, name) == 0)
			return lfirst(lc);
	}
	return NULL;
}

static const char *
slot_type(const SdlSlot *slot)
{
	return slot->traits.computed ? "computed" : dql_sdl_pointer_type(slot->type, slot->target);
}

static void
add_traits(SdlSlot *slot, const SdlTraits *others)
{
	if (others->required == SDL_YES)
		slot->traits.required = SDL_YES;
	if (others->readonly == SDL_YES)
		slot->traits.readonly = SDL_YES;
	dql_sdl_fill_traits(&slot->traits, others);
}

static bool
are_alike(SdlUnit *unit, const SdlSlot *a, const SdlSlot *b)
{
	const DqlAst *first = a->traits.computed;
	const DqlAst *second = b->traits.computed;

	if (first != NULL || second != NULL)
		return first != NULL && second != NULL &&
			   strcmp(dql_sdl_expr_identity(unit, first), dql_sdl_expr_identity(unit, second)) == 0;
	if (a->target != NULL || b->target != NULL)
		return a->origin->target == b->origin->target || a->target == b->target;
	return a->type == b->type;
}

static List *inherit_slots(SdlUnit *unit, SdlType *type, SdlSlot *link, List *slots,
						   const List *inherited);

/* A second parent has a member of the same name. */
static void
merge_parent(SdlUnit *unit, SdlSlot *slot, const SdlSlot *other)
{
	DqlPos pos = slot->owner->item.name.pos;

	if (slot->origin != other->origin &&
		(slot->form == SDL_FORM_TABLE || other->form == SDL_FORM_TABLE))
		dql_sdl_refuse(
			pos, "multi",
			psprintf("inheriting the multi member \"%s\" from two parents", slot->name.text));
	if (!are_alike(unit, slot, other))
		dql_error(pos, "validation/conflict",
				  errmsg("type \"%s\" inherits \"%s\" both as %s and as %s",
						 slot->owner->item.name.text, slot->name.text, slot_type(slot),
						 slot_type(other)));

	if (slot->traits.default_value == NULL)
		slot->new_default = other->new_default;
	add_traits(slot, &other->traits);
	if (other->target != NULL && dql_sdl_is_a(unit, other->target, slot->target))
		slot->target = other->target;
	slot->targets = list_concat_unique_ptr(slot->targets, other->targets);
	slot->notes = dql_sdl_merge_notes(slot->notes, other->notes, false);
	slot->fresh |= other->fresh;
	slot->properties = inherit_slots(unit, slot->owner, slot, slot->properties, other->properties);
}

static List *
inherit_slots(SdlUnit *unit, SdlType *type, SdlSlot *link, List *slots, const List *inherited)
{
	const ListCell *lc;

	foreach(lc, inherited)
	{
		const SdlSlot *other = lfirst(lc);
		SdlSlot *slot = dql_sdl_slot_named(slots, other->name.text);

		CHECK_FOR_INTERRUPTS();
		if (slot != NULL)
		{
			merge_parent(unit, slot, other);
			continue;
		}
		if (other->traits.identity)
			dql_error(
				type->item.name.pos, "limitation/key",
				errmsg("type \"%s\" cannot inherit the identity \"%s\"", type->item.name.text,
					   other->name.text),
				errhint(
					"PostgreSQL would number each table apart. Use a scalar type that extends sequence."));
		slot = palloc(sizeof(SdlSlot));
		*slot = *other;
		slot->owner = type;
		slot->link = link;
		slot->own = NULL;
		slot->fresh |= type->whole;
		slot->wanted = NULL;
		slot->targets = list_copy(other->targets);
		slot->properties = inherit_slots(unit, type, slot, NIL, other->properties);
		slots = lappend(slots, slot);
	}
	return slots;
}

static bool
has_policy(const SdlTraits *traits)
{
	return traits->on_target_delete != SDL_POLICY_UNSAID ||
		   traits->on_source_delete != SDL_POLICY_UNSAID;
}

/* What can be told of a member or an abstract pointer without knowing its place. */
void
dql_sdl_check_pointer(const SdlItem *pointer, bool is_link)
{
	ListCell *lc;

	if (!is_link && has_policy(&pointer->traits))
		dql_error(pointer->name.pos, "validation/link",
				  errmsg("property \"%s\" cannot have a deletion policy", pointer->name.text));
	foreach(lc, pointer->members)
	{
		const SdlItem *member = lfirst(lc);
		DqlName name = member->name;

		if (member->traits.computed != NULL && !is_link)
			dql_sdl_refuse(name.pos, "field", psprintf("setting \"%s\" on a property", name.text));
		if (!is_link)
			dql_error(name.pos, "validation/link",
					  errmsg("property \"%s\" cannot have members", pointer->name.text));
		if (member->kind == SDL_DECL_LINK || member->traits.multi == SDL_YES)
			dql_error(name.pos, "validation/link",
					  errmsg("link property \"%s\" cannot be a link or multi", name.text));
		if (member->traits.computed != NULL)
			dql_sdl_refuse(name.pos, "link_property", "a computed link property");
		dql_sdl_check_pointer(member, false);
	}
}

/* What only a member with a column of its own can have. */
static void
check_column_traits(const SdlSlot *slot)
{
	const SdlTraits *traits = &slot->traits;
	DqlName name = slot->own->name;
	bool plain = slot->form == SDL_FORM_COLUMN && slot->columns == NIL && slot->origin == slot;

	if (slot->own->traits.column != NULL && (!plain || slot->link != NULL))
		dql_error(name.pos, "validation/conflict",
				  errmsg("member \"%s\" has no single column of its own to name", name.text));
	if (traits->identity &&
		(!plain || slot->target != NULL || !dql_is_integer(getBaseType(slot->type))))
		dql_error(name.pos, "validation/type",
				  errmsg("identity \"%s\" must be a single integer property", name.text));
	if (slot->columns != NIL &&
		(traits->multi == SDL_YES || traits->readonly == SDL_YES || traits->default_value ||
		 traits->fill || traits->on_insert || traits->on_update ||
		 traits->on_source_delete == SDL_POLICY_DELETE_TARGET ||
		 traits->on_source_delete == SDL_POLICY_DELETE_ORPHAN || slot->own->members != NIL))
		dql_error(
			name.pos, "limitation/key",
			errmsg("link \"%s\" leads to a key of several columns", name.text),
			errhint(
				"Such a link is single, and can only be required, exclusive or have \"on target delete\"."));
}

static void
check_slot(const SdlSlot *slot)
{
	const SdlTraits *traits = &slot->traits;
	const SdlItem *own = slot->own;
	DqlName name = own->name;

	if (traits->computed != NULL && own->members != NIL)
		dql_sdl_refuse(name.pos, "link_property", "a property of a computed");
	check_column_traits(slot);
	dql_sdl_check_pointer(own, slot->target != NULL && traits->computed == NULL);
	if (traits->computed != NULL && traits->default_value != NULL)
		dql_error(name.pos, "validation/conflict",
				  errmsg("computed \"%s\" cannot have a default", name.text));
	if (slot->link && slot->link->form != SDL_FORM_TABLE && traits->required == SDL_YES)
		dql_sdl_refuse(name.pos, "link_property", "a required property of a single link");
	if (traits->required == SDL_YES && traits->on_target_delete == SDL_POLICY_DEFERRED_RESTRICT)
		dql_error(name.pos, "validation/link",
				  errmsg("required link \"%s\" cannot have deferred restrict", name.text));
}

static void
overload_type(SdlUnit *unit, SdlSlot *slot, const SdlItem *member)
{
	DqlName name = member->name;
	bool is_link = slot->target != NULL;

	if (member->kind == SDL_DECL_POINTER || slot->traits.computed != NULL)
		return;
	if (member->target != NULL && is_link && dql_sdl_is_a(unit, member->target, slot->target))
	{
		slot->target = member->target;
		slot->targets = list_append_unique_ptr(slot->targets, member->target);
		return;
	}
	if ((member->kind == SDL_DECL_LINK) == is_link && member->target == NULL &&
		(!OidIsValid(member->type) || member->type == slot->type))
		return;

	if (member->decl == NULL)
		dql_sdl_conflict(slot->name.pos, name.text, "type",
						 psprintf("%s in \"%s\"",
								  dql_sdl_pointer_type(member->type, member->target),
								  slot->owner->item.name.text),
						 slot_type(slot));
	if (!is_link)
		dql_sdl_refuse(name.pos, "overloaded_type", "overloading the type of a property");
	dql_error(name.pos, "validation/overloaded",
			  errmsg("the target of link \"%s\" must be \"%s\" or a subtype of it", name.text,
					 slot_type(slot)));
}

static void
overload(SdlUnit *unit, SdlSlot *slot, SdlItem *member)
{
	SdlTraits inherited = slot->traits;
	const SdlTraits *own = &member->traits;
	DqlName name = member->name;

	if (member->decl != NULL && !member->decl->overloaded)
		dql_error(name.pos, "validation/overloaded",
				  errmsg("member \"%s\" is inherited from \"%s\"", name.text,
						 slot->origin->owner->item.name.text),
				  errhint("Declare it as \"overloaded\" to add to it."));
	if (own->required == SDL_NO && inherited.required == SDL_YES)
		dql_error(name.pos, "validation/overloaded",
				  errmsg("inherited member \"%s\" cannot be made optional", name.text));
	if (slot->form == SDL_FORM_TABLE || (own->multi == SDL_YES && inherited.computed == NULL))
		dql_sdl_refuse(name.pos, "multi", "overloading a multi member");
	overload_type(unit, slot, member);
	dql_sdl_merge_expr(unit, name, "computed", &inherited.computed, own->computed, false);
	if (slot->target != NULL)
		dql_sdl_check_policies(name, &inherited, own);

	slot->traits = *own;
	add_traits(slot, &inherited);
	if (own->default_value != NULL)
		slot->new_default = member->new_default;
	slot->notes = dql_sdl_merge_notes(slot->notes, member->notes, true);
	slot->name.pos = name.pos;
	member->kind = slot->target ? SDL_DECL_LINK : SDL_DECL_PROPERTY;
	if (slot->traits.computed == NULL)
	{
		member->target = slot->target;
		member->type = slot->target ? InvalidOid : slot->type;
	}
}

static const char *
column_name(const SdlSlot *slot, bool is_link)
{
	if (slot->traits.column != NULL)
		return slot->traits.column;
	if (is_link)
		return psprintf("%s" SDL_LINK_SUFFIX, slot->name.text);
	if (slot->link != NULL && slot->link->form != SDL_FORM_TABLE)
		return psprintf("%s__%s", slot->link->name.text, slot->name.text);
	return slot->name.text;
}

/* A member whose type is left out takes that of the column it adopts. */
static void
infer_type(SdlUnit *unit, SdlSlot *slot, const DqlTable *table, const List *siblings)
{
	SdlItem *member = slot->own;
	const DqlProperty *column = dql_sdl_member_column(table, column_name(slot, false), siblings);
	const DqlProperty *link = dql_sdl_held_link(table, member, siblings);
	const DqlForeignKey *key = link ? dql_foreign_key_on(table, link) : NULL;

	if (column != NULL && member->kind != SDL_DECL_LINK)
	{
		member->type = column->type;
		member->typmod = dql_wanted_typmod(column->typmod);
	}
	else if (key != NULL && member->kind != SDL_DECL_PROPERTY && slot->link == NULL)
		member->target = dql_sdl_type_of(unit, key->target->row_type);
	else
		dql_error(member->name.pos, "validation/type",
				  errmsg("member \"%s\" needs a type", member->name.text));
	member->kind = member->target ? SDL_DECL_LINK : SDL_DECL_PROPERTY;
}

static void
adopt_column(SdlUnit *unit, SdlSlot *slot, const DqlTable *table, const DqlProperty *column)
{
	DqlName name = slot->name;
	bool fits = dql_std_same_type(column->type, slot->type) &&
				(slot->typmod <= 0 || dql_real_typmod(slot->typmod) == column->typmod);

	if (slot->target != NULL)
		fits = dql_std_plain_type(column->type) == dql_std_plain_type(slot->type) ||
			   dql_foreign_key_on(table, column) != NULL;

	/* A link of version 0.1.0 lacks the modifier of its target's key. */
	if (slot->target != NULL && column->typmod < 0)
		slot->typmod = -1;

	/* A migration gives a column that the type made, or one that does not fit, the declared type.
	 */
	if (unit->schema->exact && slot->own->decl != NULL &&
		(dql_sdl_made_column(slot->owner, dql_sdl_part_table(slot->link), column->name) ||
		 (!fits && slot->form != SDL_FORM_TABLE)))
	{
		slot->column = column->name;
		return;
	}
	if (slot->form == SDL_FORM_TABLE)
		dql_sdl_conflict(name.pos, name.text, "cardinality", "single", "multi");
	if (!fits && slot->typmod > 0)
		dql_sdl_conflict(
			name.pos, name.text, "type",
			dql_sdl_exact_type_name(column->type, dql_wanted_typmod(column->typmod), InvalidOid),
			dql_sdl_exact_type_name(slot->type, slot->typmod, InvalidOid));
	if (!fits)
		dql_sdl_conflict(name.pos, name.text, "type", dql_std_type_label(column->type),
						 slot_type(slot));
	if (column->not_null && slot->traits.required == SDL_NO)
		dql_sdl_conflict(name.pos, name.text, "cardinality", "required", "optional");
	slot->column = column->name;
	slot->type = column->type;
	slot->typmod = dql_wanted_typmod(column->typmod);
}

/* A computed that is stored is what the catalogs say it is; a new one is settled later. */
static void
place_computed(SdlSlot *slot, const DqlProperty *column)
{
	slot->column = column ? column->name : slot->name.text;
	slot->form = SDL_FORM_COMPUTED;
	if (slot->own->stored)
		slot->form = column != NULL && column->generated ? SDL_FORM_GENERATED : SDL_FORM_VIEW;
}

/* A link to a key of several columns.  Those that others made are taken as they are. */
static void
place_wide_link(SdlSlot *slot, List *columns, const DqlTable *table, const List *siblings)
{
	ListCell *lc;

	foreach(lc, columns)
	{
		DqlProperty *column = lfirst(lc);
		const DqlProperty *held = dql_sdl_member_column(table, column->name, siblings);

		dql_check_name_length(column->name, slot->name.pos);
		if (held != NULL && !dql_sdl_made_column(slot->owner, "", held->name))
			*column = *held;
	}
	slot->columns = columns;
	slot->column = ((DqlProperty *) linitial(columns))->name;
}

static void
place_slot(SdlUnit *unit, SdlSlot *slot, const List *siblings)
{
	const DqlTable *table = dql_sdl_table_of(slot->owner, slot->link);
	SdlItem *member = slot->own;
	bool computed = member->traits.computed != NULL;
	const DqlProperty *column;
	List *columns;

	if (!computed && !OidIsValid(member->type) && member->target == NULL)
		infer_type(unit, slot, table, siblings);
	slot->target = member->target;
	slot->targets = slot->target && !computed ? list_make1(slot->target) : NIL;
	columns = slot->target ? dql_sdl_link_columns(unit, member) : NIL;
	if (list_length(columns) > 1 && computed)
		dql_sdl_refuse_keyless(slot->target, slot->name.pos);
	slot->type = columns ? ((DqlProperty *) linitial(columns))->type : member->type;
	slot->typmod =
		columns ? dql_wanted_typmod(((DqlProperty *) linitial(columns))->typmod) : member->typmod;
	slot->column = column_name(slot, slot->target != NULL && !computed);
	slot->form = member->traits.multi == SDL_YES && !slot->link ? SDL_FORM_TABLE : SDL_FORM_COLUMN;

	if (list_length(columns) > 1)
	{
		place_wide_link(slot, columns, table, siblings);
		return;
	}
	column = slot->targets != NIL && slot->form == SDL_FORM_COLUMN
				 ? dql_sdl_held_link(table, member, siblings)
				 : dql_sdl_member_column(table, slot->column, siblings);
	if (computed)
		place_computed(slot, column);
	else if (column != NULL &&
			 !(slot->form == SDL_FORM_TABLE &&
			   dql_sdl_find_part(slot->owner, DQL_PART_TABLE, dql_sdl_part_table(slot), "")))
		adopt_column(unit, slot, table, column);
	if (slot->form == SDL_FORM_TABLE)
	{
		dql_check_name_length(dql_sdl_part_table(slot), slot->name.pos);
		slot->column = SDL_TARGET;
	}
	if ((computed || slot->form == SDL_FORM_TABLE) &&
		strcmp(psprintf("__%s", slot->name.text), DQL_KEY_TABLE_SUFFIX) == 0)
		dql_error(slot->name.pos, "validation/duplicate",
				  errmsg("member \"%s\" would take the name of the key table", slot->name.text));
	dql_check_name_length(slot->column, slot->name.pos);
}

static SdlSlot *
new_slot(SdlUnit *unit, SdlType *type, SdlSlot *link, SdlItem *member, const List *siblings)
{
	SdlSlot *slot = palloc(sizeof(SdlSlot));
	DqlName name = member->name;

	/* A link's base counts as the parent of the properties that it declares. */
	if (member->decl != NULL && member->decl->overloaded && (!link || link->own->bases == NIL))
		dql_error(name.pos, "validation/overloaded",
				  errmsg("member \"%s\" is overloaded, but no parent has it", name.text));
	if (link ? strcmp(name.text, SDL_SOURCE) == 0 || strcmp(name.text, SDL_TARGET) == 0
			 : strcmp(name.text, SDL_ID) == 0 && type->parents != NIL &&
				   dql_property_position(dql_sdl_key_columns(type), SDL_ID) >= 0)
		dql_error(name.pos, "validation/duplicate",
				  errmsg("every %s already has \"%s\"", link ? "link" : "object type", name.text));

	*slot = (SdlSlot){.name = name,
					  .owner = type,
					  .origin = slot,
					  .link = link,
					  .own = member,
					  .traits = member->traits,
					  .notes = member->notes,
					  .new_default = member->new_default};
	place_slot(unit, slot, siblings);
	return slot;
}

static List *
add_members(SdlUnit *unit, SdlType *type, SdlSlot *link, List *slots, const List *members)
{
	const ListCell *lc;

	foreach(lc, members)
	{
		SdlItem *member = lfirst(lc);
		SdlSlot *slot = dql_sdl_slot_named(slots, member->name.text);

		CHECK_FOR_INTERRUPTS();
		if (slot != NULL)
			overload(unit, slot, member);
		else
			slots = lappend(slots, slot = new_slot(unit, type, link, member, members));
		slot->own = member;
		slot->fresh |= member->fresh || type->whole;
		check_slot(slot);
		slot->properties = add_members(unit, type, slot, slot->properties, member->members);
	}
	return slots;
}

/* A link's columns have other names than the link, and may meet a property's. */
static void
check_columns_differ(const SdlType *type)
{
	List *slots = dql_sdl_all_slots(type);
	DqlMap *users = NULL;
	ListCell *lc;
	ListCell *name;

	foreach(lc, slots)
	{
		const SdlSlot *slot = lfirst(lc);

		CHECK_FOR_INTERRUPTS();
		if (dql_sdl_multi_of(slot) != NULL || slot->form == SDL_FORM_VIEW)
			continue;
		foreach(name, dql_sdl_column_names(slot))
		{
			void **user = dql_map_slot(&users, lfirst(name));

			if (*user != NULL)
				dql_error(slot->name.pos, "validation/duplicate",
						  errmsg("members \"%s\" and \"%s\" would share the column \"%s\"",
								 dql_sdl_slot_path(*user), dql_sdl_slot_path(slot),
								 (char *) lfirst(name)));
			*user = lfirst(lc);
		}
	}
}

void
dql_sdl_build_slots(SdlUnit *unit, SdlType *type)
{
	ListCell *lc;

	foreach(lc, type->parents)
		type->slots = inherit_slots(unit, type, NULL, type->slots, ((SdlType *) lfirst(lc))->slots);
	type->slots = add_members(unit, type, NULL, type->slots, type->item.members);
	check_columns_differ(type);
}
