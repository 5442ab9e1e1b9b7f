/*
 * expr.c
 *	  The notation's operators and operands.  Only "and" and "or" have a precedence.
 */
#include "postgres.h"

#include "common/base64.h"
#include "mb/pg_wchar.h"

#include "dql/compat.h"
#include "dql/lang/pipeline/parse/parser.h"
#include "dql/syntax/grammar.h"

/* A message quotes a literal up to this long. */
#define HINT_BYTES 120

enum
{
	PRECEDENCE_OR = 1,
	PRECEDENCE_AND,
	PRECEDENCE_OTHER
};

static const DqlGrammar grammar;

DqlAst *
dql_pl_wrap(int kind, DqlAst *operand, DqlPos pos)
{
	return dql_ast(kind, pos, NULL, list_make1(operand));
}

List *
dql_pl_parse_list(PlParser *p, PlExprParser element)
{
	List *elements = NIL;

	do
		elements = lappend(elements, element(p));
	while (pl_accept(p, ","));
	return elements;
}

List *
dql_pl_parse_rows(PlParser *p)
{
	List *rows = NIL;

	do
		rows = lappend(rows, dql_pl_parse_list(p, dql_pl_parse_expr));
	while (pl_accept(p, ";"));
	return rows;
}

/* One value is no row. */
DqlAst *
dql_pl_row(List *values)
{
	DqlAst *first = linitial(values);

	return list_length(values) == 1 ? first : dql_ast(DQL_AST_ROW, first->pos, NULL, values);
}

DqlAst *
dql_pl_in_rows(DqlAst *left, const List *rows, DqlPos pos)
{
	List *values = NIL;
	ListCell *lc;

	foreach(lc, rows)
		values = lappend(values, dql_pl_row(lfirst(lc)));
	return dql_ast(DQL_AST_IN, pos, NULL,
				   list_make2(left, dql_ast(DQL_AST_ARRAY, pos, NULL, values)));
}

static char *
decode_base64(const char *encoded, DqlPos pos)
{
	int room = pg_b64_dec_len((int) strlen(encoded));
	char *decoded = palloc0(room + 1);
	int length = dql_base64_decode(encoded, (int) strlen(encoded), decoded, room);

	if (length < 0 || !pg_verify_mbstr(PG_UTF8, decoded, length, true))
		dql_error(pos, "build/literal",
				  errmsg("invalid base64 string \"%.*s\"",
						 pg_mbcliplen(encoded, (int) strlen(encoded), HINT_BYTES), encoded),
				  errhint("It must be padded with \"=\", and must encode UTF-8 text."));
	return pg_any_to_server(decoded, length, PG_UTF8);
}

/* NULL if no literal is next.  A number may be signed. */
DqlAst *
dql_pl_parse_literal(PlParser *p)
{
	DqlLexer scout = p->lexer;
	DqlPos pos = pl_here(p);
	const char *sign = pl_at(p, "-") ? "-" : "";

	if (!dql_pl_skip_literal(&scout))
		return NULL;
	if (pl_at_kind(p, PL_TOKEN_BASE64))
		return dql_ast(DQL_AST_STRING, pos, decode_base64(pl_advance(p).value, pos), NIL);
	if (!pl_at_kind(p, DQL_TOKEN_SYMBOL))
		return dql_accept_literal(&p->lexer, &grammar);
	pl_advance(p);
	return dql_ast(DQL_AST_NUMBER, pos, psprintf("%s%s", sign, pl_advance(p).value), NIL);
}

/* One expression, alternatives parted by semicolons, or a row. */
static DqlAst *
parse_parentheses(PlParser *p)
{
	DqlPos pos = pl_here(p);
	DqlAst *node;

	pl_expect(p, "(");
	node = dql_pl_parse_expr(p);
	if (pl_at(p, ";") || pl_at(p, ","))
	{
		const char *separator = p->lexer.token.value;
		List *args = list_make1(node);

		while (pl_accept(p, separator))
			args = lappend(args, dql_pl_parse_expr(p));
		node = dql_ast(*separator == ';' ? DQL_AST_OR : DQL_AST_ROW, pos, NULL, args);
		p->loose_rows += node->kind == DQL_AST_ROW;
	}
	pl_expect(p, ")");
	node->parenthesized = true;
	return node;
}

