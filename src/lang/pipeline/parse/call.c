/*
 * call.c
 *	  Parsing calls, windows, subqueries, cases, templates and other mappers.
 */
#include "postgres.h"

#include "lib/stringinfo.h"
#include "mb/pg_wchar.h"

#include "dql/lang/pipeline/parse/parser.h"

static DqlAst *
new_call(PlParser *p, PlRef ref)
{
	DqlAst *node = dql_ast(DQL_AST_CALL, ref.name.pos, ref.name.text, NIL);
	PlCall *call = palloc0(sizeof(PlCall));

	call->ref = ref;
	node->own = call;
	dql_pl_mention(p, PL_MENTION_CALL, &call->ref);
	return node;
}

/* unbounded is the direction that "_" has at this end of the frame. */
static DqlAstFrameBound
parse_bound(PlParser *p, int unbounded)
{
	DqlAst *offset;

	if (pl_accept(p, "."))
		return (DqlAstFrameBound){0, NULL};
	if (dql_pl_accept_wildcard(p) != NULL)
		return (DqlAstFrameBound){unbounded, NULL};

	/* The sign of -$n or -"1 day" is the direction, since those have no type to negate yet. */
	pl_accept(p, "+");
	offset = dql_pl_parse_expr(p);
	if (offset->kind == DQL_AST_OPERATOR && list_length(offset->args) == 1)
		return (DqlAstFrameBound){-1, dql_ast_arg(offset, 0)};
	return (DqlAstFrameBound){1, offset};
}

static DqlAstWindow *
parse_window(PlParser *p)
{
	DqlAstWindow *window = palloc0(sizeof(DqlAstWindow));

	if (pl_accept(p, "%"))
	{
		pl_expect(p, "(");
		window->partition = dql_pl_parse_list(p, dql_pl_parse_expr);
		pl_expect(p, ")");
		pl_accept(p, ",");
	}
	if (pl_accept(p, "#"))
	{
		window->order = dql_pl_parse_order(p);
		pl_accept(p, ",");
	}

	if (pl_accept(p, "rows"))
		window->unit = DQL_FRAME_ROWS;
	else if (pl_accept(p, "range"))
		window->unit = DQL_FRAME_RANGE;
	else if (pl_accept(p, "groups"))
		window->unit = DQL_FRAME_GROUPS;
	else
		return window;

	pl_expect(p, "(");
	window->start = parse_bound(p, -1);
	pl_expect(p, ",");
	window->end = parse_bound(p, 1);
	pl_expect(p, ")");
	return window;
}

static DqlAst *
parse_argument(PlParser *p)
{
	DqlPos pos = pl_here(p);

	if (pl_accept(p, ".."))
		return dql_pl_node(PL_CALLER_ROW, pos, NULL);
	return pl_at(p, ".") ? dql_pl_parse_path(p) : dql_pl_parse_expr(p);
}

static void
parse_argument_group(PlParser *p, DqlAst *node)
{
	DqlAstCall *call = node->call;

	pl_expect(p, "(");
	call->star = pl_accept(p, "*");
	call->distinct = !call->star && pl_accept(p, "%");
	if (call->distinct || !(call->star || pl_at(p, ")") || pl_at(p, "|") || pl_at(p, "<~")))
		node->args = dql_pl_parse_list(p, parse_argument);
	if (pl_accept(p, "|"))
		call->filter = dql_pl_parse_expr(p);
	if (pl_accept(p, "<~"))
		call->over = parse_window(p);
	pl_expect(p, ")");
}

/* Of the group that is next. */
static bool
holds_steps(DqlLexer lexer)
{
	dql_advance(&lexer);
	dql_accept(&lexer, "*");
	return dql_pl_step_starts(lexer);
}

static DqlAst *
subquery(int kind, PlSource *source)
{
	PlPipeline *pipeline = palloc0(sizeof(PlPipeline));

	pipeline->source = source;
	return dql_pl_node(kind, source->pos, pipeline);
}

static DqlAst *
parse_scalar(PlParser *p, PlRef ref, bool called)
{
	PlSource *source = dql_pl_new_source(ref.name.pos);

	source->ref = ref;
	p->subqueries++;
	if (called)
		dql_pl_parse_arguments(p, source);
	else
		dql_pl_mention(p, PL_MENTION_TABLE, &source->ref);
	dql_pl_parse_inside(p, source);
	p->subqueries--;
	return subquery(PL_SCALAR, source);
}

