/*
 * write.h
 *	  What the match notation's mutations and dql.load have in common.
 */
#ifndef DQL_MATCH_WRITE_H
#define DQL_MATCH_WRITE_H

#include "utils/resowner.h"

#include "dql/lang/match/bind/schema.h"
#include "dql/runtime/compile.h"
#include "dql/sema/write.h"

/* The most rows that are handed to one statement. */
#define MATCH_BATCH_ROWS 10000

/* The queries that check one edge table's @card, for the sources handed to them. */
typedef struct MatchCard
{
	const MatchTable *edges;
	TupleDesc row;
	DqlQuery *lock;
	DqlQuery *count;
} MatchCard;

/* The sources whose edges a mutation or load has changed so far. */
typedef struct MatchChanges
{
	MemoryContext context; /* these two outlast any one statement, or its subtransaction */
	ResourceOwner owner;
	List *tables;
} MatchChanges;

/* write.c */
extern List *dql_match_slots(const MatchTable *table, DqlName name, bool with_ends);
extern void dql_match_add_embeddings(const MatchTable *table, DqlWrite *write);
extern DqlRel *dql_match_replaced_rows(const DqlWrite *write, DqlRel *scan);
extern DqlRel *dql_match_insert(const MatchTable *table, DqlWrite *write);
extern DqlRel *dql_match_scan_rows(DqlCompiler *c, const DqlTable *table, const void *key);
extern void *dql_match_set_rows(DqlRun *run, const DqlTable *table, const void *key, Datum *rows,
								int count);

extern DqlExpr *dql_match_given(const DqlRel *rows, const DqlProperty *property);

/* cardinality.c */
extern bool dql_match_has_card(const MatchTable *table);
extern List *dql_match_sources(const MatchTable *table, const DqlRel *scan);
extern DqlRel *dql_match_replaced_sources(const MatchTable *table, const DqlWrite *write);
extern MatchCard *dql_match_card(DqlCompiler *c, const MatchTable *table, DqlPos pos);
extern uint64 dql_match_execute(DqlRun *run, DqlQuery *query, const MatchCard *card,
								MatchChanges *changes);
extern void dql_match_note_source(MatchChanges *changes, const MatchCard *card, const Datum *values,
								  const bool *nulls);
extern void dql_match_check_cards(DqlRun *run, const MatchChanges *changes);

#endif
