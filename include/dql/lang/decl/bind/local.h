/*
 * local.h
 *	  A text's rules and queries, between decl and the text's other notations.
 */
#ifndef DQL_DECL_LOCAL_H
#define DQL_DECL_LOCAL_H

#include "dql/lang/decl/bind/rules.h"

/* Another notation's rule, or the rows of its query; NULL if none has the name. */
extern DeclRule *dql_decl_foreign_rule(const DeclEnv *env, DeclName name);
extern DqlRel *dql_decl_foreign_call(const DeclEnv *env, DeclName name, List *args);

/* For DqlNotation.offer. */
extern DqlRel *dql_decl_offer(DqlCompiler *c, const DqlStatement *last, DqlName name, List *args);

#endif
