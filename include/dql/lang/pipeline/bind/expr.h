/*
 * expr.h
 *	  Binding expressions.
 */
#ifndef DQL_PIPELINE_EXPR_H
#define DQL_PIPELINE_EXPR_H

#include "dql/lang/pipeline/bind/context.h"

/* expr.c */
extern DqlExpr *dql_pl_expr(const PlEnv *env, const PlExpr *expr);
extern List *dql_pl_exprs(const PlEnv *env, const List *exprs);
extern DqlExpr *dql_pl_condition(const PlEnv *env, const PlExpr *expr, bool joining);
extern DqlExpr *dql_pl_compare(const char *op, DqlExpr *left, DqlExpr *right, DqlPos pos);
extern DqlExpr *dql_pl_equal(const PlEnv *env, const List *sources, DqlExpr *left, DqlExpr *right,
							 DqlPos pos);
extern DqlExpr *dql_pl_case(List *tests, List *results, DqlExpr *otherwise, DqlPos pos);
extern PlField *dql_pl_column(const PlEnv *env, const PlExpr *column);
extern int dql_pl_argument_number(const PlContext *context, const PlExpr *name); /* or 0 */

/* subquery.c */
extern DqlExpr *dql_pl_subquery(const PlEnv *env, const PlExpr *expr);
extern DqlExpr *dql_pl_membership(const PlEnv *env, const PlExpr *in);

/* builtin.c */
extern bool dql_pl_is_builtin(const char *name);
extern List *dql_pl_builtin_names(void);
extern DqlExpr *dql_pl_builtin(const PlEnv *env, const PlExpr *expr, DqlExpr *piped);
extern DqlExpr *dql_pl_sql_call(const PlEnv *env, const PlRef *ref, DqlCall call);

/* frame.c */
extern DqlFrameBound dql_pl_frame_bound(const PlEnv *env, PlBound bound, DqlFrameUnit unit);

/* function.c */
extern void dql_pl_refuse_aggregation(const PlExpr *expr);
extern DqlExpr *dql_pl_call(const PlEnv *env, const PlExpr *expr, bool joining);
extern DqlExpr *dql_pl_apply(const PlEnv *env, const PlExpr *mapper, DqlExpr *value);
extern DqlExpr *dql_pl_expand(const PlEnv *env, PlFound found, const List *values, DqlPos pos);

#endif
