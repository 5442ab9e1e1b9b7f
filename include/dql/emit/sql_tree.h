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

#include "utils/hsearch.h"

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
	bool lateral;
	SqlNames columns; /* where the alias names them */
	List *exprs;	  /* a join's conditions, a function's call, or the rows of VALUES */
	SqlWith *with;
	const char *with_name;
	bool declares_with; /* the WITH query reads an outer row, so it is declared here */
	SqlSelect *select;
	SqlSelect *right_select;
	SqlFrom *left;
	SqlFrom *right;
};

struct SqlSelect
{
	SqlScope *scope;
	const SqlEnv *outer;
	List *targets;
	SqlNames names;	   /* of the targets */
	List *multipliers; /* its set-returning DqlColumns */
	SqlFrom *from;
	List *where;
	List *keys;
	List *having;
	List *distinct_on;
	List *order;
	SqlExpr *limit;
	SqlExpr *offset;
	const DqlRel *lock;
	SqlFrom *locked;

	bool grouped;
	bool aggregates; /* an aggregate of its own has been written */
	bool windowed;
	bool derives;  /* it has aggregates, windows or computed keys, which no subquery may mention */
	bool cut;	   /* by LIMIT, OFFSET or DISTINCT ON */
	bool sealed;   /* it has a volatile column, which must be computed just once */
	bool computes; /* it has columns that an outer join would not pad */
	bool borrows;  /* it computes from outer columns, which an aggregate must not see bare */
	bool fenced;   /* by OFFSET 0, to keep PostgreSQL from flattening it */
	SqlFrom *target; /* the table that will be written or locked, or the subquery around it */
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
	SqlSelect *select;
	SqlWrite *write;
	List *withs;
	SqlNames aliases;
	SqlNames with_names;
	const DqlRel *target;  /* the scan to keep at the top level, while its input is folded */
	SqlCaptures *captures; /* in a nested query */
	bool bare_columns;	   /* in a check or an index */
};

/* scope.c */
extern const char *dql_sql_unique_name(SqlNames *names, const char *wanted);
extern bool dql_sql_same(const SqlExpr *a, const SqlExpr *b);
extern SqlEnv *dql_sql_env(SqlSelect *select, const DqlRel *rel);
extern SqlBinding *dql_sql_bind(SqlScope *scope, const DqlColumn *column);
extern SqlBinding *dql_sql_find(SqlScope *scope, const DqlColumn *column);
extern SqlExpr *dql_sql_resolve(SqlStatement *statement, const DqlExpr *expr, const SqlEnv *env);
extern List *dql_sql_resolve_all(SqlStatement *statement, const List *exprs, const SqlEnv *env);
extern const char *dql_sql_export(SqlStatement *statement, SqlSelect *select,
								  const DqlColumn *column, const char *name);

/* fold.c */
extern SqlSelect *dql_sql_fold(SqlStatement *statement, const DqlRel *rel, const SqlEnv *outer);
extern SqlSelect *dql_sql_fold_result(SqlStatement *statement, const DqlRel *rel,
									  const SqlEnv *outer, bool ordered);
extern SqlSelect *dql_sql_select_from(SqlFrom *from, const SqlEnv *outer);
extern SqlFrom *dql_sql_from(SqlStatement *statement, SqlFromKind kind, const DqlRel *rel);

/* fold_source.c */
extern void dql_sql_note_keys(SqlStatement *statement, DqlExpr *condition);
extern SqlSelect *dql_sql_fold_source(SqlStatement *statement, const DqlRel *rel,
									  const SqlEnv *outer);

/* fold_write.c */
extern SqlWrite *dql_sql_fold_write(SqlStatement *statement, const DqlRel *rel);
extern SqlWrite *dql_sql_begin_write(SqlStatement *statement, const DqlRel *rel);
extern void dql_sql_return(SqlStatement *statement, SqlWrite *write, DqlColumn *column);

/* writer.c */
extern void dql_sql_fold_statement(SqlStatement *statement, const DqlRel *rel);

typedef struct SqlPrinter
{
	StringInfoData out;
	int level; /* of indentation */
	List *params;
	HTAB *numbers; /* of the params, once they are many */
	List *origins;
	bool stored;	 /* the text is a view's, which outlives the names of its tables */
	StringInfo host; /* in such a text's nested query, where the string is being written */
} SqlPrinter;

/* print_expr.c */
extern void dql_sql_print_expr(SqlPrinter *printer, const SqlExpr *expr);
extern void dql_sql_print_list(SqlPrinter *printer, const List *exprs);
extern void dql_sql_print_conditions(SqlPrinter *printer, const List *conditions);
extern void dql_sql_print_key(SqlPrinter *printer, const SqlExpr *expr);
extern void dql_sql_print_sort(SqlPrinter *printer, const SqlExpr *expr, const DqlSortKey *key);

/* print_query.c */
extern void dql_sql_print_line(SqlPrinter *printer, const char *text);
extern void dql_sql_print_mark(SqlPrinter *printer, DqlPos pos);
extern void dql_sql_print_subquery(SqlPrinter *printer, const SqlSelect *select);
extern void dql_sql_print_statement(SqlPrinter *printer, const SqlStatement *statement);

#endif
