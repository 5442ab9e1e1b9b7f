/*
 * column.c
 *	  The diff of a table's columns.
 */
#include "postgres.h"

#include "catalog/heap.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "dql/ir/expr.h"
#include "dql/schema/diff.h"
#include "dql/syntax/lists.h"
#include "dql/syntax/names.h"

#define is_exact(table) ((table)->declaration->schema->exact)

void
dql_check_column_name(DqlName name)
{
	dql_check_new_name(name);
	if (SystemAttributeByName(name.text) != NULL)
		dql_error(name.pos, "validation/duplicate",
				  errmsg("every table already has a system column \"%s\"", name.text));
}

static bool
is_claimed(const char *name, const DqlColumnSpec *spec, const List *siblings)
{
	const ListCell *lc;

	foreach(lc, siblings)
	{
		if (lfirst(lc) != spec && strcmp(((DqlColumnSpec *) lfirst(lc))->name.text, name) == 0)
			return true;
	}
	return false;
}

static DqlProperty *
find_unclaimed(const List *properties, DqlName name, const DqlColumnSpec *spec,
			   const List *siblings)
{
	DqlLookup lookup = dql_lookup_start(name);
	DqlProperty *property;
	const ListCell *lc;

	foreach(lc, properties)
	{
		if (strcmp(((DqlProperty *) lfirst(lc))->name, spec->name.text) == 0)
			return lfirst(lc);
	}
	foreach(lc, properties)
		dql_lookup_offer(&lookup, ((DqlProperty *) lfirst(lc))->name, lfirst(lc));
	property = dql_lookup_finish(&lookup, "column");
	return property && is_claimed(property->name, spec, siblings) ? NULL : property;
}

/* Among siblings, the other specs, one that has a column's very name has first claim to it. */
DqlProperty *
dql_adopted_column(const List *properties, const DqlColumnSpec *spec, const List *siblings)
{
	return find_unclaimed(properties, spec->name, spec, siblings);
}

static DqlPresentColumn *
column_for(const DqlTableSpec *table, const DqlColumnSpec *spec)
{
	return (DqlPresentColumn *) dql_adopted_column(table->present->pending.table->properties, spec,
												   table->columns);
}

List *
dql_named_properties(const DqlTable *table, const List *names, DqlPos pos)
{
	List *properties = NIL;
	const ListCell *lc;

	foreach(lc, names)
		properties = lappend(properties, dql_property_get(table, (DqlName){lfirst(lc), pos}, NULL));
	return properties;
}

DqlDdlStep
dql_column_step(DqlStepKind kind, DqlPresent *present, const char *column)
{
	DqlDdlStep step = {kind, present->object, .on = present};

	step.object.type = OBJECT_COLUMN;
	step.object.member = column;
	return step;
}

/* An implicit column is the declaration's business only if it made the table. */
static bool
applies(const DqlTableSpec *table, const DqlColumnSpec *spec)
{
	return !spec->implicit || table->created ||
		   ((is_exact(table) || dql_migration_of(table)->claiming) &&
			dql_made_part(table->declaration, table, DQL_PART_TABLE, "") != NULL);
}

static bool
is_made(const DqlTableSpec *table, DqlPartKind kind, const DqlPresentColumn *column)
{
	return dql_made_part(table->declaration, table, kind, column->property.name) != NULL;
}

static void
note(DqlTableSpec *table, DqlPartKind kind, const DqlPresentColumn *column, bool is_new)
{
	if (!table->is_key_table)
		dql_note_part(table->declaration, table, kind, column->property.name, NULL,
					  is_new || table->created || dql_claims(table->declaration, "", NULL));
}

static void
rename_among(List *names, const char *old, const char *new)
{
	ListCell *lc;

	foreach(lc, names)
	{
		if (strcmp(lfirst(lc), old) == 0)
			lfirst(lc) = unconstify(char *, new);
	}
}

