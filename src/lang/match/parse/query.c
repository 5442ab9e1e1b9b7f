/*
 * query.c
 *	  Parsing the match notation's reads, mutations and named queries.
 */
#include "postgres.h"

#include "dql/lang/match/parse/syntax.h"
#include "dql/syntax/lists.h"

static const char *const comparisons[] = {"=", "!=", "<", "<=", ">", ">=", NULL};
static const char *const string_tests[] = {"contains", "starts_with", NULL};
static const char *const connectives[] = {"and", "or", NULL};
static const char *const write_words[] = {"insert", "update", "delete", NULL};

static MatchBlock *parse_block(DqlLexer *lexer);

static DqlName
take_word(DqlLexer *lexer)
{
	DqlPos pos = dql_here(lexer);
	DqlToken token = dql_advance(lexer);

	return (DqlName){dql_source_slice(lexer->source, token.start, token.end), pos};
}

static List *
parse_fields(DqlLexer *lexer)
{
	List *fields = NIL;

	dql_expect(lexer, "{");
	do
	{
		MatchField *field = palloc0(sizeof(MatchField));

		field->name = dql_expect_name(lexer, "a property name");
		dql_expect(lexer, ":");
		field->value = dql_match_parse_value(lexer);
		fields = dql_append_bounded(fields, field, "fields", dql_here(lexer));
		dql_accept(lexer, ",");
	} while (!dql_accept(lexer, "}"));
	return fields;
}

static MatchBinding *
parse_binding(DqlLexer *lexer)
{
	MatchBinding *binding = palloc0(sizeof(MatchBinding));

	binding->variable = dql_match_parse_variable(lexer);
	dql_expect(lexer, ":");
	binding->type = dql_expect_name(lexer, "a type name");
	if (dql_at(lexer, "{"))
		binding->fields = parse_fields(lexer);
	return binding;
}

static MatchFilter *
parse_filter(DqlLexer *lexer)
{
	MatchFilter *filter = palloc0(sizeof(MatchFilter));

	filter->left = dql_match_parse_expr(lexer);
	if (dql_at_any(lexer, comparisons) || dql_at_any(lexer, string_tests))
	{
		filter->op = take_word(lexer);
		filter->right = dql_match_parse_expr(lexer);
	}
	else if (!MatchIsCall(filter->left, MATCH_SEARCH) &&
			 !MatchIsCall(filter->left, MATCH_MATCH_TEXT) &&
			 !MatchIsCall(filter->left, MATCH_FUZZY))
		dql_syntax_error(lexer, "a comparison",
						 "Only search, match_text and fuzzy may stand alone as a filter.");
	return filter;
}

/* The next token is a variable. */
static bool
at_traversal(const DqlLexer *lexer)
{
	DqlLexer ahead = *lexer;

	dql_advance(&ahead);
	if (dql_at_any(&ahead, string_tests))
		return dql_peek_is(&ahead, 1, "{") ||
			   (dql_peek(&ahead, 1).kind == DQL_TOKEN_VARIABLE && !dql_peek_is(&ahead, 2, "."));
	if (dql_at(&ahead, "<"))
		return dql_peek(&ahead, 1).kind == DQL_TOKEN_NAME && dql_peek_is(&ahead, 2, ">");
	return ahead.token.kind == DQL_TOKEN_VARIABLE || ahead.token.kind == DQL_TOKEN_NAME;
}

static MatchTraversal *
parse_traversal(DqlLexer *lexer)
{
	MatchTraversal *traversal = palloc0(sizeof(MatchTraversal));
	DqlLexer again = *lexer;

	traversal->from = dql_match_parse_variable(lexer);
	if (dql_at_any(lexer, string_tests) && !dql_peek_is(lexer, 1, "{"))
		traversal->or_filter = parse_filter(&again);
	if (lexer->token.kind == DQL_TOKEN_VARIABLE)
	{
		traversal->variable = dql_match_parse_variable(lexer);
		dql_expect(lexer, ":");
	}

	traversal->undirected = dql_accept(lexer, "<");
	traversal->edge = dql_expect_name(lexer, "an edge name");
	if (traversal->undirected)
		dql_expect(lexer, ">");

	traversal->min_hops = traversal->max_hops = 1;
	traversal->bounds = dql_here(lexer);
	if (dql_accept(lexer, "{"))
	{
		traversal->min_hops = dql_expect_int(lexer, "a whole number");
		dql_expect(lexer, ",");
		traversal->max_hops =
			dql_at(lexer, "}") ? MATCH_UNBOUNDED : dql_expect_int(lexer, "a whole number");
		dql_expect(lexer, "}");
	}
	traversal->to = dql_match_parse_variable(lexer);
	return traversal;
}

