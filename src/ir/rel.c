/*
 * rel.c
 *	  Making relational nodes, and the ones that read other relations.
 */
#include "postgres.h"

#include "catalog/pg_class_d.h"
#include "miscadmin.h"

#include "dql/model/view.h"
#include "dql/ir/node.h"
#include "dql/ir/passes.h"
#include "dql/syntax/lexer.h"

#define INHERITED_FLAGS (DQL_HAS_VOLATILE | DQL_HAS_PARAM | DQL_HAS_RECURSION)

bool
dql_rel_provides(const DqlRel *rel, const DqlColumn *column)
{
	ListCell *lc;

	if (rel == NULL)
		return false;
	foreach(lc, rel->order)
	{
		if (((DqlSortKey *) lfirst(lc))->expr->column == column)
			return true;
	}
	return list_member_ptr(rel->columns, column);
}

/* Of the columns read on a node or to its right, those that come from further out. */
static List *
outer_columns(const DqlRel *rel, const List *read)
{
	List *outer = rel->input ? list_copy(rel->input->outer) : NIL;
	ListCell *lc;

	foreach(lc, read)
	{
		const DqlColumn *column = lfirst(lc);

		if (!dql_rel_provides(rel->input, column) && !dql_rel_provides(rel->right, column) &&
			!dql_rel_provides(rel->target, column) &&
			!(rel->conflict && dql_rel_provides(rel->conflict->proposed, column)))
			outer = list_append_unique_ptr(outer, lfirst(lc));
	}
	return outer;
}

/* SQL would take a misplaced aggregate for a request to group. */
static void
check_placement(const DqlRel *rel, const DqlExpr *expr)
{
	if ((expr->holds & DQL_HAS_AGGREGATE) && rel->kind != DQL_REL_GROUP)
		dql_error(expr->pos, "validation/grouping",
				  errmsg("aggregate functions are not allowed outside a grouping"));
}

DqlRel *
dql_make_rel(DqlRel node)
{
	DqlRel *rel = palloc(sizeof(DqlRel));
	List *read = node.right ? list_copy(node.right->outer) : NIL;
	int64 size = 1;
	ListCell *lc;

	CHECK_FOR_INTERRUPTS();
	*rel = node;
	rel->holds = rel->depth = 0;
	if (rel->pos.source == NULL && rel->input != NULL)
		rel->pos = rel->input->pos;
	if (rel->cte != NULL)
	{
		read = list_copy(rel->cte->outer);
		rel->holds = rel->cte->holds;
		rel->depth = rel->cte->depth;
	}
	else if (rel->kind == DQL_REL_SCAN && rel->table->kind == RELKIND_VIEW &&
			 dql_view_recurses(rel->table->oid))
		rel->holds = DQL_HAS_RECURSION;

	foreach(lc, dql_rel_inputs(rel))
	{
		const DqlRel *input = lfirst(lc);

		rel->holds |= input->holds;
		rel->depth = Max(rel->depth, input->depth);
		size += input->size;
	}
	foreach(lc, dql_rel_exprs(rel))
	{
		const DqlExpr *expr = lfirst(lc);

		check_placement(rel, expr);
		read = dql_expr_columns(read, expr);
		rel->holds |= expr->holds & INHERITED_FLAGS;
		rel->depth = Max(rel->depth, expr->depth);
		size += expr->size;
	}

	dql_check_tree_depth(++rel->depth, rel->pos);
	dql_check_tree_size(size, rel->pos);
	if (list_length(rel->columns) > DQL_MAX_COLUMNS)
		dql_error(rel->pos, "limitation/size",
				  errmsg("relation has more than %d columns", DQL_MAX_COLUMNS));
	rel->size = (int) size;
	rel->outer = outer_columns(rel, read);
	dql_verify_rel(rel);
	return rel;
}

/* A node that, unless its maker says otherwise, passes on its input's columns and order. */
static DqlRel
node_over(DqlRelKind kind, DqlRel *input)
{
	return (DqlRel){.kind = kind,
					.columns = input->columns,
					.padded = input->padded,
					.order = input->order,
					.input = input};
}

List *
dql_computed_columns(const DqlRel *input, const List *columns)
{
	List *visible = dql_list(input);
	List *computed = NIL;
	ListCell *lc;

	foreach(lc, columns)
	{
		DqlColumn *column = lfirst(lc);
		int position = foreach_current_index(lc);

		CHECK_FOR_INTERRUPTS();
		if ((position < list_length(input->columns) &&
			 list_nth(input->columns, position) == column) ||
			dql_rel_provides(input, column))
			continue;
		if (column->kind != DQL_COLUMN_COMPUTED)
			elog(ERROR, "column \"%s\" is neither computed nor in the input", column->name);
		dql_set_column_not_null(column, dql_never_null(column->expr, visible));
		computed = lappend(computed, column);
	}
	return computed;
}

