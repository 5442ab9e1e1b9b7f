/*
 * function.h
 *	  A LANGUAGE dql function, as the connection keeps it.
 */
#ifndef DQL_FUNCTION_H
#define DQL_FUNCTION_H

#include "nodes/execnodes.h"

#include "dql/runtime/cache.h"

typedef struct DqlFunction
{
	DqlSignature signature;
	DqlTarget target; /* with no desc if each call gives the columns */
	Oid row_relation; /* whose row type it returns, if any */
	bool read_only;
	bool returns_jsonb;
	uint64 generation; /* of the catalogs that it was read from */
} DqlFunction;

/* The function's entry in the cache, whose owner_data is a DqlFunction. */
extern DqlCached *dql_function_load(Oid oid);

/* Compiles its body as the catalogs are now, and raises the first error. */
extern void dql_function_check(Oid oid);

extern DqlRequest dql_function_request(const DqlFunction *function);

/* Aim a request at the caller's set of rows, whose columns are desc, or else the call's. */
extern void dql_return_rows(FunctionCallInfo fcinfo, DqlRequest *request);

#endif
