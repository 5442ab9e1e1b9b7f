/*
 * corpus.c
 *	  The documents of a table: a kept list of their words, and those that it lacks.
 */
#include "postgres.h"

#include <float.h>

#include "access/sysattr.h"
#include "catalog/pg_type_d.h"
#include "miscadmin.h"
#include "nodes/params.h"
#include "tsearch/ts_cache.h"
#include "utils/builtins.h"
#include "utils/memutils.h"
#include "utils/syscache.h"
#include "utils/tuplestore.h"

#include "dql/search/corpus.h"

/* Of parsing a short document, in units of cpu_tuple_cost. */
#define DOCUMENT_COST 400

/* A posting, before they are sorted by word. */
typedef struct Occurrence
{
	int32 word;
	DqlPosting posting;
} Occurrence;

typedef struct Builder
{
	DqlWordList counts; /* and its words */
	DQL_VECTOR(Occurrence) occurrences;
	DQL_VECTOR(int32) latest; /* by word: its last occurrence, plus 1 */
	DQL_VECTOR(int32) lengths;
} Builder;

/* On the way to a DqlDocumentReceiver. */
typedef struct Reader
{
	Oid config;
	DqlDocumentReceiver receive;
	void *arg;
} Reader;

static void
begin_build(DqlKeptBuild *build)
{
	build->state = MemoryContextAllocZero(build->arena->context, sizeof(Builder));
}

static void
add_word(const DqlKeptBuild *build, const ParsedWord *text)
{
	Builder *builder = build->state;
	int word = dql_dictionary_add(build->arena, &builder->counts.words, text->word, text->len);
	int latest;

	dql_cover(build->arena, &builder->latest, word + 1);
	latest = builder->latest.items[word];
	if (latest > 0 && builder->occurrences.items[latest - 1].posting.row == build->row)
		builder->occurrences.items[latest - 1].posting.frequency++;
	else
	{
		*dql_push(build->arena, &builder->occurrences) = (Occurrence){word, {build->row, 1}};
		builder->latest.items[word] = builder->occurrences.count;
	}
}

static void
add_document(const Datum *values, const bool *nulls, void *arg)
{
	const DqlKeptBuild *build = arg;
	Builder *builder = build->state;
	ParsedText parsed;

	if (nulls[1])
		return;
	parsed = dql_lexemes(((DqlCorpus *) build->arg)->config, DatumGetTextPP(values[1]));
	for (int i = 0; i < parsed.curwords; i++)
	{
		CHECK_FOR_INTERRUPTS();
		add_word(build, &parsed.words[i]);
	}
	dql_cover(build->arena, &builder->lengths, build->row + 1);
	builder->lengths.items[build->row] = parsed.curwords + 1;
	builder->counts.documents++;
	builder->counts.length += parsed.curwords;
}

/* The memory starts with the struct itself, of which only the counts mean anything. */
static Size
locate(DqlWordList *list, char *memory)
{
	Size used = MAXALIGN(sizeof(DqlWordList));
	Size words = list->words.ends.count;

	dql_dictionary_locate(&list->words, memory, &used);
	list->firsts = dql_carve(memory, &used, (words + 1) * sizeof(int32));
	list->postings = dql_carve(memory, &used, list->posting_count * sizeof(DqlPosting));
	list->outlines = dql_carve(memory, &used, words * sizeof(DqlOutline));
	list->lengths = dql_carve(memory, &used, list->row_count * sizeof(int32));
	return used;
}

static DqlWordList
counts_of(const DqlKeptBuild *build)
{
	const Builder *builder = build->state;
	DqlWordList list = builder->counts;

	list.posting_count = builder->occurrences.count;
	list.row_count = build->row;
	return list;
}

static Size
measure(const DqlKeptBuild *build)
{
	DqlWordList list = counts_of(build);

	return locate(&list, NULL);
}

/* A counting sort.  Postings are placed from the last, so that each count ends as its word's first.
 */
static void
write_postings(const Builder *builder, const DqlWordList *list)
{
	const Occurrence *occurrences = builder->occurrences.items;
	int words = list->words.ends.count;

	memset(list->firsts, 0, (words + (Size) 1) * sizeof(int32));
	for (int i = 0; i < list->posting_count; i++)
		list->firsts[occurrences[i].word]++;
	for (int word = 1; word <= words; word++)
		list->firsts[word] += list->firsts[word - 1];
	for (int i = list->posting_count - 1; i >= 0; i--)
	{
		CHECK_FOR_INTERRUPTS();
		list->postings[--list->firsts[occurrences[i].word]] = occurrences[i].posting;
	}
}

