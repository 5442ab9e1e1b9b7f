/*
 * input.c
 *	  Values as the bound inputs of a query.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/builtins.h"

#include "dql/lang/objects/bind/value.h"
#include "dql/syntax/diagnostic.h"

typedef struct Question
{
	const DqlAst *value;
	ObjValueTest test;
} Question;

static DqlExpr *
get_parameter(DqlCompiler *c, const DqlAst *value)
{
	DqlName name = {value->text, value->pos};
	DqlExpr *parameter = c->purpose == DQL_FOR_LINT ? dql_param(c, name) : dql_param_find(c, name);

	if (parameter == NULL)
		dql_error(value->pos, "resolution/variable_not_found",
				  errmsg("variable or parameter \"%s\" does not exist", value->text),
				  errhint("In a value, a name is a variable or a parameter, never a column."));
	return parameter;
}

/* A function's arguments are all there, so an unknown name in its body is always a mistake. */
void
dql_obj_check_value(DqlCompiler *c, const DqlAst *value)
{
	ListCell *lc;

	check_stack_depth();
	if (dql_obj_meaning(value, NULL) == OBJ_MEANS_PARAMETER)
		get_parameter(c, value);
	for_each_from(lc, value->args, dql_obj_is_default(value) && c->function == NULL ? 1 : 0)
		dql_obj_check_value(c, lfirst(lc));
}

/* A number or a boolean fares as it does when it has its own type: rounded to fit, or refused. */
JsonbValue *
dql_obj_evaluate_input(ObjEvaluator *e, const ObjInput *input)
{
	JsonbValue *json = dql_obj_evaluate(e, input->value);
	Oid fallback;

	if (input->column == NULL)
		return input->as_list ? dql_obj_json_list(json) : json;
	if (dql_json_is(json, jbvNumeric) ? !input->takes_numbers
									  : dql_json_is(json, jbvBool) && !input->takes_booleans)
		dql_obj_report_misfit(input->column, input->type,
							  dql_json_type(JsonbValueToJsonb(json), &fallback), input->value->pos);
	return dql_json_rounded(json, input->type);
}

static bool
compute_input(DqlRun *run, const void *input, DqlValue *value)
{
	ObjEvaluator e = {.run = run};

	*value = dql_json_value(dql_obj_evaluate_input(&e, input));
	return !e.incomplete;
}

static bool
is_assignable(Oid from, Oid to)
{
	return dql_is_json(to) || dql_assign(dql_null(from), to, -1) != NULL;
}

DqlExpr *
dql_obj_input(DqlCompiler *c, ObjBatch *batch, ObjInput given)
{
	ObjInput *input = palloc(sizeof(ObjInput));

	dql_obj_check_value(c, given.value);
	*input = given;
	input->takes_numbers = given.column != NULL && is_assignable(INT4OID, given.type);
	input->takes_booleans = given.column != NULL && is_assignable(BOOLOID, given.type);
	if (dql_obj_uses(given.value) & OBJ_USES_BATCH)
		return dql_obj_batch_column(batch, input);
	return dql_input(c, compute_input, input, given.type, given.value->pos);
}

/* A program is kept only while its inputs stay null or not null, so no is given as null. */
static bool
compute_answer(DqlRun *run, const void *arg, DqlValue *value)
{
	const Question *question = arg;
	bool passes = question->test(dql_obj_compute(run, question->value));

	*value = dql_json_value(passes ? dql_json_bool(true) : NULL);
	return true;
}

bool
dql_obj_passes(DqlCompiler *c, const DqlAst *value, ObjValueTest test)
{
	Question *question;

	if (dql_obj_uses(value) == 0)
		return test(dql_obj_compute(NULL, value));
	question = palloc(sizeof(Question));
	*question = (Question){value, test};
	return dql_input(c, compute_answer, question, InvalidOid, value->pos)->param->not_null;
}

void
dql_obj_report_misfit(const char *column, Oid wanted, Oid given, DqlPos pos)
{
	dql_error(pos, "validation/type",
			  errmsg("column \"%s\" is of type %s, but the value is of type %s", column,
					 format_type_be(wanted), format_type_be(given)));
}

DqlExpr *
dql_obj_clock(const DqlAst *value)
{
	if (value->kind == OBJ_AST_NOW)
		return dql_call_in("pg_catalog", "now", NIL, value->pos);
	return value->kind == OBJ_AST_TODAY ? dql_keyword(DQL_CURRENT_DATE, DATEOID) : NULL;
}

DqlExpr *
dql_obj_parameter(DqlCompiler *c, const DqlAst *value, Oid type)
{
	/* Alone, these keep their SQL types. */
	if (!OidIsValid(type) && dql_obj_meaning(value, NULL) == OBJ_MEANS_PARAMETER)
		return get_parameter(c, value);
	if (!OidIsValid(type) && (value->kind == OBJ_AST_NOW || value->kind == OBJ_AST_TODAY))
		return dql_obj_clock(value);
	return dql_obj_input(c, NULL, (ObjInput){value, type});
}
