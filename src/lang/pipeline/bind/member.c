/*
 * member.c
 *	  Reading a table's computeds, multi members and functions of its row by name.
 *
 * A field remembers which column of which reading of a table it is.  So a member can be
 * read after any steps that keep the columns it needs, or the key.
 */
#include "postgres.h"

#include "dql/lang/pipeline/bind/join.h"
#include "dql/sema/member.h"

/* One place where a table is read. */
typedef struct Reading
{
	const DqlTable *table;
	bool optional; /* an outer join may have padded it */
} Reading;

typedef struct PlOrigin
{
	const Reading *reading;
	const DqlProperty *property;
} PlOrigin;

/* The fields among which a reading's columns are sought. */
typedef struct AtHand
{
	const Reading *reading;
	const List *fields;
} AtHand;

void
dql_pl_note_origins(List *fields, const DqlTable *table)
{
	const Reading *reading = pl_copy(Reading, &(Reading){table});
	ListCell *field;
	ListCell *property;

	forboth(field, fields, property, table->properties)
	{
		PlOrigin origin = {reading, lfirst(property)};

		((PlField *) lfirst(field))->origins = list_make1(pl_copy(PlOrigin, &origin));
	}
}

/* Each scan of a binding reads its tables anew, and so does one that a join may pad. */
void
dql_pl_renew_origins(List *fields, bool optional)
{
	List *renewed = NIL; /* pairs of an old reading and a new one */
	ListCell *lf;
	ListCell *lc;

	foreach(lf, fields)
	{
		PlField *field = lfirst(lf);

		field->origins = list_copy(field->origins);
		foreach(lc, field->origins)
		{
			PlOrigin *origin = pl_copy(PlOrigin, lfirst(lc));
			Reading reading = {origin->reading->table, origin->reading->optional || optional};
			int index = 0;

			while (index < list_length(renewed) && list_nth(renewed, index) != origin->reading)
				index += 2;
			if (index == list_length(renewed))
				renewed =
					list_concat(renewed, dql_list(origin->reading, pl_copy(Reading, &reading)));
			origin->reading = list_nth(renewed, index + 1);
			lfirst(lc) = origin;
		}
	}
}

/* A field that USING has merged is qualified only as the left one was. */
static List *
readings_of(const List *fields)
{
	List *readings = NIL;
	ListCell *lc;

	foreach(lc, fields)
	{
		const List *origins = ((PlField *) lfirst(lc))->origins;

		if (origins != NIL)
			readings = list_append_unique_ptr(
				readings, unconstify(Reading *, ((PlOrigin *) linitial(origins))->reading));
	}
	return readings;
}

static DqlExpr *
read_property(const DqlProperty *property, void *arg)
{
	const AtHand *at_hand = arg;
	ListCell *lf;
	ListCell *lc;

	foreach(lf, at_hand->fields)
	{
		const PlField *field = lfirst(lf);

		foreach(lc, field->origins)
		{
			const PlOrigin *origin = lfirst(lc);

			if (origin->reading == at_hand->reading &&
				strcmp(origin->property->name, property->name) == 0)
				return field->value;
		}
	}
	return NULL;
}

static PlField *
find_among(const List *fields, const DqlAst *name)
{
	PlField *found = NULL;
	ListCell *lc;

	foreach(lc, readings_of(dql_pl_with_qualifier(fields, name->qualifier.text)))
	{
		const Reading *reading = lfirst(lc);
		const DqlMember *member = dql_value_member_find(reading->table, dql_ast_name(name));
		DqlRow row = {reading->table, read_property, &(AtHand){reading, fields}, reading->optional};

		if (member == NULL || member->kind == DQL_MEMBER_COLUMN)
			continue;
		if (found != NULL)
			dql_error(name->pos, "validation/ambiguous",
					  errmsg("member \"%s\" is ambiguous", name->text),
					  errhint("More than one source has it. Qualify it with a source's alias."));
		found = dql_pl_field(member->name, dql_member_value(member, &row, name->pos));
		if (found->value == NULL)
			dql_error(name->pos, "resolution/column_not_found",
					  errmsg("member \"%s\" cannot be read here", name->text),
					  errhint("Read it before the step that drops the key of \"%s\".",
							  reading->table->name));
	}
	return found;
}

/* A column that a pipe has dropped is not fetched again, nor is a member that it would hide. */
PlField *
dql_pl_find_member(const PlRow *row, const DqlAst *name)
{
	PlField *found = NULL;

	for (; row != NULL && found == NULL && name->kind == DQL_AST_NAME; row = row->outer)
		found = find_among(row->fields, name);
	return found;
}

/* For a hint. */
List *
dql_pl_member_names(const List *fields)
{
	List *names = NIL;
	ListCell *lc;
	ListCell *name;

	foreach(lc, readings_of(fields))
	{
		const DqlTable *table = ((Reading *) lfirst(lc))->table;

		foreach(name, dql_member_names(table))
		{
			if (dql_property_named(table, lfirst(name)) == NULL)
				names = lappend(names, lfirst(name));
		}
	}
	return names;
}
