/*
 * expr.h
 *	  Expressions as values and as truth values.
 */
#ifndef DQL_DECL_EXPR_H
#define DQL_DECL_EXPR_H

#include "dql/lang/decl/bind/scope.h"

/* expr.c */
extern DeclValue *dql_decl_value(DeclScope *scope, const DqlAst *node);
extern DeclValue *dql_decl_group_key(const DeclScope *scope, const DqlAst *node);
extern DeclValue *dql_decl_collection(DeclScope *scope, const DqlAst *node);
extern DqlExpr *dql_decl_nat(DeclScope *scope, const DqlAst *node);
extern const char *dql_decl_label(const DqlAst *node);
extern DeclValue *dql_decl_chosen(DeclScope *scope, DqlExpr *choice, const List *values);

/* formula.c */
extern DqlTruth dql_decl_formula(DeclScope *scope, const DqlAst *node, bool binding);
extern DqlTruth dql_decl_truth(DeclScope *scope, DeclValue *value, DqlPos pos);
extern DeclValue *dql_decl_truth_value(DqlTruth truth);

/* call.c */
extern DeclValue *dql_decl_call(DeclScope *scope, const DqlAst *node, bool binding);
extern bool dql_decl_names_relation(const DeclScope *scope, DeclName name);

/* aggregate.c */
extern bool dql_decl_aggregates(const DeclScope *scope, const List *nodes);
extern bool dql_decl_counts_repeats(const DeclScope *scope, const List *nodes);
extern bool dql_decl_has_window(const List *nodes);
extern DeclValue *dql_decl_aggregate(DeclScope *scope, const DqlAst *node);
extern DeclValue *dql_decl_comprehension(DeclScope *scope, const DqlAst *node);
extern DeclValue *dql_decl_subquery(DeclScope *scope, const DqlAst *node);

#endif
