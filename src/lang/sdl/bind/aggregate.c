/*
 * aggregate.c
 *	  The functions that take a whole set.
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "dql/lang/sdl/bind/lower.h"

#define CARDINALITY_ERROR "runtime/cardinality"

/* A window function of no arguments, over the rows that have the same partition keys. */
static DqlExpr *
over_rows(const char *name, List *partition, List *order, DqlPos pos)
{
	DqlWindow *window = palloc0(sizeof(DqlWindow));

	window->partition = partition;
	window->order = order;
	return dql_call(&(DqlCall){"pg_catalog", name, .over = window}, pos);
}

/* Raises the error if two elements have the same partition keys. */
static SdlValue
assert_alone(SdlValue value, bool by_value, DqlExpr *message, const char *otherwise, DqlPos pos)
{
	DqlExpr *count = over_rows("count", by_value ? list_make1(value.expr) : NIL, NIL, pos);
	DqlExpr *alone = dql_op("=", count, dql_int(1), pos);

	if (!value.many)
		return value;
	value = dql_sdl_where(dql_sdl_present(value),
						  dql_std_assert(alone, CARDINALITY_ERROR, message, otherwise, pos));
	value.many = by_value;
	value.bag = false;
	return value;
}

SdlValue
dql_sdl_assert_exists(SdlUnit *unit, SdlValue value, DqlExpr *message, DqlPos pos)
{
	DqlExpr *found;

	value = dql_sdl_optional(unit, value, pos);
	found = dql_std_assert(dql_test(DQL_IS_NOT_NULL, value.expr), CARDINALITY_ERROR, message,
						   "assert_exists was given an empty set", pos);
	value.expr = dql_case(list_make1(found), list_make1(value.expr), NULL, pos);
	return value;
}

static SdlValue
enumerate(SdlUnit *unit, SdlValue value, DqlPos pos)
{
	DqlRel *rows = dql_sdl_rows(unit, value, pos);
	DqlColumn *number = dql_column(
		"number", dql_op("-", over_rows("row_number", NIL, rows->order, pos), dql_int(1), pos));
	List *fields = dql_refs(list_make2(number, linitial(rows->columns)));

	return (SdlValue){.expr = dql_row(fields, RECORDOID, pos),
					  .set = dql_extend(rows, list_make1(number)),
					  .many = value.many};
}

static DqlExpr *
gather(SdlUnit *unit, SdlValue value, DqlPos pos)
{
	value.expr = dql_std_plain(value.expr);
	if (type_is_array(value.expr->type))
		dql_sdl_refuse(pos, "type", "an array of arrays");
	return dql_array_query(dql_sdl_rows(unit, value, pos), pos);
}

static DqlExpr *
reduce(const DqlBuiltin *function, SdlValue value, DqlPos pos)
{
	DqlExpr *operand = dql_std_plain(dql_std_known(value.expr, pos));
	DqlExpr *result = value.set ? NULL : dql_std_aggregate_one(function->name, operand, pos);

	if (result != NULL)
		return result;
	result =
		dql_apply_builtin(&dql_sdl_binder, function, (DqlCall){.args = list_make1(operand)}, pos);

	/* An aggregate of nothing but outer columns would be the outer query's. */
	if (value.set == NULL || !dql_reads_any(dql_expr_columns(NIL, operand), value.set->columns))
	{
		DqlRel *rows = dql_project(value.set ? value.set : dql_unit(),
								   list_make1(dql_column("value", operand)));

		return reduce(function, dql_sdl_from_rows(dql_limit(rows, NULL, dql_int(0)), value), pos);
	}
	return dql_scalar(
		dql_group(value.set, NIL, list_make1(dql_column(function->name, result)), pos), pos);
}

SdlValue
dql_sdl_aggregate(const SdlScope *scope, const DqlBuiltin *function, SdlValue value,
				  DqlExpr *message, DqlPos pos)
{
	const char *name = function->name;

	value = dql_sdl_storable(scope->unit, dql_sdl_distinct(value), pos);
	value.iterated = NIL;
	if (value.expr == NULL)
		dql_sdl_refuse_keyless(value.object, pos);
	if (strcmp(name, "assert_single") == 0)
		return assert_alone(value, false, message, "assert_single was given many values", pos);
	if (strcmp(name, "assert_distinct") == 0)
		return assert_alone(value, true, message, "assert_distinct was given a value twice", pos);
	if (strcmp(name, "assert_exists") == 0)
		return dql_sdl_assert_exists(scope->unit, value, message, pos);

	if (value.object != NULL && strcmp(name, "count") != 0)
		dql_error(pos, "validation/type", errmsg("cannot take the %s of objects", name));
	if (strcmp(name, "enumerate") == 0)
		return enumerate(scope->unit, value, pos);
	return dql_sdl_scalar_value(function->build == NULL ? gather(scope->unit, value, pos)
														: reduce(function, value, pos));
}
