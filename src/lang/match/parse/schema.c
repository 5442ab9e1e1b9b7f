/*
 * schema.c
 *	  Parsing the match notation's interface, node and edge declarations.
 */
#include "postgres.h"

#include "dql/lang/match/parse/schema.h"
#include "dql/syntax/lists.h"

static const char *const declaration_words[] = {
	[MATCH_INTERFACE] = "interface", [MATCH_NODE] = "node", [MATCH_EDGE] = "edge", NULL};

const char *const dql_match_constraint_words[] = {
	[MATCH_KEY] = "key",	 [MATCH_UNIQUE] = "unique", [MATCH_INDEX] = "index",
	[MATCH_CHECK] = "check", [MATCH_RANGE] = "range",	NULL};

/* After "@", these begin a statement in the objects notation. */
static const char *const objects_words[] = {"schema", "query",		 "insert", "update",
											"delete", "transaction", NULL};

static bool
accept_note_mark(DqlLexer *lexer)
{
	DqlLexer ahead = *lexer;

	if (!dql_accept(&ahead, "@") || dql_at_any(&ahead, objects_words))
		return false;
	*lexer = ahead;
	return true;
}

static List *
parse_name_into(DqlLexer *lexer, List *names, const char *what)
{
	DqlName *name = dql_copy_name(dql_expect_name(lexer, what));

	return dql_append_bounded(names, name, "names", dql_here(lexer));
}

static MatchNote *
parse_note(DqlLexer *lexer)
{
	MatchNote *note = palloc0(sizeof(MatchNote));

	note->name = dql_expect_name(lexer, "the name of a note");

	/* A gate before the next statement also opens with a parenthesis. */
	if (dql_toggle_starts(lexer->source, lexer->token.start) || !dql_accept(lexer, "("))
		return note;

	note->value = dql_match_parse_literal(lexer, true);
	while (dql_accept(lexer, ","))
	{
		dql_expect_name(lexer, "the name of an argument");
		dql_expect(lexer, "=");
		dql_match_parse_literal(lexer, false);
	}
	dql_expect(lexer, ")");
	return note;
}

static MatchConstraint *
add_constraint(const DqlLexer *lexer, MatchDeclaration *declaration)
{
	MatchConstraint *constraint = palloc0(sizeof(MatchConstraint));

	constraint->kind = dql_which(lexer, dql_match_constraint_words);
	constraint->pos = dql_here(lexer);
	declaration->constraints =
		dql_append_bounded(declaration->constraints, constraint, "constraints", dql_here(lexer));
	return constraint;
}

static void
parse_constrained(DqlLexer *lexer, const MatchDeclaration *declaration, MatchConstraint *constraint)
{
	if (declaration->kind == MATCH_EDGE && dql_accept(lexer, "@") && !dql_at(lexer, "src") &&
		!dql_at(lexer, "dst"))
		dql_syntax_error(lexer, "src or dst", NULL);
	constraint->names = parse_name_into(lexer, constraint->names, "a property name");
}

/* After "@index(": fulltext, analyzer = "english_v1", scorer = "bm25_v1" */
static bool
at_fulltext(const DqlLexer *lexer)
{
	return dql_at(lexer, "fulltext") && (dql_peek_is(lexer, 1, ")") || dql_peek_is(lexer, 3, "="));
}

static void
parse_fulltext_option(DqlLexer *lexer, MatchConstraint *constraint)
{
	bool is_analyzer = dql_at(lexer, "analyzer");
	DqlName value;

	if (!is_analyzer && !dql_at(lexer, "scorer"))
		dql_syntax_error(lexer, "analyzer or scorer", NULL);
	dql_advance(lexer);
	dql_expect(lexer, "=");
	value.pos = dql_here(lexer);
	value.text = dql_expect_kind(lexer, DQL_TOKEN_STRING, "a string").value;
	constraint->has_options = true;
	if (is_analyzer)
		constraint->analyzer = value;
	else if (strcmp(value.text, "bm25_v1") != 0 && strcmp(value.text, "none") != 0)
		dql_error_coded(value.pos, "parse", "Q000",
						errmsg("unrecognized scorer \"%s\"", value.text),
						errhint("The scorers are \"bm25_v1\" and \"none\"."));
}

static void
parse_constraint(DqlLexer *lexer, MatchDeclaration *declaration)
{
	MatchConstraint *constraint = add_constraint(lexer, declaration);

	dql_advance(lexer);
	dql_expect(lexer, "(");
	if (constraint->kind == MATCH_INDEX && declaration->properties != NIL && at_fulltext(lexer))
		constraint->fulltext = llast(declaration->properties);
	parse_constrained(lexer, declaration, constraint);
	if (constraint->fulltext != NULL)
	{
		while (dql_accept(lexer, ","))
			parse_fulltext_option(lexer, constraint);
	}
	else if (constraint->kind == MATCH_CHECK)
	{
		dql_expect(lexer, ",");
		constraint->pattern = dql_match_parse_string(lexer);
	}
	else if (constraint->kind == MATCH_RANGE)
	{
		dql_expect(lexer, ",");
		if (!dql_at(lexer, ".."))
			constraint->least = dql_match_parse_number(lexer);
		dql_expect(lexer, "..");
		if (constraint->least == NULL || !dql_at(lexer, ")"))
			constraint->most = dql_match_parse_number(lexer);
	}
	else
	{
		while (dql_accept(lexer, ","))
			parse_constrained(lexer, declaration, constraint);
	}
	dql_expect(lexer, ")");
}

