/*
 * parser.h
 *	  What the parts of the objects parser share.
 */
#ifndef DQL_OBJECTS_PARSER_H
#define DQL_OBJECTS_PARSER_H

#include "dql/lang/objects/parse/syntax.h"
#include "dql/runtime/script.h"
#include "dql/syntax/grammar.h"

typedef struct ObjParser
{
	DqlLexer lexer; /* first, for the grammar's hooks */
	ObjText *text;	/* what lasts from one statement to the next */
	ObjSurroundings *around;
	ObjBlock *block;
	int bars; /* that begin a clause of that block */
	bool in_transaction;
} ObjParser;

/* tokens.c */
extern const DqlDialect dql_obj_dialect;
extern DqlName dql_obj_expect_name(DqlLexer *lexer, const char *what);
extern DqlName dql_obj_expect_string(DqlLexer *lexer, const char *what);
extern bool dql_obj_at_dot(const DqlLexer *lexer);	 /* one that joins two names */
extern bool dql_obj_at_arrow(const DqlLexer *lexer); /* one that gives rows */

/* After an operand: raises a syntax error, with a hint, at another language's operator. */
extern void dql_obj_refuse_sql(const DqlLexer *lexer);

/* value.c */
extern DqlAst *dql_obj_parse_value(ObjParser *p);
extern DqlAst *dql_obj_parse_braces(ObjParser *p);	  /* gives what is in them */
extern DqlAst *dql_obj_accept_clock(DqlLexer *lexer); /* NULL if it is not next */
extern bool dql_obj_at_dictionary(const DqlLexer *lexer);
extern DqlAst *dql_obj_parse_dictionary(ObjParser *p);
extern DqlAst *dql_obj_parse_name(ObjParser *p, const char *what);
extern DqlAst *dql_obj_parse_member(DqlLexer *lexer, DqlAst *whole, const char *what);

/* expr.c */
extern DqlAst *dql_obj_parse_expr(ObjParser *p);
extern DqlAst *dql_obj_parse_amount(ObjParser *p);
extern DqlAst *dql_obj_parse_path(ObjParser *p);
extern DqlAst *dql_obj_parse_term(ObjParser *p); /* a path or a call */

/* operation.c */
extern DqlAst *dql_obj_parse_subquery(ObjParser *p);
extern ObjOperation *dql_obj_parse_operation(ObjParser *p); /* NULL if none is next */

/* schema.c */
extern ObjSchema *dql_obj_parse_schema(ObjParser *p);
extern ObjTableCall *dql_obj_parse_table_call(ObjParser *p, bool is_bind);

/* statement.c */
extern bool dql_obj_claims(const DqlSource *source, int offset);
extern bool dql_obj_continues(DqlScript *script, int offset);
extern int dql_obj_parse(const DqlOpening *opening);

/* The schema or binding that a holder keeps. */
extern const ObjStatement *dql_obj_parse_stored(const DqlSource *source);

#endif