/* In its own foreign keys, and in those that refer to it. */
static void
rename_in_keys(DqlMigration *m, const DqlPresent *present, const char *old, const char *new)
{
	ListCell *key;
	ListCell *lc;

	foreach(key, present->pending.keys)
		rename_among(((DqlKeyNames *) lfirst(key))->columns, old, new);
	foreach(lc, dql_referring_tables(m, present))
	{
		foreach(key, ((DqlPresent *) lfirst(lc))->pending.keys)
		{
			if (((DqlKeyNames *) lfirst(key))->target == present->pending.table->oid)
				rename_among(((DqlKeyNames *) lfirst(key))->referenced, old, new);
		}
	}
}

static void
rename_column(DqlSchema *schema, DqlPresent *present, const char *old, const char *name)
{
	DqlMigration *m = schema->migration;
	DqlDdlStep step = dql_column_step(DQL_STEP_RENAME, present, old);
	List *family = dql_present_family(m, present);
	ListCell *lc;

	step.text = name = pstrdup(name);
	step.change = psprintf("Rename it to \"%s\".", name);
	dql_step(m, &step);
	foreach(lc, schema->tables)
	{
		DqlTableSpec *table = lfirst(lc);

		if (list_member_ptr(family, table->present))
			dql_rename_column_parts(table->declaration->parts, dql_part_place(table), old, name);
	}
	foreach(lc, family)
	{
		DqlPresent *member = lfirst(lc);

		dql_present_column(member, old)->property.name = name;
		rename_in_keys(m, member, old, name);

		/* A key table copies columns by their names. */
		if (member->key_table != NULL && dql_present_column(member->key_table, old) != NULL)
			rename_column(schema, member->key_table, old, name);
	}
}

void
dql_diff_column_names(DqlTableSpec *table)
{
	ListCell *lc;

	if (table->present == NULL)
		return;
	foreach(lc, table->columns)
	{
		const DqlColumnSpec *spec = lfirst(lc);
		const DqlProperty *old;

		if (spec->renamed_from == NULL || column_for(table, spec) != NULL)
			continue;

		/* In a migration, another member may take the old name; it is then a new one. */
		old = find_unclaimed(table->present->pending.table->properties,
							 (DqlName){spec->renamed_from, spec->name.pos}, spec,
							 is_exact(table) ? NIL : table->columns);
		if (old == NULL)
			continue;
		dql_check_column_name(spec->name);
		rename_column(table->declaration->schema, table->present, old->name, spec->name.text);
	}
}

static Node *
analyzed(DqlMigration *m, const DqlPresent *present, DqlExpr *value, const DqlProperty *column)
{
	return value ? dql_analyze(present, m->write_expr(value), column->type, column->typmod).expr
				 : NULL;
}

static DqlRisk
addition_risk(const DqlColumnSpec *spec)
{
	if (spec->generated != NULL || spec->identity || DomainHasConstraints(spec->type) ||
		(spec->default_value != NULL && (spec->default_value->holds & DQL_HAS_VOLATILE)))
		return DQL_RISK_REWRITE;
	return spec->not_null && spec->default_value == NULL ? DQL_RISK_SCAN : DQL_RISK_SAFE;
}

/* A child that has the column already keeps its own, and passes nothing on. */
static void
mirror_column(DqlMigration *m, DqlPresent *present, const DqlColumnSpec *spec, bool inherited)
{
	DqlPresentColumn *column = dql_present_column(present, spec->name.text);
	bool has_default = spec->default_value != NULL || spec->generated != NULL || spec->identity;
	ListCell *lc;

	check_stack_depth();
	if (column != NULL)
	{
		column->parents++;
		return;
	}
	column = palloc(sizeof(DqlPresentColumn));
	*column = (DqlPresentColumn){{.name = pstrdup(spec->name.text),
								  .number = ++present->last_column,
								  .type = spec->type,
								  .typmod = dql_spec_typmod(spec),
								  .collation = get_typcollation(spec->type),
								  .not_null = spec->not_null || spec->identity,
								  .has_default = has_default || get_typdefault(spec->type) != NULL,
								  .own_default = has_default,
								  .generated = spec->generated != NULL,
								  .identity = spec->identity},
								 .parents = inherited,
								 .local = !inherited,
								 .altered = true,
								 .is_new = true};
	column->expr = analyzed(m, present, spec->generated ? spec->generated : spec->default_value,
							&column->property);
	present->pending.table->properties = lappend(present->pending.table->properties, column);
	foreach(lc, dql_present_children(m, present))
		mirror_column(m, lfirst(lc), spec, true);
}

