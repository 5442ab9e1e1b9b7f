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

#endif
