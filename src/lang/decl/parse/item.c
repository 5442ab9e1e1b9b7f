/*
 * item.c
 *	  Parsing decl's statements: queries, rules, types, facts and standpoints.
 */
#include "postgres.h"

#include "dql/lang/decl/parse/parser.h"

static const char *const keywords[] = {
	[DECL_ITEM_QUERY] = "query",
	[DECL_ITEM_DERIVE] = "derive",
	[DECL_ITEM_TYPE] = "type",
	[DECL_ITEM_KIND] = "kind",
	[DECL_ITEM_STRUCT] = "struct",
	[DECL_ITEM_REL] = "rel",
	[DECL_ITEM_FACT] = "fact",
	[DECL_ITEM_NOT_FACT] = "not_fact",
	[DECL_ITEM_STANDPOINT] = "standpoint",
};

static DeclTypeExpr *parse_type(DeclParser *p);
static DeclItem *parse_item(DeclParser *p, DeclItem *standpoint, const char *doc);

static void
refuse(const DeclParser *p, const char *what)
{
	dql_error(dql_here(&p->lexer), "limitation/not_supported", errmsg("%s is not supported", what));
}

static const char *
doc_before(const DeclParser *p, const char *earlier)
{
	return dql_decl_doc(p->lexer.source, p->lexer.previous_end, p->lexer.token.start, earlier);
}

/* #[rename_from("old")], if that is next. */
static bool
parse_rename(DeclParser *p, const char **old)
{
	DqlLexer *lexer = &p->lexer;

	if (!dql_at(lexer, "#[") || !dql_peek_is(lexer, 1, "rename_from"))
		return false;
	if (*old != NULL)
		dql_error(dql_here(lexer), "validation/attribute",
				  errmsg("attribute \"rename_from\" is given twice"));
	dql_advance(lexer);
	dql_advance(lexer);
	dql_expect(lexer, "(");
	*old = dql_expect_kind(lexer, DQL_TOKEN_STRING, "the old name, in quotes").value;
	dql_expect(lexer, ")");
	dql_expect(lexer, "]");
	return true;
}

/* Any number of them, and the closing bracket. */
static List *
parse_fields(DeclParser *p, const char *closing, bool typed)
{
	DqlLexer *lexer = &p->lexer;
	List *fields = NIL;

	if (dql_accept(lexer, closing))
		return NIL;
	do
	{
		DeclField *field = palloc0(sizeof(DeclField));

		field->doc = doc_before(p, NULL);
		while (p->in_declaration && parse_rename(p, &field->renamed_from))
			field->doc = doc_before(p, field->doc);
		if (dql_at(lexer, "mut") && dql_peek(lexer, 1).kind == DQL_TOKEN_NAME)
			dql_advance(lexer);
		field->name = dql_expect_name(lexer, "a name");
		if (typed || dql_at(lexer, ":"))
		{
			dql_expect(lexer, ":");
			field->type = parse_type(p);
		}
		field->end = lexer->previous_end;
		fields = dql_append_bounded(fields, field, "fields", field->name.pos);
	} while (dql_decl_more(p));
	dql_expect(lexer, closing);
	return fields;
}

static List *
parse_some_fields(DeclParser *p, const char *closing, bool typed)
{
	if (dql_at(&p->lexer, closing))
		dql_syntax_error(&p->lexer, "a name", NULL);
	return parse_fields(p, closing, typed);
}

static DeclTypeExpr *
new_type(DeclTypeForm form, DqlPos pos, DeclTypeExpr *argument)
{
	DeclTypeExpr *type = palloc0(sizeof(DeclTypeExpr));

	type->form = form;
	type->pos = pos;
	type->args = argument ? list_make1(argument) : NIL;
	return type;
}

static DeclTypeExpr *
parse_type(DeclParser *p)
{
	DqlLexer *lexer = &p->lexer;
	DqlPos pos = dql_here(lexer);
	DeclTypeExpr *type;

	dql_descend(lexer);
	if (dql_accept(lexer, "["))
	{
		type = new_type(DECL_FORM_LIST, pos, parse_type(p));
		dql_expect(lexer, "]");
	}
	else if (dql_accept(lexer, "{"))
	{
		type = new_type(DECL_FORM_STRUCT, pos, NULL);
		type->fields = parse_some_fields(p, "}", true);
	}
	else
	{
		type = new_type(DECL_FORM_NAMED, pos, NULL);
		type->name = dql_decl_parse_name(p, "a type");
		if (dql_accept(lexer, "<"))
		{
			do
				type->args = lappend(type->args, parse_type(p));
			while (dql_decl_more(p));
			dql_expect(lexer, ">");
		}
	}
	dql_ascend(lexer);
	return dql_accept(lexer, "?") ? new_type(DECL_FORM_OPTION, pos, type) : type;
}

