/*
 * compare.c
 *	  The match notation's filters: comparisons, contains and starts_with.
 *
 * A literal or a parameter is brought to the type of the property it meets, never
 * the other way round, so that the property's indexes stay usable.
 */
#include "postgres.h"

#include "parser/parse_coerce.h"
#include "utils/lsyscache.h"

#include "dql/lang/match/bind/lower.h"
#include "dql/model/holder.h"
#include "dql/model/shape.h"
#include "dql/syntax/lists.h"
#include "dql/syntax/names.h"

static void report_incomparable(MatchClass left, MatchClass right, DqlPos pos)
	pg_attribute_noreturn();

/* The labels of an enum property, or NIL.  A check counts only on a declared type. */
List *
dql_match_labels(const DqlTable *table, const DqlProperty *property)
{
	Oid base = getBaseType(property->type);
	List *labels;

	if (type_is_enum(base))
		return dql_enum_labels(base);
	labels = dql_checked_labels(table, property, NULL);
	if (labels == NIL || (dql_holder_of(table->row_type, DQL_HOLDER_NODE) == NULL &&
						  dql_holder_of(table->row_type, DQL_HOLDER_EDGE) == NULL))
		return NIL;
	return labels;
}

static const char *
describe_target(const MatchTarget *target)
{
	if (target->width > 0)
		return dql_match_class_name(MATCH_CLASS_VECTOR);
	if (target->class == MATCH_CLASS_LIST)
		return psprintf("a list in which each item is %s",
						dql_match_class_name(target->element->class));
	return dql_match_class_name(target->class);
}

static bool
is_empty_list(const MatchValue *value)
{
	return value->syntax->kind == MATCH_EXPR_LIST && value->syntax->args == NIL;
}

/* Check a value in fields or where against its property, as far as compiling can. */
void
dql_match_check_fit(const MatchValue *value, const MatchTarget *target, const List *labels)
{
	const char *code = MatchIsLiteral(value->syntax) ? "T3" : "T7";
	const MatchTarget *given;
	int width;

	if (value->expr == NULL)
		dql_error_coded(value->pos, "validation/type", code,
						errmsg("%s takes %s, not a node", target->what, describe_target(target)));
	if (MatchIsUntyped(value))
		return;

	given = dql_match_target(NULL, value->expr->type, -1);
	if (given->class == MATCH_CLASS_STRING &&
		(target->key_parts > 0 || target->class == MATCH_CLASS_BLOB))
		return;
	if (target->key_parts > 1)
		dql_error_coded(value->pos, "validation/type", code,
						errmsg("%s takes a String that holds a JSON array", target->what));
	if (is_empty_list(value) ? target->element == NULL : !dql_match_same_class(given, target))
		dql_error_coded(value->pos, "validation/type", code,
						errmsg("%s takes %s, not %s", target->what, describe_target(target),
							   describe_target(given)));

	width = dql_match_value_width(value);
	if (target->width > 0 && width != target->width && (width > 0 || is_empty_list(value)))
		dql_error_coded(
			value->pos, "validation/type", code,
			errmsg("%s takes a Vector of width %d, not %d", target->what, target->width, width));
	if (labels != NIL && value->syntax->kind == MATCH_EXPR_STRING &&
		!dql_has_string(labels, value->syntax->text))
		dql_error_coded(value->pos, "validation/type", code,
						errmsg("\"%s\" is not a label of %s", value->syntax->text, target->what),
						dql_errhint_nearest(value->syntax->text, labels));
}

static MatchTarget *
target_for(const MatchValue *value, Oid type)
{
	return dql_match_target(
		value->param != NULL ? psprintf("parameter \"%s\"", value->param->name.text) : "the value",
		type, -1);
}

/* Read an untyped parameter for the type it meets.  A number stays exactly what it is. */
static void
meet(MatchContext *cx, MatchValue *value, Oid type)
{
	MatchClass class = dql_match_class(type);

	if (!MatchIsUntyped(value) || class == MATCH_CLASS_ANY ||
		(class == MATCH_CLASS_NUMBER && dql_match_value_class(value) == class))
		return;
	value->expr = dql_match_read_constant(cx, value, target_for(value, getBaseType(type)));
}

/* The type that a constant takes on meeting a property of its class. */
static Oid
fitted_type(Oid constant, Oid property)
{
	property = getBaseType(property);
	if (property == FLOAT4OID || property == TIMESTAMPOID ||
		(dql_match_class(property) == MATCH_CLASS_STRING &&
		 !(dql_match_is_text(property) && dql_match_is_text(constant))))
		return property;
	return constant;
}