DqlRel *
dql_project(DqlRel *input, List *columns)
{
	DqlRel node = node_over(DQL_REL_PROJECT, input);
	ListCell *lc;

	node.columns = list_copy(columns);
	node.computed = dql_computed_columns(input, columns);
	foreach(lc, node.computed)
	{
		if (((DqlColumn *) lfirst(lc))->expr->holds & DQL_HAS_WINDOW)
			node.kind = DQL_REL_WINDOW;
	}
	return dql_make_rel(node);
}

DqlRel *
dql_extend(DqlRel *input, const List *columns)
{
	return dql_project(input, list_concat_copy(input->columns, columns));
}

DqlRel *
dql_unordered(DqlRel *input)
{
	DqlRel node = node_over(DQL_REL_PROJECT, input);

	node.order = NIL;
	return input->order ? dql_make_rel(node) : input;
}

DqlRel *
dql_filter(DqlRel *input, DqlExpr *condition)
{
	DqlRel node = node_over(DQL_REL_FILTER, input);
	DqlColumn *verdict;

	if (condition == NULL)
		return input;
	node.expr = dql_condition(condition);
	if (!(node.expr->holds & DQL_HAS_WINDOW))
		return dql_make_rel(node);

	verdict = dql_column("kept", node.expr);
	return dql_project(
		dql_filter(dql_extend(input, list_make1(verdict)), dql_ref(verdict, condition->pos)),
		input->columns);
}

DqlRel *
dql_join(DqlJoinKind kind, DqlRel *left, DqlRel *right, DqlExpr *condition, DqlPos pos)
{
	bool pads_left = kind == DQL_JOIN_RIGHT || kind == DQL_JOIN_FULL;
	bool pads_right = kind == DQL_JOIN_LEFT || kind == DQL_JOIN_FULL;

	if (kind == DQL_JOIN_SEMI || kind == DQL_JOIN_ANTI)
	{
		DqlExpr *exists = dql_exists(dql_filter(right, condition), pos);

		return dql_filter(dql_unordered(left), kind == DQL_JOIN_SEMI ? exists : dql_not(exists));
	}

	return dql_make_rel(
		(DqlRel){.kind = DQL_REL_JOIN,
				 .pos = pos,
				 .columns = list_concat_copy(left->columns, right->columns),
				 .padded = list_concat_copy(pads_left ? left->columns : left->padded,
											pads_right ? right->columns : right->padded),
				 .input = left,
				 .right = right,
				 .variant = kind,
				 .expr = condition ? dql_condition(condition) : NULL});
}

static DqlExpr *
replace_key(DqlExpr *expr, void *arg)
{
	DqlColumn *key = arg;

	return dql_expr_equal(expr, key->expr) ? dql_ref(key, expr->pos) : NULL;
}

/* SQL gives an aggregate that reads only outer columns to the outer query. */
static DqlExpr *
localize_column(DqlExpr *expr, void *arg)
{
	DqlRel *group = arg;
	DqlColumn *local;
	ListCell *lc;

	if ((expr->kind != DQL_EXPR_COLUMN && expr->kind != DQL_EXPR_SUBQUERY) ||
		!(expr->holds & DQL_HAS_COLUMN))
		return NULL;
	foreach(lc, dql_expr_columns(NIL, expr))
	{
		if (dql_rel_provides(group->input, lfirst(lc)))
			return expr;
	}
	local = dql_column(expr->column ? expr->column->name : "value", expr);
	group->input = dql_extend(group->input, list_make1(local));
	return dql_ref(local, expr->pos);
}

static DqlExpr *
localize_aggregate(DqlExpr *expr, void *group)
{
	if (expr->own & DQL_HAS_AGGREGATE)
		return dql_expr_rewrite(expr, localize_column, group);
	return expr->holds & DQL_HAS_AGGREGATE ? NULL : expr;
}

DqlRel *
dql_group(DqlRel *input, List *keys, List *columns, DqlPos pos)
{
	DqlRel node = {.kind = DQL_REL_GROUP,
				   .pos = pos,
				   .columns = list_copy(columns),
				   .padded = input->padded,
				   .input = input,
				   .computed = dql_computed_columns(input, columns)};
	ListCell *lc;

	foreach(lc, keys)
	{
		DqlExpr *key = dql_settle(lfirst(lc));

		if (key->holds & DQL_HAS_AGGREGATE)
			dql_error(key->pos, "validation/grouping",
					  errmsg("aggregate functions are not allowed in a grouping's keys"));

		/* SQL cannot group by these, or cannot tell that an item repeats them. */
		if (key->holds & (DQL_HAS_SUBQUERY | DQL_HAS_VOLATILE | DQL_HAS_WINDOW | DQL_HAS_SET))
		{
			DqlColumn *column = dql_column("key", key);
			ListCell *item;

			node.input = dql_extend(node.input, list_make1(column));
			foreach(item, node.computed)
			{
				DqlColumn *computed = lfirst(item);

				dql_redefine_column(computed,
									dql_expr_rewrite(computed->expr, replace_key, column));
			}
			key = dql_ref(column, key->pos);
		}
		node.exprs = lappend(node.exprs, key);
	}
	foreach(lc, node.computed)
	{
		DqlColumn *column = lfirst(lc);

		dql_redefine_column(column, dql_expr_rewrite(column->expr, localize_aggregate, &node));
	}
	if (dql_has_subtotals(&node))
		node.padded = list_concat_copy(node.padded, node.columns);
	return dql_make_rel(node);
}

