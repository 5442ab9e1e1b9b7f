/*
 * bm25.c
 *	  Okapi BM25: an aggregate for a corpus's statistics, and a document's score.
 *
 * The statistics are an array of counts, so that the partial results of
 * parallel workers simply add up.
 */
#include "postgres.h"

#include <math.h>

#include "catalog/pg_type_d.h"
#include "utils/array.h"

#include "dql/search/bm25.h"
#include "dql/search/terms.h"

#define BM25_K1 1.2
#define BM25_B 0.75

/* The elements of the statistics. */
enum
{
	CORPUS_DOCUMENTS,
	CORPUS_LENGTH,
	CORPUS_TERMS /* and on: the documents that have each term of the query */
};

double
dql_bm25_rarity(double documents, double having)
{
	return log(1 + (documents - having + 0.5) / (having + 0.5));
}

double
dql_bm25_weight(double rarity, int frequency, int length, double mean_length)
{
	return rarity * frequency * (BM25_K1 + 1) /
		   (frequency + BM25_K1 * (1 - BM25_B + BM25_B * (length / mean_length)));
}

static int
count_of(ArrayType *array)
{
	return ArrayGetNItems(ARR_NDIM(array), ARR_DIMS(array));
}

static double *
corpus_counts(ArrayType *corpus, int expected)
{
	if (ARR_NDIM(corpus) != 1 || ARR_HASNULL(corpus) || count_of(corpus) != expected)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("the corpus statistics do not belong to this query"),
				errhint("Compute them with dql.bm25_corpus and the same query."));
	return (double *) ARR_DATA_PTR(corpus);
}

static ArrayType *
empty_corpus(int count)
{
	Datum *zeros = palloc(count * sizeof(Datum));

	for (int i = 0; i < count; i++)
		zeros[i] = Float8GetDatum(0);
	return construct_array(zeros, count, FLOAT8OID, sizeof(float8), FLOAT8PASSBYVAL,
						   TYPALIGN_DOUBLE);
}

/* An aggregate's state may be changed in place; any other caller's argument may not. */
static ArrayType *
writable_state(FunctionCallInfo fcinfo)
{
	return AggCheckCallContext(fcinfo, NULL) ? PG_GETARG_ARRAYTYPE_P(0)
											 : PG_GETARG_ARRAYTYPE_P_COPY(0);
}

/* How often the document has each term.  *length is its count of all lexemes. */
static int *
term_frequencies(const DqlTerms *terms, const text *document, int *length)
{
	ParsedText parsed = dql_lexemes(terms->config, document);
	int *frequencies = palloc0(terms->count * sizeof(int));

	for (int i = 0; i < parsed.curwords; i++)
	{
		int term = dql_term_index(terms, &parsed.words[i]);

		if (term >= 0)
			frequencies[term]++;
	}
	*length = parsed.curwords;
	return frequencies;
}

PG_FUNCTION_INFO_V1(dql_bm25_add);

Datum
dql_bm25_add(PG_FUNCTION_ARGS)
{
	const DqlTerms *terms = dql_query_terms(fcinfo, 2, "english");
	ArrayType *corpus = writable_state(fcinfo);
	int length;
	const int *frequencies = term_frequencies(terms, PG_GETARG_TEXT_PP(1), &length);
	double *counts;

	if (count_of(corpus) == 0)
		corpus = empty_corpus(CORPUS_TERMS + terms->count);
	counts = corpus_counts(corpus, CORPUS_TERMS + terms->count);
	counts[CORPUS_DOCUMENTS] += 1;
	counts[CORPUS_LENGTH] += length;
	for (int i = 0; i < terms->count; i++)
		counts[CORPUS_TERMS + i] += frequencies[i] > 0;
	PG_RETURN_ARRAYTYPE_P(corpus);
}

PG_FUNCTION_INFO_V1(dql_bm25_combine);

Datum
dql_bm25_combine(PG_FUNCTION_ARGS)
{
	ArrayType *corpus = writable_state(fcinfo);
	ArrayType *other = PG_GETARG_ARRAYTYPE_P(1);
	int count = count_of(other);
	double *sums;
	const double *counts;

	if (count == 0)
		PG_RETURN_ARRAYTYPE_P(corpus);
	if (count_of(corpus) == 0)
		PG_RETURN_ARRAYTYPE_P(other);
	sums = corpus_counts(corpus, count);
	counts = corpus_counts(other, count);
	for (int i = 0; i < count; i++)
		sums[i] += counts[i];
	PG_RETURN_ARRAYTYPE_P(corpus);
}

PG_FUNCTION_INFO_V1(dql_bm25);

Datum
dql_bm25(PG_FUNCTION_ARGS)
{
	const DqlTerms *terms = dql_query_terms(fcinfo, 1, "english");
	ArrayType *corpus = PG_GETARG_ARRAYTYPE_P(2);
	const double *counts;
	const int *frequencies;
	int length;
	double score = 0;

	if (count_of(corpus) == 0)
		PG_RETURN_FLOAT8(0);
	counts = corpus_counts(corpus, CORPUS_TERMS + terms->count);
	if (counts[CORPUS_LENGTH] == 0)
		PG_RETURN_FLOAT8(0);

	frequencies = term_frequencies(terms, PG_GETARG_TEXT_PP(0), &length);
	for (int i = 0; i < terms->count; i++)
	{
		if (frequencies[i] > 0)
			score += dql_bm25_weight(
				dql_bm25_rarity(counts[CORPUS_DOCUMENTS], counts[CORPUS_TERMS + i]), frequencies[i],
				length, counts[CORPUS_LENGTH] / counts[CORPUS_DOCUMENTS]);
	}
	PG_RETURN_FLOAT8(score);
}
