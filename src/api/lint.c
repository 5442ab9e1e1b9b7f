/*
 * lint.c
 *	  dql.lint: every error and warning in a text of any notation.
 */
#include "postgres.h"

#include "fmgr.h"
#include "mb/pg_wchar.h"
#include "miscadmin.h"
#include "utils/builtins.h"
#include "utils/json.h"
#include "utils/jsonb.h"

#include "dql/compat.h"
#include "dql/lang/dispatch.h"
#include "dql/runtime/lint.h"
#include "dql/runtime/run.h"
#include "dql/syntax/diagnostic.h"

PG_FUNCTION_INFO_V1(dql_lint);

static const char *const severity_names[] = {[DQL_SEVERITY_ERROR] = "error",
											 [DQL_SEVERITY_WARNING] = "warning",
											 [DQL_SEVERITY_INFO] = "info"};

typedef struct Linter
{
	const text *text;
	MemoryContext context;
	const DqlSource *source;
	DqlScript *script;
	DqlLintReport report;
	int queries;
	int counts[lengthof(severity_names)];
	StringInfoData out;

	/* How far locate has read; errors mostly come in the order of the text. */
	struct
	{
		int offset;
		int character;
		int line;
		int column;
	} at;
} Linter;

static void
parse(void *arg)
{
	Linter *linter = arg;
	MemoryContext caller = MemoryContextSwitchTo(linter->context);

	linter->source = dql_source(VARDATA_ANY(linter->text), (int) VARSIZE_ANY_EXHDR(linter->text));
	linter->script = dql_parse_script(linter->source);
	MemoryContextSwitchTo(caller);
}

/* Move to a character of the text, counted from 1. */
static void
locate(Linter *linter, int character)
{
	const DqlSource *source = linter->source;

	if (linter->at.character == 0 || linter->at.character > character)
	{
		linter->at.offset = 0;
		linter->at.character = linter->at.line = linter->at.column = 1;
	}
	for (; linter->at.character < character && linter->at.offset < source->length;
		 linter->at.character++)
	{
		bool ends_line = source->text[linter->at.offset] == '\n';

		linter->at.line += ends_line;
		linter->at.column = ends_line ? 1 : linter->at.column + 1;
		linter->at.offset += pg_mblen(source->text + linter->at.offset);
	}
}

/* The message, with its place if that is in the text and not in a stored definition. */
static const char *
describe(Linter *linter, const ErrorData *error)
{
	if (linter->source == NULL || error->internalpos <= 0 || error->internalquery == NULL ||
		strcmp(error->internalquery, linter->source->text) != 0)
		return error->message;
	locate(linter, error->internalpos);
	return psprintf("%s (line %d, column %d)", error->message, linter->at.line, linter->at.column);
}

static const char *
uri_of(const ErrorData *error)
{
	return psprintf("error://%s", dql_error_id(error));
}

static void
add_error_finding(Linter *linter, const char *code, const ErrorData *error)
{
	DqlFinding *finding = palloc0(sizeof(DqlFinding));

	finding->severity = DQL_SEVERITY_ERROR;
	finding->code = code;
	finding->message = describe(linter, error);
	linter->report.findings = lappend(linter->report.findings, finding);
}

/* Let each notation look at its statements, while their declarations stand. */
static void
inspect(const List *errors, void *arg)
{
	Linter *linter = arg;
	MemoryContext caller = MemoryContextSwitchTo(linter->context);
	List *notations = NIL;
	ListCell *cell;

	foreach(cell, linter->script->statements)
		notations = list_append_unique_ptr(
			notations, unconstify(DqlNotation *, ((DqlStatement *) lfirst(cell))->notation));
	foreach(cell, notations)
	{
		const DqlNotation *notation = lfirst(cell);
		List *statements = NIL;
		List *their_errors = NIL;
		ListCell *each;
		ListCell *error;

		if (notation->lint == NULL)
			continue;
		forboth(each, linter->script->statements, error, errors)
		{
			if (((DqlStatement *) lfirst(each))->notation != notation)
				continue;
			statements = lappend(statements, lfirst(each));
			their_errors = lappend(their_errors, lfirst(error));
		}
		notation->lint(statements, their_errors, &linter->report);
	}
	MemoryContextSwitchTo(caller);
}

/* Write ", " unless this is the first entry of an object or an array. */
static void
separate(StringInfo out)
{
	char last = out->data[out->len - 1];

	if (last != '{' && last != '[')
		appendStringInfoString(out, ", ");
}

static void
write_key(StringInfo out, const char *key)
{
	separate(out);
	appendStringInfo(out, "\"%s\": ", key);
}

/* NULL leaves the key out. */
static void
write_string(StringInfo out, const char *key, const char *value)
{
	if (value == NULL)
		return;
	write_key(out, key);
	escape_json(out, value);
}

static void
write_strings(StringInfo out, const char *key, const List *values)
{
	ListCell *cell;

	write_key(out, key);
	appendStringInfoChar(out, '[');
	foreach(cell, values)
	{
		separate(out);
		escape_json(out, lfirst(cell));
	}
	appendStringInfoChar(out, ']');
}

