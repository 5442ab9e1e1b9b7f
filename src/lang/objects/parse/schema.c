/*
 * schema.c
 *	  Parsing @schema, db.bind and db.createTable.
 */
#include "postgres.h"

#include "dql/lang/objects/parse/parser.h"
#include "dql/syntax/lists.h"

static ObjOptionKind
option_kind(const char *name)
{
	static const char *const names[] = {
		[OBJ_OPTION_MIN] = "min",
		[OBJ_OPTION_MAX] = "max",
		[OBJ_OPTION_PATTERN] = "pattern",
		[OBJ_OPTION_UNIQUE] = "unique",
		[OBJ_OPTION_REQUIRED] = "required",
		[OBJ_OPTION_AUTO] = "auto",
		[OBJ_OPTION_READ_ONLY] = "readOnly",
		[OBJ_OPTION_DEFAULT] = "default",
	};
	ObjOptionKind kind = 0;

	while (kind < OBJ_OPTION_UNKNOWN && strcmp(name, names[kind]) != 0)
		kind++;
	return kind;
}

static ObjOption *
parse_option(ObjParser *p, DqlName name, bool has_value)
{
	DqlLexer *lexer = &p->lexer;
	ObjOption *option = palloc0(sizeof(ObjOption));

	option->kind = option_kind(name.text);
	option->name = name;
	option->start = lexer->token.start;
	if (!has_value)
		option->value = dql_ast(DQL_AST_BOOLEAN, name.pos, "true", NIL);
	else if (option->kind == OBJ_OPTION_PATTERN && dql_at(lexer, "/"))
	{
		DqlPos pos = dql_here(lexer);

		dql_rescan_regex(lexer);
		option->value = dql_ast(DQL_AST_STRING, pos,
								dql_expect_kind(lexer, DQL_TOKEN_REGEX, "a pattern").value, NIL);
	}
	else
		option->value = dql_obj_parse_value(p);
	option->end = lexer->previous_end;
	return option;
}

static void
parse_renamed_from(DqlLexer *lexer, ObjField *field, DqlPos pos)
{
	if (field->renamed_from != NULL)
		dql_error(
			pos, "validation/option",
			errmsg("option \"renamedFrom\" of field \"%s\" is given twice", field->name.text));
	field->renamed_from = dql_obj_expect_string(lexer, "the old name, in quotes").text;
}

static void
parse_options(ObjParser *p, ObjField *field)
{
	DqlLexer *lexer = &p->lexer;

	do
	{
		DqlName name = dql_expect_name(lexer, "an option");
		bool has_value = dql_accept(lexer, ":");

		if (!has_value && option_kind(name.text) == OBJ_OPTION_DEFAULT)
			dql_error(name.pos, "validation/option", errmsg("option \"default\" needs a value"));
		if (strcmp(name.text, "renamedFrom") == 0)
			parse_renamed_from(lexer, field, name.pos);
		else
			field->options = lappend(field->options, parse_option(p, name, has_value));
	} while (dql_accept(lexer, ","));
	dql_expect(lexer, ")");
}

static List *
parse_labels(DqlLexer *lexer)
{
	List *labels = NIL;

	do
		labels = lappend(labels, unconstify(char *, dql_obj_expect_string(lexer, "a string").text));
	while (dql_accept(lexer, ","));
	dql_expect(lexer, "]");
	return labels;
}

static ObjField *
parse_field(ObjParser *p)
{
	DqlLexer *lexer = &p->lexer;
	ObjField *field = palloc0(sizeof(ObjField));
	DqlName equals = {"default"};

	field->name = dql_obj_expect_name(lexer, "a field name or \"}\"");
	dql_expect(lexer, ":");
	field->many = dql_accept(lexer, "[");
	field->type = dql_obj_expect_name(lexer, "a type");
	if (field->many)
		dql_expect(lexer, "]");

	field->optional = dql_accept(lexer, "?");
	if (dql_accept(lexer, "["))
		field->labels = parse_labels(lexer);
	if (dql_accept(lexer, "("))
		parse_options(p, field);
	if (dql_accept(lexer, "?"))
		field->optional = true;

	equals.pos = dql_here(lexer);
	if (dql_accept(lexer, "="))
		field->options = lappend(field->options, parse_option(p, equals, true));

	/* Metadata is for whoever reads the source. */
	if (dql_accept(lexer, "|"))
		dql_obj_parse_dictionary(p);

	/* With a colon, "via" is the next field. */
	if (dql_at(lexer, "via") && !dql_peek_is(lexer, 1, ":"))
	{
		dql_advance(lexer);
		field->via = dql_obj_expect_name(lexer, "a column name");
	}
	return field;
}

ObjSchema *
dql_obj_parse_schema(ObjParser *p)
{
	DqlLexer *lexer = &p->lexer;
	ObjSchema *schema = palloc0(sizeof(ObjSchema));

	dql_expect(lexer, "@schema");
	schema->name = dql_obj_expect_name(lexer, "a schema name");
	dql_expect(lexer, "{");
	while (!dql_accept(lexer, "}"))
	{
		ObjField *field = parse_field(p);

		if (field->via.text != NULL)
			schema->relations = dql_append_bounded(schema->relations, field,
												   "relations in a schema", field->name.pos);
		else
			schema->fields =
				dql_append_bounded(schema->fields, field, "fields in a schema", field->name.pos);
		dql_accept(lexer, ",");
	}
	return schema;
}

ObjTableCall *
dql_obj_parse_table_call(ObjParser *p, bool is_bind)
{
	DqlLexer *lexer = &p->lexer;
	ObjTableCall *call = palloc0(sizeof(ObjTableCall));

	dql_expect(lexer, "db");
	dql_expect(lexer, ".");
	dql_expect(lexer, is_bind ? "bind" : "createTable");
	dql_expect(lexer, "(");
	call->schema = dql_obj_expect_name(lexer, "a schema name");
	if (is_bind || dql_at(lexer, ","))
	{
		dql_expect(lexer, ",");
		call->table = dql_obj_expect_string(lexer, "a table's name, in quotes");
	}
	if (is_bind && dql_accept(lexer, ","))
		call->options = dql_obj_parse_dictionary(p);
	dql_expect(lexer, ")");
	return call;
}
