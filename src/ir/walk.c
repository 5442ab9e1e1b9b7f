/*
 * walk.c
 *	  Reading and rewriting the IR's trees.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/ir/node.h"

static List *
append_sort_exprs(List *exprs, const List *keys)
{
	ListCell *lc;

	foreach(lc, keys)
		exprs = lappend(exprs, ((DqlSortKey *) lfirst(lc))->expr);
	return exprs;
}

static List *
append_present(List *list, void *item)
{
	return item ? lappend(list, item) : list;
}

/* A call's come in the order in which SQL writes them. */
List *
dql_expr_children(const DqlExpr *expr)
{
	const DqlCall *call = expr->call;
	List *children;

	if (call == NULL || (call->order == NIL && call->filter == NULL && call->over == NULL))
		return expr->args;

	children = append_sort_exprs(list_copy(expr->args), call->order);
	children = append_present(children, call->filter);
	if (call->over != NULL)
	{
		children = list_concat(children, call->over->partition);
		children = append_sort_exprs(children, call->over->order);
		children = append_present(children, call->over->start.offset);
		children = append_present(children, call->over->end.offset);
	}
	return children;
}

List *
dql_expr_columns(List *found, const DqlExpr *expr)
{
	ListCell *lc;

	if (expr == NULL || !(expr->holds & DQL_HAS_COLUMN))
		return found;
	check_stack_depth();
	CHECK_FOR_INTERRUPTS();

	if (expr->kind == DQL_EXPR_COLUMN)
		return list_append_unique_ptr(found, expr->column);
	if (expr->rel != NULL)
		found = list_concat_unique_ptr(found, expr->rel->outer);
	foreach(lc, dql_expr_children(expr))
		found = dql_expr_columns(found, lfirst(lc));
	return found;
}

List *
dql_conjuncts(DqlExpr *expr)
{
	if (expr == NULL)
		return NIL;
	return expr->kind == DQL_EXPR_AND ? list_copy(expr->args) : list_make1(expr);
}

static bool
same_text(const char *a, const char *b)
{
	return a == b || (a != NULL && b != NULL && strcmp(a, b) == 0);
}

static bool
same_directions(const List *a, const List *b)
{
	ListCell *la;
	ListCell *lb;

	forboth(la, a, lb, b)
	{
		const DqlSortKey *x = lfirst(la);
		const DqlSortKey *y = lfirst(lb);

		if (x->descending != y->descending || x->nulls != y->nulls)
			return false;
	}
	return list_length(a) == list_length(b);
}

static bool
same_call(const DqlCall *a, const DqlCall *b)
{
	return a->function == b->function && a->distinct == b->distinct && a->over == b->over &&
		   list_length(a->args) == list_length(b->args) && same_directions(a->order, b->order);
}

bool
dql_expr_equal(const DqlExpr *a, const DqlExpr *b)
{
	ListCell *la;
	ListCell *lb;

	if (a == b)
		return true;
	check_stack_depth();
	if (a == NULL || b == NULL || a->kind != b->kind || a->type != b->type ||
		a->typmod != b->typmod || a->size != b->size || a->variant != b->variant ||
		a->column != b->column || a->param != b->param || a->rel != b->rel ||
		!same_text(a->text, b->text) || !same_text(a->schema, b->schema) ||
		(a->call != NULL && !same_call(a->call, b->call)))
		return false;

	forboth(la, dql_expr_children(a), lb, dql_expr_children(b))
	{
		if (!dql_expr_equal(lfirst(la), lfirst(lb)))
			return false;
	}
	return true;
}

int
dql_expr_position(const List *exprs, const DqlExpr *expr)
{
	ListCell *lc;

	CHECK_FOR_INTERRUPTS();
	foreach(lc, exprs)
	{
		if (dql_expr_equal(lfirst(lc), expr))
			return foreach_current_index(lc);
	}
	return -1;
}

typedef struct Rewriter
{
	DqlExpr *(*replace)(DqlExpr *expr, void *arg);
	void *arg;
	bool changed;
} Rewriter;

static DqlExpr *
rewrite_child(Rewriter *rewriter, DqlExpr *child)
{
	DqlExpr *result = dql_expr_rewrite(child, rewriter->replace, rewriter->arg);

	rewriter->changed |= result != child;
	return result;
}

