/*
 * clause.c
 *	  Taking relations apart into clauses, and putting those together again.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/ir/clause.h"
#include "dql/ir/node.h"

/* Rules that each read the last one twice would double a clause at each level. */
#define MAX_OPENED 16
#define MAX_CLAUSES 16
#define MAX_SUBSTITUTIONS 2000

/* Columns that no source supplies any more, and what they stand for. */
typedef struct Definitions
{
	List *columns;
	List *values;
	int substitutions;
} Definitions;

typedef struct Flattening
{
	DqlClause *clause;
	DqlFidelity fidelity;
	Definitions definitions;
	int opened; /* WITH queries that have been taken apart */
} Flattening;

DqlClause *
dql_copy_clause(const DqlClause *clause)
{
	DqlClause *copy = palloc(sizeof(DqlClause));

	*copy = (DqlClause){list_copy(clause->sources), list_copy(clause->terms),
						list_copy(clause->outputs)};
	return copy;
}

List *
dql_clause_columns(const DqlClause *clause)
{
	List *columns = NIL;
	ListCell *lc;

	foreach(lc, clause->sources)
		columns = list_concat(columns, ((DqlRel *) lfirst(lc))->columns);
	return columns;
}

bool
dql_clause_is_ambiguous(const DqlClause *clause, const List *others)
{
	List *columns = list_concat(dql_clause_columns(clause), others);

	return list_length(list_concat_unique_ptr(NIL, columns)) < list_length(columns);
}

static List *
columns_read(const DqlClause *clause)
{
	List *exprs = list_concat_copy(clause->terms, clause->outputs);
	List *read = NIL;
	ListCell *lc;

	foreach(lc, exprs)
		read = dql_expr_columns(read, lfirst(lc));
	foreach(lc, clause->sources)
		read = list_concat_unique_ptr(read, ((DqlRel *) lfirst(lc))->outer);
	return read;
}

bool
dql_clause_reads(const DqlClause *clause, const List *columns)
{
	return dql_reads_any(columns_read(clause), columns);
}

static void
define(Definitions *definitions, DqlColumn *column, DqlExpr *value)
{
	definitions->columns = lappend(definitions->columns, column);
	definitions->values = lappend(definitions->values, value);
}

static DqlExpr *
substitute(DqlExpr *expr, void *arg)
{
	Definitions *definitions = arg;
	ListCell *column;
	ListCell *value;

	if (expr->kind != DQL_EXPR_COLUMN || definitions->substitutions > MAX_SUBSTITUTIONS)
		return NULL;
	forboth(column, definitions->columns, value, definitions->values)
	{
		if (lfirst(column) != expr->column)
			continue;
		definitions->substitutions++;
		return dql_expr_rewrite(lfirst(value), substitute, arg);
	}
	return NULL;
}

/* A subquery or a lateral source goes on reading the column, which a row of VALUES then gives. */
static void
apply_definitions(DqlClause *clause, Definitions *definitions)
{
	List *supplied = NIL;
	List *read;
	ListCell *column;
	ListCell *lc;

	foreach(lc, clause->terms)
		lfirst(lc) = dql_expr_rewrite(lfirst(lc), substitute, definitions);
	foreach(lc, clause->outputs)
		lfirst(lc) = dql_expr_rewrite(lfirst(lc), substitute, definitions);

	do
	{
		read = list_difference_ptr(columns_read(clause), supplied);
		forboth(column, definitions->columns, lc, definitions->values)
		{
			DqlRel row = {.kind = DQL_REL_VALUES, .alias = "given"};

			if (!list_member_ptr(read, lfirst(column)))
				continue;
			row.columns = list_make1(lfirst(column));
			row.exprs =
				list_make1(list_make1(dql_expr_rewrite(lfirst(lc), substitute, definitions)));
			clause->sources = lappend(clause->sources, dql_make_rel(row));
			supplied = lappend(supplied, lfirst(column));
		}
	} while (dql_reads_any(read, definitions->columns));
}

void
dql_clause_define(DqlClause *clause, DqlColumn *column, DqlExpr *value)
{
	apply_definitions(clause, &(Definitions){list_make1(column), list_make1(value)});
}

/* In "R(a, x), x.parent(b)" the row of x is left joined, but its parent must not be null. */
static bool
is_inner_join(Flattening *flattening, const DqlRel *join)
{
	ListCell *lc;

	if (join->variant != DQL_JOIN_LEFT)
		return join->variant == DQL_JOIN_INNER;
	foreach(lc, flattening->clause->terms)
	{
		lfirst(lc) = dql_expr_rewrite(lfirst(lc), substitute, &flattening->definitions);
		if (dql_rejects_null(lfirst(lc), join->right->columns))
			return true;
	}
	return false;
}

static bool
computes_plainly(const DqlRel *rel)
{
	ListCell *lc;

	foreach(lc, rel->computed)
	{
		if (((DqlColumn *) lfirst(lc))->expr->holds &
			(DQL_HAS_SET | DQL_HAS_VOLATILE | DQL_HAS_WINDOW | DQL_HAS_SUBQUERY))
			return false;
	}
	return true;
}

