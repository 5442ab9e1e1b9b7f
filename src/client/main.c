/*
 * main.c
 *	  The dql command: its subcommands and options, and the help made from them.
 */
#include <errno.h>
#include <getopt.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "dql/client/session.h"

/* An option's key is its short form, if that is among these, and else only a label. */
#define SHORT_OPTIONS ":d:h:p:U:wc:V"
#define COMMON_KEYS "dhpUwV?"
#define KEY_LIMIT 128

typedef struct Option
{
	char key;
	const char *name;
	const char *argument; /* or NULL */
	const char *help;
} Option;

typedef struct Command
{
	const char *name;
	Status (*run)(Session *session);
	const char *keys; /* of its own options */
	int least_files;  /* -c counts as one */
	int most_files;
	const char *help;
} Command;

static const Option option_table[] = {
	{'c', "command", "TEXT", "the text, in place of a file"},
	{'P', "param", "NAME=VALUE", "a parameter: JSON if it parses, and else a string"},
	{'F', "params", "FILE", "parameters, as a JSON object or array"},
	{'f', "format", "FORMAT", "table (the default), csv, json or jsonl"},
	{'s', "spreadsheet", NULL, "in csv, make a text that would start a formula harmless"},
	{'a', "analyze", NULL, "run the text, writes included, and give actual times"},
	{'j', "junit", "FILE", "also write the verdicts there, as JUnit XML"},
	{'q', "sql", NULL, "print the steps as a script of SQL"},
	{'k', "check", NULL, "exit with 1 if there are any steps"},
	{'l', "allow-loss", NULL, "take steps that lose data, without asking"},
	{'n', "schema", "NAME", "the schema, in place of the current one"},
	{'t', "type", "NAME", "the files are CSV with a header, for this type or edge"},
	{'b', "bulk", NULL, "index and check empty tables at the end, locking them"},
	{'d', "dbname", "DBNAME", "the database's name, a URI or a connection string"},
	{'h', "host", "HOST", "the server's host, or the folder of its socket"},
	{'p', "port", "PORT", "the server's port"},
	{'U', "username", "NAME", "the role to connect as"},
	{'w', "no-password", NULL, "never ask for a password"},
	{'V', "version", NULL, "print the version"},
	{'?', "help", NULL, "print this help"},
};

static const Command commands[] = {
	{"", command_prompt, "fs", 0, 0, "With no command, gives a prompt."},
	{"run", command_run, "cPFfs", 1, 1, "Runs a text, and prints its result."},
	{"sql", command_sql, "cPF", 1, 1, "Prints the SQL that a text compiles to."},
	{"explain", command_explain, "cPFa", 1, 1, "Prints PostgreSQL's plan for a text."},
	{"define", command_define, "c", 1, INT_MAX, "Stores definitions, in one transaction."},
	{"check", command_check, "c", 0, INT_MAX,
	 "Reports the errors in texts, or else in stored functions."},
	{"test", command_test, "cj", 1, INT_MAX, "Reports on each assertion, and undoes all writes."},
	{"plan", command_plan, "cqkf", 1, INT_MAX,
	 "Lists the steps that would make the database match."},
	{"migrate", command_migrate, "clf", 1, INT_MAX, "Takes those steps, all or nothing."},
	{"export", command_export, "n", 0, 0, "Prints a schema's tables as sdl."},
	{"load", command_load, "tb", 1, INT_MAX, "Loads JSON Lines or CSV, all or nothing."},
	{"graph", command_graph, "", 0, 0, "Draws the types and roles as a Mermaid diagram."},
	{"lsp", command_lsp, "", 0, 0, "Serves an editor, on standard input and output."},
};

static bool
takes_option(const Command *command, int key)
{
	return strchr(COMMON_KEYS, key) != NULL || strchr(command->keys, key) != NULL;
}

static void
print_help(const Command *command)
{
	const char *files = command->most_files == 0	? ""
						: command->most_files == 1	? " FILE"
						: command->least_files == 0 ? " [FILE]..."
													: " FILE...";

	printf("Usage: dql %s [OPTION]...%s\n%s\n", command == commands ? "[COMMAND]" : command->name,
		   files, command->help);
	if (command->most_files > 0)
		printf("The file - is standard input.\n");
	for (size_t i = 1; command == commands && i < lengthof(commands); i++)
		printf("%s  %-9s%s\n", i == 1 ? "\nCommands:\n" : "", commands[i].name, commands[i].help);

	printf("\nOptions:\n");
	for (const Option *option = option_table; option < option_table + lengthof(option_table);
		 option++)
	{
		char flag[] = {'-', option->key, ',', '\0'};

		if (takes_option(command, option->key))
			printf("  %3s --%s %-*s%s\n", strchr(SHORT_OPTIONS, option->key) ? flag : "",
				   option->name, 18 - (int) strlen(option->name),
				   option->argument ? option->argument : "", option->help);
	}
	printf("\nIt connects as psql does, and reads the same PG* variables and files.\n");
}

bool
parse_format(const char *name, Format *format)
{
	static const char *const names[] = {[FORMAT_TABLE] = "table",
										[FORMAT_CSV] = "csv",
										[FORMAT_JSON] = "json",
										[FORMAT_JSONL] = "jsonl"};

	for (size_t i = 0; i < lengthof(names); i++)
	{
		if (strcmp(name, names[i]) == 0)
		{
			*format = (Format) i;
			return true;
		}
	}
	fail(STATUS_UNUSABLE, "unrecognized format \"%s\": it is table, csv, json or jsonl", name);
	return false;
}

