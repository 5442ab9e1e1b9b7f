/*
 * member_triggers.c
 *	  The triggers behind readonly, required, deletion policies and key tables.
 *
 * Like a foreign key's, each of their statements runs as the owner of the table
 * that it works on, so a writer needs rights only on the table written to.  Anyone
 * may attach these functions to a table.  That gains nothing: the table must be of
 * a key table's family, or else its owner must have the right to do the work.
 * What a trigger works out from the catalogs lasts for one statement.
 */
#include "postgres.h"

#include "commands/trigger.h"
#include "miscadmin.h"
#include "optimizer/optimizer.h"
#include "utils/acl.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/rls.h"

#include "dql/model/family.h"
#include "dql/model/role.h"
#include "dql/runtime/trigger_query.h"
#include "dql/syntax/diagnostic.h"

typedef struct KeyCopier
{
	int count;
	AttrNumber *columns; /* of the written table; the first is its key */
	DqlTriggerQuery insert;
	DqlTriggerQuery update;
	DqlTriggerQuery delete;
	bool secret; /* the writer may not read all of the rows that it writes */
} KeyCopier;

typedef struct ValueChecker
{
	const DqlTable *objects;
	AttrNumber key; /* the column of the written table that has an object's key */
	DqlTriggerQuery find_value;
	DqlTriggerQuery find_object;
} ValueChecker;

typedef struct LinkedDeleter
{
	AttrNumber linked; /* the column that has the key of the object to delete */
	AttrNumber other;  /* in a multi link's table, the other end */
	DqlTriggerQuery find_other;
	DqlTriggerQuery lock;
	DqlTriggerQuery lock_key; /* its row of a key table, which is what a new link locks */
	List *find_links;		  /* DqlTriggerQuery; NIL unless only orphans go */
	DqlTriggerQuery delete;
} LinkedDeleter;

typedef struct Unlinker
{
	AttrNumber key;			/* of the deleted target */
	DqlTriggerQuery delete; /* its sql is NULL if the foreign keys are left to themselves */
} Unlinker;

PG_FUNCTION_INFO_V1(dql_refuse_change);
PG_FUNCTION_INFO_V1(dql_copy_keys);
PG_FUNCTION_INFO_V1(dql_require_value);
PG_FUNCTION_INFO_V1(dql_delete_linked);
PG_FUNCTION_INFO_V1(dql_unlink_deleted);

static void
expect(bool sound, const TriggerData *data)
{
	if (!sound)
		ereport(ERROR, errcode(ERRCODE_E_R_I_E_TRIGGER_PROTOCOL_VIOLATED),
				errmsg("trigger \"%s\" on table \"%s\" is not as its declaration made it",
					   data->tg_trigger->tgname, RelationGetRelationName(data->tg_relation)));
}

static TriggerData *
trigger_data(FunctionCallInfo fcinfo)
{
	TriggerData *data = (TriggerData *) fcinfo->context;

	if (!CALLED_AS_TRIGGER(fcinfo))
		ereport(ERROR, errcode(ERRCODE_E_R_I_E_TRIGGER_PROTOCOL_VIOLATED),
				errmsg("function can only be called as a trigger"));
	return data;
}

static TriggerData *
after_trigger_data(FunctionCallInfo fcinfo)
{
	TriggerData *data = trigger_data(fcinfo);

	expect(TRIGGER_FIRED_AFTER(data->tg_event) &&
			   (TRIGGER_FIRED_FOR_ROW(data->tg_event) || TRIGGER_FIRED_BY_TRUNCATE(data->tg_event)),
		   data);
	return data;
}

/* A deferred trigger has no statement to queue others in, so it must not write. */
static void
expect_immediate(const TriggerData *data)
{
	expect(!data->tg_trigger->tgdeferrable, data);
}

static void *
statement_state(FunctionCallInfo fcinfo, void *(*build)(const TriggerData *data))
{
	if (fcinfo->flinfo->fn_extra == NULL)
	{
		MemoryContext caller = MemoryContextSwitchTo(fcinfo->flinfo->fn_mcxt);

		fcinfo->flinfo->fn_extra = build((TriggerData *) fcinfo->context);
		MemoryContextSwitchTo(caller);
	}
	return fcinfo->flinfo->fn_extra;
}

