/*
 * mistake.c
 *	  Hints for a statement that went to the wrong parser, or is no dql at all.
 *
 * What no notation claims goes to the pipeline parser, whose hints are about
 * pipelines.  They would mislead someone who was writing anything else.
 */
#include "postgres.h"

#include "utils/varlena.h"

#include "dql/lang/dispatch.h"
#include "dql/lang/mistake.h"
#include "dql/syntax/skim.h"

#define SQL_HINT \
	"This looks like SQL, which PostgreSQL runs without dql.  " \
	"As a pipeline, a query reads: t(*), x > 1 |> (a, b)"

/* How far into a SELECT its FROM is sought. */
#define MAX_SELECT_TOKENS 500

/* How statements of SQL begin, and none of ours does.  "?" stands for any word. */
static const char *const sql_openings[][4] = {
	{"alter", "table"},		{"create", "extension"},
	{"create", "function"}, {"create", "index", "?", "on"},
	{"create", "or"},		{"create", "schema"},
	{"create", "table"},	{"create", "unique"},
	{"create", "view"},		{"delete", "from", "?"},
	{"drop", "table"},		{"drop", "view"},
	{"explain", "?"},		{"insert", "into", "?"},
	{"merge", "into"},		{"select", "*"},
	{"truncate", "?"},		{"update", "?", "set", "?"},
	{"with", "recursive"},	{"with", "?", "as", "("},
};

/* The first word of a statement of each kind, with an example of that kind. */
static const struct
{
	const char *word;
	const DqlNotation *notation;
	const char *example;
} openings[] = {
	{"query", &dql_match_notation, "query name($x: Type) { ... }"},
	{"match", &dql_match_notation, "match { $x: Type } return { ... }"},
	{"insert", &dql_match_notation, "insert Type { ... }"},
	{"update", &dql_match_notation, "update Type set { ... } where ..."},
	{"delete", &dql_match_notation, "delete Type where ..."},
	{"node", &dql_match_notation, "node Type { ... }"},
	{"edge", &dql_match_notation, "edge Name: Type -> Type"},
	{"interface", &dql_match_notation, "interface Name { ... }"},
	{"select", &dql_decl_notation, "select x.name from x: Type"},
	{"derive", &dql_decl_notation, "derive Name(x: Type) :- ...;"},
	{"fact", &dql_decl_notation, "fact Name(...);"},
	{"standpoint", &dql_decl_notation, "standpoint Name { ... }"},
	{"type", &dql_sdl_notation, "type Name { ... }"},
	{"abstract", &dql_sdl_notation, "abstract type Name { ... }"},
	{"scalar", &dql_sdl_notation, "scalar type Name extending str;"},
	{"module", &dql_sdl_notation, "module name { ... }"},
	{"let", &dql_objects_notation, "let name = ..."},
	{"@query", &dql_objects_notation, "@query(table | condition ?-> *)"},
	{"@insert", &dql_objects_notation, "@insert(table |< column: value .)"},
	{"@update", &dql_objects_notation, "@update(table | condition |< column: value .)"},
	{"@delete", &dql_objects_notation, "@delete(table | condition .)"},
	{"@schema", &dql_objects_notation, "@schema Name { ... }"},
	{"@transaction", &dql_objects_notation, "@transaction { ... }"},
};

static bool
starts_with_words(const DqlSource *source, int offset, const char *const words[4])
{
	for (int i = 0; i < 4 && words[i] != NULL; i++)
	{
		DqlSkimmed token = dql_skim(source, offset);

		if (words[i][0] == '?' ? !token.is_word && token.first != '"'
							   : !dql_skimmed_is(source, token, words[i]))
			return false;
		offset = token.end;
	}
	return true;
}

/* In decl, "select" is in lower case, and "from" leads to "x: Type", "Rule(x)" or "x in ...". */
static bool
is_sql_select(const DqlSource *source, DqlSkimmed token, int end)
{
	DqlSkimmed after = dql_skim(source, token.end);

	if (!dql_skimmed_is(source, token, "select") || source->text[token.end] == '(' ||
		after.first == '{')
		return false;
	if (token.first == 'S')
		return true;

	for (int i = 0;
		 i < MAX_SELECT_TOKENS && token.end < end && !dql_skimmed_is(source, token, "from"); i++)
		token = dql_skim(source, token.end);
	if (!dql_skimmed_is(source, token, "from"))
		return false;
	token = dql_skim(source, token.end);
	after = dql_skim(source, token.end);
	return token.is_word && strchr(":(.=", after.first ? after.first : ';') == NULL &&
		   !dql_skimmed_is(source, after, "in");
}

static bool
is_sql(const DqlSource *source, int offset)
{
	for (size_t i = 0; i < lengthof(sql_openings); i++)
	{
		if (starts_with_words(source, offset, sql_openings[i]))
			return true;
	}
	return is_sql_select(source, dql_skim(source, offset), source->length);
}

/* Two edits cover swapped letters, but make any short words alike. */
static const char *
nearest_opening(const DqlSource *source, DqlSkimmed token, int most_edits)
{
	int length = Min(token.end - token.start, NAMEDATALEN);
	char word[NAMEDATALEN];

	for (int i = 0; i < length; i++)
		word[i] = (char) pg_ascii_tolower((unsigned char) source->text[token.start + i]);
	for (int edits = 0; length < NAMEDATALEN && edits <= Min(most_edits, length > 3 ? 2 : 1);
		 edits++)
	{
		for (size_t i = 0; i < lengthof(openings); i++)
		{
			if (edits < (int) strlen(openings[i].word) - 1 &&
				varstr_levenshtein_less_equal(word, length, openings[i].word,
											  (int) strlen(openings[i].word), 1, 1, 1, edits,
											  true) <= edits)
				return psprintf("In the %s notation, such a statement is written: %s",
								openings[i].notation->name, openings[i].example);
		}
	}
	return NULL;
}

const char *
dql_sql_hint(const DqlStatement *statement)
{
	const DqlSource *source = statement->pos.source;

	return is_sql_select(source, dql_skim(source, statement->pos.offset), statement->end) ? SQL_HINT
																						  : NULL;
}

const char *
dql_mistake_hint(const DqlOpening *opening)
{
	const DqlSource *source = opening->script->source;
	const List *statements = opening->script->statements;
	const DqlStatement *previous = statements ? llast(statements) : NULL;
	DqlSkimmed token = dql_skim(source, opening->start);
	DqlSkimmed next = dql_skim(source, token.end);
	bool touches = next.start == token.end && next.first != '\0';
	const char *hint = NULL;

	if (is_sql(source, token.start) || (previous != NULL && previous->hint != NULL))
		return SQL_HINT;

	if (opening->notation != &dql_pipeline_notation ||
		(token.is_word && token.first != '@' && touches && strchr("(!?:.&", next.first) != NULL) ||
		next.first == ':' || (token.first == '?' && source->text[token.end] == '-'))
		return NULL;

	/* "nodes |> (id)" lacks only its (*). */
	if (token.is_word)
		hint = nearest_opening(source, token,
							   token.first == '@' || next.is_word || next.first == '{' ? 2 : -1);
	if (hint == NULL && previous != NULL && previous->notation != &dql_pipeline_notation &&
		next.first != '|' && next.first != '(')
		hint = psprintf("The %s statement before this has ended, and no other begins this way.",
						previous->notation->name);
	return hint;
}
