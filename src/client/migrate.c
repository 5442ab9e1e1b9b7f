/*
 * migrate.c
 *	  dql plan, migrate and export.
 */
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "dql/client/printer.h"
#include "dql/client/run.h"

#define STEPS "SELECT \"position\", risk, object, change"

enum
{
	STEP_POSITION,
	STEP_RISK,
	STEP_OBJECT,
	STEP_CHANGE,
	STEP_SQL
};

static void
print_steps(const Session *session, const PGresult *steps)
{
	if (PQntuples(steps) > 0 || session->options->format != FORMAT_TABLE)
		print_result(session->options->format, steps);
	if (PQntuples(steps) == 0)
		fputs("The database matches.\n", stderr);
}

/* A name may hold a line break, which would end the comment. */
static void
print_script(const PGresult *steps)
{
	Buffer out = {0};

	buffer_puts(&out, "");
	for (int row = 0; row < PQntuples(steps); row++)
	{
		const char *change = PQgetvalue(steps, row, STEP_CHANGE);
		const char *sql = PQgetvalue(steps, row, STEP_SQL);

		buffer_printf(&out, "%s\n-- %s: ", row == 0 ? "BEGIN;\n" : "",
					  PQgetvalue(steps, row, STEP_RISK));
		buffer_add_visible(&out, change, strlen(change));
		buffer_puts(&out, "\n");
		if (sql[0] != '\0')
			buffer_printf(&out, "%s%s\n", sql, sql[strlen(sql) - 1] == ';' ? "" : ";");
	}
	printf("%s%s", out.data, PQntuples(steps) > 0 ? "\nCOMMIT;\n" : "");
	buffer_free(&out);
}

static Status
plan(Session *session, const char *params)
{
	const Options *options = session->options;
	PGresult *steps = session_query(
		session, options->sql ? STEPS ", sql FROM dql.plan($1)" : STEPS " FROM dql.plan($1)",
		session->text->source.data);
	bool drifted = PQntuples(steps) > 0;

	if (steps == NULL)
		return session->status;
	if (options->sql)
		print_script(steps);
	else
		print_steps(session, steps);
	PQclear(steps);
	return drifted && options->check ? STATUS_FAILED : STATUS_OK;
}

/* A line for each step that loses data. */
static Buffer
losses(const PGresult *steps)
{
	Buffer lines = {0};

	buffer_puts(&lines, "");
	for (int row = 0; row < PQntuples(steps); row++)
	{
		if (strcmp(PQgetvalue(steps, row, STEP_RISK), "loss") == 0)
			buffer_printf(&lines, "%s: %s\n", PQgetvalue(steps, row, STEP_OBJECT),
						  PQgetvalue(steps, row, STEP_CHANGE));
	}
	return lines;
}

static bool
agrees_to_loss(const char *lost)
{
	char answer[16];

	if (!isatty(STDIN_FILENO) || !isatty(STDERR_FILENO))
	{
		report(&(Diagnostic){
			"error", "the migration would lose data", lost,
			"To go on, give --allow-loss. To keep the data, mark a rename in the text."});
		return false;
	}
	report(&(Diagnostic){"warning", "the migration will lose data", lost});
	fputs("Go on? [y/N] ", stderr);
	if (fgets(answer, sizeof(answer), stdin) != NULL &&
		(strcasecmp(answer, "y\n") == 0 || strcasecmp(answer, "yes\n") == 0))
		return true;
	fputs("Nothing was changed.\n", stderr);
	return false;
}

/* The database may have changed since the plan, and an answer covers only what was asked. */
static Status
take_steps(Session *session, const char *agreed)
{
	bool any_loss = session->options->allow_loss;
	PGresult *steps;
	Buffer lost;
	Status status;

	if (!session_do(session, "BEGIN"))
		return session->status;
	steps = session_query(session, STEPS " FROM dql.migrate($1, $2)", session->text->source.data,
						  any_loss || agreed[0] != '\0' ? "true" : "false");
	if (steps == NULL)
		return session->status;

	lost = losses(steps);
	if (any_loss || strcmp(lost.data, agreed) == 0)
		status = session_commit(session);
	else
	{
		session_rollback(session);
		status = fail(STATUS_FAILED,
					  "the database changed after the plan was shown, so nothing was done");
	}
	if (status == STATUS_OK && PQntuples(steps) > 0)
		fprintf(stderr, "Took %d %s.\n", PQntuples(steps),
				PQntuples(steps) == 1 ? "step" : "steps");
	buffer_free(&lost);
	PQclear(steps);
	return status;
}

static Status
migrate(Session *session, const char *params)
{
	PGresult *steps =
		session_query(session, STEPS " FROM dql.plan($1)", session->text->source.data);
	Status status = STATUS_FAILED;
	Buffer lost;

	if (steps == NULL)
		return session->status;
	print_steps(session, steps);
	lost = losses(steps);
	if (lost.length == 0 || session->options->allow_loss || agrees_to_loss(lost.data))
		status = take_steps(session, lost.data);
	buffer_free(&lost);
	PQclear(steps);
	return status;
}

Status
command_plan(Session *session)
{
	return with_text(session, plan);
}

Status
command_migrate(Session *session)
{
	return with_text(session, migrate);
}

Status
command_export(Session *session)
{
	const char *schema = session->options->schema;
	PGresult *result =
		session_query(session, schema ? "SELECT dql.export($1)" : "SELECT dql.export()", schema);
	int length = PQgetlength(result, 0, 0);

	if (result == NULL)
		return session->status;
	if (length > 0)
		printf("%s%s", PQgetvalue(result, 0, 0),
			   PQgetvalue(result, 0, 0)[length - 1] == '\n' ? "" : "\n");
	PQclear(result);
	return STATUS_OK;
}
