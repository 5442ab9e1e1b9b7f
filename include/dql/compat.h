/*
 * compat.h
 *	  The calls that differ between PostgreSQL versions.
 */
#ifndef DQL_COMPAT_H
#define DQL_COMPAT_H

#include "catalog/namespace.h"
#include "catalog/pg_namespace_d.h"
#include "catalog/pg_proc_d.h"
#include "funcapi.h"
#include "utils/acl.h"

#if PG_VERSION_NUM < 150000
#error "dql needs PostgreSQL 15 or later"
#endif

#if PG_VERSION_NUM >= 160000
#include "nodes/miscnodes.h"
#include "varatt.h"
#define dql_try_parse_type(text, oid, typmod) \
	parseTypeString(text, oid, typmod, (Node *) &(ErrorSaveContext){T_ErrorSaveContext})
#define dql_may_run_query(query) ExecCheckPermissions((query)->rtable, (query)->rteperminfos, false)
#define dql_relation_file(relation) ((relation)->rd_locator.relNumber)
#define dql_function_aclcheck(oid, role, mode) object_aclcheck(ProcedureRelationId, oid, role, mode)
#define dql_schema_aclcheck(oid, role, mode) object_aclcheck(NamespaceRelationId, oid, role, mode)
#define dql_owns_function(oid, role) object_ownercheck(ProcedureRelationId, oid, role)
#define dql_owns_relation(oid, role) object_ownercheck(RelationRelationId, oid, role)
#define dql_tuplesort_getdatum(sort, value, isnull) \
	tuplesort_getdatum(sort, true, false, value, isnull, NULL)
#else
#define dql_tuplesort_getdatum(sort, value, isnull) \
	tuplesort_getdatum(sort, true, value, isnull, NULL)
#define dql_try_parse_type(text, type, typmod) parseTypeString(text, type, typmod, true)
#define dql_may_run_query(query) ExecCheckRTPerms((query)->rtable, false)
#define dql_relation_file(relation) ((relation)->rd_node.relNode)
#define dql_function_aclcheck pg_proc_aclcheck
#define dql_schema_aclcheck pg_namespace_aclcheck
#define dql_owns_function pg_proc_ownercheck
#define dql_owns_relation pg_class_ownercheck
#endif

#if PG_VERSION_NUM < 170000
#define SearchPathMatcher OverrideSearchPath
#define GetSearchPathMatcher GetOverrideSearchPath
#define SearchPathMatchesCurrentEnvironment OverrideSearchPathMatchesCurrent
#define dql_prunes_early() (old_snapshot_threshold >= 0)
#define dql_reindex_index(index, persistence, params) \
	reindex_index(index, false, persistence, params)
#else
#define dql_prunes_early() false
#define dql_reindex_index(index, persistence, params) \
	reindex_index(NULL, index, false, persistence, params)
#endif

#if PG_VERSION_NUM >= 180000
#include "commands/explain_format.h"
#include "commands/explain_state.h"
#define dql_base64_decode(from, length, to, room) pg_b64_decode(from, length, (uint8 *) (to), room)
#define dql_is_virtual(column) ((column)->attgenerated == ATTRIBUTE_GENERATED_VIRTUAL)
#define dql_has_period(constraint) ((constraint)->conperiod)
#define dql_ungrouped(query, node) flatten_group_exprs(NULL, query, node)

/* NOT NULL ... NOT VALID sets attnotnull too, though older rows may hold nulls. */
#define dql_is_never_null(desc, i) \
	(TupleDescAttr(desc, i)->attnotnull && \
	 TupleDescCompactAttr(desc, i)->attnullability != ATTNULLABLE_INVALID)
#else
#define dql_base64_decode pg_b64_decode
#define dql_is_virtual(column) false
#define dql_has_period(constraint) false
#define dql_ungrouped(query, node) (node)
#define dql_is_never_null(desc, i) (TupleDescAttr(desc, i)->attnotnull)
#endif

#endif
