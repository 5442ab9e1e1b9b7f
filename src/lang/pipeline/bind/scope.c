/*
 * scope.c
 *	  The fields in scope: finding them by name or position, and naming them apart.
 */
#include "postgres.h"

#include "access/htup_details.h"
#include "common/hashfn.h"
#include "miscadmin.h"

#include "dql/builtin/regex.h"
#include "dql/lang/pipeline/bind/join.h"

#define MAX_HINTED_COLUMNS 12

typedef struct DowncasedName
{
	const char *text;
	uint32 hash;
	int suffix; /* the last number that a namesake was given */
} DowncasedName;

PlField *
dql_pl_field(const char *name, DqlExpr *value)
{
	PlField *field = palloc0(sizeof(PlField));

	field->name = name;
	field->value = value;
	field->pos = value != NULL ? value->pos : DQL_NOWHERE;
	return field;
}

PlField *
dql_pl_copy_field(const PlField *field)
{
	return pl_copy(PlField, field);
}

List *
dql_pl_values(const List *fields)
{
	List *values = NIL;
	ListCell *lc;

	foreach(lc, fields)
		values = lappend(values, ((PlField *) lfirst(lc))->value);
	return values;
}

List *
dql_pl_qualify(const List *fields, const List *qualifiers)
{
	List *copies = NIL;
	ListCell *lc;

	foreach(lc, fields)
	{
		PlField *copy = dql_pl_copy_field(lfirst(lc));

		copy->qualifiers = unconstify(List *, qualifiers);
		copy->table_name = NULL;
		copies = lappend(copies, copy);
	}
	return copies;
}

List *
dql_pl_replace_field(const List *fields, const PlField *old, PlField *new)
{
	List *copy = list_copy(fields);
	ListCell *lc;

	foreach(lc, copy)
	{
		if (lfirst(lc) == old)
			lfirst(lc) = new;
	}
	return copy;
}

static DowncasedName
downcased(const char *name)
{
	const char *text = dql_downcase(name);

	return (DowncasedName){text, hash_bytes((const unsigned char *) text, (int) strlen(text)), 1};
}

static int
find_downcased(const DowncasedName *names, int count, DowncasedName name)
{
	for (int i = 0; i < count; i++)
	{
		if (names[i].hash == name.hash && strcmp(names[i].text, name.text) == 0)
			return i;
	}
	return -1;
}

/* A later id becomes id_2, unless one of the two was given its name with "as". */
List *
dql_pl_unique(List *fields)
{
	int count = list_length(fields);
	DowncasedName *names = palloc(count * sizeof(DowncasedName));
	List *result = list_copy(fields);
	ListCell *lc;

	if (count > MaxTupleAttributeNumber)
		dql_error(((PlField *) llast(fields))->pos, "limitation/size",
				  errmsg("relation has more than %d columns", MaxTupleAttributeNumber));
	foreach(lc, fields)
		names[foreach_current_index(lc)] = downcased(((PlField *) lfirst(lc))->name);

	foreach(lc, result)
	{
		int index = foreach_current_index(lc);
		int first = find_downcased(names, index, names[index]);
		const PlField *earlier = first >= 0 ? list_nth(fields, first) : NULL;
		const PlField *field = lfirst(lc);
		PlField *renamed;

		CHECK_FOR_INTERRUPTS();
		if (earlier == NULL)
			continue;
		if (field->named || earlier->named)
			dql_error((field->named ? field : earlier)->pos, "validation/duplicate",
					  errmsg("column \"%s\" is named more than once", field->name));

		lfirst(lc) = renamed = dql_pl_copy_field(field);
		do
			renamed->name = psprintf("%s_%d", field->name, ++names[first].suffix);
		while (find_downcased(names, count, downcased(renamed->name)) >= 0);
		names[index] = downcased(renamed->name);
	}
	return result;
}

