/*
 * column.c
 *	  Making columns.  Nothing else writes to one.
 */
#include "postgres.h"

#include "dql/ir/expr.h"
#include "dql/model/watch.h"

static DqlColumn *
make_column(DqlColumn column)
{
	if (OidIsValid(column.type))
		dql_watch_type(column.type);
	return memcpy(palloc(sizeof(DqlColumn)), &column, sizeof(DqlColumn));
}

static DqlColumn
computed(const char *name, DqlExpr *expr, int32 typmod, bool not_null)
{
	return (DqlColumn){DQL_COLUMN_COMPUTED, name, expr->type, typmod, expr, NULL, not_null};
}

static void
overwrite(DqlColumn *column, DqlColumn with)
{
	Assert(column->kind == DQL_COLUMN_COMPUTED && column->type == with.type);
	memcpy(column, &with, sizeof(DqlColumn));
}

DqlColumn *
dql_column(const char *name, DqlExpr *expr)
{
	expr = dql_settle(expr);
	return make_column(computed(name, expr, expr->typmod, false));
}

List *
dql_add_columns(List *columns, const char *name, const List *exprs)
{
	ListCell *lc;

	foreach(lc, exprs)
		columns = lappend(columns, dql_column(name, lfirst(lc)));
	return columns;
}

void
dql_redefine_column(DqlColumn *column, DqlExpr *expr)
{
	overwrite(column, computed(column->name, expr, column->typmod, column->not_null));
}

void
dql_set_column_not_null(DqlColumn *column, bool not_null)
{
	overwrite(column, computed(column->name, column->expr, column->typmod, not_null));
}

DqlColumn *
dql_stored_column(const DqlProperty *property, bool not_null)
{
	return make_column((DqlColumn){DQL_COLUMN_STORED, property->name, property->type,
								   property->typmod, NULL, property, not_null});
}

DqlColumn *
dql_supplied_column(const char *name, Oid type, int32 typmod, bool not_null)
{
	return make_column((DqlColumn){DQL_COLUMN_SUPPLIED, name, type, typmod, NULL, NULL, not_null});
}

DqlColumn *
dql_typed_column(const char *name, Oid type, int32 typmod)
{
	return dql_supplied_column(name, type, typmod, false);
}

DqlColumn *
dql_working_table_column(const char *name)
{
	return make_column((DqlColumn){DQL_COLUMN_WORKING_TABLE, name});
}

DqlColumn *
dql_column_origin(DqlColumn *column)
{
	while (column->expr != NULL && column->expr->kind == DQL_EXPR_COLUMN)
		column = column->expr->column;
	return column;
}

bool
dql_is_untyped(const DqlColumn *column)
{
	const DqlExpr *origin = column->expr;

	while (origin != NULL && origin->kind == DQL_EXPR_COLUMN)
		origin = origin->column->expr;
	if (origin != NULL && origin->kind == DQL_EXPR_PARAM)
		return origin->param->is_json && origin->type == TEXTOID;
	return origin != NULL && origin->kind == DQL_EXPR_CONST && origin->variant == DQL_CONST_SETTLED;
}
