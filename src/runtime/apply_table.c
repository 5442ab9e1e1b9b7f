/*
 * apply_table.c
 *	  Declaring tables and types, and what belongs to them.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/lsyscache.h"

#include "dql/emit/ddl.h"
#include "dql/emit/writer.h"
#include "dql/model/stored.h"
#include "dql/runtime/apply.h"
#include "dql/syntax/diagnostic.h"
#include "dql/syntax/names.h"

#define SEQUENCE_SUFFIX "__seq"

static void
apply_changes(DqlObject object, const List *changes)
{
	const ListCell *lc;

	foreach(lc, changes)
	{
		const DqlChange *change = lfirst(lc);

		dql_lock_object(object);
		dql_apply_sql(dql_ddl_change(object, change));
		if (change->kind == DQL_CHANGE_ADD_IDENTITY)
			dql_apply_sql(dql_ddl_advance_identity(object, change->name));
	}
}

static DqlTable *
alter_table(const DqlTable *table, const List *changes)
{
	if (changes == NIL)
		return unconstify(DqlTable *, table);
	apply_changes(dql_relation_object(table->oid), changes);
	return dql_table_open(table->oid);
}

static void
check_expression(const DqlTable *table, const DqlColumnSpec *spec, const DqlProperty *property)
{
	DqlExpr *value = spec->generated ? spec->generated : spec->default_value;
	const char *sql;
	const char *other;

	if (value == NULL || (spec->generated == NULL && !spec->same_default) || !property->own_default)
		return;
	sql = dql_write_expr(value);
	other = dql_other_default(table, property, sql);
	if (other != NULL)
		dql_error(spec->name.pos, "validation/conflict",
				  errmsg("\"%s\" is declared with the %s %s, but that column of \"%s\" has %s",
						 spec->name.text, spec->generated ? "expression" : "default", sql,
						 table->name, other[0] != '\0' ? other : "an identity"));
}

static void
comment_column(const DqlTable *table, const char *name, const char *comment)
{
	if (comment != NULL)
		dql_apply_comment(dql_member_object(dql_relation_object(table->oid), OBJECT_COLUMN, name),
						  comment);
}

static DqlTable *
declare_column(const DqlTable *table, const DqlColumnSpec *spec, const DqlTableSpec *table_spec)
{
	const List *siblings = table_spec ? table_spec->columns : NIL;
	List *changes = dql_column_changes(table, spec, table_spec);
	DqlProperty *property = dql_adopted_column(table->properties, spec, siblings);
	DqlTable *altered;

	CHECK_FOR_INTERRUPTS();
	if (spec->implicit)
		return unconstify(DqlTable *, table);
	if (property != NULL)
		check_expression(table, spec, property);
	altered = alter_table(table, changes);
	comment_column(altered, property ? property->name : spec->name.text, spec->comment);
	return altered;
}

DqlTable *
dql_declare_column(const DqlTable *table, const DqlColumnSpec *spec)
{
	return declare_column(dql_table_open(table->oid), spec, NULL);
}

static DqlTable *
create_table(Oid schema, const char *name, const DqlTableSpec *spec)
{
	DqlTableSpec keyed = *spec;
	DqlTable *table;
	ListCell *lc;

	dql_check_name_free(schema, name, spec->name);
	foreach(lc, spec->columns)
		dql_check_column_name(((DqlColumnSpec *) lfirst(lc))->name);
	dql_apply_sql(dql_ddl_create_table(get_namespace_name_or_temp(schema), name, spec));
	table = dql_table_open(get_relname_relid(name, schema));

	foreach(lc, spec->columns)
	{
		const DqlColumnSpec *column = lfirst(lc);

		comment_column(table, column->name.text, column->comment);
	}
	keyed.implicit_key = false;
	return alter_table(table, dql_key_changes(table, &keyed));
}

static DqlTable *
adopt_table(DqlTable *table, const DqlTableSpec *spec)
{
	ListCell *lc;

	dql_check_adoptable(table, spec);
	foreach(lc, spec->columns)
		table = declare_column(table, lfirst(lc), spec);
	return alter_table(table, dql_key_changes(table, spec));
}

/* NULL if there is no table of the old name. */
static DqlTable *
rename_table(const DqlTableSpec *spec)
{
	DqlTable *table = dql_table_find(spec->schema, (DqlName){spec->renamed_from, spec->name.pos});
	const char *name = dql_stored_name(spec->name, spec->verbatim);

	if (table == NULL)
		return NULL;
	dql_check_adoptable(table, spec);
	dql_check_name_free(table->schema_oid, name, spec->name);
	dql_apply_sql(dql_ddl_rename(dql_relation_object(table->oid), name));
	return dql_table_open(table->oid);
}

