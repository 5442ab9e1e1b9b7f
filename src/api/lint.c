/*
 * lint.c
 *	  dql.lint, and the JSON of its report.
 *
 * The report has the shape that OmniGraph's tools read: a result for each query,
 * and findings about the rest.  Editors ask for the spans as well.
 */
#include "postgres.h"

#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/json.h"

#include "dql/compat.h"
#include "dql/lang/recover.h"
#include "dql/syntax/diagnostic.h"
#include "dql/syntax/skim.h"

static const char *const severity_names[] = {[DQL_SEVERITY_ERROR] = "error",
											 [DQL_SEVERITY_WARNING] = "warning",
											 [DQL_SEVERITY_INFO] = "info"};

static const char *const kind_names[] = {[DQL_STATEMENT_QUERY] = "query",
										 [DQL_STATEMENT_NAMED] = "query",
										 [DQL_STATEMENT_DEFINITION] = "definition",
										 [DQL_STATEMENT_DECLARATION] = "declaration"};

typedef struct Writer
{
	const text *text; /* the argument */
	DqlLintReport report;
	StringInfoData out;

	/* The last place that was located; they mostly come in the order of the text. */
	int offset;
	int line;
	int column;
} Writer;

static void
locate(Writer *writer, int offset)
{
	const char *text = writer->report.source->text;

	if (writer->line == 0 || writer->offset > offset)
	{
		writer->offset = 0;
		writer->line = writer->column = 1;
	}
	CHECK_FOR_INTERRUPTS();
	for (; writer->offset < offset; writer->offset += pg_mblen(text + writer->offset))
	{
		writer->line += text[writer->offset] == '\n';
		writer->column = text[writer->offset] == '\n' ? 1 : writer->column + 1;
	}
}

/* Write ", " unless this is the first entry of an object or an array; then any key. */
static void
begin_entry(StringInfo out, const char *key, const char *opening)
{
	char last = out->data[out->len - 1];

	if (last != '{' && last != '[')
		appendStringInfoString(out, ", ");
	if (key != NULL)
		appendStringInfo(out, "\"%s\": ", key);
	appendStringInfoString(out, opening);
}

/* NULL leaves the key out. */
static void
write_string(StringInfo out, const char *key, const char *value)
{
	if (value == NULL)
		return;
	begin_entry(out, key, "");
	escape_json(out, value);
}

static void
write_strings(StringInfo out, const char *key, const List *values)
{
	const ListCell *lc;

	begin_entry(out, key, "[");
	foreach(lc, values)
		write_string(out, NULL, lfirst(lc));
	appendStringInfoChar(out, ']');
}

/* The end is located aside, since the next span may start before it. */
static void
write_span(Writer *writer, int start, int end)
{
	Writer ending;

	locate(writer, start);
	ending = *writer;
	locate(&ending, end);
	appendStringInfo(
		&writer->out,
		", \"start\": {\"line\": %d, \"column\": %d}, \"end\": {\"line\": %d, \"column\": %d}",
		writer->line, writer->column, ending.line, ending.column);
}

static const char *
message_with_place(Writer *writer, const DqlDiagnostic *diagnostic)
{
	if (diagnostic->severity != DQL_SEVERITY_ERROR || diagnostic->elsewhere)
		return diagnostic->message;
	locate(writer, diagnostic->pos.offset);
	return psprintf("%s (line %d, column %d)", diagnostic->message, writer->line, writer->column);
}

static const char *
uri_of(const DqlDiagnostic *diagnostic)
{
	return diagnostic->id ? psprintf("error://%s", diagnostic->id) : NULL;
}

static bool
is_query(const DqlStatement *statement)
{
	return statement != NULL &&
		   (statement->kind == DQL_STATEMENT_QUERY || statement->kind == DQL_STATEMENT_NAMED);
}

