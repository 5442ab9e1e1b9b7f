/*
 * join.c
 *	  Making a relation of a block's variables and traversals.
 *
 * PostgreSQL reorders plain joins itself, but a search of several hops has a
 * direction, and so does the removal of parallel edges.  So the relation grows
 * outwards from the variables that the conditions narrow most.
 */
#include "postgres.h"

#include "catalog/pg_collation_d.h"
#include "miscadmin.h"

#include "dql/ir/expand.h"
#include "dql/ir/follow.h"
#include "dql/ir/passes.h"
#include "dql/lang/match/bind/lower.h"
#include "dql/model/shape.h"

typedef struct Joiner
{
	MatchScope *scope;
	const DqlGates *gates;
	DqlRel *rel; /* NULL until it has a source */
} Joiner;

/* A step, seen from the end at which it is entered. */
typedef struct End
{
	MatchVariable *variable;
	const DqlRoleEnd *role;
	List *properties; /* the variable's, that the step compares */
	List *link;		  /* what it compares them with, over the edges */
} End;

static End
end_of(const MatchStep *step, bool is_from)
{
	End end = {is_from ? step->from : step->to, is_from ? &step->role->from : &step->role->to};

	end.properties = end.role->properties;
	if (step->edges.rel != NULL)
	{
		end.properties = is_from ? step->edges.from_key : step->edges.to_key;
		end.link = is_from ? step->edges.from : step->edges.to;
	}
	return end;
}

static List *
end_values(const End *end, DqlPos pos)
{
	return dql_match_refs(end->variable, end->properties, pos);
}

static List *
add_columns(List *columns, const char *name, const List *exprs)
{
	ListCell *cell;

	foreach(cell, exprs)
		columns = lappend(columns, dql_column(name, lfirst(cell)));
	return columns;
}

static DqlRel *
one_way(const DqlEdges *edges, bool backward)
{
	List *columns = list_copy(edges->scan->columns);

	columns = add_columns(columns, "near", backward ? edges->to : edges->from);
	columns = add_columns(columns, "far", backward ? edges->from : edges->to);
	return dql_project(edges->rel, lappend(columns, dql_column("backward", dql_bool(backward))));
}

/*
 * Each edge once each way, and a self-loop once.  The result's scan is the union,
 * which starts with the table's columns.  A filter inside a branch would keep the
 * planner from probing the branch's indexes, so the filter stands outside.
 */
DqlEdges
dql_match_both_ways(const DqlRole *role, const char *alias, DqlPos pos)
{
	DqlEdges edges = dql_role_edges(role, alias, pos);
	DqlEdges back = dql_role_edges(role, alias, pos);
	DqlRel *both = dql_setop(DQL_UNION_ALL, one_way(&edges, false), one_way(&back, true), pos);
	List *ends = dql_refs(list_copy_tail(both->columns, list_length(edges.scan->columns)));
	int parts = list_length(edges.from);

	edges.scan = both;
	edges.from = list_copy_head(ends, parts);
	edges.to = list_copy_head(list_copy_tail(ends, parts), parts);
	edges.rel = dql_filter(
		both, dql_not(dql_and(dql_list(llast(ends), dql_keys_equal(edges.from, edges.to, pos)))));
	return edges;
}

static DqlRel *
source_of(const MatchVariable *variable)
{
	return dql_filter(variable->scan,
					  variable->conditions != NIL ? dql_and(variable->conditions) : NULL);
}

/* Note how far its conditions narrow each variable, and whose row a step needs. */
void
dql_match_weigh(MatchScope *scope)
{
	ListCell *cell;

	foreach(cell, scope->variables)
	{
		MatchVariable *variable = lfirst(cell);

		variable->selective = variable->conditions != NIL;
		variable->pinned = variable->selective && dql_at_most_one_row(source_of(variable));
	}
	foreach(cell, scope->steps)
	{
		End ends[] = {end_of(lfirst(cell), true), end_of(lfirst(cell), false)};

		for (int i = 0; i < lengthof(ends); i++)
		{
			const DqlTable *table = ends[i].variable->table;

			if (table->oid != ends[i].role->table->oid ||
				!dql_properties_cover(table->key, ends[i].properties))
				ends[i].variable->needs_row = true;
		}
	}
}

