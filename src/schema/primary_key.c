/*
 * primary_key.c
 *	  The diff of a table's primary key.
 */
#include "postgres.h"

#include "catalog/pg_am_d.h"
#include "nodes/makefuncs.h"

#include "dql/schema/diff.h"
#include "dql/syntax/lists.h"

static void
add_key(DqlTableSpec *spec, const List *properties)
{
	DqlMigration *m = dql_migration_of(spec);
	DqlPresent *present = spec->present;
	const char *name =
		dql_choose_name(m, present->schema, present->object.name, (DqlNaming){NULL, "pkey"}, NIL);
	DqlPresentPart *key;
	const ListCell *lc;

	dql_step(m, &(DqlDdlStep){DQL_STEP_ADD_KEY, present->object,
							  psprintf("Make (%s) its primary key.",
									   dql_name_list(dql_property_names(properties))),
							  DQL_RISK_SCAN, present, .text = name,
							  .items = dql_property_names(properties)});
	key = dql_add_present_part(present, DQL_PART_KEY, name);
	key->unique = key->default_opclass = true;
	key->method = BTREE_AM_OID;
	foreach(lc, properties)
	{
		DqlProperty *property = lfirst(lc);

		property->not_null = true;
		key->keys = lappend(key->keys, makeVar(1, property->number, InvalidOid, -1, InvalidOid, 0));
		key->columns = bms_add_member(key->columns, property->number);
	}
	dql_refresh_present_keys(present);
}

/* The names of the wanted key's columns; NIL if it is not for this table. */
static List *
wanted_key(const DqlTableSpec *spec)
{
	bool made = dql_made_part(spec->declaration, spec, DQL_PART_TABLE, "") != NULL;

	if (spec->implicit_key && !spec->created &&
		!(made && (spec->declaration->schema->exact || dql_migration_of(spec)->claiming)))
		return NIL;
	return spec->key;
}

static bool
has_key(const DqlTableSpec *spec, const List *names)
{
	const DqlTable *table = spec->present->pending.table;
	const ListCell *lc;

	foreach(lc, names)
	{
		const DqlProperty *column = dql_property_find(table, (DqlName){lfirst(lc), spec->name.pos});

		if (column == NULL || !dql_properties_include(table->key, column))
			return false;
	}
	return list_length(names) == list_length(table->key);
}

/* Before the columns change, since those of a key cannot be made optional. */
void
dql_diff_old_key(DqlTableSpec *spec)
{
	DqlPresentPart *key = dql_present_part(spec->present, DQL_PART_KEY, NULL);
	List *names = wanted_key(spec);

	if (key == NULL || has_key(spec, names))
		return;
	if (spec->declaration->schema->exact &&
		dql_made_part(spec->declaration, spec, DQL_PART_KEY, "") != NULL)
	{
		if (names == NIL && spec->declaration->partial)
			return;
		dql_set_aside_foreign_keys(dql_migration_of(spec), spec->present, NULL);
		dql_drop_part(dql_migration_of(spec), spec->present, key);
		dql_forget_parts(spec->declaration, dql_part_place(spec), DQL_PART_KEY, "");
	}
}

void
dql_diff_key(DqlTableSpec *spec)
{
	const DqlTable *table = spec->present->pending.table;
	List *names = wanted_key(spec);
	bool is_new = table->key == NIL;

	if (names == NIL)
		return;
	if (is_new)
		add_key(spec, dql_named_properties(table, names, spec->name.pos));
	else if (!has_key(spec, names))
		dql_conflict(spec->name.pos,
					 errmsg("\"%s\" is declared with the key (%s), but its table's key is (%s)",
							spec->name.text, dql_name_list(names),
							dql_name_list(dql_property_names(table->key))));
	dql_note_part(spec->declaration, spec, DQL_PART_KEY, "", NULL,
				  is_new || dql_claims(spec->declaration, "", NULL));
}
