/*
 * cardinality.c
 *	  The trigger that bounds how many edges leave each source.
 *
 * It locks the source and then counts its edges under a new snapshot.  So of two
 * transactions that change one source's edges, the second waits and counts both's.
 * Like a foreign key's, its statements run as the owners of their tables.
 */
#include "postgres.h"

#include "catalog/partition.h"
#include "commands/trigger.h"
#include "executor/spi.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/rel.h"

#include "dql/model/installed.h"
#include "dql/builtin/cardinality.h"
#include "dql/emit/cardinality.h"
#include "dql/runtime/trigger_query.h"
#include "dql/syntax/diagnostic.h"

PG_FUNCTION_INFO_V1(dql_check_card);

/* What the trigger works out from the catalogs, for one round of firings. */
typedef struct Counter
{
	const DqlRole *role; /* NULL if SQL has dropped an end, and the rows are no edges any more */
	int least;
	int most;
	int count;							/* of the columns of a source */
	AttrNumber columns[INDEX_MAX_KEYS]; /* those, in the table that was written */
	DqlTriggerQuery lock;
	DqlTriggerQuery list;
	HeapTuple checked; /* the last edge whose source passed */
} Counter;

bool
dql_is_card_trigger(const Trigger *trigger)
{
	return trigger->tgnargs == 2 && dql_is_own_function(trigger->tgfoid, "check_card");
}

void
dql_report_card(const DqlTable *edges, bool too_few, int bound, const char *source)
{
	dql_error(DQL_NOWHERE, "runtime/constraint", errcode(ERRCODE_CHECK_VIOLATION),
			  errmsg(too_few ? "edge \"%s\" allows no fewer than %d from each source%s"
							 : "edge \"%s\" allows no more than %d from each source%s",
					 edges->name, bound, source != NULL ? psprintf(", but %s", source) : ""),
			  err_generic_string(PG_DIAG_SCHEMA_NAME, edges->schema),
			  err_generic_string(PG_DIAG_TABLE_NAME, edges->name));
}

void
dql_validate_card(const DqlTable *edges, int least, int most)
{
	const DqlRole *role = dql_role_through(edges);
	DqlKeyed rows = {edges};

	if (role == NULL)
		return;
	if (least > 1 &&
		dql_run_on_latest_rows(dql_sql_find_miscounted(role, least, -1), rows, rows) > 0)
		dql_report_card(edges, true, least, NULL);
	if (most >= 0 && dql_run_on_latest_rows(dql_sql_find_miscounted(role, 0, most), rows, rows) > 0)
		dql_report_card(edges, false, most, NULL);
}

/* A statement on the table, whose columns meet the values of a source. */
static DqlTriggerQuery
by_source(const char *sql, const DqlTable *table, const List *columns, const List *link)
{
	Oid *types = palloc(sizeof(Oid) * list_length(link));
	DqlTriggerQuery statement = {0};

	for (int i = 0; i < list_length(link); i++)
	{
		types[i] = ((DqlProperty *) list_nth(link, i))->type;
		statement = dql_keyed_query(sql, (DqlKeyed){table, list_nth(columns, i)}, types[i]);
	}
	statement.nargs = list_length(link);
	statement.types = types;
	return statement;
}

static Counter *
make_counter(const TriggerData *data)
{
	Counter *counter = palloc0(sizeof(Counter));
	Oid written = RelationGetRelid(data->tg_relation);
	const DqlRole *role;
	ListCell *lc;

	/* A partition has a copy of its root's trigger. */
	role = dql_role_through(dql_table_open(
		data->tg_trigger->tgisclone ? llast_oid(get_partition_ancestors(written)) : written));
	if (role == NULL)
		return counter;
	counter->role = role;
	counter->least = pg_strtoint32(data->tg_trigger->tgargs[0]);
	counter->most = pg_strtoint32(data->tg_trigger->tgargs[1]);
	foreach(lc, role->from.link)
		counter->columns[counter->count++] =
			get_attnum(written, ((DqlProperty *) lfirst(lc))->name);

	/* Anyone may attach this function to a table, which must not let them lock another's rows. */
	dql_check_owner_right(role->through, role->from.table, ACL_UPDATE);
	counter->lock = by_source(dql_sql_lock_source(role), role->from.table, role->from.properties,
							  role->from.link);
	counter->list =
		by_source(dql_sql_list_edges(role, Max(counter->least, (int64) counter->most + 1)),
				  role->through, role->from.link, role->from.link);
	counter->lock.latest = counter->list.latest = true;
	return counter;
}

