/*
 * coerce.c
 *	  What happens to a value that meets another type.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "parser/parse_coerce.h"
#include "parser/parse_type.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "dql/compat.h"
#include "dql/sema/coerce.h"

/* Past this many jsonb arguments, the rest are converted alike. */
#define MAX_TRIED_ARGUMENTS 4

DqlExpr *
dql_coerce(const DqlBinder *binder, DqlExpr *value, Oid type)
{
	return (binder->meanings & DQL_JSON_ADAPTS) ? dql_from_jsonb(value, type) : value;
}

DqlExpr *
dql_convert(const DqlBinder *binder, DqlExpr *value, Oid type)
{
	value = dql_coerce(binder, value, type);
	return value->type == type ? value : dql_cast(value, type, -1, value->pos);
}

DqlExpr *
dql_sortable(DqlExpr *value)
{
	if (value->type == UNKNOWNOID || dql_is_sortable(value->type))
		return value;
	return dql_cast(value, TEXTOID, -1, value->pos);
}

static bool
is_literal_or_parameter(const DqlExpr *value)
{
	return value->kind == DQL_EXPR_CONST || value->kind == DQL_EXPR_PARAM;
}

/* Could the elements be read as this type with nothing lost, as [1, 2.5] could not as integers? */
static bool
elements_fit(const List *elements, Oid type)
{
	ListCell *lc;

	foreach(lc, elements)
	{
		DqlExpr *element = lfirst(lc);
		bool small = type == INT2OID && element->type == INT4OID;

		if (!is_literal_or_parameter(element) ||
			!(element->type == TEXTOID || small ||
			  can_coerce_type(1, &element->type, &type, COERCION_IMPLICIT)))
			return false;
	}
	return true;
}

DqlExpr *
dql_fit_array_literal(DqlExpr *value, const DqlExpr *other)
{
	Oid element;

	if (value->kind != DQL_EXPR_ARRAY || other->kind == DQL_EXPR_ARRAY ||
		value->type == other->type || other->type == UNKNOWNOID)
		return value;
	element = get_base_element_type(other->type);
	if (!OidIsValid(element) || !elements_fit(value->args, element))
		return value;
	return dql_array(value->args, element, value->pos);
}

/* What jsonb becomes beside these values; InvalidOid if none of them decides. */
static Oid
type_beside_jsonb(const List *values)
{
	Oid type = InvalidOid;
	ListCell *lc;

	foreach(lc, values)
	{
		const DqlExpr *value = lfirst(lc);

		if (value->type != UNKNOWNOID && !dql_is_json(dql_base_type(value->type)))
			return TypeCategory(value->type) == TYPCATEGORY_NUMERIC ? NUMERICOID : value->type;
		if (value->type == UNKNOWNOID && (value->kind != DQL_EXPR_CONST || value->text != NULL))
			type = TEXTOID;
	}
	return type;
}

static void
adapt_jsonb(List *values)
{
	Oid type = type_beside_jsonb(values);
	ListCell *lc;

	foreach(lc, values)
	{
		DqlExpr *value = lfirst(lc);

		if (dql_is_json(dql_base_type(value->type)))
			value = dql_to_jsonb(value);
		lfirst(lc) = OidIsValid(type) ? dql_from_jsonb(value, type) : value;
	}
}

static DqlExpr *
literal_as_jsonb(DqlExpr *value)
{
	if (value->kind == DQL_EXPR_CONST && value->text != NULL)
		return dql_builtin(value->pos, "to_jsonb", dql_settle(value));
	if (value->kind == DQL_EXPR_PARAM && value->param->is_json && value->type != UNKNOWNOID)
		return dql_cast(value, JSONBOID, -1, value->pos);
	return value;
}

/* PostgreSQL finds no operators for a domain over an enum. */
static DqlExpr *
without_enum_domain(DqlExpr *value)
{
	Oid base = dql_base_type(value->type);

	return base != value->type && type_is_enum(base) ? dql_cast(value, base, -1, value->pos)
													 : value;
}

