/*
 * lsp.c
 *	  dql lsp: diagnostics, completion and hover, for an editor.
 *
 * The protocol counts lines from 0 and columns in UTF-16 units; dql.lint counts both
 * from 1, and columns in characters.
 */
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "dql/client/model.h"
#include "dql/client/rpc.h"

/* A document is checked once typing has paused for this long. */
#define PAUSE_MILLISECONDS 100

#define MODEL_SECONDS 10
#define RECONNECT_SECONDS 2

/* The protocol's CompletionItemKind and DiagnosticSeverity. */
enum
{
	KIND_FIELD = 5,
	KIND_CLASS = 7,
	KIND_REFERENCE = 18,
	SEVERITY_ERROR = 1,
	SEVERITY_WARNING = 2,
	SEVERITY_INFORMATION = 3
};

typedef struct Server
{
	Session *session;
	time_t refused_at; /* when it last failed to connect */
	Model model;
	time_t model_read_at;

	/* By URI: "text", "version", and "report", which is there once that text has been checked. */
	json_t *documents;
	bool initialized;
	bool shut_down;
} Server;

static bool
connected(Server *server)
{
	Session *session = server->session;

	/* Reading finds out whether the server has closed it meanwhile: its last words, then its end.
	 */
	for (int i = 0; i < 2 && PQstatus(session->connection) == CONNECTION_OK; i++)
		(void) PQconsumeInput(session->connection);
	if (PQstatus(session->connection) == CONNECTION_OK)
		return true;
	if (time(NULL) - server->refused_at < RECONNECT_SECONDS)
		return false;
	if (session_connect(session) == STATUS_OK &&
		session_do(session, "SET statement_timeout = '10s'") &&
		session_do(session, "SET lock_timeout = '1s'"))
		return true;
	server->refused_at = time(NULL);
	return false;
}

static const char *
text_of(const json_t *document)
{
	return json_string_value(json_object_get(document, "text"));
}

static int
utf16_units(const char *character)
{
	return (unsigned char) *character >= 0xF0 ? 2 : 1;
}

/* end is "start" or "end".  An item with no place is at the start of the text. */
static json_t *
editor_position(const char *text, const json_t *item, const char *end)
{
	long line = lint_place(item, end, "line");
	const char *c = line_start(text, line);
	int units = 0;

	for (long column = lint_place(item, end, "column"); column > 1 && *c != '\0' && *c != '\n';
		 column--)
	{
		units += utf16_units(c);
		c = utf8_skip(c, 1);
	}
	return json_pack("{sI si}", "line", (json_int_t) (line > 0 ? line - 1 : 0), "character", units);
}

static json_t *
editor_range(const char *text, const json_t *item)
{
	return json_pack("{so so}", "start", editor_position(text, item, "start"), "end",
					 editor_position(text, item, "end"));
}

static const char *
cursor_in(const char *text, const json_t *params)
{
	const json_t *position = json_object_get(params, "position");
	json_int_t line = json_integer_value(json_object_get(position, "line"));
	json_int_t units = json_integer_value(json_object_get(position, "character"));
	const char *c = line_start(text, line < INT32_MAX ? line + 1 : INT32_MAX);

	for (; units > 0 && *c != '\0' && *c != '\n'; c = utf8_skip(c, 1))
		units -= utf16_units(c);
	return c;
}

static json_t *
editor_diagnostic(const char *text, const json_t *item)
{
	Diagnostic found = lint_diagnostic(item);
	json_t *code =
		json_object_get(item, "id") ? json_object_get(item, "id") : json_object_get(item, "code");
	int severity = strcmp(found.severity, "error") == 0		? SEVERITY_ERROR
				   : strcmp(found.severity, "warning") == 0 ? SEVERITY_WARNING
															: SEVERITY_INFORMATION;

	return json_pack("{so si ss sO* ss++}", "range", editor_range(text, item), "severity", severity,
					 "source", "dql", "code", code, "message", found.message,
					 found.hint ? "\n" : "", found.hint ? found.hint : "");
}

