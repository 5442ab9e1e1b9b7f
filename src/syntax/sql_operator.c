/*
 * sql_operator.c
 *	  Telling one of PostgreSQL's operators from the notation's own symbols.
 *
 * This reads the text, not tokens, since no dialect has a token for each.  Whatever
 * has another reading in the notation keeps that reading.
 */
#include "postgres.h"

#include "parser/scansup.h"

#include "dql/syntax/grammar.h"

#define OPERATOR_CHARACTERS "+-*/<>=~!@#%^&|?"

static bool
is_listed(const char *const *words, const char *word)
{
	for (; words != NULL && *words != NULL; words++)
	{
		if (strcmp(*words, word) == 0)
			return true;
	}
	return false;
}

/* Would SQL read this as one operator?  The name is written into SQL as it is. */
static bool
is_sql_name(const char *name)
{
	size_t length = strlen(name);

	if (length == 0 || length >= NAMEDATALEN || strstr(name, "--") || strstr(name, "/*"))
		return false;
	return length == 1 || strchr("+-", name[length - 1]) == NULL ||
		   strpbrk(name, "~!@#%^&|?") != NULL;
}

static bool
is_prefix_operator(const DqlGrammar *grammar, char sign)
{
	for (const DqlOperator *op = grammar->operators; op->word != NULL; op++)
	{
		if (op->fixity == DQL_PREFIX && op->word[0] == sign && op->word[1] == '\0')
			return true;
	}
	return sign == '-';
}

/* Is it the next token, perhaps with signs after it, as in "a &&! b"? */
static bool
is_notations_own(const DqlLexer *lexer, const DqlGrammar *grammar, const char *name)
{
	int length = lexer->token.end - lexer->token.start;

	if (lexer->token.kind != DQL_TOKEN_SYMBOL || is_listed(grammar->free_symbols, name))
		return false;
	for (int i = length; i < (int) strlen(name); i++)
	{
		if (!is_prefix_operator(grammar, name[i]))
			return false;
	}
	return true;
}

/* Between statements "#" starts a comment, and "?-" a query. */
static bool
may_end_statement(const DqlLexer *lexer, const char *name)
{
	static const char *const json_operators[] = {"#>", "#>>", "#-", NULL};

	if (name[0] == '#')
		return dql_starts_line(lexer) || !is_listed(json_operators, name);
	return strcmp(name, "?-") == 0 || strstr(name, "//") != NULL;
}

/* If not, "x <@ and" compares x with the placeholder, and "operator(*) as o" reads a table. */
static bool
operand_follows(const DqlLexer *lexer, int offset)
{
	DqlLexer next = dql_lexer(lexer->source, lexer->dialect, offset);

	if (next.token.kind == DQL_TOKEN_END)
		return false;
	if (next.token.kind == DQL_TOKEN_SYMBOL)
		return strchr(")]},;|", next.token.value[0]) == NULL;
	return !dql_at(&next, "and") && !dql_at(&next, "or") && !dql_at(&next, "as");
}

/* a @> b */
static bool
at_spaced(const DqlLexer *lexer, const DqlGrammar *grammar, DqlSqlOperator *found)
{
	const char *text = lexer->source->text;
	int start = lexer->token.start;

	found->end = start + (int) strspn(text + start, OPERATOR_CHARACTERS);
	if (found->end == start || dql_touches(lexer) || !scanner_isspace(text[found->end]))
		return false;
	found->name = dql_source_slice(lexer->source, start, found->end);
	return !is_notations_own(lexer, grammar, found->name) && !may_end_statement(lexer, found->name);
}

/* a operator(&&) b, or a operator(schema.&&) b */
static bool
at_wrapped(const DqlLexer *lexer, DqlSqlOperator *found)
{
	const DqlSource *source = lexer->source;
	int start = lexer->token.end + 1;
	int end;

	if (source->text[lexer->token.end] != '(')
		return false;
	end = dql_scan_name(source, start);
	if (end > start && source->text[end] == '.')
	{
		found->schema = (DqlName){dql_source_slice(source, start, end), {source, start}};
		start = end + 1;
	}

	end = start + (int) strspn(source->text + start, OPERATOR_CHARACTERS);
	found->name = dql_source_slice(source, start, end);
	found->end = end + 1;
	return source->text[end] == ')' && !(strcmp(found->name, "*") == 0 && dql_starts_line(lexer));
}

bool
dql_at_sql_operator(const DqlLexer *lexer, const DqlGrammar *grammar, DqlSqlOperator *found)
{
	*found = (DqlSqlOperator){0};
	if (grammar->sql_precedence == 0)
		return false;
	if (dql_at(lexer, "operator") ? !at_wrapped(lexer, found) : !at_spaced(lexer, grammar, found))
		return false;

	/* SQL reads "=>" as a named argument. */
	if (!is_sql_name(found->name) || strcmp(found->name, "=>") == 0)
		return false;
	if (strcmp(found->name, "!=") == 0)
		found->name = "<>";
	return operand_follows(lexer, found->end);
}
