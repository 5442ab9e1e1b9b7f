/*
 * table.c
 *	  The diff of a table as a whole: its name, its making, its parents and its key.
 */
#include "postgres.h"

#include "catalog/pg_am_d.h"
#include "catalog/pg_class_d.h"
#include "catalog/pg_constraint.h"
#include "miscadmin.h"
#include "nodes/makefuncs.h"
#include "utils/acl.h"
#include "utils/lsyscache.h"

#include "dql/model/family.h"
#include "dql/schema/diff.h"
#include "dql/syntax/lists.h"
#include "dql/syntax/names.h"

#define migration_of(table) ((table)->declaration->schema->migration)
#define is_side(spec) ((spec) != (spec)->declaration->table)

static bool
is_view(const DqlTable *table)
{
	return table->kind == RELKIND_VIEW || table->kind == RELKIND_MATVIEW;
}

static void
rename_relation(DqlMigration *m, DqlPresent *present, const char *name, DqlName declared)
{
	dql_check_new_name((DqlName){name, declared.pos});
	dql_check_name_free(present->schema, name, declared);
	dql_step(m,
			 &(DqlDdlStep){DQL_STEP_RENAME, present->object, psprintf("Rename it to \"%s\".", name),
						   .on = present, .only = true, .text = name});
	present->object.name = present->pending.table->name = pstrdup(name);
}

static void
rename_side(DqlDeclaration *declaration, const char *old, const char *name, DqlName declared)
{
	DqlMigration *m = declaration->schema->migration;
	const DqlTable *side = dql_table_named(declaration->table->present->schema, old);
	ListCell *lc;

	if (side != NULL)
		rename_relation(m, dql_present_table(m, side->oid), name, declared);
	foreach(lc, declaration->parts)
	{
		DqlPart *part = lfirst(lc);

		if (strcmp(part->table, old) == 0)
			part->table = name;
	}
}

/* The tables that serve a type are found by its name, so they follow it. */
static void
rename_subject(DqlTableSpec *table)
{
	const char *prefix = psprintf("%s__", table->present->object.name);
	const char *name = dql_stored_name(table->name, table->verbatim);
	ListCell *lc;

	rename_relation(migration_of(table), table->present, name, table->name);
	foreach(lc, table->declaration->parts)
	{
		const DqlPart *part = lfirst(lc);

		if (part->kind == DQL_PART_TABLE && strncmp(part->table, prefix, strlen(prefix)) == 0)
			rename_side(table->declaration, part->table,
						psprintf("%s__%s", name, part->table + strlen(prefix)), table->name);
	}
}

static DqlTable *
find_table(const DqlTableSpec *spec, const char *name)
{
	DqlTable *table = dql_table_named(spec->schema, name);

	return table ? table : dql_table_find(spec->schema, (DqlName){name, spec->name.pos});
}

/* A table that has a side table's name must be the type's owner's, and made for the purpose. */
static void
check_side(const DqlTableSpec *spec, const DqlTable *side)
{
	const DqlTable *subject =
		spec->declaration->table->present ? spec->declaration->table->present->pending.table : NULL;
	Oid owner = subject ? subject->owner : GetUserId();
	const char *problem = NULL;
	ListCell *lc;

	if (strcmp(side->name, spec->name.text) != 0)
		dql_conflict(spec->name.pos,
					 errmsg("table \"%s\" differs only in spelling from the table \"%s\"",
							spec->name.text, side->name));
	if (dql_find_part(spec->declaration->parts, DQL_PART_TABLE, side->name, "", "") != NULL)
		return;
	foreach(lc, spec->columns)
	{
		const DqlColumnSpec *column = lfirst(lc);

		if (column->implicit && dql_property_named(side, column->name.text) == NULL)
			problem = "was made for something else";
	}
	if (spec->is_key_table &&
		!dql_is_key_table_comment(dql_object_comment(dql_relation_object(side->oid))))
		problem = "was made for something else";
	if (spec->is_key_table ? side->owner != owner : !has_privs_of_role(side->owner, owner))
		problem = "belongs to another role";
	if (problem != NULL)
		dql_conflict(spec->name.pos,
					 errmsg("\"%s\" needs a table \"%s\", but the one of that name %s",
							spec->declaration->holder.name.text, side->name, problem));
}

