/*
 * csv.h
 *	  Turning CSV with a header into the records that dql.load takes.
 */
#ifndef DQL_CLIENT_CSV_H
#define DQL_CLIENT_CSV_H

#include "dql/client/model.h"
#include "dql/client/reader.h"

/* One field of the row at hand. */
typedef struct CsvField
{
	size_t start; /* in values */
	bool quoted;
} CsvField;

/* One column of the file. */
typedef struct CsvColumn
{
	char *key;	  /* as JSON, with its colon; NULL if the header's cell is empty */
	bool is_end;  /* an edge's "from" or "to" */
	bool is_text; /* so that an empty string is a value of it */
} CsvColumn;

/* Set the first three, and zero the rest. */
typedef struct Csv
{
	Reader *reader;
	const Model *model;
	const char *type;

	Buffer input;
	size_t at;		/* in input */
	long lines;		/* that have been read to their end */
	long row_line;	/* on which the row at hand starts */
	long lines_out; /* that have been written */
	char delimiter;
	Buffer values; /* of the row at hand, each ending in a zero byte */
	CsvField *fields;
	int field_count;
	CsvColumn *columns; /* NULL until the header has been read */
	int column_count;
	bool is_edge;
	bool padded;	 /* the header has a space after a delimiter, so that is no part of a value */
	bool quotes_all; /* so that "" tells nothing more than an empty field does */
} Csv;

/*
 * Adds the next row's record to out, after empty lines that give it the line number
 * it has in the file.  False at the end, or on an error, which the reader then has.
 */
extern bool csv_read(Csv *csv, Buffer *out);
extern void csv_free(Csv *csv);

#endif
