/*
 * record.c
 *	  Reading a loaded JSON record: its type, its id, its ends and its data.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "dql/lang/match/load/record.h"
#include "dql/syntax/json.h"
#include "dql/syntax/names.h"

#define malformed(...) \
	ereport( \
		ERROR, errcode(ERRCODE_INVALID_TEXT_REPRESENTATION), errmsg(__VA_ARGS__), \
		errhint( \
			"A record is {\"type\": ..., \"data\": {...}} or {\"edge\": ..., \"from\": ..., \"to\": ..., \"data\": {...}}."))

typedef enum RecordKey
{
	RECORD_TYPE,
	RECORD_EDGE,
	RECORD_ID,
	RECORD_FROM,
	RECORD_TO,
	RECORD_DATA,
	RECORD_TEXT, /* true if every value is a string, as in CSV */
	RECORD_KEY_COUNT
} RecordKey;

static const char *const record_keys[] = {
	[RECORD_TYPE] = "type", [RECORD_EDGE] = "edge", [RECORD_ID] = "id",		[RECORD_FROM] = "from",
	[RECORD_TO] = "to",		[RECORD_DATA] = "data", [RECORD_TEXT] = "text",
};

typedef struct Record
{
	const JsonbValue *values[RECORD_KEY_COUNT]; /* NULL for a key that it lacks */
	JsonbValue storage[RECORD_KEY_COUNT];
} Record;

/* Stands for an "id" in "data" that the table has no column for. */
static const MatchSlot no_slot;

/* The object's next key and value; false at its end. */
static bool
next_member(JsonbIterator **members, JsonbValue *key, JsonbValue *value)
{
	JsonbIteratorToken token;

	do
		token = JsonbIteratorNext(members, key, true);
	while (token != WJB_KEY && token != WJB_DONE);
	return token == WJB_KEY && JsonbIteratorNext(members, value, true) == WJB_VALUE;
}

static RecordKey
record_key(const JsonbValue *key)
{
	for (int i = 0; i < RECORD_KEY_COUNT; i++)
	{
		if (strncmp(key->val.string.val, record_keys[i], key->val.string.len) == 0 &&
			record_keys[i][key->val.string.len] == '\0')
			return i;
	}
	malformed("unrecognized key \"%s\"", dql_json_text(key));
}

static void
open_record(Record *record, Jsonb *json)
{
	JsonbIterator *members = JsonbIteratorInit(&json->root);
	JsonbValue key;
	JsonbValue value;

	if (!JB_ROOT_IS_OBJECT(json))
		malformed("not a JSON object");
	memset(record->values, 0, sizeof(record->values));
	while (next_member(&members, &key, &value))
	{
		RecordKey which = record_key(&key);

		record->storage[which] = value;
		if (value.type != jbvNull || (which != RECORD_DATA && which != RECORD_ID))
			record->values[which] = &record->storage[which];
	}
}

/* Returns the name of its type. */
static const char *
check_record(const Record *record)
{
	const JsonbValue *const *values = record->values;
	bool is_edge = values[RECORD_EDGE] != NULL;
	const JsonbValue *name = values[is_edge ? RECORD_EDGE : RECORD_TYPE];

	if (is_edge == (values[RECORD_TYPE] != NULL))
		malformed("expected either \"type\" or \"edge\"");
	if (name->type != jbvString)
		malformed("the name of a type must be a string");
	if (is_edge && (values[RECORD_FROM] == NULL || values[RECORD_TO] == NULL))
		malformed("an edge needs \"from\" and \"to\"");
	if (!is_edge && (values[RECORD_FROM] != NULL || values[RECORD_TO] != NULL))
		malformed("a node has no \"from\" or \"to\"");
	if (values[RECORD_DATA] != NULL && !dql_json_is(values[RECORD_DATA], jbvObject))
		malformed("\"data\" is not a JSON object");
	if (values[RECORD_TEXT] != NULL && values[RECORD_TEXT]->type != jbvBool)
		malformed("\"text\" is not true or false");
	return dql_json_text(name);
}