static DqlExpr *
convert(MatchContext *cx, const MatchValue *value, Oid type)
{
	if (value->expr->type == type)
		return value->expr;

	/* A cast to timestamp would go by the session's time zone. */
	if (value->param == NULL || type == TIMESTAMPOID || type == TIMESTAMPARRAYOID)
		return dql_match_read_constant(cx, value, target_for(value, type));
	return dql_cast(value->expr, type, -1, value->pos);
}

/* PostgreSQL finds no operators for a domain over an enum. */
static DqlExpr *
comparable(DqlExpr *expr)
{
	Oid base = getBaseType(expr->type);

	return base != expr->type && type_is_enum(base) ? dql_cast(expr, base, -1, expr->pos)
													: dql_match_sortable(expr);
}

static void
report_incomparable(MatchClass left, MatchClass right, DqlPos pos)
{
	MatchClass other = left == MATCH_CLASS_STRING ? right : left;
	bool both_times =
		Min(left, right) == MATCH_CLASS_DATE && Max(left, right) == MATCH_CLASS_DATETIME;
	bool quoted_time = (left == MATCH_CLASS_STRING || right == MATCH_CLASS_STRING) &&
					   (other == MATCH_CLASS_DATE || other == MATCH_CLASS_DATETIME);

	dql_error_coded(pos, "validation/type", "T7",
					errmsg("cannot compare %s with %s", dql_match_class_name(left),
						   dql_match_class_name(right)),
					quoted_time ? errhint("Write date(\"...\") or datetime(\"...\").") : 0,
					both_times ? errhint("A day's start is written datetime(\"2031-12-24\").") : 0);
}

static void
check_comparable(MatchClass left, MatchClass right, DqlPos pos)
{
	if (left > MATCH_CLASS_DATETIME || right > MATCH_CLASS_DATETIME ||
		(left != right && left != MATCH_CLASS_ANY && right != MATCH_CLASS_ANY))
		report_incomparable(left, right, pos);
}

DqlExpr *
dql_match_operator(DqlName op, DqlExpr *left, DqlExpr *right)
{
	return dql_op(strcmp(op.text, "!=") == 0 ? "<>" : op.text, comparable(left), comparable(right),
				  op.pos);
}

static DqlExpr *
compare(MatchContext *cx, MatchValue left, DqlName op, MatchValue right)
{
	if (left.expr == NULL || right.expr == NULL)
		report_incomparable(dql_match_value_class(&left), dql_match_value_class(&right), op.pos);
	if (MatchIsUntyped(&left) && MatchIsUntyped(&right))
	{
		left = dql_match_settle(cx, left);
		right = dql_match_settle(cx, right);
	}
	else
	{
		meet(cx, &left, right.expr->type);
		meet(cx, &right, left.expr->type);
	}
	check_comparable(dql_match_value_class(&left), dql_match_value_class(&right), op.pos);

	if (MatchIsConstant(&right) && !MatchIsConstant(&left))
		right.expr = convert(cx, &right, fitted_type(right.expr->type, left.expr->type));
	else if (MatchIsConstant(&left) && !MatchIsConstant(&right))
		left.expr = convert(cx, &left, fitted_type(left.expr->type, right.expr->type));
	else if (dql_match_value_class(&left) == MATCH_CLASS_STRING &&
			 getBaseType(left.expr->type) != getBaseType(right.expr->type))
	{
		left.expr = dql_match_as_text(left.expr);
		right.expr = dql_match_as_text(right.expr);
	}
	return dql_match_compare_exactly(&left, op, &right);
}

/* Strings of two types, or of one with no operators, meet as text. */
static DqlExpr *
is_member(DqlExpr *item, DqlExpr *list, DqlPos pos)
{
	Oid element = getBaseType(get_base_element_type(list->type));

	if (dql_match_class(element) == MATCH_CLASS_STRING &&
		!(dql_match_is_text(element) && dql_match_is_text(item->type)) &&
		(element != getBaseType(item->type) || !dql_is_sortable(element)))
		return dql_any("=", dql_match_as_text(item), dql_cast(list, TEXTARRAYOID, -1, pos), pos);
	if (type_is_enum(element))
		list = dql_cast(list, dql_array_type(element, pos), -1, pos);
	return dql_any("=", comparable(item), list, pos);
}

/* A constant list holds a value. */
static DqlExpr *
among_constants(MatchContext *cx, MatchValue list, MatchValue item, DqlPos pos)
{
	Oid element = get_base_element_type(list.expr->type);
	Oid wanted;

	if (MatchIsUntyped(&list) && !MatchIsUntyped(&item) &&
		(dql_match_class(element) != MATCH_CLASS_NUMBER ||
		 dql_match_value_class(&item) != MATCH_CLASS_NUMBER))
	{
		element = getBaseType(item.expr->type);
		meet(cx, &list, dql_array_type(element, pos));
	}
	else if (is_empty_list(&list))
		return dql_bool(false);
	meet(cx, &item, element);
	check_comparable(dql_match_class(element), dql_match_value_class(&item), pos);

	wanted = MatchIsConstant(&item) ? element : fitted_type(element, item.expr->type);
	list.expr = convert(cx, &list, dql_array_type(wanted, pos));
	return dql_match_contains_exactly(is_member(item.expr, list.expr, pos), &list, &item);
}

