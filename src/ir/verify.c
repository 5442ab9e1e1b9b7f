/*
 * verify.c
 *	  The IR's invariants.  A build with assertions checks each node as it is made.
 */
#include "postgres.h"

#include "dql/ir/node.h"

#ifdef USE_ASSERT_CHECKING

static bool
is_condition(const DqlExpr *expr)
{
	return dql_base_type(expr->type) == BOOLOID;
}

static bool
are_conditions(const List *exprs)
{
	ListCell *lc;

	foreach(lc, exprs)
	{
		if (!is_condition(lfirst(lc)))
			return false;
	}
	return true;
}

void
dql_verify_expr(const DqlExpr *expr)
{
	int count = list_length(expr->args);

	Assert(OidIsValid(expr->type));
	Assert(!list_member_ptr(expr->args, NULL));
	Assert((expr->holds & expr->own) == expr->own);
	Assert((expr->column != NULL) == (expr->kind == DQL_EXPR_COLUMN));
	Assert((expr->param != NULL) == (expr->kind == DQL_EXPR_PARAM));
	Assert((expr->call != NULL) == (expr->kind == DQL_EXPR_CALL));
	Assert((expr->rel != NULL) ==
		   (expr->kind == DQL_EXPR_SUBQUERY || expr->kind == DQL_EXPR_NESTED));

	switch (expr->kind)
	{
		case DQL_EXPR_COLUMN:
			Assert(count == 0 && expr->type == expr->column->type);
			break;
		case DQL_EXPR_OP:
			Assert((count == 1 || count == 2) && expr->text != NULL);
			break;
		case DQL_EXPR_AND:
		case DQL_EXPR_OR:
			Assert(count >= 2 && are_conditions(expr->args) && is_condition(expr));
			break;
		case DQL_EXPR_NOT:
			Assert(count == 1 && are_conditions(expr->args) && is_condition(expr));
			break;
		case DQL_EXPR_SAME:
		case DQL_EXPR_ANY:
			Assert(count == 2 && is_condition(expr));
			break;
		case DQL_EXPR_TEST:
		case DQL_EXPR_CAST:
		case DQL_EXPR_COLLATE:
		case DQL_EXPR_FIELD:
			Assert(count == 1);
			break;
		case DQL_EXPR_CASE:
			/* Pairs and a default, after the subject if there is one. */
			Assert(count >= 3 && (count - expr->variant) % 2 == 1);
			break;
		case DQL_EXPR_CALL:
			Assert(expr->call->name != NULL);
			break;
		default:
			break;
	}
}

static void
verify_columns(const DqlRel *rel)
{
	ListCell *lc;

	foreach(lc, rel->columns)
	{
		const DqlColumn *column = lfirst(lc);

		Assert(column->name != NULL && OidIsValid(column->type));
		Assert(rel->kind != DQL_REL_SCAN || column->property != NULL);
	}
	foreach(lc, rel->computed)
	{
		const DqlColumn *column = lfirst(lc);

		Assert(column->expr != NULL && column->expr->type == column->type);
	}

	/* An order's keys are hidden columns, so that it outlives what they were computed from. */
	foreach(lc, rel->order)
		Assert(((DqlSortKey *) lfirst(lc))->expr->kind == DQL_EXPR_COLUMN);
}

void
dql_verify_rel(const DqlRel *rel)
{
	int width = list_length(rel->columns);
	ListCell *lc;

	verify_columns(rel);
	Assert((rel->input == NULL) == (rel->kind <= DQL_REL_WITH));
	Assert((rel->right != NULL) == (rel->kind == DQL_REL_JOIN || rel->kind == DQL_REL_SETOP));
	Assert((rel->cte != NULL) == (rel->kind == DQL_REL_WITH));
	Assert((rel->target != NULL) == (rel->kind == DQL_REL_LOCK || dql_is_write(rel)));

	switch (rel->kind)
	{
		case DQL_REL_VALUES:
			foreach(lc, rel->exprs)
				Assert(list_length(lfirst(lc)) == width);
			break;
		case DQL_REL_FILTER:
			Assert(is_condition(rel->expr) && !(rel->expr->holds & DQL_HAS_WINDOW));
			break;
		case DQL_REL_JOIN:
			/* A column on both sides would be ambiguous. */
			Assert(rel->variant <= DQL_JOIN_FULL && (rel->expr == NULL || is_condition(rel->expr)));
			Assert(width > 1000 || !dql_reads_any(rel->right->columns, rel->input->columns));
			break;
		case DQL_REL_SETOP:
			Assert(list_length(rel->input->columns) == width);
			Assert(list_length(rel->right->columns) == width);
			break;
		default:
			break;
	}
}

#endif
