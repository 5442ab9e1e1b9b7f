/*
 * aggregate.c
 *	  Aggregates, comprehensions and subqueries.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/lang/decl/bind/atoms.h"
#include "dql/lang/decl/bind/expr.h"
#include "dql/lang/decl/bind/rows.h"
#include "dql/model/aggregate.h"

/* An aggregate and what it folds. */
typedef struct Fold
{
	DeclFold kind;
	DeclValue *value; /* NULL to count rows */
	DqlExpr *option;  /* a separator or a fraction */
	List *order;	  /* NIL for the value's */
	DqlPos pos;
} Fold;

/* Add the aggregates of the expressions' own body, decl's and SQL's. */
static List *
add_aggregates(List *found, const List *nodes)
{
	ListCell *cell;

	check_stack_depth();
	foreach(cell, nodes)
	{
		DeclExpr *node = lfirst(cell);
		DeclName name = node->name;

		if (node->kind == DECL_AGGREGATE ||
			(node->kind == DECL_CALL &&
			 dql_names_aggregate(name.schema.text ? dql_schema_find(name.schema) : InvalidOid,
								 name.name)))
			found = lappend(found, node);
		else if (node->kind == DECL_COMPREHENSION)
			found = add_aggregates(found, list_make1(node->right));
		else if (node->kind != DECL_SUBQUERY)
			found = add_aggregates(found, dql_decl_children(node));
	}
	return found;
}

bool
dql_decl_aggregates(const List *nodes)
{
	return add_aggregates(NIL, nodes) != NIL;
}

static bool
is_idempotent(DeclFold kind)
{
	return kind == DECL_MIN || kind == DECL_MAX || kind == DECL_COUNT_DISTINCT ||
		   kind == DECL_SET_COLLECT || kind == DECL_EXISTS || kind == DECL_ONE;
}

/* Could one of their aggregates tell that a binding came twice? */
bool
dql_decl_counts_repeats(const List *nodes)
{
	ListCell *cell;

	foreach(cell, add_aggregates(NIL, nodes))
	{
		const DeclExpr *node = lfirst(cell);

		if (node->kind == DECL_CALL || !is_idempotent(node->variant))
			return true;
	}
	return false;
}

static DqlExpr *
aggregate(const Fold *fold, DqlCall call)
{
	call.schema = "pg_catalog";
	return dql_call(&call, fold->pos);
}

static DeclValue *
never_none(DeclValue *value)
{
	value->never_none = true;
	return value;
}

static DeclValue *
or_else(DqlExpr *expr, const char *nothing)
{
	return never_none(dql_decl_scalar(
		dql_choice(DQL_COALESCE, dql_list(expr, dql_string(nothing, expr->pos)), expr->pos)));
}

static DeclValue *
fold_count(DeclScope *scope, const Fold *fold)
{
	List *identity = fold->value ? dql_decl_sortable_identity(scope, fold->value) : NIL;
	DqlCall count = {.name = "count", .distinct = fold->kind == DECL_COUNT_DISTINCT};

	if (fold->value == NULL || (fold->value->never_none && !count.distinct))
		count.args = NIL;
	else if (list_length(identity) == 1 && !fold->value->fields)
		count.args = list_make1(dql_settle(linitial(identity)));
	else
	{
		count.args = count.distinct ? list_make1(dql_row(identity, RECORDOID, fold->pos)) : NIL;
		count.filter = dql_decl_present(fold->value);
	}
	return never_none(dql_decl_scalar(aggregate(fold, count)));
}

typedef struct Extreme
{
	const Fold *fold;
	DqlCall all;
} Extreme;

static DqlExpr *
first_of_all(DqlExpr *expr, const char *name, void *arg)
{
	Extreme *extreme = arg;

	extreme->all.args = list_make1(expr);
	return dql_element(aggregate(extreme->fold, extreme->all), dql_int(1));
}

static DqlExpr *
sql_extreme(DqlExpr *expr, const char *name, void *arg)
{
	const Fold *fold = arg;

	return dql_call(&(DqlCall){.name = dql_decl_fold_name(fold->kind), .args = list_make1(expr)},
					fold->pos);
}

