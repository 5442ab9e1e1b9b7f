/*
 * annotation.c
 *	  Parsing assertions, emits, expected errors, gates and docs.
 */
#include "postgres.h"

#include "parser/scansup.h"

#include "dql/lang/pipeline/parse/parser.h"
#include "dql/syntax/lists.h"
#include "dql/syntax/names.h"

/* What follows "://" in the opening that is next; NULL if it has no URI. */
static const char *
opening_uri(const PlParser *p)
{
	const DqlToken *token = &p->lexer.token;
	int start = token->start + (int) (strlen("(~~") + strlen(token->value));

	if (start == token->end)
		return NULL;
	return dql_source_slice(p->lexer.source, start + (int) strlen("://"), token->end);
}

/* Steps over the opening, and returns the name after its colon or NULL. */
const char *
dql_pl_parse_instance(PlParser *p)
{
	DqlPos pos = pl_here(p);
	int end = p->lexer.token.end;

	if (opening_uri(p) != NULL)
		dql_error(pos, "parse", errmsg("annotation \"%s\" takes no URI", p->lexer.token.value));
	if (p->lexer.source->text[end] != ':')
	{
		pl_advance(p);
		return NULL;
	}

	/* The colon and a string would be read as a template. */
	dql_seek(&p->lexer, end + 1);
	if (!dql_touches(&p->lexer) ||
		(!pl_at_kind(p, DQL_TOKEN_NAME) && !pl_at_kind(p, DQL_TOKEN_STRING)) ||
		p->lexer.token.value[0] == '\0')
		dql_syntax_error(&p->lexer, "a name directly after the colon", NULL);
	return pl_advance(p).value;
}

void
dql_pl_parse_annotation_end(PlParser *p)
{
	dql_expect_kind(&p->lexer, PL_TOKEN_ANNOTATION_END, "\"~~)\"");
}

static void
claim_assertion_name(PlParser *p, DqlName name)
{
	void **slot = dql_map_slot(&p->text->assertions, name.text);

	if (*slot != NULL)
		dql_error(name.pos, "validation/duplicate",
				  errmsg("assertion \"%s\" is named more than once", name.text));
	*slot = p->text;
}

static PlStep *
parse_fork(PlParser *p, PlStepKind kind)
{
	PlStep *fork = dql_pl_new_step(kind, pl_here(p));
	int start;

	if (kind == PL_STEP_EMIT && opening_uri(p) != NULL)
		dql_pl_left_out(fork->pos, "emitting to a URI");
	fork->name = (DqlName){dql_pl_parse_instance(p), fork->pos};
	if (kind == PL_STEP_EMIT && fork->name.text == NULL)
		dql_syntax_error(&p->lexer, "a colon and a cursor's name", NULL);

	start = p->lexer.token.start;
	p->in_fork = true;
	fork->body = dql_pl_parse_steps(p);
	p->in_fork = false;
	fork->text = dql_source_slice(p->lexer.source, start, Max(start, p->lexer.previous_end));

	if (kind == PL_STEP_ASSERT && fork->name.text != NULL)
		claim_assertion_name(p, fork->name);
	else if (kind == PL_STEP_ASSERT)
		fork->name.text = dql_verdict_key(fork->pos, fork->text);
	dql_pl_parse_annotation_end(p);
	return fork;
}

void
dql_pl_parse_expectation(PlParser *p)
{
	DqlExpectation *expectation = palloc0(sizeof(DqlExpectation));

	expectation->pos = pl_here(p);
	expectation->uri = opening_uri(p);
	if (expectation->uri != NULL && expectation->uri[0] == '\0')
		dql_syntax_error(&p->lexer, "a URI after \"://\"", NULL);
	if (p->expectation != NULL)
		dql_error(expectation->pos, "validation/duplicate",
				  errmsg("a statement can expect only one error"));
	expectation->key = dql_verdict_key(expectation->pos, expectation->uri ? expectation->uri : "");

	pl_advance(p);
	dql_pl_parse_annotation_end(p);
	p->expectation = expectation;
}

static void
parse_gate(PlParser *p)
{
	int offset = p->lexer.token.start;

	p->toggles = lappend(p->toggles, dql_parse_toggle(p->lexer.source, &offset));
	dql_seek(&p->lexer, offset);
}

void
dql_pl_parse_gates(PlParser *p)
{
	while (dql_pl_at_gate(&p->lexer))
		parse_gate(p);
}

PlStep *
dql_pl_parse_annotation(PlParser *p)
{
	const char *type = p->lexer.token.value;

	if (pl_at_kind(p, PL_TOKEN_DOCS))
		dql_error(pl_here(p), "parse", errmsg("docs cannot stand here"),
				  errhint("A definition has one block of docs, directly after its neck."));
	if (p->in_fork)
		dql_error(pl_here(p), "parse", errmsg("annotation \"%s\" cannot stand in another", type));

	if (strcmp(type, "assert") == 0)
		return parse_fork(p, PL_STEP_ASSERT);
	if (strcmp(type, "emit") == 0)
		return parse_fork(p, PL_STEP_EMIT);

	if (strcmp(type, "error") == 0)
		dql_pl_parse_expectation(p);
	else if (dql_pl_at_gate(&p->lexer))
		parse_gate(p);
	else if (strcmp(type, "danger") == 0 || strcmp(type, "option") == 0)
		dql_syntax_error(&p->lexer, "\"://\" and a URI directly after the type", NULL);
	else
		dql_error(pl_here(p), "parse", errmsg("unrecognized annotation \"%s\"", type),
				  errhint("The annotations are assert, emit, error, danger, option, docs and ddl."),
				  dql_errhint_nearest(type, dql_list("assert", "emit", "error", "danger", "option",
													 "docs", "ddl")));
	return NULL;
}

/* NULL if none are next. */
const char *
dql_pl_parse_docs(PlParser *p)
{
	const char *text;
	size_t length;

	if (!pl_at_kind(p, PL_TOKEN_DOCS))
		return NULL;

	text = pl_advance(p).value;
	text += strspn(text, " \t");
	text += *text == '\n';
	length = strlen(text);
	while (length > 0 && scanner_isspace(text[length - 1]))
		length--;

	if (pl_at_kind(p, PL_TOKEN_DOCS))
		dql_pl_parse_annotation(p);
	return pnstrdup(text, length);
}
