/*
 * text.h
 *	  A text for the server, and the files that its lines came from.
 */
#ifndef DQL_CLIENT_TEXT_H
#define DQL_CLIENT_TEXT_H

#include "dql/client/report.h"

/* From line of the whole on, the lines are those of a file from file_line on. */
typedef struct Origin
{
	long line;
	const char *file;
	long file_line;
} Origin;

typedef struct Origins
{
	Origin *items; /* in the order of their lines */
	size_t count;
} Origins;

extern void origins_add(Origins *origins, Origin origin);

/* Turns the diagnostic's line of the whole into its file and the line there. */
extern void origins_place(const Origins *origins, Diagnostic *diagnostic);

/* Start with a zeroed one. */
typedef struct Text
{
	Buffer source; /* UTF-8, with LF for line ends, as the server will quote it */
	Origins origins;
} Text;

extern void text_add(Text *text, const char *name, const char *source);
extern Status text_add_file(Text *text, const char *path);
extern void text_free(Text *text);

/* Where a line starts, counting from 1; past the last, the end of the text. */
extern const char *line_start(const char *source, long line);
extern void find_line_and_column(const char *source, const char *place, long *line, long *column);

/* Reports a diagnostic whose line and column are those of the whole text. */
extern void text_report(const Text *text, Diagnostic diagnostic);

#endif
