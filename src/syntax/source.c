/*
 * source.c
 *	  A user's text and places in it.
 */
#include "postgres.h"

#include "mb/pg_wchar.h"

#include "dql/syntax/diagnostic.h"

/*
 * In a text whose lines end in CR alone, makes them end in LF.  One within quotes
 * is part of a value, and stays.
 */
static void
convert_returns(char *text)
{
	char quote = '\0';

	for (; *text != '\0'; text++)
	{
		if (quote == '\0' && (*text == '#' || (strchr("/-", *text) != NULL && text[1] == *text)))
			text += strcspn(text, "\r") - 1;
		else if (quote == '\0' && *text == '\r')
			*text = '\n';
		else if (quote == '\0' && (*text == '"' || *text == '\''))
			quote = *text;
		else if (*text == quote)
			quote = '\0';
		else if (*text == '\\' && text[1] != '\0' && text[1] != '\r')
			text++;
	}
}

/* Drops what editors add, so that no later stage has to know of it. */
DqlSource *
dql_source(const char *text, int length)
{
	DqlSource *source = palloc(sizeof(DqlSource));
	char *copy;
	int kept = 0;

	if (length > DQL_MAX_TEXT_BYTES)
		dql_error(
			DQL_NOWHERE, "limitation/size",
			errmsg("text of %d bytes is longer than the limit of %d", length, DQL_MAX_TEXT_BYTES),
			errhint("Split the text, or pass its data as a parameter."));

	if (length >= 3 && memcmp(text, "\xEF\xBB\xBF", 3) == 0)
	{
		text += 3;
		length -= 3;
	}

	copy = palloc(length + 1);
	for (int i = 0; i < length; i++)
	{
		if (text[i] != '\r' || i + 1 == length || text[i + 1] != '\n')
			copy[kept++] = text[i];
	}
	copy[kept] = '\0';
	if (memchr(copy, '\r', kept) != NULL && memchr(copy, '\n', kept) == NULL)
		convert_returns(copy);

	source->text = copy;
	source->length = kept;
	return source;
}

char *
dql_source_slice(const DqlSource *source, int start, int end)
{
	return pnstrdup(source->text + start, end - start);
}

void
dql_pos_line_column(DqlPos pos, int *line, int *column)
{
	const char *start = pos.source->text;
	const char *place = start + pos.offset;
	const char *newline;

	*line = 1;
	while ((newline = memchr(start, '\n', place - start)) != NULL)
	{
		(*line)++;
		start = newline + 1;
	}
	*column = pg_mbstrlen_with_len(start, (int) (place - start)) + 1;
}

DqlName *
dql_copy_name(DqlName name)
{
	DqlName *copy = palloc(sizeof(DqlName));

	*copy = name;
	return copy;
}
