/*
 * command.c
 *	  Binding one insert, update or delete of the match notation.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "nodes/parsenodes.h"

#include "dql/ir/follow.h"
#include "dql/lang/match/bind/command.h"
#include "dql/lang/match/bind/expr.h"

/* One write on its way to commands. */
typedef struct Statement
{
	MatchContext *cx;
	MatchWrittenTables *tables;
	const MatchWrite *syntax;
	const MatchWritten *written;
	List *commands;
} Statement;

static MatchWritten *
written_table(MatchWrittenTables *tables, const DqlTable *table, DqlPos pos)
{
	MemoryContext caller;
	MatchWritten *written;
	ListCell *cell;

	foreach(cell, tables->list)
	{
		written = lfirst(cell);
		if (written->table->table->oid == table->oid)
			return written;
	}
	caller = MemoryContextSwitchTo(tables->context);
	written = palloc0(sizeof(MatchWritten));
	written->table = dql_match_table(dql_table_open(table->oid));
	written->card = dql_match_card(tables->c, written->table, pos);
	tables->list = lappend(tables->list, written);
	MemoryContextSwitchTo(caller);
	return written;
}

/* Finding "Book" as book searches the catalog, which a long mutation would do for every line. */
static MatchWritten *
named_table(MatchWrittenTables *tables, DqlName name)
{
	MatchWritten *written;
	ListCell *cell;

	foreach(cell, tables->list)
	{
		written = lfirst(cell);
		if (written->spelling != NULL && strcmp(written->spelling, name.text) == 0)
			return written;
	}
	written = written_table(tables, dql_match_written_table(name), name.pos);
	written->spelling = name.text;
	return written;
}

static MatchCommand *
add_command(Statement *statement, MatchCommandKind kind, const MatchWritten *written, DqlRel *rel)
{
	MatchCommand *command = palloc(sizeof(MatchCommand));

	*command = (MatchCommand){kind, dql_prepare(statement->cx->c, rel), written};
	statement->commands = lappend(statement->commands, command);
	return command;
}

static void
bind_fields(const Statement *statement, DqlWrite *write)
{
	const MatchTable *table = statement->written->table;
	bool inserts = statement->syntax->kind == MATCH_INSERT;
	ListCell *cell;
	ListCell *part;

	foreach(cell, statement->syntax->fields)
	{
		const MatchField *field = lfirst(cell);

		foreach(part, dql_match_slots(table, field->name, inserts))
		{
			const MatchSlot *slot = lfirst(part);
			MatchValue value;

			if (!inserts && dql_properties_include(table->table->key, slot->property))
				dql_error(field->name.pos, "validation/key",
						  errmsg("cannot update key property \"%s\"", slot->property->name),
						  errhint("Insert a node with the new key, and delete this one."));
			value = dql_match_field_value(statement->cx, field->value);
			dql_write_column(write, slot->property,
							 dql_match_fit(statement->cx, value, table->table, slot),
							 field->name.pos, "T13");
		}
	}
}

static bool
has_embed_source(const MatchTable *table, const DqlWrite *write, const DqlProperty *vector)
{
	ListCell *cell;

	foreach(cell, table->embeds)
	{
		const MatchEmbed *embed = lfirst(cell);

		if (embed->vector->number == vector->number)
			return dql_find_written(write, embed->source) != NULL;
	}
	return false;
}

static void
check_required(const MatchTable *table, const DqlWrite *write, DqlName type)
{
	ListCell *cell;

	foreach(cell, dql_unwritten_required(write))
	{
		const DqlProperty *property = lfirst(cell);
		const char *name = property->name;

		if (has_embed_source(table, write, property))
			continue;
		if (table->role != NULL && dql_properties_include(table->role->from.link, property))
			name = "from";
		else if (table->role != NULL && dql_properties_include(table->role->to.link, property))
			name = "to";
		dql_error_coded(type.pos, "validation/query", "T12",
						errmsg("insert into \"%s\" must give \"%s\"", type.text, name));
	}
}

static void
bind_insert(Statement *statement)
{
	const MatchTable *table = statement->written->table;
	DqlWrite write = {.target = dql_write_target(table->table, NULL, statement->syntax->pos)};
	MatchCommand *command;
	DqlRel *rel;

	bind_fields(statement, &write);
	check_required(table, &write, statement->syntax->type);
	rel = dql_match_replaced_sources(table, &write);
	if (rel != NULL)
		add_command(statement, MATCH_COMMAND_REPLACED, statement->written, rel);

	rel = dql_match_insert(table, &write);
	command = add_command(statement, MATCH_COMMAND_WRITE, statement->written, rel);
	if (rel->conflict != NULL && rel->conflict->assignments == NIL)
	{
		rel = dql_match_replaced_rows(&write, dql_scan(table->table, NULL, statement->syntax->pos));
		command->existing = dql_prepare(
			statement->cx->c, dql_project(rel, list_make1(dql_column("found", dql_bool(true)))));
	}
}

/* Have bare names read the scan's row. */
static void
read_from(Statement *statement, DqlRel *scan)
{
	const MatchTable *table = statement->written->table;
	MatchVariable *row = palloc(sizeof(MatchVariable));

	*row = (MatchVariable){.name = statement->syntax->type,
						   .table = table->table,
						   .scan = scan,
						   .columns = scan->columns,
						   .role = table->role};
	statement->cx->row = row;
}

static DqlRel *
selected_rows(Statement *statement, DqlRel *target)
{
	read_from(statement, target);
	return dql_filter(target, dql_match_condition(statement->cx, statement->syntax->where));
}

