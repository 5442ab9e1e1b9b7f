/*
 * parser.h
 *	  What the parts of the objects parser share.
 */
#ifndef DQL_OBJECTS_PARSER_H
#define DQL_OBJECTS_PARSER_H

#include "dql/lang/objects/parse/syntax.h"
#include "dql/runtime/script.h"
#include "dql/syntax/lexer.h"

typedef struct ObjText ObjText;

typedef struct ObjParser
{
	DqlLexer lexer;
	ObjText *text; /* what lasts from one statement to the next */
	ObjBlock *block;
	int bars;			 /* that begin a clause of that block */
	const char *element; /* the names after "each", inside an insert */
	const char *index;
	bool in_transaction;
} ObjParser;

/* tokens.c */
extern const DqlDialect dql_obj_dialect;
extern DqlName dql_obj_expect_name(DqlLexer *lexer, const char *what);
extern DqlName dql_obj_expect_string(DqlLexer *lexer, const char *what);
extern bool dql_obj_at_dot(const DqlLexer *lexer); /* one that joins two names */

/* After an operand: raises a syntax error, with a hint, at another language's operator. */
extern void dql_obj_refuse_sql(const DqlLexer *lexer);

/* value.c */
extern ObjValue *dql_obj_parse_value(ObjParser *p);
extern ObjValue *dql_obj_parse_braces(ObjParser *p);
extern ObjValue *dql_obj_parse_literal(ObjParser *p); /* NULL if none is next */
extern bool dql_obj_at_dictionary(const DqlLexer *lexer);
extern ObjValue *dql_obj_parse_dictionary(ObjParser *p);
extern ObjValue *dql_obj_resolve_name(const ObjParser *p, DqlName name);

/* expr.c */
extern ObjExpr *dql_obj_expr_node(ObjExprKind kind, DqlPos pos);
extern ObjExpr *dql_obj_parse_expr(ObjParser *p);
extern ObjExpr *dql_obj_parse_amount(ObjParser *p);
extern ObjExpr *dql_obj_parse_path(ObjParser *p);
extern ObjExpr *dql_obj_parse_term(ObjParser *p);

/* operation.c */
extern ObjExpr *dql_obj_parse_subquery(ObjParser *p);
extern ObjOperation *dql_obj_parse_operation(ObjParser *p); /* NULL if none is next */

/* schema.c */
extern ObjSchema *dql_obj_parse_schema(ObjParser *p);
extern ObjTableCall *dql_obj_parse_table_call(ObjParser *p, bool is_bind);

/* statement.c */
extern const ObjVariable *dql_obj_find_variable(const ObjText *text, const char *name);
extern bool dql_obj_claims(const DqlSource *source, int offset);
extern bool dql_obj_continues(DqlScript *script, int offset);
extern int dql_obj_parse(const DqlOpening *opening);

/* The schema or binding that a holder keeps. */
extern const ObjStatement *dql_obj_parse_stored(const DqlSource *source);

#endif
