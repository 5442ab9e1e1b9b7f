/*
 * load.c
 *	  Reading nodes and edges from JSON Lines.
 *
 * Nodes go in before edges, so the first pass over the text writes the nodes and
 * notes where the edges are, and the second reads those lines again.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/hsearch.h"
#include "utils/json.h"
#include "utils/memutils.h"

#include "dql/lang/match/load/batch.h"
#include "dql/lang/match/load/load.h"
#include "dql/syntax/names.h"
#include "dql/syntax/json.h"

#define BYTE_ORDER_MARK "\xEF\xBB\xBF"

#define malformed(...) \
	ereport( \
		ERROR, errcode(ERRCODE_INVALID_TEXT_REPRESENTATION), errmsg(__VA_ARGS__), \
		errhint( \
			"A line is {\"type\": ..., \"data\": {...}} or {\"edge\": ..., \"from\": ..., \"to\": ..., \"data\": {...}}."))

/* What a key of "data" names. */
typedef struct Field
{
	char name[NAMEDATALEN];
	const MatchSlot *slot; /* NULL for an id that the table has no column for */
} Field;

/* A type's name, as the text spells it. */
typedef struct Spelling
{
	char name[NAMEDATALEN];
	MatchTable *table;
	MatchDestination *destination;
	HTAB *fields;
	List *from; /* MatchSlot */
	List *to;
	int64 counts[2]; /* of node lines and of edge lines */
} Spelling;

typedef struct Line
{
	int start;
	int end;
	int number;
} Line;

/* A line's keys; those it does not have are NULL. */
typedef struct Record
{
	JsonbValue *type;
	JsonbValue *edge;
	JsonbValue *from;
	JsonbValue *to;
	JsonbValue *data;
} Record;

typedef struct Loader
{
	const char *text;
	int length;
	MemoryContext context;
	MemoryContext line_context;
	MatchBatcher *batcher;
	HTAB *by_name;
	List *spellings; /* in order of appearance */
	List *edge_lines;
	int line;	  /* to be blamed for an error, or 0 */
	bool parsing; /* its JSON */
} Loader;

static HTAB *
name_table(const char *what, Size entry_size)
{
	HASHCTL control = {
		.keysize = NAMEDATALEN, .entrysize = entry_size, .hcxt = CurrentMemoryContext};

	return hash_create(what, 16, &control, HASH_ELEM | HASH_STRINGS | HASH_CONTEXT);
}

/* The table would cut a longer name short, and so take it for another. */
static void *
find_name(HTAB *table, const char *name)
{
	return strlen(name) < NAMEDATALEN ? hash_search(table, name, HASH_FIND, NULL) : NULL;
}

static Spelling *
spelling_of(Loader *loader, const char *name)
{
	Spelling *spelling = find_name(loader->by_name, name);
	MemoryContext caller;
	MatchTable *table;

	if (spelling != NULL)
		return spelling;
	caller = MemoryContextSwitchTo(loader->context);
	table = dql_match_table(dql_match_written_table((DqlName){name, DQL_NOWHERE}));
	dql_check_name_length(name, DQL_NOWHERE);

	spelling = hash_search(loader->by_name, name, HASH_ENTER, NULL);
	spelling->table = table;
	spelling->destination = dql_match_destination(loader->batcher, table);
	spelling->fields = name_table("dql load fields", sizeof(Field));
	spelling->from = spelling->to = NIL;
	spelling->counts[0] = spelling->counts[1] = 0;
	if (table->role != NULL)
	{
		spelling->from = dql_match_slots(table, (DqlName){"from", DQL_NOWHERE}, true);
		spelling->to = dql_match_slots(table, (DqlName){"to", DQL_NOWHERE}, true);
	}
	loader->spellings = lappend(loader->spellings, spelling);
	MemoryContextSwitchTo(caller);
	return spelling;
}

static const MatchSlot *
slot_of(const Loader *loader, const Spelling *spelling, const char *key)
{
	DqlName name = {key, DQL_NOWHERE};
	Field *field = find_name(spelling->fields, key);
	const MatchSlot *slot = NULL;
	MemoryContext caller;

	if (field != NULL)
		return field->slot;
	caller = MemoryContextSwitchTo(loader->context);
	if (strcmp(key, "id") != 0 || dql_property_find(spelling->table->table, name) != NULL)
		slot = linitial(dql_match_slots(spelling->table, name, false));
	MemoryContextSwitchTo(caller);

	dql_check_name_length(key, DQL_NOWHERE);
	field = hash_search(spelling->fields, key, HASH_ENTER, NULL);
	field->slot = slot;
	return slot;
}

