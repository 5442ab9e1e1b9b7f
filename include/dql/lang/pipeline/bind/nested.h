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
	const PlEnv *env;
	DqlRel *input; /* grows a column for each nested level */
	List *keys;
} PlGrouping;

extern DqlExpr *dql_pl_nest(const PlEnv *env, const PlExpr *expr);
extern bool dql_pl_is_level(const PlExpr *expr);
extern bool dql_pl_has_levels(const PlExpr *expr);
extern PlField *dql_pl_tree_group(PlGrouping *grouping, const PlExpr *level);
extern List *dql_pl_members(const PlEnv *env, const PlExpr *record); /* a level's has no value */
extern DqlExpr *dql_pl_key_record(PlGrouping *grouping, const PlExpr *record, List *members);

/* json.c */
extern bool dql_pl_is_jsonb(const DqlExpr *value);
extern DqlExpr *dql_pl_to_jsonb(DqlExpr *value);
extern DqlExpr *dql_pl_from_json(DqlExpr *value, Oid type); /* any other value is left alone */
extern DqlExpr *dql_pl_as_text(DqlExpr *value);
extern List *dql_pl_reconcile(List *values);
extern DqlExpr *dql_pl_extract(DqlExpr *value, const List *path, DqlPos pos);

/* unnest.c */
extern PlStepFn dql_pl_destructure, dql_pl_narrow, dql_pl_drill;

#endif
