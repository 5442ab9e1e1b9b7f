/*
 * links.c
 *	  The foreign keys and indexes of links and multi members.
 */
#include "postgres.h"

#include "dql/lang/sdl/bind/declare.h"
#include "dql/schema/present.h"

static char
deletion_action(const SdlSlot *link)
{
	SdlPolicy policy = link->traits.on_target_delete;

	if (policy == SDL_POLICY_ALLOW && link->form != SDL_FORM_TABLE)
		return FKCONSTR_ACTION_SETNULL;
	if (policy == SDL_POLICY_ALLOW || policy == SDL_POLICY_DELETE_SOURCE)
		return FKCONSTR_ACTION_CASCADE;
	return FKCONSTR_ACTION_NOACTION;
}

static void
want_target_key(DqlTableSpec *table, const SdlSlot *link, const SdlType *target)
{
	SdlPolicy policy = link->traits.on_target_delete;

	dql_want_foreign_key(table,
						 &(DqlForeignKeySpec){.key = link->name.text,
											  .columns = dql_sdl_column_names(link),
											  .target = target->table,
											  .on_delete = deletion_action(link),
											  .deferred = policy == SDL_POLICY_DEFERRED_RESTRICT,
											  .same_action = policy != SDL_POLICY_UNSAID,
											  .additional = link->origin != link,
											  .pos = link->name.pos});
}

/* An exclusive's index or the primary key may serve already. */
static void
want_index(DqlTableSpec *table, List *columns, bool optional)
{
	dql_want_index(table, &(DqlIndexSpec){.columns = columns, .optional = optional});
}

/* A migration leaves it to whoever made a foreign key to index it, or not. */
static bool
is_others_key(SdlUnit *unit, const SdlSlot *link, const DqlTableSpec *table)
{
	ListCell *lc;

	if (!unit->schema->exact || table->present == NULL || table->created)
		return false;
	foreach(lc, table->present->pending.keys)
	{
		const DqlKeyNames *key = lfirst(lc);
		const DqlPart *part = dql_find_part(link->owner->parts, DQL_PART_FOREIGN_KEY,
											dql_sdl_part_table(link), key->name, NULL);

		if (strcmp(linitial(key->columns), link->column) == 0)
			return part == NULL || part->adopted;
	}
	return false;
}

static bool
has_keys(const SdlSlot *slot)
{
	return slot->form == SDL_FORM_TABLE ? slot->origin == slot : slot->targets != NIL;
}

void
dql_sdl_want_links(SdlUnit *unit, SdlType *type)
{
	ListCell *lc;
	ListCell *target;

	foreach(lc, type->slots)
	{
		const SdlSlot *slot = lfirst(lc);
		bool multi = slot->form == SDL_FORM_TABLE;
		DqlTableSpec *table;

		if (!(slot->fresh || type->lost_index) || !has_keys(slot))
			continue;
		table = dql_sdl_wanted_table(unit, type, slot);
		if (multi)
			want_index(table, list_make1(SDL_SOURCE), false);
		if (slot->targets != NIL)
			want_index(table, dql_sdl_column_names(slot), is_others_key(unit, slot, table));
		if (!slot->fresh)
			continue;

		if (multi)
			dql_want_foreign_key(table, &(DqlForeignKeySpec){.key = slot->name.text,
															 .columns = list_make1(SDL_SOURCE),
															 .target = type->table,
															 .on_delete = FKCONSTR_ACTION_CASCADE,
															 .pos = slot->name.pos});
		foreach(target, slot->targets)
			want_target_key(table, slot, lfirst(target));
	}
}

static void
follow_link(const SdlSlot *link, const DqlKeyNames *key)
{
	const DqlTable *target = link->target->table;

	if (key->target != target->oid ||
		list_length(key->columns) != Max(list_length(link->columns), 1) ||
		strcmp(linitial(key->columns), link->column) != 0)
		return;
	if (dql_property_position(target->key, linitial(key->referenced)) != 0)
		dql_sdl_conflict(link->name.pos, link->name.text, "foreign key",
						 psprintf("to (%s)", dql_name_list(key->referenced)), "to the primary key");
	dql_sdl_follow_key(&link->own->traits, key->on_delete, key->deferred);
}

/* A link may have adopted its foreign key, and then has that one's policy. */
void
dql_sdl_follow_links(SdlUnit *unit, SdlType *type)
{
	ListCell *lc;
	ListCell *key;

	foreach(lc, type->slots)
	{
		const SdlSlot *slot = lfirst(lc);

		if (!slot->fresh || slot->own == NULL || slot->targets == NIL || !has_keys(slot))
			continue;
		foreach(key, dql_sdl_wanted_table(unit, type, slot)->present->pending.keys)
			follow_link(slot, lfirst(key));
	}
}
