/*
 * expr.c
 *	  Parsing the expressions of conditions, definitions and writes.
 */
#include "postgres.h"

#include "dql/lang/objects/parse/parser.h"
#include "dql/lang/objects/bind/value.h"
#include "dql/syntax/operators.h"

enum
{
	PREC_OR = 1,
	PREC_AND,
	PREC_NOT,
	PREC_TEST,
	PREC_SUM,
	PREC_PRODUCT,
	PREC_SIGN
};

static const DqlOperator operators[] = {
	{"or", NULL, PREC_OR, DQL_LEFT, OBJ_EXPR_OR},
	{"and", NULL, PREC_AND, DQL_LEFT, OBJ_EXPR_AND},
	{"not", NULL, PREC_NOT, DQL_PREFIX, OBJ_EXPR_NOT},
	{"!", NULL, PREC_NOT, DQL_PREFIX, OBJ_EXPR_NOT},
	{"==", NULL, PREC_TEST, DQL_NONASSOC, OBJ_EXPR_COMPARE},
	{"!=", NULL, PREC_TEST, DQL_NONASSOC, OBJ_EXPR_COMPARE},
	{"<", NULL, PREC_TEST, DQL_NONASSOC, OBJ_EXPR_COMPARE},
	{"<=", NULL, PREC_TEST, DQL_NONASSOC, OBJ_EXPR_COMPARE},
	{">", NULL, PREC_TEST, DQL_NONASSOC, OBJ_EXPR_COMPARE},
	{">=", NULL, PREC_TEST, DQL_NONASSOC, OBJ_EXPR_COMPARE},
	{"like", NULL, PREC_TEST, DQL_NONASSOC, OBJ_EXPR_COMPARE},
	{"not", "like", PREC_TEST, DQL_NONASSOC, OBJ_EXPR_COMPARE},
	{"ilike", NULL, PREC_TEST, DQL_NONASSOC, OBJ_EXPR_COMPARE},
	{"not", "ilike", PREC_TEST, DQL_NONASSOC, OBJ_EXPR_COMPARE},
	{"in", NULL, PREC_TEST, DQL_NONASSOC, OBJ_EXPR_IN},
	{"not", "in", PREC_TEST, DQL_NONASSOC, OBJ_EXPR_IN},
	{"is", "not", PREC_TEST, DQL_SUFFIX, OBJ_EXPR_IS_NULL},
	{"is", NULL, PREC_TEST, DQL_SUFFIX, OBJ_EXPR_IS_NULL},
	{"between", NULL, PREC_TEST, DQL_SUFFIX, OBJ_EXPR_BETWEEN},
	{"not", "between", PREC_TEST, DQL_SUFFIX, OBJ_EXPR_BETWEEN},
	{"+", NULL, PREC_SUM, DQL_LEFT, OBJ_EXPR_ARITHMETIC},
	{"-", NULL, PREC_SUM, DQL_LEFT, OBJ_EXPR_ARITHMETIC},
	{"*", NULL, PREC_PRODUCT, DQL_LEFT, OBJ_EXPR_ARITHMETIC},
	{"/", NULL, PREC_PRODUCT, DQL_LEFT, OBJ_EXPR_ARITHMETIC},
	{"%", NULL, PREC_PRODUCT, DQL_LEFT, OBJ_EXPR_ARITHMETIC},
	{"-", NULL, PREC_SIGN, DQL_PREFIX, OBJ_EXPR_ARITHMETIC},
	{NULL},
};

static ObjExpr *parse_from(ObjParser *p, int precedence);

ObjExpr *
dql_obj_expr_node(ObjExprKind kind, DqlPos pos)
{
	ObjExpr *expr = palloc0(sizeof(ObjExpr));

	expr->kind = kind;
	expr->pos = pos;
	return expr;
}

static ObjExpr *
value_expr(ObjValue *value)
{
	ObjExpr *expr = dql_obj_expr_node(OBJ_EXPR_VALUE, value->pos);

	expr->value = value;
	return expr;
}

