/*
 * equivalent.c
 *	  Whether an expression of the text's does what one that SQL made does.
 *
 * The notations widen integers and guard against nulls where a person would not, so
 * both are first brought to one form.  That form is only compared, never run: its
 * integers no longer have the types that their operators take.  False means only
 * "not known".
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "catalog/pg_type_d.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "optimizer/optimizer.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

#include "dql/model/installed.h"
#include "dql/ir/expr.h"
#include "dql/schema/diff.h"
#include "dql/syntax/text_form.h"

static bool
is_own_call(const Node *expr, const char *name)
{
	return IsA(expr, FuncExpr) && dql_is_own_function(((FuncExpr *) expr)->funcid, name);
}

/* Is the expression null whenever the value is? */
static bool
is_null_with(const Node *expr, const Node *value)
{
	const List *args = NIL;
	const ListCell *lc;

	check_stack_depth();
	if (equal(expr, value))
		return true;
	if (IsA(expr, RelabelType))
		args = list_make1(((RelabelType *) expr)->arg);
	else if (IsA(expr, FuncExpr) && func_strict(((FuncExpr *) expr)->funcid))
		args = ((FuncExpr *) expr)->args;
	else if (IsA(expr, OpExpr) && op_strict(((OpExpr *) expr)->opno))
		args = ((OpExpr *) expr)->args;
	else if (IsA(expr, ScalarArrayOpExpr) && op_strict(((ScalarArrayOpExpr *) expr)->opno))
		args = list_make1(linitial(((ScalarArrayOpExpr *) expr)->args));
	foreach(lc, args)
	{
		if (is_null_with(lfirst(lc), value))
			return true;
	}
	return false;
}

/* Then a strict AND is an ordinary one.  A domain has only its value, which is not null here. */
static bool
are_null_together(const DqlPresent *present, const FuncExpr *call)
{
	ListCell *lc;

	foreach(lc, pull_var_clause((Node *) call->args, 0))
	{
		const Var *var = lfirst(lc);
		const DqlProperty *column = dql_property_numbered(present->pending.table, var->varattno);

		if (column != NULL && !column->not_null &&
			!(is_null_with(linitial(call->args), lfirst(lc)) &&
			  is_null_with(lsecond(call->args), lfirst(lc))))
			return false;
	}
	return true;
}

/* A check passes on null as on true, so under ORs and ANDs alone the two need not be told apart. */
static Node *
plain_check(const DqlPresent *present, Node *expr)
{
	const List *args = is_orclause(expr) ? ((BoolExpr *) expr)->args : NIL;
	bool is_or = is_own_call(expr, "strict_or");

	check_stack_depth();
	if (list_length(args) == 2 && IsA(linitial(args), NullTest) &&
		linitial_node(NullTest, args)->nulltesttype == IS_NULL &&
		is_null_with(lsecond(args), (Node *) linitial_node(NullTest, args)->arg))
		return plain_check(present, lsecond(args));
	if (!is_or &&
		!(is_own_call(expr, "strict_and") && are_null_together(present, (FuncExpr *) expr)))
		return expr;
	args = ((FuncExpr *) expr)->args;
	expr = (Node *) makeBoolExpr(
		is_or ? OR_EXPR : AND_EXPR,
		list_make2(plain_check(present, linitial(args)), plain_check(present, lsecond(args))), -1);
	return is_or ? plain_check(present, expr) : expr;
}

static Node *
plain_value(Node *node, void *context)
{
	if (node == NULL)
		return NULL;
	node = expression_tree_mutator(node, plain_value, context);
	if (IsA(node, Const) && dql_is_integer(exprType(node)) && !((Const *) node)->constisnull)
		return (Node *) makeConst(INT8OID, -1, InvalidOid, sizeof(int64),
								  Int64GetDatum(pg_strtoint64(dql_exact_text(
									  ((Const *) node)->constvalue, exprType(node)))),
								  false, FLOAT8PASSBYVAL);
	if (IsA(node, FuncExpr) && ((FuncExpr *) node)->funcformat != COERCE_EXPLICIT_CALL &&
		dql_is_integer(exprType(node)) && list_length(((FuncExpr *) node)->args) == 1 &&
		dql_is_integer(exprType(linitial(((FuncExpr *) node)->args))))
		return linitial(((FuncExpr *) node)->args);
	if (IsA(node, OpExpr) && list_length(((OpExpr *) node)->args) == 2)
	{
		OpExpr *op = (OpExpr *) node;
		Oid wide =
			OpernameGetOprid(list_make2(makeString("pg_catalog"), makeString(get_opname(op->opno))),
							 INT8OID, INT8OID);

		if (OidIsValid(wide) && dql_is_integer(exprType(linitial(op->args))) &&
			dql_is_integer(exprType(lsecond(op->args))))
		{
			op->opno = wide;
			op->opfuncid = get_opcode(wide);
			op->opresulttype = get_op_rettype(wide);
		}
	}
	if (IsA(node, BooleanTest) && ((BooleanTest *) node)->booltesttype == IS_NOT_TRUE &&
		IsA(((BooleanTest *) node)->arg, NullTest))
		return negate_clause((Node *) ((BooleanTest *) node)->arg);
	if (IsA(node, SQLValueFunction) && ((SQLValueFunction *) node)->op == SVFOP_CURRENT_TIMESTAMP)
		return (Node *) makeFuncExpr(F_NOW, TIMESTAMPTZOID, NIL, InvalidOid, InvalidOid,
									 COERCE_EXPLICIT_CALL);
	return node;
}

static const char *
constant_text(Node *expr)
{
	const Const *value = (Const *) strip_implicit_coercions(expr);

	return IsA(value, Const) && !value->constisnull
			   ? dql_exact_text(value->constvalue, value->consttype)
			   : NULL;
}

/* Of a default, a generation expression or an index's predicate. */
bool
dql_is_equivalent_value(DqlAnalyzed *wanted, Node *stored)
{
	if (dql_is_same_expr(wanted, stored))
		return true;
	if (wanted->expr == NULL || stored == NULL)
		return false;
	if (constant_text(wanted->expr) != NULL && constant_text(stored) != NULL)
		return strcmp(constant_text(wanted->expr), constant_text(stored)) == 0;
	return equal(plain_value(wanted->expr, NULL), plain_value(stored, NULL));
}

bool
dql_is_equivalent_check(DqlAnalyzed *wanted, Node *stored)
{
	Node *ours;
	Node *theirs;

	if (dql_is_same_expr(wanted, stored))
		return true;
	ours = eval_const_expressions(NULL, plain_check(wanted->present, wanted->expr));
	theirs = eval_const_expressions(NULL, plain_check(wanted->present, stored));
	return (dql_check_implies(ours, theirs) && dql_check_implies(theirs, ours)) ||
		   equal(plain_value(ours, NULL), plain_value(theirs, NULL));
}
