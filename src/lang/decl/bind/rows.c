/*
 * rows.c
 *	  Ordering, grouping, dropping repeats and limiting.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/lang/decl/bind/atoms.h"
#include "dql/lang/decl/bind/expr.h"
#include "dql/lang/decl/bind/rows.h"

static bool
all_among(const List *some, const List *all)
{
	ListCell *cell;

	foreach(cell, some)
		if (dql_expr_position(all, lfirst(cell)) < 0)
			return false;
	return true;
}

List *
dql_decl_local_values(const DeclScope *scope)
{
	List *values = NIL;
	ListCell *cell;

	foreach(cell, dql_decl_locals(scope))
		values = lappend(values, ((DeclVariable *) lfirst(cell))->value);
	return values;
}

/* Do bindings that differ in the values differ in this one?  Rows with no key need not. */
bool
dql_decl_covers(DeclScope *scope, DeclValue *value, const List *values)
{
	List *identity = dql_decl_identity(scope, value);
	ListCell *cell;

	foreach(cell, values)
	{
		DeclValue *other = lfirst(cell);

		if ((other->sort != DECL_SORT_SCALAR && other->key == NIL) ||
			!all_among(dql_decl_identity(scope, other), identity))
			return false;
	}
	return true;
}

/* A condition that raises an error if a partition of the rows has two. */
DqlExpr *
dql_decl_at_most_one(List *partition, const char *what, DqlPos pos)
{
	DqlCall count = {
		.schema = "pg_catalog", .name = "count", .over = &(DqlWindow){.partition = partition}};

	return dql_own(pos, "require_one", dql_call(&count, pos), dql_text(what));
}

/* After order by or group by, SQL takes a number for a position; here it would do nothing. */
DeclValue *
dql_decl_key_value(DeclScope *scope, const DqlAst *node)
{
	if (node->kind == DQL_AST_NUMBER)
		dql_error(node->pos, "validation/type",
				  errmsg("number %s cannot be a key to sort or group by", node->text),
				  errhint("Columns have no positions here.  Write a name or an expression."));
	return dql_decl_value(scope, node);
}

/* From here on the result's columns are names too. */
void
dql_decl_order(DeclRows *rows, const List *order)
{
	ListCell *cell;

	rows->scope->result = rows->value;
	rows->scope->result_name = rows->name;
	if (order)
		rows->order = NIL;
	foreach(cell, order)
	{
		const DqlAstSortKey *key = lfirst(cell);
		DqlNulls nulls = key->has_nulls ? key->nulls : DQL_NULLS_LARGEST;
		List *parts = dql_decl_sort_keys(rows->scope, dql_decl_key_value(rows->scope, key->expr),
										 key->descending);
		ListCell *part;

		foreach(part, parts)
			((DqlSortKey *) lfirst(part))->nulls = nulls;
		rows->order = list_concat(rows->order, parts);
	}
}

/* Make the value and its order columns of a node to come, and read them in a new scope. */
static List *
move_to_columns(DeclRows *rows)
{
	DeclScope *above = dql_decl_scope(rows->scope->env, rows->scope->parent);
	List *columns = NIL;
	List *exprs = NIL;
	List *order = NIL;
	ListCell *cell;

	rows->value = dql_decl_to_columns(above, rows->value, rows->name, &columns);
	foreach(cell, columns)
		exprs = lappend(exprs, ((DqlColumn *) lfirst(cell))->expr);
	foreach(cell, rows->order)
	{
		const DqlSortKey *key = lfirst(cell);
		int position = dql_expr_position(exprs, key->expr);

		if (position < 0)
			columns = lappend(columns, dql_column("sort_key", key->expr));
		order = lappend(
			order, dql_sort_key(dql_ref(position < 0 ? llast(columns) : list_nth(columns, position),
										key->expr->pos),
								key->descending, key->nulls));
	}
	rows->order = order;
	rows->scope = above;
	return columns;
}

