/*
 * print.c
 *	  The IR as text, for people who work on the compiler.  Nothing reads it back.
 */
#include "postgres.h"

#include "lib/stringinfo.h"
#include "miscadmin.h"
#include "utils/builtins.h"

#include "dql/ir/print.h"

typedef struct Printer
{
	StringInfoData out;
	List *columns; /* each of these three is numbered by its place in its list */
	List *params;
	List *subqueries; /* DqlRel */
	List *ctes;		  /* printed last, once each */
} Printer;

static void print_expr(Printer *p, const DqlExpr *expr);

static void
put(Printer *p, const char *text)
{
	appendStringInfoString(&p->out, text);
}

/* From 1; the item is added if it is new. */
static int
number_of(List **items, const void *item)
{
	ListCell *lc;

	foreach(lc, *items)
	{
		if (lfirst(lc) == item)
			return foreach_current_index(lc) + 1;
	}
	*items = lappend(*items, unconstify(void *, item));
	return list_length(*items);
}

static void
print_column(Printer *p, const DqlColumn *column)
{
	appendStringInfo(&p->out, "%s#%d", column->name, number_of(&p->columns, column));
}

static void
print_exprs(Printer *p, const List *exprs)
{
	ListCell *lc;

	foreach(lc, exprs)
	{
		put(p, " ");
		print_expr(p, lfirst(lc));
	}
}

static void
print_order(Printer *p, const char *label, const List *keys)
{
	static const char *const nulls[] = {[DQL_NULLS_LARGEST] = "",
										[DQL_NULLS_SMALLEST] = " nulls-smallest",
										[DQL_NULLS_LAST] = " nulls-last"};
	ListCell *lc;

	foreach(lc, keys)
	{
		const DqlSortKey *key = lfirst(lc);

		put(p, foreach_current_index(lc) == 0 ? label : ", ");
		print_expr(p, key->expr);
		appendStringInfo(&p->out, "%s%s", key->descending ? " desc" : "", nulls[key->nulls]);
	}
}

static void
print_bound(Printer *p, const DqlFrameBound *bound)
{
	put(p, bound->direction == 0 ? " current" : bound->direction < 0 ? " preceding" : " following");
	if (bound->offset != NULL)
		print_exprs(p, list_make1(bound->offset));
}

static void
print_window(Printer *p, const DqlWindow *window)
{
	static const char *const units[] = {
		[DQL_FRAME_ROWS] = " rows", [DQL_FRAME_RANGE] = " range", [DQL_FRAME_GROUPS] = " groups"};

	put(p, " over");
	print_exprs(p, window->partition);
	print_order(p, " order ", window->order);
	if (window->unit == DQL_FRAME_NONE)
		return;
	put(p, units[window->unit]);
	print_bound(p, &window->start);
	print_bound(p, &window->end);
}

static void
print_call(Printer *p, const DqlExpr *expr)
{
	const DqlCall *call = expr->call;

	appendStringInfo(&p->out, "%s%s%s%s", call->schema ? call->schema : "", call->schema ? "." : "",
					 call->name, call->distinct ? " distinct" : "");
	print_exprs(p, expr->args);
	print_order(p, call->within_group ? " within " : " order ", call->order);
	if (call->filter != NULL)
	{
		put(p, " filter ");
		print_expr(p, call->filter);
	}
	if (call->over != NULL)
		print_window(p, call->over);
}

