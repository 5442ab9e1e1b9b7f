/*
 * precedence.c
 *	  Precedence climbing over a notation's table of operators.
 */
#include "postgres.h"

#include "dql/syntax/grammar.h"

/* A hint quotes operands up to this long. */
#define HINT_BYTES 120

/* An operator that is next in the text. */
typedef struct Found
{
	DqlOperator op;
	DqlName schema;
	const char *written;
	DqlPos pos;
	int end;
} Found;

static bool
find_operator(DqlLexer *lexer, const DqlGrammar *grammar, bool prefix, Found *found)
{
	DqlSqlOperator sql;

	*found = (Found){.pos = dql_here(lexer), .end = lexer->token.end};
	if (!prefix && dql_at_sql_operator(lexer, grammar, &sql))
	{
		found->op =
			(DqlOperator){sql.name, NULL, grammar->sql_precedence, DQL_LEFT, DQL_AST_SQL_OPERATOR};
		found->schema = sql.schema;
		found->written = dql_source_slice(lexer->source, lexer->token.start, sql.end);
		found->end = sql.end;
		return grammar->applies == NULL || grammar->applies(lexer, &found->op);
	}

	for (const DqlOperator *op = grammar->operators; op->word != NULL; op++)
	{
		if ((op->fixity == DQL_PREFIX) != prefix || !dql_at(lexer, op->word) ||
			(op->second != NULL && !dql_peek_is(lexer, 1, op->second)) ||
			(grammar->applies != NULL && !grammar->applies(lexer, op)))
			continue;

		found->op = *op;
		found->written = op->word;
		if (op->second != NULL)
		{
			found->written = psprintf("%s %s", op->word, op->second);
			found->end = dql_peek(lexer, 1).end;
		}
		return true;
	}
	return false;
}

bool
dql_at_operator(DqlLexer *lexer, const DqlGrammar *grammar)
{
	Found found;

	return find_operator(lexer, grammar, false, &found);
}

/* a or b or c is one node, so that its length is not limited as a depth. */
static bool
extends(const DqlAst *left, const DqlOperator *op)
{
	return (op->kind == DQL_AST_AND || op->kind == DQL_AST_OR) && left->kind == op->kind &&
		   !left->parenthesized;
}

static DqlAst *
build(DqlLexer *lexer, const DqlGrammar *grammar, const Found *found, List *args)
{
	const DqlOperator *op = &found->op;
	DqlAst *node = dql_ast(op->kind, found->pos, op->meaning ? op->meaning : op->word, args);

	node->written = found->written;
	node->qualifier = found->schema;
	node->negated = op->second != NULL && op->kind != DQL_AST_OPERATOR &&
					(strcmp(op->word, "not") == 0 || strcmp(op->second, "not") == 0);
	if (op->finish != NULL)
		node = op->finish(lexer, grammar, node);
	return dql_ast_finish(node, lexer);
}

static DqlAst *
parse_prefixed(DqlLexer *lexer, const DqlGrammar *grammar, const Found *found, int precedence)
{
	DqlAst *operand;

	dql_seek(lexer, found->end);
	operand = dql_parse_expr(lexer, grammar, precedence);

	/* The sign is part of a number, so that the least integer can be written. */
	if (strcmp(found->op.word, "-") == 0 && operand->kind == DQL_AST_NUMBER &&
		operand->text[0] != '-')
	{
		operand->text = psprintf("-%s", operand->text);
		operand->pos = found->pos;
		operand->start = found->pos.offset;
		return operand;
	}
	return build(lexer, grammar, found, list_make1(operand));
}

static bool
compares(const char *written)
{
	return written[strspn(written, "<=>!")] == '\0';
}

