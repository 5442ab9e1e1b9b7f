/*
 * termination.c
 *	  Why a recursive WITH query will end.
 *
 * A column grows if some step can give it values without limit.  If none does,
 * the query is a closure: it has finitely many rows, and UNION finds them.
 * Otherwise it is a counter, if a value of its rows moves towards a bound; or a
 * walk, if every step follows the data, in which case only a cycle can keep it
 * going and each row carries its trail to notice one.  The rest is behind the gate.
 *
 * A set ends as soon as its steps make no new values, which leaves more ways to
 * count.  It is never a walk, since rows with a trail would not merge.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "parser/parse_coerce.h"

#include "dql/ir/datalog.h"
#include "dql/model/installed.h"
#include "dql/ir/node.h"
#include "dql/sema/measure.h"
#include "dql/sema/termination.h"
#include "dql/syntax/diagnostic.h"

typedef struct Step
{
	DqlRecursiveStep *traced;
	List *bounds;	 /* DqlBound */
	Bitmapset *made; /* the columns to which it may give new values in every round */
} Step;

typedef struct Proof
{
	const DqlRecursion *recursion;
	DqlCte *cte;
	Bitmapset *growing; /* positions of columns */
	List *steps;		/* Step, but for those whose gate is open */
} Proof;

/* What a step does to a measure, from worst to best. */
typedef enum Progress
{
	STRAYS,
	MAY_ADVANCE, /* only the data can tell */
	ADVANCES,
	IDLES /* it keeps the measure, and makes no new value */
} Progress;

/* A copy of a finite column is finite.  Anything computed from one may be fed back. */
static Bitmapset *
growing_columns(const DqlRecursion *recursion, const List *steps, int width)
{
	Bitmapset *all = bms_add_range(NULL, 0, width - 1);
	Bitmapset *growing = NULL;
	List *copies = NIL;
	bool changed = true;
	ListCell *step;
	ListCell *lc;

	foreach(step, steps)
	{
		const DqlRecursiveStep *traced = lfirst(step);

		CHECK_FOR_INTERRUPTS();
		foreach(lc, traced->rel->columns)
		{
			DqlExpr *output = dql_ref(lfirst(lc), DQL_NOWHERE);
			int from = dql_step_position(traced, output);

			if (from >= 0)
				copies = lappend(copies, list_make2_int(from, foreach_current_index(lc)));
			else if (!list_member_ptr(recursion->finite, lfirst(lc)) &&
					 !dql_is_finite(traced, output, all))
				growing = bms_add_member(growing, foreach_current_index(lc));
		}
	}
	while (changed)
	{
		changed = false;
		foreach(lc, copies)
		{
			const List *copy = lfirst(lc);

			if (!bms_is_member(linitial_int(copy), growing) ||
				bms_is_member(lsecond_int(copy), growing))
				continue;
			growing = bms_add_member(growing, lsecond_int(copy));
			changed = true;
		}
	}
	return growing;
}

static bool
bounds_column(const Proof *proof, const Step *step, int position, int direction, bool after)
{
	ListCell *lc;

	foreach(lc, step->bounds)
	{
		const DqlBound *bound = lfirst(lc);

		if (bound->direction == direction && bound->after == after &&
			dql_measure_position(proof->cte, bound->measure) == position)
			return true;
	}
	return false;
}

/* Between two strings there is always another. */
static bool
is_quantity(Oid type)
{
	TYPCATEGORY category = TypeCategory(type);

	return category == TYPCATEGORY_NUMERIC || category == TYPCATEGORY_DATETIME ||
		   category == TYPCATEGORY_TIMESPAN;
}

static bool
is_enclosed(const Proof *proof, const Step *step, int position, bool after)
{
	return is_quantity(((DqlColumn *) list_nth(proof->cte->columns, position))->type) &&
		   bounds_column(proof, step, position, 1, after) &&
		   bounds_column(proof, step, position, -1, after);
}

/* Can the step give the column only so many values that the relation does not have already? */
static bool
is_confined(const Proof *proof, const Step *step, int position)
{
	const DqlExpr *output = dql_step_output(step->traced, position);
	Bitmapset *loose = NULL;

	if (dql_step_position(step->traced, output) >= 0 || is_enclosed(proof, step, position, true) ||
		list_member_ptr(proof->recursion->finite, list_nth(step->traced->rel->columns, position)))
		return true;
	if (output->kind == DQL_EXPR_OP && strcmp(output->text, "%") == 0 &&
		dql_is_integer(output->type) &&
		dql_is_finite(step->traced, llast(output->args), proof->growing))
		return true;

	for (int from = -1; (from = bms_next_member(proof->growing, from)) >= 0;)
	{
		DqlTrend trend = dql_step_trend(step->traced, from, position);

		if (trend.certain && (bounds_column(proof, step, from, trend.direction, false) ||
							  bounds_column(proof, step, position, trend.direction, true)))
			return true;
		if (!is_enclosed(proof, step, from, false))
			loose = bms_add_member(loose, from);
	}
	return dql_is_finite(step->traced, output, loose);
}

