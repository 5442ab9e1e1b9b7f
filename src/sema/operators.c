/*
 * operators.c
 *	  The built-in operators, and the other forms that compare or choose among values.
 */
#include "postgres.h"

#include "parser/parse_coerce.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"

#include "dql/sema/builtin.h"
#include "dql/sema/coerce.h"
#include "dql/sema/exact.h"

static bool
is_row(const DqlExpr *value)
{
	return value->kind == DQL_EXPR_ROW && value->type == RECORDOID;
}

static void
check_width(const DqlExpr *row, const DqlExpr *other)
{
	int wanted = is_row(row) ? list_length(row->args) : 1;
	int given = is_row(other) ? list_length(other->args) : 1;

	if (given != wanted)
		dql_error(other->pos, "validation/arity",
				  errmsg_plural("%d value is compared with %d", "%d values are compared with %d",
								wanted, wanted, given));
}

/* Reconciles each field with those in its place in the other rows. */
static List *
reconcile_rows(const DqlBinder *binder, const List *rows, DqlPos pos)
{
	const DqlExpr *first = linitial(rows);
	List *fields = NIL;
	ListCell *row;
	ListCell *cell;

	foreach(row, rows)
	{
		check_width(first, lfirst(row));
		fields = lappend(fields, NIL);
	}

	for (int i = 0; i < list_length(first->args); i++)
	{
		List *column = NIL;

		foreach(row, rows)
			column = lappend(column, dql_unsettle(list_nth(((DqlExpr *) lfirst(row))->args, i)));
		column = dql_reconcile_compared(binder, column);
		forboth(row, fields, cell, column)
			lfirst(row) = lappend(lfirst(row), lfirst(cell));
	}
	return fields;
}

/* (day, id) > ("2031-01-01", 7): each pair is typed as it would be alone. */
static DqlExpr *
compare_rows(const DqlUse *use, const char *name)
{
	List *rows = reconcile_rows(use->binder, use->call.args, use->pos);
	ListCell *left;
	ListCell *right;

	forboth(left, (List *) linitial(rows), right, (List *) lsecond(rows))
	{
		const List *pair = dql_op(name, lfirst(left), lfirst(right), use->pos)->args;

		lfirst(left) = dql_adapt(linitial(pair), ((DqlExpr *) lsecond(pair))->type);
		lfirst(right) = dql_adapt(lsecond(pair), ((DqlExpr *) linitial(pair))->type);
	}
	return dql_op(name, dql_row(linitial(rows), RECORDOID, use->pos),
				  dql_row(lsecond(rows), RECORDOID, use->pos), use->pos);
}

static DqlExpr *
compare(const DqlUse *use)
{
	List *sides = use->call.args;

	if (is_row(linitial(sides)) && is_row(lsecond(sides)))
		return compare_rows(use, use->builtin->name);
	sides = dql_reconcile_compared(use->binder, sides);
	return dql_op(use->builtin->name, linitial(sides), lsecond(sides), use->pos);
}

/* Equal, or both null. */
static DqlExpr *
same(const DqlUse *use)
{
	List *sides = use->call.args;
	List *terms = NIL;
	ListCell *left;
	ListCell *right;

	if (is_row(linitial(sides)) && is_row(lsecond(sides)))
		sides = reconcile_rows(use->binder, sides, use->pos);
	else
	{
		sides = dql_reconcile_compared(use->binder, sides);
		sides = list_make2(list_make1(linitial(sides)), list_make1(lsecond(sides)));
	}
	forboth(left, (List *) linitial(sides), right, (List *) lsecond(sides))
		terms = lappend(terms, dql_same(lfirst(left), lfirst(right), use->pos));
	return use->builtin->variant ? dql_not(dql_and(terms)) : dql_and(terms);
}

/* The operator of the row's name, on operands for which the row's type is wanted. */
static DqlExpr *
on_type(const DqlUse *use)
{
	Oid type = use->builtin->variant;
	DqlExpr *left = list_length(use->call.args) == 2 ? dql_use_arg(use, 0) : NULL;

	return dql_op(use->builtin->name, left ? dql_coerce(use->binder, left, type) : NULL,
				  dql_coerce(use->binder, llast(use->call.args), type), use->pos);
}

