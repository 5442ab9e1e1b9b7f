/*
 * fold_source.c
 *	  Starting a SELECT: the relations that become one item of FROM.
 */
#include "postgres.h"

#include "dql/emit/fold.h"

/* A SELECT from the item, in which each of rel's columns is the item's at that position. */
static SqlSelect *
select_columns(SqlFrom *from, const DqlRel *rel, const SqlEnv *outer)
{
	SqlSelect *select = dql_sql_select_from(from, outer);
	ListCell *lc;

	foreach(lc, rel->columns)
	{
		SqlBinding *binding = dql_sql_bind(select->scope, lfirst(lc));

		binding->from = from;
		binding->position = foreach_current_index(lc);
	}
	return select;
}

static SqlFrom *
from_listed_columns(SqlStatement *statement, SqlFromKind kind, const DqlRel *rel)
{
	SqlFrom *from = dql_sql_from(statement, kind, rel);
	ListCell *lc;

	foreach(lc, rel->columns)
		dql_sql_unique_name(&from->columns, ((DqlColumn *) lfirst(lc))->name);
	return from;
}

static SqlFrom *
from_values(SqlStatement *statement, const DqlRel *rel, const SqlEnv *outer)
{
	SqlFrom *from = from_listed_columns(statement, SQL_FROM_VALUES, rel);
	ListCell *lc;

	foreach(lc, rel->exprs)
		from->exprs = lappend(from->exprs, dql_sql_resolve_all(statement, lfirst(lc), outer));
	return from;
}

static SqlFrom *
from_function(SqlStatement *statement, const DqlRel *rel, const SqlEnv *outer)
{
	SqlFrom *from = from_listed_columns(statement, SQL_FROM_FUNCTION, rel);

	from->exprs = list_make1(dql_sql_resolve(statement, rel->expr, outer));
	return from;
}

static SqlWith *
make_with(SqlStatement *statement, const char *name, const List *columns, int depth)
{
	SqlWith *with = palloc(sizeof(SqlWith));

	*with = (SqlWith){.name = dql_sql_unique_name(&statement->with_names, name),
					  .depth = depth,
					  .names = palloc0(list_length(columns) * sizeof(char *))};
	statement->withs = lappend(statement->withs, with);
	return with;
}

static void
name_all_columns(SqlWith *with, const List *columns)
{
	ListCell *lc;

	foreach(lc, columns)
		with->names[foreach_current_index(lc)] =
			dql_sql_unique_name(&with->columns, ((DqlColumn *) lfirst(lc))->name);
}

/* PostgreSQL allows one reference to the working table, so several steps share it by name. */
static void
fold_recursion(SqlStatement *statement, SqlWith *with, const SqlEnv *outer)
{
	const DqlCte *cte = with->cte;
	ListCell *lc;

	name_all_columns(with, cte->columns);
	if (list_length(cte->steps) > 1)
		with->working_name = dql_sql_unique_name(&statement->with_names, "working");
	with->in_steps = true;
	with->select = dql_sql_fold_result(statement, cte->rel, outer, false);
	foreach(lc, cte->steps)
		with->steps =
			lappend(with->steps, dql_sql_fold_result(statement, lfirst(lc), outer, false));
	with->in_steps = false;
}

static SqlWith *
find_with(const SqlStatement *statement, const DqlCte *cte)
{
	ListCell *lc;

	foreach(lc, statement->withs)
	{
		if (((SqlWith *) lfirst(lc))->cte == cte)
			return lfirst(lc);
	}
	return NULL;
}

static SqlFrom *
from_with(SqlStatement *statement, const DqlRel *rel, const SqlEnv *outer)
{
	SqlFrom *from = dql_sql_from(statement, SQL_FROM_WITH, rel);
	const DqlCte *cte = rel->cte;
	SqlWith *with = find_with(statement, cte);

	if (with == NULL)
	{
		with = make_with(statement, cte->name, cte->columns, cte->depth);
		with->cte = cte;
		if (cte->view != NULL)
			name_all_columns(with, cte->columns);
		else if (cte->steps != NIL)
			fold_recursion(statement, with, cte->outer ? outer : NULL);
		else
			with->select = dql_sql_fold(statement, cte->rel, NULL);

		from->declares_with = cte->outer != NIL;
		if (from->declares_with)
			statement->withs = list_delete_ptr(statement->withs, with);
	}
	with->reads = lappend(with->reads, unconstify(DqlRel *, rel));
	from->with = with;
	from->with_name = with->in_steps && with->working_name ? with->working_name : with->name;
	return from;
}

