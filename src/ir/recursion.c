/*
 * recursion.c
 *	  Recursive WITH queries, and why each will end.
 *
 * A column grows if some step can give it values without limit.  If none does,
 * the query is a closure: it has finitely many rows, and UNION finds them.
 * Otherwise it is a counter, if one column moves towards a bound; or a walk, if
 * every step follows the data, in which case only a cycle can keep it going and
 * each row carries its trail to notice one.  The rest is behind the gate.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "nodes/bitmapset.h"

#include "dql/ir/node.h"
#include "dql/ir/passes.h"
#include "dql/syntax/diagnostic.h"

/* Each round widens some column's type, and no chain of implicit casts is this long. */
#define MAX_TYPE_ROUNDS 8

typedef struct Step
{
	DqlRel *rel;
	DqlRel *self;	 /* its scan of the recursive relation */
	List *derived;	 /* columns of other sources that may have new values in every round */
	List *conjuncts; /* of the filters and joins above the scan */
	List *filters;	 /* those of them that stop a row, as an outer join's do not */
} Step;

static void
pg_attribute_noreturn() refuse_step(const DqlCte *cte, DqlPos pos, const char *reason)
{
	dql_error(pos, "validation/recursion",
			  errmsg("a recursive step of \"%s\" %s", cte->name, reason));
}

static bool
reads_self(const DqlRel *rel, const DqlCte *cte)
{
	return list_member_ptr(rel->outer, &cte->self);
}

/* Which column of the recursive relation an expression is; -1 if it is not one, bare. */
static int
self_position(const Step *step, const DqlExpr *expr)
{
	ListCell *lc;

	foreach(lc, expr->kind == DQL_EXPR_COLUMN ? step->self->columns : NIL)
	{
		if (lfirst(lc) == dql_column_origin(expr->column))
			return foreach_current_index(lc);
	}
	return -1;
}

/* Adds to the columns all that they are computed from, down to the sources. */
static List *
add_ancestors(List *columns, bool *is_volatile)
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
note_derived(Step *step, const DqlRel *other)
{
	bool is_volatile = false;
	List *read = add_ancestors(list_copy(other->outer), &is_volatile);

	if (is_volatile || dql_reads_any(read, list_concat_copy(step->self->columns, step->derived)))
		step->derived = list_concat(step->derived, other->columns);
	else if (other->holds & DQL_HAS_VOLATILE)
		step->derived = add_volatile_sources(step->derived, other);
}

/* Follow the path from a step's top to its scan of the recursive relation. */
static void
trace(const DqlCte *cte, Step *step, DqlRel *rel)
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
		if (list_member_ptr(dql_expr_columns(NIL, lfirst(lc)), &cte->self))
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

/* Is the value drawn from a finite set?  With bare, a finite column may only be passed on. */
static bool
is_finite(const Step *step, const DqlExpr *expr, const Bitmapset *growing, bool bare)
{
	bool is_volatile = (expr->holds & DQL_HAS_VOLATILE) != 0;
	List *read = add_ancestors(dql_expr_columns(NIL, expr), &is_volatile);
	ListCell *lc;

	if (is_volatile || dql_reads_any(read, step->derived))
		return false;
	foreach(lc, step->self->columns)
	{
		int position = foreach_current_index(lc);

		if (list_member_ptr(read, lfirst(lc)) &&
			(bms_is_member(position, growing) || (bare && self_position(step, expr) != position)))
			return false;
	}
	return true;
}

static DqlExpr *
output(const Step *step, int position)
{
	return dql_ref(list_nth(step->rel->columns, position), DQL_NOWHERE);
}

static Bitmapset *
growing_columns(const List *steps, int width)
{
	Bitmapset *growing = NULL;
	int known;

	do
	{
		ListCell *lc;

		known = bms_num_members(growing);
		foreach(lc, steps)
		{
			for (int i = 0; i < width; i++)
			{
				if (!is_finite(lfirst(lc), output(lfirst(lc), i), growing, true))
					growing = bms_add_member(growing, i);
			}
		}
	} while (bms_num_members(growing) > known);
	return growing;
}

