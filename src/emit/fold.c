/*
 * fold.c
 *	  Folding a chain of relations into as few SELECTs as keep its meaning.
 *
 * A node joins the SELECT of its input if SQL evaluates its clause after all
 * that the SELECT has so far.  Otherwise that SELECT becomes a subquery.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/emit/fold.h"
#include "dql/ir/nulls.h"
#include "dql/ir/passes.h"

/* A column longer than this is computed in a subquery rather than written again. */
#define MAX_REPEATED_WEIGHT 24

SqlFrom *
dql_sql_from(SqlStatement *statement, SqlFromKind kind, const DqlRel *rel)
{
	SqlFrom *from = palloc(sizeof(SqlFrom));

	*from = (SqlFrom){.kind = kind, .rel = rel};
	if (kind != SQL_FROM_JOIN)
		from->alias = dql_sql_unique_name(&statement->aliases, rel->alias);
	return from;
}

SqlSelect *
dql_sql_select_from(SqlFrom *from, const SqlEnv *outer)
{
	SqlSelect *select = palloc(sizeof(SqlSelect));

	*select = (SqlSelect){.scope = palloc0(sizeof(SqlScope)), .outer = outer, .from = from};
	return select;
}

static SqlSelect *
wrap(SqlStatement *statement, SqlSelect *inner, const DqlRel *rel)
{
	SqlFrom *from = dql_sql_from(statement, SQL_FROM_SUBQUERY, rel);
	SqlSelect *select = dql_sql_select_from(from, inner->outer);

	from->select = inner;
	select->scope->subquery = from;
	select->target = inner->target ? from : NULL;
	return select;
}

/* Has it nothing but FROM and WHERE? */
static bool
is_plain(const SqlSelect *select)
{
	return !select->grouped && !select->windowed && !select->limited && !select->has_volatile &&
		   select->lock == NULL;
}

/* Could these expressions not be written, or not be read with ease, in this SELECT? */
static bool
is_crowded(SqlSelect *select, const List *exprs)
{
	List *read = NIL;
	int holds = 0;
	ListCell *lc;

	foreach(lc, exprs)
	{
		const DqlExpr *expr = lfirst(lc);

		holds |= expr->holds;
		read = dql_expr_columns(read, expr);
	}
	if (select->has_volatile || ((holds & DQL_HAS_SUBQUERY) && read != NIL &&
								 (select->grouped || select->windowed) && select->has_derived))
		return true;

	if (!select->has_computed || select->target != NULL)
		return false;
	foreach(lc, read)
	{
		const SqlBinding *binding = dql_sql_find(select->scope, lfirst(lc));

		if (binding != NULL && binding->bulky)
			return true;
	}
	return false;
}

static int
weigh(SqlScope *scope, const DqlExpr *expr)
{
	int weight = expr->rel ? expr->rel->size : 1;
	ListCell *lc;

	check_stack_depth();
	if (expr->kind == DQL_EXPR_COLUMN)
	{
		const SqlBinding *binding = dql_sql_find(scope, expr->column);

		return binding ? binding->weight : 1;
	}
	foreach(lc, dql_expr_children(expr))
	{
		int child = weigh(scope, lfirst(lc));

		weight = Min(weight + child, DQL_MAX_TREE_SIZE);
	}
	return weight;
}

/* Open a scope in which rel's computed columns stand for their expressions. */
static void
bind_computed(SqlSelect *select, const DqlRel *rel)
{
	SqlEnv *env = dql_sql_env(select, rel->input);
	ListCell *lc;

	select->scope = palloc0(sizeof(SqlScope));
	select->scope->earlier = env->scope;
	foreach(lc, rel->computed)
	{
		SqlBinding *binding = dql_sql_bind(select->scope, lfirst(lc));
		const DqlExpr *expr = binding->column->expr;
		const SqlBinding *renamed =
			expr->kind == DQL_EXPR_COLUMN && !list_member_ptr(rel->outer, expr->column)
				? dql_sql_find(env->scope, expr->column)
				: NULL;

		binding->env = env;
		binding->weight = weigh(env->scope, expr);
		binding->bulky =
			renamed ? renamed->bulky
					: binding->weight > MAX_REPEATED_WEIGHT || (expr->holds & DQL_HAS_SUBQUERY);
		select->has_computed |= renamed == NULL;
		select->reads_outer |=
			rel->outer != NIL && dql_reads_any(dql_expr_columns(NIL, expr), rel->outer);
		if (expr->holds & DQL_HAS_SET)
			select->set_columns = lappend(select->set_columns, lfirst(lc));
		select->windowed |= (expr->holds & DQL_HAS_WINDOW) != 0;
		select->has_derived |= (expr->holds & (DQL_HAS_WINDOW | DQL_HAS_AGGREGATE)) != 0;
		select->has_volatile |= (expr->holds & DQL_HAS_VOLATILE) && select->target == NULL;
	}
}

/* Adds the relations whose columns may be read from further out. */
static List *
add_outer_rels(List *rels, const SqlEnv *outer)
{
	for (; outer != NULL; outer = outer->outer)
	{
		if (outer->rel != NULL)
			rels = lappend(rels, unconstify(DqlRel *, outer->rel));
	}
	return rels;
}