static void
write_result(Linter *linter, const DqlStatement *statement, const ErrorData *error,
			 const List *warnings)
{
	StringInfo out = &linter->out;

	separate(out);
	appendStringInfoString(out, statement->name != NULL ? "{" : "{\"name\": null");
	write_string(out, "name", statement->name);
	write_string(out, "kind", statement->writes ? "mutation" : "read");
	write_string(out, "status", error != NULL ? "error" : "ok");
	if (error != NULL)
	{
		const char *code = dql_error_code(error);

		write_string(
			out, "error",
			psprintf("%s: %s", code != NULL ? code : uri_of(error), describe(linter, error)));
	}
	write_strings(out, "warnings", warnings);
	appendStringInfoChar(out, '}');

	linter->queries++;
	linter->counts[DQL_SEVERITY_ERROR] += error != NULL;
	linter->counts[DQL_SEVERITY_WARNING] += list_length(warnings);
}

static int
by_place(const ListCell *a, const ListCell *b)
{
	return ((const DqlWarning *) lfirst(a))->statement->pos.offset -
		   ((const DqlWarning *) lfirst(b))->statement->pos.offset;
}

/* A query has a result, and anything else that failed becomes a finding. */
static void
write_results(Linter *linter, const List *errors)
{
	List *warnings = linter->report.warnings;
	int next = 0;
	ListCell *cell;
	ListCell *error;

	list_sort(warnings, by_place);
	forboth(cell, linter->script->statements, error, errors)
	{
		const DqlStatement *statement = lfirst(cell);
		List *messages = NIL;

		CHECK_FOR_INTERRUPTS();
		for (; next < list_length(warnings) &&
			   ((DqlWarning *) list_nth(warnings, next))->statement == statement;
			 next++)
			messages = lappend(
				messages, unconstify(char *, ((DqlWarning *) list_nth(warnings, next))->message));

		if (statement->kind == DQL_STATEMENT_QUERY || statement->kind == DQL_STATEMENT_NAMED)
			write_result(linter, statement, lfirst(error), messages);
		else if (lfirst(error) != NULL)
			add_error_finding(linter, uri_of(lfirst(error)), lfirst(error));
	}
}

static int
compare_optional(const char *a, const char *b)
{
	return strcmp(a != NULL ? a : "", b != NULL ? b : "");
}

/* Findings that tie keep their order, as their positions in the list show. */
static int
by_subject(const void *a, const void *b, void *findings)
{
	const DqlFinding *left = list_nth(findings, *(const int *) a);
	const DqlFinding *right = list_nth(findings, *(const int *) b);
	int order = (int) left->severity - (int) right->severity;

	if (order == 0)
		order = compare_optional(left->type_name, right->type_name);
	if (order == 0)
		order = compare_optional(left->property, right->property);
	return order != 0 ? order : *(const int *) a - *(const int *) b;
}

static void
write_findings(Linter *linter)
{
	List *findings = linter->report.findings;
	int *positions = palloc(sizeof(int) * list_length(findings));
	StringInfo out = &linter->out;

	for (int i = 0; i < list_length(findings); i++)
		positions[i] = i;
	qsort_arg(positions, list_length(findings), sizeof(int), by_subject, findings);
	for (int i = 0; i < list_length(findings); i++)
	{
		const DqlFinding *finding = list_nth(findings, positions[i]);

		separate(out);
		appendStringInfoChar(out, '{');
		write_string(out, "severity", severity_names[finding->severity]);
		write_string(out, "code", finding->code);
		write_string(out, "message", finding->message);
		write_string(out, "type_name", finding->type_name);
		write_string(out, "property", finding->property);
		write_strings(out, "query_names", finding->query_names);
		appendStringInfoChar(out, '}');
		linter->counts[finding->severity]++;
	}
}

Datum
dql_lint(PG_FUNCTION_ARGS)
{
	Linter linter = {.text = PG_GETARG_TEXT_PP(0), .context = CurrentMemoryContext};
	ErrorData *error = dql_attempt(parse, &linter, false);
	StringInfo out = &linter.out;

	initStringInfo(out);
	appendStringInfoString(out, "{\"results\": [");
	if (error == NULL)
		write_results(&linter, dql_check_script(linter.script, inspect, &linter));
	else
		add_error_finding(
			&linter, dql_id_is_under(dql_error_id(error), "parse") ? "Q000" : uri_of(error), error);
	appendStringInfoString(out, "], \"findings\": [");
	write_findings(&linter);

	appendStringInfo(
		out,
		"], \"status\": \"%s\", \"queries_processed\": %d, \"errors\": %d, \"warnings\": %d, \"infos\": %d, "
		"\"schema_source\": {\"kind\": \"graph\"}, \"query_path\": \"<inline>\"}",
		linter.counts[DQL_SEVERITY_ERROR] > 0 ? "error" : "ok", linter.queries,
		linter.counts[DQL_SEVERITY_ERROR], linter.counts[DQL_SEVERITY_WARNING],
		linter.counts[DQL_SEVERITY_INFO]);
	return DirectFunctionCall1(jsonb_in, CStringGetDatum(out->data));
}