/* The last semicolon of a text is optional. */
static void
parse_semicolon(DeclParser *p)
{
	if (p->lexer.token.kind != DQL_TOKEN_END)
		dql_expect(&p->lexer, ";");
}

static void
skip_semicolons(DeclParser *p)
{
	while (dql_at(&p->lexer, ";"))
		dql_advance(&p->lexer);
}

static void
parse_query(DeclParser *p, DeclItem *item)
{
	DqlLexer *lexer = &p->lexer;

	dql_expect(lexer, "(");
	item->params = parse_fields(p, ")", true);
	dql_expect(lexer, "->");
	item->result = parse_type(p);
	if (dql_accept(lexer, "across"))
	{
		dql_expect(lexer, "[");
		do
		{
			DqlName *name = dql_copy_name(dql_expect_identifier(&p->lexer, "a standpoint"));

			item->across = dql_append_bounded(item->across, name, "standpoints", name->pos);
		} while (dql_decl_more(p));
		dql_expect(lexer, "]");
	}

	if (dql_accept(lexer, "{"))
	{
		item->body = dql_decl_parse_body(p);
		skip_semicolons(p);
		dql_expect(lexer, "}");
	}
	else
		parse_semicolon(p);
	p->text->queries = dql_append_bounded(p->text->queries, item, "queries in a text", item->start);
}

static void
parse_derive(DeclParser *p, DeclItem *item)
{
	dql_expect(&p->lexer, "(");
	item->params = parse_some_fields(p, ")", false);

	/* It is not one symbol, or {a:-1} would have it. */
	if (!dql_at(&p->lexer, ":") || p->lexer.source->text[p->lexer.token.end] != '-')
		dql_syntax_error(&p->lexer, "\":-\"", NULL);
	dql_seek(&p->lexer, p->lexer.token.end + 1);
	item->atoms = dql_decl_parse_atoms(p);
	parse_semicolon(p);
	p->text->clauses = dql_append_bounded(p->text->clauses, item, "clauses in a text", item->start);
}

static void
parse_table(DeclParser *p, DeclItem *item)
{
	DqlLexer *lexer = &p->lexer;

	p->in_declaration = true;
	if (item->kind == DECL_ITEM_REL)
	{
		dql_expect(lexer, "(");
		item->params = parse_some_fields(p, ")", true);
		if (dql_at(lexer, "["))
			refuse(p, "a cardinality on a rel");
	}
	else
		p->text->types = lappend(p->text->types, item);
	if (dql_at(lexer, "<:"))
		refuse(p, "subtyping with <:");

	if (dql_accept(lexer, "{"))
		item->fields = parse_fields(p, "}", true);
	else
		parse_semicolon(p);
	p->in_declaration = false;
}

static DqlAst *
parse_fact_argument(DeclParser *p)
{
	DqlLexer *lexer = &p->lexer;
	bool negative = dql_accept(lexer, "-");
	DqlAst *value;

	if (negative && lexer->token.kind != DQL_TOKEN_INTEGER &&
		lexer->token.kind != DQL_TOKEN_DECIMAL)
		dql_syntax_error(lexer, "a number", NULL);

	value = dql_accept_literal(lexer, &dql_decl_grammar);
	if (value == NULL)
	{
		DqlName name = dql_expect_identifier(lexer, "a name or a literal");

		value = dql_ast(DQL_AST_STRING, name.pos, name.text, NIL);
	}
	if (negative)
		value->text = psprintf("-%s", value->text);
	return value;
}

static void
parse_fact(DeclParser *p, DeclItem *item)
{
	dql_expect(&p->lexer, "(");
	do
		item->atoms = lappend(item->atoms, parse_fact_argument(p));
	while (dql_decl_more(p));
	dql_expect(&p->lexer, ")");
	parse_semicolon(p);
}

