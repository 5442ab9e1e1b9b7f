/*
 * input.c
 *	  Parameters and other bound values: typing them, and binding them.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/datum.h"
#include "utils/expandeddatum.h"
#include "utils/lsyscache.h"

#include "dql/runtime/program.h"
#include "dql/syntax/diagnostic.h"
#include "dql/syntax/json.h"
#include "dql/syntax/names.h"

typedef struct Variable
{
	const void *key;
	DqlValue value;
} Variable;

/* The position that a name of digits stands for, from 0; else -1. */
static int
position_of(const char *name)
{
	size_t digits = strspn(name, "0123456789");

	return digits > 0 && digits < 9 && name[digits] == '\0' ? (int) strtol(name, NULL, 10) - 1 : -1;
}

/* Arguments have SQL's names, which have usually been folded to lower case. */
static int
find_argument(const DqlSignature *function, const char *name)
{
	int position = position_of(name);
	DqlMatch best = DQL_MATCH_NONE;

	if (position >= 0)
		return position < function->nargs ? position : -1;
	for (int i = 0; i < function->nargs && best != DQL_MATCH_EXACT; i++)
	{
		const char *actual = function->arg_names[i];
		DqlMatch match = actual ? dql_name_match(name, actual) : DQL_MATCH_NONE;

		if (match > best)
		{
			best = match;
			position = i;
		}
	}
	return position;
}

/* While a body is only checked, its arguments have types but no values. */
static DqlValue
argument_value(const DqlRequest *request, int position)
{
	Oid type = request->function->arg_types[position];

	if (request->args == NULL)
		return dql_sql_value(0, true, type);
	return dql_sql_value(request->args[position].value, request->args[position].isnull, type);
}

bool
dql_run_is_dry(const DqlRun *run)
{
	return run->request->dry;
}

/* "a.b" is that key if there is one, and otherwise b within a. */
static JsonbValue *
find_key(JsonbContainer *object, const char *name, JsonbValue *buffer)
{
	for (;;)
	{
		int length = (int) strcspn(name, ".");
		JsonbValue *json = getKeyJsonValueFromContainer(object, name, (int) strlen(name), buffer);

		if (json != NULL || name[length] == '\0')
			return json;
		json = getKeyJsonValueFromContainer(object, name, length, buffer);
		if (!dql_json_is(json, jbvObject))
			return NULL;
		object = json->val.binary.data;
		name += length + 1;
	}
}

bool
dql_run_param(DqlRun *run, const char *name, DqlValue *value)
{
	const DqlRequest *request = run->request;
	JsonbValue buffer;
	JsonbValue *json = NULL;

	if (request->function != NULL)
	{
		int position = find_argument(request->function, name);

		if (position >= 0)
			*value = argument_value(request, position);
		return position >= 0;
	}

	if (request->params != NULL && JB_ROOT_IS_OBJECT(request->params))
		json = find_key(&request->params->root, name, &buffer);
	else if (request->params != NULL && position_of(name) >= 0)
		json = getIthJsonbValueFromContainer(&request->params->root, position_of(name));
	if (json != NULL)
		*value = dql_json_value(json);
	return json != NULL;
}

/* The newest of a key is found first. */
bool
dql_run_get(DqlRun *run, const void *key, DqlValue *value)
{
	for (int i = list_length(run->variables) - 1; i >= 0; i--)
	{
		const Variable *variable = list_nth(run->variables, i);

		if (variable->key == key)
		{
			*value = variable->value;
			return true;
		}
	}
	return false;
}

void
dql_run_set(DqlRun *run, const void *key, DqlValue value)
{
	MemoryContext caller = MemoryContextSwitchTo(run->context);
	Variable *variable = palloc(sizeof(Variable));
	int16 length = -1;
	bool by_value = false;

	if (value.type != UNKNOWNOID)
		get_typlenbyval(value.type, &length, &by_value);
	if (!value.isnull)
		value.datum = datumCopy(value.datum, by_value, length);

	*variable = (Variable){key, value};
	run->variables = lappend(run->variables, variable);
	MemoryContextSwitchTo(caller);
}

