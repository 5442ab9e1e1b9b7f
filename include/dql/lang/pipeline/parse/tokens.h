/*
 * tokens.h
 *	  The pipeline notation's tokens, and what they tell of the text ahead.
 */
#ifndef DQL_PIPELINE_TOKENS_H
#define DQL_PIPELINE_TOKENS_H

#include "dql/syntax/lexer.h"

enum
{
	PL_TOKEN_RULE = DQL_TOKEN_OWN, /* three or more dashes */
	PL_TOKEN_ORDINAL,			   /* value is the text between the bars */
	PL_TOKEN_RANGE,
	PL_TOKEN_TEMPLATE,
	PL_TOKEN_BASE64,
	PL_TOKEN_DOCS,		 /* value is the raw text */
	PL_TOKEN_ANNOTATION, /* its opening; value is its type, in lower case */
	PL_TOKEN_ANNOTATION_END
};

/* tokens.c */
extern const DqlDialect dql_pl_dialect;

/* hints.c.  The hint is NULL unless the parser has stopped at a form of SQL's. */
extern const char *dql_pl_syntax_hint(const DqlLexer *lexer);
extern void dql_pl_unexpected(const DqlLexer *lexer, const char *expected) pg_attribute_noreturn();
extern void dql_pl_expect(DqlLexer *lexer, const char *word);

/* lookahead.c.  Those that take the lexer by value only look. */
extern bool dql_pl_accept_pair(DqlLexer *lexer, const char *first, const char *second);
extern bool dql_pl_at_annotation(const DqlLexer *lexer, const char *type);
extern bool dql_pl_at_gate(const DqlLexer *lexer);
extern bool dql_pl_skip_table(DqlLexer *lexer);
extern bool dql_pl_skip_literal(DqlLexer *lexer);
extern bool dql_pl_group_follows(DqlLexer lexer); /* directly after the one that is next */
extern bool dql_pl_source_starts(DqlLexer lexer);
extern bool dql_pl_marked_source_starts(DqlLexer lexer);
extern bool dql_pl_step_starts(DqlLexer lexer);
extern bool dql_pl_gates_lead(DqlLexer lexer); /* they belong to the next statement */
extern bool dql_pl_call_starts(DqlLexer lexer);
extern bool dql_pl_head_starts(DqlLexer lexer); /* of a definition with a neck */
extern bool dql_pl_definition_starts(DqlLexer lexer);
extern bool dql_pl_table_binding_starts(DqlLexer lexer);
extern bool dql_pl_function_binding_starts(DqlLexer lexer);
extern bool dql_pl_context_starts(DqlLexer lexer);
extern bool dql_pl_directive_starts(DqlLexer lexer);

#endif
