/*
 * key_table.c
 *	  Keeping a key table, which lets foreign keys and unique indexes span subtypes,
 *	  in step with its family.
 */
#include "postgres.h"

#include "access/xact.h"
#include "catalog/pg_trigger.h"
#include "miscadmin.h"
#include "utils/acl.h"
#include "utils/lsyscache.h"

#include "dql/schema/diff.h"
#include "dql/syntax/lists.h"

/* Capitals sort before the "RI_" of foreign keys' triggers, which need the key to be there. */
#define KEYS_TRIGGER DQL_KEY_TRIGGER_PREFIX "_%s"
#define TRUNCATE_TRIGGER DQL_KEY_TRIGGER_PREFIX " truncated"

/* The comment goes on to count the family's tables, which shows when SQL has dropped one. */
#define KEYS_COMMENT "keys of a type and its subtypes, kept by dql"

bool
dql_is_key_table_comment(const char *comment)
{
	return comment != NULL && strncmp(comment, KEYS_COMMENT, strlen(KEYS_COMMENT)) == 0;
}

static DqlPresentPart *
copying_trigger(const DqlPresent *member, const DqlPresent *keys)
{
	ListCell *lc;

	foreach(lc, member->parts)
	{
		if (((DqlPresentPart *) lfirst(lc))->from == keys->pending.table->oid)
			return lfirst(lc);
	}
	return NULL;
}

/*
 * On the whole family, tables that SQL has added to it included.  The type's own
 * trigger is also what marks the key table as one, so an abstract type has it too.
 * Returns whether any table that may have rows lacked them.
 */
static bool
add_triggers(DqlMigration *m, const List *family, const DqlPresent *keys)
{
	const char *name = psprintf(KEYS_TRIGGER, ((DqlPresent *) linitial(family))->object.name);
	DqlTriggerSpec rows = {.events =
							   TRIGGER_TYPE_INSERT | TRIGGER_TYPE_UPDATE | TRIGGER_TYPE_DELETE,
						   .from = keys->pending.table,
						   .function = "copy_keys"};
	DqlTriggerSpec truncation = {.events = TRIGGER_TYPE_TRUNCATE, .function = "copy_keys"};
	bool lacked = false;
	const ListCell *lc;

	foreach(lc, family)
	{
		DqlPresent *member = lfirst(lc);

		if (copying_trigger(member, keys) != NULL)
			continue;
		dql_add_trigger(m, member, &rows, name);
		if (dql_present_part(member, DQL_PART_TRIGGER, TRUNCATE_TRIGGER) == NULL)
			dql_add_trigger(m, member, &truncation, TRUNCATE_TRIGGER);
		lacked |= !member->created;
	}
	return lacked;
}

static void
row_step(DqlMigration *m, DqlStepKind kind, DqlPresent *objects, List *columns, const char *change,
		 DqlRisk risk)
{
	DqlPresent *keys = objects->key_table;
	DqlMove move = {objects->pending.table, columns, columns};

	dql_step(m, &(DqlDdlStep){kind, keys->object, change, risk, keys, objects, .spec = &move});
}

/* Returns whether the comment was out of date. */
static bool
count_family(DqlMigration *m, DqlPresent *objects)
{
	DqlPresent *keys = objects->key_table;
	const char *comment =
		psprintf(KEYS_COMMENT " from %d tables", list_length(dql_present_family(m, objects)));

	if (keys->comment != NULL && strcmp(keys->comment, comment) == 0)
		return false;
	if (keys->comment == NULL || dql_is_key_table_comment(keys->comment))
	{
		dql_step(m, &(DqlDdlStep){DQL_STEP_COMMENT, keys->object, .on = keys, .text = comment});
		keys->comment = comment;
	}
	return true;
}

/* Returns the names of those that stay, the key first.  *added says if any is new. */
static List *
drop_unwanted_copies(DqlMigration *m, const DqlTableSpec *table, bool *added)
{
	DqlPresent *keys = table->present;
	List *names = NIL;
	ListCell *lc;

	foreach(lc, table->columns)
	{
		const char *name = ((DqlColumnSpec *) lfirst(lc))->name.text;

		names = lappend(names, unconstify(char *, name));
		*added |= dql_present_column(keys, name)->is_new;
	}
	foreach(lc, dql_property_names(keys->pending.table->properties))
	{
		if (!dql_has_string(names, lfirst(lc)))
			dql_drop_column(m, keys, lfirst(lc), DQL_USERS_OF_DROPPED);
	}
	return names;
}