/* A report that says why there is none.  libpq's message may be in the locale's encoding. */
static json_t *
report_of_failure(const Session *session)
{
	const char *reason = session->error.data ? session->error.data : "";

	return json_pack("{s[{ss ss+%}]}", "diagnostics", "severity", "warning", "message",
					 "could not check this file: ", reason,
					 utf8_valid_prefix(reason, strcspn(reason, "\n")));
}

static void
check_document(Server *server, const char *uri, json_t *document)
{
	json_t *diagnostics;
	json_t *found;
	json_t *item;
	size_t i;

	if (json_object_get(document, "report") != NULL)
		return;
	found = connected(server) ? lint(server->session, text_of(document)) : NULL;
	if (found == NULL)
		found = report_of_failure(server->session);
	json_object_set_new(document, "report", found);

	diagnostics = json_array();
	json_array_foreach(json_object_get(found, "diagnostics"), i, item)
		json_array_append_new(diagnostics, editor_diagnostic(text_of(document), item));
	rpc_notify("textDocument/publishDiagnostics",
			   json_pack("{ss sO* so}", "uri", uri, "version", json_object_get(document, "version"),
						 "diagnostics", diagnostics));
}

/* With LF for each line end, and a space for what the server would drop or refuse. */
static void
store_document(Server *server, const char *uri, json_t *version, const json_t *text)
{
	const char *start = json_string_value(text);
	Buffer plain = {0};

	if (start == NULL)
		return;
	buffer_puts(&plain, "");
	for (const char *c = start; c < start + json_string_length(text); c++)
	{
		bool marks_order = c == start && strncmp(c, "\xEF\xBB\xBF", 3) == 0;

		if (*c != '\r' || c[1] != '\n')
			buffer_add(&plain, *c == '\r' ? "\n" : *c == '\0' || marks_order ? " " : c, 1);
		c += marks_order ? 2 : 0;
	}
	json_object_set_new(server->documents, uri,
						json_pack("{ss sO*}", "text", plain.data, "version", version));
	buffer_free(&plain);
}

static void
take_notification(Server *server, const char *method, const json_t *params)
{
	const json_t *named = json_object_get(params, "textDocument");
	const json_t *changes = json_object_get(params, "contentChanges");
	const char *uri = json_string_value(json_object_get(named, "uri"));
	json_t *version = json_object_get(named, "version");

	if (uri == NULL)
		return;
	if (strcmp(method, "textDocument/didOpen") == 0)
		store_document(server, uri, version, json_object_get(named, "text"));
	else if (strcmp(method, "textDocument/didChange") == 0)
		store_document(
			server, uri, version,
			json_object_get(json_array_get(changes, json_array_size(changes) - 1), "text"));
	else if (strcmp(method, "textDocument/didSave") == 0)
	{
		/* The text is the same, but the database may not be. */
		json_object_del(json_object_get(server->documents, uri), "report");
		server->refused_at = server->model_read_at = 0;
	}
	else if (strcmp(method, "textDocument/didClose") == 0)
	{
		json_object_del(server->documents, uri);
		rpc_notify("textDocument/publishDiagnostics",
				   json_pack("{ss s[]}", "uri", uri, "diagnostics"));
	}
}

/* By name, so that each is there once. */
static void
add_completion(const char *name, const Member *member, void *items)
{
	int kind = member == NULL ? KIND_CLASS : member_is_role(member) ? KIND_REFERENCE : KIND_FIELD;

	if (json_object_get(items, name) == NULL)
		json_object_set_new(items, name,
							json_pack("{ss si ss*}", "label", name, "kind", kind, "detail",
									  member ? member->target : NULL));
}

static json_t *
completions(Server *server, const json_t *document, const json_t *params)
{
	const char *text = text_of(document);
	size_t end = cursor_in(text, params) - text;
	size_t start = end;
	json_t *items = json_object();
	json_t *list = json_array();
	const char *name;
	json_t *item;

	if (time(NULL) - server->model_read_at >= MODEL_SECONDS && connected(server) &&
		model_read(server->session, &server->model))
		server->model_read_at = time(NULL);
	while (start > 0 && is_name_byte(text[start - 1]))
		start--;
	model_complete(&server->model, text, start, end, add_completion, items);
	json_object_foreach(items, name, item)
		json_array_append(list, item);
	json_decref(items);
	return list;
}