/* Numbers, booleans and null go into the SQL.  Every other literal is bound. */
static ObjExpr *
parse_literal(ObjParser *p)
{
	const char *text = p->lexer.token.value;
	ObjValue *value = dql_obj_parse_literal(p);
	ObjExpr *expr;

	if (value == NULL)
		return NULL;
	expr = value_expr(value);
	expr->text = text;
	if (value->kind == OBJ_VALUE_LITERAL && value->literal == NULL)
		expr->kind = OBJ_EXPR_NULL;
	else if (dql_json_is(value->literal, jbvNumeric))
		expr->kind = OBJ_EXPR_NUMBER;
	else if (dql_json_is(value->literal, jbvBool))
		expr->kind = OBJ_EXPR_BOOLEAN;
	return expr;
}

ObjExpr *
dql_obj_parse_amount(ObjParser *p)
{
	if (dql_at(&p->lexer, "{"))
		return value_expr(dql_obj_parse_braces(p));
	if (!dql_at_number(&p->lexer))
		dql_syntax_error(&p->lexer, "a number, or a value in braces", NULL);
	return parse_literal(p);
}

ObjExpr *
dql_obj_parse_path(ObjParser *p)
{
	DqlLexer *lexer = &p->lexer;
	DqlName first = dql_obj_expect_name(lexer, "a column name");
	ObjExpr *expr = dql_obj_expr_node(OBJ_EXPR_PATH, first.pos);

	expr->path = list_make1(dql_copy_name(first));
	expr->is_variable = dql_obj_resolve_name(p, first)->kind != OBJ_VALUE_PARAMETER;
	while (dql_obj_at_dot(lexer))
	{
		dql_advance(lexer);
		if (list_length(expr->path) >= DQL_MAX_NESTING)
			dql_error(dql_here(lexer), "limitation/depth",
					  errmsg("path has more than %d steps", DQL_MAX_NESTING));
		expr->path = lappend(expr->path, dql_copy_name(dql_expect_name(lexer, "a name")));
	}
	return expr;
}

static ObjExpr *
parse_aggregate(ObjParser *p)
{
	DqlLexer *lexer = &p->lexer;
	ObjExpr *expr = dql_obj_expr_node(OBJ_EXPR_AGGREGATE, dql_here(lexer));
	bool is_count = dql_at(lexer, "count");

	expr->text = dql_advance(lexer).value;
	p->block->grouped = true;
	if (!dql_accept(lexer, "("))
		return expr;

	if (is_count && dql_at(lexer, "*"))
		dql_syntax_error(lexer, NULL, "The number of rows is a bare \"count\".");
	if (is_count && dql_peek(lexer, 1).kind == DQL_TOKEN_NAME)
		expr->distinct = dql_accept(lexer, "distinct");
	expr->args = list_make1(is_count ? dql_obj_parse_path(p) : dql_obj_parse_expr(p));
	dql_expect(lexer, ")");
	return expr;
}

ObjExpr *
dql_obj_parse_term(ObjParser *p)
{
	static const char *const aggregates[] = {"count", "sum", "avg", "min", "max", NULL};
	DqlLexer after = p->lexer;

	if (after.token.kind != DQL_TOKEN_NAME)
		return dql_obj_parse_path(p);
	dql_advance(&after);
	if (dql_at(&after, "(") ? dql_at_any(&p->lexer, aggregates)
							: dql_at(&p->lexer, "count") && !dql_obj_at_dot(&after))
		return parse_aggregate(p);
	if (dql_at_touching(&after, "("))
		dql_syntax_error(&after, NULL, "The only functions are count, sum, avg, min and max.");
	return dql_obj_parse_path(p);
}

static ObjExpr *
parse_list(ObjParser *p)
{
	DqlLexer *lexer = &p->lexer;
	ObjExpr *list = dql_obj_expr_node(OBJ_EXPR_LIST, dql_here(lexer));
	List *values = NIL;

	dql_expect(lexer, "[");
	if (!dql_at(lexer, "]"))
	{
		do
		{
			ObjExpr *element = dql_obj_parse_expr(p);

			list->args = lappend(list->args, element);
			if (element->value != NULL)
				values = lappend(values, element->value);
		} while (dql_accept(lexer, ","));
	}
	dql_expect(lexer, "]");

	if (list_length(values) == list_length(list->args))
		list->value = dql_obj_value_node(OBJ_VALUE_ARRAY, NULL, values, list->pos);
	return list;
}

