/*
 * load.h
 *	  Loading nodes and edges from JSON records.
 */
#ifndef DQL_MATCH_LOAD_H
#define DQL_MATCH_LOAD_H

#include "lib/stringinfo.h"

#include "dql/runtime/compile.h"

typedef struct MatchLoad
{
	/* The next whole lines of the data, good until it is called again; NULL at the end. */
	const text *(*next_piece)(void *source);
	void *source;
	bool bulk;		   /* keys and indexes may wait until the rows are in */
	StringInfo report; /* receives the counts, as a JSON object */
} MatchLoad;

/* An action, whose argument is a MatchLoad. */
extern void dql_match_load(DqlRun *run, const void *arg);

#endif
