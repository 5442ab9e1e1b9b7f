/*
 * write_insert.c
 *	  Building an insert, and what it does on a clash.
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "dql/ir/follow.h"
#include "dql/ir/write.h"
#include "dql/model/default.h"
#include "dql/sema/write.h"
#include "dql/syntax/diagnostic.h"

/* An insert being built. */
typedef struct Insert
{
	const DqlWrite *write;
	DqlRel *rows;	  /* its input */
	DqlRel *proposed; /* the row that could not be inserted */
	List *carried;	  /* DqlExpr: what an update on a clash reads of the input */
} Insert;

static bool
reads(const DqlExpr *expr, const DqlRel *rel)
{
	return dql_reads_any(dql_expr_columns(NIL, expr), rel->columns);
}

/* For a row that is new: in "hits: (hits ?? 0) + 1", hits is null. */
static DqlExpr *
replace_existing(DqlExpr *expr, void *arg)
{
	const DqlRel *target = arg;

	if (!reads(expr, target))
		return expr;
	if (expr->rel != NULL && dql_reads_any(expr->rel->outer, target->columns))
		dql_error(expr->pos, "limitation/not_supported",
				  errmsg("a subquery or a relation in an upsert cannot read the existing row"));
	return expr->kind == DQL_EXPR_COLUMN ? dql_null(getBaseType(expr->type)) : NULL;
}

/*
 * ON CONFLICT sees the proposed row, but not the input that it came from.  So in
 * "n: (n ?? 0) + {r.n}" the element's value gets there through dql.begin_row.
 */
static DqlExpr *
replace_input(DqlExpr *expr, void *arg)
{
	Insert *insert = arg;
	int position;

	if (!reads(expr, insert->rows))
		return expr;
	if (expr->kind != DQL_EXPR_COLUMN &&
		(expr->rel == NULL || !dql_reads_any(expr->rel->outer, insert->rows->columns)))
		return NULL;
	if (reads(expr, insert->write->target))
		dql_error(expr->pos, "limitation/not_supported",
				  errmsg("a subquery in an upsert cannot relate an element to the existing row"));

	position = dql_expr_position(insert->carried, expr);
	if (position < 0)
	{
		position = list_length(insert->carried);
		insert->carried = lappend(insert->carried, expr);
	}
	return dql_own(expr->pos, "row_value", dql_int(position + 1), dql_null(expr->type));
}

/* SQL's DEFAULT cannot stand in a CASE, so the default's own expression does. */
static DqlExpr *
value_if_new(const DqlWrite *write, const DqlWritten *written)
{
	DqlExpr *value = dql_expr_rewrite(written->value, replace_existing, write->target);

	if (written->given == NULL)
		return value;
	return dql_value_or(written->property, written->given, value,
						written->otherwise
							? written->otherwise
							: dql_column_default(write->target->table, written->property));
}

static DqlExpr *
value_on_clash(Insert *insert, const DqlWritten *written)
{
	const DqlRel *target = insert->write->target;
	const DqlProperty *property = written->property;
	DqlExpr *value = reads(written->value, target)
						 ? dql_expr_rewrite(written->value, replace_input, insert)
						 : dql_scan_ref(insert->proposed, property, target->pos);

	if (written->given == NULL)
		return value;
	return dql_value_or(property, dql_expr_rewrite(written->given, replace_input, insert), value,
						dql_scan_ref(target, property, target->pos));
}

/*
 * Does a row that clashes have this value already?  Setting a key, even to itself, would
 * need the right to update it, and would block the inserts that refer to the row.
 */
static bool
is_same_key(const DqlWrite *write, const DqlWritten *written, const List *key)
{
	const DqlProperty *property = written->property;

	return dql_properties_include(key, property) && !reads(written->value, write->target) &&
		   dql_properties_unique(write->target->table, key) &&
		   !dql_has_equal_variants(property->type) &&
		   (!OidIsValid(property->collation) || get_collation_isdeterministic(property->collation));
}

static List *
updates(Insert *insert, const DqlConflict *conflict)
{
	const DqlWrite *write = insert->write;
	const DqlProperty *key = linitial(conflict->properties);
	List *assignments = NIL;
	ListCell *lc;

	foreach(lc, write->written)
	{
		const DqlWritten *written = lfirst(lc);

		if (!written->only_new &&
			(conflict->arbiter || !is_same_key(write, written, conflict->properties)))
			assignments = lappend(
				assignments, dql_assignment(written->property, value_on_clash(insert, written)));
	}
	assignments = list_concat(assignments, write->clash_also);

	/* DO NOTHING would neither count nor return the row. */
	if (assignments == NIL)
		return list_make1(dql_assignment(key, dql_scan_ref(write->target, key, DQL_NOWHERE)));
	return assignments;
}

/* The proposed row already has the default of each column left out. */
static List *
replacements(const Insert *insert, const List *key)
{
	const DqlTable *table = insert->write->target->table;
	List *assignments = NIL;
	ListCell *lc;

	foreach(lc, table->properties)
	{
		const DqlProperty *property = lfirst(lc);

		if (property->generated || dql_properties_include(key, property) ||
			(dql_find_written(insert->write, property) == NULL && dql_is_serial(table, property)))
			continue;
		assignments = lappend(
			assignments,
			dql_assignment(property, dql_scan_ref(insert->proposed, property, DQL_NOWHERE)));
	}
	return assignments;
}

static DqlConflict *
build_conflict(Insert *insert)
{
	const DqlWrite *write = insert->write;
	const DqlTable *table = write->target->table;
	DqlConflict *conflict = palloc0(sizeof(DqlConflict));

	conflict->properties = write->clash_on;
	conflict->predicate = write->clash_where;
	if (write->clash_on != NIL)
		conflict->arbiter = dql_find_arbiter(table, write->clash_on, write->clash_where != NULL);
	if (write->on_clash == DQL_CLASH_SKIP)
		return conflict;

	if (conflict->properties == NIL)
		conflict->properties = table->key;
	if (conflict->properties == NIL)
		dql_error(write->target->pos, "validation/key",
				  errmsg("\"%s\" has no primary key by which to find a clash", table->name),
				  errhint("Name the columns of a unique index."));
	conflict->proposed = insert->proposed = dql_scan(table, NULL, write->target->pos);
	conflict->assignments = write->on_clash == DQL_CLASH_UPDATE
								? updates(insert, conflict)
								: replacements(insert, conflict->properties);
	return conflict;
}

DqlRel *
dql_build_insert(const DqlWrite *write)
{
	Insert insert = {write, write->rows ? write->rows : dql_unit()};
	DqlConflict *conflict = NULL;
	List *assignments = NIL;
	ListCell *lc;

	foreach(lc, write->written)
	{
		const DqlWritten *written = lfirst(lc);

		assignments =
			lappend(assignments, dql_assignment(written->property, value_if_new(write, written)));
	}
	if (write->on_clash != DQL_CLASH_FAIL)
		conflict = build_conflict(&insert);

	/* A filter is run just before each row's insert only while nothing sorts in between. */
	Assert(insert.carried == NIL || insert.rows->order == NIL);
	return dql_insert(write->target,
					  dql_filter(insert.rows, dql_begin_row(write->target->table, write->element,
															insert.carried)),
					  assignments, conflict, write->returning);
}
