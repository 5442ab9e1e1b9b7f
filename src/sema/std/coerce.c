/*
 * coerce.c
 *	  Which types meet in the standard library, and how a value passes from one to another.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "fmgr.h"
#include "miscadmin.h"
#include "parser/parse_coerce.h"
#include "utils/lsyscache.h"

#include "dql/sema/std.h"
#include "dql/syntax/diagnostic.h"
#include "dql/syntax/lists.h"
#include "dql/syntax/names.h"

/* From the narrowest. */
static const Oid numbers[] = {INT2OID, INT4OID, INT8OID, FLOAT4OID, FLOAT8OID, NUMERICOID};

static int
number_rank(Oid type)
{
	for (int i = 0; i < (int) lengthof(numbers); i++)
	{
		if (numbers[i] == type)
			return i;
	}
	return -1;
}

bool
dql_std_is_number(Oid type)
{
	return number_rank(type) >= 0;
}

/* float32 holds too few digits for any integer but int16. */
static Oid
wider(Oid a, Oid b)
{
	Oid type = numbers[Max(number_rank(a), number_rank(b))];
	Oid other = type == a ? b : a;

	return type == FLOAT4OID && (other == INT4OID || other == INT8OID) ? FLOAT8OID : type;
}

bool
dql_std_same_type(Oid a, Oid b)
{
	if (type_is_array(a) && type_is_array(b))
		return dql_std_same_type(get_element_type(a), get_element_type(b));
	return (a == VARCHAROID ? TEXTOID : a) == (b == VARCHAROID ? TEXTOID : b);
}

Oid
dql_std_plain_type(Oid type)
{
	type = getBaseType(type);
	if (type == VARCHAROID || type == BPCHAROID)
		return TEXTOID;
	if (type_is_array(type))
	{
		Oid array = get_array_type(dql_std_plain_type(get_element_type(type)));

		return OidIsValid(array) ? array : type;
	}
	return type;
}

static Oid
bigint_type(void)
{
	return dql_std_type("bigint");
}

/* Is every value of one type, as it is or widened, a value of the other? */
bool
dql_std_widens(Oid from, Oid to)
{
	int32 typmod;

	if (from == to)
		return true;
	if (get_typtype(from) == TYPTYPE_DOMAIN)
		return dql_std_widens(dql_domain_base(from, &typmod), to);
	if (dql_std_is_number(from) && dql_std_is_number(to))
		return wider(from, to) == to;
	if (type_is_array(from) && type_is_array(to))
		return dql_std_widens(get_element_type(from), get_element_type(to));
	return dql_std_same_type(from, to) || (from == DATEOID && to == TIMESTAMPOID) ||
		   (dql_is_integer(from) && to == bigint_type());
}

static void
label_literal_error(void *pos)
{
	int sqlstate = geterrcode();

	if (ERRCODE_TO_CATEGORY(sqlstate) != ERRCODE_DATA_EXCEPTION)
		return;
	dql_errid("validation/type", NULL, NULL);
	errcode(sqlstate);
	dql_errpos(*(DqlPos *) pos);
}

static void
check_label(const char *text, Oid type, DqlPos pos)
{
	List *labels = dql_enum_labels(type);

	if (dql_has_string(labels, text))
		return;
	dql_error(pos, "resolution/name_not_found",
			  errmsg("enum %s has no label \"%s\"", dql_std_type_label(type), text),
			  dql_errhint_nearest(text, labels));
}

/* A constant of a plain type, which is checked now so that an error has its place. */
DqlExpr *
dql_std_literal(const char *text, Oid type, DqlPos pos)
{
	ErrorContextCallback callback = {error_context_stack, label_literal_error, &pos};
	Oid input;
	Oid input_param;

	if (type_is_enum(type))
		check_label(text, type, pos);
	else
	{
		getTypeInputInfo(type, &input, &input_param);
		error_context_stack = &callback;
		(void) OidInputFunctionCall(input, unconstify(char *, text), input_param, -1);
		error_context_stack = callback.previous;
	}
	return dql_const(text, type, pos);
}

static bool
is_literal(const DqlExpr *expr)
{
	return expr->kind == DQL_EXPR_CONST && expr->text != NULL;
}

static bool
is_whole_literal(const DqlExpr *expr)
{
	return is_literal(expr) && dql_std_is_number(getBaseType(expr->type)) &&
		   expr->text[strspn(expr->text, "-0123456789")] == '\0';
}

DqlExpr *
dql_std_plain(DqlExpr *expr)
{
	return dql_std_convert(expr, dql_std_plain_type(expr->type));
}

