/*
 * exact.c
 *	  The operators of DQL_EXACT_COMPARISONS.
 *
 * To compare a float with an integer, PostgreSQL rounds the integer to a double.
 * Rounding can make two numbers equal but never swap them, so its answer stands,
 * with its indexes and joins, and only a tie is looked at again.
 */
#include "postgres.h"

#include <float.h>

#include "parser/parse_coerce.h"
#include "utils/lsyscache.h"

#include "dql/sema/coerce.h"
#include "dql/sema/exact.h"

/* An array goes by its elements. */
static Oid
scalar_type(const DqlExpr *value, int32 *typmod)
{
	Oid type;
	Oid element;

	*typmod = value->typmod;
	type = getBaseTypeAndTypmod(value->type, typmod);
	element = get_element_type(type);
	return OidIsValid(element) ? getBaseTypeAndTypmod(element, typmod) : type;
}

static bool
is_float(const DqlExpr *value)
{
	int32 typmod;
	Oid type = scalar_type(value, &typmod);

	return type == FLOAT4OID || type == FLOAT8OID;
}

/* A numeric that may have a fraction is read as a double, or 0.1 would equal nothing. */
static bool
is_long_integer(const DqlExpr *value)
{
	int32 typmod;
	Oid type = scalar_type(value, &typmod);

	if (value->kind == DQL_EXPR_CONST && value->variant == DQL_CONST_BARE &&
		strlen(value->text) <= DBL_DIG)
		return false;
	return type == INT8OID || (type == NUMERICOID && dql_is_whole(type, typmod));
}

bool
dql_is_whole(Oid type, int32 typmod)
{
	/* A numeric's modifier holds the scale in its low bits. */
	if (type == NUMERICOID)
		return typmod >= VARHDRSZ && ((typmod - VARHDRSZ) & 0x7ff) == 0;
	return dql_is_integer(type);
}

static DqlExpr *
whole_value(DqlExpr *number)
{
	return dql_own(number->pos, "whole_value", dql_cast(number, FLOAT8OID, -1, number->pos));
}

static DqlExpr *
as_in_sql(const DqlUse *use, const char *name, DqlExpr *left, DqlExpr *right)
{
	DqlBinder plain = {.meanings = use->binder->meanings & ~DQL_EXACT_COMPARISONS};

	return dql_apply_operator(&plain, name, left, right, use->pos);
}

DqlExpr *
dql_compare_exactly(const DqlUse *use)
{
	const char *name = use->builtin->name;
	DqlExpr *a = dql_use_arg(use, 0);
	DqlExpr *b = dql_use_arg(use, 1);
	DqlExpr *at_tie;

	if (a->kind == DQL_EXPR_ROW)
		return as_in_sql(use, name, a, b);
	if (is_float(a) && is_long_integer(b))
		at_tie = as_in_sql(use, name, whole_value(a), b);
	else if (is_long_integer(a) && is_float(b))
		at_tie = as_in_sql(use, name, a, whole_value(b));
	else
		return as_in_sql(use, name, dql_sortable(a), dql_sortable(b));

	if (strcmp(name, "=") == 0)
		return dql_and(dql_list(as_in_sql(use, name, a, b), at_tie));
	at_tie = dql_or(dql_list(as_in_sql(use, "<>", a, b), at_tie));
	if (strcmp(name, "<>") == 0)
		return at_tie;
	return dql_and(dql_list(as_in_sql(use, name[0] == '<' ? "<=" : ">=", a, b), at_tie));
}

static DqlExpr *
has_element(const DqlUse *use, DqlExpr *array, DqlExpr *item)
{
	Oid element = get_base_element_type(array->type);

	if (!dql_is_sortable(element))
		return dql_any("=", dql_sortable(item), dql_cast(array, TEXTARRAYOID, -1, use->pos),
					   use->pos);

	/* Only "@>" can use a GIN index on the array. */
	if ((array->holds & DQL_HAS_COLUMN) && !(item->holds & DQL_HAS_COLUMN) &&
		element == dql_base_type(element) &&
		can_coerce_type(1, &item->type, &element, COERCION_IMPLICIT))
		return dql_op_in("pg_catalog", "@>", array, dql_array(list_make1(item), element, use->pos),
						 use->pos);

	/* PostgreSQL finds no operators for a domain over an enum. */
	if (type_is_enum(dql_base_type(element)))
		array = dql_cast(array, dql_array_type(dql_base_type(element), use->pos), -1, use->pos);
	return dql_apply_in_array(use->binder, item, array, use->pos);
}

/* Looking inside a string needs a collation under which equal means identical. */
static DqlExpr *
exact_text(DqlExpr *text)
{
	List *columns = dql_expr_columns(NIL, text);
	ListCell *lc;

	foreach(lc, columns)
	{
		const DqlProperty *property = ((DqlColumn *) lfirst(lc))->property;

		if (property != NULL && OidIsValid(property->collation) &&
			!get_collation_isdeterministic(property->collation))
			return dql_collate(text, "C");
	}
	return text;
}

DqlExpr *
dql_contains(const DqlUse *use)
{
	DqlExpr *whole = dql_use_arg(use, 0);
	DqlExpr *part = dql_use_arg(use, 1);
	DqlExpr *at_tie = NULL;

	if (!OidIsValid(get_base_element_type(whole->type)))
		return dql_op(">", dql_builtin(use->pos, "strpos", exact_text(whole), exact_text(part)),
					  dql_int(0), use->pos);

	if (is_long_integer(whole) && is_float(part))
		at_tie = dql_any("=", whole_value(part), whole, use->pos);
	else if (is_float(whole) && is_long_integer(part))
		at_tie = dql_op("=", whole_value(part), part, use->pos);
	return dql_and(dql_list(has_element(use, whole, part), at_tie));
}

DqlExpr *
dql_starts_with(const DqlUse *use)
{
	return dql_builtin(use->pos, "starts_with", exact_text(dql_use_arg(use, 0)),
					   exact_text(dql_use_arg(use, 1)));
}
