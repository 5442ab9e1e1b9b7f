/*
 * names.h
 *	  The one rule by which a written name finds what it names: exactly, else
 *	  ignoring case, else as snake_case.
 */
#ifndef DQL_NAMES_H
#define DQL_NAMES_H

#include "nodes/pg_list.h"

#include "dql/syntax/source.h"

/* Better matches compare higher. */
typedef enum DqlMatch
{
	DQL_MATCH_NONE,
	DQL_MATCH_SNAKE,
	DQL_MATCH_CASELESS,
	DQL_MATCH_EXACT
} DqlMatch;

extern char *dql_snake_case(const char *name);
extern char *dql_downcase(const char *name);
extern DqlMatch dql_name_match(const char *written, const char *actual);

/* Raises limitation/name_length if PostgreSQL would cut the name short. */
extern void dql_check_name_length(const char *name, DqlPos pos);

/* A search among candidates: start it, offer each one, then finish it. */
typedef struct DqlLookup
{
	DqlName name;
	DqlMatch match;	   /* of the best candidates so far */
	List *items;	   /* those candidates */
	List *names;	   /* and their names */
	List *offered;	   /* every name, for the hint */
	const char *lower; /* other spellings of name, made when first needed */
	const char *snake;
} DqlLookup;

extern DqlLookup dql_lookup_start(DqlName name);
extern void dql_lookup_offer(DqlLookup *lookup, const char *name, void *item);

/* The best item or NULL.  Two are validation/ambiguous; what is "column", "table"... */
extern void *dql_lookup_finish(const DqlLookup *lookup, const char *what);

/* An argument for dql_error: hints at the nearest of the names, if one is within two edits. */
extern int dql_errhint_nearest(const char *written, const List *names);

#endif
