/*
 * change.c
 *	  Working out the difference between a declaration and what is there.
 */
#include "postgres.h"

#include "catalog/heap.h"
#include "catalog/pg_class_d.h"
#include "catalog/pg_type_d.h"
#include "commands/defrem.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "dql/model/change.h"
#include "dql/model/object.h"
#include "dql/syntax/diagnostic.h"
#include "dql/syntax/names.h"

#define dql_conflict(pos, ...) dql_error(pos, "validation/conflict", __VA_ARGS__)

/* Leaves room in a chosen name for some of the table's and column's, and a number. */
#define MAX_LABEL_BYTES 40

static List *
add_change(List *changes, DqlChange change)
{
	DqlChange *copy = palloc(sizeof(DqlChange));

	*copy = change;
	return lappend(changes, copy);
}

char *
dql_choose_name(Oid schema, const char *table, const char *column, const char *label)
{
	char *clipped = pnstrdup(label, pg_mbcliplen(label, (int) strlen(label), MAX_LABEL_BYTES));

	return ChooseRelationName(table, column, clipped, schema, true);
}

const char *
dql_stored_name(DqlName name, bool verbatim)
{
	const char *stored = verbatim ? name.text : dql_snake_case(name.text);

	dql_check_new_name((DqlName){stored, name.pos});
	return stored;
}

void
dql_check_new_name(DqlName name)
{
	if (name.text[0] == '\0')
		dql_error(name.pos, "validation/name", errmsg("a name cannot be empty"));
	dql_check_name_length(name.text, name.pos);
}

void
dql_check_column_name(DqlName name)
{
	dql_check_new_name(name);
	if (SystemAttributeByName(name.text) != NULL)
		dql_error(name.pos, "validation/duplicate",
				  errmsg("every table already has a system column \"%s\"", name.text));
}

void
dql_check_name_free(Oid schema, const char *name, DqlName declared)
{
	const char *user = dql_name_user(schema, name);

	if (user != NULL)
		dql_conflict(declared.pos,
					 errmsg("cannot declare \"%s\" because %s has its name", declared.text, user));
}

static List *
table_names(const List *tables)
{
	List *names = NIL;
	const ListCell *lc;

	foreach(lc, tables)
		names = lappend(names, unconstify(char *, ((DqlTable *) lfirst(lc))->name));
	return names;
}

void
dql_check_adoptable(const DqlTable *table, const DqlTableSpec *spec)
{
	List *parents = dql_parent_oids(table->oid);
	ListCell *lc;

	if (table->kind == RELKIND_VIEW || table->kind == RELKIND_MATVIEW)
		dql_check_name_free(table->schema_oid, table->name, spec->name);

	foreach(lc, spec->parents)
	{
		const DqlTable *parent = lfirst(lc);

		if (!list_member_oid(parents, parent->oid))
			dql_conflict(
				spec->name.pos,
				errmsg("\"%s\" is declared to extend \"%s\", but its table inherits from %s",
					   spec->name.text, parent->name,
					   parents ? dql_name_list(table_names(dql_table_parents(table))) : "nothing"));
	}
}

static Oid
plain_type(Oid type)
{
	Oid base = getBaseType(type);

	if (base == VARCHAROID)
		return TEXTOID;
	return base == VARCHARARRAYOID ? TEXTARRAYOID : base;
}

bool
dql_same_base_type(const DqlColumnSpec *column, const DqlProperty *existing)
{
	return plain_type(column->type) == plain_type(existing->type);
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
		dql_lookup_offer(&lookup, ((DqlProperty *) lfirst(lc))->name, lfirst(lc));
	property = dql_lookup_finish(&lookup, "column");
	if (property == NULL || strcmp(property->name, spec->name.text) == 0)
		return property;
	return is_claimed(property->name, spec, siblings) ? NULL : property;
}

DqlProperty *
dql_adopted_column(const List *properties, const DqlColumnSpec *spec, const List *siblings)
{
	return find_unclaimed(properties, spec->name, spec, siblings);
}

