/*
 * notation.c
 *	  The objects notation's statements, as actions.
 */
#include "postgres.h"

#include "utils/fmgrprotos.h"

#include "dql/lang/dispatch.h"
#include "dql/lang/objects/parse/parser.h"
#include "dql/lang/objects/bind/block.h"

/* An operation whose result goes into a variable, or nowhere. */
typedef struct Execution
{
	DqlQuery *query;
	DqlShape shape;
	bool single;
	bool has_result;
	const ObjStatement *statement;
} Execution;

static void
fail(DqlRun *run, const void *statement)
{
	dql_obj_compute(run, ((const ObjStatement *) statement)->failure);
}

static void
execute(DqlRun *run, const void *arg)
{
	const Execution *execution = arg;
	char *json = NULL;
	Jsonb *value = NULL;

	if (execution->has_result)
		json = dql_execute_json(run, execution->query, execution->shape, execution->single);
	else
		dql_execute(run, execution->query);
	if (json != NULL)
		value = DatumGetJsonbP(DirectFunctionCall1(jsonb_in, CStringGetDatum(json)));
	else if (execution->statement->failure != NULL)
		fail(run, execution->statement);
	if (execution->statement->variable != NULL)
		dql_run_set(run, execution->statement->variable, dql_json_value(dql_obj_json_root(value)));
}

static void
bind_operation(DqlCompiler *c, const ObjStatement *statement)
{
	const ObjOperation *operation = statement->operation;
	ObjTerminalKind terminal = operation->block->terminal.kind;
	ObjContext context = {c, dql_obj_catalog(c, statement)};
	bool writes = operation->verb != OBJ_QUERY;
	DqlRel *rel =
		writes ? dql_obj_bind_write(&context, operation) : dql_obj_bind_query(&context, operation);
	Execution *execution = palloc(sizeof(Execution));

	*execution = (Execution){.shape = terminal == OBJ_RETURN_ROWS  ? DQL_SHAPE_ROWS
									  : terminal == OBJ_RETURN_ROW ? DQL_SHAPE_ROW
																   : DQL_SHAPE_VALUE,
							 .single = writes && terminal == OBJ_RETURN_ROW,
							 .has_result = terminal != OBJ_RETURN_NOTHING,
							 .statement = statement};
	if (statement->failure != NULL)
		dql_obj_check_value(c, statement->failure);
	if (statement->variable == NULL && statement->failure != NULL)
		dql_act_row(c, rel, execution->single, fail, statement);
	else if (statement->variable == NULL && execution->has_result)
		dql_act_result(c, rel, execution->shape, execution->single);
	else if (statement->variable == NULL && dql_is_write(rel))
		dql_act_write(c, rel);
	else
	{
		execution->query = dql_prepare(c, rel);
		dql_act_call(c, execute, execution);
	}
}

static void
set_variable(DqlRun *run, const void *arg)
{
	const ObjStatement *statement = arg;

	dql_run_set(run, statement->variable,
				dql_json_value(statement->value ? dql_obj_compute(run, statement->value) : NULL));
}

static void
bind_value(DqlCompiler *c, const ObjStatement *statement)
{
	DqlColumn *column;

	if (statement->variable != NULL)
	{
		dql_obj_check_value(c, statement->value);
		return;
	}
	column = dql_column("value", dql_obj_parameter(c, statement->value, JSONBOID));
	dql_act_result(c, dql_project(dql_unit(), list_make1(column)), DQL_SHAPE_DOCUMENT, false);
}

static void
bind_statement(DqlCompiler *c, const DqlStatement *outer)
{
	const ObjStatement *statement = outer->syntax;

	switch (statement->kind)
	{
		case OBJ_STATEMENT_SCHEMA:
			dql_obj_lower_schema(c, statement);
			break;
		case OBJ_STATEMENT_BIND:
			dql_obj_lower_binding(c, statement);
			break;
		case OBJ_STATEMENT_CREATE:
			dql_obj_lower_create(c, statement);
			break;
		case OBJ_STATEMENT_VALUE:
			bind_value(c, statement);
			break;
		case OBJ_STATEMENT_OPERATION:
			bind_operation(c, statement);
			return;
	}
	if (statement->variable != NULL)
		dql_act_call(c, set_variable, statement);
}

const DqlNotation dql_objects_notation = {
	.name = "objects",
	.claims = dql_obj_claims,
	.continues = dql_obj_continues,
	.parse = dql_obj_parse,
	.lower = bind_statement,
};
