/*
 * rpc.c
 *	  Receiving and sending framed JSON-RPC messages.
 */
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "dql/client/rpc.h"

#define LENGTH_FIELD "Content-Length:"
#define MAX_HEADER_BYTES 8192
#define MAX_BODY_BYTES (128L * 1024 * 1024)

/* Not through stdio, whose buffer poll cannot see. */
static bool
read_more(Buffer *input)
{
	char chunk[65536];
	ssize_t length = read(STDIN_FILENO, chunk, sizeof(chunk));

	if (length > 0)
		buffer_add(input, chunk, length);
	return length > 0;
}

/* Takes the header off input, and returns the length that it gives; else -1. */
static long
read_header(Buffer *input)
{
	long length = -1;
	const char *end;

	buffer_puts(input, "");
	while ((end = strstr(input->data, "\r\n\r\n")) == NULL)
	{
		if (input->length > MAX_HEADER_BYTES || !read_more(input))
			return -1;
	}
	for (const char *line = input->data; line < end; line = strstr(line, "\r\n") + 2)
	{
		if (strncasecmp(line, LENGTH_FIELD, strlen(LENGTH_FIELD)) == 0)
			length = strtol(line + strlen(LENGTH_FIELD), NULL, 10);
	}
	if (length < 0 || length > MAX_BODY_BYTES)
		return -1;
	buffer_drop_front(input, end + 4 - input->data);
	return length;
}

json_t *
rpc_receive(Buffer *input)
{
	long length;

	while ((length = read_header(input)) >= 0)
	{
		json_error_t error;
		json_t *message;

		while (input->length < (size_t) length)
		{
			if (!read_more(input))
				return NULL;
		}
		message = json_loadb(input->data, length, JSON_DECODE_ANY | JSON_ALLOW_NUL, &error);
		buffer_drop_front(input, length);
		if (json_is_object(message))
			return message;
		rpc_refuse(json_null(), message ? RPC_INVALID_REQUEST : RPC_PARSE_ERROR,
				   "a message must be a JSON object");
		json_decref(message);
	}
	if (input->length > 0)
		fail(STATUS_FAILED, "a message has no valid Content-Length header");
	return NULL;
}

bool
rpc_is_waiting(const Buffer *input, int milliseconds)
{
	return input->length > 0 || poll(&(struct pollfd){STDIN_FILENO, POLLIN}, 1, milliseconds) != 0;
}

static void
send_message(json_t *message)
{
	char *body = json_dumps(message, JSON_COMPACT);

	if (body != NULL)
		printf(LENGTH_FIELD " %zu\r\n\r\n%s", strlen(body), body);
	fflush(stdout);
	free(body);
	json_decref(message);
}

void
rpc_reply(json_t *id, json_t *result)
{
	send_message(json_pack("{ss sO so?}", "jsonrpc", "2.0", "id", id, "result", result));
}

void
rpc_notify(const char *method, json_t *params)
{
	send_message(json_pack("{ss ss so}", "jsonrpc", "2.0", "method", method, "params", params));
}

void
rpc_refuse(json_t *id, int code, const char *message)
{
	send_message(json_pack("{ss sO s{si ss}}", "jsonrpc", "2.0", "id", id, "error", "code", code,
						   "message", message));
}
