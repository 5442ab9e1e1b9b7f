/*
 * inline.c
 *	  Replacing a call in FROM by the query that the function would run.
 *
 * The planner then pushes conditions into it, as it does for a SQL function.
 * Whatever could tell the two apart keeps the call as it is.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_collation_d.h"
#include "catalog/pg_language_d.h"
#include "catalog/pg_proc.h"
#include "commands/proclang.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/clauses.h"
#include "optimizer/optimizer.h"
#include "optimizer/planner.h"
#include "rewrite/rewriteManip.h"
#include "tcop/tcopprot.h"
#include "utils/builtins.h"
#include "utils/syscache.h"

#include "dql/api/function.h"
#include "dql/api/inline.h"
#include "dql/compat.h"
#include "dql/model/watch.h"
#include "dql/syntax/text_form.h"

typedef struct Substitution
{
	List *values;	/* for $1, $2... */
	List *literals; /* the A_Consts of the body's strings */
	int level;		/* how far below the call's query the walk is */
} Substitution;

/* A search for the readers of one entry's columns. */
typedef struct Readers
{
	const Query *body;
	int entry;
	bool refuses_rows; /* it matters whether the entry is read as a whole row */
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

/* Is it known not to be null? */
static bool
is_given(Node *argument, ParamListInfo params)
{
	Node *value = eval_const_expressions(NULL, argument);
	const Param *param = (Param *) strip_implicit_coercions(value);
	const ParamExternData *bound;
	ParamExternData buffer;

	if (IsA(value, Const))
		return !((Const *) value)->constisnull;
	if (!IsA(param, Param) || params == NULL || param->paramid > params->numParams)
		return false;

	/* As for the planner, only a constant one says anything about later executions. */
	bound = params->paramFetch ? params->paramFetch(params, param->paramid, true, &buffer)
							   : &params->params[param->paramid - 1];
	return OidIsValid(bound->ptype) && (bound->pflags & PARAM_FLAG_CONST) && !bound->isnull;
}

/* A null would have to give no rows, or an error, without the query being run. */
static bool
has_needed_arguments(const List *args, bool strict, const List *required, ParamListInfo params)
{
	ListCell *lc;

	foreach(lc, args)
	{
		if ((strict || list_member_int(required, foreach_current_index(lc))) &&
			!is_given(lfirst(lc), params))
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

static bool
gather_literals(Node *node, void *arg)
{
	List **literals = arg;

	if (node == NULL)
		return false;
	if (IsA(node, A_Const) && !((A_Const *) node)->isnull && IsA(&((A_Const *) node)->val, String))
		*literals = lappend(*literals, node);
	return raw_expression_tree_walker(node, gather_literals, arg);
}

/*
 * A call would compile again under another TimeZone, but a prepared statement is
 * not planned again.  So at < "2020-01-01 13:00" reads its literal as it runs.
 */
static Node *
read_when_run(Const *constant, const List *literals)
{
	const ListCell *lc;

	if (constant->constisnull || constant->consttypmod >= 0)
		return (Node *) constant;
	foreach(lc, literals)
	{
		const A_Const *literal = lfirst(lc);
		CoerceViaIO *cast;

		if (literal->location != constant->location ||
			!dql_literal_reads_settings(literal->val.sval.sval, constant->consttype))
			continue;
		cast = makeNode(CoerceViaIO);
		cast->arg = (Expr *) makeConst(TEXTOID, -1, DEFAULT_COLLATION_OID, -1,
									   CStringGetTextDatum(literal->val.sval.sval), false, false);
		cast->resulttype = constant->consttype;
		cast->resultcollid = constant->constcollid;
		cast->coerceformat = COERCE_EXPLICIT_CAST;
		cast->location = -1;
		return (Node *) cast;
	}
	return (Node *) constant;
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
	if (IsA(node, Const) && ((Const *) node)->consttype != TEXTOID)
		return read_when_run((Const *) node, substitution->literals);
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
	RawStmt *parsed = linitial(pg_parse_query(inlining->sql));
	Substitution substitution = {0};
	Query *body;
	ListCell *lc;

	foreach(lc, inlining->arguments)
	{
		types[foreach_current_index(lc)] = arg_types[lfirst_int(lc)];
		substitution.values = lappend(substitution.values, list_nth(args, lfirst_int(lc)));
	}
	gather_literals(parsed->stmt, &substitution.literals);
	body = linitial(pg_analyze_and_rewrite_fixedparams(parsed, inlining->sql, types,
													   list_length(inlining->arguments), NULL));
	if (body->hasForUpdate || !has_columns(body, desc) ||
		contain_volatile_functions((Node *) body) || calls_inlinable((Node *) body, NULL))
		return NULL;
	return (Query *) substitute((Node *) body, &substitution);
}

/* The query that a call stands for, or NULL. */
static Query *
body_of_call(const FuncExpr *call, HeapTuple tuple, DqlPlanning *planning)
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

	cached = dql_function_load(proc->oid, InvalidOid);
	function = cached->owner_data;
	if (function->target.desc == NULL || (function->target.composite && function->target.domain))
		return NULL;

	desc = CreateTupleDescCopy(function->target.desc);
	inlining.relations = dql_watch_for_plan(&function->watch);
	request = dql_function_request(function);
	request.dry = true;
	request.inlining = &inlining;
	dql_run_cached(cached, &request);
	if (inlining.refused || inlining.sql == NULL ||
		!has_needed_arguments(args, proc->proisstrict, inlining.required, planning->params))
		return NULL;
	planning->relations = list_concat(planning->relations, inlining.relations);
	return analyze_body(&inlining, args, proc->proargtypes.values, desc);
}

static Query *
body_of_entry(const RangeTblEntry *entry, DqlPlanning *planning)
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
		body = body_of_call(call, tuple, planning);
	if (body != NULL &&
		ExecCleanTargetListLength(body->targetList) != list_length(entry->eref->colnames))
		return NULL;
	return body;
}

/*
 * A prepared statement does not depend on the table whose row type a function
 * returns, so it may have been analyzed when a column had another type.  And in
 * UPDATE ... FROM f() g RETURNING g, the planner would take a subquery's row for a record.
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

		if (var->varno != readers->entry || var->varlevelsup != readers->level)
			return false;
		if (var->varattno == InvalidAttrNumber)
			return readers->refuses_rows && var->vartype != RECORDOID;
		return var->vartype !=
			   exprType(
				   (Node *) list_nth_node(TargetEntry, readers->body->targetList, var->varattno - 1)
					   ->expr);
	}
	if (!IsA(node, Query))
		return expression_tree_walker(node, reads_other_type, arg);

	readers->level++;
	found = query_tree_walker((Query *) node, reads_other_type, arg, 0);
	readers->level--;
	return found;
}

/* The planner records these for the calls that are left in a plan. */
static PlanInvalItem *
dependency_on_call(const RangeTblEntry *entry)
{
	Node *call = linitial_node(RangeTblFunction, entry->functions)->funcexpr;
	PlanInvalItem *item = makeNode(PlanInvalItem);

	item->cacheId = PROCOID;
	item->hashValue =
		GetSysCacheHashValue1(PROCOID, ObjectIdGetDatum(castNode(FuncExpr, call)->funcid));
	return item;
}

/* An entry is replaced rather than changed, since the planner may be looking at it. */
void
dql_inline_calls(Query *query, DqlPlanning *planning)
{
	ListCell *lc;

	foreach(lc, query->rtable)
	{
		Query *body = body_of_entry(lfirst(lc), planning);
		Readers readers = {body, foreach_current_index(lc) + 1,
						   query->commandType != CMD_SELECT || query->rowMarks != NIL};
		RangeTblEntry *entry;

		if (body == NULL || query_tree_walker(query, reads_other_type, &readers, 0))
			continue;
		entry = copyObject(lfirst_node(RangeTblEntry, lc));
		planning->functions = lappend(planning->functions, dependency_on_call(entry));
		entry->rtekind = RTE_SUBQUERY;
		entry->subquery = body;
		entry->functions = NIL;
		lfirst(lc) = entry;
	}
}

static bool
inline_everywhere(Node *node, void *planning)
{
	Query *query = (Query *) node;
	ListCell *lc;

	if (node == NULL)
		return false;
	if (!IsA(node, Query))
		return expression_tree_walker(node, inline_everywhere, planning);

	check_stack_depth();
	foreach(lc, query->rtable)
		inline_everywhere((Node *) lfirst_node(RangeTblEntry, lc)->subquery, planning);
	inline_everywhere((Node *) query->cteList, planning);
	if (query->hasSubLinks)
		query_tree_walker(query, inline_everywhere, planning, QTW_IGNORE_RC_SUBQUERIES);
	dql_inline_calls(query, planning);
	return false;
}

/* Inlining before planning starts lets the whole query be judged for parallelism afresh. */
static PlannedStmt *
plan_with_inlining(Query *query, const char *text, int options, ParamListInfo params)
{
	DqlPlanning planning = {params};
	PlannedStmt *plan;

	inline_everywhere((Node *) query, &planning);
	plan = (next_planner_hook ? next_planner_hook : standard_planner)(query, text, options, params);
	plan->invalItems = list_concat(plan->invalItems, planning.functions);
	plan->relationOids = list_concat(plan->relationOids, planning.relations);
	plan->dependsOnRole |= planning.functions != NIL;
	return plan;
}

void
dql_install_planner_hook(void)
{
	next_planner_hook = planner_hook;
	planner_hook = plan_with_inlining;
}
