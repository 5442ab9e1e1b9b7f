/*
 * links.c
 *	  The foreign keys and indexes of links and multi members.
 */
#include "postgres.h"

#include "dql/lang/sdl/bind/declare.h"

static void
set_policy(DqlForeignKeySpec *spec, const SdlSlot *link)
{
	SdlPolicy policy = link->traits.on_target_delete;

	spec->deferred = policy == SDL_POLICY_DEFERRED_RESTRICT;
	spec->on_delete = FKCONSTR_ACTION_NOACTION;
	if (policy == SDL_POLICY_ALLOW && link->form != SDL_FORM_TABLE)
		spec->on_delete = FKCONSTR_ACTION_SETNULL;
	else if (policy == SDL_POLICY_ALLOW || policy == SDL_POLICY_DELETE_SOURCE)
		spec->on_delete = FKCONSTR_ACTION_CASCADE;
}

static const char *
action_words(char action, bool deferred)
{
	switch (action)
	{
		case FKCONSTR_ACTION_CASCADE:
			return "ON DELETE CASCADE";
		case FKCONSTR_ACTION_SETNULL:
			return "ON DELETE SET NULL";
		case FKCONSTR_ACTION_SETDEFAULT:
			return "ON DELETE SET DEFAULT";
		default:
			return deferred ? "deferred restrict" : "restrict";
	}
}

static bool
has_key(const DqlTable *table, const DqlForeignKeySpec *spec)
{
	List *keys = dql_all_foreign_keys(table);
	ListCell *lc;

	foreach(lc, keys)
	{
		const DqlForeignKey *key = lfirst(lc);

		if (key->target->oid == spec->target->oid && list_length(key->properties) == 1 &&
			strcmp(((DqlProperty *) linitial(key->properties))->name, linitial(spec->columns)) == 0)
			return true;
	}
	return false;
}

static DqlForeignKey *
declare_key(SdlType *type, const SdlSlot *slot, const DqlTable *table,
			const DqlForeignKeySpec *spec)
{
	bool adopted = has_key(table, spec);
	DqlForeignKey *key = dql_declare_foreign_key(table, spec);

	if (!adopted)
		(void) dql_sdl_add_part(type, DQL_PART_FOREIGN_KEY, dql_sdl_part_table(slot),
								slot->name.text, key->name);
	return key;
}

static void
declare_target_key(SdlType *type, const SdlSlot *link, const DqlTable *table, SdlType *target)
{
	DqlForeignKeySpec spec = {.columns = list_make1(pstrdup(link->column)),
							  .target = target->table,
							  .additional = link->origin != link,
							  .pos = link->name.pos};
	const DqlForeignKey *key;
	const char *had;
	const char *given;

	set_policy(&spec, link);
	key = declare_key(type, link, table, &spec);
	if (!dql_properties_same(key->referenced, target->table->key))
		dql_sdl_conflict(spec.pos, link->name.text, "foreign key",
						 psprintf("to (%s)", dql_name_list(dql_property_names(key->referenced))),
						 "to the primary key");
	had = action_words(key->on_delete, key->deferred);
	given = action_words(spec.on_delete, spec.deferred);
	if (link->traits.on_target_delete != SDL_POLICY_UNSAID && strcmp(had, given) != 0)
		dql_sdl_conflict(spec.pos, link->name.text, "deletion policy", had, given);
	if (link->own != NULL)
		dql_sdl_follow_key(&link->own->traits, key);
}

/* An exclusive's index or the primary key may serve already. */
static void
declare_index(const DqlTable *table, const char *column)
{
	(void) dql_declare_index(table, &(DqlIndexSpec){.columns = list_make1(pstrdup(column))});
}

void
dql_sdl_declare_links(SdlType *type)
{
	ListCell *lc;
	ListCell *target;

	foreach(lc, type->slots)
	{
		const SdlSlot *slot = lfirst(lc);
		bool multi = slot->form == SDL_FORM_TABLE;
		const DqlTable *table;

		if (!(slot->fresh || type->lost_index) || (multi ? slot->origin != slot : !slot->targets))
			continue;
		table = dql_sdl_table_of(type, slot);
		if (multi)
			declare_index(table, SDL_SOURCE);
		if (slot->targets != NIL)
			declare_index(table, slot->column);
		if (!slot->fresh)
			continue;

		if (multi)
			(void) declare_key(type, slot, table,
							   &(DqlForeignKeySpec){.columns = list_make1(SDL_SOURCE),
													.target = type->table,
													.on_delete = FKCONSTR_ACTION_CASCADE,
													.pos = slot->name.pos});
		foreach(target, slot->targets)
			declare_target_key(type, slot, table, lfirst(target));
	}
}
