/*
 * word_list.c
 *	  Answering bm25 and fuzzy from a table's kept list of words.
 *
 * The list names rows by ctid.  Whether one is kept is decided in execution; here
 * it only matters that a ctid tells the table's rows apart, and may be read.
 */
#include "postgres.h"

#include "access/sysattr.h"
#include "catalog/pg_class_d.h"
#include "miscadmin.h"
#include "utils/acl.h"

#include "dql/ir/follow.h"
#include "dql/lang/match/bind/search.h"
#include "dql/model/installed.h"
#include "dql/model/shape.h"

void
dql_match_expose_ctid(MatchVariable *variable)
{
	const DqlTable *table = variable->table;

	if (table->kind == RELKIND_RELATION && !table->inherited && !table->row_security)
		variable->ctid = dql_scan_system_column(variable->scan, SelfItemPointerAttributeNumber);
}

/* Privileges on some columns do not extend to ctid. */
bool
dql_match_has_word_list(const MatchVariable *variable)
{
	return variable->ctid != NULL && dql_has_own_routine("bm25_scores") &&
		   pg_class_aclcheck(variable->table->oid, GetUserId(), ACL_SELECT) == ACLCHECK_OK;
}

/* A call in FROM of one of the functions whose first argument is the query for the documents. */
static DqlRel *
over_documents(const char *function, const DqlTable *table, const DqlProperty *property,
			   const List *args, DqlPos pos)
{
	DqlRel *scan = dql_scan(table, NULL, pos);
	DqlColumn *ctid = dql_scan_system_column(scan, SelfItemPointerAttributeNumber);
	DqlExpr *text = dql_cast(dql_scan_ref(scan, property, pos), TEXTOID, -1, pos);
	DqlExpr *documents =
		dql_nested_query(dql_project(scan, list_make2(ctid, dql_column("document", text))), 0);

	return dql_function_scan(dql_call_in("dql", function, lcons(documents, list_copy(args)), pos),
							 NIL, false, NULL);
}

static DqlExpr *
is_among(const MatchVariable *variable, DqlRel *ctids, DqlPos pos)
{
	return dql_in_query(list_make1(dql_ref(variable->ctid, pos)), ctids, pos);
}

DqlRel *
dql_match_all_scores(const MatchValue *field, DqlExpr *query, DqlPos pos)
{
	return over_documents("bm25_scores", field->variable->table, field->property, list_make1(query),
						  pos);
}

DqlExpr *
dql_match_score_of(const MatchValue *field, DqlExpr *scores, DqlPos pos)
{
	return dql_case(
		list_make1(dql_test(DQL_IS_NOT_NULL, field->expr)),
		list_make1(dql_own(pos, "score_of", scores, dql_ref(field->variable->ctid, pos))),
		dql_null(FLOAT8OID), pos);
}

DqlExpr *
dql_match_is_among_best(const MatchValue *ranking, DqlExpr *count)
{
	DqlPos pos = ranking->pos;
	DqlExpr *call = dql_own(pos, "best_rows", ranking->scores,
							count ? dql_cast(count, INT8OID, -1, pos) : dql_null(INT8OID));

	return is_among(ranking->variable, dql_function_scan(call, NIL, false, NULL), pos);
}

/* The property that a condition searches, if it is a call of fuzzy on one with a text index. */
static const DqlProperty *
fuzzily_searched(const MatchVariable *variable, const DqlExpr *condition)
{
	const DqlExpr *document;
	const DqlProperty *property;

	if (condition->kind != DQL_EXPR_CALL || condition->call->schema == NULL ||
		strcmp(condition->call->schema, "dql") != 0 || strcmp(condition->call->name, "fuzzy") != 0)
		return NULL;
	document = linitial(condition->args);
	if (document->kind != DQL_EXPR_COLUMN || ((((DqlExpr *) lsecond(condition->args))->holds |
											   ((DqlExpr *) lthird(condition->args))->holds) &
											  DQL_HAS_COLUMN))
		return NULL;
	property = document->column->property;
	if (dql_is_indexed(variable->table, property, "term_ops") ||
		dql_has_tsvector_index(variable->table->oid, property->number))
		return property;
	return NULL;
}

void
dql_match_look_up_fuzzy(MatchVariable *variable)
{
	ListCell *cell;

	if (variable->conditions == NIL || variable->ctid == NULL)
		return;
	variable->conditions = list_copy(dql_conjuncts(dql_and(variable->conditions)));
	foreach(cell, variable->conditions)
	{
		DqlExpr *condition = lfirst(cell);
		const DqlProperty *property = fuzzily_searched(variable, condition);

		if (property != NULL && dql_match_has_word_list(variable))
			lfirst(cell) =
				is_among(variable,
						 over_documents("fuzzy_rows", variable->table, property,
										list_copy_tail(condition->args, 1), condition->pos),
						 condition->pos);
	}
}
