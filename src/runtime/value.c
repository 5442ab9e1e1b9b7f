/*
 * value.c
 *	  Reading JSON values as SQL types, and the reverse.
 */
#include "postgres.h"

#include <errno.h>

#include "access/htup_details.h"
#include "catalog/pg_type.h"
#include "funcapi.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "optimizer/optimizer.h"
#include "parser/parse_coerce.h"
#include "parser/parse_collate.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "dql/ir/expr.h"
#include "dql/runtime/value.h"
#include "dql/syntax/diagnostic.h"
#include "dql/syntax/names.h"
#include "dql/syntax/json.h"
#include "dql/syntax/text_form.h"

DqlValue
dql_sql_value(Datum datum, bool isnull, Oid type)
{
	return (DqlValue){datum, isnull, type};
}

DqlValue
dql_json_value(JsonbValue *json)
{
	JsonbValue scalar;

	if (json != NULL && json->type == jbvBinary &&
		JsonbExtractScalar(json->val.binary.data, &scalar))
		json = &scalar;
	if (json == NULL || json->type == jbvNull)
		return (DqlValue){0, true, UNKNOWNOID};
	return (DqlValue){JsonbPGetDatum(JsonbValueToJsonb(json)), false, UNKNOWNOID};
}

/* Many JSON writers give a whole number as 1.0.  A real fraction stays. */
static char *
trimmed_digits(const JsonbValue *number)
{
	char *digits = dql_json_text(number);
	char *point = strchr(digits, '.');

	if (point != NULL && point[1 + strspn(point + 1, "0")] == '\0')
		*point = '\0';
	return digits;
}

static Oid
number_type(const char *digits)
{
	char *end;
	int64 value;

	errno = 0;
	value = strtoi64(digits, &end, 10);
	if (errno != 0 || *end != '\0')
		return NUMERICOID;
	return value >= PG_INT32_MIN && value <= PG_INT32_MAX ? INT4OID : INT8OID;
}

static Oid
own_type(const JsonbValue *json)
{
	switch (json->type)
	{
		case jbvBool:
			return BOOLOID;
		case jbvString:
			return TEXTOID;
		case jbvNumeric:
			return number_type(dql_json_text(json));
		default:
			return JSONBOID;
	}
}

static Oid
wider_type(Oid a, Oid b)
{
	bool numbers = (a == INT4OID || a == INT8OID || a == NUMERICOID) &&
				   (b == INT4OID || b == INT8OID || b == NUMERICOID);

	if (a == b || !OidIsValid(a))
		return b;
	if (!numbers)
		return JSONBOID;
	return a == NUMERICOID || b == NUMERICOID ? NUMERICOID : INT8OID;
}

/* An array of scalars of one kind is an array of their type; any other stays JSON. */
static Oid
array_fallback(JsonbContainer *array)
{
	JsonbIterator *iterator = JsonbIteratorInit(array);
	JsonbIteratorToken token;
	JsonbValue element;
	Oid type = InvalidOid;

	while (type != JSONBOID && (token = JsonbIteratorNext(&iterator, &element, true)) != WJB_DONE)
	{
		CHECK_FOR_INTERRUPTS();
		if (token == WJB_ELEM && element.type != jbvNull)
			type = wider_type(type, own_type(&element));
	}
	return type == JSONBOID ? type : get_array_type(OidIsValid(type) ? type : TEXTOID);
}

Oid
dql_json_type(Jsonb *json, Oid *fallback)
{
	JsonbValue *value = dql_json_root(json);

	if (dql_json_is(value, jbvArray))
	{
		*fallback = array_fallback(value->val.binary.data);
		return UNKNOWNOID;
	}
	*fallback = value->type == jbvNumeric ? number_type(trimmed_digits(value)) : own_type(value);
	return value->type == jbvString ? UNKNOWNOID : own_type(value);
}

