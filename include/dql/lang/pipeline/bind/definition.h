/*
 * definition.h
 *	  Checking definitions, storing them, and reading those that are stored.
 */
#ifndef DQL_PIPELINE_DEFINITION_H
#define DQL_PIPELINE_DEFINITION_H

#include "dql/lang/pipeline/bind/context.h"

/* check.c */
extern void dql_pl_check_definition(const PlContext *context, const PlDefinition *definition);
extern void dql_pl_order_definitions(const PlEnv *env, PlFound found, List **ordered);

/* store.c */
extern Oid dql_pl_create_space(const char *space, DqlPos pos);
extern void dql_pl_store(DqlRun *run, const PlStatement *group, const char *space);

/* signature.c */
extern bool dql_pl_infer_signature(DqlRun *run, PlFound found, List **arguments, Oid *result);

/* stored.c */
extern const char *dql_pl_kind_name(PlDefinitionKind kind);
extern const PlDefinition *dql_pl_sole_definition(const PlStatement *group);
extern DqlHolderKind dql_pl_holder_kind(PlDefinitionKind kind);
extern PlFound dql_pl_load(PlLowering *lowering, const DqlHolder *holder);
extern DqlHolder *dql_pl_view_holder(const DqlTable *view);
extern DqlRel *dql_pl_scan_view(const PlEnv *env, const DqlTable *view, const char *alias,
								DqlPos pos);

#endif