/* Version 0.1.0 made a table with the declared columns first, in order and just as declared. */
static bool
looks_made(const DqlTableSpec *spec, const DqlTable *table)
{
	ListCell *wanted;
	ListCell *lc;

	forboth(wanted, spec->columns, lc, table->properties)
	{
		const DqlColumnSpec *column = lfirst(wanted);
		const DqlProperty *property = lfirst(lc);

		if (strcmp(column->name.text, property->name) != 0 || column->type != property->type ||
			dql_spec_typmod(column) != property->typmod || column->not_null != property->not_null)
			return false;
	}
	return list_length(spec->columns) <= list_length(table->properties);
}

static void
adopt(DqlTableSpec *spec, const DqlTable *table)
{
	DqlDeclaration *declaration = spec->declaration;
	DqlMigration *m = migration_of(spec);

	if (is_view(table))
		dql_check_name_free(table->schema_oid, table->name, spec->name);
	if (is_side(spec))
		check_side(spec, table);
	else
		dql_recall_parts(declaration, table->row_type);
	spec->present = dql_present_table(m, table->oid);

	if (!is_side(spec))
		dql_note_part(declaration, spec, DQL_PART_TABLE, "", NULL,
					  m->claiming && !spec->adopted && looks_made(spec, table));
}

/* Finds the table, under its name or its old one.  It is left without a present if it is new. */
void
dql_diff_table_name(DqlTableSpec *spec)
{
	DqlDeclaration *declaration = spec->declaration;
	DqlTable *table = find_table(spec, spec->name.text);

	/* A computed member is becoming a stored one. */
	if (table != NULL && is_view(table) && is_side(spec) && dql_removes(declaration) &&
		dql_find_part(declaration->parts, DQL_PART_TABLE, table->name, "", "") != NULL)
	{
		dql_drop_relation(migration_of(spec), dql_present_table(migration_of(spec), table->oid));
		return;
	}
	if (table == NULL && spec->renamed_from != NULL)
	{
		table = find_table(spec, spec->renamed_from);
		if (table == NULL ||
			(is_side(spec) && (is_view(table) || !dql_find_part(declaration->parts, DQL_PART_TABLE,
																table->name, "", ""))))
			return;
		if (is_side(spec))
		{
			rename_side(declaration, table->name, spec->name.text, spec->name);
			adopt(spec, dql_table_open(table->oid));
		}
		else
		{
			adopt(spec, table);
			rename_subject(spec);
		}
	}
	else if (table != NULL)
		adopt(spec, table);
}

/* A table or view that serves a type has the type's owner, and is dropped with it. */
void
dql_adopt_side(DqlDeclaration *declaration, DqlPresent *side, bool created)
{
	DqlMigration *m = declaration->schema->migration;
	const DqlTable *subject = declaration->table->present->pending.table;
	DqlTable *table = side->pending.table;
	DqlTableSpec place = {.declaration = declaration, .present = side};

	dql_note_part(declaration, &place, DQL_PART_TABLE, "", NULL, true);
	if (m->planning || !has_privs_of_role(GetUserId(), subject->owner))
		return;
	if (created && table->owner != subject->owner)
	{
		dql_step(m, &(DqlDdlStep){DQL_STEP_SET_OWNER, side->object,
								  .text = GetUserNameFromId(subject->owner, false)});
		table->owner = side->object.owner = subject->owner;
	}
	if (table->owner == subject->owner)
		dql_table_attach(RelationRelationId, table->oid, subject->oid);
}

