/*
 * group.c
 *	  Groupings, and the pivots among their aggregates.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "catalog/pg_namespace_d.h"
#include "utils/lsyscache.h"

#include "dql/lang/pipeline/bind/expr.h"
#include "dql/lang/pipeline/bind/nested.h"
#include "dql/lang/pipeline/bind/step.h"
#include "dql/sema/apply.h"

/* What is added to the aggregates within an expression. */
typedef struct Feed
{
	List *order;
	DqlExpr *filter;
} Feed;

static bool
is_builtin_among(const DqlCall *call, const char *const *names)
{
	for (; *names != NULL; names++)
	{
		if (strcmp(call->name, *names) == 0)
			return get_func_namespace(call->function) == PG_CATALOG_NAMESPACE;
	}
	return false;
}

static bool
is_aggregate(const DqlExpr *expr)
{
	return expr->kind == DQL_EXPR_CALL && (expr->own & DQL_HAS_AGGREGATE);
}

static DqlExpr *
feed_aggregate(DqlExpr *expr, void *arg)
{
	static const char *const ordered[] = {"string_agg", "array_agg", "json_agg", "jsonb_agg", NULL};
	const Feed *feed = arg;
	DqlCall call;

	if (!(expr->holds & DQL_HAS_AGGREGATE))
		return expr;
	if (!is_aggregate(expr))
		return NULL;

	call = *expr->call;
	if (!call.distinct && is_builtin_among(&call, ordered))
		call.order = feed->order;
	if (feed->filter != NULL)
		call.filter = dql_and(list_make2(call.filter, feed->filter));
	return call.order != NIL || feed->filter != NULL ? dql_call(&call, expr->pos) : expr;
}

static DqlExpr *
fed(const PlGrouping *grouping, DqlExpr *expr, DqlExpr *filter)
{
	return dql_expr_rewrite(expr, feed_aggregate, &(Feed){grouping->input->order, filter});
}

/* Every use of it in one group takes the same row. */
static DqlExpr *
any_one(DqlExpr *value)
{
	if (value->holds & DQL_HAS_AGGREGATE)
		dql_error(value->pos, "validation/grouping",
				  errmsg("aggregate functions are not allowed after \"~?\""));
	return dql_own(value->pos, "any_one", value);
}

/* Most aggregates are null over no rows anyway. */
static DqlExpr *
pivot_cell(const PlGrouping *grouping, DqlExpr *aggregate, DqlExpr *condition)
{
	static const char *const null_if_empty[] = {"sum", "avg", "min", "max", NULL};
	DqlExpr *cell = fed(grouping, aggregate, condition);
	DqlExpr *rows;

	if (is_aggregate(cell) &&
		(is_builtin_among(cell->call, null_if_empty) || strcmp(cell->call->name, "any_one") == 0))
		return cell;
	rows = fed(grouping, dql_count_rows(), condition);
	return dql_case(list_make1(dql_op(">", rows, dql_int(0), cell->pos)), list_make1(cell), NULL,
					cell->pos);
}

static List *
add_pivot(const PlGrouping *grouping, List *fields, const DqlAst *pivot)
{
	const DqlAst *of = dql_ast_arg(pivot, 1);
	const PlField *key = dql_pl_pivot_key(grouping->env, of);
	List *choices = dql_pl_pivot_values(key, of->pos);
	DqlExpr *value = dql_pl_expr(grouping->env, dql_ast_arg(pivot, 0));
	ListCell *lc;

	if (list_length(fields) + list_length(choices) > MaxTupleAttributeNumber)
		dql_error(pivot->pos, "limitation/size",
				  errmsg("pivot gives more than %d columns", MaxTupleAttributeNumber));
	if (!(value->holds & DQL_HAS_AGGREGATE))
		value = any_one(value);

	foreach(lc, choices)
	{
		DqlExpr *choice = lfirst(lc);
		DqlExpr *condition =
			dql_apply_operator(&dql_pl_binder, "=", key->value, choice, pivot->pos);
		PlField *field =
			dql_pl_field(dql_pl_pivot_name(of, choice), pivot_cell(grouping, value, condition));

		field->pos = pivot->pos;
		field->named = true;
		fields = lappend(fields, field);
	}
	return fields;
}

/* Replaces each field from the index first on by one that aggregates it. */
static void
aggregate_fields(const PlGrouping *grouping, List *fields, int first, bool sampled)
{
	ListCell *lc;

	for_each_from(lc, fields, first)
	{
		PlField *field = dql_pl_copy_field(lfirst(lc));

		field->value = sampled ? any_one(field->value) : fed(grouping, field->value, NULL);
		lfirst(lc) = field;
	}
}

static List *
add_aggregate(PlGrouping *grouping, List *fields, const PlItem *item)
{
	int first = list_length(fields);

	if (item->expr->kind == PL_PIVOT)
		return add_pivot(grouping, fields, item->expr);
	if (dql_pl_is_level(item->expr))
		return lappend(fields,
					   dql_pl_name_item(dql_pl_tree_group(grouping, item->expr), item, first + 1));

	fields = dql_pl_add_item(grouping->env, fields, item);
	aggregate_fields(grouping, fields, first, false);
	return fields;
}

