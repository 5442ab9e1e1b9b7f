/*
 * fuzzy.c
 *	  Matching words within an edit distance.
 */
#include "postgres.h"

#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/varlena.h"

#include "dql/search/terms.h"

static bool
is_within(const ParsedWord *a, const ParsedWord *b, int edits)
{
	int difference = pg_mbstrlen_with_len(a->word, a->len) - pg_mbstrlen_with_len(b->word, b->len);

	if (abs(difference) > edits)
		return false;

	/* The parser keeps words under MAXSTRLEN, so no limit on their length is needed. */
	return varstr_levenshtein_less_equal(a->word, a->len, b->word, b->len, 1, 1, 1, edits, true) <=
		   edits;
}

PG_FUNCTION_INFO_V1(dql_fuzzy);

Datum
dql_fuzzy(PG_FUNCTION_ARGS)
{
	const DqlTerms *wanted = dql_query_terms(fcinfo, 1, "simple");
	int64 edits = PG_GETARG_INT64(2);
	ParsedText document;

	if (edits < 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("the edit distance of a fuzzy search cannot be negative"));

	document = dql_lexemes(wanted->config, PG_GETARG_TEXT_PP(0));
	for (int i = 0; i < document.curwords; i++)
		for (int j = 0; j < wanted->count; j++)
		{
			CHECK_FOR_INTERRUPTS();
			if (is_within(&document.words[i], &wanted->words[j], (int) Min(edits, PG_UINT16_MAX)))
				PG_RETURN_BOOL(true);
		}
	PG_RETURN_BOOL(false);
}
