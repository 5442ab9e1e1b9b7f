/*
 * batch.c
 *	  Inserting many rows as if one by one, but with few statements.
 *
 * Rows wait in batches, each of which becomes one INSERT from an array.  The rows
 * of a batch go to one table and leave the same columns to their defaults, and
 * no two of them have the same key.
 *
 * If writing the batches fails, that is undone and their rows are written singly,
 * in their own order.  This finds the row at fault, and it forgives a failure
 * that only the grouping caused, such as a row that overtook one it refers to.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_class_d.h"
#include "catalog/pg_operator_d.h"
#include "common/hashfn.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "nodes/bitmapset.h"
#include "utils/datum.h"
#include "utils/hsearch.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/plancache.h"
#include "utils/tuplesort.h"
#include "utils/typcache.h"

#include "dql/compat.h"
#include "dql/lang/match/load/batch.h"

#define MAX_BATCHES 64
#define ROWS_BEFORE_REPLAN 1000
#define MAX_WAITING_BYTES ((Size) 8 * 1024 * 1024)

/* The statements that insert rows which give these columns. */
typedef struct Statements
{
	Bitmapset *columns; /* the hash key */
	DqlQuery *replaced; /* see dql_match_replaced_sources */
	DqlQuery *insert;
} Statements;

struct MatchDestination
{
	const MatchTable *table;
	MatchCard *card;
	TupleDesc row;
	HTAB *plans;
	List *key_types; /* TypeCacheEntry; NIL unless a row can replace another */

	/*
	 * Leaving out a plain column is the same as giving it null, so rows need not
	 * be told apart by those.  Only the ones that some row gives are written.
	 */
	Bitmapset *plain;
	Bitmapset *plain_given;

	List *batches;

	/* The next row: */
	Datum *values;
	bool *nulls;
	bool *given;
};

typedef struct Batch
{
	MatchDestination *destination;
	Bitmapset *columns; /* those given that are not plain */
	const Statements *plan;
	Datum *rows;
	int count;
} Batch;

typedef struct Row
{
	Datum tuple;
	Batch *batch;
	int64 line;
} Row;

/* A later row with this key must go in a later batch.  Sharing a hash costs only speed. */
typedef struct SeenKey
{
	uint64 hash;
	int batch; /* among its destination's */
} SeenKey;

struct MatchBatcher
{
	DqlRun *run;
	DqlCompiler *c;
	MemoryContext context;
	List *destinations;
	MatchChanges changes;
	int64 *line;
	Tuplesortstate *key_hashes; /* of every row, to count those that repeat */
	int64 total_rows;
	int64 planned_rows; /* total_rows when plans were last made afresh */

	/* What waits to be written: */
	MemoryContext waiting;
	HTAB *keys;
	Row rows[MATCH_BATCH_ROWS];
	int row_count;
	int batch_count;
	Size bytes;
};

static void
reset_waiting(MatchBatcher *batcher)
{
	HASHCTL control = {
		.keysize = sizeof(uint64), .entrysize = sizeof(SeenKey), .hcxt = batcher->waiting};
	ListCell *cell;

	MemoryContextReset(batcher->waiting);
	batcher->keys =
		hash_create("dql load keys", 256, &control, HASH_ELEM | HASH_BLOBS | HASH_CONTEXT);
	batcher->row_count = batcher->batch_count = 0;
	batcher->bytes = 0;
	foreach(cell, batcher->destinations)
		((MatchDestination *) lfirst(cell))->batches = NIL;
}

MatchBatcher *
dql_match_batcher(DqlRun *run, int64 *line)
{
	MatchBatcher *batcher = palloc0(sizeof(MatchBatcher));

	batcher->run = run;
	batcher->context = CurrentMemoryContext;
	batcher->changes = (MatchChanges){CurrentMemoryContext, CurrentResourceOwner};
	batcher->c = dql_scratch_compiler(run);
	batcher->line = line;
	batcher->key_hashes = tuplesort_begin_datum(INT8OID, Int8LessOperator, InvalidOid, false,
												work_mem, NULL, TUPLESORT_NONE);
	batcher->waiting =
		AllocSetContextCreate(batcher->context, "dql load rows", ALLOCSET_DEFAULT_SIZES);
	reset_waiting(batcher);
	return batcher;
}

