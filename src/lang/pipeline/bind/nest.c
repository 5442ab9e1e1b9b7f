/*
 * nest.c
 *	  Records, tuples and tree groups.
 *
 * A nested level is a finer grouping than the one around it, and one grouping may
 * have several, beside plain aggregates.  So the inner levels are gathered by
 * windows, which leave the rows as they are: the first row of each partition gets
 * the finished element, the others get null, and the level above gathers the
 * elements that are not null.  The rows are read once, and nothing is joined.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/lang/pipeline/bind/expr.h"
#include "dql/lang/pipeline/bind/nested.h"
#include "dql/lang/pipeline/bind/step.h"
#include "dql/syntax/lists.h"

static DqlExpr *gather(PlGrouping *grouping, const DqlAst *level, const List *keys, DqlWindow *over,
					   List **members);

bool
dql_pl_is_level(const DqlAst *expr)
{
	return expr->kind == PL_RECORD || expr->kind == PL_TUPLE || expr->kind == PL_KEYED;
}

bool
dql_pl_has_levels(const DqlAst *expr)
{
	ListCell *lc;

	if (expr->kind != PL_RECORD)
		return false;
	foreach(lc, (List *) expr->own)
	{
		if (((PlItem *) lfirst(lc))->expr->kind == PL_LEVEL)
			return true;
	}
	return false;
}

/* Keys mind case, so only the columns that are picked are numbered apart. */
static void
name_members(List *members)
{
	List *picked = NIL;
	List *keys = NIL;
	int next = 0;
	ListCell *lc;

	foreach(lc, members)
	{
		if (!((PlField *) lfirst(lc))->named)
			picked = lappend(picked, lfirst(lc));
	}
	picked = dql_pl_unique(picked);

	foreach(lc, members)
	{
		PlField *member = lfirst(lc);

		if (!member->named)
			lfirst(lc) = member = list_nth(picked, next++);
		keys = lappend(keys, pl_copy(DqlName, (&(DqlName){member->name, member->pos})));
	}
	dql_check_distinct(keys, "key");
}

List *
dql_pl_members(const PlEnv *env, const DqlAst *record)
{
	List *members = NIL;
	ListCell *lc;

	foreach(lc, (List *) record->own)
	{
		const PlItem *item = lfirst(lc);

		if (item->expr->kind == PL_LEVEL)
			members = lappend(members, dql_pl_name_item(dql_pl_field(NULL, NULL), item, 0));
		else
			members = dql_pl_add_item(env, members, item);
	}
	name_members(members);
	return members;
}

static DqlExpr *
object_of(const List *members, DqlPos pos)
{
	List *keys = NIL;
	ListCell *lc;

	foreach(lc, members)
		keys = lappend(keys, unconstify(char *, ((PlField *) lfirst(lc))->name));
	return dql_json_object(JSONBOID, keys, dql_pl_values(members), pos);
}

/* A record or a tuple as a plain value. */
DqlExpr *
dql_pl_nest(const PlEnv *env, const DqlAst *expr)
{
	if (expr->kind == PL_TUPLE)
		return dql_json_array(JSONBOID, dql_pl_exprs(env, expr->args), expr->pos);
	if (expr->kind != PL_RECORD || dql_pl_has_levels(expr))
		dql_error(expr->pos, "validation/grouping",
				  errmsg("a level can stand only in a tree group"),
				  errhint("Write it as a whole item after \"~>\"."));
	return object_of(dql_pl_members(env, expr), expr->pos);
}

/* Those that a level stands for are still NULL, and are left out. */
static List *
plain_values(const List *values)
{
	List *plain = NIL;
	ListCell *lc;

	foreach(lc, values)
	{
		DqlExpr *value = lfirst(lc);

		if (value == NULL)
			continue;
		if (value->holds & (DQL_HAS_AGGREGATE | DQL_HAS_WINDOW))
			dql_error(value->pos, "validation/grouping",
					  errmsg("aggregate and window functions are not allowed in a tree group"),
					  errhint("Compute it in an earlier step."));
		plain = lappend(plain, dql_settle(value));
	}
	return plain;
}

static DqlWindow *
whole_partition(const PlGrouping *grouping, List *keys)
{
	DqlWindow *window = palloc0(sizeof(DqlWindow));

	if (grouping->has_subtotals)
		dql_error(((DqlExpr *) linitial(keys))->pos, "limitation/not_supported",
				  errmsg("a tree group with levels cannot stand beside a rollup or a cube"));
	window->partition = keys;
	window->order = grouping->input->order;
	if (window->order != NIL)
	{
		window->unit = DQL_FRAME_ROWS;
		window->start.direction = -1;
		window->end.direction = 1;
	}
	return window;
}