static List *
resolve_condition(SqlStatement *statement, DqlExpr *condition, const SqlEnv *env, List *visible)
{
	int own = list_length(visible);

	if (condition == NULL)
		return NIL;
	dql_sql_note_keys(statement, condition);
	condition = dql_plan_null_safety(condition, add_outer_rels(visible, env->outer), own,
									 env->outer && env->outer->hashed);
	return dql_sql_resolve_all(statement, dql_conjuncts(condition), env);
}

static SqlSelect *
fold_filter(SqlStatement *statement, const DqlRel *rel, SqlSelect *select)
{
	List *conditions;

	if (select->windowed || select->limited || is_crowded(select, list_make1(rel->expr)))
		select = wrap(statement, select, rel);

	conditions = resolve_condition(statement, rel->expr, dql_sql_env(select, rel->input),
								   list_make1(rel->input));
	if (select->grouped)
		select->having = list_concat(select->having, conditions);
	else
		select->where = list_concat(select->where, conditions);
	return select;
}

/* Serves an order too, which only computes its hidden keys until something needs it. */
static SqlSelect *
fold_project(SqlStatement *statement, const DqlRel *rel, SqlSelect *select)
{
	List *exprs = NIL;
	int holds = 0;
	ListCell *lc;

	foreach(lc, rel->computed)
	{
		DqlExpr *expr = ((DqlColumn *) lfirst(lc))->expr;

		holds |= expr->holds;
		if (expr->kind != DQL_EXPR_COLUMN || select->has_volatile || rel->kind == DQL_REL_ORDER)
			exprs = lappend(exprs, expr);
	}
	if ((select->limited &&
		 (rel->kind == DQL_REL_ORDER || (holds & (DQL_HAS_WINDOW | DQL_HAS_SET)))) ||
		(select->windowed && (holds & DQL_HAS_WINDOW)) ||
		(exprs != NIL && is_crowded(select, exprs)))
		select = wrap(statement, select, rel);

	bind_computed(select, rel);
	return select;
}

static SqlSelect *
fold_group(SqlStatement *statement, const DqlRel *rel, SqlSelect *select)
{
	ListCell *lc;

	if (!is_plain(select) || select->reads_outer || is_crowded(select, dql_rel_exprs(rel)))
		select = wrap(statement, select, rel);

	select->grouped = true;
	select->keys = dql_sql_resolve_all(statement, rel->exprs, dql_sql_env(select, rel->input));
	foreach(lc, select->keys)
		select->has_derived |= ((SqlExpr *) lfirst(lc))->node != NULL;
	bind_computed(select, rel);
	return select;
}

static void
append_order(SqlStatement *statement, SqlSelect *select, const DqlRel *rel, const List *keys)
{
	SqlEnv *env = dql_sql_env(select, rel);
	ListCell *lc;

	foreach(lc, keys)
	{
		SqlSort *sort = palloc(sizeof(SqlSort));

		sort->key = lfirst(lc);
		sort->expr = dql_sql_resolve(statement, sort->key->expr, env);
		select->order = lappend(select->order, sort);
	}
}

static SqlSelect *
fold_first(SqlStatement *statement, const DqlRel *rel, SqlSelect *select)
{
	ListCell *lc;

	if (!is_plain(select) || is_crowded(select, rel->exprs))
		select = wrap(statement, select, rel);

	append_order(statement, select, rel->input, dql_ascending(rel->exprs));
	foreach(lc, select->order)
		select->distinct_on = lappend(select->distinct_on, ((SqlSort *) lfirst(lc))->expr);
	append_order(statement, select, rel->input, rel->input->order);
	select->limited = true;
	return select;
}

/* SQL skips before it counts, so only a LIMIT can follow an OFFSET in one SELECT. */
static SqlSelect *
fold_limit(SqlStatement *statement, const DqlRel *rel, SqlSelect *select)
{
	if (select->limit != NULL || (select->offset != NULL && rel->offset != NULL))
		select = wrap(statement, select, rel);
	if (!select->limited)
		append_order(statement, select, rel->input, rel->input->order);

	select->limited = true;
	select->limit = dql_sql_resolve(statement, rel->expr, select->outer);
	if (rel->offset != NULL)
		select->offset = dql_sql_resolve(statement, rel->offset, select->outer);
	return select;
}

static SqlSelect *
fold_lock(SqlStatement *statement, const DqlRel *rel, const SqlEnv *outer)
{
	const DqlRel *enclosing = statement->target;
	SqlSelect *select;

	statement->target = rel->target;
	select = dql_sql_fold(statement, rel->input, outer);
	statement->target = enclosing;

	select->lock = rel;
	select->locked = select->target;
	select->target = NULL;
	return select;
}

/* A side that an outer join pads must filter and compute before it is joined. */
static bool
can_join_as_is(const SqlSelect *side, DqlJoinKind kind, bool padded)
{
	return is_plain(side) && (side->from != NULL || kind == DQL_JOIN_INNER) &&
		   !(padded && (side->has_computed || (side->where != NIL && kind != DQL_JOIN_LEFT)));
}