static DqlInputClass
classify(DqlRun *run, const DqlInput *input)
{
	DqlInputClass class = {.type = UNKNOWNOID, .is_json = true};
	DqlValue value;

	class.present = input->compute(run, input->arg, &value);
	if (!class.present)
		return class;

	class.is_json = value.type == UNKNOWNOID;
	if (!class.is_json)
		class.type = value.type;
	else if (!value.isnull)
	{
		class.not_null = true;
		class.type = dql_json_type(DatumGetJsonbP(value.datum), &class.fallback);
	}
	return class;
}

bool
dql_guards_hold(DqlRun *run, const DqlProgram *program)
{
	ListCell *lc;

	foreach(lc, program->guards)
	{
		const DqlInput *input = lfirst(lc);
		DqlInputClass now = classify(run, input);

		if (now.present != input->class.present || now.not_null != input->class.not_null ||
			now.is_json != input->class.is_json || now.type != input->class.type ||
			now.fallback != input->class.fallback)
			return false;
	}
	return true;
}

static DqlInput *
make_input(DqlCompiler *c, DqlInputFn compute, const void *arg, Oid type)
{
	DqlInput *input = palloc(sizeof(DqlInput));

	*input = (DqlInput){
		.argument = -1, .compute = compute, .arg = arg, .class = {.present = true, .type = type}};
	if (!OidIsValid(type))
	{
		input->class = classify(c->run, input);
		input->param =
			(DqlParam){input->class.not_null, input->class.is_json, input->class.fallback};
		c->program->guards = lappend(c->program->guards, input);
	}
	return input;
}

DqlExpr *
dql_input(DqlCompiler *c, DqlInputFn compute, const void *arg, Oid type, DqlPos pos)
{
	DqlInput *input = make_input(c, compute, arg, type);

	return dql_param_ref(&input->param, input->class.type, pos);
}

DqlRel *
dql_input_rows(DqlCompiler *c, DqlInputFn compute, const void *arg, List *columns,
			   const char *alias, DqlPos pos)
{
	DqlExpr *rows = dql_input(c, compute, arg, RECORDARRAYOID, pos);

	return dql_function_scan(dql_builtin(pos, "unnest", rows), columns, false, alias);
}

static bool
compute_param(DqlRun *run, const void *name, DqlValue *value)
{
	return dql_run_param(run, name, value);
}

/* A name that params lacks is remembered too: the statement may mean something else with it. */
static DqlInput *
named_input(DqlCompiler *c, const char *name)
{
	int argument = c->function ? find_argument(c->function, name) : -1;
	DqlInput *input;

	if (c->function != NULL && argument < 0)
		return NULL;

	/* An argument has several spellings, and one position. */
	if (argument >= 0)
		name = psprintf("%d", argument + 1);
	input = dql_map_get(c->program->parameters, name);
	if (input != NULL)
		return input;

	input = make_input(c, compute_param, pstrdup(name),
					   c->function ? c->function->arg_types[argument] : InvalidOid);
	input->argument = argument;
	if (argument >= 0)
		input->length = get_typlen(input->class.type);
	*dql_map_slot(&c->program->parameters, input->arg) = input;
	return input;
}

/* $new.price, of an argument that is a row. */
static DqlExpr *
field_of_argument(DqlCompiler *c, DqlName name, const char *dot)
{
	DqlExpr *row = dql_param_find(c, (DqlName){pnstrdup(name.text, dot - name.text), name.pos});
	const DqlProperty *field;

	if (row == NULL || !type_is_rowtype(row->type))
		return NULL;
	field = dql_property_find(&(DqlTable){.properties = dql_type_fields(getBaseType(row->type))},
							  (DqlName){dot + 1, name.pos});
	return dql_field(row, field ? field->name : dot + 1, name.pos);
}

DqlExpr *
dql_param_find(DqlCompiler *c, DqlName name)
{
	DqlInput *input = c->no_parameters ? NULL : named_input(c, name.text);
	const char *dot = strrchr(name.text, '.');

	check_stack_depth();
	if (input == NULL && dot != NULL)
		return field_of_argument(c, name, dot);
	if (input == NULL || !input->class.present)
		return NULL;
	return dql_param_ref(&input->param, input->class.type, name.pos);
}

