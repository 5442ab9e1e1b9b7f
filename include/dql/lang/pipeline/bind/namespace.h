/*
 * namespace.h
 *	  Namespaces, and the directives that change them.
 */
#ifndef DQL_PIPELINE_NAMESPACE_H
#define DQL_PIPELINE_NAMESPACE_H

#include "dql/lang/pipeline/bind/context.h"

/* A namespace that lasts only for the text. */
typedef struct PlSpace
{
	const char *name;
	bool parted;
} PlSpace;

/* Where a name is looked for, in order. */
typedef struct PlPlaces
{
	List *spaces;  /* local namespaces; NULL is the main one */
	List *schemas; /* InvalidOid is search_path */
} PlPlaces;

/* namespace.c */
extern Oid dql_pl_schema(const char *space, DqlPos pos);  /* InvalidOid if absent */
extern const char *dql_pl_short_space(const char *space); /* less "main::"; NULL for main */
extern bool dql_pl_in_space(const PlDefinition *definition, const char *space);
extern const char *dql_pl_inner_space(const char *outer, const char *space);
extern Oid dql_pl_home(const PlLowering *lowering, const PlDefinition *definition);
extern PlPlaces dql_pl_places(const PlContext *context, const PlRef *ref);
extern void dql_pl_survey_spaces(PlLowering *lowering);
extern PlSpace *dql_pl_local_space(const PlLowering *lowering, const DqlAst *name);
extern void dql_pl_enlist_local(PlLowering *lowering, PlSpace *space, bool enlisted);
extern List *dql_pl_parted(void);
extern void dql_pl_check_space(const char *space, DqlPos pos);
extern void dql_pl_set_parted(const char *schema, bool parted);
extern bool dql_pl_set_enlisted(const char *schema, bool enlisted);
extern void dql_pl_use_after_part(const char *space, DqlPos pos) pg_attribute_noreturn();

/* directive.c */
extern void dql_pl_directives(const PlEnv *env, const List *directives);

#endif
