/*
 * program.h
 *	  A compiled statement, and a call in progress.  Private to src/runtime.
 */
#ifndef DQL_PROGRAM_H
#define DQL_PROGRAM_H

#include "executor/spi.h"

#include "dql/emit/writer.h"
#include "dql/model/watch.h"
#include "dql/runtime/breach.h"
#include "dql/runtime/environment.h"
#include "dql/runtime/run.h"
#include "dql/syntax/map.h"

/* What compiling learned from an input's value. */
typedef struct DqlInputClass
{
	bool present;
	bool not_null;
	bool is_json;
	Oid type;
	Oid fallback;
} DqlInputClass;

typedef struct DqlInput
{
	DqlParam param; /* first, since the IR points at it */
	int argument;	/* of the function; or -1, and compute gives the value */
	int16 length;	/* of that argument's type */
	DqlInputFn compute;
	const void *arg;
	DqlInputClass class;
} DqlInput;

struct DqlQuery
{
	const DqlRel *rel;
	DqlSql *sql;
	const List *columns; /* DqlColumn */
	TupleDesc desc;		 /* NULL if it returns no rows */
	Oid *param_types;
	SPIPlanPtr plan;
	const char *writes;			 /* the name of the table that it changes, or NULL */
	const DqlBreaches *breaches; /* of that table, or NULL */
	struct DqlJsonColumn *json;	 /* see json.c */
	MemoryContext context;
	MemoryContextCallback release;
};

typedef enum DqlActionKind
{
	DQL_ACTION_CALL,
	DQL_ACTION_REQUIRE,
	DQL_ACTION_WRITE,
	DQL_ACTION_ASSERT,
	DQL_ACTION_EMIT,
	DQL_ACTION_RESULT
} DqlActionKind;

typedef struct DqlAction
{
	DqlActionKind kind;
	DqlQuery *query;
	DqlActionFn call; /* of a result, optional: for when it has no row */
	const void *arg;
	DqlName name; /* an assertion's key, a cursor, or a required parameter */
	const char *body;
	const DqlInput *required;

	/* Of a result: */
	DqlShape shape;
	bool single;
	bool gathers;	  /* the rows are the elements of the target's array */
	DqlQuery *replay; /* for a cursor: reads back the rows that query has given */
} DqlAction;

typedef struct DqlProgram
{
	MemoryContext context;
	const DqlStatement *statement;
	List *actions;
	List *queries;
	DqlMap *parameters; /* DqlInput, one for each name that was asked for */

	/* It may run again only while these are as they were: */
	DqlEnvironment environment;
	DqlWatch watch;
	DqlPurpose purpose;
	bool gives_result;
	DqlTarget target;
	List *guards;	 /* DqlInput, typed by its value */
	List *relations; /* the OIDs of those that its plans read */
} DqlProgram;

struct DqlRun
{
	DqlRequest *request;
	DqlScript *script;
	const DqlStatement *statement; /* NULL outside a script */
	bool gives_result;			   /* that statement does */
	bool expects_error;			   /* it runs only to see whether it fails */
	bool has_declared;			   /* an earlier statement was a declaration */
	MemoryContext caller;
	MemoryContext context; /* lasts for the call */
	List *variables;
};

/* compile.c */
extern DqlProgram *dql_compile(DqlRun *run, const DqlStatement *statement);
extern DqlProgram *dql_kept_program(DqlRun *run, DqlStatement *statement);
extern DqlAction *dql_add_action(DqlCompiler *c, DqlActionKind kind, DqlQuery *query);

/* input.c */
extern bool dql_guards_hold(DqlRun *run, const DqlProgram *program);
extern void dql_check_required(DqlRun *run, const DqlAction *action);
extern ParamListInfo dql_bind(DqlRun *run, const DqlQuery *query);

/* query.c */
extern DqlQuery *dql_prepare_query(DqlCompiler *c, DqlRel *rel, bool for_cursor);

/* execute.c */
extern uint64 dql_execute_into(DqlRun *run, DqlQuery *query, DestReceiver *dest);

/* A receiver of rows that checks their types, and that there is one if single. */
typedef struct DqlReceiver
{
	DestReceiver dest;
	const DqlQuery *query;
	bool single;
	uint64 count;
	void (*row)(TupleTableSlot *slot, void *arg);
	void *arg;
} DqlReceiver;

extern DqlReceiver dql_receiver(const DqlQuery *query, bool single,
								void (*row)(TupleTableSlot *slot, void *arg), void *arg);

/* json.c: NULL for null; allocated in the given context */
extern text *dql_execute_to_json(DqlRun *run, DqlQuery *query, DqlShape shape, bool single,
								 MemoryContext context);

/* result.c */
extern void dql_check_no_result(const DqlRun *run, DqlPos pos);

/* deliver.c */
extern void dql_deliver_result(DqlRun *run, const DqlAction *action);

/* inline.c */
extern void dql_note_inlining(DqlRun *run, const DqlProgram *program);

/* cursor.c */
extern void dql_open_cursor(DqlRun *run, DqlQuery *query, DqlName name);

/* verdict.c */
extern void dql_run_assertion(DqlRun *run, const DqlAction *action);
extern void dql_judge_expectation(DqlRun *run, const ErrorData *error);
extern bool dql_verdicts_wanted(const DqlRun *run);

#endif
