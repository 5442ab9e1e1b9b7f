/*
 * triggers.c
 *	  The triggers for what PostgreSQL has no constraint for: readonly members,
 *	  required multi members, and some deletion policies.
 */
#include "postgres.h"

#include "catalog/pg_constraint.h"
#include "catalog/pg_trigger.h"
#include "commands/defrem.h"
#include "commands/trigger.h"
#include "utils/lsyscache.h"

#include "dql/lang/sdl/bind/declare.h"
#include "dql/runtime/upkeep.h"

#define TRUNCATE_TRIGGER "required truncated"

/* Under this name, or numbered if the table has that.  Sets spec->name. */
void
dql_sdl_add_trigger(const DqlTable *table, DqlTriggerSpec *spec, const char *name)
{
	spec->name = name;
	for (int number = 1; OidIsValid(get_trigger_oid(table->oid, spec->name, true)) ||
						 OidIsValid(get_relation_constraint_oid(table->oid, spec->name, true));
		 number++)
		spec->name = makeObjectName(name, NULL, psprintf("%d", number));
	dql_apply_sql(dql_ddl_create_trigger(table, spec));
}

/* One serves all the row triggers of a table that have its function. */
void
dql_sdl_add_truncate_trigger(const DqlTable *table, const char *name, const char *function)
{
	DqlTriggerSpec spec = {name, TRIGGER_TYPE_TRUNCATE, .function = function};

	if (!OidIsValid(get_trigger_oid(table->oid, name, true)))
		dql_apply_sql(dql_ddl_create_trigger(table, &spec));
}

/* purpose is one of the SDL_KEY_ prefixes.  Returns false if the trigger was there already. */
static bool
declare_trigger(SdlType *type, const SdlSlot *slot, const DqlTable *table, const char *purpose,
				DqlTriggerSpec spec)
{
	const char *key = psprintf("%s%s", purpose, dql_sdl_slot_path(slot));
	const char *place = table->oid == type->table->oid ? "" : table->name;
	char *label = pnstrdup(purpose, strlen(purpose) - 1);

	if (dql_sdl_find_part(type, DQL_PART_TRIGGER, place, key) != NULL)
		return false;
	if (strchr(label, ' ') != NULL)
		*strchr(label, ' ') = '_';
	dql_sdl_add_trigger(table, &spec,
						dql_choose_name(type->schema, type->sql_name, slot->name.text, label));
	(void) dql_sdl_add_part(type, DQL_PART_TRIGGER, place, key, spec.name);
	return true;
}

static const DqlProperty *
column_of(const DqlTable *table, const char *name)
{
	return dql_property_get(table, (DqlName){name}, NULL);
}

/* An update that moves a row to another partition fires no AFTER UPDATE trigger. */
static void
declare_readonly(SdlType *type, const SdlSlot *slot, const DqlTable *table)
{
	DqlTriggerSpec spec = {.events = TRIGGER_TYPE_UPDATE,
						   .changed = column_of(table, slot->column),
						   .function = "refuse_change",
						   .arguments = list_make1(pstrdup(dql_sdl_describe(type, slot)))};

	if ((table->kind == RELKIND_PARTITIONED_TABLE || get_rel_relispartition(table->oid)) &&
		!spec.changed->generated)
		spec.events |= TRIGGER_TYPE_BEFORE;
	(void) declare_trigger(type, slot, table, SDL_KEY_READONLY, spec);
}

/* Each type of the family watches its objects, and the first also watches the values. */
static void
declare_required(SdlType *type, const SdlSlot *multi, const DqlTable *table)
{
	char *member = pstrdup(dql_sdl_describe(multi->origin->owner, multi));
	DqlKeyed objects = {type->table, dql_sdl_key(type, multi->name.pos)};
	DqlKeyed values = {table, column_of(table, SDL_SOURCE)};
	DqlTriggerSpec spec = {.events = TRIGGER_TYPE_INSERT | TRIGGER_TYPE_UPDATE,
						   .updated = objects.column->name,
						   .from = table,
						   .deferred = true,
						   .function = "require_value",
						   .arguments = list_make1(member)};
	bool added =
		!type->abstract && declare_trigger(type, multi, type->table, SDL_KEY_REQUIRED, spec);

	if (multi->origin == multi)
	{
		spec.events = TRIGGER_TYPE_DELETE | TRIGGER_TYPE_UPDATE;
		spec.updated = SDL_SOURCE;
		spec.from = type->table;
		spec.arguments = list_make2(member, DQL_TRIGGER_ON_VALUES);
		added |= declare_trigger(type, multi, table, SDL_KEY_REQUIRED, spec);
		dql_sdl_add_truncate_trigger(table, TRUNCATE_TRIGGER, spec.function);
	}
	if (added && !type->created &&
		dql_upkeep_now(dql_sql_find_unmatched(objects, values), objects, values) > 0)
		dql_missing_value(type->table, member);
}

static void
declare_policies(SdlType *type, const SdlSlot *link, const DqlTable *table)
{
	SdlPolicy policy = link->traits.on_source_delete;
	bool multi = link->form == SDL_FORM_TABLE;
	DqlTriggerSpec spec = {.events = TRIGGER_TYPE_DELETE,
						   .function = "delete_linked",
						   .arguments = multi ? list_make1(DQL_TRIGGER_ON_VALUES) : NIL};

	if (multi && link->traits.on_target_delete == SDL_POLICY_DELETE_SOURCE)
	{
		spec.from = type->table;
		spec.present = column_of(table, SDL_SOURCE);
		(void) declare_trigger(type, link, table, SDL_KEY_DELETE_SOURCE, spec);
	}
	if (policy == SDL_POLICY_DELETE_TARGET || policy == SDL_POLICY_DELETE_ORPHAN)
	{
		spec.from = link->target->table;
		spec.present = column_of(table, link->column);
		if (policy == SDL_POLICY_DELETE_ORPHAN)
			spec.arguments = lappend(spec.arguments, DQL_TRIGGER_IF_ORPHAN);
		(void) declare_trigger(type, link, table, SDL_KEY_DELETE_TARGET, spec);
	}
}

void
dql_sdl_declare_triggers(SdlType *type)
{
	List *slots = dql_sdl_all_slots(type);
	ListCell *lc;

	foreach(lc, slots)
	{
		const SdlSlot *slot = lfirst(lc);
		const DqlTable *table;

		if (!slot->fresh || slot->traits.computed != NULL)
			continue;
		table = dql_sdl_table_of(type, slot);
		if (slot->form == SDL_FORM_TABLE && slot->traits.required == SDL_YES)
			declare_required(type, slot, table);
		if (dql_sdl_multi_of(slot) != NULL && slot->origin != slot)
			continue;
		if (slot->traits.readonly == SDL_YES)
			declare_readonly(type, slot, table);
		if (slot->target != NULL)
			declare_policies(type, slot, table);
	}
}
