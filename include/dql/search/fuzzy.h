/*
 * fuzzy.h
 *	  Matching words within an edit distance.
 */
#ifndef DQL_FUZZY_H
#define DQL_FUZZY_H

#include "dql/search/terms.h"

typedef struct DqlFuzzy DqlFuzzy;

/* Raises an error if edits is negative. */
extern DqlFuzzy *dql_fuzzy_create(const DqlTerms *wanted, int64 edits);

/* Is the word within the distance of a wanted one?  This leaks no memory. */
extern bool dql_fuzzy_matches(DqlFuzzy *fuzzy, const char *word, int bytes);
extern bool dql_fuzzy_matches_any(DqlFuzzy *fuzzy, ParsedText document);

/* Enough of a word to rule most pairs out. */
typedef struct DqlOutline
{
	uint32 letters; /* a bit for each of its characters, which several share */
	int32 length;	/* in characters */
} DqlOutline;

extern DqlOutline dql_outline(const char *word, int bytes);

/* The first of the outlines from first up to end whose word may match, or end. */
extern int dql_next_candidate(const DqlFuzzy *fuzzy, const DqlOutline *outlines, int first,
							  int end);

#endif
