/*
 * cardinality.c
 *	  The bounds of @card that no index can enforce.
 *
 * Every write to such an edge table returns the sources of the rows it changes.
 * When the mutation or load ends, those sources are locked, and then their edges
 * are counted under a new snapshot.  So of two transactions that change the same
 * source's edges, the second waits for the first and counts its edges too.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/memutils.h"
#include "utils/tuplestore.h"
#include "utils/typcache.h"

#include "dql/builtin/cardinality.h"
#include "dql/ir/follow.h"
#include "dql/lang/match/bind/write.h"

/* One table's changed sources, each as a row of that table with only its source filled in. */
typedef struct Changed
{
	const MatchCard *card;
	Tuplestorestate *rows;
	Datum *values; /* room for one */
	bool *nulls;
} Changed;

typedef struct Noter
{
	MatchChanges *changes;
	const MatchCard *card;
} Noter;

typedef struct Breach
{
	const char *source;
	long long edges;
} Breach;

bool
dql_match_has_card(const MatchTable *table)
{
	return table->min_edges > 0 || table->max_edges != MATCH_UNBOUNDED;
}

/* What a write to the table must return: the columns of its source, or nothing. */
List *
dql_match_sources(const MatchTable *table, const DqlRel *scan)
{
	List *columns = NIL;
	ListCell *cell;

	if (!dql_match_has_card(table))
		return NIL;
	foreach(cell, table->role->from.link)
		columns = lappend(columns, dql_scan_column(scan, lfirst(cell)));
	return columns;
}

/* An upsert may take an edge from its source.  A query for those sources, or NULL. */
DqlRel *
dql_match_replaced_sources(const MatchTable *table, const DqlWrite *write)
{
	DqlRel *scan;

	if (table->min_edges == 0 || !dql_writes_key(write))
		return NULL;
	scan = dql_scan(table->table, NULL, write->target->pos);
	return dql_project(dql_lock(dql_match_replaced_rows(write, scan), scan, DQL_LOCK_NO_KEY),
					   dql_match_sources(table, scan));
}

/* The nodes that are sources of the rows handed over. */
static DqlRel *
changed_nodes(DqlCompiler *c, const MatchCard *card, DqlRel *nodes, DqlPos pos)
{
	const DqlRoleEnd *from = &card->edges->role->from;
	DqlRel *rows = dql_match_scan_rows(c, card->edges->table, card);
	List *link = NIL;
	ListCell *cell;

	foreach(cell, from->link)
		link = lappend(link, dql_match_given(rows, lfirst(cell)));
	rows = dql_filter(rows,
					  dql_keys_equal(link, dql_property_refs(nodes, from->properties, pos), pos));
	return dql_filter(nodes, dql_exists(rows, pos));
}

/* In key order, so that two writers do not deadlock. */
static DqlRel *
lock_query(DqlCompiler *c, const MatchCard *card, DqlPos pos)
{
	const DqlRoleEnd *from = &card->edges->role->from;
	DqlRel *nodes = dql_scan(from->table, NULL, pos);
	List *order = dql_ascending(dql_property_refs(nodes, from->properties, pos));

	return dql_project(dql_lock(dql_order(changed_nodes(c, card, nodes, pos), order), nodes, true),
					   list_make1(dql_column("locked", dql_bool(true))));
}

/* The key, as text, and the count of one node that is out of bounds. */
static DqlRel *
count_query(DqlCompiler *c, const MatchCard *card, DqlPos pos)
{
	const MatchTable *table = card->edges;
	const DqlRoleEnd *from = &table->role->from;
	DqlRel *nodes = dql_scan(from->table, NULL, pos);
	DqlRel *edges = dql_scan(table->table, NULL, pos);
	List *key = dql_property_refs(nodes, from->properties, pos);
	DqlColumn *count;
	DqlColumn *name;
	DqlExpr *breach;
	DqlRel *rel;

	edges = dql_filter(edges, dql_keys_equal(dql_property_refs(edges, from->link, pos), key, pos));
	count = dql_column("edges", dql_count_rows());
	rel = dql_join(DQL_JOIN_INNER, changed_nodes(c, card, nodes, pos),
				   dql_group(edges, NIL, list_make1(count), pos), NULL, pos);

	breach = dql_op("<", dql_ref(count, pos), dql_int(table->min_edges), pos);
	if (table->max_edges != MATCH_UNBOUNDED)
		breach = dql_or(
			dql_list(breach, dql_op(">", dql_ref(count, pos), dql_int(table->max_edges), pos)));
	name = dql_column("source",
					  dql_cast(list_length(key) == 1 ? linitial(key) : dql_row(key, RECORDOID, pos),
							   TEXTOID, -1, pos));
	return dql_project(dql_limit(dql_filter(rel, breach), dql_int(1), NULL),
					   list_make2(name, count));
}

