/*
 * declare.c
 *	  Types, structs, rels and standpoints as tables, composite types and schemas.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "parser/parse_coerce.h"
#include "utils/lsyscache.h"

#include "dql/lang/decl/bind/declare.h"
#include "dql/lang/decl/bind/scope.h"
#include "dql/lang/decl/holders.h"
#include "dql/runtime/apply.h"
#include "dql/runtime/migration.h"
#include "dql/syntax/names.h"

static const DqlHolderKind holder_kinds[] = {
	[DECL_ITEM_TYPE] = DQL_HOLDER_TYPE,
	[DECL_ITEM_KIND] = DQL_HOLDER_KIND,
	[DECL_ITEM_STRUCT] = DQL_HOLDER_STRUCT,
	[DECL_ITEM_REL] = DQL_HOLDER_REL,
};

void
dql_decl_check_unique(const List *fields, const char *what)
{
	List *names = NIL;
	ListCell *cell;

	foreach(cell, fields)
		names = lappend(names, &((DeclField *) lfirst(cell))->name);
	dql_check_distinct(names, what);
}

char *
dql_decl_item_source(const DeclItem *item)
{
	return dql_source_slice(item->start.source, item->start.offset, item->end);
}

/* decl has one type for each of these families, and adopts a column of any member. */
static Oid
family_of(Oid type)
{
	switch (type)
	{
		case INT2OID:
		case INT4OID:
			return INT8OID;
		case FLOAT4OID:
			return FLOAT8OID;
		case TIMESTAMPOID:
			return TIMESTAMPTZOID;
		case JSONOID:
			return JSONBOID;
		default:
			if (TypeCategory(type) == TYPCATEGORY_STRING)
				return TEXTOID;
			return type_is_array(type)
					   ? get_array_type(family_of(getBaseType(get_element_type(type))))
					   : type;
	}
}

static bool
column_fits(const DqlColumnSpec *column, const DqlProperty *existing)
{
	return family_of(getBaseType(column->type)) == family_of(getBaseType(existing->type));
}

static DqlColumnSpec *
column_spec(const DeclEnv *env, const DeclField *field, const DqlTable *existing)
{
	DqlColumnSpec *column = palloc0(sizeof(DqlColumnSpec));
	DeclType *type = dql_decl_resolve_type(env, field->type);
	DqlName with_id = {psprintf("%s_id", field->name.text), field->name.pos};

	column->name = field->name;
	column->renamed_from = field->renamed_from;
	column->type = dql_decl_stored_type(type, field->type->pos);
	column->not_null = !type->optional && env->item->kind != DECL_ITEM_STRUCT;
	column->comment = field->doc;
	column->fits = column_fits;
	column->data = type->table;

	/* The role "owner" of a table that is adopted may be its column owner_id. */
	if (type->table && existing && !dql_property_find(existing, field->name) &&
		dql_property_find(existing, with_id))
		column->name = with_id;
	return column;
}

static List *
column_specs(const DeclEnv *env, const List *fields, const DqlTable *existing)
{
	List *columns = NIL;
	ListCell *cell;

	foreach(cell, fields)
		columns = lappend(columns, column_spec(env, lfirst(cell), existing));
	return columns;
}

static const DeclField *
id_field(const DeclItem *item)
{
	ListCell *cell;

	foreach(cell, item->fields)
		if (strcmp(((DeclField *) lfirst(cell))->name.text, "id") == 0)
			return lfirst(cell);
	return NULL;
}

/* Under its name or its old one; or NULL. */
static DqlTable *
existing_table(const DeclEnv *env)
{
	const DeclItem *item = env->item;
	DqlTable *table = dql_table_find(env->standpoint, item->name);

	if (table == NULL && item->renamed_from != NULL)
		table = dql_table_find(env->standpoint, (DqlName){item->renamed_from, item->name.pos});
	return table;
}

