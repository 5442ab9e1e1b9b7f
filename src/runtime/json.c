/*
 * json.c
 *	  JSON text: a query's rows, written as they arrive, and the objects in them.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/array.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"
#include "utils/fmgroids.h"
#include "utils/json.h"
#include "utils/memutils.h"

#include "dql/runtime/program.h"
#include "dql/model/vector.h"
#include "dql/syntax/text_form.h"

/* to_json would quote a vector of pgvector's, whose text is a JSON array already. */
typedef enum JsonForm
{
	JSON_FORM_STANDARD,
	JSON_FORM_VECTOR,
	JSON_FORM_ROW,	/* that may hold a vector */
	JSON_FORM_ARRAY /* likewise */
} JsonForm;

typedef struct DqlJsonColumn
{
	char *key; /* quoted, with the punctuation around it */
	Oid type;
	JsonForm form;
	FmgrInfo convert;			 /* to_json, or a vector's output function */
	TupleDesc row;				 /* of the last row written: a record's is known only then */
	struct DqlJsonColumn *parts; /* a row's fields, or an array's element */
	MemoryContext context;		 /* of those two */
} DqlJsonColumn;

typedef struct JsonWriter
{
	StringInfoData out;
	const DqlQuery *query;
	bool as_objects;
	bool as_array;
	bool nullable;
	bool exact; /* it is to be read back, and not shown */
	bool any_row;
	bool is_null;
	MemoryContext parent;
	MemoryContext scratch; /* made when a value first needs it */
} JsonWriter;

static void describe_column(DqlJsonColumn *column, int position, const char *name, Oid type);
static void append_converted(StringInfo out, DqlJsonColumn *column, Datum value);

PG_FUNCTION_INFO_V1(dql_build_object);

static void
describe_fields(DqlJsonColumn *column, TupleDesc row)
{
	column->parts = palloc(row->natts * sizeof(DqlJsonColumn));
	for (int i = 0, shown = 0; i < row->natts; i++)
	{
		Form_pg_attribute field = TupleDescAttr(row, i);

		if (!field->attisdropped)
			describe_column(&column->parts[i], shown++, NameStr(field->attname), field->atttypid);
	}
	column->row = row;
}

static void
describe_column(DqlJsonColumn *column, int position, const char *name, Oid type)
{
	Oid element = get_base_element_type(type);
	StringInfoData key;
	Oid output;
	bool is_varlena;

	check_stack_depth();
	initStringInfo(&key);
	escape_json(&key, name);
	*column = (DqlJsonColumn){.key = psprintf("%s%s:", position > 0 ? "," : "", key.data),
							  .type = type,
							  .context = CurrentMemoryContext};
	pfree(key.data);

	if (!dql_may_hold_vector(type))
		dql_lookup_for_type(F_TO_JSON, type, &column->convert);
	else if (OidIsValid(element))
	{
		column->form = JSON_FORM_ARRAY;
		column->parts = palloc(sizeof(DqlJsonColumn));
		describe_column(column->parts, 0, "", element);
	}
	else if (type_is_rowtype(type))
		column->form = JSON_FORM_ROW;
	else
	{
		column->form = JSON_FORM_VECTOR;
		getTypeOutputInfo(type, &output, &is_varlena);
		fmgr_info(output, &column->convert);
	}
}

