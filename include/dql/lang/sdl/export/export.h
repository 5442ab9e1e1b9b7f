/*
 * export.h
 *	  A schema's tables as sdl text.
 *
 * Each type starts from what its holder declares, if it has one, and gains whatever
 * else the catalogs show.  An expression is translated by its form, bound again, and
 * kept only if it comes back the same; anything else becomes a remark.
 */
#ifndef DQL_SDL_EXPORT_H
#define DQL_SDL_EXPORT_H

#include "dql/lang/sdl/bind/declare.h"
#include "dql/schema/diff.h"

/* A type that is being exported. */
typedef struct SdlExported
{
	SdlUnit *unit;
	SdlType *type;
	const DqlPresent *present; /* NULL for an enum */
	List *remarks;			   /* what sdl cannot say of it */
} SdlExported;

/* export.c */
extern char *dql_sdl_export(Oid schema);
extern bool dql_sdl_can_name(const char *name);
extern bool dql_sdl_is_exportable(Oid type);
#define dql_sdl_remark(e, ...) ((e)->remarks = lappend((e)->remarks, psprintf(__VA_ARGS__)))

/* columns.c */
extern void dql_sdl_export_columns(SdlExported *e);
extern void dql_sdl_export_values(SdlExported *e);
extern SdlSlot *dql_sdl_slot_of_column(const SdlType *type, const char *column); /* or NULL */
extern List *dql_sdl_describe_with(SdlUnit *unit, List *notes, const char *comment);

/* parts.c */
extern void dql_sdl_export_parts(SdlExported *e);

/* translate.c.  Each gives NULL if sdl has no such form. */
extern const char *dql_sdl_translate(const SdlExported *e, const Node *expr);
extern DqlAst *dql_sdl_parse_translation(const SdlExported *e, const Node *expr);

#endif
