/*
 * printer.h
 *	  Printing rows as they arrive, a batch at a time.
 */
#ifndef DQL_CLIENT_PRINTER_H
#define DQL_CLIENT_PRINTER_H

#include <libpq-fe.h>

#include "dql/client/options.h"

/* Set the first three, and zero the rest.  For JSON, each row is one value that is JSON already. */
typedef struct Printer
{
	Format format;
	bool spreadsheet;
	bool single; /* the result is one JSON value, and not an array of them */
	long rows;	 /* so far */
	bool begun;
	int *widths; /* of a table's columns, which its first batch decides */
	Buffer out;
} Printer;

extern void print_rows(Printer *printer, const PGresult *batch);

/* If the rows were not all there, JSON is left unclosed, so that nothing takes it for whole. */
extern void print_end(Printer *printer, bool complete);

/* A whole result, whose columns are text or integers. */
extern void print_result(Format format, const PGresult *result);

#endif
