/*
 * recall.c
 *	  Reading a type's holder, and forgetting whatever SQL has changed since.
 */
#include "postgres.h"

#include "catalog/pg_class_d.h"
#include "nodes/parsenodes.h"

#include "dql/lang/sdl/bind/behavior.h"
#include "dql/syntax/names.h"

/* Where a member is kept. */
typedef struct Place
{
	const char *path;
	const DqlTable *table;
	const char *part_table;
	const DqlProperty *column;
} Place;

static bool
is_claimed(const char *column, const List *siblings)
{
	const ListCell *lc;

	foreach(lc, siblings)
	{
		const char *name = ((SdlItem *) lfirst(lc))->name.text;

		if (strcmp(column, name) == 0 || strcmp(column, psprintf("%s" SDL_LINK_SUFFIX, name)) == 0)
			return true;
	}
	return false;
}

/* By the name rule, but never a column that has exactly the name of a sibling's. */
const DqlProperty *
dql_sdl_member_column(const DqlTable *table, const char *name, const List *siblings)
{
	const DqlProperty *column = table ? dql_property_find(table, (DqlName){name}) : NULL;

	if (column != NULL && strcmp(column->name, name) != 0 && is_claimed(column->name, siblings))
		return NULL;
	return column;
}

/* "l_id" or, as for any forward role, a foreign key on the column "l" or "lId". */
const DqlProperty *
dql_sdl_link_column(const DqlTable *table, const char *name, const List *siblings)
{
	const DqlProperty *column =
		dql_sdl_member_column(table, psprintf("%s" SDL_LINK_SUFFIX, name), siblings);

	if (column != NULL)
		return column;
	column = dql_sdl_member_column(table, name, siblings);
	if (column != NULL && dql_foreign_key_on(table, column) != NULL)
		return column;
	column = table ? dql_camel_case_key(table, name) : NULL;
	return column != NULL && !is_claimed(column->name, siblings) ? column : NULL;
}

/* The link's column or, if it has several, the first. */
const DqlProperty *
dql_sdl_held_link(const DqlTable *table, const SdlItem *link, const List *siblings)
{
	const List *key = link->target ? dql_sdl_key_columns(link->target) : NIL;

	if (link->traits.column != NULL)
		return table ? dql_property_named(table, link->traits.column) : NULL;
	if (list_length(key) > 1)
		return dql_sdl_member_column(
			table, psprintf("%s_%s", link->name.text, ((DqlProperty *) linitial(key))->name),
			siblings);
	return dql_sdl_link_column(table, link->name.text, siblings);
}

static bool
rule_is_live(SdlUnit *unit, const SdlType *type, const SdlRule *rule, const Place *place)
{
	const char *key = dql_sdl_rule_key(unit, type, place->path, rule);
	const SdlAbstract *constraint = rule->constraint;

	if (constraint == NULL)
		return dql_sdl_find_part(type, DQL_PART_INDEX, place->part_table, key) != NULL;
	if (constraint->is_key)
		return type->table->key != NIL;
	return rule->delegated ||
		   dql_sdl_find_part(type, constraint->exclusive ? DQL_PART_UNIQUE : DQL_PART_CHECK,
							 place->part_table, key) != NULL;
}

static void
recall_rules(SdlUnit *unit, const SdlType *type, SdlItem *item, const Place *place)
{
	ListCell *lc;

	foreach(lc, item->rules)
	{
		if (!rule_is_live(unit, type, lfirst(lc), place))
			item->rules = foreach_delete_current(item->rules, lc);
	}
}

static bool
has_trigger(const SdlType *type, const Place *place, const char *purpose)
{
	return dql_sdl_find_part(type, DQL_PART_TRIGGER, place->part_table,
							 psprintf("%s%s", purpose, place->path)) != NULL;
}

static void
recall_traits(SdlUnit *unit, const SdlType *type, SdlTraits *traits, const Place *place)
{
	if (traits->multi == SDL_YES && !traits->computed ? !has_trigger(type, place, SDL_KEY_REQUIRED)
													  : !place->column->not_null)
		traits->required = SDL_UNSAID;
	if (traits->default_value != NULL && !place->column->has_default &&
		dql_sdl_is_plain_default(unit, traits))
		traits->default_value = NULL;
	traits->identity &= place->column->own_default;
	if (traits->readonly == SDL_YES && !has_trigger(type, place, SDL_KEY_READONLY))
		traits->readonly = SDL_UNSAID;
	if (traits->on_source_delete != SDL_POLICY_ALLOW &&
		!has_trigger(type, place, SDL_KEY_DELETE_TARGET))
		traits->on_source_delete = SDL_POLICY_UNSAID;
}

/* Bring a link's policy into line with its foreign key. */
void
dql_sdl_follow_key(SdlTraits *traits, char on_delete, bool deferred)
{
	SdlPolicy *policy = &traits->on_target_delete;

	if (on_delete == FKCONSTR_ACTION_SETNULL)
		*policy = SDL_POLICY_ALLOW;
	else if (on_delete == FKCONSTR_ACTION_CASCADE && traits->multi != SDL_YES)
		*policy = SDL_POLICY_DELETE_SOURCE;
	else if (on_delete == FKCONSTR_ACTION_CASCADE)
		*policy = *policy == SDL_POLICY_DELETE_SOURCE ? *policy : SDL_POLICY_ALLOW;
	else if (deferred && traits->required != SDL_YES)
		*policy = SDL_POLICY_DEFERRED_RESTRICT;
	else if (*policy != SDL_POLICY_UNSAID)
		*policy = SDL_POLICY_RESTRICT;
}

