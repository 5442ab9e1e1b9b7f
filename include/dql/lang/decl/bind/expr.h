/*
 * expr.h
 *	  Expressions as values and as truth values.
 */
#ifndef DQL_DECL_EXPR_H
#define DQL_DECL_EXPR_H

#include "dql/lang/decl/bind/scope.h"

/* expr.c */
extern DeclValue *dql_decl_value(DeclScope *scope, const DeclExpr *node);
extern DeclValue *dql_decl_group_key(const DeclScope *scope, const DeclExpr *node);
extern DeclValue *dql_decl_collection(DeclScope *scope, const DeclExpr *node);
extern DqlExpr *dql_decl_nat(DeclScope *scope, const DeclExpr *node);
extern const char *dql_decl_label(const DeclExpr *node);

/* formula.c */
extern DqlTruth dql_decl_formula(DeclScope *scope, const DeclExpr *node, bool binding);
extern DqlTruth dql_decl_truth(DeclScope *scope, DeclValue *value, DqlPos pos);
extern DeclValue *dql_decl_truth_value(DqlTruth truth);

/* call.c */
extern DeclValue *dql_decl_call(DeclScope *scope, const DeclExpr *node, bool binding);
extern bool dql_decl_names_relation(const DeclEnv *env, DeclName name);

/* aggregate.c */
extern bool dql_decl_aggregates(const List *nodes);
extern bool dql_decl_counts_repeats(const List *nodes);
extern DeclValue *dql_decl_aggregate(DeclScope *scope, const DeclExpr *node);
extern DeclValue *dql_decl_comprehension(DeclScope *scope, const DeclExpr *node);
extern DeclValue *dql_decl_subquery(DeclScope *scope, const DeclExpr *node);

#endif
