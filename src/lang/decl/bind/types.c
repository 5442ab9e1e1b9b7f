/*
 * types.c
 *	  decl's type expressions, and the SQL types that stand for them.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "dql/lang/decl/bind/declare.h"
#include "dql/lang/decl/bind/predicate.h"

typedef struct Builtin
{
	const char *name;
	Oid oid; /* of a scalar other than Truth4 */
	int arguments;
} Builtin;

static const Builtin builtins[] = {
	{"Nat", INT8OID},
	{"Int", INT8OID},
	{"Real", FLOAT8OID},
	{"Decimal", NUMERICOID},
	{"Money", NUMERICOID},
	{"String", TEXTOID},
	{"Date", DATEOID},
	{"Time", TIMEOID},
	{"DateTime", TIMESTAMPTZOID},
	{"Duration", INTERVALOID},
	{"Bool", BOOLOID},
	{"Truth4"},
	{"Truth4Of", .arguments = 1},
	{"Option", .arguments = 1},
	{"List", .arguments = 1},
	{"Set", .arguments = 1},
	{"Map", .arguments = 2},
	{"Path", .arguments = 2},
};

static const Builtin *
find_builtin(DeclName name)
{
	for (size_t i = 0; name.name.text && name.schema.text == NULL && i < lengthof(builtins); i++)
		if (strcmp(builtins[i].name, name.name.text) == 0)
			return &builtins[i];
	return NULL;
}

bool
dql_decl_is_builtin_type(DeclName name)
{
	return find_builtin(name) != NULL;
}

/* T, in T, [T], T? and Set<T>.  A struct has no name. */
DeclName
dql_decl_innermost_name(const DeclTypeExpr *written)
{
	while (written->args)
		written = linitial(written->args);
	return written->name;
}

static DeclType *
new_type(DeclType model)
{
	DeclType *type = palloc(sizeof(DeclType));

	check_stack_depth();
	*type = model;
	return type;
}

static DeclType *
scalar_type(Oid oid)
{
	return new_type((DeclType){.sort = DECL_SORT_SCALAR, .oid = oid});
}

DeclType *
dql_decl_entity_type(DqlTable *table)
{
	return new_type((DeclType){.sort = DECL_SORT_ENTITY, .oid = table->row_type, .table = table});
}

DeclType *
dql_decl_struct_type(List *labels, List *fields)
{
	return new_type(
		(DeclType){.sort = DECL_SORT_STRUCT, .oid = JSONBOID, .labels = labels, .fields = fields});
}

/* SQL has no arrays of arrays, nor of rows with no named type: those are JSON. */
DeclType *
dql_decl_list_type(DeclType *element, DqlPos pos)
{
	bool json = element->sort == DECL_SORT_LIST || type_is_array(element->oid) ||
				(element->sort == DECL_SORT_STRUCT && element->oid == JSONBOID);
	Oid oid = json ? JSONBOID : get_array_type(element->oid);

	if (!OidIsValid(oid))
		dql_error(pos, "validation/type",
				  errmsg("a collection cannot hold type %s", format_type_be(element->oid)));
	return new_type((DeclType){.sort = DECL_SORT_LIST, .oid = oid, .element = element});
}

/* What a value of an SQL type is; any part of it may be None. */
DeclType *
dql_decl_sql_type(Oid oid)
{
	DqlTable *table = dql_table_of_type(oid);
	DeclType *type = table ? dql_decl_entity_type(table) : scalar_type(oid);
	ListCell *cell;

	if (type_is_array(oid))
	{
		type->sort = DECL_SORT_LIST;
		type->element = dql_decl_sql_type(get_element_type(oid));
	}
	else if (table == NULL && oid != RECORDOID && type_is_rowtype(oid))
	{
		type->sort = DECL_SORT_STRUCT;
		foreach(cell, dql_type_fields(oid))
		{
			DqlProperty *field = lfirst(cell);

			type->labels = lappend(type->labels, unconstify(char *, field->name));
			type->fields = lappend(type->fields, dql_decl_sql_type(field->type));
		}
	}
	type->optional = true;
	return type;
}

