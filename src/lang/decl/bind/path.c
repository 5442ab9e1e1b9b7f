/*
 * path.c
 *	  Repeated and named steps, as searches of the graph engine.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/ir/passes.h"
#include "dql/lang/decl/bind/expr.h"
#include "dql/lang/decl/bind/step.h"

static bool
is_named(const DqlAst *node, const DqlAst *variable)
{
	return node && node->kind == DQL_AST_NAME && strcmp(node->text, variable->text) == 0;
}

/* Is the path used other than for its length, its cost or its nodes? */
static bool
reads_edges(const List *nodes, const DqlAst *path)
{
	ListCell *cell;

	check_stack_depth();
	foreach(cell, nodes)
	{
		const DqlAst *node = lfirst(cell);

		if (node == path)
			continue;
		if (node->kind == DQL_AST_MEMBER && is_named(dql_decl_left(node), path) &&
			dql_decl_arguments(node) == NIL &&
			(strcmp(node->text, "length") == 0 || strcmp(node->text, "cost") == 0 ||
			 strcmp(node->text, "nodes") == 0))
			continue;
		if (is_named(node, path) || reads_edges(dql_decl_children(node), path))
			return true;
	}
	return false;
}

static bool
needs_edges(const DeclScope *scope, const DqlAst *path)
{
	const DeclBody *select;
	List *nodes;
	ListCell *cell;

	if (scope->select == NULL)
		return true;

	select = scope->select;
	nodes = list_concat(dql_decl_result_nodes(select, scope->outputs), select->from);
	nodes = list_concat(nodes, select->where);
	foreach(cell, select->optionals)
		nodes = list_concat(nodes, lfirst(cell));
	return reads_edges(nodes, path);
}

/* The step's own, or the one in "select shortest path r". */
static DeclSelector
selector_of(const DeclScope *scope, const DeclRepeat *repeat)
{
	const DeclBody *select = scope->select;

	if (!select || !select->projects_path || select->selector.choice == DQL_PATHS_ALL ||
		!is_named(repeat->path, select->projection))
		return repeat->selector;
	if (repeat->selector.choice != DQL_PATHS_ALL)
		dql_error(repeat->selector.pos, "validation/duplicate",
				  errmsg("path \"%s\" has two selectors", repeat->path->text));
	return select->selector;
}

/*
 * Where several layers tell of edges, each pair of ends stands for the rows that the
 * first has for it, and is otherwise a row of that table with only its ends.
 */
static void
find_edge_rows(DeclScope *scope, const DeclPredicate *predicate, DeclTuples *edges, DqlPos pos)
{
	const DeclSource *first = linitial(predicate->sources);
	DeclValue *ends = dql_decl_struct(dql_list("from", "to"), edges->values);
	List *columns = NIL;
	List *properties;
	List *matches = NIL;
	DeclTuples *own;

	ends = dql_decl_to_columns(NULL, ends, "ends", &columns);
	edges->rel = dql_distinct(dql_project(edges->rel, columns));
	edges->values = ends->fields;
	own = dql_decl_source_tuples(scope->env, predicate, first);
	if (first->table == NULL || list_length(columns) != 2)
	{
		edges->row = dql_decl_struct(first->table ? ends->labels : own->row->labels, NIL);
		for (int i = 0; i < 2; i++)
			edges->row->fields =
				lappend(edges->row->fields,
						dql_decl_scalar(dql_decl_operand(scope, list_nth(ends->fields, i), pos)));
		return;
	}

	properties = list_copy(own->row->properties);
	for (int i = 0; i < 2; i++)
	{
		DeclValue *value = list_nth(own->values, i);
		ListCell *cell;

		matches =
			lappend(matches, dql_decl_compare(scope, "=", value, list_nth(ends->fields, i), pos));
		foreach(cell, properties)
			if (dql_expr_equal(lfirst(cell), dql_decl_operand(scope, value, pos)))
				lfirst(cell) = dql_ref(list_nth(columns, i), pos);
	}
	edges->rel = dql_join(DQL_JOIN_LEFT, edges->rel, own->rel, dql_and(matches), pos);
	edges->row = dql_decl_row(first->table, properties, NULL);
	edges->row->never_none = true;
}

/* The edges that are undisputed, with both ends as entities of one type. */
static DeclTuples *
edges_of(DeclScope *scope, const DeclStep *step, DqlTable *table, const DqlAst *node)
{
	DeclTuples *edges = dql_decl_step_tuples(scope, step, node->pos);
	DeclValue *from = linitial(edges->values);
	DeclValue *to = lsecond(edges->values);
	DqlTable *type = from->table ? from->table : table;

	if (to->table && !dql_table_is_a(to->table, type))
		dql_error(node->pos, "validation/type",
				  errmsg("role \"%s\" leads from type \"%s\" to type \"%s\"", node->text,
						 type->name, to->table->name),
				  errhint("The nodes of a path are all of one type."));
	if (dql_decl_key(type) == NIL)
		dql_error(node->pos, "validation/type",
				  errmsg("type \"%s\" has no key for a path to go by", type->name));

	edges->values = list_make2(dql_decl_as_entity(NULL, from, type, node->pos),
							   dql_decl_as_entity(NULL, to, type, node->pos));
	if (edges->disputed)
		edges->rel = dql_filter(edges->rel, dql_fails(edges->disputed));
	return edges;
}

