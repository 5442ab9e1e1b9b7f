/*
 * script.h
 *	  A parsed text, and what a notation supplies to have its statements run.
 *
 * A script depends on its text alone and is kept between calls, so parsing never
 * reads the catalogs or the settings, and lowering never changes a syntax tree.
 */
#ifndef DQL_SCRIPT_H
#define DQL_SCRIPT_H

#include "dql/syntax/gates.h"

typedef struct DqlAlteration DqlAlteration;
typedef struct DqlCompiler DqlCompiler;
typedef struct DqlNotation DqlNotation;
typedef struct DqlLintReport DqlLintReport;

typedef enum DqlStatementKind
{
	DQL_STATEMENT_QUERY,	  /* an unnamed read or write, which has a result */
	DQL_STATEMENT_NAMED,	  /* a named query: run if it ends the text, else checked or stored */
	DQL_STATEMENT_DEFINITION, /* stored by dql.define, and otherwise local to the text */
	DQL_STATEMENT_DECLARATION /* changes the schema under any call; dql.lint plans it */
} DqlStatementKind;

/* (~~error://uri ~~): the statement must fail. */
typedef struct DqlExpectation
{
	const char *uri; /* NULL for any error */
	const char *key; /* of its verdict */
	DqlPos pos;
	ErrorData *parse_error; /* if it has failed already; it is then never lowered */
} DqlExpectation;

typedef struct DqlStatement
{
	/* Set by the notation's parser: */
	DqlStatementKind kind;
	void *syntax;
	const char *name; /* of a named query */
	bool writes;	  /* a query that changes rows */
	bool declares;	  /* a definition that may also change the schema, so dql.lint runs it too */
	bool gives_null;  /* not a query, yet it replaces the text's result with null */
	List *toggles;	  /* DqlToggle; starts as those that stood before it */
	DqlExpectation *expectation;
	int end; /* where its text ends */

	DqlPos pos;
	const DqlNotation *notation;
	const char *hint; /* or NULL; for any error in binding it, in place of that error's own */
	struct DqlStatement *previous; /* in the text, of any notation */

	/* The nearest earlier statement of this notation that is not DQL_STATEMENT_QUERY. */
	struct DqlStatement *previous_definition;
	List *programs; /* the runtime's: what it has been compiled to */
} DqlStatement;

typedef struct DqlScript
{
	const DqlSource *source;
	List *statements;
	List *states;			/* see dql_script_state */
	List *last_definitions; /* DqlStatement, at most one of each notation */
	MemoryContext context;	/* holds all of it, and the programs that are kept */
	List *retired;			/* programs that are out of date, but may still be running */
	bool grew;				/* a program has been added since the cache last measured it */
} DqlScript;

/* Where the next statement begins. */
typedef struct DqlOpening
{
	DqlScript *script;
	const DqlNotation *notation;
	int leading;   /* where the comments before it start */
	int start;	   /* its first token, after any gates */
	int gated;	   /* its first gate, or start */
	List *toggles; /* those gates */
} DqlOpening;

struct DqlNotation
{
	const char *name;

	/* Does a statement of this notation start here?  Never raises. */
	bool (*claims)(const DqlSource *source, int offset);

	/* Optional: the same, for a statement that only the earlier ones make this notation's. */
	bool (*continues)(DqlScript *script, int offset);

	/* Add one or more statements to the script, and return where the last ends. */
	int (*parse)(const DqlOpening *opening);

	/* Bind a statement to the catalogs as they are now, and add its actions. */
	void (*lower)(DqlCompiler *c, const DqlStatement *statement);

	/*
	 * Optional: the rows of the rule or query of this name that its definitions up to last
	 * give, for another notation; NULL if there is none.  args are DqlExprs.  See local.h.
	 */
	struct DqlRel *(*offer)(DqlCompiler *c, const DqlStatement *last, DqlName name, List *args);

	/* Optional: likewise, the value of its function of this name. */
	struct DqlExpr *(*offer_value)(DqlCompiler *c, const DqlStatement *last, DqlName name,
								   List *args);

	/* Optional: SQL is altering the table of one of its declarations.  See follow.h. */
	void (*follow)(Oid row_type, const DqlAlteration *alteration);

	/* Optional: add findings about its statements.  errors has an ErrorData or NULL for each. */
	void (*lint)(const List *statements, const List *errors, DqlLintReport *report);
};

extern DqlStatement *dql_add_statement(const DqlOpening *opening, DqlStatementKind kind,
									   void *syntax, int start, int end);

/* A pointer, at first NULL, in which a parser keeps state from one statement to the next. */
extern void **dql_script_state(DqlScript *script, const DqlNotation *notation);

/* The key of an unnamed verdict: LINE:COLUMN#HASH. */
extern char *dql_verdict_key(DqlPos pos, const char *body);

#endif
