/*
 * members.c
 *	  Finding a type's members, and the tables that hold them.
 */
#include "postgres.h"

#include "dql/lang/sdl/bind/schema.h"
#include "dql/model/role.h"
#include "dql/syntax/names.h"

static SdlSlot *
undeclared_slot(SdlType *type, DqlName name, const DqlProperty *column)
{
	SdlSlot *slot = palloc(sizeof(SdlSlot));

	*slot = (SdlSlot){
		.name = name, .owner = type, .origin = slot, .column = column->name, .type = column->type};
	return slot;
}

/* A column that no declaration mentions is a property, and a foreign key gives a link. */
static SdlSlot *
find_in_table(SdlUnit *unit, SdlType *type, const DqlTable *table, DqlName name)
{
	const DqlProperty *column = dql_property_find(table, name);
	const DqlForeignKey *key;
	SdlSlot *slot;

	if (column != NULL)
		return undeclared_slot(type, name, column);
	column = dql_property_find(table, (DqlName){psprintf("%s" SDL_LINK_SUFFIX, name.text)});
	if (column == NULL)
		column = dql_camel_case_key(table, name.text);
	key = column ? dql_foreign_key_on(table, column) : NULL;
	if (key == NULL || list_length(key->target->key) != 1 ||
		!dql_properties_cover(key->referenced, key->target->key))
		return NULL;
	slot = undeclared_slot(type, name, column);
	slot->target = dql_sdl_type_of(unit, key->target->row_type);
	return slot;
}

static SdlSlot *
find_undeclared(SdlUnit *unit, SdlType *type, DqlName name)
{
	SdlSlot *slot = NULL;
	ListCell *lc;

	if (type->table != NULL)
		return find_in_table(unit, type, type->table, name);
	if (dql_name_match(name.text, SDL_ID) != DQL_MATCH_NONE &&
		strcmp(((DqlProperty *) linitial(dql_sdl_key_columns(type)))->name, SDL_ID) == 0)
		return undeclared_slot(type, name, dql_sdl_key(type, name.pos));
	foreach(lc, type->ancestors)
	{
		const SdlType *ancestor = lfirst(lc);

		if (slot == NULL && ancestor->table != NULL)
			slot = find_in_table(unit, type, ancestor->table, name);
	}
	return slot;
}

static DqlLookup
look_among(const List *slots, DqlName name)
{
	DqlLookup lookup = dql_lookup_start(name);
	const ListCell *lc;

	foreach(lc, slots)
		dql_lookup_offer(&lookup, ((SdlSlot *) lfirst(lc))->name.text, lfirst(lc));
	return lookup;
}

SdlSlot *
dql_sdl_get_slot(SdlUnit *unit, SdlType *type, DqlName name)
{
	DqlLookup lookup;
	SdlSlot *slot;

	dql_sdl_prepare(unit, type);
	lookup = look_among(type->slots, name);
	slot = dql_lookup_finish(&lookup, "member");
	if (slot == NULL)
		slot = find_undeclared(unit, type, name);
	if (slot != NULL)
		return slot;

	if (type->table != NULL)
		lookup.offered = list_concat(lookup.offered, dql_property_names(type->table->properties));
	dql_error(name.pos, "resolution/column_not_found",
			  errmsg("type \"%s\" has no member \"%s\"", type->item.name.text, name.text),
			  dql_errhint_nearest(name.text, lookup.offered));
}

SdlSlot *
dql_sdl_get_link_property(const SdlSlot *link, DqlName name)
{
	DqlLookup lookup = look_among(link->properties, name);
	SdlSlot *slot = dql_lookup_finish(&lookup, "link property");

	if (slot == NULL)
		dql_error(name.pos, "resolution/column_not_found",
				  errmsg("link \"%s\" has no property \"%s\"", link->name.text, name.text),
				  dql_errhint_nearest(name.text, lookup.offered));
	return slot;
}

List *
dql_sdl_all_slots(const SdlType *type)
{
	List *slots = NIL;
	ListCell *lc;

	foreach(lc, type->slots)
		slots = list_concat(lappend(slots, lfirst(lc)), ((SdlSlot *) lfirst(lc))->properties);
	return slots;
}

/* For what can be done only with a slot of one column. */
const char *
dql_sdl_column(const SdlSlot *slot, DqlPos pos)
{
	if (slot->columns != NIL)
		dql_sdl_refuse(
			pos, "key",
			psprintf("using \"%s\", a link of several columns, in an expression", slot->name.text));
	return slot->column;
}

List *
dql_sdl_column_names(const SdlSlot *slot)
{
	return slot->columns ? dql_property_names(slot->columns) : list_make1(pstrdup(slot->column));
}

/* The multi pointer in whose table a slot is kept, or NULL.  slot may be NULL. */
const SdlSlot *
dql_sdl_multi_of(const SdlSlot *slot)
{
	if (slot != NULL && slot->link != NULL)
		slot = slot->link;
	return slot != NULL && slot->form == SDL_FORM_TABLE ? slot : NULL;
}

/* What DqlPart.table is for a part on this slot. */
const char *
dql_sdl_part_table(const SdlSlot *slot)
{
	const SdlSlot *multi = dql_sdl_multi_of(slot);

	return multi ? dql_sdl_side_name(multi->origin->owner, multi->name.text) : "";
}

/* The table that has a slot's column; NULL if it is not made yet. */
DqlTable *
dql_sdl_table_of(const SdlType *type, const SdlSlot *slot)
{
	const SdlSlot *multi = dql_sdl_multi_of(slot);

	return multi ? dql_table_named(multi->origin->owner->schema, dql_sdl_part_table(slot))
				 : type->table;
}

const char *
dql_sdl_path(const char *link, const char *member)
{
	return link ? psprintf("%s@%s", link, member) : member;
}

/* Tells a slot from the type's others; empty for none. */
const char *
dql_sdl_slot_path(const SdlSlot *slot)
{
	if (slot == NULL)
		return "";
	return dql_sdl_path(slot->link ? slot->link->name.text : NULL, slot->name.text);
}

/* For a message: a type, or a member of it. */
const char *
dql_sdl_describe(const SdlType *type, const SdlSlot *slot)
{
	if (slot == NULL)
		return psprintf("%s type \"%s\"", type->scalar ? "scalar" : "object", type->item.name.text);
	return psprintf("%s \"%s.%s\"", slot->target ? "link" : "property", type->item.name.text,
					dql_sdl_slot_path(slot));
}
