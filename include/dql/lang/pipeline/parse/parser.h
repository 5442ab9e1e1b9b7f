/*
 * parser.h
 *	  What the files of the pipeline notation's parser share.
 */
#ifndef DQL_PIPELINE_PARSER_H
#define DQL_PIPELINE_PARSER_H

#include "dql/lang/pipeline/parse/tokens.h"
#include "dql/lang/pipeline/parse/tree.h"

typedef struct PlParser
{
	DqlLexer lexer; /* first, for the shared parser's hooks */
	PlText *text;

	/* What the statement or clause has gathered so far. */
	List *mentions;
	List *toggles;
	DqlExpectation *expectation;

	int subqueries;	  /* around this point */
	int placeholders; /* seen in the innermost mapper */
	int loose_rows;	  /* in this expression, that nothing compares yet */
	bool in_fork;	  /* inside an assertion or an emit */
	bool in_item;	  /* an "as" that follows is the item's */
} PlParser;

#define pl_at(p, word) dql_at(&(p)->lexer, word)
#define pl_at_kind(p, token_kind) ((p)->lexer.token.kind == (token_kind))
#define pl_accept(p, word) dql_accept(&(p)->lexer, word)
#define pl_expect(p, word) dql_pl_expect(&(p)->lexer, word)
#define pl_advance(p) dql_advance(&(p)->lexer)
#define pl_here(p) dql_here(&(p)->lexer)

/* name.c */
extern DqlName dql_pl_parse_name(PlParser *p, const char *what);
extern DqlName dql_pl_parse_alias(PlParser *p);
extern PlRef dql_pl_parse_ref(PlParser *p, const char *what);
extern PlMention *dql_pl_mention(PlParser *p, PlMentionKind kind, PlRef *ref);
extern PlMention *dql_pl_mention_name(PlParser *p, PlMentionKind kind, DqlName name);
extern DqlAst *dql_pl_parse_column(PlParser *p);
extern DqlAst *dql_pl_as_value(PlParser *p, DqlAst *column);
extern DqlAst *dql_pl_parse_many(PlParser *p);
extern DqlAst *dql_pl_parse_pick(PlParser *p);
extern int dql_pl_parse_integer(PlParser *p);
extern void dql_pl_left_out(DqlPos pos, const char *what) pg_attribute_noreturn();

/* expr.c */
typedef DqlAst *(*PlExprParser)(PlParser *p);

extern List *dql_pl_parse_list(PlParser *p, PlExprParser element);
extern DqlAst *dql_pl_parse_expr(PlParser *p);
extern DqlAst *dql_pl_parse_item_expr(PlParser *p);
extern DqlAst *dql_pl_parse_operand(PlParser *p);
extern DqlAst *dql_pl_parse_literal(PlParser *p);
extern List *dql_pl_parse_rows(PlParser *p);
extern DqlAst *dql_pl_in_rows(DqlAst *left, const List *rows, DqlPos pos);
extern DqlAst *dql_pl_row(List *values);
extern DqlAst *dql_pl_wrap(int kind, DqlAst *operand, DqlPos pos);

/* call.c */
extern DqlAst *dql_pl_parse_call(PlParser *p);
extern DqlAst *dql_pl_parse_colon(PlParser *p);
extern DqlAst *dql_pl_parse_case(PlParser *p);
extern DqlAst *dql_pl_parse_test(PlParser *p);
extern DqlAst *dql_pl_parse_template(PlParser *p);
extern DqlAst *dql_pl_parse_mapper(PlParser *p);

/* nested.c */
extern DqlAst *dql_pl_parse_path(PlParser *p);
extern DqlAst *dql_pl_parse_extract(PlParser *p, DqlAst *column);
extern DqlAst *dql_pl_parse_level(PlParser *p);
extern DqlAst *dql_pl_parse_keyed(PlParser *p, DqlAst *column);
extern PlPattern *dql_pl_parse_pattern(PlParser *p);
extern PlPattern *dql_pl_parse_fields(PlParser *p, bool by_last_segment);

/* source.c */
extern PlSource *dql_pl_new_source(DqlPos pos);
extern PlSource *dql_pl_parse_source(PlParser *p);
extern PlSource *dql_pl_parse_unaliased(PlParser *p);
extern void dql_pl_parse_table(PlParser *p, PlSource *source, bool piped);
extern DqlAst *dql_pl_accept_wildcard(PlParser *p);
extern void dql_pl_parse_arguments(PlParser *p, PlSource *source);
extern void dql_pl_parse_inside(PlParser *p, PlSource *source);

/* cells.c */
extern void dql_pl_parse_cells(PlParser *p, PlSource *source);

/* step.c */
extern PlStep *dql_pl_new_step(PlStepKind kind, DqlPos pos);
extern List *dql_pl_parse_steps(PlParser *p);
extern PlPipeline *dql_pl_parse_pipeline(PlParser *p);

/* pipe.c */
extern PlStep *dql_pl_parse_pipe(PlParser *p);
extern PlStep *dql_pl_parse_aggregate_pipe(PlParser *p);
extern List *dql_pl_parse_order(PlParser *p);

/* annotation.c */
extern PlStep *dql_pl_parse_annotation(PlParser *p); /* NULL for one that is no step */
extern void dql_pl_parse_gates(PlParser *p);
extern void dql_pl_parse_expectation(PlParser *p);
extern const char *dql_pl_parse_docs(PlParser *p);
extern const char *dql_pl_parse_instance(PlParser *p);
extern void dql_pl_parse_annotation_end(PlParser *p);

/* clause.c */
extern PlClause *dql_pl_parse_clause(PlParser *p);
extern PlQuery *dql_pl_parse_query(PlParser *p);

/* group.c */
extern void dql_pl_parse_group(PlParser *p, PlStatement *group, int start);

#endif