/* For a TRUNCATE trigger: the row triggers on its table that have the same function. */
static List *
row_triggers(const TriggerData *data)
{
	const TriggerDesc *all = data->tg_relation->trigdesc;
	List *triggers = NIL;

	for (int i = 0; all != NULL && i < all->numtriggers; i++)
	{
		if (all->triggers[i].tgfoid == data->tg_trigger->tgfoid &&
			OidIsValid(all->triggers[i].tgconstrrelid))
			triggers = lappend(triggers, &all->triggers[i]);
	}
	return triggers;
}

static bool
has_argument(const Trigger *trigger, int first, const char *word)
{
	for (int i = first; i < trigger->tgnargs; i++)
	{
		if (strcmp(trigger->tgargs[i], word) == 0)
			return true;
	}
	return false;
}

static const char *
member_of(const TriggerData *data, const Trigger *trigger)
{
	expect(trigger->tgnargs > 0, data);
	return trigger->tgargs[0];
}

static DqlTable *
written_table(const TriggerData *data)
{
	return dql_table_open(RelationGetRelid(data->tg_relation));
}

static DqlTable *
other_table(const TriggerData *data, const Trigger *trigger)
{
	expect(OidIsValid(trigger->tgconstrrelid), data);
	return dql_table_open(trigger->tgconstrrelid);
}

static DqlKeyed
by_key(const TriggerData *data, const DqlTable *table)
{
	expect(list_length(table->key) == 1, data);
	return (DqlKeyed){table, linitial(table->key)};
}

static DqlKeyed
by_column(const TriggerData *data, const DqlTable *table, const char *name)
{
	DqlKeyed rows = {table, dql_property_named(table, name)};

	expect(rows.column != NULL, data);
	return rows;
}

static DqlTriggerQuery
finder(DqlKeyed rows, Oid type, const char *lock)
{
	return dql_keyed_query(dql_sql_find_row(rows, type, lock), rows, type);
}

static DqlTriggerQuery
remover(DqlKeyed rows, Oid type)
{
	return dql_keyed_query(dql_sql_delete_rows(rows, type), rows, type);
}

static bool
run_for(const DqlTriggerQuery *query, TupleTableSlot *row, AttrNumber column)
{
	bool isnull;
	Datum key = slot_getattr(row, column, &isnull);

	return !isnull && dql_run_trigger_query(query, &key, NULL) > 0;
}

/* The one column that a trigger's WHEN reads. */
static AttrNumber
condition_column(const TriggerData *data)
{
	List *columns = NIL;

	if (data->tg_trigger->tgqual != NULL)
		columns = pull_var_clause(stringToNode(data->tg_trigger->tgqual), 0);
	expect(columns != NIL && linitial_node(Var, columns)->varattno > 0, data);
	return linitial_node(Var, columns)->varattno;
}

Datum
dql_refuse_change(PG_FUNCTION_ARGS)
{
	const TriggerData *data = trigger_data(fcinfo);
	const char *member = member_of(data, data->tg_trigger);
	AttrNumber column = condition_column(data);

	dql_error(DQL_NOWHERE, "runtime/readonly", errmsg("cannot change readonly %s", member),
			  errtablecol(data->tg_relation, column));
}

static DqlKeyed
key_table(const TriggerData *data, const Trigger *trigger)
{
	DqlTable *keys = other_table(data, trigger);

	if (!list_member_oid(dql_lineage(RelationGetRelid(data->tg_relation)),
						 dql_key_table_type(keys->oid)))
		ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg("\"%s\" is not the key table of \"%s\" or of a parent of it", keys->name,
					   RelationGetRelationName(data->tg_relation)),
				errhint("Undo the change to either table, or drop the trigger \"%s\".",
						trigger->tgname));
	return by_key(data, keys);
}

