/*
 * search.c
 *	  Lowering search, match_text, fuzzy, bm25 and rrf.  vector.c has nearest.
 */
#include "postgres.h"

#include "catalog/namespace.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"

#include "dql/ir/follow.h"
#include "dql/lang/match/bind/expr.h"
#include "dql/lang/match/bind/param.h"
#include "dql/lang/match/bind/search.h"
#include "dql/lang/match/bind/variable.h"
#include "dql/model/installed.h"
#include "dql/model/shape.h"
#include "dql/syntax/lists.h"

#define DEFAULT_EDITS 2
#define DEFAULT_RRF_K 60

/* What scoring one query against one column needs: all the scores, or else the statistics. */
typedef struct Corpus
{
	const DqlTable *table;
	AttrNumber property;
	MatchValue query;
	DqlExpr *statistics;
} Corpus;

static const char *const misuse_codes[] = {
	[MATCH_SEARCH] = "T19", [MATCH_MATCH_TEXT] = "T20", [MATCH_FUZZY] = "T19",
	[MATCH_BM25] = "T20",	[MATCH_NEAREST] = "T15",	[MATCH_RRF] = "T21",
};

static void
require(bool holds, const DqlAst *call, int position, const char *expected)
{
	if (!holds)
		dql_error_coded(((DqlPos){call->pos.source, dql_ast_arg(call, position)->start}),
						call->variant == MATCH_RRF ? "validation/query" : "validation/type",
						misuse_codes[call->variant],
						errmsg("argument %d of %s must be %s", position + 1, call->text, expected));
}

static MatchValue
searched_property(MatchContext *cx, const DqlAst *call)
{
	MatchValue field = dql_match_expr(cx, linitial(call->args));

	require(field.is_column, call, 0, "a property");
	if (field.variable->is_edge)
		dql_error_coded(field.pos, "validation/query", "T23",
						errmsg("cannot search edge variable \"$%s\"", field.variable->name.text));
	if (call->variant == MATCH_NEAREST)
		require(dql_match_is_vector(field.expr->type), call, 0, "a Vector property");
	else
		require(dql_match_value_class(&field) == MATCH_CLASS_STRING, call, 0, "a String property");
	return field;
}

/* An untyped parameter is read as the type, if one is given. */
static MatchValue
constant_argument(MatchContext *cx, const DqlAst *call, int position, Oid type)
{
	MatchValue value = dql_match_expr(cx, list_nth(call->args, position));

	require(MatchIsConstant(&value), call, position, "a literal or a parameter");
	if (OidIsValid(type) && MatchIsUntyped(&value))
		value.expr = dql_match_read_constant(
			cx, &value,
			dql_match_target(psprintf("argument %d of %s", position + 1, call->text), type, -1));
	return value;
}

bool
dql_match_same_constant(const MatchValue *a, const MatchValue *b)
{
	return a->syntax->kind == b->syntax->kind && strcmp(a->syntax->text, b->syntax->text) == 0;
}

static DqlExpr *
english_tsvector(DqlExpr *text)
{
	return dql_builtin(text->pos, "to_tsvector",
					   dql_const("pg_catalog.english", REGCONFIGOID, text->pos),
					   dql_match_as_text(text));
}

/* The index that serves searches of a text column.  One on its tsvector is adopted. */
DqlIndexSpec
dql_match_text_index(const DqlTable *table, const DqlProperty *property, DqlPos pos)
{
	DqlIndexSpec index = {.method = "gin", .pos = pos};

	if (!dql_has_own_routine("has_term") || dql_has_tsvector_index(table->oid, property->number))
		index.keys =
			list_make1(english_tsvector(dql_scan_ref(dql_scan(table, NULL, pos), property, pos)));
	else
	{
		index.columns = list_make1(unconstify(char *, property->name));
		index.opclass_schema = get_namespace_oid("dql", false);
		index.opclass = "term_ops";
	}
	return index;
}

static DqlExpr *
shares_a_term(const MatchValue *field, const MatchValue *query, DqlPos pos)
{
	if (dql_has_own_routine("has_term"))
		return dql_op_in("dql", "?|", dql_match_as_text(field->expr), query->expr, pos);
	return dql_op_in("pg_catalog", "@@", english_tsvector(field->expr),
					 dql_own(pos, "any_term", query->expr), pos);
}