/* An edge is listed by its key if it has one, and its row is read for the paths found. */
static DqlExpr *
describe_edge(DeclScope *scope, const DeclStep *step, DeclTuples *edges, DqlPos pos)
{
	if (edges->row == NULL)
		find_edge_rows(scope, step->predicate, edges, pos);
	else if (list_length(edges->row->key) == 1)
		return linitial(edges->row->key);
	return dql_decl_pack(scope, edges->row, dql_decl_type_of(edges->row, pos), pos);
}

/* Make a variable of each of the edge's columns that the expression names. */
static void
name_columns(DeclScope *scope, DeclValue *edge, const DqlAst *node, bool in_subquery)
{
	DeclValue *column = NULL;
	ListCell *cell;

	check_stack_depth();
	foreach(cell, dql_decl_children(node))
		name_columns(scope, edge, lfirst(cell), in_subquery || node->kind == DECL_SUBQUERY);
	if (node->kind != DQL_AST_NAME || node->qualifier.text)
		return;

	if (edge->sort == DECL_SORT_ENTITY)
	{
		const DqlProperty *property = dql_property_find(edge->table, dql_ast_name(node));

		column = property ? dql_decl_property(edge, property, node->pos) : NULL;
	}
	foreach(cell, edge->labels)
		if (strcmp(lfirst(cell), node->text) == 0)
			column = list_nth(edge->fields, foreach_current_index(cell));
	if (column != NULL)
		dql_decl_add_variable(scope, dql_ast_name(node))->value = column;
	else if (!in_subquery && dql_decl_find_variable(scope, node) == NULL &&
			 edge->sort == DECL_SORT_ENTITY)
		dql_property_get(edge->table, dql_ast_name(node), NULL);
}

/* Its bare names are the edge's columns, or else parameters.  It may join more to the edges. */
static DqlExpr *
edge_cost(const DeclScope *scope, DeclTuples *edges, const DqlAst *cost)
{
	DeclScope *inner = dql_decl_scope(scope->env, NULL);
	DqlExpr *value;

	inner->rel = edges->rel;
	name_columns(inner, dql_decl_in_scope(edges->row, inner, false), cost, false);
	value = dql_decl_operand(inner, dql_decl_value(inner, cost), cost->pos);
	edges->rel = dql_decl_rel(inner);
	return value;
}

static DeclValue *
path_value(const DqlExpansion *found, const DqlStep *search, const DeclTuples *edges)
{
	DqlPos pos = search->pos;
	DeclType *nodes = dql_decl_list_type(dql_decl_type_of(linitial(edges->values), pos), pos);
	DeclValue *path = dql_decl_struct(dql_list("nodes", "length"),
									  list_make2(dql_decl_packed_list(nodes, found->nodes, true),
												 dql_decl_scalar(found->length)));
	ListCell *cell;

	if (search->edge)
	{
		DeclType *type = dql_decl_list_type(dql_decl_type_of(edges->row, pos), pos);
		DqlExpr *array =
			type->oid == JSONBOID ? dql_builtin(pos, "to_jsonb", found->edges) : found->edges;

		path->labels = list_insert_nth(path->labels, 1, "edges");
		path->fields =
			list_insert_nth(path->fields, 1,
							dql_decl_packed_list(type, list_make1(array),
												 search->edge->type != type->element->oid));
	}
	if (found->cost)
	{
		path->labels = lappend(path->labels, "cost");
		path->fields = lappend(path->fields, dql_decl_scalar(found->cost));
	}
	foreach(cell, path->fields)
		((DeclValue *) lfirst(cell))->never_none = true;
	return path;
}

static bool
is_constant(const List *key)
{
	ListCell *cell;

	foreach(cell, key)
		if (((DqlExpr *) lfirst(cell))->holds & (DQL_HAS_COLUMN | DQL_HAS_VOLATILE))
			return false;
	return true;
}

static List *
key_of(DeclScope *scope, DeclPattern *end, DqlTable *type)
{
	dql_decl_learn_type(scope, end, type);
	return end->value ? dql_decl_as_entity(scope, end->value, type, end->pos)->key : NIL;
}

/*
 * Search from a known end, towards the other if that is known too.  But where many
 * bindings share one constant end, one search from there answers for all of them.
 */
