/*
 * execute.c
 *	  Executing a prepared query, and receiving its rows.
 */
#include "postgres.h"

#include "access/xact.h"
#include "executor/tstoreReceiver.h"
#include "utils/snapmgr.h"

#include "dql/runtime/migration.h"
#include "dql/runtime/program.h"
#include "dql/syntax/diagnostic.h"

typedef struct Inspection
{
	DqlRun *run;
	DqlQuery *query;
} Inspection;

typedef struct Execution
{
	SPIPlanPtr plan;
	const SPIExecuteOptions *options;
	uint64 count; /* of the rows written */
} Execution;

typedef struct RowCallback
{
	void (*row)(TupleTableSlot *slot, void *arg);
	void *arg;
	MemoryContext context;
} RowCallback;

static uint64
execute_plan(SPIPlanPtr plan, const SPIExecuteOptions *options)
{
	MemoryContext caller = CurrentMemoryContext;
	int status = SPI_execute_plan_extended(plan, options);

	if (status < 0)
		elog(ERROR, "could not execute a query: %s", SPI_result_code_string(status));
	MemoryContextSwitchTo(caller);
	return SPI_processed;
}

static void
execute_write(void *arg)
{
	Execution *execution = arg;

	execution->count = execute_plan(execution->plan, execution->options);
}

static uint64
execute_as(DqlRun *run, const DqlQuery *query, SPIPlanPtr plan, DestReceiver *dest)
{
	SPIExecuteOptions options = {
		.params = dql_bind(run, query), .read_only = run->request->read_only, .dest = dest};
	Execution execution = {plan, &options};

	if (query->writes != NULL && options.read_only)
		dql_error(
			DQL_NOWHERE, "limitation/not_supported",
			errmsg("cannot write to \"%s\" in a function that is not volatile", query->writes));
	if (query->breaches == NULL)
		return execute_plan(plan, &options);
	dql_execute_write(query->breaches, execute_write, &execution);
	return execution.count;
}

static void
inspect_write(void *arg)
{
	const Inspection *inspection = arg;
	const DqlRequest *request = inspection->run->request;

	request->inspect(inspection->run, inspection->query, request->inspect_arg);
}

uint64
dql_execute_into(DqlRun *run, DqlQuery *query, DestReceiver *dest)
{
	/* Even a write that is rolled back would make others wait for its rows. */
	if (query->writes && dql_is_planning())
		return 0;

	/* What follows a write may need its rows, so showing it cannot stand in for running it. */
	if (run->request->inspect != NULL && run->gives_result && query->writes)
	{
		ErrorData *error = dql_attempt(inspect_write, &(Inspection){run, query}, false);

		if (error != NULL)
			ReThrowError(error);
	}
	return execute_as(run, query, query->plan, dest);
}

/* A kept plan that PostgreSQL has analyzed again may return other types. */
static void
check_row_type(DestReceiver *dest, int operation, TupleDesc desc)
{
	TupleDesc expected = ((DqlReceiver *) dest)->query->desc;
	bool same = expected != NULL && desc->natts == expected->natts;

	for (int i = 0; same && i < desc->natts; i++)
		same = TupleDescAttr(desc, i)->atttypid == TupleDescAttr(expected, i)->atttypid;
	if (!same)
		dql_error(DQL_NOWHERE, "validation/result",
				  errmsg("the types of a query's columns changed as it was about to run"),
				  errhint("Run it again."));
}

static bool
receive_row(TupleTableSlot *slot, DestReceiver *dest)
{
	DqlReceiver *receiver = (DqlReceiver *) dest;

	if (++receiver->count > 1 && receiver->single)
		dql_error(
			DQL_NOWHERE, "runtime/cardinality",
			receiver->query->writes
				? errmsg("write to \"%s\" affects more than one row, where at most one is allowed",
						 receiver->query->writes)
				: errmsg("query gives more than one row, where at most one is allowed"));
	if (receiver->row != NULL)
		receiver->row(slot, receiver->arg);
	return true;
}

static void
do_nothing(DestReceiver *dest)
{
}

DqlReceiver
dql_receiver(const DqlQuery *query, bool single, void (*row)(TupleTableSlot *slot, void *arg),
			 void *arg)
{
	return (DqlReceiver){
		.dest = {receive_row, check_row_type, do_nothing, do_nothing, DestTuplestore},
		.query = query,
		.single = single,
		.row = row,
		.arg = arg};
}

static void
call_back(TupleTableSlot *slot, void *arg)
{
	const RowCallback *callback = arg;
	MemoryContext executor = MemoryContextSwitchTo(callback->context);

	slot_getallattrs(slot);
	callback->row(slot, callback->arg);
	MemoryContextSwitchTo(executor);
}

uint64
dql_execute_rows(DqlRun *run, DqlQuery *query, void (*row)(TupleTableSlot *slot, void *arg),
				 void *arg)
{
	RowCallback callback = {row, arg, CurrentMemoryContext};
	DqlReceiver receiver = dql_receiver(query, false, row ? call_back : NULL, &callback);

	return dql_execute_into(run, query, &receiver.dest);
}

uint64
dql_execute(DqlRun *run, DqlQuery *query)
{
	return dql_execute_rows(run, query, NULL, NULL);
}

uint64
dql_execute_latest(DqlRun *run, DqlQuery *query, void (*row)(TupleTableSlot *slot, void *arg),
				   void *arg)
{
	RowCallback callback = {row, arg, CurrentMemoryContext};
	DqlReceiver receiver = dql_receiver(query, false, row ? call_back : NULL, &callback);

	/* Only a read-only execution uses the active snapshot. */
	SPIExecuteOptions options = {
		.params = dql_bind(run, query), .read_only = true, .dest = &receiver.dest};
	uint64 count;

	CommandCounterIncrement();
	PushActiveSnapshot(GetLatestSnapshot());
	count = execute_plan(query->plan, &options);
	PopActiveSnapshot();
	return count;
}

void
dql_explain_query(DqlRun *run, DqlQuery *query, bool analyze, Tuplestorestate *lines)
{
	MemoryContext caller = CurrentMemoryContext;
	SPIPlanPtr plan = SPI_prepare(dql_write_explain(query->sql, analyze),
								  list_length(query->sql->params), query->param_types);
	DestReceiver *dest;

	MemoryContextSwitchTo(caller);
	dest = CreateDestReceiver(DestTuplestore);
	SetTuplestoreDestReceiverParams(dest, lines, caller, false, NULL, NULL);
	execute_as(run, query, plan, dest);
}