/* The one on the link's column, or on its several; or NULL. */
static const DqlForeignKey *
key_of_link(const SdlItem *link, const Place *place)
{
	const DqlForeignKey *key = dql_foreign_key_on(place->table, place->column);
	ListCell *lc;

	if (key != NULL || link->target == NULL)
		return key;
	foreach(lc, dql_foreign_keys(place->table))
	{
		key = lfirst(lc);
		if (key->target->row_type == link->target->oid &&
			dql_property_position(key->properties, place->column->name) == 0)
			return key;
	}
	return NULL;
}

static void
recall_link(SdlUnit *unit, SdlItem *link, const Place *place)
{
	const DqlForeignKey *key = key_of_link(link, place);

	link->lost_key = key == NULL;
	if (key == NULL)
	{
		link->traits.on_target_delete = SDL_POLICY_UNSAID;
		return;
	}
	link->target = dql_sdl_type_of(unit, key->target->row_type);
	dql_sdl_follow_key(&link->traits, key->on_delete, key->deferred);
}

/* The column is NULL if the member is gone. */
static Place
find_place(const SdlType *type, const SdlItem *member)
{
	const char *name = member->name.text;
	Place place = {name, type->table, ""};

	if (member->traits.multi == SDL_YES || member->traits.computed != NULL)
	{
		DqlTable *side = dql_table_named(type->schema, dql_sdl_side_name(type, name));

		if (side != NULL && (side->kind == RELKIND_VIEW) == (member->traits.computed != NULL))
			return (Place){name, side, side->name, dql_property_named(side, SDL_TARGET)};
		if (member->traits.computed == NULL)
			return place;
	}
	place.column = member->kind == SDL_DECL_LINK
					   ? dql_sdl_held_link(type->table, member, type->item.members)
					   : dql_sdl_member_column(type->table,
											   member->traits.column ? member->traits.column : name,
											   type->item.members);
	return place;
}

/* False if the member is to be forgotten. */
static bool
recall_member(SdlUnit *unit, const SdlType *type, SdlItem *member, const Place *place)
{
	ListCell *lc;

	if (place->column == NULL)
		return false;
	member->column = place->table == type->table ? place->column->name : NULL;
	if (member->kind == SDL_DECL_LINK)
		recall_link(unit, member, place);
	else if (unit->exporting || member->typmod > 0 ||
			 !dql_std_same_type(member->type, place->column->type))
	{
		member->type = place->column->type;
		member->typmod = dql_wanted_typmod(place->column->typmod);
	}
	member->is_view = place->table->kind == RELKIND_VIEW;
	/* A computed link may lead to objects of several types, and then has no target. */
	if (member->is_view)
		return true;

	if (!place->column->generated)
		member->traits.computed = NULL;
	recall_traits(unit, type, &member->traits, place);
	recall_rules(unit, type, member, place);
	foreach(lc, member->members)
	{
		SdlItem *property = lfirst(lc);
		const char *name = property->name.text;
		Place inner = *place;

		inner.path = dql_sdl_path(member->name.text, name);
		inner.column = dql_sdl_member_column(
			place->table,
			member->traits.multi == SDL_YES ? name : psprintf("%s__%s", member->name.text, name),
			member->members);
		if (!recall_member(unit, type, property, &inner))
			member->members = foreach_delete_current(member->members, lc);
	}
	return member->kind != SDL_DECL_LINK || member->target != NULL;
}

void
dql_sdl_recall_parts(SdlType *type)
{
	type->parts = type->holder ? dql_live_parts(type->holder) : NIL;
	type->adopted = dql_find_part(type->parts, DQL_PART_TABLE, "", NULL, NULL) == NULL;
}

/* Fill in a type that exists already. */
void
dql_sdl_recall(SdlUnit *unit, SdlType *type)
{
	DqlName name = type->item.name;
	const SdlDecl *decl;
	ListCell *lc;

	if (type->holder == NULL)
		return;

	decl = dql_sdl_stored_decl(type->holder, type->schema);
	type->abstract = type->scalar
						 ? decl->abstract
						 : dql_sdl_find_part(type, DQL_PART_CHECK, "", SDL_KEY_ABSTRACT) != NULL;
	type->sequence = decl->type != NULL && dql_sdl_names_std(unit, decl->type->name, "sequence");
	type->item = dql_sdl_resolve_item(unit, decl, false);
	type->item.name = name;

	recall_rules(unit, type, &type->item, &(Place){"", type->table, ""});
	foreach(lc, type->item.members)
	{
		SdlItem *member = lfirst(lc);
		Place place;

		dql_sdl_copy_bases(member, false);
		place = find_place(type, member);
		if (!recall_member(unit, type, member, &place))
			type->item.members = foreach_delete_current(type->item.members, lc);
	}
}
