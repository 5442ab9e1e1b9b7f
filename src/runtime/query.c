/*
 * query.c
 *	  Preparing a query: the gates, its SQL, and a kept SPI plan.
 */
#include "postgres.h"

#include "mb/pg_wchar.h"
#include "utils/plancache.h"

#include "dql/emit/ddl.h"
#include "dql/ir/passes.h"
#include "dql/model/watch.h"
#include "dql/runtime/migration.h"
#include "dql/runtime/program.h"
#include "dql/syntax/diagnostic.h"

/* The identifier of an error in analyzing generated SQL; NULL if it needs none. */
static const char *
analysis_error_id(const ErrorData *error)
{
	if (dql_error_is_ours(error) || error->sqlerrcode == ERRCODE_INSUFFICIENT_PRIVILEGE)
		return NULL;
	if (error->sqlerrcode == ERRCODE_GROUPING_ERROR || error->sqlerrcode == ERRCODE_WINDOWING_ERROR)
		return "validation/grouping";
	if (error->sqlerrcode == ERRCODE_INVALID_RECURSION)
		return "validation/recursion";
	if (error->sqlerrcode == ERRCODE_STATEMENT_TOO_COMPLEX)
		return "limitation/depth";

	switch (ERRCODE_TO_CATEGORY(error->sqlerrcode))
	{
		case ERRCODE_SYNTAX_ERROR_OR_ACCESS_RULE_VIOLATION:
			return strcmp(error->funcname, "scanner_yyerror") == 0 ? "runtime/bug"
																   : "validation/type";
		case ERRCODE_DATA_EXCEPTION:
			return "validation/type";
		case ERRCODE_FEATURE_NOT_SUPPORTED:
			return "limitation/not_supported";
		case ERRCODE_PROGRAM_LIMIT_EXCEEDED:
			return "limitation/size";
		default:
			return NULL;
	}
}

/* Raise the error again, pointing into the user's text instead of the SQL. */
static void
report_analysis_error(const DqlSql *sql, ErrorData *error)
{
	const char *id = analysis_error_id(error);
	int offset = 0;

	if (error->internalquery != NULL && strcmp(error->internalquery, sql->text) == 0)
	{
		for (int i = 1; i < error->internalpos && sql->text[offset] != '\0'; i++)
			offset += pg_mblen(sql->text + offset);
	}
	else if (id == NULL)
		ReThrowError(error);

	if (id != NULL && strcmp(id, "runtime/bug") == 0)
		dql_error_detail(DQL_NOWHERE, id, NULL, sql->text,
						 errmsg("generated SQL does not parse: %s", error->message));
	ereport(ERROR, id ? dql_errid(id, NULL, error->detail) : 0, errcode(error->sqlerrcode),
			errmsg_internal("%s", error->message), error->hint ? errhint("%s", error->hint) : 0,
			dql_errpos(dql_sql_origin(sql, offset)));
}

static void
free_plan(void *arg)
{
	SPI_freeplan(((DqlQuery *) arg)->plan);
}

static void
make_plan(DqlQuery *query, int options)
{
	const char *sql = query->sql->text;

	/* PostgreSQL cannot analyze what reads a column that a plan has only imagined. */
	if (dql_is_planning() && dql_reads_pending(sql))
		sql = dql_sql_no_rows(query->columns);
	query->plan =
		SPI_prepare_cursor(sql, list_length(query->sql->params), query->param_types, options);
	if (query->plan == NULL)
		elog(ERROR, "could not prepare a query: %s", SPI_result_code_string(SPI_result));
	SPI_keepplan(query->plan);
	query->release = (MemoryContextCallback){.func = free_plan, .arg = query};
	MemoryContextRegisterResetCallback(query->context, &query->release);

	/* Only the planner knows whether it can do a full join on a given condition. */
	if (strstr(query->sql->text, "FULL JOIN") != NULL)
		ReleaseCachedPlan(SPI_plan_get_cached_plan(query->plan), CurrentResourceOwner);
}

static void
analyze_query(DqlQuery *query, int options)
{
	MemoryContext context = CurrentMemoryContext;

	PG_TRY();
	{
		make_plan(query, options);
	}
	PG_CATCH();
	{
		ErrorData *error;

		MemoryContextSwitchTo(context);
		error = CopyErrorData();
		FlushErrorState();
		report_analysis_error(query->sql, error);
	}
	PG_END_TRY();
	MemoryContextSwitchTo(context);
}

DqlQuery *
dql_prepare_query(DqlCompiler *c, DqlRel *rel, bool for_cursor)
{
	DqlProgram *program = c->program;
	MemoryContext caller = MemoryContextSwitchTo(program->context);
	DqlQuery *query = palloc(sizeof(DqlQuery));
	const DqlRel *write = dql_find_write(rel);
	const CachedPlanSource *source;
	ListCell *lc;

	Assert(rel->outer == NIL);
	dql_check_cartesian(rel, &c->gates);
	*query = (DqlQuery){.rel = rel,
						.sql = dql_write_query(rel),
						.columns = rel->columns,
						.writes = write ? write->target->table->name : NULL,
						.breaches = write ? dql_breaches_for(write) : NULL,
						.context = program->context};
	query->param_types = palloc(list_length(query->sql->params) * sizeof(Oid));
	foreach(lc, query->sql->params)
	{
		DqlExpr *param = dql_settle(lfirst(lc));

		lfirst(lc) = param;
		query->param_types[foreach_current_index(lc)] = param->type;
	}

	analyze_query(query, for_cursor ? CURSOR_OPT_FAST_PLAN : CURSOR_OPT_PARALLEL_OK);
	source = linitial(SPI_plan_get_plan_sources(query->plan));
	query->desc = source->resultDesc ? CreateTupleDescCopy(source->resultDesc) : NULL;
	foreach(lc, source->relationOids)
		dql_watch_relation(lfirst_oid(lc));
	program->queries = lappend(program->queries, query);
	program->relations = list_concat_unique_oid(program->relations, source->relationOids);
	MemoryContextSwitchTo(caller);
	return query;
}

DqlQuery *
dql_prepare(DqlCompiler *c, DqlRel *rel)
{
	return dql_prepare_query(c, rel, false);
}

const DqlRel *
dql_query_rel(const DqlQuery *query)
{
	return query->rel;
}

const char *
dql_query_sql(const DqlQuery *query)
{
	return query->sql->text;
}

TupleDesc
dql_query_columns(const DqlQuery *query)
{
	return query->desc;
}
