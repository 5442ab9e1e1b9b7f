/*
 * compile.h
 *	  What a notation lowers a statement to: a list of actions.
 *
 * A statement is lowered just before it first runs.  The actions, and all that
 * lowering allocated, are kept for later calls, for as long as the catalogs,
 * search_path, the role, the settings and the types of its inputs stay the
 * same.  So lowering has no effects of its own: it leaves them to its actions.
 */
#ifndef DQL_COMPILE_H
#define DQL_COMPILE_H

#include "executor/tuptable.h"

#include "dql/ir/rel.h"
#include "dql/runtime/script.h"
#include "dql/runtime/value.h"

typedef struct DqlRun DqlRun;	  /* one call of a script */
typedef struct DqlQuery DqlQuery; /* a prepared plan */

typedef enum DqlPurpose
{
	DQL_FOR_RUN,	  /* dql.run and its kin: definitions are local */
	DQL_FOR_DEFINE,	  /* dql.define and DO: definitions are stored */
	DQL_FOR_FUNCTION, /* a function's body: definitions are local */
	DQL_FOR_LINT	  /* definitions are local, and every $name is a parameter */
} DqlPurpose;

/* The LANGUAGE dql function whose body is being compiled. */
typedef struct DqlSignature
{
	Oid oid;
	Oid schema;
	const char *name;
	int nargs;				/* input arguments only */
	const char **arg_names; /* NULL where there is none */
	Oid *arg_types;
} DqlSignature;

struct DqlCompiler
{
	DqlPurpose purpose;
	const DqlSignature *function; /* NULL outside a function */
	DqlGates gates;				  /* the settings, then the statement's toggles */

	/*
	 * This statement's result is the text's: it is the last query, or a named
	 * query that ends the text, or the end of a function's body that has neither.
	 */
	bool gives_result;
	bool validating;	/* the function is being created, not called */
	bool no_parameters; /* set this while lowering what is to be stored */

	/* The runtime's own: */
	DqlRun *run;
	struct DqlProgram *program;
	int expansions;
	List *offers; /* see local.c */
};

/* Count one use of a definition against DQL_MAX_EXPANSIONS. */
extern void dql_count_expansion(DqlCompiler *c, DqlPos pos);

/*
 * Parameters: the keys or elements of params, or a function's arguments.  name
 * may be digits, for a position from 1, or "new.price", for a field of one.
 *  dql_param raises
 * resolution/parameter_not_found where dql_param_find returns NULL.  A JSON
 * number, boolean or object has its own type, and any other value is unknown.
 */
extern DqlExpr *dql_param(DqlCompiler *c, DqlName name);
extern DqlExpr *dql_param_find(DqlCompiler *c, DqlName name);
extern DqlExpr *dql_param_at(DqlCompiler *c, int position, DqlPos pos); /* from 1 */

/*
 * Computes an input, just before each query that binds it.  Returns false if
 * there is no value yet, as for a variable in a script that is only checked.
 */
typedef bool (*DqlInputFn)(DqlRun *run, const void *arg, DqlValue *value);

/*
 * A bound value that the notation computes.  Given a type, the value is read as
 * that.  Given InvalidOid, compute is also called now and before each run of the
 * statement, and the expression is typed by its value, as a parameter is.
 */
extern DqlExpr *dql_input(DqlCompiler *c, DqlInputFn compute, const void *arg, Oid type,
						  DqlPos pos);

/* Rows that the notation computes, as an array of records with these columns. */
extern DqlRel *dql_input_rows(DqlCompiler *c, DqlInputFn compute, const void *arg, List *columns,
							  const char *alias, DqlPos pos);

/* How dql.run and RETURNS json show a relation.  Other callers just see its rows. */
typedef enum DqlShape
{
	DQL_SHAPE_ROWS,			 /* an array of objects */
	DQL_SHAPE_NULLABLE_ROWS, /* the same, but a row of nothing but nulls is null */
	DQL_SHAPE_ROW,			 /* the first row as an object, or null */
	DQL_SHAPE_VALUES,		 /* an array of the one column */
	DQL_SHAPE_VALUE,		 /* the one column of the first row, or null */
	DQL_SHAPE_DOCUMENT		 /* one jsonb value, which other callers read with dql_value_as */
} DqlShape;

/*
 * Actions, which run in the order they are added.  Each relation passes the
 * gates, and is written and analyzed, when it is added.
 *
 * dql_act_result comes last, whether or not c->gives_result; rel may be a write.
 * With single, a second row is runtime/cardinality.
 */
extern void dql_act_result(DqlCompiler *c, DqlRel *rel, DqlShape shape, bool single);

/* Raises validation/parameter if the parameter, from dql_param or dql_input, is null. */
extern void dql_act_require(DqlCompiler *c, DqlExpr *param, DqlName name);

/* Returns the count of rows written, a bigint for later actions to read. */
extern DqlExpr *dql_act_write(DqlCompiler *c, DqlRel *write);

/* verdict has one row, of one boolean.  body is the assertion as written. */
extern void dql_act_assert(DqlCompiler *c, DqlRel *verdict, const char *key, const char *body,
						   DqlPos pos);
extern void dql_act_emit(DqlCompiler *c, DqlRel *rel, DqlName cursor);

/* Anything else: declaring, storing, setting a variable.  SPI is connected. */
typedef void (*DqlActionFn)(DqlRun *run, const void *arg);
extern void dql_act_call(DqlCompiler *c, DqlActionFn action, const void *arg);

/* As dql_act_result for DQL_SHAPE_ROW; if there is no row, if_none is called. */
extern void dql_act_row(DqlCompiler *c, DqlRel *rel, bool single, DqlActionFn if_none,
						const void *arg);

/*
 * Check and prepare a query without adding an action: to have it checked, or for
 * an action to execute.  dql.sql and dql.explain show those that write.
 */
extern DqlQuery *dql_prepare(DqlCompiler *c, DqlRel *rel);

/*
 * For actions.  The first two return the count of rows; the third NULL for null.
 * row is called in the caller's memory context, with the slot's columns at hand.
 */
extern uint64 dql_execute(DqlRun *run, DqlQuery *query);
extern uint64 dql_execute_rows(DqlRun *run, DqlQuery *query,
							   void (*row)(TupleTableSlot *slot, void *arg), void *arg);
extern char *dql_execute_json(DqlRun *run, DqlQuery *query, DqlShape shape, bool single);

/* A read that sees all that is committed, at any isolation level: for a check after a lock. */
extern uint64 dql_execute_latest(DqlRun *run, DqlQuery *query,
								 void (*row)(TupleTableSlot *slot, void *arg), void *arg);

/*
 * A compiler for an action that must bind after its own DDL.  It has the
 * statement's purpose and gates, and lasts until the statement ends.  Actions
 * added to it run when dql_run_actions is called.
 */
extern DqlCompiler *dql_scratch_compiler(DqlRun *run);
extern void dql_run_actions(DqlCompiler *scratch);

/* Is the text only checked, described or explained, so that no statement is run? */
extern bool dql_run_is_dry(const DqlRun *run);

/* For actions and inputs.  Those that find nothing return false. */
extern bool dql_run_param(DqlRun *run, const char *name, DqlValue *value);
extern bool dql_run_get(DqlRun *run, const void *key, DqlValue *value);

/* Keep a copy of a value until the call ends, under any address, such as a syntax node's. */
extern void dql_run_set(DqlRun *run, const void *key, DqlValue value);

#endif
