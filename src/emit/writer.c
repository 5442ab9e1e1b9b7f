/*
 * writer.c
 *	  IR to SQL: the entry points, and all quoting.
 */
#include "postgres.h"

#include "access/transam.h"
#include "utils/builtins.h"

#include "dql/ir/seed.h"
#include "dql/emit/fold.h"
#include "dql/emit/print.h"
#include "dql/syntax/names.h"

void
dql_sql_fold_statement(SqlStatement *statement, const DqlRel *rel)
{
	if (dql_is_write(rel))
		statement->write = dql_sql_fold_write(statement, rel);
	else
		statement->select = dql_sql_fold_result(statement, rel, NULL, true);
}

static DqlSql *
write_query(DqlRel *rel, bool stored)
{
	SqlStatement statement = {0};
	SqlPrinter printer = {.stored = stored};
	DqlSql *sql = palloc(sizeof(DqlSql));
	ListCell *lc;

	foreach(lc, rel->columns)
	{
		const DqlColumn *column = lfirst(lc);

		dql_check_name_length(column->name, column->expr ? column->expr->pos : rel->pos);
	}

	dql_sql_fold_statement(&statement, rel);
	initStringInfo(&printer.out);
	dql_sql_print_statement(&printer, &statement);
	*sql = (DqlSql){printer.out.data, printer.params, printer.origins};
	return sql;
}

DqlSql *
dql_write_query(DqlRel *rel)
{
	DqlSeeded seeded = dql_seed_recursions(rel);
	DqlSql *sql = write_query(seeded.rel, false);

	dql_unseed(seeded);
	return sql;
}

const char *
dql_write_view_query(DqlRel *rel)
{
	return write_query(rel, true)->text;
}

char *
dql_write_expr(DqlExpr *expr)
{
	SqlStatement statement = {.bare_columns = true};
	SqlPrinter printer = {0};

	initStringInfo(&printer.out);
	dql_sql_print_expr(&printer, dql_sql_resolve(&statement, expr, NULL));
	return printer.out.data;
}

char *
dql_write_explain(const DqlSql *sql, bool analyze)
{
	return psprintf("EXPLAIN %s%s", analyze ? "ANALYZE " : "", sql->text);
}

/* Of several that begin at one byte, the outermost. */
DqlPos
dql_sql_origin(const DqlSql *sql, int offset)
{
	const DqlOrigin *best = NULL;
	ListCell *lc;

	foreach(lc, sql->origins)
	{
		const DqlOrigin *origin = lfirst(lc);

		if (best == NULL || (origin->offset <= offset && origin->offset > best->offset))
			best = origin;
	}
	return best ? best->pos : DQL_NOWHERE;
}

void
dql_write_name(StringInfo out, const char *name)
{
	appendStringInfoString(out, quote_identifier(name));
}

void
dql_write_qualified(StringInfo out, const char *schema, const char *name)
{
	if (schema != NULL)
	{
		dql_write_name(out, schema);
		appendStringInfoChar(out, '.');
	}
	dql_write_name(out, name);
}

void
dql_write_string(StringInfo out, const char *value)
{
	appendStringInfoString(out, quote_literal_cstr(value));
}

/* Only PostgreSQL's own types go unqualified, and those only if nothing hides them. */
void
dql_write_type(StringInfo out, Oid type, int32 typmod)
{
	bits16 flags = FORMAT_TYPE_TYPEMOD_GIVEN;

	if (type >= FirstNormalObjectId)
		flags |= FORMAT_TYPE_FORCE_QUALIFY;
	appendStringInfoString(out, format_type_extended(type, typmod, flags));
}
