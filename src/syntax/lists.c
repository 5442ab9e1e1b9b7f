/*
 * lists.c
 *	  Checks on the lists that a text writes out.
 */
#include "postgres.h"

#include "dql/syntax/diagnostic.h"
#include "dql/syntax/lists.h"

List *
dql_list_repeat(const void *item, int count)
{
	List *list = NIL;

	while (list_length(list) < count)
		list = lappend(list, unconstify(void *, item));
	return list;
}

void
dql_check_count(int count, const char *what, DqlPos pos)
{
	if (count > DQL_MAX_LIST)
		dql_error(pos, "limitation/size",
				  errmsg("cannot have more than %d %s", DQL_MAX_LIST, what));
}

List *
dql_append_bounded(List *list, void *item, const char *what, DqlPos pos)
{
	dql_check_count(list_length(list) + 1, what, pos);
	return lappend(list, item);
}

static int
compare_names(const ListCell *a, const ListCell *b)
{
	const DqlName *left = lfirst(a);
	const DqlName *right = lfirst(b);
	int order = strcmp(left->text, right->text);

	return order != 0 ? order : left->pos.offset - right->pos.offset;
}

void
dql_check_distinct(List *names, const char *what)
{
	list_sort(names, compare_names);
	for (int i = 1; i < list_length(names); i++)
	{
		const DqlName *name = list_nth(names, i);

		if (strcmp(name->text, ((DqlName *) list_nth(names, i - 1))->text) == 0)
			dql_error(name->pos, "validation/duplicate",
					  errmsg("%s \"%s\" is given twice", what, name->text));
	}
}

bool
dql_has_string(const List *strings, const char *string)
{
	const ListCell *lc;

	foreach(lc, strings)
	{
		if (strcmp(lfirst(lc), string) == 0)
			return true;
	}
	return false;
}

List *
dql_list_from(const void *const *items, int count)
{
	List *list = NIL;

	for (int i = 0; i < count; i++)
		list = lappend(list, unconstify(void *, items[i]));
	return list;
}
