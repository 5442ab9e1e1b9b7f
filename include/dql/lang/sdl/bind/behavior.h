/*
 * behavior.h
 *	  What a type does when it is read or written: policies, triggers and rewrites.
 */
#ifndef DQL_SDL_BEHAVIOR_H
#define DQL_SDL_BEHAVIOR_H

#include "dql/emit/block.h"
#include "dql/lang/sdl/bind/definition.h"
#include "dql/schema/wanted.h"

/* behavior.c */
extern List *dql_sdl_behaviors(const SdlType *type, SdlDeclKind kind);
extern List *dql_sdl_merge_behaviors(SdlUnit *unit, const List *had, const List *given);
extern const char *dql_sdl_routine_name(const SdlType *type, const char *purpose);
extern void dql_sdl_want_trigger(SdlType *type, DqlTableSpec *table, const char *purpose,
								 const char *body, DqlTriggerSpec trigger);
extern SdlValue dql_sdl_trigger_row(SdlType *type, const char *record, DqlPos pos);
extern DqlExpr *dql_sdl_is_new(SdlValue object);
extern void dql_sdl_touch_guarded(SdlUnit *unit);
extern void dql_sdl_want_behaviors(SdlUnit *unit, SdlType *type);

/* rewrite.c */
extern bool dql_sdl_is_plain_default(SdlUnit *unit, const SdlTraits *traits);
extern void dql_sdl_want_rewrites(SdlUnit *unit, SdlType *type);

/* policy.c */
extern void dql_sdl_want_policies(SdlUnit *unit, SdlType *type);

/* statement.c */
extern bool dql_sdl_writes(const SdlScope *scope, const DqlAst *node);
extern SdlValue dql_sdl_keep(const SdlScope *scope, SdlValue value, DqlPos pos);
extern SdlValue dql_sdl_kept_values(DqlExpr *array, SdlValue like);
extern SdlValue dql_sdl_lower_guarded(const SdlScope *scope, DqlExpr *condition,
									  const DqlAst *node);
extern SdlValue dql_sdl_lower_loop(const SdlScope *scope, const DqlAst *node);
extern void dql_sdl_perform(const SdlScope *scope, const DqlAst *node);

/* write.c */
extern SdlValue dql_sdl_lower_write(const SdlScope *scope, const DqlAst *node);
extern DqlExpr *dql_sdl_member_value(SdlUnit *unit, const SdlSlot *slot, SdlValue value,
									 DqlPos pos);
extern void dql_sdl_write_values(const SdlScope *scope, const SdlSlot *multi, DqlExpr *source,
								 SdlValue values, SdlElement how, DqlPos pos);

#endif
