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
	const ObjValue *value;
	ObjValueTest test;
} Question;

static DqlExpr *
get_parameter(DqlCompiler *c, const ObjValue *value)
{
	DqlName name = {value->text, value->pos};
	DqlExpr *parameter = c->purpose == DQL_FOR_LINT ? dql_param(c, name) : dql_param_find(c, name);

	if (parameter == NULL)
		dql_error(value->pos, "resolution/variable_not_found",
				  errmsg("variable or parameter \"%s\" does not exist", value->text),
				  errhint("In a value, a name is a variable or a parameter, never a column."));
	return parameter;
}

void
dql_obj_check_value(DqlCompiler *c, const ObjValue *value)
{
	ListCell *lc;

	check_stack_depth();
	if (value->kind == OBJ_VALUE_PARAMETER)
		get_parameter(c, value);
	if (!(value->uses & OBJ_USES_RUN))
		return;
	foreach(lc, value->args)
		dql_obj_check_value(c, lfirst(lc));
}

static bool
compute_value(DqlRun *run, const void *arg, DqlValue *value)
{
	ObjEvaluator e = {.run = run};

	*value = dql_json_value(dql_obj_evaluate(&e, arg));
	return !e.incomplete;
}

static bool
compute_list(DqlRun *run, const void *arg, DqlValue *value)
{
	ObjEvaluator e = {.run = run};

	*value = dql_json_value(dql_obj_json_list(dql_obj_evaluate(&e, arg)));
	return !e.incomplete;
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
dql_obj_passes(DqlCompiler *c, const ObjValue *value, ObjValueTest test)
{
	Question *question;

	if (value->uses == 0)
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
dql_obj_clock(const ObjValue *value)
{
	if (value->kind == OBJ_VALUE_NOW)
		return dql_call_in("pg_catalog", "now", NIL, value->pos);
	return value->kind == OBJ_VALUE_TODAY ? dql_keyword(DQL_CURRENT_DATE, DATEOID) : NULL;
}

DqlExpr *
dql_obj_bind(DqlCompiler *c, const ObjValue *value, Oid type)
{
	/* Alone, these keep their SQL types. */
	if (!OidIsValid(type) && value->kind == OBJ_VALUE_PARAMETER)
		return get_parameter(c, value);
	if (!OidIsValid(type) && (value->kind == OBJ_VALUE_NOW || value->kind == OBJ_VALUE_TODAY))
		return dql_obj_clock(value);

	dql_obj_check_value(c, value);
	return dql_input(c, compute_value, value, type, value->pos);
}

DqlExpr *
dql_obj_bind_list(DqlCompiler *c, const ObjValue *value, Oid array_type)
{
	dql_obj_check_value(c, value);
	return dql_input(c, compute_list, value, array_type, value->pos);
}
