/*
 * schema.c
 *	  Field types and options, and declaring a schema.
 */
#include "postgres.h"

#include "catalog/pg_type.h"
#include "parser/parse_coerce.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "dql/builtin/regex.h"
#include "dql/lang/objects/bind/schema.h"
#include "dql/lang/objects/bind/value.h"
#include "dql/lang/objects/holders.h"
#include "dql/runtime/apply.h"
#include "dql/syntax/diagnostic.h"
#include "dql/syntax/lists.h"
#include "dql/syntax/names.h"

#define ULID_FORMAT "^[0-9A-HJKMNP-TV-Z]{26}$"

static const ObjType own_types[] = {
	{"int", INT4OID},
	{"integer", INT4OID},
	{"bigint", INT8OID},
	{"float", FLOAT8OID},
	{"number", FLOAT8OID},
	{"money", NUMERICOID},
	{"decimal", NUMERICOID},
	{"string", TEXTOID},
	{"text", TEXTOID},
	{"email", TEXTOID, "^[A-Za-z0-9._%+-]+@[A-Za-z0-9.-]+\\.[A-Za-z]{2,}$"},
	{"url", TEXTOID, "^https?://[^\\s/$.?#]\\S+$"},
	{"phone", TEXTOID, "^[0-9\\s+().-]+$"},
	{"slug", TEXTOID, "^[a-z0-9]+(-[a-z0-9]+)*$"},
	{"ulid", TEXTOID, ULID_FORMAT},
	{"id", TEXTOID, ULID_FORMAT},
	{"enum", TEXTOID},
	{"bool", BOOLOID},
	{"boolean", BOOLOID},
	{"datetime", TIMESTAMPTZOID},
	{"date", DATEOID},
	{"time", TIMEOID},
	{"uuid", UUIDOID},
	{"json", JSONBOID},

	/* PostgreSQL's, which the catalog has under other names */
	{"smallint", INT2OID},
	{"real", FLOAT4OID},
	{"char", BPCHAROID},
};

const ObjType *
dql_obj_own_type(const ObjField *field)
{
	for (size_t i = 0; i < lengthof(own_types); i++)
	{
		if (strcmp(field->type.text, own_types[i].name) == 0)
			return &own_types[i];
	}
	return NULL;
}

static int
errhint_type(const ObjField *field)
{
	List *names = dql_type_names(InvalidOid);

	for (size_t i = 0; i < lengthof(own_types); i++)
		names = lappend(names, unconstify(char *, own_types[i].name));

	/* Schemas have capitals, and types seldom do. */
	if (strcmp(field->type.text, dql_downcase(field->type.text)) != 0)
		return errhint("Type names are in lower case, and a field whose type is a schema needs "
					   "\"via\" and a column.");
	return dql_errhint_nearest(field->type.text, names);
}

Oid
dql_obj_field_type(const ObjField *field)
{
	const ObjType *own = dql_obj_own_type(field);
	Oid type = own ? own->type : dql_type_find(InvalidOid, field->type);

	if (!OidIsValid(type))
		dql_error(field->type.pos, "resolution/type_not_found",
				  errmsg("type \"%s\" of field \"%s\" does not exist", field->type.text,
						 field->name.text),
				  errhint_type(field));
	if (type_is_rowtype(type) || get_typtype(type) == TYPTYPE_PSEUDO)
		dql_error(
			field->type.pos, "resolution/type_not_found",
			errmsg("field \"%s\" cannot be of type \"%s\"", field->name.text, field->type.text),
			type_is_rowtype(type) ? errhint("A relation needs \"via\" and a column.") : 0);
	return field->many ? dql_array_type(type, field->type.pos) : type;
}

const DqlAst *
dql_obj_option(const ObjField *field, ObjOptionKind kind)
{
	ListCell *lc;

	foreach(lc, field->options)
	{
		const ObjOption *option = lfirst(lc);

		if (option->kind == kind)
			return option->value;
	}
	return NULL;
}

static bool
is_true(const JsonbValue *json)
{
	return dql_json_is(json, jbvBool) && json->val.boolean;
}

