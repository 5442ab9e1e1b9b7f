/*
 * foreign_key.c
 *	  The diff of a table's foreign keys.
 */
#include "postgres.h"

#include "catalog/pg_trigger.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/lsyscache.h"

#include "dql/model/installed.h"
#include "dql/schema/diff.h"

static List *
copied_names(const List *properties)
{
	List *names = dql_property_names(properties);
	ListCell *lc;

	foreach(lc, names)
		lfirst(lc) = pstrdup(lfirst(lc));
	return names;
}

static bool
same_names(const List *a, const List *b)
{
	const ListCell *left;
	const ListCell *right;

	forboth(left, a, right, b)
	{
		if (strcmp(lfirst(left), lfirst(right)) != 0)
			return false;
	}
	return list_length(a) == list_length(b);
}

static DqlKeyNames *
wanted_key(DqlMigration *m, const DqlTableSpec *table, const DqlForeignKeySpec *spec)
{
	const DqlPresent *present = dql_present_table(m, spec->target->oid);
	const DqlTable *target = present->pending.table;
	DqlKeyNames *key = palloc(sizeof(DqlKeyNames));

	*key = (DqlKeyNames){
		.columns = copied_names(
			dql_named_properties(table->present->pending.table, spec->columns, spec->pos)),
		.target = target->oid,
		.referenced = copied_names(spec->referenced
									   ? dql_named_properties(target, spec->referenced, spec->pos)
									   : target->key),
		.via_key_table = present->key_table != NULL,
		.on_delete = spec->on_delete ? spec->on_delete : FKCONSTR_ACTION_NOACTION,
		.deferred = spec->deferred};
	return key;
}

static const char *
action_words(const DqlKeyNames *key)
{
	switch (key->on_delete)
	{
		case FKCONSTR_ACTION_CASCADE:
			return "ON DELETE CASCADE";
		case FKCONSTR_ACTION_SETNULL:
			return "ON DELETE SET NULL";
		case FKCONSTR_ACTION_SETDEFAULT:
			return "ON DELETE SET DEFAULT";
		default:
			return key->deferred ? "deferred restrict" : "restrict";
	}
}

static DqlNaming
naming_of(const DqlKeyNames *key)
{
	StringInfoData words;
	ListCell *lc;

	initStringInfo(&words);
	foreach(lc, key->columns)
		appendStringInfo(&words, "_%s", (char *) lfirst(lc));
	return (DqlNaming){words.data + 1, "fkey"};
}

/* Does the key keep a target from going, in a table of links that go with their sources? */
static bool
restricts_links(const DqlPresent *links, const DqlKeyNames *key)
{
	ListCell *lc;

	if (key->on_delete != FKCONSTR_ACTION_NOACTION || key->deferred ||
		!same_names(key->columns, list_make1("target")))
		return false;
	foreach(lc, links->pending.keys)
	{
		const DqlKeyNames *other = lfirst(lc);

		if (other->on_delete == FKCONSTR_ACTION_CASCADE &&
			same_names(other->columns, list_make1("source")))
			return true;
	}
	return false;
}

/*
 * Lets one statement delete both ends of a link.  The trigger is no declaration's part:
 * it goes with the table of links, and its capital sorts before the foreign key's "RI_".
 */
static void
add_unlinking(DqlMigration *m, const DqlPresent *links, DqlPresent *target)
{
	DqlTriggerSpec spec = {
		.events = TRIGGER_TYPE_DELETE, .from = links->pending.table, .function = "unlink_deleted"};
	const char *name = dql_usual_name("Links", (DqlNaming){links->object.name, "go"});
	const DqlPresentPart *old = dql_present_part(target, DQL_PART_TRIGGER, name);

	if ((old == NULL || old->from != spec.from->oid) && dql_has_own_routine(spec.function) &&
		has_privs_of_role(GetUserId(), target->pending.table->owner))
		(void) dql_add_trigger(m, target, &spec, name);
}

bool
dql_is_unlinking(const DqlPresentPart *part)
{
	return part->kind == DQL_PART_TRIGGER && strstr(part->signature, " unlink_deleted") != NULL;
}

/* For a key that has been dropped while its table stays. */
static void
remove_unlinking(DqlMigration *m, const DqlPresent *links, const DqlKeyNames *key)
{
	DqlPresent *target = dql_present_table(m, key->target);
	ListCell *lc;

	if (key->via_key_table)
		target = target->key_table;
	if (target == NULL || !same_names(key->columns, list_make1("target")) ||
		!has_privs_of_role(GetUserId(), target->pending.table->owner))
		return;
	foreach(lc, list_copy(target->parts))
	{
		DqlPresentPart *part = lfirst(lc);

		if (dql_is_unlinking(part) && part->from == links->pending.table->oid)
			dql_drop_part(m, target, part);
	}
}