static MatchLoadedTable *
loaded_table(MatchLoadedTypes *types, DqlTable *table)
{
	MatchLoadedTable *loaded;
	ListCell *cell;

	foreach(cell, types->tables)
	{
		loaded = lfirst(cell);
		if (loaded->table->table->oid == table->oid)
			return loaded;
	}
	loaded = palloc0(sizeof(MatchLoadedTable));
	loaded->table = dql_match_table(table);

	/* An edge whose key is made of its ends has no id of its own to keep. */
	if (loaded->table->role == NULL || list_length(table->key) == 1)
		loaded->key = dql_match_key_slots(table, table->key, "\"id\"");
	if (loaded->table->role != NULL)
	{
		loaded->from = dql_match_key_slots(table, loaded->table->role->from.link, "\"from\"");
		loaded->to = dql_match_key_slots(table, loaded->table->role->to.link, "\"to\"");
	}
	types->tables = lappend(types->tables, loaded);
	return loaded;
}

static MatchSpelling *
spelling_of(MatchLoadedTypes *types, const char *name)
{
	MatchSpelling *spelling = dql_map_get(types->by_name, name);
	MemoryContext caller;

	if (spelling != NULL)
		return spelling;
	caller = MemoryContextSwitchTo(types->context);
	spelling = palloc0(sizeof(MatchSpelling));
	spelling->name = pstrdup(name);
	spelling->loaded = loaded_table(types, dql_match_written_table((DqlName){spelling->name}));
	*dql_map_slot(&types->by_name, spelling->name) = spelling;
	types->spellings = lappend(types->spellings, spelling);
	MemoryContextSwitchTo(caller);
	return spelling;
}

MatchLoadedTable *
dql_match_admit_record(MatchLoadedTypes *types, Jsonb *json)
{
	Record record;
	MatchSpelling *spelling;
	const MatchTable *table;
	bool is_edge;

	open_record(&record, json);
	spelling = spelling_of(types, check_record(&record));
	table = spelling->loaded->table;
	is_edge = record.values[RECORD_EDGE] != NULL;
	if (is_edge ? table->role == NULL : table->declared_edge)
		dql_error_coded(DQL_NOWHERE, "resolution/table_not_found", "T10",
						is_edge ? errmsg("\"%s\" is not an edge", spelling->name)
								: errmsg("\"%s\" is an edge, not a node type", spelling->name));
	spelling->counts[is_edge]++;
	return spelling->loaded;
}

static const MatchSlot *
slot_of(const MatchLoadedTypes *types, MatchLoadedTable *loaded, const char *key)
{
	const MatchSlot *slot = dql_map_get(loaded->fields, key);
	MemoryContext caller;
	DqlName name;

	if (slot != NULL)
		return slot;
	caller = MemoryContextSwitchTo(types->context);
	name = (DqlName){pstrdup(key), DQL_NOWHERE};
	if (strcmp(key, "id") == 0 && dql_property_find(loaded->table->table, name) == NULL)
		slot = &no_slot;
	else
		slot = linitial(dql_match_slots(loaded->table, name, false));
	*dql_map_slot(&loaded->fields, name.text) = unconstify(MatchSlot *, slot);
	MemoryContextSwitchTo(caller);
	return slot;
}

static void
give(const MatchLoadedTable *loaded, const MatchSlot *slot, const JsonbValue *json)
{
	if (!dql_match_batch_value(loaded->destination, slot->property,
							   dql_match_read(json, slot->target, DQL_NOWHERE)))
		dql_error_coded(DQL_NOWHERE, "validation/duplicate", "T13",
						errmsg("property \"%s\" is given twice", slot->property->name));
}

/* The JSON value that a cell of text stands for in a property of this class. */
static const JsonbValue *
read_cell(const JsonbValue *cell, const MatchTarget *target)
{
	Datum text;

	if (cell->type != jbvString)
		return cell;
	text = CStringGetDatum(dql_json_text(cell));
	switch (target->class)
	{
		case MATCH_CLASS_BOOL:
			return dql_json_bool(DatumGetBool(DirectFunctionCall1(boolin, text)));
		case MATCH_CLASS_NUMBER:
			return dql_json_number(DirectFunctionCall3(
				numeric_in, text, ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1)));
		case MATCH_CLASS_LIST:
		case MATCH_CLASS_VECTOR:
			return dql_json_root(DatumGetJsonbP(DirectFunctionCall1(jsonb_in, text)));
		default:
			return cell;
	}
}

static void
give_data(const MatchLoadedTypes *types, MatchLoadedTable *loaded, const Record *record)
{
	JsonbIterator *members = JsonbIteratorInit(record->values[RECORD_DATA]->val.binary.data);
	bool is_text = record->values[RECORD_TEXT] != NULL && record->values[RECORD_TEXT]->val.boolean;
	JsonbValue key;
	JsonbValue value;

	while (next_member(&members, &key, &value))
	{
		const MatchSlot *slot = slot_of(types, loaded, dql_json_text(&key));

		if (slot != &no_slot)
			give(loaded, slot, is_text ? read_cell(&value, slot->target) : &value);
	}
}