/* A view's or foreign table's defaults cannot be seen, and a domain may refuse null. */
static bool
is_plain(const MatchTable *table, const DqlProperty *property)
{
	ListCell *cell;

	foreach(cell, table->embeds)
	{
		const MatchEmbed *embed = lfirst(cell);

		if (embed->vector->number == property->number || embed->source->number == property->number)
			return false;
	}
	return (table->table->kind == RELKIND_RELATION ||
			table->table->kind == RELKIND_PARTITIONED_TABLE) &&
		   !property->has_default && !property->generated &&
		   getBaseType(property->type) == property->type &&
		   !dql_properties_include(table->table->key, property);
}

static void
clear_row(MatchDestination *destination)
{
	memset(destination->nulls, true, sizeof(bool) * destination->row->natts);
	memset(destination->given, false, sizeof(bool) * destination->row->natts);
}

static const MatchTable *
without_deferred(const MatchTable *table, const MatchDeferral *deferral)
{
	MatchTable *copy = memcpy(palloc(sizeof(MatchTable)), table, sizeof(MatchTable));

	copy->table = memcpy(palloc(sizeof(DqlTable)), table->table, sizeof(DqlTable));
	copy->table->uniques = NIL;
	if (list_member_oid(deferral->counted, table->table->oid))
	{
		copy->min_edges = 0;
		copy->max_edges = MATCH_UNBOUNDED;
	}
	return copy;
}

MatchDestination *
dql_match_destination(MatchBatcher *batcher, const MatchTable *table, const MatchDeferral *deferral)
{
	bool indexed = !list_member_oid(deferral->unindexed, table->table->oid);
	HASHCTL control = {.keysize = sizeof(Bitmapset *),
					   .entrysize = sizeof(Statements),
					   .hash = bitmap_hash,
					   .match = bitmap_match,
					   .hcxt = batcher->context};
	MatchDestination *destination = palloc0(sizeof(MatchDestination));
	ListCell *cell;

	destination->table = indexed ? table : without_deferred(table, deferral);
	destination->card = dql_match_card(batcher->c, destination->table, DQL_NOWHERE);
	destination->row = lookup_rowtype_tupdesc_copy(table->table->row_type, -1);
	destination->plans = hash_create("dql load plans", 16, &control,
									 HASH_ELEM | HASH_FUNCTION | HASH_COMPARE | HASH_CONTEXT);
	foreach(cell, table->table->key)
	{
		if (indexed)
			destination->key_types = lappend(destination->key_types,
											 lookup_type_cache(((DqlProperty *) lfirst(cell))->type,
															   TYPECACHE_HASH_EXTENDED_PROC_FINFO));
	}
	foreach(cell, table->table->properties)
	{
		if (is_plain(table, lfirst(cell)))
			destination->plain =
				bms_add_member(destination->plain, ((DqlProperty *) lfirst(cell))->number);
	}

	destination->values = palloc0(sizeof(Datum) * destination->row->natts);
	destination->nulls = palloc(sizeof(bool) * destination->row->natts);
	destination->given = palloc(sizeof(bool) * destination->row->natts);
	clear_row(destination);
	batcher->destinations = lappend(batcher->destinations, destination);
	return destination;
}

static const Statements *
plan_for(MatchBatcher *batcher, const Batch *batch)
{
	MatchDestination *destination = batch->destination;
	const MatchTable *table = destination->table;
	Bitmapset *columns = bms_union(batch->columns, destination->plain_given);
	DqlWrite write = {0};
	MemoryContext caller;
	DqlRel *replaced;
	ListCell *cell;
	bool found;
	Statements *plan = hash_search(destination->plans, &columns, HASH_ENTER, &found);

	if (found)
		return plan;

	caller = MemoryContextSwitchTo(batcher->context);
	plan->columns = bms_copy(columns);
	write.target = dql_write_target(table->table, NULL, DQL_NOWHERE);
	write.rows = dql_match_scan_rows(batcher->c, table->table, destination);
	foreach(cell, table->table->properties)
	{
		const DqlProperty *property = lfirst(cell);

		if (bms_is_member(property->number, columns))
			dql_write_column(&write, property, dql_match_given(write.rows, property), DQL_NOWHERE,
							 NULL);
	}
	replaced = dql_match_replaced_sources(table, &write);
	plan->replaced = replaced != NULL ? dql_prepare(batcher->c, replaced) : NULL;
	plan->insert = dql_prepare(batcher->c, dql_match_insert(table, &write));
	MemoryContextSwitchTo(caller);
	return plan;
}

