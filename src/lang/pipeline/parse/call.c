/*
 * call.c
 *	  Parsing calls, windows, subqueries, cases, templates and other mappers.
 */
#include "postgres.h"

#include "lib/stringinfo.h"
#include "mb/pg_wchar.h"

#include "dql/lang/pipeline/parse/parser.h"

static PlExpr *
new_call(PlExprKind kind, PlRef ref)
{
	PlExpr *expr = dql_pl_new_expr(kind, ref.name.pos);

	expr->call = palloc0(sizeof(PlCall));
	expr->call->ref = ref;
	return expr;
}

/* unbounded is the direction that "_" has at this end of the frame. */
static PlBound
parse_bound(PlParser *p, int unbounded)
{
	int direction;

	if (pl_accept(p, "."))
		return (PlBound){0, NULL};
	if (pl_at(p, "_") && (dql_peek_is(&p->lexer, 1, ",") || dql_peek_is(&p->lexer, 1, ")")))
	{
		pl_advance(p);
		return (PlBound){unbounded, NULL};
	}
	direction = pl_at(p, "-") ? -1 : 1;
	pl_accept(p, direction < 0 ? "-" : "+");
	return (PlBound){direction, dql_pl_parse_operand(p)};
}

static PlWindow *
parse_window(PlParser *p)
{
	PlWindow *window = palloc0(sizeof(PlWindow));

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

static PlExpr *
parse_argument(PlParser *p)
{
	DqlPos pos = pl_here(p);

	if (pl_accept(p, ".."))
		return dql_pl_new_expr(PL_CALLER_ROW, pos);
	return pl_at(p, ".") ? dql_pl_parse_path(p) : dql_pl_parse_expr(p);
}

static void
parse_argument_group(PlParser *p, PlCall *call)
{
	pl_expect(p, "(");
	call->star = pl_accept(p, "*");
	call->distinct = !call->star && pl_accept(p, "%");
	call->args = NIL;
	if (call->distinct || !(call->star || pl_at(p, ")") || pl_at(p, "|") || pl_at(p, "<~")))
		call->args = dql_pl_parse_list(p, parse_argument);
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

static PlExpr *
parse_scalar(PlParser *p, PlRef ref, bool called)
{
	PlExpr *scalar = dql_pl_new_expr(PL_SCALAR, ref.name.pos);

	scalar->source = dql_pl_new_source(ref.name.pos);
	scalar->source->ref = ref;
	p->subqueries++;
	if (called)
		dql_pl_parse_arguments(p, scalar->source);
	else
		dql_pl_use(p, PL_MENTION_TABLE, &scalar->source->ref);
	dql_pl_parse_inside(p, scalar->source);
	p->subqueries--;
	return scalar;
}

PlExpr *
dql_pl_parse_call(PlParser *p)
{
	PlRef ref = dql_pl_parse_ref(p, "a function");
	int placeholders = p->placeholders;
	DqlLexer second;
	bool two_groups;
	PlExpr *expr;

	pl_expect(p, ":");
	if (holds_steps(p->lexer))
		return parse_scalar(p, ref, false);
	second = p->lexer;
	two_groups = dql_skip_group(&second) && dql_at_touching(&second, "(");
	if (two_groups && holds_steps(second))
		return parse_scalar(p, ref, true);

	dql_pl_use(p, PL_MENTION_CALL, &ref);
	expr = new_call(PL_CALL, ref);
	if (two_groups)
	{
		pl_expect(p, "(");
		if (!pl_at(p, ")"))
			expr->call->functions = dql_pl_parse_list(p, dql_pl_parse_mapper);
		pl_expect(p, ")");
	}
	parse_argument_group(p, expr->call);
	expr->call->has_placeholder = p->placeholders > placeholders;
	return expr;
}

/* A lambda, or a constant. */
PlExpr *
dql_pl_parse_colon(PlParser *p)
{
	DqlPos pos = pl_here(p);
	int placeholders = p->placeholders;
	PlExpr *lambda;

	pl_expect(p, ":");
	if (dql_touches(&p->lexer) && dql_at_identifier(&p->lexer))
	{
		PlRef ref = dql_pl_parse_ref(p, "a constant");

		dql_pl_use(p, PL_MENTION_CALL, &ref);
		return new_call(PL_CALL, ref);
	}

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
parse_arms(PlParser *p, PlExpr *expr)
{
	List *tests = dql_pl_parse_list(p, dql_pl_parse_expr);
	PlExpr *first = linitial(tests);

	if (list_length(tests) == 1 &&
		(pl_accept(p, "@") || (first->kind == PL_PLACEHOLDER && !pl_at(p, "->"))))
	{
		expr->operand = first;
		tests = dql_pl_parse_list(p, dql_pl_parse_expr);
	}
	expr->args = list_make1(parse_arm(p, tests));

	while (tests != NIL && pl_accept(p, ";"))
	{
		if (pl_at(p, "_") && dql_peek_is(&p->lexer, 1, "->"))
		{
			pl_advance(p);
			tests = NIL;
		}
		else
			tests = dql_pl_parse_list(p, dql_pl_parse_expr);
		expr->args = lappend(expr->args, parse_arm(p, tests));
	}
}

/* What starts with "_:(": a case, or a pipeline as a scalar subquery. */
PlExpr *
dql_pl_parse_case(PlParser *p)
{
	PlExpr *expr = dql_pl_new_expr(PL_CASE, pl_here(p));

	pl_expect(p, "_");
	pl_expect(p, ":");
	if (!dql_accept_touching(&p->lexer, "("))
		dql_syntax_error(&p->lexer, "\"(\" directly after \"_:\"", NULL);
	if (pl_accept(p, ","))
	{
		expr->kind = PL_SCALAR;
		p->subqueries++;
		expr->pipeline = dql_pl_parse_pipeline(p);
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

/* After "+" or "\+". */
PlExpr *
dql_pl_parse_test(PlParser *p)
{
	PlExpr *test;
	PlSource *source;
	ListCell *lc;

	if (predicate_starts(p->lexer))
	{
		PlRef ref = dql_pl_parse_ref(p, "a predicate");

		dql_pl_use(p, PL_MENTION_CALL, &ref);
		test = new_call(PL_PREDICATE, ref);
		pl_expect(p, "(");
		test->call->args = dql_pl_parse_list(p, parse_argument);
		pl_expect(p, ")");
		return test;
	}

	p->subqueries++;
	source = dql_pl_parse_source(p);
	p->subqueries--;
	test = dql_pl_new_expr(source->header != NIL ? PL_IN : PL_EXISTS, source->pos);
	if (test->kind == PL_EXISTS)
		test->source = source;
	else
		test->rows = source->rows;
	foreach(lc, source->header)
		test->args = lappend(test->args, dql_pl_bind_column(p, lfirst(lc)));
	return test;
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
static PlExpr *
parse_template_text(const DqlSource *source, int *offset, int end)
{
	PlExpr *text = dql_pl_new_expr(PL_STRING, (DqlPos){source, *offset});
	StringInfoData value;

	initStringInfo(&value);
	for (; *offset < end && source->text[*offset] != '{'; ++*offset)
	{
		if (source->text[*offset] == '\\')
			appendStringInfoChar(&value, template_escape((DqlPos){source, (*offset)++}));
		else
			appendStringInfoChar(&value, source->text[*offset]);
	}
	text->name = pstrdup(value.data);
	pfree(value.data);
	return text;
}

PlExpr *
dql_pl_parse_template(PlParser *p)
{
	DqlToken token = p->lexer.token;
	PlExpr *template = dql_pl_new_expr(PL_TEMPLATE, pl_here(p));
	int offset;
	int end;

	if (token.kind != PL_TOKEN_TEMPLATE)
		dql_syntax_error(&p->lexer, "a template", NULL);
	offset = token.start + 1 + (int) strlen(token.value);
	end = token.end - (int) strlen(token.value);

	while (offset < end)
	{
		PlExpr *part;

		if (p->lexer.source->text[offset] != '{')
			part = parse_template_text(p->lexer.source, &offset, end);
		else
		{
			DqlPos pos = {p->lexer.source, offset};

			dql_seek(&p->lexer, offset + 1);
			part = pl_accept(p, "#") ? dql_pl_new_expr(PL_POSITION, pos) : dql_pl_parse_expr(p);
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
PlExpr *
dql_pl_parse_mapper(PlParser *p)
{
	DqlLexer start = p->lexer;
	int placeholders = p->placeholders;
	PlExpr *mapper = dql_pl_parse_operand(p);

	if (!dql_pl_is_mapper(mapper))
		dql_syntax_error(&start, "a call, a lambda, a template or a case", NULL);
	p->placeholders = placeholders;
	return mapper;
}