void
dql_add_column(DqlMigration *m, DqlPresent *present, const DqlColumnSpec *spec)
{
	DqlDdlStep step = dql_column_step(DQL_STEP_ADD_COLUMN, present, spec->name.text);

	dql_check_column_name(spec->name);
	step.spec = spec;
	step.change = "Add the column.";
	step.risk = addition_risk(spec);
	dql_step(m, &step);
	mirror_column(m, present, spec, false);
}

static bool
is_moved_into(const DqlTableSpec *table, const DqlColumnSpec *spec)
{
	ListCell *lc;

	foreach(lc, table->moves)
	{
		if (dql_has_string(((DqlMove *) lfirst(lc))->to_columns, spec->name.text))
			return true;
	}
	return false;
}

/* One that is about to be given its values starts out empty. */
static DqlPresentColumn *
add_wanted_column(DqlTableSpec *table, const DqlColumnSpec *spec, bool filled)
{
	DqlColumnSpec bare = {.name = spec->name, .type = spec->type, .typmod = spec->typmod};
	DqlPresentColumn *column;

	dql_add_column(dql_migration_of(table), table->present,
				   filled || is_moved_into(table, spec) ? &bare : spec);
	column = dql_present_column(table->present, spec->name.text);
	note(table, DQL_PART_COLUMN, column, true);
	return column;
}

/* A member that has the same type as one that goes may be that one, renamed. */
static const char *
rename_hint(const DqlPresent *present, const DqlPresentColumn *dropped)
{
	ListCell *lc;

	foreach(lc, present->pending.table->properties)
	{
		const DqlPresentColumn *column = lfirst(lc);

		if (column->is_new && column->property.type == dropped->property.type)
			return psprintf(
				"If \"%s\" is \"%s\" under a new name, mark it as a rename to keep its values.",
				column->property.name, dropped->property.name);
	}
	return NULL;
}

static void
mirror_drop(DqlMigration *m, DqlPresent *present, const char *name)
{
	ListCell *lc;

	check_stack_depth();
	dql_remove_present_column(present, dql_present_column(present, name));
	foreach(lc, dql_present_children(m, present))
	{
		DqlPresentColumn *column = dql_present_column(lfirst(lc), name);

		if (column != NULL && --column->parents == 0 && !column->local)
			mirror_drop(m, lfirst(lc), name);
	}
}

void
dql_drop_column(DqlMigration *m, DqlPresent *present, const char *name, DqlUsers users)
{
	DqlPresentColumn *column = dql_present_column(present, name);
	DqlDdlStep step = dql_column_step(DQL_STEP_DROP, present, name);
	bool loses = !column->property.generated && !column->moved && !present->is_key_table;
	List *family = dql_present_family(m, present);
	ListCell *lc;

	check_stack_depth();
	foreach(lc, family)
	{
		const DqlPresentColumn *its = dql_present_column(lfirst(lc), name);

		/* A member that has moved down to a subtype keeps its values there. */
		step.only |= lfirst(lc) != present && its->own;
		dql_set_aside_users(m, lfirst(lc), its, users);
	}
	step.change = "Drop the column.";
	step.risk = loses ? DQL_RISK_LOSS : DQL_RISK_SAFE;
	step.hint = rename_hint(present, column);
	dql_step(m, &step);
	if (!step.only)
	{
		mirror_drop(m, present, name);
		return;
	}
	dql_remove_present_column(present, column);
	foreach(lc, dql_present_children(m, present))
	{
		DqlPresentColumn *its = dql_present_column(lfirst(lc), name);
		bool was_local = its->local;

		its->local = true;
		if (--its->parents == 0 && !its->own && !was_local)
			dql_drop_column(m, lfirst(lc), name, users);
	}
}