void
dql_diff_key_table(DqlTableSpec *table)
{
	DqlMigration *m = table->declaration->schema->migration;
	DqlPresent *objects = table->declaration->table->present;
	bool is_new = objects->key_table == NULL;
	bool stale = false;
	List *columns;
	List *family;
	ListCell *lc;

	if (!table->is_key_table)
		return;
	objects->key_table = table->present;
	family = dql_present_family(m, objects);
	columns = drop_unwanted_copies(m, table, &stale);
	foreach(lc, family)
		stale |= ((DqlPresent *) lfirst(lc))->changed && !((DqlPresent *) lfirst(lc))->created;

	/* Adding the triggers shuts out writers, so that the copy misses no row. */
	stale |= add_triggers(m, family, table->present);
	if (has_privs_of_role(GetUserId(), table->present->object.owner) && (stale || !XactReadOnly) &&
		(count_family(m, objects) || stale))
	{
		if (!table->created && !list_member_oid(m->shrunken, objects->pending.table->oid))
			row_step(m, DQL_STEP_DELETE_UNMATCHED, objects, columns,
					 stale ? "Forget the keys of objects that are gone." : NULL, DQL_RISK_SCAN);
		if (stale && !table->created && list_length(columns) > 1)
			row_step(m, DQL_STEP_COPY_COLUMNS, objects, columns,
					 "Copy the objects' exclusive values again.", DQL_RISK_REWRITE);
		row_step(m, DQL_STEP_COPY_UNMATCHED, objects, columns,
				 stale ? "Copy the keys that it lacks." : NULL, DQL_RISK_SCAN);
	}
	if (is_new)
		dql_repoint_foreign_keys(m, objects);
}

/* The table and its ancestors, as far as they have key tables. */
static List *
keyed_lineage(DqlMigration *m, DqlPresent *present)
{
	List *lineage = list_make1(present);
	List *keyed = NIL;
	ListCell *lc;

	for (int i = 0; i < list_length(lineage); i++)
	{
		DqlPresent *member = list_nth(lineage, i);

		if (member->key_table != NULL && !member->pending.dropped &&
			!member->key_table->pending.dropped)
			keyed = lappend(keyed, member);
		foreach(lc, member->pending.parents)
			lineage = list_append_unique_ptr(lineage, dql_present_table(m, lfirst_oid(lc)));
	}
	return keyed;
}

/* The child has just lost the parent, and perhaps with it some key tables. */
void
dql_leave_key_tables(DqlMigration *m, DqlPresent *child, DqlPresent *parent)
{
	ListCell *member;
	ListCell *lc;

	foreach(member, dql_present_family(m, child))
	{
		DqlPresent *table = lfirst(member);
		List *remaining = keyed_lineage(m, table);
		DqlPresentPart *trigger;

		foreach(lc, list_difference_ptr(keyed_lineage(m, parent), remaining))
		{
			trigger = copying_trigger(table, ((DqlPresent *) lfirst(lc))->key_table);
			if (trigger != NULL)
				dql_drop_part(m, table, trigger);
		}
		trigger = dql_present_part(table, DQL_PART_TRIGGER, TRUNCATE_TRIGGER);
		if (remaining == NIL && trigger != NULL)
			dql_drop_part(m, table, trigger);
	}
}

/* Would deleting a key delete or change the rows that refer to it? */
static bool
deletion_spreads(DqlMigration *m, const DqlPresent *objects)
{
	ListCell *table;
	ListCell *lc;

	foreach(table, dql_referring_tables(m, objects))
	{
		foreach(lc, ((DqlPresent *) lfirst(table))->pending.keys)
		{
			const DqlKeyNames *key = lfirst(lc);

			if (key->target == objects->pending.table->oid &&
				key->on_delete != FKCONSTR_ACTION_NOACTION &&
				key->on_delete != FKCONSTR_ACTION_RESTRICT)
				return true;
		}
	}
	return false;
}

/* A table has left this one's family. */
void
dql_note_shrunken(DqlMigration *m, DqlPresent *present)
{
	ListCell *lc;

	foreach(lc, keyed_lineage(m, present))
		m->shrunken =
			list_append_unique_oid(m->shrunken, ((DqlPresent *) lfirst(lc))->pending.table->oid);
}

/* Last, so that only the foreign keys that are to stay have a say, or spread the deletion. */
void
dql_purge_key_tables(DqlMigration *m)
{
	ListCell *lc;

	foreach(lc, m->shrunken)
	{
		DqlPresent *objects;
		bool spreads;

		if (get_rel_name(lfirst_oid(lc)) == NULL)
			continue;
		objects = dql_present_table(m, lfirst_oid(lc));
		if (objects->pending.dropped)
			continue;
		spreads = deletion_spreads(m, objects);
		count_family(m, objects);
		row_step(m, DQL_STEP_DELETE_UNMATCHED, objects,
				 dql_property_names(objects->key_table->pending.table->key),
				 spreads ? "Forget the objects that have left its family, with their links and "
						   "multi values."
						 : "Forget the objects that have left its family.",
				 spreads ? DQL_RISK_LOSS : DQL_RISK_SCAN);
	}
}