/* Has the cursor passed this end of the statement? */
static bool
is_past(const json_t *statement, const char *end, long line, long column)
{
	return line > lint_place(statement, end, "line") ||
		   (line == lint_place(statement, end, "line") &&
			column >= lint_place(statement, end, "column"));
}

static json_t *
hover(const json_t *document, const json_t *params)
{
	const char *text = text_of(document);
	const char *cursor = cursor_in(text, params);
	long line;
	long column;
	json_t *statement;
	size_t i;

	find_line_and_column(text, cursor, &line, &column);
	json_array_foreach(json_object_get(json_object_get(document, "report"), "statements"), i,
					   statement)
	{
		const char *sql = json_string_value(json_object_get(statement, "sql"));

		if (sql != NULL && is_past(statement, "start", line, column) &&
			!is_past(statement, "end", line, column))
			return json_pack("{s{ss ss++} so}", "contents", "kind", "markdown", "value",
							 "````sql\n", sql, "\n````", "range", editor_range(text, statement));
	}
	return NULL;
}

static json_t *
capabilities(void)
{
	return json_pack("{s{ss s{sb si sb} s{s[s]} sb} s{ss ss}}", "capabilities", "positionEncoding",
					 "utf-16", "textDocumentSync", "openClose", true, "change", 1, "save", true,
					 "completionProvider", "triggerCharacters", ".", "hoverProvider", true,
					 "serverInfo", "name", "dql", "version", DQL_VERSION);
}

static void
answer(Server *server, json_t *id, const char *method, const json_t *params)
{
	const char *uri =
		json_string_value(json_object_get(json_object_get(params, "textDocument"), "uri"));
	json_t *document = uri ? json_object_get(server->documents, uri) : NULL;

	if (server->shut_down)
		rpc_refuse(id, RPC_INVALID_REQUEST, "the server has been shut down");
	else if (strcmp(method, "initialize") == 0)
	{
		server->initialized = true;
		rpc_reply(id, capabilities());
	}
	else if (!server->initialized)
		rpc_refuse(id, RPC_NOT_INITIALIZED, "the first request must be initialize");
	else if (strcmp(method, "shutdown") == 0)
	{
		server->shut_down = true;
		rpc_reply(id, NULL);
	}
	else if (strcmp(method, "textDocument/completion") == 0)
		rpc_reply(id, document ? completions(server, document, params) : NULL);
	else if (strcmp(method, "textDocument/hover") == 0)
	{
		if (document != NULL)
			check_document(server, uri, document);
		rpc_reply(id, document ? hover(document, params) : NULL);
	}
	else
		rpc_refuse(id, RPC_METHOD_NOT_FOUND, "unrecognized method");
}

/* False for the notification to exit. */
static bool
take_message(Server *server, const json_t *message)
{
	const char *method = json_string_value(json_object_get(message, "method"));
	const json_t *params = json_object_get(message, "params");
	json_t *id = json_object_get(message, "id");

	if (method == NULL)
		rpc_refuse(id ? id : json_null(), RPC_INVALID_REQUEST, "the message has no method");
	else if (id != NULL)
		answer(server, id, method, params);
	else if (strcmp(method, "exit") == 0)
		return false;
	else if (server->initialized && !server->shut_down)
		take_notification(server, method, params);
	return true;
}

Status
command_lsp(Session *session)
{
	Server server = {.session = session, .documents = json_object()};
	Buffer input = {0};
	bool serving = true;
	json_t *message;

	session->quiet = true;
	while (serving && (message = rpc_receive(&input)) != NULL)
	{
		const char *uri;
		json_t *document;

		serving = take_message(&server, message);
		json_decref(message);
		if (!serving || server.shut_down || rpc_is_waiting(&input, PAUSE_MILLISECONDS))
			continue;
		json_object_foreach(server.documents, uri, document)
			check_document(&server, uri, document);
	}
	json_decref(server.documents);
	model_free(&server.model);
	buffer_free(&input);
	return server.shut_down ? STATUS_OK : STATUS_FAILED;
}
