/*
 * search.h
 *	  Binding the match notation's search functions.
 */
#ifndef DQL_MATCH_SEARCH_H
#define DQL_MATCH_SEARCH_H

#include "dql/lang/match/bind/context.h"
#include "dql/model/spec.h"

/* search.c */
extern MatchValue dql_match_search(MatchContext *cx, const DqlAst *call);
extern DqlIndexSpec dql_match_text_index(const DqlTable *table, const DqlProperty *property,
										 DqlPos pos);
extern bool dql_match_same_constant(const MatchValue *a, const MatchValue *b);

/* vector.c */
extern DqlExpr *dql_match_embed(DqlExpr *text, Oid type); /* NULL if no function is set */
extern void dql_match_nearest(MatchContext *cx, MatchValue *result, const MatchValue *field,
							  MatchValue query);
extern DqlRel *dql_match_nearest_by_index(const MatchValue *nearest, DqlRel *pattern,
										  const List *order, DqlExpr *limit);

#endif
