/*
 * rule.h
 *	  Bindings, rules and higher-order rules as relations.
 */
#ifndef DQL_PIPELINE_RULE_H
#define DQL_PIPELINE_RULE_H

#include "dql/lang/pipeline/bind/relation.h"

/* A binding, a rule or a table argument, which can be read any number of times. */
struct PlTable
{
	const char *name;
	const PlDefinition *definition; /* NULL for an argument */
	PlEnv env;						/* of its body */
	List *arguments;				/* PlSymbol, one for each parameter */
	DqlPos called_at;				/* of a higher-order rule */
	bool building;					/* its clauses are being bound */

	const DqlTable *scanned; /* an argument that is just this table */
	const PlTable *original; /* the argument that it renames */
	PlRelation *relation;	 /* once it is built, unless it is recursive */
	bool read_once;			 /* its one reader may take the relation itself */
	DqlCte *cte;			 /* once it is shared or recursive */
	List *fields;			 /* PlField, in step with that query's first columns */
	List *order;			 /* of the WITH query's last columns */
};

/* rule.c */
extern PlRelation *dql_pl_query(const PlEnv *outer, const PlQuery *query);
extern PlTable *dql_pl_rule(const PlEnv *env, PlFound found, DqlPos pos);
extern void dql_pl_build(PlTable *table, DqlPos pos);
extern PlRelation *dql_pl_read(const PlEnv *env, PlTable *table, const char *alias, DqlPos pos);

/* higher_order.c */
extern PlRelation *dql_pl_call_rule(const PlEnv *env, const PlSource *source, PlRelation *piped);
extern PlRelation *dql_pl_call_with_values(const PlEnv *env, PlFound found, const List *values,
										   DqlPos pos);
extern void dql_pl_bind_arguments(PlEnv *env, const PlTable *table, const PlClause *clause);
extern void dql_pl_select_clause(const PlEnv *env, const PlTable *table, const PlClause *clause,
								 PlRelation *relation, bool is_step);
extern PlStepFn dql_pl_pipe_call;

#endif
