/*
 * parser.h
 *	  What the files of decl's parser share.
 */
#ifndef DQL_DECL_PARSER_H
#define DQL_DECL_PARSER_H

#include "dql/syntax/grammar.h"
#include "dql/lang/decl/parse/item.h"

typedef struct DeclParser
{
	DqlLexer lexer; /* first, since the grammar's hooks are given only this */
	DeclText *text;
	bool in_declaration; /* its fields are columns, which may have been renamed */
} DeclParser;

/* expr.c */
extern const DqlGrammar dql_decl_grammar;
extern DqlAst *dql_decl_parse_expr(DeclParser *p);
extern DqlAst *dql_decl_parse_sum(DeclParser *p);
extern List *dql_decl_parse_atoms(DeclParser *p);
extern List *dql_decl_parse_arguments(DeclParser *p);

/* step.c */
extern DqlAst *dql_decl_parse_step(DeclParser *p, DqlAst *subject);
extern bool dql_decl_parse_selector(DeclParser *p, DeclSelector *selector);
extern DqlAst *dql_decl_parse_nat(DeclParser *p);

/* body.c */
extern DqlAst *dql_decl_aggregate_as_call(const DqlAst *aggregate);
extern DeclBody *dql_decl_parse_body(DeclParser *p);
extern DqlAst *dql_decl_accept_aggregate(DeclParser *p); /* NULL if none is next */

/* tokens.c */
extern DeclParser dql_decl_parser(const DqlSource *source, int offset, DeclText *text);
extern bool dql_decl_is_name(const DeclParser *p, int ahead); /* and not reserved */
extern bool dql_decl_starts_operand(const DeclParser *p, int ahead);
extern DeclName dql_decl_parse_name(DeclParser *p, const char *what);
extern bool dql_decl_more(DeclParser *p); /* after an element of a list with commas */
extern const char *dql_decl_doc(const DqlSource *source, int start, int end, const char *earlier);
extern void dql_decl_note_unportable(DeclParser *p, const char *form, const char *code);
extern void dql_decl_note_addition(DeclParser *p, const char *form, DqlPos pos);

#endif
