/*
 * view.c
 *	  What a view's own query and options say about it.
 */
#include "postgres.h"

#include "access/genam.h"
#include "access/htup_details.h"
#include "access/relation.h"
#include "access/table.h"
#include "catalog/objectaddress.h"
#include "catalog/pg_depend.h"
#include "catalog/pg_proc_d.h"
#include "catalog/pg_rewrite_d.h"
#include "catalog/pg_type_d.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "rewrite/prs2lock.h"
#include "utils/acl.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/rel.h"

#include "dql/model/view.h"
#include "dql/syntax/names.h"

static const RewriteRule *
select_rule(Relation view)
{
	for (int i = 0; view->rd_rules != NULL && i < view->rd_rules->numLocks; i++)
	{
		if (view->rd_rules->rules[i]->event == CMD_SELECT)
			return view->rd_rules->rules[i];
	}
	return NULL;
}

/* The ObjectAddresses of what a view's query names. */
static List *
named_objects(Relation view)
{
	Relation depend = table_open(DependRelationId, AccessShareLock);
	List *objects = NIL;
	ScanKeyData keys[2];
	SysScanDesc scan;
	HeapTuple row;

	ScanKeyInit(&keys[0], Anum_pg_depend_classid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(RewriteRelationId));
	ScanKeyInit(&keys[1], Anum_pg_depend_objid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(select_rule(view)->ruleId));
	scan = systable_beginscan(depend, DependDependerIndexId, true, NULL, 2, keys);
	while ((row = systable_getnext(scan)) != NULL)
	{
		Form_pg_depend form = (Form_pg_depend) GETSTRUCT(row);
		ObjectAddress *object = palloc(sizeof(ObjectAddress));

		ObjectAddressSet(*object, form->refclassid, form->refobjid);
		objects = lappend(objects, object);
	}
	systable_endscan(scan);
	table_close(depend, AccessShareLock);
	return objects;
}

/* A view reaches objects by oid, where its text would need USAGE on their schemas. */
static bool
names_are_usable(Relation view)
{
	ListCell *lc;

	foreach(lc, named_objects(view))
	{
		Oid schema = get_object_namespace(lfirst(lc));

		if (OidIsValid(schema) && !dql_schema_usable(schema))
			return false;
	}
	return true;
}

Oid
dql_view_source_schema(const DqlTable *view, const char *name)
{
	Relation relation = relation_open(view->oid, AccessShareLock);
	List *objects = select_rule(relation) != NULL ? named_objects(relation) : NIL;
	List *schemas = NIL;
	ListCell *lc;

	foreach(lc, objects)
	{
		const ObjectAddress *object = lfirst(lc);
		const char *actual = NULL;

		if (object->classId == RelationRelationId && object->objectId != view->oid)
			actual = get_rel_name(object->objectId);
		else if (object->classId == ProcedureRelationId)
			actual = get_func_name(object->objectId);
		if (actual != NULL && dql_name_match(name, actual) != DQL_MATCH_NONE)
			schemas = list_append_unique_oid(schemas, get_object_namespace(object));
	}
	relation_close(relation, NoLock);
	return list_length(schemas) == 1 ? linitial_oid(schemas) : InvalidOid;
}

bool
dql_view_is_transparent(const DqlTable *view)
{
	Relation relation;
	bool transparent;

	if (view->kind != RELKIND_VIEW ||
		pg_class_aclcheck(view->oid, GetUserId(), ACL_SELECT) != ACLCHECK_OK)
		return false;

	relation = relation_open(view->oid, AccessShareLock);
	transparent = RelationHasSecurityInvoker(relation) && !RelationIsSecurityView(relation) &&
				  names_are_usable(relation);
	relation_close(relation, NoLock);
	return transparent;
}

static bool
limits_to_one(const Query *query)
{
	const Node *count = strip_implicit_coercions(query->limitCount);
	const Const *constant = (const Const *) count;

	return count != NULL && IsA(count, Const) && query->limitOption != LIMIT_OPTION_WITH_TIES &&
		   constant->consttype == INT4OID && !constant->constisnull &&
		   DatumGetInt32(constant->constvalue) <= 1;
}

bool
dql_view_has_one_row(const DqlTable *view)
{
	Relation relation = relation_open(view->oid, AccessShareLock);
	const RewriteRule *rule = select_rule(relation);
	const Query *query = rule != NULL ? linitial(rule->actions) : NULL;
	bool one = false;

	if (query != NULL)
		one = limits_to_one(query) ||
			  (!query->hasTargetSRFs && query->groupClause == NIL && query->groupingSets == NIL &&
			   (query->hasAggs ||
				(query->setOperations == NULL && query->jointree->fromlist == NIL)));
	relation_close(relation, NoLock);
	return one;
}

Query *
dql_view_tree(Oid view)
{
	Relation relation = relation_open(view, AccessShareLock);
	Query *query = copyObject(linitial(select_rule(relation)->actions));

	relation_close(relation, NoLock);
	return query;
}

/* A search for a query that passes a test, in a view and in those below it. */
typedef struct QuerySearch
{
	bool (*test)(Query *query);
	List *views; /* the oids of those met so far */
} QuerySearch;

static bool
note_views(Node *node, void *arg)
{
	QuerySearch *search = arg;

	if (node == NULL)
		return false;
	if (IsA(node, Query))
		return search->test((Query *) node) ||
			   query_tree_walker((Query *) node, note_views, arg, QTW_EXAMINE_RTES_BEFORE);
	if (!IsA(node, RangeTblEntry))
		return expression_tree_walker(node, note_views, arg);
	if (((RangeTblEntry *) node)->rtekind == RTE_RELATION &&
		((RangeTblEntry *) node)->relkind == RELKIND_VIEW)
		search->views = list_append_unique_oid(search->views, ((RangeTblEntry *) node)->relid);
	return false;
}

static bool
has_query(Oid view, bool (*test)(Query *query))
{
	QuerySearch search = {test, list_make1_oid(view)};
	bool found = false;

	/* The list grows as it is read. */
	for (int i = 0; !found && i < list_length(search.views); i++)
	{
		Relation relation = relation_open(list_nth_oid(search.views, i), AccessShareLock);
		const RewriteRule *rule = select_rule(relation);

		CHECK_FOR_INTERRUPTS();
		found = rule != NULL && note_views(linitial(rule->actions), &search);
		relation_close(relation, NoLock);
	}
	return found;
}

static bool
is_recursive(Query *query)
{
	return query->hasRecursive;
}

bool
dql_view_recurses(Oid view)
{
	return has_query(view, is_recursive);
}

static bool
may_vary(Query *query)
{
	return query->limitCount != NULL || query->limitOffset != NULL || query->hasDistinctOn ||
		   query->hasWindowFuncs || query->hasForUpdate ||
		   contain_volatile_functions((Node *) query);
}

bool
dql_view_is_repeatable(Oid view)
{
	return !has_query(view, may_vary);
}
