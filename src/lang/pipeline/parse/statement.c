/*
 * statement.c
 *	  The parser's entry points: statements, directives, and expected syntax errors.
 */
#include "postgres.h"

#include "mb/pg_wchar.h"

#include "dql/lang/pipeline/parse/parser.h"
#include "dql/syntax/names.h"

typedef struct StatementParser
{
	PlParser p;
	PlStatement *statement;
	int start; /* of its gates */
} StatementParser;

/* In arguments, n is the namespace, o the file or server, and r the remote schema. */
static const struct
{
	const char *name;
	const char *arguments;
	PlDirectiveKind kind;
	int required;
} directives[] = {
	{"consult", "on", PL_CONSULT, 2}, {"reconsult", "no", PL_RECONSULT, 2},
	{"mount", "onr", PL_MOUNT, 2},	  {"unconsult", "n", PL_UNMOUNT, 1},
	{"unmount", "n", PL_UNMOUNT, 1},  {"enlist", "n", PL_ENLIST, 1},
	{"engage", "n", PL_ENLIST, 1},	  {"delist", "n", PL_DELIST, 1},
	{"part", "n", PL_DELIST, 1},
};

static DqlAst *
parse_directive_argument(PlParser *p)
{
	DqlLexer start = p->lexer;
	DqlAst *argument = dql_pl_parse_expr(p);

	if (argument->kind != DQL_AST_STRING && argument->kind != DQL_AST_VARIABLE &&
		!dql_pl_is_bare_name(argument))
		dql_syntax_error(&start, "a string or a parameter", NULL);
	return argument;
}

/* piped is the namespace of the directive before, if this one follows "|>". */
static PlDirective *
parse_directive(PlParser *p, DqlAst *piped)
{
	PlDirective *directive = palloc0(sizeof(PlDirective));
	List *args = piped != NULL ? list_make1(piped) : NIL;
	size_t i = 0;
	ListCell *lc;

	if (!dql_pl_directive_starts(p->lexer))
		dql_syntax_error(&p->lexer, "a directive", NULL);
	while (i < lengthof(directives) && !pl_at(p, directives[i].name))
		i++;
	directive->name = dql_pl_parse_name(p, "a directive");
	if (i == lengthof(directives))
		dql_pl_left_out(directive->name.pos, psprintf("directive %s!", directive->name.text));
	directive->kind = directives[i].kind;

	pl_expect(p, "!");
	pl_expect(p, "(");
	if (piped != NULL)
		pl_expect(p, "*");
	else if (!pl_at(p, ")"))
		args = dql_pl_parse_list(p, parse_directive_argument);
	if (list_length(args) < directives[i].required ||
		list_length(args) > (int) strlen(directives[i].arguments))
		dql_error(directive->name.pos, "validation/arity",
				  errmsg_plural("directive %s! cannot take %d argument",
								"directive %s! cannot take %d arguments", list_length(args),
								directive->name.text, list_length(args)));
	pl_expect(p, ")");

	foreach(lc, args)
	{
		char role = directives[i].arguments[foreach_current_index(lc)];

		if (role == 'n')
			directive->space = lfirst(lc);
		else if (role == 'o')
			directive->origin = lfirst(lc);
		else
			directive->remote = lfirst(lc);
	}
	return directive;
}

static List *
parse_directives(PlParser *p)
{
	PlDirective *first = parse_directive(p, NULL);
	List *chain = list_make1(first);

	while (pl_accept(p, "|>"))
		chain = lappend(chain, parse_directive(p, first->space));
	if (dql_pl_at_annotation(&p->lexer, "error"))
		dql_pl_parse_expectation(p);
	return chain;
}

/* Between statements "#" starts a comment, which must not swallow bill(*) #<3. */
static void
refuse_bare_hash(DqlLexer lexer)
{
	while (dql_at(&lexer, "#"))
	{
		const char *rest = lexer.source->text + lexer.token.end;

		if (*rest == '<' || *rest == '>' || *rest == '(')
			dql_syntax_error(&lexer, NULL,
							 *rest == '('
								 ? "An order follows a comma or a pipe, as in |> #(a desc)."
								 : "A limit follows a comma, as in t(*), #<10.");
		if (*rest == '[')
			return;
		dql_seek(&lexer, lexer.token.end + (int) strcspn(rest, "\n"));
	}
}

static void
parse_statement(void *arg)
{
	StatementParser *s = arg;
	PlParser *p = &s->p;

	if (dql_pl_definition_starts(p->lexer))
		dql_pl_parse_group(p, s->statement, s->start);
	else if (dql_pl_directive_starts(p->lexer))
		s->statement->directives = parse_directives(p);
	else
	{
		pl_accept(p, "?-");
		s->statement->query = dql_pl_parse_query(p);
		s->statement->mentions = p->mentions;
	}
	pl_accept(p, ";");
	refuse_bare_hash(p->lexer);
}

/*
 * The offset of the statement's first error annotation in [start, end), or end.  One in a
 * string or a comment is none, unless that string is never closed.
 */
