/*
 * expr.c
 *	  Parsing operators and literals.  Only "and" and "or" have a precedence.
 */
#include "postgres.h"

#include "common/base64.h"
#include "mb/pg_wchar.h"

#include "dql/compat.h"
#include "dql/lang/pipeline/parse/parser.h"

/* A hint quotes operands up to this long. */
#define HINT_BYTES 120

static const char *const comparisons[] = {"=", "==", "!=", "!==", "<", "<=", ">", ">=", NULL};

PlExpr *
dql_pl_wrap(PlExprKind kind, PlExpr *operand, DqlPos pos)
{
	PlExpr *expr = dql_pl_new_expr(kind, pos);

	expr->operand = operand;
	return expr;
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

/* NULL if no literal is next. */
PlExpr *
dql_pl_parse_literal(PlParser *p)
{
	DqlLexer scout = p->lexer;
	PlExpr *literal;
	bool negative;

	if (!dql_pl_skip_literal(&scout))
		return NULL;

	literal = dql_pl_new_expr(PL_NUMBER, pl_here(p));
	negative = pl_at(p, "-");
	if (pl_at_kind(p, DQL_TOKEN_SYMBOL))
		pl_advance(p);
	literal->name = negative ? psprintf("-%s", p->lexer.token.value) : p->lexer.token.value;

	if (pl_at_kind(p, PL_TOKEN_BASE64))
		literal->name = decode_base64(literal->name, literal->pos);
	if (pl_at_kind(p, DQL_TOKEN_STRING) || pl_at_kind(p, PL_TOKEN_BASE64))
		literal->kind = PL_STRING;
	else if (pl_at_kind(p, DQL_TOKEN_NAME))
	{
		literal->kind = pl_at(p, "null") ? PL_NULL : PL_BOOLEAN;
		literal->first = pl_at(p, "true");
	}
	p->lexer = scout;
	return literal;
}

/* One expression, alternatives parted by semicolons, or a tuple. */
static PlExpr *
parse_parentheses(PlParser *p)
{
	DqlPos pos = pl_here(p);
	PlExpr *expr;

	pl_expect(p, "(");
	expr = dql_pl_parse_expr(p);
	if (pl_at(p, ";") || pl_at(p, ","))
	{
		const char *separator = p->lexer.token.value;
		List *args = list_make1(expr);

		while (pl_accept(p, separator))
			args = lappend(args, dql_pl_parse_expr(p));
		expr = dql_pl_new_expr(*separator == ';' ? PL_OR : PL_TUPLE, pos);
		expr->args = args;
	}
	pl_expect(p, ")");
	expr->parenthesized = true;

	if (expr->kind == PL_TUPLE && !pl_at(p, "in") && !pl_at(p, "not"))
		dql_syntax_error(&p->lexer, NULL, "A tuple stands only before \"in\" or \"not in\".");
	return expr;
}

static PlExpr *
parse_named_operand(PlParser *p)
{
	DqlLexer scout = p->lexer;
	PlExpr *column;

	if (dql_pl_accept_pair(&scout, "_", ":"))
		return dql_pl_parse_case(p);
	if (dql_pl_call_starts(p->lexer))
		return dql_pl_parse_call(p);

	column = dql_pl_bind_column(p, dql_pl_parse_column(p));
	if (dql_at_touching(&p->lexer, "(") && column->name != NULL)
		dql_syntax_error(
			&p->lexer, NULL,
			psprintf("A function is called with a colon, as in %s:(...).", column->name));
	return dql_pl_parse_extract(p, column);
}

static PlExpr *
parse_operand(PlParser *p)
{
	DqlPos pos = pl_here(p);
	PlExpr *expr = dql_pl_parse_literal(p);

	if (expr != NULL)
		return expr;
	if (pl_at_kind(p, DQL_TOKEN_NAME) || pl_at_kind(p, PL_TOKEN_ORDINAL))
		return parse_named_operand(p);
	if (pl_at_kind(p, PL_TOKEN_TEMPLATE))
		return dql_pl_parse_template(p);
	if (pl_at_kind(p, DQL_TOKEN_VARIABLE))
	{
		expr = dql_pl_new_expr(PL_VARIABLE, pos);
		expr->name = pl_advance(p).value;
		dql_pl_mention(p, PL_MENTION_VARIABLE, (PlRef){.name = {expr->name, pos}});
		return dql_pl_parse_extract(p, expr);
	}
	if (pl_accept(p, "@"))
	{
		p->placeholders++;
		return dql_pl_parse_extract(p, dql_pl_new_expr(PL_PLACEHOLDER, pos));
	}
	if (pl_at(p, "("))
		return parse_parentheses(p);
	if (pl_accept(p, "!"))
		return dql_pl_wrap(PL_NOT, parse_parentheses(p), pos);
	if (pl_accept(p, "-"))
		return dql_pl_wrap(PL_MINUS, dql_pl_parse_operand(p), pos);
	if (pl_accept(p, "+"))
		return dql_pl_parse_test(p);
	if (pl_accept(p, "\\+"))
		return dql_pl_wrap(PL_NOT, dql_pl_parse_test(p), pos);
	if (pl_at(p, ":"))
		return dql_pl_parse_colon(p);
	if (pl_at(p, "{") || pl_at(p, "["))
		return dql_pl_parse_level(p);
	dql_pl_unexpected(&p->lexer, "a value");
}

PlExpr *
dql_pl_parse_operand(PlParser *p)
{
	PlExpr *operand;

	dql_descend(&p->lexer);
	operand = parse_operand(p);
	dql_ascend(&p->lexer);
	return operand;
}

/* These symbols may also start a set operation, a predicate's head or a comment. */
static bool
at_arithmetic(const PlParser *p)
{
	static const char *const operators[] = {"+", "-", "*", "/", "%", "++", NULL};

	if (!dql_at_any(&p->lexer, operators))
		return false;
	if (pl_at(p, "-"))
		return !dql_pl_step_starts(p->lexer);
	if (pl_at(p, "+"))
		return !dql_pl_head_starts(p->lexer);
	return !pl_at(p, "/") || p->lexer.source->text[p->lexer.token.end] != '*';
}

static bool
at_membership(const PlParser *p)
{
	return pl_at(p, "in") || (pl_at(p, "not") && dql_peek_is(&p->lexer, 1, "in"));
}

static bool
at_null_test(const PlParser *p)
{
	return pl_at(p, "is") && !dql_pl_source_starts(p->lexer);
}

static PlExpr *
parse_membership(PlParser *p, PlExpr *left)
{
	DqlPos pos = pl_here(p);
	bool negated = pl_accept(p, "not");
	PlExpr *in = dql_pl_new_expr(PL_IN, pos);

	pl_expect(p, "in");
	in->args = left->kind == PL_TUPLE ? left->args : list_make1(left);
	dql_descend(&p->lexer);
	if (pl_accept(p, "("))
	{
		in->rows = dql_pl_parse_rows(p);
		pl_expect(p, ")");
	}
	else if (dql_pl_source_starts(p->lexer) || dql_pl_marked_source_starts(p->lexer))
	{
		p->subqueries++;
		in->source = p->in_item ? dql_pl_parse_unaliased(p) : dql_pl_parse_source(p);
		p->subqueries--;
	}
	else if (pl_at_kind(p, DQL_TOKEN_VARIABLE) || dql_at_identifier(&p->lexer))
		in->operand = parse_operand(p);
	else
		dql_syntax_error(&p->lexer, "rows in parentheses, a source or a parameter", NULL);
	dql_ascend(&p->lexer);
	return negated ? dql_pl_wrap(PL_NOT, in, pos) : in;
}

static PlExpr *
parse_null_test(PlParser *p, PlExpr *left)
{
	PlExpr *test = dql_pl_wrap(PL_IS_NULL, left, pl_here(p));

	pl_expect(p, "is");
	test->first = pl_accept(p, "not");
	pl_expect(p, "null");
	return test;
}

/* A comparison, or one arithmetic operator any number of times. */
static PlExpr *
parse_operator(PlParser *p, PlExprKind kind, PlExpr *left)
{
	PlExpr *expr = dql_pl_new_expr(kind, pl_here(p));

	expr->name = p->lexer.token.value;
	expr->args = list_make1(left);
	do
	{
		dql_check_tree_depth(list_length(expr->args), pl_here(p));
		pl_advance(p);
		expr->args = lappend(expr->args, dql_pl_parse_operand(p));
	} while (pl_at(p, expr->name) && at_arithmetic(p));
	return expr;
}

static PlExpr *
parse_function_pipe(PlParser *p, PlExpr *value)
{
	PlExpr *expr = dql_pl_wrap(PL_APPLY, value, pl_here(p));

	while (pl_accept(p, "/->"))
	{
		dql_check_tree_depth(list_length(expr->args), pl_here(p));
		expr->args = lappend(expr->args, dql_pl_parse_mapper(p));
	}
	return expr;
}

static PlExpr *
parse_same_rows(PlParser *p)
{
	DqlLexer scout = p->lexer;
	PlExpr *same;

	if (dql_advance(&scout).kind != DQL_TOKEN_NAME || !dql_touches(&scout) ||
		!dql_pl_accept_pair(&scout, ".", "*") || !dql_peek_is(&scout, 1, "="))
		return NULL;

	same = dql_pl_new_expr(PL_SAME_ROWS, pl_here(p));
	same->args = list_make1(dql_pl_parse_many(p));
	pl_expect(p, "=");
	if (!pl_at_kind(p, DQL_TOKEN_NAME) || !dql_peek_is(&p->lexer, 2, "*"))
		dql_syntax_error(&p->lexer, "a qualifier and \".*\"", NULL);
	same->args = lappend(same->args, dql_pl_parse_pick(p));
	if (((PlExpr *) lsecond(same->args))->kind != PL_STAR)
		dql_syntax_error(&p->lexer, "\".*\"", NULL);
	return same;
}

/* start is where the first operation began. */
static void
refuse_second_operator(const PlParser *p, const PlExpr *first, int start)
{
	const DqlLexer *lexer = &p->lexer;
	bool short_enough = lexer->previous_end - start <= HINT_BYTES;

	if (first->kind == PL_COMPARE && (at_arithmetic(p) || pl_at(p, "/->")))
		dql_syntax_error(
			lexer, NULL,
			psprintf("Operators have no precedence, so write parentheses, as in a %s (b %s c).",
					 first->name, lexer->token.value));
	dql_syntax_error(
		lexer, NULL,
		psprintf("Operators have no precedence, so write parentheses, as in (%s) %s ...",
				 short_enough ? dql_source_slice(lexer->source, start, lexer->previous_end) : "...",
				 lexer->token.value));
}

static PlExpr *
parse_operation(PlParser *p)
{
	int start = p->lexer.token.start;
	PlExpr *expr = parse_same_rows(p);

	if (expr != NULL)
		return expr;

	expr = dql_pl_parse_operand(p);
	if (at_membership(p) || expr->kind == PL_TUPLE)
		expr = parse_membership(p, expr);
	else if (dql_at_any(&p->lexer, comparisons))
		expr = parse_operator(p, PL_COMPARE, expr);
	else if (at_arithmetic(p))
		expr = parse_operator(p, PL_ARITHMETIC, expr);
	else if (at_null_test(p))
		expr = parse_null_test(p, expr);
	else if (pl_at(p, "/->"))
		expr = parse_function_pipe(p, expr);
	else
		return expr;

	if (dql_at_any(&p->lexer, comparisons) || at_arithmetic(p) || at_membership(p) ||
		at_null_test(p) || pl_at(p, "/->"))
		refuse_second_operator(p, expr, start);
	return expr;
}

static PlExpr *
parse_connected(PlParser *p, PlExprKind kind, const char *word, PlExprParser term)
{
	PlExpr *first = term(p);
	PlExpr *expr;

	if (!pl_at(p, word))
		return first;
	expr = dql_pl_new_expr(kind, first->pos);
	expr->args = list_make1(first);
	while (pl_accept(p, word))
		expr->args = lappend(expr->args, term(p));
	return expr;
}

static PlExpr *
parse_conjunction(PlParser *p)
{
	return parse_connected(p, PL_AND, "and", parse_operation);
}

static PlExpr *
parse_disjunction(PlParser *p, bool in_item)
{
	bool outer = p->in_item;
	PlExpr *expr;

	p->in_item = in_item;
	expr = parse_connected(p, PL_OR, "or", parse_conjunction);
	p->in_item = outer;
	return expr;
}

PlExpr *
dql_pl_parse_expr(PlParser *p)
{
	return parse_disjunction(p, false);
}

PlExpr *
dql_pl_parse_item_expr(PlParser *p)
{
	return parse_disjunction(p, true);
}
