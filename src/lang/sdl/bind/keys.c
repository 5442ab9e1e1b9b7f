/*
 * keys.c
 *	  Key tables, which let foreign keys and unique indexes span subtypes.
 */
#include "postgres.h"

#include "access/xact.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_trigger.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/lsyscache.h"

#include "dql/lang/sdl/bind/declare.h"
#include "dql/model/family.h"
#include "dql/runtime/upkeep.h"
#include "dql/syntax/names.h"

/* Capitals sort before the "RI_" of foreign keys' triggers, which need the key to be there. */
#define KEYS_TRIGGER "Keys_%s"
#define TRUNCATE_TRIGGER "Keys truncated"

/* The comment goes on to count the family's tables, which shows when SQL has dropped one. */
#define KEYS_COMMENT "keys of a type and its subtypes, kept by dql"

/* Those that have an index on the type's own table, and so must hold across its subtypes. */
static List *
exclusives_of(SdlUnit *unit, const SdlType *type)
{
	List *exclusives = NIL;
	ListCell *lc;

	foreach(lc, type->duties)
	{
		SdlDuty *duty = lfirst(lc);

		if (duty->enforcer == type && duty->rule->constraint != NULL &&
			duty->rule->constraint->exclusive && dql_sdl_multi_of(duty->slot) == NULL &&
			dql_sdl_find_part(type, DQL_PART_UNIQUE, "", dql_sdl_duty_key(unit, type, duty)) !=
				NULL)
			exclusives = lappend(exclusives, duty);
	}
	return exclusives;
}

static bool
is_declared(const DqlForeignKey *key)
{
	List *parts = dql_parts_on(key->table->oid);
	ListCell *lc;

	foreach(lc, parts)
	{
		const DqlPart *part = lfirst(lc);

		if (part->kind == DQL_PART_FOREIGN_KEY && strcmp(part->name, key->name) == 0)
			return true;
	}
	return false;
}

/* The foreign keys that declarations have made to the type's own table. */
static List *
direct_links(const SdlType *type)
{
	List *keys = dql_referencing_keys(type->table);
	ListCell *lc;

	foreach(lc, keys)
	{
		const DqlForeignKey *key = lfirst(lc);

		if (key->target->oid != type->table->oid || key->via_key_table || !is_declared(key))
			keys = foreach_delete_current(keys, lc);
	}
	return keys;
}

static bool
needs_keys(SdlUnit *unit, const SdlType *type, bool linked)
{
	ListCell *lc;

	if (type->adopted || (!type->abstract && dql_sdl_subtypes(unit, type) == NIL))
		return false;
	foreach(lc, type->slots)
	{
		const SdlSlot *slot = lfirst(lc);

		linked |= slot->form == SDL_FORM_TABLE && slot->origin == slot;
	}
	return linked || exclusives_of(unit, type) != NIL || direct_links(type) != NIL;
}

static void
repoint_links(const SdlType *type)
{
	List *keys = direct_links(type);
	ListCell *lc;

	foreach(lc, keys)
	{
		const DqlForeignKey *key = lfirst(lc);

		dql_drop_constraint(key->table, key->name);
		(void) dql_declare_foreign_key(
			key->table, &(DqlForeignKeySpec){.columns = dql_property_names(key->properties),
											 .target = type->table,
											 .on_delete = key->on_delete,
											 .deferred = key->deferred,
											 .additional = true});
	}
}

/* The type's properties that its exclusives read: all, or those that the key table lacks. */
static List *
columns_read(SdlUnit *unit, SdlType *type, const char *keys, bool all)
{
	List *exclusives = exclusives_of(unit, type);
	List *properties = list_copy(type->table->key);
	ListCell *lc;
	ListCell *column;

	foreach(lc, exclusives)
	{
		const SdlDuty *duty = lfirst(lc);
		const char *key = dql_sdl_duty_key(unit, type, duty);
		List *columns = all || dql_sdl_find_part(type, DQL_PART_UNIQUE, keys, key) == NULL
							? dql_sdl_lower_duty(unit, type, duty).columns
							: NIL;

		foreach(column, columns)
			properties = list_append_unique_ptr(
				properties,
				dql_property_get(type->table, (DqlName){((DqlColumn *) lfirst(column))->name},
								 NULL));
	}
	return properties;
}

/* Drop the copies of columns that are gone, and of all but those to keep. */
static DqlTable *
drop_stale_columns(SdlType *type, const DqlTable *keys, const List *keep)
{
	ListCell *lc;

	foreach(lc, keys->properties)
	{
		const DqlProperty *copy = lfirst(lc);
		const DqlProperty *original = dql_property_named(type->table, copy->name);

		if (original == NULL || !list_member_ptr(keep, original))
			dql_apply_sql(dql_ddl_drop_column(keys, copy->name));
	}
	type->parts = dql_ledger_live(type->oid, type->parts);
	return dql_table_open(keys->oid);
}

/* Returns the key table with these columns, and sets *added to those it did not have. */
static DqlTable *
declare_columns(SdlType *type, const DqlTable *keys, DqlName name, const List *properties,
				List **added)
{
	DqlTableSpec spec = {.name = name,
						 .key = dql_property_names(type->table->key),
						 .comment = keys ? NULL : KEYS_COMMENT};
	const ListCell *lc;

	foreach(lc, properties)
	{
		const DqlProperty *property = lfirst(lc);
		DqlColumnSpec *column = palloc(sizeof(DqlColumnSpec));

		if (keys != NULL && dql_property_named(keys, property->name) != NULL)
			continue;
		*column = (DqlColumnSpec){.name = {property->name, name.pos},
								  .type = getBaseType(property->type)};
		spec.columns = lappend(spec.columns, column);
		*added = lappend(*added, lfirst(lc));
	}
	return dql_sdl_declare_side_table(type, &spec);
}

