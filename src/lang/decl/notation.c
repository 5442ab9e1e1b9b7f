/*
 * notation.c
 *	  What each of decl's statements does.
 */
#include "postgres.h"

#include "dql/lang/decl/bind/attribute.h"
#include "dql/lang/decl/bind/declare.h"
#include "dql/lang/decl/bind/local.h"
#include "dql/lang/decl/bind/query.h"
#include "dql/lang/decl/lint.h"
#include "dql/lang/dispatch.h"

/* A text's rules are defined together after its last definition, and no query is stored before. */
static void
lower_query(DqlCompiler *c, const DeclItem *query)
{
	const DeclItem *last = query->text->last_definition;

	if (c->purpose != DQL_FOR_DEFINE)
		dql_decl_lower_query(dql_decl_context(c, query->text), query,
							 c->gives_result && c->purpose != DQL_FOR_LINT);
	else if (last == NULL || last->end < query->end)
		dql_act_call(c, dql_decl_store_query, query);
}

static void
check_rules(DqlRun *run, const void *text)
{
	dql_decl_check_rules(dql_decl_context(dql_scratch_compiler(run), text));
}

/* After a type or a fact, the rules can be checked only once that has been declared. */
static void
finish_definitions(DqlCompiler *c, const DeclItem *last)
{
	if (c->purpose == DQL_FOR_DEFINE)
		dql_act_call(c, dql_decl_store_rules, last->text);
	else if (last->kind != DECL_ITEM_DERIVE && last->text->clauses)
		dql_act_call(c, check_rules, last->text);
	else
		dql_decl_check_rules(dql_decl_context(c, last->text));
}

/* Running a query in the block of a standpoint that exists is a read. */
static bool
needs_declaring(const DqlCompiler *c, const DeclItem *standpoint)
{
	return c->purpose == DQL_FOR_DEFINE ||
		   (c->purpose != DQL_FOR_FUNCTION && !OidIsValid(dql_schema_find(standpoint->name)));
}

static void
lower_statement(DqlCompiler *c, const DqlStatement *statement)
{
	const DeclItem *item = statement->syntax;

	if (item->text->unportable.text)
		dql_decl_refuse_unportable(c, item->text->unportable, item->text->unportable_code);
	dql_decl_check_attributes(item);

	switch (item->kind)
	{
		case DECL_ITEM_USE:
		case DECL_ITEM_DERIVE:
			break;
		case DECL_ITEM_BODY:
			dql_decl_lower_bare_body(dql_decl_context(c, item->text), item);
			break;
		case DECL_ITEM_QUERY:
			lower_query(c, item);
			break;
		case DECL_ITEM_FACT:
		case DECL_ITEM_NOT_FACT:
			dql_act_call(c, dql_decl_tell_fact, item);
			break;
		default:
			if (statement->kind == DQL_STATEMENT_DECLARATION || needs_declaring(c, item))
				dql_act_call(c, dql_decl_declare_item, item);
	}

	if (item == item->text->last_definition)
		finish_definitions(c, item);
}

const DqlNotation dql_decl_notation = {
	.name = "decl",
	.claims = dql_decl_claims,
	.parse = dql_decl_parse,
	.lower = lower_statement,
	.lint = dql_decl_lint,
	.offer = dql_decl_offer,
};
