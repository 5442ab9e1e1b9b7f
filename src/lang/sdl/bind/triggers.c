/*
 * triggers.c
 *	  The triggers for what PostgreSQL has no constraint for: readonly members,
 *	  required multi members, and some deletion policies.
 */
#include "postgres.h"

#include "catalog/pg_class_d.h"
#include "catalog/pg_trigger.h"
#include "utils/lsyscache.h"

#include "dql/lang/sdl/bind/declare.h"
#include "dql/runtime/trigger_query.h"

#define TRUNCATE_TRIGGER "required truncated"

/* purpose is one of the SDL_KEY_ prefixes. */
static void
want_trigger(DqlTableSpec *table, const SdlSlot *slot, const char *purpose, DqlTriggerSpec spec)
{
	char *label = pnstrdup(purpose, strlen(purpose) - 1);

	if (strchr(label, ' ') != NULL)
		*strchr(label, ' ') = '_';
	spec.naming = (DqlNaming){slot->name.text, label};
	spec.key = psprintf("%s%s", purpose, dql_sdl_slot_path(slot));
	dql_want_trigger(table, &spec);
}

static const DqlProperty *
column_of(const DqlTable *table, const char *name)
{
	return dql_property_get(table, (DqlName){name}, NULL);
}

/* An update that moves a row to another partition fires no AFTER UPDATE trigger. */
static void
want_readonly(SdlType *type, const SdlSlot *slot, DqlTableSpec *wanted)
{
	const DqlTable *table = wanted->table;
	DqlTriggerSpec spec = {.events = TRIGGER_TYPE_UPDATE,
						   .changed = column_of(table, slot->column),
						   .function = "refuse_change",
						   .arguments = list_make1(pstrdup(dql_sdl_describe(type, slot)))};

	if ((table->kind == RELKIND_PARTITIONED_TABLE || get_rel_relispartition(table->oid)) &&
		!spec.changed->generated)
		spec.events |= TRIGGER_TYPE_BEFORE;
	want_trigger(wanted, slot, SDL_KEY_READONLY, spec);
}

static void
validate_required(const DqlTriggerSpec *trigger, const DqlTable *table)
{
	bool on_values = list_length(trigger->arguments) > 1;
	DqlKeyed objects = {on_values ? trigger->from : table};
	DqlKeyed values = {on_values ? table : trigger->from};

	objects.column = linitial(objects.table->key);
	values.column = column_of(values.table, SDL_SOURCE);
	if (dql_run_on_latest_rows(dql_sql_find_unmatched(objects, values), objects, values) > 0)
		dql_missing_value(objects.table, linitial(trigger->arguments));
}

/* Each type of the family watches its objects, and the first also watches the values. */
static void
want_required(SdlUnit *unit, SdlType *type, const SdlSlot *multi)
{
	char *member = pstrdup(dql_sdl_describe(multi->origin->owner, multi));
	DqlTriggerSpec spec = {.events = TRIGGER_TYPE_INSERT | TRIGGER_TYPE_UPDATE,
						   .updated = dql_sdl_key(type, multi->name.pos)->name,
						   .from = dql_sdl_table_of(type, multi),
						   .deferred = true,
						   .function = "require_value",
						   .arguments = list_make1(member),
						   .validate = validate_required};
	DqlTableSpec *values;

	if (!type->abstract)
		want_trigger(dql_sdl_wanted_table(unit, type, NULL), multi, SDL_KEY_REQUIRED, spec);
	if (multi->origin != multi)
		return;
	values = dql_sdl_wanted_table(unit, type, multi);
	spec.events = TRIGGER_TYPE_DELETE | TRIGGER_TYPE_UPDATE;
	spec.updated = SDL_SOURCE;
	spec.from = type->table;
	spec.arguments = list_make2(member, DQL_TRIGGER_ON_VALUES);
	want_trigger(values, multi, SDL_KEY_REQUIRED, spec);
	dql_want_trigger(values, &(DqlTriggerSpec){.name = TRUNCATE_TRIGGER,
											   .events = TRIGGER_TYPE_TRUNCATE,
											   .function = spec.function});
}

static void
want_policies(SdlType *type, const SdlSlot *link, DqlTableSpec *wanted)
{
	const DqlTable *table = wanted->table;
	SdlPolicy policy = link->traits.on_source_delete;
	bool multi = link->form == SDL_FORM_TABLE;
	DqlTriggerSpec spec = {.events = TRIGGER_TYPE_DELETE,
						   .function = "delete_linked",
						   .arguments = multi ? list_make1(DQL_TRIGGER_ON_VALUES) : NIL};

	if (multi && link->traits.on_target_delete == SDL_POLICY_DELETE_SOURCE)
	{
		spec.from = type->table;
		spec.present = column_of(table, SDL_SOURCE);
		want_trigger(wanted, link, SDL_KEY_DELETE_SOURCE, spec);
	}
	if (policy == SDL_POLICY_DELETE_TARGET || policy == SDL_POLICY_DELETE_ORPHAN)
	{
		spec.from = link->target->table;
		spec.present = column_of(table, link->column);
		if (policy == SDL_POLICY_DELETE_ORPHAN)
			spec.arguments = lappend(spec.arguments, DQL_TRIGGER_IF_ORPHAN);
		want_trigger(wanted, link, SDL_KEY_DELETE_TARGET, spec);
	}
}

void
dql_sdl_want_triggers(SdlUnit *unit, SdlType *type)
{
	List *slots = dql_sdl_all_slots(type);
	ListCell *lc;

	foreach(lc, slots)
	{
		const SdlSlot *slot = lfirst(lc);

		if (!slot->fresh || slot->traits.computed != NULL)
			continue;
		if (slot->form == SDL_FORM_TABLE && slot->traits.required == SDL_YES)
			want_required(unit, type, slot);
		if (dql_sdl_multi_of(slot) != NULL && slot->origin != slot)
			continue;
		if (slot->traits.readonly == SDL_YES)
			want_readonly(type, slot, dql_sdl_wanted_table(unit, type, slot));
		if (slot->target != NULL)
			want_policies(type, slot, dql_sdl_wanted_table(unit, type, slot));
	}
}
