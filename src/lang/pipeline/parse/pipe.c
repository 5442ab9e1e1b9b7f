/*
 * pipe.c
 *	  Parsing what follows "|>" and "~>".
 */
#include "postgres.h"

#include "dql/lang/pipeline/parse/parser.h"
#include "dql/syntax/grammar.h"

typedef PlItem *(*ItemParser)(PlParser *p);

typedef struct NamedPipe
{
	const char *name;
	PlStepKind kind;
} NamedPipe;

static const NamedPipe views[] = {
	{"exists", PL_STEP_EXISTS},
	{"notexists", PL_STEP_NOT_EXISTS},
	{"forall", PL_STEP_FORALL},
	{"equals", PL_STEP_EQUALS},
};

static const NamedPipe writes[] = {
	{"insert", PL_STEP_INSERT}, {"upsert", PL_STEP_UPSERT}, {"update", PL_STEP_UPDATE},
	{"delete", PL_STEP_DELETE}, {"keep", PL_STEP_KEEP},
};

static List *
parse_items(PlParser *p, ItemParser item)
{
	List *items = NIL;

	do
		items = lappend(items, item(p));
	while (pl_accept(p, ","));
	return items;
}

static List *
parse_enclosed(PlParser *p, ItemParser item)
{
	List *items;

	pl_expect(p, "(");
	items = parse_items(p, item);
	pl_expect(p, ")");
	return items;
}

static PlItem *
parse_item(PlParser *p)
{
	PlItem *item = dql_pl_new_item(dql_pl_parse_many(p));

	if (item->expr != NULL)
		return item;

	item->expr = dql_pl_parse_item_expr(p);
	if (pl_at(p, "of") && !dql_pl_source_starts(p->lexer))
	{
		item->expr = dql_pl_wrap(PL_PIVOT, item->expr, pl_here(p));
		pl_advance(p);
		item->expr->args =
			lappend(item->expr->args, pl_at_kind(p, PL_TOKEN_TEMPLATE) ? dql_pl_parse_template(p)
																	   : dql_pl_parse_column(p));
		return item;
	}
	if (pl_at(p, ":~>") && dql_pl_is_column(item->expr))
		item->expr = dql_pl_parse_keyed(p, item->expr);
	item->alias = dql_pl_parse_alias(p);
	return item;
}

static PlItem *
parse_cover_item(PlParser *p)
{
	PlItem *item = dql_pl_new_item(dql_pl_parse_item_expr(p));

	item->alias = dql_pl_parse_alias(p);
	if (item->alias.text == NULL && item->expr->kind != DQL_AST_NAME)
		dql_syntax_error(&p->lexer, "\"as\" and the column to replace", NULL);
	return item;
}

static PlItem *
parse_pick_item(PlParser *p)
{
	return dql_pl_new_item(dql_pl_parse_pick(p));
}

/* It holds only text, {@} and {#}. */
static DqlAst *
parse_name_template(PlParser *p)
{
	int placeholders = p->placeholders;
	DqlAst *template = dql_pl_parse_template(p);
	ListCell *lc;

	p->placeholders = placeholders;
	foreach(lc, template->args)
	{
		const DqlAst *part = lfirst(lc);

		if (part->kind != DQL_AST_STRING && part->kind != PL_PLACEHOLDER &&
			part->kind != PL_POSITION)
			dql_error(part->pos, "parse", errmsg("a name template cannot hold an expression"),
					  errhint("Write {@} for the old name, or {#} for the position."));
	}
	return template;
}

static PlItem *
parse_rename(PlParser *p)
{
	PlItem *item = parse_pick_item(p);

	pl_expect(p, "as");
	if (pl_at_kind(p, PL_TOKEN_TEMPLATE))
		item->template = parse_name_template(p);
	else
		item->alias = dql_pl_parse_name(p, "a name or a template");
	return item;
}

