/*
 * operators.h
 *	  Operator precedence, from a table.  A notation supplies its operands and
 *	  builds its own tree.
 */
#ifndef DQL_OPERATORS_H
#define DQL_OPERATORS_H

#include "dql/syntax/lexer.h"

typedef enum DqlFixity
{
	DQL_PREFIX,
	DQL_LEFT,
	DQL_RIGHT,
	DQL_NONASSOC, /* does not chain */
	DQL_SUFFIX	  /* does not chain; build is called with right NULL and reads the rest itself */
} DqlFixity;

typedef struct DqlOperator
{
	const char *word;	/* NULL ends a table */
	const char *second; /* a word that must follow, as in "not in", or NULL */
	int precedence;		/* from 1; higher binds tighter */
	DqlFixity fixity;
	int code; /* the notation's own */
} DqlOperator;

typedef struct DqlGrammar
{
	const DqlOperator *operators; /* the first that fits is taken */
	void *(*operand)(void *parser);

	/* left is NULL for a prefix operator */
	void *(*build)(void *parser, const DqlOperator *op, void *left, void *right, DqlPos pos);

	/* Optional: false if the next token, though it spells op, is something else here. */
	bool (*applies)(void *parser, const DqlOperator *op);
} DqlGrammar;

/* An expression whose operators all have at least this precedence. */
extern void *dql_parse_operators(DqlLexer *lexer, const DqlGrammar *grammar, void *parser,
								 int precedence);

#endif
