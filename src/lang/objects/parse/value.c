/*
 * value.c
 *	  Parsing values: what stands in braces and after "let".
 */
#include "postgres.h"

#include "utils/fmgrprotos.h"

#include "dql/lang/objects/parse/parser.h"
#include "dql/lang/objects/bind/value.h"
#include "dql/syntax/operators.h"

static const DqlOperator operators[] = {
	{"??", NULL, 1, DQL_LEFT, OBJ_VALUE_DEFAULT},
	{"+", NULL, 2, DQL_LEFT, OBJ_VALUE_OPERATOR},
	{"-", NULL, 2, DQL_LEFT, OBJ_VALUE_OPERATOR},
	{"++", NULL, 2, DQL_LEFT, OBJ_VALUE_OPERATOR},
	{"*", NULL, 3, DQL_LEFT, OBJ_VALUE_OPERATOR},
	{"/", NULL, 3, DQL_LEFT, OBJ_VALUE_OPERATOR},
	{"%", NULL, 3, DQL_LEFT, OBJ_VALUE_OPERATOR},
	{"-", NULL, 4, DQL_PREFIX, OBJ_VALUE_OPERATOR},
	{NULL},
};

ObjValue *
dql_obj_parse_literal(ObjParser *p)
{
	DqlLexer *lexer = &p->lexer;
	DqlPos pos = dql_here(lexer);

	if (lexer->token.kind == DQL_TOKEN_STRING)
		return dql_obj_literal(dql_json_string(dql_advance(lexer).value), pos);
	if (dql_at_number(lexer))
	{
		Datum number = DirectFunctionCall3(numeric_in, CStringGetDatum(dql_advance(lexer).value),
										   ObjectIdGetDatum(InvalidOid), Int32GetDatum(-1));

		return dql_obj_literal(dql_json_number(number), pos);
	}
	if (dql_accept(lexer, "true"))
		return dql_obj_literal(dql_json_bool(true), pos);
	if (dql_accept(lexer, "false"))
		return dql_obj_literal(dql_json_bool(false), pos);
	if (dql_accept(lexer, "null"))
		return dql_obj_literal(NULL, pos);
	if (dql_accept(lexer, "@now"))
		return dql_obj_value_node(OBJ_VALUE_NOW, NULL, NIL, pos);
	if (dql_accept(lexer, "@today"))
		return dql_obj_value_node(OBJ_VALUE_TODAY, NULL, NIL, pos);
	return NULL;
}

/* The nearest "each" or "let" variable, else a parameter. */
ObjValue *
dql_obj_resolve_name(const ObjParser *p, DqlName name)
{
	const ObjVariable *variable = dql_obj_find_variable(p->text, name.text);
	ObjValueKind kind = variable ? OBJ_VALUE_VARIABLE : OBJ_VALUE_PARAMETER;
	ObjValue *value;

	if (p->element && strcmp(name.text, p->element) == 0)
		kind = OBJ_VALUE_ELEMENT;
	else if (p->index && strcmp(name.text, p->index) == 0)
		kind = OBJ_VALUE_INDEX;

	value = dql_obj_value_node(kind, name.text, NIL, name.pos);
	value->variable = variable;
	return value;
}

bool
dql_obj_at_dictionary(const DqlLexer *lexer)
{
	return dql_at(lexer, "{") && (dql_peek_is(lexer, 1, "}") || dql_peek_is(lexer, 2, ":"));
}

static ObjValue *
key_literal(DqlName key)
{
	return dql_obj_literal(dql_json_string(key.text), key.pos);
}

ObjValue *
dql_obj_parse_dictionary(ObjParser *p)
{
	DqlLexer *lexer = &p->lexer;
	DqlPos pos = dql_here(lexer);
	List *args = NIL;

	dql_expect(lexer, "{");
	while (!dql_at(lexer, "}"))
	{
		DqlName key = lexer->token.kind == DQL_TOKEN_STRING ? dql_obj_expect_string(lexer, "a key")
															: dql_expect_name(lexer, "a key");

		dql_expect(lexer, ":");
		args = lappend(args, key_literal(key));
		args = lappend(args, dql_obj_parse_value(p));
		if (!dql_accept(lexer, ","))
			break;
	}
	dql_expect(lexer, "}");
	return dql_obj_value_node(OBJ_VALUE_DICTIONARY, NULL, args, pos);
}

