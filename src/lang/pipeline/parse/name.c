/*
 * name.c
 *	  Parsing the names of tables and columns, and noting where they are mentioned.
 */
#include "postgres.h"

#include "lib/stringinfo.h"

#include "dql/lang/pipeline/parse/parser.h"

void
dql_pl_left_out(DqlPos pos, const char *what)
{
	dql_error(pos, "limitation/not_supported", errmsg("%s is not supported", what));
}

DqlName
dql_pl_parse_name(PlParser *p, const char *what)
{
	if (!dql_at_identifier(&p->lexer))
		dql_syntax_error(&p->lexer, what, NULL);
	return dql_expect_name(&p->lexer, what);
}

DqlName
dql_pl_parse_alias(PlParser *p)
{
	/* as(*) reads a table, in the next statement. */
	if (!pl_at(p, "as") || dql_pl_source_starts(p->lexer))
		return (DqlName){NULL, pl_here(p)};
	pl_advance(p);
	return dql_pl_parse_name(p, "a name");
}

PlRef
dql_pl_parse_ref(PlParser *p, const char *what)
{
	DqlName first = dql_pl_parse_name(p, what);
	PlRef ref = {.name = first};
	StringInfoData space;

	if (!dql_at_touching(&p->lexer, "::") && !dql_at_touching(&p->lexer, "."))
		return ref;

	initStringInfo(&space);
	appendStringInfoString(&space, first.text);
	while (dql_accept_touching(&p->lexer, "::"))
	{
		if (pl_at(p, "("))
			dql_pl_left_out(first.pos, "reading a namespace as a table");
		appendStringInfo(&space, "::%s", dql_pl_parse_name(p, "a namespace").text);
	}
	pl_expect(p, ".");
	ref.space = pstrdup(space.data);
	ref.name.text = dql_pl_parse_name(p, what).text;
	pfree(space.data);
	return ref;
}

/* ref is the tree's own, so that what it is tied to shows there. */
PlMention *
dql_pl_mention(PlParser *p, PlMentionKind kind, PlRef *ref)
{
	PlMention *mention = palloc(sizeof(PlMention));

	*mention = (PlMention){kind, ref, .in_fork = p->in_fork, .in_subquery = p->subqueries > 0};
	p->mentions = lappend(p->mentions, mention);
	return mention;
}

PlMention *
dql_pl_mention_name(PlParser *p, PlMentionKind kind, DqlName name)
{
	PlRef *ref = palloc(sizeof(PlRef));

	*ref = (PlRef){.name = name};
	return dql_pl_mention(p, kind, ref);
}

int
dql_pl_parse_integer(PlParser *p)
{
	bool negative = pl_accept(p, "-");
	int value = dql_expect_int(&p->lexer, "an integer");

	return negative ? -value : value;
}

/* Does a name stand next, touching a token of this kind? */
static bool
qualifies(DqlLexer lexer, int kind)
{
	return dql_advance(&lexer).kind == DQL_TOKEN_NAME && dql_touches(&lexer) &&
		   lexer.token.kind == kind;
}

/* Does a name stand next, touching a dot that touches another name, or a star? */
static bool
qualifies_by_dot(DqlLexer lexer, bool star)
{
	return dql_advance(&lexer).kind == DQL_TOKEN_NAME && dql_accept_touching(&lexer, ".") &&
		   dql_touches(&lexer) && (star ? dql_at(&lexer, "*") : dql_at_identifier(&lexer));
}

static DqlName
parse_qualifier(PlParser *p)
{
	DqlName name = dql_expect_name(&p->lexer, "a qualifier");

	dql_pl_mention_name(p, PL_MENTION_QUALIFIER, name);
	pl_accept(p, ".");
	return name;
}

DqlAst *
dql_pl_parse_column(PlParser *p)
{
	DqlAst *column = dql_pl_node(DQL_AST_NAME, pl_here(p), NULL);

	if (qualifies(p->lexer, PL_TOKEN_ORDINAL) || qualifies_by_dot(p->lexer, false))
		column->qualifier = parse_qualifier(p);
	if (pl_at_kind(p, PL_TOKEN_ORDINAL))
	{
		column->kind = PL_ORDINAL;
		column->variant = dql_clamped_int(pl_advance(p).value);
	}
	else
		column->text = dql_pl_parse_name(p, "a column").text;
	return column;
}

/* Where a bare name stands as a value, it may turn out to be a parameter. */
DqlAst *
dql_pl_as_value(PlParser *p, DqlAst *column)
{
	if (dql_pl_is_bare_name(column))
		dql_pl_mention_name(p, PL_MENTION_COLUMN, dql_ast_name(column))->node = column;
	return column;
}

/* NULL if what is next does not stand for several columns. */
DqlAst *
dql_pl_parse_many(PlParser *p)
{
	DqlPos pos = pl_here(p);
	DqlName qualifier = {0};
	DqlAst *many;

	if (qualifies(p->lexer, PL_TOKEN_RANGE) || qualifies_by_dot(p->lexer, true))
		qualifier = parse_qualifier(p);

	if (pl_at(p, "*"))
		many = dql_pl_node(PL_STAR, pos, NULL);
	else if (pl_at_kind(p, DQL_TOKEN_REGEX))
		many = dql_pl_node(PL_REGEX, pos, NULL);
	else if (pl_at_kind(p, PL_TOKEN_RANGE))
		many = dql_pl_node(PL_RANGE, pos, NULL);
	else
		return NULL;

	many->qualifier = qualifier;
	many->text = pl_advance(p).value;
	return dql_ast_finish(many, &p->lexer);
}

DqlAst *
dql_pl_parse_pick(PlParser *p)
{
	DqlAst *many = dql_pl_parse_many(p);

	return many != NULL ? many : dql_pl_parse_column(p);
}
