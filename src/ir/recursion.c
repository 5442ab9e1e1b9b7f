/*
 * recursion.c
 *	  Building recursive WITH queries, and reading their steps.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/ir/node.h"
#include "dql/ir/recursion.h"
#include "dql/syntax/diagnostic.h"

/* Each round widens some column's type, and no chain of implicit casts is this long. */
#define MAX_TYPE_ROUNDS 8

static void
pg_attribute_noreturn() refuse_step(const DqlCte *cte, DqlPos pos, const char *reason)
{
	dql_error(pos, "validation/recursion",
			  errmsg("a recursive step of \"%s\" %s", cte->name, reason));
}

static bool
reads_self(const DqlRel *rel, const DqlCte *cte)
{
	return list_member_ptr(rel->outer, cte->self);
}

int
dql_step_position(const DqlRecursiveStep *step, const DqlExpr *expr)
{
	ListCell *lc;

	if (expr->kind != DQL_EXPR_COLUMN)
		return -1;
	foreach(lc, step->self->columns)
	{
		if (lfirst(lc) == dql_column_origin(expr->column))
			return foreach_current_index(lc);
	}
	return -1;
}

List *
dql_add_ancestors(List *columns, bool *is_volatile)
{
	/* The list grows as it is read. */
	for (int i = 0; i < list_length(columns); i++)
	{
		const DqlColumn *column = list_nth(columns, i);

		if (column->expr == NULL)
			continue;
		*is_volatile |= (column->expr->holds & DQL_HAS_VOLATILE) != 0;
		columns = dql_expr_columns(columns, column->expr);
	}
	return columns;
}

static void
check_join(const DqlCte *cte, const DqlRel *join, const DqlRel *side)
{
	if (join->variant == DQL_JOIN_FULL ||
		join->variant == (side == join->input ? DQL_JOIN_RIGHT : DQL_JOIN_LEFT))
		refuse_step(cte, side->pos, "cannot read it as an optional source");
}

/* In a side that calls something volatile, adds the columns that it may make up anew. */
static List *
add_volatile_sources(List *columns, const DqlRel *rel)
{
	bool is_source = rel->input == NULL || rel->kind == DQL_REL_SETOP ||
					 rel->kind == DQL_REL_GROUP || rel->kind == DQL_REL_WINDOW;
	bool is_kept = rel->kind == DQL_REL_FUNCTION || rel->kind == DQL_REL_WITH;
	ListCell *lc;

	check_stack_depth();
	if (is_source && (rel->outer != NIL || ((rel->holds & DQL_HAS_VOLATILE) && !is_kept)))
		columns = list_concat(columns, rel->computed != NIL ? rel->computed : rel->columns);
	foreach(lc, dql_rel_inputs(rel))
		columns = add_volatile_sources(columns, lfirst(lc));
	return columns;
}

/* Notes which columns of the other side of a join cannot be counted on to repeat. */
static void
note_derived(DqlRecursiveStep *step, const DqlRel *other)
{
	bool is_volatile = false;
	List *read = dql_add_ancestors(list_copy(other->outer), &is_volatile);

	if (is_volatile || dql_reads_any(read, list_concat_copy(step->self->columns, step->derived)))
		step->derived = list_concat(step->derived, other->columns);
	else if (other->holds & DQL_HAS_VOLATILE)
		step->derived = add_volatile_sources(step->derived, other);
}

/* Follow the path from a step's top to its scan of the recursive relation. */
static void
trace(const DqlCte *cte, DqlRecursiveStep *step, DqlRel *rel)
{
	DqlRel *side = NULL;
	ListCell *lc;

	check_stack_depth();
	if (rel->cte == cte)
	{
		step->self = rel;
		return;
	}
	foreach(lc, dql_rel_inputs(rel))
	{
		if (!reads_self(lfirst(lc), cte))
			continue;
		if (side != NULL)
			refuse_step(cte, rel->right->pos, "cannot read it twice");
		side = lfirst(lc);
	}
	foreach(lc, dql_rel_exprs(rel))
	{
		if (list_member_ptr(dql_expr_columns(NIL, lfirst(lc)), cte->self))
			refuse_step(cte, ((DqlExpr *) lfirst(lc))->pos,
						"cannot read it in a test or a subquery");
	}
	if (side == NULL)
		refuse_step(cte, rel->pos, "cannot read it from within another recursion");
	if (rel->kind == DQL_REL_JOIN)
		check_join(cte, rel, side);
	else if (rel->kind != DQL_REL_FILTER && rel->kind != DQL_REL_PROJECT &&
			 rel->kind != DQL_REL_SETOP)
		refuse_step(cte, rel->pos, "cannot group, order, limit or have a window");

	trace(cte, step, side);
	step->conjuncts = list_concat(step->conjuncts, dql_conjuncts(rel->expr));
	if (rel->kind != DQL_REL_JOIN || rel->variant == DQL_JOIN_INNER)
		step->filters = list_concat(step->filters, dql_conjuncts(rel->expr));
	if (rel->kind == DQL_REL_SETOP)
	{
		step->derived = list_concat(step->derived, rel->columns);
		step->conjuncts = step->filters = NIL;
	}
	else if (rel->kind == DQL_REL_JOIN)
		note_derived(step, side == rel->input ? rel->right : rel->input);
}

