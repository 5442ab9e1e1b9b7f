/*
 * lookup.h
 *	  What the name of a table or a function means.
 */
#ifndef DQL_PIPELINE_LOOKUP_H
#define DQL_PIPELINE_LOOKUP_H

#include "dql/lang/pipeline/bind/context.h"

extern bool dql_pl_is_relation(PlDefinitionKind kind);
extern bool dql_pl_is_function(PlDefinitionKind kind);
extern bool dql_pl_is_visible(const PlLowering *lowering, const PlDefinition *definition);
extern const PlDefinition *dql_pl_find_pending(const PlLowering *lowering, Oid schema,
											   const char *name);
extern PlFound dql_pl_find_table(const PlContext *context, const PlRef *ref);
extern PlFound dql_pl_find_function(const PlContext *context, const PlRef *ref);
extern PlFound dql_pl_find_higher_order(const PlContext *context, const PlRef *ref);

/* A binder that looks for routines where ref is sought; NULL if that has none of its name. */
extern PlEnv *dql_pl_find_routine(const PlEnv *env, const PlRef *ref);

extern void dql_pl_no_table(const PlEnv *env, const PlRef *ref) pg_attribute_noreturn();
extern void dql_pl_no_function(const PlContext *context, const PlRef *ref) pg_attribute_noreturn();

#endif
