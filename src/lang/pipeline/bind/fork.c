/*
 * fork.c
 *	  Assertions and emits, which fork a relation.
 */
#include "postgres.h"

#include "dql/lang/pipeline/bind/assertion.h"
#include "dql/lang/pipeline/bind/step.h"

typedef struct Fork
{
	const PlStep *step;
	const PlContext *context;
	DqlRel *rel;
	int place; /* in the statement's text */
} Fork;

static void
refuse_correlated(const DqlRel *rel, const PlStep *step)
{
	if (rel->outer != NIL)
		dql_error(step->pos, "limitation/correlated_fork",
				  errmsg("an annotation cannot fork a relation that reads an outer row"),
				  errhint("Move it out of the subquery or the recursive step."));
}

/* Bindings are lowered when first read, so the forks are put back into the text's order. */
static void
keep_fork(PlLowering *lowering, Fork *fork)
{
	int index = list_length(lowering->forks);

	for (; index > 0; index--)
	{
		Fork *earlier = list_nth(lowering->forks, index - 1);

		/* A recursive step is lowered more than once, and a filter after a union may be. */
		if (earlier->step == fork->step && earlier->context == fork->context)
			return;
		if (earlier->place < fork->place ||
			(earlier->place == fork->place && earlier->context != fork->context) ||
			(earlier->place == fork->place && earlier->step->pos.offset < fork->step->pos.offset))
			break;
	}
	lowering->forks = list_insert_nth(lowering->forks, index, fork);
}

/* The column "bool" or, if the steps after a view have renamed it, the only one. */
static const PlField *
verdict_field(const PlRelation *relation, const PlStep *assertion, PlEnding ending)
{
	const PlField *field = list_length(relation->fields) == 1
							   ? linitial(relation->fields)
							   : dql_pl_named_field(relation->fields, "bool", assertion->pos);

	if (ending == PL_LOST_VERDICT || field == NULL || field->value->type != BOOLOID)
		dql_error(((PlStep *) llast(assertion->body))->pos, "validation/type",
				  errmsg("the steps after an assertion's view leave no verdict"),
				  errhint("End the assertion with the view, or keep its column \"bool\"."));
	return field;
}

static bool
is_filtered_by(const PlRelation *relation, const DqlExpr *value)
{
	return dql_reads_any(dql_expr_columns(NIL, dql_and(relation->filters)),
						 dql_expr_columns(NIL, value));
}

/*
 * A body with no view holds if it gives a row, and so does one that ends by testing its
 * view's column: |> exists(*), bool = false.  In any other, that column must be true.
 */
static void
conclude(const PlEnv *env, PlRelation *branch, const PlStep *assertion, PlEnding ending)
{
	DqlPos pos = assertion->pos;
	DqlExpr *value = ending != PL_NO_VIEW ? verdict_field(branch, assertion, ending)->value : NULL;
	PlRelation failing = *branch;
	DqlExpr *verdict;

	if (ending == PL_AT_VIEW)
		return;
	if (value == NULL || is_filtered_by(branch, value))
	{
		dql_pl_give_verdict(env, branch, dql_pl_has_rows(env, branch, pos));
		return;
	}

	dql_pl_restart(&failing, dql_filter(dql_pl_close(&failing), dql_test(DQL_IS_NOT_TRUE, value)));
	verdict = dql_not(dql_pl_has_rows(env, &failing, pos));
	dql_pl_give_verdict(env, branch, dql_and(dql_list(dql_pl_has_rows(env, branch, pos), verdict)));
}

/*
 * In a(*), b(*) (~~assert~~), x = y the fork has the join without its condition.  The
 * cartesian gate judges the whole join, in the statement's own query.
 */
static void
close_unfinished_join(PlRelation *branch)
{
	DqlRel *rel = dql_pl_close(branch);

	while (rel->kind == DQL_REL_FILTER)
		rel = rel->input;
	rel->connected = true;
}

/* So that a link in the body can start from it. */
static void
keep_last_table(const PlRelation *branch, const PlJoined *last)
{
	PlJoined *closed = linitial(branch->sources);

	closed->name = last->name;
	closed->table = last->table;
	closed->fields = last->fields;
}

/* amid_join says that the step after it may add a condition to the join before it. */
void
dql_pl_fork(const PlEnv *env, PlRelation *relation, const PlStep *step, bool amid_join)
{
	const PlContext *context = env->context;
	PlRelation branch = *relation;
	PlEnding ending;
	Fork *fork;

	if (context->quiet)
		return;

	branch.target = NULL;
	if (amid_join && list_length(branch.sources) > 1)
		close_unfinished_join(&branch);
	dql_pl_seal(&branch);
	refuse_correlated(dql_pl_close(&branch), step);
	keep_last_table(&branch, llast(relation->sources));
	ending = dql_pl_steps(env, &branch, step->body);
	if (step->kind == PL_STEP_ASSERT)
		conclude(env, &branch, step, ending);

	fork = palloc(sizeof(Fork));
	*fork = (Fork){step, context, dql_pl_result(env, &branch),
				   context->site >= 0 ? context->site : step->pos.offset};
	refuse_correlated(fork->rel, step);
	keep_fork(context->lowering, fork);
}

void
dql_pl_act_forks(PlLowering *lowering)
{
	ListCell *lc;

	foreach(lc, lowering->forks)
	{
		const Fork *fork = lfirst(lc);
		const PlStep *step = fork->step;

		if (step->kind == PL_STEP_ASSERT)
			dql_act_assert(lowering->c, fork->rel, step->name.text, step->text, step->pos);
		else
			dql_act_emit(lowering->c, fork->rel, step->name);
	}
	lowering->forks = NIL;
}
