/*
 * command.c
 *	  Binding one insert, update or delete of the match notation.
 */
#include "postgres.h"

#include "access/transam.h"
#include "miscadmin.h"
#include "nodes/parsenodes.h"

#include "dql/ir/follow.h"
#include "dql/lang/match/bind/command.h"
#include "dql/lang/match/bind/expr.h"
#include "dql/lang/match/bind/param.h"

/* One write on its way to commands. */
typedef struct Statement
{
	MatchContext *cx;
	MatchWrittenTables *tables;
	const MatchWrite *syntax;
	const MatchWritten *written;
	MatchCommand *pick; /* if set, it has chosen the rows, and the condition is not tested again */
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

/* The key of a target's rows, or else the system columns that it ends in. */
static List *
row_identity(const DqlRel *target)
{
	List *system = list_copy_tail(target->columns, list_length(target->table->properties));

	return system != NIL ? dql_refs(system)
						 : dql_property_refs(target, target->table->key, target->pos);
}

/* The rows of a target that the write's condition selects. */
static DqlRel *
selected_rows(Statement *statement, DqlRel *target)
{
	DqlPos pos = statement->syntax->pos;
	List *identity;
	List *columns = NIL;
	DqlRel *picked;
	ListCell *cell;

	read_from(statement, target);
	if (statement->pick == NULL)
		return dql_filter(target, dql_match_condition(statement->cx, statement->syntax->where));

	identity = row_identity(target);
	foreach(cell, identity)
	{
		const DqlExpr *part = lfirst(cell);

		columns = lappend(columns, dql_typed_column(psprintf("f%d", list_length(columns) + 1),
													part->type, part->typmod));
	}
	picked = dql_input_rows(statement->cx->c, dql_run_get, statement->pick, columns, "picked", pos);
	return dql_join(DQL_JOIN_SEMI, target, picked,
					dql_keys_equal(identity, dql_refs(picked->columns), pos), pos);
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

static void
add_delete(Statement *statement, const MatchWritten *written, DqlRel *target, DqlRel *rows)
{
	DqlWrite write = {
		.target = target, .rows = rows, .returning = dql_match_sources(written->table, target)};

	add_command(statement, MATCH_COMMAND_WRITE, written, dql_build_delete(&write));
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

/* Might the condition come out otherwise once the edges are gone, as "follower_count > 9" would? */
static bool
is_unsteady(const DqlExpr *expr)
{
	ListCell *cell;

	check_stack_depth();
	if ((expr->holds & (DQL_HAS_SUBQUERY | DQL_HAS_VOLATILE)) ||
		(expr->kind == DQL_EXPR_CALL && (expr->own & DQL_HAS_MUTABLE) &&
		 expr->call->function >= FirstNormalObjectId))
		return true;
	foreach(cell, dql_expr_children(expr))
	{
		if (is_unsteady(lfirst(cell)))
			return true;
	}
	return false;
}

static void
pick_rows_if_unsteady(Statement *statement)
{
	DqlPos pos = statement->syntax->pos;
	DqlRel *target = dql_write_target(statement->written->table->table, NULL, pos);
	DqlRel *rows = selected_rows(statement, target);
	DqlColumn *identity;

	if (rows->expr == NULL || !is_unsteady(rows->expr))
		return;
	identity = dql_column("identity", dql_row(row_identity(target), RECORDOID, pos));
	rows = dql_project(dql_lock(rows, target, DQL_LOCK_ROW), list_make1(identity));
	rows = dql_project(dql_unit(), list_make1(dql_column("picked", dql_array_query(rows, pos))));
	statement->pick = add_command(statement, MATCH_COMMAND_PICK, statement->written, rows);
}

static void
bind_delete(Statement *statement)
{
	const DqlTable *table = statement->written->table->table;
	DqlPos pos = statement->syntax->pos;
	DqlRel *target;
	ListCell *cell;

	foreach(cell, dql_referencing_keys(table))
	{
		const DqlForeignKey *key = lfirst(cell);
		const MatchWritten *written = written_table(statement->tables, key->table, pos);
		DqlRel *edges;
		DqlRel *nodes;

		if (!takes_edges_along(written->table, key))
			continue;
		if (statement->commands == NIL)
			pick_rows_if_unsteady(statement);
		edges = dql_write_target(key->table, NULL, pos);
		target = dql_write_target(table, NULL, pos);
		nodes = dql_filter(selected_rows(statement, target),
						   dql_key_condition(key, edges, target, pos));
		add_delete(statement, written, edges, dql_filter(edges, dql_exists(nodes, pos)));
	}
	target = dql_write_target(table, NULL, pos);
	add_delete(statement, statement->written, target, selected_rows(statement, target));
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
