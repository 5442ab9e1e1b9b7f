/*
 * operator.c
 *	  Operators and comparisons.
 *
 * Operators are found on search_path, as in SQL: forcing pg_catalog's would
 * compare a citext as text.
 */
#include "postgres.h"

#include "nodes/nodeFuncs.h"
#include "parser/parse_coerce.h"
#include "parser/parse_oper.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "dql/ir/node.h"
#include "dql/syntax/diagnostic.h"

/* PostgreSQL nests an OR for each tuple after IN, so a longer list becomes VALUES. */
#define MAX_LISTED_TUPLES 32

static List *
operator_name(const char *schema, const char *name)
{
	List *names = list_make1(makeString(unconstify(char *, name)));

	return schema ? lcons(makeString(unconstify(char *, schema)), names) : names;
}

/* The analyzer reports "record" for a composite operand, which says too little. */
static DqlExpr *
fit_operand(DqlExpr *operand, Node *analyzed, const DqlExpr *other, const char *name)
{
	Oid type = exprType(analyzed);

	if (operand->type == UNKNOWNOID && type == RECORDOID && other != NULL)
		return dql_adapt(operand, other->type);

	/* Under transform_null_equals, "= NULL" with no cast would be read as IS NULL. */
	if (operand->kind == DQL_EXPR_CONST && operand->text == NULL && strcmp(name, "=") == 0)
		return dql_adapt(operand, type);
	return dql_fit(operand, type);
}

/*
 * A parameter such as 2.0 is an integer where that cannot change the result: in a
 * comparison, which could otherwise use no index, and as a number of days.
 */
static DqlExpr *
as_whole(DqlExpr *operand, const DqlExpr *other, const char *name)
{
	bool compares = name[strspn(name, "<=>")] == '\0';

	if (operand->kind != DQL_EXPR_PARAM || operand->type != NUMERICOID ||
		!dql_is_integer(operand->param->fallback))
		return operand;
	if (compares ? !dql_is_integer(getBaseType(other->type)) : getBaseType(other->type) != DATEOID)
		return operand;
	return dql_param_ref(operand->param, operand->param->fallback, operand->pos);
}

static DqlExpr *
negate_number(const DqlExpr *number, DqlPos pos)
{
	const char *digits = number->text;

	return dql_number(digits[0] == '-' ? digits + 1 : psprintf("-%s", digits), pos);
}

DqlExpr *
dql_op_in(const char *schema, const char *name, DqlExpr *left, DqlExpr *right, DqlPos pos)
{
	DqlAnalysis analysis;
	OpExpr *op;
	List *args;

	/* As in SQL, a sign belongs to its number: -2147483648 is an integer. */
	if (left == NULL && strcmp(name, "-") == 0 && right->kind == DQL_EXPR_CONST &&
		right->variant == DQL_CONST_BARE && right->type != BOOLOID)
		return negate_number(right, pos);
	if (left != NULL)
	{
		right = as_whole(right, left, name);
		left = as_whole(left, right, name);
	}

	dql_begin_analysis(&analysis, pos);
	op = (OpExpr *) make_op(make_parsestate(NULL), operator_name(schema, name),
							left ? dql_stand_in(left) : NULL, dql_stand_in(right), NULL, -1);
	dql_end_analysis(&analysis);

	args = list_make1(fit_operand(right, llast(op->args), left, name));
	if (left != NULL)
		args = lcons(fit_operand(left, linitial(op->args), right, name), args);
	return dql_make_expr((DqlExpr){.kind = DQL_EXPR_OP,
								   .type = op->opresulttype,
								   .typmod = -1,
								   .pos = pos,
								   .own = dql_volatility_flags(op->opfuncid),
								   .args = args,
								   .text = name,
								   .schema = schema});
}

DqlExpr *
dql_op(const char *name, DqlExpr *left, DqlExpr *right, DqlPos pos)
{
	return dql_op_in(NULL, name, left, right, pos);
}

