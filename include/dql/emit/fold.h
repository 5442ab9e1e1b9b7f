/*
 * fold.h
 *	  Folding relations into the SELECTs of sql_tree.h.  Private to src/emit.
 */
#ifndef DQL_EMIT_FOLD_H
#define DQL_EMIT_FOLD_H

#include "dql/emit/sql_tree.h"

/* scope.c */
extern const char *dql_sql_unique_name(SqlNames *names, const char *wanted);
extern bool dql_sql_same(const SqlExpr *a, const SqlExpr *b);
extern SqlEnv *dql_sql_env(SqlSelect *select, const DqlRel *rel);
extern SqlBinding *dql_sql_bind(SqlScope *scope, const DqlColumn *column);
extern SqlBinding *dql_sql_find(SqlScope *scope, const DqlColumn *column);
extern SqlExpr *dql_sql_resolve(SqlStatement *statement, const DqlExpr *expr, const SqlEnv *env);
extern List *dql_sql_resolve_all(SqlStatement *statement, const List *exprs, const SqlEnv *env);
extern const char *dql_sql_export(SqlStatement *statement, SqlSelect *select,
								  const DqlColumn *column, const char *name);

/* fold.c */
extern SqlSelect *dql_sql_fold(SqlStatement *statement, const DqlRel *rel, const SqlEnv *outer);
extern SqlSelect *dql_sql_fold_result(SqlStatement *statement, const DqlRel *rel,
									  const SqlEnv *outer, bool ordered);
extern SqlSelect *dql_sql_select_from(SqlFrom *from, const SqlEnv *outer);
extern SqlFrom *dql_sql_from(SqlStatement *statement, SqlFromKind kind, const DqlRel *rel);

/* fold_source.c */
extern void dql_sql_note_keys(SqlStatement *statement, DqlExpr *condition);
extern SqlSelect *dql_sql_fold_source(SqlStatement *statement, const DqlRel *rel,
									  const SqlEnv *outer);

/* fold_write.c */
extern SqlWrite *dql_sql_fold_write(SqlStatement *statement, const DqlRel *rel);
extern SqlWrite *dql_sql_begin_write(SqlStatement *statement, const DqlRel *rel);
extern void dql_sql_return(SqlStatement *statement, SqlWrite *write, DqlColumn *column);

/* writer.c */
extern void dql_sql_fold_statement(SqlStatement *statement, const DqlRel *rel);

#endif