static bool
is_joined(const Joiner *joiner, const MatchVariable *variable)
{
	return variable->joined || variable->depth < joiner->scope->depth;
}

/* PostgreSQL turns NOT EXISTS into an anti-join only if just its WHERE reads the outer row. */
static void
join_source(Joiner *joiner, DqlRel *source, DqlExpr *condition, DqlPos pos)
{
	if (condition != NULL && joiner->scope->depth > 0)
	{
		joiner->scope->conditions = lappend(joiner->scope->conditions, condition);
		condition = NULL;
	}
	joiner->rel = joiner->rel == NULL
					  ? source
					  : dql_join(DQL_JOIN_INNER, joiner->rel, source, condition, pos);
}

static void
join_variable(Joiner *joiner, MatchVariable *variable, DqlExpr *condition)
{
	join_source(joiner, source_of(variable), condition, variable->name.pos);
	variable->joined = true;
}

/* Is a link column always a faithful copy of the key of a row that the caller can see? */
static bool
link_stands_for_row(const DqlRoleEnd *end)
{
	ListCell *link;
	ListCell *target;
	ListCell *key;

	if (end->link == NIL || list_length(end->properties) != list_length(end->table->key) ||
		!dql_key_guarantees_row(end->key))
		return false;
	forthree(link, end->link, target, end->properties, key, end->table->key)
	{
		const DqlProperty *copy = lfirst(link);
		const DqlProperty *original = lfirst(key);
		bool plain_text = original->type == TEXTOID && original->collation == DEFAULT_COLLATION_OID;

		/* Equal numerics, for one, need not look alike. */
		if (!(plain_text || original->type == INT4OID || original->type == INT8OID ||
			  original->type == UUIDOID) ||
			copy->type != original->type || copy->collation != original->collation ||
			((const DqlProperty *) lfirst(target))->number != original->number)
			return false;
	}
	return true;
}

/* The step has given values for its far end. */
static void
arrive(Joiner *joiner, const MatchStep *step, const End *far, List *reached)
{
	MatchVariable *variable = far->variable;
	DqlPos pos = step->syntax->edge.pos;
	bool joined = is_joined(joiner, variable);
	DqlExpr *equal;

	if (!joined && !variable->needs_row && link_stands_for_row(far->role) &&
		dql_properties_same(far->properties, variable->table->key) &&
		(step->role->from.table->oid != step->role->to.table->oid ||
		 (link_stands_for_row(&step->role->from) && link_stands_for_row(&step->role->to))))
	{
		variable->key = reached;
		variable->joined = true;
		return;
	}

	equal = dql_keys_equal(end_values(far, pos), reached, pos);
	if (joined)
		joiner->scope->conditions = lappend(joiner->scope->conditions, equal);
	else
		join_variable(joiner, variable, equal);
}

typedef struct Rescan
{
	const MatchVariable *variable;
	DqlRel *scan;
} Rescan;

static DqlExpr *
read_from_rescan(DqlExpr *expr, void *arg)
{
	const Rescan *rescan = arg;

	if (expr->kind != DQL_EXPR_COLUMN || !list_member_ptr(rescan->variable->columns, expr->column))
		return NULL;
	return dql_scan_ref(rescan->scan, expr->column->property, expr->pos);
}

/* A second scan of the variable's table, under its conditions that need no subquery. */
static DqlRel *
filter_again(const MatchVariable *variable, DqlRel *scan)
{
	Rescan rescan = {variable, scan};
	List *conditions = NIL;
	ListCell *cell;

	foreach(cell, variable->conditions)
	{
		DqlExpr *condition = lfirst(cell);

		if (!(condition->holds & DQL_HAS_SUBQUERY))
			conditions =
				lappend(conditions, dql_expr_rewrite(condition, read_from_rescan, &rescan));
	}
	return dql_filter(scan, conditions != NIL ? dql_and(conditions) : NULL);
}