DqlRel *
dql_distinct(DqlRel *input)
{
	if (input->columns == NIL)
		return dql_limit(dql_unordered(input), dql_int(1), NULL);
	return dql_group(input, dql_refs(input->columns), input->columns, input->pos);
}

DqlRel *
dql_first(DqlRel *input, List *keys)
{
	DqlRel node = node_over(DQL_REL_FIRST, input);
	ListCell *lc;

	if (keys == NIL)
		return dql_unordered(dql_limit(input, dql_int(1), NULL));
	foreach(lc, keys)
		node.exprs = lappend(node.exprs, dql_settle(lfirst(lc)));
	node.order = NIL;
	return dql_make_rel(node);
}

/* Each key becomes a hidden column, which outlives the columns that it reads. */
DqlRel *
dql_order(DqlRel *input, const List *keys)
{
	DqlRel node = node_over(DQL_REL_ORDER, input);
	List *hidden = NIL;
	ListCell *lc;

	if (keys == NIL)
		return input;

	node.order = NIL;
	foreach(lc, keys)
	{
		const DqlSortKey *key = lfirst(lc);
		DqlColumn *column =
			dql_column(key->expr->column ? key->expr->column->name : "sort_key", key->expr);

		hidden = lappend(hidden, column);
		node.order = lappend(
			node.order, dql_sort_key(dql_ref(column, key->expr->pos), key->descending, key->nulls));
	}
	node.computed = dql_computed_columns(input, hidden);
	return dql_make_rel(node);
}

DqlRel *
dql_limit(DqlRel *input, DqlExpr *count, DqlExpr *offset)
{
	DqlRel node = node_over(DQL_REL_LIMIT, input);

	if (count == NULL && offset == NULL)
		return input;
	node.expr = count ? dql_adapt(count, INT8OID) : NULL;
	node.offset = offset ? dql_adapt(offset, INT8OID) : NULL;
	return dql_make_rel(node);
}

DqlRel *
dql_lock(DqlRel *input, DqlRel *scan, int mode)
{
	DqlRel node = node_over(DQL_REL_LOCK, input);

	node.target = scan;
	node.variant = mode;
	return dql_make_rel(node);
}

DqlExpr *
dql_union_operand(DqlColumn *column)
{
	return dql_is_untyped(column) ? dql_null(UNKNOWNOID) : dql_ref(column, DQL_NOWHERE);
}

DqlRel *
dql_conform(DqlRel *rel, const List *wanted, bool exactly)
{
	List *columns = NIL;
	bool changed = false;
	ListCell *have;
	ListCell *want;

	forboth(have, rel->columns, want, wanted)
	{
		DqlColumn *column = lfirst(have);
		const DqlColumn *model = lfirst(want);

		if (exactly ? column->type != model->type || column->typmod != model->typmod
					: column->type != model->type && dql_is_untyped(column))
		{
			column = dql_column(column->name, dql_cast(dql_ref(column, rel->pos), model->type,
													   model->typmod, rel->pos));
			changed = true;
		}
		columns = lappend(columns, column);
	}
	return changed ? dql_project(rel, columns) : rel;
}

DqlRel *
dql_setop(DqlSetOp op, DqlRel *left, DqlRel *right, DqlPos pos)
{
	const char *context = op == DQL_INTERSECT ? "INTERSECT" : op >= DQL_EXCEPT ? "EXCEPT" : "UNION";
	List *columns = NIL;
	ListCell *l;
	ListCell *r;

	if (list_length(left->columns) != list_length(right->columns))
		dql_error(pos, "validation/arity",
				  errmsg("the sides of a set operation have %d and %d columns",
						 list_length(left->columns), list_length(right->columns)));

	forboth(l, left->columns, r, right->columns)
	{
		List *both = list_make2(dql_union_operand(lfirst(l)), dql_union_operand(lfirst(r)));
		Oid type = dql_common_type(both, context, pos);
		bool not_null = dql_never_null(linitial(both), list_make1(left)) &&
						dql_never_null(lsecond(both), list_make1(right));

		columns = lappend(columns, dql_supplied_column(((DqlColumn *) lfirst(l))->name, type,
													   dql_common_typmod(both, type), not_null));
	}
	return dql_make_rel((DqlRel){.kind = DQL_REL_SETOP,
								 .pos = pos,
								 .columns = columns,
								 .input = dql_conform(left, columns, false),
								 .right = dql_conform(right, columns, false),
								 .variant = op});
}
