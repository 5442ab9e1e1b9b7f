/*
 * fork.c
 *	  The four views, and the assertions and emits that fork a relation.
 */
#include "postgres.h"

#include "dql/lang/pipeline/lower.h"

typedef struct Fork
{
	const PlStep *step;
	const PlContext *context;
	DqlRel *rel;
	int place; /* in the statement's text */
} Fork;

static DqlExpr *
has_rows(const PlEnv *env, PlRelation *relation, DqlPos pos)
{
	return dql_exists(dql_unordered(dql_pl_project(env, relation, NIL)), pos);
}

/* A row whose filter is null has not survived it. */
static DqlExpr *
all_survive(const PlEnv *env, PlRelation *relation, DqlPos pos)
{
	DqlExpr *survives = dql_and(relation->tested ? relation->filters : NIL);

	if (relation->tested)
		relation->filters = NIL;
	dql_pl_restart(relation,
				   dql_filter(dql_pl_close(relation), dql_test(DQL_IS_NOT_TRUE, survives)));
	return dql_not(has_rows(env, relation, pos));
}

static List *
cut_down_to(const List *fields, const List *others, DqlPos pos)
{
	List *kept = NIL;
	ListCell *lc;

	foreach(lc, fields)
	{
		if (dql_pl_named_field(others, ((PlField *) lfirst(lc))->name, pos) != NULL)
			kept = lappend(kept, lfirst(lc));
	}
	return kept;
}

/* json has no equality, and jsonb takes the type of any other value that it is compared with. */
static void
make_comparable(PlField *a, PlField *b)
{
	List *values = list_make2(a->value, b->value);

	if (a->value->type == JSONOID)
		linitial(values) = dql_pl_to_jsonb(a->value);
	values = dql_pl_reconcile(values);
	a->value = linitial(values);
	b->value = lsecond(values);
}

static DqlExpr *
equals(const PlEnv *env, PlRelation *left, const PlStep *step)
{
	PlRelation *right = dql_pl_source(env, step->source);
	List *ours = dql_pl_unique(left->fields);
	List *theirs = dql_pl_unique(right->fields);
	List *types = NIL;
	List *differences = NIL;
	DqlRel *sides[2];
	ListCell *l;
	ListCell *r;

	if (left->meta)
		ours = cut_down_to(ours, theirs, step->pos);
	if (list_length(ours) != list_length(theirs))
		return dql_bool(false);
	forboth(l, ours, r, theirs)
	{
		const PlField *field = lfirst(l);

		if (dql_name_match(field->name, ((PlField *) lfirst(r))->name) < DQL_MATCH_FOLDED)
			return dql_bool(false);
		types = lappend_oid(types, field->value->type);
	}

	dql_pl_retype(right, types);
	theirs = dql_pl_typed_like(right->fields, ours);
	ours = dql_pl_typed_like(ours, right->fields);
	forboth(l, ours, r, theirs)
		make_comparable(lfirst(l), lfirst(r));
	sides[0] = dql_unordered(dql_pl_project(env, left, ours));
	sides[1] = dql_unordered(dql_pl_project(env, right, theirs));
	for (int i = 0; i < 2; i++)
		differences =
			lappend(differences,
					dql_not(dql_exists(dql_setop(DQL_EXCEPT_ALL, sides[i], sides[1 - i], step->pos),
									   step->pos)));
	return dql_and(differences);
}

void
dql_pl_view(const PlEnv *env, PlRelation *relation, const PlStep *step)
{
	DqlExpr *verdict;

	if (step->kind == PL_STEP_EQUALS && step->source == NULL)
		dql_error(step->pos, "validation/arity", errmsg("equals needs a relation to compare with"),
				  errhint("Write |> equals(*) <| source."));
	if (step->kind != PL_STEP_EQUALS && step->source != NULL)
		dql_error(step->source->pos, "validation/arity",
				  errmsg("only equals takes a relation after \"<|\""));

	if (step->kind == PL_STEP_EQUALS)
		verdict = equals(env, relation, step);
	else if (step->kind == PL_STEP_FORALL)
		verdict = all_survive(env, relation, step->pos);
	else
		verdict = has_rows(env, relation, step->pos);
	if (step->kind == PL_STEP_NOT_EXISTS)
		verdict = dql_not(verdict);

	*relation = *dql_pl_relation(dql_unit());
	dql_pl_project(env, relation, list_make1(dql_pl_field("bool", verdict)));
}

static bool
ends_in_view(const List *steps)
{
	const PlStep *last = steps != NIL ? llast(steps) : NULL;

	return last != NULL && (last->kind == PL_STEP_EXISTS || last->kind == PL_STEP_NOT_EXISTS ||
							last->kind == PL_STEP_FORALL || last->kind == PL_STEP_EQUALS);
}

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

void
dql_pl_fork(const PlEnv *env, PlRelation *relation, const PlStep *step)
{
	const PlContext *context = env->context;
	PlRelation branch = *relation;
	Fork *fork;

	if (context->quiet)
		return;

	branch.target = NULL;
	dql_pl_seal(&branch);
	refuse_correlated(dql_pl_close(&branch), step);
	dql_pl_steps(env, &branch, step->body);
	if (step->kind == PL_STEP_ASSERT && !ends_in_view(step->body))
		dql_pl_view(env, &branch, &(PlStep){.kind = PL_STEP_EXISTS, .pos = step->pos});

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
