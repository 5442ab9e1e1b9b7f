/*
 * report.c
 *	  Diagnostics as a compiler writes them, and the progress bar.
 */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "dql/client/report.h"

/* A longer source line is shown from this far before the span, and for twice as many. */
#define CONTEXT_CHARACTERS 100
#define BAR_WIDTH 30

volatile sig_atomic_t interrupted;

static bool progress_is_visible;

bool
progress_is_shown(void)
{
	const char *terminal = getenv("TERM");

	return isatty(STDERR_FILENO) && (terminal == NULL || strcmp(terminal, "dumb") != 0);
}

static void
set_style(Buffer *out, const char *style)
{
	const char *no_color = getenv("NO_COLOR");

	if (progress_is_shown() && (no_color == NULL || no_color[0] == '\0'))
		buffer_printf(out, "\033[%sm", style);
}

/* A tab counts as one space, so that the underline falls in place. */
static int
add_source(Buffer *out, const char *start, const char *end)
{
	size_t before = out->length;

	for (; start < end; start = utf8_skip(start, 1))
		buffer_add_visible(out, *start == '\t' ? " " : start, utf8_skip(start, 1) - start);
	return utf8_width(out->data + before, out->length - before);
}

static const char *
earlier(const char *a, const char *b)
{
	return a < b ? a : b;
}

static void
add_underlined(Buffer *out, const Diagnostic *diagnostic, const char *color)
{
	const char *first = utf8_skip(diagnostic->source, diagnostic->column - CONTEXT_CHARACTERS);
	const char *last =
		earlier(first + strcspn(first, "\r\n"), utf8_skip(first, 2 * CONTEXT_CHARACTERS));
	const char *start = earlier(utf8_skip(diagnostic->source, diagnostic->column - 1), last);
	const char *end = earlier(utf8_skip(start, diagnostic->width), last);
	int margin;
	int width;

	if (diagnostic->width == 0)
	{
		end += end < last && *end == '$';
		while (end < last && is_name_byte(*end))
			end++;
	}

	buffer_printf(out, "%5ld | ", diagnostic->line);
	margin = add_source(out, first, start);
	width = add_source(out, start, end);
	add_source(out, end, last);
	buffer_printf(out, "\n%*s | %*s", snprintf(NULL, 0, "%5ld", diagnostic->line), "", margin, "");
	set_style(out, color);
	for (int i = 0; i == 0 || i < width; i++)
		buffer_puts(out, i == 0 ? "^" : "~");
	set_style(out, "0");
	buffer_puts(out, "\n");
}

static void
add_lines(Buffer *out, const char *label, const char *text)
{
	while (text != NULL && *text != '\0')
	{
		size_t length = strcspn(text, "\n");

		buffer_puts(out, label);
		buffer_add_visible(out, text, length);
		buffer_puts(out, "\n");
		text += length + strspn(text + length, "\n\t");
		label = "  ";
	}
}

void
report(const Diagnostic *diagnostic)
{
	const char *color = strcmp(diagnostic->severity, "error") == 0 ? "1;31" : "1;35";
	const char *file = diagnostic->file ? diagnostic->file : "dql";
	Buffer out = {0};

	set_style(&out, "1");
	buffer_add_visible(&out, file, strlen(file));
	if (diagnostic->line > 0)
		buffer_printf(&out, ":%ld", diagnostic->line);
	if (diagnostic->column > 0)
		buffer_printf(&out, ":%ld", diagnostic->column);
	buffer_puts(&out, ": ");
	set_style(&out, color);
	buffer_printf(&out, "%s: ", diagnostic->severity);
	set_style(&out, "0");
	add_lines(&out, "", diagnostic->message[0] ? diagnostic->message : " ");
	if (diagnostic->source != NULL)
		add_underlined(&out, diagnostic, color);
	add_lines(&out, "detail: ", diagnostic->detail);
	add_lines(&out, "hint: ", diagnostic->hint);

	clear_progress();
	fflush(stdout);
	fputs(out.data, stderr);
	buffer_free(&out);
}

static void __attribute__((format(printf, 2, 0)))
report_formatted(Diagnostic diagnostic, const char *format, va_list arguments)
{
	char message[2048];

	/* A message that is cut short must not end within a character. */
	vsnprintf(message, sizeof(message), format, arguments);
	message[utf8_valid_prefix(message, strlen(message))] = '\0';
	diagnostic.severity = "error";
	diagnostic.message = message;
	report(&diagnostic);
}

Status
fail(Status status, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	report_formatted((Diagnostic){0}, format, arguments);
	va_end(arguments);
	return status;
}

Status
fail_at(const char *file, long line, const char *hint, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	report_formatted((Diagnostic){.file = file, .line = line, .hint = hint}, format, arguments);
	va_end(arguments);
	return STATUS_FAILED;
}

void
show_progress(const char *what, double done, double total)
{
	static const char full[BAR_WIDTH + 1] = "##############################";
	double part = done < total ? done / total : 1;

	if (!progress_is_shown())
		return;
	if (total > 0)
		fprintf(stderr, "\r%s [%-*.*s] %3.0f%%\033[K", what, BAR_WIDTH, (int) (part * BAR_WIDTH),
				full, 100 * part);
	else
		fprintf(stderr, "\r%s %.0f MB\033[K", what, done / 1e6);
	progress_is_visible = true;
}

void
clear_progress(void)
{
	if (progress_is_visible)
		fputs("\r\033[K", stderr);
	progress_is_visible = false;
}
