/*
 * operation.c
 *	  Parsing @query, @insert, @update and @delete, and the blocks in them.
 */
#include "postgres.h"

#include "dql/lang/objects/parse/parser.h"
#include "dql/syntax/lists.h"

static void parse_clause(ObjParser *p);

static ObjClause *
make_clause(DqlName name, DqlAst *expr)
{
	ObjClause *clause = palloc(sizeof(ObjClause));

	*clause = (ObjClause){name, expr};
	return clause;
}

static void
refuse_second(bool given, const char *what, DqlPos pos)
{
	if (given)
		dql_error(pos, "validation/duplicate", errmsg("\"%s\" is given twice in one block", what));
}

/* Makes a new block the parser's innermost. */
static void
open_block(ObjParser *p, int bars)
{
	p->block = palloc0(sizeof(ObjBlock));
	p->bars = bars;
}

static void
parse_source(ObjParser *p)
{
	DqlLexer *lexer = &p->lexer;
	ObjBlock *block = p->block;

	block->source = dql_obj_expect_name(lexer, "a table or binding");
	if (dql_obj_at_dot(lexer))
	{
		dql_advance(lexer);
		block->namespace = block->source;
		block->source = dql_expect_name(lexer, "a table");
	}
	if (dql_accept(lexer, "as"))
		block->alias = dql_obj_expect_name(lexer, "an alias");
}

/* These words are columns unless an operand follows, as in "| order == 2". */
static bool
at_modifier(const DqlLexer *lexer)
{
	static const char *const modifiers[] = {"order", "limit", "offset", "with", NULL};
	static const char *const operators[] = {"and",	"or",	 "not",		"in", "is",
											"like", "ilike", "between", NULL};
	DqlLexer after = *lexer;

	if (dql_at(lexer, "lock"))
		return dql_peek_is(lexer, 1, "skip") || dql_peek_is(lexer, 1, "nowait");
	if (!dql_at_any(lexer, modifiers))
		return false;
	dql_advance(&after);
	return dql_at_number(&after) || dql_at(&after, "{") ||
		   (dql_at(lexer, "order") && dql_at(&after, "(")) ||
		   (after.token.kind == DQL_TOKEN_NAME && !dql_at_any(&after, operators));
}

static bool
at_definition(const DqlLexer *lexer)
{
	return dql_at_identifier(lexer) && (dql_peek_is(lexer, 1, ":") || dql_peek_is(lexer, 1, "<-"));
}

static bool
at_grouping(const DqlLexer *lexer)
{
	return dql_at(lexer, "+") && dql_peek_is(lexer, 1, "by");
}

static void
parse_order(ObjParser *p)
{
	DqlLexer *lexer = &p->lexer;

	do
	{
		DqlLexer start = *lexer;
		DqlAst *term;

		if (dql_at(lexer, "by") && dql_peek(lexer, 1).kind == DQL_TOKEN_NAME &&
			!dql_peek_is(lexer, 1, "asc") && !dql_peek_is(lexer, 1, "desc") &&
			!dql_peek_is(lexer, 1, "nulls"))
			dql_syntax_error(lexer, NULL, "The terms follow \"order\" directly.");
		term = dql_obj_parse_expr(p);

		/* "order {column}" and "order 1" would sort nothing. */
		if (dql_ast_is_literal(term) || term->kind == OBJ_AST_BRACES)
			dql_obj_expect_name(&start, "a column name");
		p->block->order = lappend(p->block->order, dql_parse_sort_key(lexer, term));
	} while (dql_accept(lexer, ","));
}

static void
parse_amount(ObjParser *p, const char *word, DqlAst **amount)
{
	DqlPos pos = dql_here(&p->lexer);

	if (!dql_accept(&p->lexer, word))
		return;
	refuse_second(*amount != NULL, word, pos);
	*amount = dql_obj_parse_amount(p);
}

static ObjBlock *
parse_load_clauses(ObjParser *p)
{
	ObjParser inner = *p;

	open_block(&inner, 1);
	dql_expect(&inner.lexer, "(");
	dql_accept(&inner.lexer, "|");
	do
		parse_clause(&inner);
	while (dql_accept(&inner.lexer, "|"));
	dql_expect(&inner.lexer, ")");
	p->lexer = inner.lexer;
	return inner.block;
}

