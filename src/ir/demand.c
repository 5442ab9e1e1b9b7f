/*
 * demand.c
 *	  What a recursion's reader asks of its columns: literals, parameters and join partners.
 */
#include "postgres.h"

#include "catalog/pg_class_d.h"
#include "miscadmin.h"

#include "dql/ir/datalog.h"
#include "dql/ir/passes.h"
#include "dql/ir/seed.h"
#include "dql/model/view.h"

/* Rules that each read the last one twice double the work at each level. */
#define MAX_EXAMINED_DEPTH 40

/* How few values a restriction probably leaves. */
typedef enum Narrowness
{
	WHOLE_TABLE,
	FILTERED,
	LOOKED_UP,
	GIVEN,
	NARROWNESS_COUNT
} Narrowness;

static bool
are_repeatable(const List *exprs)
{
	ListCell *lc;

	check_stack_depth();
	foreach(lc, exprs)
	{
		const DqlExpr *expr = lfirst(lc);

		if ((expr->holds & (DQL_HAS_VOLATILE | DQL_HAS_WINDOW)) ||
			(expr->rel != NULL && !dql_is_repeatable(expr->rel)) ||
			((expr->holds & DQL_HAS_SUBQUERY) && !are_repeatable(dql_expr_children(expr))))
			return false;
	}
	return true;
}

/* Which rows a limit keeps may depend on the plan, and so may the order of an aggregate's. */
bool
dql_is_repeatable(const DqlRel *rel)
{
	const DqlCte *cte = rel->cte;
	List *inputs = dql_rel_inputs(rel);
	ListCell *lc;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (cte != NULL && cte->materialized)
		return true;
	if ((rel->holds & DQL_HAS_VOLATILE) || rel->kind == DQL_REL_FIRST ||
		rel->kind == DQL_REL_LIMIT || rel->kind == DQL_REL_EXPAND || rel->target != NULL)
		return false;
	if (rel->kind == DQL_REL_SCAN)
		return rel->table->kind != RELKIND_VIEW || dql_view_is_repeatable(rel->table->oid);

	/* PostgreSQL computes a recursion once for all its readers.  A plain rule it may not. */
	if (cte != NULL && cte->self == NULL)
	{
		if (cte->depth > MAX_EXAMINED_DEPTH)
			return false;
		inputs = list_make1(cte->rel);
	}
	foreach(lc, inputs)
	{
		if (!dql_is_repeatable(lfirst(lc)))
			return false;
	}
	return are_repeatable(dql_rel_exprs(rel));
}

static bool
is_constant(const DqlExpr *expr)
{
	return !(expr->holds & (DQL_HAS_COLUMN | DQL_HAS_RECURSION)) && are_repeatable(dql_list(expr));
}

/* Does it compare the column with constants?  *given is cleared unless it lists the values. */
static bool
compares_with_constants(const DqlExpr *term, const DqlColumn *column, bool *given)
{
	bool connects = term->kind == DQL_EXPR_OR || term->kind == DQL_EXPR_AND;
	bool found = connects;
	ListCell *lc;

	check_stack_depth();
	if (!connects && !dql_is_equality(term) && term->kind != DQL_EXPR_IN &&
		term->kind != DQL_EXPR_ANY &&
		(term->kind != DQL_EXPR_OP || !dql_rejects_null(term, dql_list(column))))
		return false;
	*given &= term->text == NULL || strcmp(term->text, "=") == 0;
	foreach(lc, term->args)
	{
		bool is_column = dql_unwidened(lfirst(lc))->column == column;

		if (connects ? !compares_with_constants(lfirst(lc), column, given)
					 : !is_column && !is_constant(lfirst(lc)))
			return false;
		found |= is_column;
	}
	return found;
}

/* Leaves out what cannot be read a second time, or would need a whole recursion itself. */
static DqlClause *
usable_part(const DqlClause *demand, const DqlRel *locked)
{
	DqlClause *usable = dql_copy_clause(demand);
	ListCell *lc;

	foreach(lc, usable->sources)
	{
		const DqlRel *source = lfirst(lc);

		if (source == locked || (source->holds & DQL_HAS_RECURSION) || !dql_is_repeatable(source))
			usable->sources = foreach_delete_current(usable->sources, lc);
	}
	foreach(lc, usable->terms)
	{
		if ((((DqlExpr *) lfirst(lc))->holds & DQL_HAS_RECURSION) ||
			!are_repeatable(list_make1(lfirst(lc))))
			usable->terms = foreach_delete_current(usable->terms, lc);
	}
	return usable;
}

static bool
is_limited(const DqlRel *rel)
{
	while (rel->kind == DQL_REL_PROJECT || rel->kind == DQL_REL_FILTER)
		rel = rel->input;
	return rel->kind == DQL_REL_LIMIT;
}

