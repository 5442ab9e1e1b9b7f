/*
 * assertion.h
 *	  Assertions and emits, and the views that give verdicts.
 */
#ifndef DQL_PIPELINE_ASSERTION_H
#define DQL_PIPELINE_ASSERTION_H

#include "dql/lang/pipeline/bind/relation.h"

/* fork.c */
extern void dql_pl_fork(const PlEnv *env, PlRelation *relation, const PlStep *step, bool amid_join);
extern void dql_pl_act_forks(PlLowering *lowering);

/* view.c */
extern PlStepFn dql_pl_view;
extern int dql_pl_equals(const PlEnv *env, PlRelation *left, const List *steps, int index);
extern void dql_pl_give_verdict(const PlEnv *env, PlRelation *relation, DqlExpr *verdict);
extern DqlExpr *dql_pl_has_rows(const PlEnv *env, PlRelation *relation, DqlPos pos);

/* forall.c */
extern List *dql_pl_tested_steps(const List *steps, int first);
extern DqlExpr *dql_pl_test_filters(const PlEnv *env, PlRelation *relation, const List *steps);

#endif
