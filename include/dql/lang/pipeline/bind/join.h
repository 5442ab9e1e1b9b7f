/*
 * join.h
 *	  Opening sources, and joining them.
 */
#ifndef DQL_PIPELINE_JOIN_H
#define DQL_PIPELINE_JOIN_H

#include "dql/lang/pipeline/bind/relation.h"

/* source.c */
extern PlRelation *dql_pl_open(const PlEnv *env, const PlSource *source);
extern DqlRel *dql_pl_foreign_query(const PlContext *context, const PlRef *ref, List *args);
extern bool dql_pl_names_table(const PlEnv *env, const PlRef *ref);
extern DqlTable *dql_pl_foreign_rule(const PlContext *context, const PlRef *ref);
extern PlRelation *dql_pl_open_table(const PlEnv *env, const DqlTable *table, const char *alias,
									 DqlPos pos);
extern PlRelation *dql_pl_literals(const PlEnv *env, const List *header, const List *rows,
								   const char *alias, DqlPos pos);

/* join.c */
extern PlRelation *dql_pl_source(const PlEnv *env, const PlSource *source);
extern PlEnv *dql_pl_beside(const PlEnv *env, const PlRelation *left);
extern void dql_pl_check_pattern(const PlSource *source, int terms, int columns);
extern void dql_pl_join(const PlEnv *env, PlRelation *relation, const PlSource *source);
extern void dql_pl_attach(const PlEnv *env, PlRelation *relation, PlRelation *right,
						  const PlSource *source);

/* member.c.  fields are the table's columns, in order, and are changed in place. */
extern void dql_pl_note_origins(List *fields, const DqlTable *table);
extern void dql_pl_renew_origins(List *fields, bool optional);
extern PlField *dql_pl_find_member(const PlRow *row, const DqlAst *name); /* or NULL */
extern List *dql_pl_member_names(const List *fields);

/* using.c */
extern void dql_pl_unify(PlRelation *relation, PlField *left, PlField *right, DqlPos pos);
extern void dql_pl_using(const PlEnv *env, PlRelation *relation, const PlStep *step);
extern List *dql_pl_using_inside(const PlRelation *left, PlRelation *inner, const PlStep *step);
extern void dql_pl_merge_shared(PlRelation *relation, const List *shared, DqlPos pos);

/* link.c */
extern void dql_pl_check_link(const PlClause *clause);
extern void dql_pl_bind_link(const PlEnv *env, PlFound link);
extern List *dql_pl_links(const PlContext *context, const PlRef *under); /* PlFound */
extern PlStepFn dql_pl_link;

#endif
