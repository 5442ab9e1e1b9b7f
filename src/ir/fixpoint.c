/*
 * fixpoint.c
 *	  From a recursive WITH query to clauses, and back.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/ir/datalog.h"
#include "dql/ir/node.h"
#include "dql/ir/recursion.h"

List *
dql_working_scans(const DqlCte *cte, const List *rels)
{
	List *scans = NIL;
	ListCell *lc;

	check_stack_depth();
	foreach(lc, rels)
	{
		DqlRel *rel = lfirst(lc);

		if (rel->cte == cte)
			scans = lappend(scans, rel);
		else if (list_member_ptr(rel->outer, cte->self) &&
				 (rel->kind == DQL_REL_JOIN || rel->kind == DQL_REL_FILTER ||
				  rel->kind == DQL_REL_PROJECT))
			scans = list_concat(scans, dql_working_scans(cte, dql_rel_inputs(rel)));
	}
	return scans;
}

bool
dql_step_keeps(const DqlClause *step, const DqlRel *working, int position)
{
	const DqlColumn *column = list_nth(working->columns, position);
	const DqlExpr *output = dql_unwidened(list_nth(step->outputs, position));
	ListCell *lc;

	foreach(lc, step->terms)
	{
		if (output->column != NULL && output->type == column->type &&
			dql_expr_equal(dql_equated_with(lfirst(lc), column), output))
			return true;
	}
	return output->column != NULL && dql_column_origin(output->column) == column;
}

/* Is the value a column of the working table, at a position that is known to have a property? */
static void *
known_of(const DqlCte *cte, const DqlClause *step, DqlExpr *value, const List *known)
{
	List *scans = dql_working_scans(cte, step->sources);
	ListCell *scan;
	ListCell *column;
	ListCell *lc;

	foreach(scan, scans)
	{
		if (!list_member_ptr(step->sources, lfirst(scan)))
			continue;
		forboth(column, ((DqlRel *) lfirst(scan))->columns, lc, known)
		{
			if (lfirst(column) == dql_unwidened(value)->column)
				return lfirst(lc);
		}
	}
	return NULL;
}

/* What a clause says of an output: something, such as a table, or NULL for nothing. */
typedef const void *(*Finding)(const DqlClause *clause, DqlExpr *output);

/* For each column what all the clauses say of it, by induction on the steps; or NULL. */
static List *
invariants(const DqlFixpoint *fixpoint, Finding find, bool (*same)(const void *, const void *))
{
	List *clauses = list_concat_copy(fixpoint->bases, fixpoint->steps);
	const DqlClause *first = linitial(clauses);
	List *known = NIL;
	bool changed = true;
	ListCell *clause;
	ListCell *output;
	ListCell *lc;

	foreach(lc, first->outputs)
		known = lappend(known, unconstify(void *, find(first, lfirst(lc))));
	while (changed)
	{
		changed = false;
		foreach(clause, clauses)
		{
			CHECK_FOR_INTERRUPTS();
			forboth(lc, known, output, ((DqlClause *) lfirst(clause))->outputs)
			{
				const void *found = NULL;

				if (lfirst(lc) == NULL)
					continue;
				found = known_of(fixpoint->model, lfirst(clause), lfirst(output), known);
				found = found != NULL ? found : find(lfirst(clause), lfirst(output));
				if (found != NULL && same(found, lfirst(lc)))
					continue;
				lfirst(lc) = NULL;
				changed = true;
			}
		}
	}
	return known;
}

static const void *
key_table(const DqlClause *clause, DqlExpr *output)
{
	return dql_clause_key_of(clause, output);
}

static bool
same_table(const void *a, const void *b)
{
	return ((const DqlTable *) a)->oid == ((const DqlTable *) b)->oid;
}

static const void *
never_null(const DqlClause *clause, DqlExpr *output)
{
	return dql_clause_never_null(clause, output) ? output : NULL;
}

static bool
alike(const void *a, const void *b)
{
	return true;
}

bool
dql_fixpoint_never_null(const DqlFixpoint *fixpoint, int position)
{
	return list_nth(invariants(fixpoint, never_null, alike), position) != NULL;
}

