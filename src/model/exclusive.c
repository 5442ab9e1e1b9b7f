/*
 * exclusive.c
 *	  The declared messages of unique indexes.
 */
#include "postgres.h"

#include "catalog/index.h"
#include "catalog/pg_class_d.h"
#include "catalog/pg_inherits.h"
#include "utils/lsyscache.h"

#include "dql/model/arbiter.h"
#include "dql/model/exclusive.h"
#include "dql/model/manifest.h"
#include "dql/syntax/diagnostic.h"

/* An index of a partitioned table is breached under the name of a partition's. */
static List *
append_indexes(List *exclusives, const DqlPart *part, Oid index, const char *written)
{
	List *indexes = find_all_inheritors(index, NoLock, NULL);
	ListCell *cell;

	foreach(cell, indexes)
	{
		DqlExclusive *exclusive = palloc(sizeof(DqlExclusive));

		exclusive->schema = get_namespace_name(get_rel_namespace(lfirst_oid(cell)));
		exclusive->index = get_rel_name(lfirst_oid(cell));
		exclusive->table = written;
		exclusive->message = part->message;
		exclusive->detail = part->detail;
		exclusive->column = dql_index_column(index);
		if (exclusive->schema != NULL && exclusive->index != NULL)
			exclusives = lappend(exclusives, exclusive);
	}
	return exclusives;
}

static List *
append_exclusives(List *exclusives, Oid relid, const char *written)
{
	List *parts = dql_parts_on(relid);
	ListCell *cell;

	foreach(cell, parts)
	{
		const DqlPart *part = lfirst(cell);
		Oid index;

		if (part->kind != DQL_PART_UNIQUE || part->message[0] == '\0')
			continue;
		index = get_relname_relid(part->name, get_rel_namespace(relid));
		if (OidIsValid(index) && IndexGetRelation(index, true) == relid)
			exclusives = append_indexes(exclusives, part, index, written);
	}
	return exclusives;
}

/* A write reaches a table's subtypes, and through them the key table of any of their parents. */
List *
dql_exclusives_for(Oid relid)
{
	const char *written = get_rel_name(relid);
	bool partitioned = get_rel_relkind(relid) == RELKIND_PARTITIONED_TABLE;
	List *reached = partitioned ? list_make1_oid(relid) : find_all_inheritors(relid, NoLock, NULL);
	List *family = NIL;
	List *exclusives = NIL;
	ListCell *cell;

	foreach(cell, reached)
		family = list_concat(family, dql_lineage(lfirst_oid(cell)));
	list_sort(family, list_oid_cmp);
	list_deduplicate_oid(family);

	foreach(cell, family)
	{
		exclusives = append_exclusives(exclusives, lfirst_oid(cell), written);
		exclusives = append_exclusives(exclusives, dql_key_table_oid(lfirst_oid(cell)), written);
	}
	return exclusives;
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

		if (strcmp(exclusive->index, error->constraint_name) == 0 &&
			strcmp(exclusive->schema, error->schema_name) == 0)
			dql_raise_exclusive(exclusive);
	}
}

void
dql_raise_exclusive(const DqlExclusive *exclusive)
{
	dql_error_detail(DQL_NOWHERE, "runtime/constraint", NULL, exclusive->detail,
					 errcode(ERRCODE_UNIQUE_VIOLATION), errmsg_internal("%s", exclusive->message),
					 err_generic_string(PG_DIAG_SCHEMA_NAME, exclusive->schema),
					 err_generic_string(PG_DIAG_TABLE_NAME, exclusive->table),
					 exclusive->column ? err_generic_string(PG_DIAG_COLUMN_NAME, exclusive->column)
									   : 0,
					 err_generic_string(PG_DIAG_CONSTRAINT_NAME, exclusive->index));
}
