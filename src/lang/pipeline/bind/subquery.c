/*
 * subquery.c
 *	  Tests of existence and membership, and scalar subqueries.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "dql/lang/pipeline/bind/expr.h"
#include "dql/lang/pipeline/bind/join.h"
#include "dql/lang/pipeline/bind/nested.h"
#include "dql/lang/pipeline/bind/step.h"

/* What ties a subquery to the outside is not in join position. */
static PlEnv
inside(const PlEnv *env)
{
	PlEnv inner = *env;

	inner.depth++;
	inner.joined = NIL;
	inner.across_union = false;
	return inner;
}

DqlExpr *
dql_pl_subquery(const PlEnv *env, const PlExpr *expr)
{
	PlEnv inner = inside(env);
	PlRelation *relation = expr->source != NULL ? dql_pl_source(&inner, expr->source)
												: dql_pl_pipeline(&inner, expr->pipeline);

	if (expr->kind == PL_EXISTS)
		return dql_exists(dql_unordered(dql_pl_project(&inner, relation, NIL)), expr->pos);
	return dql_scalar(dql_unordered(dql_pl_finish(&inner, relation)), expr->pos);
}

static void
check_width(int wanted, int given, DqlPos pos)
{
	if (given != wanted)
		dql_error(pos, "validation/arity",
				  errmsg_plural("\"in\" has %d value on its left, but %d on its right",
								"\"in\" has %d values on its left, but %d on its right", wanted,
								wanted, given),
				  errhint("Commas part the values of one row, and semicolons part the rows."));
}

static DqlExpr *
in_source(const PlEnv *env, const PlExpr *in, List *left)
{
	PlEnv inner = inside(env);
	PlRelation *relation = dql_pl_source(&inner, in->source);
	List *fields = list_copy(relation->fields);
	ListCell *value;
	ListCell *cell;

	check_width(list_length(left), list_length(fields), in->source->pos);
	forboth(value, left, cell, fields)
	{
		PlField *field = dql_pl_copy_field(lfirst(cell));
		Oid type = ((DqlExpr *) lfirst(value))->type;
		List *sides = dql_pl_reconcile(list_make2(lfirst(value), dql_pl_value_as(field, type)));

		lfirst(value) = linitial(sides);
		field->value = lsecond(sides);
		lfirst(cell) = field;
	}
	return dql_in_query(left, dql_unordered(dql_pl_project(&inner, relation, fields)), in->pos);
}

static DqlExpr *
in_array(const PlEnv *env, const PlExpr *in, const List *left)
{
	DqlExpr *array = dql_pl_expr(env, in->operand);
	DqlExpr *value = linitial(left);
	Oid element = array->type != UNKNOWNOID ? get_base_element_type(array->type) : InvalidOid;

	check_width(list_length(left), 1, in->operand->pos);
	if (array->type != UNKNOWNOID && !OidIsValid(element))
		dql_error(
			in->operand->pos, "validation/type",
			errmsg("\"in\" needs an array, not a value of type %s", format_type_be(array->type)),
			errhint("A list is written (1; 2), and a table t(|> (column))."));
	if (OidIsValid(element))
		value = linitial(dql_pl_reconcile(list_make2(value, dql_null(element))));
	return dql_any("=", value, array, in->pos);
}

static DqlExpr *
in_rows(const PlEnv *env, const PlExpr *in, List *left)
{
	List *rows = list_make1(left);
	ListCell *lc;

	foreach(lc, in->rows)
	{
		const List *row = lfirst(lc);

		check_width(list_length(left), list_length(row), ((PlExpr *) linitial(row))->pos);
		rows = lappend(rows, dql_pl_exprs(env, row));
	}

	for (int position = 0; position < list_length(left); position++)
	{
		List *column = NIL;

		foreach(lc, rows)
			column = lappend(column, list_nth(lfirst(lc), position));
		foreach(lc, dql_pl_reconcile(column))
			lfirst(list_nth_cell(list_nth(rows, foreach_current_index(lc)), position)) = lfirst(lc);
	}

	foreach(lc, rows)
		lfirst(lc) =
			list_length(left) == 1 ? linitial(lfirst(lc)) : dql_row(lfirst(lc), RECORDOID, in->pos);
	return dql_in(linitial(rows), list_copy_tail(rows, 1), in->pos);
}

DqlExpr *
dql_pl_membership(const PlEnv *env, const PlExpr *in)
{
	List *left = dql_pl_exprs(env, in->args);

	if (in->source != NULL)
		return in_source(env, in, left);
	return in->operand != NULL ? in_array(env, in, left) : in_rows(env, in, left);
}
