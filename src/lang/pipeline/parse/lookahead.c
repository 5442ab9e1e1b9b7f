/*
 * lookahead.c
 *	  Deciding what comes next.  Nothing here raises a syntax error.
 *
 * Statements need no separator, so much of the grammar is told by what follows
 * a name and its brackets.
 */
#include "postgres.h"

#include "dql/lang/dispatch.h"
#include "dql/lang/pipeline/parse/tokens.h"

/* Steps over first, if second touches it. */
bool
dql_pl_accept_pair(DqlLexer *lexer, const char *first, const char *second)
{
	DqlLexer scout = *lexer;

	if (!dql_accept(&scout, first) || !dql_at_touching(&scout, second))
		return false;
	*lexer = scout;
	return true;
}

/* Steps over a symbol that touches both the name before it and the parenthesis after. */
static bool
accept_suffix(DqlLexer *lexer, const char *symbol)
{
	return dql_touches(lexer) && dql_pl_accept_pair(lexer, symbol, "(");
}

bool
dql_pl_at_annotation(const DqlLexer *lexer, const char *type)
{
	return lexer->token.kind == PL_TOKEN_ANNOTATION && strcmp(lexer->token.value, type) == 0;
}

bool
dql_pl_at_gate(const DqlLexer *lexer)
{
	return dql_toggle_starts(lexer->source, lexer->token.start);
}

static bool
skip_name(DqlLexer *lexer)
{
	if (!dql_at_identifier(lexer))
		return false;
	dql_advance(lexer);
	return true;
}

static bool
skip_name_after(DqlLexer *lexer, const char *symbol)
{
	DqlLexer scout = *lexer;

	if (!dql_accept_touching(&scout, symbol) || !dql_touches(&scout) || !skip_name(&scout))
		return false;
	*lexer = scout;
	return true;
}

bool
dql_pl_skip_table(DqlLexer *lexer)
{
	if (!skip_name(lexer))
		return false;
	while (skip_name_after(lexer, "::"))
		;
	skip_name_after(lexer, ".");
	return true;
}

bool
dql_pl_skip_literal(DqlLexer *lexer)
{
	static const char *const words[] = {"true", "false", "null", NULL};
	bool is_signed = dql_accept(lexer, "-") || dql_accept(lexer, "+");
	int kind = lexer->token.kind;

	if (kind != DQL_TOKEN_INTEGER && kind != DQL_TOKEN_DECIMAL &&
		(is_signed ||
		 (kind != DQL_TOKEN_STRING && kind != PL_TOKEN_BASE64 && !dql_at_any(lexer, words))))
		return false;
	dql_advance(lexer);
	return true;
}

static bool
skip_touching_group(DqlLexer *lexer)
{
	return dql_at_touching(lexer, "(") && dql_skip_group(lexer);
}

static bool
skip_gate(DqlLexer *lexer)
{
	if (!dql_pl_at_gate(lexer))
		return false;

	/* Its opening, its toggle and its end. */
	for (int i = 0; i < 3; i++)
		dql_advance(lexer);
	return true;
}

bool
dql_pl_group_follows(DqlLexer lexer)
{
	return dql_skip_group(&lexer) && dql_at_touching(&lexer, "(");
}

bool
dql_pl_source_starts(DqlLexer lexer)
{
	dql_pl_accept_pair(&lexer, "?", "_");
	if (dql_pl_accept_pair(&lexer, "_", "("))
		return true;
	return dql_pl_skip_table(&lexer) &&
		   (dql_at_touching(&lexer, "(") || accept_suffix(&lexer, "?"));
}

bool
dql_pl_marked_source_starts(DqlLexer lexer)
{
	return dql_pl_skip_table(&lexer) && accept_suffix(&lexer, "!!");
}

bool
dql_pl_call_starts(DqlLexer lexer)
{
	return dql_pl_skip_table(&lexer) && accept_suffix(&lexer, ":");
}

bool
dql_pl_directive_starts(DqlLexer lexer)
{
	return skip_name(&lexer) && accept_suffix(&lexer, "!");
}

bool
dql_pl_context_starts(DqlLexer lexer)
{
	return dql_accept(&lexer, "under") && dql_at_identifier(&lexer);
}

bool
dql_pl_table_binding_starts(DqlLexer lexer)
{
	return skip_name(&lexer) && skip_touching_group(&lexer) && dql_accept(&lexer, ":") &&
		   (dql_pl_source_starts(lexer) || dql_pl_marked_source_starts(lexer));
}

bool
dql_pl_function_binding_starts(DqlLexer lexer)
{
	if (!skip_name(&lexer) || !accept_suffix(&lexer, ":") || !dql_skip_group(&lexer))
		return false;
	skip_touching_group(&lexer);
	return dql_at(&lexer, ":");
}

