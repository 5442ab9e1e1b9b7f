/*
 * notation.c
 *	  The match notation's statements, as the runtime sees them.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/lang/dispatch.h"
#include "dql/lang/match/bind/query.h"
#include "dql/lang/match/bind/schema.h"
#include "dql/syntax/names.h"

static bool
claims(const DqlSource *source, int offset)
{
	DqlLexer lexer = dql_match_lexer(source, offset);

	return dql_match_at_declaration(&lexer) || dql_match_at_query(&lexer);
}

static int
parse_query(const DqlOpening *opening, DqlLexer *lexer)
{
	MatchQuery *query = dql_match_parse_query(lexer);
	bool named = query->name.text != NULL;
	DqlStatement *statement =
		dql_add_statement(opening, named ? DQL_STATEMENT_NAMED : DQL_STATEMENT_QUERY, query,
						  opening->start, lexer->previous_end);

	statement->name = query->name.text;
	statement->writes = query->writes != NIL;
	if (named)
		query->source = dql_source_slice(lexer->source, opening->gated, lexer->previous_end);
	dql_accept(lexer, ";");
	return lexer->previous_end;
}

/* Nodes and edges are both tables; interfaces have names of their own. */
static int
compare_names(const MatchDeclaration *a, const MatchDeclaration *b)
{
	int order = (a->kind == MATCH_INTERFACE) - (b->kind == MATCH_INTERFACE);

	return order != 0 ? order : strcmp(a->table_name, b->table_name);
}

static int
by_name(const ListCell *a, const ListCell *b)
{
	const MatchDeclaration *left = lfirst(a);
	const MatchDeclaration *right = lfirst(b);
	int order = compare_names(left, right);

	return order != 0 ? order : left->start - right->start;
}

static int
by_kind(const ListCell *a, const ListCell *b)
{
	const MatchDeclaration *left = lfirst(a);
	const MatchDeclaration *right = lfirst(b);

	return left->kind != right->kind ? (int) left->kind - (int) right->kind
									 : left->start - right->start;
}

/*
 * Adjacent declarations may refer to one another in any order.  Edges refer only
 * to nodes and nodes only to interfaces, so sorting them by kind is enough.
 */
static int
parse_declarations(const DqlOpening *opening, DqlLexer *lexer)
{
	List *group = NIL;
	ListCell *cell;

	do
	{
		MatchDeclaration *declaration = dql_match_parse_declaration(lexer);

		CHECK_FOR_INTERRUPTS();
		declaration->table_name = dql_snake_case(declaration->name.text);
		group = lappend(group, declaration);
		dql_accept(lexer, ";");
	} while (dql_match_at_declaration(lexer));

	list_sort(group, by_name);
	for (int i = 1; i < list_length(group); i++)
		((MatchDeclaration *) list_nth(group, i))->repeated =
			compare_names(list_nth(group, i - 1), list_nth(group, i)) == 0;

	list_sort(group, by_kind);
	foreach(cell, group)
	{
		MatchDeclaration *declaration = lfirst(cell);

		dql_add_statement(opening, DQL_STATEMENT_DECLARATION, declaration, declaration->start,
						  declaration->end);
	}
	return lexer->previous_end;
}

static int
parse(const DqlOpening *opening)
{
	DqlLexer lexer = dql_match_lexer(opening->script->source, opening->start);

	return dql_match_at_declaration(&lexer) ? parse_declarations(opening, &lexer)
											: parse_query(opening, &lexer);
}

static void
lower(DqlCompiler *c, const DqlStatement *statement)
{
	if (statement->kind == DQL_STATEMENT_DECLARATION)
		dql_match_lower_declaration(c, statement->syntax);
	else
		dql_match_lower_query(c, statement->syntax);
}

const DqlNotation dql_match_notation = {
	.name = "match",
	.claims = claims,
	.parse = parse,
	.lower = lower,
	.offer = dql_match_offer,
	.lint = dql_match_lint,
};