bool
dql_obj_flag(DqlRun *run, const ObjField *field, ObjOptionKind kind)
{
	const DqlAst *value = dql_obj_option(field, kind);

	return value != NULL && is_true(dql_obj_compute(run, value));
}

bool
dql_obj_compiled_flag(DqlCompiler *c, const ObjField *field, ObjOptionKind kind)
{
	const DqlAst *value = field ? dql_obj_option(field, kind) : NULL;

	return value != NULL && dql_obj_passes(c, value, is_true);
}

static bool
option_applies(const ObjField *field, const ObjOption *option, Oid type)
{
	TYPCATEGORY category = TypeCategory(type);

	switch (option->kind)
	{
		case OBJ_OPTION_MIN:
		case OBJ_OPTION_MAX:
			return category == TYPCATEGORY_NUMERIC || category == TYPCATEGORY_STRING;
		case OBJ_OPTION_PATTERN:
			return category == TYPCATEGORY_STRING;
		default:
			return true;
	}
}

static void
check_options(DqlCompiler *c, const ObjField *field)
{
	Oid type = dql_obj_field_type(field);
	ListCell *lc;

	if ((field->labels != NIL) != (strcmp(field->type.text, "enum") == 0))
		dql_error(field->type.pos, "validation/option",
				  field->labels
					  ? errmsg("field \"%s\" lists values, but is not an enum", field->name.text)
					  : errmsg("enum field \"%s\" lists no values", field->name.text),
				  errhint("An enum is written enum[\"a\", \"b\"]."));

	foreach(lc, field->options)
	{
		const ObjOption *option = lfirst(lc);

		if (option->kind == OBJ_OPTION_UNKNOWN)
			dql_error(option->name.pos, "validation/option",
					  errmsg("unrecognized option \"%s\" of field \"%s\"", option->name.text,
							 field->name.text),
					  errhint("The options are min, max, pattern, unique, required, auto, readOnly "
							  "and default."));
		if (dql_obj_option(field, option->kind) != option->value)
			dql_error(option->name.pos, "validation/option",
					  errmsg("option \"%s\" of field \"%s\" is given twice", option->name.text,
							 field->name.text));
		if (!option_applies(field, option, type))
			dql_error(option->name.pos, "validation/option",
					  errmsg("option \"%s\" does not apply to field \"%s\" of type %s",
							 option->name.text, field->name.text, format_type_be(type)));
		dql_obj_check_value(c, option->value);
	}
}

static void
check_default(const ObjField *field, const DqlAst *value, JsonbValue *json)
{
	Oid type = dql_obj_field_type(field);
	Oid base = getBaseType(type);
	DqlExpr *clock = dql_obj_clock(value);
	DqlPlace place;

	if (clock != NULL && base != JSONBOID && dql_assign(clock, base, -1) == NULL)
		dql_obj_report_misfit(field->name.text, type, clock->type, value->pos);
	if (clock != NULL || json == NULL)
		return;
	dql_begin_place(&place, value->pos);
	dql_value_as(dql_json_value(json), type, -1);
	dql_end_place(&place);
}

static void
check_option_value(DqlRun *run, const ObjField *field, const ObjOption *option)
{
	JsonbValue *json = dql_obj_compute(run, option->value);
	enum jbvType wanted = jbvBool;

	if (option->kind == OBJ_OPTION_DEFAULT)
	{
		check_default(field, option->value, json);
		return;
	}

	if (option->kind == OBJ_OPTION_PATTERN)
		wanted = jbvString;
	else if (option->kind == OBJ_OPTION_MIN || option->kind == OBJ_OPTION_MAX)
		wanted = jbvNumeric;
	if (!dql_json_is(json, wanted))
		dql_error(option->value->pos, "validation/option",
				  errmsg("option \"%s\" of field \"%s\" must be %s, not %s", option->name.text,
						 field->name.text, dql_obj_json_kind(&(JsonbValue){.type = wanted}),
						 dql_obj_json_kind(json)));
	if (option->kind == OBJ_OPTION_PATTERN)
		dql_regex_check(dql_json_text(json), option->value->pos);
}

