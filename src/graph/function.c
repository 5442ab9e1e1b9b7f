/*
 * function.c
 *	  dql.expand, the function that a graph step compiles to.
 *
 * Most calls never reach it, since the planner gives them to scan.c instead.
 */
#include "postgres.h"

#include "funcapi.h"
#include "miscadmin.h"
#include "utils/tuplestore.h"

#include "dql/compat.h"
#include "dql/graph/step.h"

static DqlStepCall *
create_call(FunctionCallInfo fcinfo, TupleDesc columns)
{
	MemoryContext caller = MemoryContextSwitchTo(fcinfo->flinfo->fn_mcxt);
	DqlStepCall *call = palloc(sizeof(DqlStepCall));
	Oid *types = palloc(PG_NARGS() * sizeof(Oid));

	for (int i = 0; i < PG_NARGS(); i++)
		types[i] = get_fn_expr_argtype(fcinfo->flinfo, i);
	*call = (DqlStepCall){.count = PG_NARGS(),
						  .types = types,
						  .columns = CreateTupleDescCopy(columns),
						  .context = CurrentMemoryContext};
	MemoryContextSwitchTo(caller);
	return call;
}

PG_FUNCTION_INFO_V1(dql_expand_rows);

Datum
dql_expand_rows(PG_FUNCTION_ARGS)
{
	ReturnSetInfo *set = (ReturnSetInfo *) fcinfo->resultinfo;
	Datum *values;
	bool *nulls;

	InitMaterializedSRF(fcinfo, MAT_SRF_USE_EXPECTED_DESC);
	if (fcinfo->flinfo->fn_extra == NULL)
		fcinfo->flinfo->fn_extra = create_call(fcinfo, set->setDesc);
	values = palloc(set->setDesc->natts * sizeof(Datum));
	nulls = palloc(set->setDesc->natts * sizeof(bool));

	dql_step_start(fcinfo->flinfo->fn_extra, fcinfo->args);
	while (dql_step_next(fcinfo->flinfo->fn_extra, values, nulls))
		tuplestore_putvalues(set->setResult, set->setDesc, values, nulls);
	return (Datum) 0;
}

PG_FUNCTION_INFO_V1(dql_expand_support);

/* Being asked is all it is for: that loads the library in time for scan.c's hook. */
Datum
dql_expand_support(PG_FUNCTION_ARGS)
{
	PG_RETURN_POINTER(NULL);
}