static DqlDeclaration *
want_item(const DeclItem *item)
{
	DqlDeclaration *wanted = dql_want(dql_schema_begin(), holder_kinds[item->kind], item->name);

	wanted->holder.source = dql_decl_item_source(item);
	wanted->holder.comment = item->doc;
	return wanted;
}

/* A type's table, with the given fields. */
static DqlTableSpec
type_spec(const DeclEnv *env, const List *fields)
{
	const DeclItem *item = env->item;
	DqlTableSpec spec = {.schema = env->standpoint,
						 .name = item->name,
						 .renamed_from = item->renamed_from,
						 .key = list_make1("id"),
						 .implicit_key = true,
						 .comment = item->doc};

	spec.columns = column_specs(env, fields, existing_table(env));
	if (id_field(item) == NULL)
	{
		DqlColumnSpec *id = palloc(sizeof(DqlColumnSpec));

		*id = (DqlColumnSpec){
			.name = {"id", item->name.pos}, .type = TEXTOID, .not_null = true, .implicit = true};
		spec.columns = lcons(id, spec.columns);
	}
	return spec;
}

static void
want_struct(DqlDeclaration *wanted, const DeclEnv *env)
{
	dql_want_type(wanted, &(DqlTypeSpec){.schema = env->standpoint,
										 .name = env->item->name,
										 .renamed_from = env->item->renamed_from,
										 .kind = DQL_TYPE_COMPOSITE,
										 .fields = column_specs(env, env->item->fields, NULL),
										 .comment = env->item->doc});
}

/* Its key, and the fields before that if they need no other type: facts go by position. */
static List *
leading_fields(const DeclItem *item)
{
	const DeclField *id = id_field(item);
	List *fields = NIL;
	ListCell *cell;

	if (id == NULL)
		return NIL;
	foreach(cell, item->fields)
	{
		fields = lappend(fields, lfirst(cell));
		if (lfirst(cell) == id)
			break;
		if (!dql_decl_is_builtin_type(dql_decl_innermost_name(((DeclField *) lfirst(cell))->type)))
			return dql_list(id);
	}
	return fields;
}

static void declare_ahead(const DeclEnv *env, const List *fields, List *pending);

/*
 * A type that the text declares later gets its key now, so that it can be referred to.
 * In a migration so does one that exists, since its key may be about to change.
 */
static void
declare_named_ahead(const DeclEnv *env, DeclName name, List *pending)
{
	bool exists;
	ListCell *cell;

	if (!name.name.text || dql_decl_is_builtin_type(name) || name.schema.text)
		return;
	exists = dql_decl_find_type(env, name) || OidIsValid(dql_user_type_find(InvalidOid, name.name));
	if (exists && !dql_migration()->exact)
		return;

	foreach(cell, env->item->text->types)
	{
		DeclItem *later = lfirst(cell);
		List *fields = later->kind == DECL_ITEM_STRUCT ? later->fields : leading_fields(later);
		DqlDeclaration *wanted;
		DeclEnv *its;
		DqlTableSpec spec;

		if (!dql_name_match(name.name.text, later->name.text) || list_member_ptr(pending, later) ||
			(exists && (later->end < env->item->end || later->kind == DECL_ITEM_STRUCT)) ||
			(later->standpoint && (!OidIsValid(env->standpoint) ||
								   dql_schema_find(later->standpoint->name) != env->standpoint)))
			continue;

		its = dql_decl_env(env->context, later);
		declare_ahead(its, fields, lappend(list_copy(pending), later));
		wanted = want_item(later);
		wanted->partial = true;
		if (later->kind == DECL_ITEM_STRUCT)
			want_struct(wanted, its);
		else
		{
			spec = type_spec(its, fields);
			dql_want_table(wanted, &spec);
		}
		dql_schema_end(wanted->schema);
		return;
	}
}

static void
declare_ahead(const DeclEnv *env, const List *fields, List *pending)
{
	ListCell *cell;

	check_stack_depth();
	foreach(cell, fields)
		declare_named_ahead(env, dql_decl_innermost_name(((DeclField *) lfirst(cell))->type),
							pending);
}

