/*
 * run.c
 *	  dql run, sql, explain and define.
 */
#include <stdio.h>
#include <string.h>

#include "dql/client/printer.h"
#include "dql/client/run.h"

/* A batch has as many rows as come to about this, judging by the one before. */
#define BATCH_BYTES (2 * 1024 * 1024)
#define FIRST_BATCH_ROWS 200

/* Numbers are only checked here.  They go on as written, since jansson would round them. */
static bool
is_json(const char *text, size_t flags, json_error_t *error)
{
	json_t *value = json_loads(text, flags | JSON_DECODE_INT_AS_REAL, error);
	bool parses = value != NULL;

	json_decref(value);
	return parses;
}

/* Of two equal keys PostgreSQL takes the later, so the options follow the file's own. */
static Status
add_parameters(const Options *options, Buffer *json)
{
	size_t open = strspn(json->data, " \t\n");
	bool empty = json->data[open + 1 + strspn(json->data + open + 1, " \t\n")] == '}';

	if (options->param_count == 0)
		return STATUS_OK;
	if (json->data[open] != '{')
		return fail(STATUS_UNUSABLE, "--param cannot add to an array of parameters");

	buffer_truncate(json, strrchr(json->data, '}') - json->data);
	for (int i = 0; i < options->param_count; i++)
	{
		const char *name = options->param[i] + (options->param[i][0] == '$');
		const char *value = strchr(name, '=');
		Buffer key = {0};

		if (value == NULL || value == name)
			return fail(STATUS_UNUSABLE, "--param takes NAME=VALUE");
		buffer_add(&key, name, value++ - name);
		buffer_puts(json, i > 0 || !empty ? "," : "");
		buffer_add_json(json, key.data);
		buffer_puts(json, ":");
		if (is_json(value, JSON_DECODE_ANY, NULL))
			buffer_puts(json, value);
		else
			buffer_add_json(json, value);
		buffer_free(&key);
	}
	buffer_puts(json, "}");
	return STATUS_OK;
}

static Status
read_parameters(const Options *options, Text *json)
{
	Status status = STATUS_OK;
	json_error_t error;

	if (options->params == NULL)
		text_add(json, NULL, "{}");
	else
		status = text_add_file(json, options->params);
	if (status != STATUS_OK)
		return status;
	if (!is_json(json->source.data, 0, &error))
		return fail_at(options->params, error.line, NULL,
					   "parameters must be a JSON object or array: %s", error.text);
	return add_parameters(options, &json->source);
}

Status
with_text(Session *session, TextAction action)
{
	Text text = {0};
	Text params = {0};
	Status status = read_parameters(session->options, &params);

	if (status == STATUS_OK)
		status = session_read_text(session, &text);
	session->text = &text;
	if (status == STATUS_OK)
		status = action(session, params.source.data);
	session->text = NULL;
	text_free(&text);
	text_free(&params);
	return status;
}

static void
ask_for_rows(Session *session, const char *cursor, long count)
{
	Buffer fetch = {0};

	/* A failure to send shows as the result. */
	buffer_printf(&fetch, "FETCH %ld FROM %s", count, cursor);
	(void) PQsendQuery(session->connection, fetch.data);
	buffer_free(&fetch);
}

static PGresult *
receive_rows(Session *session)
{
	PGresult *batch = PQgetResult(session->connection);

	for (PGresult *extra; (extra = PQgetResult(session->connection)) != NULL;)
		PQclear(extra);
	return session_check(session, batch);
}

/* The server works on the next batch while this one is printed. */
static bool
print_cursor(Session *session, const char *name, Printer printer)
{
	char *cursor = PQescapeIdentifier(session->connection, name, strlen(name));
	long asked = FIRST_BATCH_ROWS;
	PGresult *batch;
	bool more = true;

	ask_for_rows(session, cursor, asked);
	while (more && (batch = receive_rows(session)) != NULL)
	{
		more = PQntuples(batch) == asked && !interrupted && !ferror(stdout);
		asked = 1 + (long) ((double) asked * BATCH_BYTES / (double) PQresultMemorySize(batch));
		if (more)
			ask_for_rows(session, cursor, asked);
		print_rows(&printer, batch);
		PQclear(batch);
	}
	print_end(&printer, !more && !interrupted);
	PQfreemem(cursor);
	return !more;
}

/* What the text emits is in cursors too, which end with the transaction. */
static bool
print_emitted(Session *session)
{
	PGresult *names = session_query(
		session,
		"SELECT name FROM pg_catalog.pg_cursors WHERE name NOT IN ('', 'dql') ORDER BY name");
	bool succeeded = names != NULL;

	for (int row = 0; succeeded && row < PQntuples(names); row++)
	{
		const char *name = PQgetvalue(names, row, 0);

		if (session->options->format != FORMAT_TABLE)
			report(
				&(Diagnostic){"note", "emitted rows are printed only with --format table", name});
		else
		{
			printf("\n%s:\n", name);
			succeeded = print_cursor(session, name, (Printer){FORMAT_TABLE});
		}
	}
	PQclear(names);
	return succeeded;
}

Status
run_text(Session *session, const char *params)
{
	Printer printer = {session->options->format, session->options->spreadsheet};
	bool json = printer.format == FORMAT_JSON || printer.format == FORMAT_JSONL;
	PGresult *shape;
	bool has_result;

	/* All the rows will be read, so the plan need not favor the first. */
	if (!session_do(session, "BEGIN") ||
		!session_do(session, "SET LOCAL cursor_tuple_fraction = 1"))
		return session->status;
	shape = session_query(session, "SELECT dql.stream($1, $2, 'dql', $3)",
						  session->text->source.data, params, json ? "true" : "false");
	if (shape == NULL)
		return session->status;
	has_result = !PQgetisnull(shape, 0, 0);
	printer.single = strcmp(PQgetvalue(shape, 0, 0), "many") != 0;
	PQclear(shape);

	if (!has_result)
		print_end(&printer, true);
	if ((has_result && !print_cursor(session, "dql", printer)) || !print_emitted(session))
		return session->status;
	return session_commit(session);
}

static Status
print_lines(Session *session, PGresult *result)
{
	if (result == NULL)
		return session->status;
	for (int row = 0; row < PQntuples(result); row++)
	{
		if (!PQgetisnull(result, row, 0))
			puts(PQgetvalue(result, row, 0));
	}
	PQclear(result);
	return STATUS_OK;
}

Status
show_sql(Session *session, const char *params)
{
	return print_lines(session, session_query(session, "SELECT dql.sql($1, $2)",
											  session->text->source.data, params));
}

Status
show_plan(Session *session, const char *params)
{
	return print_lines(session, session_query(session, "SELECT dql.explain($1, $2, $3)",
											  session->text->source.data, params,
											  session->options->analyze ? "true" : "false"));
}

/* With a COMMIT of its own, so that nothing is stored after this program has been killed. */
Status
define_text(Session *session, const char *params)
{
	if (!session_do(session, "BEGIN") ||
		!session_do(session, "SELECT dql.define($1)", session->text->source.data))
		return session->status;
	return session_commit(session);
}

Status
command_run(Session *session)
{
	return with_text(session, run_text);
}

Status
command_sql(Session *session)
{
	return with_text(session, show_sql);
}

Status
command_explain(Session *session)
{
	return with_text(session, show_plan);
}

Status
command_define(Session *session)
{
	return with_text(session, define_text);
}
