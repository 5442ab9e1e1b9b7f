/*
 * truth.c
 *	  K3 and FDE formulas as pairs of SQL conditions.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "dql/ir/truth.h"

static const char *const labels[] = {[DQL_TRUTH_NOT] = "not",
									 [DQL_TRUTH_CAN] = "can",
									 [DQL_TRUTH_BOTH] = "both",
									 [DQL_TRUTH_IS] = "is"};

Oid
dql_truth_type(void)
{
	return dql_extension_type("dql", "truth4");
}

bool
dql_is_truth_type(Oid type)
{
	Oid base = getBaseType(type);

	return base == BOOLOID || (type_is_enum(base) && base == dql_truth_type());
}

DqlExpr *
dql_truth_const(DqlTruthValue value)
{
	return dql_const(labels[value], dql_truth_type(), DQL_NOWHERE);
}

static DqlExpr *
both_hold(DqlExpr *a, DqlExpr *b)
{
	return a && b ? dql_and(dql_list(a, b)) : NULL;
}

static DqlExpr *
either_holds(DqlExpr *a, DqlExpr *b)
{
	if (a && b)
		return dql_or(dql_list(a, b));
	return a ? a : b;
}

static DqlExpr *
holds_unless(DqlExpr *a, DqlExpr *b)
{
	return a && b ? both_hold(a, dql_fails(b)) : a;
}

static DqlExpr *
written_out(DqlExpr *condition)
{
	return condition ? condition : dql_bool(false);
}

static bool
is_two_valued(const DqlExpr *expr)
{
	ListCell *cell;

	check_stack_depth();
	if (expr->kind == DQL_EXPR_SUBQUERY)
		return expr->variant == DQL_SUBQUERY_EXISTS;
	if (expr->kind == DQL_EXPR_CONST)
		return expr->text != NULL;
	if (expr->kind != DQL_EXPR_AND && expr->kind != DQL_EXPR_OR && expr->kind != DQL_EXPR_NOT)
		return expr->kind == DQL_EXPR_TEST || expr->kind == DQL_EXPR_SAME;

	foreach(cell, expr->args)
		if (!is_two_valued(lfirst(cell)))
			return false;
	return true;
}

/* Only NOT EXISTS standing alone becomes an anti-join, so the negation goes inside an OR. */
DqlExpr *
dql_fails(DqlExpr *condition)
{
	List *terms = NIL;
	ListCell *cell;

	check_stack_depth();
	if (condition == NULL)
		return dql_bool(true);
	if (condition->kind != DQL_EXPR_OR)
		return is_two_valued(condition) ? dql_not(condition) : dql_test(DQL_IS_NOT_TRUE, condition);

	foreach(cell, condition->args)
		terms = lappend(terms, dql_fails(lfirst(cell)));
	return dql_and(terms);
}

static DqlTruth
of_boolean(DqlExpr *boolean)
{
	return (DqlTruth){.told_true = boolean, .told_false = dql_not(boolean), .boolean = boolean};
}

static DqlExpr *
told(DqlExpr *value, DqlTruthValue plainly)
{
	return dql_in(value, dql_list(dql_truth_const(plainly), dql_truth_const(DQL_TRUTH_BOTH)),
				  value->pos);
}

DqlTruth
dql_truth_of(DqlExpr *value, DqlLogic logic)
{
	Oid base;

	value = dql_adapt(value, BOOLOID);
	base = getBaseType(value->type);
	if (value->type != base)
		value = dql_cast(value, base, -1, value->pos);

	if (base == BOOLOID)
		return of_boolean(value);
	if (logic != DQL_FDE)
		return of_boolean(dql_cast(value, BOOLOID, -1, value->pos));
	return dql_evidence(told(value, DQL_TRUTH_IS), told(value, DQL_TRUTH_NOT));
}

DqlTruth
dql_evidence(DqlExpr *told_true, DqlExpr *told_false)
{
	return (DqlTruth){.told_true = told_true, .told_false = told_false, .four_valued = true};
}