List *
dql_reconcile(const DqlBinder *binder, List *values)
{
	const DqlExpr *model = linitial(values); /* the first that has a type of its own */
	bool any_jsonb = false;
	ListCell *lc;

	foreach(lc, values)
	{
		any_jsonb |= dql_is_jsonb(lfirst(lc));
		if (model->type == UNKNOWNOID || model->kind == DQL_EXPR_ARRAY)
			model = lfirst(lc);
	}

	if (any_jsonb && (binder->meanings & DQL_JSON_ADAPTS))
		adapt_jsonb(values);
	foreach(lc, values)
	{
		if (any_jsonb && (binder->meanings & DQL_LITERALS_ARE_JSON))
			lfirst(lc) = literal_as_jsonb(lfirst(lc));
		lfirst(lc) = dql_fit_array_literal(lfirst(lc), model);
	}
	return values;
}

List *
dql_reconcile_compared(const DqlBinder *binder, List *values)
{
	ListCell *lc;

	foreach(lc, values)
		lfirst(lc) = without_enum_domain(lfirst(lc));
	return dql_reconcile(binder, values);
}

/* What a jsonb argument may become, the best first. */
static const Oid jsonb_targets[] = {JSONBOID, NUMERICOID, TEXTOID, INT4OID, BOOLOID};

/* choices is a number in this base, whose digits pick a target for each jsonb. */
static List *
converted(const List *args, int choices, int base, int tried)
{
	List *result = list_copy(args);
	ListCell *lc;

	foreach(lc, result)
	{
		if (!dql_is_jsonb(lfirst(lc)))
			continue;
		lfirst(lc) = dql_from_jsonb(lfirst(lc), jsonb_targets[choices % base]);
		if (--tried > 0)
			choices /= base;
	}
	return result;
}

/* Tries the first base targets for each jsonb argument. */
static bool
fit_jsonb_arguments(DqlCall *call, const List *given, int base)
{
	int combinations = 1;
	int tried = 0;
	ListCell *lc;

	foreach(lc, given)
	{
		if (dql_is_jsonb(lfirst(lc)) && tried < MAX_TRIED_ARGUMENTS)
		{
			tried++;
			combinations *= base;
		}
	}
	for (int choices = 1; choices < combinations; choices++)
	{
		call->args = converted(given, choices, base, tried);
		if (dql_call_fits(call))
			return true;
	}
	return false;
}

static bool
fit_integer_arguments(DqlCall *call, const List *given)
{
	ListCell *lc;

	call->args = list_copy(given);
	foreach(lc, call->args)
	{
		DqlExpr *arg = lfirst(lc);

		if (arg->type == INT8OID)
			lfirst(lc) = dql_cast(arg, INT4OID, -1, arg->pos);
		else if (arg->type == INT8ARRAYOID || arg->type == INT4ARRAYOID)
			lfirst(lc) = dql_cast(arg, arg->type == INT8ARRAYOID ? INT4ARRAYOID : INT8ARRAYOID, -1,
								  arg->pos);
	}
	return dql_call_fits(call);
}

bool
dql_fit_arguments(const DqlBinder *binder, DqlCall *call)
{
	List *given = call->args;

	if (dql_call_fits(call))
		return true;

	/* Integers and booleans come last, since fewer JSON values convert to them. */
	if ((binder->meanings & DQL_JSON_ADAPTS) &&
		(fit_jsonb_arguments(call, given, 3) ||
		 fit_jsonb_arguments(call, given, lengthof(jsonb_targets))))
		return true;
	if ((binder->meanings & DQL_BIGINTS_NARROW) && fit_integer_arguments(call, given))
		return true;
	call->args = given;
	return false;
}

static void
label_type_error(void *pos)
{
	if (geterrcode() == ERRCODE_QUERY_CANCELED)
		return;
	if (geterrcode() != ERRCODE_INSUFFICIENT_PRIVILEGE)
		dql_errid("build/literal", NULL, NULL);
	errposition(0);
	dql_errpos(*(DqlPos *) pos);
}

Oid
dql_named_type(DqlName name, int32 *typmod)
{
	ErrorContextCallback callback = {error_context_stack, label_type_error, &name.pos};
	Oid type = InvalidOid;

	error_context_stack = &callback;
	dql_try_parse_type(name.text, &type, typmod);
	error_context_stack = callback.previous;

	if (!OidIsValid(type))
		dql_error(name.pos, "resolution/type_not_found",
				  errmsg("type \"%s\" does not exist", name.text));
	if (get_typtype(type) == TYPTYPE_PSEUDO)
		dql_error(name.pos, "validation/type",
				  errmsg("cannot cast to pseudo-type %s", format_type_be(type)));
	return type;
}