DqlAst *
dql_pl_parse_call(PlParser *p)
{
	PlRef ref = dql_pl_parse_ref(p, "a function");
	int placeholders = p->placeholders;
	DqlLexer second;
	bool two_groups;
	PlCall *call;
	DqlAst *expr;

	pl_expect(p, ":");
	if (holds_steps(p->lexer))
		return parse_scalar(p, ref, false);
	second = p->lexer;
	two_groups = dql_skip_group(&second) && dql_at_touching(&second, "(");
	if (two_groups && holds_steps(second))
		return parse_scalar(p, ref, true);

	expr = new_call(p, ref);
	call = expr->own;
	if (two_groups)
	{
		pl_expect(p, "(");
		if (!pl_at(p, ")"))
			call->functions = dql_pl_parse_list(p, dql_pl_parse_mapper);
		pl_expect(p, ")");
	}
	parse_argument_group(p, expr);
	call->has_placeholder = p->placeholders > placeholders;
	return expr;
}

/* A lambda, or a constant. */
DqlAst *
dql_pl_parse_colon(PlParser *p)
{
	DqlPos pos = pl_here(p);
	int placeholders = p->placeholders;
	DqlAst *lambda;

	pl_expect(p, ":");
	if (dql_touches(&p->lexer) && dql_at_identifier(&p->lexer))
		return new_call(p, dql_pl_parse_ref(p, "a constant"));

	if (!dql_accept_touching(&p->lexer, "("))
		dql_syntax_error(&p->lexer, "a constant's name or \"(\" directly after the colon", NULL);
	lambda = dql_pl_wrap(PL_LAMBDA, dql_pl_parse_expr(p), pos);
	pl_expect(p, ")");
	p->placeholders = placeholders;
	return lambda;
}

static PlArm *
parse_arm(PlParser *p, List *tests)
{
	PlArm *arm = palloc(sizeof(PlArm));

	pl_expect(p, "->");
	arm->tests = tests;
	arm->result = dql_pl_parse_expr(p);
	return arm;
}

static void
parse_arms(PlParser *p, DqlAst *expr)
{
	List *tests = dql_pl_parse_list(p, dql_pl_parse_expr);
	DqlAst *first = linitial(tests);

	if (list_length(tests) == 1 &&
		(pl_accept(p, "@") || (first->kind == PL_PLACEHOLDER && !pl_at(p, "->"))))
	{
		expr->args = list_make1(first);
		tests = dql_pl_parse_list(p, dql_pl_parse_expr);
	}
	expr->own = list_make1(parse_arm(p, tests));

	while (tests != NIL && pl_accept(p, ";"))
	{
		if (pl_at(p, "_") && dql_peek_is(&p->lexer, 1, "->"))
		{
			pl_advance(p);
			tests = NIL;
		}
		else
			tests = dql_pl_parse_list(p, dql_pl_parse_expr);
		expr->own = lappend(expr->own, parse_arm(p, tests));
	}
}

/* What starts with "_:(": a case, or a pipeline as a scalar subquery. */
DqlAst *
dql_pl_parse_case(PlParser *p)
{
	DqlAst *expr = dql_pl_node(PL_CASE, pl_here(p), NULL);

	pl_expect(p, "_");
	pl_expect(p, ":");
	if (!dql_accept_touching(&p->lexer, "("))
		dql_syntax_error(&p->lexer, "\"(\" directly after \"_:\"", NULL);
	if (pl_accept(p, ","))
	{
		expr->kind = PL_SCALAR;
		p->subqueries++;
		expr->own = dql_pl_parse_pipeline(p);
		p->subqueries--;
	}
	else
		parse_arms(p, expr);
	pl_expect(p, ")");
	return expr;
}

/* Is it name(arguments), rather than a relation? */
static bool
predicate_starts(DqlLexer lexer)
{
	if (!dql_pl_skip_table(&lexer) || !dql_at_touching(&lexer, "(") || dql_pl_group_follows(lexer))
		return false;
	dql_advance(&lexer);
	return !dql_at(&lexer, "*") && !dql_at(&lexer, ")") && !dql_at(&lexer, "?") &&
		   !dql_pl_step_starts(lexer);
}

