/*
 * editing.c
 *	  Line editing, by GNU readline or libedit.  Their callbacks take no argument.
 */
#include <fcntl.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/select.h>
#include <unistd.h>

#ifdef DQL_LIBEDIT
#include <editline/readline.h>
#else
#include <readline/history.h>
#include <readline/readline.h>
#endif

#include "dql/client/editing.h"
#include "dql/client/model.h"

#define HISTORY_LENGTH 1000

/* The history file has a line for each entry, so as in psql's this stands for a line break. */
#define STORED_LINE_BREAK '\1'

static struct
{
	Session *session;
	const Buffer *pending;
	Buffer history_path;
	bool line_is_read;
	char *line;
	Buffer matches; /* each ending in a zero byte */
	size_t next_match;
} editor;

static void
note_match(const char *name, const Member *member, void *arg)
{
	buffer_add(&editor.matches, name, strlen(name) + 1);
}

static char *
next_match(const char *word, int state)
{
	const char *match;

	if (editor.next_match == editor.matches.length)
		return NULL;
	match = editor.matches.data + editor.next_match;
	editor.next_match += strlen(match) + 1;
	return duplicate(match, strlen(match));
}

/* The model is read each time, since any statement may have changed it. */
static char **
complete(const char *word, int start, int end)
{
	size_t before = editor.pending->length;
	Model model = {0};
	Buffer text = {0};

	rl_attempted_completion_over = true;
	rl_completion_append_character = '\0';
	buffer_truncate(&editor.matches, editor.next_match = 0);
	buffer_printf(&text, "%s%s", editor.pending->data, rl_line_buffer);
	editor.session->quiet = true;
	if (model_read(editor.session, &model))
		model_complete(&model, text.data, before + start, before + end, note_match, NULL);
	editor.session->quiet = false;
	model_free(&model);
	buffer_free(&text);
	return rl_completion_matches(word, next_match);
}

static void
replace_all(char *text, char from, char to)
{
	while ((text = strchr(text, from)) != NULL)
		*text = to;
}

static void
load_history(void)
{
	FILE *file = fopen(editor.history_path.data, "r");
	char *line = NULL;
	size_t room = 0;

	while (file != NULL && getline(&line, &room, file) > 0)
	{
		line[strcspn(line, "\n")] = '\0';
		replace_all(line, STORED_LINE_BREAK, '\n');
		add_history(line);
	}
	free(line);
	if (file != NULL)
		fclose(file);
}

void
editing_begin(Session *session, const Buffer *pending)
{
	static char breaks[] = " \t\n!\"#$%&'()*+,-./:;<=>?@[\\]^`{|}~";
	const char *path = getenv("DQL_HISTORY");
	const char *home = getenv("HOME");

	editor.session = session;
	editor.pending = pending;
	setlocale(LC_CTYPE, "");
	rl_readline_name = "dql";
	rl_catch_signals = false;
	rl_completer_word_break_characters = breaks;
	rl_attempted_completion_function = complete;

	buffer_puts(&editor.history_path, path ? path : home ? home : "");
	buffer_puts(&editor.history_path, path == NULL && home != NULL ? "/.dql_history" : "");
	using_history();
	stifle_history(HISTORY_LENGTH);
	load_history();
}

void
editing_end(void)
{
	buffer_free(&editor.history_path);
	buffer_free(&editor.matches);
}

/* At once, so that several prompts share the file and a killed one loses nothing. */
void
editing_remember(const char *text)
{
	int file = open(editor.history_path.data, O_WRONLY | O_APPEND | O_CREAT, 0600);
	char *line = duplicate(text, strlen(text));

	add_history(text);
	replace_all(line, '\n', STORED_LINE_BREAK);
	if (file >= 0)
	{
		dprintf(file, "%s\n", line);
		close(file);
	}
	free(line);
}

static void
take_line(char *line)
{
	rl_callback_handler_remove();
	editor.line = line;
	editor.line_is_read = true;
}

/* Ctrl-C is let in only during the wait, so that it cannot fall between the test and that. */
static bool
await_key(void)
{
	sigset_t blocked;
	sigset_t usual;
	fd_set input;
	bool ready;

	sigemptyset(&blocked);
	sigaddset(&blocked, SIGINT);
	FD_ZERO(&input);
	FD_SET(STDIN_FILENO, &input);
	sigprocmask(SIG_BLOCK, &blocked, &usual);
	ready = !interrupted && pselect(STDIN_FILENO + 1, &input, NULL, NULL, NULL, &usual) > 0;
	sigprocmask(SIG_SETMASK, &usual, NULL);
	return ready;
}

char *
editing_read_line(const char *prompt)
{
	editor.line_is_read = false;
	rl_callback_handler_install(prompt, take_line);
	while (!editor.line_is_read)
	{
		if (await_key())
			rl_callback_read_char();
		else if (interrupted)
			take_line(NULL);
	}
	return editor.line;
}
