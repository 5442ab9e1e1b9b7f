/*
 * clause.c
 *	  Parsing one clause of a definition, and a query with its bindings.
 */
#include "postgres.h"

#include "dql/lang/pipeline/parse/parser.h"
#include "dql/syntax/lists.h"

static PlClause *
new_clause(PlDefinitionKind kind, DqlName name)
{
	PlClause *clause = palloc0(sizeof(PlClause));

	clause->kind = kind;
	clause->name = name;
	return clause;
}

static PlParam *
new_param(PlParamKind kind, DqlName name)
{
	PlParam *param = palloc0(sizeof(PlParam));

	param->kind = kind;
	param->name = name;
	return param;
}

static List *
parse_param_names(PlParser *p)
{
	List *params = NIL;

	do
		params = lappend(params, new_param(PL_PARAM_VALUE, dql_pl_parse_name(p, "a name")));
	while (pl_accept(p, ","));
	dql_check_count(list_length(params), "columns", pl_here(p));
	return params;
}

static PlParam *
parse_function_param(PlParser *p, PlClause *clause, PlParamKind kind)
{
	PlParam *param = new_param(PL_PARAM_CALLER_ROW, (DqlName){NULL, pl_here(p)});

	if (pl_accept(p, ".."))
	{
		param->any_column = !pl_accept(p, "{");
		if (!param->any_column && !pl_at(p, "}"))
			param->columns = parse_param_names(p);
		if (!param->any_column)
			pl_expect(p, "}");
		return param;
	}

	param->name = dql_pl_parse_name(p, "a parameter");
	param->kind = kind;
	if (dql_accept_touching(&p->lexer, ":"))
	{
		param->kind = PL_PARAM_FUNCTION;
		pl_expect(p, "(");
		pl_expect(p, ")");
	}
	else if (pl_accept(p, "|"))
		clause->guards = lappend(clause->guards, dql_pl_parse_expr(p));
	return param;
}

static void
parse_function_group(PlParser *p, PlClause *clause, PlParamKind kind)
{
	pl_expect(p, "(");
	if (pl_accept(p, ")"))
		return;
	do
		clause->params = lappend(clause->params, parse_function_param(p, clause, kind));
	while (pl_accept(p, ","));
	pl_expect(p, ")");
}

/* From the colon on. */
static void
parse_function_head(PlParser *p, PlClause *clause)
{
	pl_expect(p, ":");
	if (dql_pl_group_follows(p->lexer))
		parse_function_group(p, clause, PL_PARAM_FUNCTION);
	parse_function_group(p, clause, PL_PARAM_VALUE);
}

static DqlAst *
parse_head_item(PlParser *p)
{
	DqlAst *literal = dql_pl_parse_literal(p);

	return literal ? literal : dql_pl_new_column(dql_pl_parse_name(p, "a column or a literal"));
}

static List *
parse_head(PlParser *p)
{
	List *head = NIL;

	pl_expect(p, "(");
	if (!pl_accept(p, "*"))
		head = dql_pl_parse_list(p, parse_head_item);
	pl_expect(p, ")");
	return head;
}

static PlQuery *
query_of(PlPipeline *pipeline)
{
	PlQuery *query = palloc0(sizeof(PlQuery));

	query->pipeline = pipeline;
	return query;
}

static PlClause *
parse_function_binding(PlParser *p)
{
	PlClause *clause = new_clause(PL_FUNCTION, dql_pl_parse_name(p, "a function"));

	parse_function_head(p, clause);
	pl_expect(p, ":");
	clause->expr = dql_pl_parse_expr(p);
	return clause;
}

static PlClause *
parse_headed_binding(PlParser *p)
{
	PlClause *clause = new_clause(PL_BINDING, dql_pl_parse_name(p, "a name"));
	ListCell *lc;

	clause->head = parse_head(p);
	foreach(lc, clause->head)
	{
		const DqlAst *item = lfirst(lc);

		if (item->kind != DQL_AST_NAME)
			dql_error(item->pos, "parse", errmsg("the head of a binding lists only columns"));
	}
	pl_expect(p, ":");
	clause->query = query_of(dql_pl_parse_pipeline(p));
	return clause;
}

