/*
 * truth.h
 *	  Three- and four-valued logic on the IR.
 *
 * A formula is a pair of conditions: when it is told true, and when it is told
 * false.  A filter needs only the first, so it stays made of the plain
 * comparisons and EXISTS tests that PostgreSQL can index and join.
 */
#ifndef DQL_TRUTH_H
#define DQL_TRUTH_H

#include "dql/syntax/words.h"
#include "dql/ir/expr.h"

/* How the evidence about an atom is read. */
typedef enum DqlLogic
{
	DQL_K3_CLOSED, /* told nothing is not, and told both is can */
	DQL_K3_OPEN,   /* told nothing and told both are can */
	DQL_FDE		   /* the two bits as they are */
} DqlLogic;

/* In a condition null counts as false, and a NULL pointer never holds. */
typedef struct DqlTruth
{
	DqlExpr *told_true;
	DqlExpr *told_false;
	DqlExpr *boolean; /* the same in SQL's own logic, if it came from there */
	bool four_valued; /* evidence read in FDE decides it; otherwise it is never both */
} DqlTruth;

extern Oid dql_truth_type(void);
extern bool dql_is_truth_type(Oid type); /* boolean, truth4, or a domain over one */
extern DqlExpr *dql_truth_const(DqlTruthValue value);

/* A boolean, or a truth4 read in the given logic. */
extern DqlTruth dql_truth_of(DqlExpr *value, DqlLogic logic);

/* Evidence is a pair that has not been read in any logic yet. */
extern DqlTruth dql_evidence(DqlExpr *told_true, DqlExpr *told_false);
extern DqlTruth dql_evidence_join(DqlTruth a, DqlTruth b);

/* known is the condition that no argument of the atom is null, or NULL if none can be. */
extern DqlTruth dql_truth_judge(DqlTruth evidence, DqlLogic logic, DqlExpr *known);

extern DqlTruth dql_truth_and(DqlTruth a, DqlTruth b);
extern DqlTruth dql_truth_or(DqlTruth a, DqlTruth b);
extern DqlTruth dql_truth_not(DqlTruth a);

/* Conditions, never NULL pointers: it has exactly this value; it is is or both. */
extern DqlExpr *dql_truth_is(DqlTruth truth, DqlTruthValue value);
extern DqlExpr *dql_truth_affirmed(DqlTruth truth);

/* The same as dql_truth_is, as a boolean that is never null. */
extern DqlExpr *dql_truth_test(DqlTruth truth, DqlTruthValue value);

/* As a truth4 if it is four-valued, and otherwise as a boolean that is null for can. */
extern DqlExpr *dql_truth_value(DqlTruth truth);

/* True where the condition is false or null. */
extern DqlExpr *dql_fails(DqlExpr *condition);

#endif
