/*
 * command.h
 *	  The SQL statements that the writes of a mutation come to.
 */
#ifndef DQL_MATCH_COMMAND_H
#define DQL_MATCH_COMMAND_H

#include "dql/lang/match/bind/context.h"
#include "dql/lang/match/bind/write.h"

/* A table that a mutation writes. */
typedef struct MatchWritten
{
	MatchTable *table;
	MatchCard *card;	  /* or NULL */
	const char *spelling; /* of its name, in the last write that named it */
} MatchWritten;

typedef enum MatchCommandKind
{
	MATCH_COMMAND_WRITE,	/* its rows count as affected */
	MATCH_COMMAND_REPLACED, /* finds the sources that an upsert may take edges from */
	MATCH_COMMAND_PARTS		/* writes several tables: see parts */
} MatchCommandKind;

typedef struct MatchCommand
{
	MatchCommandKind kind;
	DqlQuery *query;
	const MatchWritten *written;

	/*
	 * An upsert with nothing but a key to set changes no row that is there, yet counts it.
	 * This finds that row, which tells it from one that a trigger skipped.  Else NULL.
	 */
	DqlQuery *existing;

	/*
	 * A MatchWritten for each.  The query gives a row for each that it deletes: the position
	 * of its part, and then every part's dql_match_sources, null but for its own.
	 */
	List *parts;
} MatchCommand;

/* The tables that a mutation has met.  They outlast the statement that first names them. */
typedef struct MatchWrittenTables
{
	DqlCompiler *c;
	MemoryContext context;
	List *list; /* MatchWritten */
} MatchWrittenTables;

/* The MatchCommands of one write, in order. */
extern List *dql_match_commands(MatchContext *cx, MatchWrittenTables *tables,
								const MatchWrite *write);

#endif