/* A window is over all the rows, so it cannot wait until some are dropped by a limit or a Set. */
void
dql_decl_compute_windows(DeclRows *rows)
{
	const DeclScope *below = rows->scope;
	List *columns = move_to_columns(rows);

	rows->scope->rel = dql_extend(dql_decl_rel(below), columns);
}

/*
 * What a grouped entity determines is grouped by too, if it is read.  That changes no
 * group, and PostgreSQL drops such keys again where it can see as much.
 */
static List *
add_dependent_keys(List *keys, const DeclValue *value, const List *read, bool determined)
{
	ListCell *cell;

	check_stack_depth();
	determined |= value->table && all_among(value->key ? value->key : value->properties, keys);
	for (int i = 0; determined && i < list_length(value->properties); i++)
	{
		DqlExpr *property = list_nth(value->properties, i);

		if (property->kind != DQL_EXPR_COLUMN || dql_expr_position(keys, property) >= 0)
			continue;
		if (list_member_ptr(read, property->column) && dql_is_groupable(property->type))
			keys = lappend(keys, property);
		else if (dql_properties_include(value->table->key, list_nth(value->table->properties, i)))
			keys = lappend(keys, property);
	}

	foreach(cell, value->followed)
		keys = add_dependent_keys(keys, ((DeclFollowed *) lfirst(cell))->target, read, determined);
	foreach(cell, value->fields)
		keys = add_dependent_keys(keys, lfirst(cell), read, false);
	return keys;
}

typedef struct Lifting
{
	const DeclScope *below;
	List *columns; /* of the grouping */
} Lifting;

static bool
belongs_above(const DqlExpr *expr, const DeclScope *below)
{
	return (expr->holds & DQL_HAS_WINDOW) ||
		   dql_reads_any(dql_expr_columns(NIL, expr), below->aggregate_columns);
}

/* Split an expression: windows and what reads an aggregate go above the grouping, the rest in it.
 */
static DqlExpr *
lift(DqlExpr *expr, void *arg)
{
	Lifting *lifting = arg;
	const DqlRel *input = lifting->below->rel;
	ListCell *cell;

	if (!belongs_above(expr, lifting->below))
	{
		if (!(expr->holds & (DQL_HAS_COLUMN | DQL_HAS_AGGREGATE)))
			return expr;
		lifting->columns = lappend(lifting->columns, dql_column("key", expr));
		return dql_ref(llast(lifting->columns), expr->pos);
	}
	if (expr->kind == DQL_EXPR_CALL && (expr->own & DQL_HAS_AGGREGATE))
		dql_error(expr->pos, "validation/grouping", errmsg("aggregates cannot be nested"));

	/* A subquery above the grouping may read its keys. */
	if (expr->rel == NULL || input == NULL)
		return NULL;
	foreach(cell, expr->rel->outer)
		if (list_member_ptr(input->columns, lfirst(cell)))
			lifting->columns = list_append_unique_ptr(lifting->columns, lfirst(cell));
	return NULL;
}

static List *
key_exprs(DeclScope *scope, const List *keys, const List *columns)
{
	List *exprs = NIL;
	List *read = NIL;
	ListCell *cell;

	foreach(cell, columns)
		read = dql_expr_columns(read, ((DqlColumn *) lfirst(cell))->expr);
	foreach(cell, keys)
		exprs = list_concat(exprs, dql_decl_sortable_identity(scope, lfirst(cell)));
	foreach(cell, keys)
		exprs = add_dependent_keys(exprs, lfirst(cell), read, false);
	foreach(cell, scope->variables)
	{
		const DeclVariable *variable = lfirst(cell);

		exprs = add_dependent_keys(exprs, variable->value, read, variable->outer);
	}
	return exprs;
}

