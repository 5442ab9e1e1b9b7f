/*
 * printer.c
 *	  Rows as a table, CSV, JSON or JSON Lines.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "dql/client/printer.h"

/* One long value does not widen its column past this; it pushes its own row out instead. */
#define MAX_COLUMN_WIDTH 120
#define FLUSH_BYTES 65536

/* The OIDs of bigint, smallint, integer, oid, real, double precision, money and numeric. */
static bool
is_number(Oid type)
{
	return type == 20 || type == 21 || type == 23 || type == 26 || type == 700 || type == 701 ||
		   type == 790 || type == 1700;
}

/* Row -1 is the heading. */
static const char *
cell(const PGresult *batch, int row, int column)
{
	return row < 0 ? PQfname(batch, column) : PQgetvalue(batch, row, column);
}

static void
pad(Buffer *out, char filler, int count)
{
	for (; count > 0; count--)
		buffer_add(out, &filler, 1);
}

/* Leaves the cell in shown, as it will be printed. */
static int
cell_width(Buffer *shown, const char *text)
{
	buffer_truncate(shown, 0);
	buffer_add_visible(shown, text, strlen(text));
	return utf8_width(shown->data, shown->length);
}

static void
measure(Printer *printer, const PGresult *batch)
{
	Buffer shown = {0};

	printer->widths = reallocate(NULL, PQnfields(batch) * sizeof(int));
	for (int column = 0; column < PQnfields(batch); column++)
	{
		int widest = 0;

		for (int row = -1; row < PQntuples(batch); row++)
		{
			int width = cell_width(&shown, cell(batch, row, column));

			widest = width > widest ? width : widest;
		}
		printer->widths[column] = widest < MAX_COLUMN_WIDTH ? widest : MAX_COLUMN_WIDTH;
	}
	buffer_free(&shown);
}

static void
add_table_row(Printer *printer, const PGresult *batch, int row, Buffer *shown)
{
	Buffer *out = &printer->out;
	int columns = PQnfields(batch);

	for (int column = 0; column < columns; column++)
	{
		int spare = printer->widths[column] - cell_width(shown, cell(batch, row, column));
		bool right = is_number(PQftype(batch, column));
		bool last = column == columns - 1;

		buffer_puts(out, column > 0 ? " |" : "");
		if (last && shown->length == 0)
			break;
		pad(out, ' ', 1 + (right && spare > 0 ? spare : 0));
		buffer_add(out, shown->data, shown->length);
		pad(out, ' ', right || last ? 0 : spare);
	}
	for (int column = 0; row < 0 && column < columns; column++)
	{
		buffer_puts(out, column > 0 ? "+" : "\n");
		pad(out, '-', printer->widths[column] + 2);
	}
	buffer_add(out, "\n", 1);
}

/* Null is an empty field, and the empty string a quoted one. */
static void
add_csv_row(Printer *printer, const PGresult *batch, int row, int columns)
{
	Buffer *out = &printer->out;

	for (int column = 0; column < columns; column++)
	{
		const char *text = cell(batch, row, column);
		size_t plain = strcspn(text, ",\"\r\n");
		bool formula = printer->spreadsheet && text[0] != '\0' && strchr("=+-@\t\r\n", text[0]) &&
					   (row < 0 || !is_number(PQftype(batch, column)));

		if (column > 0)
			buffer_add(out, ",", 1);
		if (text[plain] == '\0' && !formula && (plain > 0 || PQgetisnull(batch, row, column)))
		{
			buffer_add(out, text, plain);
			continue;
		}
		buffer_puts(out, formula ? "\"'" : "\"");
		for (const char *quote; (quote = strchr(text, '"')) != NULL; text = quote + 1)
			buffer_printf(out, "%.*s\"\"", (int) (quote - text), text);
		buffer_puts(out, text);
		buffer_add(out, "\"", 1);
	}
	buffer_add(out, "\r\n", 2);
}

/* A json column keeps the line breaks that it was written with, which are all between tokens. */
static void
add_json_value(Printer *printer, const char *json)
{
	Buffer *out = &printer->out;
	size_t start;

	if (printer->format == FORMAT_JSON && !printer->single)
		buffer_puts(out, printer->rows == 0 ? "[" : ",\n ");
	start = out->length;
	buffer_puts(out, json[0] != '\0' ? json : "null");
	for (char *c = out->data + start; (c = strpbrk(c, "\r\n")) != NULL;)
		*c = ' ';
	if (printer->format == FORMAT_JSONL || printer->single)
		buffer_add(out, "\n", 1);
}

static void
flush(Printer *printer)
{
	if (printer->out.length > 0)
		fwrite(printer->out.data, 1, printer->out.length, stdout);
	buffer_truncate(&printer->out, 0);
}

void
print_rows(Printer *printer, const PGresult *batch)
{
	bool json = printer->format == FORMAT_JSON || printer->format == FORMAT_JSONL;
	int columns = PQnfields(batch);
	int rows = PQntuples(batch);
	Buffer shown = {0};

	if (printer->format == FORMAT_TABLE && !printer->begun)
		measure(printer, batch);
	for (int row = printer->begun || json ? 0 : -1; row < rows; row++)
	{
		if (json)
			add_json_value(printer, PQgetvalue(batch, row, 0));
		else if (printer->format == FORMAT_CSV)
			add_csv_row(printer, batch, row, columns);
		else
			add_table_row(printer, batch, row, &shown);
		printer->rows += row >= 0;
		if (printer->out.length >= FLUSH_BYTES)
			flush(printer);
	}
	printer->begun = true;
	flush(printer);
	buffer_free(&shown);
}

void
print_end(Printer *printer, bool complete)
{
	if (complete && printer->format == FORMAT_JSON && !printer->single)
		buffer_puts(&printer->out, printer->rows == 0 ? "[]\n" : "]\n");
	else if (complete && printer->format == FORMAT_JSON && printer->rows == 0)
		buffer_puts(&printer->out, "null\n");
	flush(printer);
	buffer_free(&printer->out);
	free(printer->widths);
}

static void
add_as_object(Printer *printer, const PGresult *result, int row)
{
	Buffer object = {0};

	for (int column = 0; column < PQnfields(result); column++)
	{
		buffer_puts(&object, column > 0 ? "," : "{");
		buffer_add_json(&object, PQfname(result, column));
		buffer_puts(&object, ":");
		if (PQgetisnull(result, row, column))
			buffer_puts(&object, "null");
		else if (is_number(PQftype(result, column)))
			buffer_puts(&object, PQgetvalue(result, row, column));
		else
			buffer_add_json(&object, PQgetvalue(result, row, column));
	}
	buffer_puts(&object, "}");
	add_json_value(printer, object.data);
	printer->rows++;
	buffer_free(&object);
}

void
print_result(Format format, const PGresult *result)
{
	Printer printer = {format};

	if (format == FORMAT_TABLE || format == FORMAT_CSV)
		print_rows(&printer, result);
	else
	{
		for (int row = 0; row < PQntuples(result); row++)
			add_as_object(&printer, result, row);
	}
	print_end(&printer, true);
}
