/*
 * coerce.c
 *	  Which types meet in sdl, and how a value passes from one to another.
 *
 * Values are computed in plain types, with no domains.  Only {} and [] are of
 * unknown type: a string is a str, though a literal one serves for an enum.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "fmgr.h"
#include "parser/parse_coerce.h"
#include "utils/lsyscache.h"

#include "dql/lang/sdl/bind/lower.h"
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
dql_sdl_is_number(Oid type)
{
	return number_rank(type) >= 0;
}

bool
dql_sdl_is_array(Oid type)
{
	return type_is_array_domain(type);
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
dql_sdl_same_type(Oid a, Oid b)
{
	if (type_is_array(a) && type_is_array(b))
		return dql_sdl_same_type(get_element_type(a), get_element_type(b));
	return (a == VARCHAROID ? TEXTOID : a) == (b == VARCHAROID ? TEXTOID : b);
}

Oid
dql_sdl_plain_type(Oid type)
{
	type = getBaseType(type);
	if (type == VARCHAROID || type == BPCHAROID)
		return TEXTOID;
	if (type_is_array(type))
	{
		Oid array = get_array_type(dql_sdl_plain_type(get_element_type(type)));

		return OidIsValid(array) ? array : type;
	}
	return type;
}

static Oid
bigint_type(void)
{
	return dql_sdl_std_type((SdlName){.text = "bigint"});
}

/* Is every value of one type, as it is or widened, a value of the other? */
bool
dql_sdl_widens(Oid from, Oid to)
{
	int32 typmod;

	if (from == to)
		return true;
	if (get_typtype(from) == TYPTYPE_DOMAIN)
		return dql_sdl_widens(dql_domain_base(from, &typmod), to);
	if (dql_sdl_is_number(from) && dql_sdl_is_number(to))
		return wider(from, to) == to;
	if (type_is_array(from) && type_is_array(to))
		return dql_sdl_widens(get_element_type(from), get_element_type(to));
	return dql_sdl_same_type(from, to) || (from == DATEOID && to == TIMESTAMPOID) ||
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
			  errmsg("enum %s has no label \"%s\"", dql_sdl_type_label(type), text),
			  dql_errhint_nearest(text, labels));
}

/* A constant of a plain type, which is checked now so that an error has its place. */
DqlExpr *
dql_sdl_literal(const char *text, Oid type, DqlPos pos)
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
	return is_literal(expr) && dql_sdl_is_number(getBaseType(expr->type)) &&
		   expr->text[strspn(expr->text, "-0123456789")] == '\0';
}

DqlExpr *
dql_sdl_plain(DqlExpr *expr)
{
	return dql_sdl_convert(expr, dql_sdl_plain_type(expr->type));
}

/* May the value stand where this plain type is wanted? */
static bool
fits(const DqlExpr *expr, Oid type)
{
	ListCell *lc;

	if (expr->type == UNKNOWNOID)
		return expr->text == NULL || type_is_array(type);
	if (expr->type == TEXTOID && is_literal(expr) &&
		(type_is_enum(type) || TypeCategory(type) == TYPCATEGORY_STRING))
		return true;
	if (expr->kind != DQL_EXPR_ARRAY || !type_is_array(type))
		return dql_sdl_widens(dql_sdl_plain_type(expr->type), type);
	foreach(lc, expr->args)
	{
		if (!fits(lfirst(lc), get_element_type(type)))
			return false;
	}
	return true;
}

/* To a plain type that it fits, or from one number to another. */
DqlExpr *
dql_sdl_convert(DqlExpr *expr, Oid type)
{
	List *elements = NIL;
	ListCell *lc;

	if (expr->type == type)
		return expr;
	if (expr->kind == DQL_EXPR_CONST && expr->text == NULL)
		return dql_null(type);
	if (is_literal(expr) && (!dql_is_integer(type) || is_whole_literal(expr)))
		return dql_sdl_literal(expr->text, type, expr->pos);
	if (expr->kind != DQL_EXPR_ARRAY)
		return dql_cast(expr, type, -1, expr->pos);
	foreach(lc, expr->args)
		elements = lappend(elements, dql_sdl_convert(lfirst(lc), get_element_type(type)));
	return dql_array(elements, get_element_type(type), expr->pos);
}

static void
pg_attribute_noreturn() wrong_type(const DqlExpr *expr, Oid type, const char *what, DqlPos pos)
{
	dql_error(pos, "validation/type",
			  errmsg("%s must be %s, not %s", what, dql_sdl_type_label(type),
					 dql_sdl_type_label(expr->type)));
}

/* The value in the plain form of a type that it must fit.  A number literal may narrow. */
DqlExpr *
dql_sdl_expect(DqlExpr *expr, Oid type, const char *what, DqlPos pos)
{
	Oid plain = dql_sdl_plain_type(type);
	bool whole = dql_is_integer(plain) || dql_sdl_widens(type, bigint_type());

	if (is_literal(expr) && dql_sdl_is_number(getBaseType(expr->type)) && dql_sdl_is_number(plain)
			? whole && !is_whole_literal(expr)
			: !fits(expr, plain))
		wrong_type(expr, type, what, pos);
	return dql_sdl_convert(expr, plain);
}

/* The same for a column's value, where any number may narrow. */
DqlExpr *
dql_sdl_assign(DqlExpr *expr, Oid type, const char *what, DqlPos pos)
{
	Oid from = dql_sdl_plain_type(expr->type);
	Oid plain = dql_sdl_plain_type(type);
	bool arrays = type_is_array(from) && type_is_array(plain);

	if (!fits(expr, plain) && !(dql_sdl_is_number(arrays ? get_element_type(from) : from) &&
								dql_sdl_is_number(arrays ? get_element_type(plain) : plain)))
		wrong_type(expr, type, what, pos);
	return dql_sdl_convert(expr, plain);
}

