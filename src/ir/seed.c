/*
 * seed.c
 *	  Carrying what a query asks for down to the recursions that it reads.
 *
 * PostgreSQL computes a recursive WITH query whole, and filters afterwards.  This
 * pass leaves every filter and join where it is, and only has a scan of a recursion
 * read another that lacks rows which they would drop.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/ir/datalog.h"
#include "dql/ir/node.h"
#include "dql/ir/seed.h"

/* Each read of a rule may get a copy of it, and of all the rules below. */
#define MAX_COPIES 100

typedef struct Seeding
{
	const DqlRel *locked; /* the scan that is written or locked, whose rows may be read anew */
	int copies;			  /* of WITH queries and views, tried so far */
	int seeded;			  /* recursions that have been restricted */

	/* The WITH queries that have been seeded for no reader in particular, and the results. */
	List *originals;
	List *shared;

	DqlSeeded result;
} Seeding;

/* Where the subqueries of one node stand. */
typedef struct Site
{
	Seeding *seeding;
	DqlDemand demand;
} Site;

static DqlRel *seed(Seeding *seeding, DqlRel *rel, DqlDemand demand);

/* The demand on some columns, as one on those that they are merely new names for. */
static DqlDemand
renamed(DqlDemand demand, const List *columns, const List *values)
{
	List *old = NIL;
	List *new = NIL;
	ListCell *column;
	ListCell *lc;

	forboth(column, columns, lc, values)
	{
		DqlExpr *value = lfirst(lc);

		if (dql_unwidened(value)->column == NULL ||
			value->type != ((DqlColumn *) lfirst(column))->type)
			continue;
		old = lappend(old, lfirst(column));
		new = lappend(new, value);
	}
	demand.terms = list_copy(demand.terms);
	foreach(lc, demand.terms)
		lfirst(lc) = dql_expr_substitute(lfirst(lc), old, new);
	return demand;
}

static DqlDemand
without_terms_on(DqlDemand demand, const List *columns)
{
	ListCell *lc;

	demand.terms = list_copy(demand.terms);
	foreach(lc, demand.terms)
	{
		if (dql_reads_any(dql_expr_columns(NIL, lfirst(lc)), columns))
			demand.terms = foreach_delete_current(demand.terms, lc);
	}
	return demand;
}

static DqlDemand
joined(DqlDemand demand, DqlRel *partner, DqlExpr *condition)
{
	return (DqlDemand){partner ? lappend(list_copy(demand.partners), partner) : demand.partners,
					   list_concat(dql_conjuncts(condition), demand.terms)};
}

/* A row that is not wanted may still change which others a limit keeps, or an aggregate. */
static DqlDemand
demand_on_input(const DqlRel *rel, DqlDemand demand)
{
	List *values = NIL;
	List *others = list_copy(rel->input->columns);
	ListCell *lc;

	foreach(lc, rel->computed)
		values = lappend(values, ((DqlColumn *) lfirst(lc))->expr);
	demand = without_terms_on(renamed(demand, rel->computed, values), rel->computed);

	if (rel->kind == DQL_REL_FILTER)
		return joined(demand, NULL, rel->expr);
	if (rel->kind == DQL_REL_PROJECT || rel->kind == DQL_REL_ORDER)
		return demand;
	if (rel->kind == DQL_REL_FIRST || (rel->kind == DQL_REL_GROUP && !dql_has_subtotals(rel)))
	{
		foreach(lc, rel->exprs)
			others = list_delete_ptr(others, ((DqlExpr *) lfirst(lc))->column);
	}
	return without_terms_on(demand, others);
}

static bool
rejects_padding(DqlDemand demand, const DqlRel *side)
{
	ListCell *lc;

	foreach(lc, demand.terms)
	{
		if (dql_rejects_null(lfirst(lc), side->columns))
			return true;
	}
	return false;
}

/* The rows of a limit, for one, may differ if it is read again as a partner; so keep them. */
static DqlRel *
computed_once(const Seeding *seeding, DqlRel *side, const DqlRel *other)
{
	DqlRel scan = {.kind = DQL_REL_WITH,
				   .pos = side->pos,
				   .columns = side->columns,
				   .padded = side->padded,
				   .alias = "partner"};

	if (!(other->holds & DQL_HAS_RECURSION) || (side->holds & DQL_HAS_RECURSION) ||
		side->outer != NIL || seeding->locked != NULL || dql_find_write(side) != NULL ||
		dql_is_repeatable(side))
		return side;
	scan.cte = dql_cte(scan.alias, side);
	scan.cte->materialized = true;
	return dql_make_rel(scan);
}

