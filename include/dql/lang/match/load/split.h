/*
 * split.h
 *	  Finding the records in a text that is given a piece at a time.
 */
#ifndef DQL_MATCH_SPLIT_H
#define DQL_MATCH_SPLIT_H

#include "lib/stringinfo.h"

/* Takes a record's text, which need not be valid JSON, and the line where it starts. */
typedef void (*MatchRecordFn)(void *arg, char *text, int64 line);

typedef struct MatchSplitter
{
	MatchRecordFn emit;
	void *arg;
	int64 line;			   /* the one being read, from 1 */
	int64 array_line;	   /* where the array around the records opened, or 0 */
	StringInfoData record; /* the unfinished record so far */
	int64 record_line;
	int depth;	   /* of its open brackets; 0 between records */
	char previous; /* its last character that is not blank */
} MatchSplitter;

extern void dql_match_split_start(MatchSplitter *splitter, MatchRecordFn emit, void *arg);

/* A piece is whole lines: its end is the end of a line. */
extern void dql_match_split(MatchSplitter *splitter, const char *piece, int length);

/* Emits what was left open, for the JSON parser to refuse. */
extern void dql_match_split_finish(MatchSplitter *splitter);

#endif
