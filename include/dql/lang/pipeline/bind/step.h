/*
 * step.h
 *	  Applying steps, and those that reshape one relation or unite two.
 */
#ifndef DQL_PIPELINE_STEP_H
#define DQL_PIPELINE_STEP_H

#include "dql/lang/pipeline/bind/relation.h"

/* step.c */
/* How a list of steps stands to the views among them. */
typedef enum PlEnding
{
	PL_NO_VIEW,
	PL_AT_VIEW,		/* the last step is one */
	PL_PAST_VIEW,	/* others follow it */
	PL_LOST_VERDICT /* a later view asks only whether an earlier one gave its row */
} PlEnding;

extern PlEnding dql_pl_steps(const PlEnv *env, PlRelation *relation, const List *steps);
extern PlRelation *dql_pl_pipeline(const PlEnv *env, const PlPipeline *pipeline);
extern PlStepFn dql_pl_filter;

/* columns.c */
extern List *dql_pl_add_item(const PlEnv *env, List *fields, const PlItem *item);
extern PlField *dql_pl_name_item(PlField *field, const PlItem *item, int position);
extern PlStepFn dql_pl_select, dql_pl_embed, dql_pl_drop, dql_pl_rename, dql_pl_move, dql_pl_cover,
	dql_pl_map_cover, dql_pl_map_embed;

/* group.c */
extern PlStepFn dql_pl_group;
extern void dql_pl_aggregate(const PlEnv *env, PlRelation *relation, const PlStep *step,
							 const List *lowered);

/* pivot.c */
extern void dql_pl_note_choices(const PlEnv *env, PlRelation *relation, const DqlAst *filter);
extern const PlField *dql_pl_pivot_key(const PlEnv *env, const DqlAst *of);
extern List *dql_pl_pivot_values(const PlField *key, DqlPos pos); /* constants */
extern char *dql_pl_pivot_name(const DqlAst *of, const DqlExpr *choice);

/* set.c */
extern void dql_pl_unite(const PlEnv *env, PlRelation *left, PlRelation *right, PlStepKind kind,
						 DqlPos pos);
extern List *dql_pl_in_order_of(const List *fields, const List *others, DqlPos pos);
extern bool dql_pl_crosses_union(const PlRelation *relation, const PlStep *filter);
extern bool dql_pl_intersect(const PlEnv *env, PlRelation *relation, const PlStep *filter);
extern PlStepFn dql_pl_set_operation;

#endif
