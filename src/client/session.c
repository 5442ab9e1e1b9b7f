/*
 * session.c
 *	  Connecting, cancelling, and turning the server's messages into diagnostics.
 */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "dql/client/session.h"

#define ID_SCHEME "error://"

static PGcancel *volatile canceler;

static void
on_interrupt(int signal_number)
{
	int saved = errno;
	char problem[256];

	interrupted = true;

	/* libpq has made this one safe to call in a handler. */
	if (canceler != NULL)
		(void) PQcancel(canceler, problem, sizeof(problem));
	errno = saved;
}

static void
set_canceler(PGcancel *new)
{
	PGcancel *old = canceler;

	canceler = new;
	PQfreeCancel(old);
}

/* libpq's own complaint about a malformed string would quote it. */
Status
check_no_password(const Options *options)
{
	PQconninfoOption *settings;
	bool found = false;

	if (options->dbname == NULL ||
		(!strchr(options->dbname, '=') && !strstr(options->dbname, "://")))
		return STATUS_OK;
	settings = PQconninfoParse(options->dbname, NULL);
	if (settings == NULL)
		return fail(STATUS_UNUSABLE, "the value of -d is not a valid URI or connection string");
	for (const PQconninfoOption *setting = settings; setting->keyword != NULL; setting++)
		found |= setting->val != NULL && setting->dispchar[0] == '*';
	PQconninfoFree(settings);
	if (!found)
		return STATUS_OK;
	fail_at(NULL, 0, "Put it in ~/.pgpass or PGPASSWORD, or type it when asked.",
			"a password cannot be an argument, which other users can read");
	return STATUS_UNUSABLE;
}

static bool
field_starts(const PGresult *result, int field, const char *prefix)
{
	const char *value = PQresultErrorField(result, field);

	return value != NULL && strncmp(value, prefix, strlen(prefix)) == 0;
}

/* The error may be in a stored definition, whose source is not the text. */
static void
find_place(const Text *text, const PGresult *result, Diagnostic *diagnostic)
{
	const char *quoted = PQresultErrorField(result, PG_DIAG_INTERNAL_QUERY);
	const char *position = PQresultErrorField(result, PG_DIAG_INTERNAL_POSITION);

	if (quoted == NULL || position == NULL || strcmp(quoted, text->source.data) != 0)
		return;
	find_line_and_column(quoted, utf8_skip(quoted, strtol(position, NULL, 10) - 1),
						 &diagnostic->line, &diagnostic->column);
}

static void
find_record(const Origins *lines, Diagnostic *diagnostic)
{
	char *rest;

	if (strncmp(diagnostic->message, "line ", strlen("line ")) != 0)
		return;
	diagnostic->line = strtol(diagnostic->message + strlen("line "), &rest, 10);
	diagnostic->message = rest + strspn(rest, ": ");
	origins_place(lines, diagnostic);
}

static Diagnostic
report_message(const Session *session, const PGresult *result, const char *severity)
{
	Diagnostic diagnostic = {.severity = severity,
							 .message = PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY),
							 .detail = PQresultErrorField(result, PG_DIAG_MESSAGE_DETAIL),
							 .hint = PQresultErrorField(result, PG_DIAG_MESSAGE_HINT)};

	if (diagnostic.message == NULL)
		diagnostic.message = PQerrorMessage(session->connection);

	/* The identifier is for programs. */
	if (field_starts(result, PG_DIAG_MESSAGE_DETAIL, ID_SCHEME))
	{
		diagnostic.detail += strcspn(diagnostic.detail, "\n");
		diagnostic.detail += diagnostic.detail[0] == '\n';
	}

	/* Only our own statements have such a position. */
	if (PQresultErrorField(result, PG_DIAG_STATEMENT_POSITION) != NULL &&
		(field_starts(result, PG_DIAG_SQLSTATE, "42883") ||
		 field_starts(result, PG_DIAG_SQLSTATE, "3F000") ||
		 field_starts(result, PG_DIAG_SQLSTATE, "42P01")))
		diagnostic.hint =
			"This database needs CREATE EXTENSION dql, or ALTER EXTENSION dql UPDATE.";

	if (session->lines != NULL)
		find_record(session->lines, &diagnostic);
	if (session->text == NULL)
		report(&diagnostic);
	else
	{
		find_place(session->text, result, &diagnostic);
		text_report(session->text, diagnostic);
	}
	return diagnostic;
}

/* A load tells of its progress as "loaded 10000 of 25000 records". */
static void
receive_notice(void *arg, const PGresult *result)
{
	const Session *session = arg;
	char *rest;

	if (session->quiet)
		return;
	if (!field_starts(result, PG_DIAG_SEVERITY_NONLOCALIZED, "DEBUG"))
		report_message(session, result,
					   field_starts(result, PG_DIAG_SEVERITY_NONLOCALIZED, "WARNING") ? "warning"
																					  : "note");
	else if (field_starts(result, PG_DIAG_MESSAGE_PRIMARY, "loaded "))
	{
		double done =
			strtod(PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY) + strlen("loaded "), &rest);

		show_progress("loading", done, strtod(rest + strspn(rest, " of"), NULL));
	}
}

