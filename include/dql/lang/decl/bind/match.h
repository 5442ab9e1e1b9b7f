/*
 * match.h
 *	  Matching an atom's arguments against tuples.
 */
#ifndef DQL_DECL_MATCH_H
#define DQL_DECL_MATCH_H

#include "dql/lang/decl/bind/scope.h"

/* An argument of an atom: a value, a variable to bind, or with neither, "_". */
typedef struct DeclPattern
{
	DeclValue *value;
	DeclVariable *variable;
	DqlPos pos;
} DeclPattern;

extern DeclPattern *dql_decl_pattern(DeclValue *value, DeclVariable *variable, DqlPos pos);
extern List *dql_decl_patterns(DeclScope *scope, const List *args, bool binding);
extern List *dql_decl_pattern_types(const List *patterns);
extern bool dql_decl_binds(const List *patterns);
extern DqlTruth dql_decl_judge(const DeclScope *scope, DqlTruth evidence, bool open,
							   const List *patterns);
extern DqlExpr *dql_decl_some_tuple(DeclScope *scope, const DeclTuples *tuples,
									const List *patterns, DqlExpr *condition);
extern bool dql_decl_probing_pays(DeclScope *scope, const DeclTuples *tuples, DeclValue *own,
								  DeclValue *given);
extern DqlTruth dql_decl_match(DeclScope *scope, const DeclTuples *tuples, const List *patterns,
							   bool open);
extern DqlTruth dql_decl_unify(DeclScope *scope, DeclValue *subject, DeclValue *value,
							   DeclPattern *pattern);
extern void dql_decl_learn_type(DeclScope *scope, DeclPattern *pattern, DqlTable *table);
extern bool dql_decl_is_recursive(const DqlRel *rel);

#endif