static void
refuse_mixing(const DqlLexer *lexer, const DqlAst *left, const Found *first, const Found *second)
{
	const char *advice = "Operators have no precedence, so write parentheses, as in";
	DqlLexer at = *lexer;

	/* The dialect may have no token for one of PostgreSQL's operators. */
	dql_set_token(&at.token, DQL_TOKEN_SYMBOL, second->end, second->written);
	if (compares(first->written) && !compares(second->written) && second->op.fixity == DQL_LEFT)
		dql_syntax_error(&at, NULL,
						 psprintf("%s a %s (b %s c).", advice, first->written, second->written));
	dql_syntax_error(&at, NULL,
					 psprintf("%s (%s) %s ...", advice,
							  left->end - left->start <= HINT_BYTES
								  ? dql_source_slice(lexer->source, left->start, left->end)
								  : "...",
							  second->written));
}

/* Among operators with no precedence only arithmetic chains, and only with itself. */
static bool
may_follow(const DqlGrammar *grammar, const Found *first, const Found *second)
{
	if (first->op.precedence != grammar->unmixed_precedence ||
		second->op.precedence != grammar->unmixed_precedence)
		return true;
	return first->op.fixity == DQL_LEFT && strcmp(first->written, second->written) == 0;
}

/* Only brackets count as nesting, and an operator that groups from the right. */
static DqlAst *
parse_right(DqlLexer *lexer, const DqlGrammar *grammar, const DqlOperator *op)
{
	DqlAst *right;

	if (op->fixity == DQL_RIGHT)
		return dql_parse_expr(lexer, grammar, op->precedence);
	dql_ascend(lexer);
	right = dql_parse_expr(lexer, grammar, op->precedence + 1);
	dql_descend(lexer);
	return right;
}

static DqlAst *
parse_infix(DqlLexer *lexer, const DqlGrammar *grammar, const Found *found, DqlAst *left)
{
	const DqlOperator *op = &found->op;
	DqlAst *right;

	dql_seek(lexer, found->end);
	if (op->fixity == DQL_SUFFIX)
		return build(lexer, grammar, found, list_make1(left));

	right = parse_right(lexer, grammar, op);
	if (!extends(left, op) || op->finish != NULL)
		return build(lexer, grammar, found, list_make2(left, right));

	left->args = lappend(left->args, right);
	left->depth = Max(left->depth, right->depth + 1);
	left->end = right->end;
	return left;
}

DqlAst *
dql_parse_expr(DqlLexer *lexer, const DqlGrammar *grammar, int precedence)
{
	int highest = PG_INT32_MAX;
	Found previous = {.op.precedence = -1, .written = ""};
	Found found;
	DqlAst *left;

	dql_descend(lexer);

	/* A prefix operator may stand wherever an operand can, as in 2 ^ -1. */
	if (find_operator(lexer, grammar, true, &found))
	{
		highest = Max(found.op.precedence, precedence) - 1;
		left = parse_prefixed(lexer, grammar, &found, highest + 1);
	}
	else
		left = grammar->operand(lexer);

	while (find_operator(lexer, grammar, false, &found) && found.op.precedence >= precedence)
	{
		if (!may_follow(grammar, &previous, &found))
			refuse_mixing(lexer, left, &previous, &found);
		if (found.op.precedence > highest)
			break;

		left = parse_infix(lexer, grammar, &found, left);
		highest = found.op.precedence - (found.op.fixity == DQL_LEFT ? 0 : 1);
		previous = found;
	}

	dql_ascend(lexer);
	return left;
}

DqlAst *
dql_finish_null_test(DqlLexer *lexer, const DqlGrammar *grammar, DqlAst *node)
{
	dql_expect(lexer, "null");
	return node;
}

DqlAst *
dql_finish_between(DqlLexer *lexer, const DqlGrammar *grammar, DqlAst *node)
{
	const DqlOperator *op = grammar->operators;

	while (op->kind != DQL_AST_BETWEEN)
		op++;
	node->args = lappend(node->args, dql_parse_expr(lexer, grammar, op->precedence + 1));
	dql_expect(lexer, "and");
	node->args = lappend(node->args, dql_parse_expr(lexer, grammar, op->precedence + 1));
	return node;
}