/* A tuple's values, in order. */
List *
dql_std_fields(DqlExpr *tuple, DqlPos pos)
{
	List *fields;
	ListCell *lc;

	if (tuple->kind == DQL_EXPR_ROW)
		return list_copy(tuple->args);
	if (tuple->type == RECORDOID)
		dql_error(pos, "limitation/tuple", errmsg("this tuple needs a cast to its type"));
	fields = dql_type_fields(tuple->type);
	foreach(lc, fields)
		lfirst(lc) = dql_field(tuple, ((DqlProperty *) lfirst(lc))->name, pos);
	return fields;
}

static bool
is_number_literal(const DqlExpr *expr)
{
	return is_literal(expr) && dql_std_is_number(getBaseType(expr->type));
}

/* Tuples meet by position, whatever their fields are called. */
static bool
tuple_fits(const DqlExpr *tuple, Oid type)
{
	List *values = dql_std_fields(unconstify(DqlExpr *, tuple), tuple->pos);
	List *fields = dql_type_fields(type);
	ListCell *value;
	ListCell *field;

	check_stack_depth();
	forboth(value, values, field, fields)
	{
		Oid wanted = dql_std_plain_type(((DqlProperty *) lfirst(field))->type);
		bool narrows = is_number_literal(lfirst(value)) && dql_std_is_number(wanted) &&
					   (!dql_is_integer(wanted) || is_whole_literal(lfirst(value)));

		if (!narrows && !dql_std_fits(lfirst(value), wanted))
			return false;
	}
	return list_length(values) == list_length(fields);
}

static DqlExpr *
convert_tuple(DqlExpr *tuple, Oid type)
{
	List *values = dql_std_fields(tuple, tuple->pos);
	List *fields = dql_type_fields(type);
	ListCell *value;
	ListCell *field;

	forboth(value, values, field, fields)
		lfirst(value) = dql_std_convert(lfirst(value),
										dql_std_plain_type(((DqlProperty *) lfirst(field))->type));
	return dql_std_strictly(dql_row(values, type, tuple->pos), values, tuple->pos);
}

static bool
becomes_tuple(const DqlExpr *expr, Oid type)
{
	return expr->type != type && type != RECORDOID && dql_std_is_tuple(type) &&
		   dql_std_is_tuple(expr->type);
}

/* May the value stand where this plain type is wanted? */
bool
dql_std_fits(const DqlExpr *expr, Oid type)
{
	ListCell *lc;

	if (expr->type == UNKNOWNOID)
		return expr->text == NULL || type_is_array(type);
	if (expr->type == TEXTOID && is_literal(expr) &&
		(type_is_enum(type) || TypeCategory(type) == TYPCATEGORY_STRING))
		return true;
	if (becomes_tuple(expr, type))
		return tuple_fits(expr, type);
	if (expr->kind != DQL_EXPR_ARRAY || !type_is_array(type))
		return dql_std_widens(dql_std_plain_type(expr->type), type);
	foreach(lc, expr->args)
	{
		if (!dql_std_fits(lfirst(lc), get_element_type(type)))
			return false;
	}
	return true;
}

/* To a plain type that it fits, or from one number to another. */
DqlExpr *
dql_std_convert(DqlExpr *expr, Oid type)
{
	List *elements = NIL;
	ListCell *lc;

	if (expr->type == type)
		return expr;
	if (expr->kind == DQL_EXPR_CONST && expr->text == NULL)
		return dql_null(type);
	if (is_literal(expr) && (!dql_is_integer(type) || is_whole_literal(expr)))
		return dql_std_literal(expr->text, type, expr->pos);
	if (becomes_tuple(expr, type))
		return convert_tuple(expr, type);
	if (expr->kind != DQL_EXPR_ARRAY)
		return dql_cast(expr, type, -1, expr->pos);
	foreach(lc, expr->args)
		elements = lappend(elements, dql_std_convert(lfirst(lc), get_element_type(type)));
	return dql_array(elements, get_element_type(type), expr->pos);
}

static void
pg_attribute_noreturn() wrong_type(const DqlExpr *expr, Oid type, const char *what, DqlPos pos)
{
	dql_error(pos, "validation/type",
			  errmsg("%s must be %s, not %s", what, dql_std_type_label(type),
					 dql_std_type_label(expr->type)));
}

