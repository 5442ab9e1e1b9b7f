/*
 * set.c
 *	  Set operations, and the filters that turn a union into an intersection.
 */
#include "postgres.h"

#include "dql/lang/pipeline/bind/expr.h"
#include "dql/lang/pipeline/bind/join.h"
#include "dql/lang/pipeline/bind/step.h"

/* A union, for as long as only filters follow it. */
typedef struct PlUnion
{
	PlRelation sides[2];
	const PlStep *step;
	List *across;  /* the filters that mention both sides, as IR over them */
	List *filters; /* the others, as PlSteps */
} PlUnion;

/* The fields, in the order of their namesakes among others.  A name that one lacks is an error. */
List *
dql_pl_in_order_of(const List *fields, const List *others, DqlPos pos)
{
	List *ordered = NIL;
	const List *unmatched;
	ListCell *lc;

	foreach(lc, others)
	{
		PlField *field = dql_pl_named_field(fields, ((PlField *) lfirst(lc))->name, pos);

		if (field == NULL)
			break;
		ordered = lappend(ordered, field);
	}

	unmatched = list_length(ordered) < list_length(others)
					? list_copy_tail(others, list_length(ordered))
					: list_difference_ptr(fields, ordered);
	if (unmatched != NIL)
		dql_error(pos, "resolution/column_not_found",
				  errmsg("column \"%s\" is on only one side of the set operation",
						 ((PlField *) linitial(unmatched))->name));
	return ordered;
}

static PlField *
padding(const PlField *model, const List *side)
{
	PlField *field = dql_pl_copy_field(model);

	field->value = dql_null(model->value->type);
	field->qualifiers = side != NIL ? ((PlField *) linitial(side))->qualifiers : NIL;
	return field;
}

static void
pad(List **left, List **right, DqlPos pos)
{
	List *ordered = NIL;
	List *others;
	ListCell *lc;

	foreach(lc, *left)
	{
		PlField *field = dql_pl_named_field(*right, ((PlField *) lfirst(lc))->name, pos);

		ordered = lappend(ordered, field != NULL ? field : padding(lfirst(lc), *right));
	}
	others = list_difference_ptr(*right, ordered);
	foreach(lc, others)
		*left = lappend(*left, padding(lfirst(lc), *left));
	*right = list_concat(ordered, others);
}

static DqlRel *
operand(const PlEnv *env, PlRelation side, const List *fields, const List *others)
{
	return dql_unordered(dql_pl_project(env, &side, dql_pl_typed_like(fields, others)));
}

static List *
both_qualifiers(const PlField *left, const PlField *right)
{
	return left->qualifiers == right->qualifiers
			   ? left->qualifiers
			   : list_concat_unique_ptr(list_copy(left->qualifiers), right->qualifiers);
}

void
dql_pl_unite(const PlEnv *env, PlRelation *left, PlRelation *right, PlStepKind kind, DqlPos pos)
{
	List *ours = dql_pl_unique(left->fields);
	List *theirs = dql_pl_unique(right->fields);
	ListCell *l;
	ListCell *r;
	ListCell *united;

	if (kind == PL_STEP_UNION_PADDED)
		pad(&ours, &theirs, pos);
	else if (kind != PL_STEP_UNION_BY_POSITION)
		theirs = dql_pl_in_order_of(theirs, ours, pos);
	else if (list_length(ours) != list_length(theirs))
		dql_error(pos, "validation/arity",
				  errmsg("the sides of the union have %d and %d columns", list_length(ours),
						 list_length(theirs)));

	*left = *dql_pl_relation(dql_setop(kind == PL_STEP_EXCEPT ? DQL_EXCEPT : DQL_UNION_ALL,
									   operand(env, *left, ours, theirs),
									   operand(env, *right, theirs, ours), pos));
	forthree(l, ours, r, theirs, united, left->fields)
	{
		const PlField *a = lfirst(l);
		const PlField *b = lfirst(r);
		const PlField *shaped = a->members != NIL || a->view != NULL ? a : b;
		PlField *field = lfirst(united);

		field->qualifiers = kind == PL_STEP_EXCEPT ? a->qualifiers : both_qualifiers(a, b);
		field->untyped = a->untyped && b->untyped;
		field->members = shaped->members;
		field->view = shaped->view;
		field->view_column = shaped->view_column;
		field->choices = a->choices;
	}
}

void
dql_pl_set_operation(const PlEnv *env, PlRelation *relation, const PlStep *step)
{
	PlUnion *united = palloc0(sizeof(PlUnion));

	united->step = step;
	united->sides[0] = *relation;
	united->sides[1] = *dql_pl_source(env, step->source);
	for (int i = 0; i < 2; i++)
		dql_pl_close(&united->sides[i]);

	*relation = united->sides[0];
	dql_pl_unite(env, relation, &united->sides[1], step->kind, step->pos);
	relation->united = step->kind != PL_STEP_EXCEPT ? united : NULL;
}

/* Does the filter follow a union, and mention both of its sides? */
bool
dql_pl_crosses_union(const PlRelation *relation, const PlStep *filter)
{
	const PlUnion *united = relation->united;
	bool mentioned[2] = {false, false};
	ListCell *lc;

	if (united == NULL)
		return false;
	foreach(lc, filter->mentions)
	{
		const PlMention *mention = lfirst(lc);
		bool has[2];

		if (mention->kind != PL_MENTION_QUALIFIER)
			continue;
		for (int i = 0; i < 2; i++)
			has[i] = dql_pl_with_qualifier(united->sides[i].fields, mention->ref->name.text) != NIL;
		if (has[0] != has[1])
			mentioned[has[1]] = true;
	}
	return mentioned[0] && mentioned[1];
}

/* The rows of one side that have a partner on the other. */
static PlRelation *
with_partners(const PlUnion *united, int index, DqlPos pos)
{
	PlRelation *side = palloc(sizeof(PlRelation));
	PlRelation other = united->sides[1 - index];

	*side = united->sides[index];
	dql_pl_add_condition(
		side,
		dql_exists(dql_filter(dql_unordered(dql_pl_close(&other)), dql_and(united->across)), pos));
	return side;
}

/* Takes the filter if it follows a union and mentions both sides; the union is then built anew. */
bool
dql_pl_intersect(const PlEnv *env, PlRelation *relation, const PlStep *filter)
{
	PlUnion *united;
	PlEnv *both;
	ListCell *lc;

	if (relation->united == NULL)
		return false;

	/* A fork shares the one that it started from. */
	united = pl_copy(PlUnion, relation->united);
	relation->united = united;
	if (!dql_pl_crosses_union(relation, filter))
	{
		united->filters = list_concat_copy(united->filters, dql_list(filter));
		return false;
	}

	both = dql_pl_over(env, list_concat_copy(united->sides[0].fields, united->sides[1].fields));
	both->across_union = true;
	united->across =
		lappend(list_copy(united->across), dql_pl_condition(both, filter->expr, false));

	*relation = *with_partners(united, 0, filter->pos);
	dql_pl_unite(env, relation, with_partners(united, 1, filter->pos), united->step->kind,
				 united->step->pos);
	foreach(lc, united->filters)
		dql_pl_filter(env, relation, lfirst(lc));
	relation->united = united;
	return true;
}