/* The object's next key and a new value, or NULL at its end. */
static char *
next_member(JsonbIterator **members, JsonbValue **value)
{
	JsonbValue key;
	JsonbIteratorToken token;

	do
		token = JsonbIteratorNext(members, &key, true);
	while (token != WJB_KEY && token != WJB_DONE);
	if (token == WJB_DONE)
		return NULL;
	*value = palloc(sizeof(JsonbValue));
	JsonbIteratorNext(members, *value, true);
	return dql_json_text(&key);
}

static Record
read_record(const JsonbValue *json)
{
	Record record = {0};
	JsonbIterator *members;
	JsonbValue *value;
	const char *key;

	if (!dql_json_is(json, jbvObject))
		malformed("not a JSON object");
	members = JsonbIteratorInit(json->val.binary.data);
	while ((key = next_member(&members, &value)) != NULL)
	{
		if (strcmp(key, "type") == 0)
			record.type = value;
		else if (strcmp(key, "edge") == 0)
			record.edge = value;
		else if (strcmp(key, "from") == 0)
			record.from = value;
		else if (strcmp(key, "to") == 0)
			record.to = value;
		else if (strcmp(key, "data") == 0)
			record.data = value->type == jbvNull ? NULL : value;
		else
			malformed("unrecognized key \"%s\"", key);
	}

	if ((record.type == NULL) == (record.edge == NULL))
		malformed("expected either \"type\" or \"edge\"");
	if ((record.type != NULL ? record.type : record.edge)->type != jbvString)
		malformed("the name of a type must be a string");
	if (record.edge != NULL && (record.from == NULL || record.to == NULL))
		malformed("an edge needs \"from\" and \"to\"");
	if (record.type != NULL && (record.from != NULL || record.to != NULL))
		malformed("a node has no \"from\" or \"to\"");
	if (record.data != NULL && !dql_json_is(record.data, jbvObject))
		malformed("\"data\" is not a JSON object");
	return record;
}

static Record
parse_line(Loader *loader, const Line *line)
{
	char *text = pnstrdup(loader->text + line->start, line->end - line->start);
	Jsonb *json;

	loader->parsing = true;
	json = DatumGetJsonbP(DirectFunctionCall1(jsonb_in, CStringGetDatum(text)));
	loader->parsing = false;
	return read_record(dql_json_root(json));
}

static void
give(const Spelling *spelling, const MatchSlot *slot, const JsonbValue *json)
{
	if (!dql_match_batch_value(spelling->destination, slot->property,
							   dql_match_read(json, slot->target, DQL_NOWHERE)))
		dql_error_coded(DQL_NOWHERE, "validation/duplicate", "T13",
						errmsg("property \"%s\" is given twice", slot->property->name));
}

static void
write_record(Loader *loader, const Spelling *spelling, const Record *record, int line)
{
	JsonbIterator *members = record->data ? JsonbIteratorInit(record->data->val.binary.data) : NULL;
	JsonbValue *value;
	const char *key;
	ListCell *cell;

	if (record->edge != NULL)
	{
		foreach(cell, spelling->from)
			give(spelling, lfirst(cell), record->from);
		foreach(cell, spelling->to)
			give(spelling, lfirst(cell), record->to);
	}
	while ((key = next_member(&members, &value)) != NULL)
	{
		const MatchSlot *slot = slot_of(loader, spelling, key);

		if (slot != NULL)
			give(spelling, slot, value);
	}
	dql_match_batch_row(loader->batcher, spelling->destination, line);
}

/* On the first pass, a row of an edge table is only noted. */
static void
load_line(Loader *loader, const Line *line, bool first_pass)
{
	MemoryContext caller = MemoryContextSwitchTo(loader->line_context);
	Record record;
	Spelling *spelling;
	bool is_edge;

	CHECK_FOR_INTERRUPTS();
	loader->line = line->number;
	record = parse_line(loader, line);
	is_edge = record.edge != NULL;
	spelling = spelling_of(loader, dql_json_text(is_edge ? record.edge : record.type));
	if (is_edge ? spelling->table->role == NULL : spelling->table->declared_edge)
		dql_error_coded(DQL_NOWHERE, "resolution/table_not_found", "T10",
						is_edge ? errmsg("\"%s\" is not an edge", spelling->name)
								: errmsg("\"%s\" is an edge, not a node type", spelling->name));

	if (first_pass && spelling->table->role != NULL)
	{
		MemoryContextSwitchTo(loader->context);
		loader->edge_lines =
			lappend(loader->edge_lines, memcpy(palloc(sizeof(Line)), line, sizeof(Line)));
	}
	else
	{
		spelling->counts[is_edge]++;
		write_record(loader, spelling, &record, line->number);
	}
	loader->line = 0;
	MemoryContextSwitchTo(caller);
	MemoryContextReset(loader->line_context);
}

