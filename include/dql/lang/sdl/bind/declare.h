/*
 * declare.h
 *	  Making the database agree with a unit.
 */
#ifndef DQL_SDL_DECLARE_H
#define DQL_SDL_DECLARE_H

#include "dql/emit/upkeep.h"
#include "dql/lang/sdl/bind/lower.h"
#include "dql/runtime/apply.h"

/* unit.c */
extern void dql_sdl_declare(const List *decls);
extern void dql_sdl_touch(SdlUnit *unit, SdlType *type);
extern void dql_sdl_sort_touched(SdlUnit *unit);
extern List *dql_sdl_family(SdlUnit *unit, SdlType *type);
extern List *dql_sdl_mentions(const char *name);
extern void dql_sdl_store_type(SdlUnit *unit, const SdlType *type);
extern void dql_sdl_complete(SdlUnit *unit);

/* rename.c */
extern List *dql_sdl_part_keys(SdlUnit *unit, const SdlType *type);
extern void dql_sdl_refile_parts(SdlUnit *unit, SdlType *type, const List *old_keys);
extern void dql_sdl_rename_member(SdlUnit *unit, SdlType *type, const char *column,
								  const char *new_column);

/* drop.c */
extern void dql_sdl_alter(const SdlStatement *statement);
extern void dql_sdl_drop_abstract(SdlName name);

/* scalars.c */
extern void dql_sdl_declare_scalar(SdlUnit *unit, SdlType *type);

/* tables.c */
extern void dql_sdl_declare_table(SdlUnit *unit, SdlType *type);
extern void dql_sdl_declare_multi_tables(SdlUnit *unit, SdlType *type);
extern DqlTable *dql_sdl_bind_side(SdlType *type, DqlTable *side, bool created);
extern DqlTable *dql_sdl_declare_side_table(SdlType *type, DqlTableSpec *spec);

/* rules.c */
extern List *dql_sdl_plan_checks(SdlUnit *unit, SdlType *type);
extern void dql_sdl_declare_rules(SdlUnit *unit, SdlType *type);
extern void dql_sdl_declare_index(SdlUnit *unit, SdlType *type, const SdlDuty *duty,
								  const DqlTable *table, bool fresh);

/* keys.c */
extern void dql_sdl_declare_keys(SdlUnit *unit, SdlType *type, bool linked);

/* links.c */
extern void dql_sdl_declare_links(SdlType *type);

/* triggers.c */
extern void dql_sdl_add_trigger(const DqlTable *table, DqlTriggerSpec *spec, const char *name);
extern void dql_sdl_add_truncate_trigger(const DqlTable *table, const char *name,
										 const char *function);
extern void dql_sdl_declare_triggers(SdlType *type);

#endif
