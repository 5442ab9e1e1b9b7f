/*
 * print_query.c
 *	  Statements as SQL text, a clause to a line.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/emit/fold.h"
#include "dql/emit/print.h"
#include "dql/ir/passes.h"
#include "dql/model/view_text.h"
#include "dql/syntax/diagnostic.h"

#define INDENT 4
#define MAX_INDENT_LEVEL 16
#define MAX_SQL_BYTES (256 * 1024 * 1024)

static void print_select(SqlPrinter *printer, const SqlSelect *select, const List *names);
static void print_with(SqlPrinter *printer, const SqlWith *with);

static void
put(SqlPrinter *printer, const char *text)
{
	appendStringInfoString(&printer->out, text);
}

void
dql_sql_print_line(SqlPrinter *printer, const char *text)
{
	put(printer, "\n");
	appendStringInfoSpaces(&printer->out, Min(printer->level, MAX_INDENT_LEVEL) * INDENT);
	put(printer, text);
}

/* Note that what is printed next comes from this place. */
void
dql_sql_print_mark(SqlPrinter *printer, DqlPos pos)
{
	DqlOrigin *origin;

	CHECK_FOR_INTERRUPTS();
	if (printer->out.len > MAX_SQL_BYTES)
		dql_error(pos, "limitation/size",
				  errmsg("query needs more than %d bytes of SQL", MAX_SQL_BYTES));
	if (pos.source == NULL)
		return;
	origin = palloc(sizeof(DqlOrigin));
	*origin = (DqlOrigin){printer->out.len, pos};
	printer->origins = lappend(printer->origins, origin);
}

static void
open_block(SqlPrinter *printer)
{
	put(printer, "(");
	printer->level++;
	dql_sql_print_line(printer, "");
}

static void
close_block(SqlPrinter *printer)
{
	printer->level--;
	dql_sql_print_line(printer, ")");
}

static void
print_block(SqlPrinter *printer, const SqlSelect *select, const List *names)
{
	open_block(printer);
	print_select(printer, select, names);
	close_block(printer);
}

void
dql_sql_print_subquery(SqlPrinter *printer, const SqlSelect *select)
{
	print_block(printer, select, NIL);
}

static void
print_names(SqlPrinter *printer, const List *names)
{
	ListCell *lc;

	foreach(lc, names)
	{
		put(printer, foreach_current_index(lc) == 0 ? " (" : ", ");
		dql_write_name(&printer->out, lfirst(lc));
	}
	put(printer, names ? ")" : "");
}

/* A table or WITH query, with its alias unless that repeats the name. */
static void
print_aliased(SqlPrinter *printer, const char *schema, const char *name, const char *alias)
{
	dql_write_qualified(&printer->out, schema, name);
	if (strcmp(name, alias) != 0)
	{
		put(printer, " AS ");
		dql_write_name(&printer->out, alias);
	}
}

/* Ends the string so far and names the table by a regclass, which follows it through a rename. */
static void
splice_table(SqlPrinter *printer, const DqlTable *table, const char *alias)
{
	dql_write_string(printer->host, printer->out.data);
	resetStringInfo(&printer->out);
	dql_write_qualified(&printer->out, table->schema, table->name);
	appendStringInfoString(printer->host, " || ");
	dql_write_string(printer->host, printer->out.data);
	appendStringInfoString(printer->host, "::pg_catalog.regclass::pg_catalog.text || ");

	resetStringInfo(&printer->out);
	put(printer, " AS ");
	dql_write_name(&printer->out, alias);
}

static void
print_table(SqlPrinter *printer, const DqlRel *scan, const char *alias, bool can_be_only)
{
	put(printer, scan->only && can_be_only ? "ONLY " : "");
	if (printer->host != NULL)
		splice_table(printer, scan->table, alias);
	else
		print_aliased(printer, scan->table->schema, scan->table->name, alias);
}

static void
print_values(SqlPrinter *printer, const List *rows)
{
	ListCell *lc;

	foreach(lc, rows)
	{
		if (foreach_current_index(lc) == 0)
			put(printer, "VALUES (");
		else
		{
			put(printer, ",");
			dql_sql_print_line(printer, "       (");
		}
		dql_sql_print_list(printer, lfirst(lc));
		put(printer, ")");
	}
}

