/*
 * arithmetic.c
 *	  Giving a type to an operand of arithmetic by the value that it holds.
 *
 * SQL takes an untyped operand for the other one's type.  That is kept, except where
 * it could only fail: for a label, a span of time and a number of days.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "parser/parse_coerce.h"
#include "utils/datetime.h"
#include "utils/lsyscache.h"

#include "dql/lang/objects/bind/block.h"
#include "dql/sema/apply.h"

bool
dql_obj_is_arithmetic(const DqlAst *expr)
{
	return expr->kind == DQL_AST_OPERATOR && strchr("+-*/%", expr->text[0]) != NULL;
}

/* The value that arithmetic on nothing but values comes to, else NULL. */
static const DqlAst *
as_value(const DqlAst *expr)
{
	ListCell *lc;

	check_stack_depth();
	if (!dql_obj_is_arithmetic(expr))
		return dql_obj_as_value(expr);
	foreach(lc, expr->args)
	{
		if (as_value(lfirst(lc)) == NULL)
			return NULL;
	}
	return expr;
}

/* Does the text show it to be a string that could never be added, as in "no. " + id? */
static bool
is_label(const DqlAst *expr, bool beside_number)
{
	const DqlAst *value = dql_obj_as_value(expr);

	check_stack_depth();
	if (dql_obj_is_arithmetic(expr) && expr->text[0] == '+')
		return is_label(linitial(expr->args), beside_number) ||
			   is_label(llast(expr->args), beside_number);
	if (value == NULL || (value = dql_obj_as_written(value))->kind != DQL_AST_STRING)
		return false;
	return strpbrk(value->text, "0123456789") == NULL ||
		   (beside_number && value->text[strspn(value->text, "0123456789+-.eE")] != '\0');
}

/* An operand of "+", which was bound from expr. */
static DqlExpr *
label_as_text(const DqlAst *expr, DqlExpr *operand, const DqlExpr *other)
{
	TYPCATEGORY category = TypeCategory(other->type);

	if (operand->type == UNKNOWNOID &&
		(category == TYPCATEGORY_NUMERIC || category == TYPCATEGORY_DATETIME ||
		 category == TYPCATEGORY_TIMESPAN) &&
		is_label(expr, category == TYPCATEGORY_NUMERIC))
		return dql_adapt(operand, TEXTOID);
	return operand;
}

/* Amounts that each have a unit, as in "1 day 2 hours", which no date or time looks like. */
static bool
is_span(const JsonbValue *json)
{
	char buffer[MAXDATELEN + MAXDATEFIELDS];
	char *fields[MAXDATEFIELDS];
	int kinds[MAXDATEFIELDS];
	int count;
	int unit;

	if (!dql_json_is(json, jbvString) ||
		ParseDateTime(dql_json_text(json), buffer, sizeof(buffer), fields, kinds, MAXDATEFIELDS,
					  &count) != 0 ||
		count == 0 || count % 2 != 0)
		return false;
	for (int i = 1; i < count; i += 2)
	{
		if (kinds[i] != DTK_STRING || DecodeUnits(i, fields[i], &unit) != UNITS)
			return false;
	}
	return true;
}

/*
 * SQL would refuse a number of days after "+" and take it for a date after "-".
 * But a number has no type while it is null, as all are when a body is checked.
 */
static bool
counts_days(const char *op, const DqlExpr *date, const DqlExpr *operand, const DqlAst *value)
{
	if (op[0] == '+')
		return true;
	if (value == NULL || operand->param == NULL || operand->param->not_null)
		return false;
	value = dql_obj_as_written(value);
	return date->kind == DQL_EXPR_KEYWORD || value->kind == DQL_AST_NUMBER ||
		   (value->kind == DQL_AST_OPERATOR && !dql_obj_is_default(value));
}

/* The right operand, of unknown type, after a date or a time. */
static DqlExpr *
after_time(const ObjScope *scope, const DqlAst *expr, const DqlExpr *time, DqlExpr *operand)
{
	const DqlAst *value = as_value(lsecond(expr->args));

	if (value != NULL && !(dql_obj_uses(value) & OBJ_USES_BATCH) &&
		dql_obj_passes(scope->context->compiler, value, is_span))
		return dql_adapt(operand, INTERVALOID);
	if (getBaseType(time->type) == DATEOID && counts_days(expr->text, time, operand, value))
		return dql_adapt(operand, INT4OID);
	return operand;
}

DqlExpr *
dql_obj_arithmetic(const ObjScope *scope, const DqlAst *expr, const List *operands)
{
	DqlExpr *left = linitial(operands);
	DqlExpr *right = llast(operands);
	bool untyped = left->type == UNKNOWNOID && right->type == UNKNOWNOID;
	const DqlAst *value = untyped ? as_value(expr) : NULL;

	/* SQL could not choose an operator for {a} * {b} while both are null. */
	if (value != NULL)
		return dql_obj_bind_value(scope, value);
	if (list_length(operands) == 1)
		return dql_apply_operator(&dql_obj_meanings, expr->text, NULL, right, expr->pos);

	if (expr->text[0] == '+')
	{
		left = label_as_text(linitial(expr->args), left, right);
		right = label_as_text(lsecond(expr->args), right, left);
	}
	if (right->type == UNKNOWNOID && TypeCategory(left->type) == TYPCATEGORY_DATETIME)
		right = after_time(scope, expr, left, right);
	return dql_apply_operator(&dql_obj_meanings, expr->text, left, right, expr->pos);
}
