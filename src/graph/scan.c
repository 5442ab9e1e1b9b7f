/*
 * scan.c
 *	  A plan node that takes the place of a scan of dql.expand.
 *
 * PostgreSQL collects all the rows of a function in FROM before it reads one.
 * This node gives each as it is found, so that LIMIT and EXISTS end the search.
 * It also leaves out the arrays that nothing reads, and tells EXPLAIN ANALYZE
 * where its edges came from.
 */
#include "postgres.h"

#include "access/sysattr.h"
#include "catalog/objectaccess.h"
#include "catalog/pg_type_d.h"
#include "commands/explain.h"
#include "executor/executor.h"
#include "miscadmin.h"
#include "nodes/extensible.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "optimizer/paths.h"
#include "optimizer/restrictinfo.h"
#include "parser/parsetree.h"
#include "utils/lsyscache.h"
#include "utils/tuplestore.h"

#include "dql/compat.h"
#include "dql/graph/step.h"

#define NODE_NAME "dql graph step"

typedef struct StepScan
{
	CustomScanState base;
	List *arguments;	   /* ExprState */
	NullableDatum *values; /* of the arguments */
	DqlStepCall call;
	bool started; /* since the last rescan */

	/* Once the same arguments come twice running, rows are saved for further times. */
	Tuplestorestate *saved;
	TupleTableSlot *saved_row;
} StepScan;

static set_rel_pathlist_hook_type next_pathlist_hook;

static void
begin_scan(CustomScanState *node, EState *estate, int flags)
{
	StepScan *scan = (StepScan *) node;
	const CustomScan *plan = (CustomScan *) node->ss.ps.plan;
	Oid function = linitial_oid(linitial(plan->custom_private));
	Oid *types = palloc(list_length(plan->custom_exprs) * sizeof(Oid));
	ListCell *cell;

	if (dql_function_aclcheck(function, GetUserId(), ACL_EXECUTE) != ACLCHECK_OK)
		aclcheck_error(ACLCHECK_NO_PRIV, OBJECT_FUNCTION, get_func_name(function));
	InvokeFunctionExecuteHook(function);

	foreach(cell, plan->custom_exprs)
		types[foreach_current_index(cell)] = exprType(lfirst(cell));
	scan->arguments = ExecInitExprList(plan->custom_exprs, &node->ss.ps);
	scan->values = palloc(list_length(scan->arguments) * sizeof(NullableDatum));
	scan->call = (DqlStepCall){.count = list_length(scan->arguments),
							   .types = types,
							   .columns = node->ss.ss_ScanTupleSlot->tts_tupleDescriptor,
							   .context = CurrentMemoryContext};
	foreach(cell, (List *) lsecond(plan->custom_private))
		scan->call.unread = bms_add_member(scan->call.unread, lfirst_int(cell));
}

static void
forget_saved_rows(StepScan *scan)
{
	if (scan->saved != NULL)
		tuplestore_end(scan->saved);
	scan->saved = NULL;
}

static void
start(StepScan *scan)
{
	ExprContext *context = scan->base.ss.ps.ps_ExprContext;
	MemoryContext caller = MemoryContextSwitchTo(context->ecxt_per_tuple_memory);
	bool repeats;
	ListCell *cell;

	foreach(cell, scan->arguments)
	{
		NullableDatum *value = &scan->values[foreach_current_index(cell)];

		value->value = ExecEvalExpr(lfirst(cell), context, &value->isnull);
	}
	repeats = dql_step_repeats(&scan->call, scan->values);
	if (repeats && scan->saved != NULL)
		tuplestore_rescan(scan->saved);
	else
	{
		forget_saved_rows(scan);
		dql_step_start(&scan->call, scan->values);
	}

	MemoryContextSwitchTo(scan->call.context);
	if (repeats && scan->saved == NULL)
		scan->saved = tuplestore_begin_heap(false, false, work_mem);
	if (repeats && scan->saved_row == NULL)
		scan->saved_row =
			ExecInitExtraTupleSlot(scan->base.ss.ps.state, scan->call.columns, &TTSOpsMinimalTuple);
	MemoryContextSwitchTo(caller);
	scan->started = true;
}

static inline bool
fetch_row(StepScan *scan, TupleTableSlot *row)
{
	ExecClearTuple(row);
	if (scan->saved != NULL && !tuplestore_ateof(scan->saved) &&
		tuplestore_gettupleslot(scan->saved, true, false, scan->saved_row))
	{
		ExecCopySlot(row, scan->saved_row);
		return true;
	}
	if (!dql_step_next(&scan->call, row->tts_values, row->tts_isnull))
		return false;
	ExecStoreVirtualTuple(row);
	if (scan->saved != NULL)
		tuplestore_puttupleslot(scan->saved, row);
	return true;
}

/* ExecScan would take a node with no table for a foreign join when an update rechecks a row. */
static TupleTableSlot *
next_row(CustomScanState *node)
{
	StepScan *scan = (StepScan *) node;
	PlanState *state = &node->ss.ps;
	TupleTableSlot *row = node->ss.ss_ScanTupleSlot;

	if (!scan->started)
		start(scan);
	state->ps_ExprContext->ecxt_scantuple = row;
	while (fetch_row(scan, row))
	{
		ResetExprContext(state->ps_ExprContext);
		if (ExecQual(state->qual, state->ps_ExprContext))
			return state->ps_ProjInfo ? ExecProject(state->ps_ProjInfo) : row;
		InstrCountFiltered1(node, 1);
		CHECK_FOR_INTERRUPTS();
	}
	return NULL;
}

