/*
 * fit.c
 *	  Whether a value suits the property that it is given for, in a field or after where.
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "dql/lang/match/bind/expr.h"
#include "dql/lang/match/bind/param.h"
#include "dql/lang/match/holders.h"
#include "dql/model/shape.h"
#include "dql/syntax/lists.h"
#include "dql/syntax/names.h"

/* A check counts only on a declared type. */
List *
dql_match_labels(const DqlTable *table, const DqlProperty *property)
{
	Oid base = getBaseType(property->type);
	List *labels;

	if (type_is_enum(base))
		return dql_enum_labels(base);
	if (!OidIsValid(table->oid))
		return NIL;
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
	if (target->element != NULL)
		return psprintf("a list in which each item is %s",
						dql_match_class_name(target->element->class));
	return dql_match_class_name(target->class);
}

static bool
is_empty_list(const MatchValue *value)
{
	return value->syntax->kind == DQL_AST_ARRAY && value->syntax->args == NIL;
}

void
dql_match_check_fit(const MatchValue *value, const MatchTarget *target, const List *labels)
{
	const char *code = dql_match_is_literal(value->syntax) ? "T3" : "T7";
	const MatchTarget *given;
	int width;

	if (value->expr == NULL)
		dql_error_coded(value->pos, "validation/type", code,
						errmsg("%s takes %s, not a node", target->what, describe_target(target)));
	if (MatchIsUntyped(value) || value->expr->type == UNKNOWNOID)
		return;

	given = dql_match_target(NULL, value->expr->type, -1);
	if (given->class == MATCH_CLASS_STRING && (MatchIsConstant(value) || target->key_parts == 1) &&
		(target->key_parts > 0 || target->class == MATCH_CLASS_BLOB))
		return;
	if (target->key_parts > 1)
		dql_error_coded(value->pos, "validation/type", code,
						errmsg("%s takes a String that holds a JSON array", target->what),
						MatchIsConstant(value) ? 0
											   : errhint("It must be a literal or a parameter."));
	if (is_empty_list(value) ? target->element == NULL : !dql_match_same_class(given, target))
		dql_error_coded(value->pos, "validation/type", code,
						errmsg("%s takes %s, not %s", target->what, describe_target(target),
							   describe_target(given)));

	width = dql_match_value_width(value);
	if (target->width > 0 && width != target->width && (width > 0 || is_empty_list(value)))
		dql_error_coded(
			value->pos, "validation/type", code,
			errmsg("%s takes a Vector of width %d, not %d", target->what, target->width, width));
	if (labels != NIL && value->syntax->kind == DQL_AST_STRING &&
		!dql_has_string(labels, value->syntax->text))
		dql_error_coded(value->pos, "validation/type", code,
						errmsg("\"%s\" is not a label of %s", value->syntax->text, target->what),
						dql_errhint_nearest(value->syntax->text, labels));
}

/* Would SQL's assignment round a fraction, go by the time zone, or find no cast? */
static bool
needs_reading(Oid type, const MatchTarget *target)
{
	const MatchTarget *given = dql_match_target(NULL, type, -1);

	if (target->key_parts > 1)
		return true;
	if (dql_match_is_vector(type) && dql_match_is_vector(target->type))
		return false;
	if (target->element != NULL)
		return given->class != target->class ||
			   needs_reading(given->element->type, target->element);
	if (given->class == MATCH_CLASS_STRING)
		return !dql_match_is_text(target->base) && given->base != target->base;
	return (target->whole && !given->whole) ||
		   (target->base == TIMESTAMPOID && given->base != TIMESTAMPOID);
}

/* The rules for reading a constant, as far as SQL's casts can follow them. */
static DqlExpr *
convert_computed(DqlExpr *value, const MatchTarget *target)
{
	const MatchTarget *given = dql_match_target(NULL, value->type, -1);
	DqlPos pos = value->pos;

	/* An integer's input function refuses a fraction, where its cast would round. */
	if (dql_is_integer(target->base) && given->class == MATCH_CLASS_NUMBER && !given->whole)
		value =
			dql_match_as_text(dql_builtin(pos, "trim_scale", dql_cast(value, NUMERICOID, -1, pos)));
	if (dql_match_is_text(value->type) && !dql_match_is_text(target->base))
		return dql_cast(value, target->base, -1, pos);
	return value;
}

DqlExpr *
dql_match_fit(MatchContext *cx, MatchValue value, const DqlTable *table, const MatchSlot *slot)
{
	dql_match_check_fit(&value, slot->target, dql_match_labels(table, slot->property));
	if (!MatchIsConstant(&value))
		return convert_computed(value.expr, slot->target);
	if (value.param != NULL && !value.param->untyped &&
		!needs_reading(value.expr->type, slot->target))
		return value.expr;
	return dql_match_read_constant(cx, &value, slot->target);
}
