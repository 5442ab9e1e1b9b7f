/*
 * holders.c
 *	  The kinds of holder that the match notation stores, in the order of holders.h.
 */
#include "postgres.h"

#include "dql/lang/match/holders.h"

const DqlHolderKindData dql_match_holder_kinds[] = {
	{"interface", "match", .declares = true},
	{"node", "match", .declares = true},
	{"edge", "match", .declares = true},
	{NULL},
};
