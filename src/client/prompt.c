/*
 * prompt.c
 *	  dql with no command: reading texts, and the backslash commands.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "dql/client/editing.h"
#include "dql/client/model.h"
#include "dql/client/printer.h"
#include "dql/client/reader.h"
#include "dql/client/run.h"

#define BLANKS " \t\n"

typedef struct Prompt
{
	Session *session;
	Options options; /* a copy, which \format changes */
	bool interactive;
	bool timing;
	bool done;
	Status status;	/* the worst so far */
	Buffer pending; /* the lines of the text that is being typed */
	Buffer last;	/* the text before it */
} Prompt;

static const char help[] =
	"A text runs when a line ends in a semicolon, or at an empty line.\n"
	"  \\d [TYPE]        the types, or one's properties and roles\n"
	"  \\sql [TEXT]      the SQL of a text, or of the last one\n"
	"  \\explain [TEXT]  its plan\n"
	"  \\define [TEXT]   store its definitions, which otherwise last only for that text\n"
	"  \\format FORMAT   table, csv, json or jsonl\n"
	"  \\timing          show how long each text takes, or stop showing it\n"
	"  \\q               leave\n";

/* The last character that is not blank or in a comment; 0 while a bracket or a string is open. */
static char
closing_character(const char *text)
{
	char last = ' ';
	char quote = '\0';
	int depth = 0;

	for (; *text != '\0'; text++)
	{
		if (quote != '\0')
		{
			if (*text == quote)
				quote = '\0';
			else if (*text == '\\' && text[1] != '\0')
				text++;
		}
		else if (strncmp(text, "//", 2) == 0 || strncmp(text, "--", 2) == 0 ||
				 strncmp(text, "# ", 2) == 0)
			text += strcspn(text, "\n") - 1;
		else if (strchr(BLANKS, *text) == NULL)
		{
			last = *text;
			if (strchr("\"'`", last) != NULL)
				quote = last;
			depth += (strchr("([{", last) != NULL) - (strchr(")]}", last) != NULL);
		}
	}
	if (quote != '\0' || depth > 0)
		return '\0';
	return last;
}

static bool
ends_with(const Buffer *buffer, const char *suffix)
{
	return buffer->length >= strlen(suffix) &&
		   strcmp(buffer->data + buffer->length - strlen(suffix), suffix) == 0;
}

/* Two empty lines end even a text whose brackets never close. */
static bool
is_complete(const Prompt *prompt)
{
	const Buffer *pending = &prompt->pending;
	char last = closing_character(pending->data);

	if (last == '\0')
		return prompt->interactive && ends_with(pending, "\n\n\n");
	return last == ';' || pending->data[0] == '\\' || ends_with(pending, "\n\n");
}

static double
milliseconds(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (double) now.tv_sec * 1e3 + (double) now.tv_nsec / 1e6;
}

/* An empty source stands for the last text. */
static Status
act_on(Prompt *prompt, TextAction action, const char *source)
{
	double start = milliseconds();
	Text text = {0};
	Status status;

	if (source[0] != '\0')
	{
		buffer_truncate(&prompt->last, 0);
		buffer_puts(&prompt->last, source);
	}
	if (prompt->last.length == 0)
		return fail(STATUS_FAILED, "there is no text yet");

	text_add(&text, "<input>", prompt->last.data);
	prompt->session->text = &text;
	status = action(prompt->session, "{}");
	prompt->session->text = NULL;
	text_free(&text);
	fflush(stdout);
	if (prompt->timing)
		fprintf(stderr, "Time: %.3f ms\n", milliseconds() - start);
	return status;
}

static Status
describe(Prompt *prompt, const char *name)
{
	Session *session = prompt->session;
	Model model = {0};
	const char *type;
	PGresult *result;

	if (name[0] != '\0' && !model_read(session, &model))
		return session->status;
	type = model_type(&model, name, strcspn(name, ";"));
	if (name[0] != '\0' && type == NULL)
	{
		model_free(&model);
		return fail(STATUS_FAILED, "type \"%s\" does not exist", name);
	}

	result =
		session_query(session,
					  type ? "SELECT member, kind, target FROM dql.model WHERE type = $1"
						   : "SELECT type, count(*) FILTER (WHERE kind <> 'role') AS properties,"
							 " string_agg(member, ', ') FILTER (WHERE kind = 'role') AS roles"
							 " FROM dql.model GROUP BY type ORDER BY type",
					  type);
	model_free(&model);
	if (result == NULL)
		return session->status;
	print_result(prompt->options.format, result);
	PQclear(result);
	return STATUS_OK;
}

