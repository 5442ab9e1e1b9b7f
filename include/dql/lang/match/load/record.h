/*
 * record.h
 *	  From a loaded JSON record to a row of its table.
 */
#ifndef DQL_MATCH_RECORD_H
#define DQL_MATCH_RECORD_H

#include "dql/lang/match/load/batch.h"
#include "dql/syntax/map.h"

/* A table that records go to. */
typedef struct MatchLoadedTable
{
	MatchTable *table;
	DqlMap *fields; /* from a key of "data" to its MatchSlot */
	List *key;		/* MatchSlot: what "id" spells */
	List *from;		/* MatchSlot: an edge's ends */
	List *to;
	bool ids_by_name; /* its records' ids list the parts of a key in the order of their names */
	MatchDestination *destination; /* while its records are being written */
} MatchLoadedTable;

/* A name that records give their type. */
typedef struct MatchSpelling
{
	const char *name;
	MatchLoadedTable *loaded;
	int64 counts[2]; /* of its "type" records and its "edge" records */
} MatchSpelling;

/* The types that a load has met.  Start it zeroed, but for context. */
typedef struct MatchLoadedTypes
{
	MemoryContext context;
	List *tables;	 /* MatchLoadedTable, in order of appearance */
	List *spellings; /* MatchSpelling, likewise */
	DqlMap *by_name; /* the same */
} MatchLoadedTypes;

/* Check a record's shape, find its table, and count it. */
extern MatchLoadedTable *dql_match_admit_record(MatchLoadedTypes *types, Jsonb *json);

/* Read a record's values as the next row of its table's destination. */
extern void dql_match_read_record(MatchLoadedTypes *types, MatchLoadedTable *loaded, Jsonb *json);

/* Between the nodes and the edges: have ends read as the nodes' ids were spelled. */
extern void dql_match_order_ends(const MatchLoadedTypes *types);

#endif
