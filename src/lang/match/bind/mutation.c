/*
 * mutation.c
 *	  The match notation's insert, update and delete.
 *
 * A mutation is one action, which runs its statements in order, adds up their
 * counts and checks @card; its result then reads the two sums.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "nodes/parsenodes.h"

#include "dql/ir/follow.h"
#include "dql/lang/match/bind/lower.h"
#include "dql/lang/match/bind/write.h"
#include "dql/settings.h"

typedef enum Counting
{
	COUNT_NOTHING,
	COUNT_ROWS,
	COUNT_ONE /* an upsert with nothing but a key to set changes no row */
} Counting;

/* A table that the mutation writes. */
typedef struct Written
{
	MatchTable *table;
	MatchCard *card;
	const char *spelling; /* of its name, in the last write that named it */
} Written;

typedef struct Command
{
	DqlQuery *query;
	const Written *written;
	Counting counting;
} Command;

typedef struct Mutation
{
	MatchContext *cx;
	List *tables;
	List *commands;
	char node_count; /* only their addresses matter, as keys for dql_run_set */
	char edge_count;
} Mutation;

static void
run_mutation(DqlRun *run, const void *arg)
{
	const Mutation *mutation = arg;
	MatchChanges changes = {.context = CurrentMemoryContext};
	int64 nodes = 0;
	int64 edges = 0;
	ListCell *cell;

	foreach(cell, mutation->commands)
	{
		const Command *command = lfirst(cell);
		uint64 rows = dql_match_execute(run, command->query, command->written->card, &changes);
		int64 *sum = command->written->table->role != NULL ? &edges : &nodes;

		if (command->counting != COUNT_NOTHING)
			*sum += command->counting == COUNT_ONE ? 1 : (int64) rows;
	}
	dql_match_check_cards(run, &changes);
	dql_run_set(run, &mutation->node_count, dql_sql_value(Int64GetDatum(nodes), false, INT8OID));
	dql_run_set(run, &mutation->edge_count, dql_sql_value(Int64GetDatum(edges), false, INT8OID));
}

static Written *
written_table(Mutation *mutation, DqlTable *table, DqlPos pos)
{
	Written *written;
	ListCell *cell;

	foreach(cell, mutation->tables)
	{
		written = lfirst(cell);
		if (written->table->table->oid == table->oid)
			return written;
	}
	written = palloc0(sizeof(Written));
	written->table = dql_match_table(table);
	written->card = dql_match_card(mutation->cx->c, written->table, pos);
	mutation->tables = lappend(mutation->tables, written);
	return written;
}

/* Finding "Book" as book searches the catalog, which a long mutation would do for every line. */
static Written *
named_table(Mutation *mutation, DqlName name)
{
	Written *written;
	ListCell *cell;

	foreach(cell, mutation->tables)
	{
		written = lfirst(cell);
		if (written->spelling != NULL && strcmp(written->spelling, name.text) == 0)
			return written;
	}
	written = written_table(mutation, dql_match_written_table(name), name.pos);
	written->spelling = name.text;
	return written;
}

static void
add_command(Mutation *mutation, const Written *written, DqlRel *rel, Counting counting)
{
	Command *command = palloc(sizeof(Command));

	*command = (Command){dql_prepare(mutation->cx->c, rel), written, counting};
	mutation->commands = lappend(mutation->commands, command);
}

/* Would SQL's assignment round a fraction, go by the time zone, or find no cast? */
static bool
needs_reading(Oid type, const MatchTarget *target)
{
	const MatchTarget *given = dql_match_target(NULL, type, -1);

	if (target->key_parts > 1)
		return true;
	if (dql_match_is_vector(type) && dql_match_is_vector(target->type))
		return false;
	if (target->element != NULL)
		return given->class != target->class ||
			   needs_reading(given->element->type, target->element);
	if (given->class == MATCH_CLASS_STRING)
		return !dql_match_is_text(target->base) && given->base != target->base;
	return (target->whole && !given->whole) ||
		   (target->base == TIMESTAMPOID && given->base != TIMESTAMPOID);
}

static DqlExpr *
value_for(MatchContext *cx, const DqlTable *table, const MatchSlot *slot, const MatchExpr *expr)
{
	MatchValue value = dql_match_constant(cx, expr);

	dql_match_check_fit(&value, slot->target, dql_match_labels(table, slot->property));
	if (!MatchIsConstant(&value) || (value.param != NULL && !value.param->untyped &&
									 !needs_reading(value.expr->type, slot->target)))
		return value.expr;
	return dql_match_read_constant(cx, &value, slot->target);
}

