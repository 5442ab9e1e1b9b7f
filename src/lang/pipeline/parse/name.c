/*
 * name.c
 *	  Parsing the names of tables and columns, and tying them to what is in scope.
 */
#include "postgres.h"

#include "lib/stringinfo.h"

#include "dql/lang/pipeline/parse/parser.h"
#include "dql/syntax/names.h"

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

void
dql_pl_mention(PlParser *p, PlMentionKind kind, PlRef ref)
{
	PlMention *mention = palloc(sizeof(PlMention));

	mention->kind = kind;
	mention->ref = ref;
	p->mentions = lappend(p->mentions, mention);
}

/* A later parameter hides an earlier one, as a function binding's hides its rule's. */
static PlParam *
find_param(const PlParser *p, PlParamKind kind, DqlName name)
{
	DqlLookup lookup = dql_lookup_start(name);
	ListCell *lc;

	foreach(lc, p->params)
	{
		PlParam *param = lfirst(lc);

		if (param->kind == kind)
			dql_lookup_offer(&lookup, param->name.text, param);
	}
	list_free(lookup.offered);
	return lookup.items != NIL ? llast(lookup.items) : NULL;
}

static const PlDefinition *
find_binding(const PlParser *p, PlDefinitionKind kind, DqlName name)
{
	DqlLookup lookup = dql_lookup_start(name);
	ListCell *lc;

	foreach(lc, p->bindings)
	{
		PlDefinition *binding = lfirst(lc);

		if (binding->kind == kind)
			dql_lookup_offer(&lookup, binding->name.text, binding);
	}
	list_free(lookup.offered);
	return dql_lookup_finish(&lookup, "binding");
}

/* Notes the use of a table or a function, which may be a binding or a parameter. */
void
dql_pl_use(PlParser *p, PlMentionKind kind, PlRef *ref)
{
	bool call = kind == PL_MENTION_CALL;

	if (ref->space == NULL)
	{
		PlParam *param = find_param(p, call ? PL_PARAM_FUNCTION : PL_PARAM_TABLE, ref->name);

		/* A function's parameter is nearer than its statement's bindings, and a rule's is not. */
		if (param == NULL || !call)
			ref->binding = find_binding(p, call ? PL_FUNCTION : PL_BINDING, ref->name);
		if (param != NULL && ref->binding == NULL)
		{
			param->uses += !p->in_fork; /* an annotation must not change the SQL */
			ref->param = param;
		}
	}
	dql_pl_mention(p, kind, *ref);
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

static const char *
parse_qualifier(PlParser *p)
{
	DqlName name = dql_expect_name(&p->lexer, "a qualifier");

	dql_pl_mention(p, PL_MENTION_QUALIFIER, (PlRef){.name = name});
	pl_accept(p, ".");
	return name.text;
}

PlExpr *
dql_pl_parse_column(PlParser *p)
{
	PlExpr *column = dql_pl_new_expr(PL_COLUMN, pl_here(p));

	if (qualifies(p->lexer, PL_TOKEN_ORDINAL) || qualifies_by_dot(p->lexer, false))
		column->qualifier = parse_qualifier(p);
	if (pl_at_kind(p, PL_TOKEN_ORDINAL))
	{
		column->kind = PL_ORDINAL;
		column->first = dql_clamped_int(pl_advance(p).value);
	}
	else
		column->name = dql_pl_parse_name(p, "a column").text;
	return column;
}

/* Where a column stands as a value, a parameter of its name hides it. */
PlExpr *
dql_pl_bind_column(PlParser *p, PlExpr *column)
{
	DqlName name = {column->name, column->pos};

	if (column->kind != PL_COLUMN || column->qualifier != NULL)
		return column;

	column->param = find_param(p, PL_PARAM_VALUE, name);
	if (column->param != NULL)
		column->kind = PL_PARAMETER;
	else if (p->subqueries == 0)
		dql_pl_mention(p, PL_MENTION_COLUMN, (PlRef){.name = name});
	return column;
}

/* NULL if what is next does not stand for several columns. */
PlExpr *
dql_pl_parse_many(PlParser *p)
{
	DqlPos pos = pl_here(p);
	const char *qualifier = NULL;
	PlExpr *many;

	if (qualifies(p->lexer, PL_TOKEN_RANGE) || qualifies_by_dot(p->lexer, true))
		qualifier = parse_qualifier(p);

	if (pl_at(p, "*"))
		many = dql_pl_new_expr(PL_STAR, pos);
	else if (pl_at_kind(p, DQL_TOKEN_REGEX))
		many = dql_pl_new_expr(PL_REGEX, pos);
	else if (pl_at_kind(p, PL_TOKEN_RANGE))
	{
		const char *ends = p->lexer.token.value;
		const char *last = strchr(ends, ':') + 1;

		many = dql_pl_new_expr(PL_RANGE, pos);
		many->first = *ends == ':' ? 1 : dql_clamped_int(ends);
		many->last = *last == '\0' ? -1 : dql_clamped_int(last);
	}
	else
		return NULL;

	many->qualifier = qualifier;
	many->name = pl_advance(p).value;
	return many;
}

PlExpr *
dql_pl_parse_pick(PlParser *p)
{
	PlExpr *many = dql_pl_parse_many(p);

	return many != NULL ? many : dql_pl_parse_column(p);
}
