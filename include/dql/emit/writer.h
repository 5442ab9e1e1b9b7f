/*
 * writer.h
 *	  IR to SQL.
 */
#ifndef DQL_WRITER_H
#define DQL_WRITER_H

#include "lib/stringinfo.h"

#include "dql/ir/rel.h"

/* Where a piece of the SQL came from. */
typedef struct DqlOrigin
{
	int offset;
	DqlPos pos;
} DqlOrigin;

typedef struct DqlSql
{
	const char *text;
	List *params;  /* the DQL_EXPR_PARAM behind $1, $2... */
	List *origins; /* DqlOrigin, by offset */
} DqlSql;

extern DqlSql *dql_write_query(DqlRel *rel);

/* The same, but its nested queries follow their tables through a rename, as the rest does. */
extern const char *dql_write_view_query(DqlRel *rel);

/*
 * An expression with no parameters, for a check, a default or an index.  It
 * reads at most the columns of one scan, which are written as bare names.
 */
extern char *dql_write_expr(DqlExpr *expr);

extern char *dql_write_explain(const DqlSql *sql, bool analyze);

/* The place in the user's text behind a byte of the SQL. */
extern DqlPos dql_sql_origin(const DqlSql *sql, int offset);

/* All quoting is done by these. */
extern void dql_write_name(StringInfo out, const char *name);
extern void dql_write_qualified(StringInfo out, const char *schema, const char *name);
extern void dql_write_string(StringInfo out, const char *value);
extern void dql_write_type(StringInfo out, Oid type, int32 typmod);

#endif
