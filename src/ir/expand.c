/*
 * expand.c
 *	  The IR's graph step, as a call of dql.expand with its edges as queries.
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "catalog/objectaddress.h"
#include "catalog/pg_namespace_d.h"
#include "catalog/pg_operator_d.h"
#include "lib/stringinfo.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "dql/ir/expand.h"
#include "dql/syntax/diagnostic.h"

const char *const dql_path_choice_words[] = {
	[DQL_PATHS_NONE] = "reach",
	[DQL_PATHS_DISTANCE] = "distance",
	[DQL_PATHS_ALL] = "every",
	[DQL_PATHS_ANY] = "any",
	[DQL_PATHS_SHORTEST] = "shortest",
	[DQL_PATHS_ALL_SHORTEST] = "all_shortest",
	[DQL_PATHS_K_SHORTEST] = "k_shortest",
	[DQL_PATHS_CHEAPEST] = "cheapest",
	NULL,
};

const char *const dql_path_mode_words[] = {
	[DQL_PATH_WALK] = "walk",
	[DQL_PATH_TRAIL] = "trail",
	[DQL_PATH_ACYCLIC] = "acyclic",
	[DQL_PATH_SIMPLE] = "simple",
	NULL,
};

const char *const dql_step_flag_words[] = {
	[DQL_STEP_UNDIRECTED] = "undirected",
	[DQL_STEP_BACKWARD] = "backward",
	[DQL_STEP_UNBOUNDED] = "unbounded",
	[DQL_STEP_GOAL] = "goal",
	NULL,
};

/* A start that is out of the key's range is no node, rather than an error. */
static Oid
widen(Oid type, const List *key, int column)
{
	Oid given = key ? getBaseType(((DqlExpr *) list_nth(key, column))->type) : InvalidOid;

	return dql_is_integer(type) && dql_is_integer(given) && get_typlen(given) > get_typlen(type)
			   ? given
			   : type;
}

static List *
key_types(const DqlStep *step)
{
	List *types = NIL;

	for (int i = 0; i < list_length(step->from); i++)
	{
		List *ends = list_make2(list_nth(step->from, i), list_nth(step->to, i));
		Oid type = getBaseType(dql_common_type(ends, "the ends of an edge", step->pos));

		types = lappend_oid(types, widen(widen(type, step->start, i), step->goal, i));
	}
	return types;
}

static DqlExpr *
as_type(DqlExpr *expr, Oid type)
{
	if (expr == NULL)
		return dql_null(type);
	return expr->type == type ? expr : dql_cast(expr, type, -1, expr->pos);
}

static List *
as_key(const List *key, const List *types)
{
	List *result = NIL;
	ListCell *part;
	ListCell *type;

	forboth(part, key, type, types)
		result = lappend(result, as_type(lfirst(part), lfirst_oid(type)));
	return result;
}

static DqlRel *
select_exprs(DqlRel *input, const List *exprs)
{
	List *columns = NIL;
	ListCell *cell;

	foreach(cell, exprs)
		columns = lappend(
			columns, dql_column(psprintf("c%d", foreach_current_index(cell) + 1), lfirst(cell)));
	return dql_project(input, columns);
}

static DqlExpr *
edge_label(const DqlStep *step)
{
	return step->edge && dql_lists_paths(step->choice) ? dql_settle(step->edge) : NULL;
}

Oid
dql_cost_operator(Oid type)
{
	static const Oid sums[] = {INT8OID, FLOAT4OID, FLOAT8OID, NUMERICOID, INTERVALOID, MONEYOID};

	for (int i = 0; i < lengthof(sums); i++)
		if (type == sums[i])
			return OpernameGetOprid(list_make2(makeString("pg_catalog"), makeString("+")), type,
									type);
	return InvalidOid;
}

/* An edge's cost in the type of SQL's sum, or NULL if none is needed. */
static DqlExpr *
edge_cost(const DqlStep *step)
{
	DqlExpr *cost;
	Oid type;

	if (step->choice != DQL_PATHS_CHEAPEST)
		return NULL;
	cost = dql_settle(step->cost);
	type = getBaseType(cost->type);
	if (dql_is_integer(type))
		type = type == INT8OID ? NUMERICOID : INT8OID;
	if (!OidIsValid(dql_cost_operator(type)))
		dql_error(cost->pos, "validation/type",
				  errmsg("cannot add up costs of type %s", format_type_be(cost->type)),
				  errhint("A cost is a number, an interval or money."));
	if (cost->holds & (DQL_HAS_AGGREGATE | DQL_HAS_WINDOW | DQL_HAS_SET))
		dql_error(cost->pos, "validation/query",
				  errmsg("the cost of an edge must be one value of that edge alone"));
	return as_type(cost, type);
}

