/*
 * create.c
 *	  db.createTable: a schema as a table, its checks and its keys.
 */
#include "postgres.h"

#include "utils/lsyscache.h"

#include "dql/ir/follow.h"
#include "dql/lang/objects/bind/schema.h"
#include "dql/lang/objects/bind/value.h"
#include "dql/lang/objects/holders.h"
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
	column->renamed_from = field->renamed_from;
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
via_column(const DqlDeclaration *wanted, const Creation *creation, const ObjSchema *schema,
		   const ObjField *relation)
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

	/* A migration may be about to give the target's key another type. */
	if (target.table != NULL && (key == NULL || !dql_remakes(wanted, target.table->row_type)))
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

static DqlDeclaration *
want_creation(DqlSchema *schema, const ObjStatement *statement)
{
	DqlPos pos = statement->pos;
	DqlDeclaration *wanted =
		dql_want(schema, DQL_HOLDER_CREATE_TABLE, table_spec(statement->call).name);

	wanted->holder.source = dql_source_slice(pos.source, pos.offset, statement->end);
	return wanted;
}

/* Its holder is named after the table, since one schema may be made into several. */
static DqlTableSpec *
declare_table(DqlDeclaration *wanted, const DqlTableSpec *spec)
{
	DqlTableSpec *table = dql_want_table(wanted, spec);

	dql_declare(wanted->schema);
	wanted->holder.name.text = table->table->name;
	return table;
}

static DqlTableSpec *
declare_columns(DqlRun *run, DqlDeclaration *wanted, const Creation *creation,
				const ObjSchema *schema)
{
	DqlTableSpec spec = table_spec(creation->statement->call);
	ListCell *lc;

	foreach(lc, schema->fields)
		spec.columns = lappend(spec.columns, field_column(run, lfirst(lc)));
	if (has_column(spec.columns, "id"))
		spec.key = list_make1("id");
	foreach(lc, schema->relations)
	{
		DqlColumnSpec *column = via_column(wanted, creation, schema, lfirst(lc));

		if (column != NULL && !has_column(spec.columns, column->name.text))
			spec.columns = lappend(spec.columns, column);
	}
	return declare_table(wanted, &spec);
}

/* Each check's name tells its rule, so that a changed rule takes the old one's place. */
static void
want_rules(DqlRun *run, DqlTableSpec *wanted, const DqlRel *scan, const ObjField *field)
{
	const DqlTable *table = scan->table;
	const DqlProperty *property = dql_property_get(table, field->name, NULL);
	DqlPos pos = field->name.pos;
	List *rules = dql_obj_rules(field, dql_scan_ref(scan, property, pos), NULL, run);
	ListCell *lc;

	foreach(lc, rules)
	{
		const ObjRule *rule = lfirst(lc);
		char *name = psprintf("%s_%s_rule", property->name, dql_downcase(rule->code));
		DqlCheckSpec check = {.name = name, .condition = rule->condition};

		if (strlen(name) >= NAMEDATALEN)
			check = (DqlCheckSpec){{property->name, "check"}, .condition = rule->condition};
		dql_want_check(wanted, &check);
	}
	if (dql_obj_flag(run, field, OBJ_OPTION_UNIQUE))
		dql_want_index(wanted,
					   &(DqlIndexSpec){.columns = list_make1(unconstify(char *, property->name)),
									   .unique = true,
									   .pos = pos});
}

/*
 * A table that merely has the schema's name may be about something else.  In a migration
 * one that the text creates later counts too, or its foreign key would go and come back.
 */
static bool
is_known_table(const Creation *creation, const DqlTable *table, bool later_too)
{
	const List *declarations = creation->catalog->declarations;
	int count = later_too ? list_length(declarations) : creation->statement->declared + 1;

	for (int i = 0; i < count; i++)
	{
		const ObjStatement *other = list_nth(declarations, i);
		const DqlTable *created = other->kind == OBJ_STATEMENT_CREATE ? created_table(other) : NULL;

		if (created != NULL && created->oid == table->oid)
			return true;
	}
	return dql_obj_bindings(creation->catalog, table, NULL) != NIL;
}

/* table was made from schema.  Each of a schema's tables is a hierarchy of its own. */
static void
want_reference(const Creation *creation, const ObjSchema *schema, DqlTableSpec *wanted,
			   const ObjField *relation)
{
	DqlTable *table = wanted->table;
	const DqlProperty *via = relation->many ? NULL : dql_property_find(table, relation->via);
	DqlTable *target;
	const DqlRole *role;

	if (via == NULL)
		return;
	target = strcmp(relation->type.text, schema->name.text) == 0
				 ? table
				 : find_target(creation, relation->type).table;
	if (target == NULL ||
		!is_known_table(creation, target,
						wanted->declaration->schema->exact && target->key != NIL &&
							((DqlProperty *) linitial(target->key))->type == via->type))
		return;

	/* A view, or a table whose "id" is no key, can be related but not referred to. */
	role = dql_obj_declared_role(relation, table, target);
	if (role->kind == DQL_ROLE_FORWARD && dql_properties_unique(target, role->to.properties))
		dql_want_foreign_key(
			wanted, &(DqlForeignKeySpec){.columns = dql_property_names(role->from.properties),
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
			DqlTableSpec spec = table_spec(earlier->call);
			DqlDeclaration *wanted;

			if (strcmp(relation->type.text, created) != 0 &&
				dql_name_match(relation->type.text, table->name) == DQL_MATCH_NONE)
				continue;
			if (created_table(earlier) == NULL)
				continue;
			wanted = want_creation(dql_schema_begin(), earlier);
			wanted->partial = true;
			want_reference(creation, schema, declare_table(wanted, &spec), relation);
			dql_schema_end(wanted->schema);
		}
	}
}

static void
create_table(DqlRun *run, const void *arg)
{
	const Creation *creation = arg;
	const ObjStatement *statement = creation->statement;
	const ObjSchema *schema = dql_obj_get_schema(creation->catalog, statement->call->schema);
	DqlDeclaration *wanted = want_creation(dql_schema_begin(), statement);
	DqlTableSpec *table = declare_columns(run, wanted, creation, schema);
	DqlRel *scan = dql_scan(table->table, NULL, statement->pos);
	ListCell *lc;

	foreach(lc, schema->fields)
		want_rules(run, table, scan, lfirst(lc));
	dql_declare(wanted->schema);
	foreach(lc, schema->relations)
		want_reference(creation, schema, table, lfirst(lc));
	dql_schema_end(wanted->schema);
	declare_waiting_references(creation, table->table);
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
