/*
 * load.c
 *	  The stages of dql.load.
 *
 * All the records are parsed first, and set aside in two tuplestores, so a load of
 * any size takes bounded memory.  Then the nodes are written, and then the edges.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "executor/tuptable.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/json.h"
#include "utils/memutils.h"
#include "utils/tuplestore.h"

#include "dql/compat.h"
#include "dql/lang/match/load/bulk.h"
#include "dql/lang/match/load/load.h"
#include "dql/lang/match/load/record.h"
#include "dql/lang/match/load/split.h"

/* The columns of a record that has been set aside. */
enum
{
	STORED_LINE,
	STORED_TABLE, /* the address of its MatchLoadedTable */
	STORED_JSON,
	STORED_COLUMNS
};

typedef struct Loader
{
	DqlRun *run;
	const MatchLoad *request;
	MatchLoadedTypes types;
	MemoryContext record_context;
	TupleTableSlot *slot;		/* of a stored record */
	Tuplestorestate *stores[2]; /* the records of node tables, and of edge tables */
	int64 total;				/* of the records in them */
	int64 line;					/* to be blamed for an error, or 0 */
	bool parsing;				/* that line's JSON */
	bool deferring;				/* this attempt puts keys and indexes off */
	int64 written;
	int64 replaced; /* records whose key a later one has too */
} Loader;

static void
store_record(void *arg, char *text, int64 line)
{
	Loader *loader = arg;
	MemoryContext caller = MemoryContextSwitchTo(loader->record_context);
	Datum values[STORED_COLUMNS] = {[STORED_LINE] = Int64GetDatum(line)};
	bool nulls[STORED_COLUMNS] = {0};
	MatchLoadedTable *loaded;

	loader->line = line;
	loader->parsing = true;
	values[STORED_JSON] = DirectFunctionCall1(jsonb_in, CStringGetDatum(text));
	loader->parsing = false;
	loaded = dql_match_admit_record(&loader->types, DatumGetJsonbP(values[STORED_JSON]));
	loader->line = 0;

	values[STORED_TABLE] = PointerGetDatum(loaded);
	tuplestore_putvalues(loader->stores[loaded->table->role != NULL],
						 loader->slot->tts_tupleDescriptor, values, nulls);
	loader->total++;
	MemoryContextSwitchTo(caller);
	MemoryContextReset(loader->record_context);
}

static void
store_records(Loader *loader)
{
	const MatchLoad *request = loader->request;
	MatchSplitter splitter;
	const text *piece;

	dql_match_split_start(&splitter, store_record, loader);
	while ((piece = request->next_piece(request->source)) != NULL)
		dql_match_split(&splitter, VARDATA_ANY(piece), (int) VARSIZE_ANY_EXHDR(piece));
	dql_match_split_finish(&splitter);
}

static void
write_record(Loader *loader, MatchBatcher *batcher)
{
	MemoryContext caller = MemoryContextSwitchTo(loader->record_context);
	const Datum *values = loader->slot->tts_values;
	MatchLoadedTable *loaded;

	CHECK_FOR_INTERRUPTS();
	slot_getallattrs(loader->slot);
	loaded = (MatchLoadedTable *) DatumGetPointer(values[STORED_TABLE]);
	loader->line = DatumGetInt64(values[STORED_LINE]);
	dql_match_read_record(&loader->types, loaded, DatumGetJsonbP(values[STORED_JSON]));
	dql_match_batch_row(batcher, loaded->destination, loader->line);
	loader->line = 0;
	MemoryContextSwitchTo(caller);
	MemoryContextReset(loader->record_context);

	/* A client makes its progress bar of these. */
	if (++loader->written % MATCH_BATCH_ROWS == 0)
		ereport(DEBUG1, errmsg("loaded %lld of %lld records", (long long) loader->written,
							   (long long) loader->total));
}

/* Write the records of the node tables, or of the edge tables. */
static void
write_store(Loader *loader, MatchBatcher *batcher, bool edges)
{
	Tuplestorestate *store = loader->stores[edges];
	List *loading = NIL;
	List *oids = NIL;
	MatchDeferral deferral = {0};
	ListCell *cell;

	foreach(cell, loader->types.tables)
	{
		const MatchTable *table = ((MatchLoadedTable *) lfirst(cell))->table;

		if ((table->role != NULL) == edges)
		{
			loading = lappend(loading, lfirst(cell));
			oids = lappend_oid(oids, table->table->oid);
		}
	}
	if (loader->deferring)
		deferral = dql_match_defer_checks(oids);
	foreach(cell, loading)
	{
		MatchLoadedTable *loaded = lfirst(cell);

		loaded->destination = dql_match_destination(batcher, loaded->table, &deferral);
	}

	tuplestore_rescan(store);
	while (tuplestore_gettupleslot(store, true, false, loader->slot))
		write_record(loader, batcher);
	dql_match_batch_flush(batcher);
	dql_match_finish_checks(&deferral);
}

