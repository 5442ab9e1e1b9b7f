/*
 * write.c
 *	  Inserting rows, for mutations and for dql.load alike.
 */
#include "postgres.h"

#include "utils/array.h"
#include "utils/lsyscache.h"

#include "dql/ir/follow.h"
#include "dql/lang/match/bind/search.h"
#include "dql/lang/match/bind/write.h"

/* With with_ends, "from" and "to" are the ends of an edge table. */
List *
dql_match_slots(const MatchTable *table, DqlName name, bool with_ends)
{
	if (with_ends && table->role != NULL && strcmp(name.text, "from") == 0)
		return dql_match_key_slots(table->table, table->role->from.link, "\"from\"");
	if (with_ends && table->role != NULL && strcmp(name.text, "to") == 0)
		return dql_match_key_slots(table->table, table->role->to.link, "\"to\"");
	return list_make1(dql_match_slot(table->table, dql_property_get(table->table, name, "T11")));
}

/* Fill each Vector whose source is given while it is not, if there is a function for that. */
void
dql_match_add_embeddings(const MatchTable *table, DqlWrite *write)
{
	ListCell *cell;

	foreach(cell, table->embeds)
	{
		const MatchEmbed *embed = lfirst(cell);
		const DqlWritten *source = dql_find_written(write, embed->source);
		DqlExpr *vector;

		if (source == NULL || dql_find_written(write, embed->vector) != NULL)
			continue;
		vector = dql_match_embed(source->value, embed->vector->type);
		if (vector == NULL)
			continue;

		/* As a subquery, one text is embedded once, however many rows it is written to. */
		if (!(source->value->holds & DQL_HAS_COLUMN))
			vector = dql_scalar(dql_project(dql_unit(), list_make1(dql_column("vector", vector))),
								vector->pos);
		dql_write_column(write, embed->vector, vector, vector->pos, NULL);
	}
}

/* The rows of scan that an insert which gives the whole key would replace. */
DqlRel *
dql_match_replaced_rows(const DqlWrite *write, DqlRel *scan)
{
	const List *properties = scan->table->key;
	DqlPos pos = write->target->pos;
	List *key = NIL;
	ListCell *cell;

	foreach(cell, properties)
		key = lappend(key, dql_find_written(write, lfirst(cell))->value);
	return dql_join(DQL_JOIN_INNER, write->rows != NULL ? write->rows : dql_unit(), scan,
					dql_keys_equal(dql_property_refs(scan, properties, pos), key, pos), pos);
}

/* An insert that, given the whole key, replaces the row.  It returns what @card needs. */
DqlRel *
dql_match_insert(const MatchTable *table, DqlWrite *write)
{
	dql_match_add_embeddings(table, write);
	write->on_clash = dql_writes_key(write) ? DQL_CLASH_REPLACE : DQL_CLASH_FAIL;
	write->returning = dql_match_sources(table, write->target);
	return dql_build_insert(write);
}

/* The run keeps only the array's address, since it would keep every copy until it ends. */
static bool
given_rows(DqlRun *run, const void *key, DqlValue *value)
{
	if (!dql_run_get(run, key, value))
		return false;
	value->type = get_array_type(ARR_ELEMTYPE(DatumGetArrayTypeP(value->datum)));
	return true;
}

/* The rows, of the table's type, that dql_match_set_rows last gave for this key. */
DqlRel *
dql_match_scan_rows(DqlCompiler *c, const DqlTable *table, const void *key)
{
	DqlPos pos = DQL_NOWHERE;
	DqlExpr *rows = dql_input(c, given_rows, key, dql_array_type(table->row_type, pos), pos);

	return dql_function_scan(dql_builtin(pos, "unnest", rows), NIL, false, "given");
}

/* Returns their array, for the caller to free once its queries have run. */
void *
dql_match_set_rows(DqlRun *run, const DqlTable *table, const void *key, Datum *rows, int count)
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