static void
parse_standpoint(DeclParser *p, DeclItem *item)
{
	DqlLexer *lexer = &p->lexer;

	if (dql_at(lexer, "<:"))
		refuse(p, "ordering standpoints with <:");
	if (!dql_accept(lexer, "{"))
	{
		parse_semicolon(p);
		return;
	}
	for (skip_semicolons(p); !dql_accept(lexer, "}"); skip_semicolons(p))
		item->items = lappend(item->items, parse_item(p, item, doc_before(p, NULL)));
}

static void
parse_attribute(DqlLexer *lexer, DeclAttribute *attribute)
{
	dql_expect(lexer, "#[");
	attribute->name = dql_expect_name(lexer, "an attribute");
	if (dql_accept(lexer, "("))
	{
		attribute->argument = dql_expect_name(lexer, "a name");
		dql_expect(lexer, ")");
	}
	dql_expect(lexer, "]");
}

static void
parse_attributes(DeclParser *p, DeclItem *item)
{
	DqlLexer *lexer = &p->lexer;

	while (dql_at(lexer, "#["))
	{
		DeclAttribute *attribute = palloc0(sizeof(DeclAttribute));

		attribute->name = (DqlName){"rename_from", dql_here(lexer)};
		if (!parse_rename(p, &item->renamed_from))
			parse_attribute(lexer, attribute);
		if (strcmp(attribute->name.text, "tagged") == 0)
			dql_decl_note_addition(p, "#[tagged]", attribute->name.pos);
		item->attributes =
			dql_append_bounded(item->attributes, attribute, "attributes", attribute->name.pos);
		item->doc = doc_before(p, item->doc);
	}
}

static DeclItemKind
parse_keyword(DeclParser *p, const DeclItem *item)
{
	DqlLexer *lexer = &p->lexer;

	if (item->standpoint && dql_at(lexer, "standpoint"))
		dql_syntax_error(lexer, "an item", "Standpoints do not nest.");
	for (int kind = DECL_ITEM_QUERY; kind < (int) lengthof(keywords); kind++)
		if (dql_accept(lexer, keywords[kind]))
			return kind;

	if (item->pub && dql_decl_is_name(p, 0))
		refuse(p, psprintf("item \"%s\"", lexer->token.value));
	dql_syntax_error(lexer, "query, derive, type, kind, struct, rel, fact, not_fact or standpoint",
					 NULL);
}

static DeclItem *
new_item(const DeclParser *p, DeclItemKind kind)
{
	DeclItem *item = palloc0(sizeof(DeclItem));

	item->kind = kind;
	item->text = p->text;
	item->start = dql_here(&p->lexer);
	item->gates = "";
	return item;
}

static DeclItem *
parse_item(DeclParser *p, DeclItem *standpoint, const char *doc)
{
	DeclItem *item = new_item(p, DECL_ITEM_QUERY);

	item->standpoint = standpoint;
	item->doc = doc;
	parse_attributes(p, item);
	item->pub = dql_accept(&p->lexer, "pub");
	item->kind = parse_keyword(p, item);
	item->name = dql_expect_identifier(&p->lexer, "a name");
	if (item->kind != DECL_ITEM_QUERY && item->kind != DECL_ITEM_STANDPOINT)
		p->text->last_definition = item;

	if (item->kind == DECL_ITEM_QUERY)
		parse_query(p, item);
	else if (item->kind == DECL_ITEM_DERIVE)
		parse_derive(p, item);
	else if (item->kind == DECL_ITEM_FACT || item->kind == DECL_ITEM_NOT_FACT)
		parse_fact(p, item);
	else if (item->kind == DECL_ITEM_STANDPOINT)
		parse_standpoint(p, item);
	else
		parse_table(p, item);
	item->end = p->lexer.previous_end;
	return item;
}

static void
parse_use(DeclParser *p)
{
	DqlLexer *lexer = &p->lexer;

	dql_expect(lexer, "use");
	dql_expect(lexer, "std");
	dql_expect(lexer, "::");
	while (!dql_at(lexer, ";") && lexer->token.kind != DQL_TOKEN_END &&
		   lexer->token.kind != DQL_TOKEN_INVALID)
		dql_advance(lexer);
}