/* The column that a term gives one or more values for, as in id = $1; or NULL. */
static DqlColumn *
key_column(const DqlExpr *term)
{
	DqlColumn *key = NULL;
	ListCell *lc;

	if (term->kind == DQL_EXPR_SAME ? term->variant
									: term->kind != DQL_EXPR_IN && ((term->kind != DQL_EXPR_OP &&
																	 term->kind != DQL_EXPR_ANY) ||
																	strcmp(term->text, "=") != 0))
		return NULL;
	foreach(lc, term->args)
	{
		const DqlExpr *side = lfirst(lc);

		if (side->kind == DQL_EXPR_COLUMN && key == NULL)
			key = dql_column_origin(side->column);
		else if (side->holds & (DQL_HAS_COLUMN | DQL_HAS_SUBQUERY))
			return NULL;
	}
	return key;
}

/* A value for an aggregate's result spares none of the work. */
static bool
is_key_of(const DqlRel *read, DqlColumn *key)
{
	ListCell *own;
	ListCell *inner;

	forboth(own, read->columns, inner, read->cte->columns)
	{
		const DqlExpr *expr = lfirst(own) == key ? dql_column_origin(lfirst(inner))->expr : NULL;

		if (lfirst(own) == key)
			return expr == NULL || !(expr->holds & DQL_HAS_AGGREGATE);
	}
	return false;
}

void
dql_sql_note_keys(SqlStatement *statement, DqlExpr *condition)
{
	ListCell *term;
	ListCell *lc;
	ListCell *read;

	if (statement->withs == NIL)
		return;
	foreach(term, dql_conjuncts(condition))
	{
		DqlColumn *key = key_column(lfirst(term));

		if (key == NULL)
			continue;
		foreach(lc, statement->withs)
		{
			SqlWith *with = lfirst(lc);

			foreach(read, with->reads)
				with->by_key |= is_key_of(lfirst(read), key);
		}
	}
}

/* A write can be read only as a WITH query, which returns just the columns that are read. */
static SqlFrom *
from_write(SqlStatement *statement, const DqlRel *rel)
{
	SqlFrom *from = dql_sql_from(statement, SQL_FROM_WITH, rel);

	from->with = make_with(statement, "written", rel->columns, rel->depth);
	from->with->write = dql_sql_begin_write(statement, rel);
	from->with_name = from->with->name;
	return from;
}

static SqlSelect *
fold_setop(SqlStatement *statement, const DqlRel *rel, const SqlEnv *outer)
{
	SqlFrom *from = dql_sql_from(statement, SQL_FROM_SETOP, rel);
	SqlSelect *select = select_columns(from, rel, outer);

	from->select = dql_sql_fold(statement, rel->input, outer);
	from->right_select = dql_sql_fold(statement, rel->right, outer);

	/* The others compare whole rows, so no column can be left out. */
	if (rel->variant != DQL_UNION_ALL)
		dql_sql_resolve_all(statement, dql_refs(rel->columns), dql_sql_env(select, rel));
	return select;
}

SqlSelect *
dql_sql_fold_source(SqlStatement *statement, const DqlRel *rel, const SqlEnv *outer)
{
	SqlSelect *select;

	switch (rel->kind)
	{
		case DQL_REL_UNIT:
			return dql_sql_select_from(NULL, outer);
		case DQL_REL_SCAN:
			select = select_columns(dql_sql_from(statement, SQL_FROM_TABLE, rel), rel, outer);
			select->target = rel == statement->target ? select->from : NULL;
			return select;
		case DQL_REL_VALUES:
			return select_columns(from_values(statement, rel, outer), rel, outer);
		case DQL_REL_FUNCTION:
		case DQL_REL_EXPAND:
			return select_columns(from_function(statement, rel, outer), rel, outer);
		case DQL_REL_WITH:
			return select_columns(from_with(statement, rel, outer), rel, outer);
		case DQL_REL_SETOP:
			return fold_setop(statement, rel, outer);
		default:
			Assert(dql_is_write(rel));
			return select_columns(from_write(statement, rel), rel, outer);
	}
}
