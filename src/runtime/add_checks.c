/*
 * add_checks.c
 *	  What PostgreSQL's commands cannot do in adding checks.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "access/table.h"
#include "catalog/heap.h"
#include "catalog/indexing.h"
#include "catalog/pg_class.h"
#include "catalog/pg_constraint.h"
#include "catalog/pg_depend.h"
#include "catalog/pg_inherits.h"
#include "catalog/pg_type_d.h"
#include "miscadmin.h"
#include "parser/parser.h"
#include "storage/lmgr.h"
#include "utils/inval.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "dql/model/search.h"
#include "dql/runtime/add_checks.h"
#include "dql/runtime/trigger_query.h"
#include "dql/schema/diff.h"

/* With fewer, ALTER TABLE is as fast. */
#define MANY_CHECKS 32

static void
mark_valid(Oid constraint)
{
	Relation constraints = table_open(ConstraintRelationId, RowExclusiveLock);
	HeapTuple row = SearchSysCacheCopy1(CONSTROID, ObjectIdGetDatum(constraint));

	((Form_pg_constraint) GETSTRUCT(row))->convalidated = true;
	CatalogTupleUpdate(constraints, &row->t_self, row);
	table_close(constraints, RowExclusiveLock);
}

void
dql_mark_checks_valid(const DqlDdlStep *step)
{
	Oid subject = step->object.address.objectId;
	ListCell *table;
	ListCell *lc;

	foreach(lc, step->items)
	{
		const DqlNewCheck *check = lfirst(lc);

		if (step->object.type == OBJECT_DOMAIN)
		{
			mark_valid(get_domain_constraint_oid(subject, check->name, false));
			continue;
		}
		foreach(table, find_all_inheritors(subject, NoLock, NULL))
		{
			if (lfirst_oid(table) != subject && check->no_inherit)
				continue;
			mark_valid(get_relation_constraint_oid(lfirst_oid(table), check->name, false));
			CacheInvalidateRelcacheByRelid(lfirst_oid(table));
		}
	}
}

DqlNewCheck *
dql_combined_check(const DqlDdlStep *step)
{
	DqlNewCheck *combined;
	StringInfoData sql;
	ListCell *lc;

	if (step->kind != DQL_STEP_ADD_CHECKS || list_length(step->items) < MANY_CHECKS ||
		step->on->pending.table->kind != RELKIND_RELATION || step->on->pending.table->inherited)
		return NULL;
	initStringInfo(&sql);
	foreach(lc, step->items)
		appendStringInfo(&sql, "%s(%s)", sql.len > 0 ? " AND " : "",
						 ((DqlNewCheck *) lfirst(lc))->test);
	combined = palloc(sizeof(DqlNewCheck));
	*combined = (DqlNewCheck){dql_retired_name(step->on->pending.table->oid), sql.data, sql.data};
	return combined;
}

void
dql_store_checks(const DqlDdlStep *step, const char *sql)
{
	AlterTableStmt *statement =
		castNode(AlterTableStmt, linitial_node(RawStmt, raw_parser(sql, RAW_PARSE_DEFAULT))->stmt);
	Relation table = table_open(step->on->pending.table->oid, AccessExclusiveLock);
	List *checks = NIL;
	ListCell *lc;

	foreach(lc, statement->cmds)
	{
		Constraint *check = castNode(Constraint, lfirst_node(AlterTableCmd, lc)->def);

		check->initially_valid = true;
		checks = lappend(checks, check);
	}
	AddRelationNewConstraints(table, NIL, checks, false, true, false, NULL);
	table_close(table, NoLock);
}

void
dql_test_stored_values(Oid type)
{
	ListCell *lc;

	check_stack_depth();
	foreach(lc, dql_dependencies_on(TypeRelationId, type))
	{
		Form_pg_depend user = lfirst(lc);
		DqlKeyed rows;

		if (user->classid == TypeRelationId)
			dql_test_stored_values(user->objid);
		if (user->classid != RelationRelationId || !OidIsValid(get_rel_type_id(user->objid)))
			continue;
		dql_test_stored_values(get_rel_type_id(user->objid));
		if (get_rel_relkind(user->objid) != RELKIND_RELATION || user->objsubid == 0)
			continue;
		LockRelationOid(user->objid, ShareLock);
		rows.table = dql_table_open(user->objid);
		rows.column = dql_property_numbered(rows.table, (AttrNumber) user->objsubid);
		if (rows.column != NULL)
			(void) dql_run_on_latest_rows(dql_sql_test_values(rows), rows, rows);
	}
}