DqlRel *
dql_step_expose(const DqlCte *cte, DqlRel *rel, const List *columns)
{
	DqlRel copy = *rel;

	check_stack_depth();
	if (rel->input != NULL && reads_self(rel->input, cte))
		copy.input = dql_step_expose(cte, rel->input, columns);
	else if (rel->right != NULL)
		copy.right = dql_step_expose(cte, rel->right, columns);
	copy.columns = list_concat_unique_ptr(list_copy(rel->columns), columns);
	return dql_make_rel(copy);
}

/* Gives each column the common type of all the clauses; returns whether that changed any. */
static bool
widen(DqlCte *cte, const List *steps, DqlPos pos)
{
	List *columns = NIL;
	bool changed = false;
	ListCell *lc;

	foreach(lc, cte->columns)
	{
		const DqlColumn *column = lfirst(lc);
		int position = foreach_current_index(lc);
		List *operands = list_make1(dql_union_operand(list_nth(cte->rel->columns, position)));
		ListCell *step;
		Oid type;

		foreach(step, steps)
		{
			const DqlRel *rel = lfirst(step);

			if (list_length(rel->columns) != list_length(cte->columns))
				dql_error(
					rel->pos, "validation/arity",
					errmsg("the clauses of \"%s\" differ in their number of columns", cte->name));
			operands = lappend(operands, dql_union_operand(list_nth(rel->columns, position)));
		}
		type = dql_common_type(operands, "UNION", pos);
		columns = lappend(columns, dql_typed_column(column->name, type, -1));
		changed |= type != column->type;
	}
	cte->columns = columns;
	return changed;
}

static List *
build_until_typed(DqlCte *cte, DqlStepBuilder builder, void *arg, DqlPos pos)
{
	widen(cte, NIL, pos);
	for (int round = 0; round < MAX_TYPE_ROUNDS; round++)
	{
		List *steps = builder(cte, arg);

		if (!widen(cte, steps, pos))
			return steps;
	}
	dql_error(pos, "validation/type",
			  errmsg("the types of the columns of \"%s\" change at every step", cte->name));
}

List *
dql_build_steps(DqlCte *cte, DqlStepBuilder builder, void *arg, DqlPos pos)
{
	List *steps = build_until_typed(cte, builder, arg, pos);
	ListCell *lc;

	foreach(lc, steps)
	{
		if (reads_self(lfirst(lc), cte))
			continue;
		cte->rel = dql_setop(DQL_UNION_ALL, cte->rel, lfirst(lc), pos);
		steps = foreach_delete_current(steps, lc);
	}
	if (steps != NIL)
		cte->rel = dql_conform(cte->rel, cte->columns, true);
	return steps;
}

DqlRecursiveStep *
dql_trace_step(const DqlCte *cte, DqlRel *rel)
{
	DqlRecursiveStep *step = palloc0(sizeof(DqlRecursiveStep));

	step->rel = rel;
	trace(cte, step, rel);
	return step;
}

DqlCte *
dql_open_recursion(const char *name, DqlRel *base)
{
	DqlCte *cte = palloc(sizeof(DqlCte));

	*cte = (DqlCte){.name = name,
					.columns = base->columns,
					.rel = base,
					.distinct = true,
					.self = dql_working_table_column(name)};
	cte->outer = list_make1(cte->self);
	return cte;
}

DqlCte *
dql_finish_recursion(DqlCte *cte, const List *steps)
{
	ListCell *lc;

	foreach(lc, steps)
		cte->steps = lappend(cte->steps, dql_conform(lfirst(lc), cte->columns, true));

	cte->outer = NIL;
	cte->holds = DQL_HAS_RECURSION;
	foreach(lc, lcons(cte->rel, list_copy(cte->steps)))
	{
		const DqlRel *clause = lfirst(lc);

		cte->outer = list_concat_unique_ptr(cte->outer, clause->outer);
		cte->depth = Max(cte->depth, clause->depth + 1);
		cte->holds |= clause->holds;
	}
	cte->outer = list_delete_ptr(cte->outer, cte->self);
	return cte;
}