JsonbValue *
dql_json_rounded(JsonbValue *json, Oid type)
{
	if (!dql_json_is(json, jbvNumeric) || !dql_is_integer(dql_base_type(type)))
		return json;
	return dql_json_number(
		DirectFunctionCall2(numeric_round, NumericGetDatum(json->val.numeric), Int32GetDatum(0)));
}

void
dql_lookup_for_type(Oid function, Oid argument_type, FmgrInfo *info)
{
	List *args = list_make1(makeNullConst(argument_type, -1, InvalidOid));

	fmgr_info(function, info);
	fmgr_info_set_expr((Node *) makeFuncExpr(function, get_func_rettype(function), args, InvalidOid,
											 InvalidOid, COERCE_EXPLICIT_CALL),
					   info);
}

Jsonb *
dql_value_to_jsonb(DqlValue value)
{
	FmgrInfo convert;
	Jsonb *json;
	int level;

	if (value.isnull)
		return NULL;
	if (value.type == UNKNOWNOID || value.type == JSONBOID)
		return DatumGetJsonbP(value.datum);
	dql_lookup_for_type(F_TO_JSONB, value.type, &convert);
	level = dql_begin_exact_text();
	json = DatumGetJsonbP(FunctionCall1(&convert, value.datum));
	dql_end_exact_text(level);
	return json;
}

static Datum
read_text(char *text, Oid type, int32 typmod)
{
	Oid input;
	Oid input_param;

	getTypeInputInfo(type, &input, &input_param);
	return OidInputFunctionCall(input, text, input_param, typmod);
}

static Datum
read_number(const JsonbValue *json, Oid type, int32 typmod)
{
	/* The commonest case needs no text. */
	if ((type == INT4OID || type == INT8OID) &&
		DatumGetInt32(DirectFunctionCall1(numeric_scale, NumericGetDatum(json->val.numeric))) == 0)
	{
		bool overflow = false;
		int32 value = numeric_int4_opt_error(json->val.numeric, &overflow);

		if (!overflow)
			return type == INT4OID ? Int32GetDatum(value) : Int64GetDatum(value);
	}
	return read_text(dql_is_integer(type) ? trimmed_digits(json) : dql_json_text(json), type,
					 typmod);
}

/* An array of arrays gains a dimension, unless its elements are to be JSON. */
static Datum
read_array(JsonbContainer *array, Oid type, int32 typmod)
{
	JsonbIterator *iterator = JsonbIteratorInit(array);
	JsonbValue *first = getIthJsonbValueFromContainer(array, 0);
	Oid item_type = get_element_type(type);
	ArrayBuildStateAny *state;
	JsonbIteratorToken token;
	JsonbValue json;

	if (dql_json_is(first, jbvArray) && !dql_is_json(item_type) &&
		getBaseType(item_type) == item_type)
		item_type = type;
	state = initArrayResultAny(item_type, CurrentMemoryContext, false);
	while ((token = JsonbIteratorNext(&iterator, &json, true)) != WJB_DONE)
	{
		DqlValue item;

		if (token != WJB_ELEM)
			continue;
		item = dql_json_as(&json, item_type, typmod);
		accumArrayResultAny(state, item.datum, item.isnull, item_type, CurrentMemoryContext);
	}
	return makeArrayResultAny(state, CurrentMemoryContext, false);
}

HeapTuple
dql_json_row(JsonbContainer *object, TupleDesc desc)
{
	Datum *values = palloc0(desc->natts * sizeof(Datum));
	bool *nulls = palloc(desc->natts * sizeof(bool));

	for (int i = 0; i < desc->natts; i++)
	{
		Form_pg_attribute attribute = TupleDescAttr(desc, i);
		const char *name = NameStr(attribute->attname);
		DqlValue field = {.isnull = true};

		if (!attribute->attisdropped)
			field =
				dql_json_as(getKeyJsonValueFromContainer(object, name, (int) strlen(name), NULL),
							attribute->atttypid, attribute->atttypmod);
		values[i] = field.datum;
		nulls[i] = field.isnull;
	}
	return heap_form_tuple(desc, values, nulls);
}

