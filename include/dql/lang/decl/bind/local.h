/*
 * local.h
 *	  A text's rules and queries, between decl and the text's other notations.
 */
#ifndef DQL_DECL_LOCAL_H
#define DQL_DECL_LOCAL_H

#include "dql/lang/decl/bind/rules.h"

/* Another notation's rule; NULL if none has the name. */
extern DeclRule *dql_decl_foreign_rule(const DeclEnv *env, DeclName name);

/* For DqlNotation.offer. */
extern DqlRel *dql_decl_offer(DqlCompiler *c, const DqlStatement *last, DqlName name, List *args);

#endif
