/*
 * query.h
 *	  Queries: their parameters, and their results in the declared type.
 */
#ifndef DQL_DECL_QUERY_H
#define DQL_DECL_QUERY_H

#include "dql/lang/decl/bind/rows.h"

typedef struct DeclResult
{
	DqlRel *rel; /* has the columns of the query's RETURNS */
	const DeclType *type;
	bool may_be_none; /* its entity or struct, which then has nulls in all its columns */
} DeclResult;

/* query.c */
extern void dql_decl_lower_query(DeclContext *context, const DeclItem *item, bool run);
extern void dql_decl_lower_bare_body(DeclContext *context, const DeclItem *item);
extern DeclResult dql_decl_expand_query(DeclScope *scope, const DeclItem *query, List *args,
										DqlPos pos);
extern List *dql_decl_parameter_types(const DeclEnv *env);

/* result.c */
extern DeclResult dql_decl_result(const DeclEnv *env);
extern DeclType *dql_decl_result_type(const DeclEnv *env);
extern DeclType *dql_decl_result_row(const DeclType *type);
extern DqlRel *dql_decl_bare_result(DeclRows rows, DqlPos pos);
extern DeclValue *dql_decl_read_result(DeclScope *scope, DqlRel *rel, const DeclType *type,
									   DqlPos pos);

/* listing.c */
extern DqlRel *dql_decl_listing(const DeclEnv *env, const DeclType *type);

#endif