/* NULL if the table has nothing to check. */
MatchCard *
dql_match_card(DqlCompiler *c, const MatchTable *table, DqlPos pos)
{
	MatchCard *card;

	if (!dql_match_has_card(table))
		return NULL;
	card = palloc0(sizeof(MatchCard));
	card->edges = table;
	card->row = lookup_rowtype_tupdesc_copy(table->table->row_type, -1);
	card->lock = dql_prepare(c, lock_query(c, card, pos));
	card->count = dql_prepare(c, count_query(c, card, pos));
	return card;
}

static Changed *
changes_to(MatchChanges *changes, const MatchCard *card)
{
	ResourceOwner owner = CurrentResourceOwner;
	int width = card->row->natts;
	MemoryContext caller;
	Changed *changed;
	ListCell *cell;

	foreach(cell, changes->tables)
	{
		if (((Changed *) lfirst(cell))->card == card)
			return lfirst(cell);
	}
	caller = MemoryContextSwitchTo(changes->context);
	changed = palloc(sizeof(Changed));
	CurrentResourceOwner = changes->owner;
	*changed = (Changed){card, tuplestore_begin_heap(false, false, work_mem),
						 palloc0(sizeof(Datum) * width),
						 memset(palloc(sizeof(bool) * width), true, sizeof(bool) * width)};
	CurrentResourceOwner = owner;
	changes->tables = lappend(changes->tables, changed);
	MemoryContextSwitchTo(caller);
	return changed;
}

/* values and nulls start at a row's dql_match_sources. */
void
dql_match_note_source(MatchChanges *changes, const MatchCard *card, const Datum *values,
					  const bool *nulls)
{
	Changed *changed = changes_to(changes, card);
	ListCell *cell;

	foreach(cell, card->edges->role->from.link)
	{
		int at = ((const DqlProperty *) lfirst(cell))->number - 1;

		changed->values[at] = values[foreach_current_index(cell)];
		changed->nulls[at] = nulls[foreach_current_index(cell)];
	}
	tuplestore_putvalues(changed->rows, card->row, changed->values, changed->nulls);
}

static void
note_returned(TupleTableSlot *slot, void *arg)
{
	const Noter *noter = arg;

	dql_match_note_source(noter->changes, noter->card, slot->tts_values, slot->tts_isnull);
}

/* Run a query and count its rows.  Given a card, they are sources to be checked later. */
uint64
dql_match_execute(DqlRun *run, DqlQuery *query, const MatchCard *card, MatchChanges *changes)
{
	return dql_execute_rows(run, query, card != NULL ? note_returned : NULL,
							&(Noter){changes, card});
}

static void
note_breach(TupleTableSlot *slot, void *arg)
{
	Breach *breach = arg;
	bool isnull;

	breach->source = TextDatumGetCString(slot_getattr(slot, 1, &isnull));
	breach->edges = DatumGetInt64(slot_getattr(slot, 2, &isnull));
}

static void
report_breach(const MatchTable *table, const Breach *breach)
{
	bool too_few = breach->edges < table->min_edges;

	dql_report_card(table->table, too_few, too_few ? table->min_edges : table->max_edges,
					psprintf("\"%s\" has %lld", breach->source, breach->edges));
}

/* Check as many of the sources as one statement takes; false if none was left. */
static bool
check_some_sources(DqlRun *run, const Changed *changed)
{
	const MatchCard *card = changed->card;
	TupleTableSlot *slot = MakeSingleTupleTableSlot(card->row, &TTSOpsMinimalTuple);
	int room = (int) Min(tuplestore_tuple_count(changed->rows), MATCH_BATCH_ROWS);
	Datum *rows = palloc(sizeof(Datum) * room);
	int count = 0;
	Breach breach;

	while (count < room && tuplestore_gettupleslot(changed->rows, true, false, slot))
		rows[count++] = ExecFetchSlotHeapTupleDatum(slot);
	if (count == 0)
		return false;
	dql_match_set_rows(run, card->edges->table, card, rows, count);
	dql_execute(run, card->lock);
	if (dql_execute_latest(run, card->count, note_breach, &breach) > 0)
		report_breach(card->edges, &breach);
	return true;
}

void
dql_match_check_cards(DqlRun *run, const MatchChanges *changes)
{
	ListCell *cell;

	foreach(cell, changes->tables)
	{
		const Changed *changed = lfirst(cell);
		MemoryContext scratch =
			AllocSetContextCreate(CurrentMemoryContext, "dql sources", ALLOCSET_DEFAULT_SIZES);
		MemoryContext caller = MemoryContextSwitchTo(scratch);

		while (check_some_sources(run, changed))
			MemoryContextReset(scratch);
		MemoryContextSwitchTo(caller);
		MemoryContextDelete(scratch);
		tuplestore_end(changed->rows);
	}
}