static void
add_step(Proof *proof, DqlRecursiveStep *traced)
{
	const DqlRecursion *recursion = proof->recursion;
	const DqlGates *own = recursion->as_set ? traced->rel->gates : NULL;
	Step *step;

	CHECK_FOR_INTERRUPTS();
	if ((own ? own : recursion->gates)->open[DQL_GATE_UNBOUNDED])
		return;

	step = palloc0(sizeof(Step));
	step->traced = traced;
	step->bounds = dql_step_bounds(proof->cte, traced, proof->growing);
	for (int i = -1; (i = bms_next_member(proof->growing, i)) >= 0;)
	{
		if (!recursion->as_set || !is_confined(proof, step, i))
			step->made = bms_add_member(step->made, i);
	}
	proof->steps = lappend(proof->steps, step);
}

static bool
keeps_measure(const Proof *proof, const Step *step, const DqlExpr *measure)
{
	ListCell *lc;

	foreach(lc, dql_expr_columns(NIL, measure))
	{
		int position = dql_measure_position(proof->cte, dql_ref(lfirst(lc), DQL_NOWHERE));

		if (dql_step_position(step->traced, dql_step_output(step->traced, position)) != position)
			return false;
	}
	return true;
}

static Progress
progress_of(const Proof *proof, const Step *step, const DqlBound *goal)
{
	int position = dql_measure_position(proof->cte, goal->measure);
	DqlTrend trend = {0};
	bool bounded = false;
	ListCell *lc;

	if (keeps_measure(proof, step, goal->measure))
		return bms_is_empty(step->made) ? IDLES : STRAYS;

	foreach(lc, step->bounds)
	{
		const DqlBound *bound = lfirst(lc);

		bounded |=
			bound->direction == goal->direction && dql_expr_equal(bound->measure, goal->measure);
	}
	if (position >= 0)
		trend = dql_step_trend(step->traced, position, position);
	if (!bounded || trend.direction == -goal->direction || !is_quantity(goal->measure->type))
		return STRAYS;
	return trend.certain ? ADVANCES : MAY_ADVANCE;
}

/* A bound of the first step towards which every step makes at least this progress, or NULL. */
static const DqlBound *
find_counter(const Proof *proof, const Step *first, Progress least)
{
	ListCell *bound;
	ListCell *lc;

	foreach(bound, first->bounds)
	{
		bool counts = true;

		CHECK_FOR_INTERRUPTS();
		foreach(lc, proof->steps)
			counts = counts && progress_of(proof, lfirst(lc), lfirst(bound)) >= least;
		if (counts)
			return lfirst(bound);
	}
	return NULL;
}

/*
 * In "d < 100, e = d + road.km" the step advances unless a road's length is negative,
 * so have it check.  It may stand still if it then makes nothing new.  The check is
 * part of a column, since a filter could be tested before the step's others.
 */
static void
watch_progress(const Proof *proof, const Step *step, const DqlBound *goal)
{
	const DqlCte *cte = proof->cte;
	DqlRecursiveStep *traced = step->traced;
	DqlName name = proof->recursion->name;
	int position = dql_measure_position(cte, goal->measure);
	bool may_stand = position >= 0 && bms_is_subset(step->made, bms_make_singleton(position));
	DqlExpr *before =
		dql_expr_substitute(goal->measure, cte->columns, dql_refs(traced->self->columns));
	DqlExpr *after =
		dql_expr_substitute(goal->measure, cte->columns, dql_refs(traced->rel->columns));
	DqlExpr *advances = dql_op(may_stand ? "<=" : "<", goal->direction > 0 ? before : after,
							   goal->direction > 0 ? after : before, name.pos);
	DqlExpr *check = dql_own(name.pos, "require_progress", advances, dql_text(name.text));
	List *columns = list_copy(traced->rel->columns);
	ListCell *first = list_nth_cell(columns, bms_next_member(proof->growing, -1));

	lfirst(first) = dql_column(
		((DqlColumn *) lfirst(first))->name,
		dql_case(list_make1(check), list_make1(dql_ref(lfirst(first), name.pos)), NULL, name.pos));
	traced->rel =
		dql_project(dql_step_expose(cte, traced->rel, dql_expr_columns(NIL, before)), columns);
}

static bool
is_watched_counter(const Proof *proof, const Step *first)
{
	const DqlBound *goal = find_counter(proof, first, MAY_ADVANCE);
	ListCell *lc;

	/* Until ALTER EXTENSION dql UPDATE there is nothing to watch it with. */
	if (goal == NULL || !dql_has_own_routine("require_progress"))
		return goal != NULL;
	foreach(lc, proof->steps)
	{
		if (progress_of(proof, lfirst(lc), goal) == MAY_ADVANCE)
			watch_progress(proof, lfirst(lc), goal);
	}
	return true;
}