/* The keys of the nodes that pass the far end's own filters, or NULL if it has none. */
static DqlRel *
goals_of(const End *far, DqlPos pos)
{
	DqlRel *scan = dql_scan(far->variable->table, NULL, pos);
	DqlRel *goals = filter_again(far->variable, scan);

	if (goals == scan)
		return NULL;
	return dql_project(goals,
					   add_columns(NIL, "goal", dql_property_refs(scan, far->properties, pos)));
}

/*
 * A search that reads the row outside its not is gone through again for each such
 * row.  One that finds its single start for itself can be anti-joined instead.
 */
static List *
find_start_again(Joiner *joiner, const End *near, DqlPos pos)
{
	DqlRel *scan = dql_scan(near->variable->table, NULL, pos);
	List *start = dql_property_refs(scan, near->properties, pos);

	join_source(joiner, filter_again(near->variable, scan),
				dql_keys_equal(start, end_values(near, pos), pos), pos);
	return start;
}

static void
take_hops(Joiner *joiner, const MatchStep *step, const End *near, const End *far)
{
	const MatchTraversal *traversal = step->syntax;
	DqlPos pos = traversal->edge.pos;
	DqlStep search = {
		.edges = step->edges.rel,
		.from = step->edges.from,
		.to = step->edges.to,
		.undirected = traversal->undirected,
		.start = end_values(near, pos),
		.backward = near->role == &step->role->to,
		.min_hops = dql_int(traversal->min_hops),
		.max_hops = traversal->max_hops == MATCH_UNBOUNDED ? NULL : dql_int(traversal->max_hops),
		.choice = DQL_PATHS_DISTANCE,
		.pos = pos,
	};
	DqlExpansion expansion;

	/* From one start, a single search serves any number of far nodes. */
	if (is_joined(joiner, far->variable) && (far->variable->pinned || !near->variable->pinned))
		search.goal = end_values(far, pos);
	else
	{
		search.goals = goals_of(far, pos);
		if (near->variable->pinned && near->variable->depth < joiner->scope->depth)
			search.start = find_start_again(joiner, near, pos);
	}

	expansion = dql_expand(&search, joiner->gates);
	join_source(joiner, expansion.rel, NULL, pos);
	if (search.goal == NIL)
		arrive(joiner, step, far, expansion.reached);
}

/* Could two edges link the same pair, and would anyone see that? */
static bool
repeats_pairs(const Joiner *joiner, const MatchStep *step)
{
	const DqlRole *role = step->role;

	if (step->edge != NULL || joiner->scope->depth > 0)
		return false;
	return step->syntax->undirected || role->through->inherited ||
		   !dql_properties_unique(role->through, list_concat_copy(role->from.link, role->to.link));
}

static bool
has_index(const MatchStep *step, const DqlRoleEnd *end)
{
	return end->link != NIL && dql_is_indexed(step->role->through, linitial(end->link), NULL);
}

/* Is it cheaper to fetch each near node's edges than to read them all? */
static bool
should_probe(const MatchStep *step, const End *near, const End *far)
{
	return near->variable->pinned || (near->variable->selective && has_index(step, near->role) &&
									  (!step->syntax->undirected || has_index(step, far->role)));
}

static void
take_edge(Joiner *joiner, const MatchStep *step, const End *near, const End *far)
{
	DqlPos pos = step->syntax->edge.pos;
	DqlRel *edges = step->edges.rel;
	List *start = end_values(near, pos);
	DqlExpr *leaves = dql_keys_equal(near->link, start, pos);
	List *reached = far->link;

	if (!repeats_pairs(joiner, step))
		join_source(joiner, edges, leaves, pos);
	else if (is_joined(joiner, far->variable))
	{
		DqlExpr *links =
			dql_and(dql_list(leaves, dql_keys_equal(reached, end_values(far, pos), pos)));

		joiner->scope->conditions =
			lappend(joiner->scope->conditions, dql_exists(dql_filter(edges, links), pos));
		return;
	}
	else if (should_probe(step, near, far))
	{
		edges =
			dql_distinct(dql_project(dql_filter(edges, leaves), add_columns(NIL, "far", reached)));
		reached = dql_refs(edges->columns);
		join_source(joiner, edges, NULL, pos);
	}
	else
	{
		List *ends;

		edges = dql_distinct(
			dql_project(edges, add_columns(add_columns(NIL, "near", near->link), "far", reached)));
		ends = dql_refs(edges->columns);
		reached = list_copy_tail(ends, list_length(start));
		join_source(joiner, edges,
					dql_keys_equal(list_copy_head(ends, list_length(start)), start, pos), pos);
	}
	arrive(joiner, step, far, reached);
}

