/*
 * support.c
 *	  Inlining in a connection's first query.
 *
 * The planner hook exists only once the library is loaded, and the one thing
 * that makes the planner load it is a function's support function.  SQL lets
 * only a superuser name one, so the validator attaches ours.  pg_dump then writes
 * it out as a SUPPORT clause, which an event trigger takes off again so that an
 * ordinary owner can restore the function.
 *
 * Merely by firing, that trigger also loads the library.  Until then only a
 * superuser could write a clause such as SET dql.on_assert.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/table.h"
#include "access/xact.h"
#include "catalog/dependency.h"
#include "catalog/indexing.h"
#include "catalog/namespace.h"
#include "catalog/pg_proc.h"
#include "catalog/pg_type_d.h"
#include "commands/defrem.h"
#include "commands/event_trigger.h"
#include "nodes/pathnodes.h"
#include "nodes/supportnodes.h"
#include "parser/parse_func.h"
#include "utils/syscache.h"

#include "dql/api/inline.h"

static List *
support_name(void)
{
	return list_make2(makeString("dql"), makeString("planner_support"));
}

void
dql_attach_support(Oid function)
{
	Oid argument = INTERNALOID;
	Oid support = LookupFuncName(support_name(), 1, &argument, true);
	Relation catalog = table_open(ProcedureRelationId, RowExclusiveLock);
	HeapTuple tuple = SearchSysCacheCopy1(PROCOID, ObjectIdGetDatum(function));
	Form_pg_proc proc = (Form_pg_proc) GETSTRUCT(tuple);

	if (proc->proretset && !OidIsValid(proc->prosupport) && OidIsValid(support))
	{
		ObjectAddress dependent = {ProcedureRelationId, function, 0};
		ObjectAddress referenced = {ProcedureRelationId, support, 0};

		proc->prosupport = support;
		CatalogTupleUpdate(catalog, &tuple->t_self, tuple);
		recordDependencyOn(&dependent, &referenced, DEPENDENCY_NORMAL);
		CommandCounterIncrement();
	}
	table_close(catalog, RowExclusiveLock);
}

/*
 * Planning has begun, and has ruled out parallelism because of the call, which
 * on its own could still have it.  So inline only if there is something to push in.
 */
static bool
has_conditions(const Query *query)
{
	return query->jointree->quals != NULL || query->limitCount != NULL ||
		   list_length(query->rtable) > 1;
}

PG_FUNCTION_INFO_V1(dql_planner_support);

/*
 * The planner simplifies the calls in FROM just before it pulls up subqueries.
 * It may ask again later; once it has noted lateral references or has made its
 * own array of the range table, an entry can no longer be replaced.
 */
Datum
dql_planner_support(PG_FUNCTION_ARGS)
{
	Node *request = (Node *) PG_GETARG_POINTER(0);
	PlannerInfo *root =
		IsA(request, SupportRequestSimplify) ? ((SupportRequestSimplify *) request)->root : NULL;
	DqlPlanning planning = {0};

	if (root == NULL || root->parse == NULL || root->parse->jointree == NULL ||
		root->hasLateralRTEs || root->simple_rte_array != NULL || !has_conditions(root->parse))
		PG_RETURN_POINTER(NULL);

	planning.params = root->glob->boundParams;
	dql_inline_calls(root->parse, &planning);
	root->glob->relationOids = list_concat(root->glob->relationOids, planning.relations);
	root->glob->invalItems = list_concat(root->glob->invalItems, planning.functions);
	root->glob->dependsOnRole |= planning.functions != NIL;
	PG_RETURN_POINTER(NULL);
}

static DefElem *
find_option(const CreateFunctionStmt *statement, const char *name, const void *value)
{
	ListCell *lc;

	foreach(lc, statement->options)
	{
		DefElem *option = lfirst(lc);

		if (strcmp(option->defname, name) == 0 && equal(option->arg, value))
			return option;
	}
	return NULL;
}

PG_FUNCTION_INFO_V1(dql_before_routine_ddl);

Datum
dql_before_routine_ddl(PG_FUNCTION_ARGS)
{
	CreateFunctionStmt *statement;

	if (!CALLED_AS_EVENT_TRIGGER(fcinfo))
		ereport(ERROR, errcode(ERRCODE_E_R_I_E_EVENT_TRIGGER_PROTOCOL_VIOLATED),
				errmsg("function must be called as an event trigger"));

	statement = (CreateFunctionStmt *) ((EventTriggerData *) fcinfo->context)->parsetree;
	if (IsA(statement, CreateFunctionStmt) &&
		find_option(statement, "language", makeString("dql")) != NULL)
		statement->options =
			list_delete_ptr(statement->options, find_option(statement, "support", support_name()));
	PG_RETURN_VOID();
}
