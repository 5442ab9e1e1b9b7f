/*
 * clause.h
 *	  A relation as Datalog has it: an inner join of sources, under conditions.
 *
 * In this form a pass can drop, add and compare sources and conditions without
 * regard to the order of the joins and projects that they came in.
 */
#ifndef DQL_CLAUSE_H
#define DQL_CLAUSE_H

#include "dql/ir/rel.h"

typedef struct DqlClause
{
	List *sources; /* DqlRel; some may be lateral */
	List *terms;   /* conditions on their columns, and on outer ones */
	List *outputs; /* DqlExpr, likewise */
} DqlClause;

/* How much a clause may differ from the relations that it is made of. */
typedef enum DqlFidelity
{
	DQL_SAME_ROWS,
	DQL_SAME_SET, /* it may repeat rows */
	DQL_SUPERSET  /* and have others, as it does without a limit; WITH queries stay whole */
} DqlFidelity;

/* Takes apart the sources of a clause, as far as it can. */
extern DqlClause *dql_flatten_clause(const DqlClause *clause, DqlFidelity fidelity);

/* A relation as clauses: one, or one for each side of its unions. */
extern List *dql_rel_clauses(DqlRel *rel, DqlFidelity fidelity);

/* The way back.  The result's columns have the names and types of these; NIL for any. */
extern DqlRel *dql_clause_rel(const DqlClause *clause, const List *like);

extern DqlClause *dql_copy_clause(const DqlClause *clause);
extern List *dql_clause_columns(const DqlClause *clause); /* of all its sources */
extern bool dql_clause_reads(const DqlClause *clause, const List *columns);

/* Do two of its sources have a column in common, or one with the others? */
extern bool dql_clause_is_ambiguous(const DqlClause *clause, const List *others);

/* Has a value stand for the column of a source that the clause no longer has. */
extern void dql_clause_define(DqlClause *clause, DqlColumn *column, DqlExpr *value);

/*
 * The sources that the outputs read or are joined to, with their terms, leaving out
 * whatever reads a column of no source.  NULL if an output does.
 */
extern DqlClause *dql_clause_core(const DqlClause *clause);

/* simplify.c */

/* Without the casts from one integer type to a wider one, which hide it from an index. */
extern DqlExpr *dql_unwidened(DqlExpr *expr);

/* Is the term a = b, null-safe or not?  If so and one side is the column, the other; else NULL. */
extern bool dql_is_equality(const DqlExpr *term);
extern DqlExpr *dql_equated_with(const DqlExpr *term, const DqlColumn *column);

/* Does the term fail wherever one of the columns, which it reads, is null? */
extern bool dql_rejects_null(const DqlExpr *term, const List *columns);
extern bool dql_clause_never_null(const DqlClause *clause, DqlExpr *value);

/* The table with a row that has the value for its key, if it is not null; or NULL. */
extern const DqlTable *dql_clause_key_of(const DqlClause *clause, DqlExpr *value);

/*
 * Drops the tables that are joined only to see that they have a key which they are known
 * to have.  keys are more such columns, and tables says of which table each is, or NULL.
 */
extern void dql_drop_needless_joins(DqlClause *clause, const List *keys, const List *tables);

/* Have they the same rows, but for those whose output at this position is null? */
extern bool dql_clauses_agree(const DqlClause *a, const DqlClause *b, int but_null);

#endif
