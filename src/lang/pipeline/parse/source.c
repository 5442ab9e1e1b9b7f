/*
 * source.c
 *	  Parsing sources: tables, and what stands inside them.
 */
#include "postgres.h"

#include "dql/lang/pipeline/parse/parser.h"

PlSource *
dql_pl_new_source(DqlPos pos)
{
	PlSource *source = palloc0(sizeof(PlSource));

	source->pos = pos;
	return source;
}

/* NULL unless a "_" stands alone next. */
DqlAst *
dql_pl_accept_wildcard(PlParser *p)
{
	DqlLexer scout = p->lexer;
	DqlPos pos = pl_here(p);

	if (!dql_accept(&scout, "_") ||
		!(dql_at(&scout, ",") || dql_at(&scout, ")") || dql_at(&scout, ";") || dql_at(&scout, "&")))
		return NULL;
	p->lexer = scout;
	return dql_pl_node(PL_WILDCARD, pos, NULL);
}

static DqlAst *
parse_term(PlParser *p)
{
	DqlAst *wildcard = dql_pl_accept_wildcard(p);

	return wildcard != NULL ? wildcard : dql_pl_parse_operand(p);
}

static bool
bare_name_starts(DqlLexer lexer)
{
	return dql_pl_skip_table(&lexer) && (dql_at(&lexer, ",") || dql_at(&lexer, ")") ||
										 dql_at(&lexer, ";") || dql_at(&lexer, "&"));
}

static PlArgument *
parse_argument(PlParser *p, char separator)
{
	PlArgument *argument = palloc0(sizeof(PlArgument));

	argument->separator = separator;
	if (dql_pl_source_starts(p->lexer) || dql_pl_marked_source_starts(p->lexer))
	{
		argument->source = dql_pl_parse_source(p);
		return argument;
	}

	if (bare_name_starts(p->lexer))
	{
		DqlLexer start = p->lexer;

		argument->source = dql_pl_new_source(pl_here(p));
		argument->source->ref = dql_pl_parse_ref(p, "a table");
		dql_pl_mention(p, PL_MENTION_BARE_ARGUMENT, &argument->source->ref);
		if (dql_peek_is(&start, 1, "::"))
			return argument;
		p->lexer = start;
	}
	argument->value = dql_pl_accept_wildcard(p);
	if (argument->value == NULL)
		argument->value = dql_pl_parse_expr(p);
	return argument;
}

void
dql_pl_parse_arguments(PlParser *p, PlSource *source)
{
	char separator = '&';

	source->called = true;
	dql_pl_mention(p, PL_MENTION_RULE_CALL, &source->ref);
	pl_expect(p, "(");
	if (pl_accept(p, ")"))
		return;
	for (;;)
	{
		source->arguments = lappend(source->arguments, parse_argument(p, separator));
		if (!pl_at(p, ",") && !pl_at(p, ";") && !pl_at(p, "&"))
			break;
		separator = pl_advance(p).value[0];
	}
	pl_expect(p, ")");
}

void
dql_pl_parse_inside(PlParser *p, PlSource *source)
{
	DqlPos pos;

	pl_expect(p, "(");
	pos = pl_here(p);
	if (pl_accept(p, "?"))
		source->steps = list_make1(dql_pl_new_step(PL_STEP_BRIEF_META, pos));
	else if (pl_accept(p, "*") || pl_at(p, ")") || dql_pl_step_starts(p->lexer))
		source->steps = dql_pl_parse_steps(p);
	else
		source->terms = dql_pl_parse_list(p, parse_term);
	pl_expect(p, ")");
}

/* A word that cannot continue a pipeline comes here too, as the start of the next statement. */
static void
pg_attribute_noreturn() report_bare_name(const DqlLexer *start, const PlParser *p, const PlRef *ref)
{
	const char *hint = pl_at(p, "(") ? NULL : dql_pl_syntax_hint(start);

	if (hint != NULL)
		dql_syntax_error(start, NULL, hint);
	dql_syntax_error(&p->lexer, NULL,
					 psprintf("A table is read as %s(*), with no space before the parenthesis.",
							  ref->name.text));
}

/* After a pipe, the name is a higher-order rule's even with one group. */
void
dql_pl_parse_table(PlParser *p, PlSource *source, bool piped)
{
	DqlLexer start = p->lexer;

	source->ref = dql_pl_parse_ref(p, "a table");
	if (dql_at_touching(&p->lexer, "/") || dql_at_touching(&p->lexer, "^"))
		dql_pl_left_out(pl_here(p), psprintf("\"%s\" in a table's name", p->lexer.token.value));

	source->optional = dql_accept_touching(&p->lexer, "?");
	source->marked = !source->optional && dql_accept_touching(&p->lexer, "!!");
	if (!dql_at_touching(&p->lexer, "("))
		report_bare_name(&start, p, &source->ref);

	if (source->marked)
		dql_pl_mention(p, PL_MENTION_MARKER, &source->ref);
	if (!source->marked && dql_pl_group_follows(p->lexer))
		dql_pl_parse_arguments(p, source);
	else if (piped)
		dql_pl_mention(p, PL_MENTION_RULE_CALL, &source->ref);
	else
		dql_pl_mention(p, PL_MENTION_TABLE, &source->ref);
	dql_pl_parse_inside(p, source);
}

PlSource *
dql_pl_parse_unaliased(PlParser *p)
{
	PlSource *source = dql_pl_new_source(pl_here(p));

	dql_descend(&p->lexer);
	source->optional = dql_pl_accept_pair(&p->lexer, "?", "_");
	if (dql_pl_accept_pair(&p->lexer, "_", "("))
		dql_pl_parse_cells(p, source);
	else if (dql_at_identifier(&p->lexer))
		dql_pl_parse_table(p, source, false);
	else
		dql_pl_unexpected(&p->lexer, "a table");
	dql_ascend(&p->lexer);

	if (pl_at(p, "qua") && dql_peek(&p->lexer, 1).kind == DQL_TOKEN_NAME)
		dql_pl_left_out(pl_here(p), "\"qua\"");
	return source;
}

PlSource *
dql_pl_parse_source(PlParser *p)
{
	PlSource *source = dql_pl_parse_unaliased(p);

	source->alias = dql_pl_parse_alias(p).text;
	return source;
}