/* A table with the columns that it would inherit, for a plan, which may not lock the parents. */
static const DqlTableSpec *
stand_in(const DqlTableSpec *spec)
{
	DqlTableSpec *plain = palloc0(sizeof(DqlTableSpec));
	List *names = NIL;
	bool needed = false;
	ListCell *parent;
	ListCell *lc;

	foreach(parent, spec->parents)
	{
		const DqlPresent *present = ((DqlTableSpec *) lfirst(parent))->present;

		needed |= !present->created || present->diverged;
		foreach(lc, present->pending.table->properties)
		{
			const DqlProperty *property = lfirst(lc);
			DqlColumnSpec *column;

			if (dql_has_string(names, property->name))
				continue;
			column = palloc(sizeof(DqlColumnSpec));
			*column = (DqlColumnSpec){.name = {property->name},
									  .type = property->type,
									  .typmod = property->typmod,
									  .not_null = property->not_null};
			plain->columns = lappend(plain->columns, column);
			names = lappend(names, unconstify(char *, property->name));
		}
	}
	foreach(lc, spec->columns)
	{
		if (!dql_has_string(names, ((DqlColumnSpec *) lfirst(lc))->name.text))
			plain->columns = lappend(plain->columns, lfirst(lc));
	}
	return needed ? plain : NULL;
}

/* Make the present value of a stand-in say what that of the real child would. */
static void
inherit_in_plan(DqlMigration *m, const DqlTableSpec *spec)
{
	DqlPresent *child = spec->present;
	ListCell *parent;
	ListCell *lc;

	dql_present_diverges(m, child, false);
	foreach(parent, spec->parents)
	{
		const DqlPresent *present = ((DqlTableSpec *) lfirst(parent))->present;

		child->pending.parents = lappend_oid(child->pending.parents, present->pending.table->oid);
		foreach(lc, present->pending.table->properties)
		{
			const DqlPresentColumn *from = lfirst(lc);
			DqlPresentColumn *column = dql_present_column(child, from->property.name);
			AttrNumber number = column->property.number;

			column->property = from->property;
			column->property.number = number;
			column->expr = from->expr;
			column->parents++;
			column->local = false;
		}
	}
}

static void
create_table(DqlTableSpec *spec, Oid schema, const char *name)
{
	DqlDeclaration *declaration = spec->declaration;
	DqlMigration *m = migration_of(spec);
	DqlDdlStep step = {
		DQL_STEP_CREATE_TABLE,
		{.type = OBJECT_TABLE, .schema = get_namespace_name_or_temp(schema), .name = name},
		"Create the table.",
		.spec = spec};
	Oid relid = get_relname_relid(name, schema);
	ListCell *lc;

	/* A plan has not really dropped or renamed what had the name. */
	if (dql_pending_table(relid) != NULL)
		step.text = dql_retired_name(relid);
	else
		dql_check_name_free(schema, name, spec->name);
	foreach(lc, spec->columns)
		dql_check_column_name(((DqlColumnSpec *) lfirst(lc))->name);
	if (is_side(spec) && !m->planning &&
		!has_privs_of_role(GetUserId(), declaration->table->present->object.owner))
		aclcheck_error(ACLCHECK_NOT_OWNER, OBJECT_TABLE, declaration->table->present->object.name);

	step.items = dql_new_table_checks(spec, schema, name);
	step.stand_in = m->planning ? stand_in(spec) : NULL;
	dql_step(m, &step);

	spec->created = true;
	spec->present = dql_present_table(m, get_relname_relid(step.text ? step.text : name, schema));
	spec->present->created = spec->present->changed = true;
	if (step.text != NULL)
	{
		spec->present->object.name = spec->present->pending.table->name = pstrdup(name);
		dql_present_diverges(m, spec->present, true);
	}
	if (step.stand_in != NULL)
		inherit_in_plan(m, spec);
	foreach(lc, spec->parents)
		((DqlTableSpec *) lfirst(lc))->present->pending.table->inherited = true;
	if (!is_side(spec))
	{
		dql_recall_parts(declaration, spec->present->pending.table->row_type);
		dql_note_part(declaration, spec, DQL_PART_TABLE, "", NULL, true);
	}
}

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

	dql_step(migration_of(spec),
			 &(DqlDdlStep){DQL_STEP_INHERIT, child->object,
						   psprintf("Stop inheriting from \"%s\".", parent->object.name),
						   .on = child, .other = parent, .flag = true});
	child->pending.parents = list_delete_oid(child->pending.parents, parent->pending.table->oid);
	dql_leave_key_tables(migration_of(spec), child, parent);
	dql_note_shrunken(migration_of(spec), parent);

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
	DqlMigration *m = migration_of(spec);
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

