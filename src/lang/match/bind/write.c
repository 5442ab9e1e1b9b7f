/*
 * write.c
 *	  Inserting rows, for mutations and for dql.load alike.
 */
#include "postgres.h"

#include "utils/array.h"
#include "utils/lsyscache.h"

#include "dql/ir/follow.h"
#include "dql/lang/match/bind/lower.h"
#include "dql/lang/match/bind/write.h"

static MatchSlot *
new_slot(const DqlTable *table, const DqlProperty *property)
{
	MatchSlot *slot = palloc(sizeof(MatchSlot));

	slot->property = property;
	slot->target = dql_match_property_target(table, property);
	return slot;
}

/* The columns of a key, or of an edge's end, that one String may spell.  what is for messages. */
List *
dql_match_key_slots(const DqlTable *table, const List *properties, const char *what)
{
	List *slots = NIL;
	ListCell *cell;

	foreach(cell, properties)
	{
		MatchSlot *slot = new_slot(table, lfirst(cell));

		slot->target->what = what;
		slot->target->key_parts = list_length(properties);
		slot->target->key_part = foreach_current_index(cell);
		slots = lappend(slots, slot);
	}
	return slots;
}

/* With with_ends, "from" and "to" are the ends of an edge table. */
List *
dql_match_slots(const MatchTable *table, DqlName name, bool with_ends)
{
	if (with_ends && table->role != NULL && strcmp(name.text, "from") == 0)
		return dql_match_key_slots(table->table, table->role->from.link, "\"from\"");
	if (with_ends && table->role != NULL && strcmp(name.text, "to") == 0)
		return dql_match_key_slots(table->table, table->role->to.link, "\"to\"");
	return list_make1(new_slot(table->table, dql_property_get(table->table, name, "T11")));
}

/* NULL if the property is not among the assignments. */
DqlExpr *
dql_match_assigned(const List *assignments, const DqlProperty *property)
{
	ListCell *cell;

	foreach(cell, assignments)
	{
		const DqlAssignment *assignment = lfirst(cell);

		if (assignment->property->number == property->number)
			return assignment->value;
	}
	return NULL;
}

/* Fill each Vector whose source is given while it is not, if there is a function for that. */
List *
dql_match_add_embeddings(const MatchTable *table, List *assignments)
{
	ListCell *cell;

	foreach(cell, table->embeds)
	{
		const MatchEmbed *embed = lfirst(cell);
		DqlExpr *source = dql_match_assigned(assignments, embed->source);
		DqlExpr *vector;

		if (source == NULL || dql_match_assigned(assignments, embed->vector) != NULL)
			continue;
		vector = dql_match_embed(source, embed->vector->type);
		if (vector == NULL)
			continue;

		/* As a subquery, one text is embedded once, however many rows it is written to. */
		if (!(source->holds & DQL_HAS_COLUMN))
			vector = dql_scalar(dql_project(dql_unit(), list_make1(dql_column("vector", vector))),
								source->pos);
		assignments = lappend(assignments, dql_assignment(embed->vector, vector));
	}
	return assignments;
}

/* A deferrable key is not among the uniques, and cannot arbitrate a conflict. */
bool
dql_match_is_upsert(const DqlTable *table, const List *assignments)
{
	ListCell *cell;

	foreach(cell, table->key)
	{
		if (dql_match_assigned(assignments, lfirst(cell)) == NULL)
			return false;
	}
	return table->key != NIL && dql_properties_unique(table, table->key);
}

/* The row that could not be inserted already has the default of each column left out. */
static DqlConflict *
replacement(const DqlTable *table, const List *assignments, DqlPos pos)
{
	DqlConflict *conflict = palloc0(sizeof(DqlConflict));
	ListCell *cell;

	conflict->properties = table->key;
	conflict->proposed = dql_scan(table, NULL, pos);
	foreach(cell, table->properties)
	{
		const DqlProperty *property = lfirst(cell);
		DqlExpr *value;

		if (property->generated || dql_properties_include(table->key, property))
			continue;
		if (property->identity && dql_match_assigned(assignments, property) == NULL)
			value = dql_keyword(DQL_DEFAULT, property->type);
		else
			value = dql_scan_ref(conflict->proposed, property, pos);
		conflict->assignments = lappend(conflict->assignments, dql_assignment(property, value));
	}
	return conflict;
}

/* An insert that, given the whole key, replaces the row.  It returns what @card needs. */
DqlRel *
dql_match_insert(const MatchTable *table, DqlRel *input, List *assignments, DqlPos pos)
{
	DqlRel *target = dql_scan(table->table, NULL, pos);
	DqlConflict *conflict = NULL;

	assignments = dql_match_add_embeddings(table, list_copy(assignments));
	if (dql_match_is_upsert(table->table, assignments))
		conflict = replacement(table->table, assignments, pos);
	return dql_insert(target, input, assignments, conflict, dql_match_sources(table, target));
}

/* The run keeps only the array's address, since it would keep every copy until it ends. */
static bool
lent_rows(DqlRun *run, const void *key, DqlValue *value)
{
	if (!dql_run_get(run, key, value))
		return false;
	value->type = get_array_type(ARR_ELEMTYPE(DatumGetArrayTypeP(value->datum)));
	return true;
}

/* The rows, of the table's type, that dql_match_lend_rows last gave for this key. */
DqlRel *
dql_match_scan_rows(DqlCompiler *c, const DqlTable *table, const void *key)
{
	DqlPos pos = DQL_NOWHERE;
	DqlExpr *rows = dql_input(c, lent_rows, key, dql_array_type(table->row_type, pos), pos);

	return dql_function_scan(dql_builtin(pos, "unnest", rows), NIL, false, "given");
}

/* Returns their array, for the caller to free once its queries have run. */
void *
dql_match_lend_rows(DqlRun *run, const DqlTable *table, const void *key, Datum *rows, int count)
{
	ArrayType *array = construct_array(rows, count, table->row_type, -1, false, TYPALIGN_DOUBLE);

	dql_run_set(run, key, dql_sql_value(PointerGetDatum(array), false, INTERNALOID));
	return array;
}

/* A column of dql_match_scan_rows. */
DqlExpr *
dql_match_given(const DqlRel *rows, const DqlProperty *property)
{
	ListCell *cell;

	foreach(cell, rows->columns)
	{
		if (strcmp(((DqlColumn *) lfirst(cell))->name, property->name) == 0)
			return dql_ref(lfirst(cell), DQL_NOWHERE);
	}
	elog(ERROR, "rows have no column \"%s\"", property->name);
}
