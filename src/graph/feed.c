/*
 * feed.c
 *	  Queries, given as text, that feed a graph step or a text search its rows.
 */
#include "postgres.h"

#include "lib/ilist.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "utils/builtins.h"
#include "utils/memutils.h"
#include "utils/plancache.h"

#include "dql/graph/feed.h"
#include "dql/runtime/environment.h"

/* The most plans that a connection keeps while no feed uses them. */
#define KEPT_PLANS 96

typedef struct DqlFeedPlan
{
	dlist_node node;	   /* in kept_plans */
	MemoryContext context; /* that it lives in */
	const char *sql;
	int nparams;
	Oid *types; /* of the parameters */
	DqlEnvironment
		environment; /* PostgreSQL would not read its literals again when a setting changes */
	SPIPlanPtr spi;
	int users; /* feeds */
} DqlFeedPlan;

/* Gathers a feed's rows into batches. */
typedef struct FeedDest
{
	DestReceiver dest;
	const DqlFeed *feed;
	int nkeys;
	DqlFeedReceiver receive;
	void *arg;
	MemoryContext scratch; /* reset after each batch */
	DqlBatch batch;
} FeedDest;

/* The latest used comes first. */
static dlist_head kept_plans = DLIST_STATIC_INIT(kept_plans);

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
	((DqlFeedPlan *) arg)->users--;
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

static bool
plan_serves(const DqlFeedPlan *plan, const DqlFeed *feed)
{
	if (plan->nparams != feed->params->numParams || strcmp(plan->sql, feed->sql) != 0)
		return false;
	for (int i = 0; i < plan->nparams; i++)
		if (plan->types[i] != feed->params->params[i].ptype)
			return false;
	return dql_environment_is_current(&plan->environment);
}

static DqlFeedPlan *
find_plan(const DqlFeed *feed)
{
	dlist_mutable_iter iter;
	int idle = 0;

	dlist_foreach_modify(iter, &kept_plans)
	{
		DqlFeedPlan *plan = dlist_container(DqlFeedPlan, node, iter.cur);

		if (plan_serves(plan, feed))
		{
			dlist_move_head(&kept_plans, &plan->node);
			return plan;
		}
		if (plan->users == 0 && ++idle >= KEPT_PLANS)
		{
			dlist_delete(&plan->node);
			SPI_freeplan(plan->spi);
			MemoryContextDelete(plan->context);
		}
	}
	return NULL;
}

static DqlFeedPlan *
make_plan(const DqlFeed *feed)
{
	MemoryContext context;
	DqlFeedPlan *plan;

	SPI_connect();
	context = AllocSetContextCreate(CurrentMemoryContext, "dql feed plan", ALLOCSET_SMALL_SIZES);
	MemoryContextSwitchTo(context);
	plan = palloc(sizeof(DqlFeedPlan));
	*plan = (DqlFeedPlan){.context = context,
						  .sql = pstrdup(feed->sql),
						  .nparams = feed->params->numParams,
						  .types = palloc(feed->params->numParams * sizeof(Oid)),
						  .environment = dql_environment()};
	for (int i = 0; i < plan->nparams; i++)
		plan->types[i] = feed->params->params[i].ptype;

	/* A custom plan for a long array of keys takes longer to make than to run. */
	plan->spi = SPI_prepare_cursor(plan->sql, plan->nparams, plan->types,
								   CURSOR_OPT_GENERIC_PLAN | CURSOR_OPT_PARALLEL_OK);
	only_select(plan->spi);
	SPI_keepplan(plan->spi);
	MemoryContextSetParent(context, CacheMemoryContext);
	dlist_push_head(&kept_plans, &plan->node);
	SPI_finish();
	return plan;
}

static bool
is_indexed(const Plan *plan)
{
	ListCell *cell;

	check_stack_depth();
	switch (nodeTag(plan))
	{
		case T_IndexScan:
			return ((const IndexScan *) plan)->indexqual != NIL;
		case T_IndexOnlyScan:
			return ((const IndexOnlyScan *) plan)->indexqual != NIL;
		case T_BitmapHeapScan:
			return true;
		case T_SubqueryScan:
			return is_indexed(((const SubqueryScan *) plan)->subplan);
		case T_Append:
			foreach(cell, ((const Append *) plan)->appendplans)
				if (!is_indexed(lfirst(cell)))
					return false;
			return true;
		case T_NestLoop:
			return is_indexed(outerPlan(plan)) && is_indexed(innerPlan(plan));
		case T_Memoize:
		case T_ProjectSet:
		case T_Result:
			return outerPlan(plan) == NULL || is_indexed(outerPlan(plan));
		default:
			return false;
	}
}

/* Bring the plan up to date, which locks its tables, and note its estimates. */
static const CachedPlanSource *
revalidate(DqlFeed *feed)
{
	const CachedPlanSource *source;
	CachedPlan *cached;
	const Plan *top;

	SPI_connect();
	cached = SPI_plan_get_cached_plan(feed->plan->spi);
	top = linitial_node(PlannedStmt, cached->stmt_list)->planTree;
	feed->cost = top->total_cost;
	feed->rows = top->plan_rows;
	feed->width = top->plan_width;
	feed->indexed = is_indexed(top);
	ReleaseCachedPlan(cached, CurrentResourceOwner);
	SPI_finish();

	source = only_select(feed->plan->spi);
	check_columns(feed, source->resultDesc);
	return source;
}

DqlFeed *
dql_feed_prepare(DqlFeed *feed)
{
	DqlFeedPlan *plan;
	const CachedPlanSource *source;
	MemoryContext caller;

	if (feed->plan != NULL)
		return feed;
	plan = find_plan(feed);
	if (plan == NULL)
		plan = make_plan(feed);
	plan->users++;
	feed->plan = plan;
	feed->release = (MemoryContextCallback){.func = release_plan, .arg = plan};
	MemoryContextRegisterResetCallback(feed->context, &feed->release);

	source = revalidate(feed);
	caller = MemoryContextSwitchTo(feed->context);
	feed->row = CreateTupleDescCopy(source->resultDesc);
	find_params((Node *) source->query_list, &feed->reads);
	MemoryContextSwitchTo(caller);
	return feed;
}

Query *
dql_feed_query(DqlFeed *feed)
{
	/* The tables or the role may have changed between two fetches from a cursor. */
	return copyObjectImpl(linitial(revalidate(dql_feed_prepare(feed))->query_list));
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
	return dql_copy_column(self->scratch, TupleDescAttr(slot->tts_tupleDescriptor, column),
						   slot->tts_values[column]);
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
	for (int i = nkeys; i < self->feed->ncolumns; i++)
	{
		NullableDatum *extra = &batch->extras[batch->count][i - nkeys];

		extra->isnull = slot->tts_isnull[i];
		extra->value = extra->isnull ? (Datum) 0 : keep_value(self, slot, i);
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
	if (SPI_execute_plan_extended(feed->plan->spi, &options) < 0)
		elog(ERROR, "could not run a query of a graph step");
	pass_batch(&dest);
	SPI_finish();
}