void
dql_diff_table(DqlTableSpec *spec)
{
	DqlDeclaration *declaration = spec->declaration;

	if (spec->present == NULL)
	{
		Oid schema = dql_creation_schema(spec->schema);
		const char *name = dql_stored_name(spec->name, spec->verbatim);
		const DqlTable *table;

		/* Whoever had the lock may have made it. */
		migration_of(spec)->lock_name(schema, name);
		table = dql_table_named(schema, name);
		if (table != NULL)
			adopt(spec, table);
		else
			create_table(spec, schema, name);
	}
	if (is_side(spec))
		dql_adopt_side(declaration, spec->present, spec->created);
	spec->present->is_key_table |= spec->is_key_table;
	dql_diff_old_key(spec);
	dql_diff_columns(spec);
	dql_diff_comment(declaration, spec, spec->present->object, &spec->present->comment,
					 spec->comment);
}

/* Before any table's columns change, since those of a parent reach its children. */
void
dql_diff_lost_parents(DqlTableSpec *spec)
{
	if (spec->present != NULL && !is_side(spec) && dql_removes(spec->declaration) &&
		dql_made_part(spec->declaration, NULL, DQL_PART_TABLE, "") != NULL)
		lose_parents(spec);
}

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
				lappend(conversions, dql_conversion(migration_of(spec), from, old, spec->name,
													new->type, new->typmod, NULL));
	}
	dql_convert_columns(migration_of(spec), from, conversions);
}

void
dql_diff_moves(DqlTableSpec *spec)
{
	DqlMigration *m = migration_of(spec);
	ListCell *lc;
	ListCell *name;

	foreach(lc, spec->moves)
	{
		const DqlMove *move = lfirst(lc);
		DqlPresent *from = dql_present_table(m, move->from->oid);
		bool to_rows = is_side(spec);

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
		dql_set_not_null(migration_of(spec), spec->present, name, false);
	foreach(lc, spec->parents)
		loosen_if_going(lfirst(lc), name);
}

/* PostgreSQL takes a child only if it has all the parent's columns and checks already. */
static void
gain_parent(DqlTableSpec *spec, const DqlTableSpec *above)
{
	DqlMigration *m = migration_of(spec);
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

static void
add_key(DqlTableSpec *spec, const List *properties)
{
	DqlMigration *m = migration_of(spec);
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
		!(made && (spec->declaration->schema->exact || migration_of(spec)->claiming)))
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
		dql_set_aside_foreign_keys(migration_of(spec), spec->present, NULL);
		dql_drop_part(migration_of(spec), spec->present, key);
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

void
dql_drop_relation(DqlMigration *m, DqlPresent *present)
{
	bool view = is_view(present->pending.table);
	bool loses = !view && !present->moved && !present->is_key_table;

	dql_set_aside_dependents(m, present->object.address);
	if (!dql_is_aside(m, present->object.address))
		dql_step(m, &(DqlDdlStep){DQL_STEP_DROP, present->object,
								  view ? "Drop the view." : "Drop the table.",
								  loses ? DQL_RISK_LOSS : DQL_RISK_SAFE, present, .only = true});
	present->pending.dropped = true;
}