/* The first word of an expression that has operands. */
static const char *
head(const DqlExpr *expr)
{
	static const char *const tests[] = {"is-null",	   "is-not-null", "is-true",
										"is-not-true", "is-false",	  "is-not-false"};
	static const char *const subqueries[] = {"scalar", "exists", "in", "array"};
	static const char *const kinds[] = {
		[DQL_EXPR_AND] = "and", [DQL_EXPR_OR] = "or",			[DQL_EXPR_NOT] = "not",
		[DQL_EXPR_IN] = "in",	[DQL_EXPR_CASE] = "case",		[DQL_EXPR_ARRAY] = "array",
		[DQL_EXPR_ROW] = "row", [DQL_EXPR_ELEMENT] = "element", [DQL_EXPR_NESTED] = "nested"};

	switch (expr->kind)
	{
		case DQL_EXPR_TEST:
			return tests[expr->variant];
		case DQL_EXPR_SUBQUERY:
			return subqueries[expr->variant];
		case DQL_EXPR_SAME:
			return expr->variant ? "not-same" : "same";
		case DQL_EXPR_CAST:
			return psprintf("cast %s", format_type_with_typemod(expr->type, expr->typmod));
		case DQL_EXPR_ANY:
			return psprintf("%s any", expr->text);
		case DQL_EXPR_COLLATE:
			return psprintf("collate %s", expr->text);
		case DQL_EXPR_FIELD:
			return psprintf("field %s", expr->text);
		default:
			if (expr->kind < lengthof(kinds) && kinds[expr->kind] != NULL)
				return kinds[expr->kind];
			return expr->text != NULL ? expr->text : "?";
	}
}

static void
print_expr(Printer *p, const DqlExpr *expr)
{
	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	switch (expr->kind)
	{
		case DQL_EXPR_COLUMN:
			print_column(p, expr->column);
			return;
		case DQL_EXPR_CONST:
			put(p, expr->text == NULL				 ? "null"
				   : expr->variant == DQL_CONST_BARE ? expr->text
													 : quote_literal_cstr(expr->text));
			return;
		case DQL_EXPR_PARAM:
			appendStringInfo(&p->out, "$%d", number_of(&p->params, expr->param));
			return;
		case DQL_EXPR_PLACEHOLDER:
			appendStringInfo(&p->out, "placeholder-%d", expr->variant);
			return;
		case DQL_EXPR_CALL:
			put(p, "(");
			print_call(p, expr);
			break;
		default:
			appendStringInfo(&p->out, "(%s", head(expr));
			print_exprs(p, expr->args);
			break;
	}
	if (expr->rel != NULL)
		appendStringInfo(&p->out, " subquery-%d", number_of(&p->subqueries, expr->rel));
	put(p, ")");
}

static const char *
rel_label(const DqlRel *rel)
{
	static const char *const joins[] = {"inner join", "left join", "right join", "full join"};
	static const char *const setops[] = {"union all", "union", "intersect", "except", "except all"};
	static const char *const kinds[] = {
		[DQL_REL_UNIT] = "unit",		 [DQL_REL_SCAN] = "scan",		[DQL_REL_VALUES] = "values",
		[DQL_REL_FUNCTION] = "function", [DQL_REL_EXPAND] = "expand",	[DQL_REL_WITH] = "with",
		[DQL_REL_FILTER] = "filter",	 [DQL_REL_PROJECT] = "project", [DQL_REL_WINDOW] = "window",
		[DQL_REL_GROUP] = "group",		 [DQL_REL_FIRST] = "first",		[DQL_REL_ORDER] = "order",
		[DQL_REL_LIMIT] = "limit",		 [DQL_REL_LOCK] = "lock",		[DQL_REL_INSERT] = "insert",
		[DQL_REL_UPDATE] = "update",	 [DQL_REL_DELETE] = "delete"};

	if (rel->kind == DQL_REL_JOIN)
		return joins[rel->variant];
	return rel->kind == DQL_REL_SETOP ? setops[rel->variant] : kinds[rel->kind];
}

/* A column is shown with its type and expression where it is made, and bare where it is passed on.
 */
static void
print_columns(Printer *p, const DqlRel *rel, const List *columns)
{
	ListCell *lc;

	put(p, " [");
	foreach(lc, columns)
	{
		const DqlColumn *column = lfirst(lc);
		bool computed = list_member_ptr(rel->computed, column);

		put(p, foreach_current_index(lc) > 0 ? ", " : "");
		print_column(p, column);
		if (computed || rel->input == NULL || rel->kind == DQL_REL_SETOP)
			appendStringInfo(&p->out, " %s%s",
							 format_type_with_typemod(column->type, column->typmod),
							 column->not_null ? " not null" : "");
		if (computed)
		{
			put(p, " = ");
			print_expr(p, column->expr);
		}
	}
	put(p, "]");
}