static int
find_expectation(const StatementParser *s, int start, int end)
{
	const DqlSource *source = s->p.lexer.source;
	DqlLexer scout = dql_lexer(source, &dql_pl_dialect, s->start);

	while (scout.token.start < end)
	{
		if (scout.token.start >= start && dql_pl_at_annotation(&scout, "error"))
			return scout.token.start;
		if (scout.token.kind == DQL_TOKEN_INVALID)
			dql_seek(&scout, scout.token.start + pg_mblen(source->text + scout.token.start));
		else
			dql_advance(&scout);
	}
	return end;
}

static int
error_offset(const DqlSource *source, const ErrorData *error)
{
	int offset = 0;

	for (int i = 1; i < error->internalpos && offset < source->length; i++)
		offset += pg_mblen(source->text + offset);
	return offset;
}

/*
 * Looks for an error annotation on the line where the parser stopped, or as the
 * first token of the next, and leaves the lexer where the statement then ends.
 */
static bool
recover(StatementParser *s, ErrorData *error)
{
	PlParser *p = &s->p;
	const DqlSource *source = p->lexer.source;
	int stop = error->internalpos > 0 ? error_offset(source, error) : p->lexer.token.start;
	int line_start = stop;
	int line_end = stop + (int) strcspn(source->text + stop, "\n");
	int next = line_end + (source->text[line_end] == '\n');
	int found = find_expectation(s, stop, line_end);

	/* A second annotation is not what the first one expects. */
	if (p->expectation != NULL && found == stop)
		return false;

	while (line_start > s->start && source->text[line_start - 1] != '\n')
		line_start--;
	next += (int) strspn(source->text + next, " \t");

	if (found == line_end)
		found = find_expectation(s, line_start, line_end);
	if (found == line_end && find_expectation(s, next, Min(next + 1, source->length)) == next)
		found = next;
	dql_seek(&p->lexer, found);
	if (found == line_end || !dql_pl_at_annotation(&p->lexer, "error"))
		return false;

	/* One that the parser had passed counts too; what it choked on is then skipped. */
	if (p->expectation == NULL || p->expectation->pos.offset < line_start)
	{
		p->expectation = NULL;
		dql_pl_parse_expectation(p);
	}
	if (p->expectation->pos.offset < stop)
		dql_seek(&p->lexer, line_end);
	pl_accept(p, ";");
	p->expectation->parse_error = error;
	return true;
}

static PlStatement *
new_statement(PlText *text)
{
	PlStatement *statement = palloc0(sizeof(PlStatement));

	statement->text = text;
	statement->number = text->statements++;
	return statement;
}

/* Parsing holds no resource, so its own errors are caught without a subtransaction. */
ErrorData *
dql_pl_try(void (*body)(void *arg), void *arg)
{
	MemoryContext context = CurrentMemoryContext;
	ErrorData *volatile error = NULL;

	PG_TRY();
	{
		body(arg);
	}
	PG_CATCH();
	{
		MemoryContextSwitchTo(context);
		error = CopyErrorData();
		if (!dql_error_is_ours(error))
			PG_RE_THROW();
		FlushErrorState();
	}
	PG_END_TRY();
	return error;
}

DqlStatement *
dql_pl_parse_statement(const DqlOpening *opening)
{
	void **state = dql_script_state(opening->script, opening->notation);
	StatementParser s = {.start = opening->gated};
	PlStatement *syntax;
	DqlStatement *statement;
	ErrorData *error;

	if (*state == NULL)
		*state = palloc0(sizeof(PlText));
	s.p.text = *state;
	s.p.lexer = dql_lexer(opening->script->source, &dql_pl_dialect, opening->start);
	s.p.toggles = list_copy(opening->toggles);
	s.statement = syntax = new_statement(s.p.text);
	error = dql_pl_try(parse_statement, &s);
	if (error != NULL && !recover(&s, error))
		ReThrowError(error);

	syntax->expects_error = s.p.expectation != NULL;
	if (!syntax->expects_error && (syntax->spaces != NIL || syntax->directives != NIL))
		s.p.text->changes = lappend(s.p.text->changes, syntax);

	statement = dql_add_statement(opening,
								  syntax->query || syntax->directives ? DQL_STATEMENT_QUERY
																	  : DQL_STATEMENT_DEFINITION,
								  syntax, opening->start, s.p.lexer.previous_end);
	statement->toggles = s.p.toggles;
	statement->expectation = s.p.expectation;
	statement->writes = syntax->directives != NIL ||
						dql_pl_find_mention(syntax->mentions, PL_MENTION_WRITE) != NULL;
	return statement;
}

PlStatement *
dql_pl_parse_definitions(const DqlSource *source, bool missing_ok)
{
	PlParser p = {.lexer = dql_lexer(source, &dql_pl_dialect, 0), .text = palloc0(sizeof(PlText))};
	PlStatement *group = new_statement(p.text);

	if (dql_pl_definition_starts(p.lexer))
		dql_pl_parse_group(&p, group, p.lexer.token.start);
	if (p.expectation == NULL && pl_at_kind(&p, DQL_TOKEN_END))
		return group;
	if (missing_ok)
		return NULL;

	if (p.expectation != NULL)
		dql_error(p.expectation->pos, "parse",
				  errmsg("a stored definition cannot expect an error"));
	dql_syntax_error(&p.lexer, "a definition or a block", NULL);
}
