/*
 * aggregate.c
 *	  Aggregates, comprehensions and subqueries.
 */
#include "postgres.h"

#include "catalog/pg_namespace_d.h"
#include "miscadmin.h"

#include "dql/lang/decl/bind/atoms.h"
#include "dql/lang/decl/bind/expr.h"
#include "dql/lang/decl/bind/rows.h"
#include "dql/sema/apply.h"

/* An aggregate and what it is of. */
typedef struct Aggregation
{
	DeclAggregate kind;
	DeclValue *value; /* NULL to count rows */
	DqlExpr *option;  /* a separator or a fraction */
	List *order;	  /* NIL for the value's */
	DqlPos pos;
} Aggregation;

/* Add the expressions and all their parts, but for those that belong to another body. */
static List *
add_own_parts(List *found, const List *nodes)
{
	ListCell *cell;

	check_stack_depth();
	foreach(cell, nodes)
	{
		DqlAst *node = lfirst(cell);

		found = lappend(found, node);
		if (node->kind == DECL_COMPREHENSION)
			found = add_own_parts(found, list_make1(dql_decl_right(node)));
		else if (node->kind != DECL_SUBQUERY)
			found = add_own_parts(found, dql_decl_children(node));
	}
	return found;
}

/* Both decl's and SQL's. */
static List *
aggregates_in(const DeclScope *scope, const List *nodes)
{
	List *parts = add_own_parts(NIL, nodes);
	List *found = NIL;
	ListCell *cell;

	foreach(cell, parts)
		if (((DqlAst *) lfirst(cell))->kind == DECL_AGGREGATE ||
			dql_calls_aggregate(&scope->binder, lfirst(cell)))
			found = lappend(found, lfirst(cell));
	return found;
}

bool
dql_decl_aggregates(const DeclScope *scope, const List *nodes)
{
	return aggregates_in(scope, nodes) != NIL;
}

bool
dql_decl_has_window(const List *nodes)
{
	List *parts = add_own_parts(NIL, nodes);
	ListCell *cell;

	foreach(cell, parts)
		if (((DqlAst *) lfirst(cell))->call && ((DqlAst *) lfirst(cell))->call->over)
			return true;
	return false;
}

static bool
is_idempotent(DeclAggregate kind)
{
	return kind == DECL_MIN || kind == DECL_MAX || kind == DECL_COUNT_DISTINCT ||
		   kind == DECL_SET_COLLECT || kind == DECL_EXISTS || kind == DECL_ONE;
}

/* Could one of their aggregates tell that a binding came twice? */
bool
dql_decl_counts_repeats(const DeclScope *scope, const List *nodes)
{
	List *aggregates = aggregates_in(scope, nodes);
	ListCell *cell;

	foreach(cell, aggregates)
	{
		const DqlAst *node = lfirst(cell);

		if (node->kind == DQL_AST_CALL || !is_idempotent(node->variant))
			return true;
	}
	return false;
}

