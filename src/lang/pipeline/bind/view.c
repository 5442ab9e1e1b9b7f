/*
 * view.c
 *	  The four views, which reduce a relation to one row with the column "bool".
 */
#include "postgres.h"

#include "dql/lang/pipeline/bind/assertion.h"
#include "dql/lang/pipeline/bind/expr.h"
#include "dql/lang/pipeline/bind/join.h"
#include "dql/lang/pipeline/bind/step.h"

DqlExpr *
dql_pl_has_rows(const PlEnv *env, PlRelation *relation, DqlPos pos)
{
	return dql_exists(dql_unordered(dql_pl_project(env, relation, NIL)), pos);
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
		linitial(values) = dql_to_jsonb(a->value);
	values = dql_reconcile(&dql_pl_binder, values);
	a->value = linitial(values);
	b->value = lsecond(values);
}

static DqlExpr *
are_equal(const PlEnv *env, PlRelation *left, PlRelation *right, const PlStep *step)
{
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

		if (dql_name_match(field->name, ((PlField *) lfirst(r))->name) < DQL_MATCH_CASELESS)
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
dql_pl_give_verdict(const PlEnv *env, PlRelation *relation, DqlExpr *verdict)
{
	PlField *field = dql_pl_field("bool", verdict);

	field->verdict = true;
	*relation = *dql_pl_relation(dql_unit());
	dql_pl_project(env, relation, list_make1(field));
}

/*
 * The steps after "<| source" are that source's, up to one that writes, or that names "bool"
 * where the source has no such column.  Annotations after the last of them fork the verdict.
 */
static List *
steps_of_right(const PlRelation *right, const List *steps, int first)
{
	bool has_bool = false;
	int count = 0;
	ListCell *lc;

	foreach(lc, right->fields)
		has_bool |= pg_strcasecmp(((PlField *) lfirst(lc))->name, "bool") == 0;
	for_each_from(lc, steps, first)
	{
		const PlStep *step = lfirst(lc);

		if (dql_pl_is_write(step) || (step->names_verdict && !has_bool))
			break;
		if (!dql_pl_is_fork(step))
			count = foreach_current_index(lc) - first + 1;
	}
	return list_truncate(list_copy_tail(steps, first), count);
}

/* Applies the equals at index, and returns how many later steps its right side took. */
int
dql_pl_equals(const PlEnv *env, PlRelation *left, const List *steps, int index)
{
	const PlStep *step = list_nth(steps, index);
	PlRelation *right;
	List *taken;

	if (step->source == NULL)
		dql_error(step->pos, "validation/arity", errmsg("equals needs a relation to compare with"),
				  errhint("Write |> equals(*) <| source."));
	right = dql_pl_source(env, step->source);
	taken = steps_of_right(right, steps, index + 1);
	dql_pl_steps(env, right, taken);
	dql_pl_give_verdict(env, left, are_equal(env, left, right, step));
	return list_length(taken);
}

/* The other three.  A forall comes here only if it has no filters to test: see forall.c. */
void
dql_pl_view(const PlEnv *env, PlRelation *relation, const PlStep *step)
{
	DqlExpr *verdict = dql_bool(true);

	if (step->source != NULL)
		dql_error(step->source->pos, "validation/arity",
				  errmsg("only equals takes a relation after \"<|\""));
	if (step->kind != PL_STEP_FORALL)
		verdict = dql_pl_has_rows(env, relation, step->pos);
	dql_pl_give_verdict(env, relation,
						step->kind == PL_STEP_NOT_EXISTS ? dql_not(verdict) : verdict);
}
