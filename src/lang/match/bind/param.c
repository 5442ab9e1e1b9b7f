/*
 * param.c
 *	  The parameters of a match query, declared or not.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/numeric.h"

#include "dql/lang/match/bind/param.h"
#include "dql/syntax/json.h"

#define RESERVED_NAME "__nanograph_now"

/* A parameter's value, passed through a function on its way into a query. */
typedef struct Mapping
{
	const MatchParam *param;
	MatchParamFn map;
	const void *arg;
	DqlPos pos;
} Mapping;

static DqlValue
read_as_target(DqlValue value, const void *arg, DqlPos pos)
{
	const MatchTarget *target = arg;

	if (value.isnull)
		return dql_sql_value((Datum) 0, true, target->type);
	return dql_match_read(dql_match_value_json(value), target, pos);
}

/* A missing parameter is null here; check_params has dealt with those that may not be. */
static bool
param_value(DqlRun *run, const void *arg, DqlValue *value)
{
	const MatchParam *param = arg;

	if (!dql_run_param(run, param->key, value))
	{
		if (param->declared == NULL)
			return false;
		*value = dql_json_value(NULL);
	}
	if (param->json_target != NULL)
		*value = read_as_target(*value, param->json_target, param->name.pos);
	return true;
}

static bool
mapped_value(DqlRun *run, const void *arg, DqlValue *value)
{
	const Mapping *mapping = arg;

	if (!param_value(run, mapping->param, value))
		return false;
	*value = mapping->map(*value, mapping->arg, mapping->pos);
	return true;
}

DqlExpr *
dql_match_map_param(MatchContext *cx, const MatchParam *param, MatchParamFn map, const void *arg,
					Oid type, DqlPos pos)
{
	Mapping *mapping = palloc(sizeof(Mapping));

	/* What another notation passes has no value until the query runs, so only a cast can change it.
	 */
	if (param->key == NULL)
		return dql_cast(type == TIMESTAMPOID
							? dql_builtin(pos, "timezone", dql_text("UTC"), param->expr)
							: param->expr,
						type, -1, pos);
	*mapping = (Mapping){param, map, arg, pos};
	return dql_input(cx->c, mapped_value, mapping, type, pos);
}

DqlExpr *
dql_match_read_constant(MatchContext *cx, const MatchValue *value, const MatchTarget *target)
{
	char *text;

	if (value->param != NULL)
		return dql_match_map_param(cx, value->param, read_as_target, target, target->type,
								   value->pos);
	text = dql_match_read_text(dql_match_literal_json(value->syntax), target, value->pos);
	return text == NULL ? dql_null(target->base) : dql_const(text, target->base, value->pos);
}

/* Whole numbers stay integers, so that comparing them with a key can use its index. */
static Oid
element_type(JsonbContainer *array)
{
	Oid type = TEXTOID;

	for (uint32 i = 0; i < JsonContainerSize(array); i++)
	{
		const JsonbValue *item = getIthJsonbValueFromContainer(array, i);
		const char *digits;

		if (item->type == jbvNull)
			continue;
		if (item->type != jbvNumeric)
			return item->type == jbvBool ? BOOLOID : TEXTOID;
		digits = numeric_normalize(item->val.numeric);
		if (strchr(digits, '.') != NULL || strlen(digits) >= MAXINT8LEN - 1)
			return NUMERICOID;
		type = INT8OID;
	}
	return type;
}

/* A string as text, and an array as an array of what it holds. */
static DqlValue
read_as_itself(DqlValue value, const void *what, DqlPos pos)
{
	JsonbValue *json;
	Oid type = TEXTOID;

	if (value.isnull)
		return value;
	json = dql_match_value_json(value);
	if (dql_json_is(json, jbvArray))
		type = get_array_type(element_type(json->val.binary.data));
	else if (json->type != jbvString)
		return value;
	return dql_match_read(json, dql_match_target(what, type, -1), pos);
}