static void
print_function(SqlPrinter *printer, const SqlFrom *from)
{
	const List *record = from->rel->record;
	ListCell *lc;

	put(printer, record ? "ROWS FROM (" : "");
	dql_sql_print_expr(printer, linitial(from->exprs));
	foreach(lc, record)
	{
		const DqlColumn *column = lfirst(lc);

		put(printer, foreach_current_index(lc) == 0 ? " AS (" : ", ");
		dql_write_name(&printer->out, list_nth(from->columns.taken, foreach_current_index(lc)));
		put(printer, " ");
		dql_write_type(&printer->out, column->type, column->typmod);
	}
	put(printer, record ? "))" : "");
	put(printer, from->rel->variant ? " WITH ORDINALITY" : "");
}

static bool
has_trailing_clauses(const SqlSelect *select)
{
	return select->order != NIL || select->limited || select->fenced || select->lock != NULL;
}

/* Does the SELECT just pass on a set operation's columns, so that the operation can stand for it?
 */
static bool
is_bare_setop(const SqlSelect *select)
{
	ListCell *target;
	ListCell *name;

	if (select->from == NULL || select->from->kind != SQL_FROM_SETOP || select->where != NIL ||
		select->grouped || has_trailing_clauses(select) ||
		list_length(select->targets) != list_length(select->from->columns.taken))
		return false;
	forboth(target, select->targets, name, select->from->columns.taken)
	{
		const SqlExpr *expr = ((SqlTarget *) lfirst(target))->expr;

		if (expr->qualifier != select->from->alias || expr->name != lfirst(name))
			return false;
	}
	return true;
}

static void
print_branch(SqlPrinter *printer, const SqlSelect *select, const List *names, bool can_chain)
{
	if (has_trailing_clauses(select) || (is_bare_setop(select) && !can_chain))
		print_block(printer, select, names);
	else
		print_select(printer, select, names);
}

static void
print_setop(SqlPrinter *printer, const SqlFrom *from, const List *names)
{
	static const char *const words[] = {[DQL_UNION_ALL] = "UNION ALL",
										[DQL_UNION] = "UNION",
										[DQL_INTERSECT] = "INTERSECT",
										[DQL_EXCEPT] = "EXCEPT",
										[DQL_EXCEPT_ALL] = "EXCEPT ALL"};

	print_branch(printer, from->select, names, from->rel->variant != DQL_INTERSECT);
	dql_sql_print_mark(printer, from->rel->pos);
	dql_sql_print_line(printer, words[from->rel->variant]);
	dql_sql_print_line(printer, "");
	print_branch(printer, from->right_select, NIL, false);
}

/* An item that is a query in parentheses. */
static void
print_derived(SqlPrinter *printer, const SqlFrom *from)
{
	open_block(printer);
	if (from->kind == SQL_FROM_VALUES)
		print_values(printer, from->exprs);
	else if (from->kind == SQL_FROM_SETOP)
		print_setop(printer, from, NIL);
	else if (from->kind == SQL_FROM_SUBQUERY)
		print_select(printer, from->select, NIL);
	else
	{
		put(printer, "WITH RECURSIVE ");
		print_with(printer, from->with);
		dql_sql_print_line(printer, "TABLE ");
		dql_write_name(&printer->out, from->with_name);
	}
	close_block(printer);
}

static void print_from(SqlPrinter *printer, const SqlFrom *from);

static void
print_join(SqlPrinter *printer, const SqlFrom *join)
{
	static const char *const words[] = {[DQL_JOIN_INNER] = "JOIN ",
										[DQL_JOIN_LEFT] = "LEFT JOIN ",
										[DQL_JOIN_RIGHT] = "RIGHT JOIN ",
										[DQL_JOIN_FULL] = "FULL JOIN "};
	bool cross = join->exprs == NIL && join->rel->variant == DQL_JOIN_INNER;
	bool nests = join->right->kind == SQL_FROM_JOIN;

	print_from(printer, join->left);
	dql_sql_print_line(printer, cross ? "CROSS JOIN " : words[join->rel->variant]);
	if (nests)
		open_block(printer);
	print_from(printer, join->right);
	if (nests)
		close_block(printer);
	if (!cross)
		put(printer, join->exprs ? " ON " : " ON true");
	dql_sql_print_conditions(printer, join->exprs);
}