/* A later keyword overrides what dbname's connection string says. */
static PGconn *
try_connect(const Session *session, const char *password)
{
	const Options *options = session->options;
	const char *const keywords[] = {"connect_timeout",
									"host",
									"port",
									"user",
									"dbname",
									"password",
									"fallback_application_name",
									"client_encoding",
									NULL};
	const char *const values[] = {session->quiet ? "3" : NULL,
								  options->host,
								  options->port,
								  options->username,
								  options->dbname,
								  password,
								  "dql",
								  "UTF8",
								  NULL};

	return PQconnectdbParams(keywords, values, true);
}

Status
session_connect(Session *session)
{
	session_close(session);
	session->connection = try_connect(session, NULL);
	if (PQstatus(session->connection) != CONNECTION_OK &&
		PQconnectionNeedsPassword(session->connection) && !session->options->no_password &&
		!session->quiet && isatty(STDERR_FILENO))
	{
		char *password = getpass("Password: ");

		PQfinish(session->connection);
		session->connection = try_connect(session, password);
		if (password != NULL)
			explicit_bzero(password, strlen(password));
	}
	if (PQstatus(session->connection) != CONNECTION_OK)
	{
		buffer_puts(&session->error, PQerrorMessage(session->connection));
		return session->quiet ? STATUS_UNUSABLE : fail(STATUS_UNUSABLE, "%s", session->error.data);
	}

	PQsetNoticeReceiver(session->connection, receive_notice, session);
	if (!session->quiet)
	{
		/* Without SA_RESTART, so that it also ends a wait for input. */
		sigaction(SIGINT, &(struct sigaction){.sa_handler = on_interrupt}, NULL);
		set_canceler(PQgetCancel(session->connection));
	}

	/* If this program is killed, the server need not finish a statement only to undo it. */
	PQclear(PQexec(session->connection, "SET client_connection_check_interval = '1s'"));
	return STATUS_OK;
}

void
session_close(Session *session)
{
	set_canceler(NULL);
	PQfinish(session->connection);
	session->connection = NULL;
	buffer_free(&session->error);
}

void
session_rollback(Session *session)
{
	PGTransactionStatusType state = PQtransactionStatus(session->connection);

	/* PQexec first discards whatever is still under way. */
	if (state != PQTRANS_IDLE && state != PQTRANS_UNKNOWN)
		PQclear(PQexec(session->connection, "ROLLBACK"));
}

PGresult *
session_check(Session *session, PGresult *result)
{
	ExecStatusType outcome = PQresultStatus(result);
	const char *message = PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY);
	Diagnostic first = {0};

	if (outcome == PGRES_COMMAND_OK || outcome == PGRES_TUPLES_OK || outcome == PGRES_COPY_IN)
		return result;

	buffer_truncate(&session->error, 0);
	buffer_puts(&session->error, message ? message : PQerrorMessage(session->connection));
	if (!session->quiet)
		first = report_message(session, result, "error");
	session_rollback(session);
	if (session->text != NULL && first.line > 0 && field_starts(result, PG_DIAG_SQLSTATE, "42"))
		report_later_errors(session, &first);
	session->status =
		PQstatus(session->connection) == CONNECTION_OK ? STATUS_FAILED : STATUS_UNUSABLE;
	PQclear(result);
	return NULL;
}

PGresult *
session_query_bound(Session *session, const char *const *statement)
{
	int count = 0;

	/* A cancel that came between two statements found nothing to stop. */
	if (interrupted)
	{
		session_rollback(session);
		session->status = session->quiet ? STATUS_FAILED : fail(STATUS_FAILED, "canceled");
		return NULL;
	}
	while (statement[count + 1] != NULL)
		count++;
	return session_check(session, PQexecParams(session->connection, statement[0], count, NULL,
											   statement + 1, NULL, NULL, 0));
}

bool
session_do_bound(Session *session, const char *const *statement)
{
	PGresult *result = session_query_bound(session, statement);
	bool succeeded = result != NULL;

	PQclear(result);
	return succeeded;
}

Status
session_commit(Session *session)
{
	if (!interrupted && (fflush(stdout) != 0 || ferror(stdout)))
	{
		Status status = fail(STATUS_FAILED, "could not write the output: %s", strerror(errno));

		session_rollback(session);
		return status;
	}
	return session_do(session, "COMMIT") ? STATUS_OK : session->status;
}

Status
session_read_text(Session *session, Text *text)
{
	const Options *options = session->options;
	Status status = STATUS_OK;

	for (int i = 0; status == STATUS_OK && i < options->file_count; i++)
		status = text_add_file(text, options->files[i]);
	if (options->command != NULL)
		text_add(text, "<command>", options->command);
	return status;
}
