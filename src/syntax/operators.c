/*
 * operators.c
 *	  Precedence climbing over a notation's table of operators.
 */
#include "postgres.h"

#include "dql/syntax/operators.h"

/* Consumes the next operator, if it is of the wanted place and its precedence is in range. */
static const DqlOperator *
take_operator(DqlLexer *lexer, const DqlGrammar *grammar, void *parser, bool prefix, int lowest,
			  int highest)
{
	for (const DqlOperator *op = grammar->operators; op->word; op++)
	{
		if ((op->fixity == DQL_PREFIX) != prefix || !dql_at(lexer, op->word) ||
			(op->second && !dql_peek_is(lexer, 1, op->second)) ||
			(grammar->applies && !grammar->applies(parser, op)))
			continue;
		if (op->precedence < lowest || op->precedence > highest)
			return NULL;

		dql_advance(lexer);
		if (op->second)
			dql_advance(lexer);
		return op;
	}
	return NULL;
}

void *
dql_parse_operators(DqlLexer *lexer, const DqlGrammar *grammar, void *parser, int precedence)
{
	DqlPos pos = dql_here(lexer);
	const DqlOperator *op;
	int highest = PG_INT32_MAX;
	void *left;

	dql_descend(lexer);

	/* A prefix operator may stand wherever an operand can, as in 2 ^ -1. */
	op = take_operator(lexer, grammar, parser, true, 0, PG_INT32_MAX);
	if (op == NULL)
		left = grammar->operand(parser);
	else
	{
		void *operand =
			dql_parse_operators(lexer, grammar, parser, Max(op->precedence, precedence));

		left = grammar->build(parser, op, NULL, operand, pos);
		highest = Max(op->precedence, precedence) - 1;
	}

	for (int chained = 1;; chained++)
	{
		void *right = NULL;

		pos = dql_here(lexer);
		op = take_operator(lexer, grammar, parser, false, precedence, highest);
		if (op == NULL)
			break;
		dql_check_tree_depth(chained, pos);

		if (op->fixity != DQL_SUFFIX)
			right = dql_parse_operators(lexer, grammar, parser,
										op->precedence + (op->fixity == DQL_RIGHT ? 0 : 1));
		left = grammar->build(parser, op, left, right, pos);
		highest = op->precedence - (op->fixity == DQL_LEFT ? 0 : 1);
	}

	dql_ascend(lexer);
	return left;
}
