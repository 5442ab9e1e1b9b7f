/*
 * upkeep.c
 *	  Writing triggers, and the statements that they run.
 */
#include "postgres.h"

#include "catalog/pg_trigger.h"
#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "dql/emit/upkeep.h"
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
write_events(StringInfo out, const DqlTriggerSpec *spec)
{
	static const struct
	{
		int event;
		const char *word;
	} events[] = {{TRIGGER_TYPE_INSERT, "INSERT"},
				  {TRIGGER_TYPE_DELETE, "DELETE"},
				  {TRIGGER_TYPE_TRUNCATE, "TRUNCATE"},
				  {TRIGGER_TYPE_UPDATE, "UPDATE"}};
	const char *separator = TRIGGER_FOR_BEFORE(spec->events) ? " BEFORE " : " AFTER ";

	for (size_t i = 0; i < lengthof(events); i++)
	{
		if (spec->events & events[i].event)
		{
			appendStringInfo(out, "%s%s", separator, events[i].word);
			separator = " OR ";
		}
	}
	if (spec->updated != NULL)
	{
		appendStringInfoString(out, " OF ");
		dql_write_name(out, spec->updated);
	}
}

/* Unlike IS DISTINCT FROM on the values, this names no operator that a restore must find. */
static void
write_condition(StringInfo out, const DqlTriggerSpec *spec)
{
	if (spec->present != NULL)
		appendStringInfo(out, " WHEN (%s IS NOT NULL)", column_of("OLD", spec->present));
	else if (spec->changed != NULL)
		appendStringInfo(out, " WHEN (pg_catalog.%s(ROW(%s), ROW(%s)))",
						 OidIsValid(equality_of(spec->changed)) ? "record_ne" : "record_image_ne",
						 column_of("OLD", spec->changed), column_of("NEW", spec->changed));
}

char *
dql_ddl_create_trigger(const DqlTable *table, const DqlTriggerSpec *spec)
{
	bool for_rows = spec->events != TRIGGER_TYPE_TRUNCATE;
	StringInfo out = makeStringInfo();
	ListCell *lc;

	appendStringInfoString(out, for_rows && !TRIGGER_FOR_BEFORE(spec->events)
									? "CREATE CONSTRAINT TRIGGER "
									: "CREATE TRIGGER ");
	dql_write_name(out, spec->name);
	write_events(out, spec);
	appendStringInfoString(out, start(" ON", table)->data);
	if (spec->from != NULL)
		appendStringInfoString(out, start(" FROM", spec->from)->data);
	if (spec->deferred)
		appendStringInfoString(out, " INITIALLY DEFERRED");
	if (for_rows)
		appendStringInfoString(out, " FOR EACH ROW");
	write_condition(out, spec);

	appendStringInfoString(out, " EXECUTE FUNCTION ");
	dql_write_qualified(out, "dql", spec->function);
	appendStringInfoChar(out, '(');
	foreach(lc, spec->arguments)
	{
		if (foreach_current_index(lc) > 0)
			appendStringInfoString(out, ", ");
		dql_write_string(out, lfirst(lc));
	}
	appendStringInfoChar(out, ')');
	return out->data;
}

char *
dql_ddl_drop_column(const DqlTable *table, const char *column)
{
	StringInfo out = start("ALTER TABLE", table);

	appendStringInfoString(out, " DROP COLUMN ");
	dql_write_name(out, column);
	return out->data;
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
dql_sql_copy_unmatched(DqlKeyed rows, DqlKeyed others, const List *properties)
{
	return psprintf("%s (%s) SELECT %s %s", start("INSERT INTO", others.table)->data,
					columns(NULL, properties), columns("r", properties),
					from_unmatched(rows, others));
}

char *
dql_sql_copy_columns(DqlKeyed rows, DqlKeyed others, const List *properties)
{
	return psprintf("%s o SET (%s) = ROW(%s) %s r WHERE %s", start("UPDATE", others.table)->data,
					columns(NULL, properties), columns("r", properties),
					start("FROM", rows.table)->data, counterparts(rows, others));
}
