/*
 * write_change.c
 *	  Building an update or a delete.
 *
 * Where SQL allows, the filters and joins go into the statement itself.  Otherwise
 * they pick rows, and a second scan of the table finds them again by their identity.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/ir/follow.h"
#include "dql/ir/write.h"
#include "dql/sema/write.h"
#include "dql/syntax/diagnostic.h"

/* The rows that a query gives, and a second scan in which to find them. */
typedef struct Picked
{
	DqlRel *original; /* the query's own scan */
	DqlRel *target;	  /* the second */
	DqlRel *rows;
	DqlExpr *condition; /* that a row of each is the same row */
	List *values;		/* the extra columns of rows */
} Picked;

/* The key, or else tableoid and ctid; NIL for a view or a foreign table. */
static List *
identity_of(const DqlRel *scan)
{
	const DqlTable *table = scan->table;

	if (table->key != NIL && !table->inherited)
		return dql_property_refs(scan, table->key, scan->pos);
	return dql_refs(list_copy_tail(scan->columns, list_length(table->properties)));
}

/* Is there a limit on the way down to the target? */
static bool
is_limited(const DqlRel *rel, const DqlRel *target)
{
	check_stack_depth();
	if (rel == NULL || !dql_reads_any(target->columns, rel->columns))
		return false;
	return rel->kind == DQL_REL_LIMIT || is_limited(rel->input, target) ||
		   is_limited(rel->right, target);
}

/*
 * Can the way down to the target be one SELECT, which can lock or change its rows?
 * Not with a window, or with a volatile value that a later step, in read, uses again.
 */
static bool
is_flat(const DqlRel *rel, const DqlRel *target, List *read)
{
	List *exprs;
	ListCell *lc;

	check_stack_depth();
	if (rel == NULL || !dql_reads_any(target->columns, rel->columns))
		return true;
	foreach(lc, rel->computed)
	{
		int holds = ((DqlColumn *) lfirst(lc))->expr->holds;

		if ((holds & (DQL_HAS_WINDOW | DQL_HAS_SET)) ||
			((holds & DQL_HAS_VOLATILE) && list_member_ptr(read, lfirst(lc))))
			return false;
	}
	exprs = dql_rel_exprs(rel);
	foreach(lc, exprs)
		read = dql_expr_columns(read, lfirst(lc));
	return is_flat(rel->input, target, list_copy(read)) && is_flat(rel->right, target, read);
}

/* The columns that more than one of the values reads. */
static List *
read_twice(const List *values)
{
	List *once = NIL;
	List *twice = NIL;
	ListCell *lc;

	foreach(lc, values)
	{
		List *read = dql_expr_columns(NIL, lfirst(lc));

		twice = list_concat(twice, list_difference_ptr(read, list_difference_ptr(read, once)));
		once = list_concat(once, read);
	}
	return twice;
}

/*
 * Equal rows of a view fare alike unless there is a limit, so there the whole row
 * will do as an identity.  A limit must pick its rows once, however it is joined.
 * New values are computed from locked rows, so that no concurrent change is lost.
 */
static Picked
pick(DqlRel *rel, DqlRel *scan, const List *values)
{
	DqlPos pos = scan->pos;
	Picked picked = {scan, dql_write_target(scan->table, NULL, pos)};
	bool limited = is_limited(rel, scan);
	bool whole = identity_of(scan) == NIL;
	bool locked = (limited || values != NIL) && !whole && is_flat(rel, scan, read_twice(values));
	List *ours = whole ? dql_refs(picked.target->columns) : identity_of(picked.target);
	List *theirs = list_concat(whole ? dql_refs(scan->columns) : identity_of(scan), values);
	List *columns = NIL;
	List *terms = NIL;
	ListCell *a;
	ListCell *b;

	if (whole && limited)
		dql_error(pos, "limitation/not_supported",
				  errmsg("cannot pick rows of \"%s\" by a limit", scan->table->name),
				  errhint("The rows of a view or a foreign table have no identity."));

	foreach(a, theirs)
	{
		DqlExpr *value = lfirst(a);

		columns =
			lappend(columns, dql_column(value->column ? value->column->name : "value", value));
	}
	if (locked)
		rel = dql_lock(rel, scan, limited ? DQL_LOCK_ROW : DQL_LOCK_NO_KEY);
	picked.rows = dql_unordered(dql_project(rel, columns));
	if (limited || locked)
	{
		DqlCte *cte = dql_cte("picked", picked.rows);

		cte->materialized = true;
		picked.rows = dql_cte_scan(cte, NULL, pos);
	}

	picked.values = dql_refs(picked.rows->columns);
	forboth(a, ours, b, picked.values)
		terms = lappend(terms,
						whole ? dql_same(lfirst(a), lfirst(b), pos)
							  : dql_keys_equal(list_make1(lfirst(a)), list_make1(lfirst(b)), pos));
	picked.condition = dql_and(terms);
	picked.values = list_copy_tail(picked.values, list_length(ours));
	return picked;
}

static DqlExpr *
replace_original(DqlExpr *expr, void *arg)
{
	const Picked *picked = arg;

	if (expr->kind != DQL_EXPR_COLUMN || !list_member_ptr(picked->original->columns, expr->column))
		return NULL;
	return dql_scan_ref(picked->target, expr->column->property, expr->pos);
}

