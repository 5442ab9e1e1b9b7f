/*
 * split.c
 *	  Finding the records in JSON Lines, and in what people save under that name:
 *	  records over several lines, several on a line, or all in one array.
 *
 * This only matches brackets.  Whether a record is JSON is for the parser to say.
 */
#include "postgres.h"

#include "miscadmin.h"

#include "dql/lang/match/load/split.h"

#define BYTE_ORDER_MARK "\xEF\xBB\xBF"

#define IsLineEnd(c) ((c) == '\n' || (c) == '\r')
#define IsBlank(c) ((c) == ' ' || (c) == '\t')

void
dql_match_split_start(MatchSplitter *splitter, MatchRecordFn emit, void *arg)
{
	*splitter = (MatchSplitter){.emit = emit, .arg = arg, .line = 1};
	initStringInfo(&splitter->record);
}

static bool
has_prefix(const char *at, const char *end, const char *prefix)
{
	size_t length = strlen(prefix);

	return end - at >= length && memcmp(at, prefix, length) == 0;
}

/* End the record with this text. */
static void
emit_record(MatchSplitter *splitter, const char *start, const char *end)
{
	CHECK_FOR_INTERRUPTS();
	appendBinaryStringInfo(&splitter->record, start, (int) (end - start));
	splitter->emit(splitter->arg, splitter->record.data, splitter->record_line);
	resetStringInfo(&splitter->record);
	splitter->depth = 0;
}

/* The closing quote of the string that opens here, or else the end of the line. */
static const char *
string_end(const char *at, const char *end)
{
	for (at++; at < end && *at != '"'; at++)
	{
		if (*at == '\\' && at + 1 < end)
			at++;
	}
	return at;
}

/*
 * Read on in a record, as far as it goes on this line.  One that cannot be JSON ends
 * at once, or a line that was cut short would swallow the rest of a large file.
 */
static const char *
continue_record(MatchSplitter *splitter, const char *start, const char *end)
{
	for (const char *at = start; at < end; at++)
	{
		bool broken = false;

		if (*at == '"')
		{
			at = string_end(at, end);
			broken = at == end;
		}
		else if (*at == '{' || *at == '[')
			broken = splitter->depth++ > 0 && strchr(":,[", splitter->previous) == NULL;
		else if ((*at == '}' || *at == ']') && --splitter->depth == 0)
		{
			emit_record(splitter, start, at + 1);
			return at + 1;
		}

		if (broken)
		{
			emit_record(splitter, start, end);
			return end;
		}
		if (!IsBlank(*at))
			splitter->previous = *at;
	}
	appendBinaryStringInfo(&splitter->record, start, (int) (end - start));
	appendStringInfoChar(&splitter->record, '\n');
	return end;
}

/* Step over one thing between records, or begin the next. */
static const char *
between_records(MatchSplitter *splitter, const char *at, const char *end)
{
	if (IsBlank(*at) || *at == ',')
		return at + 1;
	if (*at == (splitter->array_line == 0 ? '[' : ']'))
	{
		splitter->array_line = *at == '[' ? splitter->line : 0;
		return at + 1;
	}
	if (has_prefix(at, end, "//"))
		return end;

	/* Files that were joined may leave one anywhere. */
	if (has_prefix(at, end, BYTE_ORDER_MARK))
		return at + strlen(BYTE_ORDER_MARK);

	splitter->record_line = splitter->line;
	if (*at == '{' || *at == '[')
		return continue_record(splitter, at, end);
	emit_record(splitter, at, end);
	return end;
}

/* A line ends at LF, CRLF or CR. */
void
dql_match_split(MatchSplitter *splitter, const char *piece, int length)
{
	const char *piece_end = piece + length;
	const char *at = piece;

	do
	{
		const char *end = at;

		CHECK_FOR_INTERRUPTS();
		while (end < piece_end && !IsLineEnd(*end))
			end++;
		while (at < end)
			at = splitter->depth > 0 ? continue_record(splitter, at, end)
									 : between_records(splitter, at, end);
		if (at < piece_end)
			at += has_prefix(at, piece_end, "\r\n") ? 2 : 1;
		splitter->line++;
	} while (at < piece_end);
}

void
dql_match_split_finish(MatchSplitter *splitter)
{
	const char *bracket = "[";

	if (splitter->depth > 0)
		emit_record(splitter, bracket, bracket);
	else if (splitter->array_line != 0)
	{
		splitter->record_line = splitter->array_line;
		emit_record(splitter, bracket, bracket + 1);
	}
}