/* SQL has no min of a uuid, a boolean or a row, though it can sort them. */
static DeclValue *
fold_extreme(DeclScope *scope, Fold *fold)
{
	DeclValue *value = dql_decl_settle(scope, fold->value);
	List *identity = dql_decl_identity(scope, value);
	Extreme extreme = {fold,
					   {.name = "array_agg",
						.filter = dql_decl_present(value),
						.order = dql_decl_sort_keys(scope, value, fold->kind == DECL_MAX)}};

	if (list_length(identity) == 1 &&
		dql_call_fits(&(DqlCall){.name = dql_decl_fold_name(fold->kind), .args = identity}))
		value = dql_decl_map(scope, value, "value", sql_extreme, fold);
	else
		value = dql_decl_map(scope, value, "value", first_of_all, &extreme);
	return dql_decl_rehome(value, NULL, true);
}

static DeclValue *
fold_collect(DeclScope *scope, const Fold *fold)
{
	DeclValue *value = dql_decl_settle(scope, fold->value);
	DeclType *type = dql_decl_list_type(dql_decl_type_of(value, fold->pos), fold->pos);
	bool by_key = list_length(value->key) == 1;
	bool json = type->oid == JSONBOID;
	DqlExpr *element = dql_settle(dql_decl_operand(scope, value, fold->pos));
	DqlCall all = {.name = json ? "jsonb_agg" : "array_agg",
				   .args = list_make1(element),
				   .distinct = fold->kind == DECL_SET_COLLECT,
				   .filter = dql_decl_present(value)};

	all.order = all.distinct ? list_make1(dql_sort_key(element, false, DQL_NULLS_LARGEST))
							 : dql_decl_sort_keys(scope, value, false);
	type->set = all.distinct;
	return never_none(dql_decl_packed_list(
		type, list_make1(or_else(aggregate(fold, all), json ? "[]" : "{}")->expr), by_key));
}

static DeclValue *
apply_fold(DeclScope *scope, Fold *fold)
{
	DqlCall call = {.name = dql_decl_fold_name(fold->kind)};
	DqlExpr *operand;

	if (fold->kind == DECL_COUNT || fold->kind == DECL_COUNT_DISTINCT)
		return fold_count(scope, fold);
	if (fold->kind == DECL_MIN || fold->kind == DECL_MAX)
		return fold_extreme(scope, fold);
	if (fold->kind == DECL_COLLECT || fold->kind == DECL_SET_COLLECT)
		return fold_collect(scope, fold);

	if (fold->value->sort != DECL_SORT_SCALAR)
		dql_error(fold->pos, "validation/type",
				  errmsg("%s cannot take %s", call.name, dql_decl_describe(fold->value)));
	operand = fold->value->expr;
	if (fold->kind == DECL_PERCENTILE)
		return dql_decl_scalar(aggregate(
			fold, (DqlCall){.name = "percentile_cont",
							.args = list_make1(dql_cast(fold->option, FLOAT8OID, -1, fold->pos)),
							.order = list_make1(dql_sort_key(operand, false, DQL_NULLS_LARGEST)),
							.within_group = true}));
	if (fold->kind == DECL_STRING_JOIN)
	{
		call.name = "string_agg";
		call.args = list_make2(dql_cast(operand, TEXTOID, -1, fold->pos), fold->option);
		call.order = fold->order ? fold->order : dql_decl_sort_keys(scope, fold->value, false);
		return or_else(aggregate(fold, call), "");
	}

	call.args = list_make1(operand);
	return fold->kind == DECL_SUM ? or_else(aggregate(fold, call), "0")
								  : dql_decl_scalar(aggregate(fold, call));
}

static bool
takes_option(DeclFold kind)
{
	return kind == DECL_STRING_JOIN || kind == DECL_PERCENTILE;
}