static void
bind_update(Statement *statement)
{
	const MatchTable *table = statement->written->table;
	DqlName type = statement->syntax->type;
	DqlWrite write = {.target = dql_write_target(table->table, NULL, statement->syntax->pos)};

	if (table->declared_edge)
		dql_error_coded(type.pos, "validation/query", "T16",
						errmsg("cannot update edge \"%s\"", type.text),
						errhint("Delete the edge and insert it again."));
	read_from(statement, write.target);
	bind_fields(statement, &write);
	dql_match_add_embeddings(table, &write);
	write.rows = selected_rows(statement, write.target);
	add_command(statement, MATCH_COMMAND_WRITE, statement->written, dql_build_update(&write));
}

/* Is the key an end of edges that go with their node? */
static bool
takes_edges_along(const MatchTable *edges, const DqlForeignKey *key)
{
	return edges->role != NULL &&
		   (edges->declared_edge || key->on_delete == FKCONSTR_ACTION_CASCADE) &&
		   (strcmp(key->name, edges->role->from.key->name) == 0 ||
			strcmp(key->name, edges->role->to.key->name) == 0);
}

/* The delete of those edges whose key refers to a node that is gone, which has these columns. */
static DqlCte *
delete_edges(const MatchWritten *written, const DqlForeignKey *key, DqlCte *gone,
			 const List *columns, DqlPos pos)
{
	DqlWrite write = {.target = dql_write_target(key->table, NULL, pos)};
	DqlRel *nodes = dql_cte_scan(gone, NULL, pos);
	List *referenced = NIL;
	DqlExpr *refers;
	ListCell *cell;

	foreach(cell, key->referenced)
	{
		int position = dql_property_position(columns, ((DqlProperty *) lfirst(cell))->name);

		referenced = lappend(referenced,
							 dql_ref(list_nth(nodes->columns, list_length(nodes->columns) -
																  list_length(columns) + position),
									 pos));
	}
	refers = dql_keys_equal(dql_property_refs(write.target, key->properties, pos), referenced, pos);
	write.rows = dql_filter(write.target, dql_exists(dql_filter(nodes, refers), pos));
	write.returning = lappend(dql_match_sources(written->table, write.target),
							  dql_column("deleted", dql_bool(true)));
	return dql_cte("edges", dql_build_delete(&write));
}

/* What MatchCommand.parts describes, for one of the deletes.  Each returns its sources first. */
static DqlRel *
report_part(const List *parts, int position, DqlCte *deleted, DqlPos pos)
{
	DqlRel *rows = dql_cte_scan(deleted, NULL, pos);
	List *columns = list_make1(dql_column("part", dql_int(position)));
	ListCell *cell;

	foreach(cell, parts)
	{
		const MatchWritten *part = lfirst(cell);

		for (int i = 0; part->card != NULL && i < list_length(part->table->role->from.link); i++)
		{
			Oid type =
				dql_base_type(((DqlProperty *) list_nth(part->table->role->from.link, i))->type);

			columns =
				lappend(columns, dql_column("source", foreach_current_index(cell) == position
														  ? dql_ref(list_nth(rows->columns, i), pos)
														  : dql_null(type)));
		}
	}
	return dql_project(rows, columns);
}

/*
 * The edges go in the statement that deletes their nodes, and by what it returns.  Were
 * they deleted before it, a node that a policy, a trigger or another transaction saved,
 * or that "follower_count > 9" no longer found, would have lost its edges.
 */
static void
delete_with_edges(Statement *statement, DqlWrite *write, const List *keys, List *parts)
{
	DqlPos pos = statement->syntax->pos;
	List *referenced = NIL;
	DqlCte *gone;
	DqlRel *report;
	ListCell *cell;

	foreach(cell, keys)
		referenced = list_concat(referenced, ((DqlForeignKey *) lfirst(cell))->referenced);
	write->returning =
		dql_add_columns(write->returning, "key", dql_property_refs(write->target, referenced, pos));
	gone = dql_cte("nodes", dql_build_delete(write));

	report = report_part(parts, 0, gone, pos);
	for (int i = 1; i < list_length(parts); i++)
	{
		DqlCte *edges =
			delete_edges(list_nth(parts, i), list_nth(keys, i - 1), gone, referenced, pos);

		report = dql_setop(DQL_UNION_ALL, report, report_part(parts, i, edges, pos), pos);
	}
	add_command(statement, MATCH_COMMAND_PARTS, statement->written, report)->parts = parts;
}

static void
bind_delete(Statement *statement)
{
	const MatchTable *table = statement->written->table;
	DqlPos pos = statement->syntax->pos;
	DqlWrite write = {.target = dql_write_target(table->table, NULL, pos)};
	List *parts = list_make1(unconstify(MatchWritten *, statement->written));
	List *keys = NIL;
	ListCell *cell;

	write.rows = selected_rows(statement, write.target);
	write.returning = dql_match_sources(table, write.target);
	foreach(cell, dql_referencing_keys(table->table))
	{
		DqlForeignKey *key = lfirst(cell);
		MatchWritten *edges = written_table(statement->tables, key->table, pos);

		if (takes_edges_along(edges->table, key))
		{
			keys = lappend(keys, key);
			parts = lappend(parts, edges);
		}
	}
	if (keys == NIL)
		add_command(statement, MATCH_COMMAND_WRITE, statement->written, dql_build_delete(&write));
	else
		delete_with_edges(statement, &write, keys, parts);
}

List *
dql_match_commands(MatchContext *cx, MatchWrittenTables *tables, const MatchWrite *write)
{
	Statement statement = {cx, tables, write, named_table(tables, write->type)};

	CHECK_FOR_INTERRUPTS();
	cx->row = NULL;
	if (write->kind == MATCH_INSERT)
		bind_insert(&statement);
	else if (write->kind == MATCH_UPDATE)
		bind_update(&statement);
	else
		bind_delete(&statement);
	return statement.commands;
}