/* What the edge queries give after the keys. */
static List *
edge_extras(const DqlStep *step)
{
	List *extras = edge_label(step) ? list_make1(edge_label(step)) : NIL;

	return edge_cost(step) ? lappend(extras, edge_cost(step)) : extras;
}

static DqlExpr *
edge_query(const DqlStep *step, const List *types, DqlRel *edges, const List *near, const List *far)
{
	List *exprs = list_concat(as_key(near, types), as_key(far, types));

	exprs = list_concat(exprs, edge_extras(step));
	return dql_nested_query(select_exprs(dql_unordered(edges), exprs), list_length(types));
}

/*
 * The schema of the equality that the engine compares keys by.  A probe must use
 * the same, whatever search_path finds.
 */
static const char *
equality_schema(Oid type)
{
	Oid equality = lookup_type_cache(type, TYPECACHE_EQ_OPR)->eq_opr;
	Oid schema = OidIsValid(equality)
					 ? get_object_namespace(&(ObjectAddress){OperatorRelationId, equality})
					 : PG_CATALOG_NAMESPACE;

	return schema == PG_CATALOG_NAMESPACE ? NULL : get_namespace_name(schema);
}

/* The edges whose near key is among some arrays, read in step. */
static DqlRel *
join_keys(const DqlStep *step, const List *types, const List *near, const List *arrays)
{
	List *parts = NIL;
	List *terms = NIL;
	DqlRel *keys;
	ListCell *cell;

	foreach(cell, arrays)
		parts = lappend(parts, dql_builtin(step->pos, "unnest", lfirst(cell)));
	keys = select_exprs(dql_unit(), parts);
	for (int i = 0; i < list_length(types); i++)
		terms = lappend(terms,
						dql_op_in(equality_schema(list_nth_oid(types, i)), "=", list_nth(near, i),
								  dql_ref(list_nth(keys->columns, i), step->pos), step->pos));
	return dql_join(DQL_JOIN_INNER, keys, step->edges, dql_and(terms), step->pos);
}

/*
 * The edges that leave the nodes in $1 to $width.  ANY reaches into views and
 * foreign tables, but on several columns it would try every combination.
 */
static DqlExpr *
probe_query(const DqlStep *step, const List *types, const List *near, const List *far)
{
	List *arrays = NIL;
	DqlRel *edges;
	ListCell *cell;

	foreach(cell, types)
	{
		Oid array_type = get_array_type(lfirst_oid(cell));

		if (!OidIsValid(array_type))
			return dql_null(TEXTOID);
		arrays = lappend(arrays, dql_placeholder(list_length(arrays) + 1, array_type));
	}
	if (list_length(types) == 1)
		edges = dql_filter(step->edges, dql_any_in(equality_schema(linitial_oid(types)), "=",
												   linitial(near), linitial(arrays), step->pos));
	else
		edges = join_keys(step, types, near, arrays);
	return edge_query(step, types, edges, near, far);
}

static DqlExpr *
goals_query(const DqlStep *step, const List *types)
{
	if (step->goals == NULL || step->goal != NIL)
		return dql_null(TEXTOID);
	return dql_nested_query(
		select_exprs(dql_unordered(step->goals), as_key(dql_refs(step->goals->columns), types)),
		list_length(types));
}

static DqlExpr *
options(const DqlStep *step)
{
	const bool flags[DQL_STEP_FLAG_COUNT] = {
		[DQL_STEP_UNDIRECTED] = step->undirected,
		[DQL_STEP_BACKWARD] = step->backward,
		[DQL_STEP_UNBOUNDED] = step->max_hops == NULL,
		[DQL_STEP_GOAL] = step->goal != NIL,
	};
	StringInfoData words;

	initStringInfo(&words);
	appendStringInfo(&words, "%s, %s", dql_path_choice_words[step->choice],
					 dql_path_mode_words[step->mode]);
	for (int flag = 0; flag < DQL_STEP_FLAG_COUNT; flag++)
		if (flags[flag])
			appendStringInfo(&words, ", %s", dql_step_flag_words[flag]);
	return dql_text(words.data);
}