static DqlTableSpec
rel_spec(const DeclEnv *env, const List *fields)
{
	const DeclItem *item = env->item;
	DqlTableSpec spec = {.schema = env->standpoint,
						 .name = item->name,
						 .renamed_from = item->renamed_from,
						 .comment = item->doc};

	spec.columns = column_specs(env, fields, existing_table(env));
	for (int i = 0; i < list_length(item->params); i++)
	{
		DqlColumnSpec *endpoint = list_nth(spec.columns, i);

		if (!endpoint->not_null)
			dql_error(endpoint->name.pos, "validation/type",
					  errmsg("endpoint \"%s\" cannot be optional", endpoint->name.text));
		spec.key = lappend(spec.key, unconstify(char *, endpoint->name.text));
	}
	return spec;
}

static DqlForeignKey *
key_of(const DqlTable *table, const DqlColumnSpec *column)
{
	return dql_foreign_key_on(table, dql_property_get(table, column->name, NULL));
}

/* A standpoint may tell of entities that the default layer has no row for. */
static void
want_table(DqlDeclaration *wanted, const DeclEnv *env, const List *fields)
{
	const DeclItem *item = env->item;
	DqlTableSpec spec =
		item->kind == DECL_ITEM_REL ? rel_spec(env, fields) : type_spec(env, fields);
	DqlTableSpec *table = dql_want_table(wanted, &spec);
	List *ends = NIL;
	ListCell *cell;

	foreach(cell, spec.columns)
	{
		const DqlColumnSpec *column = lfirst(cell);
		bool is_endpoint = foreach_current_index(cell) < list_length(item->params);
		DqlForeignKeySpec key = {.columns = dql_list(column->name.text),
								 .target = column->data,
								 .pos = column->name.pos};

		if (key.target == NULL || (is_endpoint && item->standpoint))
			continue;
		key.referenced = key.target->key ? NIL : dql_property_names(dql_decl_key(key.target));
		dql_want_foreign_key(table, &key);
		if (is_endpoint)
			ends = lappend(ends, lfirst(cell));
	}

	dql_declare(wanted->schema);
	if (list_length(item->params) == 2 && list_length(ends) == 2)
	{
		wanted->holder.from = key_of(table->table, linitial(ends));
		wanted->holder.to = key_of(table->table, lsecond(ends));
	}
}

/* Blocks of one name add up, so a later one leaves the holder alone unless it has docs. */
static void
declare_standpoint(const DeclItem *item)
{
	DqlHolderSpec holder = {.schema = dql_declare_schema(item->name, false, item->doc),
							.kind = DQL_HOLDER_STANDPOINT,
							.name = item->name,
							.source = psprintf("standpoint %s;", dql_decl_quote(item->name.text)),
							.comment = item->doc};

	if (item->doc || dql_holders(holder.schema, DQL_HOLDER_STANDPOINT) == NIL)
		dql_store_holder(&holder);
}

void
dql_decl_declare_item(DqlRun *run, const void *arg)
{
	static const DeclText no_rules = {0};
	const DeclItem *item = arg;
	List *fields = list_concat_copy(item->params, item->fields);
	DqlDeclaration *wanted;
	DeclEnv *env;

	if (item->kind == DECL_ITEM_STANDPOINT)
	{
		declare_standpoint(item);
		return;
	}

	env = dql_decl_env(dql_decl_context(dql_scratch_compiler(run), &no_rules), item);
	dql_decl_check_unique(fields, "field");
	declare_ahead(env, fields, item->kind == DECL_ITEM_STRUCT ? dql_list(item) : NIL);
	wanted = want_item(item);
	if (item->kind == DECL_ITEM_STRUCT)
		want_struct(wanted, env);
	else
		want_table(wanted, env, fields);
	dql_schema_end(wanted->schema);
}
