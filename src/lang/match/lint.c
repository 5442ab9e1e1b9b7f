/*
 * lint.c
 *	  The match notation's warnings.
 */
#include "postgres.h"

#include "miscadmin.h"
#include "nodes/bitmapset.h"

#include "dql/lang/match/bind/schema.h"
#include "dql/lang/match/parse/query.h"
#include "dql/runtime/lint.h"

/* A type that the text updates. */
typedef struct Updated
{
	DqlTable *table;
	DqlName name; /* as first written */
	Bitmapset *set;
	List *query_names;
} Updated;

static Updated *
updated_type(List **types, DqlTable *table, DqlName name)
{
	Updated *updated;
	ListCell *cell;

	foreach(cell, *types)
	{
		if (((Updated *) lfirst(cell))->table->oid == table->oid)
			return lfirst(cell);
	}
	updated = palloc0(sizeof(Updated));
	updated->table = table;
	updated->name = name;
	*types = lappend(*types, updated);
	return updated;
}

/* A later declaration in the text may have renamed what the update names. */
static void
note_update(List **types, const MatchQuery *query, const MatchWrite *update)
{
	DqlTable *table = dql_table_find(InvalidOid, update->type);
	Updated *updated;
	ListCell *cell;

	if (table == NULL)
		return;
	updated = updated_type(types, table, update->type);
	foreach(cell, update->fields)
	{
		const DqlProperty *property = dql_property_find(table, ((MatchField *) lfirst(cell))->name);

		if (property != NULL)
			updated->set = bms_add_member(updated->set, property->number);
	}
	if (query->name.text != NULL)
		updated->query_names = lappend(updated->query_names, unconstify(char *, query->name.text));
}

static int
by_text(const ListCell *a, const ListCell *b)
{
	return strcmp(lfirst(a), lfirst(b));
}

static List *
sorted_once(List *names)
{
	List *distinct = NIL;
	ListCell *cell;

	list_sort(names, by_text);
	foreach(cell, names)
	{
		if (distinct == NIL || strcmp(llast(distinct), lfirst(cell)) != 0)
			distinct = lappend(distinct, lfirst(cell));
	}
	return distinct;
}

static void
report_unset(Updated *updated, DqlLintReport *report)
{
	List *names = sorted_once(updated->query_names);
	ListCell *cell;

	foreach(cell, dql_match_table(updated->table)->embeds)
		updated->set = bms_add_member(updated->set, ((MatchEmbed *) lfirst(cell))->vector->number);
	foreach(cell, updated->table->properties)
	{
		const DqlProperty *property = lfirst(cell);

		if (property->not_null || property->generated ||
			bms_is_member(property->number, updated->set))
			continue;
		dql_add_diagnostic(
			report, (DqlDiagnostic){
						.severity = DQL_SEVERITY_WARNING,
						.code = "L201",
						.message = psprintf("%s.%s exists in schema but no update query sets it",
											updated->name.text, property->name),
						.pos = updated->name.pos,
						.table = updated->name.text,
						.column = property->name,
						.names = names,
					});
	}
}

void
dql_match_lint(const List *statements, const List *errors, DqlLintReport *report)
{
	List *types = NIL;
	ListCell *cell;
	ListCell *error;
	ListCell *write;

	forboth(cell, statements, error, errors)
	{
		const DqlStatement *statement = lfirst(cell);
		const MatchQuery *query = statement->syntax;

		if (!statement->writes)
			continue;
		if (query->name.text != NULL && query->parameters == NIL)
			dql_add_diagnostic(
				report,
				(DqlDiagnostic){
					.severity = DQL_SEVERITY_WARNING,
					.message = "mutation declares no params, so it always writes the same values",
					.statement = statement});
		if (lfirst(error) != NULL)
			continue;
		foreach(write, query->writes)
		{
			CHECK_FOR_INTERRUPTS();
			if (((const MatchWrite *) lfirst(write))->kind == MATCH_UPDATE)
				note_update(&types, query, lfirst(write));
		}
	}
	foreach(cell, types)
		report_unset(lfirst(cell), report);
}
