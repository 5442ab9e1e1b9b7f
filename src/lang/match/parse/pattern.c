/*
 * pattern.c
 *	  Parsing a block of the match notation's bindings, traversals and filters.
 */
#include "postgres.h"

#include "dql/lang/match/parse/pattern.h"
#include "dql/syntax/lists.h"

List *
dql_match_parse_fields(DqlLexer *lexer)
{
	List *fields = NIL;

	dql_expect(lexer, "{");
	do
	{
		MatchField *field = palloc0(sizeof(MatchField));

		field->name = dql_expect_name(lexer, "a property name");
		dql_expect(lexer, ":");
		field->value = dql_match_parse_expr(lexer, MATCH_IN_VALUE);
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
		binding->fields = dql_match_parse_fields(lexer);
	return binding;
}

static bool
at_edge_name(const DqlLexer *lexer)
{
	return lexer->token.kind == DQL_TOKEN_NAME || lexer->token.kind == DQL_TOKEN_STRING ||
		   dql_at(lexer, "*");
}

/* From the token after a clause's first variable, which may also begin a filter, or be one. */
static bool
at_edge(DqlLexer lexer)
{
	bool is_operator = dql_match_at_operator(&lexer);
	bool is_name = lexer.token.kind == DQL_TOKEN_NAME;

	if (lexer.token.kind == DQL_TOKEN_VARIABLE)
		return dql_peek_is(&lexer, 1, ":");
	if (dql_at(&lexer, "<") || dql_at(&lexer, "("))
	{
		const char *closing = dql_at(&lexer, "<") ? ">" : ")";

		dql_advance(&lexer);
		return at_edge_name(&lexer) &&
			   (dql_peek_is(&lexer, 1, closing) || dql_peek_is(&lexer, 1, "|"));
	}
	if (!at_edge_name(&lexer))
		return false;

	dql_advance(&lexer);
	if (dql_accept(&lexer, "{"))
		return dql_at_number(&lexer) || dql_at(&lexer, ",") || dql_at(&lexer, "-");
	if (lexer.token.kind != DQL_TOKEN_VARIABLE)
		return is_name && !is_operator && !dql_at(&lexer, "(");

	/* $a * $b > 3, or $a in $b.tags */
	dql_advance(&lexer);
	return !is_operator || !(dql_at(&lexer, ".") || dql_match_at_operator(&lexer));
}

/* One name, or with closing several and that bracket.  NIL for "*". */
static List *
parse_edge_names(DqlLexer *lexer, const char *closing)
{
	List *names = NIL;

	if (!dql_accept(lexer, "*"))
	{
		do
		{
			DqlPos pos = dql_here(lexer);
			DqlName name = lexer->token.kind == DQL_TOKEN_STRING
							   ? (DqlName){dql_advance(lexer).value, pos}
							   : dql_expect_name(lexer, "an edge name");

			names = dql_append_bounded(names, dql_copy_name(name), "edges", pos);
		} while (closing != NULL && dql_accept(lexer, "|"));
	}
	if (closing != NULL)
		dql_expect(lexer, closing);
	return names;
}

static void
parse_bounds(DqlLexer *lexer, MatchTraversal *traversal)
{
	traversal->min_hops = traversal->max_hops = 1;
	traversal->bounds = dql_here(lexer);
	if (!dql_accept(lexer, "{"))
		return;
	traversal->min_hops = dql_expect_int(lexer, "a whole number");
	dql_expect(lexer, ",");
	traversal->max_hops =
		dql_at(lexer, "}") ? MATCH_UNBOUNDED : dql_expect_int(lexer, "a whole number");
	dql_expect(lexer, "}");
}

static MatchTraversal *
parse_traversal(DqlLexer *lexer)
{
	MatchTraversal *traversal = palloc0(sizeof(MatchTraversal));
	DqlLexer again = *lexer;
	const char *closing;

	traversal->from = dql_match_parse_variable(lexer);
	if (lexer->token.kind == DQL_TOKEN_NAME && dql_match_at_operator(lexer) &&
		!dql_peek_is(lexer, 1, "{"))
		traversal->or_filter = dql_match_parse_expr(&again, MATCH_IN_CLAUSE);
	if (lexer->token.kind == DQL_TOKEN_VARIABLE)
	{
		traversal->variable = dql_match_parse_variable(lexer);
		dql_expect(lexer, ":");
	}

	traversal->undirected = dql_accept(lexer, "<");
	closing = traversal->undirected ? ">" : dql_accept(lexer, "(") ? ")" : NULL;
	traversal->pos = dql_here(lexer);
	traversal->edges = parse_edge_names(lexer, closing);
	parse_bounds(lexer, traversal);
	traversal->to = dql_match_parse_variable(lexer);
	return traversal;
}

static void
parse_clause(DqlLexer *lexer, MatchBlock *block)
{
	static const char *const connectives[] = {",", "and", "or", NULL};
	static const char *const sql_tests[] = {"like", "ilike", "between", NULL};
	bool variable = lexer->token.kind == DQL_TOKEN_VARIABLE;
	DqlLexer next = *lexer;

	if (dql_at_any(lexer, connectives))
		dql_syntax_error(
			lexer, "a clause",
			"All clauses must hold, and nothing stands between them.  To join a binding or a traversal with \"or\", put it in exists { }.");
	if (dql_at(lexer, "}") || lexer->token.kind == DQL_TOKEN_END)
		dql_syntax_error(lexer, "a binding, a traversal or a filter", NULL);

	dql_advance(&next);
	if (dql_at_any(lexer, sql_tests) && !dql_at(&next, "("))
		dql_syntax_error(lexer, "a clause",
						 psprintf("It is a function: %s(x, ...).", lexer->token.value));
	if (dql_at(&next, "{") && dql_accept(lexer, "optional"))
	{
		dql_descend(lexer);
		block->optionals = dql_append_bounded(block->optionals, dql_match_parse_block(lexer),
											  "optional blocks", dql_here(lexer));
		dql_ascend(lexer);
	}
	else if (variable && dql_at(&next, ":"))
		block->bindings =
			dql_append_bounded(block->bindings, parse_binding(lexer), "bindings", dql_here(lexer));
	else if (variable && at_edge(next))
		block->traversals = dql_append_bounded(block->traversals, parse_traversal(lexer),
											   "traversals", dql_here(lexer));
	else
		block->filters =
			dql_append_bounded(block->filters, dql_match_parse_expr(lexer, MATCH_IN_CLAUSE),
							   "filters", dql_here(lexer));
}

MatchBlock *
dql_match_parse_block(DqlLexer *lexer)
{
	MatchBlock *block = palloc0(sizeof(MatchBlock));

	block->pos = dql_here(lexer);
	dql_expect(lexer, "{");
	do
		parse_clause(lexer, block);
	while (!dql_accept(lexer, "}"));
	return block;
}
