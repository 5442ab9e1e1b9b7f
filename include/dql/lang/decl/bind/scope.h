/*
 * scope.h
 *	  Environments, variables, and the relation that a list of atoms builds up.
 *
 * A list of atoms is bound in a scope.  Each atom either binds variables, by
 * joining a relation to the scope, or is a condition on those already bound.
 */
#ifndef DQL_DECL_SCOPE_H
#define DQL_DECL_SCOPE_H

#include "dql/sema/binder.h"
#include "dql/lang/decl/bind/value.h"
#include "dql/runtime/compile.h"

typedef struct DeclCycle DeclCycle;

/* What the lowering of one statement shares. */
typedef struct DeclContext
{
	DqlCompiler *c;
	const DeclText *text;
	List *rules;		/* DeclRule, once they have been asked for */
	DeclCycle *current; /* the rules being lowered */
} DeclContext;

typedef struct DeclBinding
{
	DqlName name;
	DeclValue *value;
	DqlCte *cte; /* of a with name, whose columns value is a model of */
} DeclBinding;

/* What a query or a clause can see.  A layer is a schema, or InvalidOid for the default. */
struct DeclEnv
{
	DeclContext *context;
	const DeclItem *item;
	Oid standpoint;	  /* the enclosing one */
	List *layers;	  /* the oids of those that tell of predicates */
	bool across;	  /* their evidence is read in FDE */
	bool passes_tags; /* #[tagged]: with names and set operations keep disputed rows */
	List *params;	  /* DeclBinding */
	List *withs;	  /* DeclBinding, the innermost first */
};

/* The most that an atom about one variable alone says of it. */
typedef enum DeclNarrowness
{
	DECL_FREE,
	DECL_FILTERED,
	DECL_LISTED,
	DECL_EQUATED
} DeclNarrowness;

typedef struct DeclVariable
{
	DqlName name;
	DeclValue *value; /* NULL until it is bound */
	DqlTable *type;	  /* what a type atom says */
	bool outer;		  /* a parameter, or another scope's variable with a new type */

	/* For choosing the order of atoms: */
	int binders; /* atoms that could bind it, other than type atoms, searches and equalities */
	DeclNarrowness narrowness;
	struct DeclVariable *link; /* towards the one that stands for all that atoms connect it with */
} DeclVariable;

struct DeclScope
{
	DqlBinder binder; /* first, since its hook is given only this */
	const DeclEnv *env;
	DeclScope *parent; /* the scope around it, or NULL */
	List *variables;   /* DeclVariable */
	DqlRel *rel;	   /* NULL for the one empty binding */
	List *conditions;  /* on rel's rows, which no filter has yet */

	bool as_set;		   /* bindings may repeat, since nothing counts them */
	bool uncounted;		   /* its aggregates would not tell if they did */
	bool counts_tuples;	   /* it is count { }, where what _ matches counts too */
	int multiplying_joins; /* joins that may lead to one value in many ways */
	bool narrow;		   /* a condition ties it to constants, so it probably has few bindings */
	bool optional;		   /* its conditions will be those of a left join */
	bool aggregates;	   /* its expressions may end up above a grouping */
	bool may_aggregate;	   /* an aggregate may stand in what is being lowered now */
	bool may_window;	   /* and so may a call with a window */
	bool tagged;		   /* bindings that are both are kept, */
	List *disputes;		   /* and are those where one of these holds */

	const DeclBody *select; /* the select or subquery that it belongs to, */
	List *outputs;			/* and what that projects */

	/* Of a grouping: */
	List *aggregate_columns; /* the columns that compute its aggregates */
	List *key_values;		 /* its keys, once they have been lowered */

	DeclVariable *component; /* of the first relation joined */
	bool scattered;			 /* some relation is of another */

	/* In having and order by, the result's columns are names too. */
	DeclValue *result;
	const char *result_name;
};

extern DeclContext *dql_decl_context(DqlCompiler *c, const DeclText *text);
extern DeclEnv *dql_decl_env(DeclContext *context, const DeclItem *item);
extern void dql_decl_refuse_unportable(const DqlCompiler *c, DqlName form, const char *code);
extern Oid dql_decl_standpoint(DqlName name);
extern List *dql_decl_layers(const DeclEnv *env, DeclName name);
extern DeclBinding *dql_decl_find_binding(const List *bindings, DeclName name);
extern DeclTuples *dql_decl_scan_with(const DeclEnv *env, const DeclBinding *with, DqlPos pos);
extern DeclScope *dql_decl_scope(const DeclEnv *env, DeclScope *parent);
extern DeclVariable *dql_decl_add_variable(DeclScope *scope, DqlName name);
extern DeclVariable *dql_decl_find_variable(DeclScope *scope, const DqlAst *node);
extern void dql_decl_bind(DeclScope *scope, DeclVariable *variable, DeclValue *value, DqlPos pos);
extern void dql_decl_report_unbound(const DeclScope *scope, DqlName name) pg_attribute_noreturn();
extern DqlRel *dql_decl_rel(const DeclScope *scope);
extern void dql_decl_filter(DeclScope *scope, DqlExpr *condition);
extern void dql_decl_require(DeclScope *scope, DqlTruth truth);
extern void dql_decl_join(DeclScope *scope, DqlRel *rel, const List *conditions, DqlPos pos);
extern void dql_decl_left_join(DeclScope *scope, DqlRel *rel, DqlExpr *condition, DqlPos pos);
extern DeclValue *dql_decl_compute(DeclScope *scope, DeclValue *value, const char *name);
extern DeclValue *dql_decl_single(DeclScope *scope, DqlRel *rel, DeclValue *value, DqlPos pos);
extern DeclValue *dql_decl_outer_side(DeclScope *scope, DqlRel **rel, DeclValue *value,
									  const char *name);

#endif