static void
add_key_values(PlGrouping *grouping, const List *fields, int first)
{
	ListCell *lc;

	for_each_from(lc, fields, first)
	{
		const PlField *field = lfirst(lc);

		if (field->value != NULL)
			grouping->keys = lappend(grouping->keys, field->value);
	}
}

/* rollup:(a, b) or cube:(a, b): each argument is a column of the result. */
static List *
add_subtotal_keys(PlGrouping *grouping, List *fields, const PlItem *item, DqlGrouping kind)
{
	int first = list_length(fields);
	ListCell *lc;

	if (item->alias.text != NULL && list_length(item->expr->args) > 1)
		dql_error(item->alias.pos, "validation/arity",
				  errmsg("one name cannot be given to several keys"),
				  errhint("Name them in an earlier step."));
	foreach(lc, item->expr->args)
	{
		fields = dql_pl_add_item(grouping->env, fields, &(PlItem){lfirst(lc), item->alias});
		((PlField *) llast(fields))->origins = NIL;
	}
	grouping->keys =
		lappend(grouping->keys,
				dql_grouping(kind, dql_pl_values(list_copy_tail(fields, first)), item->expr->pos));
	grouping->has_subtotals = true;
	return fields;
}

/* A record with levels gets its value once all the keys are known. */
static List *
lower_keys(PlGrouping *grouping, const List *items)
{
	List *fields = NIL;
	List *records = NIL;
	List *record_fields = NIL;
	ListCell *lc;
	ListCell *lf;

	foreach(lc, items)
	{
		const PlItem *item = lfirst(lc);
		bool rollup = dql_pl_calls_keyword(grouping->env, item->expr, "rollup");
		int first = list_length(fields);
		PlField *field;

		if (rollup || dql_pl_calls_keyword(grouping->env, item->expr, "cube"))
		{
			fields = add_subtotal_keys(grouping, fields, item, rollup ? DQL_ROLLUP : DQL_CUBE);
			continue;
		}
		if (!dql_pl_has_levels(item->expr))
		{
			fields = dql_pl_add_item(grouping->env, fields, item);
			add_key_values(grouping, fields, first);
			continue;
		}
		field = dql_pl_name_item(dql_pl_field(NULL, NULL), item, first + 1);
		field->members = dql_pl_members(grouping->env, item->expr);
		add_key_values(grouping, field->members, 0);
		fields = lappend(fields, field);
		records = lappend(records, item->expr);
		record_fields = lappend(record_fields, field);
	}

	forboth(lc, records, lf, record_fields)
	{
		PlField *field = lfirst(lf);

		field->value = dql_pl_key_record(grouping, lfirst(lc), field->members);
		field->members = NIL;
	}
	return fields;
}

static PlGrouping
start_grouping(const PlEnv *env, PlRelation *relation)
{
	return (PlGrouping){dql_pl_over(env, relation->fields), dql_pl_close(relation), NIL};
}

static void
end_grouping(const PlGrouping *grouping, PlRelation *relation, List *fields, DqlPos pos)
{
	DqlRel *rel;

	relation->fields = dql_pl_unique(fields);
	rel = dql_group(grouping->input, grouping->keys, dql_pl_compute(relation->fields), pos);
	rel->gates = &grouping->env->context->gates;
	dql_pl_restart(relation, rel);
}

void
dql_pl_group(const PlEnv *env, PlRelation *relation, const PlStep *step)
{
	PlGrouping grouping = start_grouping(env, relation);
	List *fields = lower_keys(&grouping, step->items);
	int first_sample;
	ListCell *lc;

	foreach(lc, step->aggregates)
		fields = add_aggregate(&grouping, fields, lfirst(lc));

	first_sample = list_length(fields);
	foreach(lc, step->samples)
		fields = dql_pl_add_item(grouping.env, fields, lfirst(lc));
	aggregate_fields(&grouping, fields, first_sample, true);
	end_grouping(&grouping, relation, fields, step->pos);
}

/* A projection that turned out to hold an aggregate; lowered are its items as plain values. */
void
dql_pl_aggregate(const PlEnv *env, PlRelation *relation, const PlStep *step, const List *lowered)
{
	PlGrouping grouping = start_grouping(env, relation);
	List *fields = list_copy(lowered);
	int position = 0;
	ListCell *lc;

	aggregate_fields(&grouping, fields, 0, false);
	foreach(lc, step->items)
	{
		const PlItem *item = lfirst(lc);

		if (dql_pl_is_level(item->expr))
			lfirst(list_nth_cell(fields, position)) =
				dql_pl_name_item(dql_pl_tree_group(&grouping, item->expr), item, position + 1);
		position += dql_pl_is_many(item->expr)
						? list_length(dql_pl_pick(relation->fields, item->expr, false))
						: 1;
	}
	end_grouping(&grouping, relation, fields, step->pos);
}