static Narrowness
narrowness_of(const DqlClause *partner)
{
	Narrowness narrowness = WHOLE_TABLE;
	ListCell *lc;

	check_stack_depth();
	foreach(lc, partner->sources)
	{
		const DqlRel *source = lfirst(lc);

		if (source->outer == NIL &&
			(source->kind == DQL_REL_FUNCTION || dql_is_literal_table(source) ||
			 dql_at_most_one_row(source) ||
			 (source->cte != NULL && (source->cte->seeded || is_limited(source->cte->rel)))))
			return LOOKED_UP;
		if (source->cte != NULL && source->cte->self == NULL)
		{
			Narrowness within = narrowness_of(
				dql_flatten_clause(&(DqlClause){list_make1(source->cte->rel)}, DQL_SUPERSET));

			narrowness = Max(narrowness, within);
		}
	}
	foreach(lc, partner->terms)
	{
		const DqlExpr *term = lfirst(lc);
		List *read = dql_expr_columns(NIL, term);
		bool given = true;

		if (list_length(read) != 1 ||
			(term->kind == DQL_EXPR_TEST && term->variant == DQL_IS_NOT_NULL))
			continue;
		if (compares_with_constants(term, linitial(read), &given) && given)
			return LOOKED_UP;
		narrowness = Max(narrowness, FILTERED);
	}
	return narrowness;
}

/* A table that the base reads, or refers to, has about all the values that there are. */
static bool
spans_base(const DqlRel *source, const DqlCte *cte, int position)
{
	List *bases = dql_rel_clauses(cte->rel, DQL_SAME_SET);
	const DqlClause *base = linitial(bases);
	const DqlTable *referred = dql_clause_key_of(base, list_nth(base->outputs, position));
	ListCell *lc;

	if (source->kind != DQL_REL_SCAN)
		return false;
	foreach(lc, base->sources)
	{
		const DqlTable *table = ((DqlRel *) lfirst(lc))->table;

		if (table != NULL && table->oid == source->table->oid)
			return true;
	}
	return referred != NULL && referred->oid == source->table->oid;
}

/* Fills in the partner that the term joins the column to; false if there is none to use. */
static bool
find_partner(DqlRestriction *restriction, const DqlCte *cte, const DqlClause *usable,
			 Narrowness *narrowness)
{
	DqlExpr *other = dql_equated_with(restriction->term, restriction->column);
	DqlClause wanted = {usable->sources, usable->terms, list_make1(other)};
	DqlClause *partner;

	if (other == NULL || !(other->holds & DQL_HAS_COLUMN) ||
		!list_member_ptr(usable->terms, restriction->term))
		return false;
	partner = dql_clause_core(&wanted);
	if (partner == NULL)
		return false;

	/* Joins that filter nothing are not worth making twice. */
	*narrowness = narrowness_of(partner);
	if (*narrowness == WHOLE_TABLE)
	{
		wanted.terms = NIL;
		partner = dql_clause_core(&wanted);
		if (spans_base(linitial(partner->sources), cte, restriction->position))
			return false;
	}
	restriction->other = other;
	restriction->partner = dql_cte("wanted", dql_clause_rel(partner, NIL));
	return true;
}

List *
dql_restrictions(const DqlRel *scan, DqlDemand demand, const DqlRel *locked)
{
	DqlClause *flat = dql_flatten_clause(&(DqlClause){demand.partners, demand.terms}, DQL_SUPERSET);
	DqlClause *usable;
	List *ranks = NIL;
	ListCell *column;
	ListCell *term;

	/* A correlated rule that is read twice is one relation, in the partner and around the scan. */
	if (dql_clause_is_ambiguous(flat, scan->columns))
		flat = dql_copy_clause(&(DqlClause){.terms = demand.terms});
	usable = usable_part(flat, locked);

	for (int i = 0; i < NARROWNESS_COUNT; i++)
		ranks = lappend(ranks, NIL);
	foreach(term, flat->terms)
	{
		List *read = dql_expr_columns(NIL, lfirst(term));

		foreach(column, scan->columns)
		{
			DqlRestriction found = {foreach_current_index(column), lfirst(column), lfirst(term)};
			Narrowness narrowness;
			bool given = true;
			ListCell *rank;

			if (!list_member_ptr(read, found.column))
				continue;
			if (compares_with_constants(found.term, found.column, &given))
				narrowness = given ? GIVEN : FILTERED;
			else if (!find_partner(&found, scan->cte, usable, &narrowness))
				continue;

			found.selective = narrowness >= LOOKED_UP;
			rank = list_nth_cell(ranks, GIVEN - narrowness);
			lfirst(rank) =
				lappend(lfirst(rank), memcpy(palloc(sizeof(found)), &found, sizeof(found)));
		}
	}
	return ranks;
}
