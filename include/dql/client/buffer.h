/*
 * buffer.h
 *	  Growing strings, and the little that the command needs to know of UTF-8.
 */
#ifndef DQL_CLIENT_BUFFER_H
#define DQL_CLIENT_BUFFER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define lengthof(array) (sizeof(array) / sizeof((array)[0]))

/* Start with a zeroed one.  Once anything was added, data ends in a zero byte. */
typedef struct Buffer
{
	char *data;
	size_t length;
	size_t room;
} Buffer;

/* These end the program if there is no memory. */
extern void *reallocate(void *memory, size_t size);
extern char *duplicate(const char *text, size_t length);

extern void buffer_add(Buffer *buffer, const char *bytes, size_t length);
extern void buffer_puts(Buffer *buffer, const char *text);
extern void buffer_printf(Buffer *buffer, const char *format, ...)
	__attribute__((format(printf, 2, 3)));
extern void buffer_add_utf8(Buffer *buffer, uint32_t code_point);
extern void buffer_add_json(Buffer *buffer, const char *text); /* as a JSON string */

/* With control characters spelled out, so that data cannot steer a terminal. */
extern void buffer_add_visible(Buffer *buffer, const char *text, size_t length);

extern void buffer_truncate(Buffer *buffer, size_t length);
extern void buffer_drop_front(Buffer *buffer, size_t length);
extern void buffer_free(Buffer *buffer);

/* The length of the longest prefix that is whole, valid characters other than U+0000. */
extern size_t utf8_valid_prefix(const char *text, size_t length);

/* Of valid text.  The first goes no further than its end; the second counts terminal cells. */
extern const char *utf8_skip(const char *text, long characters);
extern int utf8_width(const char *text, size_t length);

/* A letter, a digit or an underscore; outside ASCII, any byte. */
extern bool is_name_byte(char c);

/* Are the names alike but for letter case, underscores and spaces? */
extern bool names_alike(const char *a, size_t a_length, const char *b);

#endif
