/*
 * step.c
 *	  Running a pipeline's steps, and the small ones: filters, orders, limits and ^.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/formatting.h"

#include "dql/lang/pipeline/bind/assertion.h"
#include "dql/lang/pipeline/bind/expr.h"
#include "dql/lang/pipeline/bind/join.h"
#include "dql/lang/pipeline/bind/nested.h"
#include "dql/lang/pipeline/bind/rule.h"
#include "dql/lang/pipeline/bind/step.h"
#include "dql/lang/pipeline/bind/write.h"
#include "dql/syntax/text_form.h"

static void
join(const PlEnv *env, PlRelation *relation, const PlStep *step)
{
	dql_pl_join(env, relation, step->source);
}

void
dql_pl_filter(const PlEnv *env, PlRelation *relation, const PlStep *step)
{
	dql_pl_add_condition(relation,
						 dql_pl_condition(dql_pl_beside(env, relation), step->expr, true));
	dql_pl_note_choices(env, relation, step->expr);
}

static void
filter(const PlEnv *env, PlRelation *relation, const PlStep *step)
{
	if (!dql_pl_intersect(env, relation, step))
		dql_pl_filter(env, relation, step);
}

static void
order(const PlEnv *env, PlRelation *relation, const PlStep *step)
{
	List *keys = dql_bind_sort_keys(&dql_pl_over(env, relation->fields)->binder, step->keys);

	dql_pl_restart(relation, dql_order(dql_pl_close(relation), keys));
	if (step->piped)
		relation->fields = dql_pl_unique(relation->fields);
}

/* A count cannot read the rows that it counts, so a bare name is never one of their columns. */
static void
limit(const PlEnv *env, PlRelation *relation, const PlStep *step)
{
	DqlRel *rel = dql_pl_close(relation);
	const DqlAst *written = step->expr;
	DqlExpr *count;

	if (dql_pl_is_bare_name(written) && dql_pl_argument_number(env->context, written) == 0 &&
		dql_pl_find_in_scope(env->row, written) == NULL)
		dql_error(written->pos, "resolution/parameter_not_found",
				  errmsg("parameter \"%s\" does not exist", written->text));
	count = dql_from_jsonb(dql_pl_expr(env, written), INT8OID);

	rel = step->kind == PL_STEP_LIMIT ? dql_limit(rel, count, NULL) : dql_limit(rel, NULL, count);
	dql_pl_restart(relation, rel);
}

static char *
type_name(Oid type)
{
	int level = dql_begin_exact_text();
	const char *name = format_type_be(type);

	dql_end_exact_text(level);
	return asc_toupper(name, strlen(name));
}

static void
meta(const PlEnv *env, PlRelation *relation, const PlStep *step)
{
	bool brief = step->kind == PL_STEP_BRIEF_META;
	List *names =
		brief ? dql_list("column_name", "ordinal") : dql_list("colname", "colpos", "coltype");
	List *rows = NIL;
	DqlRel *rel;
	ListCell *lc;

	foreach(lc, dql_pl_finish(env, relation)->columns)
	{
		const DqlColumn *column = lfirst(lc);
		const char *type = type_name(column->type);

		rows = lappend(
			rows, list_truncate(dql_list(dql_text(column->name),
										 dql_int(foreach_current_index(lc) + 1), dql_text(type)),
								list_length(names)));
	}

	/* VALUES needs a row, which a table with no columns does not give. */
	if (rows == NIL)
	{
		List *row = dql_list(dql_null(TEXTOID), dql_null(INT4OID), dql_null(TEXTOID));

		rel = dql_values(names, list_make1(list_truncate(row, list_length(names))), "meta",
						 step->pos);
		rel = dql_filter(rel, dql_bool(false));
	}
	else
		rel = dql_values(names, rows, "meta", step->pos);
	*relation = *dql_pl_relation(rel);
	relation->meta = true;
}

