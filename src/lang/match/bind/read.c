/*
 * read.c
 *	  Reading a JSON value as a property or parameter of the match notation.
 *
 * A value is first put into its type's input syntax, in a form that means the
 * same under any DateStyle or TimeZone, so it can also stand as a constant.
 */
#include "postgres.h"

#include "catalog/pg_type_d.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/date.h"
#include "utils/json.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/numeric.h"
#include "utils/timestamp.h"

#include "dql/lang/match/bind/types.h"
#include "dql/syntax/json.h"
#include "dql/syntax/text_form.h"

#define DIGITS "0123456789"
#define BASE64_PREFIX "base64:"
#define UNIX_EPOCH_DAYS (UNIX_EPOCH_JDATE - POSTGRES_EPOCH_JDATE)

/* Of a value that is not null. */
JsonbValue *
dql_match_value_json(DqlValue value)
{
	if (value.type == UNKNOWNOID)
		return dql_json_root(DatumGetJsonbP(value.datum));

	/* to_jsonb would make a string of pgvector's type. */
	if (dql_match_class(value.type) == MATCH_CLASS_VECTOR)
		value = dql_value_as(value, FLOAT4ARRAYOID, -1);
	return dql_json_root(dql_value_to_jsonb(value));
}

static JsonbValue *
list_json(const List *items)
{
	JsonbValue array = {.type = jbvArray, .val.array.nElems = list_length(items)};
	ListCell *cell;

	check_stack_depth();
	array.val.array.elems = palloc(sizeof(JsonbValue) * list_length(items));
	foreach(cell, items)
		array.val.array.elems[foreach_current_index(cell)] = *dql_match_literal_json(lfirst(cell));
	return dql_json_root(JsonbValueToJsonb(&array));
}

JsonbValue *
dql_match_literal_json(const DqlAst *literal)
{
	switch (literal->kind)
	{
		case DQL_AST_NUMBER:
			return dql_json_number(DirectFunctionCall3(numeric_in, CStringGetDatum(literal->text),
													   ObjectIdGetDatum(InvalidOid),
													   Int32GetDatum(-1)));
		case DQL_AST_BOOLEAN:
			return dql_json_bool(strcmp(literal->text, "true") == 0);
		case DQL_AST_ARRAY:
			return list_json(literal->args);
		default:
			return dql_json_string(literal->text);
	}
}

static void
require(bool holds, const char *expected, const JsonbValue *json, const MatchTarget *target,
		DqlPos pos)
{
	if (!holds)
		ereport(ERROR, errcode(ERRCODE_INVALID_TEXT_REPRESENTATION), dql_errpos(pos),
				errmsg("%s takes %s, not a JSON %s", target->what, expected,
					   JsonbTypeName(unconstify(JsonbValue *, json))));
}

static bool
spells_integer(const JsonbValue *json)
{
	const char *text;

	if (json->type != jbvString)
		return false;
	text = dql_json_text(json);
	text += text[0] == '-';
	return text[0] != '\0' && text[strspn(text, DIGITS)] == '\0';
}

static char *
read_number(const JsonbValue *json, bool whole, const MatchTarget *target, DqlPos pos)
{
	char *digits;

	/* JavaScript would round such a number, so its clients send the digits. */
	if (target->whole && (target->base == INT8OID || target->base == NUMERICOID) &&
		spells_integer(json))
		return dql_json_text(json);
	require(json->type == jbvNumeric, "a number", json, target, pos);
	if (!whole)
		return dql_json_text(json);

	digits = numeric_normalize(json->val.numeric);
	if (strchr(digits, '.') != NULL)
		ereport(ERROR, errcode(ERRCODE_INVALID_TEXT_REPRESENTATION), dql_errpos(pos),
				errmsg("%s takes a whole number, not %s", target->what, digits));
	return digits;
}

/* A count of units since 1970, as a count since PostgreSQL's epoch from least up to end. */
static int64
read_since_1970(const JsonbValue *json, int64 per_day, int64 least, int64 end,
				const MatchTarget *target, DqlPos pos)
{
	char *digits = read_number(json, true, target, pos);
	int64 count = strtoi64(digits, NULL, 10); /* saturates */
	int64 shift = UNIX_EPOCH_DAYS * per_day;

	if (count < least - shift || count >= end - shift)
		ereport(ERROR, errcode(ERRCODE_DATETIME_VALUE_OUT_OF_RANGE), dql_errpos(pos),
				errmsg("%s is out of range for %s", digits, target->what));
	return count + shift;
}

