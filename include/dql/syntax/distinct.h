/*
 * distinct.h
 *	  Refusing a name that is given twice.
 */
#ifndef DQL_DISTINCT_H
#define DQL_DISTINCT_H

#include "nodes/pg_list.h"

/*
 * Raises validation/duplicate, at the later of the two, if any of these DqlNames
 * are spelled alike.  what is "field", "key"...  The list is left sorted.
 */
extern void dql_check_distinct(List *names, const char *what);

#endif
