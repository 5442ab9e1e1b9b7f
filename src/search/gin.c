/*
 * gin.c
 *	  The operator "text ?| query", and the GIN operator class that serves it.
 *
 * "to_tsvector(text) @@ any_term(query)" means the same, but fails on a text
 * with over 1 MB of distinct words.  So that form is used only on a column with
 * an index for it, in which no such text can have been stored.
 */
#include "postgres.h"

#include "access/gin.h"
#include "catalog/pg_proc_d.h"
#include "catalog/pg_type_d.h"
#include "nodes/makefuncs.h"
#include "nodes/nodeFuncs.h"
#include "nodes/pathnodes.h"
#include "nodes/supportnodes.h"
#include "optimizer/optimizer.h"
#include "parser/parse_oper.h"
#include "parser/parsetree.h"
#include "utils/builtins.h"
#include "utils/fmgroids.h"
#include "utils/lsyscache.h"
#include "utils/syscache.h"

#include "dql/model/shape.h"
#include "dql/search/terms.h"

PG_FUNCTION_INFO_V1(dql_has_term);

Datum
dql_has_term(PG_FUNCTION_ARGS)
{
	const DqlTerms *terms = dql_query_terms(fcinfo, 1, "english");
	ParsedText document = dql_lexemes(terms->config, PG_GETARG_TEXT_PP(0));

	for (int i = 0; i < document.curwords; i++)
	{
		if (dql_term_index(terms, &document.words[i]) >= 0)
			PG_RETURN_BOOL(true);
	}
	PG_RETURN_BOOL(false);
}

PG_FUNCTION_INFO_V1(dql_gin_terms);

/* GIN's extractValue and its extractQuery: the keys of a text are its distinct terms. */
Datum
dql_gin_terms(PG_FUNCTION_ARGS)
{
	const DqlTerms *terms = dql_read_terms(dql_text_config("english"), PG_GETARG_TEXT_PP(0));
	int32 *count = (int32 *) PG_GETARG_POINTER(1);
	Datum *keys = palloc(terms->count * sizeof(Datum));

	for (int i = 0; i < terms->count; i++)
		keys[i] =
			PointerGetDatum(cstring_to_text_with_len(terms->words[i].word, terms->words[i].len));
	*count = terms->count;
	PG_RETURN_POINTER(keys);
}

PG_FUNCTION_INFO_V1(dql_gin_any_term);

/* GIN's triConsistent. */
Datum
dql_gin_any_term(PG_FUNCTION_ARGS)
{
	const GinTernaryValue *found = (GinTernaryValue *) PG_GETARG_POINTER(0);
	int32 count = PG_GETARG_INT32(3);
	GinTernaryValue result = GIN_FALSE;

	for (int i = 0; i < count && result != GIN_TRUE; i++)
	{
		if (found[i] != GIN_FALSE)
			result = found[i];
	}
	PG_RETURN_GIN_TERNARY_VALUE(result);
}

static bool
has_tsvector_index(const PlannerInfo *root, const Node *document)
{
	const Var *column;
	const RangeTblEntry *table;

	while (IsA(document, RelabelType))
		document = (const Node *) ((const RelabelType *) document)->arg;
	column = (const Var *) document;
	if (root == NULL || root->parse == NULL || !IsA(column, Var) || column->varlevelsup != 0 ||
		column->varno > list_length(root->parse->rtable))
		return false;
	table = rt_fetch(column->varno, root->parse->rtable);
	return table->rtekind == RTE_RELATION && dql_has_tsvector_index(table->relid, column->varattno);
}

static Node *
tsvector_form(const FuncExpr *call)
{
	Oid argument = TEXTOID;
	Oid any_term = GetSysCacheOid3(PROCNAMEARGSNSP, Anum_pg_proc_oid, CStringGetDatum("any_term"),
								   PointerGetDatum(buildoidvector(&argument, 1)),
								   ObjectIdGetDatum(get_func_namespace(call->funcid)));
	Oid matches = LookupOperName(NULL, list_make2(makeString("pg_catalog"), makeString("@@")),
								 TSVECTOROID, TSQUERYOID, false, -1);
	Const *config = makeConst(REGCONFIGOID, -1, InvalidOid, sizeof(Oid),
							  ObjectIdGetDatum(dql_text_config("english")), false, true);
	FuncExpr *vector = makeFuncExpr(F_TO_TSVECTOR_REGCONFIG_TEXT, TSVECTOROID,
									list_make2(config, linitial(call->args)), InvalidOid,
									exprCollation(linitial(call->args)), COERCE_EXPLICIT_CALL);
	FuncExpr *query = makeFuncExpr(any_term, TSQUERYOID, list_make1(lsecond(call->args)),
								   InvalidOid, call->inputcollid, COERCE_EXPLICIT_CALL);

	return (Node *) make_opclause(matches, BOOLOID, false, (Expr *) vector, (Expr *) query,
								  InvalidOid, InvalidOid);
}

PG_FUNCTION_INFO_V1(dql_has_term_support);

/* The form is chosen here, where the planner has already seen through views. */
Datum
dql_has_term_support(PG_FUNCTION_ARGS)
{
	SupportRequestSimplify *request = (SupportRequestSimplify *) PG_GETARG_POINTER(0);

	if (!IsA(request, SupportRequestSimplify) ||
		!has_tsvector_index(request->root, linitial(request->fcall->args)))
		PG_RETURN_POINTER(NULL);
	PG_RETURN_POINTER(eval_const_expressions(request->root, tsvector_form(request->fcall)));
}