/* given has each option's last argument, or "" for a flag, under its key. */
static Status
take_options(Options *options, const char *const given[KEY_LIMIT])
{
	options->dbname = given['d'];
	options->host = given['h'];
	options->port = given['p'];
	options->username = given['U'];
	options->no_password = given['w'] != NULL;
	options->command = given['c'];
	options->params = given['F'];
	options->spreadsheet = given['s'] != NULL;
	options->analyze = given['a'] != NULL;
	options->junit = given['j'];
	options->sql = given['q'] != NULL;
	options->check = given['k'] != NULL;
	options->allow_loss = given['l'] != NULL;
	options->schema = given['n'];
	options->type = given['t'];
	options->bulk = given['b'] != NULL;

	if (given['f'] != NULL && !parse_format(given['f'], &options->format))
		return STATUS_UNUSABLE;
	if (options->spreadsheet && options->format != FORMAT_CSV)
		return fail(STATUS_UNUSABLE, "--spreadsheet needs --format csv");
	if (options->sql && given['f'] != NULL)
		return fail(STATUS_UNUSABLE, "--sql and --format exclude each other");
	return STATUS_OK;
}

/* Only an option's name is quoted: what follows it might be a password. */
static Status
refuse_option(const char *problem, const char *word)
{
	if (strncmp(word, "--", 2) != 0 && optopt > 0 && optopt < KEY_LIMIT)
		return fail(STATUS_UNUSABLE, "option -%c %s; see dql --help", optopt, problem);
	return fail(STATUS_UNUSABLE, "option %.*s %s; see dql --help", (int) strcspn(word, "="), word,
				problem);
}

static Status
read_options(int argc, char **argv, Options *options, const char *given[KEY_LIMIT])
{
	struct option long_options[lengthof(option_table) + 1] = {0};
	int key;

	/* Offset, to tell --help from getopt's own "?". */
	for (size_t i = 0; i < lengthof(option_table); i++)
		long_options[i] = (struct option){option_table[i].name, option_table[i].argument != NULL,
										  NULL, KEY_LIMIT + option_table[i].key};

	options->param = reallocate(NULL, argc * sizeof(char *));
	while ((key = getopt_long(argc, argv, SHORT_OPTIONS, long_options, NULL)) != -1)
	{
		if (key == ':' || (key == '?' && optopt != '?'))
			return refuse_option(key == ':' ? "needs a value" : "is not recognized",
								 argv[optind - 1]);
		key -= key > KEY_LIMIT ? KEY_LIMIT : 0;
		if (key == 'c' && given[key] != NULL)
			return fail(STATUS_UNUSABLE, "-c can be given only once");
		given[key] = optarg ? optarg : "";
		if (key == 'P')
			options->param[options->param_count++] = optarg;
	}
	options->files = argv + optind;
	options->file_count = argc - optind;
	return take_options(options, given);
}

/* Takes its name off the files. */
static const Command *
find_command(Options *options)
{
	if (options->file_count == 0)
		return commands;
	for (size_t i = 1; i < lengthof(commands); i++)
	{
		if (strcmp(options->files[0], commands[i].name) == 0)
		{
			options->files++;
			options->file_count--;
			return &commands[i];
		}
	}
	fail(STATUS_UNUSABLE,
		 "unrecognized command \"%.*s\"; a database is chosen with -d; see dql --help",
		 (int) strcspn(options->files[0], ":="), options->files[0]);
	return NULL;
}

static Status
check_usage(const Command *command, const Options *options, const char *const given[KEY_LIMIT])
{
	const char *name = command == commands ? "the prompt" : command->name;
	int files = options->file_count + (options->command != NULL);

	for (size_t i = 0; i < lengthof(option_table); i++)
	{
		if (given[(int) option_table[i].key] != NULL && !takes_option(command, option_table[i].key))
			return fail(STATUS_UNUSABLE, "%s does not take --%s", name, option_table[i].name);
	}
	if (files < command->least_files)
		return fail(STATUS_UNUSABLE, "%s needs a file; see dql %s --help", name, name);
	if (files > command->most_files)
		return fail(STATUS_UNUSABLE, "%s takes %s", name,
					command->most_files ? "one text" : "no file");
	return check_no_password(options);
}

static Status
run_command(Options *options, const char *const given[KEY_LIMIT])
{
	const Command *command = find_command(options);
	Session session = {options};
	Status status;

	if (command == NULL)
		return STATUS_UNUSABLE;
	if (given['?'] != NULL || given['V'] != NULL)
	{
		if (given['?'] != NULL)
			print_help(command);
		else
			puts("dql " DQL_VERSION);
		return STATUS_OK;
	}

	status = check_usage(command, options, given);
	if (status == STATUS_OK && command->run != command_lsp)
		status = session_connect(&session);
	if (status == STATUS_OK)
		status = command->run(&session);
	session_close(&session);
	return status;
}

int
main(int argc, char **argv)
{
	const char *given[KEY_LIMIT] = {0};
	Options options = {0};
	Status status = read_options(argc, argv, &options, given);

	if (status == STATUS_OK)
		status = run_command(&options, given);
	if (status == STATUS_OK && (fflush(stdout) != 0 || ferror(stdout)))
		status = fail(STATUS_FAILED, "could not write the output: %s", strerror(errno));
	free(options.param);
	return (int) status;
}
