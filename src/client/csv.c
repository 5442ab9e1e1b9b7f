/*
 * csv.c
 *	  Reading CSV as spreadsheets write it.
 */
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "dql/client/csv.h"

#define DELIMITERS ",;\t"
#define END (-1)

/* A quote that never closes would otherwise take in the rest of the file. */
#define MAX_ROW_BYTES ((size_t) 64 * 1024 * 1024)
#define MAX_FIELDS 20000

#define refuse(csv, hint, ...) \
	(fail_at((csv)->reader->name, (csv)->row_line, hint, __VA_ARGS__), \
	 (csv)->reader->failed = true, false)

static int
peek(Csv *csv)
{
	while (csv->at == csv->input.length)
	{
		buffer_truncate(&csv->input, csv->at = 0);
		if (!reader_read(csv->reader, &csv->input))
		{
			buffer_truncate(&csv->input, 0);
			return END;
		}
	}
	return (unsigned char) csv->input.data[csv->at];
}

/* Takes characters into values up to one of these, which it returns; or END. */
static int
take_until(Csv *csv, const char *stops)
{
	int next;

	while ((next = peek(csv)) != END && strchr(stops, next) == NULL)
	{
		size_t length = strcspn(csv->input.data + csv->at, stops);

		if (csv->values.length > MAX_ROW_BYTES)
			return END;
		buffer_add(&csv->values, csv->input.data + csv->at, length);
		csv->at += length;
	}
	return next;
}

static bool
read_quoted(Csv *csv)
{
	for (csv->at++;;)
	{
		int stop = take_until(csv, "\"\n");

		if (stop == END)
			return !csv->reader->failed &&
				   refuse(csv, NULL, "a quoted field in this row never ends");
		csv->at++;
		if (stop == '"' && peek(csv) != '"')
			return true;
		csv->at += stop == '"';
		csv->lines += stop == '\n';
		buffer_add(&csv->values, stop == '"' ? "\"" : "\n", 1);
	}
}

/* Stops before the delimiter or the line's end.  Spaces may stand around a quoted field. */
static bool
read_field(Csv *csv, CsvField *field)
{
	const char stops[] = {csv->delimiter, '\n', '\0'};

	*field = (CsvField){csv->values.length};
	for (; peek(csv) == ' ' && csv->values.length <= MAX_ROW_BYTES; csv->at++)
		buffer_add(&csv->values, " ", 1);
	field->quoted = peek(csv) == '"';
	if (field->quoted)
	{
		buffer_truncate(&csv->values, field->start);
		if (!read_quoted(csv))
			return false;
		while (peek(csv) == ' ')
			csv->at++;
		if (peek(csv) != END && strchr(stops, peek(csv)) == NULL)
			return refuse(csv, "A quote within a quoted field is written twice.",
						  "field %d goes on after its closing quote", csv->field_count);
	}
	else
		take_until(csv, stops);
	if (csv->values.length > MAX_ROW_BYTES)
		return refuse(csv, NULL, "a row can have at most 64 MB");
	buffer_add(&csv->values, "", 1);
	return true;
}

static char *
value_of(const Csv *csv, int i)
{
	return csv->values.data + csv->fields[i].start;
}

static bool
is_blank(const char *text)
{
	return text[strspn(text, " \t")] == '\0';
}

/* The next row that has anything in it. */
static bool
read_row(Csv *csv)
{
	bool blank = true;

	while (blank && peek(csv) != END)
	{
		int stop;

		csv->row_line = csv->lines + 1;
		csv->field_count = 0;
		buffer_truncate(&csv->values, 0);
		do
		{
			if (csv->field_count == MAX_FIELDS)
				return refuse(csv, NULL, "a row can have at most %d fields", MAX_FIELDS);
			if (!read_field(csv, &csv->fields[csv->field_count++]))
				return false;
			blank = blank && is_blank(value_of(csv, csv->field_count - 1));
			stop = peek(csv);
			csv->at += stop != END;
		} while (stop == csv->delimiter);
		csv->lines++;
	}
	return !blank && !csv->reader->failed;
}

/* The one that the header has outside quotes, unless a first line such as "sep=;" names it. */
static bool
choose_delimiter(Csv *csv)
{
	bool quoted = false;
	const char *c;

	while (csv->input.length < 65536 && reader_read(csv->reader, &csv->input))
		continue;
	c = csv->input.data;
	if (strncasecmp(c, "sep=", 4) == 0 && c[4] > 0 && c[4] != '\n' && c[4] != '"' && c[5] == '\n')
	{
		csv->delimiter = c[4];
		csv->at = 6;
		csv->lines++;
		return true;
	}

	csv->row_line = 1;
	for (; *c != '\0' && strchr(" \n" DELIMITERS, *c) != NULL; c++)
		csv->row_line += *c == '\n';
	for (; *c != '\0' && (quoted || *c != '\n'); c++)
	{
		quoted ^= *c == '"';
		if (quoted || strchr(DELIMITERS, *c) == NULL)
			continue;
		if (csv->delimiter != '\0' && csv->delimiter != *c)
			return refuse(
				csv,
				"Use only commas, only semicolons or only tabs, and quote a name that has another.",
				"the header has more than one kind of separator");
		csv->delimiter = *c;
	}
	if (csv->delimiter == '\0')
		csv->delimiter = ',';
	return !csv->reader->failed;
}