/* The columns to return, as read from the second scan. */
static List *
picked_returning(Picked *picked, const List *returning)
{
	List *columns = NIL;
	ListCell *lc;

	foreach(lc, returning)
	{
		DqlColumn *column = lfirst(lc);
		DqlExpr *expr = column->expr ? column->expr : dql_ref(column, picked->target->pos);

		columns = lappend(
			columns, dql_column(column->name, dql_expr_rewrite(expr, replace_original, picked)));
	}
	return columns;
}

static DqlRel *
join_picked(DqlJoinKind kind, const Picked *picked)
{
	return dql_join(kind, picked->target, picked->rows, picked->condition, picked->target->pos);
}

/* Rows of a view that agree in all that the conditions read are hit by the same elements. */
static List *
columns_tested(const DqlRel *rel, const DqlRel *target)
{
	List *read = NIL;

	for (; rel != NULL; rel = rel->input)
		read = dql_expr_columns(read, rel->expr);
	return dql_refs(list_difference_ptr(read, list_difference_ptr(read, target->columns)));
}

/* SQL would update a row from whichever element it met first, and pass over the others. */
static DqlExpr *
update_once(const DqlWrite *write)
{
	DqlPos pos = write->target->pos;
	List *identity = identity_of(write->target);

	if (identity == NIL)
		identity = lcons(dql_bool(true), columns_tested(write->rows, write->target));
	return dql_own(pos, "update_once", dql_text(write->target->table->name),
				   dql_ref(write->element, pos), dql_row(identity, RECORDOID, pos));
}

/* PostgreSQL computes the new values in the table's order, so the first notes the element. */
static void
note_element(const DqlWrite *write, const List *assignments)
{
	DqlExpr *note = dql_begin_row(write->target->table, write->element, NIL);
	DqlAssignment *first = linitial(assignments);
	ListCell *lc;

	foreach(lc, assignments)
	{
		if (((DqlAssignment *) lfirst(lc))->property->number < first->property->number)
			first = lfirst(lc);
	}
	if (!write->may_repeat)
		note = dql_and(dql_list(update_once(write), note));
	if (note != NULL)
		first->value = dql_value_or(first->property, note, first->value, NULL);
}

/* An update if there are assignments, else a delete, with the target in its own FROM. */
static DqlRel *
change_in_place(const DqlWrite *write, DqlRel *rows, List *assignments)
{
	bool sorts = write->element != NULL && write->returning != NIL;
	List *returning = list_copy(write->returning);
	DqlRel *change;

	if (sorts)
		returning = lappend(returning, dql_column("element", dql_ref(write->element, rows->pos)));
	change = assignments ? dql_update(write->target, rows, assignments, returning)
						 : dql_delete(write->target, rows, returning);
	if (!sorts)
		return change;
	return dql_project(
		dql_order(change, dql_ascending(list_make1(dql_ref(llast(returning), rows->pos)))),
		write->returning);
}

DqlRel *
dql_build_update(const DqlWrite *write)
{
	DqlRel *target = write->target;
	List *assignments = NIL;
	List *values = NIL;
	Picked picked;
	ListCell *la;
	ListCell *lv;

	foreach(lv, write->written)
	{
		const DqlWritten *written = lfirst(lv);
		DqlExpr *value = written->value;

		if (written->given != NULL)
			value = dql_value_or(written->property, written->given, value,
								 dql_scan_ref(target, written->property, value->pos));
		values = lappend(values, value);
		assignments = lappend(assignments, dql_assignment(written->property, value));
	}
	if (write->element != NULL)
		note_element(write, assignments);
	if (dql_is_writable(write->rows, target) && is_flat(write->rows, target, read_twice(values)))
		return change_in_place(write, write->rows, assignments);

	picked = pick(write->rows, target, values);
	forboth(la, assignments, lv, picked.values)
		lfirst(la) = dql_assignment(((DqlAssignment *) lfirst(la))->property, lfirst(lv));
	return dql_update(picked.target, join_picked(DQL_JOIN_INNER, &picked), assignments,
					  picked_returning(&picked, write->returning));
}

static DqlRel *
delete_picked(const DqlWrite *write, DqlJoinKind kind)
{
	Picked picked = pick(write->rows, write->target, NIL);

	return dql_delete(picked.target, join_picked(kind, &picked),
					  picked_returning(&picked, write->returning));
}

DqlRel *
dql_build_delete(const DqlWrite *write)
{
	if (dql_is_writable(write->rows, write->target))
		return change_in_place(write, write->rows, NIL);
	return delete_picked(write, DQL_JOIN_SEMI);
}

/* The query's condition on its target, or NULL if it does more than filter it. */
static DqlExpr *
sole_condition(const DqlRel *rel, const DqlRel *target)
{
	List *conditions = NIL;

	for (; rel != target; rel = rel->input)
	{
		if (rel->kind == DQL_REL_FILTER)
			conditions = lcons(rel->expr, conditions);
		else if (rel->kind != DQL_REL_ORDER &&
				 (rel->kind != DQL_REL_PROJECT || rel->computed != NIL))
			return NULL;
	}
	return dql_and(conditions);
}

DqlRel *
dql_build_keep(const DqlWrite *write)
{
	DqlExpr *kept = sole_condition(write->rows, write->target);

	if (kept == NULL)
		return delete_picked(write, DQL_JOIN_ANTI);
	return change_in_place(write, dql_filter(write->target, dql_test(DQL_IS_NOT_TRUE, kept)), NIL);
}