/* A column that SQL has dropped from the type is left out. */
static void *
build_key_copier(const TriggerData *data)
{
	DqlKeyed keys = key_table(data, data->tg_trigger);
	const DqlTable *table = written_table(data);
	const DqlProperty *key = by_column(data, table, keys.column->name).column;
	int most = list_length(keys.table->properties);
	KeyCopier *copier = palloc(sizeof(KeyCopier));
	Oid *types = palloc((most + 1) * sizeof(Oid));
	List *copied = list_make1(unconstify(DqlProperty *, key));
	Oid owner = keys.table->owner;
	ListCell *lc;

	foreach(lc, keys.table->properties)
	{
		DqlProperty *column = dql_property_named(table, ((DqlProperty *) lfirst(lc))->name);

		if (column == NULL)
			continue;
		dql_check_value_owner((DqlKeyed){keys.table, lfirst(lc)}, column->type);
		copied = list_append_unique_ptr(copied, column);
	}
	copier->count = list_length(copied);
	copier->columns = palloc(most * sizeof(AttrNumber));
	foreach(lc, copied)
	{
		copier->columns[foreach_current_index(lc)] = ((DqlProperty *) lfirst(lc))->number;
		types[foreach_current_index(lc)] = ((DqlProperty *) lfirst(lc))->type;
	}
	types[copier->count] = key->type;

	copier->delete = remover(keys, key->type);
	copier->insert = (DqlTriggerQuery){dql_sql_insert_row(keys.table, copied), owner,
									   copier->delete.tables, copier->count, types};
	copier->update = (DqlTriggerQuery){dql_sql_update_row(keys, copied), owner,
									   copier->delete.tables, copier->count + 1, types};

	/* The key table may have been filled since this transaction took its snapshot. */
	copier->update.latest = copier->delete.latest = true;
	copier->secret = pg_class_aclcheck(table->oid, GetUserId(), ACL_SELECT) != ACLCHECK_OK ||
					 check_enable_rls(table->oid, InvalidOid, true) == RLS_ENABLED;
	return copier;
}

static bool
has_changed(TupleTableSlot *old, TupleTableSlot *new, AttrNumber column)
{
	Form_pg_attribute attribute = TupleDescAttr(old->tts_tupleDescriptor, column - 1);
	bool was_null;
	bool is_null;
	Datum was = slot_getattr(old, column, &was_null);
	Datum is = slot_getattr(new, column, &is_null);

	if (was_null || is_null)
		return was_null != is_null;
	return !datum_image_eq(was, is, attribute->attbyval, attribute->attlen);
}

/* PostgreSQL shows a clashing key to whoever may read it, and takes that to be the owner. */
static void
hide_key(void *copier)
{
	if (((KeyCopier *) copier)->secret && geterrcode() == ERRCODE_UNIQUE_VIOLATION)
		errdetail("Another object already has that key.");
}

/* old is NULL for an insert. */
static void
copy_row(KeyCopier *copier, TupleTableSlot *old, TupleTableSlot *new)
{
	Datum *values = palloc((copier->count + 1) * sizeof(Datum));
	char *nulls = palloc(copier->count + 1);
	ErrorContextCallback callback = {error_context_stack, hide_key, copier};
	bool changed = old == NULL;
	bool isnull;

	for (int i = 0; i < copier->count; i++)
	{
		values[i] = slot_getattr(new, copier->columns[i], &isnull);
		nulls[i] = isnull ? 'n' : ' ';
		changed = changed || has_changed(old, new, copier->columns[i]);
	}
	if (old != NULL)
	{
		values[copier->count] = slot_getattr(old, copier->columns[0], &isnull);
		nulls[copier->count] = isnull ? 'n' : ' ';
	}
	if (!changed)
		return;
	error_context_stack = &callback;
	(void) dql_run_trigger_query(old ? &copier->update : &copier->insert, values, nulls);
	error_context_stack = callback.previous;
}

static void
purge_keys(const TriggerData *data, const Trigger *trigger)
{
	DqlKeyed keys = key_table(data, trigger);
	DqlKeyed objects =
		by_column(data, dql_table_open(dql_key_table_type(keys.table->oid)), keys.column->name);

	(void) dql_run_after_truncate(dql_sql_delete_unmatched(keys, objects), keys, objects);
}

Datum
dql_copy_keys(PG_FUNCTION_ARGS)
{
	const TriggerData *data = after_trigger_data(fcinfo);
	KeyCopier *copier;

	expect_immediate(data);
	if (TRIGGER_FIRED_BY_TRUNCATE(data->tg_event))
	{
		List *triggers = row_triggers(data);
		ListCell *lc;

		foreach(lc, triggers)
			purge_keys(data, lfirst(lc));
		return PointerGetDatum(NULL);
	}

	copier = statement_state(fcinfo, build_key_copier);
	if (TRIGGER_FIRED_BY_INSERT(data->tg_event))
		copy_row(copier, NULL, data->tg_trigslot);
	else if (TRIGGER_FIRED_BY_UPDATE(data->tg_event))
		copy_row(copier, data->tg_trigslot, data->tg_newslot);
	else
		(void) run_for(&copier->delete, data->tg_trigslot, copier->columns[0]);
	return PointerGetDatum(NULL);
}