bool
dql_pl_head_starts(DqlLexer lexer)
{
	DqlLexer neck;

	dql_accept(&lexer, "+");
	if (!skip_name(&lexer))
		return false;
	if (dql_accept(&lexer, "&"))
		return skip_name(&lexer) && skip_touching_group(&lexer) && dql_at(&lexer, "within");

	accept_suffix(&lexer, ":");
	if (skip_touching_group(&lexer))
		skip_touching_group(&lexer);

	/* The necks -: and =: count, so that they can be refused by name. */
	neck = lexer;
	return dql_at(&lexer, ":-") || dql_at(&lexer, ":=") ||
		   ((dql_pl_accept_pair(&neck, "-", ":") || dql_pl_accept_pair(&neck, "=", ":")) &&
			lexer.source->text[lexer.previous_end - 1] == ')');
}

/* Of the group that is next: does it hold a header or several rows? */
static bool
group_has_rows(DqlLexer lexer)
{
	dql_advance(&lexer);
	while (!dql_at(&lexer, ")") && lexer.token.kind != DQL_TOKEN_END)
	{
		if (dql_at(&lexer, "@") || dql_at(&lexer, ";") || lexer.token.kind == PL_TOKEN_RULE)
			return true;
		if (dql_at(&lexer, "(") || dql_at(&lexer, "[") || dql_at(&lexer, "{"))
			dql_skip_group(&lexer);
		else
			dql_advance(&lexer);
	}
	return false;
}

static bool
fact_starts(DqlLexer lexer)
{
	DqlLexer inside;

	if (!skip_name(&lexer) || !dql_at_touching(&lexer, "("))
		return false;
	if (dql_pl_group_follows(lexer))
		dql_skip_group(&lexer);

	inside = lexer;
	dql_advance(&inside);
	if (dql_at(&inside, "*") || dql_pl_step_starts(inside))
		return false;
	if (group_has_rows(lexer))
		return true;

	do
	{
		if (!dql_pl_skip_literal(&inside))
			return false;
	} while (dql_accept(&inside, ","));
	return dql_accept(&inside, ")") && !dql_at(&inside, ":") && !dql_at(&inside, "as") &&
		   (!dql_pl_step_starts(inside) || dql_pl_gates_lead(inside));
}

bool
dql_pl_definition_starts(DqlLexer lexer)
{
	while (skip_gate(&lexer))
		;
	return dql_pl_at_annotation(&lexer, "ddl") || dql_pl_head_starts(lexer) || fact_starts(lexer);
}

/* After a semicolon: a head, or another notation's db.call(), is no source. */
static bool
union_continues(DqlLexer lexer)
{
	return dql_pl_source_starts(lexer) && !dql_pl_head_starts(lexer) &&
		   !dql_pl_table_binding_starts(lexer) &&
		   dql_notation_at(lexer.source, lexer.token.start) == &dql_pipeline_notation;
}

bool
dql_pl_step_starts(DqlLexer lexer)
{
	static const char *const symbols[] = {",",	"|>", "~>", "||",  "|;|", "^",
										  "^^", "&",  "&&", "|*>", NULL};

	if (lexer.token.kind == PL_TOKEN_ANNOTATION)
		return !dql_pl_at_annotation(&lexer, "ddl");
	if (dql_accept(&lexer, "-"))
		return dql_pl_source_starts(lexer);
	if (dql_accept(&lexer, ";"))
		return union_continues(lexer);
	if (dql_accept(&lexer, "."))
		return dql_at(&lexer, "(") || dql_at(&lexer, "*") ||
			   (skip_name(&lexer) && dql_at_touching(&lexer, "("));
	return lexer.token.kind == PL_TOKEN_DOCS || dql_at_any(&lexer, symbols);
}

static bool
follows_blank_line(const DqlLexer *lexer)
{
	const char *text = lexer->source->text;
	bool blank = false;

	for (int i = lexer->previous_end; i < lexer->token.start; i++)
	{
		if (text[i] == '\n' && blank)
			return true;
		if (text[i] != ' ' && text[i] != '\t')
			blank = text[i] == '\n';
	}
	return false;
}

bool
dql_pl_gates_lead(DqlLexer lexer)
{
	if (!dql_pl_at_gate(&lexer) || !dql_starts_line(&lexer))
		return false;
	while (skip_gate(&lexer))
	{
		if (follows_blank_line(&lexer))
			return false;
	}
	return dql_skip_trivia(lexer.source, lexer.previous_end) < lexer.source->length &&
		   lexer.token.kind != PL_TOKEN_ANNOTATION_END && !dql_at(&lexer, ")") &&
		   !dql_at(&lexer, ":") && !dql_at(&lexer, ";") && !dql_pl_step_starts(lexer);
}
