/*
 * lower.h
 *	  Lowering decl to the IR.
 *
 * A list of atoms is lowered in a scope.  Each atom either binds variables, by
 * joining a relation to the scope, or is a condition on those already bound.
 */
#ifndef DQL_DECL_LOWER_H
#define DQL_DECL_LOWER_H

#include "dql/lang/decl/value.h"
#include "dql/runtime/compile.h"

typedef struct DeclCycle DeclCycle;

/* The clauses of one name in one layer. */
typedef struct DeclRule
{
	int number;
	const char *view; /* its name in snake_case */
	Oid layer;
	List *clauses;
	bool open;
	bool closed; /* some clause says so */
	bool stored; /* its view has been defined, and is read instead */

	/* Once it has been lowered: */
	List *declared; /* for each head variable the DeclType that some clause gives it, or NULL */
	List *types;	/* the same, with the others inferred */
	DqlCte *cte;
	int tag;	/* in a WITH query shared with other rules, its rows' first column; else 0 */
	int offset; /* where its columns start there */

	/* While rules are being lowered: */
	DeclCycle *cycle;
	List *uses; /* DeclUse */
	bool uses_known;
} DeclRule;

/* What the lowering of one statement shares. */
typedef struct DeclContext
{
	DqlCompiler *c;
	const DeclText *text;
	List *rules;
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
	Oid standpoint; /* the enclosing one */
	List *layers;
	bool across;
	List *params; /* DeclBinding */
	List *withs;  /* DeclBinding, the innermost first */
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
	bool borrowed;	  /* a parameter, or another scope's variable with a new type */

	/* For choosing the order of atoms: */
	int binders; /* atoms that could bind it, other than type atoms, searches and equalities */
	DeclNarrowness narrowness;
	struct DeclVariable *link; /* towards the one that stands for all that atoms connect it with */
} DeclVariable;

struct DeclScope
{
	const DeclEnv *env;
	DeclScope *parent;
	List *variables;
	DqlRel *rel; /* NULL for the one empty binding */
	List *conditions;

	bool as_set;	 /* bindings may repeat, since nothing counts them */
	bool uncounted;	 /* its aggregates would not tell if they did */
	int fans;		 /* joins that may lead to one value in many ways */
	bool narrow;	 /* a condition ties it to constants, so it probably has few bindings */
	bool optional;	 /* its conditions will be those of a left join */
	bool aggregates; /* its expressions may end up above a grouping */
	bool folding;	 /* an aggregate may stand in what is being lowered now */
	bool tagged;	 /* bindings that are both are kept, */
	List *disputes;	 /* and are those where one of these holds */

	const DeclBody *select; /* the select or subquery that it belongs to, */
	List *outputs;			/* and what that projects */

	/* Of a grouping: */
	List *folds;	  /* the columns that compute its aggregates */
	List *key_values; /* its keys, once they have been lowered */

	DeclVariable *component; /* of the first relation joined */
	bool scattered;			 /* some relation is of another */

	/* In having and order by, the result's columns are names too. */
	DeclValue *result;
	const char *result_name;
};

/* An argument of an atom: a value, a variable to bind, or with neither, "_". */
typedef struct DeclPattern
{
	DeclValue *value;
	DeclVariable *variable;
	DqlPos pos;
} DeclPattern;

/* A table, rule or with name that tells about a predicate. */
typedef struct DeclSource
{
	DqlTable *table;
	List *arguments;   /* for each, a list of the table's properties */
	List *keys;		   /* for each, the foreign key on those, or NULL */
	DqlProperty *flag; /* a column that gives the truth value, or NULL */
	DeclRule *rule;
	const DeclBinding *with;
	bool refutes;
} DeclSource;

typedef struct DeclPredicate
{
	DqlName name;
	List *sources;
	List *types; /* for each argument a DqlTable, or NULL for a scalar */
	bool open;
} DeclPredicate;

/* What the name after a dot stands for. */
typedef struct DeclStep
{
	DqlProperty *property;
	DqlRole *role;
	DeclPredicate *predicate; /* of a role through a table too */
} DeclStep;

