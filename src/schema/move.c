/*
 * move.c
 *	  Moving a member's values between a column and a table of their own.
 */
#include "postgres.h"

#include "dql/schema/diff.h"

/* An object with two values cannot keep both in one column. */
static void
check_one_value(DqlMigration *m, DqlPresent *from, const DqlMove *move)
{
	const char *name =
		dql_choose_name(m, from->schema, from->object.name, (DqlNaming){NULL, "single"}, NIL);
	DqlIndexSpec index = {.columns = list_make1(linitial(move->from_columns)), .unique = true};

	dql_step(m, &(DqlDdlStep){DQL_STEP_CREATE_INDEX, from->object,
							  "Check that no object has two values.", DQL_RISK_SCAN, from,
							  .spec = &index, .text = name, .items = index.columns});
}

/* Values take the type of the column that they go to before they move. */
static void
convert_moved(DqlTableSpec *spec, DqlPresent *from, const DqlMove *move)
{
	List *conversions = NIL;

	for (int i = 1; i < list_length(move->from_columns); i++)
	{
		const DqlProperty *old =
			&dql_present_column(from, list_nth(move->from_columns, i))->property;
		const DqlProperty *new =
			&dql_present_column(spec->present, list_nth(move->to_columns, i))->property;

		if (old->type != new->type || old->typmod != new->typmod)
			conversions =
				lappend(conversions, dql_conversion(dql_migration_of(spec), from, old, spec->name,
													new->type, new->typmod, NULL));
	}
	dql_convert_columns(dql_migration_of(spec), from, conversions);
}

void
dql_diff_moves(DqlTableSpec *spec)
{
	DqlMigration *m = dql_migration_of(spec);
	ListCell *lc;
	ListCell *name;

	foreach(lc, spec->moves)
	{
		const DqlMove *move = lfirst(lc);
		DqlPresent *from = dql_present_table(m, move->from->oid);
		bool to_rows = dql_is_side(spec);

		convert_moved(spec, from, move);
		if (!to_rows)
			check_one_value(m, from, move);
		dql_step(m, &(DqlDdlStep){to_rows ? DQL_STEP_COPY_VALUES : DQL_STEP_COPY_COLUMNS,
								  spec->present->object,
								  psprintf("Move values here from \"%s\".", from->object.name),
								  DQL_RISK_REWRITE, spec->present, from, .spec = move});
		from->moved = !to_rows;
		spec->present->changed = spec->present->filled = true;
		for_each_from(name, move->from_columns, 1)
		{
			ListCell *member;

			foreach(member, dql_present_family(m, from))
				dql_present_column(lfirst(member), lfirst(name))->moved = true;
		}
	}
}
