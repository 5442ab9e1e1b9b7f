/*
 * value.h
 *	  Values on their way into a query.
 */
#ifndef DQL_VALUE_H
#define DQL_VALUE_H

#include "access/htup.h"
#include "access/tupdesc.h"
#include "fmgr.h"
#include "utils/jsonb.h"

typedef struct DqlValue
{
	Datum datum;
	bool isnull;
	Oid type; /* UNKNOWNOID for a JSON value, whose datum is a Jsonb, and never JSON's null */
} DqlValue;

extern DqlValue dql_sql_value(Datum datum, bool isnull, Oid type);
extern DqlValue dql_json_value(JsonbValue *json); /* NULL gives null */

/*
 * The type of a JSON value as a parameter: a number's as that literal's would
 * be, boolean, jsonb for an object, and otherwise unknown.  *fallback is set to
 * the type it takes if it meets no other or, for a number, the narrowest that
 * holds it: 2.0 is numeric, but fits an integer.
 */
extern Oid dql_json_type(Jsonb *json, Oid *fallback);

/* Prepare to call one of PostgreSQL's functions of anyelement, such as to_json. */
extern void dql_lookup_for_type(Oid function, Oid argument_type, FmgrInfo *info);

/* As to_jsonb gives it; NULL for null. */
extern Jsonb *dql_value_to_jsonb(DqlValue value);

/*
 * Read a value as a type.  A JSON value becomes json or jsonb as it is, an array
 * element by element, a row by key, and anything else through the type's input
 * function.  A SQL value takes an assignment cast.
 */
extern DqlValue dql_value_as(DqlValue value, Oid type, int32 typmod);
extern DqlValue dql_json_as(JsonbValue *json, Oid type, int32 typmod); /* json may be NULL */

/* A number as its assignment to an integer type leaves it; otherwise json itself. */
extern JsonbValue *dql_json_rounded(JsonbValue *json, Oid type);

/* A JSON object as a row, by key; a missing key is null. */
extern HeapTuple dql_json_row(JsonbContainer *object, TupleDesc desc);

#endif