DqlExpr *
dql_any_in(const char *schema, const char *name, DqlExpr *left, DqlExpr *array, DqlPos pos)
{
	ParseState *state = make_parsestate(NULL);
	DqlAnalysis analysis;
	ScalarArrayOpExpr *op;

	dql_begin_analysis(&analysis, pos);
	op = (ScalarArrayOpExpr *) make_scalar_array_op(state, operator_name(schema, name), true,
													dql_stand_in(left), dql_stand_in(array), -1);
	dql_end_analysis(&analysis);

	return dql_make_expr((DqlExpr){.kind = DQL_EXPR_ANY,
								   .type = BOOLOID,
								   .typmod = -1,
								   .pos = pos,
								   .own = dql_volatility_flags(op->opfuncid),
								   .args = list_make2(dql_fit(left, exprType(linitial(op->args))),
													  dql_fit(array, exprType(lsecond(op->args)))),
								   .text = name,
								   .schema = schema});
}

DqlExpr *
dql_any(const char *name, DqlExpr *left, DqlExpr *array, DqlPos pos)
{
	return dql_any_in(NULL, name, left, array, pos);
}

DqlExpr *
dql_all_equal(const List *left, const List *right, DqlPos pos)
{
	List *terms = NIL;
	ListCell *l;
	ListCell *r;

	forboth(l, left, r, right)
		terms = lappend(terms, dql_op("=", lfirst(l), lfirst(r), pos));
	return dql_and(terms);
}

static DqlExpr *
tuple_in(const DqlExpr *left, const List *tuples, DqlPos pos)
{
	List *names = NIL;
	List *rows = NIL;
	ListCell *lc;

	foreach(lc, tuples)
	{
		const DqlExpr *tuple = lfirst(lc);
		List *row = NIL;
		ListCell *field;
		ListCell *cell;

		if (tuple->kind != DQL_EXPR_ROW || list_length(tuple->args) != list_length(left->args))
			dql_error(tuple->pos, "validation/arity",
					  errmsg("each row must have %d values", list_length(left->args)));
		forboth(field, left->args, cell, tuple->args)
			row = lappend(row,
						  dql_adapt(dql_unsettle(lfirst(cell)), ((DqlExpr *) lfirst(field))->type));
		rows = lappend(rows, row);
	}

	if (list_length(rows) <= MAX_LISTED_TUPLES)
	{
		foreach(lc, rows)
			lfirst(lc) = dql_all_equal(left->args, lfirst(lc), pos);
		return dql_or(rows);
	}
	foreach(lc, left->args)
		names = lappend(names, psprintf("column%d", foreach_current_index(lc) + 1));
	return dql_in_query(left->args, dql_values(names, rows, NULL, pos), pos);
}

DqlExpr *
dql_in(DqlExpr *left, List *values, DqlPos pos)
{
	List *args = lcons(left, list_copy(values));
	DqlExpr *first;
	ListCell *lc;
	Oid type;

	if (values == NIL)
		return dql_bool(false);
	if (left->kind == DQL_EXPR_ROW && left->type == RECORDOID)
		return tuple_in(left, values, pos);

	first = dql_op("=", left, linitial(values), pos);
	if (list_length(values) == 1)
		return first;

	foreach(lc, args)
		lfirst(lc) = as_whole(lfirst(lc), left, "=");

	/* With no common type each pair is compared alone, which the analyzer checks later. */
	type = select_common_type(NULL, dql_stand_ins(args), NULL, NULL);
	args = dql_fit_all(args, OidIsValid(type) ? type : dql_settle(left)->type);
	return dql_make_expr((DqlExpr){.kind = DQL_EXPR_IN,
								   .type = BOOLOID,
								   .typmod = -1,
								   .pos = pos,
								   .own = first->own,
								   .args = args});
}

static bool
is_null_literal(const DqlExpr *expr)
{
	return expr->kind == DQL_EXPR_CONST && expr->text == NULL;
}

DqlExpr *
dql_same(DqlExpr *left, DqlExpr *right, DqlPos pos)
{
	DqlExpr *other = is_null_literal(right) ? left : right;
	DqlExpr same;

	if ((is_null_literal(left) || is_null_literal(right)) && !type_is_rowtype(other->type))
		return dql_test(DQL_IS_NULL, other);

	same = *dql_condition(dql_op("=", left, right, pos));
	same.kind = DQL_EXPR_SAME;
	return dql_make_expr(same);
}