static void
print_from(SqlPrinter *printer, const SqlFrom *from)
{
	check_stack_depth();
	dql_sql_print_mark(printer, from->rel->pos);
	if (from->kind == SQL_FROM_JOIN)
		print_join(printer, from);
	else if (from->kind == SQL_FROM_TABLE)
		print_table(printer, from->rel, from->alias, true);
	else if (from->kind == SQL_FROM_WITH && !from->declares_with)
		print_aliased(printer, NULL, from->with_name, from->alias);
	else
	{
		put(printer, from->lateral ? "LATERAL " : "");
		if (from->kind == SQL_FROM_FUNCTION)
			print_function(printer, from);
		else
			print_derived(printer, from);
		put(printer, " AS ");
		dql_write_name(&printer->out, from->alias);
		if (from->kind != SQL_FROM_SETOP)
			print_names(printer, from->columns.taken);
	}
}

/* names, if given, replace the targets' own. */
static void
print_targets(SqlPrinter *printer, const List *targets, const List *names)
{
	ListCell *lc;

	foreach(lc, targets)
	{
		const SqlTarget *target = lfirst(lc);
		const char *name = names ? list_nth(names, foreach_current_index(lc)) : target->name;

		put(printer, foreach_current_index(lc) == 0 ? " " : ", ");
		dql_sql_print_expr(printer, target->expr);
		if (name != NULL && name[0] != '\0' &&
			(target->expr->node != NULL || strcmp(target->expr->name, name) != 0))
		{
			put(printer, " AS ");
			dql_write_name(&printer->out, name);
		}
	}
}

static bool
is_among(const SqlExpr *expr, const List *exprs)
{
	ListCell *lc;

	foreach(lc, exprs)
	{
		if (dql_sql_same(expr, lfirst(lc)))
			return true;
	}
	return false;
}

/* Is the grouping by just the columns that are shown? */
static bool
is_distinct(const SqlSelect *select)
{
	List *shown = NIL;
	ListCell *lc;

	if (select->keys == NIL || select->has_aggregate || select->having != NIL || select->windowed)
		return false;
	foreach(lc, select->targets)
	{
		shown = lappend(shown, ((SqlTarget *) lfirst(lc))->expr);
		if (!is_among(llast(shown), select->keys))
			return false;
	}
	foreach(lc, select->order)
	{
		if (!is_among(((SqlSort *) lfirst(lc))->expr, shown))
			return false;
	}
	foreach(lc, select->keys)
	{
		if (!is_among(lfirst(lc), shown))
			return false;
	}
	return true;
}

static void
print_keys(SqlPrinter *printer, const List *keys)
{
	ListCell *lc;

	foreach(lc, keys)
	{
		put(printer, foreach_current_index(lc) == 0 ? "" : ", ");
		dql_sql_print_key(printer, lfirst(lc));
	}
}

static void
print_conditions(SqlPrinter *printer, const char *keyword, const List *conditions)
{
	if (conditions != NIL)
		dql_sql_print_line(printer, keyword);
	dql_sql_print_conditions(printer, conditions);
}

static void
print_amount(SqlPrinter *printer, const char *keyword, const SqlExpr *amount)
{
	if (amount == NULL)
		return;
	dql_sql_print_line(printer, keyword);
	dql_sql_print_expr(printer, amount);
}

static void
print_trailing_clauses(SqlPrinter *printer, const SqlSelect *select)
{
	ListCell *lc;

	foreach(lc, select->order)
	{
		const SqlSort *sort = lfirst(lc);

		if (foreach_current_index(lc) == 0)
			dql_sql_print_line(printer, "ORDER BY ");
		else
			put(printer, ", ");
		dql_sql_print_sort(printer, sort->expr, sort->key);
	}
	print_amount(printer, "LIMIT ", select->limit);
	print_amount(printer, "OFFSET ", select->offset);
	if (select->fenced && select->offset == NULL)
		dql_sql_print_line(printer, "OFFSET 0");
	if (select->lock != NULL)
	{
		int mode = select->lock->variant;

		dql_sql_print_line(printer,
						   mode & DQL_LOCK_NO_KEY ? "FOR NO KEY UPDATE OF " : "FOR UPDATE OF ");
		dql_write_name(&printer->out, select->locked->alias);
		put(printer, mode & DQL_LOCK_SKIP ? " SKIP LOCKED" : "");
		put(printer, mode & DQL_LOCK_NOWAIT ? " NOWAIT" : "");
	}
}

