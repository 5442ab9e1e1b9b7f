/*
 * evaluate.c
 *	  Computing an expression while a text is being bound.
 */
#include "postgres.h"

#include "executor/spi.h"

#include "dql/emit/writer.h"
#include "dql/runtime/evaluate.h"

DqlExpr *
dql_evaluate(DqlExpr *expr)
{
	const DqlSql *sql = dql_write_query(dql_project(dql_unit(), list_make1(dql_column("v", expr))));
	MemoryContext caller = CurrentMemoryContext;
	char *value;

	if (SPI_connect() != SPI_OK_CONNECT || SPI_execute(sql->text, false, 1) != SPI_OK_SELECT)
		elog(ERROR, "could not evaluate a constant");
	MemoryContextSwitchTo(caller);
	value = SPI_getvalue(SPI_tuptable->vals[0], SPI_tuptable->tupdesc, 1);
	SPI_finish();
	return dql_const(value, expr->type, expr->pos);
}