/* line starts with its backslash. */
static Status
obey(Prompt *prompt, char *line)
{
	char *argument = line + strcspn(line, BLANKS);

	if (*argument != '\0')
		*argument++ = '\0';
	argument += strspn(argument, BLANKS);

	if (strcmp(line, "\\sql") == 0)
		return act_on(prompt, show_sql, argument);
	if (strcmp(line, "\\explain") == 0)
		return act_on(prompt, show_plan, argument);
	if (strcmp(line, "\\define") == 0)
		return act_on(prompt, define_text, argument);
	if (strcmp(line, "\\d") == 0)
		return describe(prompt, argument);
	if (strcmp(line, "\\format") == 0)
		return parse_format(argument, &prompt->options.format) ? STATUS_OK : STATUS_FAILED;

	if (strcmp(line, "\\timing") == 0)
	{
		prompt->timing = argument[0] != '\0' ? strcmp(argument, "off") != 0 : !prompt->timing;
		fprintf(stderr, "Timing is %s.\n", prompt->timing ? "on" : "off");
	}
	else if (strcmp(line, "\\?") == 0 || strcmp(line, "\\help") == 0)
		fputs(help, stdout);
	else if (strcmp(line, "\\q") == 0 || strcmp(line, "\\quit") == 0)
		prompt->done = true;
	else
		return fail(STATUS_FAILED, "unrecognized command %s; \\? lists them", line);
	return STATUS_OK;
}

static void
run_pending(Prompt *prompt)
{
	Buffer *pending = &prompt->pending;
	Status status;

	while (pending->length > 0 && strchr(BLANKS, pending->data[pending->length - 1]) != NULL)
		buffer_truncate(pending, pending->length - 1);
	if (pending->length == 0)
		return;
	if (prompt->interactive)
		editing_remember(pending->data);
	status = pending->data[0] == '\\' ? obey(prompt, pending->data)
									  : act_on(prompt, run_text, pending->data);
	buffer_truncate(pending, 0);
	fflush(stdout);

	if (status == STATUS_UNUSABLE && prompt->interactive)
	{
		status = session_connect(prompt->session);
		fputs(status == STATUS_OK ? "Connected again.\n" : "", stderr);
	}
	prompt->done |= status == STATUS_UNUSABLE || (status != STATUS_OK && !prompt->interactive);
	if (prompt->done)
		prompt->status = status;
}

static void
take_line(Prompt *prompt, const char *line, size_t length)
{
	size_t blanks = strspn(line, " \t");

	/* A line of spaces counts as an empty one. */
	if (blanks < length)
		buffer_add(&prompt->pending, line, length);
	if (prompt->pending.length > 0)
		buffer_puts(&prompt->pending, "\n");
	if (is_complete(prompt))
		run_pending(prompt);
}

static void
converse(Prompt *prompt)
{
	fputs("dql " DQL_VERSION ".  End a text with a semicolon or an empty line.  \\? gives help.\n",
		  stderr);
	editing_begin(prompt->session, &prompt->pending);
	while (!prompt->done)
	{
		Buffer label = {0};
		char *line;

		buffer_printf(&label, "%s%s ", PQdb(prompt->session->connection),
					  prompt->pending.length > 0 ? "|" : ">");
		interrupted = false;
		line = editing_read_line(label.data);
		buffer_free(&label);
		if (line != NULL)
			take_line(prompt, line, strlen(line));
		else
		{
			putchar('\n');
			prompt->done = !interrupted;
			buffer_truncate(&prompt->pending, 0);
		}
		free(line);
	}
	editing_end();
}

/* From a pipe or a file, the first error is the end. */
static void
read_script(Prompt *prompt)
{
	Buffer input = {0};
	Reader reader;

	prompt->status = reader_open(&reader, "-");
	while (prompt->status == STATUS_OK && !prompt->done && reader_read(&reader, &input))
	{
		const char *line = input.data;

		for (const char *end; !prompt->done && (end = strchr(line, '\n')) != NULL; line = end + 1)
			take_line(prompt, line, end - line);
		buffer_drop_front(&input, line - input.data);
	}
	if (reader_close(&reader) != STATUS_OK)
		prompt->status = STATUS_FAILED;
	else if (!prompt->done && prompt->status == STATUS_OK)
	{
		buffer_add(&prompt->pending, input.data, input.length);
		run_pending(prompt);
	}
	buffer_free(&input);
}

Status
command_prompt(Session *session)
{
	const Options *options = session->options;
	Prompt prompt = {session, *options, isatty(STDIN_FILENO) && isatty(STDOUT_FILENO)};

	session->options = &prompt.options;
	buffer_puts(&prompt.pending, "");
	if (prompt.interactive)
		converse(&prompt);
	else
		read_script(&prompt);
	session->options = options;
	buffer_free(&prompt.pending);
	buffer_free(&prompt.last);
	return prompt.status;
}
