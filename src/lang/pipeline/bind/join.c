/*
 * join.c
 *	  Adding a source to a relation: its interior or pattern, and what it shares with the left.
 *
 * A pipeline's first source is joined like any other, to an empty relation.
 */
#include "postgres.h"

#include "dql/ir/passes.h"
#include "dql/lang/pipeline/bind/expr.h"
#include "dql/lang/pipeline/bind/join.h"
#include "dql/lang/pipeline/bind/step.h"

/* A source on its way into a join. */
typedef struct Joining
{
	const PlEnv *env; /* sees the columns to the left */
	PlRelation *left;
	PlRelation *right;
	PlJoined *joined;
	List *unified_left; /* PlField, in step with unified_right */
	List *unified_right;
} Joining;

/* The environment of a source that stands to the right of a relation. */
PlEnv *
dql_pl_beside(const PlEnv *env, const PlRelation *left)
{
	PlEnv *inner = dql_pl_over(env, left->fields);

	if (left->sources == NIL)
		inner->row = env->row;
	inner->joined = list_concat_copy(env->joined, left->sources);
	return inner;
}

static void
unify_later(Joining *j, PlField *left, PlField *right)
{
	if (left == NULL)
		return;
	j->unified_left = lappend(j->unified_left, left);
	j->unified_right = lappend(j->unified_right, right);
}

static void
unify_header(Joining *j, const List *header)
{
	ListCell *name;
	ListCell *field;

	forboth(name, header, field, j->right->fields)
	{
		const DqlAst *column = lfirst(name);

		unify_later(j,
					dql_pl_is_bare_name(column) ? dql_pl_find_field(j->left->fields, column)
												: dql_pl_get_field(j->left->fields, column),
					lfirst(field));
	}
}

/* A term that reads columns to the left is a join condition; any other filters the table. */
static void
ground(Joining *j, const PlField *field, DqlExpr *value, DqlPos pos)
{
	List *sources = lappend(list_copy(j->env->joined), j->joined);
	DqlExpr *condition =
		dql_pl_equal(j->env, sources, dql_pl_value_as(field, value->type), value, pos);

	if (dql_pl_count_sources(j->left->sources, dql_expr_columns(NIL, value)) > 0)
		j->joined->conditions = lappend(j->joined->conditions, condition);
	else
		j->joined->rel = dql_filter(j->joined->rel, condition);
}

static bool
is_variable(const PlEnv *env, const DqlAst *term)
{
	return dql_pl_is_bare_name(term) && dql_pl_argument_number(env->context, term) == 0;
}

void
dql_pl_check_pattern(const PlSource *source, int terms, int columns)
{
	if (terms != columns)
		dql_error(source->pos, "validation/arity",
				  errmsg_plural("\"%s\" has %d column, but the pattern has %d",
								"\"%s\" has %d columns, but the pattern has %d", columns,
								source->ref.name.text, columns, terms),
				  errhint("Write one term for each column, and _ for those to leave out."));
}

static void
apply_pattern(Joining *j, const PlSource *source)
{
	List *columns = j->right->fields;
	List *variables = NIL;
	const PlEnv *env;
	ListCell *lt;
	ListCell *lf;

	dql_pl_check_pattern(source, list_length(source->terms), list_length(columns));
	forboth(lt, source->terms, lf, columns)
	{
		const DqlAst *term = lfirst(lt);
		const PlField *earlier;
		PlField *variable;

		if (!is_variable(j->env, term))
			continue;
		earlier = dql_pl_find_field(variables, term);
		if (earlier != NULL)
		{
			ground(j, lfirst(lf), earlier->value, term->pos);
			continue;
		}
		variable = dql_pl_copy_field(lfirst(lf));
		variable->name = term->text;
		variable->pos = term->pos;
		variables = lappend(variables, variable);
		unify_later(j, dql_pl_find_field(j->left->fields, term), variable);
	}

	/* A ground term may read the variables, but a column to the left comes first. */
	env = dql_pl_over(j->env, list_difference_ptr(variables, j->unified_right));
	forboth(lt, source->terms, lf, columns)
	{
		const DqlAst *term = lfirst(lt);

		if (term->kind != PL_WILDCARD && !is_variable(j->env, term))
			ground(j, lfirst(lf), dql_pl_expr(term->kind == PL_ORDINAL ? j->env : env, term),
				   term->pos);
	}
	j->right->fields = variables;
}

/* Is every step an annotation or, if filters will do, a filter? */
static bool
only_forks(const List *steps, bool or_filters)
{
	ListCell *lc;

	foreach(lc, steps)
	{
		const PlStep *step = lfirst(lc);

		if (!dql_pl_is_fork(step) && !(or_filters && step->kind == PL_STEP_FILTER))
			return false;
	}
	return true;
}