DqlTable *
dql_declare_table(const DqlTableSpec *spec, bool *created)
{
	DqlTable *table = dql_table_named(spec->schema, spec->name.text);
	bool is_new = false;

	if (table == NULL)
		table = dql_table_find(spec->schema, spec->name);
	if (table == NULL && spec->renamed_from != NULL)
		table = rename_table(spec);
	if (table == NULL)
	{
		Oid schema = dql_creation_schema(spec->schema);
		const char *name = dql_stored_name(spec->name, spec->verbatim);

		dql_lock_name(schema, name);
		table = dql_table_named(schema, name);
		is_new = table == NULL;
		if (is_new)
			table = create_table(schema, name, spec);
	}
	if (!is_new)
		table = adopt_table(table, spec);

	dql_apply_comment(dql_relation_object(table->oid), spec->comment);
	if (created != NULL)
		*created = is_new;
	return table;
}

void
dql_set_default(const DqlTable *table, const char *column, DqlExpr *value)
{
	const DqlProperty *property;
	DqlChange change = {DQL_CHANGE_SET_DEFAULT, .value = value, .only = true};

	table = dql_table_open(table->oid);
	property = dql_property_get(table, (DqlName){column}, NULL);
	change.name = property->name;
	if (dql_other_default(table, property, dql_write_expr(value)) != NULL)
		apply_changes(dql_relation_object(table->oid), list_make1(&change));
}

DqlForeignKey *
dql_declare_foreign_key(const DqlTable *table, const DqlForeignKeySpec *spec)
{
	DqlForeignKey *key;
	Oid key_table;
	List *columns;

	table = dql_table_open(table->oid);
	key = dql_adopted_foreign_key(table, spec);
	if (key == NULL)
	{
		dql_lock_object(dql_relation_object(table->oid));
		key = dql_adopted_foreign_key(table, spec);
	}
	if (key != NULL)
		return key;

	key_table = dql_key_table_oid(spec->target->oid);
	columns = dql_property_names(dql_named_properties(table, spec->columns, spec->pos));
	dql_apply_sql(dql_ddl_add_foreign_key(
		dql_relation_object(table->oid), columns,
		dql_relation_object(OidIsValid(key_table) ? key_table : spec->target->oid),
		dql_property_names(dql_referenced_properties(spec)), spec, OidIsValid(key_table)));
	return dql_adopted_foreign_key(table, spec);
}

static const char *
find_check(DqlObject subject, const DqlCheckSpec *spec)
{
	const char *sql;

	if (spec->unlike_others)
		return NULL;
	sql = dql_write_expr(spec->condition);
	if (subject.type == OBJECT_DOMAIN)
		return dql_stored_domain_check(subject.address.objectId, sql);
	return dql_stored_check(subject.address.objectId, sql, spec->no_inherit);
}

static const char *
declare_check(DqlObject subject, ObjectType type, const DqlCheckSpec *spec)
{
	const char *name = find_check(subject, spec);

	if (name == NULL)
	{
		dql_lock_object(subject);
		name = find_check(subject, spec);
	}
	if (spec->replace && spec->name != NULL && (name == NULL || strcmp(name, spec->name) != 0))
	{
		DqlObject old = dql_member_object(subject, type, spec->name);

		if (dql_object_exists(old))
			dql_apply_sql(dql_ddl_drop(old));
	}
	if (name == NULL)
	{
		dql_apply_sql(dql_ddl_add_check(subject, spec));
		name = spec->name ? spec->name : find_check(subject, spec);
	}
	if (spec->comment != NULL)
		dql_apply_comment(dql_member_object(subject, type, name), spec->comment);
	return name;
}