/* Takes the query's diagnostics from about, which is in the order of the text, at *next. */
static void
write_result(Writer *writer, const DqlStatement *query, const List *about, int *next)
{
	StringInfo out = &writer->out;
	const char *error = NULL;
	List *warnings = NIL;

	for (; *next < list_length(about); (*next)++)
	{
		const DqlDiagnostic *diagnostic = list_nth(about, *next);

		if (diagnostic->statement != query)
			break;
		if (diagnostic->severity == DQL_SEVERITY_ERROR)
			error = psprintf("%s: %s", diagnostic->code ? diagnostic->code : uri_of(diagnostic),
							 message_with_place(writer, diagnostic));
		else
			warnings = lappend(warnings, unconstify(char *, diagnostic->message));
	}

	begin_entry(out, NULL, query->name != NULL ? "{" : "{\"name\": null");
	write_string(out, "name", query->name);
	write_string(out, "kind", query->writes ? "mutation" : "read");
	write_string(out, "status", error != NULL ? "error" : "ok");
	write_string(out, "error", error);
	write_strings(out, "warnings", warnings);
	appendStringInfoChar(out, '}');
}

static int
by_statement(const ListCell *a, const ListCell *b)
{
	return ((const DqlDiagnostic *) lfirst(a))->statement->pos.offset -
		   ((const DqlDiagnostic *) lfirst(b))->statement->pos.offset;
}

static void
write_results(Writer *writer, const List *statements, List *about_queries)
{
	int queries = 0;
	int next = 0;
	const ListCell *lc;

	list_sort(about_queries, by_statement);
	begin_entry(&writer->out, "results", "[");
	foreach(lc, statements)
	{
		if (!is_query(lfirst(lc)))
			continue;
		write_result(writer, lfirst(lc), about_queries, &next);
		queries++;
	}
	appendStringInfo(&writer->out, "], \"queries_processed\": %d", queries);
}

static int
compare_optional(const char *a, const char *b)
{
	return strcmp(a != NULL ? a : "", b != NULL ? b : "");
}

static int
by_subject(const ListCell *a, const ListCell *b)
{
	const DqlDiagnostic *left = lfirst(a);
	const DqlDiagnostic *right = lfirst(b);
	int order = (int) left->severity - (int) right->severity;

	if (order == 0)
		order = compare_optional(left->table, right->table);
	if (order == 0)
		order = compare_optional(left->column, right->column);
	return order != 0 ? order : left->pos.offset - right->pos.offset;
}

static const char *
finding_code(const DqlDiagnostic *finding)
{
	if (finding->id == NULL)
		return finding->code;
	return finding->statement == NULL && dql_id_is_under(finding->id, "parse") ? "Q000"
																			   : uri_of(finding);
}

static void
write_findings(Writer *writer, List *findings)
{
	StringInfo out = &writer->out;
	ListCell *lc;

	list_sort(findings, by_subject);
	begin_entry(out, "findings", "[");
	foreach(lc, findings)
	{
		const DqlDiagnostic *finding = lfirst(lc);

		begin_entry(out, NULL, "{");
		write_string(out, "severity", severity_names[finding->severity]);
		write_string(out, "code", finding_code(finding));
		write_string(out, "message", message_with_place(writer, finding));
		write_string(out, "type_name", finding->table);
		write_string(out, "property", finding->column);
		write_strings(out, "query_names", finding->names);
		appendStringInfoChar(out, '}');
	}
	appendStringInfoChar(out, ']');
}