/* A new column of the input that holds the value in just the first row of each partition. */
static DqlExpr *
once_per_partition(PlGrouping *grouping, DqlExpr *value, DqlWindow *window)
{
	DqlPos pos = value->pos;
	DqlExpr *number =
		dql_call(&(DqlCall){.schema = "pg_catalog", .name = "row_number", .over = window}, pos);
	DqlColumn *column =
		dql_column("element", dql_case(list_make1(dql_op("=", number, dql_int(1), pos)),
									   list_make1(value), NULL, pos));

	grouping->input = dql_extend(grouping->input, list_make1(column));
	return dql_ref(column, pos);
}

static DqlExpr *
aggregate_or(const PlGrouping *grouping, const char *name, List *args, DqlExpr *filter,
			 DqlWindow *over, const char *empty)
{
	DqlPos pos = ((DqlExpr *) linitial(args))->pos;
	DqlCall call = {
		.schema = "pg_catalog", .name = name, .args = args, .filter = filter, .over = over};

	if (over == NULL && list_length(args) == 1)
		call.order = grouping->input->order;
	return dql_choice(DQL_COALESCE, dql_list(dql_call(&call, pos), dql_string(empty, pos)), pos);
}

/* Gives each level among the members its value, and returns the object. */
static DqlExpr *
fill_levels(PlGrouping *grouping, const DqlAst *record, List *members, const List *keys,
			DqlWindow *over)
{
	int next = 0;
	ListCell *lc;

	foreach(lc, (List *) record->own)
	{
		const DqlAst *expr = ((PlItem *) lfirst(lc))->expr;
		PlField *member;

		if (expr->kind != PL_LEVEL)
			continue;
		do
			member = list_nth(members, next++);
		while (member->value != NULL);
		member->value = gather(grouping, dql_ast_arg(expr, 0), keys, over, &member->members);
	}
	return object_of(members, record->pos);
}

static DqlExpr *
gather_keyed(PlGrouping *grouping, const DqlAst *level, const List *keys, DqlWindow *over)
{
	DqlExpr *key =
		dql_convert(&dql_pl_binder, dql_pl_expr(grouping->env, dql_ast_arg(level, 0)), TEXTOID);
	List *finer = list_concat_copy(keys, plain_values(list_make1(key)));
	DqlWindow *window = whole_partition(grouping, finer);
	List *unused;
	DqlExpr *value = once_per_partition(
		grouping, gather(grouping, dql_ast_arg(level, 1), finer, window, &unused), window);

	return aggregate_or(
		grouping, "jsonb_object_agg", list_make2(key, value),
		dql_and(list_make2(dql_test(DQL_IS_NOT_NULL, key), dql_test(DQL_IS_NOT_NULL, value))), over,
		"{}");
}

/*
 * The level's array or object for each combination of the keys: an aggregate of
 * the grouping itself or, given a window over those keys, a window function.
 */
static DqlExpr *
gather(PlGrouping *grouping, const DqlAst *level, const List *keys, DqlWindow *over, List **members)
{
	List *present = NIL;
	DqlExpr *element;
	List *values;
	ListCell *lc;

	check_stack_depth();
	*members = level->kind == PL_RECORD ? dql_pl_members(grouping->env, level) : NIL;
	if (level->kind == PL_KEYED)
		return gather_keyed(grouping, level, keys, over);

	values = plain_values(level->kind == PL_RECORD ? dql_pl_values(*members)
												   : dql_pl_exprs(grouping->env, level->args));
	if (level->kind == PL_TUPLE)
		element = dql_json_array(JSONBOID, values, level->pos);
	else if (!dql_pl_has_levels(level))
		element = object_of(*members, level->pos);
	else
	{
		List *finer = list_concat_copy(keys, values);
		DqlWindow *window = whole_partition(grouping, finer);

		element = once_per_partition(grouping,
									 fill_levels(grouping, level, *members, finer, window), window);
		values = list_make1(element);
	}

	foreach(lc, values)
		present = lappend(present, dql_test(DQL_IS_NOT_NULL, lfirst(lc)));
	return aggregate_or(grouping, "jsonb_agg", list_make1(element), dql_or(present), over, "[]");
}

/* The field has no name yet. */
PlField *
dql_pl_tree_group(PlGrouping *grouping, const DqlAst *level)
{
	PlField *field = dql_pl_field(NULL, NULL);

	field->value = gather(grouping, level, grouping->keys, NULL, &field->members);
	return field;
}

/* A record among the keys, which its plain members are already part of. */
DqlExpr *
dql_pl_key_record(PlGrouping *grouping, const DqlAst *record, List *members)
{
	return fill_levels(grouping, record, members, grouping->keys, NULL);
}