static void
choose_direction(DeclScope *scope, DqlStep *search, List *from, List *to)
{
	bool shared = from && to && is_constant(from) != is_constant(to) &&
				  search->choice == DQL_PATHS_NONE && search->mode == DQL_PATH_WALK &&
				  (scope->parent || !dql_at_most_one_row(dql_decl_rel(scope)));

	search->backward = from == NIL || (shared && is_constant(to));
	search->start = search->backward ? to : from;
	if (!shared && !search->backward)
		search->goal = to;
}

static DqlStep
describe_search(DeclScope *scope, const DqlAst *node, const DeclStep *step, DeclTuples *edges)
{
	const DeclRepeat *repeat = dql_decl_repeat(node);
	DeclSelector selector = selector_of(scope, repeat);
	DqlStep search = {.min_hops = dql_decl_nat(scope, repeat->min),
					  .max_hops = dql_decl_nat(scope, repeat->max),
					  .mode = repeat->mode,
					  .choice = repeat->path || selector.cost ? selector.choice : DQL_PATHS_NONE,
					  .k = dql_decl_nat(scope, selector.k),
					  .pos = node->pos};

	if (repeat->path && needs_edges(scope, repeat->path))
		search.edge = describe_edge(scope, step, edges, node->pos);
	else if (edges->row == NULL &&
			 (repeat->path || selector.cost || repeat->mode == DQL_PATH_TRAIL))
		find_edge_rows(scope, step->predicate, edges, node->pos);
	if (selector.cost)
		search.cost = edge_cost(scope, edges, selector.cost);

	search.edges = edges->rel;
	search.from = ((DeclValue *) linitial(edges->values))->key;
	search.to = ((DeclValue *) lsecond(edges->values))->key;
	return search;
}

/* Only the start of a path with no edges can be a key that no foreign key vouches for. */
static bool
reached_has_row(const DqlStep *search, const DeclTuples *edges, const DeclValue *start)
{
	const DeclValue *far = list_nth(edges->values, search->backward ? 0 : 1);

	return far->has_row && (start->has_row || (search->min_hops->kind == DQL_EXPR_CONST &&
											   strtod(search->min_hops->text, NULL) > 0));
}

/*
 * from is an entity or, if the step's argument is known, a variable with a type.
 * patterns are that argument and the path, if the step names one.  goals, if given,
 * has the keys of all the far ends that other atoms will let pass.
 */
DqlTruth
dql_decl_search(DeclScope *scope, const DqlAst *node, DeclPattern *from, List *patterns,
				DqlRel *goals)
{
	DqlTable *type = linitial(dql_decl_pattern_types(list_make1(from)));
	DeclPattern *to = linitial(patterns);
	DeclTuples found = {.distinct = true};
	List *matched = NIL;
	DeclPattern *far;
	DeclTuples *edges;
	DqlExpansion expansion;
	DeclStep step;
	DqlStep search;
	bool open;

	if (list_length(dql_decl_arguments(node)) > 1)
		dql_error(node->pos, "validation/arity",
				  errmsg("repeated or named step \"%s\" takes one argument", node->text));
	step = dql_decl_resolve_step(scope, type, node, list_make1(to));
	open = step.predicate && step.predicate->open;
	edges = edges_of(scope, &step, type, node);
	type = ((DeclValue *) linitial(edges->values))->table;

	search = describe_search(scope, node, &step, edges);
	choose_direction(scope, &search, key_of(scope, from, type), key_of(scope, to, type));
	search.goals = goals;

	/* A longer path to anywhere starts with one of the least length. */
	if (!to->value && !to->variable && !dql_decl_repeat(node)->path && search.max_hops == NULL)
		search.max_hops = search.min_hops;
	expansion = dql_expand(&search, &scope->env->context->c->gates);

	found.rel = expansion.rel;
	if (search.k && !dql_decl_repeat(node)->path)
		found.rel = dql_filter(found.rel, dql_op(">", search.k, dql_int(0), node->pos));

	far = search.backward ? from : to;
	if (search.goal == NIL && (far->value || far->variable))
	{
		DeclValue *reached = dql_decl_entity(type, expansion.reached, NULL);

		reached->never_none = true;
		reached->has_row = reached_has_row(&search, edges, (search.backward ? to : from)->value);
		found.values = list_make1(reached);
		matched = list_make1(far);
	}
	if (dql_decl_repeat(node)->path)
	{
		found.values = lappend(found.values, path_value(&expansion, &search, edges));
		matched = lappend(matched, lsecond(patterns));
	}

	if (dql_decl_binds(matched))
		return dql_decl_match(scope, &found, matched, open);
	return dql_decl_judge(scope,
						  dql_evidence(dql_decl_some_tuple(scope, &found, matched, NULL), NULL),
						  open, list_make2(from, to));
}
