/*
 * holders.c
 *	  The kinds of holder that the pipeline notation stores, in the order of holders.h.
 */
#include "postgres.h"

#include "dql/lang/pipeline/holders.h"

const DqlHolderKindData dql_pl_holder_kinds[] = {
	{"rule", "pipeline", .makes_view = true},
	{"table", "pipeline", .makes_view = true},
	{"fact", "pipeline", .makes_view = true},
	{"function", "pipeline"},
	{"constant", "pipeline"},
	{"predicate", "pipeline"},
	{"higher-order rule", "pipeline"},
	{"link", "pipeline", .infix = " within "},
	{NULL},
};