/* The value in the plain form of a type that it must fit.  A number literal may narrow. */
DqlExpr *
dql_std_expect(DqlExpr *expr, Oid type, const char *what, DqlPos pos)
{
	Oid plain = dql_std_plain_type(type);
	bool whole = dql_is_integer(plain) || dql_std_widens(type, bigint_type());

	if (is_number_literal(expr) && dql_std_is_number(plain) ? whole && !is_whole_literal(expr)
															: !dql_std_fits(expr, plain))
		wrong_type(expr, type, what, pos);
	return dql_std_convert(expr, plain);
}

/* The same for a column's value, where any number may narrow. */
DqlExpr *
dql_std_assign(DqlExpr *expr, Oid type, const char *what, DqlPos pos)
{
	Oid from = dql_std_plain_type(expr->type);
	Oid plain = dql_std_plain_type(type);
	bool arrays = type_is_array(from) && type_is_array(plain);

	if (!dql_std_fits(expr, plain) &&
		!(dql_std_is_number(arrays ? get_element_type(from) : from) &&
		  dql_std_is_number(arrays ? get_element_type(plain) : plain)))
		wrong_type(expr, type, what, pos);
	return dql_std_convert(expr, plain);
}

DqlExpr *
dql_std_known(DqlExpr *expr, DqlPos pos)
{
	if (expr->type == UNKNOWNOID)
		dql_error(pos, "validation/type", errmsg("an empty value has no type here"),
				  errhint("Give it one with a cast, as in <str>{} or <array<str>>[]."));
	return expr;
}

/* The plain type that all the values fit.  what is "operands of +" or the like. */
Oid
dql_std_common_type(const List *exprs, const char *what, DqlPos pos)
{
	Oid type = UNKNOWNOID;
	const ListCell *lc;

	foreach(lc, exprs)
	{
		const DqlExpr *expr = lfirst(lc);
		Oid other = dql_std_plain_type(expr->type);

		if (other == UNKNOWNOID ||
			(type != UNKNOWNOID && (other == RECORDOID || dql_std_fits(expr, type))))
			continue;
		type = dql_std_is_number(type) && dql_std_is_number(other) ? wider(type, other) : other;
	}
	if (type == UNKNOWNOID)
		(void) dql_std_known(linitial(exprs), pos);
	foreach(lc, exprs)
	{
		const DqlExpr *expr = lfirst(lc);

		if (!dql_std_fits(expr, type))
			dql_error(pos, "validation/type",
					  errmsg("%s have different types, %s and %s", what,
							 dql_std_type_label(expr->type), dql_std_type_label(type)));
	}
	return type;
}

List *
dql_std_unify(const List *exprs, const char *what, DqlPos pos)
{
	Oid type = dql_std_common_type(exprs, what, pos);
	List *unified = NIL;
	const ListCell *lc;

	foreach(lc, exprs)
		unified = lappend(unified, dql_std_convert(lfirst(lc), type));
	return unified;
}

bool
dql_std_never_empty(const DqlExpr *expr)
{
	ListCell *lc;

	if (expr->kind == DQL_EXPR_ROW)
	{
		foreach(lc, expr->args)
		{
			if (!dql_std_never_empty(lfirst(lc)))
				return false;
		}
		return true;
	}
	return is_literal(expr) || expr->kind == DQL_EXPR_TEST || expr->kind == DQL_EXPR_SAME ||
		   expr->kind == DQL_EXPR_ARRAY || expr->kind == DQL_EXPR_AND ||
		   expr->kind == DQL_EXPR_OR ||
		   (expr->kind == DQL_EXPR_CAST && dql_std_never_empty(linitial(expr->args)) &&
			((DqlExpr *) linitial(expr->args))->type != JSONBOID);
}

/* The result, made empty whenever one of the operands is. */
DqlExpr *
dql_std_strictly(DqlExpr *result, const List *operands, DqlPos pos)
{
	List *present = NIL;
	const ListCell *lc;

	foreach(lc, operands)
	{
		if (!dql_std_never_empty(lfirst(lc)))
			present = lappend(present, dql_test(DQL_IS_NOT_NULL, lfirst(lc)));
	}
	return present ? dql_case(list_make1(dql_and(present)), list_make1(result), NULL, pos) : result;
}

DqlExpr *
dql_std_array(const List *elements, DqlPos pos)
{
	List *unified;
	Oid type;

	if (elements == NIL)
		return dql_string("{}", pos);
	unified = dql_std_unify(elements, "elements of an array", pos);
	type = ((DqlExpr *) linitial(unified))->type;
	if (type_is_array(type))
		dql_error(pos, "limitation/type", errmsg("an array of arrays is not supported"));
	return dql_std_strictly(dql_array(unified, type, pos), unified, pos);
}