static ObjLoad *
parse_load(ObjParser *p)
{
	DqlLexer *lexer = &p->lexer;
	ObjLoad *load = palloc0(sizeof(ObjLoad));

	dql_descend(lexer);
	load->name = dql_obj_expect_name(lexer, "a relation");
	if (dql_accept(lexer, "as"))
		load->alias = dql_obj_expect_name(lexer, "a name");
	if (dql_at(lexer, "("))
		load->clauses = parse_load_clauses(p);
	if (dql_obj_at_dot(lexer))
	{
		dql_advance(lexer);
		load->next = parse_load(p);
	}
	dql_ascend(lexer);
	return load;
}

static void
parse_modifier(ObjParser *p)
{
	ObjBlock *block = p->block;

	if (dql_accept(&p->lexer, "order"))
		parse_order(p);
	else if (dql_accept(&p->lexer, "lock"))
	{
		refuse_second(block->lock.text != NULL, "lock", dql_here(&p->lexer));
		block->lock = dql_expect_name(&p->lexer, "\"skip\" or \"nowait\"");
	}
	else if (dql_accept(&p->lexer, "with"))
	{
		do
			block->loads = lappend(block->loads, parse_load(p));
		while (dql_accept(&p->lexer, ","));
	}
	else
	{
		parse_amount(p, "limit", &block->limit);
		parse_amount(p, "offset", &block->offset);
	}
}

static void
parse_definition(ObjParser *p)
{
	ObjBlock *block = p->block;
	DqlName name = dql_expect_name(&p->lexer, "a name");
	bool computed = dql_accept(&p->lexer, ":");
	ObjClause *clause =
		make_clause(name, computed ? dql_obj_parse_expr(p) : dql_obj_parse_subquery(p));

	clause->joins = !computed && ((ObjBlock *) clause->expr->own)->terminal.kind == OBJ_RETURN_ROWS;
	block->clauses = lappend(block->clauses, clause);
	block->definitions =
		dql_append_bounded(block->definitions, clause, "definitions in a block", name.pos);
}

static void
parse_condition(ObjParser *p)
{
	ObjClause *clause = make_clause((DqlName){0}, dql_obj_parse_expr(p));

	p->block->clauses = lappend(p->block->clauses, clause);
}

static void
parse_clause(ObjParser *p)
{
	if (at_modifier(&p->lexer))
		parse_modifier(p);
	else if (at_definition(&p->lexer))
		parse_definition(p);
	else
		parse_condition(p);
}

static void
parse_grouping(ObjParser *p)
{
	ObjBlock *block = p->block;

	refuse_second(block->keys != NIL, "+ by", dql_here(&p->lexer));
	dql_expect(&p->lexer, "+");
	dql_expect(&p->lexer, "by");
	do
	{
		/* Here a bare "count" is a column. */
		bool calls = !dql_at(&p->lexer, "count") || dql_peek_is(&p->lexer, 1, "(");

		block->keys =
			dql_append_bounded(block->keys, calls ? dql_obj_parse_term(p) : dql_obj_parse_path(p),
							   "group keys", block->source.pos);
	} while (dql_accept(&p->lexer, ","));
}

/* Reads a source and its clauses, up to the terminal. */
static void
parse_block(ObjParser *p, int depth)
{
	DqlLexer *lexer = &p->lexer;

	open_block(p, depth);
	parse_source(p);
	for (;;)
	{
		DqlLexer first = *lexer;
		int bars = 0;
		bool closes;

		while (dql_accept(lexer, "|"))
			bars++;
		closes = depth > 1 && dql_obj_at_arrow(lexer);

		if (bars <= depth && at_grouping(lexer))
			parse_grouping(p);
		else if (bars == 0 || (bars <= depth && closes))
			return;
		else if (bars == depth)
			parse_clause(p);
		else
			dql_syntax_error(&first, NULL,
							 depth == 1 ? "Outside a subquery, a clause begins with one bar."
										: psprintf("A clause of this subquery begins with %d bars, "
												   "and an arrow ends the subquery.",
												   depth));
	}
}

static DqlAst *
parse_item(ObjParser *p)
{
	DqlPos pos = dql_here(&p->lexer);

	if (dql_accept(&p->lexer, "*"))
		return dql_ast(OBJ_AST_STAR, pos, NULL, NIL);
	return dql_obj_parse_term(p);
}