static char *
read_date(const JsonbValue *json, const MatchTarget *target, DqlPos pos)
{
	char *text;

	if (json->type == jbvNumeric)
	{
		int64 days = read_since_1970(json, 1, DATETIME_MIN_JULIAN - POSTGRES_EPOCH_JDATE,
									 DATE_END_JULIAN - POSTGRES_EPOCH_JDATE, target, pos);

		return JsonEncodeDateTime(NULL, DateADTGetDatum((DateADT) days), DATEOID, NULL);
	}

	require(json->type == jbvString, "a date", json, target, pos);
	text = dql_json_text(json);
	if (strspn(text, DIGITS) != 4 || text[4] != '-' || text[strspn(text, DIGITS "-")] != '\0')
		ereport(ERROR, errcode(ERRCODE_INVALID_DATETIME_FORMAT), dql_errpos(pos),
				errmsg("invalid date \"%s\" for %s", text, target->what),
				errhint("Write a Date as year-month-day, with no time of day."));
	return text;
}

/* The check keeps out "now", names of zones and orders of fields that depend on DateStyle. */
static TimestampTz
parse_iso_8601(const char *text, const MatchTarget *target, DqlPos pos)
{
	const char *time = strpbrk(text, "Tt ");

	if (strspn(text, DIGITS) < 4 || text[strspn(text, DIGITS "-+:. TtZz")] != '\0')
		ereport(ERROR, errcode(ERRCODE_INVALID_DATETIME_FORMAT), dql_errpos(pos),
				errmsg("invalid date and time \"%s\" for %s", text, target->what),
				errhint("Write a DateTime in ISO 8601, as in \"2031-12-24T18:30:00Z\"."));
	if (time == NULL)
		text = psprintf("%s 00:00Z", text);
	else if (strpbrk(time, "-+Zz") == NULL)
		text = psprintf("%sZ", text);
	return DatumGetTimestampTz(DirectFunctionCall3(
		timestamptz_in, CStringGetDatum(text), ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1)));
}

/* A column with no time zone gets the time in UTC. */
static char *
read_datetime(const JsonbValue *json, const MatchTarget *target, DqlPos pos)
{
	const int utc = 0;
	TimestampTz instant;

	if (json->type == jbvNumeric)
		instant = 1000 * read_since_1970(json, USECS_PER_DAY / 1000, MIN_TIMESTAMP / 1000,
										 END_TIMESTAMP / 1000, target, pos);
	else
	{
		require(json->type == jbvString, "a date and time", json, target, pos);
		instant = parse_iso_8601(dql_json_text(json), target, pos);
	}
	return JsonEncodeDateTime(NULL, TimestampTzGetDatum(instant), target->base, &utc);
}

static char *
read_blob(const JsonbValue *json, const MatchTarget *target, DqlPos pos)
{
	char *text;
	Datum bytes;

	require(json->type == jbvString, "a string", json, target, pos);
	text = dql_json_text(json);
	if (strncmp(text, BASE64_PREFIX, strlen(BASE64_PREFIX)) != 0)
		dql_error(pos, "limitation/not_supported",
				  errmsg("cannot fetch a Blob from a URI for %s", target->what),
				  errhint("Give its bytes after \"" BASE64_PREFIX "\"."));
	bytes = DirectFunctionCall2(binary_decode, CStringGetTextDatum(text + strlen(BASE64_PREFIX)),
								CStringGetTextDatum("base64"));
	return DatumGetCString(DirectFunctionCall1(byteaout, bytes));
}

static void
append_element(StringInfo out, const char *text, const MatchTarget *element)
{
	if (text == NULL || element->class == MATCH_CLASS_NUMBER)
	{
		appendStringInfoString(out, text == NULL ? "NULL" : text);
		return;
	}
	appendStringInfoChar(out, '"');
	for (; *text != '\0'; text++)
	{
		if (*text == '"' || *text == '\\')
			appendStringInfoChar(out, '\\');
		appendStringInfoChar(out, *text);
	}
	appendStringInfoChar(out, '"');
}

