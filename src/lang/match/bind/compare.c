/*
 * compare.c
 *	  OmniGraph's classes in comparisons, contains, starts_with and in.
 *
 * A literal or a parameter is brought to the type of the property it meets, never
 * the other way round, so that the property's indexes stay usable.  sema then
 * builds the test.
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "dql/ir/follow.h"
#include "dql/lang/match/bind/expr.h"
#include "dql/lang/match/bind/param.h"
#include "dql/lang/match/bind/variable.h"
#include "dql/sema/apply.h"

static void report_incomparable(MatchClass left, MatchClass right, DqlPos pos)
	pg_attribute_noreturn();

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
					left == right && left == MATCH_CLASS_NODE
						? errhint("Compare their keys: $a.@id != $b.@id.")
						: 0,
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

/* A U64 is passed as a numeric, which would not show that it is whole. */
static DqlExpr *
operand_of(const MatchValue *value)
{
	const MatchType *declared = value->param != NULL ? value->param->declared : NULL;
	int32 typmod;
	Oid type;

	if (declared == NULL || declared->scalar != MATCH_U64)
		return value->expr;
	type = dql_match_sql_type(declared, &typmod);
	return value->expr->type == type ? dql_cast(value->expr, type, typmod, value->pos)
									 : value->expr;
}

static DqlExpr *
apply(MatchContext *cx, DqlName op, const MatchValue *left, const MatchValue *right)
{
	return dql_apply_operator(&cx->binder, op.text, operand_of(left), operand_of(right), op.pos);
}

static MatchValue
operand(MatchContext *cx, const DqlAst *node)
{
	MatchValue value = dql_match_expr(cx, node);

	if (value.expr == NULL && value.variable->is_edge)
		dql_match_node(value.variable, value.pos); /* raises */
	if (value.syntax->kind == DQL_AST_NAME && value.variable == NULL)
		dql_error(node->pos, "resolution/column_not_found", errmsg("cannot compare with null"),
				  errhint("No comparison holds for a null, so write \"is null\"."));
	return value;
}

/* Make two values of one class ready to be compared. */
static void
pair(MatchContext *cx, MatchValue *left, MatchValue *right, DqlPos pos)
{
	if (left->expr == NULL || right->expr == NULL)
		report_incomparable(dql_match_value_class(left), dql_match_value_class(right), pos);
	if (MatchIsUntyped(left) && MatchIsUntyped(right))
	{
		*left = dql_match_settle(cx, *left);
		*right = dql_match_settle(cx, *right);
	}
	else
	{
		meet(cx, left, right->expr->type);
		meet(cx, right, left->expr->type);
	}
	check_comparable(dql_match_value_class(left), dql_match_value_class(right), pos);

	if (MatchIsConstant(right) && !MatchIsConstant(left))
		right->expr = convert(cx, right, fitted_type(right->expr->type, left->expr->type));
	else if (MatchIsConstant(left) && !MatchIsConstant(right))
		left->expr = convert(cx, left, fitted_type(left->expr->type, right->expr->type));
	else if (dql_match_value_class(left) == MATCH_CLASS_STRING &&
			 getBaseType(left->expr->type) != getBaseType(right->expr->type))
	{
		left->expr = dql_match_as_text(left->expr);
		right->expr = dql_match_as_text(right->expr);
	}
}

/* An id or an end is compared as its key is written: part by part, if it has several. */
static DqlExpr *
compare_key(MatchContext *cx, const MatchValue *key, DqlName op, MatchValue constant,
			bool key_first)
{
	List *sides[2] = {NIL, NIL};
	ListCell *cell;

	foreach(cell, key->key)
	{
		const MatchSlot *slot = lfirst(cell);

		sides[!key_first] =
			lappend(sides[!key_first], dql_match_ref(key->variable, slot->property, key->pos));
		sides[key_first] =
			lappend(sides[key_first], dql_match_fit(cx, constant, key->variable->table, slot));
	}
	if (list_length(key->key) == 1)
		return dql_apply_operator(&cx->binder, op.text, linitial(sides[0]), linitial(sides[1]),
								  op.pos);
	if (strcmp(op.text, "=") == 0)
		return dql_keys_equal(sides[0], sides[1], op.pos);
	return dql_apply_operator(&cx->binder, op.text, dql_row(sides[0], RECORDOID, op.pos),
							  dql_row(sides[1], RECORDOID, op.pos), op.pos);
}