static bool
only_drops_repeats(const DqlRel *group)
{
	return group->exprs != NIL && group->computed == NIL && !dql_has_subtotals(group);
}

static bool
is_plain_scan(const DqlRel *rel)
{
	const DqlCte *cte = rel->cte;

	return cte != NULL && cte->self == NULL && cte->view == NULL && !cte->materialized &&
		   !(cte->holds & DQL_HAS_VOLATILE);
}

static bool
comes_apart(Flattening *flattening, const DqlRel *rel)
{
	switch (rel->kind)
	{
		case DQL_REL_UNIT:
		case DQL_REL_FILTER:
			return true;
		case DQL_REL_JOIN:
			return is_inner_join(flattening, rel) ||
				   (rel->variant == DQL_JOIN_LEFT && flattening->fidelity == DQL_SUPERSET);
		case DQL_REL_PROJECT:
		case DQL_REL_ORDER:
			return computes_plainly(rel) || flattening->fidelity == DQL_SUPERSET;
		case DQL_REL_GROUP:
			return flattening->fidelity >= DQL_SAME_SET && only_drops_repeats(rel);
		case DQL_REL_WINDOW:
		case DQL_REL_FIRST:
		case DQL_REL_LIMIT:
		case DQL_REL_LOCK:
			return flattening->fidelity == DQL_SUPERSET;
		case DQL_REL_WITH:
			return flattening->fidelity != DQL_SUPERSET && is_plain_scan(rel) &&
				   flattening->opened < MAX_OPENED && comes_apart(flattening, rel->cte->rel);
		default:
			return false;
	}
}

/* A superset just lacks the columns that it cannot give: a left join's, or a window's. */
static void
flatten(Flattening *flattening, DqlRel *rel)
{
	DqlClause *clause = flattening->clause;
	bool inner = rel->kind == DQL_REL_JOIN && is_inner_join(flattening, rel);
	ListCell *own;
	ListCell *lc;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (!comes_apart(flattening, rel))
	{
		clause->sources = lappend(clause->sources, rel);
		return;
	}

	if (rel->kind == DQL_REL_FILTER || inner)
		clause->terms = list_concat(dql_conjuncts(rel->expr), clause->terms);
	if (computes_plainly(rel))
	{
		foreach(lc, rel->computed)
			define(&flattening->definitions, lfirst(lc), ((DqlColumn *) lfirst(lc))->expr);
	}
	if (rel->kind == DQL_REL_WITH)
	{
		forboth(own, rel->columns, lc, rel->cte->columns)
			define(&flattening->definitions, lfirst(own), dql_ref(lfirst(lc), rel->pos));
		flattening->opened++;
		flatten(flattening, rel->cte->rel);
	}
	if (rel->input != NULL)
		flatten(flattening, rel->input);
	if (inner)
		flatten(flattening, rel->right);
}

DqlClause *
dql_flatten_clause(const DqlClause *clause, DqlFidelity fidelity)
{
	Flattening flattening = {dql_copy_clause(clause), fidelity};
	DqlClause *flat = flattening.clause;
	ListCell *lc;

	flat->sources = NIL;
	foreach(lc, clause->sources)
		flatten(&flattening, lfirst(lc));

	/* Two reads of one WITH query would have the same columns. */
	if (dql_clause_is_ambiguous(flat, flattening.definitions.columns))
		return dql_copy_clause(clause);
	apply_definitions(flat, &flattening.definitions);
	return flat;
}

static bool
is_union(const DqlRel *rel, DqlFidelity fidelity)
{
	return rel->kind == DQL_REL_SETOP && rel->outer == NIL &&
		   (rel->variant == DQL_UNION_ALL ||
			(rel->variant == DQL_UNION && fidelity >= DQL_SAME_SET));
}

/* The clause with one side of a union, or the query of a WITH, in place of its only source. */
static DqlClause *
with_source(const DqlClause *clause, DqlRel *source)
{
	const DqlRel *old = linitial(clause->sources);
	DqlClause *copy = dql_copy_clause(clause);
	Definitions definitions = {old->columns};
	ListCell *model;
	ListCell *lc;

	forboth(model, old->columns, lc, source->columns)
	{
		DqlExpr *value = dql_ref(lfirst(lc), source->pos);
		Oid type = ((DqlColumn *) lfirst(model))->type;

		definitions.values =
			lappend(definitions.values,
					value->type == type ? value : dql_cast(value, type, -1, source->pos));
	}
	copy->sources = list_make1(source);
	apply_definitions(copy, &definitions);
	return copy;
}

