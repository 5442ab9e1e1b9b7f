/*
 * group.c
 *	  Parsing consecutive definitions and blocks.
 */
#include "postgres.h"

#include "dql/lang/pipeline/parse/parser.h"
#include "dql/syntax/names.h"

static void parse_member(PlParser *p, PlStatement *group, const char *space, int start);

static void
parse_block(PlParser *p, PlStatement *group, const char *space)
{
	DqlPos pos = pl_here(p);
	const char *name;

	if (p->toggles != NIL)
		dql_error(pos, "parse", errmsg("a gate cannot stand before a block"),
				  errhint("Put it in the definition that needs it."));
	dql_descend(&p->lexer);
	name = dql_pl_parse_instance(p);
	if (name != NULL)
	{
		space = space != NULL ? psprintf("%s::%s", space, name) : name;
		dql_check_name_length(space, pos);
		group->spaces = lappend(group->spaces, unconstify(char *, space));
	}

	while (dql_pl_definition_starts(p->lexer))
		parse_member(p, group, space, p->lexer.token.start);
	if (!pl_at_kind(p, PL_TOKEN_ANNOTATION_END))
		dql_syntax_error(&p->lexer, "a definition, a block or \"~~)\"", NULL);
	pl_advance(p);
	dql_ascend(&p->lexer);
}

/* A clause's text starts at its gates, so that they are stored with it. */
static void
parse_member(PlParser *p, PlStatement *group, const char *space, int start)
{
	dql_pl_parse_gates(p);
	if (dql_pl_at_annotation(&p->lexer, "ddl"))
		parse_block(p, group, space);
	else
	{
		PlClause *clause = dql_pl_parse_clause(p);

		/* A query takes its own gates, but an expression or a fact's rows do not. */
		while (dql_pl_at_gate(&p->lexer) && !dql_pl_gates_lead(p->lexer))
			dql_pl_parse_annotation(p);
		clause->space = space;
		clause->mentions = p->mentions;
		clause->toggles = p->toggles;
		clause->text = dql_source_slice(p->lexer.source, start, p->lexer.previous_end);
		group->clauses = lappend(group->clauses, clause);
		p->mentions = p->toggles = NIL;
	}

	if (dql_pl_at_annotation(&p->lexer, "error"))
		dql_pl_parse_expectation(p);
	if (pl_at_kind(p, PL_TOKEN_DOCS))
		dql_pl_parse_annotation(p);
	pl_accept(p, ";");
}

/* An expected error ends the group, which is then the statement that must fail. */
void
dql_pl_parse_group(PlParser *p, PlStatement *group, int start)
{
	do
	{
		parse_member(p, group, NULL, start);
		start = p->lexer.token.start;
	} while (p->expectation == NULL && dql_pl_definition_starts(p->lexer));
}