static void
write_report(Writer *writer, const List *statements)
{
	int counts[lengthof(severity_names)] = {0};
	List *about_queries = NIL;
	List *findings = NIL;
	ListCell *lc;

	foreach(lc, writer->report.diagnostics)
	{
		DqlDiagnostic *diagnostic = lfirst(lc);

		counts[diagnostic->severity]++;
		if (is_query(diagnostic->statement) && !writer->report.incomplete)
			about_queries = lappend(about_queries, diagnostic);
		else
			findings = lappend(findings, diagnostic);
	}

	/* A text with a syntax error has no results, so its queries' errors are findings too. */
	write_results(writer, writer->report.incomplete ? NIL : statements, about_queries);
	write_findings(writer, findings);
	appendStringInfo(&writer->out,
					 ", \"status\": \"%s\", \"errors\": %d, \"warnings\": %d, \"infos\": %d, "
					 "\"schema_source\": {\"kind\": \"graph\"}, \"query_path\": \"<inline>\"",
					 counts[DQL_SEVERITY_ERROR] > 0 ? "error" : "ok", counts[DQL_SEVERITY_ERROR],
					 counts[DQL_SEVERITY_WARNING], counts[DQL_SEVERITY_INFO]);
}

static int
by_place(const ListCell *a, const ListCell *b)
{
	int order = ((const DqlDiagnostic *) lfirst(a))->pos.offset -
				((const DqlDiagnostic *) lfirst(b))->pos.offset;

	return order != 0 ? order : by_subject(a, b);
}

static void
write_diagnostics(Writer *writer)
{
	StringInfo out = &writer->out;
	ListCell *lc;

	list_sort(writer->report.diagnostics, by_place);
	begin_entry(out, "diagnostics", "[");
	foreach(lc, writer->report.diagnostics)
	{
		const DqlDiagnostic *diagnostic = lfirst(lc);

		begin_entry(out, NULL, "{");
		write_string(out, "severity", severity_names[diagnostic->severity]);
		write_string(out, "id", uri_of(diagnostic));
		write_string(out, "code", diagnostic->code);
		write_string(out, "message", diagnostic->message);
		write_string(out, "hint", diagnostic->hint);
		if (diagnostic->pos.source != NULL)
		{
			int start = diagnostic->pos.offset;
			DqlSkimmed token = dql_skim(writer->report.source, start);

			/* "At end of input" points just past a token. */
			write_span(writer, start, token.start == start ? token.end : start);
		}
		appendStringInfoChar(out, '}');
	}
	appendStringInfoChar(out, ']');
}

static void
write_statements(Writer *writer, const List *statements)
{
	StringInfo out = &writer->out;
	const ListCell *each;
	const ListCell *sql;

	begin_entry(out, "statements", "[");
	forboth(each, statements, sql, writer->report.sql)
	{
		const DqlStatement *statement = lfirst(each);

		begin_entry(out, NULL, "{");
		write_string(out, "notation", statement->notation->name);
		write_string(out, "kind", kind_names[statement->kind]);
		write_string(out, "name", statement->name);
		write_string(out, "sql", lfirst(sql));
		write_span(writer, statement->pos.offset, statement->end);
		appendStringInfoChar(out, '}');
	}
	appendStringInfoChar(out, ']');
}

static void
read_source(void *arg)
{
	Writer *writer = arg;

	writer->report.source =
		dql_source(VARDATA_ANY(writer->text), (int) VARSIZE_ANY_EXHDR(writer->text));
}

PG_FUNCTION_INFO_V1(dql_lint);

Datum
dql_lint(PG_FUNCTION_ARGS)
{
	Writer writer = {.text = PG_GETARG_TEXT_PP(0)};
	ErrorData *too_long = dql_attempt(read_source, &writer, false);
	List *statements = NIL;

	if (too_long != NULL)
		dql_add_error(&writer.report, too_long, DQL_NOWHERE);
	else
	{
		dql_parse_with_recovery(&writer.report);
		dql_lint_script(&writer.report);
		statements = writer.report.script->statements;
	}

	initStringInfo(&writer.out);
	appendStringInfoChar(&writer.out, '{');
	write_report(&writer, statements);
	if (PG_NARGS() > 1 && PG_GETARG_BOOL(1))
	{
		write_diagnostics(&writer);
		write_statements(&writer, statements);
	}
	appendStringInfoChar(&writer.out, '}');
	return DirectFunctionCall1(jsonb_in, CStringGetDatum(writer.out.data));
}
