/*
 * adjacency.c
 *	  The kept copy of a graph's edges: building it, and finding things in it.
 */
#include "postgres.h"

#include "access/tupmacs.h"
#include "catalog/pg_type_d.h"
#include "miscadmin.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"

#include "dql/compat.h"
#include "dql/graph/adjacency.h"

typedef DQL_VECTOR(char) Bytes;

/* How many arcs ahead of placing one its place is asked for. */
#define PREFETCH_DISTANCE 16

typedef struct Builder
{
	DqlKeys *keys;
	Datum *waiting; /* the ends of the last edges, which are numbered a batch at a time */
	int waiting_count;
	MemoryContext scratch; /* holds their values */
	DQL_VECTOR(DqlPair) pairs;
	DQL_VECTOR(int32) rows; /* of the pairs, and of those waiting */
	DQL_VECTOR(Datum) extras;
	DQL_VECTOR(bool) extra_nulls;
	Bytes extra_values;
	DqlAdjacency counts; /* and its dictionary, once all rows are read */
} Builder;

static Form_pg_attribute
column_of(const DqlEdgeSource *source, int column)
{
	return TupleDescAttr(source->scan->row, column);
}

/* With numeric or citext, the copy could spell a key as only a deleted row did. */
bool
dql_can_keep_keys(const DqlEdgeSource *source)
{
	static const Oid plain[] = {INT2OID, INT4OID,	 INT8OID, OIDOID,		UUIDOID,
								BOOLOID, DATEOID,	 TIMEOID, TIMESTAMPOID, TIMESTAMPTZOID,
								TEXTOID, VARCHAROID, BYTEAOID};

	for (int i = 0; i < source->width; i++)
	{
		Form_pg_attribute column = column_of(source, i);
		bool known = type_is_enum(column->atttypid);

		for (int j = 0; j < lengthof(plain); j++)
			known |= column->atttypid == plain[j];
		if (!known || (OidIsValid(column->attcollation) &&
					   !get_collation_isdeterministic(column->attcollation)))
			return false;
	}
	return true;
}

/* Append a value's image, padded with zeros so that the next is aligned. */
static inline void
append_value(DqlArena *arena, Bytes *bytes, Form_pg_attribute type, Datum value)
{
	int start = bytes->count;
	Size length = type->attlen;

	if (type->attlen == -1)
		value = PointerGetDatum(PG_DETOAST_DATUM(value));
	if (type->attlen < 0)
		length = datumGetSize(value, false, type->attlen);
	dql_cover(arena, bytes, (int64) start + MAXALIGN(length));
	if (type->attbyval)
		store_att_byval(bytes->items + start, value, type->attlen);
	else
		memcpy(bytes->items + start, DatumGetPointer(value), length);
}

static Bytes
room_for_key(void)
{
	return (Bytes){.items = palloc(sizeof(Datum)), .capacity = sizeof(Datum)};
}

static inline void
pack_key(DqlArena *arena, Bytes *bytes, const DqlEdgeSource *source, const Datum *key)
{
	bytes->count = 0;
	for (int i = 0; i < source->width; i++)
		append_value(arena, bytes, column_of(source, i), key[i]);
}

static void
begin_build(DqlKeptBuild *build)
{
	const DqlEdgeSource *source = build->arg;
	MemoryContext caller = MemoryContextSwitchTo(build->arena->context);
	Builder *builder = palloc0(sizeof(Builder));

	builder->keys = dql_keys_create(build->arena, source->scan->row, source->width);
	dql_keys_index(builder->keys, 2 * source->scan->rows);
	builder->waiting = palloc(sizeof(Datum) * 2 * source->width * DQL_BATCH_ROWS);
	builder->scratch =
		AllocSetContextCreate(CurrentMemoryContext, "dql keys", ALLOCSET_DEFAULT_SIZES);
	build->state = builder;
	MemoryContextSwitchTo(caller);
}