static List *
target_names(const SqlSelect *select)
{
	List *names = NIL;
	ListCell *lc;

	foreach(lc, select->targets)
		names = lappend(names, unconstify(char *, ((SqlTarget *) lfirst(lc))->name));
	return names;
}

/* DISTINCT ON, unlike a plain SELECT, must list a column even if none is read. */
static void
print_without_columns(SqlPrinter *printer, const SqlSelect *select)
{
	SqlSelect listing = *select;
	SqlTarget key = {NULL, linitial(select->distinct_on)};

	listing.targets = list_make1(&key);
	put(printer, "SELECT FROM ");
	print_block(printer, &listing, NIL);
	put(printer, " AS firsts");
}

static void
print_select(SqlPrinter *printer, const SqlSelect *select, const List *names)
{
	bool distinct = is_distinct(select);

	check_stack_depth();
	if (is_bare_setop(select))
	{
		print_setop(printer, select->from, names ? names : target_names(select));
		return;
	}

	if (select->distinct_on != NIL && select->targets == NIL)
	{
		print_without_columns(printer, select);
		return;
	}

	put(printer, distinct ? "SELECT DISTINCT" : "SELECT");
	put(printer, select->distinct_on ? " DISTINCT ON (" : "");
	print_keys(printer, select->distinct_on);
	put(printer, select->distinct_on ? ")" : "");
	print_targets(printer, select->targets, names);
	if (select->from != NULL)
	{
		dql_sql_print_line(printer, "FROM ");
		print_from(printer, select->from);
	}
	print_conditions(printer, "WHERE ", select->where);

	/* With no aggregate left in it, only the empty grouping still gives one row. */
	if (select->grouped && !distinct && (select->keys != NIL || !select->has_aggregate))
	{
		dql_sql_print_line(printer, select->keys ? "GROUP BY " : "GROUP BY ()");
		print_keys(printer, select->keys);
	}
	print_conditions(printer, "HAVING ", select->having);
	print_trailing_clauses(printer, select);
}

static List *
property_names(const List *assignments)
{
	List *names = NIL;
	ListCell *lc;

	foreach(lc, assignments)
		names = lappend(names, unconstify(char *, ((DqlAssignment *) lfirst(lc))->property->name));
	return names;
}

static void
print_set(SqlPrinter *printer, const List *assignments, const List *values)
{
	ListCell *name;
	ListCell *value;
	const char *separator = "";

	dql_sql_print_line(printer, "SET ");
	forboth(name, property_names(assignments), value, values)
	{
		put(printer, separator);
		dql_write_name(&printer->out, lfirst(name));
		put(printer, " = ");
		dql_sql_print_expr(printer, lfirst(value));
		separator = ", ";
	}
}

static void
print_arbiter(SqlPrinter *printer, const DqlArbiter *arbiter)
{
	ListCell *lc;

	foreach(lc, arbiter->keys)
		appendStringInfo(&printer->out, "%s(%s)", foreach_current_index(lc) == 0 ? " (" : ", ",
						 (char *) lfirst(lc));
	put(printer, ")");
	if (arbiter->predicate != NULL)
		appendStringInfo(&printer->out, " WHERE %s", arbiter->predicate);
}

static void
print_conflict(SqlPrinter *printer, const SqlWrite *write)
{
	const DqlConflict *conflict = write->rel->conflict;

	dql_sql_print_line(printer, "ON CONFLICT");
	if (conflict->arbiter != NULL)
		print_arbiter(printer, conflict->arbiter);
	else
		print_names(printer, dql_property_names(conflict->properties));
	if (conflict->arbiter == NULL && write->predicate != NULL)
	{
		put(printer, " WHERE ");
		dql_sql_print_expr(printer, write->predicate);
	}
	put(printer, conflict->assignments ? " DO UPDATE" : " DO NOTHING");
	if (conflict->assignments != NIL)
		print_set(printer, conflict->assignments, write->values);
}

static void
print_insert(SqlPrinter *printer, const SqlWrite *write)
{
	const SqlSelect *source = write->source;
	List *row = NIL;
	ListCell *lc;

	put(printer, "INSERT INTO ");
	print_table(printer, write->rel->target, write->alias, false);
	print_names(printer, property_names(write->rel->assignments));
	dql_sql_print_line(printer, "");

	foreach(lc, source->targets)
		row = lappend(row, ((SqlTarget *) lfirst(lc))->expr);
	if (source->from != NULL || source->where != NIL || source->grouped || source->windowed ||
		has_trailing_clauses(source))
		print_select(printer, source, NIL);
	else if (row == NIL)
		put(printer, "DEFAULT VALUES");
	else
		print_values(printer, list_make1(row));

	if (write->rel->conflict != NULL)
		print_conflict(printer, write);
}

