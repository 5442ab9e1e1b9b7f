/*
 * evaluate.h
 *	  Computing an expression while a text is being bound.
 */
#ifndef DQL_EVALUATE_H
#define DQL_EVALUATE_H

#include "dql/ir/expr.h"

/* The value of an expression that reads nothing, as a constant. */
extern DqlExpr *dql_evaluate(DqlExpr *expr);

#endif
