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
	bool optional;	 /* left of "??", where a parameter may be absent */
} ObjEvaluator;

/* json.c */
extern JsonbValue *dql_obj_json_root(Jsonb *jsonb);
extern JsonbValue *dql_obj_json_finish(JsonbParseState **state, JsonbIteratorToken end);
extern void dql_obj_json_push(JsonbParseState **state, JsonbIteratorToken place, JsonbValue *json);
extern JsonbValue *dql_obj_json_element(const JsonbValue *array, int index);
extern JsonbValue *dql_obj_json_list(JsonbValue *json);
extern const char *dql_obj_json_kind(const JsonbValue *json); /* "a number"... */
extern void dql_obj_write_literal(StringInfo out, const JsonbValue *json);

/* variable.c */

/* What a value depends on.  With none of these, the text alone decides it. */
#define OBJ_USES_RUN 0x01 /* parameters, variables or the clock */
#define OBJ_USES_BATCH 0x02
#define OBJ_USES_FAIL 0x04 /* it must not be computed before it is needed */

extern int dql_obj_uses(const DqlAst *value);

/* What a name in a value means: the nearest "each" or "let" variable, else a parameter. */
typedef enum ObjMeaning
{
	OBJ_MEANS_ELEMENT,
	OBJ_MEANS_INDEX,
	OBJ_MEANS_VARIABLE,
	OBJ_MEANS_PARAMETER,
	OBJ_MEANS_NOTHING /* the node is no name */
} ObjMeaning;

/* variable may be NULL. */
extern ObjMeaning dql_obj_meaning(const DqlAst *node, const ObjVariable **variable);

/* The value that an expression in a clause amounts to: a literal, braces, a list of those. */
extern const DqlAst *dql_obj_as_value(const DqlAst *expr); /* NULL if there is none */

/* What a variable was given, if the text shows it; else the value itself. */
extern const DqlAst *dql_obj_as_written(const DqlAst *value);

/* evaluate.c */
extern JsonbValue *dql_obj_evaluate(ObjEvaluator *e, const DqlAst *value);
extern JsonbValue *dql_obj_compute(DqlRun *run, const DqlAst *value); /* outside a batch */

/* A copy in which whatever is the same for each element of a batch has been computed. */
extern const DqlAst *dql_obj_hoist(ObjEvaluator *e, const DqlAst *value);

/* input.c */

/* Raises resolution/variable_not_found unless every name in the value means something. */
extern void dql_obj_check_value(DqlCompiler *c, const DqlAst *value);

/*
 * Does the value pass a test?  The statement is compiled again for a call in which
 * the answer differs.  What has no value yet is tested as null.
 */
typedef bool (*ObjValueTest)(const JsonbValue *json);
extern bool dql_obj_passes(DqlCompiler *c, const DqlAst *value, ObjValueTest test);

/* @now or @today in SQL; NULL for any other value. */
extern DqlExpr *dql_obj_clock(const DqlAst *value);

/* As the given type or, given InvalidOid, typed by what it comes to. */
extern DqlExpr *dql_obj_bind(DqlCompiler *c, const DqlAst *value, Oid type);

/* For a column of this name and base type, which is the same whatever the value comes to. */
extern DqlExpr *dql_obj_bind_written(DqlCompiler *c, const DqlAst *value, Oid type,
									 const char *name);

/* What such a value is assigned to, and by which rule. */
typedef struct ObjDestination
{
	const char *name;
	Oid type;
	bool takes_numbers;
	bool takes_booleans;
} ObjDestination;

extern ObjDestination dql_obj_destination(const char *name, Oid type);
extern JsonbValue *dql_obj_assigned(const ObjDestination *to, JsonbValue *json, DqlPos pos);

/* As an array type; a value that is not an array is its one element. */
extern DqlExpr *dql_obj_bind_list(DqlCompiler *c, const DqlAst *value, Oid array_type);

extern void dql_obj_report_misfit(const char *column, Oid wanted, Oid given, DqlPos pos)
	pg_attribute_noreturn();

/* batch.c: the rows of "* each", with a column for each value that depends on the element. */
typedef struct ObjBatch ObjBatch;

extern ObjBatch *dql_obj_batch(DqlCompiler *c, const DqlAst *elements);

/* As dql_obj_bind_written. */
extern DqlExpr *dql_obj_batch_written(ObjBatch *batch, const DqlAst *value, Oid type,
									  const char *name);

/* As dql_obj_bind_list. */
extern DqlExpr *dql_obj_batch_list(ObjBatch *batch, const DqlAst *value, Oid array_type);

/*
 * Typed by what the value comes to for all elements.  If that leaves its type
 * unknown, it is a stand-in, which dql_obj_batch_resolve makes a column once
 * the expression around it has given it one.
 */
extern DqlExpr *dql_obj_batch_value(ObjBatch *batch, const DqlAst *value);
extern DqlExpr *dql_obj_batch_resolve(ObjBatch *batch, DqlExpr *expr);

/* Call this last.  Its last column numbers the elements. */
extern DqlRel *dql_obj_batch_rows(ObjBatch *batch);

#endif
