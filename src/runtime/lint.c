/*
 * lint.c
 *	  Checking each statement of a text, without running any query.
 */
#include "postgres.h"

#include "mb/pg_wchar.h"

#include "dql/runtime/lint.h"
#include "dql/runtime/migration.h"
#include "dql/runtime/run.h"
#include "dql/syntax/diagnostic.h"

/* The check of one statement. */
typedef struct Check
{
	DqlScript *script;
	DqlStatement *statement;
	StringInfoData sql; /* of its queries */
} Check;

DqlDiagnostic *
dql_add_diagnostic(DqlLintReport *report, DqlDiagnostic diagnostic)
{
	DqlDiagnostic *added = palloc(sizeof(DqlDiagnostic));

	*added = diagnostic;
	if (added->pos.source == NULL && added->statement != NULL)
		added->pos = added->statement->pos;
	report->diagnostics = lappend(report->diagnostics, added);
	return added;
}

DqlDiagnostic *
dql_add_error(DqlLintReport *report, const ErrorData *error, DqlPos fallback)
{
	const DqlSource *source = fallback.source;
	DqlDiagnostic diagnostic = {.severity = DQL_SEVERITY_ERROR,
								.id = dql_error_id(error),
								.code = dql_error_code(error),
								.message = pstrdup(error->message),
								.hint = error->hint ? pstrdup(error->hint) : NULL,
								.pos = fallback};

	/* It may point into a stored definition. */
	diagnostic.elsewhere = source == NULL || error->internalpos <= 0 ||
						   error->internalquery == NULL ||
						   strcmp(error->internalquery, source->text) != 0;
	if (!diagnostic.elsewhere)
		diagnostic.pos.offset =
			pg_mbcharcliplen(source->text, source->length, error->internalpos - 1);
	return dql_add_diagnostic(report, diagnostic);
}

static void
append_sql(DqlRun *run, DqlQuery *query, void *sql)
{
	appendStringInfo(sql, "%s%s", ((StringInfo) sql)->len > 0 ? ";\n" : "", dql_query_sql(query));
}

/* A declaration is planned, so that the statements after it can be bound. */
static void
check_statement(void *arg)
{
	Check *check = arg;
	bool dry = check->statement->kind != DQL_STATEMENT_DECLARATION && !check->statement->declares;

	dql_run_statements(check->script, list_make1(check->statement),
					   &(DqlRequest){.purpose = DQL_FOR_LINT,
									 .dry = dry,
									 .inspect = dry ? append_sql : NULL,
									 .inspect_arg = &check->sql});
}

static void
ask_notation(DqlLintReport *report, const DqlNotation *notation, const List *errors)
{
	List *statements = NIL;
	List *their_errors = NIL;
	const ListCell *statement;
	const ListCell *error;

	forboth(statement, report->script->statements, error, errors)
	{
		if (((DqlStatement *) lfirst(statement))->notation != notation)
			continue;
		statements = lappend(statements, lfirst(statement));
		their_errors = lappend(their_errors, lfirst(error));
	}
	notation->lint(statements, their_errors, report);
}

static void
check_statements(void *arg)
{
	DqlLintReport *report = arg;
	Check check = {report->script};
	List *notations = NIL;
	List *errors = NIL;
	ListCell *lc;

	initStringInfo(&check.sql);
	foreach(lc, report->script->statements)
	{
		DqlStatement *statement = check.statement = lfirst(lc);
		ErrorData *error;

		resetStringInfo(&check.sql);
		error = statement->expectation ? NULL : dql_attempt_planned(check_statement, &check);
		errors = lappend(errors, error);
		report->sql = lappend(report->sql, check.sql.len > 0 ? pstrdup(check.sql.data) : NULL);

		/* What a notation finds lacking may be in the part that does not parse. */
		if (statement->notation->lint != NULL && !report->incomplete)
			notations =
				list_append_unique_ptr(notations, unconstify(DqlNotation *, statement->notation));
		if (error == NULL)
			continue;
		dql_add_error(report, error, statement->pos)->statement = statement;

		/* Each error has its own copy of the whole text. */
		if (error->internalquery != NULL)
			pfree(error->internalquery);
		error->internalquery = NULL;
	}
	foreach(lc, notations)
		ask_notation(report, lfirst(lc), errors);
}

static void
plan_statements(void *report)
{
	dql_with_migration(&(DqlMigration){.planning = true}, check_statements, report);
}

void
dql_lint_script(DqlLintReport *report)
{
	ErrorData *error = dql_attempt(plan_statements, report, false);

	if (error != NULL)
		ReThrowError(error);
}