static void
rescan(CustomScanState *node)
{
	((StepScan *) node)->started = false;
}

static void
end_scan(CustomScanState *node)
{
	forget_saved_rows((StepScan *) node);
}

static void
explain_scan(CustomScanState *node, List *ancestors, ExplainState *explain)
{
	const DqlReads *reads = &((StepScan *) node)->call.reads;

	if (!explain->analyze)
		return;
	ExplainPropertyInteger("Edge Probes", NULL, reads->probes, explain);
	ExplainPropertyInteger("Edge Scans", NULL, reads->scans, explain);
	if (reads->kept == 0 && explain->format == EXPLAIN_FORMAT_TEXT)
		return;
	ExplainPropertyInteger("Kept Graphs Used", NULL, reads->kept, explain);
	ExplainPropertyInteger("Kept Graphs Built", NULL, reads->built, explain);
	ExplainPropertyInteger("Rows Changed Since", NULL, reads->changed, explain);
}

static Node *
create_state(CustomScan *plan)
{
	static const CustomExecMethods methods = {.CustomName = NODE_NAME,
											  .BeginCustomScan = begin_scan,
											  .ExecCustomScan = next_row,
											  .EndCustomScan = end_scan,
											  .ReScanCustomScan = rescan,
											  .ExplainCustomScan = explain_scan};
	StepScan *scan = (StepScan *) newNode(sizeof(StepScan), T_CustomScanState);

	scan->base.methods = &methods;
	return (Node *) scan;
}

static const CustomScanMethods scan_methods = {NODE_NAME, create_state};

/* Numbered as pull_varattnos does. */
static Bitmapset *
columns_read(const RelOptInfo *rel, List *conditions)
{
	Bitmapset *read = NULL;
	ListCell *cell;

	pull_varattnos((Node *) rel->reltarget->exprs, rel->relid, &read);
	foreach(cell, conditions)
		pull_varattnos((Node *) lfirst_node(RestrictInfo, cell)->clause, rel->relid, &read);
	return read;
}

static Plan *
create_plan_node(PlannerInfo *root, RelOptInfo *rel, CustomPath *path, List *targets,
				 List *conditions, List *children)
{
	const RangeTblFunction *function = linitial(planner_rt_fetch(rel->relid, root)->functions);
	const FuncExpr *call = (FuncExpr *) function->funcexpr;
	const Bitmapset *read = columns_read(rel, conditions);
	CustomScan *plan = makeNode(CustomScan);
	List *unread = NIL;

	for (int i = 0; i < function->funccolcount; i++)
	{
		AttrNumber number = (AttrNumber) (i + 1);
		Var *column = makeVar((int) rel->relid, number, list_nth_oid(function->funccoltypes, i),
							  list_nth_int(function->funccoltypmods, i),
							  list_nth_oid(function->funccolcollations, i), 0);

		plan->custom_scan_tlist =
			lappend(plan->custom_scan_tlist, makeTargetEntry((Expr *) column, number, NULL, false));
		if (!bms_is_member(number - FirstLowInvalidHeapAttributeNumber, read))
			unread = lappend_int(unread, i);
	}
	plan->scan.plan.targetlist = targets;
	plan->scan.plan.qual = extract_actual_clauses(conditions, false);
	plan->flags = path->flags;
	plan->custom_exprs = call->args;
	plan->custom_private = list_make2(list_make1_oid(call->funcid), unread);
	plan->methods = &scan_methods;
	return (Plan *) plan;
}

static bool
is_step(const RangeTblEntry *entry)
{
	const FuncExpr *call;
	FmgrInfo function;

	if (entry->rtekind != RTE_FUNCTION || entry->funcordinality ||
		list_length(entry->functions) != 1)
		return false;
	call = (FuncExpr *) linitial_node(RangeTblFunction, entry->functions)->funcexpr;
	if (!IsA(call, FuncExpr) || call->funcresulttype != RECORDOID ||
		strcmp(get_func_name(call->funcid), "expand") != 0)
		return false;
	fmgr_info(call->funcid, &function);
	return function.fn_addr == dql_expand_rows;
}

/* The node has no whole row to give, which an UPDATE that joins it would ask for. */
static bool
reads_whole_row(const RelOptInfo *rel, const Path *path)
{
	List *conditions = list_concat_copy(rel->baserestrictinfo,
										path->param_info ? path->param_info->ppi_clauses : NIL);

	return bms_is_member(-FirstLowInvalidHeapAttributeNumber, columns_read(rel, conditions));
}

static void
replace_path(PlannerInfo *root, RelOptInfo *rel, Index index, RangeTblEntry *entry)
{
	static const CustomPathMethods methods = {NODE_NAME, create_plan_node};
	const Path *plain = list_length(rel->pathlist) == 1 ? linitial(rel->pathlist) : NULL;

	if (plain != NULL && plain->pathtype == T_FunctionScan && is_step(entry) &&
		!reads_whole_row(rel, plain))
	{
		CustomPath *path = makeNode(CustomPath);

		path->path = *plain;
		path->path.type = T_CustomPath;
		path->path.pathtype = T_CustomScan;
		path->flags = CUSTOMPATH_SUPPORT_PROJECTION;
		path->methods = &methods;
		rel->pathlist = list_make1(path);
	}
	if (next_pathlist_hook != NULL)
		next_pathlist_hook(root, rel, index, entry);
}

void
dql_install_step_scan(void)
{
	RegisterCustomScanMethods(&scan_methods);
	next_pathlist_hook = set_rel_pathlist_hook;
	set_rel_pathlist_hook = replace_path;
}