/* keys are values.  The rows' value and order, and having, may read the scope's aggregates. */
void
dql_decl_group(DeclRows *rows, const List *keys, DqlExpr *having, DqlPos pos)
{
	DeclScope *below = rows->scope;
	List *columns = move_to_columns(rows);
	Lifting lifting = {below, list_copy(below->aggregate_columns)};
	List *exprs = NIL;
	ListCell *cell;

	if (keys)
		exprs =
			key_exprs(below, keys,
					  having ? lappend(list_copy(columns), dql_column("kept", having)) : columns);

	foreach(cell, columns)
	{
		DqlColumn *column = lfirst(cell);

		if (belongs_above(column->expr, below))
			dql_redefine_column(column, dql_expr_rewrite(column->expr, lift, &lifting));
		else
			lifting.columns = lappend(lifting.columns, column);
	}
	having = dql_expr_rewrite(having, lift, &lifting);
	rows->scope->rel = dql_project(
		dql_filter(dql_group(dql_decl_rel(below), exprs, lifting.columns, pos), having), columns);
	rows->disputed = NULL;
}

static bool
has_joined_row(const DeclValue *value)
{
	ListCell *cell;

	foreach(cell, value->fields)
		if (has_joined_row(lfirst(cell)))
			return true;
	return value->key && value->properties;
}

/* DISTINCT ON keeps the first of each in the order, and the rows that are joined already. */
static void
keep_first(DeclRows *rows, List *identity)
{
	DqlRel *rel = dql_decl_rel(rows->scope);

	if (rows->disputed)
	{
		DqlCall all = {.schema = "pg_catalog",
					   .name = "bool_and",
					   .args = list_make1(dql_test(DQL_IS_TRUE, rows->disputed)),
					   .over = &(DqlWindow){.partition = identity}};
		DqlColumn *disputed = dql_column("disputed", dql_call(&all, rel->pos));

		rel = dql_extend(rel, list_make1(disputed));
		rows->disputed = dql_ref(disputed, rel->pos);
	}
	rows->scope->rel = dql_first(dql_order(rel, rows->order), identity);
	rows->scope->conditions = NIL;
}

/* Rows that merge are disputed only if all of them are. */
void
dql_decl_distinct(DeclRows *rows)
{
	DeclScope *below = rows->scope;
	bool by_value;
	List *identity;
	List *columns;
	DqlRel *rel;
	ListCell *cell;

	if (rows->distinct)
		return;
	rows->distinct = true;
	rows->value = dql_decl_with_packed_lists(below, rows->value);
	identity = dql_decl_sortable_identity(below, rows->value);
	by_value = all_among(identity, dql_decl_identity(below, rows->value));
	foreach(cell, rows->order)
		by_value &= dql_expr_position(identity, ((DqlSortKey *) lfirst(cell))->expr) >= 0;

	if (!by_value || rows->disputed || has_joined_row(rows->value))
	{
		keep_first(rows, identity);
		return;
	}
	columns = move_to_columns(rows);
	rel = dql_unordered(dql_decl_rel(below));
	rows->scope->rel = dql_distinct(dql_project(rel, columns));
}

/* A limit sees parameters, but no variables. */
static DqlExpr *
limit_value(const DeclEnv *env, const DqlAst *node)
{
	DeclScope *bare = dql_decl_scope(env, NULL);

	if (node && node->kind == DQL_AST_NAME && dql_decl_find_variable(bare, node) == NULL)
		dql_error(node->pos, "validation/unbound", errmsg("\"%s\" is not a parameter", node->text),
				  errhint("A limit is a number or a parameter."));
	return dql_decl_nat(bare, node);
}

void
dql_decl_limit(DeclRows *rows, const DeclBody *body)
{
	DeclScope *scope = rows->scope;

	if (body->limit == NULL)
		return;
	scope->rel = dql_limit(dql_decl_ordered_rel(rows), limit_value(scope->env, body->limit),
						   limit_value(scope->env, body->offset));
	scope->conditions = NIL;
}

/* Call this last: reading a property may join a row, and a join ends an order. */
DqlRel *
dql_decl_ordered_rel(const DeclRows *rows)
{
	DqlRel *rel = dql_decl_rel(rows->scope);

	return rel->order ? rel : dql_order(rel, rows->order);
}
