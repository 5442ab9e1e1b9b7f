/*
 * scope.c
 *	  Finding out what a column, and so an expression, is written as.
 */
#include "postgres.h"

#include "mb/pg_wchar.h"
#include "miscadmin.h"

#include "dql/emit/fold.h"
#include "dql/ir/node.h"
#include "dql/syntax/lexer.h"

/* Leaves room for a number within NAMEDATALEN. */
#define MAX_STEM_BYTES 48

/* Past this many names, the rest are just numbered. */
#define MAX_CHOSEN_NAMES 256

/* Substitution can double a column's size at each step, in PostgreSQL's planner too. */
#define MAX_FLATTENED_WEIGHT 2000

static bool
is_taken(const SqlNames *names, const char *name)
{
	for (int i = 0; i < Min(list_length(names->taken), MAX_CHOSEN_NAMES); i++)
	{
		if (strcmp(list_nth(names->taken, i), name) == 0)
			return true;
	}
	return false;
}

const char *
dql_sql_unique_name(SqlNames *names, const char *wanted)
{
	const char *name = wanted != NULL && wanted[0] != '\0' ? wanted : "t";
	bool crowded = list_length(names->taken) >= MAX_CHOSEN_NAMES;
	int length = (int) strlen(name);
	int stem = length > MAX_STEM_BYTES ? pg_mbcliplen(name, length, MAX_STEM_BYTES) : length;
	const char *unique = name;

	for (int n = 2;
		 (unique == name && (crowded || length >= NAMEDATALEN)) || is_taken(names, unique); n++)
		unique = psprintf("%.*s_%d", stem, name, crowded ? ++names->serial : n);
	names->taken = lappend(names->taken, unconstify(char *, unique));
	return unique;
}

SqlEnv *
dql_sql_env(SqlSelect *select, const DqlRel *rel)
{
	SqlEnv *env = palloc(sizeof(SqlEnv));

	*env = (SqlEnv){.scope = select->scope, .select = select, .rel = rel, .outer = select->outer};
	return env;
}

SqlBinding *
dql_sql_bind(SqlScope *scope, const DqlColumn *column)
{
	SqlBinding *binding = palloc(sizeof(SqlBinding));

	*binding = (SqlBinding){.column = column, .weight = 1};
	scope->bindings = lappend(scope->bindings, binding);
	return binding;
}

static SqlBinding *
find_in_subquery(SqlScope *scope, const DqlColumn *column)
{
	SqlSelect *select = scope->subquery->select;
	SqlBinding *inner = dql_sql_find(select->scope, column);
	SqlBinding *binding;

	if (inner == NULL)
		return NULL;
	binding = dql_sql_bind(scope, column);
	binding->from = scope->subquery;
	binding->inner = inner;
	select->fenced |= inner->weight > MAX_FLATTENED_WEIGHT;
	binding->weight = select->fenced ? 1 : inner->weight;
	return binding;
}

/*
 * Columns that a step dropped are still found, which is how an order outlives
 * its keys.  But a relation that was used twice may have left the same hidden
 * columns on both sides of a join, so a join knows which its left side shows.
 */
SqlBinding *
dql_sql_find(SqlScope *scope, const DqlColumn *column)
{
	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	for (; scope != NULL; scope = scope->earlier)
	{
		SqlBinding *found = NULL;
		ListCell *lc;

		foreach(lc, scope->bindings)
		{
			if (((SqlBinding *) lfirst(lc))->column == column)
				return lfirst(lc);
		}
		if (scope->subquery != NULL)
			found = find_in_subquery(scope, column);
		else if (scope->beside != NULL && !list_member_ptr(scope->left_columns, column))
			found = dql_sql_find(scope->beside, column);
		if (found != NULL)
			return found;
	}
	return NULL;
}

static SqlExpr *
make_column(const char *qualifier, const char *name)
{
	SqlExpr *expr = palloc(sizeof(SqlExpr));

	*expr = (SqlExpr){.qualifier = qualifier, .name = name, .size = 1};
	return expr;
}

/* Are they one value, as opposed to two that are written alike? */
bool
dql_sql_same(const SqlExpr *a, const SqlExpr *b)
{
	return a == b || (a->node == NULL && a->qualifier == b->qualifier && a->name == b->name);
}

