/*
 * query.h
 *	  Binding a whole match query.
 */
#ifndef DQL_MATCH_QUERY_H
#define DQL_MATCH_QUERY_H

#include "dql/lang/match/bind/context.h"

/* query.c: the notation's hooks. */
extern void dql_match_lower_query(DqlCompiler *c, const MatchQuery *query);
extern DqlRel *dql_match_offer(DqlCompiler *c, const DqlStatement *last, DqlName name, List *args);

/* result.c */
extern DqlRel *dql_match_lower_read(MatchContext *cx);

/* mutation.c: adds the action that writes, and returns the relation that reports on it. */
extern DqlRel *dql_match_lower_mutation(MatchContext *cx);

/* portable.c: raises validation/portable at the first form that OmniGraph lacks. */
extern void dql_match_check_portable(const MatchQuery *query);

#endif
