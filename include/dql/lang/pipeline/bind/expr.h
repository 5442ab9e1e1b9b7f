/*
 * expr.h
 *	  Binding expressions.
 */
#ifndef DQL_PIPELINE_EXPR_H
#define DQL_PIPELINE_EXPR_H

#include "dql/lang/pipeline/bind/context.h"

/* expr.c.  The binder's hook wants a PlEnv, but its meanings serve without one. */
extern const DqlBinder dql_pl_binder;

extern DqlExpr *dql_pl_expr(const PlEnv *env, const DqlAst *node);
extern List *dql_pl_exprs(const PlEnv *env, const List *nodes);
extern DqlExpr *dql_pl_condition(const PlEnv *env, const DqlAst *node, bool joining);
extern DqlExpr *dql_pl_equal(const PlEnv *env, const List *sources, DqlExpr *left, DqlExpr *right,
							 DqlPos pos);
extern PlField *dql_pl_column(const PlEnv *env, const DqlAst *column);
extern int dql_pl_argument_number(const PlContext *context, const DqlAst *name); /* or 0 */

/* subquery.c */
extern DqlExpr *dql_pl_subquery(const PlEnv *env, const DqlAst *node);
extern DqlExpr *dql_pl_test_table(const PlEnv *env, const DqlAst *predicate);
extern DqlExpr *dql_pl_in_source(const PlEnv *env, const DqlAst *in);
extern void dql_pl_check_in(const PlEnv *env, const DqlAst *in);

/* function.c */
extern bool dql_pl_calls_keyword(const PlEnv *env, const DqlAst *node, const char *word);
extern DqlExpr *dql_pl_call(const PlEnv *env, const DqlAst *node);
extern DqlExpr *dql_pl_apply(const PlEnv *env, const DqlAst *mapper, DqlExpr *value);
extern DqlExpr *dql_pl_expand(const PlEnv *env, PlFound found, const List *values, DqlPos pos);

#endif
