/*
 * create.c
 *	  db.createTable: a schema as a table, its checks and its keys.
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "dql/ir/follow.h"
#include "dql/lang/objects/bind/schema.h"
#include "dql/lang/objects/bind/value.h"
#include "dql/runtime/apply.h"
#include "dql/syntax/diagnostic.h"
#include "dql/syntax/names.h"
#include "dql/syntax/text_form.h"

typedef struct Creation
{
	const ObjStatement *statement;
	const ObjCatalog *catalog;
} Creation;

/* The table's name and schema, as a spec with no columns. */
static DqlTableSpec
table_spec(const ObjTableCall *call)
{
	DqlTableSpec spec = {.name = call->schema};

	if (call->table.text != NULL)
	{
		spec.name = call->table;
		spec.schema = dql_obj_split_table_name(&spec.name);
		spec.verbatim = true;
	}
	if (spec.name.text[0] == '\0')
		dql_error(spec.name.pos, "parse", errmsg("table name is empty"));
	return spec;
}

static DqlTable *
created_table(const ObjStatement *statement)
{
	DqlTableSpec spec = table_spec(statement->call);

	return dql_table_find(spec.schema, spec.name);
}

static const ObjField *
find_field(const ObjSchema *schema, const char *name)
{
	ListCell *lc;

	foreach(lc, schema->fields)
	{
		const ObjField *field = lfirst(lc);

		if (dql_name_match(field->name.text, name) || dql_name_match(name, field->name.text))
			return field;
	}
	return NULL;
}

/*
 * Like any relation's target, but a schema may be declared later in the text, and
 * one with no binding stands for the first table that the text creates from it.
 */
static ObjTarget
find_target(const Creation *creation, DqlName name)
{
	const List *declarations = creation->catalog->declarations;
	ObjTarget target = dql_obj_find_target(creation->catalog, name);
	bool bound = target.binding || dql_obj_bindings(creation->catalog, NULL, name.text) != NIL;
	ListCell *lc;

	foreach(lc, declarations)
	{
		const ObjStatement *other = lfirst(lc);

		if (target.schema == NULL && other->kind == OBJ_STATEMENT_SCHEMA &&
			strcmp(other->schema->name.text, name.text) == 0)
			target.schema = other->schema;
		if (!bound && other->kind == OBJ_STATEMENT_CREATE &&
			strcmp(other->call->schema.text, name.text) == 0)
		{
			target.table = created_table(other);
			bound = true;
		}
	}
	return target;
}

static DqlExpr *
default_value(DqlRun *run, const DqlAst *value, Oid type)
{
	DqlExpr *clock = dql_obj_clock(value);
	DqlValue constant;

	if (clock != NULL)
		return type == JSONBOID ? dql_builtin(value->pos, "to_jsonb", clock) : clock;
	constant = dql_json_value(dql_obj_compute(run, value));
	if (constant.isnull)
		return NULL;
	return dql_const(dql_exact_text(dql_value_as(constant, type, -1).datum, type), type,
					 value->pos);
}

static DqlColumnSpec *
field_column(DqlRun *run, const ObjField *field)
{
	DqlColumnSpec *column = palloc0(sizeof(DqlColumnSpec));
	const DqlAst *value = dql_obj_option(field, OBJ_OPTION_DEFAULT);
	bool is_key = strcmp(field->name.text, "id") == 0;
	bool is_auto = dql_obj_flag(run, field, OBJ_OPTION_AUTO);

	column->name = field->name;
	column->type = dql_obj_field_type(field);
	if (value != NULL)
	{
		column->default_value = default_value(run, value, getBaseType(column->type));
		column->same_default = column->default_value != NULL;
	}
	else if (dql_is_integer(column->type))
		column->identity = is_key || is_auto;
	else if (is_auto)
		column->default_value = dql_obj_auto_value(field);
	column->not_null = !field->optional || is_key || column->identity ||
					   dql_obj_flag(run, field, OBJ_OPTION_REQUIRED);
	return column;
}

/* The column that a to-one relation needs, if neither schema has it; else NULL. */
static DqlColumnSpec *
via_column(const Creation *creation, const ObjSchema *schema, const ObjField *relation)
{
	DqlColumnSpec *column;
	const ObjField *key;
	ObjTarget target;

	if (relation->many || find_field(schema, relation->via.text) != NULL)
		return NULL;
	target = find_target(creation, relation->type);
	if (target.schema == NULL && target.table == NULL)
		dql_obj_report_target(creation->catalog, relation, false);
	if (target.schema ? find_field(target.schema, relation->via.text) != NULL
					  : dql_property_find(target.table, relation->via) != NULL)
		return NULL;

	column = palloc0(sizeof(DqlColumnSpec));
	column->name = relation->via;
	key = target.schema ? find_field(target.schema, "id") : NULL;
	if (target.table != NULL)
		column->type = dql_obj_own_key(target.table, relation)->type;
	else if (key != NULL)
		column->type = dql_obj_field_type(key);
	else
		dql_error(relation->type.pos, "resolution/column_not_found",
				  errmsg("@schema \"%s\" has no field \"id\" for relation \"%s\" to refer to",
						 relation->type.text, relation->name.text));
	return column;
}

static bool
has_column(const List *columns, const char *name)
{
	ListCell *lc;

	foreach(lc, columns)
	{
		if (strcmp(((DqlColumnSpec *) lfirst(lc))->name.text, name) == 0)
			return true;
	}
	return false;
}

