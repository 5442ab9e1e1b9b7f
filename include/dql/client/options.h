/*
 * options.h
 *	  The command line, and the subcommands that it chooses among.
 */
#ifndef DQL_CLIENT_OPTIONS_H
#define DQL_CLIENT_OPTIONS_H

#include "dql/client/report.h"

typedef enum Format
{
	FORMAT_TABLE,
	FORMAT_CSV,
	FORMAT_JSON,
	FORMAT_JSONL
} Format;

/* Each field is the option of that name; a string that was not given is NULL. */
typedef struct Options
{
	const char *dbname;
	const char *host;
	const char *port;
	const char *username;
	bool no_password;

	char **files;
	int file_count;
	const char *command;
	const char **param; /* each NAME=VALUE */
	int param_count;
	const char *params;
	Format format;
	bool spreadsheet;
	bool analyze;
	const char *junit;
	bool sql;
	bool check;
	bool allow_loss;
	const char *schema;
	const char *type;
	bool bulk;
} Options;

extern bool parse_format(const char *name, Format *format);

typedef struct Session Session;

/* All but the last are given a session that is connected. */
extern Status command_prompt(Session *session);
extern Status command_run(Session *session);
extern Status command_sql(Session *session);
extern Status command_explain(Session *session);
extern Status command_define(Session *session);
extern Status command_check(Session *session);
extern Status command_test(Session *session);
extern Status command_plan(Session *session);
extern Status command_migrate(Session *session);
extern Status command_export(Session *session);
extern Status command_load(Session *session);
extern Status command_graph(Session *session);
extern Status command_lsp(Session *session);

#endif
