/*
 * regex.h
 *	  PCRE2 searches, for every notation.
 *
 * A search is unanchored and works on characters, whatever the database's
 * encoding.  A dot matches a line break, a dollar only the very end, and \d, \w
 * and \s only ASCII; a pattern can change the first with (?-s) and the last with
 * (*UCP).  SQL reaches the same search as dql.re_test(pattern, subject).
 */
#ifndef DQL_REGEX_H
#define DQL_REGEX_H

#include "dql/syntax/source.h"

/* Raises validation/regexp unless the pattern compiles. */
extern void dql_regex_check(const char *pattern, DqlPos pos);

/* Raises validation/regexp likewise, and limitation/size if the search meets a limit. */
extern bool dql_regex_search(const char *pattern, const char *subject, DqlPos pos);

#endif