static void
number_waiting(const DqlKeptBuild *build)
{
	Builder *builder = build->state;
	MemoryContext caller = MemoryContextSwitchTo(builder->scratch);

	dql_reserve(build->arena, &builder->pairs, builder->rows.count + 1);
	dql_keys_number(builder->keys, builder->waiting, 2 * builder->waiting_count,
					(DqlNode *) (builder->pairs.items + builder->pairs.count));
	builder->pairs.count = builder->rows.count;
	builder->waiting_count = 0;
	MemoryContextSwitchTo(caller);
	MemoryContextReset(builder->scratch);
}

static void
add_extras(const DqlKeptBuild *build, const Datum *values, const bool *nulls)
{
	const DqlEdgeSource *source = build->arg;
	Builder *builder = build->state;
	int64 first = (int64) build->row * source->extras;

	dql_cover(build->arena, &builder->extras, first + source->extras);
	dql_cover(build->arena, &builder->extra_nulls, first + source->extras);
	for (int i = 0; i < source->extras; i++)
	{
		int column = 2 * source->width + i;
		Form_pg_attribute type = column_of(source, column);

		builder->extra_nulls.items[first + i] = nulls[column];
		builder->extras.items[first + i] =
			type->attbyval ? values[column] : Int32GetDatum(builder->extra_values.count);
		if (!nulls[column] && !type->attbyval)
			append_value(build->arena, &builder->extra_values, type, values[column]);
	}
}

static void
add_edge(const Datum *values, const bool *nulls, void *arg)
{
	const DqlKeptBuild *build = arg;
	const DqlEdgeSource *source = build->arg;
	Builder *builder = build->state;
	int columns = 2 * source->width;
	Datum *ends = builder->waiting + (Size) builder->waiting_count * columns;

	for (int i = 0; i < columns; i++)
	{
		if (nulls[i])
			return;
		ends[i] = dql_copy_column(builder->scratch, column_of(source, i), values[i]);
	}
	*dql_push(build->arena, &builder->rows) = build->row;
	if (source->extras > 0)
		add_extras(build, values, nulls);
	if (++builder->waiting_count == DQL_BATCH_ROWS)
		number_waiting(build);
}

/* The memory starts with the struct itself, of which only the counts mean anything. */
static Size
locate(DqlAdjacency *copy, char *memory)
{
	Size used = MAXALIGN(sizeof(DqlAdjacency));

	dql_dictionary_locate(&copy->keys, memory, &used);
	for (DqlSide side = 0; side < DQL_SIDES; side++)
	{
		copy->firsts[side] =
			dql_carve(memory, &used, (copy->keys.ends.count + (Size) 1) * sizeof(int32));
		copy->ends[side] = dql_carve(memory, &used, copy->edge_count * sizeof(int32));
		copy->rows[side] = dql_carve(memory, &used, copy->edge_count * sizeof(int32));
	}
	copy->extras = dql_carve(memory, &used, copy->extra_count * sizeof(Datum));
	copy->extra_nulls = dql_carve(memory, &used, copy->extra_count * sizeof(bool));
	copy->extra_values = dql_carve(memory, &used, copy->extra_bytes);
	return used;
}

static Size
finish_build(const DqlKeptBuild *build)
{
	const DqlEdgeSource *source = build->arg;
	Builder *builder = build->state;
	DqlAdjacency *counts = &builder->counts;
	DqlAdjacency copy;
	Bytes key = room_for_key();

	number_waiting(build);
	for (DqlNode node = 0; node < dql_keys_count(builder->keys); node++)
	{
		MemoryContext caller = MemoryContextSwitchTo(builder->scratch);

		CHECK_FOR_INTERRUPTS();
		pack_key(build->arena, &key, source, dql_keys_get(builder->keys, node));
		dql_dictionary_add(build->arena, &counts->keys, key.items, key.count);
		MemoryContextSwitchTo(caller);
		MemoryContextReset(builder->scratch);
	}
	counts->key_bytes = key.count;
	for (int i = 0; i < source->width; i++)
		if (column_of(source, i)->attlen < 0)
			counts->key_bytes = 0;
	counts->edge_count = builder->pairs.count;
	counts->extra_count = builder->extras.count;
	counts->extra_bytes = builder->extra_values.count;
	copy = *counts;
	return locate(&copy, NULL);
}

