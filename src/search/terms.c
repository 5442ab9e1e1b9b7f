/*
 * terms.c
 *	  The lexemes of a text, and a query as any one of them.
 */
#include "postgres.h"

#include "lib/qunique.h"
#include "miscadmin.h"
#include "utils/fmgrprotos.h"
#include "utils/memutils.h"

#include "dql/search/terms.h"
#include "dql/compat.h"
#include "dql/model/shape.h"

/* The terms of an argument as it was in the last call. */
typedef struct TermCache
{
	MemoryContext context;
	text *query;
	DqlTerms *terms;
} TermCache;

ParsedText
dql_lexemes(Oid config, const text *document)
{
	ParsedText parsed = {.lenwords = 32};

	parsed.words = palloc(parsed.lenwords * sizeof(ParsedWord));
	parsetext(config, &parsed, VARDATA_ANY(document), (int) VARSIZE_ANY_EXHDR(document));
	return parsed;
}

static int
compare_words(const void *left, const void *right)
{
	const ParsedWord *a = left;
	const ParsedWord *b = right;

	return tsCompareString(a->word, a->len, b->word, b->len, false);
}

DqlTerms *
dql_read_terms(Oid config, const text *query)
{
	DqlTerms *terms = palloc0(sizeof(DqlTerms));
	ParsedText parsed = dql_lexemes(config, query);

	terms->config = config;
	qsort(parsed.words, parsed.curwords, sizeof(ParsedWord), compare_words);
	terms->words = parsed.words;
	terms->count = (int) qunique(parsed.words, parsed.curwords, sizeof(ParsedWord), compare_words);
	return terms;
}

static bool
same_text(const text *a, const text *b)
{
	return VARSIZE_ANY_EXHDR(a) == VARSIZE_ANY_EXHDR(b) &&
		   memcmp(VARDATA_ANY(a), VARDATA_ANY(b), VARSIZE_ANY_EXHDR(a)) == 0;
}

const DqlTerms *
dql_query_terms(FunctionCallInfo fcinfo, int argument, const char *config)
{
	const text *query = PG_GETARG_TEXT_PP(argument);
	TermCache *cache = fcinfo->flinfo->fn_extra;

	if (cache == NULL)
	{
		cache = MemoryContextAllocZero(fcinfo->flinfo->fn_mcxt, sizeof(TermCache));
		cache->context =
			AllocSetContextCreate(fcinfo->flinfo->fn_mcxt, "dql query terms", ALLOCSET_SMALL_SIZES);
		fcinfo->flinfo->fn_extra = cache;
	}
	if (cache->terms == NULL || !same_text(cache->query, query))
	{
		MemoryContext caller = MemoryContextSwitchTo(cache->context);

		cache->terms = NULL;
		MemoryContextReset(cache->context);
		cache->query = DatumGetTextPCopy(PointerGetDatum(query));
		cache->terms = dql_read_terms(dql_text_config(config), query);
		MemoryContextSwitchTo(caller);
	}
	return cache->terms;
}

int
dql_term_index(const DqlTerms *terms, const ParsedWord *word)
{
	const ParsedWord *found =
		bsearch(word, terms->words, terms->count, sizeof(ParsedWord), compare_words);

	return found ? (int) (found - terms->words) : -1;
}

/* Append a lexeme in tsquery's input syntax. */
static void
append_lexeme(StringInfo out, const ParsedWord *word)
{
	appendStringInfoChar(out, '\'');
	for (int i = 0; i < word->len; i++)
	{
		if (word->word[i] == '\'' || word->word[i] == '\\')
			appendStringInfoChar(out, '\\');
		appendStringInfoChar(out, word->word[i]);
	}
	appendStringInfoChar(out, '\'');
}

/* A balanced tree of ORs, since PostgreSQL evaluates a tsquery by recursion. */
static void
append_any(StringInfo out, const ParsedWord *words, int count)
{
	int half = count / 2;

	CHECK_FOR_INTERRUPTS();
	if (count == 1)
	{
		append_lexeme(out, words);
		return;
	}
	appendStringInfoChar(out, '(');
	append_any(out, words, half);
	appendStringInfoChar(out, '|');
	append_any(out, words + half, count - half);
	appendStringInfoChar(out, ')');
}

PG_FUNCTION_INFO_V1(dql_any_term);

Datum
dql_any_term(PG_FUNCTION_ARGS)
{
	const DqlTerms *terms = dql_query_terms(fcinfo, 0, "english");
	StringInfoData syntax;

	/* tsqueryin would send a notice about an empty query. */
	if (terms->count == 0)
	{
		TSQuery empty = palloc0(HDRSIZETQ);

		SET_VARSIZE(empty, HDRSIZETQ);
		PG_RETURN_TSQUERY(empty);
	}
	initStringInfo(&syntax);
	append_any(&syntax, terms->words, terms->count);
	return DirectFunctionCall1(tsqueryin, CStringGetDatum(syntax.data));
}
