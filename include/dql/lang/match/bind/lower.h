/*
 * lower.h
 *	  Lowering the match notation's queries to the IR.
 */
#ifndef DQL_MATCH_LOWER_H
#define DQL_MATCH_LOWER_H

#include "dql/ir/follow.h"
#include "dql/lang/match/bind/types.h"
#include "dql/model/spec.h"
#include "dql/runtime/compile.h"

/* Of the variables in one query. */
#define MATCH_MAX_VARIABLES 1000

/* A parameter: a function's argument, or a key of params. */
typedef struct MatchParam
{
	DqlName name;
	const char *key;				/* for dql_run_param */
	const MatchType *declared;		/* NULL in a bare body */
	const MatchTarget *json_target; /* what a declared one's JSON value is read as */
	DqlExpr *expr;
	bool untyped; /* a JSON value, to be read for whatever it meets */
} MatchParam;

/* A node or an edge variable. */
typedef struct MatchVariable
{
	DqlName name;
	int depth;		 /* of the block that introduces it, from 0 */
	DqlTable *table; /* NULL until its type is known */
	bool is_edge;
	DqlRel *scan;  /* a node's */
	List *columns; /* for each of the table's properties */

	/* A node that is reached by a key, and of which nothing else is read, is never scanned. */
	bool needs_row;
	List *key; /* its value then */

	/* For joining it to the rest: */
	List *conditions; /* those that read nothing else */
	bool pinned;	  /* they leave at most one row */
	bool selective;	  /* it has conditions, or was reached from one that is selective */
	bool joined;
} MatchVariable;

/* A traversal with its role, running from "from" to "to" however it was written. */
typedef struct MatchStep
{
	const MatchTraversal *syntax;
	MatchVariable *from;
	MatchVariable *to;
	MatchVariable *edge; /* or NULL */
	DqlRole *role;
	bool multi_hop;
	DqlEdges edges; /* for one undirected hop, each of them both ways */
} MatchStep;

/* The variables and clauses of one block. */
typedef struct MatchScope
{
	struct MatchScope *parent;
	int depth;
	int outermost; /* the least depth of the variables it mentions */
	List *variables;
	List *steps;
	List *conditions;
	DqlPos pos;
} MatchScope;

typedef struct MatchValue
{
	const MatchExpr *syntax; /* of an alias, the item's that it names */
	DqlPos pos;
	DqlExpr *expr; /* NULL for a node */
	MatchParam *param;
	MatchVariable *variable; /* a node, or what a property or a ranking is about */
	const DqlProperty *property;
	DqlExpr *ranked; /* of bm25 and rrf: true for the rows it ranks */
	DqlExpr *sought; /* of nearest: the vector, in the property's type */
} MatchValue;

typedef struct MatchContext
{
	DqlCompiler *c;
	const MatchQuery *query;
	bool runs; /* false if the query is only checked, and so adds no actions */
	List *params;
	MatchScope *scope;
	int variable_count;
	bool in_pattern;
	List *results;	  /* a MatchValue for each item lowered so far */
	List *scores;	  /* the columns that rrf needs on the pattern's rows */
	List *ranks;	  /* and those computed from them */
	List *corpora;	  /* search.c's */
	List *embeddings; /* vector.c's */
} MatchContext;

#define MatchIsConstant(value) ((value)->param != NULL || MatchIsLiteral((value)->syntax))
#define MatchIsUntyped(value) ((value)->param != NULL && (value)->param->untyped)

/* param.c */
typedef DqlValue (*MatchParamFn)(DqlValue value, const void *arg, DqlPos pos);

extern void dql_match_declare_params(MatchContext *cx);
extern MatchParam *dql_match_find_param(MatchContext *cx, DqlName name);
extern DqlExpr *dql_match_map_param(MatchContext *cx, const MatchParam *param, MatchParamFn map,
									const void *arg, Oid type, DqlPos pos);
extern DqlExpr *dql_match_read_constant(MatchContext *cx, const MatchValue *value,
										const MatchTarget *target);
extern MatchValue dql_match_settle(MatchContext *cx, MatchValue value);
extern DqlExpr *dql_match_run_value(DqlCompiler *c, const void *key, Oid type);

/* expr.c */
extern MatchVariable *dql_match_find_variable(const MatchContext *cx, const char *name);
extern void dql_match_mention(MatchContext *cx, const MatchVariable *variable);
extern DqlExpr *dql_match_ref(MatchVariable *variable, const DqlProperty *property, DqlPos pos);
extern List *dql_match_refs(MatchVariable *variable, const List *properties, DqlPos pos);
extern MatchValue dql_match_property(MatchVariable *variable, const DqlProperty *property,
									 DqlPos pos);
extern MatchValue dql_match_expr(MatchContext *cx, const MatchExpr *expr);
extern MatchValue dql_match_constant(MatchContext *cx, const MatchExpr *expr);
extern MatchClass dql_match_value_class(const MatchValue *value);
extern int dql_match_value_width(const MatchValue *value);
extern DqlExpr *dql_match_as_text(DqlExpr *expr);
extern DqlExpr *dql_match_sortable(DqlExpr *expr);

/* compare.c */
extern void dql_match_check_fit(const MatchValue *value, const MatchTarget *target,
								const List *labels);
extern List *dql_match_labels(const DqlTable *table, const DqlProperty *property);
extern DqlExpr *dql_match_filter(MatchContext *cx, const MatchFilter *filter);
extern DqlExpr *dql_match_field(MatchContext *cx, MatchValue property, const MatchExpr *value);
extern DqlExpr *dql_match_where(MatchContext *cx, MatchValue property, DqlName op,
								const MatchExpr *value);
extern DqlExpr *dql_match_operator(DqlName op, DqlExpr *left, DqlExpr *right);

/* exact.c */
extern DqlExpr *dql_match_compare_exactly(const MatchValue *left, DqlName op,
										  const MatchValue *right);
extern DqlExpr *dql_match_contains_exactly(DqlExpr *found, const MatchValue *list,
										   const MatchValue *item);

/* search.c */
extern MatchValue dql_match_search(MatchContext *cx, const MatchExpr *call);
extern DqlIndexSpec dql_match_text_index(const DqlTable *table, const DqlProperty *property,
										 DqlPos pos);
extern bool dql_match_same_constant(const MatchValue *a, const MatchValue *b);

/* vector.c */
extern DqlExpr *dql_match_embed(DqlExpr *text, Oid type); /* NULL if no function is set */
extern void dql_match_nearest(MatchContext *cx, MatchValue *result, const MatchValue *field,
							  MatchValue query);
extern DqlRel *dql_match_nearest_by_index(const MatchValue *nearest, DqlRel *pattern,
										  const List *order, DqlExpr *limit);

/* pattern.c */
extern MatchScope *dql_match_open_block(MatchContext *cx, const MatchBlock *block);

/* join.c */
extern void dql_match_weigh(MatchScope *scope);
extern DqlRel *dql_match_join(MatchScope *scope, const DqlGates *gates);
extern DqlEdges dql_match_both_ways(const DqlRole *role, const char *alias, DqlPos pos);

/* result.c */
extern DqlRel *dql_match_lower_read(MatchContext *cx);
extern List *dql_match_identity(MatchVariable *variable, DqlPos pos);

/* aggregate.c */
extern MatchValue dql_match_aggregate(MatchContext *cx, const MatchExpr *call);

/* mutation.c */
extern DqlRel *dql_match_lower_mutation(MatchContext *cx);

/* query.c */
extern void dql_match_lower_query(DqlCompiler *c, const MatchQuery *query);

#endif
