/*
 * names.c
 *	  Matching written names, and suggesting the nearest.
 */
#include "postgres.h"

#include "catalog/pg_collation_d.h"
#include "common/string.h"
#include "lib/stringinfo.h"
#include "utils/formatting.h"
#include "utils/varlena.h"

#include "dql/syntax/diagnostic.h"
#include "dql/syntax/names.h"

#define MAX_HINT_EDITS 2

static bool
is_upper(char c)
{
	return c >= 'A' && c <= 'Z';
}

static bool
is_lower(char c)
{
	return c >= 'a' && c <= 'z';
}

char *
dql_downcase(const char *name)
{
	if (pg_is_ascii(name))
		return asc_tolower(name, strlen(name));
	return str_tolower(name, strlen(name), DEFAULT_COLLATION_OID);
}

/* WorksAt is works_at, and HTTPServer is http_server. */
char *
dql_snake_case(const char *name)
{
	StringInfoData out;

	initStringInfo(&out);
	for (const char *c = name; *c; c++)
	{
		if (c > name && is_upper(*c) && c[-1] != '_' && c[-1] != ' ' &&
			(!is_upper(c[-1]) || is_lower(c[1])))
			appendStringInfoChar(&out, '_');
		appendStringInfoChar(&out, *c);
	}
	return dql_downcase(out.data);
}

static bool
downcases_to(const char *name, const char *lower)
{
	for (; *name != '\0' && !IS_HIGHBIT_SET(*name); name++, lower++)
	{
		if (pg_ascii_tolower((unsigned char) *name) != (unsigned char) *lower)
			return false;
	}
	return *name == '\0' ? *lower == '\0' : strcmp(dql_downcase(name), lower) == 0;
}

static DqlMatch
match_name(DqlLookup *lookup, const char *actual)
{
	if (strcmp(lookup->name.text, actual) == 0)
		return DQL_MATCH_EXACT;
	if (lookup->match == DQL_MATCH_EXACT)
		return DQL_MATCH_NONE;

	if (lookup->lower == NULL)
		lookup->lower = dql_downcase(lookup->name.text);
	if (downcases_to(actual, lookup->lower))
		return DQL_MATCH_CASELESS;

	/* A name with no capitals is its own snake_case. */
	if (lookup->snake == NULL)
		lookup->snake = strcmp(lookup->name.text, lookup->lower) == 0
							? lookup->lower
							: dql_snake_case(lookup->name.text);
	return strcmp(lookup->snake, actual) == 0 ? DQL_MATCH_SNAKE : DQL_MATCH_NONE;
}

DqlMatch
dql_name_match(const char *written, const char *actual)
{
	DqlLookup lookup = {.name = {.text = written}};

	return match_name(&lookup, actual);
}

void
dql_check_name_length(const char *name, DqlPos pos)
{
	if (strlen(name) >= NAMEDATALEN)
		dql_error(pos, "limitation/name_length",
				  errmsg("name \"%s\" is longer than %d bytes", name, NAMEDATALEN - 1));
}

DqlLookup
dql_lookup_start(DqlName name)
{
	return (DqlLookup){.name = name};
}

void
dql_lookup_offer(DqlLookup *lookup, const char *name, void *item)
{
	DqlMatch match = match_name(lookup, name);

	if (match == DQL_MATCH_NONE && lookup->match == DQL_MATCH_NONE)
		lookup->offered = lappend(lookup->offered, unconstify(char *, name));
	if (match == DQL_MATCH_NONE || match < lookup->match)
		return;

	if (match > lookup->match)
	{
		lookup->match = match;
		lookup->items = lookup->names = NIL;
	}
	lookup->items = lappend(lookup->items, item);
	lookup->names = lappend(lookup->names, unconstify(char *, name));
}

void *
dql_lookup_finish(const DqlLookup *lookup, const char *what)
{
	if (list_length(lookup->items) > 1)
		dql_error(lookup->name.pos, "validation/ambiguous",
				  errmsg("%s \"%s\" is ambiguous", what, lookup->name.text),
				  lookup->match == DQL_MATCH_EXACT
					  ? errhint("More than one %s has that name.", what)
					  : errhint("It could mean \"%s\" or \"%s\".", (char *) linitial(lookup->names),
								(char *) lsecond(lookup->names)));
	return lookup->items ? linitial(lookup->items) : NULL;
}

static int
common_prefix(const char *a, const char *b)
{
	int length = 0;

	while (a[length] != '\0' && a[length] == b[length])
		length++;
	return length;
}

/* Of names equally near, the one that starts alike: "lenght" means length, not height. */
int
dql_errhint_nearest(const char *written, const List *names)
{
	const char *lower = dql_downcase(written);
	const char *nearest = NULL;
	int least = MAX_HINT_EDITS;
	int longest = -1;
	ListCell *lc;

	if (strlen(lower) > NAMEDATALEN + MAX_HINT_EDITS)
		return 0;

	foreach(lc, names)
	{
		const char *name = dql_downcase(lfirst(lc));
		int edits = varstr_levenshtein_less_equal(lower, (int) strlen(lower), name,
												  (int) strlen(name), 1, 1, 1, least, true);
		int prefix = common_prefix(lower, name);

		/* Any two short names are near each other, which tells nothing. */
		if (edits >= (int) Max(strlen(lower), strlen(name)))
			continue;
		if (edits < least || (edits == least && prefix > longest))
		{
			least = edits;
			longest = prefix;
			nearest = lfirst(lc);
		}
	}
	return nearest ? errhint("Did you mean \"%s\"?", nearest) : 0;
}
