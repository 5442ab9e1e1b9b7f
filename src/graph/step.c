/*
 * step.c
 *	  Reading the arguments of dql.expand, and starting a search with them.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/datum.h"
#include "utils/lsyscache.h"
#include "utils/memutils.h"
#include "utils/varlena.h"

#include "dql/compat.h"
#include "dql/graph/rows.h"
#include "dql/graph/step.h"

enum
{
	ARG_OPTIONS,
	ARG_SCAN,
	ARG_PROBE_AHEAD,
	ARG_PROBE_BEHIND,
	ARG_GOALS,
	ARG_MIN_HOPS,
	ARG_MAX_HOPS,
	ARG_K,
	ARG_START /* its key; then the goal's, if there is one; then the captured values */
};

#define TEXT_ARGS ARG_MIN_HOPS

/* An argument as it was in the last call. */
typedef struct Remembered
{
	int16 length; /* as in pg_type */
	bool by_value;
	NullableDatum datum;
} Remembered;

/* What follows from the text arguments, and what has been read for them. */
typedef struct DqlStepState
{
	MemoryContext context; /* that it lives in */
	int count;			   /* of args */
	Remembered *args;
	DqlPathChoice choice;
	DqlPathMode mode;
	bool flags[DQL_STEP_FLAG_COUNT];
	int first_captured;	  /* among args */
	ParamListInfo params; /* of all the feeds */
	DqlPathRows *rows;
	DqlEdgeSource source;
	DqlFeed *goal_feed; /* or NULL */

	DqlSearch *search; /* NULL until a graph is read */
	DqlGoals *goals;
	bool goals_read; /* from goal_feed, with the captured values as they are */
	bool searching;	 /* may the search have more answers? */
} Step;

static void
report_invalid(const char *problem)
{
	ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
			errmsg("invalid arguments for a graph step"), errdetail_internal("%s", problem));
}

static int
find_word(const char *const *words, const char *word)
{
	for (int i = 0; words[i] != NULL; i++)
		if (strcmp(words[i], word) == 0)
			return i;
	return -1;
}

static void
read_options(Step *step, char *options)
{
	List *words;
	ListCell *cell;

	if (!SplitIdentifierString(options, ',', &words))
		report_invalid("The options must be a list of words.");
	foreach(cell, words)
	{
		int choice = find_word(dql_path_choice_words, lfirst(cell));
		int mode = find_word(dql_path_mode_words, lfirst(cell));
		int flag = find_word(dql_step_flag_words, lfirst(cell));

		if (choice >= 0)
			step->choice = choice;
		else if (mode >= 0)
			step->mode = mode;
		else if (flag >= 0)
			step->flags[flag] = true;
		else
			report_invalid(psprintf("\"%s\" is not an option.", (char *) lfirst(cell)));
	}
}

/* $1 to $width are arrays of keys, null except in a probe; the captured values follow. */
static void
read_argument_types(Step *step, const Oid *types)
{
	int width = step->rows->width;

	step->first_captured = ARG_START + (step->flags[DQL_STEP_GOAL] ? 2 : 1) * width;
	if (step->count < step->first_captured)
		report_invalid("The start or the goal is not a whole key.");
	step->args = palloc0(step->count * sizeof(Remembered));
	step->params = makeParamList(width + step->count - step->first_captured);
	for (int i = 0; i < width; i++)
		step->params->params[i] =
			(ParamExternData){.isnull = true, .ptype = get_array_type(step->rows->edge_types[i])};

	for (int i = 0; i < step->count; i++)
	{
		Oid type = i < TEXT_ARGS ? TEXTOID : types[i];

		if (!OidIsValid(type) || type == UNKNOWNOID)
			report_invalid(psprintf("Argument %d has no type.", i + 1));
		get_typlenbyval(type, &step->args[i].length, &step->args[i].by_value);
		step->args[i].datum.isnull = true;
		if (i >= step->first_captured)
			step->params->params[width + i - step->first_captured] =
				(ParamExternData){.isnull = true, .ptype = type};
		else if (i >= ARG_START && type != step->rows->edge_types[i - ARG_START])
			report_invalid(psprintf("Argument %d is not of the key's type.", i + 1));
	}
}

static DqlFeed *
create_feed(const Step *step, const NullableDatum *args, int arg, int ncolumns)
{
	if (args[arg].isnull)
		return NULL;
	return dql_feed_create(TextDatumGetCString(args[arg].value), step->params, ncolumns,
						   step->rows->edge_types);
}

