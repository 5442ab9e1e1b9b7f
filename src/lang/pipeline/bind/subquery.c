/*
 * subquery.c
 *	  Tests of existence and membership, and scalar subqueries.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "dql/lang/pipeline/bind/assertion.h"
#include "dql/lang/pipeline/bind/expr.h"
#include "dql/lang/pipeline/bind/join.h"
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
dql_pl_subquery(const PlEnv *env, const DqlAst *node)
{
	PlEnv inner = inside(env);
	PlRelation *relation = dql_pl_pipeline(&inner, node->own);

	if (node->kind == PL_EXISTS)
		return dql_pl_has_rows(&inner, relation, node->pos);
	return dql_scalar(dql_unordered(dql_pl_finish(&inner, relation)), node->pos);
}

/* +metal(lid): some row has these values.  Each is read from the row outside, and "_" fits any. */
DqlExpr *
dql_pl_test_table(const PlEnv *env, const DqlAst *predicate)
{
	PlEnv inner = inside(env);
	PlSource source = {.pos = predicate->pos, .ref = *((PlCall *) predicate->own)->table};
	PlRelation *relation = dql_pl_open(&inner, &source);
	ListCell *term;
	ListCell *field;

	dql_pl_check_pattern(&source, list_length(predicate->args), list_length(relation->fields));
	forboth(term, predicate->args, field, relation->fields)
	{
		DqlExpr *value;

		if (((DqlAst *) lfirst(term))->kind == PL_WILDCARD)
			continue;
		value = dql_pl_expr(&inner, lfirst(term));
		dql_pl_add_condition(
			relation,
			dql_pl_equal(env, NIL, dql_pl_value_as(lfirst(field), value->type), value, value->pos));
	}
	return dql_pl_has_rows(&inner, relation, predicate->pos);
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

static List *
values_of(DqlAst *row)
{
	return row->kind == DQL_AST_ROW ? row->args : list_make1(row);
}

/* a in (1, 2) and a in t are slips that deserve hints of their own. */
void
dql_pl_check_in(const PlEnv *env, const DqlAst *in)
{
	int wanted = list_length(values_of(dql_ast_arg(in, 0)));
	const DqlAst *right = dql_ast_arg(in, 1);
	ListCell *lc;

	if (right->kind != DQL_AST_ARRAY)
	{
		Oid type = right->kind == DQL_AST_NAME ? dql_pl_expr(env, right)->type : UNKNOWNOID;

		check_width(wanted, 1, right->pos);
		if (type != UNKNOWNOID && !OidIsValid(get_base_element_type(type)))
			dql_error(right->pos, "validation/type",
					  errmsg("\"in\" needs an array, not a value of type %s", format_type_be(type)),
					  errhint("A list is written (1; 2), and a table t(|> (column))."));
		return;
	}
	foreach(lc, right->args)
		check_width(wanted, list_length(values_of(lfirst(lc))), ((DqlAst *) lfirst(lc))->pos);
}

DqlExpr *
dql_pl_in_source(const PlEnv *env, const DqlAst *in)
{
	const PlSource *source = in->own;
	List *left = dql_pl_exprs(env, values_of(dql_ast_arg(in, 0)));
	PlEnv inner = inside(env);
	PlRelation *relation = dql_pl_source(&inner, source);
	List *fields = list_copy(relation->fields);
	DqlExpr *test;
	ListCell *value;
	ListCell *cell;

	check_width(list_length(left), list_length(fields), source->pos);
	forboth(value, left, cell, fields)
	{
		PlField *field = dql_pl_copy_field(lfirst(cell));
		Oid type = ((DqlExpr *) lfirst(value))->type;
		List *sides = dql_reconcile_compared(
			&env->binder, list_make2(lfirst(value), dql_pl_value_as(field, type)));

		lfirst(value) = linitial(sides);
		field->value = lsecond(sides);
		lfirst(cell) = field;
	}
	test = dql_in_query(left, dql_unordered(dql_pl_project(&inner, relation, fields)), in->pos);
	return in->negated ? dql_not(test) : test;
}
