/*
 * join.c
 *	  Making a relation of a block's variables and traversals.
 *
 * PostgreSQL reorders plain joins itself, but a search of several hops has a
 * direction, and so does the removal of parallel edges.  So the relation grows
 * outwards from the variables that the conditions narrow most.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/ir/expand.h"
#include "dql/ir/follow.h"
#include "dql/ir/passes.h"
#include "dql/lang/match/bind/search.h"
#include "dql/lang/match/bind/pattern.h"
#include "dql/lang/match/bind/variable.h"

typedef struct Joiner
{
	MatchScope *scope;
	const DqlGates *gates;
	DqlRel *rel; /* NULL until it has a source */
} Joiner;

static List *
end_values(const MatchEnd *end, DqlPos pos)
{
	return dql_match_refs(end->variable, end->properties, pos);
}

static DqlRel *
source_of(const MatchVariable *variable)
{
	return dql_filter(variable->scan,
					  variable->conditions != NIL ? dql_and(variable->conditions) : NULL);
}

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
}

static bool
is_joined(const Joiner *joiner, const MatchVariable *variable)
{
	return variable->joined || variable->scope != joiner->scope;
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

/* The step has given values for its far end. */
static void
arrive(Joiner *joiner, const MatchStep *step, const MatchEnd *far, List *reached)
{
	MatchVariable *variable = far->variable;
	DqlPos pos = step->syntax->pos;
	bool joined = is_joined(joiner, variable);
	DqlExpr *equal;

	if (!joined && !variable->needs_row && far->stands_for_row)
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
goals_of(const MatchEnd *far, DqlPos pos)
{
	DqlRel *scan = dql_scan(far->variable->table, NULL, pos);
	DqlRel *goals = filter_again(far->variable, scan);

	if (goals == scan)
		return NULL;
	return dql_project(goals,
					   dql_add_columns(NIL, "goal", dql_property_refs(scan, far->properties, pos)));
}

/*
 * A search that reads the row outside its not is gone through again for each such
 * row.  One that finds its single start for itself can be anti-joined instead.
 */
static List *
find_start_again(Joiner *joiner, const MatchEnd *near, DqlPos pos)
{
	DqlRel *scan = dql_scan(near->variable->table, NULL, pos);
	List *start = dql_property_refs(scan, near->properties, pos);

	join_source(joiner, filter_again(near->variable, scan),
				dql_keys_equal(start, end_values(near, pos), pos), pos);
	return start;
}

static void
take_hops(Joiner *joiner, const MatchStep *step, const MatchEnd *near, const MatchEnd *far)
{
	const MatchTraversal *traversal = step->syntax;
	DqlPos pos = traversal->pos;
	DqlStep search = {
		.edges = step->edges,
		.from = step->from.link,
		.to = step->to.link,
		.undirected = traversal->undirected,
		.start = end_values(near, pos),
		.backward = near == &step->to,
		.min_hops = dql_int(traversal->min_hops),
		.max_hops = traversal->max_hops == MATCH_UNBOUNDED ? NULL : dql_int(traversal->max_hops),

		/* From no hops up, any walk within the bound shows that the shortest is. */
		.choice = traversal->min_hops == 0 ? DQL_PATHS_NONE : DQL_PATHS_DISTANCE,
		.pos = pos,
	};
	DqlExpansion expansion;

	/* From one start, a single search serves any number of far nodes. */
	if (is_joined(joiner, far->variable) && (far->variable->pinned || !near->variable->pinned))
		search.goal = end_values(far, pos);
	else
	{
		search.goals = goals_of(far, pos);
		if (near->variable->pinned && near->variable->scope != joiner->scope &&
			joiner->scope->only_tests)
			search.start = find_start_again(joiner, near, pos);
	}

	expansion = dql_expand(&search, joiner->gates);
	join_source(joiner, expansion.rel, NULL, pos);
	if (search.goal == NIL)
		arrive(joiner, step, far, expansion.reached);
}

/* Is it cheaper to fetch each near node's edges than to read them all? */
static bool
should_probe(const Joiner *joiner, const MatchEnd *near)
{
	/* A subquery is run for each outer row, so it must never read them all. */
	if (near->variable->scope != joiner->scope && joiner->scope->found == NULL)
		return true;
	return near->variable->pinned || (near->variable->selective && near->indexed);
}

static void
take_edge(Joiner *joiner, const MatchStep *step, const MatchEnd *near, const MatchEnd *far)
{
	DqlPos pos = step->syntax->pos;
	DqlRel *edges = step->edges;
	List *start = end_values(near, pos);
	DqlExpr *leaves = dql_keys_equal(near->link, start, pos);
	List *reached = far->link;

	if (!step->parallel || step->edge != NULL || joiner->scope->only_tests)
		join_source(joiner, edges, leaves, pos);
	else if (is_joined(joiner, far->variable))
	{
		DqlExpr *links =
			dql_and(dql_list(leaves, dql_keys_equal(reached, end_values(far, pos), pos)));

		joiner->scope->conditions =
			lappend(joiner->scope->conditions, dql_exists(dql_filter(edges, links), pos));
		return;
	}
	else if (should_probe(joiner, near))
	{
		edges = dql_distinct(
			dql_project(dql_filter(edges, leaves), dql_add_columns(NIL, "far", reached)));
		reached = dql_refs(edges->columns);
		join_source(joiner, edges, NULL, pos);
	}
	else
	{
		List *ends;

		edges = dql_distinct(dql_project(
			edges, dql_add_columns(dql_add_columns(NIL, "near", near->link), "far", reached)));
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
	bool forward = weight(joiner, step->from.variable) >= weight(joiner, step->to.variable);
	const MatchEnd *near = forward ? &step->from : &step->to;
	const MatchEnd *far = forward ? &step->to : &step->from;

	if (!is_joined(joiner, far->variable))
		far->variable->selective |= near->variable->selective;
	if (step->multi_hop)
		take_hops(joiner, step, near, far);
	else if (step->edges != NULL)
		take_edge(joiner, step, near, far);
	else
		arrive(joiner, step, far, end_values(near, step->syntax->pos));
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
		int ends = is_joined(joiner, step->from.variable) + is_joined(joiner, step->to.variable);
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

static void
join_optional(Joiner *joiner, MatchScope *optional)
{
	DqlRel *left = joiner->rel != NULL ? joiner->rel : dql_unit();
	DqlRel *right =
		dql_extend(dql_match_rows(optional, joiner->gates), list_make1(optional->found));

	joiner->rel = dql_join(DQL_JOIN_LEFT, left, right, NULL, optional->pos);
}

DqlRel *
dql_match_join(MatchScope *scope, const DqlGates *gates)
{
	Joiner joiner = {.scope = scope, .gates = gates};
	List *steps = list_copy(scope->steps);
	ListCell *cell;

	check_stack_depth();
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
		{
			/* Under an equality, or for each outer row, few texts may need reading. */
			if (scope->depth == 0 && narrowness(root) < 2)
				dql_match_look_up_fuzzy(root);
			join_variable(&joiner, root, NULL);
		}
		else
			break;
	}
	foreach(cell, scope->optionals)
		join_optional(&joiner, lfirst(cell));

	if (joiner.rel == NULL || scope->conditions == NIL)
		return joiner.rel;
	return dql_filter(joiner.rel, dql_and(scope->conditions));
}

DqlRel *
dql_match_rows(MatchScope *scope, const DqlGates *gates)
{
	DqlRel *rel = dql_match_join(scope, gates);

	return rel != NULL ? rel : dql_filter(dql_unit(), dql_and(scope->conditions));
}
