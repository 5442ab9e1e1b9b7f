/*
 * load.c
 *	  dql load.
 *
 * The files go to a temporary table in pieces, which dql.load_from then reads as one
 * load.  So an edge may name a node that comes gigabytes later.
 */
#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "dql/client/csv.h"

#define PIECE_BYTES ((size_t) 1024 * 1024)

typedef struct Sender
{
	Session *session;
	Origins origins;
	long lines;		/* that the server will count in what has been sent */
	long file_line; /* that pending starts on */
	Buffer pending; /* read, and not yet sent */
	size_t scanned; /* of pending, in search of a comma to cut at */
	bool in_string; /* at that place */
	bool broken;	/* the connection is */
} Sender;

static void
send_bytes(Sender *sender, const void *bytes, size_t length)
{
	sender->broken |= PQputCopyData(sender->session->connection, bytes, (int) length) != 1;
}

/* As one row of a binary COPY, which needs no escapes. */
static void
send_piece(Sender *sender, const char *file, size_t length)
{
	const char *piece = sender->pending.data;
	uint16_t fields = htons(1);
	uint32_t size = htonl((uint32_t) length);
	long ends = 0;

	if (length == 0)
		return;
	send_bytes(sender, &fields, sizeof(fields));
	send_bytes(sender, &size, sizeof(size));
	send_bytes(sender, piece, length);

	for (const char *c = piece; (c = memchr(c, '\n', piece + length - c)) != NULL; c++)
		ends++;
	sender->lines += ends;
	sender->file_line += ends;

	/* To the server a row's end is a line's end, where the file's line goes on. */
	if (piece[length - 1] != '\n')
		origins_add(&sender->origins, (Origin){++sender->lines + 1, file, sender->file_line});
	buffer_drop_front(&sender->pending, length);
	sender->scanned = 0;
	sender->in_string = false;
}

/* After the last line's end or, if a whole array stands on one line, after a comma.  Else 0. */
static size_t
find_cut(Sender *sender)
{
	const char *data = sender->pending.data;
	size_t cut = 0;

	for (size_t i = sender->pending.length; i > sender->scanned; i--)
	{
		if (data[i - 1] == '\n')
			return i;
	}
	if (strncmp(data + strspn(data, " \t"), "//", 2) == 0)
		return 0;
	for (; sender->scanned + 1 < sender->pending.length; sender->scanned++)
	{
		char c = data[sender->scanned];

		sender->in_string ^= c == '"';
		sender->scanned += sender->in_string && c == '\\' && data[sender->scanned + 1] != '\n';
		if (c == ',' && !sender->in_string)
			cut = sender->scanned + 1;
	}
	return cut;
}

static bool
has_suffix(const char *path, const char *suffix)
{
	return strlen(path) >= strlen(suffix) &&
		   strcasecmp(path + strlen(path) - strlen(suffix), suffix) == 0;
}

static Status
send_file(Sender *sender, const char *path, const Model *model)
{
	Reader reader;
	Csv csv = {&reader, model, sender->session->options->type};
	Status status;

	if (csv.type == NULL && (has_suffix(path, ".csv") || has_suffix(path, ".tsv")))
		return fail(STATUS_UNUSABLE, "\"%s\" needs --type, to say what its rows are", path);
	status = reader_open(&reader, path);
	if (status != STATUS_OK)
		return status;

	origins_add(&sender->origins, (Origin){sender->lines + 1, reader.name, 1});
	sender->file_line = 1;
	while (!sender->broken &&
		   (csv.type ? csv_read(&csv, &sender->pending) : reader_read(&reader, &sender->pending)))
	{
		if (sender->pending.length < PIECE_BYTES)
			continue;
		send_piece(sender, reader.name, find_cut(sender));
		show_progress("reading", reader.consumed, reader.size);
	}
	send_piece(sender, reader.name, sender->pending.length);
	csv_free(&csv);
	return reader_close(&reader);
}

static Status
send_files(Sender *sender, const Model *model)
{
	static const char header[19] = "PGCOPY\n\377\r\n";
	Session *session = sender->session;
	Status status = STATUS_OK;
	PGresult *result;

	if (!session_do(session, "BEGIN") ||
		!session_do(session,
					"CREATE TEMPORARY TABLE dql_pieces (n serial, piece text) ON COMMIT DROP") ||
		!session_do(session, "ALTER TABLE pg_temp.dql_pieces ALTER piece SET STORAGE EXTERNAL") ||
		!session_do(session, "COPY pg_temp.dql_pieces (piece) FROM STDIN (FORMAT binary)"))
		return session->status;

	send_bytes(sender, header, sizeof(header));
	for (int i = 0; status == STATUS_OK && !sender->broken && i < session->options->file_count; i++)
		status = send_file(sender, session->options->files[i], model);
	if (status != STATUS_OK)
	{
		session_rollback(session);
		return status;
	}

	send_bytes(sender, "\377\377", 2);
	(void) PQputCopyEnd(session->connection, NULL);
	result = session_check(session, PQgetResult(session->connection));
	status = result ? STATUS_OK : session->status;
	PQclear(result);
	return status;
}

/* The counts are printed only once they are true. */
static Status
load_pieces(Session *session)
{
	PGresult *counts;
	Status status;

	if (!session_do(
			session,
			"DECLARE dql_pieces NO SCROLL CURSOR FOR SELECT piece FROM pg_temp.dql_pieces ORDER BY n") ||
		(progress_is_shown() && !session_do(session, "SET LOCAL client_min_messages = debug1")))
		return session->status;
	counts = session_query(session, "SELECT dql.load_from('dql_pieces', $1)",
						   session->options->bulk ? "true" : "false");
	if (counts == NULL)
		return session->status;
	status = session_commit(session);
	clear_progress();
	if (status == STATUS_OK)
		puts(PQgetvalue(counts, 0, 0));
	PQclear(counts);
	return status;
}

Status
command_load(Session *session)
{
	Sender sender = {session};
	Model model = {0};
	Status status;

	if (session->options->type != NULL && !model_read(session, &model))
		return session->status;
	session->lines = &sender.origins;
	status = send_files(&sender, &model);
	if (status == STATUS_OK)
		status = load_pieces(session);
	session->lines = NULL;
	model_free(&model);
	buffer_free(&sender.pending);
	free(sender.origins.items);
	return status;
}
