/*
 * run.h
 *	  Running a script.
 */
#ifndef DQL_RUN_H
#define DQL_RUN_H

#include "utils/tuplestore.h"

#include "dql/runtime/compile.h"

/* What the caller wants the result as. */
typedef enum DqlTargetKind
{
	DQL_TARGET_NOTHING,
	DQL_TARGET_JSON,
	DQL_TARGET_CURSOR,
	DQL_TARGET_ROWS,
	DQL_TARGET_ROW,	  /* the first, or null */
	DQL_TARGET_SCALAR /* likewise; but an array type gathers a column of its elements */
} DqlTargetKind;

typedef struct DqlTarget
{
	DqlTargetKind kind;
	Oid type; /* of a row or a scalar, for the last three kinds; RECORDOID if it has no name */
	TupleDesc desc;		/* its columns; blessed, for DQL_TARGET_ROW */
	const char *column; /* the name of a lone output column, which is not composite; or NULL */
	bool composite;
	bool domain;
	bool optional; /* a cursor need not be opened, if the text has no result */
	bool as_json;  /* a cursor has one column: each row as dql.run would show it */
} DqlTarget;

typedef struct DqlVerdict
{
	const char *name;
	bool passed;
	const char *detail; /* NULL if it passed */
} DqlVerdict;

/* What a function's body amounts to, if that is one query. */
typedef struct DqlInlining
{
	bool refused;
	const char *sql;
	List *arguments; /* the position of the argument behind $1, $2... */
	List *required;	 /* the positions of those that must not be null */
	List *relations; /* the OIDs of those that compiling it read */
} DqlInlining;

typedef struct DqlRequest
{
	DqlPurpose purpose;
	const DqlSignature *function;
	const NullableDatum *args; /* the function's */
	Jsonb *params;			   /* or NULL */
	bool read_only;
	bool dry;		/* compile each statement, and run none */
	bool testing;	/* list the verdicts instead of raising, and open no cursors */
	bool enforcing; /* assertions guard a table, so no writer's dql.on_assert may relax them */
	DqlTarget target;
	Tuplestorestate *rows; /* for DQL_TARGET_ROWS */
	const char *cursor;	   /* for DQL_TARGET_CURSOR */

	/*
	 * Optional: called with each query that shows what the result's statement
	 * does.  In a real run, it is called in place of the result's query, and for
	 * each write in a subtransaction that is rolled back before the write is run.
	 */
	void (*inspect)(DqlRun *run, DqlQuery *query, void *arg);
	void *inspect_arg;
	bool result_only; /* inspect the result's query, even if the statement writes */

	DqlInlining *inlining; /* optional: filled in by a dry run */

	/* Set by the run, in the caller's memory context: */
	NullableDatum value;
	List *verdicts;
	const char *opened; /* "one" or "many", once a cursor is open: what dql.run would give */
} DqlRequest;

extern void dql_run_script(DqlScript *script, DqlRequest *request);

/* For inspect. */
extern const DqlRel *dql_query_rel(const DqlQuery *query);
extern const char *dql_query_sql(const DqlQuery *query);
extern TupleDesc dql_query_columns(const DqlQuery *query); /* NULL if it returns no rows */
extern void dql_explain_query(DqlRun *run, DqlQuery *query, bool analyze, Tuplestorestate *lines);

/* Run one action with no script around it, as dql.load does. */
extern void dql_run_alone(DqlActionFn action, const void *arg);

/* Run statements of a script, which give no result.  inspect is shown all their queries. */
extern void dql_run_statements(DqlScript *script, const List *statements, DqlRequest *request);

#endif
