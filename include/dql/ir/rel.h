/*
 * rel.h
 *	  The IR's relations.
 *
 * An expression on a node may read the columns of the node's inputs, and those
 * of any relation around it: the left side of a join (which makes the join
 * lateral), or the relation that a subquery stands on.  Build small nodes
 * freely.  The writer folds them into few SELECTs and leaves out every column
 * that nothing reads.
 *
 * A relation may be used in several queries, or twice in one, but never on both
 * sides of a join or inside a subquery of itself, where its columns would be
 * ambiguous.  Scan a DqlCte twice for that.
 */
#ifndef DQL_REL_H
#define DQL_REL_H

#include "dql/syntax/words.h"
#include "dql/ir/expr.h"
#include "dql/model/arbiter.h"
#include "dql/syntax/gates.h"

typedef enum DqlRelKind
{
	DQL_REL_UNIT, /* one row, no columns */
	DQL_REL_SCAN,
	DQL_REL_VALUES,
	DQL_REL_FUNCTION,
	DQL_REL_EXPAND, /* a function that takes a graph step; see expand.h */
	DQL_REL_WITH,	/* reads a DqlCte */
	DQL_REL_FILTER,
	DQL_REL_PROJECT,
	DQL_REL_WINDOW, /* a project with window calls */
	DQL_REL_JOIN,
	DQL_REL_GROUP,
	DQL_REL_FIRST, /* the first row for each value of some keys */
	DQL_REL_ORDER,
	DQL_REL_LIMIT,
	DQL_REL_LOCK,
	DQL_REL_SETOP,
	DQL_REL_INSERT,
	DQL_REL_UPDATE,
	DQL_REL_DELETE
} DqlRelKind;

typedef enum DqlJoinKind
{
	DQL_JOIN_INNER,
	DQL_JOIN_LEFT,
	DQL_JOIN_RIGHT,
	DQL_JOIN_FULL,
	DQL_JOIN_SEMI, /* these two become filters on EXISTS */
	DQL_JOIN_ANTI
} DqlJoinKind;

/* How rows are locked: one of the first two, and at most one of the others. */
#define DQL_LOCK_ROW 0x00	 /* FOR UPDATE */
#define DQL_LOCK_NO_KEY 0x01 /* FOR NO KEY UPDATE */
#define DQL_LOCK_SKIP 0x02	 /* leave out the rows that another has locked */
#define DQL_LOCK_NOWAIT 0x04 /* fail at one */

/*
 * A WITH query.  It is not part of any tree: the writer declares it at the top
 * of each statement that scans it.  One that reads an outer row is written out
 * at each scan instead.
 */
typedef struct DqlCte
{
	const char *name;
	List *columns;
	DqlRel *rel;	   /* if recursive, the base */
	List *steps;	   /* DqlRel; NIL unless recursive */
	bool distinct;	   /* recursion by UNION rather than UNION ALL */
	bool materialized; /* set this to have it computed once, whatever the planner thinks */
	DqlColumn *self;   /* a DQL_COLUMN_WORKING_TABLE; NULL unless it was begun as a recursion */
	List *outer;
	int depth;	/* more than that of any WITH query it reads */
	int hidden; /* how many of the last columns only its own steps see */
	int holds;
	bool seeded; /* a recursion that has only the rows which one reader needs; see seed.h */
	bool one_row;
	bool literal;
	const DqlTable *view; /* if set, rel scans this view, whose own query is written instead */
} DqlCte;

typedef struct DqlAssignment
{
	const DqlProperty *property;
	DqlExpr *value;
} DqlAssignment;

/* What makes an insert an upsert. */
typedef struct DqlConflict
{
	List *properties;		   /* the unique index's; NIL for any conflict */
	const DqlArbiter *arbiter; /* or NULL: that index, where those would not identify it */
	DqlExpr *predicate;		   /* of a partial index, over the target's columns; or NULL */
	DqlRel *proposed;		   /* a second scan of the table: the row that could not be inserted */
	List *assignments;		   /* over the target's and proposed's columns; NIL does nothing */
} DqlConflict;

struct DqlRel
{
	DqlRelKind kind;
	DqlPos pos;
	List *columns; /* DqlColumn */
	List *outer;   /* the columns it reads from relations around it */

	List *padded; /* those of its columns that an outer join may have made null */

	/*
	 * The order of its rows, as DqlSortKeys.  An order lasts through filters,
	 * projects and limits, even if they drop what it was computed from, and the
	 * node directly above may use these keys, as an aggregate's order for one.
	 */
	List *order;
	int holds; /* DQL_HAS_VOLATILE, DQL_HAS_PARAM and DQL_HAS_RECURSION, from anywhere inside */
	int size;
	int depth;