static char *
trimmed(char *text)
{
	size_t length;

	text += strspn(text, " \t");
	for (length = strlen(text); length > 0 && strchr(" \t", text[length - 1]) != NULL; length--)
		text[length - 1] = '\0';
	return text;
}

static bool
has_heading(const Csv *csv, const char *name)
{
	for (int i = 0; i < csv->field_count; i++)
	{
		if (strcasecmp(trimmed(value_of(csv, i)), name) == 0)
			return true;
	}
	return false;
}

/* A type that the model lacks, such as the role of a foreign key, is left to the server. */
static bool
name_column(Csv *csv, int i, const char *table)
{
	CsvColumn *column = &csv->columns[i];
	const char *name = trimmed(value_of(csv, i));
	const Member *property = table ? model_property(csv->model, table, name) : NULL;
	Buffer key = {0};

	column->is_end = csv->is_edge && (strcasecmp(name, "from") == 0 || strcasecmp(name, "to") == 0);
	if (name[0] == '\0')
		return true;
	if (column->is_end)
		name = strcasecmp(name, "to") == 0 ? "to" : "from";
	else if (property != NULL)
		name = property->name;
	else if (table != NULL && strcasecmp(name, "id") != 0)
		return refuse(csv, "The first row must be the header, and each of its names a property.",
					  "\"%s\" is not a property of \"%s\"", name, table);

	column->is_text = property != NULL && (strcmp(property->target, "text") == 0 ||
										   strncmp(property->target, "character", 9) == 0);
	buffer_add_json(&key, name);
	buffer_puts(&key, ":");
	column->key = key.data;
	for (int earlier = 0; earlier < i; earlier++)
	{
		if (csv->columns[earlier].key != NULL && strcmp(csv->columns[earlier].key, key.data) == 0)
			return refuse(csv, NULL, "the header names \"%s\" twice", name);
	}
	return true;
}

static bool
read_header(Csv *csv)
{
	const char *table = model_type(csv->model, csv->type, strlen(csv->type));

	csv->fields = reallocate(NULL, MAX_FIELDS * sizeof(CsvField));
	if (!choose_delimiter(csv) || !read_row(csv))
		return !csv->reader->failed && refuse(csv, NULL, "the file has no header");

	csv->padded = csv->field_count > 1 && !csv->fields[1].quoted && value_of(csv, 1)[0] == ' ';
	csv->is_edge = has_heading(csv, "from") && has_heading(csv, "to") &&
				   (table == NULL || model_is_link(csv->model, table));
	csv->column_count = csv->field_count;
	csv->columns = memset(reallocate(NULL, csv->column_count * sizeof(CsvColumn)), 0,
						  csv->column_count * sizeof(CsvColumn));
	csv->quotes_all = true;
	for (int i = 0; i < csv->column_count; i++)
	{
		csv->quotes_all &= csv->fields[i].quoted;
		if (!name_column(csv, i, table))
			return false;
	}
	return true;
}

/* Empty fields may follow the last column that has a name, or be left out. */
static bool
fits_header(Csv *csv)
{
	for (int i = 0; i < csv->field_count || i < csv->column_count; i++)
	{
		bool named = i < csv->column_count && csv->columns[i].key != NULL;

		if (named && i >= csv->field_count)
			return refuse(csv, NULL, "this row has %d of the header's %d fields", csv->field_count,
						  csv->column_count);
		if (!named && i < csv->field_count && !is_blank(value_of(csv, i)))
			return refuse(csv, "A value that has the separator in it must be quoted.",
						  "field %d has no name in the header", i + 1);
	}
	return true;
}

/* An empty field is left out, so that its property takes its default. */
static void
add_fields(const Csv *csv, Buffer *out, bool ends)
{
	for (int i = 0; i < csv->column_count; i++)
	{
		const CsvColumn *column = &csv->columns[i];
		const char *value;

		if (column->key == NULL || column->is_end != ends)
			continue;
		value = (column->is_text && !csv->padded) || csv->fields[i].quoted
					? value_of(csv, i)
					: trimmed(value_of(csv, i));
		if (value[0] == '\0' && (!column->is_text || !csv->fields[i].quoted || csv->quotes_all))
			continue;
		if (out->data[out->length - 1] != '{')
			buffer_add(out, ",", 1);
		buffer_puts(out, column->key);
		buffer_add_json(out, value);
	}
}

bool
csv_read(Csv *csv, Buffer *out)
{
	if ((csv->columns == NULL && !read_header(csv)) || !read_row(csv) || !fits_header(csv))
		return false;

	while (++csv->lines_out < csv->row_line)
		buffer_add(out, "\n", 1);
	buffer_puts(out, csv->is_edge ? "{\"text\":true,\"edge\":" : "{\"text\":true,\"type\":");
	buffer_add_json(out, csv->type);
	add_fields(csv, out, true);
	buffer_puts(out, ",\"data\":{");
	add_fields(csv, out, false);
	buffer_puts(out, "}}\n");
	return true;
}

void
csv_free(Csv *csv)
{
	for (int i = 0; i < csv->column_count; i++)
		free(csv->columns[i].key);
	free(csv->columns);
	free(csv->fields);
	buffer_free(&csv->input);
	buffer_free(&csv->values);
}
