/*
 * holders.c
 *	  The kinds of holder that the objects notation stores, in the order of holders.h.
 */
#include "postgres.h"

#include "dql/lang/objects/holders.h"

const DqlHolderKindData dql_obj_holder_kinds[] = {
	{"schema", "objects"},
	{"binding", "objects", .uses_subject = true},
	{"createTable", "objects", .declares = true, .many_subjects = true},
	{NULL},
};
