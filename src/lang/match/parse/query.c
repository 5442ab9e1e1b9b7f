/*
 * query.c
 *	  Parsing the match notation's reads, mutations and named queries.
 */
#include "postgres.h"

#include "dql/lang/match/parse/query.h"
#include "dql/syntax/grammar.h"
#include "dql/syntax/lists.h"

static const char *const write_words[] = {"insert", "update", "delete", NULL};

static List *
parse_items(DqlLexer *lexer)
{
	List *items = NIL;

	dql_expect(lexer, "{");
	do
	{
		MatchItem *item = palloc0(sizeof(MatchItem));

		item->expr = dql_match_parse_expr(lexer, MATCH_IN_ITEM);
		if (dql_accept(lexer, "as"))
			item->alias = dql_expect_name(lexer, "an alias");
		items = dql_append_bounded(items, item, "returned items", dql_here(lexer));
		dql_accept(lexer, ",");
	} while (!dql_accept(lexer, "}"));
	return items;
}

static List *
parse_order(DqlLexer *lexer)
{
	List *keys = NIL;

	dql_expect(lexer, "{");
	do
	{
		DqlAstSortKey *key = dql_parse_sort_key(lexer, dql_match_parse_expr(lexer, MATCH_IN_KEY));

		keys = dql_append_bounded(keys, key, "order keys", dql_here(lexer));
	} while (dql_accept(lexer, ","));
	dql_expect(lexer, "}");
	return keys;
}

/* The next statement may read a table named order, limit or offset. */
static bool
accept_keyword(DqlLexer *lexer, const char *word)
{
	return !dql_peek_is(lexer, 1, "(") && dql_accept(lexer, word);
}

static DqlAst *
parse_count(DqlLexer *lexer)
{
	DqlName name;

	if (lexer->token.kind == DQL_TOKEN_INTEGER)
		return dql_match_parse_number(lexer);
	if (lexer->token.kind != DQL_TOKEN_VARIABLE)
		dql_syntax_error(lexer, "a whole number or a parameter", NULL);
	name = dql_match_parse_variable(lexer);
	return dql_ast_finish(dql_ast(DQL_AST_VARIABLE, name.pos, name.text, NIL), lexer);
}

static void
parse_read(DqlLexer *lexer, MatchQuery *query)
{
	DqlTokenKind next;

	dql_expect(lexer, "match");
	query->pattern = dql_match_parse_block(lexer);
	if (dql_at(lexer, "where"))
		dql_syntax_error(lexer, "\"return\"",
						 "Filters stand inside the braces.  OmniGraph's GQ 3 is not supported.");
	dql_expect(lexer, "return");
	query->distinct = dql_accept(lexer, "distinct");
	query->items = parse_items(lexer);
	if (accept_keyword(lexer, "order"))
		query->order = parse_order(lexer);
	if (accept_keyword(lexer, "limit"))
		query->limit = parse_count(lexer);

	/* Or it may be about a table offset.t, or a variable. */
	next = dql_peek(lexer, 1).kind;
	if ((next == DQL_TOKEN_INTEGER || next == DQL_TOKEN_VARIABLE) && dql_accept(lexer, "offset"))
		query->offset = parse_count(lexer);
}

static bool
at_write(const DqlLexer *lexer)
{
	return dql_at_any(lexer, write_words) && dql_peek(lexer, 1).kind == DQL_TOKEN_NAME;
}

static MatchWrite *
parse_write(DqlLexer *lexer)
{
	MatchWrite *write = palloc0(sizeof(MatchWrite));

	write->pos = dql_here(lexer);
	write->kind = dql_at(lexer, "insert")	? MATCH_INSERT
				  : dql_at(lexer, "update") ? MATCH_UPDATE
											: MATCH_DELETE;
	dql_advance(lexer);
	write->type = dql_expect_name(lexer, "a type name");
	if (write->kind == MATCH_UPDATE)
		dql_expect(lexer, "set");
	if (write->kind != MATCH_DELETE)
		write->fields = dql_match_parse_fields(lexer);
	if (write->kind != MATCH_INSERT)
	{
		dql_expect(lexer, "where");
		write->where = dql_match_parse_expr(lexer, MATCH_IN_VALUE);
	}
	return write;
}

static void
parse_body(DqlLexer *lexer, MatchQuery *query)
{
	if (dql_at(lexer, "match"))
		parse_read(lexer, query);
	else if (!dql_at_any(lexer, write_words))
		dql_syntax_error(lexer, "match, insert, update or delete", NULL);
	else
	{
		do
			query->writes = lappend(query->writes, parse_write(lexer));
		while (at_write(lexer));
	}
}

static List *
parse_parameters(DqlLexer *lexer)
{
	List *parameters = NIL;

	dql_expect(lexer, "(");
	if (dql_accept(lexer, ")"))
		return NIL;
	do
	{
		MatchParameter *parameter = palloc0(sizeof(MatchParameter));

		parameter->name = dql_match_parse_variable(lexer);
		dql_expect(lexer, ":");
		parameter->type = dql_match_parse_type(lexer);
		parameters = dql_append_bounded(parameters, parameter, "parameters", dql_here(lexer));
	} while (dql_accept(lexer, ","));
	dql_expect(lexer, ")");
	return parameters;
}

static void
parse_query_notes(DqlLexer *lexer, MatchQuery *query)
{
	while (dql_accept(lexer, "@"))
	{
		const char **text;

		if (dql_at(lexer, "description") && query->description == NULL)
			text = &query->description;
		else if (dql_at(lexer, "instruction") && query->instruction == NULL)
			text = &query->instruction;
		else
			dql_syntax_error(lexer, "description or instruction", "A query may have one of each.");
		dql_advance(lexer);
		dql_expect(lexer, "(");
		*text = dql_match_parse_string(lexer)->text;
		dql_expect(lexer, ")");
	}
}

/* With "->" after its parameters, a named query is in the decl notation. */
static bool
at_named_query(const DqlLexer *lexer)
{
	DqlLexer ahead = *lexer;

	if (!dql_accept(&ahead, "query") || dql_advance(&ahead).kind != DQL_TOKEN_NAME ||
		!dql_at(&ahead, "("))
		return false;
	return !dql_skip_group(&ahead) || !dql_at(&ahead, "->");
}

bool
dql_match_at_query(const DqlLexer *lexer)
{
	return (dql_at(lexer, "match") && dql_peek_is(lexer, 1, "{")) || at_write(lexer) ||
		   at_named_query(lexer);
}

MatchQuery *
dql_match_parse_query(DqlLexer *lexer)
{
	MatchQuery *query = palloc0(sizeof(MatchQuery));

	query->name.pos = dql_here(lexer);
	if (!dql_accept(lexer, "query"))
	{
		parse_body(lexer, query);
		return query;
	}

	query->name = dql_expect_name(lexer, "a query name");
	query->parameters = parse_parameters(lexer);
	parse_query_notes(lexer, query);
	dql_expect(lexer, "{");
	parse_body(lexer, query);
	dql_expect(lexer, "}");
	return query;
}
