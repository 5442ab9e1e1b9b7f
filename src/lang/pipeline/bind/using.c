/*
 * using.c
 *	  Columns that two sources share: unification, and the steps .( ) and .*
 */
#include "postgres.h"

#include "dql/lang/pipeline/bind/expr.h"
#include "dql/lang/pipeline/bind/join.h"
#include "dql/sema/apply.h"

static DqlExpr *
equate(const PlField *left, const PlField *right, DqlPos pos)
{
	return dql_apply_operator(&dql_pl_binder, "=", dql_pl_value_as(left, right->value->type),
							  dql_pl_value_as(right, left->value->type), pos);
}

/* The right field leaves scope, and the left one stands for both. */
static void
merge(PlRelation *relation, PlField *left, PlField *right, DqlPos pos)
{
	PlJoined *joined = llast(relation->sources);
	PlField *merged = dql_pl_copy_field(left);

	if (dql_pl_pads_left(relation))
	{
		List *both = list_make2(dql_pl_value_as(left, right->value->type),
								dql_pl_value_as(right, left->value->type));

		merged = dql_pl_field(left->name,
							  dql_choice(DQL_COALESCE, dql_reconcile(&dql_pl_binder, both), pos));
		merged->qualifiers = left->qualifiers;
		joined->merged = dql_expr_columns(joined->merged, right->value);
	}
	else if (!joined->optional)
		merged->origins = list_concat_copy(left->origins, right->origins);
	if (right->property != NULL)
		merged->property = right->property;
	relation->fields = list_delete_ptr(dql_pl_replace_field(relation->fields, left, merged), right);
}

/* right is a field of the last source. */
void
dql_pl_unify(PlRelation *relation, PlField *left, PlField *right, DqlPos pos)
{
	PlJoined *joined = llast(relation->sources);

	joined->conditions = lappend(joined->conditions, equate(left, right, pos));
	merge(relation, left, right, pos);
}

static void
pg_attribute_noreturn() report_shared_twice(const DqlAst *column)
{
	dql_error(column->pos, "validation/duplicate",
			  errmsg("column \"%s\" is shared more than once", column->text));
}

/* The columns that the step lists or, for .*, the names that both sides have. */
static List *
using_columns(const PlStep *step, const List *left, const List *right)
{
	List *columns = NIL;
	ListCell *lc;

	foreach(lc, step->items)
		columns = lappend(columns, ((PlItem *) lfirst(lc))->expr);
	if (columns != NIL)
		return columns;
	foreach(lc, right)
	{
		const PlField *field = lfirst(lc);

		if (dql_pl_named_field(left, field->name, step->pos) != NULL)
			columns = lappend(columns, dql_pl_new_column((DqlName){field->name, step->pos}));
	}
	return columns;
}

/* In a test or a scalar subquery, the other side is the row outside. */
static void
correlate(const PlEnv *env, PlRelation *relation, const PlStep *step)
{
	ListCell *lc;

	if (env->row == NULL || env->joined != NIL)
		dql_error(step->pos, "resolution/column_not_found",
				  errmsg("there is no source to the left to share columns with"),
				  errhint("Write .(...) directly after a joined source, or first inside it."));

	foreach(lc, using_columns(step, env->row->fields, relation->fields))
	{
		const DqlAst *column = lfirst(lc);
		const PlField *inner = dql_pl_get_field(relation->fields, column);
		const PlField *outer = dql_pl_find_in_scope(env->row, column);

		if (outer == NULL)
			dql_pl_no_column(env->row, column);
		dql_pl_add_condition(relation,
							 dql_pl_equal(env, NIL, dql_pl_value_as(inner, outer->value->type),
										  outer->value, column->pos));
	}
}

void
dql_pl_using(const PlEnv *env, PlRelation *relation, const PlStep *step)
{
	List *left = list_copy_head(relation->fields, relation->left_width);
	List *right = list_copy_tail(relation->fields, relation->left_width);
	ListCell *lc;

	if (list_length(relation->sources) == 1)
	{
		correlate(env, relation, step);
		return;
	}
	foreach(lc, using_columns(step, left, right))
	{
		const DqlAst *column = lfirst(lc);
		PlField *theirs = dql_pl_get_field(right, column);

		if (!list_member_ptr(relation->fields, theirs))
			report_shared_twice(column);
		dql_pl_unify(relation, dql_pl_get_field(left, column), theirs, column->pos);
	}
}

/*
 * As the first of several steps in a joined interior, it narrows the rows that the
 * others see.  Returns the inner fields that it has equated.
 */
List *
dql_pl_using_inside(const PlRelation *left, PlRelation *inner, const PlStep *step)
{
	List *shared = NIL;
	ListCell *lc;

	foreach(lc, using_columns(step, left->fields, inner->fields))
	{
		const DqlAst *column = lfirst(lc);
		PlField *theirs = dql_pl_get_field(inner->fields, column);

		if (list_member_ptr(shared, theirs))
			report_shared_twice(column);
		shared = lappend(shared, theirs);
		dql_pl_add_condition(inner,
							 equate(dql_pl_get_field(left->fields, column), theirs, column->pos));
	}
	return shared;
}

static bool
same_origin(const DqlExpr *a, const DqlExpr *b)
{
	return a->kind == DQL_EXPR_COLUMN && b->kind == DQL_EXPR_COLUMN &&
		   dql_column_origin(a->column) == dql_column_origin(b->column);
}

/* Once that interior is joined, those of the fields that have come out of it leave scope. */
void
dql_pl_merge_shared(PlRelation *relation, const List *shared, DqlPos pos)
{
	List *left = list_copy_head(relation->fields, relation->left_width);
	List *right = list_copy_tail(relation->fields, relation->left_width);
	ListCell *lc;

	foreach(lc, shared)
	{
		const PlField *before = lfirst(lc);
		PlField *ours = dql_pl_named_field(left, before->name, pos);
		PlField *after = dql_pl_named_field(right, before->name, pos);

		if (ours == NULL || after == NULL)
			continue;
		if (same_origin(before->value, after->value))
			merge(relation, ours, after, pos);
		else
			dql_pl_unify(relation, ours, after, pos);
	}
}