static inline DqlNode
near_end(DqlPair pair, DqlSide side)
{
	return side == DQL_AHEAD ? pair.from : pair.to;
}

/* A counting sort.  Arcs are placed from the last, so that each count ends as its node's first. */
static void
write_side(const Builder *builder, const DqlAdjacency *copy, DqlSide side)
{
	const DqlPair *pairs = builder->pairs.items;
	int32 *firsts = copy->firsts[side];
	int nodes = copy->keys.ends.count;

	memset(firsts, 0, (nodes + (Size) 1) * sizeof(int32));
	for (int i = 0; i < copy->edge_count; i++)
		firsts[near_end(pairs[i], side)]++;
	for (int node = 1; node <= nodes; node++)
		firsts[node] += firsts[node - 1];
	for (int i = copy->edge_count - 1; i >= 0; i--)
	{
		int arc = --firsts[near_end(pairs[i], side)];

		CHECK_FOR_INTERRUPTS();
		if (i >= 2 * PREFETCH_DISTANCE)
		{
			int soon = firsts[near_end(pairs[i - PREFETCH_DISTANCE], side)] - 1;

			dql_prefetch(&firsts[near_end(pairs[i - 2 * PREFETCH_DISTANCE], side)]);
			dql_prefetch(&copy->ends[side][soon]);
			dql_prefetch(&copy->rows[side][soon]);
		}
		copy->ends[side][arc] = near_end(pairs[i], !side);
		copy->rows[side][arc] = builder->rows.items[i];
	}
}

static void
write_copy(const DqlKeptBuild *build, char *memory)
{
	const Builder *builder = build->state;
	DqlAdjacency copy = builder->counts;

	locate(&copy, memory);
	*(DqlAdjacency *) memory = copy;
	dql_dictionary_copy(&copy.keys, &builder->counts.keys);
	write_side(builder, &copy, DQL_AHEAD);
	write_side(builder, &copy, DQL_BEHIND);
	if (copy.extra_count > 0)
	{
		memcpy(copy.extras, builder->extras.items, copy.extra_count * sizeof(Datum));
		memcpy(copy.extra_nulls, builder->extra_nulls.items, copy.extra_count * sizeof(bool));
	}
	if (copy.extra_bytes > 0)
		memcpy(copy.extra_values, builder->extra_values.items, copy.extra_bytes);
}

const DqlKeptShape dql_adjacency_shape = {"graph",		6,		   begin_build, add_edge,
										  finish_build, write_copy};

DqlAdjacency
dql_adjacency(const DqlKept *kept)
{
	DqlAdjacency copy = *(DqlAdjacency *) kept->memory;

	locate(&copy, kept->memory);
	return copy;
}

int
dql_adjacency_find(const DqlAdjacency *copy, const DqlEdgeSource *source, const Datum *key)
{
	DqlArena unlimited = {.context = CurrentMemoryContext};
	Bytes bytes = room_for_key();

	pack_key(&unlimited, &bytes, source, key);
	return dql_dictionary_find(&copy->keys, bytes.items, bytes.count);
}

void
dql_adjacency_key(const DqlAdjacency *copy, const DqlEdgeSource *source, int node, Datum *key)
{
	int length;
	const char *bytes = copy->key_bytes > 0 ? copy->keys.bytes.items + (Size) node * copy->key_bytes
											: dql_dictionary_get(&copy->keys, node, &length);

	for (int i = 0; i < source->width; i++)
	{
		Form_pg_attribute type = column_of(source, i);

		key[i] = fetchatt(type, bytes);
		bytes += MAXALIGN(att_addlength_pointer(0, type->attlen, bytes));
	}
}

NullableDatum
dql_adjacency_extra(const DqlAdjacency *copy, const DqlEdgeSource *source, int row, int extra)
{
	Size place = (Size) row * source->extras + extra;
	NullableDatum value = {copy->extras[place], copy->extra_nulls[place]};

	if (!column_of(source, 2 * source->width + extra)->attbyval)
		value.value = PointerGetDatum(copy->extra_values + DatumGetInt32(value.value));
	return value;
}
