/*
 * scores.c
 *	  The BM25 scores of all a table's rows that share a term with a query.
 *
 * They pass through SQL as one bytea, an array of Score in order of TID, in which
 * dql.score_of finds a row and dql.best_rows the highest.
 */
#include "postgres.h"

#include "funcapi.h"
#include "lib/binaryheap.h"
#include "miscadmin.h"
#include "utils/memutils.h"

#include "dql/compat.h"
#include "dql/search/bm25.h"
#include "dql/search/corpus.h"

/* A TID as a number that sorts as it does. */
typedef uint64 Place;

typedef struct Score
{
	Place place;
	double value;
} Score;

/* One term in one document. */
typedef struct Hit
{
	Place place;
	int term;
	int frequency;
	int length; /* of the document */
} Hit;

/* Gives hits in order of place and term: a term's from the kept list, or all the others. */
typedef struct Cursor
{
	Hit hit;
	const DqlPosting *posting; /* the next; NULL for the cursor of unlisted */
	const DqlPosting *end;
	BlockNumber page; /* for dql_row_tid */
} Cursor;

typedef struct Scoring
{
	DqlArena *arena;
	const DqlTerms *terms;
	const DqlCorpus *corpus;
	int64 documents;
	int64 length;	  /* of them all */
	int64 *having;	  /* by term: the documents that have it */
	int *frequencies; /* by term, in one document; zeros between two */
	DQL_VECTOR(Hit) unlisted;
	int next_unlisted;
} Scoring;

static inline Place
place_of(const ItemPointerData *tid)
{
	return (Place) ItemPointerGetBlockNumberNoCheck(tid) << 16 |
		   ItemPointerGetOffsetNumberNoCheck(tid);
}

static inline int
compare_hits(const void *left, const void *right)
{
	const Hit *a = left;
	const Hit *b = right;

	if (a->place != b->place)
		return a->place < b->place ? -1 : 1;
	return a->term - b->term;
}

static void
add_unlisted(ItemPointer tid, ParsedText words, void *arg)
{
	Scoring *scoring = arg;
	int first = scoring->unlisted.count;

	for (int i = 0; i < words.curwords; i++)
	{
		int term = dql_term_index(scoring->terms, &words.words[i]);

		if (term >= 0 && scoring->frequencies[term]++ == 0)
			*dql_push(scoring->arena, &scoring->unlisted) =
				(Hit){.place = place_of(tid), .term = term, .length = words.curwords};
	}
	for (int i = first; i < scoring->unlisted.count; i++)
	{
		Hit *hit = &scoring->unlisted.items[i];

		hit->frequency = scoring->frequencies[hit->term];
		scoring->frequencies[hit->term] = 0;
		scoring->having[hit->term]++;
	}
	scoring->documents++;
	scoring->length += words.curwords;
}

/* Count in the listed documents that the snapshot sees, and set a cursor for each term. */
static void
add_listed(Scoring *scoring, Cursor *cursors)
{
	const DqlWordList *list = &scoring->corpus->list;
	const DqlKept *kept = scoring->corpus->kept;

	scoring->documents += list->documents;
	scoring->length += list->length;
	for (int i = 0; i < kept->changes.gone.count; i++)
	{
		int length = list->lengths[kept->changes.gone.items[i]];

		scoring->documents -= length > 0;
		scoring->length -= Max(length - 1, 0);
	}
	for (int term = 0; term < scoring->terms->count; term++)
	{
		const ParsedWord *text = &scoring->terms->words[term];
		int word = dql_dictionary_find(&list->words, text->word, text->len);
		Cursor *cursor = &cursors[term];

		CHECK_FOR_INTERRUPTS();
		if (word < 0)
			continue;
		*cursor = (Cursor){.hit.term = term,
						   .posting = list->postings + list->firsts[word],
						   .end = list->postings + list->firsts[word + 1]};
		scoring->having[term] += cursor->end - cursor->posting;
		if (kept->changes.gone.count == 0)
			continue;
		for (const DqlPosting *posting = cursor->posting; posting < cursor->end; posting++)
			scoring->having[term] -= dql_is_gone(kept, posting->row);
	}
}

