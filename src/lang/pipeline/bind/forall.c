/*
 * forall.c
 *	  The filters that forall tests: the last run of them before it.
 *
 * Its verdict is settled where that run stands, whatever steps come between.  If the
 * run follows a join, the filters that the join cannot do without are its conditions.
 */
#include "postgres.h"

#include "dql/ir/passes.h"
#include "dql/lang/pipeline/bind/assertion.h"
#include "dql/lang/pipeline/bind/expr.h"
#include "dql/lang/pipeline/bind/join.h"
#include "dql/lang/pipeline/bind/step.h"

/* The run of filters that starts at first, with the forks among them, if a forall tests it. */
List *
dql_pl_tested_steps(const List *steps, int first)
{
	bool in_run = true;
	int count = 0;
	ListCell *lc;

	if (((PlStep *) list_nth(steps, first))->kind != PL_STEP_FILTER)
		return NIL;
	for_each_from(lc, steps, first)
	{
		const PlStep *step = lfirst(lc);

		if (step->kind == PL_STEP_FORALL && step->source == NULL)
			return list_truncate(list_copy_tail(steps, first), count);
		if (dql_pl_is_view(step) || (step->kind == PL_STEP_FILTER && !in_run))
			break;
		if (step->kind == PL_STEP_FILTER)
			count = foreach_current_index(lc) - first + 1;
		else
			in_run &= dql_pl_is_fork(step);
	}
	return NIL;
}

static bool
has_equality(DqlExpr *condition)
{
	ListCell *lc;

	foreach(lc, dql_conjuncts(condition))
	{
		const DqlExpr *term = lfirst(lc);

		if (term->kind == DQL_EXPR_SAME ? !term->variant
										: term->kind == DQL_EXPR_OP && strcmp(term->text, "=") == 0)
			return true;
	}
	return false;
}

/* Does it read a column of the table that is unique only together with others? */
static bool
reads_part_of_key(const PlJoined *source, const List *columns)
{
	ListCell *key;
	ListCell *lc;

	if (source->table == NULL)
		return false;
	foreach(key, source->table->uniques)
	{
		foreach(lc, columns)
		{
			const DqlProperty *property = dql_column_origin(lfirst(lc))->property;

			if (list_length(lfirst(key)) > 1 && property != NULL &&
				list_member_ptr(source->rel->columns, lfirst(lc)) &&
				dql_properties_include(lfirst(key), property))
				return true;
		}
	}
	return false;
}

/*
 * The first equality that connects two sources joins them, and so do those on the rest of
 * a key.  Any other comparison does only if the join would otherwise be refused.  The last
 * filter is there to be tested, unless the join needs its equality.
 */
static bool
is_join_condition(const PlEnv *env, const PlRelation *relation, DqlExpr *condition, bool joining,
				  bool last)
{
	PlRelation copy = *relation;
	DqlRel *join = dql_pl_close(&copy);
	List *columns = dql_expr_columns(NIL, condition);
	bool equality = has_equality(condition);

	if (dql_pl_count_sources(relation->sources, columns) < 2 || (condition->holds & DQL_HAS_WINDOW))
		return false;
	if (!equality && (last || env->context->gates.open[DQL_GATE_CARTESIAN]))
		return false;
	if (dql_count_join_parts(dql_filter(join, condition), !equality) <
		dql_count_join_parts(join, !equality))
		return true;
	return equality && joining && !last && reads_part_of_key(llast(relation->sources), columns);
}

/* Applies the filters that complete a join or an intersection, and returns the other steps. */
static List *
finish_join(const PlEnv *env, PlRelation *relation, const List *steps)
{
	List *others = NIL;
	bool joining = false; /* one of these filters has connected the join */
	ListCell *lc;

	foreach(lc, steps)
	{
		const PlStep *step = lfirst(lc);
		bool last = lc == list_last_cell(steps);

		if (step->kind == PL_STEP_FILTER && dql_pl_crosses_union(relation, step))
		{
			if (last && others == NIL)
				dql_error(step->pos, "validation/arity", errmsg("forall has no filter to test"),
						  errhint("A filter on both sides of a union only intersects them."));
			dql_pl_intersect(env, relation, step);
			continue;
		}
		if (step->kind == PL_STEP_FILTER && list_length(relation->sources) > 1)
		{
			DqlExpr *condition = dql_pl_condition(dql_pl_beside(env, relation), step->expr, true);

			if (is_join_condition(env, relation, condition, joining, last))
			{
				joining = true;
				dql_pl_add_condition(relation, condition);
				continue;
			}
		}
		others = lappend(others, lfirst(lc));
	}
	return others;
}

/* In , rack(*), shelf = rack_no |> forall(*), a row survives if it finds a rack. */
static DqlExpr *
all_have_partners(const PlEnv *env, const PlRelation *relation, DqlPos pos)
{
	const PlJoined *last = llast(relation->sources);
	DqlRel *partners = dql_unordered(dql_filter(last->rel, dql_and(last->conditions)));
	PlRelation left = {.sources = list_delete_last(list_copy(relation->sources))};

	dql_pl_restart(&left, dql_filter(dql_pl_close(&left), dql_not(dql_exists(partners, pos))));
	return dql_not(dql_pl_has_rows(env, &left, pos));
}

/* Applies the steps that dql_pl_tested_steps gave, and returns whether every row survived them. */
DqlExpr *
dql_pl_test_filters(const PlEnv *env, PlRelation *relation, const List *steps)
{
	DqlPos pos = ((PlStep *) llast(steps))->pos;
	List *tested = finish_join(env, relation, steps);
	DqlExpr *verdict = NULL;
	PlRelation failing;
	ListCell *lc;

	if (list_length(relation->sources) > 1 && !dql_pl_has_step(tested, PL_STEP_FILTER))
		verdict = all_have_partners(env, relation, pos);

	dql_pl_seal(relation);
	failing = *relation;
	foreach(lc, tested)
	{
		const PlStep *step = lfirst(lc);

		if (dql_pl_is_fork(step))
		{
			dql_pl_fork(env, relation, step, false);
			continue;
		}
		relation->filters = lappend(
			relation->filters, dql_pl_condition(dql_pl_beside(env, relation), step->expr, true));
		dql_pl_note_choices(env, relation, step->expr);
	}
	if (verdict != NULL)
		return verdict;

	/* A row whose filter is null has not survived it. */
	dql_pl_restart(&failing, dql_filter(dql_pl_close(&failing),
										dql_test(DQL_IS_NOT_TRUE, dql_and(relation->filters))));
	return dql_not(dql_pl_has_rows(env, &failing, pos));
}
