/*
 * text.c
 *	  Joining files into one text, and finding the way back.
 */
#include <stdlib.h>
#include <string.h>

#include "dql/client/reader.h"
#include "dql/client/text.h"

/* The server's limit.  Reading stops there, in case the file is one of data. */
#define MAX_TEXT_BYTES ((size_t) 16 * 1024 * 1024)

void
origins_add(Origins *origins, Origin origin)
{
	origins->items = reallocate(origins->items, (origins->count + 1) * sizeof(Origin));
	origins->items[origins->count++] = origin;
}

void
origins_place(const Origins *origins, Diagnostic *diagnostic)
{
	for (size_t i = origins->count; i-- > 0;)
	{
		if (origins->items[i].line > diagnostic->line)
			continue;
		diagnostic->file = origins->items[i].file;
		diagnostic->line += origins->items[i].file_line - origins->items[i].line;
		return;
	}
}

static void
begin_part(Text *text, const char *name)
{
	long line = 1;

	buffer_puts(&text->source, text->origins.count > 0 ? "\n" : "");
	for (const char *c = text->source.data; (c = strchr(c, '\n')) != NULL; c++)
		line++;
	origins_add(&text->origins, (Origin){line, name, 1});
}

void
text_add(Text *text, const char *name, const char *source)
{
	begin_part(text, name);
	for (; *source != '\0'; source++)
	{
		if (*source != '\r' || source[1] != '\n')
			buffer_add(&text->source, source, 1);
	}
}

Status
text_add_file(Text *text, const char *path)
{
	Reader reader;
	Status status = reader_open(&reader, path);

	if (status != STATUS_OK)
		return status;
	begin_part(text, reader.name);
	while (text->source.length <= MAX_TEXT_BYTES && reader_read(&reader, &text->source))
		continue;
	status = reader_close(&reader);
	if (text->source.length > MAX_TEXT_BYTES)
		return fail_at(reader.name, 0, "Data goes in through dql load.",
					   "a text can have at most 16 MB");
	return status;
}

void
text_free(Text *text)
{
	buffer_free(&text->source);
	free(text->origins.items);
	*text = (Text){0};
}

const char *
line_start(const char *source, long line)
{
	for (; line > 1 && *source != '\0'; line--)
	{
		source += strcspn(source, "\n");
		source += *source == '\n';
	}
	return source;
}

void
find_line_and_column(const char *source, const char *place, long *line, long *column)
{
	for (*line = *column = 1; source < place; source = utf8_skip(source, 1))
	{
		*line += *source == '\n';
		*column = *source == '\n' ? 1 : *column + 1;
	}
}

void
text_report(const Text *text, Diagnostic diagnostic)
{
	if (diagnostic.line > 0)
	{
		diagnostic.source = line_start(text->source.data, diagnostic.line);
		origins_place(&text->origins, &diagnostic);
	}
	else if (text->origins.count == 1)
		diagnostic.file = text->origins.items[0].file;
	report(&diagnostic);
}