static List *
rewrite_list(Rewriter *rewriter, const List *exprs)
{
	List *results = NIL;
	ListCell *lc;

	foreach(lc, exprs)
		results = lappend(results, rewrite_child(rewriter, lfirst(lc)));
	return results;
}

static List *
rewrite_keys(Rewriter *rewriter, const List *keys)
{
	List *results = NIL;
	ListCell *lc;

	foreach(lc, keys)
	{
		const DqlSortKey *key = lfirst(lc);

		results = lappend(
			results, dql_sort_key(rewrite_child(rewriter, key->expr), key->descending, key->nulls));
	}
	return results;
}

static DqlCall *
rewrite_call(Rewriter *rewriter, const DqlCall *old, List *args)
{
	DqlCall *call = palloc(sizeof(DqlCall));

	*call = *old;
	call->args = args;
	call->order = rewrite_keys(rewriter, old->order);
	call->filter = rewrite_child(rewriter, old->filter);
	if (old->over != NULL)
	{
		call->over = palloc(sizeof(DqlWindow));
		*call->over = *old->over;
		call->over->partition = rewrite_list(rewriter, old->over->partition);
		call->over->order = rewrite_keys(rewriter, old->over->order);
		call->over->start.offset = rewrite_child(rewriter, old->over->start.offset);
		call->over->end.offset = rewrite_child(rewriter, old->over->end.offset);
	}
	return call;
}

DqlExpr *
dql_expr_rewrite(DqlExpr *expr, DqlExpr *(*replace)(DqlExpr *expr, void *arg), void *arg)
{
	Rewriter rewriter = {replace, arg, false};
	DqlExpr *replacement;
	DqlExpr copy;

	if (expr == NULL)
		return NULL;
	check_stack_depth();
	CHECK_FOR_INTERRUPTS();
	replacement = replace(expr, arg);
	if (replacement != NULL)
		return replacement;

	copy = *expr;
	copy.args = rewrite_list(&rewriter, expr->args);
	if (expr->call != NULL)
		copy.call = rewrite_call(&rewriter, expr->call, copy.args);
	return rewriter.changed ? dql_make_expr(copy) : expr;
}

typedef struct Substitution
{
	const List *columns;
	const List *values;
} Substitution;

static DqlExpr *
substitute_column(DqlExpr *expr, void *arg)
{
	const Substitution *substitution = arg;
	ListCell *column;
	ListCell *value;

	if (expr->kind != DQL_EXPR_COLUMN)
		return NULL;
	forboth(column, substitution->columns, value, substitution->values)
	{
		if (lfirst(column) == expr->column)
			return lfirst(value);
	}
	return NULL;
}

DqlExpr *
dql_expr_substitute(DqlExpr *expr, const List *columns, const List *values)
{
	return dql_expr_rewrite(expr, substitute_column, &(Substitution){columns, values});
}

List *
dql_rel_inputs(const DqlRel *rel)
{
	return append_present(append_present(NIL, rel->input), rel->right);
}

static List *
append_assigned(List *exprs, const List *assignments)
{
	ListCell *lc;

	foreach(lc, assignments)
		exprs = lappend(exprs, ((DqlAssignment *) lfirst(lc))->value);
	return exprs;
}

List *
dql_rel_exprs(const DqlRel *rel)
{
	List *exprs = append_present(append_present(NIL, rel->expr), rel->offset);
	ListCell *lc;

	foreach(lc, rel->exprs)
		exprs = rel->kind == DQL_REL_VALUES ? list_concat(exprs, lfirst(lc))
											: lappend(exprs, lfirst(lc));
	foreach(lc, rel->computed)
		exprs = lappend(exprs, ((DqlColumn *) lfirst(lc))->expr);
	exprs = append_assigned(exprs, rel->assignments);
	if (rel->conflict != NULL)
		exprs = append_assigned(append_present(exprs, rel->conflict->predicate),
								rel->conflict->assignments);
	return exprs;
}

bool
dql_reads_any(const List *read, const List *columns)
{
	ListCell *lc;

	foreach(lc, read)
	{
		if (list_member_ptr(columns, lfirst(lc)))
			return true;
	}
	return false;
}