DqlExpr *
dql_sdl_known(DqlExpr *expr, DqlPos pos)
{
	if (expr->type == UNKNOWNOID)
		dql_error(pos, "validation/type", errmsg("an empty value has no type here"),
				  errhint("Give it one with a cast, as in <str>{} or <array<str>>[]."));
	return expr;
}

/* The plain type that all the values fit.  what is "operands of +" or the like. */
Oid
dql_sdl_common_type(const List *exprs, const char *what, DqlPos pos)
{
	Oid type = UNKNOWNOID;
	const ListCell *lc;

	foreach(lc, exprs)
	{
		const DqlExpr *expr = lfirst(lc);
		Oid other = dql_sdl_plain_type(expr->type);

		if (other == UNKNOWNOID || (type != UNKNOWNOID && fits(expr, type)))
			continue;
		type = dql_sdl_is_number(type) && dql_sdl_is_number(other) ? wider(type, other) : other;
	}
	if (type == UNKNOWNOID)
		(void) dql_sdl_known(linitial(exprs), pos);
	foreach(lc, exprs)
	{
		const DqlExpr *expr = lfirst(lc);

		if (!fits(expr, type))
			dql_error(pos, "validation/type",
					  errmsg("%s have different types, %s and %s", what,
							 dql_sdl_type_label(expr->type), dql_sdl_type_label(type)));
	}
	return type;
}

List *
dql_sdl_unify(const List *exprs, const char *what, DqlPos pos)
{
	Oid type = dql_sdl_common_type(exprs, what, pos);
	List *unified = NIL;
	const ListCell *lc;

	foreach(lc, exprs)
		unified = lappend(unified, dql_sdl_convert(lfirst(lc), type));
	return unified;
}

/* From datetime to local_datetime, or back. */
DqlExpr *
dql_sdl_in_utc(DqlExpr *expr, DqlPos pos)
{
	return dql_builtin(pos, "timezone", dql_text("UTC"), expr);
}

/* PostgreSQL's cast, in an immutable form where its own reads a setting for no good reason. */
static DqlExpr *
cast_plainly(DqlExpr *expr, Oid type, DqlPos pos)
{
	Oid from = expr->type;

	if (from == TEXTOID && is_literal(expr))
		return dql_sdl_literal(expr->text, type, pos);
	if (fits(expr, type))
		return dql_sdl_convert(expr, type);
	if (expr->kind == DQL_EXPR_ARRAY && type_is_array(type))
	{
		List *elements = NIL;
		ListCell *lc;

		foreach(lc, expr->args)
			elements = lappend(elements, cast_plainly(lfirst(lc), get_element_type(type), pos));
		return dql_array(elements, get_element_type(type), pos);
	}
	if (type_is_enum(from) && type == TEXTOID)
		return dql_own(pos, "enum_label", expr);
	if (from == TIMESTAMPTZOID && (type == TIMESTAMPOID || type == DATEOID || type == TIMEOID))
		return dql_cast(dql_sdl_in_utc(expr, pos), type, -1, pos);
	if (type == TIMESTAMPTZOID && (from == TIMESTAMPOID || from == DATEOID))
		return dql_sdl_in_utc(dql_cast(expr, TIMESTAMPOID, -1, pos), pos);

	/* Every date or time counts as mutable in text form, though PostgreSQL excepts this one. */
	expr = dql_cast(dql_sdl_known(expr, pos), type, -1, pos);
	if (from == TIMEOID && type == TEXTOID)
		expr->holds |= DQL_HAS_MUTABLE;
	return expr;
}

DqlExpr *
dql_sdl_cast(DqlExpr *expr, Oid type, DqlPos pos)
{
	return dql_cast(cast_plainly(dql_sdl_plain(expr), dql_sdl_plain_type(type), pos), type, -1,
					pos);
}

bool
dql_sdl_never_empty(const DqlExpr *expr)
{
	return is_literal(expr) || expr->kind == DQL_EXPR_TEST || expr->kind == DQL_EXPR_SAME ||
		   expr->kind == DQL_EXPR_ARRAY || expr->kind == DQL_EXPR_AND ||
		   expr->kind == DQL_EXPR_OR ||
		   (expr->kind == DQL_EXPR_CAST && dql_sdl_never_empty(linitial(expr->args)) &&
			((DqlExpr *) linitial(expr->args))->type != JSONBOID);
}

/* The result, made empty whenever one of the operands is. */
DqlExpr *
dql_sdl_strictly(DqlExpr *result, const List *operands, DqlPos pos)
{
	List *present = NIL;
	const ListCell *lc;

	foreach(lc, operands)
	{
		if (!dql_sdl_never_empty(lfirst(lc)))
			present = lappend(present, dql_test(DQL_IS_NOT_NULL, lfirst(lc)));
	}
	return present ? dql_case(list_make1(dql_and(present)), list_make1(result), NULL, pos) : result;
}

DqlExpr *
dql_sdl_array(const List *elements, DqlPos pos)
{
	List *unified;
	Oid type;

	if (elements == NIL)
		return dql_string("{}", pos);
	unified = dql_sdl_unify(elements, "elements of an array", pos);
	type = ((DqlExpr *) linitial(unified))->type;
	if (type_is_array(type))
		dql_sdl_refuse(pos, "type", "an array of arrays");
	return dql_sdl_strictly(dql_array(unified, type, pos), unified, pos);
}
