/*
 * cardinality.c
 *	  Writing the statements that count the edges from a source.
 */
#include "postgres.h"

#include "utils/builtins.h"
#include "utils/lsyscache.h"
#include "utils/typcache.h"

#include "dql/emit/cardinality.h"
#include "dql/emit/writer.h"

static StringInfo
select_from(const DqlTable *table)
{
	StringInfo out = makeStringInfo();

	appendStringInfoString(out, "SELECT FROM ");
	dql_write_qualified(out, table->schema, table->name);
	return out;
}

static StringInfo
select_by_source(const DqlTable *table, const List *columns, const List *link)
{
	StringInfo out = select_from(table);
	ListCell *lc;
	ListCell *value;

	forboth(lc, columns, value, link)
	{
		const DqlProperty *column = lfirst(lc);
		int number = list_cell_number(columns, lc) + 1;
		Oid equality = lookup_type_cache(getBaseType(column->type), TYPECACHE_EQ_OPR)->eq_opr;

		appendStringInfoString(out, number == 1 ? " WHERE " : " AND ");
		generate_operator_clause(out, quote_identifier(column->name), column->type, equality,
								 psprintf("$%d", number), ((DqlProperty *) lfirst(value))->type);
	}
	return out;
}

char *
dql_sql_lock_source(const DqlRole *role)
{
	return psprintf(
		"%s FOR NO KEY UPDATE",
		select_by_source(role->from.table, role->from.properties, role->from.link)->data);
}

char *
dql_sql_list_edges(const DqlRole *role, int64 limit)
{
	return psprintf("%s LIMIT " INT64_FORMAT,
					select_by_source(role->through, role->from.link, role->from.link)->data, limit);
}

char *
dql_sql_find_miscounted(const DqlRole *role, int least, int most)
{
	StringInfo out = select_from(role->through);
	StringInfo source = makeStringInfo();
	ListCell *lc;

	foreach(lc, role->from.link)
	{
		appendStringInfoString(source, source->len > 0 ? ", " : "");
		dql_write_name(source, ((DqlProperty *) lfirst(lc))->name);
	}
	appendStringInfo(out,
					 " WHERE pg_catalog.num_nulls(%s) OPERATOR(pg_catalog.=) 0 GROUP BY %s"
					 " HAVING pg_catalog.count(*) OPERATOR(pg_catalog.<) %d",
					 source->data, source->data, least);
	if (most >= 0)
		appendStringInfo(out, " OR pg_catalog.count(*) OPERATOR(pg_catalog.>) %d", most);
	appendStringInfoString(out, " LIMIT 1");
	return out->data;
}