/* args are lowered in scope, except for a separator or a fraction, which is in around. */
static Fold
lower_arguments(DeclScope *scope, DeclScope *around, const DeclExpr *node, const List *args)
{
	Fold fold = {.kind = node->variant, .pos = node->pos};
	int wanted = takes_option(fold.kind) ? 2 : 1;
	ListCell *cell;

	if (fold.kind == DECL_COUNT && args == NIL)
		return fold;
	if (fold.kind == DECL_COUNT_DISTINCT && list_length(args) > 1)
	{
		fold.value = dql_decl_struct(NIL, NIL);
		foreach(cell, args)
		{
			fold.value->labels = lappend(fold.value->labels, "value");
			fold.value->fields = lappend(fold.value->fields, dql_decl_value(scope, lfirst(cell)));
		}
		return fold;
	}

	if (list_length(args) != wanted)
		dql_error(node->pos, "validation/arity",
				  errmsg_plural("%s takes %d argument, not %d", "%s takes %d arguments, not %d",
								wanted, dql_decl_fold_name(fold.kind), wanted, list_length(args)));
	fold.value = dql_decl_value(scope, linitial(args));
	if (wanted == 2)
		fold.option = dql_decl_operand(around, dql_decl_value(around, lsecond(args)), node->pos);
	return fold;
}

/* It is read from a column, so that a subquery can use it: min(p).name is one. */
DeclValue *
dql_decl_aggregate(DeclScope *scope, const DeclExpr *node)
{
	const char *name = dql_decl_fold_name(node->variant);
	DeclValue *value;
	Fold fold;

	if (!scope->folding)
		dql_error(
			node->pos, "validation/grouping", errmsg("aggregate %s cannot stand here", name),
			errhint("Outside select, having and order by, use a subquery: %s { ... }.", name));

	scope->folding = false;
	fold = lower_arguments(scope, scope, node, node->args);
	value = dql_decl_to_columns(scope, apply_fold(scope, &fold), "value", &scope->folds);
	scope->folding = true;
	return dql_decl_rehome(value, NULL, false);
}

/* The fold of all the rows, as a value of the scope around them. */
static DeclValue *
fold_rows(DeclScope *around, DeclRows rows, Fold *fold)
{
	DeclValue *value;

	rows.value = apply_fold(rows.scope, fold);
	rows.order = NIL;
	dql_decl_group(&rows, NIL, NULL, fold->pos);
	value = dql_decl_single(around, dql_decl_rel(rows.scope), rows.value, fold->pos);
	value->never_none = rows.value->never_none;
	return value;
}

DeclValue *
dql_decl_comprehension(DeclScope *scope, const DeclExpr *node)
{
	DeclValue *list =
		dql_decl_as_list(scope, dql_decl_collection(scope, node->right), node->right->pos);
	DeclRows rows = {.scope = dql_decl_scope(scope->env, scope), .name = "value"};
	Fold fold = {.kind = node->variant, .pos = node->pos};
	DeclValue *element;
	ListCell *cell;

	rows.scope->as_set = is_idempotent(fold.kind);
	element = dql_decl_open(rows.scope, list, NULL, node->right->pos);
	dql_decl_bind(rows.scope, dql_decl_add_variable(rows.scope, node->name.name), element,
				  node->pos);
	foreach(cell, node->args)
		dql_decl_require(rows.scope, dql_decl_formula(rows.scope, lfirst(cell), false));
	fold.value = dql_decl_value(rows.scope, node->left);
	return fold_rows(scope, rows, &fold);
}

static List *
first_local(DeclScope *scope, const DeclExpr *node)
{
	List *locals = dql_decl_locals(scope);
	ListCell *cell;

	foreach(cell, dql_decl_mentions(NIL, node))
		if (list_member_ptr(locals, dql_decl_find_variable(scope, lfirst(cell))))
			return list_make1(lfirst(cell));

	dql_error(node->pos, "validation/unbound",
			  errmsg("subquery %s has no variable of its own to project",
					 dql_decl_fold_name(node->variant)),
			  errhint("End it with a select."));
}

