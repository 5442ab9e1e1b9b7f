/*
 * search.h
 *	  Binding the match notation's search functions.
 */
#ifndef DQL_MATCH_SEARCH_H
#define DQL_MATCH_SEARCH_H

#include "dql/lang/match/bind/context.h"
#include "dql/schema/wanted.h"

/* search.c */
extern MatchValue dql_match_search(MatchContext *cx, const DqlAst *call);
extern DqlIndexSpec dql_match_text_index(const DqlTable *table, const DqlProperty *property,
										 DqlPos pos);
extern bool dql_match_same_constant(const MatchValue *a, const MatchValue *b);

/* word_list.c.  The first must come before any use of the variable's scan. */
extern void dql_match_expose_ctid(MatchVariable *variable);
extern bool dql_match_has_word_list(const MatchVariable *variable);

/* One row with the scores of the whole table; a node's among them; and whether it is a high one. */
extern DqlRel *dql_match_all_scores(const MatchValue *field, DqlExpr *query, DqlPos pos);
extern DqlExpr *dql_match_score_of(const MatchValue *field, DqlExpr *scores, DqlPos pos);
extern DqlExpr *dql_match_is_among_best(const MatchValue *ranking, DqlExpr *count); /* NULL: any */

/* Replace those of its conditions that call fuzzy on an indexed property. */
extern void dql_match_look_up_fuzzy(MatchVariable *variable);

/* vector.c */
extern DqlExpr *dql_match_embed(DqlExpr *text, Oid type); /* NULL if no function is set */
extern void dql_match_nearest(MatchContext *cx, MatchValue *result, const MatchValue *field,
							  MatchValue query);
extern DqlRel *dql_match_nearest_by_index(const MatchValue *nearest, DqlRel *pattern,
										  const List *order, DqlExpr *limit);

#endif
