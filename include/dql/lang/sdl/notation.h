/*
 * notation.h
 *	  What sdl registers with the shared layers.
 */
#ifndef DQL_SDL_NOTATION_H
#define DQL_SDL_NOTATION_H

#include "dql/model/table.h"

/* A DqlSideReader. */
extern List *dql_sdl_side_members(const DqlTable *table);

#endif
