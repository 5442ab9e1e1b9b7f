/*
 * diff.c
 *	  The order of the steps.
 *
 * Names come first, so that all else finds things under their new ones.  Rows are
 * converted and moved before anything new can refuse them.  Columns and tables go
 * last, since a fill may read them.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/schema/diff.h"

static bool
reshapes(const DqlDdlStep *step)
{
	return step->kind == DQL_STEP_RENAME || step->kind == DQL_STEP_ADD_COLUMN ||
		   step->kind == DQL_STEP_CONVERT || step->kind == DQL_STEP_ADD_KEY;
}

/* Returns false if the step is left undone. */
bool
dql_step(DqlMigration *m, const DqlDdlStep *step)
{
	List *reached = NIL;
	ListCell *lc;

	CHECK_FOR_INTERRUPTS();
	if (step->on != NULL)
		reached = step->only ? list_make1(step->on) : dql_present_family(m, step->on);
	if (m->take_step(m, step))
		return true;
	foreach(lc, reached)
		dql_present_diverges(m, lfirst(lc), reshapes(step));
	return false;
}

static void
diff_types(DqlSchema *schema)
{
	ListCell *lc;

	foreach(lc, schema->undone)
	{
		DqlDeclaration *declaration = lfirst(lc);

		if (declaration->type != NULL && !declaration->type_done)
			dql_diff_type(declaration);
		if (declaration->checks != NIL && !declaration->recalled)
			dql_recall_parts(declaration, declaration->holder.subject);
		if (declaration->checks != NIL)
			dql_diff_checks(declaration, NULL,
							dql_present_domain(schema->migration, declaration->holder.subject),
							declaration->checks);
		declaration->checks = NIL;
	}
}

static void
for_each_table(const List *tables, void (*diff)(DqlTableSpec *table))
{
	const ListCell *lc;

	foreach(lc, tables)
	{
		CHECK_FOR_INTERRUPTS();
		diff(lfirst(lc));
	}
}

static void
diff_table_checks(DqlTableSpec *table)
{
	if (table->checks != NIL)
		dql_diff_checks(table->declaration, table, table->present, table->checks);
}

static void
end_round(DqlTableSpec *table)
{
	table->checks = table->indexes = table->foreign_keys = table->triggers = table->policies = NIL;
	table->table = dql_table_copy(table->present->pending.table);
}

void
dql_diff_round(DqlSchema *schema)
{
	List *tables = NIL;
	List *fresh = NIL;
	ListCell *lc;

	diff_types(schema);
	foreach(lc, schema->tables)
	{
		DqlTableSpec *table = lfirst(lc);

		if (table->table == NULL)
			fresh = lappend(fresh, table);
		if (table->table == NULL || table->checks || table->indexes || table->foreign_keys ||
			table->triggers || table->policies)
			tables = lappend(tables, table);
	}

	for_each_table(fresh, dql_diff_table_name);
	for_each_table(fresh, dql_diff_lost_parents);
	for_each_table(fresh, dql_diff_column_names);
	for_each_table(fresh, dql_diff_table);
	for_each_table(fresh, dql_diff_moves);
	for_each_table(fresh, dql_diff_not_null);
	for_each_table(fresh, dql_diff_parents);
	for_each_table(fresh, dql_diff_key);
	foreach(lc, schema->undone)
		dql_diff_routines(lfirst(lc));
	schema->undone = NIL;
	for_each_table(tables, diff_table_checks);
	for_each_table(fresh, dql_diff_key_table);
	for_each_table(tables, dql_diff_indexes);
	for_each_table(tables, dql_diff_foreign_keys);
	for_each_table(tables, dql_diff_triggers);
	for_each_table(tables, dql_diff_policies);
	for_each_table(tables, end_round);
}

/* The numbers of the columns that the text has spoken of. */
static Bitmapset *
restated_columns(const DqlTableSpec *table)
{
	Bitmapset *numbers = NULL;
	ListCell *lc;

	foreach(lc, table->columns)
	{
		const DqlColumnSpec *spec = lfirst(lc);
		const DqlProperty *column =
			dql_adopted_column(table->present->pending.table->properties, spec, table->columns);

		if (column != NULL && !spec->unspoken && !spec->implicit)
			numbers = bms_add_member(numbers, column->number);
	}
	return numbers;
}

/* With max_value(10) declared again as max_value(5), nothing has been loosened. */
static bool
is_outdone(const DqlTableSpec *table, const DqlPresentPart *old)
{
	ListCell *lc;

	foreach(lc, table->declaration->parts)
	{
		const DqlPart *part = lfirst(lc);
		const DqlPresentPart *other;

		if (!part->wanted || strcmp(part->table, dql_part_place(table)) != 0)
			continue;
		other = dql_present_part(table->present, part->kind, part->name);
		if (other == old ||
			(other != NULL && old->kind == DQL_PART_CHECK && other->kind == DQL_PART_CHECK &&
			 bms_equal(other->columns, old->columns) &&
			 dql_check_implies(other->condition, old->condition)))
			return true;
	}
	return false;
}

/* The rule that an unwanted part keeps in force on restated columns, described; or NULL. */
static const char *
stricter_rule(const DqlTableSpec *table, const DqlPart *part, const Bitmapset *restated)
{
	const DqlPresentPart *rule;

	if (part->kind == DQL_PART_NOT_NULL)
	{
		const DqlPresentColumn *column = dql_present_column(table->present, part->name);

		return column && column->property.not_null &&
					   bms_is_member(column->property.number, restated)
				   ? psprintf("NOT NULL on column \"%s\"", part->name)
				   : NULL;
	}
	if (part->kind != DQL_PART_CHECK && part->kind != DQL_PART_UNIQUE &&
		part->kind != DQL_PART_TRIGGER)
		return NULL;
	rule = dql_present_part(table->present, part->kind, part->name);
	if (rule == NULL || bms_is_empty(rule->columns) || !bms_is_subset(rule->columns, restated) ||
		is_outdone(table, rule))
		return NULL;
	return psprintf("constraint \"%s\"", part->name);
}

static void
warn_of_stricter_rules(DqlTableSpec *table)
{
	Bitmapset *restated = NULL;
	ListCell *lc;

	foreach(lc, table->declaration->parts)
	{
		const DqlPart *part = lfirst(lc);
		const char *rule;

		if (part->wanted || part->adopted || strcmp(part->table, dql_part_place(table)) != 0)
			continue;
		if (restated == NULL)
			restated = restated_columns(table);
		rule = stricter_rule(table, part, restated);
		if (rule != NULL)
			ereport(WARNING,
					errmsg("%s stays in force, though the declaration of \"%s\" no longer has it",
						   rule, table->declaration->holder.name.text),
					errhint(DQL_MIGRATE_HINT));
	}
}

void
dql_diff_finish(DqlSchema *schema)
{
	DqlMigration *m = schema->migration;
	ListCell *lc;

	foreach(lc, schema->declarations)
	{
		DqlDeclaration *declaration = lfirst(lc);

		if (!declaration->recalled)
			dql_recall_parts(declaration, declaration->holder.subject);
		if (dql_removes(declaration))
		{
			dql_cancel_restoring(m, declaration);
			dql_remove_all_unwanted(declaration);
		}
		else if (!declaration->partial && !m->planning)
			for_each_table(declaration->tables, warn_of_stricter_rules);
	}
}
