/*
 * sql_tree.h
 *	  A statement on its way from the IR to text.  Private to src/emit.
 *
 * Folding turns relations into SELECTs.  It records in a scope what each column
 * would be written as, but writes nothing for a column until an expression that
 * is really needed reads it.  So a subquery lists only the columns that are used,
 * and column privileges work as they would in hand-written SQL.
 */
#ifndef DQL_SQL_TREE_H
#define DQL_SQL_TREE_H

#include "dql/emit/writer.h"

typedef struct SqlEnv SqlEnv;
typedef struct SqlFrom SqlFrom;
typedef struct SqlSelect SqlSelect;
typedef struct SqlStatement SqlStatement;

/* An IR expression whose columns and subqueries have been resolved. */
typedef struct SqlExpr
{
	const DqlExpr *node;   /* NULL for a column */
	List *children;		   /* SqlExpr, as dql_expr_children orders them */
	const char *qualifier; /* of a column, or NULL */
	const char *name;
	DqlPos pos;
	SqlSelect *select;	  /* a subquery's */
	SqlStatement *nested; /* a nested query's */
	int size;
} SqlExpr;

typedef struct SqlTarget
{
	const char *name;
	SqlExpr *expr;
} SqlTarget;

typedef struct SqlSort
{
	const DqlSortKey *key;
	SqlExpr *expr;
} SqlSort;

/* Names that must differ from each other. */
typedef struct SqlNames
{
	List *taken;
	int serial;
} SqlNames;

/* What a column is written as.  One of the first three groups says how to find out. */
typedef struct SqlBinding
{
	const DqlColumn *column;

	SqlFrom *from;			  /* it is a column of this */
	int position;			  /* in a WITH query or a set operation */
	struct SqlBinding *inner; /* in a subquery */

	const SqlEnv *env; /* or column->expr is substituted, as read here */

	SqlExpr *value; /* once it has been needed */
	int weight;		/* its size once PostgreSQL has flattened all subqueries */
	bool bulky;		/* too long to write more than once */
} SqlBinding;

/* The columns known at one step of a SELECT: its own, then those of the steps before. */
typedef struct SqlScope
{
	List *bindings;
	struct SqlScope *earlier;
	struct SqlScope *beside;  /* a join's right side */
	const List *left_columns; /* what the join shows of its left side */
	SqlFrom *subquery;		  /* the steps before are inside this */
} SqlScope;

/* A scope, and the scopes around it. */
struct SqlEnv
{
	SqlScope *scope;
	SqlSelect *select;
	const DqlRel *rel; /* whose columns may be read; NULL for all that the scope finds */
	const SqlEnv *outer;
	bool hashed; /* the subquery within will become a semi-join */
};

typedef struct SqlWith
{
	const DqlCte *cte; /* NULL for a write */
	const char *name;
	const char *working_name; /* what its steps read, if there are several */
	bool in_steps;			  /* they are being folded */
	int depth;
	SqlNames columns;	/* where the declaration lists them */
	SqlSelect *select;	/* or, if recursive, the base */
	List *steps;		/* SqlSelect */
	const char **names; /* by position; NULL for a column that nothing has read */
	List *reads;		/* DqlRel: its scans */
	bool by_key;		/* a condition gives a value for a column of one of them */
	struct SqlWrite *write;
} SqlWith;

typedef enum SqlFromKind
{
	SQL_FROM_TABLE,
	SQL_FROM_VALUES,
	SQL_FROM_FUNCTION,
	SQL_FROM_WITH,
	SQL_FROM_SUBQUERY,
	SQL_FROM_SETOP,
	SQL_FROM_JOIN
} SqlFromKind;

struct SqlFrom
{
	SqlFromKind kind;
	const DqlRel *rel;
	const char *alias;
	bool lateral;		   /* it reads an item to its left */
	SqlNames columns;	   /* where the alias names them */
	List *exprs;		   /* a join's conditions, a function's call, or the rows of VALUES */
	SqlWith *with;		   /* the WITH query that it reads */
	const char *with_name; /* and under which name */
	bool declares_with;	   /* the WITH query reads an outer row, so it is declared here */
	SqlSelect *select;	   /* a subquery, or the left side of a set operation */
	SqlSelect *right_select;
	SqlFrom *left; /* of a join */
	SqlFrom *right;
};

struct SqlSelect
{
	SqlScope *scope;	 /* what its columns are written as */
	const SqlEnv *outer; /* NULL at the top of a statement */
	List *targets;		 /* SqlTarget */
	SqlNames names;		 /* of the targets */
	List *set_columns;	 /* its set-returning DqlColumns */
	SqlFrom *from;		 /* NULL for no FROM clause */
	List *where;		 /* SqlExpr, as are the next three */
	List *keys;
	List *having;
	List *distinct_on;
	List *order; /* SqlSort */
	SqlExpr *limit;
	SqlExpr *offset;
	const DqlRel *lock; /* the DQL_REL_LOCK that it carries out, or NULL */
	SqlFrom *locked;	/* the table whose rows that locks */

	bool grouped;		/* it has GROUP BY or aggregates */
	bool has_aggregate; /* an aggregate of its own has been written */
	bool windowed;		/* it has window calls */
	bool has_derived;  /* it has aggregates, windows or computed keys, which no subquery may mention
						*/
	bool limited;	   /* by LIMIT, OFFSET or DISTINCT ON */
	bool has_volatile; /* it has a volatile column, which must be computed just once */
	bool has_computed; /* it has columns that an outer join would not pad */
	bool reads_outer;  /* it computes from outer columns, which an aggregate must not see bare */
	bool fenced;	   /* by OFFSET 0, to keep PostgreSQL from flattening it */
	SqlFrom *target;   /* the table that will be written or locked, or the subquery around it */
};

typedef struct SqlWrite
{
	const DqlRel *rel;
	const char *alias;
	SqlSelect *source; /* an insert's rows; or the FROM and WHERE of the others */
	List *others;	   /* SqlFrom: the tables besides the target */
	List *values;	   /* SqlExpr, one for each assignment, the conflict's in an upsert */
	SqlExpr *predicate;
	List *returning;	   /* SqlTarget */
	const SqlEnv *written; /* in which those are resolved */
} SqlWrite;

/* What the nested queries of one call read from outside. */
typedef struct SqlCaptures
{
	struct SqlStatement *host;
	const SqlEnv *env;
	int reserved;
	List *read;	  /* DqlExpr */
	List *values; /* SqlExpr, as the host writes them */
} SqlCaptures;

struct SqlStatement
{
	SqlSelect *select; /* one of these two */
	SqlWrite *write;
	List *withs;	  /* SqlWith, declared at its top */
	SqlNames aliases; /* of all its FROM items */
	SqlNames with_names;
	const DqlRel *target;  /* the scan to keep at the top level, while its input is folded */
	SqlCaptures *captures; /* in a nested query */
	bool bare_columns;	   /* in a check or an index */
};

#endif
