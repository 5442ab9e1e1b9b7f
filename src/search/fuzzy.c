/*
 * fuzzy.c
 *	  Matching words within an edit distance.
 *
 * PostgreSQL's varstr_levenshtein allocates for every pair of words, and a
 * search may compare millions of pairs.
 */
#include "postgres.h"

#include "mb/pg_wchar.h"
#include "miscadmin.h"

#include "dql/search/fuzzy.h"

/* A word as characters. */
typedef struct Spelling
{
	pg_wchar *characters;
	int length;
	DqlOutline outline; /* only of a wanted word */
} Spelling;

struct DqlFuzzy
{
	int edits;		  /* the most that a match may need */
	int count;		  /* of wanted */
	Spelling *wanted; /* the query's words */
	Spelling word;	  /* the one being tried */
	int room;		  /* for so many characters, in word and distances */
	int *distances;	  /* one row of the matrix of edit distances */
};

DqlOutline
dql_outline(const char *word, int bytes)
{
	DqlOutline outline = {0};

	/* The last byte of a character tells most about it. */
	for (int end = 0; end < bytes; outline.length++)
	{
		end += pg_encoding_mblen(GetDatabaseEncoding(), word + end);
		outline.letters |= (uint32) 1 << ((uint8) word[Min(end, bytes) - 1] % 32);
	}
	return outline;
}

/* Each letter that only one of two words has needs an edit of its own. */
static inline bool
has_few_bits(uint32 bits, int most)
{
	for (int i = Min(most, 32); i > 0; i--)
		bits &= bits - 1;
	return bits == 0;
}

int
dql_next_candidate(const DqlFuzzy *fuzzy, const DqlOutline *outlines, int first, int end)
{
	int edits = fuzzy->edits;

	for (; first < end; first++)
	{
		DqlOutline word = outlines[first];

		CHECK_FOR_INTERRUPTS();
		for (int i = 0; i < fuzzy->count; i++)
		{
			DqlOutline wanted = fuzzy->wanted[i].outline;

			if (has_few_bits(word.letters & ~wanted.letters, edits) &&
				has_few_bits(wanted.letters & ~word.letters, edits) &&
				abs(word.length - wanted.length) <= edits)
				return first;
		}
	}
	return end;
}

DqlFuzzy *
dql_fuzzy_create(const DqlTerms *wanted, int64 edits)
{
	DqlFuzzy *fuzzy = palloc(sizeof(DqlFuzzy));

	if (edits < 0)
		ereport(ERROR, errcode(ERRCODE_INVALID_PARAMETER_VALUE),
				errmsg("the edit distance of a fuzzy search cannot be negative"));

	*fuzzy =
		(DqlFuzzy){.edits = (int) Min(edits, PG_UINT16_MAX), .count = wanted->count, .room = 64};
	fuzzy->word.characters = palloc(fuzzy->room * sizeof(pg_wchar));
	fuzzy->distances = palloc(fuzzy->room * sizeof(int));
	fuzzy->wanted = palloc(wanted->count * sizeof(Spelling));
	for (int i = 0; i < wanted->count; i++)
	{
		const ParsedWord *word = &wanted->words[i];
		Spelling *spelling = &fuzzy->wanted[i];

		spelling->characters = palloc((word->len + 1) * sizeof(pg_wchar));
		spelling->length = pg_mb2wchar_with_len(word->word, spelling->characters, word->len);
		spelling->outline = dql_outline(word->word, word->len);
	}
	return fuzzy;
}

static bool
is_within(const DqlFuzzy *fuzzy, Spelling wanted)
{
	Spelling word = fuzzy->word;
	int *distances = fuzzy->distances;

	if (abs(word.length - wanted.length) > fuzzy->edits)
		return false;
	for (int j = 0; j <= word.length; j++)
		distances[j] = j;
	for (int i = 0; i < wanted.length; i++)
	{
		int diagonal = distances[0]++;
		int least = distances[0];

		for (int j = 0; j < word.length; j++)
		{
			int replaced = diagonal + (wanted.characters[i] != word.characters[j]);

			diagonal = distances[j + 1];
			distances[j + 1] = Min(replaced, Min(diagonal, distances[j]) + 1);
			least = Min(least, distances[j + 1]);
		}
		if (least > fuzzy->edits)
			return false;
	}
	return distances[word.length] <= fuzzy->edits;
}

bool
dql_fuzzy_matches(DqlFuzzy *fuzzy, const char *word, int bytes)
{
	if (bytes >= fuzzy->room)
	{
		fuzzy->room = 2 * bytes;
		fuzzy->word.characters = repalloc(fuzzy->word.characters, fuzzy->room * sizeof(pg_wchar));
		fuzzy->distances = repalloc(fuzzy->distances, fuzzy->room * sizeof(int));
	}
	fuzzy->word.length = pg_mb2wchar_with_len(word, fuzzy->word.characters, bytes);
	for (int i = 0; i < fuzzy->count; i++)
	{
		CHECK_FOR_INTERRUPTS();
		if (is_within(fuzzy, fuzzy->wanted[i]))
			return true;
	}
	return false;
}

bool
dql_fuzzy_matches_any(DqlFuzzy *fuzzy, ParsedText document)
{
	for (int i = 0; i < document.curwords; i++)
	{
		if (dql_fuzzy_matches(fuzzy, document.words[i].word, document.words[i].len))
			return true;
	}
	return false;
}

PG_FUNCTION_INFO_V1(dql_fuzzy);

Datum
dql_fuzzy(PG_FUNCTION_ARGS)
{
	const DqlTerms *wanted = dql_query_terms(fcinfo, 1, "simple");
	DqlFuzzy *fuzzy = dql_fuzzy_create(wanted, PG_GETARG_INT64(2));

	PG_RETURN_BOOL(dql_fuzzy_matches_any(fuzzy, dql_lexemes(wanted->config, PG_GETARG_TEXT_PP(0))));
}
