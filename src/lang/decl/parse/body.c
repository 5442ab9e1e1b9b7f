/*
 * body.c
 *	  Parsing decl's bodies, subqueries, aggregates and comprehensions.
 */
#include "postgres.h"

#include "dql/lang/decl/parse/parser.h"

#define SHAPING_CODE "OE0007"

static const char *const fold_names[] = {
	[DECL_COUNT] = "count",
	[DECL_COUNT_DISTINCT] = "count distinct",
	[DECL_SUM] = "sum",
	[DECL_AVG] = "avg",
	[DECL_MIN] = "min",
	[DECL_MAX] = "max",
	[DECL_COLLECT] = "collect",
	[DECL_SET_COLLECT] = "set_collect",
	[DECL_STRING_JOIN] = "string_join",
	[DECL_PERCENTILE] = "percentile",
	[DECL_SET] = "set",
	[DECL_ONE] = "one",
	[DECL_EXISTS] = "exists",
};

const char *
dql_decl_fold_name(DeclFold fold)
{
	return fold_names[fold];
}

static DeclBody *
new_body(DqlPos pos)
{
	DeclBody *body = palloc0(sizeof(DeclBody));

	body->pos = pos;
	body->selector.choice = DQL_PATHS_ALL;
	return body;
}

/* Accepts the first word of a form that dql.portable refuses. */
static bool
accept_unportable(DeclParser *p, const char *word, const char *form, const char *code)
{
	if (!dql_at(&p->lexer, word))
		return false;
	dql_decl_note_unportable(p, form, code);
	dql_advance(&p->lexer);
	return true;
}

static List *
parse_exprs(DeclParser *p)
{
	List *exprs = NIL;

	do
	{
		DeclExpr *expr = dql_decl_parse_expr(p);

		exprs = dql_append_bounded(exprs, expr, "expressions in a row", expr->pos);
	} while (dql_decl_more(p));
	return exprs;
}

static void
parse_shape(DeclParser *p, DeclBody *body)
{
	DqlLexer *lexer = &p->lexer;

	if (accept_unportable(p, "order", "order by", SHAPING_CODE))
	{
		dql_expect(lexer, "by");
		do
		{
			DeclOrder *order = palloc(sizeof(DeclOrder));

			order->expr = dql_decl_parse_expr(p);
			order->descending = !dql_accept(lexer, "asc") && dql_accept(lexer, "desc");
			body->order = dql_append_bounded(body->order, order, "sort keys", order->expr->pos);
		} while (dql_decl_more(p));
	}
	if (accept_unportable(p, "limit", "limit", SHAPING_CODE))
	{
		body->limit = dql_decl_parse_nat(p);
		if (dql_accept(lexer, "offset"))
			body->offset = dql_decl_parse_nat(p);
	}
}

static void
parse_subquery(DeclParser *p, DeclExpr *node)
{
	DqlLexer *lexer = &p->lexer;
	const char *no_from = "A subquery holds bare atoms, with no \"from\"; its select comes last.";

	node->kind = DECL_SUBQUERY;
	node->body = new_body(node->pos);
	if (dql_at(lexer, "from") || dql_at(lexer, "select"))
		dql_syntax_error(lexer, "an atom", no_from);
	node->body->from = dql_decl_parse_atoms(p);

	if (dql_at(lexer, "select") && (node->variant == DECL_COUNT || node->variant == DECL_EXISTS))
		dql_syntax_error(lexer, "\"}\"", "Plain count and exists project nothing.");
	if (dql_accept(lexer, "select"))
		node->args = parse_exprs(p);
	parse_shape(p, node->body);
	if (dql_at(lexer, "from"))
		dql_syntax_error(lexer, "\"}\"", no_from);
	dql_expect(lexer, "}");
}

static void
parse_aggregate(DeclParser *p, DeclExpr *node)
{
	DqlLexer *lexer = &p->lexer;

	if (node->variant == DECL_COUNT && dql_at(lexer, "distinct") && dql_decl_starts_operand(p, 1))
	{
		dql_advance(lexer);
		node->variant = DECL_COUNT_DISTINCT;
	}
	if (node->variant == DECL_COUNT && dql_at(lexer, "*"))
		dql_syntax_error(lexer, "an expression", "count() counts the bindings.");
	if (!dql_at(lexer, ")"))
		node->args = parse_exprs(p);

	if (list_length(node->args) == 1 && node->variant <= DECL_MAX &&
		node->variant != DECL_COUNT_DISTINCT && dql_accept(lexer, "for"))
	{
		node->kind = DECL_COMPREHENSION;
		node->left = linitial(node->args);
		node->name.name = dql_expect_identifier(&p->lexer, "a variable");
		dql_expect(lexer, "in");
		node->right = dql_decl_parse_sum(p);
		node->args = dql_accept(lexer, "where") ? list_make1(dql_decl_parse_expr(p)) : NIL;
	}
	if (dql_at(lexer, "for"))
		dql_syntax_error(lexer, "\")\"", "Only count, sum, avg, min and max take a comprehension.");
	dql_expect(lexer, ")");
}

