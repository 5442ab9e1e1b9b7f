/*
 * grammar.h
 *	  The one parser of expressions, which a notation drives with a table of its
 *	  operators and a function that reads its operands.
 *
 * The hooks are given the lexer.  A parser with more state has that as its first field.
 */
#ifndef DQL_GRAMMAR_H
#define DQL_GRAMMAR_H

#include "dql/syntax/ast.h"

typedef struct DqlGrammar DqlGrammar;

typedef enum DqlFixity
{
	DQL_PREFIX,
	DQL_LEFT,
	DQL_RIGHT,
	DQL_NONASSOC, /* does not chain */
	DQL_SUFFIX	  /* has no right operand, and does not chain */
} DqlFixity;

typedef struct DqlOperator
{
	const char *word;	/* NULL ends a table */
	const char *second; /* a word that must follow, as in "not in", or NULL */
	int precedence;		/* from 1; higher binds tighter */
	DqlFixity fixity;
	int kind; /* of its node, which is negated if either of two words is "not" */

	/* The node's text: for DQL_AST_OPERATOR, a name in sema's table or SQL's.  NULL for word. */
	const char *meaning;

	/* Optional: reads what follows the operands, and returns the node or another in its place. */
	DqlAst *(*finish)(DqlLexer *lexer, const DqlGrammar *grammar, DqlAst *node);
} DqlOperator;

struct DqlGrammar
{
	const DqlOperator *operators; /* the first that fits is taken */

	/* Reads the notation's own forms, and leaves the others to the functions below. */
	DqlAst *(*operand)(DqlLexer *lexer);

	/* Optional: reads an argument of a call, where that may be more than an expression. */
	DqlAst *(*argument)(DqlLexer *lexer);

	/* Optional: false if the next token, though it spells op, is something else here. */
	bool (*applies)(DqlLexer *lexer, const DqlOperator *op);

	/*
	 * That of PostgreSQL's operators, as in "a @> b" and "a operator(&&) b"; 0 if the
	 * notation has none.  The dialect's symbols are not among them, but for the free
	 * ones, which mean nothing after an operand.
	 */
	int sql_precedence;
	const char *const *free_symbols; /* ends with NULL; may be NULL */

	/* If not 0, the operators of this precedence mix only in parentheses. */
	int unmixed_precedence;

	bool has_null;		  /* the word null is a literal */
	bool trailing_commas; /* one may end the arguments of a call, or an array */
};

/* An expression whose operators all have at least this precedence; 1 for any. */
extern DqlAst *dql_parse_expr(DqlLexer *lexer, const DqlGrammar *grammar, int precedence);

/* Is one of the grammar's or PostgreSQL's operators next, as it would be after an operand? */
extern bool dql_at_operator(DqlLexer *lexer, const DqlGrammar *grammar);

/*
 * Operands.  The first is any of the next five, a $variable, a call or a bare name.
 * Those named "accept" return NULL, and consume nothing, if their form is not next.
 */
extern DqlAst *dql_parse_primary(DqlLexer *lexer, const DqlGrammar *grammar);
extern DqlAst *dql_accept_literal(DqlLexer *lexer, const DqlGrammar *grammar);
extern DqlAst *dql_accept_if(DqlLexer *lexer, const DqlGrammar *grammar);
extern DqlAst *dql_parse_parenthesized(DqlLexer *lexer, const DqlGrammar *grammar); /* or a row */
extern DqlAst *dql_parse_array(DqlLexer *lexer, const DqlGrammar *grammar);

/* From the parenthesis after a name: ([distinct] arguments) or (*). */
extern DqlAst *dql_parse_call(DqlLexer *lexer, const DqlGrammar *grammar, DqlName name);

/* What may follow an operand: any number of [index], each touching what it is after. */
extern DqlAst *dql_parse_subscripts(DqlLexer *lexer, const DqlGrammar *grammar, DqlAst *array);

/* What may follow a call: over ([partition by keys] [order by keys]). */
extern DqlAstWindow *dql_accept_window(DqlLexer *lexer, const DqlGrammar *grammar);

/* What may follow an order key's expression: [asc | desc] [nulls first | nulls last]. */
extern DqlAstSortKey *dql_parse_sort_key(DqlLexer *lexer, DqlAst *expr);

/* For DqlOperator.finish: the "null" after "is" or "is not"; the bounds after "between". */
extern DqlAst *dql_finish_null_test(DqlLexer *lexer, const DqlGrammar *grammar, DqlAst *node);
extern DqlAst *dql_finish_between(DqlLexer *lexer, const DqlGrammar *grammar, DqlAst *node);

/* For precedence.c: an operator of PostgreSQL's, as it stands in the text. */
typedef struct DqlSqlOperator
{
	DqlName schema; /* its text is NULL if there is none */
	const char *name;
	int end;
} DqlSqlOperator;

extern bool dql_at_sql_operator(const DqlLexer *lexer, const DqlGrammar *grammar,
								DqlSqlOperator *found);

#endif
