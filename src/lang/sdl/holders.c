/*
 * holders.c
 *	  The kinds of holder that the sdl notation stores, in the order of holders.h.
 */
#include "postgres.h"

#include "dql/lang/sdl/holders.h"

const DqlHolderKindData dql_sdl_holder_kinds[] = {
	{"object type", "sdl", .declares = true}, {"scalar type", "sdl", .declares = true},
	{"constraint", "sdl", .declares = true},  {"link", "sdl", .declares = true},
	{"property", "sdl", .declares = true},	  {"annotation", "sdl", .declares = true},
	{"global", "sdl", .declares = true},	  {"alias", "sdl", .declares = true},
	{"functions", "sdl", .declares = true},	  {NULL},
};