static bool
at_constraint(const DqlLexer *lexer)
{
	return dql_at_any(lexer, dql_match_constraint_words) && dql_peek_is(lexer, 1, "(");
}

/* What follows "@" among the members. */
static void
parse_member_note(DqlLexer *lexer, MatchDeclaration *declaration)
{
	int word = dql_which(lexer, dql_match_constraint_words);
	MatchProperty *property;

	if (at_constraint(lexer))
	{
		parse_constraint(lexer, declaration);
		return;
	}
	if (declaration->properties == NIL)
		dql_syntax_error(lexer, "a constraint", "A note stands after the property it is about.");

	property = llast(declaration->properties);
	if (word == MATCH_KEY || word == MATCH_UNIQUE || word == MATCH_INDEX)
	{
		MatchConstraint *constraint = add_constraint(lexer, declaration);

		constraint->names = list_make1(&property->name);
		constraint->noted = property;
		dql_advance(lexer);
	}
	else
		property->notes =
			dql_append_bounded(property->notes, parse_note(lexer), "notes", dql_here(lexer));
}

static void
parse_members(DqlLexer *lexer, MatchDeclaration *declaration)
{
	dql_expect(lexer, "{");
	while (!dql_accept(lexer, "}"))
	{
		if (accept_note_mark(lexer))
			parse_member_note(lexer, declaration);
		else
		{
			MatchProperty *property = palloc0(sizeof(MatchProperty));

			property->name = dql_expect_name(lexer, "a property name");
			dql_expect(lexer, ":");
			property->type = dql_match_parse_type(lexer);
			declaration->properties = dql_append_bounded(declaration->properties, property,
														 "properties", dql_here(lexer));
		}
		dql_accept(lexer, ",");
	}
}

static void
parse_cardinality(DqlLexer *lexer, MatchDeclaration *edge)
{
	if (edge->card.source != NULL)
		dql_syntax_error(lexer, "another note", "An edge has one @card.");
	edge->card = dql_here(lexer);
	dql_advance(lexer);
	dql_expect(lexer, "(");
	edge->min_edges = dql_expect_int(lexer, "a whole number");
	dql_expect(lexer, "..");
	if (!dql_at(lexer, ")"))
		edge->max_edges = dql_expect_int(lexer, "a whole number");
	dql_expect(lexer, ")");
}

static void
parse_type_notes(DqlLexer *lexer, MatchDeclaration *declaration)
{
	while (accept_note_mark(lexer))
	{
		if (declaration->kind == MATCH_EDGE && dql_at(lexer, "card"))
			parse_cardinality(lexer, declaration);
		else if (at_constraint(lexer))
			parse_constraint(lexer, declaration);
		else
			declaration->notes =
				dql_append_bounded(declaration->notes, parse_note(lexer), "notes", dql_here(lexer));
	}
}

bool
dql_match_at_declaration(const DqlLexer *lexer)
{
	return dql_at_any(lexer, declaration_words) && dql_peek(lexer, 1).kind == DQL_TOKEN_NAME;
}

MatchDeclaration *
dql_match_parse_declaration(DqlLexer *lexer)
{
	MatchDeclaration *declaration = palloc0(sizeof(MatchDeclaration));

	declaration->start = lexer->token.start;
	declaration->kind = dql_which(lexer, declaration_words);
	declaration->max_edges = MATCH_UNBOUNDED;
	dql_advance(lexer);
	declaration->name = dql_expect_name(lexer, "a type name");

	if (declaration->kind == MATCH_EDGE)
	{
		dql_expect(lexer, ":");
		declaration->from = dql_expect_name(lexer, "a type name");
		dql_expect(lexer, "->");
		declaration->to = dql_expect_name(lexer, "a type name");
	}
	if (declaration->kind != MATCH_INTERFACE)
		parse_type_notes(lexer, declaration);
	if (declaration->kind == MATCH_NODE && dql_accept(lexer, "implements"))
	{
		do
			declaration->interfaces =
				parse_name_into(lexer, declaration->interfaces, "an interface name");
		while (dql_accept(lexer, ","));
	}
	if (declaration->kind != MATCH_EDGE || dql_at(lexer, "{"))
		parse_members(lexer, declaration);

	declaration->end = lexer->previous_end;
	declaration->source = dql_source_slice(lexer->source, declaration->start, declaration->end);
	return declaration;
}
