/*
 * distinct.c
 *	  Refusing a name that is given twice.
 */
#include "postgres.h"

#include "dql/syntax/diagnostic.h"
#include "dql/syntax/distinct.h"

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