static DqlAst *
parse_predicate_argument(PlParser *p)
{
	DqlAst *wildcard = dql_pl_accept_wildcard(p);

	return wildcard != NULL ? wildcard : parse_argument(p);
}

static DqlAst *
parse_predicate(PlParser *p)
{
	DqlAst *node = new_call(p, dql_pl_parse_ref(p, "a predicate"));
	PlCall *call = node->own;

	call->table = palloc(sizeof(PlRef));
	*call->table = call->ref;
	dql_pl_mention(p, PL_MENTION_BARE_ARGUMENT, call->table);
	pl_expect(p, "(");
	node->args = dql_pl_parse_list(p, parse_predicate_argument);
	pl_expect(p, ")");
	return node;
}

/* After "+" or "\+". */
DqlAst *
dql_pl_parse_test(PlParser *p)
{
	PlSource *source;
	ListCell *lc;

	if (predicate_starts(p->lexer))
		return parse_predicate(p);

	p->subqueries++;
	source = dql_pl_parse_source(p);
	p->subqueries--;
	if (source->header == NIL)
		return subquery(PL_EXISTS, source);

	foreach(lc, source->header)
		dql_pl_as_value(p, lfirst(lc));
	return dql_pl_in_rows(dql_pl_row(source->header), source->rows, source->pos);
}

static char
template_escape(DqlPos pos)
{
	static const char letters[] = "nt\\qQ";
	static const char meanings[] = "\n\t\\'\"";
	const char *letter = pos.source->text + pos.offset + 1;
	const char *found = strchr(letters, *letter);

	if (found == NULL)
		dql_error(pos, "build/literal",
				  errmsg("invalid escape \"\\%.*s\" in a template", pg_mblen(letter), letter),
				  errhint("The escapes are \\n, \\t, \\\\, \\q and \\Q."));
	return meanings[found - letters];
}

/* Reads up to the next brace or to end, and moves *offset there. */
static DqlAst *
parse_template_text(const DqlSource *source, int *offset, int end)
{
	DqlAst *text = dql_pl_node(DQL_AST_STRING, (DqlPos){source, *offset}, NULL);
	StringInfoData value;

	initStringInfo(&value);
	for (; *offset < end && source->text[*offset] != '{'; ++*offset)
	{
		if (source->text[*offset] == '\\')
			appendStringInfoChar(&value, template_escape((DqlPos){source, (*offset)++}));
		else
			appendStringInfoChar(&value, source->text[*offset]);
	}
	text->text = pstrdup(value.data);
	pfree(value.data);
	return text;
}

DqlAst *
dql_pl_parse_template(PlParser *p)
{
	DqlToken token = p->lexer.token;
	DqlAst *template = dql_pl_node(PL_TEMPLATE, pl_here(p), NULL);
	int offset;
	int end;

	if (token.kind != PL_TOKEN_TEMPLATE)
		dql_syntax_error(&p->lexer, "a template", NULL);
	offset = token.start + 1 + (int) strlen(token.value);
	end = token.end - (int) strlen(token.value);

	while (offset < end)
	{
		DqlAst *part;

		if (p->lexer.source->text[offset] != '{')
			part = parse_template_text(p->lexer.source, &offset, end);
		else
		{
			DqlPos pos = {p->lexer.source, offset};

			dql_seek(&p->lexer, offset + 1);
			part = pl_accept(p, "#") ? dql_pl_node(PL_POSITION, pos, NULL) : dql_pl_parse_expr(p);
			part->parenthesized = true;
			if (!pl_at(p, "}") || p->lexer.token.end > end)
				dql_syntax_error(&p->lexer, "\"}\"", NULL);
			offset = p->lexer.token.end;
		}
		template->args = lappend(template->args, part);
	}
	dql_seek(&p->lexer, token.end);
	return template;
}

/* An "@" inside belongs to this mapper, and not to one around it. */
DqlAst *
dql_pl_parse_mapper(PlParser *p)
{
	DqlLexer start = p->lexer;
	int placeholders = p->placeholders;
	DqlAst *mapper = dql_pl_parse_operand(p);

	if (!dql_pl_is_mapper(mapper))
		dql_syntax_error(&start, "a call, a lambda, a template or a case", NULL);
	p->placeholders = placeholders;
	return mapper;
}