static List *
qualified_by(const List *fields, const char *qualifier)
{
	DqlLookup lookup = dql_lookup_start((DqlName){qualifier});
	ListCell *lc;

	foreach(lc, fields)
	{
		PlField *field = lfirst(lc);
		ListCell *name;

		foreach(name, field->qualifiers)
		{
			if (lookup.items == NIL || llast(lookup.items) != field)
				dql_lookup_offer(&lookup, lfirst(name), field);
		}
	}
	return lookup.items;
}

/* All of them, given NULL. */
List *
dql_pl_with_qualifier(const List *fields, const char *qualifier)
{
	List *found = qualifier != NULL ? qualified_by(fields, qualifier) : unconstify(List *, fields);
	ListCell *lc;

	if (found != NIL)
		return found;
	foreach(lc, fields)
	{
		const char *name = ((PlField *) lfirst(lc))->table_name;

		if (name != NULL && dql_name_match(qualifier, name) != DQL_MATCH_NONE)
			found = lappend(found, lfirst(lc));
	}
	return found;
}

/* From 0, or -1 if the ordinal is out of range. */
static int
ordinal_index(const List *fields, int ordinal)
{
	int index = ordinal < 0 ? list_length(fields) + ordinal : ordinal - 1;

	return index >= 0 && index < list_length(fields) ? index : -1;
}

/* The field's name with a qualifier that tells it from the other, or NULL if it has none. */
static char *
told_from(const PlField *field, const PlField *other)
{
	ListCell *lc;

	foreach(lc, field->qualifiers)
	{
		if (dql_pl_with_qualifier(dql_list(other), lfirst(lc)) == NIL)
			return psprintf("%s.%s", (char *) lfirst(lc), field->name);
	}
	return NULL;
}

static void
pg_attribute_noreturn() report_namesakes(DqlName name, const PlField *a, const PlField *b)
{
	const char *first = told_from(a, b);
	const char *second = told_from(b, a);

	dql_error(name.pos, "validation/ambiguous", errmsg("column \"%s\" is ambiguous", name.text),
			  first && second
				  ? errhint("It could mean %s or %s.", first, second)
				  : errhint("More than one column has that name. Give its source an alias."));
}

PlField *
dql_pl_named_field(const List *fields, const char *name, DqlPos pos)
{
	DqlLookup lookup = dql_lookup_start((DqlName){name, pos});
	ListCell *lc;

	foreach(lc, fields)
		dql_lookup_offer(&lookup, ((PlField *) lfirst(lc))->name, lfirst(lc));
	list_free(lookup.offered);
	if (list_length(lookup.items) > 1 && lookup.match == DQL_MATCH_EXACT)
		report_namesakes(lookup.name, linitial(lookup.items), lsecond(lookup.items));
	return dql_lookup_finish(&lookup, "column");
}

PlField *
dql_pl_find_field(const List *fields, const DqlAst *column)
{
	int index;

	fields = dql_pl_with_qualifier(fields, column->qualifier.text);
	if (column->kind == DQL_AST_NAME)
		return dql_pl_named_field(fields, column->text, column->pos);
	index = ordinal_index(fields, column->variant);
	return index >= 0 ? list_nth(fields, index) : NULL;
}

PlField *
dql_pl_get_field(const List *fields, const DqlAst *column)
{
	PlField *field = dql_pl_find_field(fields, column);

	if (field == NULL)
		dql_pl_no_column(&(PlRow){unconstify(List *, fields)}, column);
	return field;
}

/* A bare ordinal counts only in the nearest relation. */
PlField *
dql_pl_find_in_scope(const PlRow *row, const DqlAst *column)
{
	for (; row != NULL; row = row->outer)
	{
		PlField *field = dql_pl_find_field(row->fields, column);

		if (field != NULL || (column->kind == PL_ORDINAL && column->qualifier.text == NULL))
			return field;
	}
	return NULL;
}