/* Each would be a condition on a column that the step otherwise only passes on. */
static void
drop_null_tests(const DqlCte *cte, DqlClause *clause, const List *not_null)
{
	for (int i = list_length(clause->terms) - 1; i >= 0; i--)
	{
		const DqlExpr *term = list_nth(clause->terms, i);
		DqlClause rest = *clause;

		if (term->kind != DQL_EXPR_TEST || term->variant != DQL_IS_NOT_NULL)
			continue;
		rest.terms = list_delete_nth_cell(list_copy(clause->terms), i);
		if (known_of(cte, clause, linitial(term->args), not_null) ||
			dql_clause_never_null(&rest, linitial(term->args)))
			*clause = rest;
	}
}

DqlFixpoint
dql_fixpoint(const DqlCte *cte, const List *steps)
{
	DqlFidelity fidelity = cte->distinct ? DQL_SAME_SET : DQL_SAME_ROWS;
	DqlFixpoint fixpoint = {cte, dql_rel_clauses(cte->rel, fidelity)};
	List *tables;
	List *not_null;
	ListCell *step;
	ListCell *lc;

	foreach(lc, steps)
		fixpoint.steps = list_concat(fixpoint.steps, dql_rel_clauses(lfirst(lc), fidelity));
	tables = invariants(&fixpoint, key_table, same_table);
	not_null = invariants(&fixpoint, never_null, alike);

	foreach(lc, fixpoint.bases)
	{
		dql_drop_needless_joins(lfirst(lc), NIL, NIL);
		drop_null_tests(cte, lfirst(lc), NIL);
	}
	foreach(step, fixpoint.steps)
	{
		List *scans = dql_working_scans(cte, ((DqlClause *) lfirst(step))->sources);
		List *keys = NIL;
		List *of = NIL;

		foreach(lc, scans)
		{
			keys = list_concat(keys, ((DqlRel *) lfirst(lc))->columns);
			of = list_concat(of, tables);
		}
		dql_drop_needless_joins(lfirst(step), keys, of);
		drop_null_tests(cte, lfirst(step), not_null);
	}
	return fixpoint;
}

DqlRel *
dql_redirect_scan(DqlRel *rel, const DqlRel *scan, DqlCte *cte)
{
	DqlRel copy;

	check_stack_depth();
	if (rel == NULL || !list_member_ptr(rel->outer, scan->cte->self))
		return rel;
	copy = *rel;
	copy.cte = rel == scan ? cte : rel->cte;
	copy.input = dql_redirect_scan(rel->input, scan, cte);
	copy.right = dql_redirect_scan(rel->right, scan, cte);
	return dql_make_rel(copy);
}

DqlCte *
dql_recursion_like(const DqlCte *model, DqlRel *base, const List *steps)
{
	DqlCte *cte = dql_open_recursion(model->name, base);
	List *own = NIL;
	ListCell *lc;

	cte->columns = model->columns;
	cte->distinct = model->distinct;
	cte->hidden = model->hidden;
	foreach(lc, steps)
		own = lappend(own,
					  dql_redirect_scan(lfirst(lc), dql_trace_step(model, lfirst(lc))->self, cte));
	return dql_finish_recursion(cte, own);
}

/* "r.via is the same as edge.src" needs no hash of all the edges if r.via is never null. */
static DqlClause *
with_plain_equalities(const DqlFixpoint *fixpoint, const DqlClause *step, const List *not_null)
{
	DqlClause *plain = dql_copy_clause(step);
	ListCell *lc;

	foreach(lc, plain->terms)
	{
		const DqlExpr *term = lfirst(lc);

		if (term->kind == DQL_EXPR_SAME && !term->variant &&
			(known_of(fixpoint->model, step, linitial(term->args), not_null) ||
			 known_of(fixpoint->model, step, lsecond(term->args), not_null)))
			lfirst(lc) = dql_op("=", linitial(term->args), lsecond(term->args), term->pos);
	}
	return plain;
}

DqlCte *
dql_fixpoint_cte(const DqlFixpoint *fixpoint)
{
	const List *columns = fixpoint->model->columns;
	List *not_null = invariants(fixpoint, never_null, alike);
	DqlRel *base = NULL;
	List *steps = NIL;
	ListCell *lc;

	foreach(lc, fixpoint->bases)
	{
		DqlRel *rel = dql_clause_rel(lfirst(lc), columns);

		base = base != NULL ? dql_setop(DQL_UNION_ALL, base, rel, rel->pos) : rel;
	}
	foreach(lc, fixpoint->steps)
		steps = lappend(
			steps, dql_clause_rel(with_plain_equalities(fixpoint, lfirst(lc), not_null), columns));
	return dql_recursion_like(fixpoint->model, base, steps);
}