/* A misspelt key would otherwise leave its field null. */
static Datum
read_composite(JsonbContainer *object, Oid type)
{
	DqlTable row = {.properties = dql_type_fields(type)};
	JsonbIterator *iterator = JsonbIteratorInit(object);
	JsonbIteratorToken token;
	JsonbValue key;

	while ((token = JsonbIteratorNext(&iterator, &key, true)) != WJB_DONE)
	{
		char *name = token == WJB_KEY ? pnstrdup(key.val.string.val, key.val.string.len) : NULL;

		if (name != NULL && dql_property_named(&row, name) == NULL)
			dql_error(DQL_NOWHERE, "resolution/column_not_found",
					  errmsg("type %s has no field \"%s\"", format_type_be(type), name),
					  dql_errhint_nearest(name, dql_property_names(row.properties)));
	}
	return HeapTupleGetDatum(dql_json_row(object, lookup_rowtype_tupdesc_copy(type, -1)));
}

static Datum
read_as_base_type(JsonbValue *json, Oid type, int32 typmod)
{
	if (type == JSONBOID)
		return JsonbPGetDatum(JsonbValueToJsonb(json));
	if (type == JSONOID)
		return CStringGetTextDatum(dql_json_print(json));
	if (json->type == jbvString && type == TEXTOID)
		return PointerGetDatum(
			cstring_to_text_with_len(json->val.string.val, json->val.string.len));
	if (json->type == jbvString)
		return read_text(dql_json_text(json), type, typmod);
	if (json->type == jbvNumeric)
		return read_number(json, type, typmod);

	if (dql_json_is(json, jbvArray) && OidIsValid(get_element_type(type)))
		return read_array(json->val.binary.data, type, typmod);
	if (dql_json_is(json, jbvObject) && get_typtype(type) == TYPTYPE_COMPOSITE)
		return read_composite(json->val.binary.data, type);
	return read_text(dql_json_print(json), type, typmod);
}

DqlValue
dql_json_as(JsonbValue *json, Oid type, int32 typmod)
{
	Oid base = dql_base_type(type) == type ? type : getBaseTypeAndTypmod(type, &typmod);
	DqlValue value = {0, json == NULL || json->type == jbvNull, type};

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (!value.isnull)
		value.datum = read_as_base_type(json, base, typmod);
	if (base != type)
		domain_check(value.datum, value.isnull, type, NULL, NULL);
	return value;
}

static DqlValue
assign(DqlValue value, Oid type, int32 typmod)
{
	Const *result;
	Node *cast;
	int16 length;
	bool by_value;

	get_typlenbyval(value.type, &length, &by_value);
	cast = coerce_to_target_type(NULL,
								 (Node *) makeConst(value.type, -1, get_typcollation(value.type),
													length, value.datum, value.isnull, by_value),
								 value.type, type, typmod, COERCION_ASSIGNMENT,
								 COERCE_IMPLICIT_CAST, -1);
	if (cast == NULL)
		dql_error(DQL_NOWHERE, "validation/type",
				  errmsg("cannot read a value of type %s as %s", format_type_be(value.type),
						 format_type_be(type)));
	assign_expr_collations(NULL, cast);
	result = (Const *) evaluate_expr((Expr *) cast, type, typmod, InvalidOid);
	return (DqlValue){result->constvalue, result->constisnull, type};
}

DqlValue
dql_value_as(DqlValue value, Oid type, int32 typmod)
{
	if (value.type != UNKNOWNOID)
		return value.type == type && typmod < 0 ? value : assign(value, type, typmod);
	if (type == JSONBOID)
		return (DqlValue){value.datum, value.isnull, type};
	return dql_json_as(value.isnull ? NULL : dql_json_root(DatumGetJsonbP(value.datum)), type,
					   typmod);
}