DeclType *
dql_decl_type_of(const DeclValue *value, DqlPos pos)
{
	DeclType *type;
	List *fields = NIL;
	ListCell *cell;

	foreach(cell, value->fields)
		fields = lappend(fields, dql_decl_type_of(lfirst(cell), pos));

	if (value->sort == DECL_SORT_SCALAR)
		type = dql_decl_sql_type(dql_settle(value->expr)->type);
	else if (value->sort == DECL_SORT_ENTITY)
		type = dql_decl_entity_type(value->table);
	else if (value->sort == DECL_SORT_STRUCT)
		type = dql_decl_struct_type(value->labels, fields);
	else if (value->tuples)
		type = dql_decl_list_type(dql_decl_type_of(llast(value->tuples->values), pos), pos);
	else
		type = new_type(*value->type);
	type->optional = true;
	return type;
}

/* As an argument or a table's column, where entities are their keys. */
Oid
dql_decl_stored_type(const DeclType *type, DqlPos pos)
{
	List *key;

	if (type->sort == DECL_SORT_LIST && type->element->sort == DECL_SORT_ENTITY)
		return dql_decl_list_type(scalar_type(dql_decl_stored_type(type->element, pos)), pos)->oid;
	if (type->sort != DECL_SORT_ENTITY)
		return type->oid;

	key = dql_decl_key(type->table);
	if (list_length(key) != 1)
		dql_error(pos, "validation/type",
				  errmsg("type \"%s\" has no key of one column", type->table->name),
				  errhint("An entity is passed and stored as its key."));
	return ((DqlProperty *) linitial(key))->type;
}

int
dql_decl_list_depth(const DeclType *type)
{
	int depth = 0;

	for (; type->sort == DECL_SORT_LIST; type = type->element)
		depth++;
	return depth;
}

/* A type's own table: the default layer's, else the enclosing standpoint's, else a listed one's. */
DqlTable *
dql_decl_find_type(const DeclEnv *env, DeclName name)
{
	DqlTable *table = dql_table_find(InvalidOid, name.name);
	ListCell *cell;

	if (name.schema.text)
	{
		DqlTable *named = dql_table_find(dql_decl_standpoint(name.schema), name.name);

		/* A standpoint's bare list of keys is evidence about the type, not the type. */
		if (named && list_length(named->properties) == 1 && table && list_length(table->key) == 1)
			return table;
		return named;
	}

	foreach(cell, lcons_oid(env->standpoint, list_copy(env->layers)))
		if (table == NULL && OidIsValid(lfirst_oid(cell)))
			table = dql_table_find(lfirst_oid(cell), name.name);
	return table;
}

/* One row of a rule, or of a function that has no named type.  Keys stay keys. */
DeclType *
dql_decl_row_type(const DqlRel *scan)
{
	DeclType *row = dql_decl_struct_type(NIL, NIL);
	ListCell *cell;

	foreach(cell, scan->columns)
	{
		row->labels = lappend(row->labels, unconstify(char *, ((DqlColumn *) lfirst(cell))->name));
		row->fields = lappend(row->fields, dql_decl_sql_type(((DqlColumn *) lfirst(cell))->type));
	}
	return row;
}

static DeclType *
user_type(const DeclEnv *env, DeclName name)
{
	Oid schema = name.schema.text ? dql_decl_standpoint(name.schema) : InvalidOid;
	DeclRule *rule = dql_decl_type_rule(env, name);
	DqlTable *table = dql_decl_find_type(env, name);
	DeclType *type;
	Oid oid;

	if (rule)
		return dql_decl_row_type(dql_decl_scan_rule(env->context, rule, name.name.pos));
	if (table)
		return dql_decl_entity_type(table);

	oid = dql_type_find(schema, name.name);
	if (!OidIsValid(oid) && !OidIsValid(schema) && OidIsValid(env->standpoint))
		oid = dql_type_find(env->standpoint, name.name);
	if (!OidIsValid(oid) || get_typtype(oid) == TYPTYPE_PSEUDO)
		dql_decl_report_no_table(env, name, NIL);

	type = dql_decl_sql_type(oid);
	type->optional = false;
	return type;
}

static DeclType *
pair_type(const char *first, DeclType *a, const char *second, DeclType *b)
{
	return dql_decl_struct_type(dql_list(first, second), list_make2(a, b));
}

