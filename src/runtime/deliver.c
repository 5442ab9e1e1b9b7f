/*
 * deliver.c
 *	  Handing a statement's result to the caller.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"

#include "dql/runtime/program.h"
#include "dql/syntax/diagnostic.h"
#include "dql/syntax/json.h"

/* Where rows go as they arrive. */
typedef struct Sink
{
	DqlRun *run;
	const DqlTarget *target;
	bool any_row;
	bool is_domain;		 /* over a composite type, whose checks no cast has made */
	void *domain_checks; /* prepared once for all rows */
	Datum *values;		 /* for a row type with dropped columns */
	bool *nulls;
	ArrayBuildState *array;
} Sink;

static void
set_scalar(const Sink *sink, Datum value, bool isnull)
{
	Form_pg_attribute attribute = TupleDescAttr(sink->target->desc, 0);
	MemoryContext executor = MemoryContextSwitchTo(sink->run->caller);

	if (!isnull && attribute->attlen == -1)
		value = PointerGetDatum(PG_DETOAST_DATUM_COPY(value));
	else if (!isnull)
		value = datumCopy(value, attribute->attbyval, attribute->attlen);
	sink->run->request->value = (NullableDatum){value, isnull};
	MemoryContextSwitchTo(executor);
}

static void
take_tuple(Sink *sink, HeapTuple tuple)
{
	const DqlTarget *target = sink->target;
	DqlRequest *request = sink->run->request;

	if (sink->is_domain || target->kind == DQL_TARGET_ROW)
	{
		MemoryContext executor = MemoryContextSwitchTo(sink->run->caller);
		Datum row = heap_copy_tuple_as_datum(tuple, target->desc);

		MemoryContextSwitchTo(executor);
		if (sink->is_domain)
			domain_check(row, false, target->type, &sink->domain_checks, NULL);
		if (target->kind == DQL_TARGET_ROW)
			request->value = (NullableDatum){row, false};
		else
			pfree(DatumGetPointer(row));
	}
	if (target->kind == DQL_TARGET_ROWS)
		tuplestore_puttuple(request->rows, tuple);
	heap_freetuple(tuple);
}

static HeapTuple
form_tuple(const Sink *sink, const TupleTableSlot *slot)
{
	TupleDesc desc = sink->target->desc;
	int next = 0;

	for (int i = 0; i < desc->natts; i++)
	{
		bool dropped = TupleDescAttr(desc, i)->attisdropped;

		sink->values[i] = dropped ? (Datum) 0 : slot->tts_values[next];
		sink->nulls[i] = dropped || slot->tts_isnull[next++];
	}
	return heap_form_tuple(desc, sink->values, sink->nulls);
}

static void
take_row(TupleTableSlot *slot, void *arg)
{
	Sink *sink = arg;
	const DqlTarget *target = sink->target;

	if (target->kind == DQL_TARGET_ROWS && !sink->is_domain &&
		target->desc->natts == slot->tts_tupleDescriptor->natts)
	{
		tuplestore_puttupleslot(sink->run->request->rows, slot);
		return;
	}

	slot_getallattrs(slot);
	if (sink->array != NULL)
		accumArrayResult(sink->array, slot->tts_values[0], slot->tts_isnull[0],
						 sink->array->element_type, sink->array->mcontext);
	else if (target->kind == DQL_TARGET_SCALAR && !sink->any_row)
		set_scalar(sink, slot->tts_values[0], slot->tts_isnull[0]);
	else if (target->kind == DQL_TARGET_ROWS || !sink->any_row)
		take_tuple(sink, form_tuple(sink, slot));
	sink->any_row = true;
}

/* One value of a document, as a row of the target. */
static void
take_json(Sink *sink, JsonbValue *json)
{
	const DqlTarget *target = sink->target;
	DqlValue value;

	if (target->composite)
	{
		if (!dql_json_is(json, jbvNull) && !dql_json_is(json, jbvObject))
			dql_error(DQL_NOWHERE, "validation/result",
					  errmsg("only a dictionary can become a row"));
		if (dql_json_is(json, jbvObject))
			take_tuple(sink, dql_json_row(json->val.binary.data, target->desc));
		return;
	}

	/* PostgreSQL takes TABLE (x int) for a set of scalars, but a dictionary is still its row. */
	if (target->column != NULL && dql_json_is(json, jbvObject))
		json = getKeyJsonValueFromContainer(json->val.binary.data, target->column,
											(int) strlen(target->column), NULL);
	value = dql_value_as(dql_json_value(dql_json_rounded(json, target->type)), target->type, -1);
	if (target->kind == DQL_TARGET_SCALAR)
		set_scalar(sink, value.datum, value.isnull);
	else
		take_tuple(sink, heap_form_tuple(target->desc, &value.datum, &value.isnull));
}