static void
create_feeds(Step *step, const NullableDatum *args)
{
	DqlEdgeSource *source = &step->source;
	int ncolumns;

	source->width = step->rows->width;
	source->extras = step->rows->labelled + step->rows->costed;
	source->numbered = step->rows->paths || step->mode != DQL_PATH_WALK;
	source->undirected = step->flags[DQL_STEP_UNDIRECTED];
	ncolumns = 2 * source->width + source->extras;
	source->scan = create_feed(step, args, ARG_SCAN, ncolumns);
	source->probes[DQL_AHEAD] = create_feed(step, args, ARG_PROBE_AHEAD, ncolumns);
	source->probes[DQL_BEHIND] = create_feed(step, args, ARG_PROBE_BEHIND, ncolumns);
	step->goal_feed = create_feed(step, args, ARG_GOALS, source->width);

	if (args[ARG_PROBE_AHEAD].isnull != args[ARG_PROBE_BEHIND].isnull)
		report_invalid("Either both probes or neither must be given.");
	for (int i = 0; i < source->width && !args[ARG_PROBE_AHEAD].isnull; i++)
		if (!OidIsValid(step->params->params[i].ptype))
			report_invalid("A key whose type has no array type cannot be probed for.");
}

static bool
is_remembered(const Step *step, const NullableDatum *args, int arg)
{
	const Remembered *old = &step->args[arg];

	if (old->datum.isnull || args[arg].isnull)
		return old->datum.isnull == args[arg].isnull;
	return datum_image_eq(old->datum.value, args[arg].value, old->by_value, old->length);
}

static void
remember(Step *step, const NullableDatum *args, int arg)
{
	Remembered *old = &step->args[arg];
	MemoryContext caller = MemoryContextSwitchTo(step->context);

	if (!old->datum.isnull && !old->by_value)
		pfree(DatumGetPointer(old->datum.value));
	old->datum = args[arg];
	if (!old->datum.isnull)
		old->datum.value = datumCopy(old->datum.value, old->by_value, old->length);
	MemoryContextSwitchTo(caller);
}