/* The rows of a body. */
typedef struct DeclRows
{
	DeclScope *scope;
	DeclValue *value;
	const char *name; /* of a result with one column */
	List *order;
	DqlExpr *disputed;
	bool distinct;
} DeclRows;

/* What a result type asks of a body. */
typedef struct DeclWanted
{
	bool tagged;
	bool as_set; /* rows may repeat more often than they would */
	bool set;
	bool map;
	const DeclType *element; /* a projected collection of these is taken as the rows */
} DeclWanted;

typedef struct DeclResult
{
	DqlRel *rel; /* has the columns of the query's RETURNS */
	const DeclType *type;
	bool may_be_none; /* its entity or struct, which then has nulls in all its columns */
} DeclResult;

/* scope.c */
extern DeclContext *dql_decl_context(DqlCompiler *c, const DeclText *text);
extern DeclEnv *dql_decl_env(DeclContext *context, const DeclItem *item);
extern Oid dql_decl_standpoint(DqlName name);
extern DeclBinding *dql_decl_find_binding(const List *bindings, DeclName name);
extern DeclScope *dql_decl_scope(const DeclEnv *env, DeclScope *parent);
extern DeclVariable *dql_decl_add_variable(DeclScope *scope, DqlName name);
extern DeclVariable *dql_decl_find_variable(DeclScope *scope, const DeclExpr *node);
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

/* atoms.c */
typedef struct DeclAtom
{
	const DeclExpr *node;
	List *slots;	 /* the variables that it binds, if nothing has yet */
	List *needs;	 /* those that must be bound before it */
	List *subjects;	 /* those of them that stand before a dot */
	List *variables; /* all that it names */
	bool constant;	 /* some argument is a value that reads no variable */
	bool keyed;		 /* it is a type atom, and the type has a key */
	bool relation;	 /* it calls a predicate or a role, not a function */
} DeclAtom;

extern List *dql_decl_conjuncts(const List *atoms);
extern List *dql_decl_mentions(List *found, const DeclExpr *node);
extern List *dql_decl_slots(const DeclExpr *node);
extern void dql_decl_declare(DeclScope *scope, const List *conjuncts);
extern List *dql_decl_prepare_atoms(DeclScope *scope, const List *conjuncts);
extern DeclVariable *dql_decl_component(DeclVariable *variable);
extern List *dql_decl_locals(const DeclScope *scope);
extern void dql_decl_lower_atom(DeclScope *scope, const DeclAtom *atom);

/* solve.c */
extern void dql_decl_solve(DeclScope *scope, List *atoms);

/* expr.c */
extern DeclValue *dql_decl_value(DeclScope *scope, const DeclExpr *node);
extern DeclValue *dql_decl_group_key(const DeclScope *scope, const DeclExpr *node);
extern DeclValue *dql_decl_collection(DeclScope *scope, const DeclExpr *node);
extern DqlExpr *dql_decl_nat(const DeclScope *scope, const DeclExpr *node);
extern const char *dql_decl_label(const DeclExpr *node);

/* formula.c */
extern DqlTruth dql_decl_formula(DeclScope *scope, const DeclExpr *node, bool binding);
extern DqlTruth dql_decl_truth(DeclScope *scope, DeclValue *value, DqlPos pos);
extern DeclValue *dql_decl_truth_value(DqlTruth truth);

/* call.c */
extern DeclValue *dql_decl_call(DeclScope *scope, const DeclExpr *node, bool binding);
extern bool dql_decl_names_relation(const DeclEnv *env, DeclName name);

/* step.c */
extern DeclStep dql_decl_resolve_step(DeclScope *scope, DqlTable *from, const DeclExpr *node,
									  const List *patterns);
