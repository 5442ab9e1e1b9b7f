/*
 * query.c
 *	  Deciding whether a feed's rows may be kept, and working them out from tuples.
 */
#include "postgres.h"

#include "access/sysattr.h"
#include "access/table.h"
#include "access/transam.h"
#include "access/xact.h"
#include "catalog/catalog.h"
#include "catalog/pg_am_d.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_type_d.h"
#include "executor/executor.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "storage/bufmgr.h"
#include "storage/lmgr.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"
#include "utils/rls.h"
#include "utils/snapmgr.h"
#include "utils/syscache.h"

#include "dql/compat.h"
#include "dql/kept/query.h"
#include "dql/settings.h"

static bool
is_plain_select(const Query *query)
{
	const RangeTblEntry *table = list_length(query->rtable) == 1 ? linitial(query->rtable) : NULL;

	return table != NULL && table->rtekind == RTE_RELATION && table->tablesample == NULL &&
		   table->securityQuals == NIL && query->commandType == CMD_SELECT &&
		   query->cteList == NIL && query->groupClause == NIL && query->groupingSets == NIL &&
		   query->havingQual == NULL && query->distinctClause == NIL && query->sortClause == NIL &&
		   query->windowClause == NIL && query->limitCount == NULL && query->limitOffset == NULL &&
		   query->rowMarks == NIL && !query->hasTargetSRFs;
}

/* A user's function may be replaced, whatever its label says. */
static bool
may_change(Oid function, void *arg)
{
	return function >= FirstGenbkiObjectId || func_volatile(function) != PROVOLATILE_IMMUTABLE;
}

/* Could the expression give another value for the same tuple of the table? */
static bool
is_unsteady(Node *node, void *table)
{
	if (node == NULL)
		return false;
	if (IsA(node, Var))
	{
		const Var *column = (Var *) node;

		if (column->varattno <= 0)
			return column->varattno != SelfItemPointerAttributeNumber;

		/* ALTER TYPE changes what a stored row means. */
		return type_is_rowtype(column->vartype) ||
			   type_is_rowtype(get_base_element_type(column->vartype)) ||
			   dql_is_virtual(
				   TupleDescAttr(RelationGetDescr((Relation) table), column->varattno - 1));
	}

	/* Each connection has its own numbers for anonymous row types. */
	if (IsA(node, RowExpr) && ((RowExpr *) node)->row_typeid == RECORDOID)
		return true;
	switch (nodeTag(node))
	{
		case T_List:
		case T_TargetEntry:
		case T_Const:
		case T_FuncExpr:
		case T_OpExpr:
		case T_DistinctExpr:
		case T_NullIfExpr:
		case T_ScalarArrayOpExpr:
		case T_BoolExpr:
		case T_NullTest:
		case T_BooleanTest:
		case T_CaseExpr:
		case T_CaseWhen:
		case T_CaseTestExpr:
		case T_CoalesceExpr:
		case T_ArrayExpr:
		case T_RowExpr:
		case T_RelabelType:
		case T_CollateExpr:
			return check_functions_in_node(node, may_change, NULL) ||
				   expression_tree_walker(node, is_unsteady, table);
		default:
			return true;
	}
}

/*
 * A transaction that has altered the table holds its strongest lock.  It may roll
 * back, and its changes need not have been logged.
 */
static bool
shows_every_change(Relation table, bool with_children)
{
	return table->rd_rel->relkind == RELKIND_RELATION &&
		   table->rd_rel->relam == HEAP_TABLE_AM_OID && RelationNeedsWAL(table) &&
		   !IsSystemRelation(table) && !dql_prunes_early() &&
		   !CheckRelationLockedByMe(table, AccessExclusiveLock, false) &&
		   (!with_children || !table->rd_rel->relhassubclass ||
			find_inheritance_children(RelationGetRelid(table), NoLock) == NIL);
}

/* Places in the text are left out, so that queries which differ only in aliases are alike. */
static void
append_tree(StringInfo out, const void *tree)
{
	const char *rest = nodeToString(tree);
	const char *place;

	while ((place = strstr(rest, " :location ")) != NULL)
	{
		appendBinaryStringInfo(out, rest, (int) (place - rest));
		rest = place + strlen(" :location ");
		rest += strspn(rest, "-0123456789");
	}
	appendStringInfoString(out, rest);
}