/* A list property holds a value.  Only "@>" can use the GIN index of @index. */
static DqlExpr *
among_property(MatchContext *cx, MatchValue list, MatchValue item, DqlPos pos)
{
	Oid element = get_base_element_type(list.expr->type);
	DqlExpr *found;

	meet(cx, &item, element);
	check_comparable(dql_match_class(element), dql_match_value_class(&item), pos);
	if (MatchIsConstant(&item))
		item.expr = convert(cx, &item, fitted_type(item.expr->type, element));

	if (MatchIsConstant(&item) && element == getBaseType(element) && dql_is_sortable(element) &&
		can_coerce_type(1, &item.expr->type, &element, COERCION_IMPLICIT))
		found = dql_op_in("pg_catalog", "@>", list.expr,
						  dql_array(list_make1(item.expr), element, pos), pos);
	else
		found = is_member(item.expr, list.expr, pos);
	return dql_match_contains_exactly(found, &list, &item);
}

/* Substring search needs a collation under which equal means identical. */
static DqlExpr *
exact_text(MatchContext *cx, MatchValue value, DqlName op)
{
	Oid collation = value.property != NULL ? value.property->collation : InvalidOid;
	DqlExpr *text;

	meet(cx, &value, TEXTOID);
	if (dql_match_value_class(&value) != MATCH_CLASS_STRING)
		dql_error_coded(value.pos, "validation/type", "T7",
						errmsg("cannot use %s on %s", op.text,
							   dql_match_class_name(dql_match_value_class(&value))));
	text = dql_match_as_text(value.expr);
	if (OidIsValid(collation) && !get_collation_isdeterministic(collation))
		return dql_collate(text, "C");
	return text;
}

static DqlExpr *
contains(MatchContext *cx, MatchValue whole, DqlName op, MatchValue part)
{
	DqlExpr *text;

	whole = dql_match_settle(cx, whole);
	if (dql_match_value_class(&part) > MATCH_CLASS_DATETIME)
		dql_error_coded(part.pos, "validation/type", "T7",
						errmsg("cannot look for %s with contains",
							   dql_match_class_name(dql_match_value_class(&part))));

	/* A null may as well be a list, which can hold a value of any class. */
	if (dql_match_value_class(&whole) == MATCH_CLASS_ANY)
		return dql_null(BOOLOID);
	if (dql_match_value_class(&whole) == MATCH_CLASS_LIST)
		return MatchIsConstant(&whole) ? among_constants(cx, whole, part, op.pos)
									   : among_property(cx, whole, part, op.pos);

	text = exact_text(cx, whole, op);
	return dql_op(">", dql_builtin(op.pos, "strpos", text, exact_text(cx, part, op)), dql_int(0),
				  op.pos);
}

DqlExpr *
dql_match_filter(MatchContext *cx, const MatchFilter *filter)
{
	MatchValue left = dql_match_expr(cx, filter->left);
	MatchValue right;

	if (filter->op.text == NULL)
		return left.expr;

	right = dql_match_expr(cx, filter->right);
	if (strcmp(filter->op.text, "contains") == 0)
		return contains(cx, left, filter->op, right);
	if (strcmp(filter->op.text, "starts_with") == 0)
	{
		DqlExpr *text = exact_text(cx, left, filter->op);

		return dql_builtin(filter->op.pos, "starts_with", text, exact_text(cx, right, filter->op));
	}
	return compare(cx, left, filter->op, right);
}

DqlExpr *
dql_match_where(MatchContext *cx, MatchValue property, DqlName op, const MatchExpr *value)
{
	const DqlTable *table = property.variable->table;
	MatchValue given = dql_match_constant(cx, value);

	dql_match_check_fit(&given, dql_match_property_target(table, property.property),
						dql_match_labels(table, property.property));
	return compare(cx, property, op, given);
}

/* A field of a binding: equality, or membership in a list. */
DqlExpr *
dql_match_field(MatchContext *cx, MatchValue property, const MatchExpr *value)
{
	MatchValue given;

	if (dql_match_value_class(&property) != MATCH_CLASS_LIST)
		return dql_match_where(cx, property, (DqlName){"=", property.pos}, value);

	given = dql_match_constant(cx, value);
	dql_match_check_fit(
		&given, dql_match_property_target(property.variable->table, property.property)->element,
		NIL);
	return among_property(cx, property, given, property.pos);
}
