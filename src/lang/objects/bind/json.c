/*
 * json.c
 *	  Making, reading and printing the JSON that values come to.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/lang/objects/bind/value.h"
#include "dql/syntax/lexer.h"

JsonbValue *
dql_obj_json_root(Jsonb *jsonb)
{
	JsonbValue *json = jsonb ? dql_json_root(jsonb) : NULL;

	return dql_json_is(json, jbvNull) ? NULL : json;
}

void
dql_obj_json_push(JsonbParseState **state, JsonbIteratorToken place, JsonbValue *json)
{
	JsonbValue null = {.type = jbvNull};

	pushJsonbValue(state, place, json ? json : &null);
}

JsonbValue *
dql_obj_json_finish(JsonbParseState **state, JsonbIteratorToken end)
{
	return dql_obj_json_root(JsonbValueToJsonb(pushJsonbValue(state, end, NULL)));
}

JsonbValue *
dql_obj_json_element(const JsonbValue *array, int index)
{
	JsonbValue *element = getIthJsonbValueFromContainer(array->val.binary.data, index);

	return element == NULL || element->type == jbvNull ? NULL : element;
}

/* An array as it is, and anything else as an array of one. */
JsonbValue *
dql_obj_json_list(JsonbValue *json)
{
	JsonbParseState *state = NULL;

	if (dql_json_is(json, jbvArray))
		return json;
	pushJsonbValue(&state, WJB_BEGIN_ARRAY, NULL);
	dql_obj_json_push(&state, WJB_ELEM, json);
	return dql_obj_json_finish(&state, WJB_END_ARRAY);
}

const char *
dql_obj_json_kind(const JsonbValue *json)
{
	if (json == NULL)
		return "null";
	switch (json->type)
	{
		case jbvString:
			return "a string";
		case jbvNumeric:
			return "a number";
		case jbvBool:
			return "a boolean";
		default:
			return dql_json_is(json, jbvArray) ? "an array" : "a dictionary";
	}
}

static void
write_container(StringInfo out, JsonbContainer *container)
{
	JsonbIterator *iterator = JsonbIteratorInit(container);
	bool is_array = JsonContainerIsArray(container);
	const char *separator = "";
	JsonbIteratorToken token;
	JsonbValue part;

	check_stack_depth();
	appendStringInfoChar(out, is_array ? '[' : '{');
	while ((token = JsonbIteratorNext(&iterator, &part, true)) != WJB_DONE)
	{
		if (token != WJB_KEY && token != WJB_VALUE && token != WJB_ELEM)
			continue;
		appendStringInfoString(out, separator);
		dql_obj_write_literal(out, &part);
		separator = token == WJB_KEY ? ": " : ", ";
	}
	appendStringInfoChar(out, is_array ? ']' : '}');
}

/* As text that parses back to the same value. */
void
dql_obj_write_literal(StringInfo out, const JsonbValue *json)
{
	if (json == NULL || json->type == jbvNull)
		appendStringInfoString(out, "null");
	else if (json->type == jbvBool)
		appendStringInfoString(out, json->val.boolean ? "true" : "false");
	else if (json->type == jbvNumeric)
		appendStringInfoString(out, dql_json_text(json));
	else if (json->type == jbvString)
		dql_write_quoted(out, dql_json_text(json), '"');
	else
		write_container(out, json->val.binary.data);
}