static const char *
as_written(const DqlAst *pick)
{
	const char *qualifier = pick->qualifier.text != NULL ? pick->qualifier.text : "";

	switch (pick->kind)
	{
		case PL_ORDINAL:
			return psprintf("%s|%d|", qualifier, pick->variant);
		case PL_RANGE:
			return psprintf("%s|%s|", qualifier, pick->text);
		default:
			return psprintf("%s%s%s", qualifier, pick->qualifier.text ? "." : "", pick->text);
	}
}

/* A name that was there a step ago is near nothing, so the hint shows what is left. */
static int
errhint_columns(const List *names)
{
	if (names == NIL)
		return 0;
	return errhint("The columns in scope are %s%s.",
				   dql_name_list(list_copy_head(names, MAX_HINTED_COLUMNS)),
				   list_length(names) > MAX_HINTED_COLUMNS ? " and others" : "");
}

void
dql_pl_no_column(const PlRow *row, const DqlAst *column)
{
	List *names = NIL;
	List *members = NIL;
	List *qualifiers = NIL;
	ListCell *lc;

	for (; row != NULL; row = row->outer)
	{
		foreach(lc, row->fields)
			qualifiers = list_concat(qualifiers, ((PlField *) lfirst(lc))->qualifiers);
		foreach(lc, dql_pl_with_qualifier(row->fields, column->qualifier.text))
			names = lappend(names, unconstify(char *, ((PlField *) lfirst(lc))->name));
		members = list_concat(members, dql_pl_member_names(dql_pl_with_qualifier(
										   row->fields, column->qualifier.text)));
	}

	if (column->qualifier.text != NULL && names == NIL)
		dql_error(
			column->pos, "resolution/column_not_found",
			errmsg("column \"%s\" does not exist", as_written(column)),
			errhint(
				"Nothing here is called \"%s\". An alias hides its table's name, and a pipe drops every qualifier.",
				column->qualifier.text),
			dql_errhint_nearest(column->qualifier.text, qualifiers));
	dql_error(column->pos, "resolution/column_not_found",
			  errmsg("column \"%s\" does not exist", as_written(column)), errhint_columns(names),
			  column->kind == DQL_AST_NAME
				  ? dql_errhint_nearest(column->text, list_concat(members, names))
				  : 0);
}

static List *
pick_matching(const List *fields, const DqlAst *regex, bool may_be_empty)
{
	List *found = NIL;
	ListCell *lc;

	dql_regex_check(regex->text, regex->pos);
	foreach(lc, fields)
	{
		if (dql_regex_search(regex->text, ((PlField *) lfirst(lc))->name, regex->pos))
			found = lappend(found, lfirst(lc));
	}
	if (found == NIL && !may_be_empty)
		dql_error(regex->pos, "resolution/column_not_found",
				  errmsg("no column matches /%s/", regex->text));
	return found;
}

/* The fields that a column, a star, a range or a regex stands for. */
List *
dql_pl_pick(const List *fields, const DqlAst *pick, bool may_be_empty)
{
	const char *colon;
	List *among;
	int first;
	int last;

	if (!dql_pl_is_many(pick))
		return list_make1(dql_pl_get_field(fields, pick));
	if (pick->kind == PL_REGEX)
		return pick_matching(fields, pick, may_be_empty);

	among = dql_pl_with_qualifier(fields, pick->qualifier.text);
	if (strcmp(pick->text, "*") == 0 && (among != NIL || pick->qualifier.text == NULL))
		return list_copy(among);

	colon = strchr(pick->text, ':');
	first = ordinal_index(among,
						  colon == NULL || colon == pick->text ? 1 : dql_clamped_int(pick->text));
	last =
		ordinal_index(among, colon == NULL || colon[1] == '\0' ? -1 : dql_clamped_int(colon + 1));
	if (first < 0 || last < first)
		dql_pl_no_column(&(PlRow){unconstify(List *, fields)}, pick);
	return list_truncate(list_copy_tail(among, first), last - first + 1);
}
