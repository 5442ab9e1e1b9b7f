/*
 * arithmetic.c
 *	  Choosing what an arithmetic operator means when an operand has no type.
 *
 * SQL takes such an operand for the other one's type.  That is kept, except where
 * it could only fail: for a label, a span of time and a number of days.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "parser/parse_coerce.h"
#include "utils/datetime.h"
#include "utils/lsyscache.h"

#include "dql/lang/objects/bind/scope.h"

/* The value that arithmetic on nothing but values comes to, else NULL. */
static ObjValue *
as_value(const ObjExpr *expr)
{
	List *args = NIL;
	ListCell *lc;

	check_stack_depth();
	if (expr->kind != OBJ_EXPR_ARITHMETIC)
		return expr->value;
	foreach(lc, expr->args)
	{
		ObjValue *arg = as_value(lfirst(lc));

		if (arg == NULL)
			return NULL;
		args = lappend(args, arg);
	}
	return dql_obj_value_node(OBJ_VALUE_OPERATOR, expr->text, args, expr->pos);
}

/* What a variable was given, if the text shows it. */
static const ObjValue *
as_written(const ObjValue *value)
{
	while (value->kind == OBJ_VALUE_VARIABLE && value->variable->value != NULL)
		value = value->variable->value;
	return value;
}

/* Does the text show it to be a string that could never be added, as in "no. " + id? */
static bool
is_label(const ObjExpr *expr, bool beside_number)
{
	const JsonbValue *literal = expr->value ? as_written(expr->value)->literal : NULL;
	const char *text;

	check_stack_depth();
	if (expr->kind == OBJ_EXPR_ARITHMETIC && expr->text[0] == '+')
		return is_label(linitial(expr->args), beside_number) ||
			   is_label(llast(expr->args), beside_number);
	if (!dql_json_is(literal, jbvString))
		return false;
	text = dql_json_text(literal);
	return strpbrk(text, "0123456789") == NULL ||
		   (beside_number && text[strspn(text, "0123456789+-.eE")] != '\0');
}

/* Does this operand of "+" make it join texts?  expr is what it was lowered from. */
static bool
joins(const ObjExpr *expr, const DqlExpr *operand, const DqlExpr *other)
{
	TYPCATEGORY category = TypeCategory(other->type);

	if (operand->type != UNKNOWNOID)
		return TypeCategory(operand->type) == TYPCATEGORY_STRING;
	switch (category)
	{
		case TYPCATEGORY_NUMERIC:
		case TYPCATEGORY_DATETIME:
		case TYPCATEGORY_TIMESPAN:
			return is_label(expr, category == TYPCATEGORY_NUMERIC);
		case TYPCATEGORY_BOOLEAN:
		case TYPCATEGORY_ENUM:
		case TYPCATEGORY_UNKNOWN:
			return true;
		default:
			return getBaseType(other->type) == UUIDOID;
	}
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
counts_days(const char *op, const DqlExpr *date, const DqlExpr *operand, const ObjValue *value)
{
	if (op[0] == '+')
		return true;
	if (value == NULL || operand->param == NULL || operand->param->not_null)
		return false;
	value = as_written(value);
	return date->kind == DQL_EXPR_KEYWORD || value->kind == OBJ_VALUE_OPERATOR ||
		   dql_json_is(value->literal, jbvNumeric);
}

/* The right operand, of unknown type, after a date or a time. */
static DqlExpr *
after_time(const ObjScope *scope, const ObjExpr *expr, const DqlExpr *time, DqlExpr *operand)
{
	const ObjValue *value = as_value(lsecond(expr->args));

	if (value != NULL && !(value->uses & OBJ_USES_BATCH) &&
		dql_obj_passes(scope->context->compiler, value, is_span))
		return dql_adapt(operand, INTERVALOID);
	if (getBaseType(time->type) == DATEOID && counts_days(expr->text, time, operand, value))
		return dql_adapt(operand, INT4OID);
	return operand;
}

DqlExpr *
dql_obj_arithmetic(const ObjScope *scope, const ObjExpr *expr, const List *operands)
{
	DqlExpr *left = linitial(operands);
	DqlExpr *right = llast(operands);
	bool untyped = left->type == UNKNOWNOID && right->type == UNKNOWNOID;
	const ObjValue *value = untyped ? as_value(expr) : NULL;

	/* SQL could not choose an operator for {a} * {b} while both are null. */
	if (value != NULL)
		return dql_obj_lower_value(scope, value);
	if (list_length(operands) == 1)
		return dql_op(expr->text, NULL, right, expr->pos);
	if (expr->text[0] == '+' &&
		(joins(linitial(expr->args), left, right) || joins(lsecond(expr->args), right, left)))
		return dql_op("||", dql_adapt(left, TEXTOID), dql_adapt(right, TEXTOID), expr->pos);

	if (right->type == UNKNOWNOID && TypeCategory(left->type) == TYPCATEGORY_DATETIME)
		right = after_time(scope, expr, left, right);
	return dql_op(expr->text, left, right, expr->pos);
}