static void
write_records(void *arg)
{
	Loader *loader = arg;
	MatchBatcher *batcher = dql_match_batcher(loader->run, &loader->line);

	loader->written = 0;
	write_store(loader, batcher, false);
	dql_match_order_ends(&loader->types);
	write_store(loader, batcher, true);
	loader->replaced = dql_match_batch_finish(batcher);
}

/*
 * A key that fails at the end cannot say which record is at fault, or that a record
 * only meant to replace an earlier one.  The ordinary way then finds out.
 */
static bool
write_in_bulk(Loader *loader)
{
	ErrorData *error;
	ListCell *cell;

	foreach(cell, loader->types.tables)
		dql_match_check_bulk(((MatchLoadedTable *) lfirst(cell))->table->table);
	loader->deferring = true;
	error = dql_attempt(write_records, loader, true);
	loader->deferring = false;
	if (error != NULL && (loader->line > 0 || !dql_match_may_blame_a_row(error)))
		ReThrowError(error);
	return error == NULL;
}

/* The line goes in the message, which is all that some clients show. */
static void
rethrow_with_line(const Loader *loader)
{
	ErrorData *error;

	MemoryContextSwitchTo(loader->types.context);
	error = CopyErrorData();
	FlushErrorState();
	if (loader->line > 0 && error->sqlerrcode != ERRCODE_QUERY_CANCELED)
		error->message = psprintf("line %lld: %s", (long long) loader->line, error->message);
	if (!loader->parsing)
		ReThrowError(error);

	/* Drop the JSON parser's own context, which counts lines from the record's first. */
	error->context = NULL;
	error->hint = "Each record must be one JSON object.";
	ThrowErrorData(error);
}

static void
report_counts(const Loader *loader, bool edges, StringInfo report)
{
	const char *separator = "";
	ListCell *cell;

	appendStringInfo(report, "\"%s_loaded\": {", edges ? "edges" : "nodes");
	foreach(cell, loader->types.spellings)
	{
		const MatchSpelling *spelling = lfirst(cell);

		if (spelling->counts[edges] == 0)
			continue;
		appendStringInfoString(report, separator);
		escape_json(report, spelling->name);
		appendStringInfo(report, ": " INT64_FORMAT, spelling->counts[edges]);
		separator = ", ";
	}
	appendStringInfoChar(report, '}');
}

static void
report(const Loader *loader, StringInfo out)
{
	if (loader->replaced > 0)
		ereport(WARNING, errmsg_plural("%lld record was replaced by a later one with the same key",
									   "%lld records were replaced by later ones with the same key",
									   loader->replaced, (long long) loader->replaced));
	appendStringInfoChar(out, '{');
	report_counts(loader, false, out);
	appendStringInfoString(out, ", ");
	report_counts(loader, true, out);
	appendStringInfoChar(out, '}');
}

static Loader *
make_loader(DqlRun *run, const MatchLoad *request)
{
	Loader *loader = palloc0(sizeof(Loader));
	TupleDesc stored = CreateTemplateTupleDesc(STORED_COLUMNS);

	TupleDescInitEntry(stored, STORED_LINE + 1, "line", INT8OID, -1, 0);
	TupleDescInitEntry(stored, STORED_TABLE + 1, "table", INTERNALOID, -1, 0);
	TupleDescInitEntry(stored, STORED_JSON + 1, "json", JSONBOID, -1, 0);
	loader->slot = MakeSingleTupleTableSlot(stored, &TTSOpsMinimalTuple);
	for (int i = 0; i < lengthof(loader->stores); i++)
		loader->stores[i] = tuplestore_begin_heap(false, false, work_mem);

	loader->run = run;
	loader->request = request;
	loader->types.context = CurrentMemoryContext;
	loader->record_context =
		AllocSetContextCreate(CurrentMemoryContext, "dql load record", ALLOCSET_DEFAULT_SIZES);
	return loader;
}

void
dql_match_load(DqlRun *run, const void *arg)
{
	const MatchLoad *request = arg;
	Loader *loader = make_loader(run, request);

	PG_TRY();
	{
		store_records(loader);
		if (!request->bulk || !write_in_bulk(loader))
			write_records(loader);
	}
	PG_CATCH();
	{
		rethrow_with_line(loader);
	}
	PG_END_TRY();

	for (int i = 0; i < lengthof(loader->stores); i++)
		tuplestore_end(loader->stores[i]);
	report(loader, request->report);
}
