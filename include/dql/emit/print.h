/*
 * print.h
 *	  Printing the statements of sql_tree.h.  Private to src/emit.
 */
#ifndef DQL_EMIT_PRINT_H
#define DQL_EMIT_PRINT_H

#include "utils/hsearch.h"

#include "dql/emit/sql_tree.h"

typedef struct SqlPrinter
{
	StringInfoData out;
	int level;		 /* of indentation */
	List *params;	 /* the DQL_EXPR_PARAM behind $1, $2... */
	HTAB *numbers;	 /* of the params, once they are many */
	List *origins;	 /* DqlOrigin */
	bool stored;	 /* the text is a view's, which outlives the names of its tables */
	StringInfo host; /* in such a text's nested query, where the string is being written */
} SqlPrinter;

/* print_expr.c */
extern void dql_sql_print_expr(SqlPrinter *printer, const SqlExpr *expr);
extern void dql_sql_print_list(SqlPrinter *printer, const List *exprs);
extern void dql_sql_print_conditions(SqlPrinter *printer, const List *conditions);
extern void dql_sql_print_key(SqlPrinter *printer, const SqlExpr *expr);
extern void dql_sql_print_sort(SqlPrinter *printer, const SqlExpr *expr, const DqlSortKey *key);

/* print_query.c */
extern void dql_sql_print_line(SqlPrinter *printer, const char *text);
extern void dql_sql_print_mark(SqlPrinter *printer, DqlPos pos);
extern void dql_sql_print_subquery(SqlPrinter *printer, const SqlSelect *select);
extern void dql_sql_print_statement(SqlPrinter *printer, const SqlStatement *statement);

#endif