static DqlExpr *
expand_call(const DqlStep *step, const List *types)
{
	const List *near = step->backward ? step->to : step->from;
	const List *far = step->backward ? step->from : step->to;
	List *args = dql_list(options(step), edge_query(step, types, step->edges, near, far),
						  probe_query(step, types, near, far), probe_query(step, types, far, near),
						  goals_query(step, types), as_type(step->min_hops, INT8OID),
						  as_type(step->max_hops, INT8OID), as_type(step->k, INT8OID));

	args = list_concat(args, as_key(step->start, types));
	args = list_concat(args, as_key(step->goal, types));
	return dql_call_in("dql", "expand", args, step->pos);
}

/*
 * A condition that always holds and is never worked out, but names what the
 * nested queries read.  PostgreSQL cannot see into those, and would otherwise
 * neither lock their tables and check privileges when the statement starts, nor
 * record that a view depends on them.
 */
static DqlExpr *
mention_edges(const DqlStep *step)
{
	List *read = list_concat(list_concat_copy(step->from, step->to), edge_extras(step));
	DqlExpr *never;

	never = dql_and(
		list_make2(dql_bool(false), dql_test(DQL_IS_NULL, dql_row(read, RECORDOID, step->pos))));
	return dql_not(dql_exists(dql_filter(dql_unordered(step->edges), never), step->pos));
}

static Oid
list_type(Oid element, DqlPos pos)
{
	Oid type = get_array_type(element);

	if (!OidIsValid(type))
		dql_error(pos, "limitation/not_supported",
				  errmsg("a path cannot list values of type %s", format_type_be(element)));
	return type;
}

static List *
result_columns(const DqlStep *step, const List *types)
{
	int width = list_length(types);
	List *columns = NIL;

	for (int i = 0; i < width; i++)
		columns = lappend(columns, dql_typed_column(width > 1 ? psprintf("node%d", i + 1) : "node",
													list_nth_oid(types, i), -1));
	if (!dql_lists_paths(step->choice))
		return columns;

	columns = lappend(columns, dql_typed_column("length", INT4OID, -1));
	for (int i = 0; i < width; i++)
		columns =
			lappend(columns, dql_typed_column(width > 1 ? psprintf("nodes%d", i + 1) : "nodes",
											  list_type(list_nth_oid(types, i), step->pos), -1));
	if (edge_label(step) != NULL)
		columns = lappend(
			columns, dql_typed_column("edges", list_type(edge_label(step)->type, step->pos), -1));
	if (edge_cost(step) != NULL)
		columns = lappend(columns, dql_typed_column("cost", edge_cost(step)->type, -1));
	return columns;
}

DqlExpansion
dql_expand(const DqlStep *step, const DqlGates *gates)
{
	int width = list_length(step->from);
	List *types;
	List *refs;
	DqlExpansion expansion = {0};

	if (step->choice == DQL_PATHS_ALL && step->mode == DQL_PATH_WALK && step->max_hops == NULL &&
		!gates->open[DQL_GATE_UNBOUNDED])
		dql_error(step->pos, "validation/danger/unbounded",
				  errmsg("listing every walk with no upper bound may never end"),
				  dql_errhint_gate(DQL_GATE_UNBOUNDED));

	types = key_types(step);
	expansion.rel =
		dql_function_scan(expand_call(step, types), result_columns(step, types), false, "step");
	expansion.rel->kind = DQL_REL_EXPAND;
	expansion.rel = dql_filter(expansion.rel, mention_edges(step));

	refs = dql_refs(expansion.rel->columns);
	expansion.reached = list_truncate(list_copy(refs), width);
	if (dql_lists_paths(step->choice))
	{
		expansion.length = list_nth(refs, width);
		expansion.nodes = list_truncate(list_copy_tail(refs, width + 1), width);
		expansion.edges = edge_label(step) ? list_nth(refs, 2 * width + 1) : NULL;
		expansion.cost = step->choice == DQL_PATHS_CHEAPEST ? llast(refs) : NULL;
	}
	return expansion;
}