static char *
read_array(const JsonbValue *json, const MatchTarget *target, DqlPos pos)
{
	bool pgvector = target->class == MATCH_CLASS_VECTOR;
	StringInfoData out;
	int count;

	require(dql_json_is(json, jbvArray), "an array", json, target, pos);
	count = (int) JsonContainerSize(json->val.binary.data);
	if (target->width > 0 && count != target->width)
		ereport(
			ERROR, errcode(ERRCODE_DATA_EXCEPTION), dql_errpos(pos),
			errmsg("%s takes a Vector of width %d, not %d", target->what, target->width, count));

	initStringInfo(&out);
	appendStringInfoChar(&out, pgvector ? '[' : '{');
	for (int i = 0; i < count; i++)
	{
		JsonbValue *item = getIthJsonbValueFromContainer(json->val.binary.data, i);

		CHECK_FOR_INTERRUPTS();
		if (pgvector || target->width > 0)
			require(item->type == jbvNumeric, "numbers", item, target, pos);
		if (i > 0)
			appendStringInfoChar(&out, ',');
		append_element(&out, dql_match_read_text(item, target->element, pos), target->element);
	}
	appendStringInfoChar(&out, pgvector ? ']' : '}');
	return out.data;
}

static char *
read_string(const JsonbValue *json, const MatchTarget *target, DqlPos pos)
{
	if (json->type != jbvString && dql_is_json(target->base))
		return dql_json_print(json);
	require(json->type == jbvString, "a string", json, target, pos);
	return dql_json_text(json);
}

/* The target's part of a composite key: a JSON array, or a String that holds one. */
const JsonbValue *
dql_match_key_part(const JsonbValue *json, const MatchTarget *target, DqlPos pos)
{
	if (json->type == jbvString && memchr(json->val.string.val, '[', json->val.string.len) != NULL)
		json = dql_json_root(
			DatumGetJsonbP(DirectFunctionCall1(jsonb_in, CStringGetDatum(dql_json_text(json)))));
	if (!dql_json_is(json, jbvArray) ||
		JsonContainerSize(json->val.binary.data) != target->key_parts)
		ereport(ERROR, errcode(ERRCODE_INVALID_TEXT_REPRESENTATION), dql_errpos(pos),
				errmsg("%s takes a JSON array of the %d parts of a key", target->what,
					   target->key_parts));
	return getIthJsonbValueFromContainer(json->val.binary.data, target->key_part);
}

/* NULL for null. */
char *
dql_match_read_text(const JsonbValue *json, const MatchTarget *target, DqlPos pos)
{
	check_stack_depth();
	if (json->type != jbvNull && target->key_parts > 1)
		json = dql_match_key_part(json, target, pos);
	if (json->type == jbvNull)
		return NULL;
	if (json->type == jbvString && target->key_parts > 0)
	{
		if (target->class == MATCH_CLASS_NUMBER || target->class == MATCH_CLASS_BOOL)
			return dql_json_text(json);

		/* OmniGraph spells such a key as its count since 1970. */
		if ((target->class == MATCH_CLASS_DATE || target->class == MATCH_CLASS_DATETIME) &&
			spells_integer(json))
			json = dql_match_literal_json(
				&(DqlAst){.kind = DQL_AST_NUMBER, .text = dql_json_text(json)});
	}

	switch (target->class)
	{
		case MATCH_CLASS_BOOL:
			require(json->type == jbvBool, "true or false", json, target, pos);
			return pstrdup(json->val.boolean ? "true" : "false");
		case MATCH_CLASS_NUMBER:
			return read_number(json, target->whole, target, pos);
		case MATCH_CLASS_DATE:
			return read_date(json, target, pos);
		case MATCH_CLASS_DATETIME:
			return read_datetime(json, target, pos);
		case MATCH_CLASS_BLOB:
			return read_blob(json, target, pos);
		case MATCH_CLASS_LIST:
		case MATCH_CLASS_VECTOR:
			return read_array(json, target, pos);
		default:
			return read_string(json, target, pos);
	}
}

DqlValue
dql_match_read(const JsonbValue *json, const MatchTarget *target, DqlPos pos)
{
	char *text = dql_match_read_text(json, target, pos);
	MatchInput *input = target->input;
	bool has_nulls = target->element != NULL && text != NULL && strstr(text, "NULL") != NULL;
	int level = has_nulls ? dql_begin_exact_text() : 0;
	Datum datum;

	if (!OidIsValid(input->function.fn_oid))
	{
		Oid function;

		getTypeInputInfo(target->type, &function, &input->io_param);
		fmgr_info_cxt(function, &input->function, GetMemoryChunkContext(input));
	}

	/* A domain's input function sees nulls too, and may refuse them. */
	datum = InputFunctionCall(&input->function, text, input->io_param, target->typmod);
	if (has_nulls)
		dql_end_exact_text(level);
	return dql_sql_value(datum, text == NULL, target->type);
}
