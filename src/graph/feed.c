/*
 * feed.c
 *	  The queries that feed a graph step its edges and goals.
 */
#include "postgres.h"

#include "nodes/nodeFuncs.h"
#include "utils/builtins.h"
#include "utils/datum.h"
#include "utils/memutils.h"
#include "utils/plancache.h"

#include "dql/graph/feed.h"

typedef struct FeedDest
{
	DestReceiver dest;
	const DqlFeed *feed;
	int nkeys;
	DqlFeedReceiver receive;
	void *arg;
	MemoryContext scratch;
	DqlBatch batch;
} FeedDest;

DqlFeed *
dql_feed_create(const char *sql, ParamListInfo params, int ncolumns, const Oid *types)
{
	DqlFeed *feed = palloc(sizeof(DqlFeed));

	*feed = (DqlFeed){.sql = sql,
					  .params = params,
					  .ncolumns = ncolumns,
					  .types = types,
					  .context = CurrentMemoryContext};
	return feed;
}

static void
check_columns(const DqlFeed *feed, TupleDesc row)
{
	if (row->natts != feed->ncolumns)
		ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
				errmsg("the number of columns in a graph step's query is %d instead of %d",
					   row->natts, feed->ncolumns));
	for (int i = 0; i < row->natts; i++)
		if (TupleDescAttr(row, i)->atttypid != feed->types[i])
			ereport(ERROR, errcode(ERRCODE_DATATYPE_MISMATCH),
					errmsg("column %d of a graph step's query has type %s instead of %s", i + 1,
						   format_type_be(TupleDescAttr(row, i)->atttypid),
						   format_type_be(feed->types[i])));
}

static bool
find_params(Node *node, void *arg)
{
	Bitmapset **found = arg;

	if (node == NULL)
		return false;
	if (IsA(node, Param) && ((Param *) node)->paramkind == PARAM_EXTERN)
		*found = bms_add_member(*found, ((Param *) node)->paramid - 1);
	if (IsA(node, Query))
		return query_tree_walker((Query *) node, find_params, arg, 0);
	return expression_tree_walker(node, find_params, arg);
}

static void
release_plan(void *arg)
{
	SPI_freeplan(arg);
}

static CachedPlanSource *
only_select(SPIPlanPtr plan)
{
	List *sources = SPI_plan_get_plan_sources(plan);
	CachedPlanSource *source = list_length(sources) == 1 ? linitial(sources) : NULL;

	if (source == NULL || source->commandTag != CMDTAG_SELECT || source->resultDesc == NULL)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("a query of a graph step must be a single SELECT"));
	return source;
}

static void
read_estimates(DqlFeed *feed)
{
	CachedPlan *cached = SPI_plan_get_cached_plan(feed->plan);
	const Plan *top = linitial_node(PlannedStmt, cached->stmt_list)->planTree;

	feed->cost = top->total_cost;
	feed->rows = top->plan_rows;
	feed->width = top->plan_width;
	ReleaseCachedPlan(cached, CurrentResourceOwner);
}

DqlFeed *
dql_feed_prepare(DqlFeed *feed)
{
	/* A custom plan for a long array of keys takes longer to make than to run. */
	SPIPrepareOptions options = {.parserSetup = feed->params->parserSetup,
								 .parserSetupArg = feed->params->parserSetupArg,
								 .cursorOptions = CURSOR_OPT_GENERIC_PLAN | CURSOR_OPT_PARALLEL_OK};
	SPIPlanPtr plan;
	CachedPlanSource *source;

	if (feed->plan != NULL)
		return feed;

	SPI_connect();
	plan = SPI_prepare_extended(feed->sql, &options);
	source = only_select(plan);
	check_columns(feed, source->resultDesc);

	MemoryContextSwitchTo(feed->context);
	feed->row = CreateTupleDescCopy(source->resultDesc);
	find_params((Node *) source->query_list, &feed->reads);
	SPI_keepplan(plan);
	feed->plan = plan;
	feed->release = (MemoryContextCallback){.func = release_plan, .arg = plan};
	MemoryContextRegisterResetCallback(feed->context, &feed->release);

	read_estimates(feed);
	SPI_finish();
	return feed;
}

/* DDL between two fetches from a cursor may have changed the columns. */
static void
start_rows(DestReceiver *dest, int operation, TupleDesc row)
{
	check_columns(((FeedDest *) dest)->feed, row);
}

static void
pass_batch(FeedDest *self)
{
	MemoryContext caller = MemoryContextSwitchTo(self->scratch);

	self->receive(&self->batch, self->arg);
	self->batch.count = 0;
	MemoryContextSwitchTo(caller);
	MemoryContextReset(self->scratch);
}

static inline Datum
keep_value(const FeedDest *self, const TupleTableSlot *slot, int column)
{
	Form_pg_attribute type = TupleDescAttr(slot->tts_tupleDescriptor, column);
	Datum value = slot->tts_values[column];

	if (!type->attbyval)
	{
		MemoryContext executor = MemoryContextSwitchTo(self->scratch);

		value = datumCopy(value, false, type->attlen);
		MemoryContextSwitchTo(executor);
	}
	return value;
}

static bool
receive_row(TupleTableSlot *slot, DestReceiver *dest)
{
	FeedDest *self = (FeedDest *) dest;
	DqlBatch *batch = &self->batch;
	int nkeys = self->nkeys;

	slot_getallattrs(slot);
	for (int i = 0; i < nkeys; i++)
	{
		if (slot->tts_isnull[i])
			return true;
		batch->keys[batch->count * nkeys + i] = keep_value(self, slot, i);
	}
	if (self->feed->ncolumns > nkeys)
	{
		NullableDatum *label = &batch->labels[batch->count];

		label->isnull = slot->tts_isnull[nkeys];
		label->value = label->isnull ? (Datum) 0 : keep_value(self, slot, nkeys);
	}
	if (++batch->count == DQL_BATCH_ROWS)
		pass_batch(self);
	return true;
}

static void
end_rows(DestReceiver *dest)
{
}

void
dql_feed_run(DqlFeed *feed, int nkeys, DqlFeedReceiver receive, void *arg)
{
	FeedDest dest = {.dest = {receive_row, start_rows, end_rows, end_rows, DestNone},
					 .feed = dql_feed_prepare(feed),
					 .nkeys = nkeys,
					 .receive = receive,
					 .arg = arg};
	SPIExecuteOptions options = {.params = feed->params, .read_only = true, .dest = &dest.dest};

	SPI_connect();
	dest.scratch = AllocSetContextCreate(CurrentMemoryContext, "dql feed", ALLOCSET_DEFAULT_SIZES);
	dest.batch.keys = palloc(sizeof(Datum) * DQL_BATCH_ROWS * nkeys);
	if (SPI_execute_plan_extended(feed->plan, &options) < 0)
		elog(ERROR, "could not run a query of a graph step");
	pass_batch(&dest);
	SPI_finish();
}
