/*
 * variable.h
 *	  What the match notation's names mean: variables, their members and system fields.
 */
#ifndef DQL_MATCH_VARIABLE_H
#define DQL_MATCH_VARIABLE_H

#include "dql/lang/match/bind/context.h"

/* name.c.  The first is NULL if no block around introduces it. */
extern MatchVariable *dql_match_find_variable(const MatchContext *cx, const char *name);
extern void dql_match_mention(MatchContext *cx, const MatchVariable *variable);

/* A variable, a parameter, a member, a system field, an alias or a write's bare property. */
extern MatchValue dql_match_name(MatchContext *cx, const DqlAst *node);

/* variable.c.  By name, since a role's properties may be those of the type's parent. */
extern DqlExpr *dql_match_ref(MatchVariable *variable, const DqlProperty *property, DqlPos pos);
extern List *dql_match_refs(MatchVariable *variable, const List *properties, DqlPos pos);

/* A column, a computed or the like.  code is the origin's, for one that does not exist. */
extern MatchValue dql_match_member(MatchVariable *variable, DqlName name, const char *code);

/* Its expr is NULL if the variable has no such field. */
extern MatchValue dql_match_system_field(MatchVariable *variable, MatchSystemField field,
										 DqlPos pos);

/* What tells a variable's nodes or edges apart: the key, or else every column that sorts. */
extern List *dql_match_identity(MatchVariable *variable, DqlPos pos);

/* Of an optional block's variable: true, or null where it is absent.  NULL for any other. */
extern DqlExpr *dql_match_presence(const MatchVariable *variable, DqlPos pos);

/* The whole node, from a value for each property and from its presence. */
extern DqlExpr *dql_match_row(const MatchVariable *variable, List *values, DqlExpr *presence,
							  DqlPos pos);
extern DqlExpr *dql_match_node(MatchVariable *variable, DqlPos pos);

#endif
