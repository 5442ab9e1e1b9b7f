/*
 * returned.c
 *	  Keeping the rows that a write returns, as an array of records.
 */
#include "postgres.h"

#include "funcapi.h"
#include "utils/array.h"

#include "dql/runtime/returned.h"

typedef struct Gathering
{
	ArrayBuildState *rows;
	TupleDesc desc; /* blessed, once there is a row */
} Gathering;

static void
gather_row(TupleTableSlot *slot, void *arg)
{
	Gathering *gathering = arg;
	HeapTuple row;

	if (gathering->desc == NULL)
		gathering->desc = BlessTupleDesc(CreateTupleDescCopy(slot->tts_tupleDescriptor));
	row = heap_form_tuple(gathering->desc, slot->tts_values, slot->tts_isnull);
	accumArrayResult(gathering->rows, HeapTupleGetDatum(row), false, RECORDOID,
					 CurrentMemoryContext);
	heap_freetuple(row);
}

static void
write_and_keep(DqlRun *run, const void *query)
{
	Gathering gathering = {initArrayResult(RECORDOID, CurrentMemoryContext, true)};

	dql_execute_rows(run, unconstify(void *, query), gather_row, &gathering);
	dql_run_set(run, query,
				dql_sql_value(makeArrayResult(gathering.rows, CurrentMemoryContext), false,
							  RECORDARRAYOID));
}

DqlRel *
dql_act_returning(DqlCompiler *c, DqlRel *write, const char *alias)
{
	DqlQuery *query = dql_prepare(c, write);
	List *columns = NIL;
	ListCell *lc;

	foreach(lc, write->columns)
	{
		const DqlColumn *column = lfirst(lc);

		columns = lappend(columns, dql_typed_column(column->name, column->type, column->typmod));
	}
	dql_act_call(c, write_and_keep, query);
	return dql_input_rows(c, dql_run_get, query, columns, alias, write->pos);
}
