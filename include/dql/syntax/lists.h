/*
 * lists.h
 *	  Making lists, and checking those that a text writes out: fields, members, bindings.
 */
#ifndef DQL_LISTS_H
#define DQL_LISTS_H

#include "nodes/pg_list.h"

#include "dql/syntax/source.h"

/* A list of one or more pointers. */
#define dql_list(...) \
	dql_list_from((const void *[]){__VA_ARGS__}, \
				  sizeof((const void *[]){__VA_ARGS__}) / sizeof(void *))
extern List *dql_list_from(const void *const *items, int count);
extern List *dql_list_repeat(const void *item, int count);

/* As many as a table has columns.  The bound lets such lists be searched one by one. */
#define DQL_MAX_LIST 1600

/* Raises limitation/size past DQL_MAX_LIST.  what is a plural: "fields", "bindings"... */
extern void dql_check_count(int count, const char *what, DqlPos pos);
extern List *dql_append_bounded(List *list, void *item, const char *what, DqlPos pos);

/*
 * Raises validation/duplicate, at the later of the two, if any of these DqlNames
 * are spelled alike.  what is "field", "key"...  The list is left sorted.
 */
extern void dql_check_distinct(List *names, const char *what);

/* In a list of C strings. */
extern bool dql_has_string(const List *strings, const char *string);

#endif
