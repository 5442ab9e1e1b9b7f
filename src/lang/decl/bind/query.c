/*
 * query.c
 *	  Running a query or a bare body, and binding a query's parameters.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "dql/lang/decl/bind/declare.h"
#include "dql/lang/decl/bind/query.h"

List *
dql_decl_parameter_types(const DeclEnv *env)
{
	List *types = NIL;
	ListCell *cell;

	dql_decl_check_unique(env->item->params, "parameter");
	foreach(cell, env->item->params)
	{
		const DeclField *param = lfirst(cell);
		DeclType *type = dql_decl_resolve_type(env, param->type);
		const DeclType *element = type->element ? type->element : type;

		if (element->sort != DECL_SORT_SCALAR && element->sort != DECL_SORT_ENTITY)
			dql_error(
				param->type->pos, "validation/type",
				errmsg("parameter \"%s\" cannot have this type", param->name.text),
				errhint("A parameter is a scalar, an entity, or an Option, List or Set of those."));
		dql_decl_stored_type(type, param->type->pos);
		types = lappend(types, type);
	}
	return types;
}

/* argument has the type's stored type.  Returns what must hold of it, or NULL. */
static DqlExpr *
bind_parameter(DeclEnv *env, DqlName name, DeclType *type, DqlExpr *argument)
{
	DeclBinding *binding = palloc0(sizeof(DeclBinding));
	DeclValue *value = dql_decl_scalar(argument);
	DqlExpr *negative = NULL;

	if (type->sort == DECL_SORT_ENTITY)
		value = dql_decl_as_entity(NULL, value, type->table, name.pos);
	else if (type->sort == DECL_SORT_LIST)
	{
		value = dql_decl_packed_list(type, list_make1(argument), type->element->table != NULL);
		value->set = type->set;
	}
	binding->name = name;
	binding->value = value;
	env->params = lappend(env->params, binding);

	if (type->nat)
		negative = dql_op("<", argument, dql_int(0), name.pos);
	else if (type->element && type->element->nat)
		negative = dql_any(">", dql_int(0), argument, name.pos);
	return negative ? dql_own(name.pos, "require_nat", negative, dql_text(name.text)) : NULL;
}

/* The checks are a filter that reads no column, which PostgreSQL tests once, before all else. */
static DeclResult
apply_query(DeclEnv *env, const List *types, const List *arguments)
{
	List *checks = NIL;
	DeclResult result;

	for (int i = 0; i < list_length(types); i++)
	{
		const DeclField *param = list_nth(env->item->params, i);
		DqlExpr *check =
			bind_parameter(env, param->name, list_nth(types, i), list_nth(arguments, i));

		if (check)
			checks = lappend(checks, check);
	}
	result = dql_decl_result(env);
	result.rel = dql_filter(result.rel, checks ? dql_and(checks) : NULL);
	return result;
}

static DqlExpr *
function_argument(DqlCompiler *c, const DeclField *param, int position, const DeclType *type)
{
	DqlPos pos = param->name.pos;
	DqlExpr *given = dql_param_at(c, position + 1, pos);
	Oid wanted = dql_decl_stored_type(type, pos);
	DqlExpr *argument;

	if (type->table && given->type == type->table->row_type)
		given = dql_decl_operand(NULL, dql_decl_unpack(NULL, given, type), pos);
	argument = dql_assign(given, wanted, -1);
	if (argument == NULL)
		dql_error(pos, "validation/result",
				  errmsg("an argument of type %s cannot be parameter \"%s\", of type %s",
						 format_type_be(given->type), param->name.text, format_type_be(wanted)));
	return argument;
}

static bool
no_value(DqlRun *run, const void *arg, DqlValue *value)
{
	return false;
}

static DqlExpr *
argument_for(DqlCompiler *c, const DeclField *param, int position, const DeclType *type, bool run)
{
	DqlPos pos = param->name.pos;
	Oid wanted = dql_decl_stored_type(type, pos);
	DqlExpr *given;

	if (!run)
		return dql_input(c, no_value, param, wanted, pos);
	if (c->function)
		return function_argument(c, param, position, type);

	given = type->optional ? dql_param_find(c, param->name) : dql_param(c, param->name);
	if (given == NULL)
		return dql_null(wanted);
	return dql_decl_convert(dql_param_ref(given->param, getBaseType(wanted), pos), wanted, pos);
}