static void
check_option_values(DqlRun *run, const ObjField *field)
{
	const char *conflict = NULL;
	ListCell *lc;

	foreach(lc, field->options)
		check_option_value(run, field, lfirst(lc));
	if (!dql_obj_flag(run, field, OBJ_OPTION_AUTO))
		return;

	if (dql_obj_flag(run, field, OBJ_OPTION_REQUIRED))
		conflict = "required";
	else if (dql_obj_option(field, OBJ_OPTION_DEFAULT) != NULL)
		conflict = "default";
	if (conflict != NULL)
		dql_error(field->name.pos, "validation/option",
				  errmsg("field \"%s\" cannot have both \"auto\" and \"%s\"", field->name.text,
						 conflict));
	if (!dql_is_integer(dql_obj_field_type(field)) && dql_obj_auto_value(field) == NULL)
		dql_error(field->name.pos, "validation/option",
				  errmsg("option \"auto\" does not apply to field \"%s\"", field->name.text),
				  errhint("It is for an integer, a uuid, a ulid or a datetime."));
}

static bool
depends_on_run(const ObjField *field)
{
	ListCell *lc;

	foreach(lc, field->options)
	{
		const DqlAst *value = ((ObjOption *) lfirst(lc))->value;

		if (dql_obj_uses(value) != 0 && value->kind != OBJ_AST_NOW && value->kind != OBJ_AST_TODAY)
			return true;
	}
	return false;
}

static void
check_field_in_run(DqlRun *run, const void *field)
{
	check_option_values(run, field);
}

static void
check_names(const ObjSchema *schema)
{
	List *fields = list_concat_copy(schema->fields, schema->relations);
	List *names = NIL;
	ListCell *lc;

	foreach(lc, fields)
		names = lappend(names, &((ObjField *) lfirst(lc))->name);
	dql_check_distinct(names, "field");
}

/* The statement's text, with what came from variables written out. */
static char *
stored_source(DqlRun *run, const ObjStatement *statement)
{
	const char *text = statement->pos.source->text;
	int copied = statement->pos.offset;
	StringInfoData out;
	ListCell *field;
	ListCell *lc;

	initStringInfo(&out);
	foreach(field, statement->schema->fields)
	{
		foreach(lc, ((ObjField *) lfirst(field))->options)
		{
			const ObjOption *option = lfirst(lc);

			if (dql_obj_uses(option->value) == 0 || dql_obj_clock(option->value) != NULL)
				continue;
			appendBinaryStringInfo(&out, text + copied, option->start - copied);
			dql_obj_write_literal(&out, dql_obj_compute(run, option->value));
			copied = option->end;
		}
	}
	appendBinaryStringInfo(&out, text + copied, statement->end - copied);
	return out.data;
}

static void
store_schema(DqlRun *run, const void *arg)
{
	const ObjStatement *statement = arg;

	dql_store_holder(&(DqlHolderSpec){.kind = DQL_HOLDER_SCHEMA,
									  .name = statement->schema->name,
									  .source = stored_source(run, statement)});
}

void
dql_obj_lower_schema(DqlCompiler *c, const ObjStatement *statement)
{
	const ObjSchema *schema = statement->schema;
	ListCell *lc;

	check_names(schema);
	foreach(lc, schema->fields)
	{
		const ObjField *field = lfirst(lc);

		check_options(c, field);
		if (depends_on_run(field))
			dql_act_call(c, check_field_in_run, field);
		else
			check_option_values(NULL, field);
	}
	foreach(lc, schema->relations)
	{
		const ObjField *field = lfirst(lc);

		if (field->options != NIL || field->labels != NIL)
			dql_error(field->name.pos, "validation/option",
					  errmsg("relation \"%s\" takes no options", field->name.text),
					  errhint("Declare \"%s\" as a field, and put them there.", field->via.text));
	}

	if (c->purpose == DQL_FOR_DEFINE)
		dql_act_call(c, store_schema, statement);
}