static DqlExpr *
compare(MatchContext *cx, MatchValue left, DqlName op, MatchValue right)
{
	if (left.key != NIL && MatchIsConstant(&right))
		return compare_key(cx, &left, op, right, true);
	if (right.key != NIL && MatchIsConstant(&left))
		return compare_key(cx, &right, op, left, false);
	pair(cx, &left, &right, op.pos);
	return apply(cx, op, &left, &right);
}

/* ($h.day, $h.id) > ($day, $id) */
static DqlExpr *
compare_rows(MatchContext *cx, const DqlAst *left, DqlName op, const DqlAst *right)
{
	List *lefts = NIL;
	List *rights = NIL;
	ListCell *a;
	ListCell *b;

	if (left->kind != right->kind || list_length(left->args) != list_length(right->args))
		dql_error(op.pos, "validation/arity",
				  errmsg("a row can be compared only with a row of as many values"));
	forboth(a, left->args, b, right->args)
	{
		MatchValue first = operand(cx, lfirst(a));
		MatchValue second = operand(cx, lfirst(b));

		pair(cx, &first, &second, second.pos);
		lefts = lappend(lefts, first.expr);
		rights = lappend(rights, second.expr);
	}
	return dql_apply_operator(&cx->binder, op.text, dql_row(lefts, RECORDOID, left->pos),
							  dql_row(rights, RECORDOID, right->pos), op.pos);
}

/* A constant list is read for the value that it is searched for. */
static void
fit_constant_list(MatchContext *cx, MatchValue *list, MatchValue *item, DqlPos pos)
{
	Oid element = get_base_element_type(list->expr->type);

	if (MatchIsUntyped(list) && !MatchIsUntyped(item) &&
		(dql_match_class(element) != MATCH_CLASS_NUMBER ||
		 dql_match_value_class(item) != MATCH_CLASS_NUMBER))
	{
		element = getBaseType(item->expr->type);
		meet(cx, list, dql_array_type(element, pos));
	}
	meet(cx, item, element);
	check_comparable(dql_match_class(element), dql_match_value_class(item), pos);
	if (!MatchIsConstant(item))
		element = fitted_type(element, item->expr->type);
	list->expr = convert(cx, list, dql_array_type(element, pos));
}

/* $n.@id in ["7", "8"], whatever the key's type. */
static DqlExpr *
among_keys(MatchContext *cx, const MatchValue *list, const MatchValue *key, DqlPos pos)
{
	const MatchSlot *slot = linitial(key->key);
	MatchTarget *keys =
		dql_match_target(slot->target->what, dql_array_type(slot->target->base, pos), -1);

	keys->element->key_parts = 1;
	return dql_apply_operator(&cx->binder, "contains", dql_match_read_constant(cx, list, keys),
							  key->expr, pos);
}

static DqlExpr *
among(MatchContext *cx, MatchValue list, MatchValue item, DqlPos pos)
{
	Oid element = get_base_element_type(list.expr->type);

	if (list.syntax->kind == DQL_AST_ARRAY && list.syntax->args == NIL)
		return dql_bool(false);
	if (MatchIsConstant(&list) && list_length(item.key) == 1)
		return among_keys(cx, &list, &item, pos);
	if (MatchIsConstant(&list))
		fit_constant_list(cx, &list, &item, pos);
	else
	{
		meet(cx, &item, element);
		check_comparable(dql_match_class(element), dql_match_value_class(&item), pos);
		if (MatchIsConstant(&item))
			item.expr = convert(cx, &item, fitted_type(item.expr->type, element));
	}

	/* Strings of two types meet as text. */
	element = getBaseType(get_base_element_type(list.expr->type));
	if (dql_match_class(element) == MATCH_CLASS_STRING && element != getBaseType(item.expr->type) &&
		!(dql_match_is_text(element) && dql_match_is_text(item.expr->type)))
	{
		item.expr = dql_match_as_text(item.expr);
		list.expr = dql_cast(list.expr, TEXTARRAYOID, -1, pos);
	}
	return apply(cx, (DqlName){"contains", pos}, &list, &item);
}

static DqlExpr *
string_of(MatchContext *cx, MatchValue value, const char *op)
{
	meet(cx, &value, TEXTOID);
	if (dql_match_value_class(&value) != MATCH_CLASS_STRING)
		dql_error_coded(
			value.pos, "validation/type", "T7",
			errmsg("cannot use %s on %s", op, dql_match_class_name(dql_match_value_class(&value))));
	return dql_match_as_text(value.expr);
}

