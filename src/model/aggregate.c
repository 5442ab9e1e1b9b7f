/*
 * aggregate.c
 *	  Telling an aggregate from a function by its name alone.
 */
#include "postgres.h"

#include "catalog/pg_proc.h"
#include "utils/lsyscache.h"

#include "dql/model/aggregate.h"
#include "dql/model/holder.h"
#include "dql/model/table.h"

bool
dql_names_aggregate(Oid schema, DqlName name)
{
	const char *spelling = dql_routine_find(schema, name);
	List *routines = spelling ? dql_routines_named(schema, spelling) : NIL;
	ListCell *cell;

	foreach(cell, routines)
		if (get_func_prokind(((DqlHolder *) lfirst(cell))->oid) != PROKIND_AGGREGATE)
			return false;
	return routines != NIL;
}