	/* A notation may set these on a node it has just built. */
	const DqlGates *gates; /* in force from here down, in place of the statement's */
	bool literal;		   /* exempt from the cartesian gate, as VALUES is */
	bool connected;		   /* a join whose sides are related in a way the IR does not show */
	bool only;			   /* a scan that leaves out inheritance children */

	DqlRel *input; /* the left one, of two */
	DqlRel *right;
	int variant;	   /* a DqlJoinKind or a DqlSetOp; WITH ORDINALITY; DQL_LOCK_ flags */
	const char *alias; /* preferred in the SQL */
	const DqlTable *table;
	DqlCte *cte;
	DqlExpr *expr; /* a condition, a limit or a function's call */
	DqlExpr *offset;
	List *exprs;	/* keys; for VALUES, a list of rows */
	List *computed; /* the columns that this node computes from their expr */
	DqlRel *target; /* the scan that is written or locked */
	List *record;	/* the columns that a function's RECORD is declared to have */
	List *assignments;
	DqlConflict *conflict;
};

/* Sources.  alias may be NULL. */
extern DqlRel *dql_unit(void);
extern DqlRel *dql_scan(const DqlTable *table, const char *alias, DqlPos pos);
extern DqlColumn *dql_scan_column(const DqlRel *scan, const DqlProperty *property);
extern DqlColumn *dql_scan_system_column(DqlRel *scan, AttrNumber number); /* adds it; use first */
extern DqlRel *dql_values(const List *names, const List *rows, const char *alias, DqlPos pos);

/*
 * A call in FROM.  record lists the columns of a function that returns RECORD
 * and is otherwise NIL.  With ordinality, a last column numbers the rows.
 */
extern DqlRel *dql_function_scan(DqlExpr *call, List *record, bool ordinality, const char *alias);

extern DqlCte *dql_cte(const char *name, DqlRel *rel);
extern DqlCte *dql_view_cte(const DqlTable *view);
extern DqlRel *dql_cte_scan(DqlCte *cte, const char *alias, DqlPos pos); /* with new columns */

/* A NULL condition gives back the input.  The condition may hold window calls. */
extern DqlRel *dql_filter(DqlRel *input, DqlExpr *condition);

/* Each column is one of the input's, or a new one from dql_column. */
extern DqlRel *dql_project(DqlRel *input, List *columns);
extern DqlRel *dql_extend(DqlRel *input, const List *columns); /* the input's, then these */
extern DqlRel *dql_unordered(DqlRel *input);				   /* the same columns, with no order */

/*
 * To the cartesian gate, a tree of joins and filters is one join, and any other
 * node, a project for one, is one of its sources.  condition may be NULL.
 */
extern DqlRel *dql_join(DqlJoinKind kind, DqlRel *left, DqlRel *right, DqlExpr *condition,
						DqlPos pos);

/*
 * As SELECT columns ... GROUP BY keys: each column is one of the input's or a
 * new one, made of keys and aggregates.  With no keys there is one row.
 */
extern DqlRel *dql_group(DqlRel *input, List *keys, List *columns, DqlPos pos);
extern bool dql_has_subtotals(const DqlRel *rel); /* is it a group by a rollup or a cube? */
extern DqlRel *dql_distinct(DqlRel *input);
extern DqlRel *dql_first(DqlRel *input, List *keys); /* by the input's order, which it ends */

extern DqlRel *dql_order(DqlRel *input, const List *keys);
extern DqlRel *dql_limit(DqlRel *input, DqlExpr *count, DqlExpr *offset); /* either may be NULL */
extern DqlRel *dql_lock(DqlRel *input, DqlRel *scan, int mode);			  /* DQL_LOCK_ flags */

/* By position.  The result has new columns, named as the left's. */
extern DqlRel *dql_setop(DqlSetOp op, DqlRel *left, DqlRel *right, DqlPos pos);

/* Writes are built by sema/write.h.  One may be the input of nodes, which read what it returns. */
extern DqlAssignment *dql_assignment(const DqlProperty *property, DqlExpr *value);
extern bool dql_is_write(const DqlRel *rel);
extern const DqlRel *dql_find_write(const DqlRel *rel); /* down the left inputs, or NULL */

/* Reading relations */
extern List *dql_rel_inputs(const DqlRel *rel);
extern List *dql_rel_exprs(const DqlRel *rel); /* every expression on this node */
extern bool dql_reads_any(const List *read, const List *columns);

#endif
