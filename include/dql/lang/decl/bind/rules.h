/*
 * rules.h
 *	  A text's rules, and which of them use which.
 */
#ifndef DQL_DECL_RULES_H
#define DQL_DECL_RULES_H

#include "dql/lang/decl/bind/scope.h"

/* The clauses of one name in one layer. */
typedef struct DeclRule
{
	int number;		  /* its place among the text's rules */
	const char *view; /* its name in snake_case */
	Oid layer;		  /* its standpoint, or InvalidOid */
	List *clauses;	  /* DeclItem */
	bool open;		  /* some clause is #[world(open)] */
	bool closed;	  /* some clause says so */
	bool foreign;	  /* another notation's, with no clauses here; it may hold nulls and repeats */
	bool stored;	  /* its view has been defined, and is read instead */

	/* Once it has been lowered: */
	List *declared; /* for each head variable the DeclType that some clause gives it, or NULL */
	List *types;	/* the same, with the others inferred */
	DqlCte *cte;
	int tag;	 /* in a WITH query shared with other rules, its rows' first column; else 0 */
	List *slots; /* there, the position of each of its columns */

	/* While rules are being lowered: */
	DeclCycle *cycle;
	int revision;	 /* counts the changes to its types */
	List *uses;		 /* DeclUse */
	bool uses_known; /* uses has been filled in */
} DeclRule;

/* rules.c */
extern DeclRule *dql_decl_find_rule(const DeclEnv *env, Oid layer, DqlName name);
extern DeclRule *dql_decl_type_rule(const DeclEnv *env, DeclName name);
extern List *dql_decl_rules(DeclContext *context);
extern void dql_decl_lower_rule(DeclContext *context, DeclRule *rule, DqlPos pos);
extern DqlRel *dql_decl_scan_rule(DeclContext *context, DeclRule *rule, DqlPos pos);
extern DqlRel *dql_decl_rule_rel(DeclContext *context, DeclRule *rule);
extern void dql_decl_check_rules(DeclContext *context);

/* strata.c */
typedef struct DeclUse
{
	DeclRule *rule;
	const DeclItem *clause;
	const DqlAst *atom;
	const char *barrier; /* what it is used through, if that forbids recursion */
} DeclUse;

extern List *dql_decl_rule_uses(DeclContext *context, DeclRule *rule);
extern List *dql_decl_cycle_of(DeclContext *context, DeclRule *rule);
extern const DeclUse *dql_decl_recursive_use(const DeclRule *rule, const DeclItem *clause,
											 const List *cycle);
extern List *dql_decl_split_clause(const DeclItem *clause, const DqlAst *atom, List **others);

#endif