/* In count { p.knows(_) } each _ is a variable of its own, which no text can name. */
static List *
name_wildcards(List *atoms)
{
	ListCell *atom;
	ListCell *cell;

	foreach(atom, atoms)
	{
		DeclExpr *copy = palloc(sizeof(DeclExpr));

		*copy = *(DeclExpr *) lfirst(atom);
		if (copy->kind != DECL_CALL && copy->kind != DECL_STEP)
			continue;
		copy->args = list_copy(copy->args);
		foreach(cell, copy->args)
			if (((DeclExpr *) lfirst(cell))->kind == DECL_WILDCARD)
				lfirst(cell) = dql_decl_unnamed_variable(((DeclExpr *) lfirst(cell))->pos);
		lfirst(atom) = copy;
	}
	return atoms;
}

static DeclScope *
solve_subquery(DeclScope *around, const DeclExpr *node)
{
	DeclScope *scope = dql_decl_scope(around->env, around);
	List *atoms = dql_decl_conjuncts(node->body->from);
	bool projects = node->variant != DECL_COUNT && node->variant != DECL_EXISTS;
	bool aggregates = dql_decl_aggregates(node->args);

	dql_count_expansion(around->env->context->c, node->pos);
	scope->counts_tuples = node->variant == DECL_COUNT;
	if (scope->counts_tuples)
		atoms = name_wildcards(atoms);
	dql_decl_declare(scope, atoms);
	scope->select = node->body;
	scope->outputs = node->args || !projects ? node->args : first_local(scope, node);
	scope->as_set = !aggregates && (node->variant == DECL_SET ||
									(node->body->limit == NULL && is_idempotent(node->variant)));
	dql_decl_solve(scope, dql_decl_prepare_atoms(scope, atoms));
	scope->aggregates = scope->folding = aggregates;
	return scope;
}

/* Drop the bindings that project None, sort, and limit. */
static void
shape_subquery(DeclRows *rows, const DeclExpr *node)
{
	DeclFold kind = node->variant;
	bool gathers =
		kind == DECL_COLLECT || kind == DECL_SET_COLLECT || kind == DECL_SET || kind == DECL_ONE;
	bool sorts = gathers || kind == DECL_STRING_JOIN || node->body->limit;
	bool aggregates = rows->scope->aggregates;

	rows->value = dql_decl_settle(rows->scope, rows->value);
	dql_decl_order(rows, node->body->order);
	if (aggregates)
		dql_decl_group(rows, NIL, NULL, node->pos);
	if (gathers || node->body->limit)
		dql_decl_filter(rows->scope, dql_decl_present(rows->value));

	if (!sorts || aggregates)
		rows->order = NIL;
	else if (rows->order == NIL || rows->value->sort != DECL_SORT_SCALAR)
		rows->order = list_concat(rows->order, dql_decl_sort_keys(rows->scope, rows->value, false));

	if (kind == DECL_SET)
		dql_decl_distinct(rows);
	dql_decl_limit(rows, node->body);
	if (kind == DECL_SET_COLLECT)
		dql_decl_distinct(rows);
	if (gathers)
	{
		rows->value = dql_decl_copy(rows->value);
		rows->value->never_none = true;
	}
}

DeclValue *
dql_decl_subquery(DeclScope *scope, const DeclExpr *node)
{
	DeclRows rows = {.scope = solve_subquery(scope, node), .name = "value"};
	Fold fold = {.kind = node->variant, .pos = node->pos};

	if (rows.scope->outputs)
	{
		fold = lower_arguments(rows.scope, scope, node, rows.scope->outputs);
		rows.name = dql_decl_label(linitial(rows.scope->outputs));
	}
	rows.value = fold.value ? fold.value : dql_decl_struct(NIL, NIL);
	shape_subquery(&rows, node);

	switch (fold.kind)
	{
		case DECL_EXISTS:
			return never_none(dql_decl_scalar(dql_exists(dql_decl_rel(rows.scope), node->pos)));
		case DECL_ONE:
			return dql_decl_single(scope, dql_limit(dql_decl_ordered_rel(&rows), dql_int(1), NULL),
								   rows.value, node->pos);
		case DECL_COLLECT:
		case DECL_SET_COLLECT:
		case DECL_SET:
			return dql_decl_query_list(dql_decl_rel(rows.scope), rows.value, rows.order);
		default:
			fold.value = fold.value ? rows.value : NULL;
			fold.order = rows.order;
			return fold_rows(scope, rows, &fold);
	}
}