static void
parse_clause(DqlLexer *lexer, MatchBlock *block)
{
	bool variable = lexer->token.kind == DQL_TOKEN_VARIABLE;

	if (dql_at(lexer, "not") && dql_peek_is(lexer, 1, "{"))
	{
		dql_advance(lexer);
		block->negations =
			dql_append_bounded(block->negations, parse_block(lexer), "negations", dql_here(lexer));
	}
	else if (variable && dql_peek_is(lexer, 1, ":"))
		block->bindings =
			dql_append_bounded(block->bindings, parse_binding(lexer), "bindings", dql_here(lexer));
	else if (variable && at_traversal(lexer))
		block->traversals = dql_append_bounded(block->traversals, parse_traversal(lexer),
											   "traversals", dql_here(lexer));
	else if (dql_at(lexer, ",") ||
			 (dql_at_any(lexer, connectives) && dql_peek(lexer, 1).kind == DQL_TOKEN_VARIABLE))
		dql_syntax_error(
			lexer, "a clause",
			"All clauses must hold, and nothing stands between them.  For \"a or b\", write not { not { a } not { b } }.");
	else if (dql_at(lexer, "}") || lexer->token.kind == DQL_TOKEN_END)
		dql_syntax_error(lexer, "a binding, a traversal or a filter", NULL);
	else
		block->filters =
			dql_append_bounded(block->filters, parse_filter(lexer), "filters", dql_here(lexer));
}

static MatchBlock *
parse_block(DqlLexer *lexer)
{
	MatchBlock *block = palloc0(sizeof(MatchBlock));

	block->pos = dql_here(lexer);
	dql_descend(lexer);
	dql_expect(lexer, "{");
	do
		parse_clause(lexer, block);
	while (!dql_accept(lexer, "}"));
	dql_ascend(lexer);
	return block;
}

static List *
parse_items(DqlLexer *lexer)
{
	List *items = NIL;

	dql_expect(lexer, "{");
	do
	{
		MatchItem *item = palloc0(sizeof(MatchItem));

		item->expr = dql_match_parse_expr(lexer);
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
		MatchKey *key = palloc0(sizeof(MatchKey));

		key->expr = dql_match_parse_expr(lexer);
		key->descending = dql_accept(lexer, "desc");
		key->directed = key->descending || dql_accept(lexer, "asc");
		keys = dql_append_bounded(keys, key, "order keys", dql_here(lexer));
	} while (dql_accept(lexer, ","));
	dql_expect(lexer, "}");
	return keys;
}

static void
parse_read(DqlLexer *lexer, MatchQuery *query)
{
	dql_expect(lexer, "match");
	query->pattern = parse_block(lexer);
	dql_expect(lexer, "return");
	query->items = parse_items(lexer);

	/* The next statement may read a table named order or limit. */
	if (!dql_peek_is(lexer, 1, "(") && dql_accept(lexer, "order"))
		query->order = parse_order(lexer);
	if (!dql_peek_is(lexer, 1, "(") && dql_accept(lexer, "limit"))
	{
		if (lexer->token.kind != DQL_TOKEN_INTEGER)
			dql_syntax_error(lexer, "a whole number", NULL);
		query->limit = dql_match_parse_number(lexer);
	}
}

static bool
at_write(const DqlLexer *lexer)
{
	return dql_at_any(lexer, write_words) && dql_peek(lexer, 1).kind == DQL_TOKEN_NAME;
}

static void
parse_where(DqlLexer *lexer, MatchWrite *write)
{
	dql_expect(lexer, "where");
	write->where.name = dql_expect_name(lexer, "a property name");
	if (!dql_at_any(lexer, comparisons))
		dql_syntax_error(lexer, "a comparison", NULL);
	write->op = take_word(lexer);
	write->where.value = dql_match_parse_value(lexer);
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
		write->fields = parse_fields(lexer);
	if (write->kind != MATCH_INSERT)
		parse_where(lexer, write);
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