static List *
target_exprs(const Query *query)
{
	List *exprs = NIL;
	ListCell *cell;

	foreach(cell, query->targetList)
		exprs = lappend(exprs, lfirst_node(TargetEntry, cell)->expr);
	return exprs;
}

/* CREATE DATABASE can be told to use the oid of one that was dropped. */
static TransactionId
database_version(void)
{
	HeapTuple row = SearchSysCache1(DATABASEOID, ObjectIdGetDatum(MyDatabaseId));
	TransactionId version;

	if (!HeapTupleIsValid(row))
		elog(ERROR, "cache lookup failed for database %u", MyDatabaseId);
	version = HeapTupleHeaderGetRawXmin(row->t_data);
	ReleaseSysCache(row);
	return version;
}

static const char *
signature_of(const Query *query)
{
	StringInfoData signature;

	initStringInfo(&signature);
	appendStringInfo(&signature, "%u ", database_version());
	append_tree(&signature, target_exprs(query));
	append_tree(&signature, query->jointree->quals);
	return signature.data;
}

static bool
is_worth_keeping(Relation table)
{
	return (int64) RelationGetNumberOfBlocks(table) >= dql_keep_min_size;
}

DqlKeptQuery *
dql_kept_query(DqlFeed *feed)
{
	Query *query;
	const RangeTblEntry *entry;
	Relation table;
	DqlKeptQuery *kept;
	bool suits;

	/* Getting shared memory takes a subtransaction, which a parallel query cannot start. */
	if (!dql_enable_kept || IsInParallelMode() ||
		GetActiveSnapshot()->snapshot_type != SNAPSHOT_MVCC)
		return NULL;
	query = dql_feed_query(feed);
	if (!is_plain_select(query))
		return NULL;

	entry = linitial(query->rtable);
	table = table_open(entry->relid, AccessShareLock);
	suits = shows_every_change(table, entry->inh) && is_worth_keeping(table) &&
			!is_unsteady((Node *) query->targetList, table) &&
			!is_unsteady(query->jointree->quals, table);
	table_close(table, NoLock);

	/* The feed itself will report a missing privilege. */
	if (!suits || check_enable_rls(entry->relid, InvalidOid, true) == RLS_ENABLED ||
		!dql_may_run_query(query))
		return NULL;

	kept = palloc(sizeof(DqlKeptQuery));
	*kept = (DqlKeptQuery){.table = entry->relid, .query = query, .signature = signature_of(query)};
	return kept;
}

void
dql_begin_rows(DqlKeptQuery *query, Relation table)
{
	EState *executor = CreateExecutorState();
	MemoryContext caller = MemoryContextSwitchTo(executor->es_query_cxt);

	query->executor = executor;
	query->slot = MakeSingleTupleTableSlot(RelationGetDescr(table), &TTSOpsHeapTuple);
	query->condition =
		ExecPrepareQual(make_ands_implicit((Expr *) query->query->jointree->quals), executor);
	query->columns = ExecPrepareExprList(target_exprs(query->query), executor);
	query->values = palloc(list_length(query->columns) * sizeof(Datum));
	query->nulls = palloc(list_length(query->columns) * sizeof(bool));
	GetPerTupleExprContext(executor)->ecxt_scantuple = query->slot;
	MemoryContextSwitchTo(caller);
}

void
dql_pass_row(DqlKeptQuery *query, HeapTuple row, DqlRowReceiver receive, void *arg)
{
	ExprContext *context = query->executor->es_per_tuple_exprcontext;
	MemoryContext caller = MemoryContextSwitchTo(context->ecxt_per_tuple_memory);
	ListCell *cell;

	ExecStoreHeapTuple(row, query->slot, false);
	if (ExecQual(query->condition, context))
	{
		foreach(cell, query->columns)
		{
			int i = foreach_current_index(cell);

			query->values[i] = ExecEvalExpr(lfirst(cell), context, &query->nulls[i]);
		}
		receive(query->values, query->nulls, arg);
	}
	MemoryContextSwitchTo(caller);
	ResetExprContext(context);
}

void
dql_end_rows(DqlKeptQuery *query)
{
	ExecDropSingleTupleTableSlot(query->slot);
	FreeExecutorState(query->executor);
}