static List *
lower_fields(MatchContext *cx, const MatchTable *table, const MatchWrite *write)
{
	List *assignments = NIL;
	ListCell *cell;
	ListCell *part;

	foreach(cell, write->fields)
	{
		const MatchField *field = lfirst(cell);

		foreach(part, dql_match_slots(table, field->name, write->kind == MATCH_INSERT))
		{
			const MatchSlot *slot = lfirst(part);

			if (dql_match_assigned(assignments, slot->property) != NULL)
				dql_error_coded(field->name.pos, "validation/duplicate", "T13",
								errmsg("property \"%s\" is given twice", slot->property->name));
			if (write->kind == MATCH_UPDATE &&
				dql_properties_include(table->table->key, slot->property))
				dql_error(field->name.pos, "validation/key",
						  errmsg("cannot update key property \"%s\"", slot->property->name),
						  errhint("Insert a node with the new key, and delete this one."));
			assignments = lappend(
				assignments,
				dql_assignment(slot->property, value_for(cx, table->table, slot, field->value)));
		}
	}
	return assignments;
}

static bool
has_embed_source(const MatchTable *table, const List *assignments, const DqlProperty *vector)
{
	ListCell *cell;

	foreach(cell, table->embeds)
	{
		const MatchEmbed *embed = lfirst(cell);

		if (embed->vector->number == vector->number)
			return dql_match_assigned(assignments, embed->source) != NULL;
	}
	return false;
}

static void
check_required(const MatchTable *table, const MatchWrite *write, const List *assignments)
{
	ListCell *cell;

	foreach(cell, table->table->properties)
	{
		const DqlProperty *property = lfirst(cell);
		const char *name = property->name;

		if (!property->not_null || property->has_default || property->generated ||
			dql_match_assigned(assignments, property) != NULL ||
			has_embed_source(table, assignments, property))
			continue;
		if (table->role != NULL && dql_properties_include(table->role->from.link, property))
			name = "from";
		else if (table->role != NULL && dql_properties_include(table->role->to.link, property))
			name = "to";
		dql_error_coded(write->type.pos, "validation/query", "T12",
						errmsg("insert into \"%s\" must give \"%s\"", write->type.text, name));
	}
}

static void
lower_insert(Mutation *mutation, const Written *written, const MatchWrite *write)
{
	const MatchTable *table = written->table;
	List *assignments = lower_fields(mutation->cx, table, write);
	DqlRel *replaced = dql_match_replaced_sources(table, dql_unit(), assignments, write->pos);

	check_required(table, write, assignments);
	if (replaced != NULL)
		add_command(mutation, written, replaced, COUNT_NOTHING);
	add_command(mutation, written, dql_match_insert(table, dql_unit(), assignments, write->pos),
				dql_match_is_upsert(table->table, assignments) ? COUNT_ONE : COUNT_ROWS);
}

/* An end is compared as its key is written: part by part, if it has several. */
static DqlExpr *
compare_end(MatchContext *cx, const DqlRel *scan, const List *slots, const MatchWrite *write)
{
	DqlPos pos = write->op.pos;
	List *columns = NIL;
	List *values = NIL;
	ListCell *cell;

	foreach(cell, slots)
	{
		const MatchSlot *slot = lfirst(cell);

		columns = lappend(columns, dql_scan_ref(scan, slot->property, pos));
		values = lappend(values, value_for(cx, scan->table, slot, write->where.value));
	}
	if (list_length(slots) == 1)
		return dql_match_operator(write->op, linitial(columns), linitial(values));
	if (strcmp(write->op.text, "=") == 0)
		return dql_keys_equal(columns, values, pos);
	return dql_match_operator(write->op, dql_row(columns, RECORDOID, pos),
							  dql_row(values, RECORDOID, pos));
}

/* The rows of scan that the write's condition selects. */
static DqlRel *
selected_rows(MatchContext *cx, const MatchTable *table, DqlRel *scan, const MatchWrite *write)
{
	DqlName name = write->where.name;
	List *slots = dql_match_slots(table, name, true);
	const MatchSlot *slot = linitial(slots);
	MatchVariable row = {.table = table->table, .scan = scan, .columns = scan->columns};

	if (slot->target->key_parts > 0)
		return dql_filter(scan, compare_end(cx, scan, slots, write));
	if (slot->target->class == MATCH_CLASS_BLOB)
		dql_error_coded(name.pos, "resolution/column_not_found", "T11",
						errmsg("cannot use Blob property \"%s\" in where", slot->property->name));
	return dql_filter(scan, dql_match_where(cx, dql_match_property(&row, slot->property, name.pos),
											write->op, write->where.value));
}

