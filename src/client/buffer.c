/*
 * buffer.c
 *	  Growing strings, and UTF-8.
 */
#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <libpq-fe.h>

#include "dql/client/buffer.h"

void *
reallocate(void *memory, size_t size)
{
	void *moved = realloc(memory, size > 0 ? size : 1);

	if (moved == NULL)
	{
		fputs("dql: error: out of memory\n", stderr);
		exit(EXIT_FAILURE);
	}
	return moved;
}

char *
duplicate(const char *text, size_t length)
{
	char *copy = memcpy(reallocate(NULL, length + 1), text, length);

	copy[length] = '\0';
	return copy;
}

static void
make_room(Buffer *buffer, size_t more)
{
	if (buffer->data != NULL && buffer->length + more < buffer->room)
		return;
	buffer->room = 2 * (buffer->length + more) + 16;
	buffer->data = reallocate(buffer->data, buffer->room);
}

void
buffer_add(Buffer *buffer, const char *bytes, size_t length)
{
	make_room(buffer, length);
	memcpy(buffer->data + buffer->length, bytes, length);
	buffer->length += length;
	buffer->data[buffer->length] = '\0';
}

void
buffer_puts(Buffer *buffer, const char *text)
{
	buffer_add(buffer, text, strlen(text));
}

void
buffer_printf(Buffer *buffer, const char *format, ...)
{
	va_list arguments;
	size_t length;

	va_start(arguments, format);
	length = vsnprintf(NULL, 0, format, arguments);
	va_end(arguments);

	make_room(buffer, length);
	va_start(arguments, format);
	buffer->length += vsnprintf(buffer->data + buffer->length, length + 1, format, arguments);
	va_end(arguments);
}

void
buffer_add_utf8(Buffer *buffer, uint32_t code_point)
{
	static const unsigned char leads[] = {0, 0xC0, 0xE0, 0xF0};
	int trailing = (code_point >= 0x80) + (code_point >= 0x800) + (code_point >= 0x10000);
	char bytes[4] = {(char) (leads[trailing] | code_point >> 6 * trailing)};

	for (int i = 1; i <= trailing; i++)
		bytes[i] = (char) (0x80 | (code_point >> 6 * (trailing - i) & 0x3F));
	buffer_add(buffer, bytes, trailing + 1);
}

void
buffer_add_json(Buffer *buffer, const char *text)
{
	buffer_add(buffer, "\"", 1);
	while (*text != '\0')
	{
		size_t plain = 0;

		while ((unsigned char) text[plain] >= ' ' && text[plain] != '"' && text[plain] != '\\')
			plain++;
		buffer_add(buffer, text, plain);
		text += plain;
		if (*text != '\0')
			buffer_printf(buffer, "\\u%04x", *text++);
	}
	buffer_add(buffer, "\"", 1);
}

void
buffer_add_visible(Buffer *buffer, const char *text, size_t length)
{
	const unsigned char *bytes = (const unsigned char *) text;
	size_t start = 0;

	for (size_t i = 0; i < length; i++)
	{
		bool high = bytes[i] == 0xC2 && i + 1 < length && bytes[i + 1] < 0xA0;

		if (bytes[i] >= ' ' && bytes[i] != 0x7F && !high)
			continue;
		buffer_add(buffer, text + start, i - start);
		i += high;
		start = i + 1;
		if (text[i] == '\n' || text[i] == '\t' || text[i] == '\r')
			buffer_puts(buffer, text[i] == '\n' ? "\\n" : text[i] == '\t' ? "\\t" : "\\r");
		else
			buffer_printf(buffer, "\\x%02X", bytes[i]);
	}
	buffer_add(buffer, text + start, length - start);
}

void
buffer_truncate(Buffer *buffer, size_t length)
{
	buffer->length = length;
	buffer_add(buffer, "", 0);
}

void
buffer_drop_front(Buffer *buffer, size_t length)
{
	if (length > 0)
		memmove(buffer->data, buffer->data + length, buffer->length - length);
	buffer_truncate(buffer, buffer->length - length);
}

void
buffer_free(Buffer *buffer)
{
	free(buffer->data);
	*buffer = (Buffer){0};
}

/* 0 unless a whole, valid character of several bytes is there. */
static size_t
sequence_length(const unsigned char *bytes, size_t available)
{
	size_t length = 2 + (bytes[0] >= 0xE0) + (bytes[0] >= 0xF0);

	/* The second byte rules out overlong forms, surrogates and what lies past U+10FFFF. */
	int lowest = bytes[0] == 0xE0 ? 0xA0 : bytes[0] == 0xF0 ? 0x90 : 0x80;
	int highest = bytes[0] == 0xED ? 0x9F : bytes[0] == 0xF4 ? 0x8F : 0xBF;

	if (bytes[0] < 0xC2 || bytes[0] > 0xF4 || length > available || bytes[1] < lowest ||
		bytes[1] > highest)
		return 0;
	for (size_t i = 2; i < length; i++)
	{
		if ((bytes[i] & 0xC0) != 0x80)
			return 0;
	}
	return length;
}

size_t
utf8_valid_prefix(const char *text, size_t length)
{
	const unsigned char *bytes = (const unsigned char *) text;
	size_t at = 0;

	while (at < length)
	{
		size_t step =
			bytes[at] > 0 && bytes[at] < 0x80 ? 1 : sequence_length(bytes + at, length - at);

		if (step == 0)
			break;
		at += step;
	}
	return at;
}

const char *
utf8_skip(const char *text, long characters)
{
	for (; characters > 0 && *text != '\0'; characters--)
	{
		do
			text++;
		while ((*text & 0xC0) == 0x80);
	}
	return text;
}

int
utf8_width(const char *text, size_t length)
{
	int width = 0;

	for (const char *c = text; c < text + length; c = utf8_skip(c, 1))
	{
		int cells = *c & 0x80 ? PQdsplen(c, pg_char_to_encoding("UTF8")) : 1;

		width += cells > 0 ? cells : 0;
	}
	return width;
}

bool
is_name_byte(char c)
{
	return (c & 0x80) || isalnum((unsigned char) c) || c == '_';
}

bool
names_alike(const char *a, size_t a_length, const char *b)
{
	for (const char *end = a + a_length;; a++, b++)
	{
		while (a < end && (*a == '_' || *a == ' '))
			a++;
		b += strspn(b, "_ ");
		if (a == end || *b == '\0')
			return a == end && *b == '\0';
		if (tolower((unsigned char) *a) != tolower((unsigned char) *b))
			return false;
	}
}