static List *
add_clauses(List *clauses, const DqlClause *whole, DqlFidelity fidelity)
{
	DqlClause *clause = dql_flatten_clause(whole, fidelity);
	DqlRel *only = list_length(clause->sources) == 1 ? linitial(clause->sources) : NULL;

	check_stack_depth();
	if (only == NULL || list_length(clauses) >= MAX_CLAUSES)
		return lappend(clauses, clause);
	if (is_plain_scan(only) && is_union(only->cte->rel, fidelity))
		return add_clauses(clauses, with_source(clause, only->cte->rel), fidelity);
	if (!is_union(only, fidelity))
		return lappend(clauses, clause);
	clauses = add_clauses(clauses, with_source(clause, only->input), fidelity);
	return add_clauses(clauses, with_source(clause, only->right), fidelity);
}

List *
dql_rel_clauses(DqlRel *rel, DqlFidelity fidelity)
{
	return add_clauses(NIL, &(DqlClause){list_make1(rel), NIL, dql_refs(rel->columns)}, fidelity);
}

static DqlClause *
without_dangling(const DqlClause *clause)
{
	DqlClause *kept = dql_copy_clause(clause);
	List *columns = dql_clause_columns(kept);
	ListCell *lc;

	for (int known = -1; known != list_length(kept->sources);)
	{
		known = list_length(kept->sources);
		foreach(lc, kept->sources)
		{
			if (list_difference_ptr(((DqlRel *) lfirst(lc))->outer, columns) != NIL)
				kept->sources = foreach_delete_current(kept->sources, lc);
		}
		columns = dql_clause_columns(kept);
	}
	foreach(lc, kept->terms)
	{
		if (list_difference_ptr(dql_expr_columns(NIL, lfirst(lc)), columns) != NIL)
			kept->terms = foreach_delete_current(kept->terms, lc);
	}
	return kept;
}

DqlClause *
dql_clause_core(const DqlClause *clause)
{
	DqlClause *all = without_dangling(clause);
	DqlClause *core = dql_copy_clause(&(DqlClause){.outputs = clause->outputs});
	ListCell *lc;

	if (list_difference_ptr(columns_read(core), dql_clause_columns(all)) != NIL)
		return NULL;
	for (int known = -1; known != list_length(core->sources) + list_length(core->terms);)
	{
		List *reached = list_concat(columns_read(core), dql_clause_columns(core));

		CHECK_FOR_INTERRUPTS();
		known = list_length(core->sources) + list_length(core->terms);
		foreach(lc, all->sources)
		{
			if (dql_reads_any(reached, ((DqlRel *) lfirst(lc))->columns))
				core->sources = list_append_unique_ptr(core->sources, lfirst(lc));
		}
		foreach(lc, all->terms)
		{
			if (dql_reads_any(dql_expr_columns(NIL, lfirst(lc)), reached))
				core->terms = list_append_unique_ptr(core->terms, lfirst(lc));
		}
	}
	return core;
}

/* Takes out the terms that join the source to those before it, and read none of those to come. */
static DqlExpr *
take_join_condition(DqlClause *rest, const DqlRel *left, const DqlRel *source)
{
	List *later = dql_clause_columns(rest);
	List *on = NIL;
	ListCell *lc;

	foreach(lc, rest->terms)
	{
		List *read = dql_expr_columns(NIL, lfirst(lc));

		if (!dql_reads_any(read, left->columns) || !dql_reads_any(read, source->columns) ||
			dql_reads_any(read, later))
			continue;
		on = lappend(on, lfirst(lc));
		rest->terms = foreach_delete_current(rest->terms, lc);
	}
	return on != NIL ? dql_and(on) : NULL;
}

/* The first source that reads none of the others. */
static DqlRel *
take_source(DqlClause *rest)
{
	List *later = dql_clause_columns(rest);
	ListCell *lc;

	foreach(lc, rest->sources)
	{
		DqlRel *source = lfirst(lc);

		if (dql_reads_any(source->outer, later))
			continue;
		rest->sources = list_delete_cell(rest->sources, lc);
		return source;
	}
	elog(ERROR, "the sources of a clause read each other");
}

DqlRel *
dql_clause_rel(const DqlClause *clause, const List *like)
{
	DqlClause *rest = dql_copy_clause(clause);
	DqlRel *rel = rest->sources != NIL ? dql_unordered(take_source(rest)) : dql_unit();
	List *columns = NIL;
	ListCell *lc;

	while (rest->sources != NIL)
	{
		DqlRel *source = take_source(rest);

		rel = dql_join(DQL_JOIN_INNER, rel, source, take_join_condition(rest, rel, source),
					   source->pos);
	}
	foreach(lc, clause->outputs)
	{
		const DqlColumn *model = like != NIL ? list_nth(like, foreach_current_index(lc)) : NULL;
		DqlExpr *value = lfirst(lc);

		if (model != NULL)
			value = dql_cast(value, model->type, model->typmod, value->pos);
		columns = lappend(columns, dql_column(model != NULL ? model->name : "value", value));
	}
	return dql_project(dql_filter(rel, rest->terms != NIL ? dql_and(rest->terms) : NULL), columns);
}