static Step *
create_step(DqlStepCall *call, const NullableDatum *args)
{
	MemoryContext context =
		AllocSetContextCreate(call->context, "dql graph step", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(context);
	Step *step = palloc(sizeof(Step));

	*step = (Step){.context = context, .count = call->count, .source.reads = &call->reads};
	if (args[ARG_OPTIONS].isnull || args[ARG_SCAN].isnull)
		report_invalid("The options and the query for all edges cannot be null.");
	read_options(step, TextDatumGetCString(args[ARG_OPTIONS].value));
	step->rows = dql_path_rows_create(call->columns, call->unread, step->choice,
									  step->flags[DQL_STEP_BACKWARD]);
	read_argument_types(step, call->types);
	create_feeds(step, args);
	for (int i = 0; i < TEXT_ARGS; i++)
		remember(step, args, i);
	MemoryContextSwitchTo(caller);
	return step;
}

static Step *
get_step(DqlStepCall *call, const NullableDatum *args)
{
	for (int i = 0; call->state != NULL && i < TEXT_ARGS; i++)
		if (!is_remembered(call->state, args, i))
		{
			MemoryContextDelete(call->state->context);
			call->state = NULL;
		}
	if (call->state == NULL)
		call->state = create_step(call, args);
	return call->state;
}

/* Bind the captured values, and forget whatever was read with other ones. */
static void
bind_captured(Step *step, const NullableDatum *args)
{
	for (int arg = step->first_captured; arg < step->count; arg++)
	{
		int param = step->source.width + arg - step->first_captured;

		if (is_remembered(step, args, arg))
			continue;
		remember(step, args, arg);
		step->params->params[param].value = step->args[arg].datum.value;
		step->params->params[param].isnull = step->args[arg].datum.isnull;

		if (step->goal_feed != NULL && bms_is_member(param, step->goal_feed->reads))
			step->goals_read = false;
		if (step->search != NULL && bms_is_member(param, step->source.scan->reads))
		{
			dql_arena_destroy(step->search->graph->arena);
			step->search = NULL;
		}
	}
}

static DqlSearch *
get_search(Step *step)
{
	if (step->search == NULL)
	{
		DqlArena *arena = dql_arena_create(step->context);

		step->search = dql_search_create(dql_graph_create(arena, &step->source));
		step->search->choice = step->choice;
		step->search->mode = step->mode;
		step->search->traced = step->rows->traced;
		step->goals = MemoryContextAllocZero(arena->context, sizeof(DqlGoals));
		step->goals_read = false;
	}
	return step->search;
}

static DqlNode
number_argument(const Step *step, const NullableDatum *args, int first)
{
	Datum key[FUNC_MAX_ARGS];
	DqlNode node;

	for (int i = 0; i < step->source.width; i++)
		key[i] = args[first + i].value;
	dql_keys_number(step->search->graph->keys, key, 1, &node);
	return node;
}

static void
receive_goals(const DqlBatch *batch, void *arg)
{
	const Step *step = arg;
	DqlGraph *graph = step->search->graph;
	DqlNode nodes[DQL_BATCH_ROWS];

	dql_keys_number(graph->keys, batch->keys, batch->count, nodes);
	for (int i = 0; i < batch->count; i++)
		dql_goals_add(graph->arena, step->goals, nodes[i]);
}

/* Several paths to each node could be too many to list for nodes that are not wanted. */
static bool
should_read_goals(const Step *step)
{
	const DqlSearch *search = step->search;

	return (dql_lists_paths(step->choice) && step->choice != DQL_PATHS_ANY &&
			step->choice != DQL_PATHS_SHORTEST && step->choice != DQL_PATHS_CHEAPEST) ||
		   dql_worth_reading(search->graph, step->goal_feed, search->max_hops);
}

static const DqlGoals *
get_goals(Step *step, const NullableDatum *args)
{
	if (step->flags[DQL_STEP_GOAL])
	{
		dql_goals_clear(step->goals);
		dql_goals_add(step->search->graph->arena, step->goals,
					  number_argument(step, args, ARG_START + step->source.width));
		return step->goals;
	}
	if (!step->goals_read && step->goal_feed != NULL && should_read_goals(step))
	{
		dql_goals_clear(step->goals);
		dql_feed_run(step->goal_feed, step->source.width, receive_goals, step);
		step->goals_read = true;
	}
	return step->goals_read ? step->goals : NULL;
}

static bool
is_used(const Step *step, int arg)
{
	if (arg == ARG_MAX_HOPS)
		return !step->flags[DQL_STEP_UNBOUNDED];
	return arg != ARG_K || step->choice == DQL_PATHS_K_SHORTEST;
}

static int64
get_count(const Step *step, const NullableDatum *args, int arg, int64 otherwise)
{
	if (!is_used(step, arg))
		return otherwise;
	if (DatumGetInt64(args[arg].value) < 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				arg == ARG_K ? errmsg("the number of paths cannot be negative")
							 : errmsg("the number of hops cannot be negative"));
	return DatumGetInt64(args[arg].value);
}

bool
dql_step_repeats(const DqlStepCall *call, const NullableDatum *args)
{
	for (int arg = call->count - 1; call->state != NULL && arg >= 0; arg--)
		if (!is_remembered(call->state, args, arg))
			return false;
	return call->state != NULL;
}

void
dql_step_start(DqlStepCall *call, const NullableDatum *args)
{
	Step *step = get_step(call, args);
	DqlSearch *search;

	step->searching = true;
	for (int arg = ARG_MIN_HOPS; arg < step->first_captured; arg++)
	{
		remember(step, args, arg);
		if (args[arg].isnull && is_used(step, arg))
			step->searching = false;
	}
	bind_captured(step, args);
	if (!step->searching)
		return;

	search = get_search(step);
	search->graph->searches++;
	search->min_hops = get_count(step, args, ARG_MIN_HOPS, 0);
	search->max_hops = get_count(step, args, ARG_MAX_HOPS, DQL_UNBOUNDED);
	search->k = get_count(step, args, ARG_K, 1);
	search->start = number_argument(step, args, ARG_START);
	search->goals = get_goals(step, args);
	dql_search_start(search);
}

bool
dql_step_next(DqlStepCall *call, Datum *values, bool *nulls)
{
	Step *step = call->state;

	CHECK_FOR_INTERRUPTS();
	step->searching = step->searching && step->search->next(step->search);
	if (step->searching)
		dql_path_row(step->rows, step->search, values, nulls);
	return step->searching;
}
