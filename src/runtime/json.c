/*
 * json.c
 *	  A query's rows as JSON text, written as they arrive.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/json.h"
#include "utils/memutils.h"

#include "dql/runtime/program.h"

typedef struct DqlJsonColumn
{
	char *key; /* quoted, with the punctuation around it */
	Oid type;
	FmgrInfo to_json;
} DqlJsonColumn;

typedef struct JsonWriter
{
	StringInfoData out;
	const DqlQuery *query;
	bool as_objects;
	bool as_array;
	bool any_row;
	bool is_null;
	MemoryContext parent;
	MemoryContext scratch; /* made when a value first needs it */
} JsonWriter;

static void
describe_columns(DqlQuery *query)
{
	MemoryContext caller = MemoryContextSwitchTo(query->context);
	DqlJsonColumn *columns = palloc(list_length(query->columns) * sizeof(DqlJsonColumn));
	StringInfoData key;

	initStringInfo(&key);
	for (int i = 0; i < list_length(query->columns); i++)
	{
		resetStringInfo(&key);
		escape_json(&key, NameStr(TupleDescAttr(query->desc, i)->attname));
		columns[i].key = psprintf("%s%s:", i > 0 ? "," : "", key.data);
		columns[i].type = TupleDescAttr(query->desc, i)->atttypid;
		dql_lookup_for_type(F_TO_JSON, columns[i].type, &columns[i].to_json);
	}
	query->json = columns;
	MemoryContextSwitchTo(caller);
}

/* Most text needs no escapes, and can be copied as it stands. */
static bool
append_plain_text(StringInfo out, Datum value)
{
	const struct varlena *text = (const struct varlena *) DatumGetPointer(value);
	const char *bytes;
	int length;

	if (VARATT_IS_EXTERNAL(text) || VARATT_IS_COMPRESSED(text))
		return false;
	bytes = VARDATA_ANY(text);
	length = (int) VARSIZE_ANY_EXHDR(text);
	for (int i = 0; i < length; i++)
	{
		if ((unsigned char) bytes[i] < ' ' || bytes[i] == '"' || bytes[i] == '\\')
			return false;
	}
	appendStringInfoCharMacro(out, '"');
	appendBinaryStringInfo(out, bytes, length);
	appendStringInfoCharMacro(out, '"');
	return true;
}

static void
append_converted(JsonWriter *writer, DqlJsonColumn *column, Datum value)
{
	MemoryContext executor;
	text *json;

	if (writer->scratch == NULL)
		writer->scratch = AllocSetContextCreate(writer->parent, "dql json", ALLOCSET_DEFAULT_SIZES);
	executor = MemoryContextSwitchTo(writer->scratch);
	json = DatumGetTextPP(column->type == JSONOID ? value : FunctionCall1(&column->to_json, value));
	appendBinaryStringInfo(&writer->out, VARDATA_ANY(json), (int) VARSIZE_ANY_EXHDR(json));
	MemoryContextSwitchTo(executor);
	MemoryContextReset(writer->scratch);
}

static void
append_value(JsonWriter *writer, const TupleTableSlot *slot, int i)
{
	DqlJsonColumn *column = &writer->query->json[i];
	Datum value = slot->tts_values[i];
	StringInfo out = &writer->out;

	if (slot->tts_isnull[i])
		appendStringInfoString(out, "null");
	else if (column->type == INT4OID || column->type == INT8OID)
	{
		enlargeStringInfo(out, MAXINT8LEN + 1);
		out->len += pg_lltoa(column->type == INT4OID ? DatumGetInt32(value) : DatumGetInt64(value),
							 out->data + out->len);
	}
	else if (column->type == BOOLOID)
		appendStringInfoString(out, DatumGetBool(value) ? "true" : "false");
	else if ((column->type != TEXTOID && column->type != VARCHAROID) ||
			 !append_plain_text(out, value))
		append_converted(writer, column, value);
}

static void
append_row(TupleTableSlot *slot, void *arg)
{
	JsonWriter *writer = arg;
	StringInfo out = &writer->out;

	if (writer->any_row && !writer->as_array)
		return;
	if (writer->any_row)
		appendStringInfoCharMacro(out, ',');
	writer->any_row = true;
	slot_getallattrs(slot);

	if (!writer->as_objects)
	{
		writer->is_null = slot->tts_isnull[0];
		append_value(writer, slot, 0);
		return;
	}
	appendStringInfoCharMacro(out, '{');
	for (int i = 0; i < list_length(writer->query->columns); i++)
	{
		appendStringInfoString(out, writer->query->json[i].key);
		append_value(writer, slot, i);
	}
	appendStringInfoCharMacro(out, '}');
}

text *
dql_execute_to_json(DqlRun *run, DqlQuery *query, DqlShape shape, bool single,
					MemoryContext context)
{
	JsonWriter writer = {.query = query,
						 .as_objects = shape == DQL_SHAPE_ROWS || shape == DQL_SHAPE_ROW,
						 .as_array = shape == DQL_SHAPE_ROWS || shape == DQL_SHAPE_VALUES,
						 .parent = CurrentMemoryContext};
	DqlReceiver receiver = dql_receiver(query, single, append_row, &writer);

	if (query->json == NULL)
		describe_columns(query);

	/* The buffer becomes the datum, so it starts with room for a header. */
	MemoryContextSwitchTo(context);
	initStringInfo(&writer.out);
	MemoryContextSwitchTo(writer.parent);
	appendStringInfoSpaces(&writer.out, VARHDRSZ);

	appendStringInfoString(&writer.out, writer.as_array ? "[" : "");
	dql_execute_into(run, query, &receiver.dest);
	appendStringInfoString(&writer.out, writer.as_array ? "]" : "");
	if (writer.scratch != NULL)
		MemoryContextDelete(writer.scratch);

	if (!writer.as_array && (!writer.any_row || writer.is_null))
		return NULL;
	SET_VARSIZE(writer.out.data, writer.out.len);
	return (text *) writer.out.data;
}

char *
dql_execute_json(DqlRun *run, DqlQuery *query, DqlShape shape, bool single)
{
	text *json = dql_execute_to_json(run, query, shape, single, CurrentMemoryContext);

	/* A StringInfo's data always ends in a zero byte. */
	return json ? VARDATA(json) : NULL;
}