static DqlShape
shape_of(DeclResult result)
{
	DeclSort row = dql_decl_result_row(result.type)->sort;
	bool many = result.type->sort == DECL_SORT_LIST;

	if (row != DECL_SORT_ENTITY && row != DECL_SORT_STRUCT)
		return many ? DQL_SHAPE_VALUES : DQL_SHAPE_VALUE;
	if (many)
		return result.may_be_none ? DQL_SHAPE_NULLABLE_ROWS : DQL_SHAPE_ROWS;
	return DQL_SHAPE_ROW;
}

/* Unless it is to run, it is only checked. */
void
dql_decl_lower_query(DeclContext *context, const DeclItem *item, bool run)
{
	DqlCompiler *c = context->c;
	DeclEnv *env = dql_decl_env(context, item);
	List *types = dql_decl_parameter_types(env);
	List *arguments = NIL;
	DeclResult result;

	if (run && c->function && c->function->nargs != list_length(types))
		dql_error(item->name.pos, "validation/result",
				  errmsg("query \"%s\" needs one parameter for each argument of function \"%s\"",
						 item->name.text, c->function->name));

	for (int i = 0; i < list_length(types); i++)
		arguments = lappend(arguments,
							argument_for(c, list_nth(item->params, i), i, list_nth(types, i), run));
	result = apply_query(env, types, arguments);

	if (run)
		dql_act_result(c, result.rel, shape_of(result), result.type->sort != DECL_SORT_LIST);
	else
		dql_prepare(c, result.rel);
}

void
dql_decl_lower_bare_body(DeclContext *context, const DeclItem *item)
{
	DeclRows rows = dql_decl_body(dql_decl_env(context, item), item->body, (DeclWanted){0});

	dql_act_result(context->c, dql_decl_bare_result(rows, item->start), DQL_SHAPE_ROWS, false);
}

static DqlExpr *
pass_value(DeclScope *scope, DeclValue *value, DeclType *type, DqlPos pos)
{
	DeclType lenient = *type;
	Oid wanted = dql_decl_stored_type(type, pos);
	DqlExpr *key;

	lenient.optional = true;
	if (type->sort == DECL_SORT_ENTITY)
		key = linitial(dql_decl_as_entity(scope, value, type->table, pos)->key);
	else if (type->sort == DECL_SORT_LIST && type->element->table)
		key = dql_decl_key_array(scope, dql_decl_as_list(scope, value, pos), type->element->table,
								 pos);
	else
		return dql_decl_pack(scope, value, &lenient, pos);
	return dql_decl_convert(key, wanted, pos);
}

/* A query of the same text is not a function, so its body takes the place of the call. */
DeclResult
dql_decl_expand_query(DeclScope *scope, const DeclItem *query, List *args, DqlPos pos)
{
	DqlCompiler *c = scope->env->context->c;
	DeclEnv *env = dql_decl_env(scope->env->context, query);
	List *types = dql_decl_parameter_types(env);
	DqlGates around = c->gates;
	DqlGates *gates = palloc(sizeof(DqlGates));
	List *arguments = NIL;
	DeclResult result;
	ListCell *type;
	ListCell *arg;

	dql_count_expansion(c, pos);
	if (list_length(args) != list_length(types))
		dql_error(pos, "validation/arity",
				  errmsg_plural("query \"%s\" takes %d argument, not %d",
								"query \"%s\" takes %d arguments, not %d", list_length(types),
								query->name.text, list_length(types), list_length(args)));
	forboth(arg, args, type, types)
		arguments = lappend(arguments, pass_value(scope, lfirst(arg), lfirst(type), pos));

	c->gates = *gates = dql_apply_toggles(around, query->toggles);
	result = apply_query(env, types, arguments);
	c->gates = around;
	result.rel->gates = gates;
	return result;
}
