/*
 * trigger.c
 *	  LANGUAGE dql functions as triggers.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "commands/trigger.h"
#include "utils/builtins.h"
#include "utils/rel.h"

#include "dql/api/function.h"

void
dql_add_trigger_parameters(DqlSignature *signature, Oid row_type)
{
	static const char *names[] = {"new", "old", "tg_op"};

	signature->nargs = lengthof(names);
	signature->arg_names = names;
	signature->arg_types = palloc(lengthof(names) * sizeof(Oid));
	signature->arg_types[0] = signature->arg_types[1] = row_type;
	signature->arg_types[2] = TEXTOID;
}

static NullableDatum
row_value(const TriggerData *trigger, HeapTuple row)
{
	if (row == NULL)
		return (NullableDatum){.isnull = true};
	return (NullableDatum){heap_copy_tuple_as_datum(row, RelationGetDescr(trigger->tg_relation))};
}

static const char *
operation_name(TriggerEvent event)
{
	if (TRIGGER_FIRED_BY_INSERT(event))
		return "INSERT";
	if (TRIGGER_FIRED_BY_UPDATE(event))
		return "UPDATE";
	return TRIGGER_FIRED_BY_DELETE(event) ? "DELETE" : "TRUNCATE";
}

HeapTuple
dql_run_trigger(Oid function, const TriggerData *trigger)
{
	bool inserts = TRIGGER_FIRED_BY_INSERT(trigger->tg_event);
	HeapTuple new = inserts ? trigger->tg_trigtuple : trigger->tg_newtuple;
	HeapTuple old = inserts ? NULL : trigger->tg_trigtuple;
	NullableDatum args[] = {row_value(trigger, new),
							row_value(trigger, old),
							{CStringGetTextDatum(operation_name(trigger->tg_event))}};
	DqlCached *cached = dql_function_load(function, RelationGetRelid(trigger->tg_relation));
	DqlRequest request = dql_function_request(cached->owner_data);

	request.args = args;
	request.enforcing = true;
	dql_run_cached(cached, &request);
	return new != NULL ? new : old;
}
