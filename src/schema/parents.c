/*
 * parents.c
 *	  The diff of what a table inherits from.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "dql/schema/diff.h"
#include "dql/syntax/lists.h"

static const char *
table_names(const List *relids)
{
	List *names = NIL;
	const ListCell *lc;

	foreach(lc, relids)
		names = lappend(names, get_rel_name(lfirst_oid(lc)));
	return names ? dql_name_list(names) : "nothing";
}

static List *
wanted_parents(const DqlTableSpec *spec)
{
	List *relids = NIL;
	ListCell *lc;

	foreach(lc, spec->parents)
	{
		const DqlPresent *parent = ((DqlTableSpec *) lfirst(lc))->present;

		if (parent != NULL)
			relids = lappend_oid(relids, parent->pending.table->oid);
	}
	return relids;
}

/* List a copy of a parent's part as made but not wanted, so that it goes when it can. */
static void
inherit_part(DqlTableSpec *spec, DqlPartKind kind, const char *name)
{
	dql_note_part(spec->declaration, spec, kind, name, NULL, true)->wanted = false;
}

/* What it inherited becomes its own. */
static void
lose_parent(DqlTableSpec *spec, DqlPresent *parent)
{
	DqlPresent *child = spec->present;
	ListCell *lc;

	dql_step(dql_migration_of(spec),
			 &(DqlDdlStep){DQL_STEP_INHERIT, child->object,
						   psprintf("Stop inheriting from \"%s\".", parent->object.name),
						   .on = child, .other = parent, .flag = true});
	child->pending.parents = list_delete_oid(child->pending.parents, parent->pending.table->oid);
	dql_leave_key_tables(dql_migration_of(spec), child, parent);
	dql_note_shrunken(dql_migration_of(spec), parent);

	foreach(lc, parent->pending.table->properties)
	{
		DqlPresentColumn *column = dql_present_column(child, ((DqlProperty *) lfirst(lc))->name);

		if (column == NULL || --column->parents > 0)
			continue;
		column->local = true;
		inherit_part(spec, DQL_PART_COLUMN, column->property.name);
		if (column->property.not_null)
			inherit_part(spec, DQL_PART_NOT_NULL, column->property.name);
		if (column->expr != NULL && !column->property.generated)
			inherit_part(spec, DQL_PART_DEFAULT, column->property.name);
	}
	foreach(lc, child->parts)
	{
		DqlPresentPart *check = lfirst(lc);

		if (check->parents > 0 && dql_present_part(parent, DQL_PART_CHECK, check->name) != NULL &&
			--check->parents == 0)
			inherit_part(spec, DQL_PART_CHECK, check->name);
	}
}

static void
lose_parents(DqlTableSpec *spec)
{
	DqlMigration *m = dql_migration_of(spec);
	ListCell *lc;

	foreach(lc, list_difference_oid(spec->present->pending.parents, wanted_parents(spec)))
	{
		DqlPresent *parent = dql_present_table(m, lfirst_oid(lc));
		ListCell *holder;

		/* Only a parent that the same notation declares can have been named by it. */
		foreach(holder, dql_declarations_of(parent->pending.table->row_type))
		{
			if (((DqlHolder *) lfirst(holder))->kind == spec->declaration->holder.kind &&
				!get_rel_relispartition(spec->present->pending.table->oid))
				lose_parent(spec, parent);
		}
	}
}

/* Before any table's columns change, since those of a parent reach its children. */
void
dql_diff_lost_parents(DqlTableSpec *spec)
{
	if (spec->present != NULL && !dql_is_side(spec) && dql_removes(spec->declaration) &&
		dql_made_part(spec->declaration, NULL, DQL_PART_TABLE, "") != NULL)
		lose_parents(spec);
}

/* A column that is about to go from a parent, or from one above, is no longer required. */
static void
loosen_if_going(const DqlTableSpec *spec, const char *name)
{
	const DqlPart *part = dql_made_part(spec->declaration, NULL, DQL_PART_NOT_NULL, name);
	const DqlPresentColumn *column = dql_present_column(spec->present, name);
	ListCell *lc;

	check_stack_depth();
	if (column == NULL || !column->property.not_null)
		return;
	if (column->parents == 0 && part != NULL && !part->wanted)
		dql_set_not_null(dql_migration_of(spec), spec->present, name, false);
	foreach(lc, spec->parents)
		loosen_if_going(lfirst(lc), name);
}

/* PostgreSQL takes a child only if it has all the parent's columns and checks already. */
static void
gain_parent(DqlTableSpec *spec, const DqlTableSpec *above)
{
	DqlMigration *m = dql_migration_of(spec);
	DqlPresent *parent = above->present;
	DqlPresent *child = spec->present;
	ListCell *lc;

	foreach(lc, parent->pending.table->properties)
	{
		const DqlProperty *property = lfirst(lc);

		if (dql_present_column(child, property->name) == NULL)
		{
			loosen_if_going(above, property->name);
			inherit_part(spec, DQL_PART_COLUMN, property->name);
			dql_add_column(m, child,
						   &(DqlColumnSpec){.name = {property->name},
											.type = property->type,
											.typmod = property->typmod});
		}
		if (property->not_null && !dql_present_column(child, property->name)->property.not_null)
			dql_set_not_null(m, child, property->name, true);
		dql_present_column(child, property->name)->parents++;
	}
	foreach(lc, parent->parts)
	{
		const DqlPresentPart *check = lfirst(lc);

		if (check->kind == DQL_PART_CHECK && !check->no_inherit)
			dql_inherit_check(spec, parent, check);
	}
	dql_step(m, &(DqlDdlStep){DQL_STEP_INHERIT, child->object,
							  psprintf("Inherit from \"%s\".", parent->object.name), .on = child,
							  .other = parent});
	child->pending.parents = lappend_oid(child->pending.parents, parent->pending.table->oid);
	parent->pending.table->inherited = child->changed = true;
}

void
dql_diff_parents(DqlTableSpec *spec)
{
	ListCell *lc;

	foreach(lc, spec->parents)
	{
		DqlPresent *parent = ((DqlTableSpec *) lfirst(lc))->present;

		if (list_member_oid(spec->present->pending.parents, parent->pending.table->oid))
			continue;
		if (!spec->declaration->schema->exact)
			dql_conflict(
				spec->name.pos,
				errmsg("\"%s\" is declared to extend \"%s\", but its table inherits from %s",
					   spec->name.text, parent->object.name,
					   table_names(spec->present->pending.parents)),
				errhint(DQL_MIGRATE_HINT));
		gain_parent(spec, lfirst(lc));
	}
}