static bool
is_string(const DqlExpr *value)
{
	return value->type == UNKNOWNOID || TypeCategory(value->type) == TYPCATEGORY_STRING;
}

static DqlExpr *
add_or_join(const DqlUse *use)
{
	DqlExpr *left = dql_use_arg(use, 0);
	DqlExpr *right = llast(use->call.args);

	if (list_length(use->call.args) == 1 || !is_string(left) || !is_string(right))
		return on_type(use);
	return dql_op("||", dql_adapt(left, TEXTOID), dql_adapt(right, TEXTOID), use->pos);
}

/* An untyped operand is a string beside what could never be added. */
static bool
is_joined(const DqlExpr *operand, const DqlExpr *other)
{
	TYPCATEGORY category = TypeCategory(other->type);

	if (operand->type != UNKNOWNOID)
		return is_string(operand);
	return category == TYPCATEGORY_BOOLEAN || category == TYPCATEGORY_ENUM ||
		   category == TYPCATEGORY_UNKNOWN || dql_base_type(other->type) == UUIDOID;
}

static DqlExpr *
add_or_join_any(const DqlUse *use)
{
	DqlExpr *left = dql_use_arg(use, 0);
	DqlExpr *right = llast(use->call.args);

	if (list_length(use->call.args) == 1 || !(is_joined(left, right) || is_joined(right, left)))
		return on_type(use);
	return dql_op("||", dql_adapt(left, TEXTOID), dql_adapt(right, TEXTOID), use->pos);
}

/* Any values, as their texts.  A string literal needs no cast. */
static DqlExpr *
join_texts(const DqlUse *use)
{
	List *parts = NIL;
	ListCell *lc;

	foreach(lc, use->call.args)
	{
		DqlExpr *part = lfirst(lc);

		if (part->type != UNKNOWNOID || part->kind != DQL_EXPR_CONST)
			part = dql_convert(use->binder, part, TEXTOID);
		parts = lappend(parts, part);
	}
	return dql_op("||", linitial(parts), lsecond(parts), use->pos);
}

static DqlExpr *
coalesce(const DqlUse *use)
{
	return dql_choice(DQL_COALESCE, dql_reconcile(use->binder, use->call.args), use->pos);
}

const DqlBuiltin dql_builtin_operators[] = {
	{"=", DQL_EXACT_COMPARISONS, 2, 2, dql_compare_exactly},
	{"<>", DQL_EXACT_COMPARISONS, 2, 2, dql_compare_exactly},
	{"<", DQL_EXACT_COMPARISONS, 2, 2, dql_compare_exactly},
	{"<=", DQL_EXACT_COMPARISONS, 2, 2, dql_compare_exactly},
	{">", DQL_EXACT_COMPARISONS, 2, 2, dql_compare_exactly},
	{">=", DQL_EXACT_COMPARISONS, 2, 2, dql_compare_exactly},
	{"contains", DQL_EXACT_COMPARISONS, 2, 2, dql_contains},
	{"starts_with", DQL_EXACT_COMPARISONS, 2, 2, dql_starts_with},
	{"=", 0, 2, 2, compare},
	{"<>", 0, 2, 2, compare},
	{"<", 0, 2, 2, compare},
	{"<=", 0, 2, 2, compare},
	{">", 0, 2, 2, compare},
	{">=", 0, 2, 2, compare},
	{"same", 0, 2, 2, same},
	{"not same", 0, 2, 2, same, .variant = true},
	{"+", DQL_PLUS_JOINS, 1, 2, add_or_join, .variant = NUMERICOID},
	{"+", DQL_PLUS_JOINS_ANY, 1, 2, add_or_join_any, .variant = NUMERICOID},
	{"+", 0, 1, 2, on_type, .variant = NUMERICOID},
	{"-", 0, 1, 2, on_type, .variant = NUMERICOID},
	{"*", 0, 2, 2, on_type, .variant = NUMERICOID},
	{"/", 0, 2, 2, on_type, .variant = NUMERICOID},
	{"%", 0, 2, 2, on_type, .variant = NUMERICOID},
	{"~~", 0, 2, 2, on_type, .variant = TEXTOID},
	{"~~*", 0, 2, 2, on_type, .variant = TEXTOID},
	{"!~~", 0, 2, 2, on_type, .variant = TEXTOID},
	{"!~~*", 0, 2, 2, on_type, .variant = TEXTOID},
	{"++", 0, 2, 2, join_texts},
	{"??", 0, 2, 2, coalesce},
	{NULL},
};