static void
write_rows(MatchBatcher *batcher, const Batch *batch, Datum *rows, int count)
{
	const MatchDestination *destination = batch->destination;
	void *array =
		dql_match_set_rows(batcher->run, destination->table->table, destination, rows, count);

	if (batch->plan->replaced != NULL)
		dql_match_execute(batcher->run, batch->plan->replaced, destination->card,
						  &batcher->changes);
	dql_match_execute(batcher->run, batch->plan->insert, destination->card, &batcher->changes);
	pfree(array);
}

/* Tables go in the order in which they first appeared, which usually puts parents first. */
static void
write_batches(void *arg)
{
	MatchBatcher *batcher = arg;
	ListCell *destination;
	ListCell *cell;

	foreach(destination, batcher->destinations)
	{
		foreach(cell, ((MatchDestination *) lfirst(destination))->batches)
		{
			const Batch *batch = lfirst(cell);

			write_rows(batcher, batch, batch->rows, batch->count);
		}
	}
}

bool
dql_match_may_blame_a_row(const ErrorData *error)
{
	switch (ERRCODE_TO_CATEGORY(error->sqlerrcode))
	{
		case ERRCODE_TRANSACTION_ROLLBACK:
		case ERRCODE_INVALID_TRANSACTION_STATE:
		case ERRCODE_INSUFFICIENT_RESOURCES:
		case ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE:
		case ERRCODE_OPERATOR_INTERVENTION:
		case ERRCODE_SYSTEM_ERROR:
			return false;
		default:
			return true;
	}
}

/*
 * PostgreSQL keeps the plan of a foreign key's check.  One made while the table
 * was tiny reads all of it for each row, and would make the load quadratic.
 */
static void
replan_if_grown(MatchBatcher *batcher)
{
	batcher->total_rows += batcher->row_count;
	if (batcher->total_rows >= Max(ROWS_BEFORE_REPLAN, 2 * batcher->planned_rows))
	{
		ResetPlanCache();
		batcher->planned_rows = batcher->total_rows;
	}
}

void
dql_match_batch_flush(MatchBatcher *batcher)
{
	MemoryContext caller;
	ErrorData *error;

	if (batcher->row_count == 0)
		return;
	caller = MemoryContextSwitchTo(batcher->waiting);
	for (int i = 0; i < batcher->row_count; i++)
	{
		Batch *batch = batcher->rows[i].batch;

		if (batch->plan == NULL)
		{
			*batcher->line = batcher->rows[i].line;
			batch->plan = plan_for(batcher, batch);
			batch->rows = palloc(sizeof(Datum) * batch->count);
			batch->count = 0;
		}
		batch->rows[batch->count++] = batcher->rows[i].tuple;
	}

	replan_if_grown(batcher);
	*batcher->line = 0;
	error = dql_attempt(write_batches, batcher, true);
	if (error != NULL && !dql_match_may_blame_a_row(error))
		ReThrowError(error);
	for (int i = 0; error != NULL && i < batcher->row_count; i++)
	{
		*batcher->line = batcher->rows[i].line;
		write_rows(batcher, batcher->rows[i].batch, &batcher->rows[i].tuple, 1);
	}
	*batcher->line = 0;

	MemoryContextSwitchTo(caller);
	reset_waiting(batcher);
}

int64
dql_match_batch_finish(MatchBatcher *batcher)
{
	int64 repeats = 0;
	Datum hash;
	Datum previous = 0;
	bool isnull;

	dql_match_batch_flush(batcher);
	dql_match_check_cards(batcher->run, &batcher->changes);

	tuplesort_performsort(batcher->key_hashes);
	for (bool first = true; dql_tuplesort_getdatum(batcher->key_hashes, &hash, &isnull);
		 first = false)
	{
		CHECK_FOR_INTERRUPTS();
		repeats += !first && DatumGetInt64(hash) == DatumGetInt64(previous);
		previous = hash;
	}
	tuplesort_end(batcher->key_hashes);
	return repeats;
}

