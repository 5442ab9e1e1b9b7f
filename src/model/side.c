/*
 * side.c
 *	  Finding the members that are kept in side tables and views.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/model/side.h"
#include "dql/syntax/names.h"

/* Set when the library is loaded. */
static DqlSideReader side_reader;

void
dql_register_side_reader(DqlSideReader reader)
{
	side_reader = reader;
}

/* As declared: SQL may have dropped any of them, and none is opened yet. */
static List *
declared_members(const DqlTable *table)
{
	List *lineage = OidIsValid(table->oid) ? dql_lineage(table->oid) : NIL;
	List *found = NIL;
	ListCell *lc;

	foreach(lc, lineage)
	{
		DqlTable *owner = dql_table_open(lfirst_oid(lc));
		List *members = list_length(owner->key) == 1 ? side_reader(owner) : NIL;
		ListCell *member;

		foreach(member, members)
			((DqlSideMember *) lfirst(member))->owner = owner;
		found = list_concat(found, members);
	}
	return found;
}

/* False if the relation is gone, or never was: a computed may be a generated column. */
static bool
open_side(DqlSideMember *member)
{
	const DqlTable *owner = member->owner;

	member->side = dql_table_named(
		owner->schema_oid, psprintf("%s" DQL_SIDE_SEPARATOR "%s", owner->name, member->name));
	return member->side != NULL && dql_property_named(member->side, DQL_SIDE_SOURCE) != NULL &&
		   dql_property_named(member->side, DQL_SIDE_TARGET) != NULL;
}

/* A subtype's member hides its parent's. */
List *
dql_side_members(const DqlTable *table, const char *name)
{
	List *members = declared_members(table);
	List *live = NIL;
	ListCell *lc;

	foreach(lc, members)
	{
		DqlSideMember *member = lfirst(lc);
		bool wanted = name == NULL || dql_name_match(name, member->name) != DQL_MATCH_NONE;

		CHECK_FOR_INTERRUPTS();
		for (int i = 0; wanted && i < list_length(live); i++)
			wanted = strcmp(((DqlSideMember *) list_nth(live, i))->name, member->name) != 0;
		if (wanted && open_side(member))
			live = lappend(live, member);
	}
	return live;
}

DqlSideMember *
dql_side_member_find(const DqlTable *table, DqlName name)
{
	List *members = dql_side_members(table, name.text);
	DqlLookup lookup = dql_lookup_start(name);
	ListCell *lc;

	foreach(lc, members)
		dql_lookup_offer(&lookup, ((DqlSideMember *) lfirst(lc))->name, lfirst(lc));
	return dql_lookup_finish(&lookup, "member");
}

List *
dql_side_members_named(DqlName name)
{
	List *relations = dql_table_names(InvalidOid);
	List *found = NIL;
	ListCell *lc;

	foreach(lc, relations)
	{
		const char *relation = lfirst(lc);

		for (const char *cut = strstr(relation, DQL_SIDE_SEPARATOR); cut != NULL;
			 cut = strstr(cut + 1, DQL_SIDE_SEPARATOR))
		{
			const DqlTable *owner = NULL;

			if (dql_name_match(name.text, cut + strlen(DQL_SIDE_SEPARATOR)) != DQL_MATCH_NONE)
				owner = dql_table_find(InvalidOid, (DqlName){pnstrdup(relation, cut - relation)});
			if (owner != NULL)
				found = list_concat(found, dql_side_members(owner, name.text));
		}
	}
	return found;
}