void
dql_drop_default(DqlMigration *m, DqlPresent *present, DqlPresentColumn *column)
{
	DqlProperty *property = &column->property;
	DqlDdlStep step = dql_column_step(property->identity ? DQL_STEP_IDENTITY : DQL_STEP_SET_DEFAULT,
									  present, property->name);

	if (!property->own_default || property->generated)
		return;
	step.change = "Drop its default.";
	step.only = present->pending.table->inherited;
	dql_step(m, &step);
	column->expr = NULL;
	property->own_default = property->identity = false;
	property->has_default = get_typdefault(property->type) != NULL;
}

void
dql_set_not_null(DqlMigration *m, DqlPresent *present, const char *column, bool set)
{
	DqlDdlStep step = dql_column_step(DQL_STEP_NOT_NULL, present, column);
	ListCell *lc;

	step.flag = set;
	step.change = set ? "Make it required." : "Make it optional.";
	step.risk = set ? DQL_RISK_SCAN : DQL_RISK_SAFE;
	dql_step(m, &step);
	foreach(lc, dql_present_family(m, present))
		dql_present_column(lfirst(lc), column)->property.not_null = set;
}

static bool
fits(const DqlColumnSpec *spec, const DqlProperty *property, DqlFitsFn usual)
{
	if (spec->fits != NULL)
		return spec->fits(spec, property);
	return usual ? usual(spec, property) : dql_same_base_type(spec, property);
}

void
dql_check_fits(const DqlColumnSpec *spec, const DqlProperty *property, DqlFitsFn usual,
			   const char *owner)
{
	if (!fits(spec, property, usual))
		dql_conflict(spec->name.pos,
					 errmsg("\"%s\" is declared as %s, but that column of \"%s\" is %s",
							spec->name.text,
							format_type_with_typemod(spec->type, dql_spec_typmod(spec)), owner,
							format_type_with_typemod(property->type, property->typmod)));
}

/* A column that the declaration made has just its type; an adopted one, any that fits. */
static bool
needs_type(DqlTableSpec *table, const DqlColumnSpec *spec, const DqlPresentColumn *column)
{
	const DqlProperty *property = &column->property;

	if (property->type == spec->type && property->typmod == dql_spec_typmod(spec))
		return false;
	if (table->is_key_table)
		return true;
	if (!is_exact(table))
	{
		dql_check_fits(spec, property, table->fits, table->present->object.name);
		return false;
	}
	return column->parents == 0 &&
		   (is_made(table, DQL_PART_COLUMN, column) || !fits(spec, property, table->fits) ||
			OidIsValid(dql_successor_type(dql_migration_of(table), property->type)));
}

/* The table as a fill reads it: renamed, but otherwise as it was. */
static const DqlTable *
old_row(const DqlPresent *present)
{
	DqlTable *table = dql_table_copy(present->pending.table);
	ListCell *lc;

	foreach(lc, present->pending.table->properties)
	{
		const DqlPresentColumn *column = lfirst(lc);

		if (column->is_new)
			table->properties = list_delete_ptr(table->properties,
												dql_property_named(table, column->property.name));
	}
	return table;
}