static void
check_fits(const DqlColumnSpec *spec, const DqlProperty *property, DqlFitsFn fits,
		   const char *owner)
{
	if (spec->fits != NULL)
		fits = spec->fits;
	if (!(fits ? fits : dql_same_base_type)(spec, property))
		dql_conflict(spec->name.pos,
					 errmsg("\"%s\" is declared as %s, but that column of \"%s\" is %s",
							spec->name.text,
							format_type_with_typemod(spec->type, dql_spec_typmod(spec)), owner,
							format_type_with_typemod(property->type, property->typmod)));
}

static List *
add_gains(List *changes, const DqlColumnSpec *spec, const DqlProperty *property, const char *name)
{
	bool identity = spec->identity && !property->has_default && dql_is_integer(property->type);

	if ((spec->not_null || identity) && !property->not_null)
		changes = add_change(changes, (DqlChange){DQL_CHANGE_SET_NOT_NULL, name});
	if (identity)
		changes = add_change(changes, (DqlChange){DQL_CHANGE_ADD_IDENTITY, name});
	else if (spec->default_value != NULL && !property->own_default)
		changes = add_change(
			changes, (DqlChange){DQL_CHANGE_SET_DEFAULT, name, .value = spec->default_value});
	return changes;
}

List *
dql_column_changes(const DqlTable *table, const DqlColumnSpec *spec, const DqlTableSpec *table_spec)
{
	const List *siblings = table_spec ? table_spec->columns : NIL;
	DqlProperty *property = dql_adopted_column(table->properties, spec, siblings);
	const char *name = property ? property->name : spec->name.text;
	List *changes = NIL;

	if (spec->implicit)
		return NIL;
	dql_check_column_name((DqlName){name, spec->name.pos});

	if (property == NULL && spec->renamed_from != NULL)
	{
		property = find_unclaimed(table->properties, (DqlName){spec->renamed_from, spec->name.pos},
								  spec, siblings);
		if (property != NULL)
			changes = add_change(NIL, (DqlChange){DQL_CHANGE_RENAME_COLUMN, property->name, spec});
	}
	if (property == NULL)
		return add_change(NIL, (DqlChange){DQL_CHANGE_ADD_COLUMN, .column = spec});

	check_fits(spec, property, table_spec ? table_spec->fits : NULL, table->name);
	if (spec->generated != NULL && !property->generated)
		dql_conflict(spec->name.pos,
					 errmsg("\"%s\" is declared as computed, but that column of \"%s\" is not",
							spec->name.text, table->name));
	return add_gains(changes, spec, property, name);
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

List *
dql_key_changes(const DqlTable *table, const DqlTableSpec *spec)
{
	List *key;

	if (spec->key == NIL || spec->implicit_key)
		return NIL;
	key = dql_named_properties(table, spec->key, spec->name.pos);
	if (table->key == NIL)
		return add_change(NIL, (DqlChange){DQL_CHANGE_ADD_KEY, .names = dql_property_names(key)});

	if (!dql_properties_cover(key, table->key) || !dql_properties_cover(table->key, key))
		dql_conflict(spec->name.pos,
					 errmsg("\"%s\" is declared with the key (%s), but its table's key is (%s)",
							spec->name.text, dql_name_list(spec->key),
							dql_name_list(dql_property_names(table->key))));
	return NIL;
}

List *
dql_referenced_properties(const DqlForeignKeySpec *spec)
{
	const DqlTable *target = dql_table_open(spec->target->oid);
	List *referenced =
		spec->referenced ? dql_named_properties(target, spec->referenced, spec->pos) : target->key;

	if (referenced == NIL)
		dql_conflict(spec->pos, errmsg("(%s) cannot refer to \"%s\", which has no primary key",
									   dql_name_list(spec->columns), target->name));
	return referenced;
}

DqlForeignKey *
dql_adopted_foreign_key(const DqlTable *table, const DqlForeignKeySpec *spec)
{
	List *properties = dql_named_properties(table, spec->columns, spec->pos);
	List *keys = dql_all_foreign_keys(table);
	DqlForeignKey *other = NULL;
	ListCell *lc;

	foreach(lc, keys)
	{
		DqlForeignKey *key = lfirst(lc);

		if (!dql_properties_same(key->properties, properties))
			continue;
		if (key->target->oid == spec->target->oid)
			return key;
		other = key;
	}
	if (other != NULL && !spec->additional)
		dql_conflict(
			spec->pos,
			errmsg("(%s) is declared to refer to \"%s\", but in \"%s\" it refers to \"%s\"",
				   dql_name_list(spec->columns), spec->target->name, table->name,
				   other->target->name));
	return NULL;
}

/* From 0, or -1 if it is not among them. */
static int
label_position(const List *labels, const char *label)
{
	for (int i = 0; i < list_length(labels); i++)
	{
		if (strcmp(list_nth(labels, i), label) == 0)
			return i;
	}
	return -1;
}

/* A new label goes after the one declared before it, or else first. */
static List *
label_changes(Oid type, const DqlTypeSpec *spec)
{
	List *existing = dql_enum_labels(type);
	const char *previous = NULL;
	List *changes = NIL;
	int reached = -1;
	ListCell *lc;

	foreach(lc, spec->labels)
	{
		const char *label = lfirst(lc);
		int position = label_position(existing, label);

		CHECK_FOR_INTERRUPTS();
		if (position < 0)
			changes = add_change(
				changes,
				(DqlChange){DQL_CHANGE_ADD_LABEL, label, .before = previous == NULL,
							.neighbor = previous || !existing ? previous : linitial(existing)});
		else if (position < reached)
			dql_conflict(spec->name.pos,
						 errmsg("\"%s\" is declared with the labels (%s), but has (%s)",
								spec->name.text, dql_name_list(spec->labels),
								dql_name_list(existing)));
		reached = Max(reached, position);
		previous = label;
	}
	return changes;
}

static List *
field_changes(Oid type, const DqlTypeSpec *spec)
{
	List *fields = dql_type_fields(type);
	List *changes = NIL;
	ListCell *lc;

	foreach(lc, spec->fields)
	{
		const DqlColumnSpec *field = lfirst(lc);
		DqlProperty *existing = dql_adopted_column(fields, field, spec->fields);

		if (existing != NULL)
			check_fits(field, existing, NULL, spec->name.text);
		else
			changes = add_change(changes, (DqlChange){DQL_CHANGE_ADD_FIELD, .column = field});
	}
	return changes;
}

static List *
domain_changes(Oid type, const DqlTypeSpec *spec)
{
	int32 typmod;
	Oid base = dql_domain_base(type, &typmod);

	if (base != spec->base && !(base == VARCHAROID && spec->base == TEXTOID))
		dql_conflict(spec->name.pos,
					 errmsg("\"%s\" is declared over %s, but is a domain over %s", spec->name.text,
							format_type_be(spec->base), format_type_with_typemod(base, typmod)));
	if (spec->default_value == NULL || get_typdefault(type) != NULL)
		return NIL;
	return add_change(NIL, (DqlChange){DQL_CHANGE_SET_DEFAULT, .value = spec->default_value});
}

List *
dql_type_changes(Oid type, const DqlTypeSpec *spec)
{
	char kind = get_typtype(type);
	DqlTypeHome home = dql_type_home(type);

	if (spec->kind == DQL_TYPE_DOMAIN && kind == TYPTYPE_DOMAIN)
		return domain_changes(type, spec);
	if (spec->kind == DQL_TYPE_ENUM && kind == TYPTYPE_ENUM)
		return label_changes(type, spec);
	if (spec->kind == DQL_TYPE_COMPOSITE && kind == TYPTYPE_COMPOSITE &&
		get_rel_relkind(get_typ_typrelid(type)) == RELKIND_COMPOSITE_TYPE)
		return field_changes(type, spec);

	dql_conflict(
		spec->name.pos,
		errmsg("cannot declare \"%s\" because %s has its name and is of another kind",
			   spec->name.text,
			   type_is_array(type) ? format_type_be(type) : dql_name_user(home.schema, home.name)));
}