/* meta @> ["a"] means the JSON array, but meta ?| ["a"] an array of keys. */
static DqlExpr *
fit_sql_operand(const char *name, DqlExpr *value, const DqlExpr *other)
{
	if (value->kind == DQL_EXPR_ARRAY && dql_is_jsonb(other) &&
		(strcmp(name, "@>") == 0 || strcmp(name, "<@") == 0))
		return dql_builtin(value->pos, "to_jsonb", value);

	/* Where brackets make JSON, tags @> ["a"] still means the array. */
	if (value->kind == DQL_EXPR_CALL && value->call->function == F_JSONB_BUILD_ARRAY_ANY &&
		type_is_array_domain(other->type))
		value = dql_array(value->args, InvalidOid, value->pos);
	return dql_fit_array_literal(value, other);
}

DqlExpr *
dql_apply_sql_operator(const char *schema, const char *name, DqlExpr *left, DqlExpr *right,
					   DqlPos pos)
{
	return dql_op_in(schema, name, fit_sql_operand(name, left, right),
					 fit_sql_operand(name, right, left), pos);
}

DqlExpr *
dql_apply_between(const DqlBinder *binder, DqlExpr *value, DqlExpr *low, DqlExpr *high, DqlPos pos)
{
	DqlExpr *above = dql_apply_operator(binder, ">=", value, low, pos);

	return dql_and(dql_list(above, dql_apply_operator(binder, "<=", value, high, pos)));
}

DqlExpr *
dql_apply_in_list(const DqlBinder *binder, DqlExpr *left, List *values, DqlPos pos)
{
	List *all = lcons(left, list_copy(values));
	ListCell *lc;

	if (is_row(left))
	{
		all = reconcile_rows(binder, all, pos);
		foreach(lc, all)
			lfirst(lc) = dql_row(lfirst(lc), RECORDOID, pos);
	}
	else
	{
		foreach(lc, values)
			check_width(left, lfirst(lc));
		all = dql_reconcile_compared(binder, all);
	}
	return dql_in(linitial(all), list_copy_tail(all, 1), pos);
}

DqlExpr *
dql_apply_in_array(const DqlBinder *binder, DqlExpr *left, DqlExpr *array, DqlPos pos)
{
	Oid element = array->type != UNKNOWNOID ? get_base_element_type(array->type) : UNKNOWNOID;

	if (!OidIsValid(element))
		dql_error(
			array->pos, "validation/type",
			errmsg("\"in\" needs an array, not a value of type %s", format_type_be(array->type)));
	left = linitial(dql_reconcile_compared(binder, list_make2(left, dql_null(element))));
	return dql_any("=", left, array, pos);
}

DqlExpr *
dql_apply_case(const DqlBinder *binder, DqlExpr *subject, List *tests, List *results,
			   DqlExpr *otherwise, DqlPos pos)
{
	results = list_copy(results);
	results = dql_reconcile(binder, otherwise != NULL ? lappend(results, otherwise) : results);
	if (otherwise != NULL)
	{
		otherwise = llast(results);
		results = list_delete_last(results);
	}
	if (subject == NULL)
		return dql_case(tests, results, otherwise, pos);

	tests = dql_reconcile_compared(binder, lcons(subject, list_copy(tests)));
	return dql_simple_case(linitial(tests), list_copy_tail(tests, 1), results, otherwise, pos);
}

DqlExpr *
dql_apply_subscript(DqlExpr *container, DqlExpr *index, DqlPos pos)
{
	DqlExpr *position;

	/* SQL's subscript of jsonb is this operator, but no index on it would serve. */
	if (dql_is_jsonb(container))
		return dql_op("->", container, index, pos);

	position = dql_assign(index, INT4OID, -1);
	if (position == NULL)
		dql_error(index->pos, "validation/type",
				  errmsg("subscript must be an integer, not %s", format_type_be(index->type)));
	return dql_element(container, position);
}