/*
 * On the whole family, tables that SQL has added to it included.  The type's own
 * trigger is also what marks the key table as one, so an abstract type has it too.
 * Returns whether any table lacked them.
 */
static bool
add_triggers(const SdlType *type, const DqlTable *keys, const List *relids)
{
	bool added = false;
	const ListCell *lc;

	foreach(lc, relids)
	{
		DqlTriggerSpec spec = {.events =
								   TRIGGER_TYPE_INSERT | TRIGGER_TYPE_UPDATE | TRIGGER_TYPE_DELETE,
							   .from = keys,
							   .function = "copy_keys"};
		const DqlTable *table;

		if (dql_has_trigger_from(lfirst_oid(lc), keys->oid))
			continue;
		table = dql_table_open(lfirst_oid(lc));
		dql_sdl_add_trigger(table, &spec, psprintf(KEYS_TRIGGER, type->sql_name));
		dql_sdl_add_truncate_trigger(table, TRUNCATE_TRIGGER, spec.function);
		added = true;
	}
	return added;
}

/* Catch up with dropped tables, and with whatever was written while the triggers were not there. */
static void
synchronize(const SdlType *type, const DqlTable *table, const List *added)
{
	List *family = find_all_inheritors(type->table->oid, AccessShareLock, NULL);
	const char *comment = psprintf(KEYS_COMMENT " from %d tables", list_length(family));
	DqlObject object = dql_relation_object(table->oid);
	const char *had = dql_object_comment(object);
	DqlKeyed objects = {type->table, dql_sdl_key(type, DQL_NOWHERE)};
	DqlKeyed keys = {table, linitial(table->key)};

	/* Adding the triggers shuts out writers, so that the copy misses no row. */
	bool grown = add_triggers(type, table, family) || added != NIL;

	if (!has_privs_of_role(GetUserId(), table->owner) ||
		(!grown && (XactReadOnly || (had != NULL && strcmp(had, comment) == 0))))
		return;
	if (had == NULL || strncmp(had, KEYS_COMMENT, strlen(KEYS_COMMENT)) == 0)
		dql_apply_comment(object, comment);
	(void) dql_upkeep_now(dql_sql_delete_unmatched(keys, objects), keys, objects);
	if (added != NIL)
		(void) dql_upkeep_now(dql_sql_copy_columns(objects, keys, added), keys, objects);
	(void) dql_upkeep_now(dql_sql_copy_unmatched(objects, keys, table->properties), keys, objects);
}

/* One that a dropped type has left behind is used again, but never a table of someone's own. */
static void
check_abandoned(const SdlType *type, const DqlTable *keys, DqlName name)
{
	const char *comment = dql_object_comment(dql_relation_object(keys->oid));

	if (keys->owner != type->table->owner)
		dql_sdl_conflict(name.pos, name.text, "kind", "another role's table", "a key table");
	if (dql_sdl_find_part(type, DQL_PART_TABLE, name.text, "") == NULL &&
		(comment == NULL || strncmp(comment, KEYS_COMMENT, strlen(KEYS_COMMENT)) != 0))
		dql_sdl_conflict(name.pos, name.text, "kind", "another table", "a key table");
}

static void
maintain(SdlUnit *unit, SdlType *type, DqlTable *keys, DqlName name)
{
	bool is_new = dql_sdl_find_part(type, DQL_PART_TABLE, name.text, "") == NULL;
	List *exclusives = exclusives_of(unit, type);
	List *added = NIL;
	ListCell *lc;

	if (keys != NULL && !dql_has_trigger_from(type->table->oid, keys->oid))
		check_abandoned(type, keys, name);
	if (keys != NULL)
		keys = drop_stale_columns(type, keys,
								  is_new			 ? type->table->key
								  : type->lost_index ? columns_read(unit, type, name.text, true)
													 : type->table->properties);
	keys = declare_columns(type, keys, name, columns_read(unit, type, name.text, false), &added);
	synchronize(type, keys, added);
	foreach(lc, exclusives)
		dql_sdl_declare_index(unit, type, lfirst(lc), keys, true);
	if (is_new)
		repoint_links(type);
}

/* Make or update a type's key table, if it needs one.  linked says that a new link leads to it. */
void
dql_sdl_declare_keys(SdlUnit *unit, SdlType *type, bool linked)
{
	DqlName name = {psprintf("%s" DQL_KEY_TABLE_SUFFIX, type->sql_name), type->item.name.pos};

	if (type->keys_settled || (type->keys_unneeded && !linked) ||
		(linked && !type->touched && OidIsValid(dql_key_table_oid(type->table->oid))))
		return;
	dql_sdl_prepare(unit, type);
	if (dql_sdl_find_part(type, DQL_PART_TABLE, name.text, "") == NULL)
	{
		type->keys_unneeded = !needs_keys(unit, type, linked);
		if (type->keys_unneeded)
			return;
		dql_check_name_length(name.text, name.pos);
		(void) dql_sdl_key(type, name.pos);
		dql_sdl_touch(unit, type);
	}
	type->keys_settled = true;
	maintain(unit, type, dql_table_named(type->schema, name.text), name);
}