static bool
follows_data(const DqlRecursiveStep *step, const Bitmapset *growing)
{
	ListCell *lc;

	foreach(lc, step->conjuncts)
	{
		const DqlExpr *test = lfirst(lc);

		for (int side = 0; dql_is_equality(test) && side < 2; side++)
		{
			int position = dql_step_position(step, list_nth(test->args, side));
			const DqlExpr *other = list_nth(test->args, 1 - side);

			if (position >= 0 && !bms_is_member(position, growing) &&
				other->kind == DQL_EXPR_COLUMN && dql_step_position(step, other) < 0)
				return true;
		}
	}
	return false;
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

static bool
is_watched_walk(const Proof *proof)
{
	DqlCte *cte = proof->cte;
	DqlPos pos = proof->recursion->name.pos;
	DqlExpr *start = place_of(cte->rel->columns, proof->growing, pos);
	ListCell *lc;

	foreach(lc, proof->steps)
	{
		if (!follows_data(((Step *) lfirst(lc))->traced, proof->growing))
			return false;
	}

	cte->rel = dql_extend(
		cte->rel, list_make1(dql_column("trail", dql_array(list_make1(start), TEXTOID, pos))));
	foreach(lc, proof->steps)
	{
		DqlRecursiveStep *step = ((Step *) lfirst(lc))->traced;
		DqlRel *rel = dql_conform(step->rel, cte->columns, true);
		DqlColumn *trail = dql_typed_column("trail", TEXTARRAYOID, -1);
		DqlExpr *longer = dql_own(pos, "visit", dql_ref(trail, pos),
								  place_of(rel->columns, proof->growing, pos), dql_text(cte->name));

		step->rel = dql_project(dql_step_expose(cte, rel, list_make1(trail)),
								lappend(list_copy(rel->columns), dql_column("trail", longer)));
	}
	cte->columns = lappend(cte->columns, dql_typed_column("trail", TEXTARRAYOID, -1));
	cte->hidden = 1;
	return true;
}

static void
check_termination(const Proof *proof)
{
	const DqlRecursion *recursion = proof->recursion;
	const Step *first = NULL;
	ListCell *lc;

	foreach(lc, proof->steps)
	{
		if (first == NULL && !bms_is_empty(((Step *) lfirst(lc))->made))
			first = lfirst(lc);
	}
	if (first == NULL || find_counter(proof, first, ADVANCES) != NULL)
		return;
	if (recursion->as_set ? is_watched_counter(proof, first) : is_watched_walk(proof))
		return;
	dql_error(recursion->name.pos, "validation/danger/unbounded",
			  errmsg("recursion \"%s\" is not known to end", recursion->name.text),
			  dql_errhint_gate(DQL_GATE_UNBOUNDED));
}

static List *
linear_steps(const DqlRecursion *recursion, const DqlCte *cte, List *rels)
{
	ListCell *lc;

	foreach(lc, rels)
	{
		List *scans = dql_working_scans(cte, list_make1(lfirst(lc)));
		List *linear = NIL;

		if (list_length(scans) < 2 || recursion->nonlinear_error == NULL)
			continue;
		if (list_length(rels) == 1)
			linear = dql_linearize(cte, lfirst(lc));
		if (linear == NIL)
			dql_error(
				((DqlRel *) lsecond(scans))->pos, recursion->nonlinear_error,
				errmsg("a recursive step of \"%s\" cannot read it twice", recursion->name.text),
				errhint(
					"Only a rule whose one recursive clause is like R(a, x), R(x, b) can.  Extend this one by one step at a time."));
		return linear;
	}
	return rels;
}

DqlCte *
dql_recursion(DqlRecursion *recursion)
{
	const char *name = recursion->sql_name ? recursion->sql_name : recursion->name.text;
	DqlCte *cte = dql_open_recursion(name, recursion->base);
	List *rels = dql_build_steps(cte, recursion->steps, recursion->arg, recursion->name.pos);
	Proof proof = {recursion, cte};
	List *steps = NIL;
	ListCell *step;
	ListCell *lc;

	if (rels == NIL)
		return dql_cte(name, recursion->as_set ? dql_distinct(cte->rel) : cte->rel);
	rels = linear_steps(recursion, cte, rels);
	foreach(lc, rels)
		steps = lappend(steps, dql_trace_step(cte, lfirst(lc)));

	proof.growing = growing_columns(recursion, steps, list_length(cte->columns));
	cte->distinct = recursion->as_set || bms_is_empty(proof.growing);
	foreach(step, steps)
		add_step(&proof, lfirst(step));
	check_termination(&proof);

	/* A check that the steps make as they run has changed them. */
	forboth(lc, rels, step, steps)
		lfirst(lc) = ((DqlRecursiveStep *) lfirst(step))->rel;
	return dql_finish_recursion(cte, rels);
}