static void
add_foreign_key(DqlMigration *m, DqlPresent *present, DqlKeyNames *key)
{
	DqlPresent *target = dql_present_table(m, key->target);

	if (key->name == NULL)
		key->name = dql_choose_name(m, present->schema, present->object.name, naming_of(key), NIL);
	dql_step(m,
			 &(DqlDdlStep){DQL_STEP_ADD_FOREIGN_KEY, present->object,
						   psprintf("Make (%s) refer to \"%s\".", dql_name_list(key->columns),
									target->object.name),
						   DQL_RISK_SCAN, present, key->via_key_table ? target->key_table : target,
						   .only = true, .spec = key});
	dql_add_present_part(present, DQL_PART_FOREIGN_KEY, key->name)->foreign_key = key;
	present->pending.keys = lappend(present->pending.keys, key);
	if (restricts_links(present, key))
		add_unlinking(m, present, key->via_key_table ? target->key_table : target);
}

/* The one that serves, or NULL.  One that the declaration made and will remove is no obstacle. */
static const DqlKeyNames *
find_key(const DqlTableSpec *table, const DqlForeignKeySpec *spec, const DqlKeyNames *wanted)
{
	const DqlDeclaration *declaration = table->declaration;
	const DqlKeyNames *other = NULL;
	ListCell *lc;

	foreach(lc, table->present->pending.keys)
	{
		const DqlKeyNames *key = lfirst(lc);
		bool replaceable = dql_removes(declaration) &&
						   dql_made_part(declaration, table, DQL_PART_FOREIGN_KEY, key->name);
		bool same_action = strcmp(action_words(key), action_words(wanted)) == 0;

		if (!same_names(key->columns, wanted->columns))
			continue;
		if (key->target != wanted->target)
			other = replaceable ? other : key;
		else if (!same_action && spec->same_action && !replaceable)
			dql_conflict(spec->pos,
						 errmsg("conflicting deletion policy for \"%s\": was %s, now %s",
								spec->key ? spec->key : key->name, action_words(key),
								action_words(wanted)),
						 errhint(DQL_MIGRATE_HINT));
		else if (!replaceable || (same_action && key->via_key_table == wanted->via_key_table))
			return key;
	}
	if (other != NULL && !spec->additional)
		dql_conflict(
			spec->pos,
			errmsg("(%s) is declared to refer to \"%s\", but in \"%s\" it refers to \"%s\"",
				   dql_name_list(spec->columns), spec->target->name, table->present->object.name,
				   get_rel_name(other->target)));
	return NULL;
}

/* Returns false if the table lacks it. */
static bool
adopt_key(DqlTableSpec *table, const DqlForeignKeySpec *spec, const DqlKeyNames *wanted)
{
	const DqlKeyNames *key = find_key(table, spec, wanted);

	if (key != NULL)
		dql_note_part(table->declaration, table, DQL_PART_FOREIGN_KEY, key->name, spec->key,
					  dql_claims(table->declaration, "", NULL));
	return key != NULL;
}

void
dql_diff_foreign_keys(DqlTableSpec *table)
{
	DqlMigration *m = table->declaration->schema->migration;
	List *missing = NIL;
	List *before;
	ListCell *lc;

	if (table->foreign_keys == NIL)
		return;
	foreach(lc, table->foreign_keys)
	{
		CHECK_FOR_INTERRUPTS();
		if (!adopt_key(table, lfirst(lc), wanted_key(m, table, lfirst(lc))))
			missing = lappend(missing, lfirst(lc));
	}
	before = list_copy(table->present->pending.keys);
	dql_remove_unwanted(table->declaration, table, DQL_PART_FOREIGN_KEY);
	foreach(lc, list_difference_ptr(before, table->present->pending.keys))
		remove_unlinking(m, table->present, lfirst(lc));
	foreach(lc, missing)
	{
		const DqlForeignKeySpec *spec = lfirst(lc);
		DqlKeyNames *key = wanted_key(m, table, spec);

		if (adopt_key(table, spec, key))
			continue;
		if (key->referenced == NIL)
			dql_conflict(spec->pos, errmsg("(%s) cannot refer to \"%s\", which has no primary key",
										   dql_name_list(spec->columns), spec->target->name));
		add_foreign_key(m, table->present, key);
		dql_note_part(table->declaration, table, DQL_PART_FOREIGN_KEY, key->name, spec->key, true);
	}
}

/* The DqlPresents of the tables that have a foreign key to this one, or to its key table. */
List *
dql_referring_tables(DqlMigration *m, const DqlPresent *target)
{
	List *tables = NIL;
	ListCell *lc;

	foreach(lc, dql_key_sketches(target->pending.table))
		tables = list_append_unique_ptr(tables,
										dql_present_table(m, ((DqlKeySketch *) lfirst(lc))->table));
	return tables;
}

/* Those that declarations made to a table go to its new key table, under the same names. */
void
dql_repoint_foreign_keys(DqlMigration *m, DqlPresent *target)
{
	ListCell *table;
	ListCell *lc;

	foreach(table, dql_referring_tables(m, target))
	{
		DqlPresent *present = lfirst(table);

		foreach(lc, list_copy(present->pending.keys))
		{
			DqlKeyNames *key = lfirst(lc);

			if (key->target != target->pending.table->oid || key->via_key_table ||
				dql_declared_part(present, DQL_PART_FOREIGN_KEY, key->name) == NULL)
				continue;
			dql_drop_part(m, present, dql_present_part(present, DQL_PART_FOREIGN_KEY, key->name));
			remove_unlinking(m, present, key);
			key->via_key_table = true;
			dql_note_name(m, present->schema, key->name, true);
			add_foreign_key(m, present, key);
		}
	}
}