static bool
has_prefix(const Loader *loader, const Line *line, const char *prefix)
{
	size_t length = strlen(prefix);

	return line->end - line->start >= length &&
		   memcmp(loader->text + line->start, prefix, length) == 0;
}

/*
 * Take the line at *offset, less what is blank at its start.  It ends at LF, CRLF
 * or CR.  Files that were joined may leave a byte-order mark on any line.
 */
static void
take_line(const Loader *loader, int *offset, Line *line)
{
	const char *text = loader->text;
	int end = *offset;

	while (end < loader->length && text[end] != '\n' && text[end] != '\r')
		end++;
	*line = (Line){*offset, end, line->number + 1};
	*offset =
		end + (end + 1 < loader->length && text[end] == '\r' && text[end + 1] == '\n' ? 2 : 1);

	if (has_prefix(loader, line, BYTE_ORDER_MARK))
		line->start += strlen(BYTE_ORDER_MARK);
	while (line->start < end && (text[line->start] == ' ' || text[line->start] == '\t'))
		line->start++;
}

static void
load_lines(Loader *loader)
{
	Line line = {0};
	int offset = 0;
	ListCell *cell;

	while (offset < loader->length)
	{
		CHECK_FOR_INTERRUPTS();
		take_line(loader, &offset, &line);
		if (line.start < line.end && !has_prefix(loader, &line, "//"))
			load_line(loader, &line, true);
	}
	dql_match_batch_flush(loader->batcher);

	foreach(cell, loader->edge_lines)
		load_line(loader, lfirst(cell), false);
	dql_match_batch_finish(loader->batcher);
}

/* The line goes in the message, which is all that some clients show. */
static void
rethrow_with_line(const Loader *loader)
{
	ErrorData *error;

	MemoryContextSwitchTo(loader->context);
	error = CopyErrorData();
	FlushErrorState();
	if (loader->line > 0 && error->sqlerrcode != ERRCODE_QUERY_CANCELED)
		error->message = psprintf("line %d: %s", loader->line, error->message);
	if (!loader->parsing)
		ReThrowError(error);

	/* Drop the JSON parser's own context, to which every line is line 1. */
	error->context = NULL;
	error->hint = "Each record must be one JSON object, on a line of its own.";
	ThrowErrorData(error);
}

static void
report_counts(const Loader *loader, bool edges, StringInfo report)
{
	const char *separator = "";
	ListCell *cell;

	appendStringInfo(report, "\"%s_loaded\": {", edges ? "edges" : "nodes");
	foreach(cell, loader->spellings)
	{
		const Spelling *spelling = lfirst(cell);

		if (spelling->counts[edges] == 0)
			continue;
		appendStringInfoString(report, separator);
		escape_json(report, spelling->name);
		appendStringInfo(report, ": " INT64_FORMAT, spelling->counts[edges]);
		separator = ", ";
	}
	appendStringInfoChar(report, '}');
}

void
dql_match_load(DqlRun *run, const char *data, int length, StringInfo report)
{
	Loader *loader = palloc0(sizeof(Loader));

	loader->text = data;
	loader->length = length;
	loader->context = CurrentMemoryContext;
	loader->line_context =
		AllocSetContextCreate(loader->context, "dql load line", ALLOCSET_DEFAULT_SIZES);
	loader->batcher = dql_match_batcher(run, &loader->line);
	loader->by_name = name_table("dql load types", sizeof(Spelling));

	PG_TRY();
	{
		load_lines(loader);
	}
	PG_CATCH();
	{
		rethrow_with_line(loader);
	}
	PG_END_TRY();

	appendStringInfoChar(report, '{');
	report_counts(loader, false, report);
	appendStringInfoString(report, ", ");
	report_counts(loader, true, report);
	appendStringInfoChar(report, '}');
}
