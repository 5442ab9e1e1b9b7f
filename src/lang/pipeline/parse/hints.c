/*
 * hints.c
 *	  Hints for what people carry over from SQL, or from DelightQL on SQLite.
 */
#include "postgres.h"

#include "dql/lang/pipeline/parse/tokens.h"
#include "dql/lang/pipeline/parse/tree.h"

typedef struct Hint
{
	const char *written;
	const char *hint;
} Hint;

#define ORDER_HINT "An order is written #(a desc, b), and a limit , #<10 or , #>10."

static const Hint words[] = {
	{"::", "A cast is written cast:(x, \"type\")."},
	{"||", "Strings are joined with ++, alternatives with \"or\", and sources with ||."},
	{"&&", "Conditions are joined with \"and\" or a comma, and tables with &&."},
	{"#", ORDER_HINT},
	{"as", "\"as\" names a source or an item. A pipeline is named with a colon: ... : name."},
	{"asc", ORDER_HINT},
	{"between", "A range is tested with +between(x, low, high)."},
	{"case", "A case is written _:(p -> a; _ -> b)."},
	{"desc", ORDER_HINT},
	{"distinct", "Distinct rows are |> %(a, b), and distinct values count:(%a)."},
	{"group", "A grouping is written |> %(key ~> sum:(x))."},
	{"having", "A filter follows a comma, after a grouping too."},
	{"ilike", "A pattern is tested with +ilike(x, \"a%\")."},
	{"join", "A join is written a(*), b(*), a.x = b.y."},
	{"like", "A pattern is tested with +like(x, \"a%\")."},
	{"limit", ORDER_HINT},
	{"not", "A condition is negated with !(...), and a test with \\+."},
	{"offset", ORDER_HINT},
	{"order", ORDER_HINT},
	{"over", "A window stands inside the call, as in sum:(x <~ %(key), #(day))."},
	{"where", "A filter follows a comma, as in t(*), x > 1."},
};

static const Hint functions[] = {
	{"cube", "It stands only among a grouping's keys, as in |> %(cube:(a, b) ~> sum:(x))."},
	{"current_date", "Write date:(\"now\")."},
	{"current_timestamp", "Write now:()."},
	{"group_concat", "Write string_agg:(x, \",\")."},
	{"ifnull", "Write coalesce:(a, b)."},
	{"iif", "Write a case: _:(p -> a; _ -> b)."},
	{"instr", "Write strpos:(string, part)."},
	{"json_extract", "Write a path: x:{.a.b}."},
	{"printf", "Write a template, or format:(...)."},
	{"rollup", "It stands only among a grouping's keys, as in |> %(rollup:(a, b) ~> sum:(x))."},
	{"strftime", "Write to_char:(time, \"YYYY-MM\"), or extract:(\"year\", time)."},
	{"typeof", "Write pg_typeof:(x)."},
};

/* Does the word stand before the next token, on its line?  It may be in another statement. */
static bool
follows(const DqlLexer *lexer, const char *word)
{
	const char *text = lexer->source->text;
	int start = lexer->token.start;

	while (start > 0 && text[start - 1] == ' ')
		start--;
	start -= (int) strlen(word);
	return start >= 0 && pg_strncasecmp(text + start, word, strlen(word)) == 0 &&
		   (start == 0 || dql_scan_name(lexer->source, start - 1) <= start);
}

const char *
dql_pl_syntax_hint(const DqlLexer *lexer)
{
	if (dql_at_touching(lexer, ">") && follows(lexer, "<"))
		return "Inequality is written !=, or !== for SQL's <>.";

	/* A word may have been taken for a column, so that the parser stops only after it. */
	for (size_t i = 0; i < lengthof(words); i++)
	{
		if (dql_at(lexer, words[i].written) || follows(lexer, words[i].written))
			return words[i].hint;
	}
	return NULL;
}

void
dql_pl_unexpected(const DqlLexer *lexer, const char *expected)
{
	const char *hint = dql_pl_syntax_hint(lexer);

	dql_syntax_error(lexer, expected, hint ? psprintf("Expected %s. %s", expected, hint) : NULL);
}

void
dql_pl_expect(DqlLexer *lexer, const char *word)
{
	if (!dql_accept(lexer, word))
		dql_pl_unexpected(lexer, psprintf("\"%s\"", word));
}

const char *
dql_pl_function_hint(const char *name)
{
	for (size_t i = 0; i < lengthof(functions); i++)
	{
		if (pg_strcasecmp(name, functions[i].written) == 0)
			return functions[i].hint;
	}
	return NULL;
}
