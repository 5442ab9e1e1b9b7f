/*
 * lint.c
 *	  Reading the report of dql.lint, and dql check.
 */
#include <stdio.h>
#include <string.h>

#include "dql/client/session.h"

json_t *
lint(Session *session, const char *source)
{
	const Text *text = session->text;
	PGresult *result;
	json_t *found;

	/* A failure here is not the text's, and must not lead to linting it again. */
	session->text = NULL;
	result = session_query(session, "SELECT dql.lint($1, true)", source);
	session->text = text;
	found = result ? json_loads(PQgetvalue(result, 0, 0), 0, NULL) : NULL;
	PQclear(result);
	return found;
}

long
lint_place(const json_t *item, const char *end, const char *unit)
{
	return (long) json_integer_value(json_object_get(json_object_get(item, end), unit));
}

Diagnostic
lint_diagnostic(const json_t *item)
{
	Diagnostic diagnostic = {.severity = json_string_value(json_object_get(item, "severity")),
							 .message = json_string_value(json_object_get(item, "message")),
							 .hint = json_string_value(json_object_get(item, "hint")),
							 .line = lint_place(item, "start", "line"),
							 .column = lint_place(item, "start", "column")};

	if (lint_place(item, "end", "line") == diagnostic.line)
		diagnostic.width = lint_place(item, "end", "column") - diagnostic.column;
	return diagnostic;
}

/* If lint does not find the first, it does not see the text as running it did. */
void
report_later_errors(Session *session, const Diagnostic *first)
{
	bool agrees = false;
	json_t *found;
	json_t *item;
	size_t i;

	session->quiet = true;
	found = lint(session, session->text->source.data);
	session->quiet = false;
	json_array_foreach(json_object_get(found, "diagnostics"), i, item)
		agrees |= lint_place(item, "start", "line") == first->line &&
				  lint_place(item, "start", "column") == first->column;

	json_array_foreach(json_object_get(found, "diagnostics"), i, item)
	{
		Diagnostic diagnostic = lint_diagnostic(item);

		if (agrees && strcmp(diagnostic.severity, "error") == 0 &&
			(diagnostic.line != first->line || diagnostic.column != first->column))
			text_report(session->text, diagnostic);
	}
	json_decref(found);
}

static Status
check_stored(Session *session)
{
	PGresult *result = session_query(session, "SELECT object, problem FROM dql.check()");
	Status status = result ? STATUS_OK : session->status;

	for (int row = 0; row < PQntuples(result); row++)
		status = fail_at(PQgetvalue(result, row, 0), 0, NULL, "%s", PQgetvalue(result, row, 1));
	PQclear(result);
	return status;
}

static Status
check_text(Session *session, const Text *text)
{
	json_t *found = lint(session, text->source.data);
	Status status =
		json_integer_value(json_object_get(found, "errors")) > 0 ? STATUS_FAILED : STATUS_OK;
	json_t *item;
	size_t i;

	if (found == NULL)
		return session->status;
	json_array_foreach(json_object_get(found, "diagnostics"), i, item)
		text_report(text, lint_diagnostic(item));
	json_decref(found);
	return status;
}

/* The files are one text, so that a schema counts for the queries after it. */
Status
command_check(Session *session)
{
	Text text = {0};
	Status status = session_read_text(session, &text);

	if (status == STATUS_OK)
		status = text.origins.count > 0 ? check_text(session, &text) : check_stored(session);
	text_free(&text);
	return status;
}