static DqlExpr *
lower_fuzzy(MatchContext *cx, const DqlAst *call, const MatchValue *field, const MatchValue *query)
{
	DqlExpr *edits = dql_int(DEFAULT_EDITS);

	if (list_length(call->args) > 2)
	{
		MatchValue given = constant_argument(cx, call, 2, INT8OID);
		bool whole = dql_match_target(NULL, given.expr->type, -1)->whole;

		if (given.param == NULL)
			whole = whole && given.syntax->text[0] != '-';
		else if (given.param->declared != NULL && given.param->declared->scalar == MATCH_U64)
			whole = !given.param->declared->list;
		require(whole, call, 2, "a whole number that is not negative");
		edits = dql_cast(given.expr, INT8OID, -1, given.pos);
	}
	return dql_own(call->pos, "fuzzy", dql_match_as_text(field->expr), query->expr, edits);
}

static DqlRel *
gather_statistics(const MatchValue *field, DqlExpr *query, DqlPos pos)
{
	DqlRel *scan = dql_scan(field->variable->table, NULL, pos);
	DqlExpr *document = dql_match_as_text(dql_scan_ref(scan, field->property, pos));

	return dql_group(
		scan, NIL,
		list_make1(dql_column("statistics", dql_own(pos, "bm25_corpus", document, query))), pos);
}

/* They are worked out once, however often the statement uses the score. */
static DqlExpr *
corpus_statistics(MatchContext *cx, const MatchValue *field, const MatchValue *query, DqlPos pos)
{
	const DqlTable *table = field->variable->table;
	Corpus *corpus;
	DqlCte *cte;
	ListCell *cell;

	foreach(cell, cx->corpora)
	{
		corpus = lfirst(cell);
		if (corpus->table->oid == table->oid && corpus->table->rows == table->rows &&
			corpus->property == field->property->number &&
			dql_match_same_constant(&corpus->query, query))
			return corpus->statistics;
	}

	cte = dql_cte("corpus", dql_match_has_word_list(field->variable)
								? dql_match_all_scores(field, query->expr, pos)
								: gather_statistics(field, query->expr, pos));
	cte->materialized = true;

	corpus = palloc(sizeof(Corpus));
	*corpus = (Corpus){table, field->property->number, *query,
					   dql_scalar(dql_cte_scan(cte, NULL, pos), pos)};
	cx->corpora = dql_append_bounded(cx->corpora, corpus, "distinct calls of bm25", pos);
	return corpus->statistics;
}

static void
lower_text_search(MatchContext *cx, const DqlAst *call, const MatchValue *field, MatchValue *result)
{
	MatchValue query = constant_argument(cx, call, 1, TEXTOID);

	require(dql_match_value_class(&query) == MATCH_CLASS_STRING, call, 1, "a String");
	query.expr = dql_match_as_text(query.expr);
	if (call->variant == MATCH_FUZZY)
		result->expr = lower_fuzzy(cx, call, field, &query);
	else if (call->variant != MATCH_BM25)
		result->expr = shares_a_term(field, &query, call->pos);
	else if (dql_match_has_word_list(field->variable))
	{
		result->scores = corpus_statistics(cx, field, &query, call->pos);
		result->expr = dql_match_score_of(field, result->scores, call->pos);
		result->ranked = dql_match_is_among_best(result, NULL);
	}
	else
	{
		result->expr = dql_own(call->pos, "bm25", dql_match_as_text(field->expr), query.expr,
							   corpus_statistics(cx, field, &query, call->pos));

		/* The same as a positive score, and an index can find these rows. */
		result->ranked = shares_a_term(field, &query, call->pos);
	}
}

static void
lower_nearest(MatchContext *cx, const DqlAst *call, const MatchValue *field, MatchValue *result)
{
	MatchValue query = dql_match_settle(cx, constant_argument(cx, call, 1, InvalidOid));
	const MatchTarget *given = dql_match_target(NULL, query.expr->type, -1);

	require(given->class == MATCH_CLASS_ANY ||
				(given->class == MATCH_CLASS_STRING && given->base != JSONBOID) ||
				(given->element != NULL && given->element->class == MATCH_CLASS_NUMBER),
			call, 1, "a Vector, a list of numbers or a String");
	dql_match_nearest(cx, result, field, query);
}

static DqlValue
check_rrf_k(DqlValue value, const void *target, DqlPos pos)
{
	if (value.isnull)
		return dql_sql_value((Datum) 0, true, FLOAT8OID);
	value = dql_match_read(dql_match_value_json(value), target, pos);
	if (DatumGetFloat8(value.datum) <= 0)
		dql_error_coded(pos, "validation/query", "T21",
						errmsg("argument 3 of rrf must be a positive number"));
	return value;
}

