/*
 * group.c
 *	  Parsing consecutive definitions and blocks, and gathering their clauses by name.
 */
#include "postgres.h"

#include "dql/lang/pipeline/parse/parser.h"
#include "dql/syntax/names.h"

typedef struct GroupParser
{
	PlParser *p;
	PlStatement *group;
	List *clauses;
} GroupParser;

static void parse_member(GroupParser *g, const char *space, int start);

static void
parse_block(GroupParser *g, const char *space)
{
	PlParser *p = g->p;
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
		g->group->spaces = lappend(g->group->spaces, unconstify(char *, space));
	}

	while (dql_pl_definition_starts(p->lexer))
		parse_member(g, space, p->lexer.token.start);
	if (!pl_at_kind(p, PL_TOKEN_ANNOTATION_END))
		dql_syntax_error(&p->lexer, "a definition, a block or \"~~)\"", NULL);
	pl_advance(p);
	dql_ascend(&p->lexer);
}

/* A clause's text starts at its gates, so that they are stored with it. */
static void
parse_member(GroupParser *g, const char *space, int start)
{
	PlParser *p = g->p;

	dql_pl_parse_gates(p);
	if (dql_pl_at_annotation(&p->lexer, "ddl"))
		parse_block(g, space);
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
		g->clauses = lappend(g->clauses, clause);
		p->mentions = p->toggles = NIL;
	}

	if (dql_pl_at_annotation(&p->lexer, "error"))
		dql_pl_parse_expectation(p);
	if (pl_at_kind(p, PL_TOKEN_DOCS))
		dql_pl_parse_annotation(p);
	pl_accept(p, ";");
}

/* A link has no direction, so both of its spellings have one key. */
static char *
clause_key(const PlClause *clause)
{
	const char *first;
	const char *second;

	if (clause->kind != PL_LINK)
		return dql_fold_case(clause->name.text);
	first = dql_fold_case(clause->ends[0].text);
	second = dql_fold_case(clause->ends[1].text);
	return strcmp(first, second) <= 0
			   ? dql_pl_link_name(first, second, dql_fold_case(clause->context.text))
			   : dql_pl_link_name(second, first, dql_fold_case(clause->context.text));
}

static bool
same_space(const char *a, const char *b)
{
	return a == NULL || b == NULL ? a == b : strcmp(a, b) == 0;
}

static void
add_clause(PlText *text, PlStatement *group, PlClause *clause)
{
	void **latest = dql_map_slot(&text->definitions, clause_key(clause));
	PlDefinition *definition = *latest;

	while (definition != NULL && definition->group == group &&
		   !same_space(definition->space, clause->space))
		definition = unconstify(PlDefinition *, definition->earlier);

	if (definition == NULL || definition->group != group)
	{
		definition = dql_pl_new_definition(clause);
		definition->group = group;
		definition->earlier = *latest;
		*latest = definition;
		group->definitions = lappend(group->definitions, definition);
		text->all = lappend(text->all, definition);
	}
	else if (clause->kind == PL_LINK && definition->kind == PL_LINK)
	{
		definition->name = clause->name;
		definition->clauses = NIL;
	}
	definition->clauses = lappend(definition->clauses, clause);
}

/* Rows with no header take that of another clause, and list it if other clauses list heads. */
static void
share_header(const PlDefinition *definition)
{
	List *header = NIL;
	bool listed = false;
	ListCell *lc;

	foreach(lc, definition->clauses)
	{
		const PlClause *clause = lfirst(lc);

		listed |= clause->head != NIL;
		if (clause->is_rows && header == NIL)
			header = clause->query->pipeline->source->header;
	}
	foreach(lc, definition->clauses)
	{
		PlClause *clause = lfirst(lc);

		if (clause->is_rows && clause->query->pipeline->source->header == NIL)
			clause->query->pipeline->source->header = header;
		if (clause->is_rows && listed)
			clause->head = clause->query->pipeline->source->header;
	}
}

/* An expected error ends the group, which is then the statement that must fail. */
void
dql_pl_parse_group(PlParser *p, PlStatement *group, int start)
{
	GroupParser g = {p, group, NIL};
	ListCell *lc;

	do
	{
		parse_member(&g, NULL, start);
		start = p->lexer.token.start;
	} while (p->expectation == NULL && dql_pl_definition_starts(p->lexer));

	foreach(lc, g.clauses)
		add_clause(p->text, group, lfirst(lc));
	foreach(lc, group->definitions)
		share_header(lfirst(lc));
}