/* In rack(*), rack(, rack.id = r.parent) as r, the name goes on meaning the source to the left. */
static void
keep_table_name(const PlEnv *env, PlRelation *inner, const char *name)
{
	ListCell *lc;

	for (const PlRow *row = env->row; row != NULL; row = row->outer)
	{
		if (dql_pl_with_qualifier(row->fields, name) != NIL)
			return;
	}
	foreach(lc, inner->fields)
		((PlField *) lfirst(lc))->table_name = name;
}

static void
apply_interior(Joining *j, const PlSource *source, const List *steps)
{
	PlRelation *inner = j->right;
	List *qualifiers = inner->fields ? ((PlField *) linitial(inner->fields))->qualifiers : NIL;
	ListCell *lc;

	if (source->alias != NULL)
		keep_table_name(j->env, inner, source->ref.name.text);
	dql_pl_steps(j->env, inner, steps);
	if (only_forks(steps, false))
	{
		inner->fields = dql_pl_qualify(inner->fields, qualifiers);
		return;
	}
	j->joined->rel = dql_pl_finish(j->env, inner);
	if (!j->left->keeps_order)
		j->joined->rel = dql_unordered(j->joined->rel);
	if (j->joined->rel->alias == NULL && qualifiers != NIL)
		j->joined->rel->alias = linitial(qualifiers);

	j->joined->fields = inner->fields = dql_pl_qualify(inner->fields, qualifiers);
	foreach(lc, inner->fields)
		((PlField *) lfirst(lc))->choices = NULL;
}

/* Has the last source's filters on the others go in its ON, if that leaves it not lateral. */
static bool
hoist_conditions(const PlRelation *relation)
{
	PlJoined *joined = llast(relation->sources);
	List *left = NIL;
	DqlRel *plain;

	for (int i = 0; i < list_length(relation->sources) - 1; i++)
		left = list_concat(left, ((PlJoined *) list_nth(relation->sources, i))->rel->columns);
	plain = dql_hoist_conditions(joined->rel, left, &joined->conditions);
	if (plain != NULL)
		joined->rel = plain;
	return plain != NULL;
}

/* The .( ) that is the first step but for annotations, or NULL. */
static const PlStep *
leading_using(const List *steps)
{
	ListCell *lc;

	foreach(lc, steps)
	{
		const PlStep *step = lfirst(lc);

		if (!dql_pl_is_fork(step))
			return step->kind == PL_STEP_USING ? step : NULL;
	}
	return NULL;
}

/* right is the source as it was opened. */
void
dql_pl_attach(const PlEnv *env, PlRelation *relation, PlRelation *right, const PlSource *source)
{
	Joining j = {dql_pl_beside(env, relation), relation, right, palloc(sizeof(PlJoined))};
	bool first = relation->sources == NIL;
	const PlStep *using = first ? NULL : leading_using(source->steps);
	List *shared = NIL;
	List *steps = list_delete_ptr(list_copy(source->steps), unconstify(PlStep *, using));
	ListCell *l;
	ListCell *r;

	if (using != NULL && !only_forks(steps, true))
		shared = dql_pl_using_inside(relation, right, using);

	((PlJoined *) linitial(right->sources))->fields = right->fields;
	*j.joined = *(PlJoined *) linitial(right->sources);
	j.joined->pos = source->pos;
	j.joined->optional = source->optional;
	if (source->optional)
		dql_pl_renew_origins(right->fields, true);
	if (source->terms != NIL)
		apply_pattern(&j, source);
	else if (steps != NIL)
		apply_interior(&j, source, steps);
	else
		unify_header(&j, source->header);

	relation->left_width = list_length(relation->fields);
	relation->fields = list_concat_copy(relation->fields, right->fields);
	relation->sources = lappend(list_copy(relation->sources), j.joined);
	relation->cells = first && source->rows != NIL ? right->cells : NIL;
	relation->meta = first && right->meta;
	relation->keeps_order = false;
	if (right->target != NULL)
		relation->target = right->target;

	if (shared != NIL)
		hoist_conditions(relation);
	if (dql_pl_pads_left(relation) && !hoist_conditions(relation))
		dql_error(source->pos, "limitation/not_supported",
				  errmsg("the right side of a right or full join cannot be computed from its left"),
				  errhint("Take the \"?\" off a source before it, or end the join with |> (*)."));

	forboth(l, j.unified_left, r, j.unified_right)
		dql_pl_unify(relation, lfirst(l), lfirst(r), ((PlField *) lfirst(r))->pos);
	if (shared != NIL)
		dql_pl_merge_shared(relation, shared, using->pos);
	else if (using != NULL && only_forks(steps, true))
		dql_pl_using(env, relation, using);
}

void
dql_pl_join(const PlEnv *env, PlRelation *relation, const PlSource *source)
{
	dql_pl_attach(env, relation, dql_pl_open(dql_pl_beside(env, relation), source), source);
}

PlRelation *
dql_pl_source(const PlEnv *env, const PlSource *source)
{
	PlRelation *relation = palloc0(sizeof(PlRelation));

	dql_pl_join(env, relation, source);
	return relation;
}