static SqlSelect *
fold_right_side(SqlStatement *statement, const DqlRel *rel, SqlSelect *left, bool lateral)
{
	DqlJoinKind kind = rel->variant;
	SqlSelect *right =
		dql_sql_fold(statement, rel->right, lateral ? dql_sql_env(left, rel->input) : left->outer);

	/* Only a single FROM item can be LATERAL. */
	if (!can_join_as_is(right, kind, kind == DQL_JOIN_LEFT || kind == DQL_JOIN_FULL) ||
		(lateral && right->from != NULL && right->from->kind == SQL_FROM_JOIN) ||
		(rel->expr != NULL && is_crowded(right, list_make1(rel->expr))))
		right = wrap(statement, right, rel->right);
	if (right->from != NULL)
		right->from->lateral = lateral && left->from != NULL;
	return right;
}

static SqlSelect *
fold_join(SqlStatement *statement, const DqlRel *rel, SqlSelect *select)
{
	DqlJoinKind kind = rel->variant;
	bool lateral = dql_reads_any(rel->right->outer, rel->input->columns);
	List *reads = lateral ? dql_refs(rel->right->outer) : NIL;
	SqlScope *scope = palloc0(sizeof(SqlScope));
	SqlSelect *right;
	SqlFrom *join;
	List *conditions;

	if (!can_join_as_is(select, kind, kind == DQL_JOIN_RIGHT || kind == DQL_JOIN_FULL) ||
		is_crowded(select, rel->expr ? lappend(reads, rel->expr) : reads))
		select = wrap(statement, select, rel->input);
	right = fold_right_side(statement, rel, select, lateral);

	*scope = (SqlScope){
		.earlier = select->scope, .beside = right->scope, .left_columns = rel->input->columns};
	select->scope = scope;
	select->has_computed |= right->has_computed;
	select->reads_outer |= right->reads_outer && rel->outer != NIL;
	select->target = select->target ? select->target : right->target;
	conditions = resolve_condition(statement, rel->expr, dql_sql_env(select, rel),
								   list_make2(rel->input, rel->right));

	if (select->from == NULL || right->from == NULL)
	{
		select->from = select->from ? select->from : right->from;
		select->where = list_concat(list_concat(select->where, right->where), conditions);
		return select;
	}

	join = dql_sql_from(statement, SQL_FROM_JOIN, rel);
	join->left = select->from;
	join->right = right->from;
	join->exprs = conditions;
	if (kind == DQL_JOIN_LEFT || lateral)
		join->exprs = list_concat(conditions, right->where);
	else
		select->where = list_concat(select->where, right->where);
	select->from = join;
	return select;
}

/* A set-returning column multiplies the rows even if nothing reads it, so it is always listed. */
static SqlSelect *
isolate_set_columns(SqlStatement *statement, SqlSelect *inner, const DqlRel *rel)
{
	SqlSelect *select = wrap(statement, inner, rel);
	ListCell *lc;

	foreach(lc, inner->set_columns)
		dql_sql_resolve(statement, dql_ref(lfirst(lc), rel->pos), dql_sql_env(select, NULL));
	return select;
}

SqlSelect *
dql_sql_fold(SqlStatement *statement, const DqlRel *rel, const SqlEnv *outer)
{
	static SqlSelect *(*const steps[DQL_REL_DELETE + 1])(SqlStatement *, const DqlRel *,
														 SqlSelect *) = {
		[DQL_REL_FILTER] = fold_filter,	 [DQL_REL_PROJECT] = fold_project,
		[DQL_REL_WINDOW] = fold_project, [DQL_REL_ORDER] = fold_project,
		[DQL_REL_JOIN] = fold_join,		 [DQL_REL_GROUP] = fold_group,
		[DQL_REL_FIRST] = fold_first,	 [DQL_REL_LIMIT] = fold_limit,
	};
	SqlSelect *select;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (rel->kind == DQL_REL_LOCK)
		return fold_lock(statement, rel, outer);

	/* A union cannot be written to or locked, nor become a semi-join, and a check has no WITH. */
	if (rel->kind == DQL_REL_FILTER && statement->target == NULL && !statement->bare_columns &&
		!(outer != NULL && outer->hashed))
		rel = dql_split_null_safe_filter(rel, add_outer_rels(NIL, outer));
	if (steps[rel->kind] == NULL)
		return dql_sql_fold_source(statement, rel, outer);

	select = steps[rel->kind](statement, rel, dql_sql_fold(statement, rel->input, outer));
	return select->set_columns ? isolate_set_columns(statement, select, rel) : select;
}

/* A SELECT of all of rel's columns, under their own names. */
SqlSelect *
dql_sql_fold_result(SqlStatement *statement, const DqlRel *rel, const SqlEnv *outer, bool ordered)
{
	SqlSelect *select = dql_sql_fold(statement, rel, outer);
	ListCell *lc;

	foreach(lc, rel->columns)
	{
		const DqlColumn *column = lfirst(lc);

		dql_sql_export(statement, select, column, column->name);
	}
	if (ordered && !select->limited)
		append_order(statement, select, rel, rel->order);
	return select;
}
