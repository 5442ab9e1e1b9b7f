/*
 * write.c
 *	  A write's target and its written columns.
 */
#include "postgres.h"

#include "access/sysattr.h"
#include "catalog/pg_class_d.h"

#include "dql/sema/write.h"
#include "dql/syntax/diagnostic.h"

DqlRel *
dql_write_target(const DqlTable *table, const char *alias, DqlPos pos)
{
	DqlRel *scan = dql_scan(table, alias, pos);

	if ((table->key == NIL || table->inherited) &&
		(table->kind == RELKIND_RELATION || table->kind == RELKIND_PARTITIONED_TABLE))
	{
		dql_scan_system_column(scan, TableOidAttributeNumber);
		dql_scan_system_column(scan, SelfItemPointerAttributeNumber);
	}
	return scan;
}

DqlWritten *
dql_find_written(const DqlWrite *write, const DqlProperty *property)
{
	ListCell *lc;

	foreach(lc, write->written)
	{
		if (((DqlWritten *) lfirst(lc))->property->number == property->number)
			return lfirst(lc);
	}
	return NULL;
}

DqlWritten *
dql_write_column(DqlWrite *write, const DqlProperty *property, DqlExpr *value, DqlPos pos,
				 const char *code)
{
	DqlWritten *written = palloc(sizeof(DqlWritten));

	if (dql_find_written(write, property) != NULL)
		dql_error_coded(pos, "validation/duplicate", code,
						errmsg("column \"%s\" is written twice", property->name));
	*written = (DqlWritten){property, dql_assignment(property, value)->value};
	write->written = lappend(write->written, written);
	return written;
}

void
dql_write_clash_on(DqlWrite *write, const DqlProperty *property, DqlPos pos)
{
	if (dql_properties_include(write->clash_on, property))
		dql_error(pos, "validation/duplicate",
				  errmsg("column \"%s\" is given twice", property->name));
	write->clash_on = lappend(write->clash_on, unconstify(DqlProperty *, property));
}

List *
dql_unwritten_required(const DqlWrite *write)
{
	List *missing = NIL;
	ListCell *lc;

	foreach(lc, write->target->table->properties)
	{
		DqlProperty *property = lfirst(lc);

		if (property->not_null && !property->has_default && !property->generated &&
			dql_find_written(write, property) == NULL)
			missing = lappend(missing, property);
	}
	return missing;
}

/* A deferrable key is not among the uniques. */
bool
dql_writes_key(const DqlWrite *write)
{
	const DqlTable *table = write->target->table;
	ListCell *lc;

	foreach(lc, table->key)
	{
		if (dql_find_written(write, lfirst(lc)) == NULL)
			return false;
	}
	return table->key != NIL && dql_properties_unique(table, table->key);
}
