/*
 * expr.h
 *	  Binding the match notation's expressions.
 */
#ifndef DQL_MATCH_EXPR_H
#define DQL_MATCH_EXPR_H

#include "dql/lang/match/bind/context.h"

/* expr.c */
extern MatchContext *dql_match_context(DqlCompiler *c, const MatchQuery *query);
extern MatchValue dql_match_expr(MatchContext *cx, const DqlAst *node);
extern DqlExpr *dql_match_condition(MatchContext *cx, const DqlAst *node);

/* The value of a field, where $x alone is a parameter even if a variable has that name. */
extern MatchValue dql_match_field_value(MatchContext *cx, const DqlAst *node);

extern MatchClass dql_match_value_class(const MatchValue *value);
extern int dql_match_value_width(const MatchValue *value); /* 0 if only execution will tell */
extern DqlExpr *dql_match_as_text(DqlExpr *expr);

/* call.c: any call but of a search function.  over_block is for "sum(x) { }". */
extern DqlExpr *dql_match_call(MatchContext *cx, const DqlAst *call, bool over_block);

/* compare.c: a comparison, contains, starts_with or in; NULL for any other node. */
extern DqlExpr *dql_match_test(MatchContext *cx, const DqlAst *node);

/* A field of a binding: equality, or membership in a list. */
extern DqlExpr *dql_match_field(MatchContext *cx, MatchValue member, const DqlAst *node);

/* fit.c: check a value against what it is given for, as far as compiling can. */
extern void dql_match_check_fit(const MatchValue *value, const MatchTarget *target,
								const List *labels);

/* The labels of an enum property, or NIL. */
extern List *dql_match_labels(const DqlTable *table, const DqlProperty *property);

/* The value, checked and made ready to be assigned to the column. */
extern DqlExpr *dql_match_fit(MatchContext *cx, MatchValue value, const DqlTable *table,
							  const MatchSlot *slot);

#endif
