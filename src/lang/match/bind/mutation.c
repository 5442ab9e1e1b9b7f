/*
 * mutation.c
 *	  Running the statements of a mutation.
 *
 * A mutation is one action, which runs its statements in order, adds up their
 * counts and checks @card; its result then reads the two sums.
 */
#include "postgres.h"

#include "utils/memutils.h"

#include "dql/lang/match/bind/command.h"
#include "dql/lang/match/bind/expr.h"
#include "dql/lang/match/bind/param.h"
#include "dql/lang/match/bind/query.h"

/* A statement's plans take some 30 kB.  Those after these are bound only while they run. */
#define MAX_KEPT_WRITES 300

typedef struct Mutation
{
	const MatchContext *cx;
	List *tables;	 /* MatchWritten, of the kept writes */
	List *commands;	 /* likewise */
	int kept;		 /* how many writes those are */
	char node_count; /* only their addresses matter, as keys for dql_run_set */
	char edge_count;
} Mutation;

/* One run of a mutation. */
typedef struct Progress
{
	DqlRun *run;
	MatchChanges changes;
	const MatchCommand *command; /* the one that is running */
	int64 nodes;
	int64 edges;
} Progress;

static void
count_rows(Progress *progress, const MatchWritten *written, uint64 rows)
{
	*(written->table->role != NULL ? &progress->edges : &progress->nodes) += (int64) rows;
}

static void
count_part(TupleTableSlot *slot, void *arg)
{
	Progress *progress = arg;
	int position = DatumGetInt32(slot->tts_values[0]);
	const MatchWritten *own = list_nth(progress->command->parts, position);
	int column = 1;

	count_rows(progress, own, 1);
	if (own->card == NULL)
		return;
	for (int i = 0; i < position; i++)
	{
		const MatchWritten *part = list_nth(progress->command->parts, i);

		column += part->card != NULL ? list_length(part->table->role->from.link) : 0;
	}
	dql_match_note_source(&progress->changes, own->card, slot->tts_values + column,
						  slot->tts_isnull + column);
}

static void
run_command(Progress *progress, const MatchCommand *command)
{
	DqlRun *run = progress->run;
	uint64 rows;

	progress->command = command;
	if (command->kind == MATCH_COMMAND_PARTS)
	{
		dql_execute_rows(run, command->query, count_part, progress);
		return;
	}
	rows = dql_match_execute(run, command->query, command->written->card, &progress->changes);
	if (rows == 0 && command->existing != NULL)
		rows = dql_execute(run, command->existing);
	if (command->kind == MATCH_COMMAND_WRITE)
		count_rows(progress, command->written, rows);
}

static void
run_commands(Progress *progress, const List *commands)
{
	ListCell *cell;

	foreach(cell, commands)
		run_command(progress, lfirst(cell));
}

/* Bind each write that is not kept, run it unless progress is NULL, and forget it. */
static void
pass_over_rest(const Mutation *mutation, DqlRun *run, Progress *progress)
{
	const MatchQuery *query = mutation->cx->query;
	MatchWrittenTables tables = {dql_scratch_compiler(run), CurrentMemoryContext,
								 list_copy(mutation->tables)};
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "dql write", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(scratch);
	ListCell *cell;

	for_each_from(cell, query->writes, mutation->kept)
	{
		MatchContext *cx = dql_match_context(dql_scratch_compiler(run), query);
		List *commands;

		cx->params = mutation->cx->params;
		cx->runs = progress != NULL;
		commands = dql_match_commands(cx, &tables, lfirst(cell));
		if (progress != NULL)
		{
			dql_run_actions(cx->c);
			run_commands(progress, commands);
		}
		MemoryContextReset(scratch);
	}
	MemoryContextSwitchTo(caller);
	MemoryContextDelete(scratch);
}

static void
run_mutation(DqlRun *run, const void *arg)
{
	const Mutation *mutation = arg;
	Progress progress = {run, {CurrentMemoryContext, CurrentResourceOwner}};

	run_commands(&progress, mutation->commands);
	if (mutation->kept < list_length(mutation->cx->query->writes))
		pass_over_rest(mutation, run, &progress);
	dql_match_check_cards(run, &progress.changes);
	dql_run_set(run, &mutation->node_count,
				dql_sql_value(Int64GetDatum(progress.nodes), false, INT8OID));
	dql_run_set(run, &mutation->edge_count,
				dql_sql_value(Int64GetDatum(progress.edges), false, INT8OID));
}

DqlRel *
dql_match_lower_mutation(MatchContext *cx)
{
	const List *writes = cx->query->writes;
	DqlCompiler *c = cx->c;
	bool only_checked = !cx->runs || c->validating || c->purpose == DQL_FOR_LINT;
	MatchWrittenTables tables = {c, CurrentMemoryContext};
	Mutation *mutation = palloc0(sizeof(Mutation));
	DqlExpr *nodes = dql_match_run_value(c, &mutation->node_count, INT8OID);
	DqlExpr *edges = dql_match_run_value(c, &mutation->edge_count, INT8OID);

	mutation->cx = cx;

	/* dql.sql and dql.explain show only what is kept. */
	mutation->kept = dql_run_is_dry(c->run) && !only_checked
						 ? list_length(writes)
						 : Min(list_length(writes), MAX_KEPT_WRITES);
	for (int i = 0; i < mutation->kept; i++)
		mutation->commands =
			list_concat(mutation->commands, dql_match_commands(cx, &tables, list_nth(writes, i)));
	mutation->tables = tables.list;

	if (mutation->kept < list_length(writes) && only_checked)
		pass_over_rest(mutation, c->run, NULL);
	if (cx->runs)
		dql_act_call(c, run_mutation, mutation);
	return dql_project(dql_unit(), list_make2(dql_column("affected_nodes", nodes),
											  dql_column("affected_edges", edges)));
}