bool
dql_match_batch_given(const MatchDestination *destination, const DqlProperty *property,
					  DqlValue *value)
{
	int at = property->number - 1;

	*value = dql_sql_value(destination->values[at], destination->nulls[at], property->type);
	return destination->given[at];
}

bool
dql_match_batch_value(MatchDestination *destination, const DqlProperty *property, DqlValue value)
{
	int at = property->number - 1;

	if (destination->given[at])
		return false;
	destination->given[at] = true;
	destination->values[at] = value.datum;
	destination->nulls[at] = value.isnull;
	return true;
}

static uint64
hash_value(Datum value, TypeCacheEntry *type, Oid collation, uint64 seed)
{
	if (!OidIsValid(type->hash_extended_proc_finfo.fn_oid))
		return hash_bytes_uint32_extended(datum_image_hash(value, type->typbyval, type->typlen),
										  seed);
	return DatumGetUInt64(
		FunctionCall2Coll(&type->hash_extended_proc_finfo, collation, value, UInt64GetDatum(seed)));
}

/* NULL unless the next row has a whole key. */
static SeenKey *
note_key(MatchBatcher *batcher, const MatchDestination *destination)
{
	const DqlTable *table = destination->table->table;
	uint64 hash = table->oid;
	ListCell *part;
	ListCell *type;
	SeenKey *seen;
	bool found;

	if (destination->key_types == NIL)
		return NULL;
	forboth(part, table->key, type, destination->key_types)
	{
		const DqlProperty *property = lfirst(part);

		if (destination->nulls[property->number - 1])
			return NULL;
		hash = hash_value(destination->values[property->number - 1], lfirst(type),
						  property->collation, hash);
	}
	tuplesort_putdatum(batcher->key_hashes, UInt64GetDatum(hash), false);
	seen = hash_search(batcher->keys, &hash, HASH_ENTER, &found);
	if (!found)
		seen->batch = -1;
	return seen;
}

/* The first batch that the next row may join, which may be a new one. */
static Batch *
batch_for(MatchBatcher *batcher, MatchDestination *destination, Bitmapset *columns)
{
	SeenKey *seen = note_key(batcher, destination);
	int count = list_length(destination->batches);
	int at = seen != NULL ? Min(seen->batch + 1, count) : 0;

	while (at < count &&
		   !bms_equal(((Batch *) list_nth(destination->batches, at))->columns, columns))
		at++;
	if (at == count)
	{
		Batch *batch = palloc0(sizeof(Batch));

		batch->destination = destination;
		batch->columns = columns;
		destination->batches = lappend(destination->batches, batch);
		batcher->batch_count++;
	}
	if (seen != NULL)
		seen->batch = at;
	return list_nth(destination->batches, at);
}

void
dql_match_batch_row(MatchBatcher *batcher, MatchDestination *destination, int64 line)
{
	MemoryContext caller = MemoryContextSwitchTo(batcher->context);
	Row *row = &batcher->rows[batcher->row_count++];
	Bitmapset *columns = NULL;
	HeapTuple tuple;

	for (int number = 1; number <= destination->row->natts; number++)
	{
		if (destination->given[number - 1] && bms_is_member(number, destination->plain))
			destination->plain_given = bms_add_member(destination->plain_given, number);
	}

	MemoryContextSwitchTo(batcher->waiting);
	for (int number = 1; number <= destination->row->natts; number++)
	{
		if (destination->given[number - 1] && !bms_is_member(number, destination->plain))
			columns = bms_add_member(columns, number);
	}
	tuple = heap_form_tuple(destination->row, destination->values, destination->nulls);
	*row = (Row){HeapTupleGetDatum(tuple), batch_for(batcher, destination, columns), line};
	row->batch->count++;
	batcher->bytes += tuple->t_len;
	clear_row(destination);
	MemoryContextSwitchTo(caller);

	if (batcher->row_count == MATCH_BATCH_ROWS || batcher->batch_count == MAX_BATCHES ||
		batcher->bytes >= MAX_WAITING_BYTES)
		dql_match_batch_flush(batcher);
}