static void
take_document(TupleTableSlot *slot, void *arg)
{
	Sink *sink = arg;
	Jsonb *document;

	slot_getallattrs(slot);
	if (slot->tts_isnull[0])
		return;
	document = DatumGetJsonbP(slot->tts_values[0]);
	if (sink->target->kind == DQL_TARGET_SCALAR || JB_ROOT_IS_SCALAR(document) ||
		JB_ROOT_IS_OBJECT(document))
	{
		take_json(sink, dql_json_root(document));
		return;
	}
	for (uint32 i = 0;
		 i < JB_ROOT_COUNT(document) && (i == 0 || sink->target->kind == DQL_TARGET_ROWS); i++)
		take_json(sink, getIthJsonbValueFromContainer(&document->root, i));
}

static void
execute_result(DqlRun *run, const DqlAction *action, DqlReceiver *receiver)
{
	dql_execute_into(run, action->query, &receiver->dest);
	if (receiver->count == 0 && action->call != NULL)
		action->call(run, action->arg);
}

static void
deliver_typed(DqlRun *run, const DqlAction *action)
{
	DqlRequest *request = run->request;
	const DqlTarget *target = &request->target;
	Sink sink = {.run = run, .target = target, .is_domain = target->composite && target->domain};
	DqlReceiver receiver =
		dql_receiver(action->query, action->single,
					 action->shape == DQL_SHAPE_DOCUMENT ? take_document : take_row, &sink);

	if (action->gathers)
		sink.array = initArrayResult(get_element_type(target->type), CurrentMemoryContext, false);
	if (target->composite)
	{
		sink.values = palloc(target->desc->natts * sizeof(Datum));
		sink.nulls = palloc(target->desc->natts * sizeof(bool));
	}

	execute_result(run, action, &receiver);

	if (action->gathers)
		request->value = (NullableDatum){makeArrayResult(sink.array, run->caller), false};
	else if (target->domain && target->kind != DQL_TARGET_ROWS && request->value.isnull)
		domain_check((Datum) 0, true, target->type, NULL, NULL);
}

static void
gather_record(TupleTableSlot *slot, void *arg)
{
	const Sink *sink = arg;
	HeapTuple tuple = ExecCopySlotHeapTuple(slot);

	accumArrayResult(sink->array, heap_copy_tuple_as_datum(tuple, sink->target->desc), false,
					 RECORDOID, sink->array->mcontext);
}

static void
deliver_cursor(DqlRun *run, const DqlAction *action)
{
	if (action->replay != NULL)
	{
		DqlTarget records = {.desc = action->query->desc};
		Sink sink = {.target = &records,
					 .array = initArrayResult(RECORDOID, CurrentMemoryContext, false)};
		DqlReceiver receiver = dql_receiver(action->query, action->single, gather_record, &sink);

		execute_result(run, action, &receiver);
		dql_run_set(run, action,
					dql_sql_value(makeArrayResult(sink.array, CurrentMemoryContext), false,
								  RECORDARRAYOID));
	}
	dql_open_cursor(run, action->replay ? action->replay : action->query,
					(DqlName){run->request->cursor, DQL_NOWHERE});
	run->request->opened = action->shape == DQL_SHAPE_ROWS ||
								   action->shape == DQL_SHAPE_NULLABLE_ROWS ||
								   action->shape == DQL_SHAPE_VALUES
							   ? "many"
							   : "one";
}

void
dql_deliver_result(DqlRun *run, const DqlAction *action)
{
	DqlRequest *request = run->request;

	if (!run->gives_result || request->target.kind == DQL_TARGET_NOTHING)
	{
		DqlReceiver receiver = dql_receiver(action->query, action->single, NULL, NULL);

		execute_result(run, action, &receiver);
	}
	else if (request->target.kind == DQL_TARGET_JSON)
	{
		text *json =
			dql_execute_to_json(run, action->query, action->shape, action->single, run->caller);

		request->value = (NullableDatum){PointerGetDatum(json), json == NULL};
		if (json == NULL && action->call != NULL)
			action->call(run, action->arg);
	}
	else if (request->target.kind == DQL_TARGET_CURSOR)
		deliver_cursor(run, action);
	else
		deliver_typed(run, action);
}
