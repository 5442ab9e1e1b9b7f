/*
 * session.h
 *	  The connection, and what the server says on it.
 */
#ifndef DQL_CLIENT_SESSION_H
#define DQL_CLIENT_SESSION_H

#include <jansson.h>
#include <libpq-fe.h>

#include "dql/client/options.h"
#include "dql/client/text.h"

struct Session
{
	const Options *options;
	PGconn *connection;
	const Text *text;	  /* that errors and warnings point into, or NULL */
	const Origins *lines; /* that a message starting "line 7: " speaks of, or NULL */
	bool quiet;			  /* report nothing, ask nothing, and leave Ctrl-C alone */
	Status status;		  /* what the last failure amounts to */
	Buffer error;		  /* and its message */
};

/* Other users can read a command's arguments. */
extern Status check_no_password(const Options *options);

extern Status session_connect(Session *session);
extern void session_close(Session *session);

/*
 * Runs a statement with the bound values that follow.  On failure it reports the
 * error, rolls any transaction back, and returns NULL or false.
 */
#define BOUND(...) ((const char *const[]){__VA_ARGS__, NULL})
#define session_query(session, ...) session_query_bound(session, BOUND(__VA_ARGS__))
#define session_do(session, ...) session_do_bound(session, BOUND(__VA_ARGS__))
extern PGresult *session_query_bound(Session *session, const char *const *statement);
extern bool session_do_bound(Session *session, const char *const *statement);

/* The same treatment, for a result that was asked for in another way. */
extern PGresult *session_check(Session *session, PGresult *result);

/* Commits, unless there has been a Ctrl-C or the output could not be written. */
extern Status session_commit(Session *session);
extern void session_rollback(Session *session);

/* Adds the command line's -c and files to text. */
extern Status session_read_text(Session *session, Text *text);

/* lint.c: the report of dql.lint with its spans, or NULL. */
extern json_t *lint(Session *session, const char *source);

/* One of its diagnostics, whose strings stay the report's. */
extern Diagnostic lint_diagnostic(const json_t *item);

/* "line" or "column", of an item's "start" or "end"; 0 if it has none. */
extern long lint_place(const json_t *item, const char *end, const char *unit);

/* Reports the errors in session->text after the one at which running it stopped. */
extern void report_later_errors(Session *session, const Diagnostic *first);

#endif