/* Have a key's parts read from a JSON array in the order of these properties' names. */
static void
order_by_name(const List *slots, const List *properties)
{
	ListCell *slot;
	ListCell *own;
	ListCell *other;

	forboth(slot, slots, own, properties)
	{
		MatchTarget *target = ((MatchSlot *) lfirst(slot))->target;

		target->key_part = 0;
		foreach(other, properties)
			target->key_part += strcmp(((DqlProperty *) lfirst(other))->name,
									   ((DqlProperty *) lfirst(own))->name) < 0;
	}
}

static bool
same_value(DqlValue a, DqlValue b, const DqlProperty *property)
{
	TypeCacheEntry *type = lookup_type_cache(property->type, TYPECACHE_EQ_OPR_FINFO);

	if (a.isnull || b.isnull)
		return false;
	if (!OidIsValid(type->eq_opr))
		return datum_image_eq(a.datum, b.datum, type->typbyval, type->typlen);
	return DatumGetBool(
		FunctionCall2Coll(&type->eq_opr_finfo, property->collation, a.datum, b.datum));
}

/* Does the id have each part of the key that is text or an integer where it is expected? */
static bool
is_in_order(const MatchLoadedTable *loaded, const JsonbValue *id)
{
	ListCell *cell;

	foreach(cell, loaded->key)
	{
		const MatchSlot *slot = lfirst(cell);
		const JsonbValue *part = dql_match_key_part(id, slot->target, DQL_NOWHERE);
		DqlValue given;

		if (part->type == jbvString &&
			(dql_match_is_text(slot->target->base) || slot->target->whole) &&
			dql_match_batch_given(loaded->destination, slot->property, &given) && !given.isnull &&
			strcmp(dql_json_text(part), dql_json_text(dql_match_value_json(given))) != 0)
			return false;
	}
	return true;
}

/* The id gives the parts of the key that "data" leaves out, and must agree with the others. */
static void
give_id(MatchLoadedTable *loaded, const JsonbValue *id)
{
	ListCell *cell;

	/* OmniGraph exports @key(site, bay) as "[bay, site]". */
	if (list_length(loaded->key) > 1 && !loaded->ids_by_name && !is_in_order(loaded, id))
	{
		loaded->ids_by_name = true;
		order_by_name(loaded->key, loaded->table->table->key);
	}
	foreach(cell, loaded->key)
	{
		const MatchSlot *slot = lfirst(cell);
		DqlValue value = dql_match_read(id, slot->target, DQL_NOWHERE);
		DqlValue given;

		if (!dql_match_batch_given(loaded->destination, slot->property, &given))
			dql_match_batch_value(loaded->destination, slot->property, value);
		else if (!same_value(value, given, slot->property))
			ereport(ERROR, errcode(ERRCODE_INVALID_TEXT_REPRESENTATION),
					errmsg("\"id\" does not agree with key property \"%s\"", slot->property->name),
					errhint("The id of a node with a key is that key, so it may be left out."));
	}
}

void
dql_match_read_record(MatchLoadedTypes *types, MatchLoadedTable *loaded, Jsonb *json)
{
	Record record;
	ListCell *cell;

	open_record(&record, json);
	if (record.values[RECORD_EDGE] != NULL)
	{
		foreach(cell, loaded->from)
			give(loaded, lfirst(cell), record.values[RECORD_FROM]);
		foreach(cell, loaded->to)
			give(loaded, lfirst(cell), record.values[RECORD_TO]);
	}
	if (record.values[RECORD_DATA] != NULL)
		give_data(types, loaded, &record);
	if (record.values[RECORD_ID] != NULL)
		give_id(loaded, record.values[RECORD_ID]);
}

void
dql_match_order_ends(const MatchLoadedTypes *types)
{
	ListCell *node;
	ListCell *edge;

	foreach(node, types->tables)
	{
		const MatchLoadedTable *nodes = lfirst(node);

		if (!nodes->ids_by_name)
			continue;
		foreach(edge, types->tables)
		{
			const MatchLoadedTable *edges = lfirst(edge);
			const DqlRole *role = edges->table->role;

			if (role != NULL && role->from.table->oid == nodes->table->table->oid)
				order_by_name(edges->from, role->from.properties);
			if (role != NULL && role->to.table->oid == nodes->table->table->oid)
				order_by_name(edges->to, role->to.properties);
		}
	}
}