/* Is this word the whole projection? */
static bool
accept_lone(DqlLexer *lexer, const char *word)
{
	DqlLexer after = *lexer;

	if (!dql_accept(&after, word) || dql_at(&after, ",") || dql_at(&after, "(") ||
		dql_obj_at_dot(&after))
		return false;
	*lexer = after;
	return true;
}

static void
parse_rows(ObjParser *p)
{
	DqlLexer *lexer = &p->lexer;
	ObjTerminal *terminal = &p->block->terminal;
	const char *arrow;

	if (!dql_obj_at_arrow(lexer))
		dql_syntax_error(lexer, "\"?->\" or \"?\?->\"", NULL);
	terminal->pos = dql_here(lexer);
	arrow = dql_advance(lexer).value;
	terminal->kind = arrow[1] == '?' ? OBJ_RETURN_ROWS : OBJ_RETURN_ROW;
	terminal->strict = strchr(arrow, '!') != NULL;

	if (accept_lone(lexer, "exists"))
		terminal->kind = OBJ_RETURN_EXISTS;
	else if (terminal->kind == OBJ_RETURN_ROW && accept_lone(lexer, "count"))
		terminal->kind = OBJ_RETURN_COUNT;
	else
	{
		do
			terminal->items = dql_append_bounded(terminal->items, parse_item(p),
												 "items in a projection", terminal->pos);
		while (dql_accept(lexer, ","));
	}
}

static void
parse_terminal(ObjParser *p)
{
	DqlLexer *lexer = &p->lexer;
	ObjTerminal *terminal = &p->block->terminal;

	terminal->pos = dql_here(lexer);
	if (dql_obj_at_arrow(lexer))
		parse_rows(p);
	else if (dql_accept(lexer, ".->"))
	{
		dql_expect(lexer, "count");
		terminal->kind = OBJ_RETURN_COUNT;
	}
	else if (!dql_accept(lexer, "."))
		dql_syntax_error(lexer, "a terminal: \"?->\", \"?\?->\", \".->\" or \".\"", NULL);
}

DqlAst *
dql_obj_parse_subquery(ObjParser *p)
{
	DqlAst *expr = dql_ast(OBJ_AST_SUBQUERY, dql_here(&p->lexer), NULL, NIL);
	ObjParser inner = *p;

	dql_descend(&inner.lexer);
	dql_expect(&inner.lexer, "<-");
	parse_block(&inner, p->bars + 1);
	parse_rows(&inner);
	dql_ascend(&inner.lexer);
	p->lexer = inner.lexer;
	expr->own = inner.block;
	return dql_ast_finish(expr, &p->lexer);
}

static void
parse_query(ObjParser *p, ObjOperation *operation)
{
	DqlLexer *lexer = &p->lexer;

	for (;;)
	{
		bool gives_rows;

		parse_block(p, 1);
		gives_rows = dql_obj_at_arrow(lexer);
		parse_terminal(p);
		if (!gives_rows || lexer->token.kind != DQL_TOKEN_NAME)
			return;
		if (p->block->alias.text == NULL)
			dql_syntax_error(lexer, NULL,
							 "Items are separated by commas, and a block that another follows "
							 "needs a name, given with \"as\".");
		operation->named = dql_append_bounded(operation->named, p->block, "named blocks in a query",
											  p->block->alias.pos);
	}
}

/* "* each {xs} -> x, i", or "* each xs as x, i" */
static void
parse_batch(ObjParser *p, ObjOperation *operation)
{
	DqlLexer *lexer = &p->lexer;
	DqlName index;

	if (operation->batch != NULL || !dql_accept(lexer, "*"))
		return;
	dql_expect(lexer, "each");
	operation->batch = dql_at(lexer, "{") ? dql_obj_parse_braces(p) : dql_obj_parse_value(p);
	if (!dql_accept(lexer, "as"))
		dql_expect(lexer, "->");
	p->around = palloc(sizeof(ObjSurroundings));
	*p->around =
		(ObjSurroundings){p->text, dql_obj_expect_name(lexer, "a name for the element").text};
	if (!dql_accept(lexer, ","))
		return;

	index = dql_obj_expect_name(lexer, "a name for the index");
	if (strcmp(index.text, p->around->element) == 0)
		dql_error(index.pos, "validation/duplicate",
				  errmsg("\"%s\" names both the element and its index", index.text));
	p->around->index = index.text;
}