/* The left side goes first, so that in R(1, x), R(x, y) it is a cheap partner for the right. */
static void
seed_join(Seeding *seeding, DqlRel *join, DqlDemand demand)
{
	bool pads_left = (join->variant == DQL_JOIN_RIGHT || join->variant == DQL_JOIN_FULL) &&
					 !rejects_padding(demand, join->input);
	bool pads_right = (join->variant == DQL_JOIN_LEFT || join->variant == DQL_JOIN_FULL) &&
					  !rejects_padding(demand, join->right);
	DqlDemand left = pads_left ? without_terms_on(demand, join->input->columns) : demand;
	DqlDemand right = pads_right ? without_terms_on(demand, join->right->columns) : demand;
	DqlRel *first = computed_once(seeding, join->input, join->right);
	DqlRel *second = computed_once(seeding, join->right, join->input);
	int seeded = seeding->seeded;

	first = seed(seeding, first, pads_right ? left : joined(left, second, join->expr));
	second = seed(seeding, second, pads_left ? right : joined(right, first, join->expr));
	if (seeding->seeded > seeded || (join->input->holds & DQL_HAS_RECURSION))
		join->input = first;
	if (seeding->seeded > seeded || (join->right->holds & DQL_HAS_RECURSION))
		join->right = second;
}

static DqlExpr *
seed_subquery(DqlExpr *expr, void *arg)
{
	const Site *site = arg;
	DqlExpr copy = *expr;

	if (!(expr->holds & DQL_HAS_RECURSION))
		return expr;
	if (expr->rel == NULL)
		return NULL;
	copy.rel = seed(site->seeding, expr->rel,
					expr->kind == DQL_EXPR_SUBQUERY ? site->demand : (DqlDemand){0});
	return copy.rel != expr->rel ? dql_make_expr(copy) : expr;
}

/*
 * A correlated subquery has the rows that it is worked out for as its partner.  A column
 * is redefined in place, which its other uses will see, so only its own input counts there.
 */
static bool
seed_subqueries(Seeding *seeding, DqlRel *node, DqlDemand demand)
{
	Site site = {seeding, {dql_rel_inputs(node)}};
	DqlExpr *condition = node->expr;
	bool changed = false;
	ListCell *lc;

	foreach(lc, node->computed)
	{
		DqlColumn *column = lfirst(lc);
		DqlExpr *expr = dql_expr_rewrite(column->expr, seed_subquery, &site);

		changed |= expr != column->expr;
		if (expr == column->expr)
			continue;
		seeding->result.columns = lcons(column, seeding->result.columns);
		seeding->result.exprs = lcons(column->expr, seeding->result.exprs);
		dql_redefine_column(column, expr);
	}
	if (node->kind == DQL_REL_FILTER)
		site.demand = joined(demand, node->input, condition);
	if (node->kind == DQL_REL_FILTER || node->kind == DQL_REL_JOIN)
		node->expr = dql_expr_rewrite(condition, seed_subquery, &site);
	return changed || node->expr != condition;
}

/* The same WITH query, with the recursions that it reads seeded. */
static DqlCte *
seed_within(Seeding *seeding, DqlCte *cte, DqlDemand demand)
{
	DqlRel *rel = seed(seeding, cte->rel, demand);
	bool changed = rel != cte->rel;
	List *steps = NIL;
	DqlCte *copy;
	ListCell *lc;

	foreach(lc, cte->steps)
	{
		steps = lappend(steps, seed(seeding, lfirst(lc), (DqlDemand){0}));
		changed |= llast(steps) != lfirst(lc);
	}
	if (!changed)
		return cte;
	copy = steps != NIL ? dql_recursion_like(cte, rel, steps) : dql_cte(cte->name, rel);
	copy->materialized = cte->materialized;
	copy->seeded = cte->seeded;
	return copy;
}

static DqlCte *
seed_shared(Seeding *seeding, DqlCte *cte)
{
	ListCell *original;
	ListCell *shared;
	DqlCte *seeded;

	forboth(original, seeding->originals, shared, seeding->shared)
	{
		if (lfirst(original) == cte)
			return lfirst(shared);
	}
	seeded = seed_within(seeding, cte, (DqlDemand){0});
	seeding->originals = lappend(seeding->originals, cte);
	seeding->shared = lappend(seeding->shared, seeded);
	return seeded;
}

/* Of restrictions that are as narrow, one on a column that the steps keep costs least. */
static DqlCte *
restrict_by_best(const DqlFixpoint *fixpoint, const List *ranks)
{
	ListCell *rank;
	ListCell *lc;

	foreach(rank, ranks)
	{
		for (int kept = 1; kept >= 0; kept--)
		{
			foreach(lc, (List *) lfirst(rank))
			{
				const DqlRestriction *restriction = lfirst(lc);
				DqlCte *restricted = NULL;

				if (dql_keeps_column(fixpoint, restriction->position) == kept)
					restricted = dql_restrict_recursion(fixpoint, restriction);
				if (restricted != NULL)
					return restricted;
			}
		}
	}
	return NULL;
}