static SqlExpr *binding_value(SqlStatement *statement, SqlBinding *binding);

static const char *
add_target(SqlStatement *statement, SqlSelect *select, SqlBinding *binding, const char *name)
{
	SqlTarget *target = palloc(sizeof(SqlTarget));

	target->expr = binding_value(statement, binding);
	target->name = name ? name : dql_sql_unique_name(&select->names, binding->column->name);
	select->targets = lappend(select->targets, target);
	return target->name;
}

/* Add a column to a SELECT's list, under the given name or else one that is free. */
const char *
dql_sql_export(SqlStatement *statement, SqlSelect *select, const DqlColumn *column,
			   const char *name)
{
	SqlBinding *binding = dql_sql_find(select->scope, column);

	if (binding == NULL)
		elog(ERROR, "column \"%s\" is not in its relation", column->name);
	return add_target(statement, select, binding, name);
}

/* Two columns of the IR are often one of the SQL, as a sort key and what it sorts by are. */
static const char *
share_target(SqlStatement *statement, SqlSelect *select, SqlBinding *binding)
{
	const SqlExpr *value = binding_value(statement, binding);
	ListCell *lc;

	foreach(lc, select->targets)
	{
		const SqlTarget *target = lfirst(lc);

		if (dql_sql_same(target->expr, value))
			return target->name;
	}
	return add_target(statement, select, binding, NULL);
}

/* The name of a column of a FROM item, which is added to the item if need be. */
static const char *
column_name(SqlStatement *statement, const SqlBinding *binding)
{
	SqlFrom *from = binding->from;
	int position = binding->position;
	const char *name;

	switch (from->kind)
	{
		case SQL_FROM_TABLE:
			return binding->column->property->name;
		case SQL_FROM_SUBQUERY:
			return share_target(statement, from->select, binding->inner);
		case SQL_FROM_WITH:
			if (from->with->names[position] == NULL && from->with->write != NULL)
			{
				DqlColumn *column = list_nth(from->rel->columns, position);

				dql_sql_return(statement, from->with->write, column);
				from->with->names[position] =
					dql_sql_unique_name(&from->with->columns, column->name);
			}
			else if (from->with->names[position] == NULL)
				from->with->names[position] =
					dql_sql_export(statement, from->with->select,
								   list_nth(from->with->cte->columns, position), NULL);
			return from->with->names[position];
		case SQL_FROM_SETOP:
			name = dql_sql_unique_name(&from->columns, binding->column->name);
			dql_sql_export(statement, from->select, list_nth(from->rel->input->columns, position),
						   name);
			dql_sql_export(statement, from->right_select,
						   list_nth(from->rel->right->columns, position), name);
			return name;
		default:
			return list_nth(from->columns.taken, position);
	}
}

static SqlExpr *
binding_value(SqlStatement *statement, SqlBinding *binding)
{
	check_stack_depth();
	if (binding->value == NULL)
		binding->value = binding->from
							 ? make_column(binding->from->alias, column_name(statement, binding))
							 : dql_sql_resolve(statement, binding->column->expr, binding->env);
	return binding->value;
}

/* In a nested query, a value from outside is one of the call's trailing arguments. */
static SqlExpr *
capture(SqlStatement *statement, const DqlExpr *expr)
{
	SqlCaptures *captures = statement->captures;
	int index = dql_expr_position(captures->read, expr);

	if (index < 0)
	{
		index = list_length(captures->read);
		captures->read = lappend(captures->read, unconstify(DqlExpr *, expr));
		captures->values =
			lappend(captures->values, dql_sql_resolve(captures->host, expr, captures->env));
	}
	return dql_sql_resolve(statement, dql_placeholder(captures->reserved + index + 1, expr->type),
						   NULL);
}