static void
parse_upsert(ObjParser *p, ObjOperation *operation)
{
	DqlLexer *lexer = &p->lexer;

	if (!dql_accept(lexer, "|"))
		return;
	operation->keeps = dql_accept(lexer, "keep");
	if (!operation->keeps && !dql_accept(lexer, "update"))
		dql_syntax_error(lexer, NULL,
						 "An insert takes \"| update on\" or \"| keep on\", but no other clause.");
	dql_expect(lexer, "on");
	do
		operation->conflict = lappend(operation->conflict,
									  dql_copy_name(dql_obj_expect_name(lexer, "a column name")));
	while (dql_accept(lexer, ","));
}

static void
parse_conditions(ObjParser *p)
{
	DqlLexer *lexer = &p->lexer;

	while (dql_accept(lexer, "|") && !at_modifier(lexer) && !at_definition(lexer) &&
		   !at_grouping(lexer))
		parse_condition(p);
	if (at_modifier(lexer) || at_definition(lexer) || at_grouping(lexer))
		dql_syntax_error(lexer, NULL,
						 "An update or delete takes conditions only; choose its rows with a "
						 "subquery.");
}

/* "column: expression", or "column, column from {dictionary}" */
static void
parse_written(ObjParser *p, ObjOperation *operation)
{
	DqlLexer *lexer = &p->lexer;
	int first = list_length(operation->writes);
	bool patches;
	DqlAst *expr;
	ListCell *lc;

	do
	{
		DqlName column = dql_obj_expect_name(lexer, "a column name");

		operation->writes = dql_append_bounded(operation->writes, make_clause(column, NULL),
											   "writes in an operation", column.pos);
	} while (dql_accept(lexer, ","));

	patches = list_length(operation->writes) > first + 1 || dql_at(lexer, "from");
	dql_expect(lexer, patches ? "from" : ":");
	if (!patches)
		expr = dql_obj_parse_expr(p);
	else
		expr = dql_obj_at_dictionary(lexer) ? dql_obj_parse_dictionary(p) : dql_obj_parse_braces(p);
	for_each_from(lc, operation->writes, first)
	{
		((ObjClause *) lfirst(lc))->expr = expr;
		((ObjClause *) lfirst(lc))->patches = patches;
	}
}

static void
parse_write(ObjParser *p, ObjOperation *operation)
{
	DqlLexer *lexer = &p->lexer;

	open_block(p, 1);
	parse_source(p);
	parse_batch(p, operation);
	if (operation->verb == OBJ_INSERT)
	{
		parse_upsert(p, operation);
		parse_batch(p, operation);
	}
	else
		parse_conditions(p);

	if (operation->verb == OBJ_UPDATE && !dql_at(lexer, "|<"))
		dql_syntax_error(lexer, "a write, such as \"|< name: value\"", NULL);
	while (operation->verb != OBJ_DELETE && dql_accept(lexer, "|<"))
	{
		do
			parse_written(p, operation);
		while (dql_accept(lexer, ","));
	}
	parse_terminal(p);
}

ObjOperation *
dql_obj_parse_operation(ObjParser *p)
{
	static const char *const verbs[] = {[OBJ_QUERY] = "@query",
										[OBJ_INSERT] = "@insert",
										[OBJ_UPDATE] = "@update",
										[OBJ_DELETE] = "@delete",
										NULL};
	ObjParser inner = *p;
	ObjOperation *operation;

	if (!dql_at_any(&p->lexer, verbs))
		return NULL;
	operation = palloc0(sizeof(ObjOperation));
	operation->pos = dql_here(&inner.lexer);
	operation->verb = dql_which(&inner.lexer, verbs);
	dql_advance(&inner.lexer);

	dql_expect(&inner.lexer, "(");
	if (operation->verb == OBJ_QUERY)
		parse_query(&inner, operation);
	else
		parse_write(&inner, operation);
	dql_expect(&inner.lexer, ")");

	operation->block = inner.block;
	p->lexer = inner.lexer;
	return operation;
}