static const char *
describe(DqlName name)
{
	return psprintf("parameter \"%s\"", name.text);
}

MatchValue
dql_match_settle(MatchContext *cx, MatchValue value)
{
	if (MatchIsUntyped(&value) && value.expr->type == UNKNOWNOID)
		value.expr = dql_match_map_param(cx, value.param, read_as_itself,
										 describe(value.param->name), InvalidOid, value.pos);
	return value;
}

static void
check_unsigned(const MatchParam *param, const JsonbValue *json)
{
	const char *most = param->declared->scalar == MATCH_U32 ? MATCH_U32_MAX : MATCH_U64_MAX;
	const char *digits;

	if (json->type == jbvBinary)
	{
		for (uint32 i = 0; i < JsonContainerSize(json->val.binary.data); i++)
			check_unsigned(param, getIthJsonbValueFromContainer(json->val.binary.data, i));
	}
	if (json->type != jbvNumeric)
		return;

	digits = numeric_normalize(json->val.numeric);
	if (digits[0] == '-' || strlen(digits) > strlen(most) ||
		(strlen(digits) == strlen(most) && strcmp(digits, most) > 0))
		ereport(
			ERROR, errcode(ERRCODE_NUMERIC_VALUE_OUT_OF_RANGE), dql_errpos(param->name.pos),
			errmsg("%s takes a number from 0 to %s, not %s", describe(param->name), most, digits));
}

/* Check params against the declarations, whether or not the query uses them. */
static void
check_params(DqlRun *run, const void *params)
{
	ListCell *cell;

	foreach(cell, (const List *) params)
	{
		const MatchParam *param = lfirst(cell);
		const MatchType *type = param->declared;
		DqlValue value;

		if (!dql_run_param(run, param->key, &value))
		{
			if (!type->optional)
				dql_error(param->name.pos, "resolution/parameter_not_found",
						  errmsg("required parameter \"%s\" is missing", param->name.text));
		}
		else if (value.isnull)
		{
			if (!type->optional)
				dql_error(param->name.pos, "validation/parameter",
						  errmsg("required parameter \"%s\" is null", param->name.text));
		}
		else
		{
			value = read_as_target(value, param->json_target, param->name.pos);
			if (type->scalar == MATCH_U32 || type->scalar == MATCH_U64)
				check_unsigned(param, dql_match_value_json(value));
		}
	}
}

static MatchParam *
known_param(const MatchContext *cx, const char *name)
{
	ListCell *cell;

	foreach(cell, cx->params)
	{
		MatchParam *param = lfirst(cell);

		if (strcmp(param->name.text, name) == 0)
			return param;
	}
	return NULL;
}

static void
check_name(DqlName name)
{
	if (strcmp(name.text, RESERVED_NAME) == 0)
		dql_error(name.pos, "validation/reserved",
				  errmsg("parameter name \"%s\" is reserved", name.text),
				  errhint("Use now() for the current time."));
}

/* An argument of the declared class keeps its own type, so nothing is rounded on the way in. */
static void
bind_argument(MatchContext *cx, MatchParam *param, const MatchTarget *target)
{
	param->key = psprintf("%d", list_length(cx->params) + 1);
	param->expr = dql_param(cx->c, (DqlName){param->key, param->name.pos});
	if (!dql_match_same_class(target, dql_match_target(NULL, param->expr->type, -1)))
		dql_error(param->name.pos, "validation/result",
				  errmsg("%s cannot take an argument of type %s", target->what,
						 format_type_be(param->expr->type)));
	if (cx->runs && !param->declared->optional)
		dql_act_require(cx->c, param->expr, param->name);
}

