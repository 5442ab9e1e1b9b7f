/*
 * nested.h
 *	  Building nested data, and taking it apart.
 */
#ifndef DQL_PIPELINE_NESTED_H
#define DQL_PIPELINE_NESTED_H

#include "dql/lang/pipeline/bind/relation.h"

/* nest.c */
typedef struct PlGrouping
{
	const PlEnv *env;	/* over the rows that are grouped */
	DqlRel *input;		/* grows a column for each nested level */
	List *keys;			/* DqlExpr */
	bool has_subtotals; /* a rollup or a cube is among the keys */
} PlGrouping;

extern DqlExpr *dql_pl_nest(const PlEnv *env, const DqlAst *expr);
extern bool dql_pl_is_level(const DqlAst *expr);
extern bool dql_pl_has_levels(const DqlAst *expr);
extern PlField *dql_pl_tree_group(PlGrouping *grouping, const DqlAst *level);
extern List *dql_pl_members(const PlEnv *env, const DqlAst *record); /* a level's has no value */
extern DqlExpr *dql_pl_key_record(PlGrouping *grouping, const DqlAst *record, List *members);

/* unnest.c */
extern PlStepFn dql_pl_destructure, dql_pl_narrow, dql_pl_drill;

#endif