static PlItem *
parse_move(PlParser *p)
{
	PlItem *item = dql_pl_new_item(NULL);

	if (pl_at_kind(p, DQL_TOKEN_INTEGER) || pl_at(p, "-"))
	{
		item->expr = dql_pl_node(PL_ORDINAL, pl_here(p), NULL);
		item->expr->variant = dql_pl_parse_integer(p);
	}
	else
		item->expr = dql_pl_parse_column(p);
	pl_expect(p, "as");
	item->alias.pos = pl_here(p);
	item->target = dql_pl_parse_integer(p);
	return item;
}

/* A direction may be written in full. */
static DqlAstSortKey *
parse_sort_key(PlParser *p)
{
	DqlAst *expr = dql_pl_parse_expr(p);

	if (pl_at(p, "ascending") || pl_at(p, "descending"))
		dql_set_token(&p->lexer.token, DQL_TOKEN_NAME, p->lexer.token.end,
					  pl_at(p, "ascending") ? "asc" : "desc");
	return dql_parse_sort_key(&p->lexer, expr);
}

/* After "#". */
List *
dql_pl_parse_order(PlParser *p)
{
	List *keys = NIL;

	pl_expect(p, "(");
	do
		keys = lappend(keys, parse_sort_key(p));
	while (pl_accept(p, ","));
	pl_expect(p, ")");
	return keys;
}

static void
parse_group(PlParser *p, PlStep *step)
{
	step->kind = PL_STEP_GROUP;
	pl_expect(p, "(");
	if (!pl_at(p, "~>") && !pl_at(p, "~?"))
		step->items = parse_items(p, parse_item);
	if (pl_accept(p, "~>"))
		step->aggregates = parse_items(p, parse_item);
	if (pl_accept(p, "~?"))
		step->samples = parse_items(p, parse_item);
	pl_expect(p, ")");
}

static void
parse_covered(PlParser *p, PlStep *step, ItemParser item)
{
	pl_expect(p, "(");
	step->items = parse_items(p, item);
	if (step->kind != PL_STEP_MAP_EMBED && pl_accept(p, "|"))
		step->expr = dql_pl_parse_expr(p);
	pl_expect(p, ")");
}

static void
parse_map(PlParser *p, PlStep *step, PlStepKind kind)
{
	step->kind = kind;
	pl_expect(p, "(");
	step->mapper = dql_pl_parse_mapper(p);
	if (kind == PL_STEP_MAP_EMBED && pl_accept(p, "as"))
		step->template = parse_name_template(p);
	pl_expect(p, ")");
	parse_covered(p, step, parse_pick_item);
}

static void
parse_star(PlParser *p, PlStep *step)
{
	step->kind = pl_accept(p, "[") ? PL_STEP_MOVE : PL_STEP_RENAME;
	if (step->kind == PL_STEP_RENAME)
		step->items = parse_enclosed(p, parse_rename);
	else
	{
		step->items = parse_items(p, parse_move);
		pl_expect(p, "]");
	}
}

static void
parse_narrowing(PlParser *p, PlStep *step)
{
	step->kind = PL_STEP_NARROW;
	step->expr = dql_pl_new_column(dql_pl_parse_name(p, "a column"));
	pl_expect(p, "{");
	step->pattern = dql_pl_parse_fields(p, true);
	pl_expect(p, "}");
}

static bool
accept_named(PlParser *p, PlStep *step, const NamedPipe *pipes, size_t count, const char *next)
{
	for (size_t i = 0; i < count; i++)
	{
		if (dql_pl_accept_pair(&p->lexer, pipes[i].name, next))
		{
			step->kind = pipes[i].kind;
			return true;
		}
	}
	return false;
}

static void
expect_star_group(PlParser *p)
{
	pl_expect(p, "(");
	pl_expect(p, "*");
	pl_expect(p, ")");
}

static PlItem *
parse_name_item(PlParser *p)
{
	return dql_pl_new_item(dql_pl_new_column(dql_pl_parse_name(p, "a column")));
}