static MatchParam *
declare_param(MatchContext *cx, const MatchParameter *parameter)
{
	MatchParam *param = palloc0(sizeof(MatchParam));
	MatchTarget *target;
	int32 typmod;
	Oid type;

	check_name(parameter->name);
	if (known_param(cx, parameter->name.text) != NULL)
		dql_error(parameter->name.pos, "validation/duplicate",
				  errmsg("parameter \"%s\" is declared twice", parameter->name.text));
	if (parameter->type.scalar == MATCH_ENUM)
		dql_error(parameter->type.pos, "validation/type", errmsg("a parameter cannot be an enum"),
				  errhint("Declare it as a String."));
	dql_match_check_type(&parameter->type);

	type = dql_match_sql_type(&parameter->type, &typmod);
	target = dql_match_target(describe(parameter->name), type, typmod);
	target->width = parameter->type.width;
	param->name = parameter->name;
	param->declared = &parameter->type;
	if (cx->c->function != NULL)
		bind_argument(cx, param, target);
	else
	{
		param->key = param->name.text;
		param->json_target = target;
		param->expr = dql_input(cx->c, param_value, param, type, param->name.pos);
	}
	return param;
}

void
dql_match_declare_params(MatchContext *cx)
{
	const MatchQuery *query = cx->query;
	const DqlSignature *function = cx->c->function;
	ListCell *cell;

	if (query->name.text == NULL)
		return;
	if (function != NULL && function->nargs != list_length(query->parameters))
		dql_error(query->name.pos, "validation/result",
				  errmsg_plural("query \"%s\" has %d parameter, but the function takes %d",
								"query \"%s\" has %d parameters, but the function takes %d",
								list_length(query->parameters), query->name.text,
								list_length(query->parameters), function->nargs));

	foreach(cell, query->parameters)
		cx->params = lappend(cx->params, declare_param(cx, lfirst(cell)));
	if (cx->runs && function == NULL && cx->params != NIL)
		dql_act_call(cx->c, check_params, cx->params);
}

void
dql_match_pass_params(MatchContext *cx, const List *args, DqlPos pos)
{
	const MatchQuery *query = cx->query;
	ListCell *cell;

	if (list_length(args) > list_length(query->parameters))
		dql_error(pos, "validation/arity",
				  errmsg_plural("query \"%s\" has %d parameter", "query \"%s\" has %d parameters",
								list_length(query->parameters), query->name.text,
								list_length(query->parameters)));
	foreach(cell, query->parameters)
	{
		const MatchParameter *parameter = lfirst(cell);
		DqlExpr *arg = foreach_current_index(cell) < list_length(args)
						   ? list_nth(args, foreach_current_index(cell))
						   : NULL;
		MatchParam *param = palloc0(sizeof(MatchParam));
		int32 typmod;
		Oid type = dql_match_sql_type(&parameter->type, &typmod);

		if (arg == NULL && !parameter->type.optional)
			dql_error(pos, "validation/arity",
					  errmsg("query \"%s\" needs a value for %s", query->name.text,
							 describe(parameter->name)));
		param->name = parameter->name;
		param->declared = &parameter->type;
		param->expr = arg != NULL ? dql_assign(arg, type, -1) : dql_null(type);
		if (param->expr == NULL)
			dql_error(arg->pos, "validation/type",
					  errmsg("%s cannot take an argument of type %s", describe(parameter->name),
							 format_type_be(arg->type)));
		cx->params = lappend(cx->params, param);
	}
}

MatchParam *
dql_match_find_param(MatchContext *cx, DqlName name)
{
	MatchParam *param;
	DqlExpr *expr;

	check_name(name);
	if (cx->query->name.text != NULL)
		return known_param(cx, name.text);

	expr = cx->c->purpose == DQL_FOR_LINT ? dql_param(cx->c, name) : dql_param_find(cx->c, name);
	if (expr == NULL)
		return NULL;
	param = palloc0(sizeof(MatchParam));
	param->name = name;
	param->key = name.text;
	param->expr = expr;
	param->untyped = cx->c->function == NULL;
	return param;
}

DqlExpr *
dql_match_run_value(DqlCompiler *c, const void *key, Oid type)
{
	return dql_input(c, dql_run_get, key, type, DQL_NOWHERE);
}