/* A recursion of its own for this reader, or NULL. */
static DqlCte *
seed_recursion(Seeding *seeding, const DqlRel *scan, DqlDemand demand)
{
	DqlCte *cte = scan->cte;
	List *ranks = dql_restrictions(scan, demand, seeding->locked);
	DqlFixpoint fixpoint;

	if (list_difference_ptr(ranks, list_make1(NIL)) == NIL)
		return NULL;
	fixpoint = dql_fixpoint(cte, cte->steps);
	cte = restrict_by_best(&fixpoint, ranks);
	if (cte == NULL)
		return NULL;

	seeding->seeded++;
	cte = seed_within(seeding, cte, (DqlDemand){0});
	cte->seeded = true;
	cte->holds &= ~DQL_HAS_RECURSION;
	return cte;
}

static DqlCte *
seed_with_query(Seeding *seeding, const DqlRel *scan, DqlDemand demand)
{
	DqlCte *cte = scan->cte;
	int seeded = seeding->seeded;
	DqlCte *own = NULL;

	if (demand.terms == NIL || cte->materialized || cte->seeded ||
		(cte->holds & DQL_HAS_VOLATILE) || seeding->copies++ >= MAX_COPIES)
		return seed_shared(seeding, cte);

	if (cte->steps != NIL)
		own = seed_recursion(seeding, scan, demand);
	else
		own = seed_within(seeding, cte, renamed(demand, scan->columns, dql_refs(cte->columns)));
	return seeding->seeded > seeded ? own : seed_shared(seeding, cte);
}

/* A view stays a view unless some recursion in it gains by being opened. */
static DqlCte *
seed_view(Seeding *seeding, const DqlRel *scan, const DqlTable *view, DqlDemand demand)
{
	int seeded = seeding->seeded;
	DqlRel *query = NULL;

	if (seeding->copies++ < MAX_COPIES)
		query = dql_view_query(view, scan->pos);
	if (query == NULL || list_length(query->columns) != list_length(scan->columns))
		return scan->cte;
	query = seed(seeding, query, renamed(demand, scan->columns, dql_refs(query->columns)));
	return seeding->seeded > seeded ? dql_cte(view->name, query) : scan->cte;
}

static DqlRel *
seed_source(Seeding *seeding, DqlRel *scan, DqlDemand demand)
{
	const DqlTable *view = scan->cte != NULL ? scan->cte->view : scan->table;
	DqlRel copy = *scan;

	if (scan == seeding->locked ||
		(scan->cte != NULL && list_member_ptr(scan->outer, scan->cte->self)))
		return scan;
	if (view != NULL)
		copy.cte = seed_view(seeding, scan, view, demand);
	else if (scan->cte != NULL)
		copy.cte = seed_with_query(seeding, scan, demand);
	if (copy.cte == scan->cte)
		return scan;

	copy.kind = DQL_REL_WITH;
	copy.table = NULL;
	return dql_make_rel(copy);
}

static DqlRel *
seed(Seeding *seeding, DqlRel *rel, DqlDemand demand)
{
	DqlRel node = *rel;
	bool changed;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (!(rel->holds & DQL_HAS_RECURSION))
		return rel;
	if (rel->input == NULL)
		return seed_source(seeding, rel, demand);

	if (rel->target != NULL)
		seeding->locked = rel->target;
	if (rel->kind == DQL_REL_JOIN)
		seed_join(seeding, &node, demand);
	else if (rel->kind == DQL_REL_SETOP)
	{
		node.input =
			seed(seeding, rel->input, renamed(demand, rel->columns, dql_refs(rel->input->columns)));
		node.right =
			seed(seeding, rel->right, renamed(demand, rel->columns, dql_refs(rel->right->columns)));
	}
	else
		node.input = seed(seeding, rel->input, demand_on_input(rel, demand));

	changed = seed_subqueries(seeding, &node, demand);
	return changed || node.input != rel->input || node.right != rel->right ? dql_make_rel(node)
																		   : rel;
}

DqlSeeded
dql_seed_recursions(DqlRel *rel)
{
	Seeding seeding = {0};

	rel = seed(&seeding, rel, (DqlDemand){0});
	seeding.result.rel = rel;
	return seeding.result;
}

void
dql_unseed(DqlSeeded seeded)
{
	ListCell *column;
	ListCell *expr;

	forboth(column, seeded.columns, expr, seeded.exprs)
		dql_redefine_column(lfirst(column), lfirst(expr));
}
