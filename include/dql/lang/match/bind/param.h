/*
 * param.h
 *	  The parameters of a match query, and reading constants by the rules for JSON values.
 */
#ifndef DQL_MATCH_PARAM_H
#define DQL_MATCH_PARAM_H

#include "dql/lang/match/bind/context.h"

typedef DqlValue (*MatchParamFn)(DqlValue value, const void *arg, DqlPos pos);

extern void dql_match_declare_params(MatchContext *cx);

/* In place of that, for a query that another notation calls with these DqlExprs. */
extern void dql_match_pass_params(MatchContext *cx, const List *args, DqlPos pos);

/* NULL if there is none of this name. */
extern MatchParam *dql_match_find_param(MatchContext *cx, DqlName name);

/* A parameter's value, passed through a function on its way into the query. */
extern DqlExpr *dql_match_map_param(MatchContext *cx, const MatchParam *param, MatchParamFn map,
									const void *arg, Oid type, DqlPos pos);

/* A literal or a parameter, read as the target. */
extern DqlExpr *dql_match_read_constant(MatchContext *cx, const MatchValue *value,
										const MatchTarget *target);

/* Give an untyped parameter, which meets no property, the type that its value suggests. */
extern MatchValue dql_match_settle(MatchContext *cx, MatchValue value);

/* What an earlier action has kept under this key with dql_run_set. */
extern DqlExpr *dql_match_run_value(DqlCompiler *c, const void *key, Oid type);

#endif
