/*
 * predicate.h
 *	  Predicates, and the evidence that each layer has about them.
 */
#ifndef DQL_DECL_PREDICATE_H
#define DQL_DECL_PREDICATE_H

#include "dql/lang/decl/bind/rules.h"

/* A table, rule or with name that tells about a predicate. */
typedef struct DeclSource
{
	DqlTable *table;
	List *arguments;   /* for each, a list of the table's properties */
	List *keys;		   /* for each, the foreign key on those, or NULL */
	DqlProperty *flag; /* a column that gives the truth value, or NULL */
	DeclRule *rule;
	const DeclBinding *with;
	bool refutes; /* it lists what is told false */
} DeclSource;

typedef struct DeclPredicate
{
	DqlName name;
	List *sources; /* DeclSource */
	List *types;   /* for each argument a DqlTable, or NULL for a scalar */
	bool open;	   /* told nothing is unknown, not false */
} DeclPredicate;

/* predicate.c */
extern DeclPredicate *dql_decl_find_predicate(const DeclEnv *env, DeclName name, List *types);
extern DeclPredicate *dql_decl_foreign_predicate(const DeclEnv *env, DeclName name, List *types);
extern DeclPredicate *dql_decl_role_predicate(const DeclEnv *env, const DqlRole *role, DqlPos pos);
extern DeclPredicate *dql_decl_key_predicate(const DeclEnv *env, DqlTable *table, DqlPos pos);
extern DeclPredicate *dql_decl_type_predicate(const DeclEnv *env, DeclName name, DqlTable *table);
extern DeclSource *dql_decl_table_source(DqlTable *table, DqlName name, const List *types);
extern DqlTable *dql_decl_find_refutations(Oid layer, DqlName name);
extern void dql_decl_report_no_table(const DeclEnv *env, DeclName name, List *names)
	pg_attribute_noreturn();

/* evidence.c */
extern DeclTuples *dql_decl_source_tuples(const DeclEnv *env, const DeclPredicate *predicate,
										  const DeclSource *source);
extern DeclTuples *dql_decl_told(const DeclEnv *env, const DeclPredicate *predicate, bool affirmed,
								 bool refuted);
extern DeclTuples *dql_decl_predicate_tuples(DeclScope *scope, const DeclPredicate *predicate);
extern DqlTruth dql_decl_evidence(DeclScope *scope, const DeclPredicate *predicate,
								  const List *patterns);
extern DqlTruth dql_decl_ask(DeclScope *scope, const DeclPredicate *predicate, List *patterns);
extern DqlTruth dql_decl_type_atom(DeclScope *scope, const DqlAst *node, bool binding);

#endif