static DqlTable *
declare_columns(DqlRun *run, const Creation *creation, const ObjSchema *schema)
{
	DqlTableSpec spec = table_spec(creation->statement->call);
	ListCell *lc;

	foreach(lc, schema->fields)
		spec.columns = lappend(spec.columns, field_column(run, lfirst(lc)));
	if (has_column(spec.columns, "id"))
		spec.key = list_make1("id");
	foreach(lc, schema->relations)
	{
		DqlColumnSpec *column = via_column(creation, schema, lfirst(lc));

		if (column != NULL && !has_column(spec.columns, column->name.text))
			spec.columns = lappend(spec.columns, column);
	}
	return dql_declare_table(&spec, NULL);
}

/* Each check's name tells its rule, so that a changed rule takes the old one's place. */
static void
declare_rules(DqlRun *run, const DqlRel *scan, const ObjField *field)
{
	const DqlTable *table = scan->table;
	const DqlProperty *property = dql_property_get(table, field->name, NULL);
	DqlPos pos = field->name.pos;
	List *rules = dql_obj_rules(field, dql_scan_ref(scan, property, pos), NULL, run);
	ListCell *lc;

	foreach(lc, rules)
	{
		const ObjRule *rule = lfirst(lc);
		char *name = psprintf("%s_%s_rule", property->name, dql_fold_case(rule->code));
		bool fits = strlen(name) < NAMEDATALEN;

		dql_declare_check(table, &(DqlCheckSpec){.name = fits ? name : NULL,
												 .condition = rule->condition,
												 .replace = fits,
												 .pos = pos});
	}
	if (dql_obj_flag(run, field, OBJ_OPTION_UNIQUE))
		dql_declare_index(table,
						  &(DqlIndexSpec){.columns = list_make1(unconstify(char *, property->name)),
										  .unique = true,
										  .pos = pos});
}

/* A table that merely has the schema's name may be about something else. */
static bool
is_known_table(const Creation *creation, const DqlTable *table)
{
	for (int i = 0; i <= creation->statement->declared; i++)
	{
		const ObjStatement *other = list_nth(creation->catalog->declarations, i);
		const DqlTable *created = other->kind == OBJ_STATEMENT_CREATE ? created_table(other) : NULL;

		if (created != NULL && created->oid == table->oid)
			return true;
	}
	return dql_obj_bindings(creation->catalog, table, NULL) != NIL;
}

/* table was made from schema.  Each of a schema's tables is a hierarchy of its own. */
static void
declare_reference(const Creation *creation, const ObjSchema *schema, DqlTable *table,
				  const ObjField *relation)
{
	DqlTable *target;
	const DqlRole *role;

	if (relation->many || dql_property_find(table, relation->via) == NULL)
		return;
	target = strcmp(relation->type.text, schema->name.text) == 0
				 ? table
				 : find_target(creation, relation->type).table;
	if (target == NULL || !is_known_table(creation, target))
		return;

	/* A view, or a table whose "id" is no key, can be related but not referred to. */
	role = dql_obj_declared_role(relation, table, target);
	if (role->kind == DQL_ROLE_FORWARD && dql_properties_unique(target, role->to.properties))
		dql_declare_foreign_key(
			table, &(DqlForeignKeySpec){.columns = dql_property_names(role->from.properties),
										.target = target,
										.referenced = dql_property_names(role->to.properties),
										.pos = relation->via.pos});
}

/* The foreign keys that the text's earlier tables could not have without this one. */
static void
declare_waiting_references(const Creation *creation, const DqlTable *table)
{
	const char *created = creation->statement->call->schema.text;

	for (int i = 0; i < creation->statement->declared; i++)
	{
		const ObjStatement *earlier = list_nth(creation->catalog->declarations, i);
		const ObjSchema *schema;
		ListCell *lc;

		if (earlier->kind != OBJ_STATEMENT_CREATE)
			continue;
		schema = dql_obj_get_schema(creation->catalog, earlier->call->schema);
		foreach(lc, schema->relations)
		{
			const ObjField *relation = lfirst(lc);
			DqlTable *referring;

			if (strcmp(relation->type.text, created) != 0 &&
				dql_name_match(relation->type.text, table->name) == DQL_MATCH_NONE)
				continue;
			referring = created_table(earlier);
			if (referring != NULL)
				declare_reference(creation, schema, referring, relation);
		}
	}
}

static void
create_table(DqlRun *run, const void *arg)
{
	const Creation *creation = arg;
	const ObjStatement *statement = creation->statement;
	const ObjSchema *schema = dql_obj_get_schema(creation->catalog, statement->call->schema);
	DqlTable *table = declare_columns(run, creation, schema);
	DqlPos pos = statement->pos;
	DqlRel *scan = dql_scan(table, NULL, pos);
	ListCell *lc;

	foreach(lc, schema->fields)
		declare_rules(run, scan, lfirst(lc));
	foreach(lc, schema->relations)
		declare_reference(creation, schema, table, lfirst(lc));
	declare_waiting_references(creation, table);

	dql_store_holder(
		&(DqlHolderSpec){.kind = DQL_HOLDER_CREATE_TABLE,
						 .name = {table->name, pos},
						 .subject = table->row_type,
						 .source = dql_source_slice(pos.source, pos.offset, statement->end)});
}

void
dql_obj_lower_create(DqlCompiler *c, const ObjStatement *statement)
{
	Creation *creation = palloc(sizeof(Creation));

	if (c->purpose == DQL_FOR_FUNCTION)
		dql_error(statement->pos, "limitation/not_supported",
				  errmsg("db.createTable cannot stand in a function's body"),
				  errhint("Create the table with dql.define."));
	*creation = (Creation){statement, dql_obj_catalog(c, statement)};
	dql_obj_get_schema(creation->catalog, statement->call->schema);
	dql_act_call(c, create_table, creation);
}