const char *
dql_declare_check(const DqlTable *table, const DqlCheckSpec *spec)
{
	return declare_check(dql_relation_object(table->oid), OBJECT_TABCONSTRAINT, spec);
}

const char *
dql_declare_domain_check(Oid domain, const DqlCheckSpec *spec)
{
	return declare_check(dql_type_object(domain), OBJECT_DOMCONSTRAINT, spec);
}

static List *
index_keys(const DqlTable *table, const DqlIndexSpec *spec)
{
	List *properties = dql_named_properties(dql_table_open(table->oid), spec->columns, spec->pos);

	return dql_ddl_index_keys(spec, dql_property_names(properties));
}

static const char *
find_index(const DqlTable *table, const DqlIndexSpec *spec)
{
	return dql_stored_index(table, spec, index_keys(table, spec),
							spec->predicate ? dql_write_expr(spec->predicate) : NULL);
}

const char *
dql_declare_index(const DqlTable *table, const DqlIndexSpec *spec)
{
	const char *name = find_index(table, spec);

	if (name == NULL)
	{
		dql_lock_object(dql_relation_object(table->oid));
		name = find_index(table, spec);
	}
	if (name == NULL)
	{
		dql_apply_sql(
			dql_ddl_create_index(dql_relation_object(table->oid), spec, index_keys(table, spec)));
		name = spec->name ? spec->name : find_index(table, spec);
	}
	if (spec->comment != NULL)
		dql_apply_comment(dql_index_object(table, name), spec->comment);
	return name;
}

static void
create_type(Oid schema, const char *name, const DqlTypeSpec *spec)
{
	const char *schema_name = get_namespace_name_or_temp(schema);
	const char *sequence = spec->sequence ? psprintf("%s" SEQUENCE_SUFFIX, name) : NULL;

	dql_check_name_free(schema, name, spec->name);
	if (sequence != NULL)
	{
		dql_check_name_length(sequence, spec->name.pos);
		dql_apply_sql(dql_ddl_create_sequence(schema_name, sequence));
	}
	dql_apply_sql(dql_ddl_create_type(schema_name, name, spec, sequence));
}

Oid
dql_declare_type(const DqlTypeSpec *spec)
{
	Oid type = dql_user_type_find(spec->schema, spec->name);
	ListCell *lc;

	foreach(lc, spec->fields)
		dql_check_new_name(((DqlColumnSpec *) lfirst(lc))->name);
	foreach(lc, spec->labels)
		dql_check_name_length(lfirst(lc), spec->name.pos);

	if (!OidIsValid(type))
	{
		Oid schema = dql_creation_schema(spec->schema);
		DqlName name = {dql_stored_name(spec->name, false), spec->name.pos};

		dql_lock_name(schema, name.text);
		if (!OidIsValid(dql_user_type_find(schema, name)))
			create_type(schema, name.text, spec);
		type = dql_user_type_find(schema, name);
	}
	if (dql_type_changes(type, spec) != NIL)
	{
		dql_lock_object(dql_type_object(type));
		apply_changes(dql_type_object(type), dql_type_changes(type, spec));
	}

	dql_apply_comment(dql_type_object(type), spec->comment);
	foreach(lc, spec->fields)
	{
		const DqlColumnSpec *field = lfirst(lc);

		if (field->comment != NULL)
			dql_apply_comment(
				dql_member_object(
					dql_relation_object(get_typ_typrelid(type)), OBJECT_COLUMN,
					dql_adopted_column(dql_type_fields(type), field, spec->fields)->name),
				field->comment);
	}
	return type;
}