/* NULL if the column's type and values stay as they are. */
static DqlConversion *
diff_stored_column(DqlTableSpec *table, const DqlColumnSpec *spec)
{
	DqlMigration *m = dql_migration_of(table);
	DqlPresent *present = table->present;
	DqlPresentColumn *column = column_for(table, spec);
	bool retyped = column != NULL && needs_type(table, spec, column);
	bool may_fill = spec->fill != NULL && !table->created && !present->created;
	const char *fill = NULL;

	/* The copies in a key table are made again from the originals. */
	if (retyped && table->is_key_table && !dql_has_string(table->key, spec->name.text))
	{
		dql_drop_column(m, present, column->property.name, DQL_USERS_OF_DROPPED);
		column = NULL;
		retyped = false;
	}
	if (column != NULL && column->property.generated && column->parents == 0 && is_exact(table) &&
		is_made(table, DQL_PART_COLUMN, column))
	{
		DqlDdlStep step = dql_column_step(DQL_STEP_DROP_EXPRESSION, present, column->property.name);
		ListCell *lc;

		step.change = "Stop computing it, and keep its values.";
		dql_step(m, &step);
		foreach(lc, dql_present_family(m, present))
		{
			DqlPresentColumn *its = dql_present_column(lfirst(lc), column->property.name);

			its->property.generated = its->property.own_default = its->property.has_default = false;
			its->expr = NULL;
		}
	}

	if (may_fill && (column == NULL || retyped || (spec->not_null && !column->property.not_null)))
		fill = dql_fill_sql(m, spec, old_row(present));
	if (column == NULL)
		column = add_wanted_column(table, spec, fill != NULL);
	if (!retyped && fill == NULL)
		return NULL;

	/* The old default may have no cast to the new type. */
	if (retyped && (column->property.identity
						? !dql_is_integer(spec->type)
						: spec->default_value != NULL || is_made(table, DQL_PART_DEFAULT, column)))
	{
		ListCell *lc;

		foreach(lc, dql_present_family(m, present))
			dql_drop_default(m, lfirst(lc), dql_present_column(lfirst(lc), column->property.name));
	}
	if (!spec->not_null && column->property.not_null && is_made(table, DQL_PART_NOT_NULL, column))
		dql_set_not_null(m, present, column->property.name, false);
	return dql_conversion(m, present, &column->property, spec->name,
						  retyped ? spec->type : column->property.type,
						  retyped ? dql_spec_typmod(spec) : column->property.typmod, fill);
}

static bool
has_expr(const DqlTableSpec *table, const DqlPresentColumn *column, const char *sql)
{
	DqlAnalyzed wanted =
		dql_analyze(table->present, sql, column->property.type, column->property.typmod);

	return column->expr != NULL && dql_is_equivalent_value(&wanted, column->expr);
}

static void
pg_attribute_noreturn() report_other_expr(const DqlTableSpec *table, const DqlColumnSpec *spec,
										  const DqlPresentColumn *column, const char *sql)
{
	dql_conflict(spec->name.pos,
				 errmsg("\"%s\" is declared with the %s %s, but that column of \"%s\" has %s",
						spec->name.text, spec->generated ? "expression" : "default", sql,
						table->present->object.name,
						column->expr ? dql_deparse(table->present, column->expr) : "an identity"));
}

static void
diff_generated_column(DqlTableSpec *table, const DqlColumnSpec *spec)
{
	DqlMigration *m = dql_migration_of(table);
	DqlPresentColumn *column = column_for(table, spec);

	if (column != NULL)
	{
		bool generated = column->property.generated;
		const char *sql = m->write_expr(spec->generated);

		if (column->parents > 0 || table->created ||
			(generated && !needs_type(table, spec, column) && has_expr(table, column, sql)))
			return;
		if (!is_exact(table) && generated)
			report_other_expr(table, spec, column, sql);
		if (!is_exact(table) || (!generated && !is_made(table, DQL_PART_COLUMN, column)))
			dql_conflict(spec->name.pos,
						 errmsg("\"%s\" is declared as computed, but that column of \"%s\" is not",
								spec->name.text, table->present->object.name));
		dql_drop_column(m, table->present, column->property.name, DQL_USERS_OF_REPLACED);
	}
	add_wanted_column(table, spec, false);
}

static void
add_identity(DqlTableSpec *table, DqlPresentColumn *column)
{
	DqlMigration *m = dql_migration_of(table);
	DqlProperty *property = &column->property;
	DqlDdlStep step = dql_column_step(DQL_STEP_IDENTITY, table->present, property->name);

	if (!property->not_null)
		dql_set_not_null(m, table->present, property->name, true);
	step.flag = true;
	step.change = "Make it an identity.";
	dql_step(m, &step);
	step.kind = DQL_STEP_ADVANCE_IDENTITY;
	step.change = "Start its identity after the largest value.";
	step.risk = DQL_RISK_SCAN;
	dql_step(m, &step);
	property->identity = property->own_default = property->has_default = true;
}