/* a.* = b.* or a|*| = b|*|; NULL if neither is next. */
static DqlAst *
parse_same_rows(PlParser *p)
{
	DqlLexer scout = p->lexer;
	DqlAst *left;
	DqlAst *right;

	dql_advance(&scout);
	if (!dql_touches(&scout) ||
		!(scout.token.kind == PL_TOKEN_RANGE || dql_pl_accept_pair(&scout, ".", "*")) ||
		strcmp(scout.token.value, "*") != 0 || !dql_peek_is(&scout, 1, "="))
		return NULL;

	left = dql_pl_parse_many(p);
	pl_expect(p, "=");
	scout = p->lexer;
	right = dql_pl_parse_many(p);
	if (right == NULL || right->kind != left->kind || right->qualifier.text == NULL ||
		strcmp(right->text, "*") != 0)
		dql_syntax_error(
			&scout, left->kind == PL_STAR ? "a qualifier and \".*\"" : "a qualifier and \"|*|\"",
			NULL);
	return dql_ast(PL_SAME_ROWS, left->pos, NULL, list_make2(left, right));
}

static DqlAst *
parse_named_operand(PlParser *p)
{
	DqlLexer scout = p->lexer;
	DqlAst *node = pl_at_kind(p, DQL_TOKEN_NAME) ? parse_same_rows(p) : NULL;

	if (node != NULL)
		return node;
	if (dql_pl_accept_pair(&scout, "_", ":"))
		return dql_pl_parse_case(p);
	if (dql_pl_call_starts(p->lexer))
		return dql_pl_parse_call(p);

	node = dql_pl_as_value(p, dql_pl_parse_column(p));
	if (dql_at_touching(&p->lexer, "(") && node->text != NULL)
		dql_syntax_error(
			&p->lexer, NULL,
			psprintf("A function is called with a colon, as in %s:(...).", node->text));
	return dql_pl_parse_extract(p, node);
}

static DqlAst *
parse_primary(PlParser *p)
{
	DqlPos pos = pl_here(p);
	DqlAst *node = dql_pl_parse_literal(p);

	if (node != NULL)
		return node;
	if (pl_at_kind(p, DQL_TOKEN_NAME) || pl_at_kind(p, PL_TOKEN_ORDINAL))
		return parse_named_operand(p);
	if (pl_at_kind(p, PL_TOKEN_TEMPLATE))
		return dql_pl_parse_template(p);
	if (pl_at_kind(p, DQL_TOKEN_VARIABLE))
	{
		node = dql_ast(DQL_AST_VARIABLE, pos, pl_advance(p).value, NIL);
		while (dql_at_touching(&p->lexer, ".") &&
			   dql_scan_name(pos.source, p->lexer.token.end) > p->lexer.token.end)
		{
			pl_advance(p);
			node->text = psprintf("%s.%s", node->text, pl_advance(p).value);
		}
		dql_pl_mention_name(p, PL_MENTION_VARIABLE, dql_ast_name(node));
		return dql_pl_parse_extract(p, node);
	}
	if (pl_accept(p, "@"))
	{
		p->placeholders++;
		return dql_pl_parse_extract(p, dql_pl_node(PL_PLACEHOLDER, pos, NULL));
	}
	if (pl_at(p, "("))
		return parse_parentheses(p);
	if (pl_accept(p, "!"))
		return dql_pl_wrap(DQL_AST_NOT, parse_parentheses(p), pos);
	if (pl_accept(p, "-"))
		return dql_ast(DQL_AST_OPERATOR, pos, "-", list_make1(dql_pl_parse_operand(p)));
	if (pl_accept(p, "+"))
		return dql_pl_parse_test(p);
	if (pl_accept(p, "\\+"))
		return dql_pl_wrap(DQL_AST_NOT, dql_pl_parse_test(p), pos);
	if (pl_at(p, ":"))
		return dql_pl_parse_colon(p);
	if (pl_at(p, "{") || pl_at(p, "["))
		return dql_pl_parse_level(p);
	dql_pl_unexpected(&p->lexer, "a value");
}

static DqlAst *
operand(DqlLexer *lexer)
{
	int start = lexer->token.start;
	DqlAst *node = parse_primary((PlParser *) lexer);

	node->start = start;
	return dql_parse_subscripts(lexer, &grammar, dql_ast_finish(node, lexer));
}

/* These symbols may also start a step, a statement or a comment. */
static bool
applies(DqlLexer *lexer, const DqlOperator *op)
{
	static const char *const pipes[] = {"|>", "~>", "<~", "~?", NULL};

	if (op->kind == DQL_AST_SQL_OPERATOR)
		return !dql_at_any(lexer, pipes);
	if (op->kind == DQL_AST_IS_NULL)
		return !dql_pl_source_starts(*lexer);
	if (dql_at(lexer, "-"))
		return !dql_pl_step_starts(*lexer);
	if (dql_at(lexer, "+"))
		return !dql_pl_head_starts(*lexer);
	return !dql_at(lexer, "/") || lexer->source->text[lexer->token.end] != '*';
}

static DqlAst *
finish_comparison(DqlLexer *lexer, const DqlGrammar *unused, DqlAst *node)
{
	if (dql_ast_arg(node, 0)->kind == DQL_AST_ROW && dql_ast_arg(node, 1)->kind == DQL_AST_ROW)
		((PlParser *) lexer)->loose_rows -= 2;
	return node;
}