/* In parentheses a bar means "or". */
static ObjExpr *
parse_group(ObjParser *p)
{
	ObjExpr *group = dql_obj_expr_node(OBJ_EXPR_OR, dql_here(&p->lexer));

	dql_expect(&p->lexer, "(");
	do
		group->args = lappend(group->args, dql_obj_parse_expr(p));
	while (dql_accept(&p->lexer, "|"));
	if (dql_at(&p->lexer, ","))
		dql_syntax_error(&p->lexer, NULL, "A list is written in square brackets.");
	dql_expect(&p->lexer, ")");
	return list_length(group->args) == 1 ? linitial(group->args) : group;
}

static void *
parse_operand(void *parser)
{
	ObjParser *p = parser;
	DqlLexer *lexer = &p->lexer;
	ObjExpr *literal = parse_literal(p);

	if (literal != NULL)
		return literal;
	if (dql_at(lexer, "{"))
		return value_expr(dql_obj_at_dictionary(lexer) ? dql_obj_parse_dictionary(p)
													   : dql_obj_parse_braces(p));
	if (dql_at(lexer, "["))
		return parse_list(p);
	if (dql_at(lexer, "("))
		return parse_group(p);
	if (dql_at(lexer, "<-"))
		return dql_obj_parse_subquery(p);
	if (lexer->token.kind == DQL_TOKEN_VARIABLE)
		dql_syntax_error(lexer, NULL, "A parameter stands in braces, as {name} or {$1}.");
	if (lexer->source->text[lexer->token.start] == '\'')
		dql_syntax_error(lexer, NULL, "A string is written in double quotes.");
	if (lexer->token.kind != DQL_TOKEN_NAME)
		dql_syntax_error(lexer, "an expression", NULL);
	return dql_obj_parse_term(p);
}

static const char *
sql_operator(const DqlOperator *op)
{
	const char *word = op->second ? op->second : op->word;

	if (strcmp(word, "like") == 0)
		return op->second ? "!~~" : "~~";
	if (strcmp(word, "ilike") == 0)
		return op->second ? "!~~*" : "~~*";
	if (strcmp(word, "==") == 0)
		return "=";
	return strcmp(word, "!=") == 0 ? "<>" : word;
}

/* A negative number is a literal too. */
static ObjExpr *
negative_number(ObjExpr *number, DqlPos pos)
{
	number->pos = pos;
	number->text = psprintf("-%s", number->text);
	number->value = dql_obj_value_node(OBJ_VALUE_OPERATOR, "-", list_make1(number->value), pos);
	return number;
}

static void *
build(void *parser, const DqlOperator *op, void *left_arg, void *right_arg, DqlPos pos)
{
	ObjParser *p = parser;
	ObjExpr *left = left_arg;
	ObjExpr *right = right_arg;
	ObjExprKind kind = op->code;
	ObjExpr *expr;

	if (op->precedence == PREC_SIGN && right->kind == OBJ_EXPR_NUMBER && right->text[0] != '-')
		return negative_number(right, pos);
	if ((kind == OBJ_EXPR_AND || kind == OBJ_EXPR_OR) && left->kind == kind)
	{
		left->args = lappend(left->args, right);
		return left;
	}

	expr = dql_obj_expr_node(kind, pos);
	expr->text = sql_operator(op);
	expr->negated = op->second != NULL;
	if (left != NULL)
		expr->args = list_make1(left);
	if (right != NULL)
		expr->args = lappend(expr->args, right);

	if (kind == OBJ_EXPR_IS_NULL)
		dql_expect(&p->lexer, "null");
	else if (kind == OBJ_EXPR_BETWEEN)
	{
		expr->args = lappend(expr->args, parse_from(p, PREC_SUM));
		dql_expect(&p->lexer, "and");
		expr->args = lappend(expr->args, parse_from(p, PREC_SUM));
	}
	return expr;
}

static bool
applies(void *parser, const DqlOperator *op)
{
	return op->word[0] != '+' || !dql_peek_is(&((ObjParser *) parser)->lexer, 1, "by");
}

static ObjExpr *
parse_from(ObjParser *p, int precedence)
{
	static const DqlGrammar grammar = {operators, parse_operand, build, applies};

	return dql_parse_operators(&p->lexer, &grammar, p, precedence);
}

ObjExpr *
dql_obj_parse_expr(ObjParser *p)
{
	ObjExpr *expr = parse_from(p, PREC_OR);

	dql_obj_refuse_sql(&p->lexer);
	return expr;
}