static SqlExpr *
resolve_column(SqlStatement *statement, const DqlExpr *expr, const SqlEnv *env)
{
	const DqlColumn *column = expr->column;

	for (; env != NULL; env = env->outer)
	{
		SqlBinding *binding = env->rel == NULL || dql_rel_provides(env->rel, column)
								  ? dql_sql_find(env->scope, column)
								  : NULL;
		SqlExpr *value;

		if (binding == NULL)
			continue;
		value = binding_value(statement, binding);
		if (value->node == NULL)
		{
			/* Each mention has its own place, for the analyzer's errors. */
			DqlPos pos = expr->pos.source ? expr->pos : value->pos;

			value = make_column(value->qualifier, value->name);
			value->pos = pos;
		}
		return value;
	}

	if (statement->captures != NULL)
		return capture(statement, expr);
	if (!statement->bare_columns)
		elog(ERROR, "column \"%s\" is read outside its relation", column->name);
	return make_column(NULL, column->property ? column->property->name : column->name);
}

static SqlSelect *
resolve_subquery(SqlStatement *statement, const DqlExpr *expr, const SqlEnv *env)
{
	SqlEnv *around = palloc0(sizeof(SqlEnv));

	if (env != NULL)
		*around = *env;
	around->hashed = expr->variant == DQL_SUBQUERY_EXISTS;
	if (expr->variant == DQL_SUBQUERY_EXISTS)
		return dql_sql_fold(statement, expr->rel, around);
	return dql_sql_fold_result(statement, expr->rel, around, expr->variant == DQL_SUBQUERY_ARRAY);
}

static SqlExpr *
resolve_nested(const DqlExpr *expr, SqlCaptures *captures)
{
	SqlExpr *resolved = palloc(sizeof(SqlExpr));

	*resolved = (SqlExpr){.node = expr, .nested = palloc0(sizeof(SqlStatement)), .size = 1};
	resolved->nested->captures = captures;
	dql_sql_fold_statement(resolved->nested, expr->rel);
	return resolved;
}

static List *
resolve_children(SqlStatement *statement, const DqlExpr *expr, const SqlEnv *env)
{
	List *children = dql_expr_children(expr);
	SqlCaptures captures = {.host = statement, .env = env};
	List *resolved = NIL;
	ListCell *lc;

	foreach(lc, children)
	{
		const DqlExpr *child = lfirst(lc);

		if (child->kind == DQL_EXPR_NESTED)
			captures.reserved = Max(captures.reserved, child->variant);
	}
	foreach(lc, children)
	{
		const DqlExpr *child = lfirst(lc);

		/* The sort keys of a DISTINCT aggregate must repeat its arguments, aliases and all. */
		int repeats = expr->call && expr->call->distinct ? dql_expr_position(children, child) : -1;

		if (repeats >= 0 && repeats < list_length(resolved))
			resolved = lappend(resolved, list_nth(resolved, repeats));
		else if (child->kind == DQL_EXPR_NESTED)
			resolved = lappend(resolved, resolve_nested(child, &captures));
		else
			resolved = lappend(resolved, dql_sql_resolve(statement, child, env));
	}
	return list_concat(resolved, captures.values);
}

SqlExpr *
dql_sql_resolve(SqlStatement *statement, const DqlExpr *expr, const SqlEnv *env)
{
	SqlExpr *resolved;
	int64 size = 1;
	ListCell *lc;

	if (expr == NULL)
		return NULL;
	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (expr->kind == DQL_EXPR_COLUMN)
		return resolve_column(statement, expr, env);
	if (expr->kind == DQL_EXPR_PARAM && statement->captures != NULL)
		return capture(statement, expr);

	resolved = palloc(sizeof(SqlExpr));
	*resolved = (SqlExpr){
		.node = expr, .children = resolve_children(statement, expr, env), .pos = expr->pos};
	if (expr->kind == DQL_EXPR_SUBQUERY)
		resolved->select = resolve_subquery(statement, expr, env);
	if ((expr->own & DQL_HAS_AGGREGATE) && env != NULL)
		env->select->has_aggregate = true;

	foreach(lc, resolved->children)
		size += ((SqlExpr *) lfirst(lc))->size;
	dql_check_tree_size(size, expr->pos);
	resolved->size = (int) size;
	return resolved;
}

List *
dql_sql_resolve_all(SqlStatement *statement, const List *exprs, const SqlEnv *env)
{
	List *resolved = NIL;
	ListCell *lc;

	foreach(lc, exprs)
		resolved = lappend(resolved, dql_sql_resolve(statement, lfirst(lc), env));
	return resolved;
}
