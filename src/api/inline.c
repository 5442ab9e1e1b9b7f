/*
 * inline.c
 *	  Replacing a call in FROM by the query that the function would run.
 *
 * The planner then pushes conditions into it, as it does for a SQL function.
 * Whatever could tell the two apart keeps the call as it is.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_language_d.h"
#include "catalog/pg_proc.h"
#include "commands/proclang.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "optimizer/planner.h"
#include "rewrite/rewriteManip.h"
#include "tcop/tcopprot.h"
#include "utils/syscache.h"

#include "dql/api/function.h"
#include "dql/api/inline.h"
#include "dql/compat.h"
#include "dql/model/watch.h"

typedef struct Substitution
{
	List *values; /* for $1, $2... */
	int level;	  /* how far below the call's query the walk is */
} Substitution;

/* A search for the readers of one entry's columns. */
typedef struct Readers
{
	const Query *body;
	int entry;
	Index level;
} Readers;

static planner_hook_type next_planner_hook;

static bool
is_inlinable_function(HeapTuple tuple)
{
	Form_pg_proc proc = (Form_pg_proc) GETSTRUCT(tuple);

	return proc->proretset && proc->provolatile != PROVOLATILE_VOLATILE && !proc->prosecdef &&
		   proc->prolang == get_language_oid("dql", true) &&
		   heap_attisnull(tuple, Anum_pg_proc_proconfig, NULL) && !FmgrHookIsNeeded(proc->oid) &&
		   dql_function_aclcheck(proc->oid, GetUserId(), ACL_EXECUTE) == ACLCHECK_OK;
}

/* An argument is copied to each place that reads it. */
static bool
cannot_be_copied(Node *node, void *context)
{
	if (node == NULL)
		return false;
	if (IsA(node, SubLink) || IsA(node, SubPlan) || IsA(node, AlternativeSubPlan) ||
		IsA(node, PlaceHolderVar) || IsA(node, Aggref) || IsA(node, GroupingFunc) ||
		(IsA(node, Param) && ((Param *) node)->paramkind != PARAM_EXTERN))
		return true;
	return expression_tree_walker(node, cannot_be_copied, context);
}

static bool
is_given(Node *argument, PlannerInfo *root)
{
	Node *value = eval_const_expressions(root, argument);

	return IsA(value, Const) && !((Const *) value)->constisnull;
}

/* A null would have to give no rows, or an error, without the query being run. */
static bool
has_needed_arguments(const List *args, bool strict, const List *required, PlannerInfo *root)
{
	ListCell *lc;

	foreach(lc, args)
	{
		if ((strict || list_member_int(required, foreach_current_index(lc))) &&
			!is_given(lfirst(lc), root))
			return false;
	}
	return true;
}

/* Such a call might be inlined in turn, and lead back here for ever. */
static bool
calls_inlinable(Node *node, void *context)
{
	if (node == NULL)
		return false;
	if (IsA(node, Query))
		return query_tree_walker((Query *) node, calls_inlinable, context, 0);
	if (IsA(node, FuncExpr) && ((FuncExpr *) node)->funcretset)
	{
		Oid language = GetSysCacheOid1(PROCOID, Anum_pg_proc_prolang,
									   ObjectIdGetDatum(((FuncExpr *) node)->funcid));

		if (language != INTERNALlanguageId && language != ClanguageId)
			return true;
	}
	return expression_tree_walker(node, calls_inlinable, context);
}

static bool
has_columns(const Query *body, TupleDesc desc)
{
	ListCell *lc;

	foreach(lc, body->targetList)
	{
		const TargetEntry *entry = lfirst(lc);

		if (!entry->resjunk && exprCollation((Node *) entry->expr) !=
								   TupleDescAttr(desc, entry->resno - 1)->attcollation)
			return false;
	}

	/* A row type with dropped columns has more. */
	return ExecCleanTargetListLength(body->targetList) == desc->natts;
}

static Node *
substitute(Node *node, void *arg)
{
	Substitution *substitution = arg;
	Node *result;

	if (node == NULL)
		return NULL;
	if (IsA(node, Param) && ((Param *) node)->paramkind == PARAM_EXTERN)
	{
		result = copyObject(list_nth(substitution->values, ((Param *) node)->paramid - 1));
		IncrementVarSublevelsUp(result, substitution->level, 0);
		return result;
	}
	if (!IsA(node, Query))
		return expression_tree_mutator(node, substitute, arg);

	substitution->level++;
	result = (Node *) query_tree_mutator((Query *) node, substitute, arg, 0);
	substitution->level--;
	return result;
}

static Query *
analyze_body(const DqlInlining *inlining, const List *args, const Oid *arg_types, TupleDesc desc)
{
	Oid *types = palloc(list_length(inlining->arguments) * sizeof(Oid));
	Substitution substitution = {0};
	Query *body;
	ListCell *lc;

	foreach(lc, inlining->arguments)
	{
		types[foreach_current_index(lc)] = arg_types[lfirst_int(lc)];
		substitution.values = lappend(substitution.values, list_nth(args, lfirst_int(lc)));
	}
	body = linitial(pg_analyze_and_rewrite_fixedparams(linitial(pg_parse_query(inlining->sql)),
													   inlining->sql, types,
													   list_length(inlining->arguments), NULL));
	if (body->hasForUpdate || !has_columns(body, desc) ||
		contain_volatile_functions((Node *) body) || calls_inlinable((Node *) body, NULL))
		return NULL;
	return (Query *) substitute((Node *) body, &substitution);
}

