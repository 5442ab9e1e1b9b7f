/*
 * context.h
 *	  What binding a match query knows: its parameters, its variables and their blocks.
 */
#ifndef DQL_MATCH_CONTEXT_H
#define DQL_MATCH_CONTEXT_H

#include "dql/lang/match/bind/types.h"
#include "dql/lang/match/parse/query.h"
#include "dql/model/role.h"
#include "dql/runtime/compile.h"
#include "dql/sema/binder.h"

typedef struct MatchScope MatchScope;

/* A parameter: a function's argument, a key of params, or what another notation passes. */
typedef struct MatchParam
{
	DqlName name;
	const char *key;				/* for dql_run_param; NULL if it is passed */
	const MatchType *declared;		/* NULL in a bare body */
	const MatchTarget *json_target; /* what a declared one's JSON value is read as */
	DqlExpr *expr;
	bool untyped; /* a JSON value, to be read for whatever it meets */
} MatchParam;

/* A node or an edge variable, or the row that a write reads. */
typedef struct MatchVariable
{
	DqlName name;
	MatchScope *scope; /* of the block that introduces it */
	int depth;		   /* of the outermost block that sees it */
	DqlTable *table;   /* NULL until its type is known; it may have no oid */
	DqlRel *scan;	   /* a node's */
	List *columns;	   /* for each of the table's properties */
	DqlColumn *ctid;   /* of scan, if that tells its rows apart */

	bool is_edge;
	const DqlRole *role; /* whose edges the table's rows are, or NULL */
	List *fields;		 /* of an edge of several types: a DqlExpr for each MatchSystemField */

	/* A node that is reached by a key, and of which nothing else is read, is never scanned. */
	bool needs_row;
	List *key; /* its value then */

	/* For joining it to the rest: */
	List *conditions; /* those that read nothing else */
	bool pinned;	  /* they leave at most one row */
	bool selective;	  /* it has conditions, or was reached from one that is selective */
	bool joined;
} MatchVariable;

/* The variables and clauses of one block. */
struct MatchScope
{
	MatchScope *parent;
	int depth;		  /* from 0 */
	int outermost;	  /* the least depth of the variables it mentions */
	bool only_tests;  /* its rows are never counted, so parallel edges may repeat one */
	List *variables;  /* those it introduces */
	List *visible;	  /* those, and its optional blocks' */
	List *steps;	  /* MatchStep */
	List *optionals;  /* MatchScope, in order */
	List *conditions; /* those that are no one variable's */
	DqlColumn *found; /* of an optional block: true, or null where it has no row */
	DqlPos pos;
};

typedef struct MatchContext
{
	DqlBinder binder; /* first, since its hook is given only this */
	DqlCompiler *c;
	const MatchQuery *query;
	bool runs; /* false if the query is only checked, and so adds no actions */
	List *params;
	MatchScope *scope;	/* NULL in a mutation */
	MatchVariable *row; /* in an update or a delete: what bare names are properties of */
	int variable_count;
	bool in_pattern;  /* or in a write: not in return or order */
	List *results;	  /* a MatchValue for each item bound so far */
	List *scores;	  /* the columns that rrf needs on the pattern's rows */
	List *ranks;	  /* and those computed from them */
	List *corpora;	  /* search.c's */
	List *embeddings; /* vector.c's */
} MatchContext;

/* A bound expression, with what OmniGraph's rules need to know of where it came from. */
typedef struct MatchValue
{
	const DqlAst *syntax; /* of an alias, the item's that it names */
	DqlPos pos;
	DqlExpr *expr; /* NULL for a node or an edge */
	MatchParam *param;
	MatchVariable *variable;	 /* that node or edge, or what a property or a ranking is about */
	const DqlProperty *property; /* the column that it is, or that it searches */
	bool is_column;
	List *key;		 /* of @id or an end: a MatchSlot for each of the variable's columns in it */
	DqlExpr *ranked; /* of bm25 and rrf: true for the rows it ranks */
	DqlExpr *sought; /* of nearest: the vector, in the property's type */
	DqlExpr *scores; /* of bm25, if they come from a word list */
} MatchValue;

#define MatchIsConstant(value) ((value)->param != NULL || dql_match_is_literal((value)->syntax))
#define MatchIsUntyped(value) ((value)->param != NULL && (value)->param->untyped)

#endif