static void
parse_write_option(PlParser *p, PlStep *step)
{
	bool inserts = step->kind == PL_STEP_INSERT || step->kind == PL_STEP_UPSERT;

	if (!step->returning && pl_accept(p, "returning"))
		step->returning = true;
	else if (inserts && step->items == NIL && pl_accept(p, "on"))
		step->items = parse_enclosed(p, parse_name_item);
	else
		dql_syntax_error(
			&p->lexer, NULL,
			"A write may have \"returning\" once, and insert! or upsert! on(columns) too.");
}

static void
parse_write(PlParser *p, PlStep *step)
{
	pl_expect(p, "!");
	pl_expect(p, "(");
	step->source = dql_pl_new_source(pl_here(p));
	step->source->ref = dql_pl_parse_ref(p, "a table");
	dql_pl_mention(p, PL_MENTION_WRITE, &step->source->ref);
	expect_star_group(p);
	while (pl_accept(p, ","))
		parse_write_option(p, step);
	pl_expect(p, ")");
	dql_descend(&p->lexer);
	dql_pl_parse_inside(p, step->source);
	dql_ascend(&p->lexer);
}

/* An "@" among the arguments places the piped relation, and is no mapper's. */
static void
parse_rule_call(PlParser *p, PlStep *step)
{
	int placeholders = p->placeholders;

	if (dql_pl_directive_starts(p->lexer))
		dql_pl_left_out(step->pos, psprintf("piping a relation into %s!", p->lexer.token.value));
	if (!dql_at_identifier(&p->lexer) || !dql_pl_source_starts(p->lexer))
		dql_syntax_error(&p->lexer, "a pipe, such as (a, b), +(...), %(...) or #(...)", NULL);

	step->kind = PL_STEP_CALL;
	step->source = dql_pl_new_source(step->pos);
	dql_descend(&p->lexer);
	dql_pl_parse_table(p, step->source, true);
	dql_ascend(&p->lexer);
	step->source->alias = dql_pl_parse_alias(p).text;
	if (step->source->optional)
		dql_error(step->pos, "parse", errmsg("a pipe cannot be optional"));
	p->placeholders = placeholders;
}

static void
parse_named(PlParser *p, PlStep *step)
{
	if (accept_named(p, step, writes, lengthof(writes), "!"))
		parse_write(p, step);
	else if (accept_named(p, step, views, lengthof(views), "("))
	{
		expect_star_group(p);
		if (pl_accept(p, "<|"))
			step->source = dql_pl_parse_source(p);
	}
	else
		parse_rule_call(p, step);
}

PlStep *
dql_pl_parse_pipe(PlParser *p)
{
	PlStep *step = dql_pl_new_step(PL_STEP_PROJECT, pl_here(p));

	step->piped = true;
	if (pl_at(p, "("))
		step->items = parse_enclosed(p, parse_item);
	else if (pl_accept(p, "+"))
	{
		step->kind = PL_STEP_EMBED;
		if (pl_accept(p, "$"))
			parse_map(p, step, PL_STEP_MAP_EMBED);
		else
			step->items = parse_enclosed(p, parse_item);
	}
	else if (pl_accept(p, "-"))
	{
		step->kind = PL_STEP_DROP;
		step->items = parse_enclosed(p, parse_pick_item);
	}
	else if (pl_accept(p, "#"))
	{
		step->kind = PL_STEP_ORDER;
		step->keys = dql_pl_parse_order(p);
	}
	else if (pl_accept(p, "$$"))
	{
		step->kind = PL_STEP_COVER;
		parse_covered(p, step, parse_cover_item);
	}
	else if (pl_accept(p, "$"))
		parse_map(p, step, PL_STEP_MAP_COVER);
	else if (pl_accept(p, "%"))
		parse_group(p, step);
	else if (pl_accept(p, "*"))
		parse_star(p, step);
	else if (pl_accept(p, "."))
		parse_narrowing(p, step);
	else
		parse_named(p, step);
	return step;
}

PlStep *
dql_pl_parse_aggregate_pipe(PlParser *p)
{
	PlStep *step = dql_pl_new_step(PL_STEP_GROUP, pl_here(p));

	step->piped = true;
	if (pl_accept(p, "%"))
		parse_group(p, step);
	else
		step->aggregates = list_make1(parse_item(p));
	return step;
}
