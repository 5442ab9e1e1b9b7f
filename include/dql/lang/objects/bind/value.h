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

typedef struct ObjBatch ObjBatch;

typedef struct ObjEvaluator
{
	DqlRun *run;		 /* may be NULL for a value that uses nothing */
	JsonbValue *element; /* of a batch */
	int index;			 /* of that element */
	bool incomplete;	 /* a name had no value yet, and was taken as null */
	bool optional;		 /* left of "??", where a parameter may be absent */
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
extern DqlExpr *dql_obj_parameter(DqlCompiler *c, const DqlAst *value, Oid type);

/* A value that is bound as one type, whatever it comes to. */
typedef struct ObjInput
{
	const DqlAst *value;
	Oid type;
	bool as_list;		/* type is an array's, and any other value is its one element */
	const char *column; /* it is all that is written to this column; or NULL */

	/* Set by dql_obj_input: has the column's type an assignment cast from these? */
	bool takes_numbers;
	bool takes_booleans;
} ObjInput;

/* A parameter or, if the value depends on the batch's element, a column of the batch. */
extern DqlExpr *dql_obj_input(DqlCompiler *c, ObjBatch *batch, ObjInput given);
extern JsonbValue *dql_obj_evaluate_input(ObjEvaluator *e, const ObjInput *input);

extern void dql_obj_report_misfit(const char *column, Oid wanted, Oid given, DqlPos pos)
	pg_attribute_noreturn();

/* batch.c: the rows of "* each", with a column for each value that depends on the element. */
extern ObjBatch *dql_obj_batch(DqlCompiler *c, const DqlAst *elements);
extern DqlExpr *dql_obj_batch_column(ObjBatch *batch, ObjInput *input);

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