DqlTruth
dql_evidence_join(DqlTruth a, DqlTruth b)
{
	if (a.told_true == NULL && a.told_false == NULL)
		return b;
	if (b.told_true == NULL && b.told_false == NULL)
		return a;
	return dql_evidence(either_holds(a.told_true, b.told_true),
						either_holds(a.told_false, b.told_false));
}

DqlTruth
dql_truth_judge(DqlTruth evidence, DqlLogic logic, DqlExpr *known)
{
	DqlTruth truth = {0};

	if (logic == DQL_FDE)
	{
		evidence.four_valued = true;
		return evidence;
	}
	if (logic == DQL_K3_OPEN && evidence.boolean)
		return of_boolean(evidence.boolean);

	truth.told_true = holds_unless(evidence.told_true, evidence.told_false);
	if (logic == DQL_K3_OPEN)
		truth.told_false = holds_unless(evidence.told_false, evidence.told_true);
	else if (known)
		truth.told_false = both_hold(known, dql_fails(evidence.told_true));
	else
	{
		truth.told_false = dql_fails(evidence.told_true);
		if (evidence.told_true && !evidence.told_false && is_two_valued(evidence.told_true))
			truth.boolean = evidence.told_true;
	}
	return truth;
}

DqlTruth
dql_truth_and(DqlTruth a, DqlTruth b)
{
	DqlTruth truth = {.four_valued = a.four_valued || b.four_valued};

	truth.told_true = both_hold(a.told_true, b.told_true);
	truth.told_false = either_holds(a.told_false, b.told_false);
	truth.boolean = both_hold(a.boolean, b.boolean);
	return truth;
}

DqlTruth
dql_truth_or(DqlTruth a, DqlTruth b)
{
	DqlTruth truth = {.four_valued = a.four_valued || b.four_valued};

	truth.told_true = either_holds(a.told_true, b.told_true);
	truth.told_false = both_hold(a.told_false, b.told_false);
	truth.boolean = a.boolean && b.boolean ? either_holds(a.boolean, b.boolean) : NULL;
	return truth;
}

DqlTruth
dql_truth_not(DqlTruth a)
{
	return (DqlTruth){.told_true = a.told_false,
					  .told_false = a.told_true,
					  .boolean = a.boolean ? dql_not(a.boolean) : NULL,
					  .four_valued = a.four_valued};
}

DqlExpr *
dql_truth_is(DqlTruth truth, DqlTruthValue value)
{
	bool may_be_both = truth.four_valued && !truth.boolean;

	if (value == DQL_TRUTH_BOTH)
		return written_out(may_be_both ? both_hold(truth.told_true, truth.told_false) : NULL);
	if (value == DQL_TRUTH_CAN)
		return truth.boolean ? dql_test(DQL_IS_NULL, truth.boolean)
							 : dql_fails(either_holds(truth.told_true, truth.told_false));

	if (value == DQL_TRUTH_NOT)
		truth = dql_truth_not(truth);
	return written_out(holds_unless(truth.told_true, may_be_both ? truth.told_false : NULL));
}

DqlExpr *
dql_truth_affirmed(DqlTruth truth)
{
	return written_out(truth.told_true);
}

DqlExpr *
dql_truth_test(DqlTruth truth, DqlTruthValue value)
{
	DqlExpr *condition = dql_truth_is(truth, value);

	return is_two_valued(condition) ? condition : dql_test(DQL_IS_TRUE, condition);
}

DqlExpr *
dql_truth_value(DqlTruth truth)
{
	DqlExpr *told_true = written_out(truth.told_true);
	DqlExpr *told_false = written_out(truth.told_false);

	if (truth.four_valued && truth.boolean)
		return dql_cast(truth.boolean, dql_truth_type(), -1, truth.boolean->pos);
	if (truth.four_valued)
		return dql_own(told_true->pos, "truth_of", told_true, told_false);
	if (truth.boolean)
		return truth.boolean;
	return dql_case(dql_list(told_true, told_false), dql_list(dql_bool(true), dql_bool(false)),
					dql_null(BOOLOID), told_true->pos);
}