static int
weight(const Joiner *joiner, const MatchVariable *variable)
{
	return !is_joined(joiner, variable) ? 0 : variable->pinned ? 3 : variable->selective ? 2 : 1;
}

static void
take_step(Joiner *joiner, const MatchStep *step)
{
	bool forward = weight(joiner, step->from) >= weight(joiner, step->to);
	End near = end_of(step, forward);
	End far = end_of(step, !forward);

	if (!is_joined(joiner, far.variable))
		far.variable->selective |= near.variable->selective;
	if (step->multi_hop)
		take_hops(joiner, step, &near, &far);
	else if (step->edges.rel != NULL)
		take_edge(joiner, step, &near, &far);
	else
		arrive(joiner, step, &far, end_values(&near, step->syntax->edge.pos));
}

/* One that only filters, else a single hop, else any that starts at a joined variable; or -1. */
static int
next_step(const Joiner *joiner, const List *steps)
{
	int best = -1;
	int best_score = 0;
	ListCell *cell;

	foreach(cell, steps)
	{
		const MatchStep *step = lfirst(cell);
		int ends = is_joined(joiner, step->from) + is_joined(joiner, step->to);
		int score = ends == 0 ? 0 : 2 * ends + !step->multi_hop;

		if (score > best_score)
		{
			best = foreach_current_index(cell);
			best_score = score;
		}
	}
	return best;
}

/* An equality usually keeps fewer rows than another condition, unless it is on a Bool. */
static int
narrowness(const MatchVariable *variable)
{
	ListCell *cell;

	foreach(cell, variable->conditions)
	{
		const DqlExpr *condition = lfirst(cell);

		if ((condition->kind == DQL_EXPR_OP || condition->kind == DQL_EXPR_ANY) &&
			strcmp(condition->text, "=") == 0 &&
			((const DqlExpr *) linitial(condition->args))->type != BOOLOID)
			return 2;
	}
	return variable->conditions != NIL;
}

/* The first of the narrowest variables that are left, or NULL. */
static MatchVariable *
next_root(const MatchScope *scope)
{
	MatchVariable *best = NULL;
	ListCell *cell;

	foreach(cell, scope->variables)
	{
		MatchVariable *variable = lfirst(cell);

		if (!variable->joined && !variable->is_edge &&
			(best == NULL || narrowness(variable) > narrowness(best)))
			best = variable;
	}
	return best;
}

/* NULL if the block reads no table, and is only its conditions. */
DqlRel *
dql_match_join(MatchScope *scope, const DqlGates *gates)
{
	Joiner joiner = {.scope = scope, .gates = gates};
	List *steps = list_copy(scope->steps);
	ListCell *cell;

	foreach(cell, scope->variables)
	{
		if (((MatchVariable *) lfirst(cell))->pinned)
			join_variable(&joiner, lfirst(cell), NULL);
	}
	for (;;)
	{
		int next = next_step(&joiner, steps);
		MatchVariable *root;

		CHECK_FOR_INTERRUPTS();
		if (next >= 0)
		{
			take_step(&joiner, list_nth(steps, next));
			steps = list_delete_nth_cell(steps, next);
		}
		else if ((root = next_root(scope)) != NULL)
			join_variable(&joiner, root, NULL);
		else
			break;
	}

	if (joiner.rel == NULL || scope->conditions == NIL)
		return joiner.rel;
	return dql_filter(joiner.rel, dql_and(scope->conditions));
}