static void
write_list(const DqlKeptBuild *build, char *memory)
{
	const Builder *builder = build->state;
	DqlWordList list = counts_of(build);

	locate(&list, memory);
	*(DqlWordList *) memory = list;
	dql_dictionary_copy(&list.words, &builder->counts.words);
	write_postings(builder, &list);
	for (int word = 0; word < list.words.ends.count; word++)
	{
		int length;
		const char *bytes = dql_dictionary_get(&list.words, word, &length);

		list.outlines[word] = dql_outline(bytes, length);
	}
	for (int row = 0; row < list.row_count; row++)
		list.lengths[row] = row < builder->lengths.count ? builder->lengths.items[row] : 0;
}

/* Changes with ALTER TEXT SEARCH CONFIGURATION, and with ALTER on any of its dictionaries. */
static const char *
config_version(Oid config)
{
	const TSConfigCacheEntry *entry = lookup_ts_config_cache(config);
	List *dictionaries = NIL;
	StringInfoData version;
	ListCell *cell;

	initStringInfo(&version);
	appendStringInfo(&version, "%u", entry->prsId);
	for (int token = 0; token < entry->lenmap; token++)
	{
		appendStringInfoChar(&version, ';');
		for (int i = 0; i < entry->map[token].len; i++)
		{
			appendStringInfo(&version, " %u", entry->map[token].dictIds[i]);
			dictionaries = list_append_unique_oid(dictionaries, entry->map[token].dictIds[i]);
		}
	}
	foreach(cell, dictionaries)
	{
		HeapTuple row = SearchSysCache1(TSDICTOID, ObjectIdGetDatum(lfirst_oid(cell)));

		if (!HeapTupleIsValid(row))
			elog(ERROR, "cache lookup failed for text search dictionary %u", lfirst_oid(cell));
		appendStringInfo(&version, " %u (%u,%u)", HeapTupleHeaderGetRawXmin(row->t_data),
						 ItemPointerGetBlockNumber(&row->t_self),
						 ItemPointerGetOffsetNumber(&row->t_self));
		ReleaseSysCache(row);
	}
	return version.data;
}

static bool
starts_with_ctid(const DqlKeptQuery *query)
{
	const Var *first = (Var *) linitial_node(TargetEntry, query->query->targetList)->expr;

	return IsA(first, Var) && first->varattno == SelfItemPointerAttributeNumber;
}

DqlCorpus *
dql_open_corpus(const text *documents, Oid config)
{
	static const Oid types[] = {TIDOID, TEXTOID};
	static const DqlKeptShape shape = {"words",		 DOCUMENT_COST, begin_build,
									   add_document, measure,		write_list};
	DqlCorpus *corpus = palloc0(sizeof(DqlCorpus));
	DqlKeptRequest request = {.shape = &shape, .arg = corpus, .budget = DBL_MAX};

	corpus->config = config;
	corpus->feed =
		dql_feed_create(text_to_cstring(documents), makeParamList(0), lengthof(types), types);
	request.query = dql_kept_query(corpus->feed);
	if (request.query == NULL || !starts_with_ctid(request.query))
		return corpus;

	/* Without a copy every document is parsed anyway. */
	request.price = request.wasted = corpus->feed->rows * DOCUMENT_COST;
	request.variant = config_version(config);
	corpus->kept = dql_open_kept(&request);
	if (corpus->kept != NULL)
	{
		corpus->list = *(DqlWordList *) corpus->kept->memory;
		locate(&corpus->list, corpus->kept->memory);
	}
	return corpus;
}

static void
pass_document(const Reader *reader, const Datum *values)
{
	CHECK_FOR_INTERRUPTS();
	reader->receive((ItemPointer) DatumGetPointer(values[0]),
					dql_lexemes(reader->config, DatumGetTextPP(values[1])), reader->arg);
}

static void
receive_added(const Datum *values, const bool *nulls, void *reader)
{
	if (!nulls[1])
		pass_document(reader, values);
}

static void
receive_batch(const DqlBatch *batch, void *reader)
{
	MemoryContext scratch =
		AllocSetContextCreate(CurrentMemoryContext, "dql document", ALLOCSET_DEFAULT_SIZES);
	MemoryContext caller = MemoryContextSwitchTo(scratch);

	for (int i = 0; i < batch->count; i++)
	{
		pass_document(reader, &batch->keys[(Size) 2 * i]);
		MemoryContextReset(scratch);
	}
	MemoryContextSwitchTo(caller);
}

void
dql_read_unlisted(const DqlCorpus *corpus, DqlDocumentReceiver receive, void *arg)
{
	Reader reader = {corpus->config, receive, arg};

	if (corpus->kept != NULL)
		dql_read_added(corpus->kept, receive_added, &reader);
	else
		dql_feed_run(corpus->feed, 2, receive_batch, &reader);
}

void
dql_put_tid(const ReturnSetInfo *set, ItemPointer tid)
{
	Datum value = PointerGetDatum(tid);
	bool isnull = false;

	tuplestore_putvalues(set->setResult, set->setDesc, &value, &isnull);
}