static void
print_change(SqlPrinter *printer, const SqlWrite *write)
{
	bool updates = write->rel->kind == DQL_REL_UPDATE;
	ListCell *lc;

	put(printer, updates ? "UPDATE " : "DELETE FROM ");
	print_table(printer, write->rel->target, write->alias, true);
	if (updates)
		print_set(printer, write->rel->assignments, write->values);
	foreach(lc, write->others)
	{
		if (foreach_current_index(lc) == 0)
			dql_sql_print_line(printer, updates ? "FROM " : "USING ");
		else
			put(printer, ", ");
		print_from(printer, lfirst(lc));
	}
	print_conditions(printer, "WHERE ", write->source->where);
}

static void
print_write(SqlPrinter *printer, const SqlWrite *write, bool is_read)
{
	dql_sql_print_mark(printer, write->rel->pos);
	if (write->rel->kind == DQL_REL_INSERT)
		print_insert(printer, write);
	else
		print_change(printer, write);

	if (write->returning != NIL || is_read)
		dql_sql_print_line(printer, write->returning ? "RETURNING" : "RETURNING 1");
	print_targets(printer, write->returning, NIL);
}

static void
print_steps(SqlPrinter *printer, const SqlWith *with)
{
	ListCell *lc;

	dql_sql_print_line(printer, with->cte->distinct ? "UNION" : "UNION ALL");
	dql_sql_print_line(printer, "");
	if (with->working_name != NULL)
	{
		open_block(printer);
		put(printer, "WITH ");
		dql_write_name(&printer->out, with->working_name);
		put(printer, " AS (TABLE ");
		dql_write_name(&printer->out, with->name);
		put(printer, ")");
		dql_sql_print_line(printer, "");
	}
	foreach(lc, with->steps)
	{
		if (foreach_current_index(lc) > 0)
		{
			dql_sql_print_line(printer, "UNION ALL");
			dql_sql_print_line(printer, "");
		}
		print_branch(printer, lfirst(lc), NIL, false);
	}
	if (with->working_name != NULL)
		close_block(printer);
}

static void
print_with(SqlPrinter *printer, const SqlWith *with)
{
	dql_write_name(&printer->out, with->name);
	print_names(printer, with->columns.taken);
	put(printer, " AS ");
	if (with->cte != NULL && with->cte->materialized)
		put(printer, "MATERIALIZED ");
	else if (with->cte != NULL &&
			 dql_cte_inlines(with->cte, list_length(with->reads), with->by_key))
		put(printer, "NOT MATERIALIZED ");
	open_block(printer);
	if (with->cte == NULL)
		print_write(printer, with->write, true);
	else if (with->cte->view != NULL)
		put(printer, dql_view_text(with->cte->view->oid));
	else if (with->steps == NIL)
		print_select(printer, with->select, NIL);
	else
	{
		print_branch(printer, with->select, NIL, true);
		print_steps(printer, with);
	}
	close_block(printer);
}

static int
compare_depths(const ListCell *a, const ListCell *b)
{
	return ((SqlWith *) lfirst(a))->depth - ((SqlWith *) lfirst(b))->depth;
}

void
dql_sql_print_statement(SqlPrinter *printer, const SqlStatement *statement)
{
	List *withs = list_copy(statement->withs);
	bool recursive = false;
	ListCell *lc;

	/* Each is deeper than those it reads. */
	list_sort(withs, compare_depths);
	foreach(lc, withs)
		recursive |= ((SqlWith *) lfirst(lc))->steps != NIL;
	foreach(lc, withs)
	{
		put(printer, foreach_current_index(lc) > 0 ? ", "
					 : recursive				   ? "WITH RECURSIVE "
												   : "WITH ");
		print_with(printer, lfirst(lc));
	}
	if (withs != NIL)
		dql_sql_print_line(printer, "");

	if (statement->write != NULL)
		print_write(printer, statement->write, false);
	else
		print_select(printer, statement->select, NIL);
}