static PlStepFn *const step_functions[] = {
	[PL_STEP_JOIN] = join,
	[PL_STEP_LINK] = dql_pl_link,
	[PL_STEP_LINK_PATH] = dql_pl_link,
	[PL_STEP_FILTER] = filter,
	[PL_STEP_USING] = dql_pl_using,
	[PL_STEP_ORDER] = order,
	[PL_STEP_LIMIT] = limit,
	[PL_STEP_OFFSET] = limit,
	[PL_STEP_UNION_BY_POSITION] = dql_pl_set_operation,
	[PL_STEP_UNION_BY_NAME] = dql_pl_set_operation,
	[PL_STEP_UNION_PADDED] = dql_pl_set_operation,
	[PL_STEP_EXCEPT] = dql_pl_set_operation,
	[PL_STEP_META] = meta,
	[PL_STEP_BRIEF_META] = meta,
	[PL_STEP_PROJECT] = dql_pl_select,
	[PL_STEP_EMBED] = dql_pl_embed,
	[PL_STEP_DROP] = dql_pl_drop,
	[PL_STEP_RENAME] = dql_pl_rename,
	[PL_STEP_MOVE] = dql_pl_move,
	[PL_STEP_COVER] = dql_pl_cover,
	[PL_STEP_MAP_COVER] = dql_pl_map_cover,
	[PL_STEP_MAP_EMBED] = dql_pl_map_embed,
	[PL_STEP_GROUP] = dql_pl_group,
	[PL_STEP_CALL] = dql_pl_pipe_call,
	[PL_STEP_DESTRUCTURE] = dql_pl_destructure,
	[PL_STEP_NARROW] = dql_pl_narrow,
	[PL_STEP_DRILL] = dql_pl_drill,
	[PL_STEP_EXISTS] = dql_pl_view,
	[PL_STEP_NOT_EXISTS] = dql_pl_view,
	[PL_STEP_FORALL] = dql_pl_view,
	[PL_STEP_INSERT] = dql_pl_write,
	[PL_STEP_UPSERT] = dql_pl_write,
	[PL_STEP_UPDATE] = dql_pl_write,
	[PL_STEP_DELETE] = dql_pl_write,
	[PL_STEP_KEEP] = dql_pl_write,
};

/* Forgets what held only of the relation before the step. */
static void
end_step(PlRelation *relation, const PlStep *step)
{
	PlStepFn *function = step_functions[step->kind];

	relation->cells = NIL;
	relation->meta &= function == filter || function == meta;
	if (function != filter && function != dql_pl_set_operation)
		relation->united = NULL;

	if (step->piped && step->kind != PL_STEP_CALL && !step->returning)
		relation->fields = dql_pl_qualify(relation->fields, dql_list(PL_PIPED));
}

/* Can the first step from index on that is no fork add to the join before it? */
static bool
join_continues(const List *steps, int index)
{
	ListCell *lc;

	for_each_from(lc, steps, index)
	{
		const PlStep *step = lfirst(lc);

		if (!dql_pl_is_fork(step))
			return step->kind == PL_STEP_FILTER || step->kind == PL_STEP_USING ||
				   dql_pl_is_join(step);
	}
	return false;
}

/* A higher-order rule that ends in a view is a view too. */
static PlEnding
ending_after(PlEnding before, bool unread, const PlRelation *relation, const PlStep *step)
{
	bool is_view =
		dql_pl_is_view(step) || (step->kind == PL_STEP_CALL && list_length(relation->fields) == 1 &&
								 ((PlField *) linitial(relation->fields))->verdict);

	if (before == PL_LOST_VERDICT ||
		(unread && dql_pl_is_view(step) && step->kind != PL_STEP_EQUALS))
		return PL_LOST_VERDICT;
	if (dql_pl_is_view(step))
		return PL_AT_VIEW;
	return is_view || before != PL_NO_VIEW ? PL_PAST_VIEW : PL_NO_VIEW;
}

PlEnding
dql_pl_steps(const PlEnv *env, PlRelation *relation, const List *steps)
{
	DqlExpr *survival = NULL; /* the verdict of the next forall */
	PlEnding ending = PL_NO_VIEW;
	bool unread = false; /* no filter has followed the last view */

	check_stack_depth();
	for (int i = 0; i < list_length(steps); i++)
	{
		const PlStep *step = list_nth(steps, i);
		List *tested = dql_pl_tested_steps(steps, i);

		CHECK_FOR_INTERRUPTS();
		if (dql_pl_is_fork(step))
		{
			dql_pl_fork(env, relation, step, join_continues(steps, i));
			continue;
		}

		if (tested != NIL)
		{
			survival = dql_pl_test_filters(env, relation, tested);
			i += list_length(tested) - 1;
		}
		else if (step->kind == PL_STEP_FORALL && survival != NULL)
		{
			dql_pl_give_verdict(env, relation, survival);
			survival = NULL;
		}
		else if (step->kind == PL_STEP_EQUALS)
			i += dql_pl_equals(env, relation, steps, i);
		else
			step_functions[step->kind](env, relation, step);
		end_step(relation, step);

		ending = ending_after(ending, unread, relation, step);
		unread = ending == PL_AT_VIEW || (unread && step->kind != PL_STEP_FILTER);
	}
	return ending;
}

PlRelation *
dql_pl_pipeline(const PlEnv *env, const PlPipeline *pipeline)
{
	PlRelation *relation = dql_pl_source(env, pipeline->source);

	dql_pl_steps(env, relation, pipeline->steps);
	return relation;
}
