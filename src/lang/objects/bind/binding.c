/*
 * binding.c
 *	  Finding schemas and bindings, local or stored, and declaring a binding.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "dql/lang/objects/holders.h"
#include "dql/lang/objects/parse/parser.h"
#include "dql/lang/objects/bind/schema.h"
#include "dql/lang/objects/bind/value.h"
#include "dql/runtime/apply.h"
#include "dql/syntax/names.h"

ObjCatalog *
dql_obj_catalog(const DqlCompiler *c, const ObjStatement *statement)
{
	ObjCatalog *catalog = palloc0(sizeof(ObjCatalog));

	/* Under dql.define the text's own have been stored by now. */
	catalog->declarations = *statement->declarations;
	catalog->declared = c->purpose == DQL_FOR_DEFINE ? 0 : statement->declared;
	return catalog;
}

static const ObjStatement *
find_local(const ObjCatalog *catalog, ObjStatementKind kind, const char *name)
{
	CHECK_FOR_INTERRUPTS();
	for (int i = catalog->declared - 1; i >= 0; i--)
	{
		const ObjStatement *statement = list_nth(catalog->declarations, i);

		if (statement->kind == kind &&
			strcmp(name, statement->schema ? statement->schema->name.text
										   : statement->call->name.text) == 0)
			return statement;
	}
	return NULL;
}

static const ObjStatement *
read_holder(const DqlHolder *holder, ObjStatementKind kind)
{
	const ObjStatement *statement =
		dql_obj_parse_stored(dql_source(holder->source, (int) strlen(holder->source)));

	if (statement->kind != kind ||
		(kind == OBJ_STATEMENT_BIND && !dql_table_of_type(holder->subject)))
		dql_error(
			statement->pos, "validation/definition",
			errmsg("stored %s \"%s\" is invalid", dql_holder_word(holder->kind), holder->name),
			errhint("Define it again."));
	return statement;
}

const ObjSchema *
dql_obj_find_schema(const ObjCatalog *catalog, const char *name)
{
	const ObjStatement *local = find_local(catalog, OBJ_STATEMENT_SCHEMA, name);
	const DqlHolder *holder;

	if (local != NULL)
		return local->schema;
	holder = dql_holder_named(InvalidOid, DQL_HOLDER_SCHEMA, name);
	if (holder == NULL)
		return NULL;
	dql_holder_check_use(holder);
	return read_holder(holder, OBJ_STATEMENT_SCHEMA)->schema;
}

List *
dql_obj_declared_names(const ObjCatalog *catalog, bool of_bindings)
{
	List *holders = dql_holders(InvalidOid, of_bindings ? DQL_HOLDER_BINDING : DQL_HOLDER_SCHEMA);
	List *names = NIL;
	ListCell *lc;

	for (int i = 0; i < catalog->declared; i++)
	{
		const ObjStatement *local = list_nth(catalog->declarations, i);

		if (local->kind == (of_bindings ? OBJ_STATEMENT_BIND : OBJ_STATEMENT_SCHEMA))
			names = lappend(names, unconstify(char *, of_bindings ? local->call->name.text
																  : local->schema->name.text));
	}
	foreach(lc, holders)
		names = lappend(names, unconstify(char *, ((DqlHolder *) lfirst(lc))->name));
	return names;
}

const ObjSchema *
dql_obj_get_schema(const ObjCatalog *catalog, DqlName name)
{
	const ObjSchema *schema = dql_obj_find_schema(catalog, name.text);

	if (schema == NULL)
		dql_error(name.pos, "resolution/type_not_found",
				  errmsg("@schema \"%s\" does not exist", name.text),
				  dql_errhint_nearest(name.text, dql_obj_declared_names(catalog, false)));
	return schema;
}

Oid
dql_obj_get_namespace(DqlName name)
{
	Oid namespace = dql_schema_find(name);

	if (!OidIsValid(namespace))
		dql_error(name.pos, "resolution/table_not_found",
				  errmsg("schema \"%s\" does not exist", name.text));
	return namespace;
}

Oid
dql_obj_split_table_name(DqlName *name)
{
	const char *dot = strchr(name->text, '.');
	DqlName namespace = *name;

	if (dot == NULL || dql_table_find(InvalidOid, *name) != NULL)
		return InvalidOid;
	namespace.text = pnstrdup(name->text, dot - name->text);
	name->text = dot + 1;
	return dql_obj_get_namespace(namespace);
}

static ObjBinding *
local_binding(const ObjStatement *statement)
{
	ObjBinding *binding = palloc(sizeof(ObjBinding));
	DqlName table = statement->call->table;
	Oid namespace = dql_obj_split_table_name(&table);

	*binding = (ObjBinding){statement->call, true, dql_table_get(namespace, table, NULL)};
	return binding;
}

