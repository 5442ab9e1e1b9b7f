/*
 * cartesian.c
 *	  The cartesian gate: every source of a join must be connected to the others.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/ir/node.h"
#include "dql/ir/passes.h"
#include "dql/syntax/diagnostic.h"

/* Union-find over a join's sources.  One more member stands for the rows around the join. */
typedef struct Components
{
	const List *sources;
	int *parent;
} Components;

static void check_rel(const DqlRel *rel, const DqlGates *gates, List **seen);

static int
find_root(const Components *components, int member)
{
	int *parent = components->parent;

	while (parent[member] != member)
		member = parent[member] = parent[parent[member]];
	return member;
}

static int
source_of(const Components *components, const DqlColumn *column)
{
	ListCell *lc;

	foreach(lc, components->sources)
	{
		if (list_member_ptr(((DqlRel *) lfirst(lc))->columns, column))
			return foreach_current_index(lc);
	}
	return list_length(components->sources);
}

/* Unite the sources of the columns with each other, and with member unless that is negative. */
static void
connect_columns(Components *components, const List *columns, int member)
{
	ListCell *lc;

	foreach(lc, columns)
	{
		const DqlColumn *column = lfirst(lc);
		int source;

		if (column->kind == DQL_COLUMN_WORKING_TABLE)
			continue;
		CHECK_FOR_INTERRUPTS();
		source = source_of(components, column);
		if (member >= 0)
			components->parent[find_root(components, source)] = find_root(components, member);
		member = source;
	}
}

static Components
connect_sources(const DqlRegion *region)
{
	int count = list_length(region->sources) + 1;
	Components components = {region->sources, palloc(count * sizeof(int))};
	ListCell *lc;

	for (int i = 0; i < count; i++)
		components.parent[i] = i;
	foreach(lc, region->sources)
		connect_columns(&components, ((DqlRel *) lfirst(lc))->outer, foreach_current_index(lc));
	foreach(lc, region->terms)
		connect_columns(&components, dql_expr_columns(NIL, ((DqlJoinTerm *) lfirst(lc))->condition),
						-1);
	foreach(lc, region->joins)
	{
		const DqlRel *join = lfirst(lc);

		if (join->connected)
			connect_columns(&components, join->columns, -1);
	}
	return components;
}

static const char *
source_name(const DqlRel *rel)
{
	while (rel->alias == NULL && rel->input != NULL)
		rel = rel->input;
	return rel->alias ? rel->alias : "_";
}

/* The first source that is not exempt and is apart from an earlier such, which goes in *first. */
static const DqlRel *
find_stray(const DqlRegion *region, const Components *components, const List *exempt,
		   const DqlRel **first)
{
	int root = -1;
	ListCell *lc;

	foreach(lc, region->sources)
	{
		const DqlRel *source = lfirst(lc);
		int its_root = find_root(components, foreach_current_index(lc));

		if (its_root == root || list_member_ptr(exempt, source))
			continue;
		if (root >= 0)
			return source;
		root = its_root;
		*first = source;
	}
	return NULL;
}

static List *
exempt_sources(const DqlRegion *region, bool literals)
{
	List *exempt = dql_single_sources(region);
	ListCell *lc;

	foreach(lc, region->sources)
	{
		if (literals && dql_is_literal_table(lfirst(lc)))
			exempt = lappend(exempt, lfirst(lc));
	}
	return exempt;
}

int
dql_count_join_parts(const DqlRel *rel, bool exempt_literals)
{
	DqlRegion region = dql_region(rel);
	Components components = connect_sources(&region);
	List *exempt = exempt_sources(&region, exempt_literals);
	List *roots = NIL;
	ListCell *lc;

	foreach(lc, region.sources)
	{
		if (!list_member_ptr(exempt, lfirst(lc)))
			roots =
				list_append_unique_int(roots, find_root(&components, foreach_current_index(lc)));
	}
	return list_length(roots);
}

static void
check_connected(const DqlRegion *region)
{
	Components components = connect_sources(region);
	const DqlRel *first = NULL;
	const DqlRel *stray;

	/* Most joins are connected outright, and need no proofs. */
	if (find_stray(region, &components, NIL, &first) == NULL)
		return;

	stray = find_stray(region, &components, exempt_sources(region, true), &first);
	if (stray != NULL)
		dql_error(stray->pos, "validation/danger/cartesian",
				  errmsg("no condition connects \"%s\" with \"%s\"", source_name(stray),
						 source_name(first)),
				  dql_errhint_gate(DQL_GATE_CARTESIAN));
}

static void
check_expr(const DqlExpr *expr, const DqlGates *gates, List **seen)
{
	ListCell *lc;

	check_stack_depth();
	if (expr->rel != NULL)
		check_rel(expr->rel, gates, seen);
	foreach(lc, dql_expr_children(expr))
		check_expr(lfirst(lc), gates, seen);
}

static void
check_region(const DqlRel *rel, const DqlGates *gates, List **seen)
{
	DqlRegion region = dql_region(rel);
	ListCell *lc;

	foreach(lc, region.sources)
		check_rel(lfirst(lc), gates, seen);
	if (region.joins != NIL && !gates->open[DQL_GATE_CARTESIAN])
		check_connected(&region);
	foreach(lc, region.terms)
		check_expr(((DqlJoinTerm *) lfirst(lc))->condition, gates, seen);
}

/* seen holds the WITH queries that have been checked. */
static void
check_rel(const DqlRel *rel, const DqlGates *gates, List **seen)
{
	List *inputs = dql_rel_inputs(rel);
	ListCell *lc;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (rel->gates != NULL)
		gates = rel->gates;
	if (rel->kind == DQL_REL_FILTER || rel->kind == DQL_REL_JOIN)
	{
		check_region(rel, gates, seen);
		return;
	}

	if (rel->cte != NULL && !list_member_ptr(*seen, rel->cte))
	{
		*seen = lappend(*seen, rel->cte);
		inputs = lcons(rel->cte->rel, list_copy(rel->cte->steps));
	}
	foreach(lc, inputs)
		check_rel(lfirst(lc), gates, seen);
	foreach(lc, dql_rel_exprs(rel))
		check_expr(lfirst(lc), gates, seen);
}

void
dql_check_cartesian(const DqlRel *rel, const DqlGates *gates)
{
	List *seen = NIL;

	check_rel(rel, gates, &seen);
}
