/*
 * value.h
 *	  Computing the objects notation's values, and binding them.
 *
 * A computed value is a JsonbValue, with containers as jbvBinary; NULL is null.
 */
#ifndef DQL_OBJECTS_VALUE_H
#define DQL_OBJECTS_VALUE_H

#include "dql/lang/objects/parse/syntax.h"
#include "dql/runtime/compile.h"
#include "dql/syntax/json.h"

typedef struct ObjEvaluator
{
	DqlRun *run;		 /* may be NULL for a value that uses nothing */
	JsonbValue *element; /* of a batch */
	int index;
	bool incomplete; /* a name had no value yet, and was taken as null */
} ObjEvaluator;

/* json.c */
extern JsonbValue *dql_obj_json_root(Jsonb *jsonb);
extern JsonbValue *dql_obj_json_finish(JsonbParseState **state, JsonbIteratorToken end);
extern void dql_obj_json_push(JsonbParseState **state, JsonbIteratorToken place, JsonbValue *json);
extern JsonbValue *dql_obj_json_element(const JsonbValue *array, int index);
extern JsonbValue *dql_obj_json_list(JsonbValue *json);
extern const char *dql_obj_json_kind(const JsonbValue *json); /* "a number"... */
extern void dql_obj_write_literal(StringInfo out, const JsonbValue *json);

/* evaluate.c */
extern ObjValue *dql_obj_value_node(ObjValueKind kind, const char *text, List *args, DqlPos pos);
extern ObjValue *dql_obj_literal(JsonbValue *json, DqlPos pos);
extern JsonbValue *dql_obj_evaluate(ObjEvaluator *e, const ObjValue *value);
extern JsonbValue *dql_obj_compute(DqlRun *run, const ObjValue *value); /* outside a batch */

/* A copy in which whatever is the same for each element of a batch has been computed. */
extern ObjValue *dql_obj_hoist(ObjEvaluator *e, const ObjValue *value);

/* input.c */

/* Raises resolution/variable_not_found unless every name in the value means something. */
extern void dql_obj_check_value(DqlCompiler *c, const ObjValue *value);

/*
 * Does the value pass a test?  The statement is compiled again for a call in which
 * the answer differs.  What has no value yet is tested as null.
 */
typedef bool (*ObjValueTest)(const JsonbValue *json);
extern bool dql_obj_passes(DqlCompiler *c, const ObjValue *value, ObjValueTest test);

/* @now or @today in SQL; NULL for any other value. */
extern DqlExpr *dql_obj_clock(const ObjValue *value);

/* As the given type or, given InvalidOid, typed by what it comes to. */
extern DqlExpr *dql_obj_bind(DqlCompiler *c, const ObjValue *value, Oid type);

/* As an array type; a value that is not an array is its one element. */
extern DqlExpr *dql_obj_bind_list(DqlCompiler *c, const ObjValue *value, Oid array_type);

extern void dql_obj_report_misfit(const char *column, Oid wanted, Oid given, DqlPos pos)
	pg_attribute_noreturn();

/* batch.c: the rows of "* each", with a column for each value that depends on the element. */
typedef struct ObjBatch ObjBatch;

extern ObjBatch *dql_obj_batch(DqlCompiler *c, const ObjValue *elements);

/* A value that is written to a column of this name and base type. */
extern DqlExpr *dql_obj_batch_written(ObjBatch *batch, const ObjValue *value, Oid type,
									  const char *name);

/* As dql_obj_bind_list. */
extern DqlExpr *dql_obj_batch_list(ObjBatch *batch, const ObjValue *value, Oid array_type);

/*
 * Typed by what the value comes to for all elements.  If that leaves its type
 * unknown, it is a stand-in, which dql_obj_batch_resolve makes a column once
 * the expression around it has given it one.
 */
extern DqlExpr *dql_obj_batch_value(ObjBatch *batch, const ObjValue *value);
extern DqlExpr *dql_obj_batch_resolve(ObjBatch *batch, DqlExpr *expr);

/* Call this last. */
extern DqlRel *dql_obj_batch_rows(ObjBatch *batch);

#endif