/* decl's aggregates are keywords, so no user's function takes their place. */
static DqlExpr *
aggregate(const DeclScope *scope, const char *name, DqlCall call, DqlPos pos)
{
	DqlBinder binder = {.meanings = scope->binder.meanings,
						.schemas = list_make1_oid(PG_CATALOG_NAMESPACE)};

	return dql_apply_function(&binder, (DqlName){name, pos}, call);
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
count_of(DeclScope *scope, const Aggregation *agg)
{
	List *identity = agg->value ? dql_decl_sortable_identity(scope, agg->value) : NIL;
	DqlCall count = {.distinct = agg->kind == DECL_COUNT_DISTINCT};

	if (agg->value == NULL || (agg->value->never_none && !count.distinct))
		count.args = NIL;
	else if (list_length(identity) == 1 && !agg->value->fields)
		count.args = identity;
	else
	{
		count.args = count.distinct ? list_make1(dql_row(identity, RECORDOID, agg->pos)) : NIL;
		count.filter = dql_decl_present(agg->value);
	}
	return never_none(dql_decl_scalar(aggregate(scope, "count", count, agg->pos)));
}

typedef struct Extreme
{
	const DeclScope *scope;
	const Aggregation *agg;
	List *order; /* if the value has several parts, which must all come from one row */
	DqlExpr *present;
} Extreme;

static DqlExpr *
extreme_part(DqlExpr *part, const char *name, void *arg)
{
	const Extreme *extreme = arg;
	const Aggregation *agg = extreme->agg;

	if (extreme->order)
		return dql_first_in_order(part, extreme->order, extreme->present, agg->pos);
	return dql_apply_function(&extreme->scope->binder,
							  (DqlName){dql_decl_aggregate_name(agg->kind), agg->pos},
							  (DqlCall){.args = list_make1(part)});
}

static DeclValue *
extreme_of(DeclScope *scope, const Aggregation *agg)
{
	DeclValue *value = dql_decl_with_packed_lists(scope, agg->value);
	List *identity = dql_decl_identity(scope, value);
	Extreme extreme = {scope, agg, .present = dql_decl_present(value)};

	if (list_length(identity) > 1 || !dql_is_sortable(dql_settle(linitial(identity))->type))
		extreme.order = dql_decl_sort_keys(scope, value, agg->kind == DECL_MAX);
	return dql_decl_in_scope(dql_decl_map(scope, value, "value", extreme_part, &extreme), NULL,
							 true);
}

static DeclValue *
collection_of(DeclScope *scope, const Aggregation *agg)
{
	DeclValue *value = dql_decl_with_packed_lists(scope, agg->value);
	DeclType *type = dql_decl_list_type(dql_decl_type_of(value, agg->pos), agg->pos);
	bool by_key = list_length(value->key) == 1;
	bool json = type->oid == JSONBOID;
	DqlExpr *element = dql_settle(dql_decl_operand(scope, value, agg->pos));
	DqlCall all = {.args = list_make1(element),
				   .distinct = agg->kind == DECL_SET_COLLECT,
				   .filter = dql_decl_present(value)};

	all.order = all.distinct ? list_make1(dql_sort_key(element, false, DQL_NULLS_LARGEST))
							 : dql_decl_sort_keys(scope, value, false);
	type->set = all.distinct;
	return never_none(dql_decl_packed_list(
		type,
		list_make1(or_else(aggregate(scope, json ? "jsonb_agg" : "array_agg", all, agg->pos),
						   json ? "[]" : "{}")
					   ->expr),
		by_key));
}

static DeclValue *
apply_aggregation(DeclScope *scope, Aggregation *agg)
{
	const char *name = dql_decl_aggregate_name(agg->kind);
	DqlPos pos = agg->pos;
	DqlCall call = {0};
	DeclValue *result;

	if (agg->kind == DECL_COUNT || agg->kind == DECL_COUNT_DISTINCT)
		return count_of(scope, agg);
	if (agg->kind == DECL_MIN || agg->kind == DECL_MAX)
		return extreme_of(scope, agg);
	if (agg->kind == DECL_COLLECT || agg->kind == DECL_SET_COLLECT)
		return collection_of(scope, agg);

	if (agg->value->sort != DECL_SORT_SCALAR)
		dql_error(agg->pos, "validation/type",
				  errmsg("%s cannot take %s", name, dql_decl_describe(agg->value)));
	if (agg->kind == DECL_STRING_JOIN)
	{
		call.args = list_make2(dql_cast(agg->value->expr, TEXTOID, -1, pos), agg->option);
		call.order = agg->order ? agg->order : dql_decl_sort_keys(scope, agg->value, false);
		return or_else(aggregate(scope, "string_agg", call, pos), "");
	}

	call.args = list_make1(agg->value->expr);
	if (agg->kind == DECL_PERCENTILE)
	{
		name = "percentile_cont";
		call.args = lcons(dql_cast(agg->option, FLOAT8OID, -1, pos), call.args);
	}
	result = dql_decl_scalar(aggregate(scope, name, call, pos));
	result->never_none = agg->kind == DECL_SUM;
	return result;
}

static bool
takes_option(DeclAggregate kind)
{
	return kind == DECL_STRING_JOIN || kind == DECL_PERCENTILE;
}

/* args are lowered in scope, except for a separator or a fraction, which is in around. */
static Aggregation
lower_arguments(DeclScope *scope, DeclScope *around, const DqlAst *node, const List *args)
{
	Aggregation agg = {.kind = node->variant, .pos = node->pos};
	int wanted = takes_option(agg.kind) ? 2 : 1;
	ListCell *cell;

	if (agg.kind == DECL_COUNT && args == NIL)
		return agg;
	if (agg.kind == DECL_COUNT_DISTINCT && list_length(args) > 1)
	{
		agg.value = dql_decl_struct(NIL, NIL);
		foreach(cell, args)
		{
			agg.value->labels = lappend(agg.value->labels, "value");
			agg.value->fields = lappend(agg.value->fields, dql_decl_value(scope, lfirst(cell)));
		}
		return agg;
	}

	if (list_length(args) != wanted)
		dql_error(node->pos, "validation/arity",
				  errmsg_plural("%s takes %d argument, not %d", "%s takes %d arguments, not %d",
								wanted, dql_decl_aggregate_name(agg.kind), wanted,
								list_length(args)));
	agg.value = dql_decl_value(scope, linitial(args));
	if (wanted == 2)
		agg.option = dql_decl_operand(around, dql_decl_value(around, lsecond(args)), node->pos);
	return agg;
}

/* It is read from a column, so that a subquery can use it: min(p).name is one. */
DeclValue *
dql_decl_aggregate(DeclScope *scope, const DqlAst *node)
{
	const char *name = dql_decl_aggregate_name(node->variant);
	DeclValue *value;
	Aggregation agg;

	if (!scope->may_aggregate)
		dql_error(
			node->pos, "validation/grouping", errmsg("aggregate %s cannot stand here", name),
			errhint("Outside select, having and order by, use a subquery: %s { ... }.", name));

	scope->may_aggregate = false;
	agg = lower_arguments(scope, scope, node, node->args);
	value = dql_decl_to_columns(scope, apply_aggregation(scope, &agg), "value",
								&scope->aggregate_columns);
	scope->may_aggregate = true;
	return dql_decl_in_scope(value, NULL, false);
}

/* The aggregate of all the rows, as a value of the scope around them. */
static DeclValue *
aggregate_rows(DeclScope *around, DeclRows rows, Aggregation *agg)
{
	DeclValue *value;

	rows.value = apply_aggregation(rows.scope, agg);
	rows.order = NIL;
	dql_decl_group(&rows, NIL, NULL, agg->pos);
	value = dql_decl_single(around, dql_decl_rel(rows.scope), rows.value, agg->pos);
	value->never_none = rows.value->never_none;
	return value;
}

DeclValue *
dql_decl_comprehension(DeclScope *scope, const DqlAst *node)
{
	DeclValue *list = dql_decl_as_list(scope, dql_decl_collection(scope, dql_decl_right(node)),
									   dql_decl_right(node)->pos);
	DeclRows rows = {.scope = dql_decl_scope(scope->env, scope), .name = "value"};
	Aggregation agg = {.kind = node->variant, .pos = node->pos};
	DeclValue *element;
	ListCell *cell;

	rows.scope->as_set = is_idempotent(agg.kind);
	element = dql_decl_open(rows.scope, list, NULL, dql_decl_right(node)->pos);
	dql_decl_bind(rows.scope, dql_decl_add_variable(rows.scope, dql_ast_name(node)), element,
				  node->pos);
	for_each_from(cell, node->args, 2)
		dql_decl_require(rows.scope, dql_decl_formula(rows.scope, lfirst(cell), false));
	agg.value = dql_decl_value(rows.scope, dql_decl_left(node));
	return aggregate_rows(scope, rows, &agg);
}

static List *
first_local(DeclScope *scope, const DqlAst *node)
{
	List *locals = dql_decl_locals(scope);
	ListCell *cell;

	foreach(cell, dql_decl_mentions(NIL, node))
		if (list_member_ptr(locals, dql_decl_find_variable(scope, lfirst(cell))))
			return list_make1(lfirst(cell));

	dql_error(node->pos, "validation/unbound",
			  errmsg("subquery %s has no variable of its own to project",
					 dql_decl_aggregate_name(node->variant)),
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
		List *arguments = dql_decl_arguments(lfirst(atom));

		foreach(cell, arguments)
			if (((DqlAst *) lfirst(cell))->kind == DECL_WILDCARD)
				lfirst(cell) = dql_decl_unnamed_variable(((DqlAst *) lfirst(cell))->pos);
		if (arguments)
			lfirst(atom) = dql_decl_with_arguments(lfirst(atom), arguments);
	}
	return atoms;
}

static DeclScope *
solve_subquery(DeclScope *around, const DqlAst *node)
{
	DeclScope *scope = dql_decl_scope(around->env, around);
	List *atoms = dql_decl_conjuncts(dql_decl_subquery_body(node)->from);
	bool projects = node->variant != DECL_COUNT && node->variant != DECL_EXISTS;
	bool aggregates = dql_decl_aggregates(scope, node->args);
	bool windows =
		dql_decl_has_window(dql_decl_result_nodes(dql_decl_subquery_body(node), node->args));

	dql_count_expansion(around->env->context->c, node->pos);
	scope->counts_tuples = node->variant == DECL_COUNT;
	if (scope->counts_tuples)
		atoms = name_wildcards(atoms);
	dql_decl_declare(scope, atoms);
	scope->select = dql_decl_subquery_body(node);
	scope->outputs = node->args || !projects ? node->args : first_local(scope, node);
	scope->as_set = !aggregates && !windows &&
					(node->variant == DECL_SET ||
					 (dql_decl_subquery_body(node)->limit == NULL && is_idempotent(node->variant)));
	dql_decl_solve(scope, dql_decl_prepare_atoms(scope, atoms));
	scope->aggregates = scope->may_aggregate = aggregates;
	scope->may_window = windows;
	return scope;
}

/* Drop the bindings that project None, sort, and limit. */
static void
shape_subquery(DeclRows *rows, const DqlAst *node)
{
	DeclAggregate kind = node->variant;
	bool gathers =
		kind == DECL_COLLECT || kind == DECL_SET_COLLECT || kind == DECL_SET || kind == DECL_ONE;
	bool sorts = gathers || kind == DECL_STRING_JOIN || dql_decl_subquery_body(node)->limit;
	bool aggregates = rows->scope->aggregates;

	rows->value = dql_decl_with_packed_lists(rows->scope, rows->value);
	dql_decl_order(rows, dql_decl_subquery_body(node)->order);
	if (aggregates)
		dql_decl_group(rows, NIL, NULL, node->pos);
	else if (rows->scope->may_window)
		dql_decl_compute_windows(rows);
	if (gathers || dql_decl_subquery_body(node)->limit)
		dql_decl_filter(rows->scope, dql_decl_present(rows->value));

	if (!sorts || aggregates)
		rows->order = NIL;
	else if (rows->order == NIL || rows->value->sort != DECL_SORT_SCALAR)
		rows->order = list_concat(rows->order, dql_decl_sort_keys(rows->scope, rows->value, false));

	if (kind == DECL_SET)
		dql_decl_distinct(rows);
	dql_decl_limit(rows, dql_decl_subquery_body(node));
	if (kind == DECL_SET_COLLECT)
		dql_decl_distinct(rows);
	if (gathers)
	{
		rows->value = dql_decl_copy(rows->value);
		rows->value->never_none = true;
	}
}

DeclValue *
dql_decl_subquery(DeclScope *scope, const DqlAst *node)
{
	DeclRows rows = {.scope = solve_subquery(scope, node), .name = "value"};
	Aggregation agg = {.kind = node->variant, .pos = node->pos};

	if (rows.scope->outputs)
	{
		agg = lower_arguments(rows.scope, scope, node, rows.scope->outputs);
		rows.name = dql_decl_label(linitial(rows.scope->outputs));
	}
	rows.value = agg.value ? agg.value : dql_decl_struct(NIL, NIL);
	shape_subquery(&rows, node);

	switch (agg.kind)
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
			agg.value = agg.value ? rows.value : NULL;
			agg.order = rows.order;
			return aggregate_rows(scope, rows, &agg);
	}
}
