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
#include "catalog/pg_rewrite_d.h"
#include "catalog/pg_type_d.h"
#include "miscadmin.h"
#include "nodes/nodeFuncs.h"
#include "rewrite/prs2lock.h"
#include "utils/acl.h"
#include "utils/fmgroids.h"
#include "utils/rel.h"

#include "dql/model/view.h"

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

/* A view reaches objects by oid, where its text would need USAGE on their schemas. */
static bool
names_are_usable(Oid rule)
{
	Relation depend = table_open(DependRelationId, AccessShareLock);
	bool usable = true;
	ScanKeyData keys[2];
	SysScanDesc scan;
	HeapTuple row;

	ScanKeyInit(&keys[0], Anum_pg_depend_classid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(RewriteRelationId));
	ScanKeyInit(&keys[1], Anum_pg_depend_objid, BTEqualStrategyNumber, F_OIDEQ,
				ObjectIdGetDatum(rule));
	scan = systable_beginscan(depend, DependDependerIndexId, true, NULL, 2, keys);
	while (usable && (row = systable_getnext(scan)) != NULL)
	{
		Form_pg_depend form = (Form_pg_depend) GETSTRUCT(row);
		Oid schema = get_object_namespace(&(ObjectAddress){form->refclassid, form->refobjid});

		usable = !OidIsValid(schema) || dql_schema_usable(schema);
	}
	systable_endscan(scan);
	table_close(depend, AccessShareLock);
	return usable;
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
				  names_are_usable(select_rule(relation)->ruleId);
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