static inline bool
advance(Scoring *scoring, Cursor *cursor)
{
	const DqlCorpus *corpus = scoring->corpus;

	if (cursor->posting == NULL)
	{
		if (scoring->next_unlisted == scoring->unlisted.count)
			return false;
		cursor->hit = scoring->unlisted.items[scoring->next_unlisted++];
		return true;
	}
	while (cursor->posting < cursor->end)
	{
		DqlPosting posting = *cursor->posting++;
		ItemPointerData tid;

		if (dql_is_gone(corpus->kept, posting.row))
			continue;
		tid = dql_row_tid(corpus->kept, posting.row, &cursor->page);
		cursor->hit.place = place_of(&tid);
		cursor->hit.frequency = posting.frequency;
		cursor->hit.length = corpus->list.lengths[posting.row] - 1;
		return true;
	}
	return false;
}

/* The heap gives its greatest first. */
static int
compare_cursors(Datum a, Datum b, void *arg)
{
	return compare_hits(&((Cursor *) DatumGetPointer(b))->hit,
						&((Cursor *) DatumGetPointer(a))->hit);
}

static inline Score
get_score(const bytea *scores, int64 i)
{
	Score score;

	memcpy(&score, VARDATA_ANY(scores) + i * sizeof(Score), sizeof(Score));
	return score;
}

static int64
count_scores(const bytea *scores)
{
	return (int64) (VARSIZE_ANY_EXHDR(scores) / sizeof(Score));
}

/* Merge the cursors, and add up each document's hits.  out has room for them all. */
static char *
write_scores(Scoring *scoring, binaryheap *cursors, char *out)
{
	double mean_length = (double) scoring->length / (double) Max(scoring->documents, 1);
	double *rarities = palloc(scoring->terms->count * sizeof(double));

	for (int term = 0; term < scoring->terms->count; term++)
		rarities[term] =
			dql_bm25_rarity((double) scoring->documents, (double) scoring->having[term]);
	while (!binaryheap_empty(cursors))
	{
		Cursor *cursor = (Cursor *) DatumGetPointer(cursors->bh_nodes[0]);
		Score score = {.place = cursor->hit.place};

		CHECK_FOR_INTERRUPTS();
		do
		{
			score.value += dql_bm25_weight(rarities[cursor->hit.term], cursor->hit.frequency,
										   cursor->hit.length, mean_length);
			if (!advance(scoring, cursor))
				(void) binaryheap_remove_first(cursors);
			else if (cursors->bh_size > 1)
				binaryheap_replace_first(cursors, PointerGetDatum(cursor));
			cursor = (Cursor *) DatumGetPointer(cursors->bh_nodes[0]);
		} while (!binaryheap_empty(cursors) && cursor->hit.place == score.place);
		memcpy(out, &score, sizeof(Score));
		out += sizeof(Score);
	}
	return out;
}

static bytea *
score_corpus(const DqlCorpus *corpus, const DqlTerms *terms, MemoryContext result_context)
{
	Scoring scoring = {.arena = dql_arena_create_unlimited(CurrentMemoryContext),
					   .terms = terms,
					   .corpus = corpus,
					   .having = palloc0(terms->count * sizeof(int64)),
					   .frequencies = palloc0(terms->count * sizeof(int))};
	Cursor *cursors = palloc0((terms->count + 1) * sizeof(Cursor));
	binaryheap *heap = binaryheap_allocate(terms->count + 1, compare_cursors, NULL);
	int64 hits = 0;
	bytea *scores;

	dql_read_unlisted(corpus, add_unlisted, &scoring);
	if (scoring.unlisted.count > 1)
		qsort(scoring.unlisted.items, scoring.unlisted.count, sizeof(Hit), compare_hits);
	if (corpus->kept != NULL)
		add_listed(&scoring, cursors);

	for (int term = 0; term <= terms->count; term++)
	{
		if ((term == terms->count || cursors[term].posting != NULL) &&
			advance(&scoring, &cursors[term]))
			binaryheap_add(heap, PointerGetDatum(&cursors[term]));
		hits += term < terms->count ? scoring.having[term] : 0;
	}
	scores =
		MemoryContextAlloc(result_context, VARHDRSZ + Min(hits, scoring.documents) * sizeof(Score));
	SET_VARSIZE(scores, write_scores(&scoring, heap, VARDATA(scores)) - (char *) scores);
	return scores;
}

