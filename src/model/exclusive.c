/*
 * exclusive.c
 *	  The declared messages of unique indexes.
 */
#include "postgres.h"

#include "dql/model/exclusive.h"
#include "dql/syntax/diagnostic.h"

List *
dql_exclusives_for(Oid relid)
{
	return NIL;
}

void
dql_rethrow_exclusive(const List *exclusives, const ErrorData *error)
{
	ListCell *cell;

	if (error->sqlerrcode != ERRCODE_UNIQUE_VIOLATION || error->schema_name == NULL ||
		error->constraint_name == NULL)
		return;
	foreach(cell, exclusives)
	{
		const DqlExclusive *exclusive = lfirst(cell);

		if (strcmp(exclusive->index, error->constraint_name) != 0 ||
			strcmp(exclusive->schema, error->schema_name) != 0)
			continue;
		dql_error_detail(DQL_NOWHERE, "runtime/constraint", NULL, exclusive->detail,
						 errcode(ERRCODE_UNIQUE_VIOLATION),
						 errmsg_internal("%s", exclusive->message),
						 err_generic_string(PG_DIAG_SCHEMA_NAME, error->schema_name),
						 err_generic_string(PG_DIAG_CONSTRAINT_NAME, error->constraint_name));
	}
}
