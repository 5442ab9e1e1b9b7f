/*
 * holders.h
 *	  The kinds of holder that the sdl notation stores.
 */
#ifndef DQL_SDL_HOLDERS_H
#define DQL_SDL_HOLDERS_H

#include "dql/model/holder.h"

extern const DqlHolderKindData dql_sdl_holder_kinds[];

#define DQL_HOLDER_OBJECT_TYPE (&dql_sdl_holder_kinds[0])
#define DQL_HOLDER_SCALAR_TYPE (&dql_sdl_holder_kinds[1])
#define DQL_HOLDER_CONSTRAINT (&dql_sdl_holder_kinds[2])
#define DQL_HOLDER_ABSTRACT_LINK (&dql_sdl_holder_kinds[3])
#define DQL_HOLDER_PROPERTY (&dql_sdl_holder_kinds[4])
#define DQL_HOLDER_ANNOTATION (&dql_sdl_holder_kinds[5])
#define DQL_HOLDER_GLOBAL (&dql_sdl_holder_kinds[6])
#define DQL_HOLDER_ALIAS (&dql_sdl_holder_kinds[7])
#define DQL_HOLDER_OVERLOADS (&dql_sdl_holder_kinds[8])

/* Is one of these kinds that of a global, an alias or the functions of one name? */
#define dql_sdl_holds_definition(kind) ((kind) >= DQL_HOLDER_GLOBAL)

#endif
