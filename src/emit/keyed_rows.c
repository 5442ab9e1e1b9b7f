/*
 * keyed_rows.c
 *	  Writing the statements that find, copy and delete rows by their keys.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "dql/emit/ddl.h"
#include "dql/emit/keyed_rows.h"
#include "dql/emit/writer.h"

static StringInfo
start(const char *words, const DqlTable *table)
{
	StringInfo out = makeStringInfo();

	appendStringInfo(out, "%s ", words);
	dql_write_qualified(out, table->schema, table->name);
	return out;
}

static const char *
column_of(const char *alias, const DqlProperty *property)
{
	StringInfo out = makeStringInfo();

	if (alias != NULL)
		appendStringInfo(out, "%s.", alias);
	dql_write_name(out, property->name);
	return out->data;
}

static Oid
equality_of(const DqlProperty *column)
{
	return lookup_type_cache(getBaseType(column->type), TYPECACHE_EQ_OPR)->eq_opr;
}

static void
write_equal(StringInfo out, const char *alias, const DqlProperty *column, const char *value,
			Oid type)
{
	Oid equality = equality_of(column);

	if (!OidIsValid(equality))
		ereport(ERROR, errcode(ERRCODE_UNDEFINED_FUNCTION),
				errmsg("could not identify an equality operator for type %s",
					   format_type_be(column->type)));
	generate_operator_clause(out, column_of(alias, column), column->type, equality, value, type);
}

static void
write_where(StringInfo out, DqlKeyed rows, int parameter, Oid type)
{
	appendStringInfoString(out, " WHERE ");
	write_equal(out, NULL, rows.column, psprintf("$%d", parameter), type);
}

char *
dql_sql_find_row(DqlKeyed rows, Oid type, const char *lock)
{
	StringInfo out = start("SELECT FROM", rows.table);

	write_where(out, rows, 1, type);
	appendStringInfoString(out, " LIMIT 1");
	if (lock != NULL)
		appendStringInfo(out, " FOR %s", lock);
	return out->data;
}

char *
dql_sql_delete_rows(DqlKeyed rows, Oid type)
{
	StringInfo out = start("DELETE FROM", rows.table);

	write_where(out, rows, 1, type);
	return out->data;
}

static const char *
columns(const char *alias, const List *properties)
{
	StringInfo out = makeStringInfo();
	const ListCell *lc;

	foreach(lc, properties)
		appendStringInfo(out, "%s%s", out->len > 0 ? ", " : "", column_of(alias, lfirst(lc)));
	return out->data;
}

static const char *
parameters(int count)
{
	StringInfo out = makeStringInfo();

	for (int i = 1; i <= count; i++)
		appendStringInfo(out, "%s$%d", i > 1 ? ", " : "", i);
	return out->data;
}

char *
dql_sql_insert_row(const DqlTable *table, const List *properties)
{
	return psprintf("%s (%s) VALUES (%s)", start("INSERT INTO", table)->data,
					columns(NULL, properties), parameters(list_length(properties)));
}

char *
dql_sql_update_row(DqlKeyed rows, const List *properties)
{
	StringInfo out = start("UPDATE", rows.table);

	appendStringInfo(out, " SET (%s) = ROW(%s)", columns(NULL, properties),
					 parameters(list_length(properties)));
	write_where(out, rows, list_length(properties) + 1, rows.column->type);
	return out->data;
}

/* The rows are r, and the others o. */
static const char *
counterparts(DqlKeyed rows, DqlKeyed others)
{
	StringInfo out = makeStringInfo();

	write_equal(out, "o", others.column, column_of("r", rows.column), rows.column->type);
	return out->data;
}

static const char *
from_unmatched(DqlKeyed rows, DqlKeyed others)
{
	return psprintf("%s r WHERE NOT EXISTS (%s o WHERE %s)", start("FROM", rows.table)->data,
					start("SELECT FROM", others.table)->data, counterparts(rows, others));
}

char *
dql_sql_find_unmatched(DqlKeyed rows, DqlKeyed others)
{
	return psprintf("SELECT %s LIMIT 1", from_unmatched(rows, others));
}

char *
dql_sql_delete_unmatched(DqlKeyed rows, DqlKeyed others)
{
	return psprintf("DELETE %s", from_unmatched(rows, others));
}

char *
dql_sql_test_values(DqlKeyed rows)
{
	return psprintf("SELECT pg_catalog.count(%s::pg_catalog.text::%s) %s",
					column_of(NULL, rows.column), format_type_be_qualified(rows.column->type),
					start("FROM ONLY", rows.table)->data);
}

char *
dql_sql_delete_unmatched_with(DqlKeyed rows, DqlKeyed others, const DqlProperty *column, Oid type)
{
	StringInfo out = makeStringInfo();

	appendStringInfo(out, "%s AND ", dql_sql_delete_unmatched(rows, others));
	write_equal(out, "r", column, "$1", type);
	return out->data;
}

static List *
named(const DqlTable *table, const List *names)
{
	List *properties = NIL;
	const ListCell *lc;

	foreach(lc, names)
		properties = lappend(properties, dql_property_named(table, lfirst(lc)));
	return properties;
}

/* The rows that it reads are r, and those that it writes o. */
const char *
dql_sql_row_step(const DqlDdlStep *step)
{
	const DqlMove *move = step->spec;
	const DqlTable *written = step->on->pending.table;
	const DqlTable *read = step->other->pending.table;
	List *to = named(written, move->to_columns);
	List *from = named(read, move->from_columns);
	DqlKeyed others = {written, linitial(to)};
	DqlKeyed rows = {read, linitial(from)};
	const char *insert = psprintf("%s (%s) SELECT %s", start("INSERT INTO", written)->data,
								  columns(NULL, to), columns("r", from));

	switch (step->kind)
	{
		case DQL_STEP_COPY_VALUES:
			return psprintf("%s %s r WHERE %s IS NOT NULL", insert, start("FROM", read)->data,
							column_of("r", lsecond(from)));
		case DQL_STEP_COPY_UNMATCHED:
			return psprintf("%s %s", insert, from_unmatched(rows, others));
		case DQL_STEP_COPY_COLUMNS:
			return psprintf("%s o SET (%s) = ROW(%s) %s r WHERE %s", start("UPDATE", written)->data,
							columns(NULL, list_copy_tail(to, 1)),
							columns("r", list_copy_tail(from, 1)), start("FROM", read)->data,
							counterparts(rows, others));
		default:
			return dql_sql_delete_unmatched(others, rows);
	}
}
