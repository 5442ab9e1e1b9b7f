/*
 * group.c
 *	  Grouping a block, and checking that it reads nothing but keys and aggregates.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/lang/objects/bind/block.h"
#include "dql/syntax/diagnostic.h"

typedef struct Grouping
{
	const ObjScope *scope;
	List *keys;
	List *columns;
} Grouping;

static List *
key_exprs(const ObjScope *scope)
{
	List *keys = NIL;
	ListCell *lc;

	foreach(lc, scope->keys)
		keys = lappend(keys, dql_settle(((ObjItem *) lfirst(lc))->expr));
	return keys;
}

/* Does each group have one value of it: is it a key, or a column of a row that keys lead to? */
static bool
is_determined(const ObjScope *scope, const List *keys, const DqlExpr *column)
{
	ListCell *lc;
	ListCell *link;

	check_stack_depth();
	if (dql_expr_position(keys, column) >= 0)
		return true;
	foreach(lc, scope->steps)
	{
		const ObjStep *step = lfirst(lc);

		if (!list_member_ptr(step->to->scan->columns, column->column))
			continue;
		foreach(link, step->link)
		{
			if (!is_determined(scope, keys, lfirst(link)))
				return false;
		}
		return true;
	}
	return false;
}

bool
dql_obj_are_grouped(const ObjScope *scope, const List *columns)
{
	List *keys = key_exprs(scope);
	ListCell *lc;

	foreach(lc, columns)
	{
		if (!is_determined(scope, keys, lfirst(lc)))
			return false;
	}
	return true;
}

static void
check_column(Grouping *g, DqlColumn *column, DqlPos pos)
{
	DqlExpr *ref = dql_ref(column, pos);

	/* An outer block's column is one value for all of this block. */
	if (!list_member_ptr(g->scope->rel->columns, column) || dql_expr_position(g->keys, ref) >= 0)
		return;
	if (!is_determined(g->scope, g->keys, ref))
		dql_error(
			pos, "validation/grouping",
			errmsg("column \"%s\" is neither a group key nor inside an aggregate", column->name),
			errhint("A block with \"+ by\" or an aggregate has one row for each group."));

	/* SQL does not see that it depends on the keys; as one more, it splits no group. */
	g->keys = lappend(g->keys, ref);
}

static void
check_expr(Grouping *g, const DqlExpr *expr)
{
	List *children;
	ListCell *lc;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	if (!(expr->holds & DQL_HAS_COLUMN) || (expr->own & DQL_HAS_AGGREGATE) ||
		dql_expr_position(g->keys, expr) >= 0)
		return;

	if (expr->kind == DQL_EXPR_COLUMN)
		check_column(g, expr->column, expr->pos);
	if (expr->rel != NULL)
	{
		foreach(lc, expr->rel->outer)
			check_column(g, lfirst(lc), expr->pos);
	}
	children = dql_expr_children(expr);
	foreach(lc, children)
		check_expr(g, lfirst(lc));
}

/* Has the group compute expr, and returns what reads it from there. */
static DqlExpr *
add_column(Grouping *g, const char *name, DqlExpr *expr)
{
	DqlColumn *column = dql_column(name, expr);

	check_expr(g, expr);
	g->columns = lappend(g->columns, column);
	return dql_ref(column, expr->pos);
}

DqlRel *
dql_obj_group(ObjScope *scope, DqlRel *rows, List *items)
{
	Grouping g = {scope, key_exprs(scope)};
	DqlExpr *having = NULL;
	ListCell *lc;

	foreach(lc, items)
	{
		ObjItem *item = lfirst(lc);

		item->expr = add_column(&g, item->name.text, item->expr);
	}
	foreach(lc, scope->order)
	{
		DqlSortKey *key = lfirst(lc);

		key->expr = add_column(&g, "sort_key", key->expr);
	}
	if (scope->having != NIL)
		having = add_column(&g, "kept", dql_and(scope->having));
	return dql_filter(dql_group(rows, g.keys, g.columns, scope->source->scan->pos), having);
}