static void
lower_update(Mutation *mutation, const Written *written, const MatchWrite *write)
{
	const MatchTable *table = written->table;
	DqlRel *scan = dql_scan(table->table, NULL, write->pos);
	List *assignments;

	if (table->declared_edge)
		dql_error_coded(write->type.pos, "validation/query", "T16",
						errmsg("cannot update edge \"%s\"", write->type.text),
						errhint("Delete the edge and insert it again."));
	assignments = dql_match_add_embeddings(table, lower_fields(mutation->cx, table, write));
	add_command(mutation, written,
				dql_update(scan, selected_rows(mutation->cx, table, scan, write), assignments, NIL),
				COUNT_ROWS);
}

/* If the key is an end of edges that go with their node, delete those of the selected nodes. */
static void
delete_edges(Mutation *mutation, const MatchTable *nodes, const DqlForeignKey *key,
			 const MatchWrite *write)
{
	const Written *written = written_table(mutation, key->table, write->pos);
	const MatchTable *table = written->table;
	DqlRel *edges;
	DqlRel *scan;
	DqlRel *selected;

	if (table->role == NULL ||
		!(table->declared_edge || key->on_delete == FKCONSTR_ACTION_CASCADE) ||
		(strcmp(key->name, table->role->from.key->name) != 0 &&
		 strcmp(key->name, table->role->to.key->name) != 0))
		return;

	edges = dql_scan(table->table, NULL, write->pos);
	scan = dql_scan(nodes->table, NULL, write->pos);
	selected = dql_filter(selected_rows(mutation->cx, nodes, scan, write),
						  dql_key_condition(key, edges, scan, write->pos));
	add_command(mutation, written,
				dql_delete(edges, dql_filter(edges, dql_exists(selected, write->pos)),
						   dql_match_sources(table, edges)),
				COUNT_ROWS);
}

static void
lower_delete(Mutation *mutation, const Written *written, const MatchWrite *write)
{
	const MatchTable *table = written->table;
	DqlRel *scan = dql_scan(table->table, NULL, write->pos);
	DqlRel *selected = selected_rows(mutation->cx, table, scan, write);
	ListCell *cell;

	foreach(cell, dql_referencing_keys(table->table))
		delete_edges(mutation, table, lfirst(cell), write);
	add_command(mutation, written, dql_delete(scan, selected, dql_match_sources(table, scan)),
				COUNT_ROWS);
}

static void
check_portable(const MatchQuery *query)
{
	bool deletes = ((const MatchWrite *) linitial(query->writes))->kind == MATCH_DELETE;
	ListCell *cell;

	foreach(cell, query->writes)
	{
		const MatchWrite *write = lfirst(cell);

		if ((write->kind == MATCH_DELETE) != deletes)
			dql_error_coded(
				write->pos, "validation/portable", "D2",
				errmsg(
					"mutation '%s' on the same query mixes inserts/updates and deletes; split into separate mutations: (1) inserts and updates, then (2) deletes.",
					query->name.text != NULL ? query->name.text : "<inline>"));
	}
}

/* Adds the action that writes, and returns the relation that reports on it. */
DqlRel *
dql_match_lower_mutation(MatchContext *cx)
{
	Mutation *mutation = palloc0(sizeof(Mutation));
	DqlExpr *nodes = dql_match_run_value(cx->c, &mutation->node_count, INT8OID);
	DqlExpr *edges = dql_match_run_value(cx->c, &mutation->edge_count, INT8OID);
	ListCell *cell;

	mutation->cx = cx;
	if (dql_portable)
		check_portable(cx->query);
	foreach(cell, cx->query->writes)
	{
		const MatchWrite *write = lfirst(cell);
		const Written *written = named_table(mutation, write->type);

		CHECK_FOR_INTERRUPTS();
		if (write->kind == MATCH_INSERT)
			lower_insert(mutation, written, write);
		else if (write->kind == MATCH_UPDATE)
			lower_update(mutation, written, write);
		else
			lower_delete(mutation, written, write);
	}

	if (cx->runs)
		dql_act_call(cx->c, run_mutation, mutation);
	return dql_project(dql_unit(), list_make2(dql_column("affected_nodes", nodes),
											  dql_column("affected_edges", edges)));
}