extern DeclTuples *dql_decl_step_tuples(DeclScope *scope, const DeclStep *step, DqlPos pos);
extern DeclValue *dql_decl_step_value(DeclScope *scope, const DeclExpr *node);
extern DqlTruth dql_decl_step_formula(DeclScope *scope, const DeclExpr *node, bool binding);
extern DeclStep dql_decl_role_step(const DeclEnv *env, DqlRole *role, DqlPos pos);
extern DqlTruth dql_decl_take_step(DeclScope *scope, DeclValue *subject, const DeclStep *step,
								   List *patterns, DqlPos pos);

/* path.c */
extern DqlTruth dql_decl_search(DeclScope *scope, const DeclExpr *node, DeclPattern *from,
								List *patterns, DqlRel *goals);

/* predicate.c */
extern DeclPredicate *dql_decl_find_predicate(const DeclEnv *env, DeclName name, List *types);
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
extern DqlTruth dql_decl_type_atom(DeclScope *scope, const DeclExpr *node, bool binding);

/* match.c */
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

/* fold.c */
extern bool dql_decl_aggregates(const List *nodes);
extern bool dql_decl_counts_repeats(const List *nodes);
extern DeclValue *dql_decl_aggregate(DeclScope *scope, const DeclExpr *node);
extern DeclValue *dql_decl_comprehension(DeclScope *scope, const DeclExpr *node);
extern DeclValue *dql_decl_subquery(DeclScope *scope, const DeclExpr *node);

/* clauses.c */
extern void dql_decl_solve_select(DeclScope *scope, const DeclBody *select);
extern void dql_decl_forget_passed(DeclScope *scope, const List *atoms);

/* body.c */
extern DeclRows dql_decl_body(const DeclEnv *env, const DeclBody *body, DeclWanted wanted);

/* rows.c */
extern DeclValue *dql_decl_key_value(DeclScope *scope, const DeclExpr *node);
extern void dql_decl_order(DeclRows *rows, const List *order);
extern void dql_decl_group(DeclRows *rows, const List *keys, DqlExpr *having, DqlPos pos);
extern bool dql_decl_covers(DeclScope *scope, DeclValue *value, const List *values);
extern List *dql_decl_local_values(const DeclScope *scope);
extern DqlExpr *dql_decl_at_most_one(List *partition, const char *what, DqlPos pos);
extern void dql_decl_distinct(DeclRows *rows);
extern void dql_decl_limit(DeclRows *rows, const DeclBody *body);
extern DqlRel *dql_decl_ordered_rel(const DeclRows *rows);

/* query.c */
extern void dql_decl_lower_query(DeclContext *context, const DeclItem *item, bool run);
extern void dql_decl_lower_bare_body(DeclContext *context, const DeclItem *item);
extern DeclValue *dql_decl_expand_query(DeclScope *scope, const DeclItem *query, List *args,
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
	const DeclExpr *atom;
	const char *barrier; /* what it is used through, if that forbids recursion */
} DeclUse;

extern List *dql_decl_rule_uses(DeclContext *context, DeclRule *rule);
extern List *dql_decl_cycle_of(DeclContext *context, DeclRule *rule);
extern const DeclUse *dql_decl_recursive_use(const DeclRule *rule, const DeclItem *clause,
											 const List *cycle);
extern List *dql_decl_split_clause(const DeclItem *clause, const DeclExpr *atom, List **others);
extern void dql_decl_check_termination(const DqlRel *body, const List *head, const DqlGates *gates,
									   DqlName name);

/* declare.c */
extern void dql_decl_report_two_worlds(const DeclItem *item, DqlPos pos) pg_attribute_noreturn();
extern void dql_decl_check_attributes(const DeclItem *item);
extern bool dql_decl_has_attribute(const DeclItem *item, const char *name, const char *argument);
extern void dql_decl_check_unique(const List *fields, const char *what);
extern char *dql_decl_item_source(const DeclItem *item);
extern void dql_decl_declare_item(DqlRun *run, const void *arg);

/* facts.c */
extern void dql_decl_tell_fact(DqlRun *run, const void *arg);

/* store.c */
extern void dql_decl_store_rules(DqlRun *run, const void *arg);
extern void dql_decl_store_query(DqlRun *run, const void *arg);

#endif