static void
set_default(DqlTableSpec *table, DqlPresentColumn *column, const char *sql)
{
	DqlProperty *property = &column->property;
	DqlDdlStep step = dql_column_step(DQL_STEP_SET_DEFAULT, table->present, property->name);

	if (property->identity)
		dql_drop_default(dql_migration_of(table), table->present, column);

	/* Subtypes get theirs one by one, since they may have defaults of their own. */
	step.only = table->present->pending.table->inherited;
	step.text = sql;
	step.change = "Set its default.";
	dql_step(dql_migration_of(table), &step);
	column->expr = dql_analyze(table->present, sql, property->type, property->typmod).expr;
	property->own_default = property->has_default = true;
}

static void
diff_default(DqlTableSpec *table, const DqlColumnSpec *spec, DqlPresentColumn *column)
{
	const DqlProperty *property = &column->property;
	bool ours = is_exact(table) && (is_made(table, DQL_PART_COLUMN, column) ||
									is_made(table, DQL_PART_DEFAULT, column));
	bool is_new = column->is_new;

	if (spec->default_value != NULL)
	{
		const char *sql = dql_migration_of(table)->write_expr(spec->default_value);

		if (!has_expr(table, column, sql))
		{
			if (property->own_default && !spec->overrides && !ours &&
				!(is_exact(table) && spec->same_default))
			{
				if (spec->same_default)
					report_other_expr(table, spec, column, sql);
				return;
			}
			set_default(table, column, sql);
			is_new = true;
		}
	}
	else if (!spec->identity || !dql_is_integer(property->type))
		return;
	else if (!property->identity)
	{
		if (ours)
			dql_drop_default(dql_migration_of(table), table->present, column);
		if (property->has_default)
			return;
		add_identity(table, column);
		is_new = true;
	}
	note(table, DQL_PART_DEFAULT, column, is_new);
}

/* New and retyped columns are given their values at once, so that each sees the old row. */
void
dql_diff_columns(DqlTableSpec *table)
{
	List *conversions = NIL;
	ListCell *lc;

	foreach(lc, table->columns)
	{
		const DqlColumnSpec *spec = lfirst(lc);
		DqlConversion *conversion;

		CHECK_FOR_INTERRUPTS();
		if (spec->generated != NULL || !applies(table, spec))
			continue;
		conversion = diff_stored_column(table, spec);
		if (conversion != NULL)
			conversions = lappend(conversions, conversion);
	}
	dql_convert_columns(dql_migration_of(table), table->present, conversions);

	foreach(lc, table->columns)
	{
		const DqlColumnSpec *spec = lfirst(lc);
		DqlPresentColumn *column;

		CHECK_FOR_INTERRUPTS();
		if (!applies(table, spec))
			continue;
		if (spec->generated != NULL)
			diff_generated_column(table, spec);
		column = column_for(table, spec);
		column->own = !spec->inherited;
		if (column->own || is_made(table, DQL_PART_COLUMN, column))
			note(table, DQL_PART_COLUMN, column,
				 column->parents > 0 && dql_removes(table->declaration));
		diff_default(table, spec, column);
		dql_diff_comment(
			table->declaration, table,
			dql_column_step(DQL_STEP_COMMENT, table->present, column->property.name).object,
			&column->comment, spec->comment);
	}
}

/* After values have been filled in and moved. */
void
dql_diff_not_null(DqlTableSpec *table)
{
	const DqlTable *present = table->present->pending.table;
	ListCell *lc;

	foreach(lc, table->columns)
	{
		const DqlColumnSpec *spec = lfirst(lc);
		DqlPresentColumn *column = applies(table, spec) ? column_for(table, spec) : NULL;
		bool was_null = column != NULL && !column->property.not_null;

		if (column == NULL)
			continue;
		if (spec->not_null)
		{
			if (was_null)
				dql_set_not_null(dql_migration_of(table), table->present, column->property.name,
								 true);
			note(table, DQL_PART_NOT_NULL, column, was_null || column->is_new);
		}
		else if (!was_null && dql_removes(table->declaration) && !column->property.identity &&
				 !dql_properties_include(present->key, &column->property) &&
				 is_made(table, DQL_PART_NOT_NULL, column))
			dql_set_not_null(dql_migration_of(table), table->present, column->property.name, false);
	}
}