static List *
parameter_names(const DqlRequest *request)
{
	List *names = NIL;

	for (int i = 0; request->function != NULL && i < request->function->nargs; i++)
	{
		if (request->function->arg_names[i] != NULL)
			names = lappend(names, unconstify(char *, request->function->arg_names[i]));
	}
	if (request->params != NULL)
	{
		JsonbIterator *iterator = JsonbIteratorInit(&request->params->root);
		JsonbIteratorToken token;
		JsonbValue key;

		while ((token = JsonbIteratorNext(&iterator, &key, true)) != WJB_DONE)
		{
			if (token == WJB_KEY)
				names = lappend(names, pnstrdup(key.val.string.val, key.val.string.len));
		}
	}
	return names;
}

DqlExpr *
dql_param(DqlCompiler *c, DqlName name)
{
	DqlExpr *found = dql_param_find(c, name);

	if (found != NULL)
		return found;
	if (c->no_parameters)
		dql_error(name.pos, "resolution/parameter_not_found",
				  errmsg("parameter \"%s\" cannot stand in a stored definition", name.text));
	if (c->purpose == DQL_FOR_LINT)
		return dql_param_ref(&named_input(c, name.text)->param, UNKNOWNOID, name.pos);
	dql_error(name.pos, "resolution/parameter_not_found",
			  errmsg("parameter \"%s\" was not given", name.text),
			  dql_errhint_nearest(name.text, parameter_names(c->run->request)));
}

DqlExpr *
dql_param_at(DqlCompiler *c, int position, DqlPos pos)
{
	return dql_param(c, (DqlName){psprintf("%d", position), pos});
}

static void
name_parameter(void *name)
{
	errcontext("value of parameter \"%s\"", (const char *) name);
}

static DqlValue
input_value(DqlRun *run, const DqlInput *input, Oid type)
{
	ErrorContextCallback context = {error_context_stack, name_parameter,
									unconstify(void *, input->arg)};
	DqlValue value;

	if (input->argument >= 0)
	{
		/* Some function of the query might change an expanded array in place. */
		value = argument_value(run->request, input->argument);
		value.datum = MakeExpandedObjectReadOnly(value.datum, value.isnull, input->length);
		return value;
	}
	if (!input->compute(run, input->arg, &value))
		return dql_sql_value(0, true, type);

	if (input->compute == compute_param)
		error_context_stack = &context;
	value = dql_value_as(value, type, -1);
	error_context_stack = context.previous;
	return value;
}

void
dql_act_require(DqlCompiler *c, DqlExpr *param, DqlName name)
{
	DqlAction *action = dql_add_action(c, DQL_ACTION_REQUIRE, NULL);

	action->required = (const DqlInput *) param->param;
	action->name = name;
}

void
dql_check_required(DqlRun *run, const DqlAction *action)
{
	const DqlInput *input = action->required;
	DqlValue value;

	if (!input->compute(run, input->arg, &value) || value.isnull)
		dql_error(action->name.pos, "validation/parameter",
				  errmsg("parameter \"%s\" must not be null", action->name.text));
}

ParamListInfo
dql_bind(DqlRun *run, const DqlQuery *query)
{
	ParamListInfo params;
	ListCell *lc;

	if (query->sql->params == NIL)
		return NULL;

	params = makeParamList(list_length(query->sql->params));
	foreach(lc, query->sql->params)
	{
		const DqlExpr *expr = lfirst(lc);
		DqlPlace place;
		DqlValue value;

		dql_begin_place(&place, expr->pos);
		value = input_value(run, (const DqlInput *) expr->param, expr->type);
		dql_end_place(&place);
		params->params[foreach_current_index(lc)] = (ParamExternData){.value = value.datum,
																	  .isnull = value.isnull,
																	  .pflags = PARAM_FLAG_CONST,
																	  .ptype = expr->type};
	}
	return params;
}
