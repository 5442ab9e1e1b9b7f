/*
 * body.c
 *	  Parsing decl's bodies, subqueries, aggregates and comprehensions.
 */
#include "postgres.h"

#include "dql/lang/decl/parse/parser.h"

#define SHAPING_CODE "OE0007"

static const char *const aggregate_names[] = {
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
dql_decl_aggregate_name(DeclAggregate aggregate)
{
	return aggregate_names[aggregate];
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
		DqlAst *expr = dql_decl_parse_expr(p);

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
			DqlAstSortKey *order = dql_parse_sort_key(lexer, dql_decl_parse_expr(p));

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
parse_subquery(DeclParser *p, DqlAst *node)
{
	DqlLexer *lexer = &p->lexer;
	DeclBody *body = new_body(node->pos);
	const char *no_from = "A subquery holds bare atoms, with no \"from\"; its select comes last.";

	node->kind = DECL_SUBQUERY;
	node->own = body;
	if (dql_at(lexer, "from") || dql_at(lexer, "select"))
		dql_syntax_error(lexer, "an atom", no_from);
	body->from = dql_decl_parse_atoms(p);

	if (dql_at(lexer, "select") && (node->variant == DECL_COUNT || node->variant == DECL_EXISTS))
		dql_syntax_error(lexer, "\"}\"", "Plain count and exists project nothing.");
	if (dql_accept(lexer, "select"))
		node->args = parse_exprs(p);
	parse_shape(p, body);
	if (dql_at(lexer, "from"))
		dql_syntax_error(lexer, "\"}\"", no_from);
	dql_expect(lexer, "}");
}

DqlAst *
dql_decl_aggregate_as_call(const DqlAst *aggregate)
{
	bool distinct = aggregate->variant == DECL_COUNT_DISTINCT;
	DqlAst *call =
		dql_ast(DQL_AST_CALL, aggregate->pos,
				aggregate_names[distinct ? DECL_COUNT : aggregate->variant], aggregate->args);

	call->variant = DECL_FUNCTION_CALL;
	call->call->distinct = distinct;
	return call;
}

static void
parse_comprehension(DeclParser *p, DqlAst *node)
{
	DqlLexer *lexer = &p->lexer;

	if (list_length(node->args) != 1 || node->variant > DECL_MAX ||
		node->variant == DECL_COUNT_DISTINCT)
		dql_syntax_error(lexer, "\")\"", "Only count, sum, avg, min and max take a comprehension.");
	dql_advance(lexer);
	node->kind = DECL_COMPREHENSION;
	node->text = dql_expect_identifier(lexer, "a variable").text;
	dql_expect(lexer, "in");
	node->args = lappend(node->args, dql_decl_parse_sum(p));
	if (dql_accept(lexer, "where"))
		node->args = lappend(node->args, dql_decl_parse_expr(p));
}

/* sum(distinct x) and min(a, b) are left to the functions of those names. */
static DqlAst *
parse_aggregate(DeclParser *p, DqlAst *node)
{
	DqlLexer *lexer = &p->lexer;
	bool extreme = node->variant == DECL_MIN || node->variant == DECL_MAX;
	bool distinct =
		dql_at(lexer, "distinct") && node->variant <= DECL_MAX &&
		(node->variant == DECL_COUNT ? dql_decl_starts_operand(p, 1) : dql_decl_is_name(p, 1));

	if (distinct)
		dql_advance(lexer);
	if (distinct && node->variant == DECL_COUNT)
	{
		node->variant = DECL_COUNT_DISTINCT;
		distinct = false;
	}
	if (node->variant == DECL_COUNT && dql_at(lexer, "*"))
		dql_syntax_error(lexer, "an expression", "count() counts the bindings.");
	if (!dql_at(lexer, ")"))
		node->args = parse_exprs(p);
	if (!distinct && dql_at(lexer, "for"))
		parse_comprehension(p, node);
	dql_expect(lexer, ")");

	if (node->kind == DECL_COMPREHENSION || !(distinct || (extreme && list_length(node->args) > 1)))
		return node;
	node = dql_decl_aggregate_as_call(node);
	node->call->distinct = distinct;
	dql_decl_note_addition(
		p, psprintf(distinct ? "distinct in %s" : "%s of several values", node->text), node->pos);
	return node;
}

DqlAst *
dql_decl_accept_aggregate(DeclParser *p)
{
	DqlLexer *lexer = &p->lexer;
	DqlAst *node;
	int aggregate = 0;
	int words = 1;
	bool braces;

	while (aggregate < (int) lengthof(aggregate_names) &&
		   !dql_at(lexer, aggregate_names[aggregate]))
		aggregate++;
	if (aggregate == lengthof(aggregate_names))
		return NULL;
	if (aggregate == DECL_COUNT && dql_peek_is(lexer, 1, "distinct"))
	{
		aggregate = DECL_COUNT_DISTINCT;
		words = 2;
	}

	/* In a subquery's select, "count distinct x" needs no brackets. */
	braces = dql_peek_is(lexer, words, "{");
	if (aggregate == DECL_COUNT_DISTINCT && dql_decl_is_name(p, words))
	{
		node = dql_ast(DECL_AGGREGATE, dql_here(lexer), NULL, NIL);
		node->variant = aggregate;
		dql_seek(lexer, dql_peek(lexer, words).start);
		node->args = list_make1(dql_decl_parse_sum(p));
		return dql_ast_finish(node, lexer);
	}
	if (!braces && (aggregate >= DECL_SET || !dql_peek_is(lexer, words, "(")))
		return NULL;
	if (braces && (aggregate == DECL_COLLECT || aggregate == DECL_SET || aggregate == DECL_ONE))
		dql_decl_note_unportable(p, psprintf("%s { }", aggregate_names[aggregate]), "OE1312");

	node = dql_ast(DECL_AGGREGATE, dql_here(lexer), NULL, NIL);
	node->variant = aggregate;
	for (int i = 0; i <= words; i++)
		dql_advance(lexer);
	if (braces)
		parse_subquery(p, node);
	else
		node = parse_aggregate(p, node);
	return dql_ast_finish(node, lexer);
}

static void
skip_call(DqlLexer *lexer)
{
	int depth = 0;

	dql_advance(lexer);
	do
	{
		depth += dql_at(lexer, "(") - dql_at(lexer, ")");
		dql_advance(lexer);
	} while (depth > 0 && lexer->token.kind != DQL_TOKEN_END);
}

/* "shortest" and "path" are variables unless a name follows "path". */
static bool
at_path_projection(const DeclParser *p)
{
	DeclText unnoted = {0};
	DeclParser ahead = {p->lexer, &unnoted};
	DeclSelector selector;

	/* "cheapest(a, b)" may be a call. */
	if (dql_at(&ahead.lexer, "cheapest") && dql_peek_is(&ahead.lexer, 1, "("))
		skip_call(&ahead.lexer);
	else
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
