/*
 * holders.c
 *	  The kinds of holder that the decl notation stores, in the order of holders.h.
 */
#include "postgres.h"

#include "dql/lang/decl/holders.h"

const DqlHolderKindData dql_decl_holder_kinds[] = {
	{"type", "decl", .declares = true},
	{"kind", "decl", .declares = true},
	{"struct", "decl", .declares = true},
	{"rel", "decl", .declares = true},
	{"derive", "decl", .makes_view = true},
	{"standpoint", "decl", .makes_schema = true},
	{NULL},
};