static DeclItem *
parse_statement(DeclParser *p, const char *doc)
{
	DeclItem *item;

	if (dql_at(&p->lexer, "use"))
	{
		item = new_item(p, DECL_ITEM_USE);
		parse_use(p);
	}
	else if (dql_at(&p->lexer, "select") || dql_at(&p->lexer, "with"))
	{
		item = new_item(p, DECL_ITEM_BODY);
		item->body = dql_decl_parse_body(p);
	}
	else
		return parse_item(p, NULL, doc);

	parse_semicolon(p);
	item->end = p->lexer.previous_end;
	return item;
}

bool
dql_decl_claims(const DqlSource *source, int offset)
{
	static const char *const openings[] = {"pub", "derive", "kind",		"struct",
										   "rel", "fact",	"not_fact", "standpoint",
										   "use", "with",	NULL};
	DqlLexer lexer = dql_decl_parser(source, offset, NULL).lexer;

	if (dql_at(&lexer, "#["))
		return true;
	if (dql_at_any(&lexer, openings))
		return dql_peek(&lexer, 1).kind == DQL_TOKEN_NAME;
	if (dql_accept(&lexer, "select"))
		return !dql_at(&lexer, "(") || !dql_touches(&lexer);
	if (!dql_accept(&lexer, "query") || dql_advance(&lexer).kind != DQL_TOKEN_NAME)
		return false;
	return dql_at(&lexer, "(") && dql_skip_group(&lexer) && dql_at(&lexer, "->");
}

/* A block of rules and queries may be a function's body, where its standpoint exists already. */
static bool
only_defines(const DeclItem *standpoint)
{
	ListCell *cell;

	foreach(cell, standpoint->items)
		if (((DeclItem *) lfirst(cell))->kind != DECL_ITEM_QUERY &&
			((DeclItem *) lfirst(cell))->kind != DECL_ITEM_DERIVE)
			return false;
	return standpoint->items && ((DeclItem *) llast(standpoint->items))->kind == DECL_ITEM_QUERY;
}

static DqlStatementKind
statement_kind(const DeclItem *item)
{
	if (item->kind == DECL_ITEM_BODY)
		return DQL_STATEMENT_QUERY;
	if (item->kind == DECL_ITEM_QUERY)
		return DQL_STATEMENT_NAMED;
	if (item->kind == DECL_ITEM_USE || item->kind == DECL_ITEM_DERIVE || only_defines(item))
		return DQL_STATEMENT_DEFINITION;
	return DQL_STATEMENT_DECLARATION;
}

static void
add_statement(const DqlOpening *opening, DeclItem *item, const char *gates)
{
	DqlStatement *statement =
		dql_add_statement(opening, statement_kind(item), item, item->start.offset, item->end);

	if (item->kind == DECL_ITEM_QUERY)
		statement->name = item->name.text;
	statement->declares = item->kind == DECL_ITEM_STANDPOINT;
	statement->toggles = item->toggles = opening->toggles;
	item->gates = gates;
}

/* A standpoint is one statement, and each item of its block another. */
int
dql_decl_parse(const DqlOpening *opening)
{
	const DqlSource *source = opening->script->source;
	void **state = dql_script_state(opening->script, opening->notation);
	const char *gates = dql_source_slice(source, opening->gated, opening->start);
	DeclParser p;
	DeclItem *item;
	ListCell *cell;

	if (*state == NULL)
		*state = palloc0(sizeof(DeclText));
	p = dql_decl_parser(source, opening->start, *state);
	item = parse_statement(&p, dql_decl_doc(source, opening->leading, opening->start, NULL));

	add_statement(opening, item, gates);
	foreach(cell, item->items)
		add_statement(opening, lfirst(cell), gates);
	skip_semicolons(&p);
	return p.lexer.previous_end;
}

/* The text ends at the first statement of another notation. */
List *
dql_decl_parse_stored(const char *text)
{
	const DqlSource *source = dql_source(text, (int) strlen(text));
	DeclText *shared = palloc0(sizeof(DeclText));
	List *items = NIL;

	for (int offset = 0;;)
	{
		DeclParser p;
		DeclItem *item;

		offset = dql_skip_trivia(source, offset);
		if (dql_toggle_starts(source, offset))
		{
			dql_parse_toggle(source, &offset);
			continue;
		}

		p = dql_decl_parser(source, offset, shared);
		if (!dql_decl_claims(source, offset) && !dql_at(&p.lexer, "type"))
			return items;
		item = parse_statement(&p, NULL);
		items = list_concat(lappend(items, item), item->items);
		skip_semicolons(&p);
		offset = p.lexer.previous_end;
	}
}