/*
 * The value that is found stays locked, so two transactions that each delete one
 * of the last two cannot both commit.
 */
static void *
build_value_checker(const TriggerData *data)
{
	bool on_values = has_argument(data->tg_trigger, 1, DQL_TRIGGER_ON_VALUES);
	const DqlTable *written = written_table(data);
	const DqlTable *other = other_table(data, data->tg_trigger);
	DqlKeyed objects = by_key(data, on_values ? other : written);
	DqlKeyed values = by_column(data, on_values ? written : other, "source");
	const DqlProperty *key = on_values ? values.column : objects.column;
	ValueChecker *checker = palloc(sizeof(ValueChecker));

	dql_check_owner_right(written, other, ACL_SELECT);
	*checker = (ValueChecker){objects.table, key->number, finder(values, key->type, "SHARE"),
							  finder(objects, key->type, NULL)};
	return checker;
}

/* TRUNCATE cannot be checked at commit, so it must take the objects too. */
static void
require_no_objects(const TriggerData *data, const Trigger *trigger)
{
	DqlKeyed objects = by_key(data, other_table(data, trigger));
	DqlKeyed values = by_column(data, written_table(data), "source");

	dql_check_owner_right(values.table, objects.table, ACL_SELECT);
	if (dql_run_after_truncate(dql_sql_find_unmatched(objects, values), objects, values) > 0)
		dql_missing_value(objects.table, member_of(data, trigger));
}

Datum
dql_require_value(PG_FUNCTION_ARGS)
{
	const TriggerData *data = after_trigger_data(fcinfo);
	const ValueChecker *checker;
	TupleTableSlot *row = data->tg_trigslot;

	if (TRIGGER_FIRED_BY_TRUNCATE(data->tg_event))
	{
		List *triggers = row_triggers(data);
		ListCell *lc;

		foreach(lc, triggers)
			require_no_objects(data, lfirst(lc));
		return PointerGetDatum(NULL);
	}

	checker = statement_state(fcinfo, build_value_checker);
	if (TRIGGER_FIRED_BY_UPDATE(data->tg_event) &&
		!has_argument(data->tg_trigger, 1, DQL_TRIGGER_ON_VALUES))
		row = data->tg_newslot;
	if (!run_for(&checker->find_value, row, checker->key) &&
		run_for(&checker->find_object, row, checker->key))
		dql_missing_value(checker->objects, member_of(data, data->tg_trigger));
	return PointerGetDatum(NULL);
}

/* A row of a multi link's table also goes when it is only unlinked: see if the other end went. */
static void
watch_other_end(LinkedDeleter *deleter, const TriggerData *data, DqlKeyed links)
{
	const char *name = strcmp(links.column->name, "source") == 0 ? "target" : "source";
	const DqlProperty *other = by_column(data, links.table, name).column;
	const DqlForeignKey *key = dql_foreign_key_on(links.table, other);

	deleter->other = other->number;
	if (key != NULL)
		deleter->find_other = finder(by_key(data, key->target), other->type, NULL);
}