static DqlExpr *
test_strings(MatchContext *cx, MatchValue whole, DqlName op, MatchValue part)
{
	DqlExpr *text = string_of(cx, whole, op.text);

	return dql_apply_operator(&cx->binder, op.text, text, string_of(cx, part, op.text), op.pos);
}

/* op is "contains" or "in", which takes only a list. */
static DqlExpr *
contains(MatchContext *cx, MatchValue whole, DqlName op, MatchValue part)
{
	MatchClass class;

	whole = dql_match_settle(cx, whole);
	class = dql_match_value_class(&whole);
	if (dql_match_value_class(&part) > MATCH_CLASS_DATETIME)
		dql_error_coded(part.pos, "validation/type", "T7",
						errmsg("cannot look for %s with %s",
							   dql_match_class_name(dql_match_value_class(&part)), op.text));

	/* A null may as well be a list, which can hold a value of any class. */
	if (class == MATCH_CLASS_ANY)
		return dql_null(BOOLOID);
	if (class == MATCH_CLASS_LIST)
		return among(cx, whole, part, op.pos);
	if (strcmp(op.text, "in") == 0)
		dql_error_coded(whole.pos, "validation/type", "T7",
						errmsg("in takes a list, not %s", whole.syntax->kind == DQL_AST_ROW
															  ? "a row"
															  : dql_match_class_name(class)),
						errhint("A list is written in brackets: [1, 2]."));
	return test_strings(cx, whole, op, part);
}

static void
check_given(const MatchValue *member, const MatchValue *given)
{
	const DqlTable *table = member->variable->table;

	if (member->is_column)
		dql_match_check_fit(given, dql_match_property_target(table, member->property),
							dql_match_labels(table, member->property));
}

/* In "where level = 3", the value is checked as one that is written to the property would be. */
static void
check_where(const MatchValue *property, const MatchValue *given)
{
	if (dql_match_value_class(property) == MATCH_CLASS_BLOB)
		dql_error_coded(
			property->pos, "resolution/column_not_found", "T11",
			errmsg("cannot use Blob property \"%s\" in where", property->property->name));
	if (MatchIsConstant(given))
		check_given(property, given);
}

DqlExpr *
dql_match_test(MatchContext *cx, const DqlAst *node)
{
	bool compares = dql_match_is_comparison(node);
	DqlName op = {node->kind == DQL_AST_IN ? "in" : node->text, node->pos};
	MatchValue left;
	MatchValue right;

	if (!compares && node->kind != DQL_AST_IN &&
		(node->kind != DQL_AST_OPERATOR ||
		 (strcmp(op.text, "contains") != 0 && strcmp(op.text, "starts_with") != 0)))
		return NULL;
	if (compares &&
		(dql_ast_arg(node, 0)->kind == DQL_AST_ROW || dql_ast_arg(node, 1)->kind == DQL_AST_ROW))
		return compare_rows(cx, dql_ast_arg(node, 0), op, dql_ast_arg(node, 1));
	if (node->kind == DQL_AST_IN && dql_ast_arg(node, 1)->kind == DQL_AST_ARRAY &&
		!dql_match_is_literal(dql_ast_arg(node, 1)))
		return NULL;

	left = operand(cx, dql_ast_arg(node, 0));
	right = operand(cx, dql_ast_arg(node, 1));
	if (node->kind == DQL_AST_IN)
		return node->negated ? dql_not(contains(cx, right, op, left))
							 : contains(cx, right, op, left);
	if (!compares)
		return op.text[0] == 'c' ? contains(cx, left, op, right)
								 : test_strings(cx, left, op, right);
	if (cx->row != NULL && left.is_column)
		check_where(&left, &right);
	return compare(cx, left, op, right);
}

DqlExpr *
dql_match_field(MatchContext *cx, MatchValue member, const DqlAst *node)
{
	MatchValue given =
		node->kind == DQL_AST_NAME ? operand(cx, node) : dql_match_field_value(cx, node);

	if (dql_match_value_class(&member) != MATCH_CLASS_LIST)
	{
		check_given(&member, &given);
		return compare(cx, member, (DqlName){"=", member.pos}, given);
	}
	dql_match_check_fit(
		&given,
		dql_match_target(psprintf("property \"%s\"", member.syntax->text), member.expr->type, -1)
			->element,
		NIL);
	return among(cx, member, given, member.pos);
}
