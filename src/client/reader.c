/*
 * reader.c
 *	  Reading a file in pieces, and decoding it.
 */
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "dql/client/reader.h"

#define CHUNK_BYTES 65536

/* What people mistake for text. */
static const struct
{
	const char *start;
	const char *hint;
} signatures[] = {
	{"PK\3\4", "It is a ZIP file, such as a spreadsheet's. Save it as CSV, or unpack it."},
	{"\xD0\xCF\x11\xE0", "It is an Excel file. Save it as CSV."},
	{"\x1F\x8B", "It is compressed. Pipe it through gunzip, and give - as the file."},
};

Status
reader_open(Reader *reader, const char *path)
{
	bool standard = strcmp(path, "-") == 0;
	struct stat file;

	*reader = (Reader){.name = standard ? "<stdin>" : path,
					   .descriptor = standard ? STDIN_FILENO : open(path, O_RDONLY),
					   .line = 1};
	if (reader->descriptor < 0 || fstat(reader->descriptor, &file) != 0)
		return fail(STATUS_UNUSABLE, "could not open \"%s\": %s", path, strerror(errno));
	if (S_ISDIR(file.st_mode))
	{
		close(reader->descriptor);
		return fail(STATUS_UNUSABLE, "\"%s\" is a folder", path);
	}
	reader->size = S_ISREG(file.st_mode) ? (double) file.st_size : 0;
	return STATUS_OK;
}

static void
fill(Reader *reader)
{
	char chunk[CHUNK_BYTES];
	ssize_t length = interrupted ? -1 : read(reader->descriptor, chunk, sizeof(chunk));

	if (length < 0)
	{
		reader->failed = true;
		if (interrupted)
			fail(STATUS_FAILED, "canceled");
		else
			fail_at(reader->name, 0, NULL, "could not read it: %s", strerror(errno));
		return;
	}
	buffer_add(&reader->raw, chunk, length);
	reader->consumed += (double) length;
	reader->at_end = length == 0;
}

static bool
starts_with(const Buffer *buffer, const char *bytes)
{
	return buffer->length >= strlen(bytes) && memcmp(buffer->data, bytes, strlen(bytes)) == 0;
}

/* Without a byte-order mark, UTF-16 shows by the zero half of its first character. */
static void
choose_encoding(Reader *reader)
{
	Buffer *raw = &reader->raw;

	reader->encoding = ENCODING_UTF8;
	if (starts_with(raw, "\xFF\xFE") || (raw->length >= 2 && raw->data[0] && !raw->data[1]))
		reader->encoding = ENCODING_UTF16_LE;
	else if (starts_with(raw, "\xFE\xFF") || (raw->length >= 2 && !raw->data[0] && raw->data[1]))
		reader->encoding = ENCODING_UTF16_BE;

	if (starts_with(raw, "\xFF\xFE") || starts_with(raw, "\xFE\xFF"))
		buffer_drop_front(raw, 2);
	else if (starts_with(raw, "\xEF\xBB\xBF"))
		buffer_drop_front(raw, 3);

	for (size_t i = 0; i < lengthof(signatures); i++)
	{
		if (!starts_with(raw, signatures[i].start))
			continue;
		reader->failed = true;
		fail_at(reader->name, 0, signatures[i].hint, "this is not a text file");
	}
}

static uint32_t
unit_at(const Reader *reader, size_t offset)
{
	const unsigned char *bytes = (const unsigned char *) reader->raw.data + offset;

	return reader->encoding == ENCODING_UTF16_LE ? bytes[0] | bytes[1] << 8
												 : bytes[0] << 8 | bytes[1];
}

/* Returns how many bytes it could decode. */
static size_t
decode_utf16(const Reader *reader, Buffer *out)
{
	size_t at = 0;

	while (at + 2 <= reader->raw.length)
	{
		uint32_t first = unit_at(reader, at);
		uint32_t second = at + 4 <= reader->raw.length ? unit_at(reader, at + 2) : 0;
		bool pair = (first & 0xFC00) == 0xD800 && (second & 0xFC00) == 0xDC00;

		if (!pair && (first == 0 || (first & 0xF800) == 0xD800))
			break;
		buffer_add_utf8(out, pair ? 0x10000 + ((first & 0x3FF) << 10 | (second & 0x3FF)) : first);
		at += pair ? 4 : 2;
	}
	return at;
}

/* Of what out has gained since start. */
static void
unify_line_ends(Reader *reader, Buffer *out, size_t start)
{
	char *kept = out->data + start;

	for (const char *c = kept; *c != '\0'; c++)
	{
		bool was_cr = reader->after_cr;

		reader->after_cr = *c == '\r';
		if (*c == '\n' && was_cr)
			continue;
		*kept = reader->after_cr ? '\n' : *c;
		reader->line += *kept++ == '\n';
	}
	buffer_truncate(out, kept - out->data);
}

bool
reader_read(Reader *reader, Buffer *out)
{
	size_t start = out->length;
	size_t decoded;

	buffer_add(out, "", 0);
	if (reader->at_end || reader->failed)
		return false;
	do
		fill(reader);
	while (reader->raw.length < 4 && !reader->at_end && !reader->failed);
	if (reader->encoding == ENCODING_UNKNOWN && !reader->failed)
		choose_encoding(reader);
	if (reader->failed)
		return false;

	if (reader->encoding == ENCODING_UTF8)
	{
		decoded = utf8_valid_prefix(reader->raw.data, reader->raw.length);
		buffer_add(out, reader->raw.data, decoded);
	}
	else
		decoded = decode_utf16(reader, out);
	buffer_drop_front(&reader->raw, decoded);
	unify_line_ends(reader, out, start);

	/* Up to three bytes may be the start of a character that the next chunk ends. */
	reader->failed = reader->raw.length > (reader->at_end ? 0 : 3);
	if (reader->failed)
		fail_at(reader->name, reader->line,
				"Save the file as UTF-8. In Excel, that is \"CSV UTF-8\".",
				"byte 0x%02X is not valid in %s text", (unsigned char) reader->raw.data[0],
				reader->encoding == ENCODING_UTF8 ? "UTF-8" : "UTF-16");
	return !reader->failed;
}

Status
reader_close(Reader *reader)
{
	if (reader->descriptor != STDIN_FILENO)
		close(reader->descriptor);
	buffer_free(&reader->raw);
	return reader->failed ? STATUS_FAILED : STATUS_OK;
}