static PlClause *
parse_binding_name(PlParser *p, PlPipeline *pipeline)
{
	PlClause *clause;

	if (dql_pl_source_starts(p->lexer))
		dql_syntax_error(&p->lexer, NULL,
						 "A binding is written name(*) : pipeline, or pipeline : name.");
	clause = new_clause(PL_BINDING, dql_pl_parse_name(p, "a name for the pipeline"));
	clause->query = query_of(pipeline);
	return clause;
}

PlQuery *
dql_pl_parse_query(PlParser *p)
{
	PlQuery *query = query_of(NULL);

	dql_pl_parse_gates(p);
	if (dql_pl_context_starts(p->lexer))
	{
		pl_advance(p);
		query->context = palloc(sizeof(PlRef));
		*query->context = dql_pl_parse_ref(p, "a context");
		pl_expect(p, ":");
	}

	for (int count = 1;; count++)
	{
		int mentioned = list_length(p->mentions);
		PlClause *clause;

		dql_check_tree_depth(count, pl_here(p));
		dql_pl_parse_gates(p);
		if (count > 1 && (pl_at_kind(p, DQL_TOKEN_END) || pl_at(p, ";")))
			dql_syntax_error(&p->lexer, NULL,
							 "A binding needs a pipeline after it, which gives the result.");
		if (dql_pl_function_binding_starts(p->lexer))
			clause = parse_function_binding(p);
		else if (dql_pl_table_binding_starts(p->lexer))
			clause = parse_headed_binding(p);
		else
		{
			query->pipeline = dql_pl_parse_pipeline(p);
			if (!pl_accept(p, ":"))
			{
				query->mentions = list_copy_tail(p->mentions, mentioned);
				return query;
			}
			clause = parse_binding_name(p, query->pipeline);
		}
		clause->mentions = list_copy_tail(p->mentions, mentioned);
		query->clauses = lappend(query->clauses, clause);
	}
}

static bool
at_neck(const PlParser *p)
{
	DqlLexer scout = p->lexer;

	if (dql_pl_accept_pair(&scout, "-", ":") || dql_pl_accept_pair(&scout, "=", ":"))
		dql_pl_left_out(pl_here(p), psprintf("the neck \"%s:\"", p->lexer.token.value));
	return pl_at(p, ":-") || pl_at(p, ":=");
}

static void
parse_neck(PlParser *p, PlClause *clause)
{
	if (at_neck(p) && clause->kind == PL_RULE && pl_accept(p, ":="))
		clause->kind = PL_SNAPSHOT;
	else
		pl_expect(p, ":-");
	clause->docs = dql_pl_parse_docs(p);
}

static void
parse_link(PlParser *p, PlClause *clause)
{
	clause->kind = PL_LINK;
	clause->ends[0] = clause->name;
	clause->ends[1] = dql_pl_parse_name(p, "a table");
	pl_expect(p, "(");
	pl_expect(p, "*");
	pl_expect(p, ")");
	pl_expect(p, "within");
	clause->context = dql_pl_parse_name(p, "a context");
	clause->name.text =
		dql_pl_link_name(clause->ends[0].text, clause->ends[1].text, clause->context.text);
	parse_neck(p, clause);
	clause->query = query_of(dql_pl_parse_pipeline(p));
}

static PlParam *
parse_rule_param(PlParser *p)
{
	PlParam *param = new_param(PL_PARAM_LITERAL, (DqlName){NULL, pl_here(p)});

	param->literal = dql_pl_parse_literal(p);
	if (param->literal != NULL)
		return param;

	param->name = dql_pl_parse_name(p, "a parameter");
	param->kind = dql_accept_touching(&p->lexer, "(") ? PL_PARAM_TABLE : PL_PARAM_VALUE;
	if (param->kind == PL_PARAM_TABLE)
	{
		if (!pl_accept(p, "*"))
			param->columns = parse_param_names(p);
		pl_expect(p, ")");
	}
	return param;
}