/* Its table is the holder's subject, whatever that is called by now. */
static ObjBinding *
stored_binding(const DqlHolder *holder)
{
	ObjBinding *binding = palloc(sizeof(ObjBinding));

	*binding = (ObjBinding){read_holder(holder, OBJ_STATEMENT_BIND)->call, false,
							dql_table_of_type(holder->subject)};
	return binding;
}

ObjBinding *
dql_obj_find_binding(const ObjCatalog *catalog, const char *name)
{
	const ObjStatement *local = find_local(catalog, OBJ_STATEMENT_BIND, name);
	const DqlHolder *holder;

	if (local != NULL)
		return local_binding(local);
	holder = dql_holder_named(InvalidOid, DQL_HOLDER_BINDING, name);
	if (holder == NULL)
		return NULL;
	dql_holder_check_use(holder);
	return stored_binding(holder);
}

/* Stored bindings are sifted first, so that only the tables that matter are locked. */
List *
dql_obj_bindings(const ObjCatalog *catalog, const DqlTable *table, const char *schema)
{
	List *holders = dql_holders(InvalidOid, DQL_HOLDER_BINDING);
	List *bindings = NIL;
	ListCell *lc;

	for (int i = 0; i < catalog->declared; i++)
	{
		const ObjStatement *local = list_nth(catalog->declarations, i);
		ObjBinding *binding;

		if (local->kind != OBJ_STATEMENT_BIND ||
			(schema != NULL && strcmp(local->call->schema.text, schema) != 0) ||
			find_local(catalog, OBJ_STATEMENT_BIND, local->call->name.text) != local)
			continue;
		binding = local_binding(local);
		if (table == NULL || binding->table->oid == table->oid)
			bindings = lappend(bindings, binding);
	}
	foreach(lc, holders)
	{
		const DqlHolder *holder = lfirst(lc);

		if ((table == NULL || holder->subject == table->row_type) &&
			find_local(catalog, OBJ_STATEMENT_BIND, holder->name) == NULL &&
			(schema == NULL ||
			 strcmp(read_holder(holder, OBJ_STATEMENT_BIND)->call->schema.text, schema) == 0))
			bindings = lappend(bindings, stored_binding(holder));
	}
	return bindings;
}

static DqlProperty *
get_deleted_column(const DqlTable *table, const DqlAst *option)
{
	DqlProperty *property;
	Oid type;

	if (option->kind != DQL_AST_STRING)
		dql_error(option->pos, "validation/option",
				  errmsg("option \"soft_delete\" must be a column's name, in quotes"));
	property = dql_property_get(table, dql_ast_name(option), NULL);
	type = getBaseType(property->type);
	if (type != TIMESTAMPTZOID && type != TIMESTAMPOID && type != DATEOID)
		dql_error(option->pos, "validation/type",
				  errmsg("soft-delete column \"%s\" is of type %s, not a timestamp or date",
						 property->name, format_type_be(property->type)));
	return property;
}

DqlProperty *
dql_obj_deleted_column(const ObjBinding *binding)
{
	const List *entries = binding->call->options ? binding->call->options->args : NIL;
	DqlProperty *property = NULL;

	for (int i = 0; i < list_length(entries); i += 2)
	{
		const DqlAst *key = list_nth(entries, i);
		const char *name = key->text;

		if (strcmp(name, "soft_delete") != 0)
			dql_error(key->pos, "validation/option",
					  errmsg("unrecognized option \"%s\" of binding \"%s\"", name,
							 binding->call->name.text),
					  errhint("The only option is soft_delete."));
		if (property != NULL)
			dql_error(key->pos, "validation/option", errmsg("option \"%s\" is given twice", name));
		property = get_deleted_column(binding->table, list_nth(entries, i + 1));
	}
	return property;
}

static void
store_binding(DqlRun *run, const void *arg)
{
	const ObjStatement *statement = arg;
	DqlPos pos = statement->pos;

	/* It is found by name, so it goes on search_path even if its table is elsewhere. */
	dql_store_holder(
		&(DqlHolderSpec){.schema = dql_creation_schema(InvalidOid),
						 .kind = DQL_HOLDER_BINDING,
						 .name = statement->call->name,
						 .subject = local_binding(statement)->table->row_type,
						 .source = dql_source_slice(pos.source, pos.offset, statement->end)});
}

void
dql_obj_lower_binding(DqlCompiler *c, const ObjStatement *statement)
{
	const ObjSchema *schema =
		dql_obj_get_schema(dql_obj_catalog(c, statement), statement->call->schema);
	const ObjBinding *binding = local_binding(statement);
	ListCell *lc;

	foreach(lc, schema->fields)
		dql_property_get(binding->table, ((ObjField *) lfirst(lc))->name, NULL);
	dql_obj_deleted_column(binding);

	if (c->purpose == DQL_FOR_DEFINE)
		dql_act_call(c, store_binding, statement);
}
