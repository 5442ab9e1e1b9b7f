/*
 * skim.h
 *	  Reading a text roughly, in no notation's dialect, once it has failed to parse.
 */
#ifndef DQL_SKIM_H
#define DQL_SKIM_H

#include "dql/syntax/source.h"

/* A word, a string, a bracket, a separator or a run of operator characters. */
typedef struct DqlSkimmed
{
	int start;
	int end;		  /* start, at the end of the text */
	char first;		  /* its first byte */
	bool is_word;	  /* a name or a number */
	bool starts_line; /* a line break stands between it and where the skim began */
} DqlSkimmed;

/* The first token at or after offset.  Never raises. */
extern DqlSkimmed dql_skim(const DqlSource *source, int offset);

/* Is the token this word, in any letter case? */
extern bool dql_skimmed_is(const DqlSource *source, DqlSkimmed token, const char *word);

#endif
