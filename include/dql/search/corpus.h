/*
 * corpus.h
 *	  The documents of a table: a kept list of their words, and those that it lacks.
 */
#ifndef DQL_CORPUS_H
#define DQL_CORPUS_H

#include "dql/kept/dictionary.h"
#include "dql/kept/kept.h"
#include "dql/search/fuzzy.h"

/* A document that has some word. */
typedef struct DqlPosting
{
	int32 row;
	int32 frequency;
} DqlPosting;

/* The kept copy: an inverted index.  Zeroed, it is that of no documents. */
typedef struct DqlWordList
{
	DqlDictionary words;
	int posting_count;
	int row_count;
	int64 documents;
	int64 length; /* of them all, in words */

	int32 *firsts;		  /* by word, and one past the last: its part of postings */
	DqlPosting *postings; /* in order of row */
	DqlOutline *outlines; /* by word */
	int32 *lengths;		  /* by row: its words plus 1, or 0 if it has no document */
} DqlWordList;

typedef struct DqlCorpus
{
	Oid config;		  /* the text search configuration */
	DqlFeed *feed;	  /* gives the ctid and the text of each document */
	DqlKept *kept;	  /* or NULL */
	DqlWordList list; /* the caller leaves out its rows that are gone */
} DqlCorpus;

/* It lasts as long as the current memory context. */
extern DqlCorpus *dql_open_corpus(const text *documents, Oid config);

/* Pass on the documents that the list lacks, in any order.  receive may leak memory. */
typedef void (*DqlDocumentReceiver)(ItemPointer tid, ParsedText words, void *arg);
extern void dql_read_unlisted(const DqlCorpus *corpus, DqlDocumentReceiver receive, void *arg);

/* Add a row to the result of a function that returns SETOF tid. */
extern void dql_put_tid(const ReturnSetInfo *set, ItemPointer tid);

#endif