static bool
is_op(const DqlExpr *expr, const char *name)
{
	return expr != NULL && expr->kind == DQL_EXPR_OP && list_length(expr->args) == 2 &&
		   strcmp(expr->text, name) == 0;
}

static bool
is_positive_literal(const DqlExpr *expr)
{
	return expr->kind == DQL_EXPR_CONST && expr->variant == DQL_CONST_BARE &&
		   strtod(expr->text, NULL) > 0;
}

/* 1 if the step adds a positive literal to the column, -1 if it subtracts one, else 0. */
static int
stride(const Step *step, int position)
{
	const DqlExpr *next = dql_column_origin(list_nth(step->rel->columns, position))->expr;

	for (int side = 0; side < (is_op(next, "+") ? 2 : is_op(next, "-") ? 1 : 0); side++)
	{
		if (self_position(step, list_nth(next->args, side)) == position &&
			is_positive_literal(list_nth(next->args, 1 - side)))
			return is_op(next, "+") ? 1 : -1;
	}
	return 0;
}

/* Does a filter stop the column, before or after its stride, in that direction? */
static bool
is_bounded(const Step *step, int position, int direction, const Bitmapset *growing)
{
	DqlColumn *next = dql_column_origin(list_nth(step->rel->columns, position));
	ListCell *lc;

	foreach(lc, step->filters)
	{
		const DqlExpr *test = lfirst(lc);
		bool less = is_op(test, "<") || is_op(test, "<=");
		const DqlExpr *counter;
		int side = less == (direction > 0) ? 0 : 1;

		if (!less && !is_op(test, ">") && !is_op(test, ">="))
			continue;
		counter = list_nth(test->args, side);
		if ((self_position(step, counter) == position ||
			 (counter->kind == DQL_EXPR_COLUMN && dql_column_origin(counter->column) == next)) &&
			is_finite(step, list_nth(test->args, 1 - side), growing, false))
			return true;
	}
	return false;
}

static bool
is_counter(const List *steps, const Bitmapset *growing)
{
	for (int i = -1; (i = bms_next_member(growing, i)) >= 0;)
	{
		int direction = stride(linitial(steps), i);
		bool counts = direction != 0;
		ListCell *lc;

		foreach(lc, steps)
			counts = counts && stride(lfirst(lc), i) == direction &&
					 is_bounded(lfirst(lc), i, direction, growing);
		if (counts)
			return true;
	}
	return false;
}

static bool
follows_data(const Step *step, const Bitmapset *growing)
{
	ListCell *lc;

	foreach(lc, step->conjuncts)
	{
		const DqlExpr *test = lfirst(lc);
		bool equates = is_op(test, "=") || (test->kind == DQL_EXPR_SAME && !test->variant);

		for (int side = 0; equates && side < 2; side++)
		{
			int position = self_position(step, list_nth(test->args, side));
			const DqlExpr *other = list_nth(test->args, 1 - side);

			if (position >= 0 && !bms_is_member(position, growing) &&
				other->kind == DQL_EXPR_COLUMN && self_position(step, other) < 0)
				return true;
		}
	}
	return false;
}

/* A copy of a step that also passes on a hidden column of the recursive relation. */
static DqlRel *
expose(const DqlCte *cte, DqlRel *rel, DqlColumn *column)
{
	DqlRel copy = *rel;

	check_stack_depth();
	if (rel->input != NULL && reads_self(rel->input, cte))
		copy.input = expose(cte, rel->input, column);
	else if (rel->right != NULL)
		copy.right = expose(cte, rel->right, column);
	copy.columns = lappend(list_copy(rel->columns), column);
	return dql_make_rel(copy);
}

