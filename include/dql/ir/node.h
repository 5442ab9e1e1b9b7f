/*
 * node.h
 *	  What the IR's constructors and passes share.  Notations do not need it.
 */
#ifndef DQL_NODE_H
#define DQL_NODE_H

#include "nodes/nodes.h"

#include "dql/ir/rel.h"

/* Copy a node to the heap, work out what derives from its children, and check the limits. */
extern DqlExpr *dql_make_expr(DqlExpr node);
extern DqlRel *dql_make_rel(DqlRel node);

#ifdef USE_ASSERT_CHECKING
extern void dql_verify_expr(const DqlExpr *expr);
extern void dql_verify_rel(const DqlRel *rel);
#else
#define dql_verify_expr(expr) ((void) 0)
#define dql_verify_rel(rel) ((void) 0)
#endif

/*
 * Between these two, what PostgreSQL's analyzer raises gets an identifier and a
 * caret.  No other constructor may be called there.
 */
typedef struct DqlAnalysis
{
	ErrorContextCallback callback;
	DqlPos pos;
} DqlAnalysis;

extern void dql_begin_analysis(DqlAnalysis *analysis, DqlPos pos);
extern void dql_end_analysis(DqlAnalysis *analysis);

/* A null of the expression's type, to show to the analyzer in its place. */
extern Node *dql_stand_in(const DqlExpr *expr);
extern List *dql_stand_ins(const List *exprs);

/* As dql_adapt, but leaves a literal bare where PostgreSQL will give it that type anyway. */
extern DqlExpr *dql_fit(DqlExpr *arg, Oid type);
extern List *dql_fit_all(const List *args, Oid type);

/* A copy with the values in place of the columns, short of its subqueries. */
extern DqlExpr *dql_expr_substitute(DqlExpr *expr, const List *columns, const List *values);

extern DqlExpr *dql_condition(DqlExpr *arg); /* refuses what is not boolean */
extern int32 dql_common_typmod(const List *exprs, Oid type);
extern int dql_volatility_flags(Oid function);

/* arg, adapted to a column of the type; NULL if no assignment cast leads there. */
extern DqlExpr *dql_assignable(DqlExpr *arg, Oid type);

/* Is the column among rel's, or one of the hidden keys of its order? */
extern bool dql_rel_provides(const DqlRel *rel, const DqlColumn *column);

/* Those of the columns that the input does not provide, with their not_null worked out. */
extern List *dql_computed_columns(const DqlRel *input, const List *columns);

/* Cast rel's columns to the types of those wanted: all, or only where a union would not. */
extern DqlRel *dql_conform(DqlRel *rel, const List *wanted, bool exactly);

/* A column as its type should count in a union: unknown if it is a bare string or null. */
extern DqlExpr *dql_union_operand(DqlColumn *column);

/* A join and the filters among it, flattened; see dql_join. */
typedef struct DqlJoinTerm
{
	DqlExpr *condition;
	const DqlRel *binds; /* the only side whose rows it narrows, or NULL for every side */
	bool narrows;
} DqlJoinTerm;

typedef struct DqlRegion
{
	List *sources; /* DqlRel */
	List *terms;   /* DqlJoinTerm, one for each conjunct */
	List *joins;   /* DqlRel */
} DqlRegion;

extern DqlRegion dql_region(const DqlRel *rel);

/* The sources of which at most one row takes part. */
extern List *dql_single_sources(const DqlRegion *region);

#endif
