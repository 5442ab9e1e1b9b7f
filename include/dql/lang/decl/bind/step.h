/*
 * step.h
 *	  What follows a dot: a member, a predicate, or a search for paths.
 */
#ifndef DQL_DECL_STEP_H
#define DQL_DECL_STEP_H

#include "dql/ir/expand.h"
#include "dql/lang/decl/bind/match.h"
#include "dql/lang/decl/bind/predicate.h"

/* What the name after a dot stands for. */
typedef struct DeclStep
{
	DqlProperty *property;
	DqlMember *derived; /* a computed, a multi member or a function of the row */
	DqlRole *role;
	DeclPredicate *predicate; /* of a role through a table too */
} DeclStep;

/* step.c */
extern DeclStep dql_decl_resolve_step(DeclScope *scope, DqlTable *from, const DqlAst *node,
									  const List *patterns);
extern DeclTuples *dql_decl_step_tuples(DeclScope *scope, const DeclStep *step, DqlPos pos);
extern DeclValue *dql_decl_step_value(DeclScope *scope, const DqlAst *node);
extern DqlTruth dql_decl_step_formula(DeclScope *scope, const DqlAst *node, bool binding);
extern DeclStep dql_decl_role_step(const DeclEnv *env, DqlRole *role, DqlPos pos);
extern DqlTruth dql_decl_take_step(DeclScope *scope, DeclValue *subject, const DeclStep *step,
								   List *patterns, DqlPos pos);

/* path.c */
extern DqlTruth dql_decl_search(DeclScope *scope, const DqlAst *node, DeclPattern *from,
								List *patterns, DqlRel *goals);

#endif