static DqlAst *
finish_membership(DqlLexer *lexer, const DqlGrammar *unused, DqlAst *node)
{
	PlParser *p = (PlParser *) lexer;
	DqlAst *left = dql_ast_arg(node, 0);

	p->loose_rows -= left->kind == DQL_AST_ROW;
	if (pl_accept(p, "("))
	{
		node->args = dql_pl_in_rows(left, dql_pl_parse_rows(p), node->pos)->args;
		pl_expect(p, ")");
	}
	else if (dql_pl_source_starts(*lexer) || dql_pl_marked_source_starts(*lexer))
	{
		node->kind = PL_IN_SOURCE;
		p->subqueries++;
		node->own = p->in_item ? dql_pl_parse_unaliased(p) : dql_pl_parse_source(p);
		p->subqueries--;
	}
	else if (pl_at_kind(p, DQL_TOKEN_VARIABLE) || dql_at_identifier(lexer))
		node->args = lappend(node->args, dql_pl_parse_operand(p));
	else
		dql_syntax_error(lexer, "rows in parentheses, a source or a parameter", NULL);
	return node;
}

static DqlAst *
finish_function_pipe(DqlLexer *lexer, const DqlGrammar *unused, DqlAst *node)
{
	do
	{
		dql_check_tree_depth(list_length(node->args) - 1, dql_here(lexer));
		node->args = lappend(node->args, dql_pl_parse_mapper((PlParser *) lexer));
	} while (dql_accept(lexer, "/->"));
	return node;
}

#define COMPARISON(word, meaning) \
	{ \
		word, NULL, PRECEDENCE_OTHER, DQL_NONASSOC, DQL_AST_OPERATOR, meaning, finish_comparison \
	}
#define ARITHMETIC(word) \
	{ \
		word, NULL, PRECEDENCE_OTHER, DQL_LEFT, DQL_AST_OPERATOR \
	}
#define SUFFIX(word, second, kind, finish) \
	{ \
		word, second, PRECEDENCE_OTHER, DQL_SUFFIX, kind, NULL, finish \
	}

static const DqlOperator operators[] = {
	{"or", NULL, PRECEDENCE_OR, DQL_LEFT, DQL_AST_OR},
	{"and", NULL, PRECEDENCE_AND, DQL_LEFT, DQL_AST_AND},
	COMPARISON("=", "same"),
	COMPARISON("!=", "not same"),
	COMPARISON("==", "="),
	COMPARISON("!==", "<>"),
	COMPARISON("<", NULL),
	COMPARISON("<=", NULL),
	COMPARISON(">", NULL),
	COMPARISON(">=", NULL),
	ARITHMETIC("+"),
	ARITHMETIC("-"),
	ARITHMETIC("*"),
	ARITHMETIC("/"),
	ARITHMETIC("%"),
	ARITHMETIC("++"),
	SUFFIX("is", "not", DQL_AST_IS_NULL, dql_finish_null_test),
	SUFFIX("is", NULL, DQL_AST_IS_NULL, dql_finish_null_test),
	SUFFIX("not", "in", DQL_AST_IN, finish_membership),
	SUFFIX("in", NULL, DQL_AST_IN, finish_membership),
	SUFFIX("/->", NULL, PL_APPLY, finish_function_pipe),
	{NULL},
};

static const char *const free_symbols[] = {"?", NULL};

static const DqlGrammar grammar = {
	.operators = operators,
	.operand = operand,
	.applies = applies,
	.sql_precedence = PRECEDENCE_OTHER,
	.free_symbols = free_symbols,
	.unmixed_precedence = PRECEDENCE_OTHER,
	.has_null = true,
};

static DqlAst *
parse_expr(PlParser *p, int precedence, bool in_item)
{
	int loose_rows = p->loose_rows;
	bool outer = p->in_item;
	DqlAst *node;

	p->in_item = in_item;
	node = dql_parse_expr(&p->lexer, &grammar, precedence);
	p->in_item = outer;
	if (p->loose_rows > loose_rows)
		dql_syntax_error(&p->lexer, NULL,
						 "A tuple stands only before \"in\", or in a comparison with another.");
	return node;
}

DqlAst *
dql_pl_parse_operand(PlParser *p)
{
	return parse_expr(p, PRECEDENCE_OTHER + 1, p->in_item);
}

DqlAst *
dql_pl_parse_expr(PlParser *p)
{
	return parse_expr(p, PRECEDENCE_OR, false);
}

DqlAst *
dql_pl_parse_item_expr(PlParser *p)
{
	return parse_expr(p, PRECEDENCE_OR, true);
}