PG_FUNCTION_INFO_V1(dql_bm25_scores);

Datum
dql_bm25_scores(PG_FUNCTION_ARGS)
{
	const DqlTerms *terms = dql_query_terms(fcinfo, 1, "english");
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "dql scores", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(scratch);
	bytea *scores =
		score_corpus(dql_open_corpus(PG_GETARG_TEXT_PP(0), terms->config), terms, caller);

	MemoryContextSwitchTo(caller);
	MemoryContextDelete(scratch);
	PG_RETURN_BYTEA_P(scores);
}

PG_FUNCTION_INFO_V1(dql_score_of);

Datum
dql_score_of(PG_FUNCTION_ARGS)
{
	const bytea *scores = PG_GETARG_BYTEA_PP(0);
	Place place = place_of((ItemPointer) PG_GETARG_POINTER(1));
	int64 first = 0;
	int64 end = count_scores(scores);

	while (first < end)
	{
		int64 middle = first + (end - first) / 2;
		Score score = get_score(scores, middle);

		if (score.place == place)
			PG_RETURN_FLOAT8(score.value);
		if (score.place < place)
			first = middle + 1;
		else
			end = middle;
	}
	PG_RETURN_FLOAT8(0);
}

static int
compare_descending(Datum a, Datum b, void *scores)
{
	double left = get_score(scores, DatumGetInt32(a)).value;
	double right = get_score(scores, DatumGetInt32(b)).value;

	return (left < right) - (left > right);
}

/* The least of the count highest scores.  There are more than that, and at least one. */
static double
threshold(bytea *scores, int count)
{
	binaryheap *best = binaryheap_allocate(count, compare_descending, scores);
	double least;

	for (int i = 0; i < count; i++)
		binaryheap_add_unordered(best, Int32GetDatum(i));
	binaryheap_build(best);
	least = get_score(scores, DatumGetInt32(binaryheap_first(best))).value;
	for (int i = count; i < count_scores(scores); i++)
	{
		CHECK_FOR_INTERRUPTS();
		if (get_score(scores, i).value <= least)
			continue;
		binaryheap_replace_first(best, Int32GetDatum(i));
		least = get_score(scores, DatumGetInt32(binaryheap_first(best))).value;
	}
	return least;
}

PG_FUNCTION_INFO_V1(dql_best_rows);

Datum
dql_best_rows(PG_FUNCTION_ARGS)
{
	ReturnSetInfo *set = (ReturnSetInfo *) fcinfo->resultinfo;
	int64 wanted = PG_ARGISNULL(1) ? PG_INT64_MAX : PG_GETARG_INT64(1);
	bytea *scores;
	double least;

	InitMaterializedSRF(fcinfo, MAT_SRF_USE_EXPECTED_DESC);
	if (PG_ARGISNULL(0) || wanted <= 0)
		return (Datum) 0;
	scores = PG_GETARG_BYTEA_PP(0);
	least = wanted < count_scores(scores) ? threshold(scores, (int) wanted) : 0;
	for (int64 i = 0; i < count_scores(scores); i++)
	{
		Score score = get_score(scores, i);
		ItemPointerData tid;

		CHECK_FOR_INTERRUPTS();
		if (score.value < least)
			continue;
		ItemPointerSet(&tid, (BlockNumber) (score.place >> 16), (OffsetNumber) score.place);
		dql_put_tid(set, &tid);
	}
	return (Datum) 0;
}
