/*
 * json.c
 *	  Making and looking at JSON values.
 */
#include "postgres.h"

#include "utils/fmgrprotos.h"

#include "dql/syntax/json.h"

static JsonbValue *
copy(JsonbValue json)
{
	JsonbValue *result = palloc(sizeof(JsonbValue));

	*result = json;
	return result;
}

JsonbValue *
dql_json_string(const char *string)
{
	return copy((JsonbValue){.type = jbvString,
							 .val.string = {(int) strlen(string), unconstify(char *, string)}});
}

JsonbValue *
dql_json_number(Datum number)
{
	return copy((JsonbValue){.type = jbvNumeric, .val.numeric = DatumGetNumeric(number)});
}

JsonbValue *
dql_json_bool(bool value)
{
	return copy((JsonbValue){.type = jbvBool, .val.boolean = value});
}

JsonbValue *
dql_json_root(Jsonb *document)
{
	JsonbValue *json = palloc(sizeof(JsonbValue));

	if (!JsonbExtractScalar(&document->root, json))
		JsonbToJsonbValue(document, json);
	return json;
}

bool
dql_json_is(const JsonbValue *json, enum jbvType type)
{
	if (json == NULL)
		return type == jbvNull;
	if (json->type == jbvBinary)
		return type == (JsonContainerIsArray(json->val.binary.data) ? jbvArray : jbvObject);
	return json->type == type;
}

char *
dql_json_text(const JsonbValue *json)
{
	if (json->type == jbvString)
		return pnstrdup(json->val.string.val, json->val.string.len);
	Assert(json->type == jbvNumeric);
	return DatumGetCString(DirectFunctionCall1(numeric_out, NumericGetDatum(json->val.numeric)));
}

char *
dql_json_print(const JsonbValue *json)
{
	Jsonb *document = JsonbValueToJsonb(unconstify(JsonbValue *, json));

	return JsonbToCString(NULL, &document->root, (int) VARSIZE(document));
}