DeclExpr *
dql_decl_parse_fold(DeclParser *p)
{
	DqlLexer *lexer = &p->lexer;
	DeclExpr *node;
	int fold = 0;
	int words = 1;
	bool braces;

	while (fold < (int) lengthof(fold_names) && !dql_at(lexer, fold_names[fold]))
		fold++;
	if (fold == lengthof(fold_names))
		return NULL;
	if (fold == DECL_COUNT && dql_peek_is(lexer, 1, "distinct"))
	{
		fold = DECL_COUNT_DISTINCT;
		words = 2;
	}

	braces = dql_peek_is(lexer, words, "{");
	if (!braces && (fold >= DECL_SET || !dql_peek_is(lexer, words, "(")))
		return NULL;
	if (braces && (fold == DECL_COLLECT || fold == DECL_SET || fold == DECL_ONE))
		dql_decl_note_unportable(p, psprintf("%s { }", fold_names[fold]), "OE1312");

	node = dql_decl_node(DECL_AGGREGATE, dql_here(lexer), NULL, NULL);
	node->variant = fold;
	for (int i = 0; i <= words; i++)
		dql_advance(lexer);
	if (braces)
		parse_subquery(p, node);
	else
		parse_aggregate(p, node);
	return node;
}

/* "shortest" and "path" are variables unless a name follows "path". */
static bool
at_path_projection(const DeclParser *p)
{
	DeclText unnoted = {0};
	DeclParser ahead = {p->lexer, &unnoted};
	DeclSelector selector;

	dql_decl_parse_selector(&ahead, &selector);
	return dql_at(&ahead.lexer, "path") && dql_decl_is_name(&ahead, 1);
}

static DeclBody *
parse_select(DeclParser *p)
{
	DqlLexer *lexer = &p->lexer;
	DeclBody *body = new_body(dql_here(lexer));

	dql_expect(lexer, "select");
	body->projects_path = at_path_projection(p);
	if (body->projects_path)
	{
		dql_decl_parse_selector(p, &body->selector);
		accept_unportable(p, "path", "a path projection", "OE1345");
		body->projection = dql_decl_variable_node(dql_expect_name(lexer, "a path"));
	}
	else
		body->projection = dql_decl_parse_expr(p);

	if (dql_accept(lexer, "from"))
		body->from = dql_decl_parse_atoms(p);
	while (body->from && accept_unportable(p, "optional", "optional from", "OE1346"))
	{
		dql_expect(lexer, "from");
		body->optionals = dql_append_bounded(body->optionals, dql_decl_parse_atoms(p),
											 "optional clauses", body->pos);
	}
	if (dql_accept(lexer, "where"))
		body->where = dql_decl_parse_atoms(p);
	if (accept_unportable(p, "group", "group by", SHAPING_CODE))
	{
		dql_expect(lexer, "by");
		body->group = parse_exprs(p);
		if (dql_accept(lexer, "having"))
			body->having = dql_decl_parse_expr(p);
	}
	return body;
}

static DeclBody *
parse_operand(DeclParser *p)
{
	DeclBody *body;

	if (!dql_at(&p->lexer, "("))
		return parse_select(p);

	body = new_body(dql_here(&p->lexer));
	dql_advance(&p->lexer);
	body->left = dql_decl_parse_body(p);
	dql_expect(&p->lexer, ")");
	return body;
}

/* The set operation that is next, with no operands yet; NULL if none of this precedence is. */
static DeclBody *
parse_operator(DeclParser *p, bool tight)
{
	DeclBody *body = new_body(dql_here(&p->lexer));
	const char *code = "OE1347";

	if (tight && accept_unportable(p, "intersect", "intersect", code))
		body->operation = DQL_INTERSECT;
	else if (!tight && accept_unportable(p, "except", "except", code))
		body->operation = DQL_EXCEPT;
	else if (!tight && accept_unportable(p, "union", "union", code))
		body->operation = dql_accept(&p->lexer, "all") ? DQL_UNION_ALL : DQL_UNION;
	else
		return NULL;
	return body;
}

static DeclBody *
parse_chain(DeclParser *p, bool tight)
{
	DeclBody *left = tight ? parse_operand(p) : parse_chain(p, true);
	DeclBody *body;

	for (int chained = 1; (body = parse_operator(p, tight)) != NULL; chained++)
	{
		dql_check_tree_depth(chained, body->pos);
		body->left = left;
		body->right = tight ? parse_operand(p) : parse_chain(p, true);
		left = body;
	}
	return left;
}

DeclBody *
dql_decl_parse_body(DeclParser *p)
{
	DqlLexer *lexer = &p->lexer;
	List *withs = NIL;
	DeclBody *body;

	dql_descend(lexer);
	while (accept_unportable(p, "with", "with", "OE1344"))
	{
		DeclWith *with = palloc(sizeof(DeclWith));

		with->name = dql_expect_identifier(&p->lexer, "a name");
		dql_expect(lexer, "=");
		with->body = dql_decl_parse_body(p);
		dql_expect(lexer, ";");
		withs = dql_append_bounded(withs, with, "with names", with->name.pos);
	}

	body = parse_chain(p, false);
	body->withs = withs;
	parse_shape(p, body);
	dql_ascend(lexer);
	return body;
}