static void
print_assignments(Printer *p, const char *label, const List *assignments)
{
	ListCell *lc;

	foreach(lc, assignments)
	{
		const DqlAssignment *assignment = lfirst(lc);

		appendStringInfo(&p->out, "%s%s = ", foreach_current_index(lc) == 0 ? label : ", ",
						 assignment->property->name);
		print_expr(p, assignment->value);
	}
}

static void
print_details(Printer *p, const DqlRel *rel)
{
	const DqlTable *table = rel->target != NULL ? rel->target->table : rel->table;
	ListCell *lc;

	if (rel->cte != NULL)
		appendStringInfo(&p->out, " %s-%d", rel->cte->name, number_of(&p->ctes, rel->cte));
	else if (table != NULL)
		appendStringInfo(&p->out, " %s", table->name);
	if (rel->expr != NULL)
		print_exprs(p, list_make1(rel->expr));
	if (rel->offset != NULL)
	{
		put(p, " offset");
		print_exprs(p, list_make1(rel->offset));
	}
	foreach(lc, rel->exprs)
	{
		print_exprs(p, rel->kind == DQL_REL_VALUES ? lfirst(lc) : list_make1(lfirst(lc)));
		put(p, rel->kind == DQL_REL_VALUES ? ";" : "");
	}
	print_assignments(p, " set ", rel->assignments);
	if (rel->conflict != NULL)
	{
		put(p, " on conflict");
		print_assignments(p, " set ", rel->conflict->assignments);
	}
}

static void
print_rel(Printer *p, const DqlRel *rel, int level)
{
	int known = list_length(p->subqueries);
	List *inputs = dql_rel_inputs(rel);
	List *subqueries;
	ListCell *lc;

	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	appendStringInfoSpaces(&p->out, 2 * level);
	put(p, rel_label(rel));
	print_details(p, rel);
	if (rel->kind == DQL_REL_ORDER)
	{
		print_order(p, " ", rel->order);
		print_columns(p, rel, rel->computed);
	}
	else if (rel->kind != DQL_REL_JOIN &&
			 (rel->input == NULL || rel->columns != rel->input->columns))
		print_columns(p, rel, rel->columns);
	put(p, "\n");

	subqueries = list_copy_tail(p->subqueries, known);
	foreach(lc, subqueries)
	{
		appendStringInfoSpaces(&p->out, 2 * level + 2);
		appendStringInfo(&p->out, "subquery-%d:\n", known + foreach_current_index(lc) + 1);
		print_rel(p, lfirst(lc), level + 2);
	}
	foreach(lc, inputs)
		print_rel(p, lfirst(lc), level + 1);
}

/* Printing one may add others to the list. */
static char *
finish(Printer *p)
{
	for (int i = 0; i < list_length(p->ctes); i++)
	{
		const DqlCte *cte = list_nth(p->ctes, i);
		ListCell *lc;

		appendStringInfo(&p->out, "%s-%d%s:\n", cte->name, i + 1,
						 cte->steps == NIL ? ""
						 : cte->distinct   ? ", recursive as a set"
										   : ", recursive");
		print_rel(p, cte->rel, 1);
		foreach(lc, cte->steps)
			print_rel(p, lfirst(lc), 1);
	}
	p->out.data[p->out.len - 1] = '\0';
	return p->out.data;
}

char *
dql_print_rel(const DqlRel *rel)
{
	Printer p = {0};

	initStringInfo(&p.out);
	print_rel(&p, rel, 0);
	return finish(&p);
}

char *
dql_print_expr(const DqlExpr *expr)
{
	Printer p = {0};
	List *subqueries;
	ListCell *lc;

	initStringInfo(&p.out);
	print_expr(&p, expr);
	put(&p, "\n");
	subqueries = list_copy(p.subqueries);
	foreach(lc, subqueries)
	{
		appendStringInfo(&p.out, "subquery-%d:\n", foreach_current_index(lc) + 1);
		print_rel(&p, lfirst(lc), 1);
	}
	return finish(&p);
}
