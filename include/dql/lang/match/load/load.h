/*
 * load.h
 *	  Loading nodes and edges from JSON Lines.
 */
#ifndef DQL_MATCH_LOAD_H
#define DQL_MATCH_LOAD_H

#include "lib/stringinfo.h"

#include "dql/runtime/compile.h"

/* Call this from an action.  It appends the counts to report, as a JSON object. */
extern void dql_match_load(DqlRun *run, const char *data, int length, StringInfo report);

#endif