static DqlExpr *
rrf_k(MatchContext *cx, const DqlAst *call)
{
	MatchValue k;

	if (list_length(call->args) < 3)
		return dql_int(DEFAULT_RRF_K);
	k = constant_argument(cx, call, 2, FLOAT8OID);
	require(dql_match_value_class(&k) == MATCH_CLASS_NUMBER &&
				(k.param != NULL || strtod(k.syntax->text, NULL) > 0),
			call, 2, "a positive number");
	if (k.param == NULL)
		return k.expr;
	return dql_match_map_param(cx, k.param, check_rrf_k,
							   dql_match_target("argument 3 of rrf", FLOAT8OID, -1), FLOAT8OID,
							   k.pos);
}

/* The column of this name for the pattern's rows, shared by calls that are alike. */
static DqlExpr *
shared_column(List **columns, const char *name, DqlExpr *expr)
{
	ListCell *cell;

	foreach(cell, *columns)
	{
		if (dql_expr_equal(((DqlColumn *) lfirst(cell))->expr, expr))
			return dql_ref(lfirst(cell), expr->pos);
	}
	*columns = dql_append_bounded(*columns, dql_column(name, expr), "distinct rankings", expr->pos);
	return dql_ref(llast(*columns), expr->pos);
}

/*
 * 1 / (k + rank), or 0 for a node with no rank.  A node's rows all have its score
 * and key, so dense_rank numbers nodes, however often the pattern repeats one.
 * Those with no rank sort last, where they displace nothing.
 */
static DqlExpr *
reciprocal_rank(MatchContext *cx, const MatchValue *ranking, DqlExpr *k)
{
	DqlPos pos = ranking->pos;
	bool is_score = ranking->syntax->variant == MATCH_BM25;
	DqlExpr *score = shared_column(&cx->scores, ranking->syntax->text, ranking->expr);
	DqlWindow *window = palloc0(sizeof(DqlWindow));
	DqlCall dense_rank = {.schema = "pg_catalog", .name = "dense_rank", .over = window};
	DqlExpr *ranked;
	DqlExpr *share;

	window->order = lcons(dql_sort_key(score, is_score, DQL_NULLS_LAST),
						  dql_ascending(dql_match_identity(ranking->variable, pos)));

	ranked = is_score ? dql_op(">", score, dql_int(0), pos) : dql_test(DQL_IS_NOT_NULL, score);
	share = dql_case(list_make1(ranked), list_make1(dql_int(1)), dql_int(0), pos);
	return dql_op(
		"/", dql_cast(share, FLOAT8OID, -1, pos),
		dql_op("+", k, shared_column(&cx->ranks, "rank", dql_call(&dense_rank, pos)), pos), pos);
}

static void
lower_rrf(MatchContext *cx, const DqlAst *call, MatchValue *result)
{
	MatchValue rankings[2];
	DqlExpr *k;
	DqlExpr *first;

	if (cx->in_pattern)
		dql_error_coded(call->pos, "validation/query", "T21", errmsg("cannot use rrf in match"),
						errhint("It ranks the rows that the pattern keeps."));
	for (int i = 0; i < lengthof(rankings); i++)
	{
		rankings[i] = dql_match_expr(cx, list_nth(call->args, i));
		require(MatchIsCall(rankings[i].syntax, MATCH_BM25) ||
					MatchIsCall(rankings[i].syntax, MATCH_NEAREST),
				call, i, "a call of bm25 or nearest");
	}
	require(rankings[1].variable == rankings[0].variable, call, 1,
			"about the same variable as the first");

	k = rrf_k(cx, call);
	first = reciprocal_rank(cx, &rankings[0], k);
	result->expr = dql_op("+", first, reciprocal_rank(cx, &rankings[1], k), call->pos);
	result->ranked = dql_op(">", result->expr, dql_int(0), call->pos);
}

MatchValue
dql_match_search(MatchContext *cx, const DqlAst *call)
{
	MatchValue result = {.syntax = call, .pos = call->pos};
	MatchValue field;

	if (call->variant == MATCH_RRF)
	{
		lower_rrf(cx, call, &result);
		return result;
	}

	field = searched_property(cx, call);
	result.variable = field.variable;
	result.property = field.property;
	if (call->variant == MATCH_NEAREST)
		lower_nearest(cx, call, &field, &result);
	else
		lower_text_search(cx, call, &field, &result);
	return result;
}