/* A row's finite columns, as text, since not every type has equality. */
static DqlExpr *
place_of(const List *columns, const Bitmapset *growing, DqlPos pos)
{
	List *fields = NIL;
	ListCell *lc;

	foreach(lc, columns)
	{
		if (!bms_is_member(foreach_current_index(lc), growing))
			fields = lappend(fields, dql_ref(lfirst(lc), pos));
	}
	return dql_cast(dql_row(fields, RECORDOID, pos), TEXTOID, -1, pos);
}

static void
watch(DqlCte *cte, const Bitmapset *growing, DqlPos pos)
{
	DqlExpr *start = dql_array(list_make1(place_of(cte->rel->columns, growing, pos)), TEXTOID, pos);
	ListCell *lc;

	cte->rel = dql_extend(cte->rel, list_make1(dql_column("trail", start)));
	foreach(lc, cte->steps)
	{
		List *columns = ((DqlRel *) lfirst(lc))->columns;
		DqlColumn *trail = dql_typed_column("trail", TEXTARRAYOID, -1);
		DqlExpr *longer = dql_own(pos, "visit", dql_ref(trail, pos),
								  place_of(columns, growing, pos), dql_text(cte->name));

		lfirst(lc) = dql_project(expose(cte, lfirst(lc), trail),
								 lappend(list_copy(columns), dql_column("trail", longer)));
	}
	cte->columns = lappend(cte->columns, dql_typed_column("trail", TEXTARRAYOID, -1));
	cte->hidden = 1;
}

static void
guard(DqlCte *cte, const List *steps, const DqlGates *gates, DqlPos pos)
{
	Bitmapset *growing = growing_columns(steps, list_length(cte->columns));
	ListCell *lc;

	cte->distinct = bms_is_empty(growing);
	if (cte->distinct || gates->open[DQL_GATE_UNBOUNDED] || is_counter(steps, growing))
		return;

	foreach(lc, steps)
	{
		if (!follows_data(lfirst(lc), growing))
			dql_error(pos, "validation/danger/unbounded",
					  errmsg("recursion \"%s\" is not known to end", cte->name),
					  dql_errhint_gate(DQL_GATE_UNBOUNDED));
	}
	watch(cte, growing, pos);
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
build_steps(DqlCte *cte, DqlStepBuilder builder, void *arg, DqlPos pos)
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

static void
sum_up(DqlCte *cte)
{
	ListCell *lc;

	cte->outer = NIL;
	foreach(lc, lcons(cte->rel, list_copy(cte->steps)))
	{
		const DqlRel *clause = lfirst(lc);

		cte->outer = list_concat_unique_ptr(cte->outer, clause->outer);
		cte->depth = Max(cte->depth, clause->depth + 1);
		cte->holds |= clause->holds;
	}
	cte->outer = list_delete_ptr(cte->outer, &cte->self);
}

DqlCte *
dql_recursion(const char *name, DqlRel *base, DqlStepBuilder builder, void *arg,
			  DqlRecursionPolicy policy, const DqlGates *gates, DqlPos pos)
{
	DqlCte *cte = palloc(sizeof(DqlCte));
	List *steps = NIL;
	ListCell *lc;

	*cte = (DqlCte){.name = name,
					.columns = base->columns,
					.rel = base,
					.distinct = true,
					.self.name = name,
					.outer = list_make1(&cte->self)};
	foreach(lc, build_steps(cte, builder, arg, pos))
	{
		Step *step = palloc0(sizeof(Step));

		step->rel = lfirst(lc);
		if (!reads_self(step->rel, cte))
		{
			cte->rel = dql_setop(DQL_UNION_ALL, cte->rel, step->rel, pos);
			continue;
		}
		trace(cte, step, step->rel);
		steps = lappend(steps, step);
		cte->steps = lappend(cte->steps, dql_conform(step->rel, cte->columns, true));
	}
	if (steps == NIL)
		return dql_cte(name, policy == DQL_RECURSE_AS_SET ? dql_distinct(cte->rel) : cte->rel);

	cte->rel = dql_conform(cte->rel, cte->columns, true);
	if (policy == DQL_RECURSE_GUARDED)
		guard(cte, steps, gates, pos);
	sum_up(cte);
	return cte;
}
