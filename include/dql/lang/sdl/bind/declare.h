/*
 * declare.h
 *	  The schema that a unit wants.
 */
#ifndef DQL_SDL_DECLARE_H
#define DQL_SDL_DECLARE_H

#include "dql/lang/sdl/bind/lower.h"
#include "dql/runtime/apply.h"
#include "dql/runtime/script.h"

/* unit.c; in a migration, text lists the declarations of all the text's units */
extern void dql_sdl_declare(const List *decls, const List *text);
extern void dql_sdl_touch(SdlUnit *unit, SdlType *type);
extern void dql_sdl_sort_touched(SdlUnit *unit);
extern List *dql_sdl_family(SdlUnit *unit, SdlType *type);
extern List *dql_sdl_mentions(const char *name);
extern DqlDeclaration *dql_sdl_declaration(SdlUnit *unit, SdlType *type);
extern void dql_sdl_complete(SdlUnit *unit);

/* follow.c */
extern void dql_sdl_follow(Oid row_type, const DqlAlteration *alteration);

/* drop.c */
extern void dql_sdl_alter(const SdlStatement *statement);
extern void dql_sdl_drop_abstract(SdlName name);

/* scalars.c */
extern void dql_sdl_declare_scalar(SdlUnit *unit, SdlType *type);
extern void dql_sdl_want_scalar_comment(SdlUnit *unit, SdlType *type);

/* tables.c.  The first gives the table that has a slot's column or, given NULL, the type's. */
extern DqlTableSpec *dql_sdl_wanted_table(SdlUnit *unit, SdlType *type, const SdlSlot *slot);
extern DqlExpr *dql_sdl_lower_default(SdlUnit *unit, const SdlSlot *slot);
extern void dql_sdl_want_tables(SdlUnit *unit, SdlType *type);
extern void dql_sdl_rename_table(const SdlDecl *decl, Oid schema, Oid row_type);

/* rules.c */
extern void dql_sdl_want_checks(SdlUnit *unit, SdlType *type);
extern void dql_sdl_want_indexes(SdlUnit *unit, SdlType *type);
extern void dql_sdl_want_index(SdlUnit *unit, SdlType *type, const SdlAppliedRule *applied,
							   const SdlLowered *lowered, DqlTableSpec *table);

/* keys.c */
extern void dql_sdl_want_keys(SdlUnit *unit, SdlType *type, bool linked);

/* links.c */
extern void dql_sdl_want_links(SdlUnit *unit, SdlType *type);
extern void dql_sdl_follow_links(SdlUnit *unit, SdlType *type);

/* triggers.c */
extern void dql_sdl_want_triggers(SdlUnit *unit, SdlType *type);

#endif