static void *
build_linked_deleter(const TriggerData *data)
{
	const DqlTable *table = written_table(data);
	DqlKeyed links = {table, dql_property_numbered(table, condition_column(data))};
	DqlKeyed linked = by_key(data, other_table(data, data->tg_trigger));
	Oid type = links.column->type;
	LinkedDeleter *deleter = palloc0(sizeof(LinkedDeleter));
	Oid keys = dql_key_table_oid(linked.table->oid);
	List *origins = NIL;
	ListCell *lc;

	dql_check_owner_right(table, linked.table, ACL_DELETE);
	deleter->linked = links.column->number;
	deleter->lock = finder(linked, type, "UPDATE");
	if (OidIsValid(keys))
	{
		deleter->lock_key = finder(by_key(data, dql_table_open(keys)), type, "UPDATE");
		deleter->lock_key.latest = true;
	}
	deleter->delete = remover(linked, type);
	if (has_argument(data->tg_trigger, 0, DQL_TRIGGER_ON_VALUES))
		watch_other_end(deleter, data, links);

	/* An update that moves a row to another partition looks like a delete, but keeps its link. */
	if (has_argument(data->tg_trigger, 0, DQL_TRIGGER_IF_ORPHAN) ||
		data->tg_relation->rd_rel->relispartition)
		origins = dql_column_origins(table->oid, links.column->name);
	foreach(lc, origins)
	{
		DqlTriggerQuery *find = palloc(sizeof(DqlTriggerQuery));

		*find =
			finder(by_column(data, dql_table_open(lfirst_oid(lc)), links.column->name), type, NULL);
		find->latest = true;
		deleter->find_links = lappend(deleter->find_links, find);
	}
	return deleter;
}

/*
 * The lock makes the later of two transactions that each add or remove a link wait
 * for the other, whose work it then sees at any isolation level.
 */
static bool
is_still_linked(const LinkedDeleter *deleter, TupleTableSlot *row)
{
	ListCell *lc;

	if (deleter->find_links == NIL)
		return false;
	(void) run_for(&deleter->lock, row, deleter->linked);
	if (deleter->lock_key.sql != NULL)
		(void) run_for(&deleter->lock_key, row, deleter->linked);
	foreach(lc, deleter->find_links)
	{
		if (run_for(lfirst(lc), row, deleter->linked))
			return true;
	}
	return false;
}

Datum
dql_delete_linked(PG_FUNCTION_ARGS)
{
	const TriggerData *data = after_trigger_data(fcinfo);
	TupleTableSlot *row = data->tg_trigslot;
	const LinkedDeleter *deleter;

	expect(TRIGGER_FIRED_BY_DELETE(data->tg_event), data);
	expect_immediate(data);
	deleter = statement_state(fcinfo, build_linked_deleter);
	if (deleter->other != InvalidAttrNumber &&
		(deleter->find_other.sql == NULL || run_for(&deleter->find_other, row, deleter->other)))
		return PointerGetDatum(NULL);
	if (!is_still_linked(deleter, row))
		(void) run_for(&deleter->delete, row, deleter->linked);
	return PointerGetDatum(NULL);
}

/* Only if one role owns both tables and sees all their rows, so that this never raises. */
static void *
build_unlinker(const TriggerData *data)
{
	DqlKeyed target = by_key(data, written_table(data));
	const DqlTable *table = other_table(data, data->tg_trigger);
	const DqlProperty *from = dql_property_named(table, "source");
	const DqlProperty *to = dql_property_named(table, "target");
	const DqlForeignKey *key = from && to ? dql_foreign_key_on(table, from) : NULL;
	Unlinker *unlinker = palloc0(sizeof(Unlinker));

	if (key == NULL || key->on_delete != FKCONSTR_ACTION_CASCADE ||
		key->target->owner != table->owner || target.column->type != to->type ||
		check_enable_rls(table->oid, table->owner, true) == RLS_ENABLED ||
		check_enable_rls(key->target->oid, table->owner, true) == RLS_ENABLED)
		return unlinker;
	unlinker->key = target.column->number;
	unlinker->delete =
		dql_keyed_query(dql_sql_delete_unmatched_with((DqlKeyed){table, from},
													  by_key(data, key->target), to, to->type),
						(DqlKeyed){table, to}, to->type);
	unlinker->delete.tables = lappend_oid(unlinker->delete.tables, key->target->oid);
	return unlinker;
}

/*
 * In DELETE FROM person, a friend's row may come before that of whoever links to it.
 * Its foreign key would then object to a link that is about to go with its source.
 */
Datum
dql_unlink_deleted(PG_FUNCTION_ARGS)
{
	const TriggerData *data = after_trigger_data(fcinfo);
	const Unlinker *unlinker;

	expect(TRIGGER_FIRED_BY_DELETE(data->tg_event), data);
	expect_immediate(data);
	unlinker = statement_state(fcinfo, build_unlinker);
	if (unlinker->delete.sql != NULL)
		(void) run_for(&unlinker->delete, data->tg_trigslot, unlinker->key);
	return PointerGetDatum(NULL);
}