static ObjValue *
parse_array(ObjParser *p)
{
	DqlLexer *lexer = &p->lexer;
	DqlPos pos = dql_here(lexer);
	List *elements = NIL;

	dql_expect(lexer, "[");
	while (!dql_at(lexer, "]"))
	{
		elements = lappend(elements, dql_obj_parse_value(p));
		if (!dql_accept(lexer, ","))
			break;
	}
	dql_expect(lexer, "]");
	return dql_obj_value_node(OBJ_VALUE_ARRAY, NULL, elements, pos);
}

static ObjValue *
parse_atom(ObjParser *p)
{
	DqlLexer *lexer = &p->lexer;
	DqlPos pos = dql_here(lexer);
	ObjValue *value = dql_obj_parse_literal(p);

	if (value != NULL)
		return value;
	if (dql_at(lexer, "{"))
		return dql_obj_parse_dictionary(p);
	if (dql_at(lexer, "["))
		return parse_array(p);
	if (dql_accept(lexer, "("))
	{
		value = dql_obj_parse_value(p);
		dql_expect(lexer, ")");
		return value;
	}
	if (lexer->token.kind == DQL_TOKEN_VARIABLE)
	{
		if (!isdigit((unsigned char) lexer->token.value[0]))
			dql_syntax_error(lexer, NULL, "A parameter is named without a dollar sign.");
		return dql_obj_value_node(OBJ_VALUE_PARAMETER, dql_advance(lexer).value, NIL, pos);
	}
	return dql_obj_resolve_name(p, dql_obj_expect_name(lexer, "a value"));
}

static void *
parse_operand(void *parser)
{
	ObjParser *p = parser;
	DqlLexer *lexer = &p->lexer;
	ObjValue *value = parse_atom(p);

	for (int depth = 1;; depth++)
	{
		DqlPos pos = dql_here(lexer);
		ObjValue *key;

		if (dql_obj_at_dot(lexer))
		{
			dql_advance(lexer);
			key = key_literal(dql_expect_name(lexer, "a key"));
		}
		else if (!dql_starts_line(lexer) && dql_accept(lexer, "["))
		{
			key = dql_obj_parse_value(p);
			dql_expect(lexer, "]");
		}
		else if (dql_at_touching(lexer, "("))
			dql_syntax_error(lexer, NULL, "A value cannot call a function.");
		else
			return value;

		dql_check_tree_depth(depth, pos);
		value = dql_obj_value_node(OBJ_VALUE_PART, NULL, list_make2(value, key), pos);
	}
}

static void *
build(void *parser, const DqlOperator *op, void *left, void *right, DqlPos pos)
{
	return dql_obj_value_node(op->code, op->word,
							  left ? list_make2(left, right) : list_make1(right), pos);
}

/* After a "let", the next line may open with another notation's comment. */
static bool
applies(void *parser, const DqlOperator *op)
{
	const DqlLexer *lexer = &((ObjParser *) parser)->lexer;

	return op->fixity == DQL_PREFIX || !dql_starts_line(lexer) ||
		   dql_skip_trivia(lexer->source, lexer->token.start) == lexer->token.start;
}

ObjValue *
dql_obj_parse_value(ObjParser *p)
{
	static const DqlGrammar grammar = {operators, parse_operand, build, applies};

	return dql_parse_operators(&p->lexer, &grammar, p, 1);
}

ObjValue *
dql_obj_parse_braces(ObjParser *p)
{
	ObjValue *value;

	dql_expect(&p->lexer, "{");
	value = dql_obj_parse_value(p);
	dql_expect(&p->lexer, "}");
	return value;
}