/* The query that a call stands for, or NULL. */
static Query *
body_of_call(const FuncExpr *call, HeapTuple tuple, PlannerInfo *root)
{
	Form_pg_proc proc = (Form_pg_proc) GETSTRUCT(tuple);
	List *args = expand_function_arguments(call->args, false, call->funcresulttype, tuple);
	DqlInlining inlining = {0};
	const DqlFunction *function;
	DqlCached *cached;
	DqlRequest request;
	TupleDesc desc;

	if (contain_volatile_functions((Node *) args) || cannot_be_copied((Node *) args, NULL))
		return NULL;

	cached = dql_function_load(proc->oid);
	function = cached->owner_data;
	if (function->target.desc == NULL || (function->target.composite && function->target.domain))
		return NULL;

	desc = CreateTupleDescCopy(function->target.desc);
	request = dql_function_request(function);
	request.dry = true;
	request.inlining = &inlining;
	dql_run_cached(cached, &request);
	if (inlining.refused || inlining.sql == NULL ||
		!has_needed_arguments(args, proc->proisstrict, inlining.required, root))
		return NULL;
	return analyze_body(&inlining, args, proc->proargtypes.values, desc);
}

static Query *
body_of_entry(const RangeTblEntry *entry, PlannerInfo *root)
{
	const FuncExpr *call;
	HeapTuple tuple;
	Query *body = NULL;

	if (entry->rtekind != RTE_FUNCTION || entry->funcordinality ||
		list_length(entry->functions) != 1)
		return NULL;
	call = (FuncExpr *) linitial_node(RangeTblFunction, entry->functions)->funcexpr;
	if (!IsA(call, FuncExpr) || !call->funcretset)
		return NULL;

	tuple = SearchSysCacheCopy1(PROCOID, ObjectIdGetDatum(call->funcid));
	if (HeapTupleIsValid(tuple) && is_inlinable_function(tuple))
		body = body_of_call(call, tuple, root);
	if (body != NULL &&
		ExecCleanTargetListLength(body->targetList) != list_length(entry->eref->colnames))
		return NULL;
	return body;
}

/*
 * A prepared statement does not depend on the table whose row type a function
 * returns, so it may have been analyzed when a column had another type.
 */
static bool
reads_other_type(Node *node, void *arg)
{
	Readers *readers = arg;
	bool found;

	if (node == NULL)
		return false;
	if (IsA(node, Var))
	{
		const Var *var = (Var *) node;

		return var->varno == readers->entry && var->varlevelsup == readers->level &&
			   var->varattno > 0 &&
			   var->vartype !=
				   exprType((Node *) list_nth_node(TargetEntry, readers->body->targetList,
												   var->varattno - 1)
								->expr);
	}
	if (!IsA(node, Query))
		return expression_tree_walker(node, reads_other_type, arg);

	readers->level++;
	found = query_tree_walker((Query *) node, reads_other_type, arg, 0);
	readers->level--;
	return found;
}

/* An entry is replaced rather than changed, since the planner may be looking at it. */
void
dql_inline_calls(Query *query, PlannerInfo *root)
{
	ListCell *lc;

	foreach(lc, query->rtable)
	{
		Query *body = body_of_entry(lfirst(lc), root);
		Readers readers = {body, foreach_current_index(lc) + 1};
		RangeTblEntry *entry;

		if (body == NULL || query_tree_walker(query, reads_other_type, &readers, 0))
			continue;
		entry = copyObject(lfirst_node(RangeTblEntry, lc));
		entry->rtekind = RTE_SUBQUERY;
		entry->subquery = body;
		entry->functions = NIL;
		lfirst(lc) = entry;

		root->glob->invalItems = lappend(root->glob->invalItems, dql_inlined_dependency());
		root->glob->dependsOnRole = true;
	}
}

static bool
inline_everywhere(Node *node, void *root)
{
	Query *query = (Query *) node;
	ListCell *lc;

	if (node == NULL)
		return false;
	if (!IsA(node, Query))
		return expression_tree_walker(node, inline_everywhere, root);

	check_stack_depth();
	foreach(lc, query->rtable)
		inline_everywhere((Node *) lfirst_node(RangeTblEntry, lc)->subquery, root);
	inline_everywhere((Node *) query->cteList, root);
	if (query->hasSubLinks)
		query_tree_walker(query, inline_everywhere, root, QTW_IGNORE_RC_SUBQUERIES);
	dql_inline_calls(query, root);
	return false;
}

/* Inlining before planning starts lets the whole query be judged for parallelism afresh. */
static PlannedStmt *
plan_with_inlining(Query *query, const char *text, int options, ParamListInfo params)
{
	PlannerGlobal global = {.type = T_PlannerGlobal, .boundParams = params};
	PlannerInfo root = {.type = T_PlannerInfo, .glob = &global};
	PlannedStmt *plan;

	inline_everywhere((Node *) query, &root);
	plan = (next_planner_hook ? next_planner_hook : standard_planner)(query, text, options, params);
	plan->invalItems = list_concat(plan->invalItems, global.invalItems);
	plan->dependsOnRole |= global.dependsOnRole;
	return plan;
}

void
dql_install_planner_hook(void)
{
	next_planner_hook = planner_hook;
	planner_hook = plan_with_inlining;
}
