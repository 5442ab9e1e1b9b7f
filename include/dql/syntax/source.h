/*
 * source.h
 *	  A user's text, places in it, and the limits on its size.
 */
#ifndef DQL_SOURCE_H
#define DQL_SOURCE_H

/* Past these, the answer is limitation/size or limitation/depth. */
#define DQL_MAX_TEXT_BYTES (16 * 1024 * 1024)
#define DQL_MAX_NESTING 200		  /* brackets within brackets */
#define DQL_MAX_TREE_DEPTH 2000	  /* operators or steps in one chain */
#define DQL_MAX_TREE_SIZE 1000000 /* nodes, once definitions are expanded */
#define DQL_MAX_COLUMNS 10000	  /* of a relation on the way; PostgreSQL allows 1664 in a result */
#define DQL_MAX_EXPANSIONS 20000  /* uses of definitions in one statement */

typedef struct DqlSource
{
	const char *text; /* no byte-order mark, and lines end in \n alone */
	int length;
} DqlSource;

/* A place names its source, since a query may be expanded from several texts. */
typedef struct DqlPos
{
	const DqlSource *source; /* NULL for no place */
	int offset;				 /* in bytes */
} DqlPos;

#define DQL_NOWHERE ((DqlPos){NULL, 0})

/* A name as the user wrote it. */
typedef struct DqlName
{
	const char *text;
	DqlPos pos;
} DqlName;

extern DqlName *dql_copy_name(DqlName name); /* to put it in a list */

extern DqlSource *dql_source(const char *text, int length);
extern char *dql_source_slice(const DqlSource *source, int start, int end);

/* Both count from 1; the column is in characters. */
extern void dql_pos_line_column(DqlPos pos, int *line, int *column);

#endif
