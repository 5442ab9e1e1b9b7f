/*
 * reader.h
 *	  Reading a file as people save them: UTF-8 or UTF-16, with any line ends.
 */
#ifndef DQL_CLIENT_READER_H
#define DQL_CLIENT_READER_H

#include "dql/client/report.h"

typedef enum Encoding
{
	ENCODING_UNKNOWN, /* nothing has been read yet */
	ENCODING_UTF8,
	ENCODING_UTF16_LE,
	ENCODING_UTF16_BE
} Encoding;

typedef struct Reader
{
	const char *name; /* for messages */
	int descriptor;
	Encoding encoding;
	double size;	 /* in bytes, or 0 for a pipe */
	double consumed; /* of those */
	long line;		 /* that the next character is on */
	bool after_cr;	 /* the last character was one, so an LF now ends no further line */
	bool at_end;
	bool failed; /* and has said why */
	Buffer raw;	 /* read, and not yet decoded */
} Reader;

/* "-" is standard input. */
extern Status reader_open(Reader *reader, const char *path);

/*
 * Adds some more of the file to out: whole UTF-8 characters, with LF for each line
 * end and no byte-order mark.  False at the end, or on an error.
 */
extern bool reader_read(Reader *reader, Buffer *out);

/* Returns whether all went well. */
extern Status reader_close(Reader *reader);

#endif
