/*
 * fold_write.c
 *	  Folding an insert, an update or a delete.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/emit/fold.h"

static List *
resolve_values(SqlStatement *statement, const List *assignments, const SqlEnv *env)
{
	List *values = NIL;
	ListCell *lc;

	foreach(lc, assignments)
		values =
			lappend(values, dql_sql_resolve(statement, ((DqlAssignment *) lfirst(lc))->value, env));
	return values;
}

/* Returns the SELECT in whose scope the written rows are. */
static SqlSelect *
fold_insert(SqlStatement *statement, SqlWrite *write)
{
	const DqlRel *rel = write->rel;
	SqlSelect *table;

	/* An upsert's proposed row goes by this name. */
	dql_sql_unique_name(&statement->aliases, "excluded");
	table = dql_sql_fold(statement, rel->target, NULL);
	write->alias = table->from->alias;
	write->source = dql_sql_fold_result(statement, rel->input, NULL, true);

	if (rel->conflict != NULL)
	{
		SqlEnv *env = dql_sql_env(table, rel->target);

		write->predicate = dql_sql_resolve(statement, rel->conflict->predicate, env);
		if (rel->conflict->proposed != NULL)
		{
			SqlSelect *proposed = dql_sql_fold(statement, rel->conflict->proposed, env);

			proposed->from->alias = "excluded";
			env = dql_sql_env(proposed, rel->conflict->proposed);
		}
		write->values = resolve_values(statement, rel->conflict->assignments, env);
	}
	return table;
}

/* Take the inner joins around the target apart, into a list of tables and conditions. */
static void
lift_target(SqlWrite *write, SqlFrom *from)
{
	check_stack_depth();
	if (from->kind == SQL_FROM_JOIN && from->rel->variant == DQL_JOIN_INNER &&
		!from->right->lateral)
	{
		lift_target(write, from->left);
		lift_target(write, from->right);
		write->source->where = list_concat(write->source->where, from->exprs);
	}
	else if (from != write->source->target)
		write->others = lappend(write->others, from);
}

static SqlSelect *
fold_change(SqlStatement *statement, SqlWrite *write)
{
	const DqlRel *enclosing = statement->target;

	statement->target = write->rel->target;
	write->source = dql_sql_fold(statement, write->rel->input, NULL);
	statement->target = enclosing;

	write->alias = write->source->target->alias;
	lift_target(write, write->source->from);
	write->values =
		resolve_values(statement, write->rel->assignments, dql_sql_env(write->source, NULL));
	return write->source;
}

/* It returns nothing yet. */
SqlWrite *
dql_sql_begin_write(SqlStatement *statement, const DqlRel *rel)
{
	SqlWrite *write = palloc(sizeof(SqlWrite));

	*write = (SqlWrite){.rel = rel};
	write->written = dql_sql_env(rel->kind == DQL_REL_INSERT ? fold_insert(statement, write)
															 : fold_change(statement, write),
								 NULL);
	return write;
}

void
dql_sql_return(SqlStatement *statement, SqlWrite *write, DqlColumn *column)
{
	const DqlRel *rel = write->rel;
	DqlExpr *expr =
		list_member_ptr(rel->computed, column) ? column->expr : dql_ref(column, rel->pos);
	SqlTarget *target = palloc(sizeof(SqlTarget));

	*target = (SqlTarget){column->name, dql_sql_resolve(statement, expr, write->written)};
	write->returning = lappend(write->returning, target);
}

SqlWrite *
dql_sql_fold_write(SqlStatement *statement, const DqlRel *rel)
{
	SqlWrite *write = dql_sql_begin_write(statement, rel);
	ListCell *lc;

	foreach(lc, rel->columns)
		dql_sql_return(statement, write, lfirst(lc));
	return write;
}
