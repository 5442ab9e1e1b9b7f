/*
 * pending.c
 *	  Tables as they would be after the steps that a plan has left undone.
 */
#include "postgres.h"

#include "utils/builtins.h"

#include "dql/model/pending.h"
#include "dql/model/search.h"
#include "dql/syntax/names.h"

/* Like the catalogs that it stands in front of, it is seen by all that runs meanwhile. */
static const DqlPending *in_force;

const DqlPending *
dql_set_pending(const DqlPending *pending)
{
	const DqlPending *previous = in_force;

	in_force = pending;
	return previous;
}

List *
dql_pending_tables(void)
{
	return in_force ? in_force->tables : NIL;
}

const DqlPendingTable *
dql_pending_table(Oid relid)
{
	ListCell *lc;

	foreach(lc, dql_pending_tables())
	{
		if (((DqlPendingTable *) lfirst(lc))->table->oid == relid)
			return lfirst(lc);
	}
	return NULL;
}

const char *
dql_pending_body(Oid holder)
{
	ListCell *lc;

	if (in_force == NULL)
		return NULL;
	foreach(lc, in_force->holders)
	{
		const DqlPendingHolder *pending = lfirst(lc);

		if (pending->oid == holder)
			return pending->body;
	}
	return NULL;
}

const DqlPendingTable *
dql_pending_named(Oid schema, DqlName name, bool exactly)
{
	ListCell *place;
	ListCell *lc;

	if (dql_pending_tables() == NIL)
		return NULL;
	foreach(place, dql_search_schemas(schema))
	{
		foreach(lc, in_force->tables)
		{
			const DqlPendingTable *pending = lfirst(lc);
			const DqlTable *table = pending->table;

			if (!pending->dropped && table->schema_oid == lfirst_oid(place) &&
				(exactly ? strcmp(name.text, table->name) == 0
						 : dql_name_match(name.text, table->name) != DQL_MATCH_NONE))
				return pending;
		}
	}
	return NULL;
}

bool
dql_pending_has_left(Oid relid, const char *name)
{
	const DqlPendingTable *pending = dql_pending_table(relid);

	return pending != NULL && (pending->dropped || strcmp(pending->table->name, name) != 0);
}

bool
dql_reads_pending(const char *sql)
{
	ListCell *lc;

	foreach(lc, dql_pending_tables())
	{
		const DqlPendingTable *pending = lfirst(lc);
		const DqlTable *table = pending->table;

		if (pending->reshaped &&
			strstr(sql, quote_qualified_identifier(table->schema, table->name)) != NULL)
			return true;
	}
	return false;
}

static List *
same_properties(const DqlTable *table, const List *others)
{
	List *properties = NIL;
	const ListCell *lc;

	foreach(lc, others)
		properties =
			lappend(properties, dql_property_numbered(table, ((DqlProperty *) lfirst(lc))->number));
	return properties;
}

DqlTable *
dql_table_copy(const DqlTable *table)
{
	DqlTable *copy = palloc(sizeof(DqlTable));
	ListCell *lc;

	*copy = *table;
	copy->properties = copy->uniques = NIL;
	foreach(lc, table->properties)
	{
		DqlProperty *property = palloc(sizeof(DqlProperty));

		*property = *(DqlProperty *) lfirst(lc);
		copy->properties = lappend(copy->properties, property);
	}
	copy->key = same_properties(copy, table->key);
	foreach(lc, table->uniques)
		copy->uniques = lappend(copy->uniques, same_properties(copy, lfirst(lc)));
	return copy;
}