static void
describe_columns(DqlQuery *query)
{
	MemoryContext caller = MemoryContextSwitchTo(query->context);
	DqlJsonColumn *columns = palloc(list_length(query->columns) * sizeof(DqlJsonColumn));

	for (int i = 0; i < list_length(query->columns); i++)
		describe_column(&columns[i], i, NameStr(TupleDescAttr(query->desc, i)->attname),
						TupleDescAttr(query->desc, i)->atttypid);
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

/* The commonest values, with nothing allocated.  False for any other. */
static bool
append_simple(StringInfo out, Oid type, Datum value, bool isnull)
{
	if (isnull)
		appendStringInfoString(out, "null");
	else if (type == INT4OID || type == INT8OID)
	{
		enlargeStringInfo(out, MAXINT8LEN + 1);
		out->len += pg_lltoa(type == INT4OID ? DatumGetInt32(value) : DatumGetInt64(value),
							 out->data + out->len);
	}
	else if (type == BOOLOID)
		appendStringInfoString(out, DatumGetBool(value) ? "true" : "false");
	else
		return (type == TEXTOID || type == VARCHAROID) && append_plain_text(out, value);
	return true;
}

static void
append_fields(StringInfo out, DqlJsonColumn *column, HeapTupleHeader header)
{
	HeapTupleData tuple = {.t_len = HeapTupleHeaderGetDatumLength(header), .t_data = header};

	check_stack_depth();
	if (column->row == NULL || column->row->tdtypeid != HeapTupleHeaderGetTypeId(header) ||
		column->row->tdtypmod != HeapTupleHeaderGetTypMod(header))
	{
		MemoryContext caller = MemoryContextSwitchTo(column->context);

		describe_fields(column, lookup_rowtype_tupdesc_copy(HeapTupleHeaderGetTypeId(header),
															HeapTupleHeaderGetTypMod(header)));
		MemoryContextSwitchTo(caller);
	}
	appendStringInfoCharMacro(out, '{');
	for (int i = 0; i < column->row->natts; i++)
	{
		DqlJsonColumn *field = &column->parts[i];
		bool isnull;
		Datum value;

		if (TupleDescAttr(column->row, i)->attisdropped)
			continue;
		value = heap_getattr(&tuple, i + 1, column->row, &isnull);
		appendStringInfoString(out, field->key);
		if (!append_simple(out, field->type, value, isnull))
			append_converted(out, field, value);
	}
	appendStringInfoCharMacro(out, '}');
}

/* Each slice of an array of several dimensions is an array. */
static void
append_elements(StringInfo out, DqlJsonColumn *element, ArrayIterator elements, const int *lengths,
				int dimensions)
{
	appendStringInfoCharMacro(out, '[');
	for (int i = 0; dimensions > 0 && i < lengths[0]; i++)
	{
		bool isnull;
		Datum value;

		CHECK_FOR_INTERRUPTS();
		appendStringInfoString(out, i > 0 ? "," : "");
		if (dimensions > 1)
			append_elements(out, element, elements, lengths + 1, dimensions - 1);
		else if (array_iterate(elements, &value, &isnull) &&
				 !append_simple(out, element->type, value, isnull))
			append_converted(out, element, value);
	}
	appendStringInfoCharMacro(out, ']');
}

static void
append_converted(StringInfo out, DqlJsonColumn *column, Datum value)
{
	if (column->form == JSON_FORM_ARRAY)
	{
		ArrayType *array = DatumGetArrayTypeP(value);

		append_elements(out, column->parts, array_create_iterator(array, 0, NULL), ARR_DIMS(array),
						ARR_NDIM(array));
	}
	else if (column->form == JSON_FORM_VECTOR)
		appendStringInfoString(out, OutputFunctionCall(&column->convert, value));
	else if (column->form == JSON_FORM_ROW)
		append_fields(out, column, DatumGetHeapTupleHeader(value));
	else
	{
		text *json = DatumGetTextPP(
			column->type == JSONOID ? value : FunctionCall1(&column->convert, value));

		appendBinaryStringInfo(out, VARDATA_ANY(json), (int) VARSIZE_ANY_EXHDR(json));
	}
}

static void
append_value(JsonWriter *writer, const TupleTableSlot *slot, int i)
{
	DqlJsonColumn *column = &writer->query->json[i];
	MemoryContext executor;
	int level;

	if (append_simple(&writer->out, column->type, slot->tts_values[i], slot->tts_isnull[i]))
		return;
	if (writer->scratch == NULL)
		writer->scratch = AllocSetContextCreate(writer->parent, "dql json", ALLOCSET_DEFAULT_SIZES);
	executor = MemoryContextSwitchTo(writer->scratch);
	level = writer->exact ? dql_begin_exact_text() : 0;
	append_converted(&writer->out, column, slot->tts_values[i]);
	if (writer->exact)
		dql_end_exact_text(level);
	MemoryContextSwitchTo(executor);
	MemoryContextReset(writer->scratch);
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
	if (writer->nullable &&
		memchr(slot->tts_isnull, false, list_length(writer->query->columns)) == NULL)
	{
		appendStringInfoString(out, "null");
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
	bool rows = shape == DQL_SHAPE_ROWS || shape == DQL_SHAPE_NULLABLE_ROWS;
	JsonWriter writer = {.query = query,
						 .nullable = shape == DQL_SHAPE_NULLABLE_ROWS,
						 .as_objects = rows || shape == DQL_SHAPE_ROW,
						 .as_array = rows || shape == DQL_SHAPE_VALUES,
						 .exact = context != run->caller,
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

/* NULL unless the argument is a string constant. */
static const char *
constant_key(const Node *argument)
{
	const Const *key = (const Const *) argument;

	if (!IsA(argument, Const) || key->constisnull)
		return NULL;
	if (key->consttype == UNKNOWNOID)
		return DatumGetCString(key->constvalue);
	return key->consttype == TEXTOID ? TextDatumGetCString(key->constvalue) : NULL;
}

static DqlJsonColumn *
describe_arguments(FmgrInfo *function)
{
	const FuncExpr *call = (const FuncExpr *) function->fn_expr;
	MemoryContext caller;
	DqlJsonColumn *columns;

	if (call == NULL || !IsA(call, FuncExpr) || call->funcvariadic ||
		list_length(call->args) % 2 != 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("arguments of dql.build_object must be pairs of a key and a value"));

	caller = MemoryContextSwitchTo(function->fn_mcxt);
	columns = palloc(list_length(call->args) / 2 * sizeof(DqlJsonColumn));
	for (int i = 0; i < list_length(call->args) / 2; i++)
	{
		const char *key = constant_key(list_nth(call->args, 2 * i));

		if (key == NULL)
			ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
					errmsg("keys of dql.build_object must be string constants"));
		describe_column(&columns[i], i, key, get_fn_expr_argtype(function, 2 * i + 1));
	}
	MemoryContextSwitchTo(caller);
	return columns;
}

/* As json_build_object, which works out each key and each value's type again for every row. */
Datum
dql_build_object(PG_FUNCTION_ARGS)
{
	DqlJsonColumn *columns = fcinfo->flinfo->fn_extra;
	StringInfoData out;

	if (columns == NULL)
		columns = fcinfo->flinfo->fn_extra = describe_arguments(fcinfo->flinfo);

	initStringInfo(&out);
	appendStringInfoSpaces(&out, VARHDRSZ);
	appendStringInfoCharMacro(&out, '{');
	for (int i = 0; i < PG_NARGS() / 2; i++)
	{
		NullableDatum value = fcinfo->args[2 * i + 1];

		appendStringInfoString(&out, columns[i].key);
		if (!append_simple(&out, columns[i].type, value.value, value.isnull))
			append_converted(&out, &columns[i], value.value);
	}
	appendStringInfoCharMacro(&out, '}');
	SET_VARSIZE(out.data, out.len);
	PG_RETURN_POINTER(out.data);
}