static DeclType *
path_type(DeclType *node, DeclType *edge, DqlPos pos)
{
	DeclType *path =
		pair_type("nodes", dql_decl_list_type(node, pos), "edges", dql_decl_list_type(edge, pos));

	path->labels = lappend(path->labels, "length");
	path->fields = lappend(path->fields, scalar_type(INT4OID));
	path->path = true;
	return path;
}

/* A list of tagged rows is a tagged list. */
static DeclType *
collection_type(const DeclEnv *env, const DeclTypeExpr *written, bool set)
{
	DeclType *element = dql_decl_resolve_result(env, linitial(written->args));
	DeclType *type;

	if (element->map || (element->tagged && element->sort == DECL_SORT_LIST))
		dql_decl_resolve_type(env, linitial(written->args));
	type = dql_decl_list_type(element, written->pos);
	type->set = set;
	type->tagged = element->tagged;
	element->tagged = false;
	return type;
}

static DeclType *
builtin_type(const DeclEnv *env, const DeclTypeExpr *written, const Builtin *builtin)
{
	const char *name = builtin->name;
	DeclType *type;

	if (builtin->arguments == 0)
	{
		type = scalar_type(OidIsValid(builtin->oid) ? builtin->oid : dql_truth_type());
		type->nat = strcmp(name, "Nat") == 0;
		return type;
	}
	if (strcmp(name, "List") == 0 || strcmp(name, "Set") == 0)
		return collection_type(env, written, strcmp(name, "Set") == 0);

	if (builtin->arguments == 2)
	{
		DeclType *first = dql_decl_resolve_type(env, linitial(written->args));
		DeclType *second = dql_decl_resolve_type(env, lsecond(written->args));

		if (strcmp(name, "Path") == 0)
			return path_type(first, second, written->pos);
		type = dql_decl_list_type(pair_type("key", first, "value", second), written->pos);
		type->set = type->map = true;
		return type;
	}

	type = dql_decl_resolve_result(env, linitial(written->args));
	if (strcmp(name, "Option") == 0)
		type->optional = true;
	else if (type->oid == BOOLOID)
		return scalar_type(dql_truth_type());
	else
		type->tagged = true;
	return type;
}

static DeclType *
struct_type(const DeclEnv *env, const List *fields)
{
	DeclType *type = dql_decl_struct_type(NIL, NIL);
	ListCell *cell;

	dql_decl_check_unique(fields, "label");
	foreach(cell, fields)
	{
		DeclField *field = lfirst(cell);

		type->labels = lappend(type->labels, unconstify(char *, field->name.text));
		type->fields = lappend(type->fields, dql_decl_resolve_type(env, field->type));
	}
	return type;
}

/* Any type that a query may return. */
DeclType *
dql_decl_resolve_result(const DeclEnv *env, const DeclTypeExpr *written)
{
	const Builtin *builtin;
	DeclType *type;
	int arguments;

	if (written->form == DECL_FORM_LIST)
		return collection_type(env, written, false);
	if (written->form == DECL_FORM_STRUCT)
		return struct_type(env, written->fields);
	if (written->form == DECL_FORM_OPTION)
	{
		type = dql_decl_resolve_result(env, linitial(written->args));
		type->optional = true;
		return type;
	}

	/* A table may be called Path or Set. */
	builtin = find_builtin(written->name);
	if (builtin && builtin->arguments > 0 && written->args == NIL &&
		dql_decl_find_type(env, written->name))
		builtin = NULL;

	type = builtin ? NULL : user_type(env, written->name);
	arguments = builtin ? builtin->arguments : 0;
	if (list_length(written->args) != arguments)
		dql_error(written->pos, "validation/arity",
				  errmsg_plural("type \"%s\" takes %d argument", "type \"%s\" takes %d arguments",
								arguments, dql_decl_written(written->name), arguments));
	return builtin ? builtin_type(env, written, builtin) : type;
}

/* The type of an argument, a column or a field. */
DeclType *
dql_decl_resolve_type(const DeclEnv *env, const DeclTypeExpr *written)
{
	DeclType *type = dql_decl_resolve_result(env, written);

	if (type->map || type->tagged)
		dql_error(written->pos, "validation/type",
				  errmsg("%s can only be the whole result of a query",
						 type->map ? "a Map" : "Truth4Of anything but Bool"));
	return type;
}
