/*
 * batch.c
 *	  The SQL functions by which a write keeps track of its batch.
 *
 * PostgreSQL writes each row before it computes the next, and empties the memory in
 * which it computed a row when it moves on.  So what dql.begin_row notes in that memory
 * lasts exactly while the row is being written, and is gone before deferred triggers fire.
 */
#include "postgres.h"

#include "common/hashfn.h"
#include "fmgr.h"
#include "lib/ilist.h"
#include "utils/builtins.h"
#include "utils/datum.h"
#include "utils/hsearch.h"
#include "utils/lsyscache.h"

#include "dql/builtin/batch.h"
#include "dql/syntax/diagnostic.h"

typedef struct CarriedValue
{
	Oid type;
	NullableDatum datum;
} CarriedValue;

/* A row that is being written. */
typedef struct OpenRow
{
	dlist_node node;			 /* in open_rows */
	MemoryContextCallback close; /* takes it out again */
	uint64 serial;				 /* rows_begun, once it had begun */
	int64 element;				 /* from 0; -1 if unknown, or once an error has named it */
	int count;
	CarriedValue values[FLEXIBLE_ARRAY_MEMBER];
} OpenRow;

/* A row that an element has updated. */
typedef struct UpdatedRow
{
	Datum identity; /* a record; the hash key */
	int64 element;
} UpdatedRow;

/* Newest first.  There are several when a trigger writes a batch of its own. */
static dlist_head open_rows = DLIST_STATIC_INIT(open_rows);
static uint64 rows_begun;

PG_FUNCTION_INFO_V1(dql_batch_begin_row);
PG_FUNCTION_INFO_V1(dql_batch_row_value);
PG_FUNCTION_INFO_V1(dql_batch_update_once);

static void
close_row(void *row)
{
	dlist_delete(&((OpenRow *) row)->node);
}

static CarriedValue
carry(FunctionCallInfo fcinfo, int number)
{
	CarriedValue value = {get_fn_expr_argtype(fcinfo->flinfo, number), fcinfo->args[number]};
	int16 length;
	bool by_value;

	get_typlenbyval(value.type, &length, &by_value);
	if (!value.datum.isnull)
		value.datum.value = datumCopy(value.datum.value, by_value, length);
	return value;
}

/* begin_row(element, values...) is true. */
Datum
dql_batch_begin_row(PG_FUNCTION_ARGS)
{
	int count = PG_NARGS() - 1;
	OpenRow *row = palloc(offsetof(OpenRow, values) + count * sizeof(CarriedValue));

	row->close = (MemoryContextCallback){.func = close_row, .arg = row};
	row->serial = ++rows_begun;
	row->element = PG_ARGISNULL(0) || PG_GETARG_INT64(0) < 1 ? -1 : PG_GETARG_INT64(0) - 1;
	row->count = count;
	for (int i = 0; i < count; i++)
		row->values[i] = carry(fcinfo, i + 1);
	MemoryContextRegisterResetCallback(CurrentMemoryContext, &row->close);
	dlist_push_head(&open_rows, &row->node);
	PG_RETURN_BOOL(true);
}

/* row_value(n, null of its type) is the nth of the values that began the current row. */
Datum
dql_batch_row_value(PG_FUNCTION_ARGS)
{
	const OpenRow *row =
		dlist_is_empty(&open_rows) ? NULL : dlist_head_element(OpenRow, node, &open_rows);
	int number = PG_ARGISNULL(0) ? 0 : PG_GETARG_INT32(0);
	const CarriedValue *value;
	int16 length;
	bool by_value;

	if (row == NULL || number < 1 || number > row->count ||
		row->values[number - 1].type != get_fn_expr_argtype(fcinfo->flinfo, 1))
		ereport(ERROR, errcode(ERRCODE_OBJECT_NOT_IN_PREREQUISITE_STATE),
				errmsg("the current row has no value %d of this type", number));
	value = &row->values[number - 1];
	if (value->datum.isnull)
		PG_RETURN_NULL();
	get_typlenbyval(value->type, &length, &by_value);
	return datumCopy(value->datum.value, by_value, length);
}

static uint32
hash_identity(const void *key, Size size)
{
	return datum_image_hash(*(const Datum *) key, false, -1);
}

static int
compare_identities(const void *a, const void *b, Size size)
{
	return !datum_image_eq(*(const Datum *) a, *(const Datum *) b, false, -1);
}

/*
 * update_once(table, element, identity) is true, unless another element came with this
 * identity.  Both read it from the same stored row, so it is compared byte by byte.
 */
Datum
dql_batch_update_once(PG_FUNCTION_ARGS)
{
	HASHCTL control = {.keysize = sizeof(Datum),
					   .entrysize = sizeof(UpdatedRow),
					   .hash = hash_identity,
					   .match = compare_identities,
					   .hcxt = fcinfo->flinfo->fn_mcxt};
	int64 element = Max(PG_GETARG_INT64(1), 1) - 1;
	Datum identity = PointerGetDatum(PG_DETOAST_DATUM(PG_GETARG_DATUM(2)));
	UpdatedRow *row;
	bool found;

	if (fcinfo->flinfo->fn_extra == NULL)
		fcinfo->flinfo->fn_extra =
			hash_create("dql updated rows", 64, &control,
						HASH_ELEM | HASH_FUNCTION | HASH_COMPARE | HASH_CONTEXT);
	row = hash_search(fcinfo->flinfo->fn_extra, &identity, HASH_ENTER, &found);
	if (!found)
	{
		MemoryContext caller = MemoryContextSwitchTo(control.hcxt);

		*row = (UpdatedRow){datumCopy(identity, false, -1), element};
		MemoryContextSwitchTo(caller);
	}
	if (row->element != element)
		dql_error(DQL_NOWHERE, "runtime/cardinality",
				  errmsg("elements %lld and %lld of the batch update the same row of \"%s\"",
						 (long long) Min(row->element, element),
						 (long long) Max(row->element, element),
						 text_to_cstring(PG_GETARG_TEXT_PP(0))));
	PG_RETURN_BOOL(true);
}

uint64
dql_rows_begun(void)
{
	return rows_begun;
}

int64
dql_failed_element(uint64 before)
{
	int64 element = -1;
	dlist_iter iter;

	dlist_foreach(iter, &open_rows)
	{
		OpenRow *row = dlist_container(OpenRow, node, iter.cur);

		if (row->serial <= before)
			break;
		if (element < 0)
			element = row->element;
		row->element = -1;
	}
	return element;
}