static void
parse_rule_params(PlParser *p, PlClause *clause)
{
	clause->kind = PL_HIGHER_ORDER_RULE;
	pl_expect(p, "(");
	do
		clause->params = lappend(clause->params, parse_rule_param(p));
	while (pl_accept(p, ","));
	pl_expect(p, ")");
}

static void
parse_fact(PlParser *p, PlClause *clause)
{
	PlPipeline *pipeline = palloc0(sizeof(PlPipeline));
	ListCell *lc;

	if (clause->kind == PL_RULE)
		clause->kind = PL_FACT;
	pipeline->source = dql_pl_new_source(pl_here(p));
	dql_pl_parse_cells(p, pipeline->source);
	foreach(lc, pipeline->source->header)
	{
		const DqlAst *column = lfirst(lc);

		if (!dql_pl_is_bare_name(column))
			dql_error(column->pos, "parse", errmsg("the header of a fact lists only names"));
	}
	clause->query = query_of(pipeline);
	clause->is_rows = true;
}

static void
parse_predicate_body(PlParser *p, PlClause *clause)
{
	DqlPos pos = pl_here(p);
	List *terms;
	ListCell *lc;

	clause->kind = PL_PREDICATE_RULE;
	foreach(lc, clause->head)
	{
		const DqlAst *item = lfirst(lc);

		if (item->kind != DQL_AST_NAME)
			dql_error(item->pos, "parse", errmsg("the head of a predicate lists only parameters"));
		clause->params = lappend(clause->params, new_param(PL_PARAM_VALUE, dql_ast_name(item)));
	}
	clause->head = NIL;
	terms = dql_pl_parse_list(p, dql_pl_parse_expr);
	clause->expr =
		list_length(terms) == 1 ? linitial(terms) : dql_ast(DQL_AST_AND, pos, NULL, terms);
}

static bool
query_starts(const DqlLexer *lexer)
{
	return dql_pl_source_starts(*lexer) || dql_pl_marked_source_starts(*lexer) ||
		   dql_pl_at_gate(lexer) || dql_pl_context_starts(*lexer) ||
		   dql_pl_function_binding_starts(*lexer);
}

/* What starts with name(: a fact, a predicate, or a rule of any kind. */
static void
parse_relational(PlParser *p, PlClause *clause, bool plus, bool has_neck)
{
	if (!plus && dql_pl_group_follows(p->lexer))
		parse_rule_params(p, clause);
	if (!has_neck)
	{
		parse_fact(p, clause);
		return;
	}

	if (plus && dql_peek_is(&p->lexer, 1, "*"))
		dql_error(pl_here(p), "parse", errmsg("the head of a predicate lists only parameters"));
	if (plus)
		clause->kind = PL_PREDICATE_RULE;
	clause->head = parse_head(p);
	parse_neck(p, clause);
	if (plus || (clause->kind == PL_RULE && clause->head != NIL && !query_starts(&p->lexer)))
		parse_predicate_body(p, clause);
	else
		clause->query = dql_pl_parse_query(p);
}

PlClause *
dql_pl_parse_clause(PlParser *p)
{
	bool has_neck = dql_pl_head_starts(p->lexer);
	bool plus = pl_accept(p, "+");
	PlClause *clause = new_clause(PL_RULE, dql_pl_parse_name(p, "a name"));

	if (plus || pl_at(p, "("))
		parse_relational(p, clause, plus, has_neck);
	else if (pl_accept(p, "&"))
		parse_link(p, clause);
	else
	{
		if (pl_at(p, ":"))
			parse_function_head(p, clause);
		clause->kind = clause->params != NIL ? PL_FUNCTION : PL_CONSTANT;
		parse_neck(p, clause);
		clause->expr = dql_pl_parse_expr(p);
	}
	return clause;
}
