/*
 * json.h
 *	  Making and looking at the JSON values that parameters and literals come to.
 *
 * A value is a scalar, or a binary container for an array or object.
 */
#ifndef DQL_JSON_H
#define DQL_JSON_H

#include "utils/jsonb.h"

/* A string points at its argument, which must outlive it. */
extern JsonbValue *dql_json_string(const char *string);
extern JsonbValue *dql_json_number(Datum number);
extern JsonbValue *dql_json_bool(bool value);
extern JsonbValue *dql_json_root(Jsonb *document);

/* Sees through a container to jbvArray or jbvObject.  A NULL pointer is jbvNull. */
extern bool dql_json_is(const JsonbValue *json, enum jbvType type);

/* The characters of a string, or the digits of a number. */
extern char *dql_json_text(const JsonbValue *json);

/* Any value, in JSON's syntax. */
extern char *dql_json_print(const JsonbValue *json);

#endif
