/*
 * test.c
 *	  dql test: a line for each assertion, and JUnit's XML for a CI server.
 */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "dql/client/session.h"

/* The verdicts of one file, or of all. */
typedef struct Tally
{
	int passed;
	int failed;
	int errors; /* files that did not run to their end */
	Buffer xml;
} Tally;

/* XML has no way to write most control characters. */
static void
add_attribute(Buffer *xml, const char *name, const char *value)
{
	buffer_printf(xml, " %s=\"", name);
	for (; *value != '\0'; value++)
	{
		if (strchr("&<>\"\t\n", *value) != NULL)
			buffer_printf(xml, "&#%d;", *value);
		else
			buffer_add(xml, (unsigned char) *value < ' ' ? "?" : value, 1);
	}
	buffer_puts(xml, "\"");
}

/* element is NULL for a pass. */
static void
add_case(Tally *tally, const char *file, const char *name, const char *element, const char *message)
{
	buffer_puts(&tally->xml, "    <testcase");
	add_attribute(&tally->xml, "classname", file);
	add_attribute(&tally->xml, "name", name);
	if (element != NULL)
	{
		buffer_printf(&tally->xml, "><%s", element);
		add_attribute(&tally->xml, "message", message);
	}
	buffer_puts(&tally->xml, element != NULL ? "/></testcase>\n" : "/>\n");
}

static void
add_suite(Tally *all, const char *file, Tally *suite)
{
	buffer_puts(&all->xml, "  <testsuite");
	add_attribute(&all->xml, "name", file);
	buffer_printf(&all->xml, " tests=\"%d\" failures=\"%d\" errors=\"%d\">\n%s  </testsuite>\n",
				  suite->passed + suite->failed + suite->errors, suite->failed, suite->errors,
				  suite->xml.data ? suite->xml.data : "");
	all->passed += suite->passed;
	all->failed += suite->failed;
	all->errors += suite->errors;
	buffer_free(&suite->xml);
}

static void
take_verdict(Tally *suite, const char *file, const PGresult *verdicts, int row)
{
	bool passed = PQgetvalue(verdicts, row, 1)[0] == 't';
	const char *name = PQgetvalue(verdicts, row, 0);
	const char *detail = PQgetvalue(verdicts, row, 2);
	Buffer line = {0};
	Buffer shown = {0};

	buffer_printf(&line, "%s %s: %s%s%s", passed ? "ok  " : "FAIL", file, name, passed ? "" : ": ",
				  detail);
	buffer_add_visible(&shown, line.data, line.length);
	puts(shown.data);
	buffer_free(&line);
	buffer_free(&shown);

	add_case(suite, file, name, passed ? NULL : "failure", detail);
	suite->passed += passed;
	suite->failed += !passed;
}

/* A text that fails is counted, and the next one is run.  Only worse is returned. */
static Status
test_text(Session *session, const Text *text, Tally *all)
{
	const char *file = text->origins.items[0].file;
	Tally suite = {0};
	PGresult *verdicts;

	session->text = text;
	verdicts =
		session_query(session, "SELECT name, passed, detail FROM dql.test($1)", text->source.data);
	session->text = NULL;
	for (int row = 0; row < PQntuples(verdicts); row++)
		take_verdict(&suite, file, verdicts, row);
	if (verdicts == NULL)
	{
		add_case(&suite, file, "runs to its end", "error",
				 session->error.data ? session->error.data : "canceled");
		suite.errors++;
	}
	else if (PQntuples(verdicts) == 0)
		report(&(Diagnostic){"warning", "it has no assertion", .file = file});
	add_suite(all, file, &suite);
	PQclear(verdicts);
	return suite.errors > 0 && (interrupted || session->status == STATUS_UNUSABLE) ? session->status
																				   : STATUS_OK;
}

static Status
write_junit(const char *path, const Tally *all)
{
	FILE *file = fopen(path, "w");

	if (file != NULL)
		fprintf(file, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n%s</testsuites>\n",
				all->xml.data);
	if (file == NULL || (ferror(file) | fclose(file)) != 0)
		return fail(STATUS_UNUSABLE, "could not write \"%s\": %s", path, strerror(errno));
	return STATUS_OK;
}

Status
command_test(Session *session)
{
	const Options *options = session->options;
	Status status = STATUS_OK;
	Tally all = {0};

	for (int i = 0; status == STATUS_OK && i < options->file_count + (options->command != NULL);
		 i++)
	{
		Text text = {0};

		if (i < options->file_count)
			status = text_add_file(&text, options->files[i]);
		else
			text_add(&text, "<command>", options->command);
		if (status == STATUS_OK)
			status = test_text(session, &text, &all);
		text_free(&text);
	}

	if (status == STATUS_OK)
	{
		printf("%d passed, %d failed", all.passed, all.failed);
		if (all.errors > 0)
			printf(", %d %s not run", all.errors, all.errors == 1 ? "text" : "texts");
		printf("\n");
	}
	if (status == STATUS_OK && options->junit != NULL)
		status = write_junit(options->junit, &all);
	buffer_free(&all.xml);
	return status == STATUS_OK && all.failed + all.errors > 0 ? STATUS_FAILED : status;
}
