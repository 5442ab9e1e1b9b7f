/*
 * relation.h
 *	  The relation so far, which each step changes: an IR tree under construction, and
 *	  the fields by which the text can name its columns.
 */
#ifndef DQL_PIPELINE_RELATION_H
#define DQL_PIPELINE_RELATION_H

#include "dql/lang/pipeline/bind/context.h"

/* One source of a join. */
typedef struct PlJoined
{
	DqlRel *rel;
	DqlPos pos;
	bool optional;	  /* written with "?" */
	List *conditions; /* of its ON */
	List *merged;	  /* its columns that USING has merged into those of the left */

	/* For links; name is NULL unless it was written as a table. */
	const char *name;
	const DqlTable *table; /* NULL for a binding or a local rule */
	List *fields;		   /* PlField, as they were before any was merged */
} PlJoined;

typedef struct PlRelation
{
	List *fields;	/* PlField */
	List *sources;	/* PlJoined: the join that is still open */
	List *filters;	/* what goes after all its joins */
	int left_width; /* how many fields come before those of the last source */

	bool keeps_order;		/* of an interior that is its first source */
	bool meta;				/* it is the result of ^, with at most filters after it */
	struct PlUnion *united; /* the union that only filters have followed, or NULL */
	List *cells;			/* of an anonymous table, before they were given types */
	DqlRel *target;			/* the scan that is marked for writing */
} PlRelation;

typedef void PlStepFn(const PlEnv *env, PlRelation *relation, const PlStep *step);

extern PlRelation *dql_pl_relation(DqlRel *rel);
extern void dql_pl_restart(PlRelation *relation, DqlRel *rel);
extern bool dql_pl_pads_left(const PlRelation *relation);
extern void dql_pl_seal(PlRelation *relation);
extern DqlRel *dql_pl_close(PlRelation *relation);
extern void dql_pl_add_condition(PlRelation *relation, DqlExpr *condition);
extern int dql_pl_count_sources(const List *sources, const List *columns);
extern List *dql_pl_compute(List *fields);
extern DqlRel *dql_pl_project(const PlEnv *env, PlRelation *relation, List *fields);
extern DqlRel *dql_pl_finish(const PlEnv *env, PlRelation *relation);
extern DqlRel *dql_pl_result(const PlEnv *env, PlRelation *relation);
extern List *dql_pl_typed_like(const List *fields, const List *others);
extern DqlExpr *dql_pl_value_as(const PlField *field, Oid type);
extern void dql_pl_retype(PlRelation *relation, const List *types);
extern DqlRel *dql_pl_keep_order(DqlRel *rel, List **keys);

#endif