static bool
same_source(const Counter *counter, TupleDesc desc, HeapTuple a, HeapTuple b)
{
	for (int i = 0; i < counter->count; i++)
	{
		Form_pg_attribute column = TupleDescAttr(desc, counter->columns[i] - 1);
		bool nulls[2];
		Datum first = heap_getattr(a, counter->columns[i], desc, &nulls[0]);
		Datum second = heap_getattr(b, counter->columns[i], desc, &nulls[1]);

		if (nulls[0] || nulls[1] ||
			!datum_image_eq(first, second, column->attbyval, column->attlen))
			return false;
	}
	return true;
}

static void
check_source(Counter *counter, TupleDesc desc, HeapTuple edge)
{
	Datum source[INDEX_MAX_KEYS];
	MemoryContext caller;
	uint64 count;

	if (counter->checked != NULL && same_source(counter, desc, counter->checked, edge))
		return;
	for (int i = 0; i < counter->count; i++)
	{
		bool isnull;

		source[i] = heap_getattr(edge, counter->columns[i], desc, &isnull);
		if (isnull)
			return;
	}

	/* A source that has been deleted needs no edges. */
	if (dql_run_trigger_query(&counter->lock, source, NULL) == 0)
		return;
	count = dql_run_trigger_query(&counter->list, source, NULL);
	if (count < counter->least)
		dql_report_card(counter->role->through, true, counter->least, NULL);
	if (counter->most >= 0 && count > counter->most)
		dql_report_card(counter->role->through, false, counter->most, NULL);

	if (counter->checked != NULL)
		heap_freetuple(counter->checked);
	caller = MemoryContextSwitchTo(GetMemoryChunkContext(counter));
	counter->checked = heap_copytuple(edge);
	MemoryContextSwitchTo(caller);
}

/* Its arguments are the least and the most edges, which is -1 for any number. */
Datum
dql_check_card(PG_FUNCTION_ARGS)
{
	const TriggerData *data = (TriggerData *) fcinfo->context;
	MemoryContext caller;
	Counter *counter;
	TupleDesc desc;

	if (!CALLED_AS_TRIGGER(fcinfo) || !TRIGGER_FIRED_AFTER(data->tg_event) ||
		!TRIGGER_FIRED_FOR_ROW(data->tg_event) || data->tg_trigger->tgnargs != 2)
		ereport(ERROR, errcode(ERRCODE_E_R_I_E_TRIGGER_PROTOCOL_VIOLATED),
				errmsg("dql.check_card must be fired after each row, with two arguments"));

	caller = MemoryContextSwitchTo(fcinfo->flinfo->fn_mcxt);
	if (fcinfo->flinfo->fn_extra == NULL)
		fcinfo->flinfo->fn_extra = make_counter(data);
	MemoryContextSwitchTo(caller);

	counter = fcinfo->flinfo->fn_extra;
	desc = RelationGetDescr(data->tg_relation);
	if (counter->role == NULL ||
		(TRIGGER_FIRED_BY_UPDATE(data->tg_event) &&
		 same_source(counter, desc, data->tg_trigtuple, data->tg_newtuple)))
		return PointerGetDatum(NULL);
	if (TRIGGER_FIRED_BY_INSERT(data->tg_event) || counter->least > 0)
		check_source(counter, desc, data->tg_trigtuple);
	if (TRIGGER_FIRED_BY_UPDATE(data->tg_event))
		check_source(counter, desc, data->tg_newtuple);
	return PointerGetDatum(NULL);
}
