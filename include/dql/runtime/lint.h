/*
 * lint.h
 *	  What checking a text finds, and how a notation adds to it.
 */
#ifndef DQL_LINT_H
#define DQL_LINT_H

#include "dql/runtime/script.h"

typedef enum DqlSeverity
{
	DQL_SEVERITY_ERROR,
	DQL_SEVERITY_WARNING,
	DQL_SEVERITY_INFO
} DqlSeverity;

/* One error or warning.  Only severity and message are required. */
typedef struct DqlDiagnostic
{
	DqlSeverity severity;
	const char *id;	  /* as in docs/errors.md */
	const char *code; /* the origin's */
	const char *message;
	const char *hint;
	DqlPos pos;		/* the token that it points at */
	bool elsewhere; /* the cause has no place in the text, so pos is the statement's */
	const DqlStatement *statement; /* that it is about, if only one, which parses */
	const char *table;			   /* that it is about, as the text spells it */
	const char *column;			   /* likewise */
	List *names;				   /* of the named queries that it is about, sorted */
} DqlDiagnostic;

struct DqlLintReport
{
	const DqlSource *source; /* the text as it was given */
	DqlScript *script;		 /* what parses of it */
	bool incomplete;		 /* that is not all of it */
	List *sql;				 /* for each statement, its SQL or NULL */
	List *diagnostics;		 /* DqlDiagnostic */
};

/* Both copy into the current memory context.  fallback is a place in the script's source. */
extern DqlDiagnostic *dql_add_diagnostic(DqlLintReport *report, DqlDiagnostic diagnostic);
extern DqlDiagnostic *dql_add_error(DqlLintReport *report, const ErrorData *error, DqlPos fallback);

/* Compiles each statement of report->script, and lets its notation look at it. */
extern void dql_lint_script(DqlLintReport *report);

#endif
