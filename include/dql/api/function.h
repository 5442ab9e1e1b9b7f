/*
 * function.h
 *	  A LANGUAGE dql function, as the connection keeps it.
 */
#ifndef DQL_FUNCTION_H
#define DQL_FUNCTION_H

#include "commands/trigger.h"
#include "nodes/execnodes.h"

#include "dql/model/watch.h"
#include "dql/runtime/cache.h"

typedef struct DqlFunction
{
	DqlSignature signature;
	DqlTarget target; /* with no desc if each call gives the columns */
	Oid row_relation; /* whose row type it returns, if any */
	const char *body;
	bool is_trigger;
	bool read_only;
	bool returns_jsonb;
	DqlWatch watch; /* on the catalogs that it was read from */
} DqlFunction;

/*
 * The function's entry in the cache, whose owner_data is a DqlFunction.  A trigger
 * function has one for each table; for any other, table is InvalidOid.
 */
extern DqlCached *dql_function_load(Oid oid, Oid table);

/* Compiles its body as the catalogs are now, and raises the first error. */
extern void dql_function_check(Oid oid);

extern DqlRequest dql_function_request(const DqlFunction *function);

/* Aim a request at the caller's set of rows, whose columns are desc, or else the call's. */
extern void dql_return_rows(FunctionCallInfo fcinfo, DqlRequest *request);

/* trigger.c.  The second returns the row to go on with, or NULL for a statement's trigger. */
extern void dql_add_trigger_parameters(DqlSignature *signature, Oid row_type);
extern HeapTuple dql_run_trigger(Oid function, const TriggerData *trigger);

#endif
