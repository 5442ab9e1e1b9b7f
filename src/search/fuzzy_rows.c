/*
 * fuzzy_rows.c
 *	  The rows of a table that dql.fuzzy holds for, found through its list of words.
 */
#include "postgres.h"

#include "funcapi.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#include "dql/compat.h"
#include "dql/search/corpus.h"

typedef struct Finder
{
	DqlFuzzy *fuzzy;
	ReturnSetInfo *set; /* where the rows go */
} Finder;

static void
try_unlisted(ItemPointer tid, ParsedText words, void *arg)
{
	const Finder *finder = arg;

	if (dql_fuzzy_matches_any(finder->fuzzy, words))
		dql_put_tid(finder->set, tid);
}

/* Each row is given once, and in the table's order. */
static void
try_listed(const Finder *finder, const DqlCorpus *corpus)
{
	const DqlWordList *list = &corpus->list;
	int words = list->words.ends.count;
	uint8 *found = palloc0(list->row_count / BITS_PER_BYTE + 1);
	BlockNumber page = 0;

	for (int word = dql_next_candidate(finder->fuzzy, list->outlines, 0, words); word < words;
		 word = dql_next_candidate(finder->fuzzy, list->outlines, word + 1, words))
	{
		int length;
		const char *bytes = dql_dictionary_get(&list->words, word, &length);

		if (!dql_fuzzy_matches(finder->fuzzy, bytes, length))
			continue;
		for (int i = list->firsts[word]; i < list->firsts[word + 1]; i++)
			dql_set_bit(found, list->postings[i].row);
	}
	for (int first = 0; first < list->row_count; first += BITS_PER_BYTE)
	{
		if (found[first / BITS_PER_BYTE] == 0)
			continue;
		CHECK_FOR_INTERRUPTS();
		for (int row = first; row < first + BITS_PER_BYTE; row++)
		{
			ItemPointerData tid;

			if (!dql_test_bit(found, row) || dql_is_gone(corpus->kept, row))
				continue;
			tid = dql_row_tid(corpus->kept, row, &page);
			dql_put_tid(finder->set, &tid);
		}
	}
}

PG_FUNCTION_INFO_V1(dql_fuzzy_rows);

Datum
dql_fuzzy_rows(PG_FUNCTION_ARGS)
{
	const DqlTerms *wanted = dql_query_terms(fcinfo, 1, "simple");
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "dql fuzzy rows", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(scratch);
	Finder finder = {dql_fuzzy_create(wanted, PG_GETARG_INT64(2)),
					 (ReturnSetInfo *) fcinfo->resultinfo};
	const DqlCorpus *corpus;

	InitMaterializedSRF(fcinfo, MAT_SRF_USE_EXPECTED_DESC);
	corpus = dql_open_corpus(PG_GETARG_TEXT_PP(0), wanted->config);
	if (corpus->kept != NULL)
		try_listed(&finder, corpus);
	dql_read_unlisted(corpus, try_unlisted, &finder);

	MemoryContextSwitchTo(caller);
	MemoryContextDelete(scratch);
	return (Datum) 0;
}
