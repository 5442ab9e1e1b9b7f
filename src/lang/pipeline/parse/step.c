/*
 * step.c
 *	  Parsing the steps of a pipeline, other than pipes and annotations.
 */
#include "postgres.h"

#include "dql/lang/pipeline/parse/parser.h"

PlStep *
dql_pl_new_step(PlStepKind kind, DqlPos pos)
{
	PlStep *step = palloc0(sizeof(PlStep));

	step->kind = kind;
	step->pos = pos;
	return step;
}

static void
parse_order_or_limit(PlParser *p, PlStep *step)
{
	if (!pl_at(p, "<") && !pl_at(p, ">"))
	{
		step->kind = PL_STEP_ORDER;
		step->keys = dql_pl_parse_order(p);
		return;
	}

	step->kind = pl_at(p, "<") ? PL_STEP_LIMIT : PL_STEP_OFFSET;
	pl_advance(p);
	if (!pl_at_kind(p, DQL_TOKEN_INTEGER) && !pl_at_kind(p, DQL_TOKEN_VARIABLE) &&
		!dql_at_identifier(&p->lexer) && !pl_at(p, ":"))
		dql_syntax_error(&p->lexer, "an integer or a parameter", NULL);
	step->expr = dql_pl_parse_operand(p);
}

static PlStep *
parse_after_comma(PlParser *p)
{
	PlStep *step = dql_pl_new_step(PL_STEP_FILTER, pl_here(p));
	int mentioned = list_length(p->mentions);

	if (pl_accept(p, "#"))
		parse_order_or_limit(p, step);
	else if (dql_pl_source_starts(p->lexer) || dql_pl_marked_source_starts(p->lexer))
	{
		step->kind = PL_STEP_JOIN;
		step->source = dql_pl_parse_source(p);
	}
	else
	{
		step->expr = dql_pl_parse_expr(p);
		step->mentions = list_copy_tail(p->mentions, mentioned);
		if (pl_accept(p, "~="))
		{
			step->kind = PL_STEP_DESTRUCTURE;
			step->pattern = dql_pl_parse_pattern(p);
		}
	}
	return step;
}

static PlStep *
parse_after_dot(PlParser *p, DqlPos pos)
{
	PlStep *step = dql_pl_new_step(PL_STEP_USING, pos);

	if (pl_accept(p, "*"))
		return step;
	if (pl_accept(p, "("))
	{
		do
			step->items = lappend(
				step->items, dql_pl_new_item(dql_pl_new_column(dql_pl_parse_name(p, "a column"))));
		while (pl_accept(p, ","));
		pl_expect(p, ")");
		return step;
	}

	step->kind = PL_STEP_DRILL;
	step->source = dql_pl_new_source(pl_here(p));
	step->source->ref.name = dql_pl_parse_name(p, "a column");
	step->expr = dql_pl_new_column(step->source->ref.name);
	dql_descend(&p->lexer);
	dql_pl_parse_inside(p, step->source);
	dql_ascend(&p->lexer);
	if (step->source->steps != NIL)
		dql_error(((PlStep *) linitial(step->source->steps))->pos, "parse",
				  errmsg("a drill-down takes \"*\" or a pattern, not steps"));
	return step;
}

/* NULL for a gate or an expected error, which belong to the whole statement. */
static PlStep *
parse_step(PlParser *p)
{
	static const struct
	{
		const char *symbol;
		PlStepKind kind;
	} before_source[] = {
		{"||", PL_STEP_UNION_BY_POSITION},
		{"|;|", PL_STEP_UNION_BY_NAME},
		{";", PL_STEP_UNION_PADDED},
		{"-", PL_STEP_EXCEPT},
		{"&", PL_STEP_LINK},
		{"&&", PL_STEP_LINK_PATH},
	};
	DqlPos pos = pl_here(p);

	if (pl_accept(p, ","))
		return parse_after_comma(p);
	if (pl_accept(p, "|>"))
		return dql_pl_parse_pipe(p);
	if (pl_accept(p, "~>"))
		return dql_pl_parse_aggregate_pipe(p);
	if (pl_accept(p, "."))
		return parse_after_dot(p, pos);
	if (pl_accept(p, "^"))
		return dql_pl_new_step(PL_STEP_META, pos);
	if (pl_at(p, "^^") || pl_at(p, "|*>"))
		dql_pl_left_out(pos, psprintf("\"%s\"", p->lexer.token.value));

	for (size_t i = 0; i < lengthof(before_source); i++)
	{
		if (pl_accept(p, before_source[i].symbol))
		{
			PlStep *step = dql_pl_new_step(before_source[i].kind, pos);

			if (before_source[i].symbol[0] == '&')
				dql_pl_mention_name(p, PL_MENTION_LINK, (DqlName){NULL, pos});
			step->source = dql_pl_parse_source(p);
			return step;
		}
	}
	return dql_pl_parse_annotation(p);
}

/* Is the name "bool" used among the tokens from the scout's place up to end? */
static bool
names_verdict(DqlLexer scout, int end)
{
	while (scout.token.start < end && !dql_at(&scout, "bool"))
	{
		dql_accept(&scout, "as");
		dql_advance(&scout);
	}
	return scout.token.start < end;
}

/* Two of these in a row are one step, which may be the first of an interior. */
static bool
lists_shared(const PlStep *step)
{
	return step->kind == PL_STEP_USING && step->items != NIL;
}

List *
dql_pl_parse_steps(PlParser *p)
{
	List *steps = NIL;
	bool compares = false;
	int count = 0;

	while (dql_pl_step_starts(p->lexer) && !dql_pl_gates_lead(p->lexer))
	{
		DqlLexer start = p->lexer;
		PlStep *step;

		dql_check_tree_depth(++count, pl_here(p));
		step = parse_step(p);
		if (step == NULL)
			continue;
		step->names_verdict = compares && names_verdict(start, p->lexer.previous_end);
		compares |= step->kind == PL_STEP_EQUALS;
		if (steps != NIL && lists_shared(llast(steps)) && lists_shared(step))
			((PlStep *) llast(steps))->items =
				list_concat(((PlStep *) llast(steps))->items, step->items);
		else
			steps = lappend(steps, step);
	}
	return steps;
}

PlPipeline *
dql_pl_parse_pipeline(PlParser *p)
{
	PlPipeline *pipeline = palloc(sizeof(PlPipeline));

	pipeline->source = dql_pl_parse_source(p);
	pipeline->steps = dql_pl_parse_steps(p);
	return pipeline;
}
